// Judge a typed answer in the words of kl.check, from the data of exercises/quiz.py. Each function
// says what is off, or gives "". They follow comparing.py, formulas.py and models.py.
import { SimulationError } from "../solver/messages.js";
import { simulate } from "../solver/simulation.js";
import { compile, ratesAt } from "../solver/system.js";
import { parseModel } from "../text/reader.js";
import { Unreadable, understood, wanted } from "./answer-reader.js";

const OPENINGS = { correct: "correct.", wrong: "not yet right.", unanswered: "not answered yet." };

/** Python's format g. */
function short(value, figures = 6) {
  const [digits, power] = value.toExponential(figures - 1).split("e").map(Number);
  if (power >= -4 && power < figures) return String(Number(value.toPrecision(figures)));
  return `${digits}e${power < 0 ? "-" : "+"}${String(Math.abs(power)).padStart(2, "0")}`;
}

const within = (given, right, tolerance) => Math.abs(given - right) <= tolerance;
const side = (given, right) => (given > right ? "high" : "low");
const zip = (names, values) => new Map(names.map((name, i) => [name, values[i]]));

function numbers(given, right, { tolerance }) {
  const { values, shape } = right;
  if (given.length !== values.length) {
    return `The answer is ${wanted(right)}, but this has ${given.length}.`;
  }
  if (!given.every(Number.isFinite)) {
    return "This holds NaN or infinity. Look for a gap in the data or a division by zero.";
  }
  const i = values.findIndex((value, j) => !within(given[j], value, tolerance));
  if (i < 0) return "";
  const scaled = (by) => values.every((v, j) => within(given[j] / by, v, 0.02 * Math.abs(v)));
  if (values.some(Boolean) && [1000, 0.001].some(scaled)) {
    return "This is out by a factor of 1,000. Is it animals or thousands that are wanted?";
  }
  const subject = shape.length ? `Number ${i + 1} (${short(given[i], 4)})` : short(given[i], 4);
  const close = Math.abs(given[i] - values[i]) < 5 * tolerance;
  const hint = close ? " It is close: keep more decimals." : "";
  return `${subject} is too ${side(given[i], values[i])}.${hint}`;
}

function calls(given, right, quiz) {
  for (const [inputs, shown, value] of right.calls) {
    const result = given.at(zip(right.names, inputs));
    const message = numbers(result, { values: [value], shape: [] }, quiz);
    if (message) return `Called with (${shown}): ${message}`;
  }
  return "";
}

function formula(given, { names, shape: [rows, columns], samples }) {
  if (given.parsed.length !== rows * columns) {
    return `The answer has ${rows} rows and ${columns} columns.`;
  }
  const others = given.names.filter((name) => !names.includes(name));
  for (const [turn, [point, values, tolerance]] of samples.entries()) {
    const spare = others.map((_, place) => 0.3 + 0.37 * place + 0.11 * turn);
    const found = given.at(zip([...names, ...others], [...point, ...spare]));
    const i = found.findIndex((value, j) => !within(value, values[j], tolerance[j]));
    if (i < 0) continue;
    if (found.length === 1 || others.length) return why(given.names, others, names);
    return `Look again at row ${Math.floor(i / columns) + 1}, column ${(i % columns) + 1}.`;
  }
  return "";
}

function why(used, others, symbols) {
  const isProduct = (name) => /^\p{L}{2,3}$/u.test(name) && [...name].some((c) => symbols.includes(c));
  const joined = others.find(isProduct);
  if (joined) return `${joined} is read as one name. For a product, write ${[...joined].join("*")}.`;
  if (others.length) {
    const known = symbols.length ? ` Its symbols are ${symbols.join(", ")}.` : "";
    return `The answer does not depend on ${others.join(", ")}.${known}`;
  }
  if (symbols.length && !used.length) {
    return `This is a number, but the answer is a formula. Keep ${symbols.join(", ")} in it.`;
  }
  return "This formula gives other values than the right one. Check each sign.";
}

