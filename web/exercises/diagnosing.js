// Find out what is wrong with a model, just as exercises/diagnosing.py does.
import { readModel } from "../explorer/draft.js";
import { ratesAt } from "../solver/system.js";
import { formulasOf, modelDifference, otherNames, ownName, short, side, subject, within, wrongStart } from "./model-judging.js";

/**
 * @typedef {import("./model-judging.js").Model} Model
 * @typedef {import("./model-judging.js").Answer} Answer
 * @typedef {{ terms: string, uses: string[][][], points: number[][], likely: number[], origin: string }} Probe
 * @typedef {{ answer: Answer, probe: Probe }} Quiz
 * @typedef {{ terms: number[], right: number, allowed: number }} Target One right formula, at one point.
 */

const ROUNDS = 4; // values that may be wrong at once, besides those that have the key's own names

/** @param {number[]} values */
const sum = (values) => values.reduce((total, value) => total + value, 0);
/** @type {(a: number[], b: number[]) => number} */
const dot = (a, b) => sum(a.map((value, i) => value * b[i]));
/** @type {(given: number, right: number, least?: number) => boolean} */
const isClose = (given, right, least = 1e-8) => given === right || within(given, right, least + 1e-5 * Math.abs(right));

/**
 * A function that gives each of the answer's formulas at a point.
 * @param {Quiz} quiz
 * @returns {(point: number[]) => Target[]}
 */
function targetsOf({ answer, probe }) {
  const { system, species } = readModel(probe.terms);
  return (point) => {
    const state = Array.from(species, (_, i) => point[i] ?? 0);
    const values = [...ratesAt(system, [], state, point[point.length - 1])].slice(point.length - 1);
    return probe.uses.map(({ length }) => {
      const terms = values.splice(0, length);
      return { terms, right: sum(terms), allowed: 1e-7 + answer.rounding * sum(terms.map(Math.abs)) };
    });
  };
}

/**
 * The best value of one parameter, by the Gauss-Newton method on its logarithm.
 * @param {(value: number) => number[]} errors
 * @param {number} value
 */
function newton(errors, value) {
  for (let i = 0; i < 25; i++) {
    const here = errors(value);
    const slopes = errors(value * (1 + 1e-6)).map((error, j) => (error - here[j]) / 1e-6);
    const step = -dot(slopes, here) / dot(slopes, slopes);
    if (!(Math.abs(step) > 1e-9)) break;
    value *= Math.exp(Math.max(-2, Math.min(2, step)));
  }
  return value;
}

/**
 * New values, of the same signs, that make the attempt right. Empty if none are found.
 * @param {Model} attempt
 * @param {Model} answer
 * @param {Quiz} quiz
 * @returns {[string, number][]}
 */
function wrongValues(attempt, answer, quiz) {
  const { points, likely } = quiz.probe;
  const formulas = formulasOf(attempt, answer);
  const targets = points.map(targetsOf(quiz));
  const errors = (/** @type {number[]} */ values) =>
    points.flatMap((point, i) => formulas(values, point).map((x, j) => (x - targets[i][j].right) / targets[i][j].allowed));
  // Zero if every error is within what is allowed.
  const cost = (/** @type {number[]} */ values) =>
    sum(errors(values).map((error) => Math.log(Math.abs(error) < 1e12 ? Math.max(1, Math.abs(error)) : 1e12)));

  const names = [...attempt.params.keys()];
  const typed = [...attempt.params.values()];
  const keyed = names.map((name) => answer.params.get(name));
  const suspects = [...names.keys()].filter((i) => keyed[i] !== typed[i]);
  let values = typed.map((value, i) => (keyed[i] && keyed[i] * value >= 0 ? keyed[i] : value));
  let least = cost(values);
  for (let round = 0; least && round < Math.min(suspects.length, ROUNDS); round++) {
    const base = values;
    for (const i of suspects) {
      const solved = newton((value) => errors(base.with(i, value)), base[i] || 1);
      for (const guess of [solved, ...likely.map((size) => (base[i] < 0 ? -size : size))]) {
        const trial = least && cost(base.with(i, guess));
        if (trial < least) [values, least] = [base.with(i, guess), trial];
      }
    }
  }
  const places = suspects.filter((i) => !isClose(values[i], typed[i], 0));
  // A value that could as well be doubled has only made a needless term vanish.
  if (!places.length || least || !places.every((i) => cost(values.with(i, 2 * values[i])))) return [];
  /** @type {[string, number][]} */
  const wrong = places.map((i) => [names[i], values[i]]);
  const start = new Map(attempt.start);
  for (const [name, value] of answer.start) start.set(ownName(name, attempt, answer), value);
  const mended = { ...attempt, params: new Map([...attempt.params, ...wrong]), start };
  return modelDifference(mended, quiz.answer) ? [] : wrong;
}

/**
 * Advice if the attempt's rates change at about t = 2000, and then settle.
 * @type {(attempt: Model, answer: Model, quiz: Quiz) => string}
 */
function calendarAdvice(attempt, answer, { probe, answer: { span } }) {
  const formulas = formulasOf(attempt, answer);
  const params = [...attempt.params.values()];
  const [before, during, after, later] = [-1000, 0, 1000, 2000].map((shift) =>
    probe.points.flatMap((point, i) => formulas(params, point.with(-1, 1900.382 + 1.333 * i + shift))),
  );
  const isSteady = during.every((value, i) => Number.isNaN(value) || (isClose(before[i], value) && isClose(after[i], value)));
  if (isSteady || !after.every((value, i) => isClose(value, later[i])) || span > 1000) return "";
  return `Time t counts from ${probe.origin}. Turn each date into the years since then.`;
}

