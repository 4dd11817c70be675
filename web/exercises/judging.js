// Judge a typed answer in the words of kl.check, from the data of site/quiz.py. Each function says
// what is off, or gives "". They follow checking.py, comparing.py and formulas.py.
import { understood } from "./answer-reader.js";
import { diagnosis } from "./diagnosing.js";
import { modelDifference, short, side, within } from "./model-judging.js";
import { Unreadable, wanted } from "./quantities.js";

const OPENINGS = { correct: "correct.", wrong: "not yet right.", unanswered: "not answered yet." };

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
  const roundings = Array.from({ length: 18 }, (_, n) => Math.round(values[i] * 10 ** (n - 9)) / 10 ** (n - 9));
  const isRounded = roundings.some((value) => within(given[i], value, 1e-9 * Math.abs(value)));
  const isClose = Math.abs(given[i] - values[i]) < 0.1 * Math.abs(values[i]);
  const hint = isRounded && isClose ? " It is close: keep more decimals." : "";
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

/** The place of an entry that is off, or -1. `at` gives the entries at a point. */
function firstMiss(at, others, { names, samples }) {
  for (const [turn, [point, values, tolerances]] of samples.entries()) {
    const spare = others.map((_, place) => 0.3 + 0.37 * place + 0.11 * turn);
    const found = at(zip([...names, ...others], [...point, ...spare]));
    const i = found.findIndex((value, j) => !within(value, values[j], tolerances[j]));
    if (i >= 0) return i;
  }
  return -1;
}

function formula(given, right) {
  const { names, shape: [rows, columns] } = right;
  if (given.parsed.length !== rows * columns) {
    return `The answer has ${rows} rows and ${columns} columns.`;
  }
  const others = given.names.filter((name) => !names.includes(name));
  const i = firstMiss(given.at, others, right);
  if (i < 0) return "";
  if (others.length) {
    const known = names.length ? ` Its symbols are ${names.join(", ")}.` : "";
    return `The answer does not depend on ${others.join(", ")}.${known}`;
  }
  if (rows * columns > 1) return `Look again at row ${Math.floor(i / columns) + 1}, column ${(i % columns) + 1}.`;
  if (names.length && !given.names.length) {
    return `This is a number, but the answer is a formula. Keep ${names.join(", ")} in it.`;
  }
  const absent = names.filter((name) => !given.names.includes(name));
  if (absent.length) return `The answer also depends on ${absent.join(", ")}.`;
  const fits = (at) => firstMiss(at, [], right) < 0;
  if (fits((point) => [-given.at(point)[0]])) return "The size is right, but the sign is not.";
  const inverted = names.find((name) => fits((point) => given.at(point.set(name, 1 / point.get(name)))));
  if (inverted) return `Should ${inverted} multiply, or divide? Check your brackets: a/b*c is not a/(b*c).`;
  return "This has the right symbols, but other values. Check each term, number and bracket.";
}

function advice(text, quiz) {
  if (quiz.kind === "letter") return quiz.advice[text];
  const { kind, answer, also, mistakes } = quiz;
  const difference = { numbers, formula, function: calls, model: modelDifference }[kind];
  const attempt = understood(text, quiz);
  const isLonger = also.length && attempt.length === answer.values.length + also.length;
  const right = isLonger ? { values: [...answer.values, ...also], shape: [attempt.length] } : answer;
  const head = isLonger ? attempt.slice(0, -also.length) : attempt;
  const message = difference(attempt, right, quiz);
  if (!message) return "";
  const mistake = mistakes.find(([wrong]) => !difference(head, wrong, quiz));
  return (kind === "model" ? diagnosis(attempt, quiz, mistake) : mistake?.[1]) || message;
}

/** A status, and the sentence that kl.check prints for it. What cannot be read is no answer yet. */
export function verdict(exercise, status, message = "") {
  const opening = status === "unanswered" && message ? "could not be read." : OPENINGS[status];
  return { status, text: `Exercise ${exercise}: ${opening} ${message}`.trim() };
}

export function judge(exercise, text, quiz) {
  if (!text.trim()) return verdict(exercise, "unanswered");
  try {
    const message = advice(text, quiz);
    return verdict(exercise, message ? "wrong" : "correct", message);
  } catch (error) {
    if (error instanceof Unreadable) return verdict(exercise, "unanswered", error.message);
    throw error;
  }
}
