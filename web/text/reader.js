// Read a model, or a lone formula, from text.
import { Graph, TIME } from "../solver/graph.js";
import { Machine } from "../solver/machine.js";
import { Parser, node } from "./grammar.js";
import { Builder } from "./lowering.js";
import { suspicion, uses } from "./names.js";
import { closed, linesOf, statements } from "./statements.js";
import { BEGINNING, TextError, WORDING, mistake, quoted, tokenise } from "./tokens.js";

const MOST_SPECIES = 100; // a stiff run's work grows with the cube of their number
const EQUATIONS = ["rate", "value", "formula", "driver", "start"];
const GUESS = 1; // for a missing value: as a factor or a divisor, it changes nothing
const DEFAULT_UNITS = { time: "years", population: "thousands" };

/** A formula's `names`, and a function to `evaluate` it. If `known` is given, only those pass. */
export function parseFormula(text, { known = undefined } = {}) {
  const tokens = linesOf(text).flatMap((line, i) => tokenise(line, i + 1).tokens);
  const tree = new Parser(closed(tokens)).formula();
  const { first, applied } = uses([tree]);
  const names = [...first.keys()];
  const stranger = known && names.find((name) => !known.includes(name));
  if (stranger) {
    const hint = suspicion(stranger, known, applied.has(stranger));
    const choices = known.length ? `Use ${known.map(quoted).join(", ")}.` : "Use only numbers.";
    const reason = `${quoted(stranger)} has no meaning here.${hint} ${choices}`;
    throw new TextError(first.get(stranger), reason);
  }
  const graph = new Graph();
  const meaning = (name) => ({ leaf: graph.leaf("param", names.indexOf(name)) });
  const machine = new Machine([new Builder(graph, meaning).build(tree)]);
  function evaluate(given = {}) {
    const values = given instanceof Map ? given : new Map(Object.entries(given));
    return machine.bind(names.map((name) => values.get(name))).values(0)[0];
  }
  return { tree, names, evaluate };
}

/**
 * A model: its `species`, and Maps of its `params` and `start`. If `lenient`, what is missing is
 * `guessed` and what is left over is `unused`; otherwise either is a TextError, as in Python.
 */
export const parseModel = (text, { lenient = false } = {}) => ({
  text,
  ...new Outline(text).model(lenient),
});

/** The text, with new numbers for some parameters and starts. All else stays as it was typed. */
export function withValues(text, values) {
  const [{ defined, starts, species }, lines] = [new Outline(text), linesOf(text)];
  const [changes, added] = [[], []];
  for (const [name, value] of values) {
    const isSpecies = species.includes(name);
    const given = (isSpecies ? starts : defined).get(name);
    if (!given) added.push(`${quoted(name)}${isSpecies ? "(0)" : ""} = ${value}`);
    else if (isSpecies || given.kind === "value") changes.push([given.body, value]);
  }
  // From the end backwards, so that no change moves the place of the next.
  changes.sort(([[a]], [[b]]) => b.line - a.line || b.column - a.column);
  for (const [body, value] of changes) {
    const [from, to] = [body[0], body.at(-1)];
    const before = lines[from.line - 1].slice(0, from.column - 1);
    const after = lines[to.line - 1].slice(to.column - 1);
    lines.splice(from.line - 1, to.line - from.line + 1, before + value + after);
  }
  lines.splice(lines.at(-1) ? lines.length : -1, 0, ...added);
  return lines.join("\n");
}

/** A text's statements, sorted by what they define and parsed. */
class Outline {
  constructor(text) {
    this.defined = new Map();
    this.starts = new Map();
    this.notation = new Map();
    this.units = {};
    this.signed = [];
    this.measured = [];
    this.summed = [];
    this.statements = statements(text);
    for (const each of this.statements) this.file(each);
    this.adoptLongNames();
    this.species = this.names("rate");
    if (!this.species.length) throw mistake(BEGINNING, "no rate");
    if (this.species.length > MOST_SPECIES) {
      const at = this.defined.get(this.species[MOST_SPECIES]).name;
      throw mistake(at, "too many species", { limit: MOST_SPECIES });
    }
    this.formulas = this.shortNames();
    const roles = new Map([...this.defined].map(([name, { kind }]) => [name, kind]));
    for (const [short, { value }] of this.formulas) roles.set(short, roles.get(value));
    for (const each of this.statements) {
      const [parser, name] = [new Parser(each.body, roles), each.name.text];
      if (each.kind === "driver") each.table = driver(name, parser.table());
      else if (EQUATIONS.includes(each.kind)) each.tree = parser.formula();
      if (each.kind === "formula") this.formulas.set(name, each.tree);
    }
  }

