// Split a text into statements, and find what each one defines.
import { BEGINNING, RESERVED, SPACE, mistake, quoted, token, tokenise, trimmed } from "./tokens.js";

const FORMAT = "1"; // also that of any text which names no format
const LONGEST = 200000; // characters: room for a driver of about 10,000 values
const SETTINGS = ["signed", "time", "population", "notation", "measured", "summed", "format"];
const LISTS = ["signed", "notation", "measured", "summed"];
const SETTING = new RegExp(`^([${SPACE}]*)([A-Za-z]+)[${SPACE}]*:[${SPACE}]*`);
const JOINING = ["+", "-", "*", "/", "^"];
// The left sides of a rate, with n for a name, and the place of the species' name in each.
const RATES = { "n'": 0, "n'(t)": 0, "d/D n": 3, "d n/D": 1, "d(n)/D": 2, "d n(t)/D": 1 };

/** The lines of a text that is not too long. */
export function linesOf(text) {
  if (text.length > LONGEST) throw mistake(BEGINNING, "too long", { limit: LONGEST });
  return text.split(/\r\n?|\n/);
}

/** The tokens, and a mark just past them or, if there are none, just past `before`. */
export function closed(tokens, before = BEGINNING) {
  const last = tokens.at(-1) ?? before;
  return [...tokens, token("end", "", last.line, last.column + last.length, 0)];
}

/** The settings, and then the equations in their order: each {kind, name, body, comment}. */
export function statements(text) {
  const lines = linesOf(text).map((line, i) => ({ line, n: i + 1, match: SETTING.exec(line) }));
  // The format is read first, since a later one may have anything in its other lines.
  const rank = ({ match }) => Number(match[2] !== "format");
  const headed = lines.filter(({ match }) => match).sort((a, b) => rank(a) - rank(b));
  const settings = headed.map(setting);
  const [groups, comments] = [[], []];
  let depth = 0;
  for (const { line, n } of lines.filter(({ match }) => !match)) {
    const { tokens, comment } = tokenise(line, n);
    if (!tokens.length) continue;
    const before = groups.at(-1)?.at(-1)?.kind;
    const carriesOn =
      depth > 0 || before === "=" || JOINING.includes(before) || JOINING.includes(tokens[0].kind);
    if (!(groups.length && carriesOn) || tokens.some(({ kind }) => kind === "=")) {
      groups.push([]);
      depth = 0;
    }
    tokens.forEach((each, i) => {
      const { kind } = each;
      depth += Number(kind === "(" || kind === "[") - Number(kind === ")" || kind === "]");
      const separates = (kind === "," || kind === ";") && tokens[i + 1]?.kind !== "number";
      if (depth === 0 && separates) groups.push([]);
      else groups.at(-1).push(each);
    });
    comments[groups.length - 1 - Number(!groups.at(-1).length)] = comment;
  }
  const equations = groups.map((group, i) => group.length && equation(group, comments[i] ?? ""));
  return [...settings, ...equations.filter(Boolean)];
}

function setting({ line, n, match }) {
  const [head, indent, word] = match;
  const rest = line.slice(head.length);
  const name = token("name", word, n, indent.length + 1, word.length);
  if (!SETTINGS.includes(word)) throw mistake(name, "unknown setting", { name: word, choices: SETTINGS.join(", ") });
  const words = trimmed(rest.split("#")[0]);
  let body = words ? [token("name", words, n, head.length + 1, words.length)] : [];
  if (LISTS.includes(word) || rest.startsWith("`")) {
    body = tokenise(line, n, head.length).tokens;
  }
  if (word === "format" && (body.length !== 1 || body[0].text !== FORMAT)) {
    throw mistake(name, "later format", { format: FORMAT });
  }
  return { kind: word, name, body: closed(body, name), comment: "" };
}

function equation(tokens, comment) {
  const split = tokens.findIndex(({ kind }, i) => i && kind === "=");
  if (split < 0) throw mistake(tokens[0], "not an equation");
  const [side, name] = leftSide(tokens.slice(0, split));
  const body = closed(tokens.slice(split + 1), tokens[split]);
  if (name.text === "t") throw mistake(name, "t is time");
  let kind = side;
  if (side === "value" && body[0].kind === "driver") kind = "driver";
  else if (side === "value" && body.some((each) => each.kind === "name")) kind = "formula";
  return { kind, name, body, comment };
}

function leftSide(head) {
  const [first] = head;
  if (RESERVED.has(first.kind)) throw mistake(first, "reserved word", { name: first.text });
  for (const [shape, place] of Object.entries(RATES)) {
    if (fits(head, shape)) return ["rate", head[place]];
  }
  if ((fits(head, "n/D") || fits(head, "n(t)/D")) && /^d./s.test(first.text)) {
    return ["rate", { ...first, text: first.text.slice(1) }];
  }
  if (fits(head, "n") || fits(head, "n(t)")) return ["value", first];
  if (fits(head, "n(1)")) {
    if (Number(head[2].text) === 0) return ["start", first];
    throw mistake(head[2], "late start", { name: quoted(first.text) });
  }
  if (fits(head, "n(n)")) throw mistake(head[1], "own function", { name: quoted(first.text) });
  throw mistake(first, fits(head, "n''") ? "second derivative" : "left side");
}

/** In a shape, n is any name, 1 is any number, D is dt, and all else stands for itself. */
function fits(head, shape) {
  const marks = [...shape.replaceAll(" ", "")];
  const fitsMark = (mark, { kind, text }) => {
    if (mark === "n" || mark === "1") return kind === (mark === "n" ? "name" : "number");
    return text === mark.replace("D", "dt");
  };
  return head.length === marks.length && marks.every((mark, i) => fitsMark(mark, head[i]));
}
