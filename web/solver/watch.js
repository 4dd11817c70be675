// Watch a run for events. Each guard, mark and population has a band, which it may leave only at
// the very end of a step. A point carries their `values` and `speeds`, in that order.

// These are shares of a value's size, which is what it would be if nothing in it cancelled.
const RELATIVE_TOLERANCE = 2e-14; // a threshold must be passed by this, so that rounding cannot flip a switch
const MARK_TOLERANCE = 1e-10; // a run that settles on a mark wavers by less
const DRIFT = 100; // steps' worth of error, by which a run may stray while it slides
const NEAR = 100; // tolerances; within this of a threshold, the rates decide which side is taken
const REACH = 1.5; // a tangent that meets an edge within this many steps may foretell a crossing
const EARLIEST = 0.1; // of a step, from either end, for a guess at a turning point inside it
export const CEILING = 1e12; // a population beyond this is taken to have blown up
export const DEEP = 1e-200; // below this a population keeps no digits, as its products near underflow

export class Watch {
  constructor(system, params, regime) {
    this.system = system;
    this.regime = regime;
    this.guards = system.switches.length;
    this.parts = system.watched().length;
    this.count = this.parts + system.species.length;
    this.machine = system.machine("readings", params, 0);
    this.measurer = system.machine("watchedSizes", params, 0);
    this.readings = new Float64Array(2 * this.parts);
    this.low = new Float64Array(this.count);
    this.high = new Float64Array(this.count);
    this.sizes = new Float64Array(this.count);
    this.shares = new Float64Array(this.parts).fill(MARK_TOLERANCE); // of each size, as its tolerance
    this.measured = null; // the point to which the sizes belong
  }

  /** Fill in a point's values and speeds. */
  read({ t, state, slope, values, speeds }) {
    const { parts, readings } = this;
    this.measured = null;
    this.regime.spend(this.machine.cost);
    if (parts) this.machine.run(readings, t, state, this.regime.sides, slope);
    for (let k = 0; k < parts; k++) {
      values[k] = readings[k];
      speeds[k] = readings[parts + k];
    }
    for (let i = 0; i < state.length; i++) {
      values[parts + i] = state[i];
      speeds[parts + i] = slope[i];
    }
  }

  /**
   * Choose the sides of the switches that have left their bands, or of `all`, and set the bands.
   * `blur` is the time within which the point is known, and `tolerance` that of a step.
   */
  settle(point, all, blur, tolerance) {
    const { regime, low, high, shares, system } = this;
    const { values, speeds } = point;
    this.read(point);
    for (let j = 0; j < this.guards; j++) {
      if (!all && !this.isOutside(j, point)) continue;
      this.measure(point);
      const blurred = blur * finite(Math.abs(speeds[j]));
      regime.choose(j, point, values[j], NEAR * RELATIVE_TOLERANCE * this.sizes[j] + blurred);
      const isSliding = regime.sliding.has(j);
      const around = [values[j] - blurred, values[j] + blurred];
      const [from, to] = isSliding ? around : regime.range(j);
      low[j] = Math.min(from, values[j]);
      high[j] = Math.max(to, values[j]);
      shares[j] = isSliding ? NEAR * RELATIVE_TOLERANCE + DRIFT * tolerance : RELATIVE_TOLERANCE;
      this.read(point); // a later guard may hold this side, and jump with it
    }
    for (let k = this.guards; k < this.parts; k++) {
      low[k] = values[k] < 0 ? -Infinity : 0;
      high[k] = values[k] > 0 ? Infinity : 0;
    }
    system.canVanish.forEach((canVanish, i) => {
      low[this.parts + i] = canVanish ? -DEEP : -CEILING;
      high[this.parts + i] = CEILING;
    });
  }

  /** Find the sizes at a point. They may be far from those at the start of its step. */
  measure(point) {
    if (this.measured === point) return;
    this.measured = point;
    this.regime.spend(this.measurer.cost);
    this.measurer.run(this.sizes, point.t, point.state, this.regime.sides);
    for (let k = 0; k < this.parts; k++) this.sizes[k] = finite(this.sizes[k]);
  }

  /** How far value k may pass its band at a point. */
  tolerance(k, point) {
    if (k >= this.parts) return 0;
    this.measure(point);
    return this.shares[k] * this.sizes[k];
  }

  /** The upper or lower limit of value k at a point, tolerance included. */
  edge(k, point, isUpper = point.values[k] > this.high[k]) {
    return isUpper ? this.high[k] + this.tolerance(k, point) : this.low[k] - this.tolerance(k, point);
  }

  isOutside(k, point) {
    const value = point.values[k];
    if (value > this.high[k]) return value > this.edge(k, point);
    return value < this.low[k] && value < this.edge(k, point);
  }

  /** The value that left its band longest ago, or -1 if none is outside. */
  strayed(point) {
    let found = -1;
    let longest = -1;
    for (let k = 0; k < this.count; k++) {
      if (!this.isOutside(k, point)) continue;
      const since = Math.abs((point.values[k] - this.edge(k, point)) / point.speeds[k]) || 0;
      if (since > longest) [found, longest] = [k, since];
    }
    return found;
  }

  /** The share of a step at which a value may have left its band and come back, or else 1. */
  dip(from, to, h) {
    let share = 1;
    for (let k = 0; k < this.count; k++) {
      const first = from.speeds[k];
      const last = to.speeds[k];
      if (!(first > 0 ? last < 0 : first < 0 && last > 0) || this.regime.sliding.has(k)) continue;
      const edge = this.edge(k, to, first > 0);
      if (!reaches(from, k, edge, h) && !reaches(to, k, edge, h)) continue;
      const turn = first / (first - last) || EARLIEST;
      share = Math.min(share, Math.max(turn, EARLIEST), 1 - EARLIEST);
    }
    return share;
  }
}

const reaches = ({ values, speeds }, k, edge, h) =>
  Math.abs(values[k] - edge) < REACH * h * Math.abs(speeds[k]);

const finite = (value) => (Number.isFinite(value) ? value : 0);
