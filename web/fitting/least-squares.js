// Go downhill on a sum of squares, within limits. It is a trust-region Gauss-Newton search, with
// Coleman and Li's scaling near a limit, as is the method of SciPy that kl.fit uses.
import { inner, norm, principalAxes } from "./symmetric.js";

const MOST_STEPS = 150;
const GAIN_TOLERANCE = 1e-7; // a step that gains less, as a share of the sum of squares, is the last
const STEP_TOLERANCE = 1e-8; // likewise one this short, as a share of each value's size
const DIFFERENCE = 1e-5; // far above the error of a run, and far below a change that matters
const STEP_BACK = 0.995; // of the way to a limit: on the limit itself, a model may not run
const SMALL = 1e-3; // a value below this may be a zero in disguise, if its effect is as small a share
const FLAT = 1e-15; // of the largest curvature; a smaller one is rounding

/** @typedef {(values: number[]) => number[] | null} Errors null where the model does not run */
/** @typedef {{low: number, high: number}} Limit */
/** @typedef {{values: number[], cost: number}} Step */
/** @typedef {Step & {isSettled: boolean}} Descent */

/**
 * @param {number} value
 * @param {Limit} limit
 */
export const within = (value, { low, high }) => Math.min(Math.max(value, low), high);

/** @param {number[] | null} errors */
export const sumOfSquares = (errors) => (errors ? inner(errors, errors) : Infinity);

/**
 * How large a change in each value is worth trying: its own size, unless that is as good as zero.
 * @param {Errors} errors
 * @param {number[]} guess
 * @param {Limit[]} limits
 * @param {number[]} here the errors at the guess
 */
function* naturalSizes(errors, guess, limits, here) {
  const sizes = guess.map((value) => Math.abs(value) || 0.1);
  for (const [j, value] of guess.entries()) {
    if (sizes[j] >= SMALL) continue;
    for (let size = Math.max(sizes[j], Number.EPSILON); size <= 1; size *= 10) {
      const there = errors(guess.with(j, within(value + Math.sign(value) * size, limits[j])));
      yield;
      if (there && norm(there.map((error, i) => error - here[i])) <= SMALL * norm(here)) continue;
      sizes[j] = size;
      break;
    }
  }
  return sizes;
}

/**
 * The Jacobian, a column for each value: how the errors change as it moves by its size.
 * @param {Errors} errors
 * @param {number[]} values
 * @param {Limit[]} limits
 * @param {number[]} sizes
 * @param {number[]} here the errors at these values
 */
export function* jacobian(errors, values, limits, sizes, here) {
  const columns = values.map(() => here.map(() => 0));
  for (const [j, value] of values.entries()) {
    const { low, high } = limits[j];
    const width = Math.min(DIFFERENCE * Math.max(Math.abs(value), sizes[j] / 100), (high - low) / 2);
    for (const change of [width, -width]) {
      const there = low <= value + change && value + change <= high ? errors(values.with(j, value + change)) : null;
      yield;
      if (!there) continue;
      columns[j] = there.map((error, i) => ((error - here[i]) / change) * sizes[j]);
      break;
    }
  }
  return columns;
}

/**
 * The lowest point of a quadratic bowl, within a distance of the origin.
 * @param {ReturnType<typeof principalAxes>} axes of the bowl's curvature
 * @param {number[]} slope at the origin
 * @param {number} radius
 */
function lowestWithin(axes, slope, radius) {
  const pulls = axes.map(({ vector }) => -inner(vector, slope));
  const flat = FLAT * Math.max(...axes.map(({ value }) => value));
  const along = (/** @type {number} */ damping) => axes.map(({ value }, k) => pulls[k] / (Math.max(value, 0) + damping));
  let low = flat;
  let high = norm(along(flat)) > radius ? norm(slope) / radius : flat;
  while (high > 1.01 * low && low > 0) {
    const middle = Math.sqrt(low) * Math.sqrt(high);
    if (norm(along(middle)) > radius) low = middle;
    else high = middle;
  }
  const distances = along(high);
  return slope.map((_, j) => axes.reduce((sum, { vector }, k) => sum + distances[k] * vector[j], 0));
}

