// Where a model can rest, and what happens when it is nudged. The twin of analysis/stability.py.
import { FAINT } from "../solver/regime.js";
import { TINY, rowsOf } from "../solver/system.js";
import { nearest, sideOf, sidesAround } from "../solver/thresholds.js";
import { kindOfSwing } from "./centres.js";
import { eigenvalues } from "./eigenvalues.js";
import { dot, orthonormal, scatter, solutions } from "./roots.js";

// Starts for one search. A large model gets fewer, so that typing stays quick.
const [MOST_TRIES, FEWEST_TRIES, WORK] = [96, 6, 4000];
const UNDERFLOWING = 1e-60; // far out, exp(-x) rounds to zero; that is no equilibrium
const STEEP = 1e30; // stands in for an infinite slope while eigenvalues are worked out
const [NEARLY_EMPTY, SETTLED] = [1e-100, 1e-9]; // where a slope has reached any limit at zero
const ZERO = 1e-9; // of the largest eigenvalue: a smaller real part is rounding
const TURNING = 100; // times that, for an imaginary part
const DOUBLE_ZERO = 1e-5; // a double root's eigenvalue has only half the usual digits
const MANY = 4; // more equilibria than this, as a pendulum has, are listed from the start outwards
const SAMPLES = 16; // states, beyond one for each species, at which a conserved total is tried

const MEANINGS = {
  "stable node": "After a small nudge, the populations return to it without swinging.",
  "stable spiral": "After a small nudge, the populations swing around it and settle back.",
  "unstable node": "After a small nudge, the populations move away from it.",
  "unstable spiral": "After a small nudge, the populations swing around it ever more widely.",
  saddle: "The populations may approach it for a while, but almost any nudge sends them away.",
  centre: "Near it the populations circle: neither the eigenvalues nor a trial run show growth or decay.",
  undecided: "The leading eigenvalue has no real part or no value, so it cannot tell: watch a run.",
  "line of equilibria":
    "It is one of a whole line of resting points, so the start decides which is reached.",
  "held at a switch": "A switch pushes the populations back to its threshold from both sides.",
};

/** A sentence on what a kind of equilibrium means. */
export const meaning = (kind) => MEANINGS[kind];

/** Each {state, eigenvalues, kind}, fewest species first. Each species doubles the work. */
export function findEquilibria(system, params, start) {
  const search = new Search(system, params, start);
  const subsets = system.signed.reduceRight(
    (tails, isSigned, i) => [...tails.map((tail) => [i, ...tail]), ...(isSigned ? [] : tails)],
    [[]],
  );
  return subsets.sort((a, b) => a.length - b.length).flatMap((present) => search.among(present));
}

/** The equilibria with every species present. */
export const coexistence = (system, params, start) =>
  new Search(system, params, start).among([...system.species.keys()]);

class Search {
  constructor(system, params, start) {
    this.system = system;
    this.params = params;
    this.start = start;
    this.n = start.length;
    this.rates = system.machine("sidedRates", params);
    this.sizes = system.machine("rateSizes", params);
    this.guards = system.machine("guards", params, 0);
    this.values = system.switches.map(() => 0);
    const share = WORK / (this.n ** 2 * (1 + system.switches.length));
    this.tries = Math.max(FEWEST_TRIES, Math.min(MOST_TRIES, share));
  }

  among(present) {
    const switches = present.length ? [...this.system.switches.keys()] : [];
    const all = [...this.ordinary(present), ...switches.flatMap((j) => this.onSwitch(present, j))];
    // Two switches may share a threshold, and then both find the states on it.
    const nameOf = ({ kind, state }) => [kind, ...state.map((x) => x.toExponential(6))].join();
    const found = [...new Map(all.map((each) => [nameOf(each), each])).values()];
    const distance = ({ state }) => state.reduce((sum, x, i) => sum + Math.abs(x - this.start[i]), 0);
    return found.length > MANY ? found.sort((a, b) => distance(a) - distance(b)) : found;
  }

