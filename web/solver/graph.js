// Formulas as a graph of simple operations, in which equal parts are one node.

// What a node depends on, as bits. A sum or a product takes its steadiest parts first.
export const PARAM = 1;
export const TIME = 2;
export const STATE = 4;
const LEAVES = { param: PARAM, time: TIME, state: STATE, side: STATE, velocity: STATE };
const SERIES_ENDS = 2.5; // beyond it, the continued fraction for erf is exact within its terms
const FRACTION_TERMS = 50;

/** The error function, which Math lacks: a series near zero, a continued fraction beyond. */
function erf(x) {
  if (Math.abs(x) > SERIES_ENDS) {
    let fraction = Math.abs(x);
    for (let n = FRACTION_TERMS; n > 0; n--) fraction = Math.abs(x) + n / 2 / fraction;
    return Math.sign(x) * (1 - Math.exp(-x * x) / Math.sqrt(Math.PI) / fraction);
  }
  let sum = x;
  for (let n = 1, term = x; Math.abs(term) > (Number.EPSILON / 16) * Math.abs(sum); n++) {
    term *= (2 * x * x) / (2 * n + 1);
    sum += term;
  }
  return (2 / Math.sqrt(Math.PI)) * Math.exp(-x * x) * sum;
}

/** How many of the rising numbers are at most x. */
function rank(rising, x) {
  let [low, high] = [0, rising.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (rising[middle] <= x) low = middle + 1;
    else high = middle;
  }
  return low;
}

const FROM_MATH = [
  ...["exp", "log", "sqrt", "pow", "sin", "cos", "tan", "sinh", "cosh", "tanh", "asin", "acos"],
  ...["atan", "atan2", "asinh", "acosh", "atanh", "floor"],
];
const OPERATIONS = {
  ...Object.fromEntries(FROM_MATH.map((name) => [name, Math[name]])),
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => a / b,
  neg: (a) => -a,
  above: (a) => (a > 0 ? 1 : 0),
  if: (test, a, b) => (test !== 0 ? a : b),
  size: Math.abs, // unlike a model's abs, it is no switch
  erf,
};

/** The function that works out a node from its arguments. */
export function operationOf({ op, value }) {
  if (op === "row") return (time) => rank(value.edges, time);
  return op === "entry" ? (row) => value.entries[row] : OPERATIONS[op];
}

/**
 * Makes nodes {id, op, args, value, uses}. Arguments have lower ids than their users. A leaf's
 * value is its place in its array, a constant's is its number, and a driver's is its table.
 */
export class Graph {
  constructor() {
    this.known = new Map();
    this.zero = this.constant(0);
    this.one = this.constant(1);
    this.time = this.leaf("time", 0);
  }

  node(key, op, args, value, uses) {
    if (!this.known.has(key)) this.known.set(key, { id: this.known.size, op, args, value, uses });
    return this.known.get(key);
  }

  constant(value) {
    return this.node(value, "constant", [], value, 0);
  }

  leaf(op, place) {
    return this.node(`${op} ${place}`, op, [], place, LEAVES[op]);
  }

  /** An operation on nodes, worked out at once where it is plain. */
  make(op, ...args) {
    return this.apply(op, args, null);
  }

  apply(op, args, value) {
    const uses = args.reduce((all, arg) => all | arg.uses, 0);
    if (!uses) return this.constant(operationOf({ op, value })(...args.map((arg) => arg.value)));
    const key = `${op} ${args.map((arg) => arg.id)} ${value?.name ?? ""}`;
    return this.shortcut(op, ...args) ?? this.node(key, op, args, value, uses);
  }

  shortcut(op, a, b, c) {
    const { zero, one } = this;
    if (op === "neg" && a.op === "neg") return a.args[0];
    if ((op === "add" || op === "sub") && b === zero) return a;
    if ((op === "add" || op === "sub") && a === zero)
      return op === "add" ? b : this.make("neg", b);
    if ((op === "mul" || op === "div") && (a === zero || b === one)) return a;
    if (op === "mul" && (b === zero || a === one)) return b;
    if (op === "pow" && (b === zero || b === one)) return b === one ? a : one;
    if (op === "pow" && !b.uses && b.value === 2) return this.make("mul", a, a);
    if (op === "if" && (!a.uses || b === c)) return a === zero ? c : b;
    return null;
  }

  /** The sum of [node, sign] pairs. Its order is fixed, so that 2 - x is minus the node x - 2. */
  sum(terms) {
    const fixed = terms.reduce((all, [x, sign]) => (x.uses ? all : all + sign * x.value), 0);
    const parts = terms.filter(([x]) => x.uses).sort(([a], [b]) => steadiest(a, b));
    const flip = parts.at(-1)?.[1] ?? 1;
    const total = parts.reduce(
      (all, [x, sign]) => this.make(sign === flip ? "add" : "sub", all, x),
      this.constant(flip * fixed),
    );
    return flip > 0 ? total : this.make("neg", total);
  }

  /** The product of [node, power] pairs, where each power is 1 or -1. */
  product(factors) {
    const [top, bottom] = [1, -1].map((wanted) =>
      factors
        .flatMap(([x, power]) => (power === wanted ? [x] : []))
        .sort(steadiest)
        .reduce((all, x) => this.make("mul", all, x), this.one),
    );
    return this.make("div", top, bottom);
  }
}

const steadiest = (a, b) => a.uses - b.uses || a.id - b.id;

/** The nodes that the roots need, each after its arguments. */
export function needed(roots) {
  const found = new Set(roots);
  for (const { args } of found) for (const arg of args) found.add(arg);
  return [...found].sort((a, b) => a.id - b.id);
}

/** Give each needed node a result, from the node and its arguments' results. Gives the roots'. */
export function fold(roots, visit) {
  const results = new Map();
  const resultOf = (node) => results.get(node);
  for (const node of needed(roots)) results.set(node, visit(node, node.args.map(resultOf)));
  return roots.map(resultOf);
}
