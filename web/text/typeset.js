// Show parsed equations as MathML, which a browser draws by itself. A name goes in as text.

const MATHML = "http://www.w3.org/1998/Math/MathML";
const GREEK_NAMES =
  "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho " +
  "varsigma sigma tau upsilon phi chi psi omega";
const GREEK = new Map(
  GREEK_NAMES.split(" ").flatMap((name, i) => [
    [name, String.fromCodePoint("α".codePointAt(0) + i)],
    [name[0].toUpperCase() + name.slice(1), String.fromCodePoint("Α".codePointAt(0) + i)],
  ]),
);
const SIGNS = { "<=": "≤", ">=": "≥", "==": "=", "!=": "≠" };
const FENCES = { abs: "||", floor: "⌊⌋", ceil: "⌈⌉" };
// Brackets stretch only in a font made for mathematics. These come with Windows, macOS and Linux.
const FONTS =
  '"Cambria Math", "STIX Two Math", "Latin Modern Math", "DejaVu Math TeX Gyre", math';
const THIN = "0.17em"; // between factors, so that two words do not run together

/** Strings among the children become text. */
function element(tag, children, attributes = {}) {
  const made = document.createElementNS(MATHML, tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

const row = (...children) => element("mrow", children);
const sign = (text, attributes) => element("mo", [text], attributes);
const word = (text) => element("mi", [text], text.length > 1 ? { mathvariant: "normal" } : {});
const space = (width = THIN) => element("mspace", [], { width });
/** @type {(brackets: string, ...inside: Element[]) => Element} */
const fenced = ([open, close], ...inside) =>
  row(sign(open, { form: "prefix" }), ...inside, sign(close, { form: "postfix" }));
const between = (parts, gap) => parts.flatMap((part, i) => (i ? [gap(i), part] : [part]));
const bare = (tree) => (tree.kind === "group" ? bare(tree.args[0]) : tree);
const isTall = ({ kind, args }) => kind === "over" || kind === "power" || args.some(isTall);

/** A letter, with any subscript, in italics; any other name as an upright word. */
function symbol(name) {
  const [, stem, below, digits] = /^(\p{L}+)(?:_([\p{L}\d]+)|(\d*))$/u.exec(name) ?? [];
  const letter = GREEK.get(stem) ?? stem;
  if (letter?.length !== 1) return word(name);
  const index = below ?? digits;
  if (!index) return word(letter);
  const lower = /^\d+$/.test(index) ? element("mn", [index]) : word(GREEK.get(index) ?? index);
  return element("msub", [word(letter), lower]);
}

function number(text) {
  const [digits, power] = text.split(/e/i);
  if (!power) return element("mn", [digits]);
  const exponent = element("mn", [String(Number(power)).replace("-", "−")]);
  return row(element("mn", [digits]), sign("×"), element("msup", [number("10"), exponent]));
}

class Setter {
  constructor(notation = new Map()) {
    this.notation = notation;
  }

  name(name) {
    return symbol(this.notation.get(name) ?? name);
  }

  /** A formula's terms, each with its sign. */
  terms(tree) {
    return (tree.kind === "sum" ? tree.args : [tree]).map((term, i) => {
      if (!i) return this.set(term);
      const isMinus = term.kind === "minus";
      const rest = isMinus ? term.args[0] : term;
      return row(sign(isMinus ? "−" : "+", { form: "infix" }), this.signless(rest));
    });
  }

  /** The tree, in brackets if it begins with a minus. */
  signless(tree) {
    const first = tree.kind === "product" ? tree.args[0] : tree;
    return first.kind === "minus" ? fenced("()", this.set(tree)) : this.set(tree);
  }

  set(tree) {
    const { kind, args, value, at } = tree;
    const all = () => args.map((arg) => this.set(arg));
    const spaced = (text) => element("mtext", [`\u00a0${text}\u00a0`]);
    const setters = {
      number: () => number(value),
      pi: () => word("π"),
      e: () => element("mi", ["e"], { mathvariant: "normal" }),
      name: () => this.name(value),
      lookup: () => row(this.name(value), ...all()),
      group: () => fenced(at.kind === "[" ? "[]" : "()", ...all()),
      switch: () => fenced("[]", this.set(bare(args[0]))),
      minus: () => row(sign("−"), this.signless(args[0])),
      sum: () => row(...this.terms(tree)),
      product: () => this.product(args),
      power: () => this.power(...args),
      call: () => this.call(value, args),
      compare: () => row(...between(all(), (i) => sign(SIGNS[value[i - 1]] ?? value[i - 1]))),
      and: () => row(...between(all(), () => spaced("and"))),
      or: () => row(...between(all(), () => spaced("or"))),
      not: () => row(spaced("not"), ...all()),
    };
    return setters[kind]();
  }

  power(base, exponent) {
    const isScientific = base.kind === "number" && /e/i.test(base.value);
    const isPower = isScientific || (base.kind === "call" && base.value === "exp");
    const lower = isPower ? fenced("()", this.set(base)) : this.set(base);
    return element("msup", [lower, this.set(bare(exponent))]);
  }

  /** Whatever was typed before the last division stands over everything that divides. */
  product(factors) {
    const end = factors.findLastIndex(({ kind }) => kind === "over") + 1;
    if (!end) return this.sideBySide(factors);
    const top = factors.slice(0, end).filter(({ kind }) => kind !== "over");
    const bottom = factors.flatMap(({ kind, args }) => (kind === "over" ? args : []));
    const isMinus = top[0].kind === "minus";
    if (isMinus) [top[0]] = top[0].args;
    const part = (some) => this.sideBySide(some.length === 1 ? some.map(bare) : some);
    const fraction = element("mfrac", [part(top), part(bottom)]);
    const rest = factors.slice(end).flatMap((factor) => this.following(factor));
    return row(...(isMinus ? [sign("−")] : []), fraction, ...rest);
  }

  sideBySide([first, ...rest]) {
    return row(this.set(first), ...rest.flatMap((factor) => this.following(factor)));
  }

  following(factor) {
    const isNumber = (factor.kind === "power" ? factor.args[0] : factor).kind === "number";
    return [isNumber ? sign("⋅") : space(), this.signless(factor)];
  }

  call(name, args) {
    const parts = args.map((arg) => this.set(bare(arg)));
    if (name === "sqrt") return element("msqrt", parts);
    if (name in FENCES) return fenced(FENCES[name], ...parts);
    if (name === "exp" && !isTall(args[0])) {
      return element("msup", [this.set({ kind: "e" }), ...parts]);
    }
    if (name !== "if") return row(word(name), fenced("()", ...between(parts, () => sign(","))));
    const cell = (...inside) => element("mtd", inside, { columnalign: "left" });
    const text = (words) => element("mtext", [words]);
    const cases = [];
    for (let i = 0; i < parts.length; i += 2) {
      const [test, result] = parts.slice(i, i + 2);
      const cells = result
        ? [cell(result), cell(text("if\u00a0"), test)]
        : [cell(test), cell(text("otherwise"))];
      cases.push(element("mtr", cells));
    }
    return row(sign("{"), element("mtable", cases));
  }
}

/** MathML breaks no lines, so the terms are laid out as a row of boxes that wraps. */
function math(parts) {
  const made = element("math", parts, { display: "block" });
  made.style.cssText =
    "display: flex; flex-wrap: wrap; align-items: baseline; row-gap: 0.3em; " +
    `max-width: 100%; font-family: ${FONTS}`;
  return made;
}

/** A <math> element for each of a model's rates, abbreviations and starts that are formulas. */
export function typeset({ equations, notation, params, species }) {
  // A short symbol is used only if it cannot be mistaken for another name.
  const names = [...species, ...params.keys(), ...equations.map(({ name }) => name.text), "t"];
  const taken = [...names, ...notation.values()];
  const isClear = ([, short]) => taken.indexOf(short) === taken.lastIndexOf(short);
  const setter = new Setter(new Map([...notation].filter(isClear)));
  return equations.map(({ kind, name, tree }) => {
    const shown = setter.name(name.text);
    const change = (of) => row(word("d"), ...(of.textContent.length > 1 ? [space()] : []), of);
    let left = kind === "start" ? row(shown, fenced("()", number("0"))) : shown;
    if (kind === "rate") left = element("mfrac", [change(shown), change(word("t"))]);
    return math([row(left, sign("=", { form: "infix" })), ...setter.terms(tree)]);
  });
}

/** A <math> element for a formula from `parseFormula`. */
export const typesetFormula = ({ tree }) => math(new Setter().terms(tree));
