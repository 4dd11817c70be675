// What is counted of a model: its species, and its measured and summed quantities. The twin of
// solver/observation.py.
import { Machine } from "./machine.js";
import { SimulationError } from "./messages.js";
import { simulate } from "./simulation.js";
import { compile } from "./system.js";

/**
 * A model from `readModel`, as far as this module needs it.
 * @typedef {object} Observable
 * @property {string[]} species
 * @property {string[]} signed
 * @property {string[]} measured
 * @property {string[]} summed
 * @property {string[]} startFormulas The species whose start follows the parameters.
 * @property {Map<string, number>} params
 * @property {Map<string, number>} start
 * @property {any} built
 * @property {any} system
 */

/** @type {WeakMap<object, {totals: any, formulas: Machine}>} */
const compiled = new WeakMap();

/**
 * The system in which each summed quantity's running total is one more variable, and the machine
 * for the measured and summed formulas.
 * @param {Observable} model
 */
function partsOf({ species, signed, summed, built, system }) {
  const known = compiled.get(built);
  if (known) return known;
  const withTotals = {
    species: [...species, ...summed],
    signed: [...signed, ...summed],
    built: { ...built, rates: [...built.rates, ...built.summed] },
  };
  const parts = {
    totals: summed.length ? compile(withTotals) : system,
    formulas: new Machine([...built.measured, ...built.summed]),
  };
  compiled.set(built, parts);
  return parts;
}

/**
 * The model with new values for some parameters and starts. A start that is a formula follows the
 * parameters, unless it is given a value itself.
 * @template {Observable} M
 * @param {M} model
 * @param {Map<string, number>} values
 * @returns {M}
 */
export function varied(model, values) {
  const params = new Map(model.params);
  const start = new Map(model.start);
  for (const [name, value] of values) (start.has(name) ? start : params).set(name, value);
  const startFormulas = model.startFormulas.filter((name) => !values.has(name));
  for (const name of startFormulas) start.set(name, model.built.starts.get(name)(params));
  return { ...model, params, start, startFormulas };
}

/**
 * The values of the measured formulas, and then of the summed ones, at a point.
 * @param {Observable} model
 * @param {number[]} params
 * @param {number[]} state
 * @returns {number[]}
 */
export const observedAt = (model, params, state, t = 0) =>
  Array.from(partsOf(model).formulas.bind(params).values(t, state));

/**
 * When the total that ends at each time began: at the row before. Between rows, and after the last,
 * the period slides along, so that a curve passes through the totals at the rows.
 * @param {number[]} times
 * @param {number[]} rows
 */
function periodStarts(times, rows) {
  const ends = [...new Set([0, ...rows.filter((row) => row > 0)])].sort((a, b) => a - b);
  return times.map((time) => {
    const k = ends.findLastIndex((end) => end <= time);
    if (k < 1) return 0;
    const stretch = k + 1 < ends.length ? (ends[k] - ends[k - 1]) / (ends[k + 1] - ends[k]) : 1;
    return ends[k - 1] + (time - ends[k]) * stretch;
  });
}

/**
 * As `simulate`, but each state goes on with the measured and then the summed quantities.
 * @param {Observable} model
 * @param {number[]} times
 * @param {number[]} rows The times of the table's rows, between which a quantity is summed.
 * @returns {{states: number[][], extinctions: Map<string, number>, warnings: string[]}}
 */
export function observe(model, times, rows = times) {
  const { species, signed, measured, summed } = model;
  const params = [...model.params.values()];
  for (const name of model.startFormulas) {
    const value = Number(model.start.get(name));
    if (Number.isFinite(value) && (value >= 0 || signed.includes(name))) continue;
    const what = Number.isFinite(value) ? "negative" : "not a number";
    throw new SimulationError(`With these values, the start of ${name} is ${what}.`);
  }
  const start = [...model.start.values(), ...summed.map(() => 0)];
  if (!measured.length && !summed.length) return simulate(model.system, params, start, times);

  const since = summed.length ? periodStarts(times, rows) : [];
  const run = simulate(partsOf(model).totals, params, start, [...times, ...since]);
  const states = times.map((time, k) => {
    const state = run.states[k].slice(0, species.length);
    const readings = observedAt(model, params, state, time).slice(0, measured.length);
    const lost = measured.find((_, i) => !Number.isFinite(readings[i]));
    if (lost !== undefined) {
      throw new SimulationError(
        `${lost} has no value at t = ${Number(time.toPrecision(6))}. Look for a division by ` +
          "zero, or the log or root of a number that is not positive.",
      );
    }
    const totals = summed.map((_, j) => {
      const i = species.length + j;
      return run.states[k][i] - run.states[times.length + k][i];
    });
    return [...state, ...readings, ...totals];
  });
  return { ...run, states };
}
