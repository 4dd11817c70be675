// Parse the right side of an equation into a tree. What could be read in two ways is refused.
import { CALLS, TextError, WORDING, mistake, touches } from "./tokens.js";

export const DEEPEST = 20; // brackets, powers and signs inside one another; SymPy slows sharply beyond
const COMPARISONS = ["<", "<=", ">", ">=", "==", "!="];
const CONDITIONS = ["compare", "and", "or", "not"];
const OPERANDS = new Set(["number", "name", "e", "pi", "(", "[", "driver", ...CALLS]);
const CLOSING = { "(": ")", "[": "]" };
const TWO_ARGUMENTS = WORDING["two arguments"]; // each function, with an example of its use
const SEVERAL_ARGUMENTS = WORDING["several arguments"];
const FOREIGN = new Map(Object.entries(WORDING["foreign functions"]));

/** A part of a formula. A sum holds "minus" nodes and a product "over" nodes. */
export const node = (kind, at, args = [], value = null) => ({ kind, at, args, value });

/** Reads one list of tokens. `roles` maps each name to the kind of statement that defines it. */
export class Parser {
  constructor(tokens, roles = new Map()) {
    this.tokens = tokens;
    this.roles = roles;
    this.place = 0;
    this.depth = 0;
  }

  /** The whole of the tokens, as a quantity. */
  formula() {
    const tree = this.either();
    this.expect("end");
    return quantity(tree);
  }

  /** The times and values of `driver(0: 540, 1: 610)`. */
  table() {
    const subject = "driver's form";
    const signed = () => (this.take("-") ? -1 : 1) * number(this.expect("number", subject)).value;
    const [times, values] = [[], []];
    this.expect("driver");
    this.expect("(", subject);
    do {
      const at = this.next;
      times.push(signed());
      if (times.at(-1) <= times.at(-2)) throw mistake(at, "driver's times");
      this.expect(":", subject);
      values.push(signed());
    } while (this.take(",") && this.next.kind !== ")");
    this.expect(")", subject);
    this.expect("end", subject);
    return { times, values };
  }

  get next() {
    return this.tokens[this.place];
  }

  ahead(count) {
    return this.tokens[Math.min(this.place + count, this.tokens.length - 1)];
  }

  /** Read the next token, if it is of one of these kinds. */
  take(...kinds) {
    const token = this.next;
    if (!kinds.includes(token.kind)) return null;
    if (token.kind !== "end") this.place++;
    return token;
  }

  /** Read a token that must be of this kind, or else explain the mistake of that subject. */
  expect(kind, subject = undefined, values = undefined) {
    const token = this.take(kind);
    if (token) return token;
    const usual = [")", "]"].includes(this.next.kind) ? "closes nothing" : "out of place";
    throw subject ? mistake(this.next, subject, values) : stray(this.next, usual);
  }

  either() {
    return this.joined("or", () => this.joined("and", () => this.comparison()));
  }

  joined(word, read) {
    const parts = [read()];
    while (this.take(word)) parts.push(read());
    return parts[1] ? node(word, parts[0].at, parts.map(condition)) : parts[0];
  }

  comparison() {
    const not = this.take("not");
    if (not) return node("not", not, [condition(this.deeper(this.comparison))]);
    const [parts, signs] = [[this.sum()], []];
    for (let sign; (sign = this.take(...COMPARISONS));) {
      signs.push(sign.kind);
      parts.push(this.sum());
    }
    return parts[1] ? node("compare", parts[0].at, parts.map(quantity), signs) : parts[0];
  }

  sum() {
    const terms = [this.product()];
    for (let sign; (sign = this.take("+", "-"));) {
      const term = quantity(this.product());
      terms.push(sign.kind === "-" ? node("minus", sign, [term]) : term);
    }
    return terms[1] ? node("sum", terms[0].at, terms.map(quantity)) : terms[0];
  }

  product() {
    const factors = [this.factor()];
    for (let sign; (sign = this.take("*", "/")) || OPERANDS.has(this.next.kind);) {
      if (!sign) this.checkSideBySide(factors.at(-1));
      const factor = sign ? quantity(this.factor()) : this.factor();
      factors.push(sign?.kind === "/" ? node("over", sign, [factor]) : factor);
    }
    return factors[1] ? node("product", factors[0].at, factors.map(quantity)) : factors[0];
  }

  checkSideBySide(left) {
    while (left.kind === "minus") [left] = left.args;
    if (this.next.kind === "number") throw mistake(this.next, "missing sign");
    if (this.next.kind === "if" && this.ahead(1).kind !== "(") throw mistake(this.next, "bare if");
    if (left.kind === "over") throw mistake(this.next, "unclear divisor");
    if (left.kind === "power" && this.mayRunOn(...left.args)) throw mistake(this.next, "unclear power");
  }

