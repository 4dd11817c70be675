// Numbers and units as a reader sees them.

/** A number to so many significant digits, with an exponent if it would be mostly zeros. */
export function short(value, digits = 6) {
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  return size >= 1e7 || (size && size < 1e-4)
    ? rounded.toExponential().replace("e+", "e")
    : String(rounded);
}

/** A score, as runs.py writes it. */
export function scoreInWords(rmse, unit) {
  const number = rmse >= 0.1 && rmse < 1e7 ? rmse.toFixed(3) : short(rmse, 3);
  return `${number} ${unit.replace(/^(hundred|thousand|million)s$/, "$1")}`.trim();
}

/** "a, b and c". */
export const listed = (names) =>
  names.length > 1 ? `${names.slice(0, -1).join(", ")} and ${names.at(-1)}` : names.join("");

export const capital = (text) => text.slice(0, 1).toUpperCase() + text.slice(1);

/** A label with its unit, if it has one. */
export const withUnit = (label, unit) => (unit ? `${label} (${unit})` : label);

/** The unit of these species. What can be negative is no count of animals in thousands. */
export const unitOf = (names, model, unit = model.units.population) =>
  unit === "thousands" && names.some((name) => model.signed.includes(name)) ? "" : unit;

/** The label of an axis that shows these species, as figures/plots.py words it. */
export function populationLabel(names, model, unit = model.units.population) {
  const isSigned = names.some((name) => model.signed.includes(name));
  // A word gets a capital, but s and S are different symbols.
  const one = /^[a-z]{3}[a-z ]*$/.test(names[0]) ? capital(names[0]) : names[0];
  const name = names.length > 1 ? (isSigned ? "Value" : "Population") : one;
  // A measured quantity is not in the population's unit.
  if (names.every((each) => model.measured.includes(each))) return names.length > 1 ? "Value" : one;
  return withUnit(name, unitOf(names, model, unit));
}

/**
 * A sentence that Python shares, with its values filled in. As there, {t:.4g} keeps four digits.
 * @param {string} sentence
 * @param {Record<string, string | number>} values
 */
export const filled = (sentence, values) =>
  sentence.replace(/\{(\w+)(?::\.(\d)g)?\}/g, (_, name, digits) =>
    String(digits ? Number(Number(values[name]).toPrecision(digits)) : values[name]),
  );