/**
 * The multiples of the columns that come nearest to the target, by Gram and Schmidt's method.
 * @param {number[][]} columns
 * @param {number[]} target
 * @returns {number[]}
 */
function leastSquares([first, ...rest], target) {
  if (!first) return [];
  const share = (/** @type {number[]} */ column) => dot(first, column) / dot(first, first) || 0;
  const [remainder, ...others] = [target, ...rest].map((column) => {
    const along = share(column);
    return column.map((value, i) => value - along * first[i]);
  });
  const shares = leastSquares(others, remainder);
  return [share(target) - dot(shares, rest.map(share)), ...shares];
}

/** @param {string[]} variables */
function kindOf(variables) {
  const names = variables.map((name) => (name === "t" ? "time" : name));
  if (names.length < 2) return names.length ? `term that depends on ${names[0]} alone` : "constant term";
  return `term that depends on ${names.slice(0, -1).join(", ")} and ${names.at(-1)}`;
}

/**
 * What to say of a term that is `factor` times the right one.
 * @type {(kind: string, factor: number, size: number) => string}
 */
function fault(kind, factor, size) {
  if (Math.abs(factor) * size <= 1) return `is missing a ${kind}.`;
  if (factor < 0) return `has the wrong sign on a ${kind}.`;
  return `has too ${factor < 1 ? "little" : "much"} of a ${kind}. Check its numbers, and look for an extra one.`;
}

/** @type {(attempt: Model, answer: Model, quiz: Quiz) => string} */
function termAdvice(attempt, answer, quiz) {
  const { points, uses } = quiz.probe;
  const formulas = formulasOf(attempt, answer);
  const targetsAt = targetsOf(quiz);
  /** @param {number[]} point */
  function gapsAt(point) {
    const given = formulas([...attempt.params.values()], point);
    return targetsAt(point).map((target, i) => ({ ...target, gap: given[i] - target.right }));
  }
  const all = points.map(gapsAt);
  const row = uses.findIndex((_, i) => all.some((each) => Math.abs(each[i].gap) > each[i].allowed));
  if (row < 0 || !all.flat().every(({ gap }) => Number.isFinite(gap))) return "";
  const opening = subject(answer.columns[row], answer);
  const gaps = all.map((each) => each[row]);

  // Is the gap made of the right formula's own terms?
  const columns = uses[row].map((_, j) => gaps.map(({ terms, allowed }) => terms[j] / allowed));
  const shares = leastSquares(columns, gaps.map(({ gap, allowed }) => gap / allowed));
  const sizes = columns.map((column) => Math.max(...column.map(Math.abs)));
  const j = shares.findIndex((share, k) => Math.abs(share) * sizes[k] > 1);
  if (j >= 0 && gaps.every(({ terms, gap, allowed }) => within(dot(shares, terms), gap, allowed))) {
    return `${opening} ${fault(kindOf(uses[row][j]), 1 + shares[j], sizes[j])}`;
  }

  // If not, see what it depends on. Doubling a population doubles a product, or leaves it alone.
  const used = [];
  let isProduct = true;
  for (const [place, variable] of [...answer.species, "t"].entries()) {
    const moved = points.map((point, i) => {
      const value = variable === "t" ? points[(i + points.length / 2) % points.length][place] : 2 * point[place];
      return gapsAt(point.with(place, value))[row];
    });
    const fits = [1, 2, 4, 8].map((scale) =>
      moved.every(({ gap, allowed }, i) => within(gap, scale * gaps[i].gap, allowed + scale * gaps[i].allowed)),
    );
    if (!fits[0]) used.push(variable);
    isProduct &&= fits.includes(true) || (variable === "t" && !uses[row].flat().includes("t"));
  }
  if (isProduct) return `${opening} has an extra ${kindOf(used)}.`;
  return `${opening} has a ${kindOf(used)}, which is extra or has the wrong form.`;
}

/**
 * Advice, or "" if there is none. `mistake` is the key's one that behaves as this does.
 * @param {Model} attempt
 * @param {Quiz} quiz
 * @param {[Answer, string] | undefined} mistake
 */
export function diagnosis(attempt, quiz, mistake) {
  const answer = readModel(quiz.answer.text);
  if (otherNames(attempt, answer)) return mistake?.[1] ?? "";
  /** @type {(given: number, right: number) => string} */
  const remark = (given, right) => {
    const isInAnimals = Math.abs(given / 1000 - right) < quiz.answer.rounding * Math.abs(right);
    const unit = isInAnimals && answer.units.population === "thousands" ? " The model counts in thousands." : "";
    return `${short(given)} is too ${side(given, right)}.${unit}`;
  };
  const wrong = wrongValues(attempt, answer, quiz);
  const advice = wrong.map(([name, value]) => `Look at the value of ${name}: ${remark(Number(attempt.params.get(name)), value)}`);
  const calendar = calendarAdvice(attempt, answer, quiz);
  if (mistake && !calendar && wrong.every(([name]) => readModel(mistake[0].text).params.has(name))) return mistake[1];
  if (advice.length) return ["The form is right.", ...advice, calendar].join(" ").trim();
  if (calendar) return calendar;
  const start = wrongStart(attempt, answer);
  if (start) return `Look at the start of ${start.name}: ${remark(start.given, start.right)}`;
  return termAdvice(attempt, answer, quiz);
}
