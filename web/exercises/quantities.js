// Read numbers as people write them, just as exercises/quantities.py does.

/**
 * @typedef {{ shape: number[], values: number[], names: string[] }} Numbers
 * @typedef {{ answer: Numbers, also: number[], unit: string, spellings: Record<string, string> }} Quiz
 */

const NUMBER = String.raw`[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?`;
const ITEM = new RegExp(
  String.raw`^(?:['"]?([^\s:='"]+)['"]?\*?\s*[:=]|([a-zα-ω]\w*)(?:\s+is)?\s)?\s*` +
    String.raw`(${NUMBER})(?:\s*/\s*(${NUMBER}))?([%a-z\s/-]*)\.?$`,
  "i",
);
const FILLERS = ["a", "per", "each", "of"];
/**
 * Each pattern is replaced in turn, which leaves a comma between one number and the next.
 * @type {[RegExp, string][]}
 */
const TIDYING = [
  [/[\u2212\u2013]/g, "-"],
  [/\s*[×x*]\s*10\^\(?(-?\d+)\)?/gi, "e$1"],
  [/[()[\]{}~≈]|\b(about|roughly)\b/gi, " "],
  [/\b(extinct|extinction|dies out|zero|none)\b/gi, "0"],
  [/((?<![a-df-z_])\d|%)\s+(?=[-+]?\.?\d)/gi, "$1,"],
  [/[;\n]|\band\b/gi, ","],
];

/** An attempt cannot be read. The message is advice for its writer. */
export class Unreadable extends Error {}

/** @param {{ shape: number[] }} numbers */
export const wanted = ({ shape }) => (shape.length ? `${shape.join(" by ")} numbers` : "one number");

/** @param {string} word */
const singular = (word) => (word.length > 2 ? word.toLowerCase().replace(/s$/, "") : word);

/** @param {string} text */
function words(text) {
  const tidy = text.toLowerCase().replace(/per ?cent/g, "%").replace(/\byrs?\b/g, "year");
  return (tidy.match(/%|[a-z]+/g) ?? []).map(singular);
}

/**
 * What a number must be multiplied by, given the words after it.
 * @param {string} after
 * @param {string} unit
 */
function scaleOf(after, unit) {
  const known = words(unit);
  const given = words(after);
  let scale = 1;
  if (given.includes("%") && !known.includes("%")) {
    given.splice(given.indexOf("%"), 1);
    scale = 0.01;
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

/**
 * The numbers in the key's order if they have its names, and otherwise as they came.
 * @param {string} text
 * @param {Quiz} quiz
 */
function inOrder(text, { answer, unit, spellings }) {
  const tidy = TIDYING.reduce((result, [pattern, replacement]) => result.replace(pattern, replacement), text);
  const known = new Map(Object.entries(spellings).map(([spelling, name]) => [singular(spelling), name]));
  const pieces = tidy.split(",").map((piece) => piece.trim()).filter(Boolean);
  const items = pieces.map((piece) => {
    const [whole, name = "", before = "", top, bottom = "1", after] = ITEM.exec(piece) ?? [];
    const label = singular(before);
    // Any other word before a number might change its meaning, as "minus" or "log" would.
    const isNamed = ["", ...known.keys(), ...words(unit)].includes(label);
    if (!whole || !isNamed || !Number(bottom)) {
      const shown = [...text.trim()].slice(0, 60).join("");
      throw new Unreadable(`The answer is ${wanted(answer)}, but this is '${shown}'.`);
    }
    const word = [singular(name), label, ...words(after)].find((each) => known.has(each));
    return { name: known.get(word ?? ""), value: (Number(top) / Number(bottom)) * scaleOf(after, unit) };
  });
  const named = answer.names.flatMap((name) => items.findLast((item) => item.name === name) ?? []);
  return (named.length && named.length === answer.names.length ? named : items).map(({ value }) => value);
}

/**
 * The numbers in a text, in the key's unit and order.
 * @param {string} text
 * @param {Quiz} quiz
 */
export function readNumbers(text, quiz) {
  const count = quiz.answer.values.length;
  const grouped = text.replace(/(?<![\d.])([1-9]\d{0,2}),(?=\d{3}(?!\d))/g, "$1"); // as in 1,860
  const readings = [grouped, text].map((each) => inOrder(each, quiz));
  const complete = readings.find(({ length }) => length === count || length === count + quiz.also.length);
  if (!complete && /\d,\d/.test(text)) {
    throw new Unreadable(
      `The answer is ${wanted(quiz.answer)}, but this has ${readings[1].length}. ` +
        "A comma separates numbers: write 1500, or 1.5.",
    );
  }
  return complete ?? readings[1];
}