  file(each) {
    const [parser, name] = [new Parser(each.body), each.name.text];
    if (EQUATIONS.includes(each.kind)) {
      const shelf = each.kind === "start" ? this.starts : this.defined;
      if (shelf.has(name)) throw twice(each, shelf.get(name));
      shelf.set(name, each);
    } else if (["signed", "measured", "summed"].includes(each.kind)) {
      while (!parser.take("end")) {
        this[each.kind].push(parser.expect("name", "list of names", { setting: name }));
        parser.take(",");
      }
    } else if (each.kind === "notation") {
      while (!parser.take("end")) {
        const long = parser.expect("name", "notation").text;
        parser.expect("=", "notation");
        this.notation.set(long, parser.expect("name", "notation"));
        parser.take(",");
      }
    } else if (each.kind !== "format") {
      const unit = name in this.units ? "" : parser.expect("name", "one unit").text.trim();
      if (!unit) throw mistake(each.name, "one unit");
      parser.expect("end", "one unit");
      this.units[name] = usualSpelling(unit.replace(/\s+/g, " "));
    }
  }

  names(kind) {
    return [...this.defined].flatMap(([name, each]) => (each.kind === kind ? [name] : []));
  }

  /** A rate or a start that is written with a species' short symbol belongs to that species. */
  adoptLongNames() {
    const shorts = [...this.notation.values()].map(({ text }) => text);
    const tokens = [...this.defined.values()].flatMap(({ body }) => body);
    const mentioned = new Set([...this.starts.keys(), ...tokens.map(({ text }) => text)]);
    const renamed = (known, short, long) => {
      known.get(short).name = { ...known.get(short).name, text: long };
      return new Map([...known.values()].map((each) => [each.name.text, each]));
    };
    const isRate = (name) => this.defined.get(name)?.kind === "rate";
    for (const [long, { text: short }] of this.notation) {
      if (shorts.indexOf(short) !== shorts.lastIndexOf(short)) continue;
      if (isRate(short) && !this.defined.has(long) && mentioned.has(long)) {
        this.defined = renamed(this.defined, short, long);
      }
      const isStray = this.starts.has(short) && !this.defined.has(short);
      if (isStray && isRate(long) && !this.starts.has(long)) {
        this.starts = renamed(this.starts, short, long);
      }
    }
  }

  /** A symbol of the notation may be typed for its name, unless it means something else. */
  shortNames() {
    const counts = new Map([["t", 1]]);
    for (const { text } of this.notation.values()) counts.set(text, (counts.get(text) ?? 0) + 1);
    const usable = [...this.notation].filter(
      ([long, { text }]) =>
        this.defined.has(long) && !this.defined.has(text) && counts.get(text) === 1,
    );
    return new Map(usable.map(([long, at]) => [at.text, node("name", at, [], long)]));
  }

  /** Check that the statements fit together, and work out their values. */
  model(lenient) {
    const { defined, formulas, species, starts } = this;
    const tied = species.filter((name) => starts.get(name)?.body.some(({ kind }) => kind === "name"));
    const used = this.uses(tied);
    const [measured, summed] = [this.measured, this.summed].map((list) => list.map(({ text }) => text));
    const values = new Map(this.names("value").map((name) => [name, number(defined.get(name))]));
    const plain = [...starts].filter(([, { body }]) => body.every(({ kind }) => kind !== "name"));
    const given = new Map(plain.map(([name, each]) => [name, number(each)]));
    const isUnknown = (name) => !defined.has(name) && !formulas.has(name) && name !== "t";
    const unknown = [...used.first.keys()].filter(isUnknown);
    const names = [...[...values.keys()].filter((name) => used.first.has(name)), ...unknown];
    const built = this.build(names, tied);
    this.checkSigns(given);
    const gaps = this.gaps(used, unknown);
    if (gaps.length && !lenient) throw gaps[0].error;
    const params = new Map(names.map((name) => [name, values.get(name) ?? GUESS]));
    for (const name of tied) {
      given.set(name, built.starts.get(name)(params));
      if (!Number.isFinite(given.get(name))) throw mistake(starts.get(name).body[0], "not a number");
    }
    this.checkSigns(given);
    const reports = gaps.map(({ at, kind, error, guess, body }) => {
      const report = { name: at.text, line: at.line, message: guess ?? error.reason };
      return { ...report, ...(guess ? { kind, value: GUESS } : { lastLine: body.at(-1).line }) };
    });
    const described = this.statements.filter(({ kind }) => kind === "value" || kind === "start");
    return {
      species,
      measured,
      summed,
      columns: [...species, ...measured, ...summed],
      startFormulas: tied,
      params,
      start: new Map(species.map((name) => [name, given.get(name) ?? GUESS])),
      signed: species.filter((name) => this.signed.some(({ text }) => text === name)),
      units: { ...DEFAULT_UNITS, ...this.units },
      labels: new Map(described.filter((x) => x.comment).map((x) => [x.name.text, x.comment])),
      notation: new Map([...this.notation].map(([long, { text }]) => [long, text])),
      dependsOnTime: built.rates.some((rate) => rate.uses & TIME),
      hasDriver: this.names("driver").some((name) => used.first.has(name)),
      guessed: reports.filter(({ kind }) => kind),
      unused: reports.filter(({ kind }) => !kind),
      equations: this.statements.filter(
        ({ kind, name }) => (kind === "start" ? tied.includes(name.text) : kind === "rate" || kind === "formula"),
      ),
      built,
    };
  }

