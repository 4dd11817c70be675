// Parse the right side of an equation into a tree. What could be read in two ways is refused.
import { CALLS, TextError, quoted, touches } from "./tokens.js";

export const DEEPEST = 20; // brackets, powers and signs inside one another; SymPy slows sharply beyond
export const TOO_DEEP = `This is nested too deeply. The limit is ${DEEPEST} levels.`;
export const NO_VALUE =
  "This is not a number. Look for a division by zero, the log or root of a negative number, " +
  "or a result that is too large.";
const COMPARISONS = ["<", "<=", ">", ">=", "==", "!="];
const CONDITIONS = ["compare", "and", "or", "not"];
const OPERANDS = new Set(["number", "name", "e", "pi", "(", "[", "driver", ...CALLS]);
const CLOSING = { "(": ")", "[": "]" };
const TWO_ARGUMENTS = { mod: "mod(t, 1)", atan2: "atan2(y, x)" };
const SEVERAL_ARGUMENTS = { min: "min(x, 2)", max: "max(x, 2)", if: "if(t < 12, a, b)" };
const FOREIGN = new Map(
  Object.entries({
    ...{ piecewise: "if", ceiling: "ceil", step: "heaviside" },
    ...{ arcsin: "asin", arccos: "acos", arctan: "atan" },
  }),
);
const STRAY = {
  ",": "A comma cannot stand here. Write numbers as 0.5 and 12000.",
  "=": "There is one = too many. Give each equation its own line, and compare with ==.",
  "'": "A rate such as x' cannot stand on the right. Write out its formula.",
  driver: "Give a driver its own line, as in rain = driver(0: 540, 1: 610).",
};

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
    const advice =
      "Write a driver as rain = driver(0: 540, 1: 610), with a time before each value.";
    const signed = () => (this.take("-") ? -1 : 1) * number(this.expect("number", advice)).value;
    const [times, values] = [[], []];
    this.expect("driver");
    this.expect("(", advice);
    do {
      const at = this.next;
      times.push(signed());
      if (times.at(-1) <= times.at(-2)) throw new TextError(at, "A driver's times must rise.");
      this.expect(":", advice);
      values.push(signed());
    } while (this.take(",") && this.next.kind !== ")");
    this.expect(")", advice);
    this.expect("end", advice);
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

  /** Read a token that must be of this kind. */
  expect(kind, advice = "") {
    const token = this.take(kind);
    if (!token) throw new TextError(this.next, advice || stray(this.next));
    return token;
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
    let reason;
    if (this.next.kind === "number") {
      reason = "A sign is missing before this number. Write * for times, or ^ for a power.";
    } else if (this.next.kind === "if" && this.ahead(1).kind !== "(") {
      reason = "Write a choice as if(t < 12, a, b), or a switch as [t < 12].";
    } else if (left.kind === "over") {
      reason = "This can be read in two ways. Write a/(b*c), or a/b*c.";
    } else if (left.kind === "power" && this.mayRunOn(...left.args)) {
      reason = "It is unclear whether this is part of the power. Write a^(b*c), or a^b*c.";
    }
    if (reason) throw new TextError(this.next, reason);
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
      throw new TextError(exponent.at, "Put a fraction in a power in brackets, as in x^(1/2).");
    }
    return node("power", caret, [quantity(base), exponent]);
  }

  deeper(read) {
    if (++this.depth > DEEPEST) throw new TextError(this.next, TOO_DEEP);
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
    const where = at.kind === "end" ? "at the end" : `before ${at.text}`;
    throw new TextError(at, STRAY[at.kind] ?? `A number or a name is missing ${where}.`);
  }

  close(opening) {
    const closing = CLOSING[opening.kind];
    if (["end", ")", "]"].includes(this.next.kind) && this.next.kind !== closing) {
      throw new TextError(opening, `This ${opening.text} is never closed. Add a ${closing}.`);
    }
    this.expect(closing);
  }

  /** A name. Before a bracket it is a factor, unless it looks like a function. */
  name(at) {
    const name = node("name", at, [], at.text);
    if (!CLOSING[this.next.kind]) return name;
    const [role, shown] = [this.roles.get(at.text), quoted(at.text)];
    if (role === "driver" && this.next.kind === "(" && touches(at, this.next)) {
      return node("lookup", at, [quantity(this.operand())], at.text);
    }
    const [first, second] = [this.ahead(1), this.ahead(2)];
    const isAlone = ["name", "number"].includes(first.kind) && [")", "]"].includes(second.kind);
    const isTime = first.kind === "name" && first.text === "t";
    const isShifted = isTime && ["+", "-"].includes(second.kind);
    const meant = FOREIGN.get(at.text.toLowerCase()) ?? at.text.toLowerCase();
    if (isAlone && isTime && ["rate", "formula", "driver"].includes(role)) this.operand();
    else if (!role && CALLS.includes(meant) && meant !== at.text) {
      throw new TextError(at, `There is no function ${shown}. Write ${meant}(...).`);
    } else if (isShifted && role === "rate") {
      throw new TextError(
        at,
        `This looks like a delay, but a rate can use only the present ${shown}. For a lag, ` +
          `add a stage such as z' = (${shown} - z)/lag. For a product, write *.`,
      );
    } else if (isAlone && first.text === "0" && role === "rate") {
      throw new TextError(at, "A start cannot stand in a formula. Make it a parameter, as in x(0) = x0.");
    } else if (isAlone || (isShifted && role === "formula")) {
      const reason = `${shown} is not a function. For a product, write * before the bracket.`;
      throw new TextError(at, reason);
    }
    return name;
  }

  call(at) {
    const name = at.kind;
    const example = TWO_ARGUMENTS[name] ?? SEVERAL_ARGUMENTS[name] ?? `${name}(x)`;
    const advice = `${name} is a function. Write it as in ${example}.`;
    const opening = this.take("(");
    if (!opening) throw new TextError(at, advice);
    const args = [this.deeper(this.either)];
    while (this.take(",")) args.push(this.deeper(this.either));
    this.close(opening);
    const count = args.length;
    if (name in SEVERAL_ARGUMENTS ? count < 2 : count !== (name in TWO_ARGUMENTS ? 2 : 1)) {
      throw new TextError(at, advice);
    }
    const isTest = (i) => name === "if" && i % 2 === 0 && i < count - 1;
    args.forEach((arg, i) => (isTest(i) ? condition : quantity)(arg));
    return node("call", at, args, name);
  }
}

function number(at) {
  if (/^0[0-9]/.test(at.text)) {
    throw new TextError(at, "A number cannot begin like this. Write numbers as 0.5 and 12000.");
  }
  if (!Number.isFinite(Number(at.text))) throw new TextError(at, NO_VALUE);
  return node("number", at, [], at.text);
}

const isCondition = ({ kind, args }) =>
  kind === "group" ? isCondition(args[0]) : CONDITIONS.includes(kind);

function quantity(tree) {
  if (!isCondition(tree)) return tree;
  throw new TextError(tree.at, "Put a condition in square brackets, as in [t < 12].");
}

function condition(tree) {
  if (isCondition(tree)) return tree;
  throw new TextError(tree.at, "A condition is needed here, such as t < 12.");
}

function stray({ kind, text }) {
  if (kind !== ")" && kind !== "]") return STRAY[kind] ?? `${text} cannot stand here.`;
  return `This ${text} closes nothing. Remove it, or add the bracket that opens it.`;
}