  /** Solve for the species that are present, and for any `extra` unknowns after them. */
  solve(present, extra, count, equations) {
    const state = new Array(this.n).fill(0);
    const place = (point) => {
      for (let k = 0; k < present.length; k++) state[present[k]] = point[k];
      return state;
    };
    const { roots, continuum } = solutions({
      equations: (point, values, sizes) => equations(place(point), values, sizes, point.at(-1)),
      count,
      signed: [...present.map((i) => this.system.signed[i]), ...extra.map(() => false)],
      guess: [...present.map((i) => this.start[i]), ...extra],
      tries: this.tries,
    });
    const order = (a, b) => a.map((x, k) => x - b[k]).find(Boolean) ?? 0;
    const whole = (point) => ({ state: [...place(point)], last: point.at(-1) });
    return { roots: roots.sort(order).map(whole), continuum: continuum && whole(continuum) };
  }

  /** The side of every switch that a state is on. */
  sides(state) {
    const { values, system } = this;
    if (!values.length) return values;
    return this.guards.run(values, 0, state).map((value, j) => sideOf(system.switches[j], value));
  }

  /** The rates (per head, for populations that are present) and the size of the terms in them. */
  balance(state, sides, values, sizes) {
    this.rates.run(values, 0, state, sides);
    if (sizes) this.sizes.run(sizes, 0, state, sides);
    for (let i = 0; i < this.n; i++) {
      const heads = state[i] > 0 && !this.system.signed[i] ? state[i] : 1;
      values[i] = Math.abs(values[i]) < FAINT ? 0 : values[i] / heads;
      if (!sizes) continue;
      if (!(sizes[i] >= FAINT && sizes[i] < Infinity)) sizes[i] = 0;
      else if (sizes[i] < UNDERFLOWING && state[i]) values[i] = NaN;
      sizes[i] /= heads;
    }
  }

  ordinary(present) {
    const { n, start } = this;
    const search = (totals) =>
      this.solve(present, [], n + totals.length, (state, values, sizes) => {
        this.balance(state, this.sides(state), values, sizes);
        totals.forEach((weights, k) => {
          values[n + k] = dot(weights, state) - dot(weights, start);
          if (sizes) sizes[n + k] = dot(weights.map(Math.abs), state.map(Math.abs));
        });
      });
    const describe = ({ state }, kind) => {
      const values = spectrum(this.jacobian(state, this.sides(state)));
      kind ??= kindOf(values, this.pace(state));
      if (kind !== "centre") return { state, eigenvalues: values, kind };
      return { state, eigenvalues: values, kind: kindOfSwing(this, state, values), isByTrial: true };
    };
    const { roots, continuum } = search([]);
    const totals = continuum || (roots.length && present.length === n) ? this.conserved() : [];
    const onLine = (point) => (point ? [describe(point, "line of equilibria")] : []);
    if (!totals.length) return [...roots.map((root) => describe(root)), ...onLine(continuum)];
    // The run can reach only the points of a line with the totals that it starts with. The other
    // roots are points of the line too, so far out that rounding makes them look isolated.
    const fitting = search(totals);
    return [...fitting.roots, fitting.continuum].flatMap(onLine);
  }

  /** The weights of each sum of populations that the rates never change. */
  conserved() {
    const { n, start } = this;
    const random = scatter();
    const typical = Math.max(...start.map(Math.abs)) || 1;
    const samples = Array.from({ length: n + SAMPLES }, () => {
      const state = start.map(() => typical * Math.exp(3 * random()));
      const rates = this.rates.values(0, state, this.sides(state));
      return rates.map((rate) => rate / Math.hypot(...rates));
    }).filter((rates) => rates.every(Number.isFinite));
    const moving = orthonormal(samples, n).basis;
    const axes = start.map((_, i) => Float64Array.from(start, (_, j) => Number(i === j)));
    return orthonormal([...moving, ...axes], n).basis.slice(moving.length);
  }

