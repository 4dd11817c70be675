// Read a typed answer, just as exercises/reading.py does.
import { parseFormula, parseModel } from "../text/reader.js";
import { TextError } from "../text/tokens.js";

const NUMBER = String.raw`[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?`;
const ITEM = new RegExp(
  String.raw`^(?:['"]?(\w+)['"]?\s*[:=]\s*)?(?:about|~|≈)?\s*(${NUMBER})(?:\s*/\s*(${NUMBER}))?([%a-z\s/-]*)\.?$`,
  "i",
);
const FILLERS = ["a", "per", "each", "of"];

/** An attempt cannot be read. The message is advice for its writer. */
export class Unreadable extends Error {}

export const wanted = ({ shape }) => (shape.length ? `${shape.join(" by ")} numbers` : "one number");
const longName = (name, { long }) => (Object.hasOwn(long, name) ? long[name] : name);

function words(text) {
  const tidy = text.toLowerCase().replace(/per ?cent/g, "%").replace(/\byrs?\b/g, "year");
  return (tidy.match(/%|[a-z]+/g) ?? []).map((word) => word.replace(/s$/, "") || word);
}

/** What a number must be multiplied by, given the words after it. */
function scaleOf(after, unit) {
  const known = words(unit);
  let [given, scale] = [words(after), 1];
  if (given.includes("%") && !known.includes("%")) {
    [given, scale] = [given.filter((word) => word !== "%"), 0.01];
  }
  if (known.includes("thousand")) known.push("animal");
  if (given.some((word) => !known.includes(word) && !FILLERS.includes(word))) {
    throw new Unreadable(
      unit
        ? `Give the answer in ${unit}, not in '${after.trim()}'.`
        : `Give the number alone, without '${after.trim()}'.`,
    );
  }
  const counted = given.length && ![...FILLERS, "thousand", "year"].includes(given[0]);
  return known[0] === "thousand" && counted ? scale / 1000 : scale;
}

function numbers(text, quiz) {
  const { answer } = quiz;
  const tidy = text
    .replaceAll("\u2212", "-")
    .replace(/[()[\]{}]/g, " ")
    .replace(/([\d%])\s+(?=[-+]?\.?\d)/g, "$1,");
  const pieces = tidy.split(/[,;\n]|\band\b/).map((piece) => piece.trim()).filter(Boolean);
  const items = pieces.map((piece) => {
    const [whole, name, top, bottom, after] = ITEM.exec(piece) ?? [];
    if (!whole || !Number(bottom ?? 1)) {
      const shown = [...text.trim()].slice(0, 60).join("");
      throw new Unreadable(`The answer is ${wanted(answer)}, but this is '${shown}'.`);
    }
    const value = Number(top) / Number(bottom ?? 1);
    return [longName(name ?? "", quiz), value * scaleOf(after, quiz.unit)];
  });
  const named = new Map(items);
  const byName = answer.names.length && answer.names.every((name) => named.has(name));
  const values = byName ? answer.names.map((name) => named.get(name)) : items.map((item) => item[1]);
  if (values.length !== answer.values.length && /\d,\d/.test(text)) {
    throw new Unreadable(
      `The answer is ${wanted(answer)}, but this has ${values.length}. ` +
        "A comma separates numbers: write 1500, or 1.5.",
    );
  }
  return values;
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
  const parsed = (isMatrix ? entries(body) : [body]).map((each) => parseFormula(each));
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
  numbers,
  formula: formulas,
  function: ofArguments,
  model: (text) => parseModel(text),
};

/** The attempt as a value that can be compared with the answer. */
export function understood(text, quiz) {
  try {
    return READERS[quiz.kind](text, quiz);
  } catch (error) {
    throw error instanceof TextError ? new Unreadable(error.reason) : error;
  }
}
