// What the other switches do at the threshold of one. The twin of solver/thresholds.py, which
// gives the reason for each constant.

const BESIDE = 10;
const OF_GAP = 1e-3;
const LEAST = 1e-100;
const LEAST_SIGNED = 1e-12;
const ROUNDING = 2e-14; // of a guard's size

/**
 * @typedef {{isStairs: boolean}} Switch
 * @typedef {{t: number, state: ArrayLike<number>}} Point
 * @typedef {ReturnType<typeof import("./system.js").compile>} System
 */

/** The side that a guard's value lies on. @param {Switch} which @param {number} value */
export const sideOf = ({ isStairs }, value) => (isStairs ? Math.floor(value) : Math.sign(value) || 0);

/** The threshold nearest to a guard's value. @param {Switch} which @param {number} value */
export const nearest = ({ isStairs }, value) => (isStairs ? Math.round(value) + 0 : 0);

/**
 * Guard j's nearest threshold, its gap from that, its size, and a function that gives the state
 * at which the guard is greater by some amount.
 * @param {System} system @param {number[]} params @param {number} j
 * @param {Point} point @param {ArrayLike<number>} sides
 */
export function approach(system, params, j, { t, state }, sides) {
  /** @type {number[]} */
  const [value, size, ...gradient] = system.machine("guardSlopes", params, -Infinity, j).values(t, state, sides);
  const shares = gradient.map((slope, i) => Math.abs(state[i]) * Math.sign(slope));
  const move = shares.some(Boolean) ? shares : gradient;
  const rise = move.reduce((sum, each, i) => sum + each * gradient[i], 0);
  const level = nearest(system.switches[j], value);
  /** @param {number} amount */
  const moved = (amount) => move.map((each, i) => state[i] + (amount * (each / rise) || 0));
  return { level, gap: value - level, size, moved };
}

/**
 * Every switch's side just below guard j's nearest threshold, on it, and just above it.
 * @param {System} system @param {number[]} params @param {number} j
 * @param {Point} point @param {ArrayLike<number>} sides
 */
export function sidesAround(system, params, j, point, sides) {
  const { level, gap, size, moved } = approach(system, params, j, point, sides);
  const isSigned = system.switches[j].watched.some((/** @type {{value: number}} */ leaf) => system.signed[leaf.value]);
  const least = isSigned && size <= BESIDE * Math.abs(gap) ? LEAST_SIGNED : LEAST;
  const width = BESIDE * ROUNDING * size + OF_GAP * Math.abs(gap) + least;
  return [-1, 0, 1].map((way) => {
    const found = Array.from(sides);
    found[j] = level + (system.switches[j].isStairs ? Math.min(way, 0) : way);
    for (const k of system.related[j]) {
      if (k === j) continue;
      const machine = system.machine("guardSlopes", params, -Infinity, k);
      const [value, own] = machine.values(point.t, moved(way * width - gap), found);
      const threshold = nearest(system.switches[k], value);
      found[k] = Math.abs(value - threshold) <= ROUNDING * own ? threshold : sideOf(system.switches[k], value);
    }
    return found;
  });
}