  /** States on a threshold at which a blend of the rates from its two sides is zero. */
  onSwitch(present, j) {
    const { n, system, params } = this;
    const [high, highSizes] = [new Float64Array(n), new Float64Array(n)];
    const around = (state) => {
      const sides = this.sides(state);
      const [below, , above] = sidesAround(system, params, j, { t: 0, state }, sides);
      return { below, above, gap: this.values[j] - nearest(system.switches[j], this.values[j]) };
    };
    const guardSizes = system.machine("watchedSizes", params, 0);
    const watched = guardSizes.values(0, this.start, this.values);
    const { roots } = this.solve(present, [1], n + 1, (state, values, sizes, odds) => {
      const { below, above, gap } = around(state);
      this.balance(state, below, values, sizes);
      this.balance(state, above, high, sizes && highSizes);
      for (let i = 0; i < n; i++) {
        values[i] = (values[i] + odds * high[i]) / (1 + odds);
        if (sizes) sizes[i] = Math.max(sizes[i], highSizes[i]);
      }
      values[n] = gap;
      if (sizes) sizes[n] = guardSizes.run(watched, 0, state, below)[j];
    });
    return roots.flatMap(({ state, last: odds }) => {
      const { below, above } = around(state);
      const [low, up] = [below, above].map((sides) => this.rates.values(0, state, sides));
      const push = up.map((rate, i) => rate - low[i]);
      const speed = system.machine("guardSpeed", params, TINY, j);
      const rising = (velocity) => speed.values(0, state, below, velocity)[0];
      if (!(rising(push) < 0)) return []; // the switch drives the populations away, or is idle
      const [first, second] = [below, above].map((sides) => this.jacobian(state, sides));
      const slopes = first.map((row, i) =>
        row.map((x, k) => (x + odds * second[i][k]) / (1 + odds)),
      );
      const across = state.map((_, k) => rising(slopes.map((row) => row[k])) / rising(push));
      const values = spectrum(slopes.map((row, i) => row.map((x, k) => x - push[i] * across[k])));
      const lengths = values.map(({ re, im }) => Math.hypot(re, im));
      values.splice(lengths.indexOf(Math.min(...lengths)), 1); // the one across the threshold
      return [{ state, eigenvalues: values, kind: "held at a switch" }];
    });
  }

  /** The size of the terms in the slopes, if that is under 1: a slow model's pace. */
  pace(state) {
    const sizes = this.system.machine("slopeSizes", this.params, 0).values(0, state);
    return (
      Math.min(
        sizes.reduce((most, size) => Math.max(most, size)),
        1,
      ) || 1
    );
  }

  jacobian(state, sides) {
    const machine = this.system.machine("slopes", this.params, 0, "sidedRates");
    const at = (zero) =>
      machine.values(
        0,
        state.map((x, i) => x || zero(i)),
        sides,
      );
    const [exact, near, nearer] = [
      () => 0,
      (i) => NEARLY_EMPTY * (i + 2),
      () => NEARLY_EMPTY,
    ].map(at);
    // The slope of y/x has no limit at zero: it depends on the direction from which one comes.
    const limit = (k) => (Math.abs(near[k] - nearer[k]) > SETTLED ? NaN : nearer[k]);
    const slopes = exact.map((slope, k) => (Number.isNaN(slope) ? limit(k) : slope));
    return rowsOf(
      slopes.map((x) => Math.min(Math.max(x, -STEEP), STEEP)),
      state,
    );
  }
}

function spectrum(jacobian) {
  if (jacobian.flat().some(Number.isNaN)) return jacobian.map(() => ({ re: NaN, im: 0 }));
  const isSteep = ({ re, im }) => Math.hypot(re, im) > STEEP / 10;
  return eigenvalues(jacobian).map((x) => (isSteep(x) ? { re: Infinity * x.re, im: 0 } : x));
}

/** Name an equilibrium after its leading eigenvalue, which decides its fate in the long run. */
function kindOf(values, pace) {
  const lengths = values.map(({ re, im }) => Math.hypot(re, im)).filter(Number.isFinite);
  const zero = ZERO * Math.max(pace, ...lengths);
  const isTurning = ({ im }) => Math.abs(im) > TURNING * zero;
  const [leading] = values;
  const turns = isTurning(leading);
  if (!(Math.abs(leading.re) > (turns ? zero : DOUBLE_ZERO * pace)))
    return turns ? "centre" : "undecided";
  const shape = values.some(isTurning) ? "spiral" : "node";
  if (leading.re < 0) return `stable ${shape}`;
  return values.at(-1).re < -zero && !turns ? "saddle" : `unstable ${shape}`;
}
