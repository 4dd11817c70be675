// Judge each step's error, and choose the length and the method of the next. An error is judged
// against its population's own size, so that no number here is in units of population or of time.
import { DEEP } from "./watch.js";

const STIFF_TOLERANCE = 1e-8; // the implicit method is of too low an order for a tighter one
export const NOISE = 10 * Number.EPSILON; // of a rate's size: no step can be more exact than its rates
const AUDIBLE = 0.01; // of the error allowed: less noise than this need not be followed
// This far below its peak, a population is followed less exactly. Its fall may be very long.
const [TROUGH, TROUGH_TOLERANCE] = [1e-12, 1e-9];
const FIRST_STEP = 1e-6; // of the run's length; any longer step is an ordinary one
// Beside zero, a relative error may never shrink, as with t^7 or sqrt(t). A step this short may
// leave zero unchecked, and may approach it with an error of NOISE times the population's peak.
const BRIEF = 1e-10;
// A population that moves by this share of its peak in a step this short, as a share of the time
// so far, is at a pole such as 1/(2 - t). Rounding could otherwise carry the run across.
const [LEAP, INSTANT] = [1e-6, 1e-12];
const [SAFETY, MOST_SHRINKING, MOST_GROWTH] = [0.9, 0.2, 5]; // from one step to the next
const [EXPLICIT_ORDER, IMPLICIT_ORDER] = [5, 3]; // an error grows as this power of the step
// The implicit method is dear. It takes over once this many steps, each shorter than a share
// of the run, have been held back by stiffness, and gives way after as many that were not.
const [PATIENCE, TINY_STEP, STIFFNESS] = [100, 1 / 20000, 0.2];

export class StepControl {
  constructor(regime, { end, highest }, tolerance) {
    this.regime = regime;
    this.end = end;
    this.highest = highest;
    this.explicitTolerance = tolerance;
    this.h = FIRST_STEP * end; // the step to try next
    this.isStiff = false;
    this.strain = 0; // how many recent steps were held back by stiffness
    this.wasNoisy = false;
    this.established = highest.slice(); // each peak as it was after the last ordinary step
    this.sizes = regime.system.machine("rateSizes", regime.params);
    this.noises = new Float64Array(highest.length);
  }

  get tolerance() {
    return this.isStiff ? STIFF_TOLERANCE : this.explicitTolerance;
  }

  /** A step's error, as a multiple of what is allowed. */
  miss(from, to, h) {
    const { highest, tolerance, wasNoisy } = this;
    const isBrief = h <= BRIEF * this.end;
    let worst = 0;
    let noise = null; // dear to work out, so only when it might matter
    this.wasNoisy = false;
    for (let i = 0; i < highest.length; i++) {
      const size = Math.max(Math.abs(from.state[i]), Math.abs(to.state[i]));
      const error = Math.abs(to.error[i]);
      if (!Number.isFinite(size + error)) return Infinity;
      const isLow = size < TROUGH * highest[i];
      let allowed = size * (isLow ? Math.max(tolerance, TROUGH_TOLERANCE) : tolerance);
      allowed += DEEP * TROUGH_TOLERANCE;
      if (wasNoisy || isBrief || error > allowed) {
        if (isBrief && from.state[i] === 0) continue;
        noise ??= this.noise(to);
        if (h * noise[i] > AUDIBLE * allowed) this.wasNoisy = true;
        allowed += h * noise[i];
        if (isBrief && h * Math.abs(from.slope[i]) > BRIEF * size) allowed += NOISE * highest[i];
      }
      worst = Math.max(worst, error / allowed);
    }
    return worst;
  }

  /** How far rounding may move each rate, at a point. */
  noise({ t, state }) {
    this.regime.spend(this.sizes.cost);
    const sizes = this.sizes.run(this.noises, t, state, this.regime.sides);
    for (let i = 0; i < sizes.length; i++) sizes[i] = sizes[i] < Infinity ? NOISE * sizes[i] : 0;
    return sizes;
  }

  /** Choose the next step. One that was cut short for a landmark, and passed, shortens none. */
  adapt(h, miss) {
    const order = this.isStiff ? IMPLICIT_ORDER : EXPLICIT_ORDER;
    const ideal = SAFETY * Math.exp(-Math.log(miss) / order); // quicker than **
    const next = h * Math.min(MOST_GROWTH, Math.max(MOST_SHRINKING, ideal));
    if (miss > 1 || h === this.h || next > this.h) this.h = next;
  }

  /** Take note of a step that was accepted. */
  noteStep(h, stiffness) {
    if (h > FIRST_STEP * this.end) this.established.set(this.highest);
    const isHeld = stiffness > STIFFNESS && (this.isStiff || h < TINY_STEP * this.end);
    this.strain = Math.min(PATIENCE, Math.max(0, this.strain + (isHeld ? 1 : -1)));
    if (this.strain === PATIENCE || this.strain === 0) this.isStiff = this.strain > 0;
  }

  isAtPole({ t, slope }) {
    if (this.h >= INSTANT * t) return false;
    return this.established.some((peak, i) => peak && this.h * Math.abs(slope[i]) > LEAP * peak);
  }
}