  /** x^2y is x^2 times y to everyone, but e^2t and x^-k t are not so plain. */
  mayRunOn(base, exponent) {
    if (exponent.kind === "group") return false;
    const isClose = base.kind === "number" && touches(this.ahead(-1), this.next);
    return isClose || base.kind === "e" || exponent.kind === "minus";
  }

  factor() {
    const sign = this.take("+", "-");
    if (sign) {
      const inner = quantity(this.deeper(this.factor));
      return sign.kind === "-" ? node("minus", sign, [inner]) : inner;
    }
    const base = this.operand();
    const caret = this.take("^");
    if (!caret) return base;
    const exponent = quantity(this.deeper(this.factor));
    if (this.next.kind === "/" && exponent.kind === "number" && exponent.value === "1") {
      throw mistake(exponent.at, "fraction in a power");
    }
    return node("power", caret, [quantity(base), exponent]);
  }

  deeper(read) {
    if (++this.depth > DEEPEST) throw mistake(this.next, "too deep", { limit: DEEPEST });
    const tree = read.call(this);
    this.depth--;
    return tree;
  }

  operand() {
    const at = this.next;
    if (this.take("number")) return number(at);
    if (this.take("pi", "e")) return node(at.kind, at);
    if (this.take("name")) return this.name(at);
    if (this.take(...CALLS)) return this.call(at);
    if (this.take("(", "[")) {
      const inner = this.deeper(this.either);
      this.close(at);
      return node(at.kind === "[" && isCondition(inner) ? "switch" : "group", at, [inner]);
    }
    throw stray(at, at.kind === "end" ? "missing at the end" : "missing before");
  }

  close(opening) {
    const closing = CLOSING[opening.kind];
    if (["end", ")", "]"].includes(this.next.kind) && this.next.kind !== closing) {
      throw mistake(opening, "never closed", { closing });
    }
    this.expect(closing);
  }

  /** A name. Before a bracket it is a factor, unless it looks like a function. */
  name(at) {
    const name = node("name", at, [], at.text);
    if (!CLOSING[this.next.kind]) return name;
    const role = this.roles.get(at.text);
    if (role === "driver" && this.next.kind === "(" && touches(at, this.next)) {
      return node("lookup", at, [quantity(this.operand())], at.text);
    }
    const [first, second] = [this.ahead(1), this.ahead(2)];
    const isAlone = ["name", "number"].includes(first.kind) && [")", "]"].includes(second.kind);
    const isTime = first.kind === "name" && first.text === "t";
    const isShifted = isTime && ["+", "-"].includes(second.kind);
    const meant = FOREIGN.get(at.text.toLowerCase()) ?? at.text.toLowerCase();
    if (isAlone && isTime && ["rate", "formula", "driver"].includes(role)) this.operand();
    else if (!role && CALLS.includes(meant) && meant !== at.text) throw mistake(at, "misspelt function", { meant });
    else if (isShifted && role === "rate") throw mistake(at, "delay");
    else if (isAlone && first.text === "0" && role === "rate") throw mistake(at, "start in a formula");
    else if (isAlone || (isShifted && role === "formula")) throw mistake(at, "not a function");
    return name;
  }

  call(at) {
    const name = at.kind;
    const example = TWO_ARGUMENTS[name] ?? SEVERAL_ARGUMENTS[name] ?? `${name}(x)`;
    const opening = this.take("(");
    if (!opening) throw mistake(at, "wrong call", { name, example });
    const args = [this.deeper(this.either)];
    while (this.take(",")) args.push(this.deeper(this.either));
    this.close(opening);
    const count = args.length;
    if (name in SEVERAL_ARGUMENTS ? count < 2 : count !== (name in TWO_ARGUMENTS ? 2 : 1)) {
      throw mistake(at, "wrong call", { name, example });
    }
    const isTest = (i) => name === "if" && i % 2 === 0 && i < count - 1;
    args.forEach((arg, i) => (isTest(i) ? condition : quantity)(arg));
    return node("call", at, args, name);
  }
}

function number(at) {
  if (/^0[0-9]/.test(at.text)) throw mistake(at, "leading zero");
  if (!Number.isFinite(Number(at.text))) throw mistake(at, "not a number");
  return node("number", at, [], at.text);
}

const isCondition = ({ kind, args }) =>
  kind === "group" ? isCondition(args[0]) : CONDITIONS.includes(kind);

function quantity(tree) {
  if (!isCondition(tree)) return tree;
  throw mistake(tree.at, "bare condition");
}

function condition(tree) {
  if (isCondition(tree)) return tree;
  throw mistake(tree.at, "not a condition");
}

function stray(at, usual) {
  const advice = WORDING["stray tokens"][at.kind];
  return advice ? new TextError(at, advice) : mistake(at, usual);
}