  /** The names that the rates, the measured and summed quantities and the `tied` starts use. */
  uses(tied) {
    const { defined, formulas, species } = this;
    const observed = [...this.measured, ...this.summed];
    observed.forEach((at, i) => {
      if (observed.findIndex(({ text }) => text === at.text) < i) throw mistake(at, "listed twice");
      if (defined.get(at.text)?.kind !== "formula") throw mistake(at, "not a formula");
    });
    const startTrees = tied.map((name) => this.starts.get(name).tree);
    for (const [name, at] of uses(startTrees, formulas, species).first) {
      if (name !== "t" && !["rate", "driver"].includes(defined.get(name)?.kind)) continue;
      throw mistake(at, "start's formula");
    }
    const rates = species.map((name) => defined.get(name).tree);
    const named = observed.map((at) => node("name", at, [], at.text));
    return uses([...rates, ...named, ...startTrees], formulas, species);
  }

  /** The formulas as nodes of a graph, from which `compile` goes on. A start becomes a function. */
  build(params, tied) {
    const graph = new Graph();
    const leaves = new Map([
      ["t", graph.time],
      ...params.map((name, i) => [name, graph.leaf("param", i)]),
      ...this.species.map((name, i) => [name, graph.leaf("state", i)]),
    ]);
    const builder = new Builder(graph, (name) => ({
      leaf: leaves.get(name),
      formula: this.formulas.get(name),
      table: this.defined.get(name)?.table,
    }));
    const nodeOf = (name) => builder.build(this.defined.get(name).tree);
    const startOf = (name) => {
      const machine = new Machine([builder.build(this.starts.get(name).tree)]);
      return (values) => machine.bind([...values.values()]).values(0)[0];
    };
    return {
      graph,
      starts: new Map(tied.map((name) => [name, startOf(name)])),
      rates: this.species.map(nodeOf),
      measured: this.measured.map(({ text }) => nodeOf(text)),
      summed: this.summed.map(({ text }) => nodeOf(text)),
      timely: builder.timely,
    };
  }

  checkSigns(start) {
    for (const at of this.signed.filter(({ text }) => !this.species.includes(text))) {
      throw mistake(at, "signed without a rate");
    }
    for (const [name, value] of start) {
      if (value >= 0 || this.signed.some(({ text }) => text === name)) continue;
      throw mistake(this.starts.get(name).body[0], "negative start", { name: quoted(name) });
    }
  }

  /** What is missing or left over: why it is refused, and what is said if a guess is made. */
  gaps({ first, applied }, unknown) {
    const known = [...this.defined.keys()];
    const gaps = unknown.map((name) => {
      const shown = quoted(name);
      const hint = suspicion(name, known, applied.has(name));
      const cure = this.starts.has(name) ? `${shown}' = ...` : `${shown} = 1`;
      return {
        at: first.get(name),
        kind: "parameter",
        error: mistake(first.get(name), "no value", { name: shown, hint, cure }),
        guess: `${shown} is a new parameter, set to ${GUESS} for now.${hint}`,
      };
    });
    for (const [name, { kind, name: at, body }] of this.defined) {
      if (kind === "rate" && !this.starts.has(name)) {
        const guess = `${quoted(name)} starts at ${GUESS} for now.`;
        gaps.push({ at, kind: "start", error: mistake(at, "no start"), guess });
      } else if (kind !== "rate" && !first.has(name)) {
        gaps.push({ at, body, error: mistake(at, kind === "formula" ? "unused formula" : "unused") });
      }
    }
    for (const [name, { name: at, body }] of this.starts) {
      if (!this.species.includes(name)) gaps.push({ at, body, error: mistake(at, "start without a rate") });
    }
    return gaps;
  }
}

function number({ tree }) {
  uses([tree]); // for its limits on size
  return new Builder(new Graph(), null).build(tree).value;
}

/** A table as in model/driver.py: its `entries` lie before, between and after its `edges`. */
function driver(name, { times, values }) {
  const end = times.length > 1 ? 2 * times.at(-1) - times.at(-2) : Infinity;
  return { name, edges: [...times, end], entries: [values[0], ...values, values.at(-1)] };
}

function usualSpelling(unit) {
  const isSpelt = ([plural, shorts]) => [plural, ...shorts].includes(unit.toLowerCase());
  return Object.entries(WORDING.units).find(isSpelt)?.[0] ?? unit;
}

function twice(again, first) {
  const isMixed = [again.kind, first.kind].sort().join() === "rate,value";
  return mistake(again.name, isMixed ? "rate and value" : "given twice", { line: first.name.line });
}
