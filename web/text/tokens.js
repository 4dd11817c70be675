// Cut a line of text into numbers, names and signs. This folder is the twin of model/text/, file by
// file, and shares its messages.
import WORDING from "../../kruger_engine/model/wording.json" with { type: "json" };
import { filled } from "../page/words.js";

export { WORDING };

export const CALLS = [
  ...["exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh", "asin", "acos", "atan"],
  ...["asinh", "acosh", "atanh", "erf", "atan2", "abs", "sign", "floor", "ceil", "mod"],
  ...["min", "max", "heaviside", "ln", "log10", "sqrt", "if"],
];
export const RESERVED = new Set([...CALLS, "pi", "and", "or", "not", "driver"]);
// Latin, Greek and Cyrillic, listed so that every browser agrees. Pi (U+03C0) is a number.
const LETTER =
  "A-Za-z_\u00b5\u00c0-\u00d6\u00d8-\u00f6\u00f8-\u024f\u0391-\u03bf\u03c1-\u03f5\u0400-\u04ff";
const NAME = `[${LETTER}][${LETTER}0-9\u2080-\u2089]*`;
const WHOLE_NAME = new RegExp(`^${NAME}$`);
export const SPACE = " \t\u00a0\u2002\u2003\u2009\u200b\u202f\ufeff";
const TOKEN = new RegExp(
  `([${SPACE}]+)|((?:[0-9]+\\.?[0-9]*|\\.[0-9]+)(?:[eE][-+−]?[0-9]+)?)|(${NAME})|` +
    "(`(?:[^`]|``)+`)|(#.*)|\\*\\*|[<>=!]=|[-+*/^()[\\]<>=,;:'−–×·⋅∗÷≤≥≠′’π²³]",
  "ys",
);
const PASTED = new Map(Object.entries(WORDING["pasted signs"]));
const ADVICE = WORDING["stray characters"];

/** A mistake in a text, with its `line` and `column`, both counted from 1. */
export class TextError extends Error {
  constructor({ line, column, length }, reason) {
    super(`Line ${line}, column ${column}: ${reason}`);
    this.line = line;
    this.column = column;
    this.length = length;
    this.reason = reason;
  }
}

/**
 * The error on a subject of wording.json. Its name and text are by default the token's.
 * @param {any} at
 * @param {keyof typeof WORDING.mistakes} subject
 * @param {Record<string, string | number>} values
 */
export const mistake = (at, subject, values = {}) =>
  new TextError(at, filled(WORDING.mistakes[subject], { name: quoted(at.text), text: at.text, ...values }));

/** A piece of text. A sign or a reserved word is its own kind. */
export const token = (kind, text, line, column, length) => ({ kind, text, line, column, length });

export const touches = (first, next) =>
  first.line === next.line && first.column + first.length === next.column;

export function trimmed(text) {
  let [from, to] = [0, text.length];
  while (from < to && SPACE.includes(text[from])) from++;
  while (from < to && SPACE.includes(text[to - 1])) to--;
  return text.slice(from, to);
}

/** The tokens of one line, after its first `skip` characters, and its comment. */
export function tokenise(text, line, skip = 0) {
  const tokens = [];
  while (skip < text.length) {
    TOKEN.lastIndex = skip;
    const match = TOKEN.exec(text);
    if (!match) {
      const stray = String.fromCodePoint(text.codePointAt(skip));
      const at = token("sign", stray, line, skip + 1, stray.length);
      throw mistake(at, "stray character", { advice: ADVICE[stray] ?? ADVICE.other });
    }
    const [piece, space, number, name, inBackticks, comment] = match;
    const add = (kind, words) => tokens.push(token(kind, words, line, skip + 1, piece.length));
    if (comment) return { tokens, comment: trimmed(piece.slice(1)) };
    if (inBackticks) add("name", piece.slice(1, -1).replaceAll("``", "`"));
    else if (number) add("number", piece.replace("−", "-"));
    else if (name && !RESERVED.has(name)) add("name", name);
    else if (piece === "²" || piece === "³") {
      add("^", "^");
      add("number", piece === "²" ? "2" : "3");
    } else if (!space) {
      const [sign, last] = [PASTED.get(piece) ?? piece, tokens.at(-1)];
      if (sign === "^" && last?.kind === "name" && last.text === "e") last.kind = "e"; // of e^x
      add(sign, sign);
    }
    skip += piece.length;
  }
  return { tokens, comment: "" };
}

/** A name as it must be written: in backticks, unless it is an ordinary one. */
export const quoted = (name) =>
  WHOLE_NAME.test(name) && !RESERVED.has(name) ? name : `\`${name.replaceAll("`", "``")}\``;

export const BEGINNING = token("end", "", 1, 1, 0);
