// The lines that a table adds to a model's text: a driver for each column that the equations name
// and do not define, the units that the text does not state, and what a mystery park has measured.
import { statements } from "../text/statements.js";

/**
 * With `measures`, the line lists `name` as measured, which needs the text to define that name.
 * @typedef {{ name: string, line: string, isSetting?: boolean, measures?: string }} Given
 */

const FORMULAS = ["rate", "formula", "start"];
const EQUATIONS = [...FORMULAS, "value", "driver"];

/**
 * Those of the lines on offer that a text needs.
 * @param {string} text
 * @param {Given[]} offered
 */
export function neededBy(text, offered) {
  if (!offered.length) return [];
  const [settings, defined, named, measured] = [new Set(), new Set(), new Set(), new Set()];
  for (const { kind, name, body } of statements(text)) {
    (EQUATIONS.includes(kind) ? defined : settings).add(name.text);
    for (const token of body) {
      if (token.kind === "name" && FORMULAS.includes(kind)) named.add(token.text);
      if (kind === "notation") defined.add(token.text);
      if (kind === "measured") measured.add(token.text);
    }
  }
  return offered.filter(({ name, isSetting, measures }) => {
    if (measures) return defined.has(measures) && !measured.has(name);
    return isSetting ? !settings.has(name) : named.has(name) && !defined.has(name);
  });
}

/** @param {Given[]} given */
export const linesOfGiven = (given) => given.map(({ line }) => `${line}\n`).join("");

/**
 * The text with those lines after its own, which keep their numbers.
 * @param {string} text
 * @param {Given[]} given
 */
export const withGiven = (text, given) => (given.length ? text.replace(/\n?$/, "\n") + linesOfGiven(given) : text);