/**
 * The sum of squares near some values, as the Jacobian foretells it.
 * @param {number[][]} columns
 * @param {number[]} here
 * @param {{below: number, above: number}[]} rooms how far each value may move, in its own size
 */
function bowlOf(columns, here, rooms) {
  const slope = columns.map((column) => inner(column, here));
  const ahead = rooms.map(({ below, above }, j) => (slope[j] > 0 ? below : above));
  // A value that is heading for a limit takes shorter steps as it comes near.
  const scales = ahead.map((room) => (room < Infinity ? Math.sqrt(room) : 1));
  const curvature = columns.map((a, i) => columns.map((b, j) => scales[i] * scales[j] * inner(a, b)));
  for (const [j, room] of ahead.entries()) if (room < Infinity) curvature[j][j] += Math.abs(slope[j]);
  const axes = principalAxes(curvature);
  const scaledSlope = slope.map((each, j) => each * scales[j]);
  return {
    isLevel: !(norm(scaledSlope) > 0),
    /** @param {number} radius */
    stepWithin(radius) {
      const scaled = lowestWithin(axes, scaledSlope, radius);
      const moves = rooms.map(({ below, above }, j) =>
        within(scaled[j] * scales[j], { low: -STEP_BACK * below, high: STEP_BACK * above }),
      );
      const foretold = here.map((error, i) => columns.reduce((sum, column, j) => sum + column[i] * moves[j], error));
      return { moves, length: norm(scaled), promise: sumOfSquares(here) - sumOfSquares(foretold) };
    },
  };
}

/**
 * Go downhill from a guess, until a step gains less than `tolerance` of the sum of squares.
 * It yields after each call of `errors`, and yields the Step if that went downhill.
 * @param {Errors} errors
 * @param {number[]} guess
 * @param {Limit[]} limits
 * @returns {Generator<Step | undefined, Descent>}
 */
export function* descend(errors, guess, limits, { tolerance = GAIN_TOLERANCE, steps = MOST_STEPS } = {}) {
  let values = guess.map((value, j) => within(value, limits[j]));
  let here = errors(values);
  let cost = sumOfSquares(here);
  yield;
  if (!here || !values.length) return { values, cost, isSettled: Boolean(here) };
  const sizes = yield* naturalSizes(errors, values, limits, here);
  let radius = Math.sqrt(values.length);
  let bowl = null;
  for (let count = 0; count < steps; count++) {
    const rooms = values.map((value, j) => ({
      below: (value - limits[j].low) / sizes[j],
      above: (limits[j].high - value) / sizes[j],
    }));
    bowl ??= bowlOf(yield* jacobian(errors, values, limits, sizes, here), here, rooms);
    if (bowl.isLevel) return { values, cost, isSettled: true };
    const { moves, length, promise } = bowl.stepWithin(radius);
    const trial = values.map((value, j) => within(value + moves[j] * sizes[j], limits[j]));
    const there = errors(trial);
    const gain = cost - sumOfSquares(there);
    const kept = promise > 0 ? gain / promise : 0; // the share of its promise that the step kept
    if (!(kept >= 0.25)) radius = length / 4;
    else if (kept > 0.75 && length > 0.95 * radius) radius *= 2;
    const isLast = (gain < tolerance * cost && kept > 0.25) || !(norm(moves) > STEP_TOLERANCE);
    if (there && gain > 0) {
      values = trial;
      here = there;
      cost = sumOfSquares(there);
      bowl = null;
      yield { values, cost };
    } else yield;
    if (isLast) return { values, cost, isSettled: true };
  }
  return { values, cost, isSettled: false };
}
