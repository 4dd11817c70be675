// The eigenvalues of a real matrix, by the shifted QR method in complex numbers [re, im].

const BALANCING_ROUNDS = 8; // each evens out the sizes of rows and columns a little more
const MOST_SWEEPS = 100; // for one eigenvalue, which usually takes three or four
const ODD_SWEEP = 10; // every so often a different shift breaks a cycle
const REAL = 1e-12; // of the matrix's size: a smaller imaginary part is rounding

const plus = (a, b) => [a[0] + b[0], a[1] + b[1]];
const minus = (a, b) => [a[0] - b[0], a[1] - b[1]];
const times = (a, b) => [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]];
const scaled = (a, factor) => [a[0] * factor, a[1] * factor];
const conjugate = (a) => [a[0], -a[1]];
const size = (a) => Math.hypot(...a);

function root(a) {
  const [length, angle] = [Math.sqrt(size(a)), Math.atan2(a[1], a[0]) / 2];
  return [length * Math.cos(angle), length * Math.sin(angle)];
}

/** Each {re, im}, with the largest real part first. */
export function eigenvalues(matrix) {
  const values = [];
  let rest = [...matrix.keys()];
  // A species that affects no other, or that none affects, gives its own slope exactly.
  const isApart = (i) =>
    rest.every((j) => j === i || !matrix[i][j]) || rest.every((j) => j === i || !matrix[j][i]);
  for (let i; (i = rest.find(isApart)) !== undefined; rest = rest.filter((j) => j !== i)) {
    values.push({ re: matrix[i][i], im: 0 });
  }
  const core = hessenberg(balanced(rest.map((i) => rest.map((j) => matrix[i][j]))));
  const rounding = REAL * core.reduce((most, row) => Math.max(most, Math.hypot(...row)), 0);
  const found = iterate(core.map((row) => row.map((x) => [x, 0]))).sort((a, b) => a[1] - b[1]);
  while (found.length) {
    const [re, im] = found.pop();
    if (im > rounding && found.shift()) values.push({ re, im }, { re, im: -im });
    else values.push({ re, im: 0 });
  }
  return values.sort((a, b) => b.re - a.re || b.im - a.im);
}

/** Change the unit of each species so that its row and its column are alike in size. */
function balanced(rows) {
  for (let round = 0; round < BALANCING_ROUNDS; round++) {
    rows.forEach((row, i) => {
      const total = (list) => list.reduce((sum, x, j) => (j === i ? sum : sum + Math.abs(x)), 0);
      const factor = 2 ** Math.round(Math.log2(total(row) / total(rows.map((x) => x[i]))) / 2);
      rows.forEach((other, j) => {
        row[j] /= factor;
        other[i] *= factor;
      });
    });
  }
  return rows;
}

/** A matrix with the same eigenvalues, and zeros below its first subdiagonal. */
function hessenberg(rows) {
  const swap = (list, i, j) => ([list[i], list[j]] = [list[j], list[i]]);
  for (let k = 1; k < rows.length - 1; k++) {
    const column = rows.map((row, i) => (i < k ? -1 : Math.abs(row[k - 1])));
    const pivot = column.indexOf(Math.max(...column));
    for (const list of [rows, ...rows]) swap(list, k, pivot);
    for (let i = k + 1; i < rows.length && rows[k][k - 1]; i++) {
      const factor = rows[i][k - 1] / rows[k][k - 1];
      rows[k].forEach((x, j) => (rows[i][j] -= factor * x));
      for (const row of rows) row[k] += factor * row[i];
    }
  }
  return rows;
}

function iterate(a) {
  const values = [];
  for (let last = a.length - 1, sweeps = 0; last >= 0;) {
    const d = a[last][last];
    const block = last && [a[last - 1][last - 1], a[last - 1][last], a[last][last - 1]];
    const isSplit = !last || size(block[2]) <= Number.EPSILON * (size(d) + size(block[0]));
    if (isSplit || sweeps > MOST_SWEEPS) {
      values.push(isSplit ? d : [NaN, 0]);
      [last, sweeps] = [last - 1, 0];
      continue;
    }
    // Wilkinson's shift: the eigenvalue of the last two rows that is nearer to the corner.
    const half = scaled(minus(block[0], d), 0.5);
    const spread = root(plus(times(half, half), times(block[1], block[2])));
    const [first, second] = [plus(half, spread), minus(half, spread)];
    const nearer = size(first) < size(second) ? first : second;
    const odd = [size(block[2]), size(block[2]) / 2];
    sweep(a, last, plus(d, ++sweeps % ODD_SWEEP ? nearer : odd));
  }
  return values;
}

/** Replace a - shift = QR by RQ + shift, in the rows and columns up to `last`. */
function sweep(a, last, shift) {
  const turned = (c, s, x, y) => [
    plus(times(conjugate(c), x), times(conjugate(s), y)),
    minus(times(c, y), times(s, x)),
  ];
  const rotations = [];
  for (let i = 0; i <= last; i++) a[i][i] = minus(a[i][i], shift);
  for (let i = 0; i < last; i++) {
    const [upper, lower] = [a[i], a[i + 1]];
    const length = Math.hypot(...upper[i], ...lower[i]);
    const [c, s] = length
      ? [upper[i], lower[i]].map((x) => scaled(x, 1 / length))
      : [
          [1, 0],
          [0, 0],
        ];
    for (let j = i; j <= last; j++) [upper[j], lower[j]] = turned(c, s, upper[j], lower[j]);
    rotations.push([conjugate(c), conjugate(s)]);
  }
  rotations.forEach(([c, s], j) => {
    for (const row of a.slice(0, j + 2)) [row[j], row[j + 1]] = turned(c, s, row[j], row[j + 1]);
  });
  for (let i = 0; i <= last; i++) a[i][i] = plus(a[i][i], shift);
}
