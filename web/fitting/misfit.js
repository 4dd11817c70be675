// The least-squares problem behind a fit: its unknowns, their limits and the counts to match.
// The twin of calibration/misfit.py and arguments.py.
import { listed, short } from "../page/words.js";
import { SimulationError } from "../solver/messages.js";
import { observe, varied } from "../solver/observation.js";
import { sumOfSquares, within } from "./least-squares.js";
import { originOf, rowsOf, scoredCounts } from "./scoring.js";

/** @import { Count, FitOptions, Model, Spec } from "../explorer/shapes.js" */

const EXTINCT = 1e-30; // on the log scale an extinct population is very far off, not infinitely
const EXACT = 1e-6; // a miss below this share of the counts is the solver's error, not the model's

/**
 * The values that can be fitted or swept: every parameter, and every start that is a number.
 * @param {Model} model
 */
export const valuesOf = (model) =>
  new Map([...model.params, ...[...model.start].filter(([name]) => !model.startFormulas.includes(name))]);

/**
 * A value's name as the text has it.
 * @param {Model} model
 * @param {string} name
 */
export const titleOf = (model, name) => (model.start.has(name) ? `${name}(0)` : name);

/**
 * @param {Model} model
 * @param {string} name
 */
export const meaningOf = (model, name) => model.labels.get(name) ?? (model.start.has(name) ? `${name} at the start` : "");

/**
 * A model's run, read at some dates.
 * @param {Model} model
 * @param {Spec} spec
 * @param {number[]} dates
 * @returns {{states: number[][], extinctions: Map<string, number>}}
 */
export function runTo(model, spec, dates) {
  const origin = originOf(model, spec);
  return observe(model, dates.map((date) => date - origin), rowsOf(model, spec));
}

/**
 * What the model says where each of these counts was made.
 * @param {Model} model
 * @param {Spec} spec
 * @param {Count[]} counts
 */
export function predict(model, spec, counts) {
  const { states } = runTo(model, spec, counts.map(({ year }) => year));
  return counts.map(({ species }, k) => states[k][species]);
}

/**
 * The result of a calculation, or null if it is one that the model cannot run.
 * @template T
 * @param {() => T} calculate
 */
export function unlessItFails(calculate) {
  try {
    return calculate();
  } catch (error) {
    if (error instanceof SimulationError) return null;
    throw error;
  }
}

/**
 * The limits of a value for which the reader gives none. As in kl.fit, it keeps its sign.
 * @param {Model} model
 * @param {string} name
 */
export function usualLimit(model, name) {
  const value = valuesOf(model).get(name) ?? 0;
  if (model.signed.includes(name)) return { low: -Infinity, high: Infinity };
  return { low: value > 0 || model.start.has(name) ? 0 : -Infinity, high: value < 0 ? 0 : Infinity };
}

/**
 * @param {Model} model
 * @param {string} name
 * @param {FitOptions["limits"]} given
 */
function limitOf(model, name, given) {
  const usual = usualLimit(model, name);
  const { low = usual.low, high = usual.high } = given?.get(name) ?? {};
  const title = titleOf(model, name);
  if (!(low < high)) {
    throw new SimulationError(`The limits of ${title} are ${low} and ${high}. Under “Limits”, put the lowest below the highest.`);
  }
  if (low < 0 && model.start.has(name) && !model.signed.includes(name)) {
    throw new SimulationError(`${title} is a population, so its lowest limit must be zero or more.`);
  }
  return { low, high };
}

/**
 * The counts that a fit sees. If a start is free, by default those at t = 0 are among them.
 * @param {Model} model
 * @param {Spec} spec
 * @param {string[]} free
 * @returns {Count[]}
 */
export function countsToFit(model, spec, free) {
  const isStartFree = free.some((name) => model.start.has(name));
  const between = spec.between ?? (isStartFree ? [originOf(model, spec), Infinity] : null);
  return scoredCounts(model, { ...spec, between });
}

/**
 * Refuse counts that are too few, or have no logarithm.
 * @param {Model} model
 * @param {Count[]} counts
 * @param {FitOptions} options
 */
function requireFittable(model, counts, { free, isLog }) {
  if (!counts.length) {
    throw new SimulationError(`There are no counts of ${listed(model.columns)} to fit, in the period that is scored.`);
  }
  if (counts.length < free.length) {
    throw new SimulationError(`Too few counts (${counts.length}) to fit ${free.length} values. Tick fewer, or use more counts.`);
  }
  const bad = isLog && counts.find(({ count }) => count <= 0);
  if (bad) {
    const where = `The count of ${model.columns[bad.species]} at ${short(bad.year)} is ${bad.count}`;
    throw new SimulationError(`${where}, which has no logarithm. Untick “Log scale”.`);
  }
}

/**
 * The sum of squares of a flat line through each species' counts.
 * @param {{species: number, target: number, spread: number}[]} points
 */
function variationOf(points) {
  let variation = 0;
  for (const place of new Set(points.map(({ species }) => species))) {
    const own = points.filter(({ species }) => species === place);
    const weight = own.reduce((sum, { spread }) => sum + spread ** -2, 0);
    const mean = own.reduce((sum, { target, spread }) => sum + target / spread ** 2, 0) / weight;
    variation += sumOfSquares(own.map(({ target, spread }) => (target - mean) / spread));
  }
  return variation;
}

/** @typedef {ReturnType<typeof misfitOf>} Misfit */

/**
 * How far a model is from the counts, as a function of its free values.
 * @param {Model} model
 * @param {Spec} spec
 * @param {FitOptions} options
 */
export function misfitOf(model, spec, options, counts = countsToFit(model, spec, options.free)) {
  requireFittable(model, counts, options);
  const { free, isLog = false } = options;
  const isWeighted = (options.isWeighted ?? true) && counts.every(({ error }) => error);
  const scaled = (/** @type {number} */ value) => (isLog ? Math.log(Math.max(value, EXTINCT)) : value);
  const points = counts.map(({ species, count, error = 1 }) => ({
    species,
    target: scaled(count),
    // A small change in a logarithm is the change as a share of the value.
    spread: isWeighted ? error / (isLog ? count : 1) : 1,
  }));
  const limits = free.map((name) => limitOf(model, name, options.limits));
  const present = valuesOf(model);
  // The error that would come of being out by the whole of the largest count.
  const size = points.reduce((most, { target, spread }) => Math.max(most, (isLog ? 1 : Math.abs(target)) / spread), 0);
  const variation = variationOf(points);

  /** @type {(values: number[]) => Model} */
  const modelAt = (values) => varied(model, new Map(free.map((name, j) => [name, values[j]])));

  /** @param {number[]} values */
  function errors(values) {
    const said = unlessItFails(() => predict(modelAt(values), spec, counts));
    const gaps = said && points.map(({ target, spread }, k) => (target - scaled(said[k])) / spread);
    return Number.isFinite(sumOfSquares(gaps)) ? gaps : null;
  }

  return {
    model, spec, options, counts, free, isLog, isWeighted, limits, size, modelAt, errors,
    guess: free.map((name, j) => within(present.get(name) ?? NaN, limits[j])),
    variation: variation > (EXACT * size) ** 2 ? variation : 0,
    cost: (/** @type {number[]} */ values) => sumOfSquares(errors(values)),
    /**
     * The square of one count's typical error, from the best sum of squares with so many values free.
     * @type {(cost: number, fitted: number) => number}
     */
    variance: (cost, fitted) =>
      counts.length > fitted ? Math.max(cost / (counts.length - fitted), (EXACT * size) ** 2) : Infinity,
  };
}
