// Run a model forward in time, as exactly as it needs. The twin of solver/simulation.py.
import { SimulationError, message } from "./messages.js";
import { Run } from "./run.js";

const [LOOSE, CHECKING, TIGHT] = [2e-9, 1e-11, 1e-12]; // relative errors allowed in one step
const USUAL_LANDMARKS = 100; // errors add up, so with more than these LOOSE is made smaller
// A loose run is trusted unless a population passes HIGH, where its error may be a whole animal,
// or ranges over a factor of WIDE, so that the timing of its rebound matters.
const [HIGH, WIDE] = [40, 10];
const FEW_STEPS = 1500; // a tight run of fewer is too short for chaos to magnify its errors
const APART = 0.01; // of a population's peak, between two runs that tell different stories

/**
 * Solve from t = 0. Gives `states`, a row for each of `times`; `extinctions`, a Map from each
 * species that reached zero to the first time it did; and `warnings`. Throws a SimulationError.
 */
export function simulate(system, params, start, times) {
  const run = (tolerance) => new Run(system, params, start, times, tolerance);
  const marks = run(TIGHT).landmarks();
  const count = marks.jumps.length + marks.peaks.length;
  const solve = (tolerance) => run(tolerance).solve(marks);
  const rough = () => solve(Math.max(TIGHT, LOOSE * Math.min(1, USUAL_LANDMARKS / count)));
  // Every pulse costs many steps, so seasonal models start with the looser tolerance.
  const first = count ? rough() : null;
  const best = first && !isExtreme(first) ? first : solve(TIGHT);
  if (best !== first && best.steps > FEW_STEPS) {
    const parting = (other) => partingTime(best, other, times);
    const time =
      parting(first ?? attempt(rough)) < Infinity && parting(attempt(() => solve(CHECKING)));
    if (time !== false && time < Infinity) best.warn("chaos", message("chaos", { t: time }));
  }
  const { states, extinctions, warnings } = best;
  return { states, extinctions, warnings: [...warnings.values()] };
}

const isExtreme = ({ lowest, highest }) =>
  lowest.some((low, i) => highest[i] > (low ? Math.min(HIGH, WIDE * low) : HIGH));

/** A run that is only a check, or null if it fails. */
function attempt(solve) {
  try {
    return solve();
  } catch (error) {
    if (error instanceof SimulationError) return null;
    throw error;
  }
}

/** The first of the times at which two runs differ plainly, or Infinity. */
function partingTime(best, other, times) {
  // A species that is all rounding error has no digits to disagree in.
  const allowed = best.highest.map((peak, i) => APART * peak + best.noise[i] / APART);
  const differs = (k) => best.states[k].some((y, i) => Math.abs(y - other.states[k][i]) > allowed[i]);
  return times.reduce((first, t, k) => (other && t < first && differs(k) ? t : first), Infinity);
}
