// Turn a parsed formula into nodes of a graph. It stands where symbolic.py does in Python, and like
// solver/system.py it writes every kind of switch with "if", "above" and "floor".
import { STATE, TIME } from "../solver/graph.js";
import { mistake } from "./tokens.js";

const CONSTANTS = { pi: Math.PI, e: Math.E };

/** `meaning` gives, for a name, its abbreviation's tree, its driver's table or its leaf. */
export class Builder {
  constructor(graph, meaning) {
    this.graph = graph;
    this.meaning = meaning;
    this.make = graph.make.bind(graph);
    // Each sum and product of things that depend on time alone, mapped to whether it is a sum.
    this.timely = new Map();
  }

  /** The tree as a node, in which every constant is finite. */
  build(tree) {
    const node = this.unchecked(tree);
    if (node.uses || Number.isFinite(node.value)) return node;
    throw mistake(tree.at, "not a number");
  }

  unchecked(tree) {
    const { graph, make } = this;
    const { kind, value } = tree;
    if (kind === "number") return graph.constant(Number(value));
    if (kind in CONSTANTS) return graph.constant(CONSTANTS[kind]);
    if (kind === "sum") return this.sum(this.terms(tree, 1));
    if (kind === "product") return this.product(tree);
    if (kind === "compare") return this.comparison(tree);
    const args = tree.args.map((arg) => this.build(arg));
    const [a, b] = args;
    if (kind === "name" || kind === "lookup") {
      const { formula, table, leaf } = this.meaning(value);
      if (!table) return leaf ?? this.build(formula);
      return graph.apply("entry", [graph.apply("row", [a ?? graph.time], table)], table);
    }
    if (kind === "minus") return make("neg", a);
    if (kind === "power") return tree.args[0].kind === "e" ? make("exp", b) : make("pow", a, b);
    if (kind === "call") return this.call(value, args);
    if (kind === "and") return this.all(args);
    if (kind === "or") return this.not(this.all(args.map((arg) => this.not(arg))));
    return kind === "not" ? this.not(a) : a;
  }

  /** The tree without its brackets, or the tree that its name stands for. */
  opened(tree) {
    const inner = tree.kind === "name" ? this.meaning(tree.value).formula : null;
    return inner || tree.kind === "group" ? this.opened(inner ?? tree.args[0]) : tree;
  }

  terms(tree, sign) {
    const inner = this.opened(tree);
    if (inner.kind === "sum") return inner.args.flatMap((arg) => this.terms(arg, sign));
    return inner.kind === "minus"
      ? this.terms(inner.args[0], -sign)
      : [[this.build(inner), sign]];
  }

  sum(terms) {
    const signed = terms.map(([x, sign]) => (x.op === "neg" ? [x.args[0], -sign] : [x, sign]));
    const free = signed.filter(([x]) => !(x.uses & STATE));
    if (free.length > 1 && free.some(([x]) => x.uses & TIME)) {
      this.timely.set(this.graph.sum(free), true);
    }
    return this.graph.sum(signed);
  }

  factors(tree, power, division) {
    const inner = this.opened(tree);
    if (inner.kind === "over") return this.factors(inner.args[0], -power, inner.at);
    if (inner.kind === "product") {
      return inner.args.flatMap((arg) => this.factors(arg, power, division));
    }
    const node = this.build(inner);
    if (division && node === this.graph.zero) throw mistake(division, "not a number");
    return [[node, power]];
  }

  product(tree) {
    const factors = this.factors(tree, 1, null);
    const fixed = this.graph.product(factors.filter(([x]) => !x.uses));
    if (!Number.isFinite(fixed.value)) return fixed;
    const timely = factors.filter(([x]) => x.uses & TIME && !(x.uses & STATE));
    if (timely.length > 1) this.timely.set(this.graph.product(timely), false);
    return this.graph.product(factors);
  }

  comparison({ args, value: signs }) {
    const sides = args.map((arg) => this.terms(arg, 1));
    const tests = signs.map((sign, i) => {
      const gap = this.sum([...sides[i], ...sides[i + 1].map(([x, own]) => [x, -own])]);
      const [more, less] = [this.make("above", gap), this.below(gap)];
      const either = this.make("add", more, less);
      const strict = { ">": more, "<": less, "!=": either }[sign];
      return strict ?? this.not({ "<=": more, ">=": less, "==": either }[sign]);
    });
    return this.all(tests);
  }

  below(node) {
    return this.make("above", this.make("neg", node));
  }

  not(test) {
    return this.make("sub", this.graph.one, test);
  }

  all(tests) {
    return tests.reduce((both, test) => this.make("mul", both, test));
  }

  call(name, args) {
    const { graph, make } = this;
    const [a, b] = args;
    const sign = () => make("sub", make("above", a), this.below(a));
    const best = (side) => (x, y) =>
      make(
        "if",
        make(
          "above",
          this.sum([
            [x, side],
            [y, -side],
          ]),
        ),
        x,
        y,
      );
    switch (name) {
      case "ln":
        return make("log", a);
      case "log10":
        return make("div", make("log", a), graph.constant(Math.LN10));
      case "abs":
        return make("if", make("above", a), a, make("neg", a));
      case "sign":
        return sign();
      case "heaviside":
        return make("div", make("add", graph.one, sign()), graph.constant(2));
      case "ceil":
        return make("neg", make("floor", make("neg", a)));
      case "min":
      case "max":
        return args.reduce(best(name === "max" ? 1 : -1));
      case "mod":
        if (b === graph.zero) return graph.constant(NaN);
        return this.sum([
          [a, 1],
          [make("mul", b, make("floor", make("div", a, b))), -1],
        ]);
      case "if": {
        let rest = args.length % 2 ? args.at(-1) : graph.constant(NaN);
        for (let i = args.length - 2 - (args.length % 2); i >= 0; i -= 2) {
          rest = make("if", args[i], args[i + 1], rest);
        }
        return rest;
      }
      default:
        return make(name, ...args);
    }
  }
}
