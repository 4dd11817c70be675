// Watch a run for events. Each guard, mark and population has a band, which it may leave only at
// the very end of a step. A point carries their `values` and `speeds`, in that order. The last
// value is 1 where a slide's switches no longer flip as they did, and otherwise 0.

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
    this.count = this.parts + system.species.length + 1;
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
  read(point) {
    const { t, state, slope, values, speeds } = point;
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
    values[this.count - 1] = this.regime.sliding.size && this.regime.isOutdated(point) ? 1 : 0;
  }

  /**
   * Choose the sides of the switches that are `due` or have left their bands, and set the bands.
   * `blur` is the time within which the point is known, and `tolerance` that of a step.
   */
  settle(point, isEvent, due, blur, tolerance) {
    const { regime, low, high, shares, system } = this;
    const { values, speeds } = point;
    this.read(point);
    const isMoving = system.switches.map(({ inner }, j) => isEvent && [j, ...inner].some((k) => speeds[k] !== 0));
    const waiting = new Set(due);
    system.switches.forEach(({ inner }, j) => {
      const isTangled = regime.sliding.has(j) && system.related[j].length > 1;
      // Half the tolerance, so that rounding cannot part two switches with one threshold.
      const beyond = Math.max(low[j] - values[j], values[j] - high[j]);
      if (beyond > 0 && beyond > this.tolerance(j, point) / 2) for (const k of [j, ...inner]) waiting.add(k);
      else if (isTangled) waiting.add(j);
    });
    while (waiting.size) {
      const j = Math.min(...waiting); // inner switches come first
      waiting.delete(j);
      if (regime.isCarried(j)) continue;
      system.switches.forEach(({ inner }, k) => inner.has(j) && waiting.add(k));
      for (const k of regime.sliding.get(j)?.keys() ?? []) waiting.add(k);
      this.measure(point);
      const blurred = blur * finite(Math.abs(speeds[j]));
      const drift = regime.sliding.has(j) ? high[j] - low[j] : 0;
      const near = NEAR * (RELATIVE_TOLERANCE * this.sizes[j] + drift) + blurred;
      const settled = regime.choose(j, point, values[j], near, isMoving[j]);
      this.read(point); // a later guard may hold this side, and jump with it
      for (const k of settled) {
        const isSliding = regime.sliding.has(k);
        const free = isSliding ? [values[k] - blurred, values[k] + blurred] : regime.range(k);
        const [from, to] = regime.isCarried(k) ? [-Infinity, Infinity] : free;
        low[k] = Math.min(from, values[k]);
        high[k] = Math.max(to, values[k]);
        shares[k] = isSliding ? NEAR * RELATIVE_TOLERANCE + DRIFT * tolerance : RELATIVE_TOLERANCE;
        waiting.delete(k);
      }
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
