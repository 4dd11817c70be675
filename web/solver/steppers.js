// One step of length h for y' = f(t, y). A point is {t, state, slope}, and f(out, t, state) fills
// `out`. Each method fills the point `to`, an estimate of each population's `error`, and
// `stiffness`: h times the fastest rate at which the system relaxes.

// Dormand and Prince's table: each stage's time, and its weights for the stages before it.
const [C2, C3, C4, C5] = [1 / 5, 3 / 10, 4 / 5, 8 / 9];
const A2 = [1 / 5];
const A3 = [3 / 40, 9 / 40];
const A4 = [44 / 45, -56 / 15, 32 / 9];
const A5 = [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729];
const A6 = [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656];
const A7 = [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84];
const ERROR = [71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40];
// Shampine's weights for the last term of a quartic that follows the solution within a step.
const BETWEEN = [
  ...[-12715105075 / 11282082432, 0, 87487479700 / 32700410799, -10690763975 / 1880347072],
  ...[701980252875 / 199316789632, -1453857185 / 822651844, 69997945 / 29380423],
];
const NUDGE = 1e-8; // of a population, to measure a derivative: the root of a float's precision
const TIME_NUDGE = 1e-4; // of a step, likewise

/** out = start + scale * (the sum of weights[k] * vectors[k]); a null start counts as zero. */
function combine(out, start, scale, weights, vectors) {
  for (let i = 0; i < out.length; i++) {
    let sum = 0;
    for (let k = 0; k < weights.length; k++) sum += weights[k] * vectors[k][i];
    out[i] = (start ? start[i] : 0) + scale * sum;
  }
  return out;
}

function distance(a, b) {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += Math.abs(a[i] - b[i]);
  return sum;
}

/** Gaussian elimination with pivoting, in place. Gives a function that solves for any vector. */
export function factorised(rows) {
  const n = rows.length;
  const order = [...rows.keys()];
  for (let j = 0; j < n; j++) {
    let best = j;
    for (let i = j + 1; i < n; i++) if (Math.abs(rows[i][j]) > Math.abs(rows[best][j])) best = i;
    for (const list of [rows, order]) [list[j], list[best]] = [list[best], list[j]];
    for (let i = j + 1; i < n; i++) {
      const factor = (rows[i][j] /= rows[j][j]);
      for (let k = j + 1; factor && k < n; k++) rows[i][k] -= factor * rows[j][k];
    }
  }
  return (out, vector) => {
    for (let i = 0; i < n; i++) {
      out[i] = vector[order[i]];
      for (let k = 0; k < i; k++) out[i] -= rows[i][k] * out[k];
    }
    for (let i = n - 1; i >= 0; i--) {
      for (let k = i + 1; k < n; k++) out[i] -= rows[i][k] * out[k];
      out[i] /= rows[i][i];
    }
    return out;
  };
}

/** The two methods, and the arrays that they reuse. */
export class Stepper {
  constructor(size) {
    const vectors = (count) => Array.from({ length: count }, () => new Float64Array(size));
    this.trial = new Float64Array(size);
    this.rates = new Float64Array(size);
    this.drift = new Float64Array(size);
    this.stages = vectors(ERROR.length);
    this.k = vectors(4);
    this.matrix = vectors(size);
  }

  /** Dormand and Prince's fifth-order method. Its sums are written out, for speed. */
  explicit(f, { t, state, slope }, h, to) {
    const { stages, trial } = this;
    const n = state.length;
    stages[0] = slope;
    stages[6] = to.slope;
    const { 0: k1, 1: k2, 2: k3, 3: k4, 4: k5, 5: k6, 6: k7 } = stages;
    for (let i = 0; i < n; i++) trial[i] = state[i] + h * (A2[0] * k1[i]);
    f(k2, t + C2 * h, trial);
    for (let i = 0; i < n; i++) trial[i] = state[i] + h * (A3[0] * k1[i] + A3[1] * k2[i]);
    f(k3, t + C3 * h, trial);
    for (let i = 0; i < n; i++) {
      trial[i] = state[i] + h * (A4[0] * k1[i] + A4[1] * k2[i] + A4[2] * k3[i]);
    }
    f(k4, t + C4 * h, trial);
    for (let i = 0; i < n; i++) {
      trial[i] = state[i] + h * (A5[0] * k1[i] + A5[1] * k2[i] + A5[2] * k3[i] + A5[3] * k4[i]);
    }
    f(k5, t + C5 * h, trial);
    for (let i = 0; i < n; i++) {
      const early = A6[0] * k1[i] + A6[1] * k2[i] + A6[2] * k3[i];
      trial[i] = state[i] + h * (early + A6[3] * k4[i] + A6[4] * k5[i]);
    }
    f(k6, t + h, trial);
    for (let i = 0; i < n; i++) {
      const early = A7[0] * k1[i] + A7[1] * k2[i] + A7[2] * k3[i];
      to.state[i] = state[i] + h * (early + A7[3] * k4[i] + A7[4] * k5[i] + A7[5] * k6[i]);
    }
    f(k7, t + h, to.state);
    for (let i = 0; i < n; i++) {
      const early = ERROR[0] * k1[i] + ERROR[1] * k2[i] + ERROR[2] * k3[i] + ERROR[3] * k4[i];
      to.error[i] = h * (early + ERROR[4] * k5[i] + ERROR[5] * k6[i] + ERROR[6] * k7[i]);
    }
    to.stiffness = (h * distance(k7, k6)) / distance(to.state, trial);
  }

  /** The state at a share of the way through the latest explicit step. */
  between(from, to, h, share) {
    const out = combine(this.trial, null, h, BETWEEN, this.stages);
    for (let i = 0; i < out.length; i++) {
      const rise = to.state[i] - from.state[i];
      const early = h * from.slope[i] - rise;
      const late = rise - h * to.slope[i] - early;
      const bend = early + share * (late + (1 - share) * out[i]);
      out[i] = from.state[i] + share * (rise + (1 - share) * bend);
    }
    return out;
  }

  /** The third-order Rosenbrock method Rodas3, which stays stable on stiff models. */
  implicit(f, { t, state, slope }, h, to) {
    const { trial, rates, drift, k, matrix } = this;
    const later = t + TIME_NUDGE * h;
    combine(drift, null, 1 / (later - t || 1), [1, -1], [f(rates, later, state), slope]);
    to.stiffness = 0;
    trial.set(state);
    for (let j = 0; j < state.length; j++) {
      trial[j] += NUDGE * Math.max(Math.abs(state[j]), h * Math.abs(slope[j]));
      const nudge = trial[j] - state[j];
      f(rates, t, trial);
      trial[j] = state[j];
      for (let i = 0; i < state.length; i++) {
        matrix[i][j] = nudge && (slope[i] - rates[i]) / nudge;
      }
      to.stiffness = Math.max(to.stiffness, h * Math.abs(matrix[j][j]));
      matrix[j][j] += 2 / h;
    }
    const solve = factorised(matrix);
    const ahead = (weights) => f(rates, t + h, combine(trial, state, 1, weights, k));
    solve(k[0], combine(trial, slope, h, [0.5], [drift]));
    solve(k[1], combine(trial, slope, 1, [4 / h, 1.5 * h], [k[0], drift]));
    solve(k[2], combine(trial, ahead([2]), 1 / h, [1, -1], k));
    solve(k[3], combine(trial, ahead([2, 0, 1]), 1 / h, [1, -1, -8 / 3], k));
    f(to.slope, t + h, combine(to.state, state, 1, [2, 0, 1, 1], k));
    to.error.set(k[3]);
  }
}
