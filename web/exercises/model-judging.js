// Compare two models, just as exercises/models.py does.
import { readModel, runModel } from "../explorer/draft.js";
import { SimulationError } from "../solver/messages.js";
import { observedAt } from "../solver/observation.js";
import { ratesAt } from "../solver/system.js";

/**
 * @typedef {ReturnType<typeof readModel>} Model
 * @typedef {{ text: string, samples: number[][][], span: number, steps: number, allowed: number[] | null, rounding: number }} Answer
 */

/**
 * Python's format g.
 * @param {number} value
 */
export function short(value, figures = 6) {
  const [digits, power] = value.toExponential(figures - 1).split("e").map(Number);
  if (power >= -4 && power < figures) return String(Number(value.toPrecision(figures)));
  return `${digits}e${power < 0 ? "-" : "+"}${String(Math.abs(power)).padStart(2, "0")}`;
}

/** @type {(given: number, right: number, tolerance: number) => boolean} */
export const within = (given, right, tolerance) => Math.abs(given - right) <= tolerance;

/** @type {(given: number, right: number) => string} */
export const side = (given, right) => (given > right ? "high" : "low");

/** @type {(name: string, model: Model) => string} */
export const subject = (name, model) => (model.start.has(name) ? `The rate of ${name}` : `The formula for ${name}`);

/**
 * The attempt's name for one of the answer's: the same, or else the short one of the equations.
 * @type {(name: string, attempt: Model, answer: Model) => string}
 */
export const ownName = (name, attempt, answer) =>
  attempt.columns.includes(name) ? name : (answer.notation.get(name) ?? name);

/**
 * What is off about the species, or about the quantities that are compared with data.
 * @param {Model} attempt
 * @param {Model} answer
 */
export function otherNames(attempt, answer) {
  const own = (/** @type {string} */ name) => ownName(name, attempt, answer);
  if (String(answer.species.map(own).sort()) !== String([...attempt.species].sort())) {
    return `The species should be ${answer.species.join(", ")}.`;
  }
  for (const kind of /** @type {const} */ (["measured", "summed"])) {
    const absent = answer[kind].find((/** @type {string} */ name) => !attempt[kind].includes(own(name)));
    if (absent) return `The model should give ${absent} as a ${kind} quantity.`;
  }
  return "";
}

/**
 * The first species whose start is off, if there is one.
 * @param {Model} attempt
 * @param {Model} answer
 */
export function wrongStart(attempt, answer) {
  const starts = [...answer.start].map(([name, right]) => {
    return { name, right, given: Number(attempt.start.get(ownName(name, attempt, answer))) };
  });
  return starts.find(({ given, right }) => !within(given, right, 1e-8 + 1e-5 * Math.abs(right)));
}

/**
 * The attempt's formulas, as a function of its parameters and of a point: a state and a time.
 * Both the state and the result are in the answer's order.
 * @param {Model} attempt
 * @param {Model} answer
 * @returns {(params: number[], point: number[]) => number[]}
 */
export function formulasOf(attempt, answer) {
  /** @type {number[]} */
  const places = answer.columns.map((/** @type {string} */ name) => attempt.columns.indexOf(ownName(name, attempt, answer)));
  const order = [...attempt.start.keys()].map((_, place) => places.indexOf(place));
  const isObserved = answer.columns.length > answer.species.length;
  return (params, point) => {
    const state = order.map((place) => point[place]);
    const time = point[point.length - 1];
    const rates = ratesAt(attempt.system, params, state, time);
    const all = isObserved ? [...rates, ...observedAt(attempt, params, state, time)] : rates;
    return places.map((place) => all[place]);
  };
}

/** @type {(attempt: Model, answer: Model, right: Answer) => string} */
function rates(attempt, answer, { samples }) {
  const formulas = formulasOf(attempt, answer);
  for (const [point, values, tolerances] of samples) {
    const found = formulas([...attempt.params.values()], point);
    const i = found.findIndex((value, j) => !within(value, values[j], tolerances[j]));
    if (i < 0) continue;
    const where = [...answer.species, "t"].map((name, j) => `${name} = ${short(point[j], 3)}`).join(", ");
    const how = Number.isFinite(found[i]) ? `is too ${side(found[i], values[i])}` : "has no value";
    return `${subject(answer.columns[i], answer)} ${how} at ${where}.`;
  }
  return "";
}

/**
 * A model's states at the times, or null if it cannot be run.
 * @param {Model} model
 * @param {number[]} times
 * @returns {number[][] | null}
 */
function run(model, times) {
  try {
    return runModel(model, times).states;
  } catch (error) {
    if (error instanceof SimulationError) return null;
    throw error;
  }
}

/** @type {(attempt: Model, answer: Model, right: Answer) => string} */
function runs(attempt, answer, { span, steps, allowed }) {
  const times = Array.from({ length: steps }, (_, i) => (span * i) / (steps - 1));
  const right = allowed && run(answer, times);
  if (!right) return "";
  const given = run(attempt, times);
  if (!given) return `This model cannot be run to t = ${short(span)}, though the right one can.`;
  const places = [...answer.start.keys()].map((name) => attempt.species.indexOf(ownName(name, attempt, answer)));
  for (const [row, time] of times.entries()) {
    const i = places.findIndex((place, j) => !within(given[row][place], right[row][j], allowed[j]));
    if (i < 0) continue;
    return (
      `The run of ${answer.species[i]} goes astray by t = ${time.toFixed(1)}. ` +
      "Check the timing of switches and seasons, and any number that you have rounded."
    );
  }
  return "";
}

/**
 * How a model differs, or "" if it behaves like the answer.
 * @param {Model} attempt
 * @param {Answer} right
 */
export function modelDifference(attempt, right) {
  const answer = readModel(right.text);
  const names = otherNames(attempt, answer);
  if (names) return names;
  const start = wrongStart(attempt, answer);
  if (start) return `Look at the start of ${start.name}.`;
  return rates(attempt, answer, right) || runs(attempt, answer, right);
}
