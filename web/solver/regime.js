// Which side of each switch a run is on, and the rates that hold there. The twin of
// solver/regime.py. A switch that pushes a run back to its threshold from both sides makes it slide
// along there, with the blend of the two sides' rates that keeps it on (Filippov's rule).
import { approach, nearest, sideOf, sidesAround } from "./thresholds.js";

export const FAINT = 1e-100; // a smaller rate does not revive an empty population
const CALL_COST = 0.5; // units of work in a stepper's use of the rates, beyond working them out
const FLIP_COST = 10; // and in finding a switch's sides around a threshold
const [BELOW, ON, ABOVE] = [0, 1, 2];

/** The sides, with those that flip at a threshold as they are below it, on it or above it. */
const flipped = (sides, flips, way) => sides.map((side, k) => flips.get(k)?.[way] ?? side);

const differing = (around) => new Map([...around].filter(([, sides]) => Math.max(...sides) > Math.min(...sides)));

export class Regime {
  constructor(system, params, state, spend) {
    this.system = system;
    this.params = params;
    this.spend = spend;
    this.machine = system.machine("sidedRates", params);
    this.cost = CALL_COST + this.machine.cost;
    const guards = system.machine("guards", params, 0).values(0, state);
    this.sides = guards.map((value, j) => sideOf(system.switches[j], value));
    this.sliding = new Map(); // from a switch to those that flip with it, and the sides of each
    this.empty = [];
    this.pulls = new Float64Array(state.length); // the latest rates of the empty populations
    this.findEmpty(state);
  }

  /** Note which populations are empty, and give whether that has changed. */
  findEmpty(state) {
    const before = this.empty.join();
    this.empty = [...state.keys()].filter((i) => state[i] <= 0 && !this.system.signed[i]);
    return this.empty.join() !== before;
  }

  /** The rates f(out, t, state), until the next event. */
  rates() {
    return this.blend(this.sides, [...this.sliding]);
  }

  /**
   * Choose switch j's side from its guard's value. Within `near` of its threshold, the rates decide.
   * A run that comes to rest there is put exactly on it. Gives the switches that are now settled.
   */
  choose(j, point, value, near, hasArrived) {
    const { system, params } = this;
    const { t, state } = point;
    const gap = Math.abs(value - nearest(system.switches[j], value));
    const wasSliding = this.sliding.delete(j);
    this.sides[j] = sideOf(system.switches[j], value);
    if (!(gap <= near)) return [j];
    const around = this.around(j, point);
    const flips = differing(around);
    const speed = this.speed(j, this.sides);
    const [up, on, down] = [BELOW, ON, ABOVE].map((way) => {
      const rates = this.blend(flipped(this.sides, flips, way), [...this.sliding]);
      return speed(t, state, rates(new Float64Array(state.length), t, state));
    });
    const passes = Math.sign(up) * Math.sign(down) > 0;
    if (on === 0 && (hasArrived || wasSliding ? !passes : gap === 0)) {
      const { gap: offset, moved } = approach(system, params, j, point, this.sides);
      state.set(moved(-offset).map((y, i) => (system.signed[i] ? y : Math.max(y, 0))));
      this.sides = flipped(this.sides, flips, ON);
      return [...flips.keys()];
    }
    if (up > 0 && down < 0) {
      this.sliding.set(j, flips);
      this.sides = flipped(this.sides, flips, ABOVE);
      return [...flips.keys()];
    }
    if (!passes) return [j];
    const passed = new Map([...around].filter(([k]) => k === j || system.switches[k].inner.has(j)));
    this.sides = flipped(this.sides, passed, up > 0 ? ABOVE : BELOW);
    return [...passed.keys()];
  }

  /** Switch j and the others that might flip at its threshold, each with its sides around there. */
  around(j, point) {
    const related = this.system.related[j].filter((k) => k === j || !this.sliding.has(k));
    this.spend(FLIP_COST * related.length);
    const around = sidesAround(this.system, this.params, j, point, this.sides);
    return new Map(related.map((k) => [k, around.map((sides) => sides[k])]));
  }

  /** Whether switch k flips with another, along which the run slides. */
  isCarried(k) {
    return [...this.sliding].some(([j, flips]) => j !== k && flips.has(k));
  }

  /** Whether the switches that flip along a slide have changed, at a point of it. */
  isOutdated(point) {
    for (const [j, flips] of this.sliding) {
      if (this.system.related[j].length === 1) continue;
      const listed = (some) => [...some].filter(([k]) => !this.sliding.has(k)).join();
      if (listed(differing(this.around(j, point))) !== listed(flips)) return true;
    }
    return false;
  }

  /** The values between which guard j must stay, if the run is not sliding on it. */
  range(j) {
    const side = this.sides[j];
    if (this.system.switches[j].isStairs) return [side, side + 1];
    return [side < 0 ? -Infinity : 0, side > 0 ? Infinity : 0];
  }

  blend(sides, sliding) {
    if (!sliding.length) return this.plain(sides);
    this.spend(sides.length); // each further threshold doubles the work
    const [[j, flips], ...others] = sliding.sort(([a], [b]) => b - a); // outer switches first
    const [below, above] = [BELOW, ABOVE].map((way) => this.blend(flipped(sides, flips, way), others));
    const [speed, high] = [this.speed(j, sides), new Float64Array(this.pulls.length)];
    return (out, t, state) => {
      const up = speed(t, state, below(out, t, state));
      const down = speed(t, state, above(high, t, state));
      if (up > 0 && down < 0) {
        for (let i = 0; i < out.length; i++) out[i] += ((high[i] - out[i]) * up) / (up - down);
      } else if (up + down > 0) out.set(high);
      return out;
    };
  }

  plain(sides) {
    const { system, params, machine, empty, pulls, spend, cost } = this;
    return (out, t, state) => {
      spend(cost);
      machine.run(out, t, state, sides);
      for (let i = 0; i < out.length; i++) {
        if (!Number.isNaN(out[i])) continue;
        // A branch such as sqrt(x - 1) has no value just past its switch: use the true side.
        spend(cost);
        out[i] = system.machine("rates", params).values(t, state)[i];
      }
      for (let k = 0; k < empty.length; k++) {
        const i = empty[k];
        pulls[i] = out[i];
        if (out[i] < FAINT) out[i] = 0;
      }
      return out;
    };
  }

  /** A function that gives how fast guard j changes under given rates. */
  speed(j, sides) {
    const machine = this.system.machine("guardSpeed", this.params, undefined, j);
    const out = new Float64Array(1);
    return (t, state, rates) => {
      this.spend(machine.cost);
      return machine.run(out, t, state, sides, rates)[0];
    };
  }
}
