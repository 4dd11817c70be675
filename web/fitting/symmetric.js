// The little linear algebra that a least-squares search needs.
const MOST_SWEEPS = 50; // Jacobi's method takes fewer than ten

/**
 * @param {number[]} a
 * @param {number[]} b
 */
export const inner = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);

/** @param {number[]} vector */
export const norm = (vector) => Math.sqrt(inner(vector, vector));

/**
 * The eigenvalues of a symmetric matrix, each with its unit vector, by Jacobi's rotations.
 * @param {number[][]} matrix
 */
export function principalAxes(matrix) {
  const a = matrix.map((row) => [...row]);
  const axes = a.map((row, i) => row.map((_, j) => Number(i === j)));
  for (let sweep = 0, isDiagonal = false; sweep < MOST_SWEEPS && !isDiagonal; sweep++) {
    isDiagonal = true;
    for (let p = 0; p < a.length; p++) {
      for (let q = p + 1; q < a.length; q++) {
        if (!(Math.abs(a[p][q]) > Number.EPSILON * Math.sqrt(Math.abs(a[p][p] * a[q][q])))) continue;
        isDiagonal = false;
        const angle = Math.atan((2 * a[p][q]) / (a[q][q] - a[p][p])) / 2;
        const cos = Math.cos(angle);
        const sin = Math.sin(angle);
        for (let k = 0; k < a.length; k++) {
          [a[p][k], a[q][k]] = [cos * a[p][k] - sin * a[q][k], sin * a[p][k] + cos * a[q][k]];
          [axes[p][k], axes[q][k]] = [cos * axes[p][k] - sin * axes[q][k], sin * axes[p][k] + cos * axes[q][k]];
        }
        for (const row of a) [row[p], row[q]] = [cos * row[p] - sin * row[q], sin * row[p] + cos * row[q]];
        a[p][q] = a[q][p] = 0;
      }
    }
  }
  return axes.map((vector, i) => ({ value: a[i][i], vector }));
}
