// A model against a census: the twin of calibration/scoring.py.
import { listed, scoreInWords, short } from "../page/words.js";

/** @import { Census, Count, Model, Spec, Units } from "../explorer/shapes.js" */

/**
 * The units to show: those that the census states, else the model's.
 * @param {Model} model
 * @param {Spec} spec
 */
export const unitsOf = (model, { census }) => ({ ...model.units, ...census?.units });

/**
 * The times of the table's rows, in order, with those that have no count.
 * @param {Census} census
 */
const timesOf = ({ times, columns }) =>
  [...new Set(times ?? columns.flatMap(({ x }) => x))].sort((a, b) => a - b);

/**
 * The date of t = 0. A summed count in the first row of a reader's table was made before that row's
 * date, so the model then starts one row earlier, unless something else ties it to that row.
 * @param {Model} model
 * @param {Spec} spec
 */
export function originOf(model, { census, origin, workbench }) {
  if (!workbench || !census || !model.summed.length || model.hasDriver) return origin;
  const [first, second] = timesOf(census);
  const counts = (/** @type {string[]} */ names) =>
    census.columns.flatMap(({ name, x, y }) => y.filter((_, k) => names.includes(name) && x[k] === first));
  const isEarlier = counts(model.summed).some((count) => count > 0) && !counts(model.species).length;
  return isEarlier && origin === first && second !== undefined ? 2 * first - second : origin;
}

/**
 * The times since t = 0 between which a quantity is summed. With no table, they are 1 apart.
 * @param {Model} model
 * @param {Spec} spec
 */
export function rowsOf(model, spec) {
  if (!spec.census || !model.summed.length) return [1];
  const origin = originOf(model, spec);
  return timesOf(spec.census).map((time) => time - origin);
}

/**
 * The counts that a model is scored on, each with its `year` and, as `species`, its place among the
 * model's columns. A count at t = 0 is scored by default only if the model works it out.
 * @param {Model} model
 * @param {Spec} spec
 * @returns {Count[]}
 */
export function scoredCounts(model, spec) {
  const { census, between } = spec;
  const origin = originOf(model, spec);
  return (census?.columns ?? []).flatMap(({ name, x, y, errors }) => {
    const species = model.columns.indexOf(name);
    const isWorkedOut = model.measured.includes(name) || model.startFormulas.includes(name);
    const isScored = (/** @type {Count} */ { year }) => {
      if (year === origin && model.summed.includes(name)) return false;
      if (between) return between[0] <= year && year <= between[1];
      return year > origin || (year === origin && isWorkedOut);
    };
    return species < 0 ? [] : x.map((year, k) => ({ year, species, count: y[k], error: errors?.[k] })).filter(isScored);
  });
}

/**
 * The unit of a miss. A measured quantity has one of its own, which the model does not state.
 * @param {Model} model
 * @param {Spec} spec
 */
export const unitOfScore = (model, spec, counts = scoredCounts(model, spec)) =>
  counts.every(({ species }) => model.measured.includes(model.columns[species])) ? "" : unitsOf(model, spec).population;

/**
 * The score, given the model's state at each of those counts, or null if there are none.
 * @param {Model} model
 * @param {Spec} spec
 * @param {Count[]} counts
 * @param {number[][]} states
 */
export function scoreOf(model, spec, counts, states) {
  if (!counts.length) return null;
  const squares = counts.reduce((sum, each, k) => sum + (each.count - states[k][each.species]) ** 2, 0);
  const years = counts.map(({ year }) => year).sort((a, b) => a - b);
  return {
    rmse: Math.sqrt(squares / counts.length),
    unit: unitOfScore(model, spec, counts),
    between: [years[0], years[years.length - 1]],
    species: [...new Set(counts.map(({ species }) => model.columns[species]))],
  };
}

/**
 * The score in sentences, with whatever would make it misleading.
 * @param {Model} model
 * @param {Spec} spec
 * @param {ReturnType<typeof scoreOf>} score
 */
export function aboutScore(model, spec, score) {
  if (!spec.census) return [];
  const counted = spec.census.columns.map(({ name }) => name);
  const missing = counted.filter((name) => !model.columns.includes(name));
  if (missing.length === counted.length) {
    return [`No score: the counts are of ${listed(counted)}, and no species has such a name.`];
  }
  if (!score) return ["No score: these species have no counts in the period that is scored."];
  const period = score.between.map((year) => short(year)).join(" to ");
  const only = score.species.length < counted.length ? `, for ${listed(score.species)} only` : "";
  const stated = /** @type {[keyof Units, string][]} */ (Object.entries(spec.census.units));
  const clashes = stated.filter(([kind, word]) => word !== model.units[kind]);
  const sentences = [`RMSE, ${period}: ${scoreInWords(score.rmse, score.unit)}${only}.`];
  if (clashes.length) {
    const each = (/** @type {(clash: [keyof Units, string]) => string} */ write) => listed(clashes.map(write));
    sentences.push(
      `The data are in ${each(([, word]) => word)}, but the model is in ${each(([kind]) => model.units[kind])}. ` +
        `Nothing is converted: if the data's units are meant, write ${each(([kind, word]) => `“${kind}: ${word}”`)}.`,
    );
  }
  return sentences;
}

/**
 * Each column's own score, if the pooled one mixes units.
 * @param {Model} model
 * @param {Spec} spec
 * @param {Count[]} counts
 * @param {number[][]} states
 */
export function aboutColumns(model, spec, counts, states) {
  const places = [...new Set(counts.map(({ species }) => species))];
  if (places.length < 2 || !places.some((place) => model.measured.includes(model.columns[place]))) return [];
  const parts = places.map((place) => {
    const own = [...counts.keys()].filter((k) => counts[k].species === place);
    const score = scoreOf(model, spec, own.map((k) => counts[k]), own.map((k) => states[k]));
    return `${model.columns[place]} ${scoreInWords(score?.rmse, score?.unit)}`;
  });
  return [`That mixes units. One by one: ${listed(parts)}.`];
}
