// Read a typed answer, just as exercises/attempts.py does.
import { readModel } from "../explorer/draft.js";
import { parseFormula, parseModel } from "../text/reader.js";
import { TextError } from "../text/tokens.js";
import { Unreadable, readNumbers } from "./quantities.js";

const NAME = "[A-Za-z_α-ϵ][A-Za-z_α-ϵ0-9₀-₉]*";
const LONGEST_PRODUCT = 20; // characters in a name that might be several names run together
const BRACKETS = String.raw`\((?:[^()]|\([^()]*\))*\)`;
const FUNCTIONS = ["exp", "max", "min", "sin", "cos", "ln", "pi"];

const longName = (name, { spellings }) => (Object.hasOwn(spellings, name) ? spellings[name] : name);

/** A name as the product of known names, if one such reading is shorter than all others. */
function spaced(written, known) {
  const name = written.normalize("NFKC");
  if (name.length > LONGEST_PRODUCT || FUNCTIONS.includes(name)) return name;
  for (let readings = [[]]; readings.length; ) {
    const whole = readings.filter((each) => each.join("") === name);
    if (whole.length) return whole.length === 1 ? whole[0].join(" ") : name;
    const longer = readings.flatMap((each) => known.map((part) => [...each, part]));
    readings = longer.filter((each) => name.startsWith(each.join("")));
  }
  return name;
}

/** Show both meanings of a fraction with a factor beside it, such as 1/4 r K. */
function refuseTwoReadings(before, after) {
  const fraction = new RegExp(`((?:[^-+,()]|${BRACKETS})+)/((?:[^-+,()/]|${BRACKETS})+)$`).exec(before);
  const factor = new RegExp(`^(?:[^-+,()/]|${BRACKETS})+`).exec(after);
  if (!fraction || !factor) return;
  const [top, bottom, beside] = [fraction[1], fraction[2], factor[0]].map((part) => part.trim());
  throw new Unreadable(
    `It could mean (${top}/${bottom}) ${beside}, or ${top}/(${bottom} ${beside}). Add brackets to say which.`,
  );
}

/** One formula, which may be written as the book prints it: ahx, sin θt or y*. */
function parsedFormula(written, { spellings }) {
  const text = written
    .trim()
    .replaceAll("\u2212", "-")
    .replace(/\s+/g, " ")
    .replace(new RegExp(String.raw`\b(sin|cos|ln) +(${NAME})(?= *($|[-+)]))`, "g"), "$1($2)")
    .replace(new RegExp(String.raw`(${NAME})\^?\*(?= *($|[/)]))`, "g"), "$1")
    .replace(new RegExp(NAME, "g"), (name) => spaced(name, Object.keys(spellings)));
  try {
    return parseFormula(text);
  } catch (error) {
    if (error instanceof TextError && error.reason.includes("a/(b*c)")) {
      refuseTwoReadings(text.slice(0, error.column - 1).trimEnd(), text.slice(error.column - 1));
    }
    throw error;
  }
}

/** A matrix's entries, row by row. A comma inside round brackets belongs to a function. */
function entries(text) {
  const found = [""];
  let depth = 0;
  for (const character of text.replace(/[[\]]/g, "")) {
    depth += Number(character === "(") - Number(character === ")");
    if (",;\n".includes(character) && !depth) found.push("");
    else found[found.length - 1] += character;
  }
  return found.map((entry) => entry.trim()).filter(Boolean);
}

/** One formula or more, as their long names, their values at a point, and what was parsed. */
function formulas(text, quiz) {
  const body = text.replace(/^[^=<>![]*=(?!=)/, "").trim();
  const isMatrix = quiz.answer.shape?.some((size) => size > 1);
  const parsed = (isMatrix ? entries(body) : [body]).map((each) => parsedFormula(each, quiz));
  const written = parsed.flatMap((formula) => formula.names);
  const names = [...new Set(written.map((name) => longName(name, quiz)))].sort();
  function at(point) {
    const values = new Map(written.map((name) => [name, point.get(longName(name, quiz))]));
    return parsed.map((formula) => formula.evaluate(values));
  }
  return { names, at, parsed };
}

function ofArguments(text, quiz) {
  const [formula, allowed] = [formulas(text, quiz), quiz.answer.names];
  const others = formula.names.filter((name) => !allowed.includes(name));
  if (others.length) {
    throw new Unreadable(
      `The formula may use only ${allowed.join(", ")}. Put in numbers for ${others.join(", ")}.`,
    );
  }
  return formula;
}

const READERS = {
  numbers: readNumbers,
  formula: formulas,
  function: ofArguments,
  model: (text) => (parseModel(text), readModel(text)), // the first refuses a missing value
};

/** The attempt as a value that can be compared with the answer. */
export function understood(text, quiz) {
  try {
    return READERS[quiz.kind](text, quiz);
  } catch (error) {
    throw error instanceof TextError ? new Unreadable(error.reason) : error;
  }
}
