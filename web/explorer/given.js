// The lines that a table adds to a model's text: a driver for each column that the equations name
// and do not define, and the units that the text does not state.
import { statements } from "../text/statements.js";

/** @typedef {{ name: string, line: string, isSetting?: boolean }} Given */

const FORMULAS = ["rate", "formula", "start"];
const EQUATIONS = [...FORMULAS, "value", "driver"];

/**
 * Those of the lines on offer that a text needs.
 * @param {string} text
 * @param {Given[]} offered
 */
export function neededBy(text, offered) {
  if (!offered.length) return [];
  const [settings, defined, named] = [new Set(), new Set(), new Set()];
  for (const { kind, name, body } of statements(text)) {
    (EQUATIONS.includes(kind) ? defined : settings).add(name.text);
    for (const token of body) {
      if (token.kind === "name" && FORMULAS.includes(kind)) named.add(token.text);
      if (kind === "notation") defined.add(token.text);
    }
  }
  return offered.filter(({ name, isSetting }) => (isSetting ? !settings.has(name) : named.has(name) && !defined.has(name)));
}

/** @param {Given[]} given */
export const linesOfGiven = (given) => given.map(({ line }) => `${line}\n`).join("");

/**
 * The text with those lines after its own, which keep their numbers.
 * @param {string} text
 * @param {Given[]} given
 */
export const withGiven = (text, given) => (given.length ? text.replace(/\n?$/, "\n") + linesOfGiven(given) : text);
