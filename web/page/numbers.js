// Small sums on lists of numbers.

/**
 * The numbers of np.linspace.
 * @param {number} low
 * @param {number} high
 * @param {number} count
 */
export const evenly = (low, high, count) =>
  Array.from({ length: count }, (_, i) => low + ((high - low) * i) / (count - 1));

/**
 * The largest of the values, ignoring gaps, and at least zero.
 * @param {ArrayLike<number>} values
 */
export function peak(values) {
  let most = 0;
  for (let i = 0; i < values.length; i++) if (values[i] > most) most = values[i];
  return most;
}
