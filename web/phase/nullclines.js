// The curves on which each of two species' rates is zero: the twin of analysis/nullclines.py.
import { evenly } from "../page/numbers.js";

const CELLS = 64; // along each side of the window
const HALVINGS = 12; // of a cell's edge, to place a crossing and to tell a zero from a pole
const POLE = 100; // a rate that grows this many times over as a crossing is closed in on has a pole
const THIRDS = 40; // cut from two cells, to find the bottom of a dip
const TOUCH = 1e-6; // a dip to this share of the rate beside it has reached zero
const INSET = 1e-9; // of the window: how far inside an axis the rates are read
const GAP = [NaN, NaN];

/** Where the rate changes sign between two corners, each {point, value}. A pole gives GAP. */
function crossing(rate, first, last) {
  let [one, other] = [first.point, last.point];
  const middle = () => one.map((value, k) => (value + other[k]) / 2);
  for (let n = 0; n < HALVINGS; n++) {
    if (rate(middle()) < 0 === first.value < 0) one = middle();
    else other = middle();
  }
  const sizes = (a, b) => [Math.abs(a), Math.abs(b)].sort((p, q) => p - q);
  const [before, after] = [sizes(first.value, last.value), sizes(rate(one), rate(other))];
  return after[0] > POLE * before[0] && after[1] >= before[1] ? GAP : middle();
}

/** The pieces of curve in one cell, whose corners are given in order round it. */
function pieces(rate, corners) {
  if (!corners.every(({ value }) => Number.isFinite(value))) return [];
  const points = corners.flatMap((corner, k) => {
    const next = corners[(k + 1) % 4];
    return corner.value < 0 === next.value < 0 ? [] : [crossing(rate, corner, next)];
  });
  if (points.length < 4) return points.length ? [...points, GAP] : [];
  // Two curves pass through this cell, and its middle tells which corners they part.
  const middle = rate(corners[0].point.map((value, k) => (value + corners[2].point[k]) / 2));
  if (middle < 0 !== corners[0].value < 0) points.push(points.shift());
  return [points[0], points[1], GAP, points[2], points[3], GAP];
}

/** A dash if the rate dips to zero across three corners in a line, and keeps its sign. */
function touch(rate, [left, middle, right], aside) {
  const sides = [Math.abs(left.value), Math.abs(right.value)];
  const [sign, depth] = [Math.sign(left.value), Math.abs(middle.value)];
  if (sign !== Math.sign(right.value) || Math.sign(middle.value) === -sign) return [];
  if (!(depth <= Math.min(...sides) && 2 * depth < Math.max(...sides))) return [];
  let [low, high] = [left.point, right.point];
  const third = (near, far) => near.map((value, k) => (2 * value + far[k]) / 3);
  for (let n = 0; n < THIRDS; n++) {
    const [one, other] = [third(low, high), third(high, low)];
    if (Math.abs(rate(one)) < Math.abs(rate(other))) high = other;
    else low = one;
  }
  const end = (way) => low.map((value, k) => value + way * aside[k]);
  const grazes = Math.sign(rate(end(-1))) * Math.sign(rate(end(1))) < 0; // an ordinary curve
  return !grazes && Math.abs(rate(low)) <= TOUCH * Math.max(...sides) ? [end(-1), end(1), GAP] : [];
}

/** The lower edges of the window that are axes, and along which the rate is zero. */
function stillAxes(rate, limits) {
  return limits.flatMap(([low, high], across) => {
    const [from, to] = limits[1 - across];
    const at = (off, along) => (across ? [along, off] : [off, along]);
    const isStill = (along) =>
      Math.abs(rate(at(0, along))) <= INSET * Math.abs(rate(at((high - low) / CELLS, along)));
    const isZero = low === 0 && evenly(from, to, CELLS + 1).slice(1).every(isStill);
    return isZero ? [at(0, from), at(0, to), GAP] : [];
  });
}

/** For each species, {x, y} of its curves, parted by NaN. `rates` takes a point [x, y]. */
export function nullclines(rates, limits) {
  const [xs, ys] = limits.map(([low, high]) => evenly(low + INSET * (high - low), high, CELLS + 1));
  const grid = ys.map((y) => xs.map((x) => rates([x, y])));
  return [0, 1].map((i) => {
    const rate = (point) => rates(point)[i];
    const corner = (row, column) => ({ point: [xs[column], ys[row]], value: grid[row][column][i] });
    const points = grid.some((row) => row.some((both) => both[i])) ? stillAxes(rate, limits) : [];
    for (let r = 0; r < CELLS; r++) {
      for (let c = 0; c < CELLS; c++) {
        points.push(...pieces(rate, [corner(r, c), corner(r, c + 1), corner(r + 1, c + 1), corner(r + 1, c)]));
        if (c) points.push(...touch(rate, [corner(r, c - 1), corner(r, c), corner(r, c + 1)], [0, (ys[1] - ys[0]) / 4]));
        if (r) points.push(...touch(rate, [corner(r - 1, c), corner(r, c), corner(r + 1, c)], [(xs[1] - xs[0]) / 4, 0]));
      }
    }
    return { x: points.map(([x]) => x), y: points.map(([, y]) => y) };
  });
}
