// Fit a model to counts, as kl.fit does. tests/engine/calibration/fit_cases.py holds both to one table.
import { diagnose } from "./doubts.js";
import { sumOfSquares, within } from "./least-squares.js";
import { predict } from "./misfit.js";
import { search } from "./search.js";

/** @import { Misfit } from "./misfit.js" */

const [FEWEST_DIGITS, MOST_DIGITS] = [4, 9]; // of a value that is written into the text
const ROUNDING = 1e-4; // the share by which shortening the values may raise the sum of squares

/** @param {number[]} errors */
export const rootMeanSquare = (errors) => Math.sqrt(sumOfSquares(errors) / errors.length);

/**
 * Akaike's criterion, corrected for few counts. The size of the errors is one more fitted value.
 * @param {number} cost
 * @param {number} n counts
 * @param {number} fitted values
 */
function aiccOf(cost, n, fitted) {
  const k = fitted + 1;
  return n > k + 1 ? n * Math.log(cost / n) + (2 * k * n) / (n - k - 1) : Infinity;
}

/**
 * The values with as few digits as leave the fit as good.
 * @param {Misfit} misfit
 * @param {number[]} values
 * @param {number} cost
 */
export function* shortened(misfit, values, cost) {
  for (let digits = FEWEST_DIGITS; ; digits++) {
    const rounded = values.map((value, j) => within(Number(value.toPrecision(digits)), misfit.limits[j]));
    if (digits === MOST_DIGITS || misfit.cost(rounded) <= (1 + ROUNDING) * cost + (1e-6 * misfit.size) ** 2) return rounded;
    yield;
  }
}

/** @typedef {ReturnType<typeof fit> extends Generator<unknown, infer Result> ? Result : never} Fit */

/**
 * The fitted `values`, the same as `written` for a text, their `spreads`, the scores and the `doubts`.
 * It yields each step that is the best so far.
 * @param {Misfit} misfit
 */
export function* fit(misfit) {
  const { counts, free, spec } = misfit;
  const best = yield* search(misfit);
  const { doubts, values, spreads } = yield* diagnose(misfit, best);
  const written = yield* shortened(misfit, values, best.cost);
  const said = predict(misfit.modelAt(best.values), spec, counts);
  return {
    values: best.values, written, spreads, doubts,
    cost: best.cost,
    rmse: rootMeanSquare(counts.map(({ count }, k) => count - said[k])),
    aicc: aiccOf(best.cost, counts.length, free.length),
  };
}
