// Test a model on counts that it has not seen. The backtest is the twin of calibration/backtesting.py.
import { short } from "../page/words.js";
import { SimulationError } from "../solver/messages.js";
import { fit, rootMeanSquare } from "./fit.js";
import { countsToFit, misfitOf, predict, unlessItFails } from "./misfit.js";
import { originOf, scoredCounts } from "./scoring.js";
import { quietly } from "./slices.js";

/** @import { Count, FitOptions, Model, Spec } from "../explorer/shapes.js" */

const USUAL_ORIGINS = 8;
const MOST_ORIGINS = 20; // of more, an even selection is used

/**
 * Every count that the model has a column for, from t = 0 on.
 * @type {(model: Model, spec: Spec) => Count[]}
 */
export const allCounts = (model, spec) => scoredCounts(model, { ...spec, between: [originOf(model, spec), Infinity] });

/** @param {Count[]} counts */
export const datesOf = (counts) => [...new Set(counts.map(({ year }) => year))].sort((a, b) => a - b);

/** @param {Count[]} counts */
const periodOf = (counts) => datesOf(counts).filter((_, k, all) => k === 0 || k === all.length - 1);

/**
 * The counts after a date and within the horizon, each with the forecast of "no change": the last
 * count of its species, or the mean of its replicates. A species not yet counted is left out.
 * @param {Count[]} counts
 * @param {number} date
 * @param {number} horizon
 */
function toForecast(counts, date, horizon = Infinity) {
  const later = counts.filter(({ year }) => year > date && year - date <= horizon * (1 + 1e-9));
  return [...new Set(later.map(({ species }) => species))].flatMap((place) => {
    const seen = counts.filter(({ year, species }) => year <= date && species === place);
    const latest = datesOf(seen).at(-1);
    const last = seen.filter(({ year }) => year === latest);
    const noChange = last.reduce((sum, { count }) => sum + count, 0) / last.length;
    return last.length ? later.filter(({ species }) => species === place).map((each) => ({ ...each, noChange })) : [];
  });
}

/**
 * The RMSE of the model and of "no change". A model that fails to run scores infinity.
 * @param {Model} model
 * @param {Spec} spec
 * @param {ReturnType<typeof toForecast>} counts
 */
export function contest(model, spec, counts, said = unlessItFails(() => predict(model, spec, counts))) {
  return {
    between: periodOf(counts),
    model: said ? rootMeanSquare(counts.map(({ count }, k) => count - said[k])) : Infinity,
    noChange: rootMeanSquare(counts.map(({ count, noChange }) => count - noChange)),
  };
}

/** @typedef {ReturnType<typeof contest>} Contest */

/**
 * The counts after those that are scored.
 * @param {Model} model
 * @param {Spec} spec
 */
export const heldOutCounts = (model, spec) => (spec.between ? toForecast(allCounts(model, spec), spec.between[1]) : []);

/**
 * The RMSE, on the scored counts, of staying at each species' first count.
 * @param {Model} model
 * @param {Spec} spec
 */
export function noChangeFromStart(model, spec) {
  const all = allCounts(model, spec);
  const firsts = model.columns.map((_, place) => {
    const own = all.filter(({ species }) => species === place);
    const [earliest] = datesOf(own);
    const first = own.filter(({ year }) => year === earliest);
    return first.reduce((sum, { count }) => sum + count, 0) / first.length;
  });
  return rootMeanSquare(countsToFit(model, spec, []).map(({ count, species }) => count - firsts[species]));
}

/** @typedef {{first: number, last: number, horizon: number}} Plan the origins, and how far to look ahead */

/**
 * A backtest that suits these counts. Its last origin is the last count that is scored or, if none
 * is held out, leaves a third of them to forecast. Its first has seen at least half as many.
 * @param {Model} model
 * @param {Spec} spec
 * @returns {Plan | null}
 */
export function usualPlan(model, spec) {
  const all = datesOf(allCounts(model, spec));
  const scored = datesOf(countsToFit(model, spec, []));
  const end = all[all.length - 1];
  const seen = scored.includes(end) ? scored.slice(0, Math.floor((2 * scored.length) / 3)) : scored;
  if (!seen.length) return null;
  const last = seen[seen.length - 1];
  const first = seen[Math.max(seen.length - USUAL_ORIGINS, Math.ceil(seen.length / 2) - 1)];
  return { first, last, horizon: Number((end - last).toPrecision(12)) };
}

/**
 * The dates of the censuses to forecast from: those in the plan that have something to forecast.
 * @param {Count[]} counts
 * @param {Plan} plan
 */
function originsOf(counts, { first, last, horizon }) {
  if (!(first <= last)) throw new SimulationError("The backtest needs a first and a last origin, the earlier one first.");
  if (!(horizon > 0)) throw new SimulationError("“Look ahead” is how far each forecast reaches. It must be above zero.");
  const dates = datesOf(counts);
  const origins = dates.filter((date, k) => first <= date && date <= last && dates[k + 1] - date <= horizon * (1 + 1e-9));
  if (!origins.length) {
    throw new SimulationError(
      `No count from ${short(first)} to ${short(last)} has another within ${short(horizon)} after it. Choose other origins, or look further ahead.`,
    );
  }
  const count = Math.min(origins.length, MOST_ORIGINS);
  return Array.from({ length: count }, (_, k) => origins[k && Math.round((k * (origins.length - 1)) / (count - 1))]);
}

/** @typedef {Contest & {origin: number, fitted: Model, doubts: string[]}} Forecast */

/**
 * Fit the model to the counts up to each origin, from its present values, and score its forecast
 * of those that follow. It yields each Forecast, and returns them with their pooled scores.
 * @param {Model} model
 * @param {Spec} spec
 * @param {FitOptions} options
 * @param {Plan} plan
 * @returns {Generator<Forecast | undefined, {forecasts: Forecast[], model: number, noChange: number}>}
 */
export function* backtest(model, spec, options, plan) {
  const all = allCounts(model, spec);
  const fittable = countsToFit(model, { ...spec, between: spec.between && [spec.between[0], Infinity] }, options.free);
  const forecasts = [];
  for (const origin of originsOf(all, plan)) {
    const later = toForecast(all, origin, plan.horizon);
    if (!later.length) continue;
    let fitted = model;
    /** @type {string[]} */
    let doubts = [];
    try {
      if (options.free.length) {
        const misfit = misfitOf(model, spec, options, fittable.filter(({ year }) => year <= origin));
        const result = yield* quietly(fit(misfit));
        fitted = misfit.modelAt(result.values);
        doubts = result.doubts.map(({ brief }) => brief).filter(Boolean);
      }
    } catch (error) {
      if (!(error instanceof SimulationError)) throw error;
      throw new SimulationError(`From the origin ${short(origin)}: ${error.message}`);
    }
    const forecast = { origin, fitted, doubts, ...contest(fitted, spec, later) };
    forecasts.push(forecast);
    yield forecast;
  }
  if (!forecasts.length) throw new SimulationError("No species is counted both before and after these origins.");
  return {
    forecasts,
    model: rootMeanSquare(forecasts.map((each) => each.model)),
    noChange: rootMeanSquare(forecasts.map((each) => each.noChange)),
  };
}
