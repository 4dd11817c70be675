// Tell a centre from a very slow spiral, which has the same eigenvalues, by a trial run.
// The twin of analysis/centres.py, which gives the reason for each constant.
import { SimulationError } from "../solver/messages.js";
import { simulate } from "../solver/simulation.js";

const NUDGES = [0.05, 0.01, 0.002];
const [FADED, MOST_TURNS, TURNS, SAMPLES] = [20, 200, 3, 400];
const [CLOSED, ERROR] = [1e-6, 1e-10];

/** @param {number[]} curve */
const rangeOf = (curve) => Math.max(...curve) - Math.min(...curve);

/**
 * The kind of an equilibrium whose two leading eigenvalues are purely imaginary.
 * @param {{system: any, params: number[], start: number[], sides: (state: number[]) => number[]}} model
 * @param {number[]} state
 * @param {{re: number, im: number}[]} eigenvalues
 */
export function kindOfSwing(model, state, eigenvalues) {
  const { system, params, start } = model;
  const period = (2 * Math.PI) / Math.abs(eigenvalues[0].im);
  const fading = state.length > 2 ? -eigenvalues[2].re * period : Infinity; // in one turn
  if (!(fading * MOST_TURNS > FADED)) return "undecided";
  const times = Array.from({ length: TURNS * SAMPLES }, (_, k) => period * (FADED / fading + k / SAMPLES));
  const sizes = state.map((x, i) => (system.signed[i] ? Math.min(Math.abs(x || start[i] || 1), 1) : x));
  /** @type {number[][]} */
  let states = [];
  for (const nudge of NUDGES) {
    try {
      ({ states } = simulate(system, params, state.map((x, i) => x + nudge * sizes[i]), times));
    } catch (error) {
      if (!(error instanceof SimulationError)) throw error;
      states = [];
    }
    if (new Set(states.map((each) => model.sides(each).join())).size === 1) break;
  }
  if (!states.length) return "undecided";
  const curves = state.map((_, i) => states.map((each) => each[i]));
  const widths = curves.map((curve, i) => rangeOf(curve) / (sizes[i] || Infinity));
  return verdict(curves[widths.indexOf(Math.max(...widths))]);
}

/** @param {number[]} curve */
function verdict(curve) {
  const peaks = curve.flatMap((top, k) => {
    const [up, down] = [top - curve[k - 1], curve[k + 1] - top];
    return up > 0 && down <= 0 ? [top + (up + down) ** 2 / (8 * (up - down))] : [];
  });
  if (peaks.length < 2) return "undecided";
  const growth = peaks[peaks.length - 1] - peaks[0];
  if (Math.abs(growth) <= CLOSED * rangeOf(curve) + ERROR * Math.abs(peaks[0])) return "centre";
  return growth > 0 ? "unstable spiral" : "stable spiral";
}
