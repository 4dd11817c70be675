// Solve equations by Newton's method from many starts. The twin of analysis/roots.py.

const MOST_STEPS = 80; // from one start; a double root takes about half of them
const NUDGE = 1e-6; // of an unknown, to measure a slope
const DEPENDENT = 1e-9; // a row adds nothing if no more than this share of it is new
const SINGULAR = 1e-8; // likewise, for calling a root one of a continuum
const [BALANCED, STILL] = [1e-13, 1e-5]; // what is left at a root: of an equation, of a step
const STUCK = 1e-7; // a step this much smaller than the equations' values leads nowhere
const [MOST_FALL, MOST_RISE] = [-0.8, 4]; // of an unknown in one step, as shares of it
const [SMALLEST, LARGEST] = [2e-12, 5e11]; // beyond these, an unknown heads for 0 or infinity
const [NEAR_SHARE, NEAR_REACH] = [6, 0.1]; // further starts around a signed guess, where roots may crowd
const MANY = 4; // a double root is singular too, but more than these make a continuum
// Logarithms of the starts: half of them near the sizes of the course's herds, and half far out.
const SPREADS = [
  { middle: 1, reach: 3 },
  { middle: 2, reach: 12 },
];

/** Numbers between -1 and 1 that look random, but are the same each time (Lehmer's method). */
export function scatter() {
  const [multiplier, modulus] = [48271, 2 ** 31 - 1];
  let seed = multiplier;
  return () => (2 * (seed = (seed * multiplier) % modulus)) / modulus - 1;
}

export function dot(a, b) {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/**
 * Gram and Schmidt's method, in place, on rows of `width` numbers and perhaps one more that is
 * carried along. Gives the rows that add something, each of length 1, and the least any added.
 */
export function orthonormal(rows, width) {
  const basis = [];
  let least = Infinity;
  const along = (a, b) => {
    let sum = 0;
    for (let j = 0; j < width; j++) sum += a[j] * b[j];
    return sum;
  };
  for (const row of rows) {
    for (const unit of basis) {
      const share = along(row, unit);
      for (let j = 0; j < row.length; j++) row[j] -= share * unit[j];
    }
    const length = Math.sqrt(along(row, row));
    if (!(length > DEPENDENT) || basis.length === width) continue;
    for (let j = 0; j < row.length; j++) row[j] /= length;
    basis.push(row);
    least = Math.min(least, length);
  }
  return { basis, least: basis.length < width ? 0 : least };
}

/**
 * The distinct `roots`, and one point on any `continuum` of them. `equations(point, values,
 * sizes)` fills in `count` values and, if asked, the size of the terms in each. An unknown is
 * positive unless it is `signed`. The search begins at `guess`, and then at `tries` other points.
 */
export function solutions({ equations, count, signed, guess, tries }) {
  const random = scatter();
  const [values, sizes, above, below] = [0, 1, 2, 3].map(() => new Float64Array(count));
  const rows = Array.from(values, () => new Float64Array(signed.length + 1));
  const scaleOf = (x, j) => (signed[j] ? Math.max(Math.abs(x), 1) : x);
  const [distinct, loose] = [[], []];
  const isKnown = (point) =>
    [distinct, loose].some((some) =>
      some.some((root) => root.every((x, j) => Math.abs(x - point[j]) <= STILL * scaleOf(x, j))),
    );

  /** Fill each row with an equation's slopes and then its value, all as shares of its size. */
  function linearise(point) {
    equations(point, values, sizes);
    for (let j = 0; j < point.length; j++) {
      const x = point[j];
      point[j] = x + NUDGE * scaleOf(x, j);
      equations(point, above);
      point[j] = x - NUDGE * scaleOf(x, j);
      equations(point, below);
      point[j] = x;
      for (let i = 0; i < count; i++) {
        rows[i][j] = (above[i] - below[i]) / (2 * NUDGE);
        if (signed[j]) sizes[i] = Math.max(sizes[i], Math.abs(rows[i][j]));
      }
    }
    let worst = 0;
    for (let i = 0; i < count; i++) {
      rows[i][point.length] = values[i];
      for (let j = 0; j <= point.length; j++) rows[i][j] /= sizes[i] || 1;
      worst = Math.max(worst, Math.abs(rows[i][point.length]), 0 * dot(rows[i], rows[i]));
    }
    return worst;
  }

  function descend(point) {
    const n = point.length;
    for (let steps = 0; steps < MOST_STEPS && !isKnown(point); steps++) {
      const worst = linearise(point);
      if (!Number.isFinite(worst)) return;
      const { basis, least } = orthonormal(rows, n);
      let length = 0;
      for (let j = 0; j < n; j++) {
        // The step is a relative change. Taken as such, it solves linear equations in one go.
        let step = 0;
        for (const row of basis) step -= row[n] * row[j];
        length = Math.max(length, Math.abs(step));
        const fall = signed[j] ? -MOST_RISE : MOST_FALL;
        point[j] += scaleOf(point[j], j) * Math.min(Math.max(step, fall), MOST_RISE);
        if (!(scaleOf(point[j], j) > SMALLEST && Math.abs(point[j]) < LARGEST)) return;
      }
      if (worst < BALANCED && length < STILL) {
        const root = point.map((x) => (Math.abs(x) < SMALLEST ? 0 : x));
        return void (isKnown(root) || (least < SINGULAR ? loose : distinct).push(root));
      }
      if (length < STUCK * worst) return;
    }
  }

  descend(guess.map((x, j) => (signed[j] ? x : x || 1)));
  for (let k = 0; k < tries / NEAR_SHARE && signed.includes(true); k++) {
    descend(guess.map((x) => (x || 1) * Math.exp(NEAR_REACH * random())));
  }
  for (let k = 0; k < tries && signed.length; k++) {
    const { middle, reach } = SPREADS[k % SPREADS.length];
    const sign = (isSigned) => (isSigned ? Math.sign(random()) : 1);
    descend(signed.map((isSigned) => sign(isSigned) * Math.exp(middle + reach * random())));
  }
  if (loose.length <= MANY) return { roots: [...distinct, ...loose] };
  return { roots: distinct, continuum: loose[0] };
}
