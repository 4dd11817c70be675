// Which side of each switch a run is on, and the rates that hold there. The twin of
// solver/regime.py. A switch that pushes a run back to its threshold from both sides makes it slide
// along there, with the blend of the two sides' rates that keeps it on (Filippov's rule).

export const FAINT = 1e-100; // a smaller rate does not revive an empty population
const CALL_COST = 0.5; // units of work in a stepper's use of the rates, beyond working them out

/** The side that a guard's value lies on. */
export const sideOf = ({ isStairs }, value) => (isStairs ? Math.floor(value) : Math.sign(value) || 0);

/** The threshold nearest to a guard's value, and the sides below and above it. */
export function nearest({ isStairs }, value) {
  const threshold = isStairs ? Math.round(value) : 0;
  return { threshold, pair: isStairs ? [threshold - 1, threshold] : [-1, 1] };
}

export class Regime {
  constructor(system, params, state, spend) {
    this.system = system;
    this.params = params;
    this.spend = spend;
    this.machine = system.machine("sidedRates", params);
    this.cost = CALL_COST + this.machine.cost;
    const guards = system.machine("guards", params, 0).values(0, state);
    this.sides = guards.map((value, j) => sideOf(system.switches[j], value));
    this.sliding = new Map(); // from a switch to its pair of sides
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

  /** Choose switch j's side from its guard's value. On its threshold, the rates decide. */
  choose(j, { t, state }, value, near) {
    const { threshold, pair } = nearest(this.system.switches[j], value);
    this.sliding.delete(j);
    this.sides[j] = sideOf(this.system.switches[j], value);
    if (!(Math.abs(value - threshold) <= near)) return;
    const speed = this.speed(j, this.sides);
    const [up, down] = this.eitherSide(j, pair, this.sides, [...this.sliding]).map((rates) =>
      speed(t, state, rates(new Float64Array(state.length), t, state)),
    );
    if (up > 0 && down < 0) this.sliding.set(j, pair);
    else if (up > 0 && down > 0) this.sides[j] = pair[1];
    else if (up < 0 && down < 0) this.sides[j] = pair[0];
  }

  /** The values between which guard j must stay, if the run is not sliding on it. */
  range(j) {
    const side = this.sides[j];
    if (this.system.switches[j].isStairs) return [side, side + 1];
    return [side < 0 ? -Infinity : 0, side > 0 ? Infinity : 0];
  }

  eitherSide(j, pair, sides, sliding) {
    return pair.map((side) =>
      this.blend(
        sides.map((s, k) => (k === j ? side : s)),
        sliding,
      ),
    );
  }

  blend(sides, sliding) {
    if (!sliding.length) return this.plain(sides);
    this.spend(sides.length); // each further threshold doubles the work
    const [[j, pair], ...others] = sliding;
    const [below, above] = this.eitherSide(j, pair, sides, others);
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
