// Search for the values that make a misfit small. The twin of calibration/searching.py.
import { SimulationError } from "../solver/messages.js";
import { ratesAt } from "../solver/system.js";
import { descend, within } from "./least-squares.js";
import { misfitOf, predict, unlessItFails } from "./misfit.js";
import { originOf } from "./scoring.js";
import { quietly } from "./slices.js";

/** @import { Descent, Step } from "./least-squares.js" */
/** @import { Misfit } from "./misfit.js" */

export const POOR = 0.5; // a fit that leaves this share of the counts' variance has missed most of the pattern
const DOUBTFUL = 0.25; // one that leaves this share may be in the wrong valley
const MORE_TRIES = 9; // scattered first guesses that a poor fit adds by itself
const TRIAL = { tolerance: 1e-3, steps: 20 }; // for each of those, until it beats the best so far
const AGREEING = 5; // this many searches that all end in one place show that there is one valley
const SAME_PLACE = 0.05; // as a share of each value
const POWERS = [-4, -3, -2, -1, 1, 2]; // of ten, by which a hopeless guess is moved
const READINGS = 8; // of the rates, between two censuses

/**
 * Values whose rates, read along the counts themselves, add up to each counted change.
 * It needs times at which every species was counted.
 * @param {Misfit} misfit
 */
function* matchChanges({ model, spec, counts, free, guess, limits, modelAt }) {
  /** @type {Map<number, number[]>} */
  const byYear = new Map(counts.map(({ year }) => [year, model.species.map(() => NaN)]));
  for (const { year, species, count } of counts) {
    if (species < model.species.length) byYear.get(year)?.splice(species, 1, count);
  }
  const rows = [...byYear].filter(([, state]) => !state.includes(NaN)).sort(([a], [b]) => a - b);
  if (rows.length < 3) return null;
  const origin = originOf(model, spec);
  const sizes = model.species.map((_, i) => rows.reduce((sum, [, state]) => sum + Math.abs(state[i]), 0) || 1);

  /** @param {number[]} values */
  function errors(values) {
    const params = [...modelAt(values).params.values()];
    const gaps = rows.slice(1).flatMap(([to, last], k) => {
      const [from, first] = rows[k];
      const left = last.map((count, i) => count - first[i]);
      for (let share = 0.5 / READINGS; share < 1; share += 1 / READINGS) {
        const state = first.map((count, i) => count + share * (last[i] - count));
        const rates = ratesAt(model.system, params, state, from + share * (to - from) - origin);
        for (const i of left.keys()) left[i] -= (rates[i] * (to - from)) / READINGS;
      }
      return left.map((gap, i) => gap / sizes[i]);
    });
    return gaps.every(Number.isFinite) ? gaps : null;
  }

  const { values } = yield* quietly(descend((each) => unlessItFails(() => errors(each)), guess, limits));
  return values.map((value, j) => rows[0][1][model.species.indexOf(free[j])] ?? value);
}

/**
 * Values from fitting the first few counts, and then twice as many, and so on.
 * @param {Misfit} misfit
 */
function* growWindow({ model, spec, options, counts, guess, limits }) {
  const years = [...new Set(counts.map(({ year }) => year))].sort((a, b) => a - b);
  const counted = new Set(counts.map(({ species }) => species)).size;
  let values = null;
  for (let rows = Math.max(3, Math.floor(guess.length / counted) + 2); rows < years.length; rows *= 2) {
    const early = unlessItFails(() => misfitOf(model, spec, options, counts.filter(({ year }) => year < years[rows])));
    /** @type {Descent | null} */
    const end = early && (yield* quietly(descend(early.errors, values ?? guess, limits, { tolerance: 1e-2 })));
    values = end?.values ?? values;
  }
  return values;
}

/**
 * The first guess with one value after another moved by powers of ten, wherever that fits better.
 * A rate per encounter, typed as 0.1 for a population of thousands, is out by so much.
 * @param {Misfit} misfit
 */
function* rescale({ guess, limits, cost }) {
  let best = { values: guess, cost: cost(guess) };
  for (let turn = 0; turn < 2 * guess.length; turn++) {
    const j = turn % guess.length;
    const { values: from } = best;
    for (const power of POWERS) {
      const values = from.with(j, within(from[j] * 10 ** power, limits[j]));
      const trial = { values, cost: cost(values) };
      if (trial.cost < best.cost) best = trial;
      yield;
    }
  }
  return best.values === guess ? null : best.values;
}

/**
 * First guesses anywhere between two limits, or else within a factor of 3. They are the same each time.
 * @param {Misfit} misfit
 */
function scatteredGuesses({ guess, limits }) {
  let seed = 12345;
  const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647; // Park and Miller's generator
  return Array.from({ length: MORE_TRIES }, () =>
    guess.map((value, j) => {
      const { low, high } = limits[j];
      if (Number.isFinite(high - low)) return low + random() * (high - low);
      return within(value ? value * 3 ** (2 * random() - 1) : 0.2 * random() - 0.1, limits[j]);
    }),
  );
}

/**
 * The best place that a search finds, and how many `searches` it took. A doubtful fit gets more
 * than one. It yields each Step that is the best so far.
 * @param {Misfit} misfit
 * @returns {Generator<Step | undefined, Descent & {searches: number}>}
 */
export function* search(misfit) {
  const { errors, guess, limits, variation } = misfit;
  let best = yield* descend(errors, guess, limits);
  const ends = [best];
  const leaves = (/** @type {number} */ share) => best.cost === Infinity || (variation > 0 && best.cost > share * variation);
  const isNear = (/** @type {Descent} */ { values }) =>
    values.every((value, j) => Math.abs(value - best.values[j]) <= SAME_PLACE * Math.abs(value));

  // A model whose cycles are out of step with the counts cannot slide into step, since it must get
  // worse first. Neither of the first two guesses looks far enough ahead to fall out of step.
  for (const betterGuess of [matchChanges, growWindow, rescale]) {
    const start = leaves(DOUBTFUL) ? yield* betterGuess(misfit) : null;
    if (!start) continue;
    const end = yield* quietly(descend(errors, start, limits));
    ends.push(end);
    if (end.cost < best.cost) yield (best = end);
  }
  if (best.cost === Infinity) refuse(misfit);
  for (const start of scatteredGuesses(misfit)) {
    if (!leaves(POOR) || (ends.length >= AGREEING && ends.every(isNear))) break;
    // Such a guess may creep along a useless valley, so it must soon show some promise.
    const trial = yield* quietly(descend(errors, start, limits, TRIAL));
    ends.push(trial);
    if (trial.cost < best.cost) best = yield* descend(errors, trial.values, limits);
  }
  return { ...best, searches: ends.length };
}

/** @param {Misfit} misfit */
function refuse({ modelAt, guess, spec, counts }) {
  try {
    predict(modelAt(guess), spec, counts);
  } catch (error) {
    if (!(error instanceof SimulationError)) throw error;
    throw new SimulationError(`The fit needs a first guess that runs. ${error.message}`);
  }
  throw new SimulationError("The fit needs a first guess that is closer to the counts.");
}
