// Follow the names in formulas to their definitions, and explain those that have none.
import { DEEPEST } from "./grammar.js";
import { CALLS, mistake, quoted, touches } from "./tokens.js";

const LARGEST = 10000; // numbers, names and operations in all the rates, abbreviations included
const MOST_INNER_SWITCHES = 3; // in one condition; SymPy tries every combination of them
const LONGEST_PRODUCT = 20; // characters in a name that might be several names run together
const SHORTEST_TYPO = 4; // shorter names differ by one letter on purpose, as do r_x and K_x
const LOOKUP = ""; // among the names that a node lies inside, it stands for a driver's brackets
const NESTING = ["group", "switch", "call", "lookup", "not"];

/**
 * Visit the trees as if their abbreviations were written out, within the limits on size. Gives
 * where each name is `first` used, and the names that are `applied` to a bracket.
 */
export function uses(roots, formulas = new Map(), species = []) {
  const [first, applied, powers] = [new Map(), new Set(), []];
  let [size, euler] = [0, null];

  /** Gives the number of switches in the tree. */
  function visit({ kind, at, args, value }, depth, inside) {
    if (++size > LARGEST) throw mistake(at, "too large", { limit: LARGEST });
    if (depth > DEEPEST) throw mistake(at, "too deep", { limit: DEEPEST });
    if (kind === "e") euler ??= at;
    if (kind === "number" && /e[-+]/i.test(value)) powers.push([/e/i.exec(value)[0], at]);
    if ((kind === "name" || kind === "lookup") && !first.has(value)) first.set(value, at);
    if (kind === "name" && inside.includes(LOOKUP) && species.includes(value)) {
      throw mistake(at, "driver at a population");
    }
    if (kind === "lookup") inside = [...inside, LOOKUP];
    if (kind === "name" && formulas.has(value)) {
      if (inside.includes(value)) throw mistake(at, "circular", { name: quoted(value) });
      return visit(formulas.get(value), depth + 1, [...inside, value]);
    }
    let switches = 0;
    args.forEach((arg, i) => {
      if (kind === "product" && isApplied(arg, args[i + 1])) applied.add(arg.value);
      switches += visit(arg, depth + NESTING.includes(kind), inside);
    });
    if (["compare", "and", "or"].includes(kind) && switches > MOST_INNER_SWITCHES) {
      throw mistake(at, "too many switches", { limit: MOST_INNER_SWITCHES });
    }
    if (kind === "call" && value === "if") return switches + Math.floor(args.length / 2);
    return switches + Number(kind === "switch");
  }

  for (const root of roots) visit(root, 0, []);
  if (euler && first.has("e")) throw mistake(euler, "e in a power");
  for (const [name, at] of powers) {
    if (first.has(name) || species.includes(name)) throw mistake(at, "e in a number", { name });
  }
  return { first, applied };
}

const isApplied = (left, right) =>
  left.kind === "name" && right?.kind === "group" && touches(left.at, right.at);

/** A sentence, after a space, on what may have been meant by an unknown name. Or nothing. */
export function suspicion(name, known, isBeforeBracket) {
  const typos = new Set(name.length >= SHORTEST_TYPO ? shortened(name) : []);
  for (const other of known) {
    const near = typos.size && shortened(other).some((short) => typos.has(short));
    if (near || other.toLowerCase() === name.toLowerCase()) {
      return ` Did you mean ${quoted(other)}?`;
    }
  }
  const parts = split(name, new Set([...known, "t", "pi"]));
  if (parts) return ` For a product, write ${parts.join("*")}.`;
  for (const call of CALLS.filter((each) => name.startsWith(each))) {
    const rest = name.slice(call.length);
    if (rest === "t" || known.includes(rest)) return ` Did you mean ${call}(${rest})?`;
  }
  return isBeforeBracket ? " It is not a function, so it multiplies the bracket after it." : "";
}

function shortened(whole) {
  const name = whole.slice(0, LONGEST_PRODUCT);
  return Array.from({ length: name.length + 1 }, (_, i) => name.slice(0, i) + name.slice(i + 1));
}

/** Known names that spell the name, if there are such. */
function split(name, known) {
  const ways = [[]];
  for (let end = 1; end <= Math.min(name.length, LONGEST_PRODUCT); end++) {
    const start = ways.findIndex((way, i) => way && known.has(name.slice(i, end)));
    if (start >= 0) ways[end] = [...ways[start], name.slice(start, end)];
  }
  return ways[name.length];
}