function model(attempt, right) {
  const answer = parseModel(right.text);
  // Where each of the answer's species stands in the attempt, by its own name or its short one.
  const own = (name) => (attempt.start.has(name) ? name : answer.notation.get(name));
  const places = answer.species.map((name) => attempt.species.indexOf(own(name)));
  if (places.includes(-1) || new Set(places).size !== attempt.species.length) {
    return `The species should be ${answer.species.join(", ")}.`;
  }
  const inThousands = answer.units.population === "thousands";
  for (const [name, start] of answer.start) {
    const given = attempt.start.get(own(name));
    if (within(given, start, 1e-8 + 1e-5 * Math.abs(start))) continue;
    const inAnimals = inThousands && within(given / 1000, start, right.rounding * Math.abs(start));
    const hint = inAnimals ? " It counts in thousands." : "";
    return `The model should start with ${name} at ${short(start)}, not ${short(given)}.${hint}`;
  }
  const system = compile(attempt);
  const off = (params) => rates(system, [...params.values()], places, answer.species, right.samples);
  const message = off(attempt.params);
  if (!message) return runs(attempt, system, places, answer, right);
  for (const [name, value] of inThousands ? attempt.params : []) {
    const fits = (other) => !off(new Map(attempt.params).set(name, other));
    if (value === answer.params.get(name) || !fits(value / 1000) || fits(0)) continue;
    return (
      `${name} = ${short(value)} is 1,000 times too large. ` +
      `The model counts in thousands, so write ${short(value / 1000)}.`
    );
  }
  return message;
}

function rates(system, params, places, species, samples) {
  for (const [point, values, tolerance] of samples) {
    const state = places.map((_, place) => point[places.indexOf(place)]);
    const found = ratesAt(system, params, state, point.at(-1));
    const i = places.findIndex((place, j) => !within(found[place], values[j], tolerance[j]));
    if (i < 0) continue;
    const where = [...species, "t"].map((name, j) => `${name} = ${short(point[j], 3)}`).join(", ");
    const given = found[places[i]];
    if (!Number.isFinite(given)) return `The rate of ${species[i]} has no value at ${where}.`;
    const how = `it is ${short(given, 4)}, too ${side(given, values[i])}`;
    return `The rate of ${species[i]} is off: at ${where} ${how}.`;
  }
  return "";
}

/** A model's states at the times, or null if it cannot be run. */
function run({ params, start }, system, times) {
  try {
    return simulate(system, [...params.values()], [...start.values()], times).states;
  } catch (error) {
    if (error instanceof SimulationError) return null;
    throw error;
  }
}

function runs(attempt, system, places, answer, { span, steps, allowed }) {
  const times = Array.from({ length: steps }, (_, i) => (span * i) / (steps - 1));
  const right = allowed && run(answer, compile(answer), times);
  if (!right) return "";
  const given = run(attempt, system, times);
  if (!given) return `This model cannot be run to t = ${short(span)}, though the right one can.`;
  for (const [row, time] of times.entries()) {
    const i = places.findIndex((place, j) => !within(given[row][place], right[row][j], allowed[j]));
    if (i < 0) continue;
    return (
      `The run of ${answer.species[i]} goes astray by t = ${time.toFixed(1)}. ` +
      "Check the timing of switches and seasons, and keep more decimals."
    );
  }
  return "";
}

function advice(text, quiz) {
  if (quiz.kind === "letter") return quiz.advice[text];
  const difference = { numbers, formula, function: calls, model }[quiz.kind];
  try {
    const attempt = understood(text, quiz);
    const message = difference(attempt, quiz.answer, quiz);
    const known = message && quiz.mistakes.find(([wrong]) => !difference(attempt, wrong, quiz));
    return known ? known[1] : message;
  } catch (error) {
    if (error instanceof Unreadable) return error.message;
    throw error;
  }
}

/** A status, and the sentence that kl.check prints for it. */
export const verdict = (exercise, status, message = "") => ({
  status,
  text: `Exercise ${exercise}: ${OPENINGS[status]} ${message}`.trim(),
});

export function judge(exercise, text, quiz) {
  if (!text.trim()) return verdict(exercise, "unanswered");
  const message = advice(text, quiz);
  return verdict(exercise, message ? "wrong" : "correct", message);
}
