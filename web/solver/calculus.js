// Derivatives of a graph's nodes, and the size of their rounding errors.
import { fold } from "./graph.js";

const FLAT = ["above", "floor", "row", "entry"]; // no derivative is taken across a jump
const UNDERFLOWED = 1e-80; // the least size of an exponential, which is never truly zero

/** The derivatives of a smooth operation with respect to each of its arguments. */
function partials(graph, node) {
  const { one } = graph;
  const [a, b] = node.args;
  const make = graph.make.bind(graph);
  const [square, inverse] = [(x) => make("mul", x, x), (x) => make("div", one, x)];
  const overRoot = (op, x, y) => inverse(make("sqrt", make(op, x, y)));
  const rules = {
    add: () => [one, one],
    sub: () => [one, graph.constant(-1)],
    neg: () => [graph.constant(-1)],
    size: () => [make("if", make("above", a), one, graph.constant(-1))],
    mul: () => [b, a],
    div: () => [inverse(b), make("neg", make("div", node, b))],
    pow: () => [
      make("mul", b, make("pow", a, make("sub", b, one))),
      make("if", node, make("mul", node, make("log", a)), graph.zero),
    ],
    exp: () => [node],
    log: () => [inverse(a)],
    sqrt: () => [make("div", graph.constant(0.5), node)],
    sin: () => [make("cos", a)],
    cos: () => [make("neg", make("sin", a))],
    tan: () => [make("add", one, square(node))],
    sinh: () => [make("cosh", a)],
    cosh: () => [make("sinh", a)],
    tanh: () => [inverse(square(make("cosh", a)))],
    asin: () => [overRoot("sub", one, square(a))],
    acos: () => [make("neg", overRoot("sub", one, square(a)))],
    atan: () => [inverse(make("add", one, square(a)))],
    atan2: () =>
      [b, make("neg", a)].map((x) => make("div", x, make("add", square(a), square(b)))),
    asinh: () => [overRoot("add", square(a), one)],
    acosh: () => [overRoot("sub", square(a), one)],
    atanh: () => [inverse(make("sub", one, square(a)))],
    erf: () => [
      make("mul", graph.constant(2 / Math.sqrt(Math.PI)), make("exp", make("neg", square(a)))),
    ],
  };
  return rules[node.op]();
}

/** The roots' derivatives, where `seed` gives that of each leaf. */
export function derivatives(graph, roots, seed) {
  return fold(roots, (node, slopes) => {
    if (!node.args.length) return seed(node) ?? graph.zero;
    if (FLAT.includes(node.op) || slopes.every((x) => x === graph.zero)) return graph.zero;
    if (node.op === "if") return graph.make("if", node.args[0], slopes[1], slopes[2]);
    // At x = 0, the slope of x * x^0.02 is 0, although that of x^0.02 is infinite.
    const term = (partial, i) => {
      const product = graph.make("mul", partial, slopes[i]);
      const mayVanish = node.op === "mul" && isMonomial(partial) && !isMonomial(slopes[i]);
      return mayVanish ? graph.make("if", partial, product, graph.zero) : product;
    };
    return partials(graph, node)
      .map(term)
      .reduce((all, each) => graph.make("add", all, each));
  });
}

const isMonomial = ({ op, args }) => !args.length || (op === "mul" && args.every(isMonomial));

/** How large each root would be if nothing cancelled. Rounding errs by a tiny share of this. */
export function sizes(graph, roots) {
  const size = (node) => graph.make("size", node);
  return fold(roots, (node, inner) => {
    if (!node.args.length || FLAT.includes(node.op)) return size(node);
    if (node.op === "if") return graph.make("if", node.args[0], inner[1], inner[2]);
    let own = ["add", "sub", "neg", "mul"].includes(node.op) ? graph.zero : size(node);
    if (node.op === "exp") own = graph.make("add", own, graph.constant(UNDERFLOWED));
    return partials(graph, node)
      .filter((_, i) => node.op !== "pow" || i === 0)
      .map((partial, i) => graph.make("mul", size(partial), inner[i]))
      .reduce((all, term) => graph.make("add", all, term), own);
  });
}
