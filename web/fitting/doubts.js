// Reasons to doubt a fit, in plain words. The twin of calibration/diagnostics.py.
import { listed, short } from "../page/words.js";
import { jacobian } from "./least-squares.js";
import { titleOf } from "./misfit.js";
import { POOR } from "./search.js";
import { inner, norm, principalAxes } from "./symmetric.js";

/** @import { Descent } from "./least-squares.js" */
/** @import { Misfit } from "./misfit.js" */

const FAINT = 1e-5; // a change below this share of the counts is no effect at all
const NEAR = 1e-3; // a value within this share of its size from a limit may be sitting on it
// Values make up for each other if together they can cancel all but a thousandth of their effects.
const CANCELLING = 1e-3 ** 2;
const INVOLVED = 0.05 ** 2; // a value's share in such a trade, below which it is not named
// So do values that the counts leave loose, and only because freeing the others widens them this much.
const INFLATION = 30;

/**
 * `brief` is the doubt in a few words, for a table.
 * @typedef {{kind: string, names: string[], brief: string, text: string}} Doubt
 */

/**
 * Whether the counts say nothing of one value, or it sits on a limit, which is then its `end`.
 * @param {Misfit} misfit
 * @param {Descent} best
 * @param {number[]} here the errors there
 * @param {number} j
 * @param {number} size
 * @returns {Generator<undefined, Doubt & {end?: number} | null>}
 */
function* doubtOfOne(misfit, { values, cost }, here, j, size) {
  const names = [misfit.free[j]];
  const title = titleOf(misfit.model, names[0]);
  const faint = FAINT * misfit.size;
  const there = misfit.errors(values.with(j, values[j] + size / 10));
  yield;
  if (there?.every((error, i) => Math.abs(error - here[i]) < faint)) {
    const text = `The counts cannot find ${title}: a small change in it makes no difference to the fit. Untick it, and choose its value from what else you know.`;
    return { kind: "no effect", names, brief: `${title} has no effect`, text };
  }
  const { low, high } = misfit.limits[j];
  for (const end of [low, high]) {
    if (!(Math.abs(values[j] - end) < NEAR * Math.min(size, high - low))) continue;
    const costOnLimit = misfit.cost(values.with(j, end));
    yield;
    // A small value is not always a zero, so the limit itself must fit as well.
    // If the model cannot be run there, as with a capacity of 0, halfway must.
    const costNearer = costOnLimit < Infinity ? costOnLimit : misfit.cost(values.with(j, (values[j] + end) / 2));
    if (1.01 * cost + faint ** 2 / 100 < costNearer && costNearer < Infinity) continue;
    const text =
      `${title} sits on its ${end === low ? "lower" : "upper"} bound, ${short(end)}: the limit chose this value, not the counts. ` +
      (end === 0 ? "The fit would rather change its sign, so ask whether its term belongs in the model." : "The fit would rather go further.");
    return { kind: "bound", names, brief: `${title} on a bound`, text, end: costOnLimit < Infinity ? end : undefined };
  }
  return null;
}

/**
 * The standard error of each value, if the model were linear in them near the fit, and whether
 * the others can cancel its effect.
 * @param {number[][]} columns of the Jacobian, for changes of `sizes`
 * @param {number[]} sizes
 * @param {number} variance
 */
function spreadsOf(columns, sizes, variance) {
  const lengths = columns.map((column) => norm(column) || 1);
  const axes = principalAxes(columns.map((a, i) => columns.map((b, j) => inner(a, b) / (lengths[i] * lengths[j]))));
  const level = axes.filter(({ value }) => value < CANCELLING);
  const firm = axes.filter(({ value }) => value >= CANCELLING);
  return columns.map((_, j) => {
    const isTraded = level.reduce((sum, { vector }) => sum + vector[j] ** 2, 0) > INVOLVED;
    const inflation = firm.reduce((sum, { value, vector }) => sum + vector[j] ** 2 / value, 0);
    return { isTraded, isInflated: inflation > INFLATION ** 2, spread: isTraded ? NaN : (Math.sqrt(variance * inflation) * sizes[j]) / lengths[j] };
  });
}

/**
 * What may be wrong with a fit. Also its `values`, put on any limit that they have all but reached,
 * and the rough standard error of each, which is NaN where it has none.
 * @param {Misfit} misfit
 * @param {Descent & {searches: number}} best
 */
export function* diagnose(misfit, best) {
  const { model, free, guess, limits, counts, variation } = misfit;
  const here = misfit.errors(best.values) ?? [];
  const sizes = best.values.map((value, j) => Math.max(Math.abs(value), Math.abs(guess[j]) || 0.1));
  const values = [...best.values];
  /** @type {Doubt[]} */
  const doubts = [];
  if (!best.isSettled) {
    const text = "The search did not settle: it was still creeping downhill when it gave up. Fit again from here, tick fewer values, or start closer to the counts.";
    doubts.push({ kind: "unsettled", names: [], brief: "did not settle", text });
  }
  /** @type {number[]} the places of the values that are in no such trouble */
  const inside = [];
  for (const j of free.keys()) {
    const doubt = yield* doubtOfOne(misfit, best, here, j, sizes[j]);
    if (doubt) doubts.push(doubt);
    else inside.push(j);
    values[j] = doubt?.end ?? values[j];
  }

  const columns = yield* jacobian(misfit.errors, best.values, limits, sizes, here);
  const found = spreadsOf(inside.map((j) => columns[j]), inside.map((j) => sizes[j]), misfit.variance(best.cost, free.length));
  const spreads = free.map((_, j) => found[inside.indexOf(j)]?.spread ?? NaN);
  const titles = (/** @type {string[]} */ names) => listed(names.map((name) => titleOf(model, name)));
  const isLoose = (/** @type {number} */ j) => spreads[j] > Math.abs(values[j]);
  const tied = inside.filter((j, k) => found[k].isTraded || (found[k].isInflated && isLoose(j)));
  const traded = tied.length > 1 ? tied.map((j) => free[j]) : [];
  const loose = free.filter((name, j) => isLoose(j) && !traded.includes(name));
  if (traded.length) {
    const text = `${titles(traded)} only make up for each other: change one, and the rest can undo it. Quite different values would fit as well as these. Untick one, and choose its value from what else you know.`;
    doubts.push({ kind: "trade-off", names: traded, brief: `${titles(traded)} make up for each other`, text });
  }
  if (counts.length === free.length) {
    const text = "There are as many ticked values as counts, so a close fit says nothing for the model. Tick fewer.";
    doubts.push({ kind: "saturated", names: [], brief: "as many values as counts", text });
  } else if (loose.length) {
    const text = `The counts hardly pin down ${titles(loose)}: ${loose.length > 1 ? "each" : "it"} could be out by more than its own size. Tick fewer values, or find more counts.`;
    doubts.push({ kind: "loose", names: loose, brief: "", text });
  }
  if (variation > 0 && best.cost > POOR * variation) {
    const share = Math.round((100 * best.cost) / variation);
    const verdict = share > 100 ? "is worse than a flat line through the counts" : `leaves ${share}% of the counts' variance unexplained`;
    const text = `The best of ${best.searches} searches ${verdict}. Other values may need ticking, the model may be unable to follow these counts, or they may be mostly noise.`;
    doubts.push({ kind: "poor", names: [], brief: "a poor fit", text });
  }
  return { doubts, values, spreads };
}
