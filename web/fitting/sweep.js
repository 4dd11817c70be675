// Run a model for many settings of one value: what it does, where it settles, and how well it fits.
// The refitted error is the twin of calibration/profiling.py.
import { evenly, peak } from "../page/numbers.js";
import { varied } from "../solver/observation.js";
import { descend } from "./least-squares.js";
import { countsToFit, misfitOf, runTo, unlessItFails, valuesOf } from "./misfit.js";
import { originOf } from "./scoring.js";
import { quietly } from "./slices.js";

/** @import { FitOptions, Model, Spec } from "../explorer/shapes.js" */

export const LONGER = 10; // to see where it settles, a run goes on for so many times the figure's length
const TAIL = 0.2; // the share of that run, at its end, which is looked at
const POINTS = 401; // in the figure's run, and in that tail
const STILL = 1e-3; // a level that moves by less than this share of itself has settled
const GONE = 1e-6; // a population that stays below this share of its peak has died out
const REFIT = { tolerance: 1e-5, steps: 60 }; // there are many, and only their errors matter
const INSIDE = 3.84; // of the worsening inside a 95% interval: chi-squared, with one degree of freedom

/**
 * What a column does in the end: it "dies out", "settles", "swings", is "still rising" or
 * "still falling", between `low` and `high`; or else the run "cannot be followed" so far.
 * @typedef {{fate: string, low: number, high: number, last: number}} Ending
 */

/**
 * @param {number[]} tail
 * @param {number} highest the column's peak in the figure
 * @param {boolean} isSigned
 * @returns {Ending}
 */
function endingOf(tail, highest, isSigned) {
  const low = Math.min(...tail);
  const high = Math.max(...tail);
  const last = tail[tail.length - 1];
  const size = Math.max(-low, high);
  if (size <= GONE * highest) return { fate: isSigned ? "settles" : "dies out", low: 0, high: 0, last: 0 };
  if (high - low <= STILL * size) return { fate: "settles", low: last, high: last, last };
  const drift = last - tail[0];
  const isOneWay = tail.every((value, k) => !k || (value - tail[k - 1]) * drift >= 0);
  if (!isOneWay) return { fate: "swings", low, high, last };
  return { fate: drift > 0 ? "still rising" : "still falling", low: last, high: last, last };
}

/**
 * A model's run over the figure's time, a curve for each column. They are empty if it fails.
 * @param {Model} model
 * @param {Spec} spec
 */
export function curvesOf(model, spec, points = POINTS) {
  const dates = evenly(originOf(model, spec), spec.origin + spec.years, points);
  const states = unlessItFails(() => runTo(model, spec, dates).states) ?? [];
  return { dates, curves: model.columns.map((_, i) => states.map((state) => state[i])) };
}

/** @typedef {ReturnType<typeof curvesOf> & {value: number, endings: Ending[]}} SweptRun */

/**
 * A run for each setting of the named value. It yields each as it is made.
 * @param {Model} model
 * @param {Spec} spec
 * @param {string} name
 * @param {number[]} values
 * @returns {Generator<SweptRun | undefined, SweptRun[]>}
 */
export function* sweep(model, spec, name, values) {
  const end = LONGER * spec.years;
  // A prime number of steps seldom keeps time with a season, which would hide its swing.
  const late = evenly(spec.origin + (1 - TAIL) * end, spec.origin + end, POINTS + 1);
  const runs = [];
  for (const value of values) {
    const changed = varied(model, new Map([[name, value]]));
    const { dates, curves } = curvesOf(changed, spec);
    yield;
    const tail = unlessItFails(() => runTo(changed, spec, late).states);
    const endings = model.columns.map((column, i) =>
      tail
        ? endingOf(tail.map((state) => state[i]), peak(curves[i].map(Math.abs)), model.signed.includes(column))
        : { fate: "cannot be followed", low: NaN, high: NaN, last: NaN },
    );
    const run = { value, dates, curves, endings };
    runs.push(run);
    yield run;
  }
  return runs;
}

/**
 * The sum of squares at each setting: `asItIs`, and `refitted` with the other free values.
 * Settings whose refitted sum is below the `threshold` make a rough 95% interval. It yields each setting that is done.
 * @param {Model} model
 * @param {Spec} spec
 * @param {FitOptions} options
 * @param {string} name
 * @param {number[]} values in rising order
 */
export function* profile(model, spec, options, name, values) {
  const others = options.free.filter((each) => each !== name);
  const counts = countsToFit(model, spec, [...others, name]);
  const whole = misfitOf(model, spec, { ...options, free: [...others, name] }, counts);
  const guess = whole.guess.slice(0, -1);
  const limits = whole.limits.slice(0, -1);
  const present = valuesOf(model).get(name) ?? 0;
  const rows = values.map((value) => ({ value, asItIs: Infinity, refitted: Infinity, values: guess, isSettled: true }));
  for (const side of [rows.filter(({ value }) => value < present).reverse(), rows.filter(({ value }) => value >= present)]) {
    // Walk outwards along the valley, and start afresh if the walk seems to have left it.
    let nearest = guess;
    for (const row of side) {
      const errors = (/** @type {number[]} */ rest) => whole.errors([...rest, row.value]);
      row.asItIs = whole.cost([...guess, row.value]);
      let end = yield* quietly(descend(errors, nearest, limits, REFIT));
      if (nearest !== guess && (!end.isSettled || end.cost > row.asItIs)) {
        const afresh = yield* quietly(descend(errors, guess, limits, REFIT));
        if (afresh.cost < end.cost) end = afresh;
      }
      row.refitted = end.cost;
      row.values = end.values;
      row.isSettled = end.isSettled;
      if (end.cost < Infinity) nearest = end.values;
      yield row.value;
    }
  }
  // The best setting may lie between those that were asked for, or beyond them.
  const lowest = rows.reduce((best, row) => (row.refitted < best.refitted ? row : best));
  let best = lowest.refitted;
  for (const start of [[...lowest.values, lowest.value], whole.guess]) {
    best = Math.min(best, (yield* quietly(descend(whole.errors, start, whole.limits, REFIT))).cost);
  }
  return { rows, others, misfit: whole, threshold: best + INSIDE * whole.variance(best, whole.free.length) };
}

/** @typedef {ReturnType<typeof profile> extends Generator<unknown, infer Result> ? Result : never} Profile */

/**
 * The ends of the 95% interval, or null if no setting is inside it. An end is infinite if the
 * sweep does not reach it.
 * @param {Profile} profile
 */
export function intervalOf({ rows, threshold }) {
  const isInside = (/** @type {{refitted: number}} */ row) => row.refitted <= threshold;
  const first = rows.findIndex(isInside);
  if (first < 0 || threshold === Infinity) return null;
  /** @type {(inside: number, outside: number) => number} */
  const crossing = (inside, outside) => {
    if (!rows[outside]) return (outside - inside) * Infinity;
    const share = (threshold - rows[inside].refitted) / (rows[outside].refitted - rows[inside].refitted);
    return rows[inside].value + share * (rows[outside].value - rows[inside].value);
  };
  const last = rows.findLastIndex(isInside);
  return [crossing(first, first - 1), crossing(last, last + 1)];
}
