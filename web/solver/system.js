// Take a model's rates apart into what a solver must know. The twin of solver/system.py.
import { derivatives, sizes } from "./calculus.js";
import { STATE, TIME, fold, needed } from "./graph.js";
import { Machine } from "./machine.js";

// Stands in for an empty population, so that rates such as x log(x) can still be evaluated.
export const TINY = 1e-300;
const STEPS = ["above", "floor", "row"];
const WAVES = ["sin", "cos", "tan"];
const POLYNOMIAL = ["add", "sub", "mul", "neg", "if"];
// What a part of a rate is when every population is zero, and whatever the parameters are.
const [ZERO, FINITE, UNKNOWN] = [0, 1, 2];

const ROUNDING = 2e-15; // the error of a value, as a share of its size

const isTimely = ({ uses }) => uses & TIME && !(uses & STATE);
const termsOf = (node) => (["add", "sub", "neg"].includes(node.op) ? node.args.flatMap(termsOf) : [node]);
const isJumpy = ({ op }) => op === "side" || STEPS.includes(op);

/** Whether time and the populations appear only inside steps, so that it changes only by jumps. */
const isFlat = (root) =>
  fold([root], ({ op }, args) => STEPS.includes(op) || (op !== "state" && op !== "time" && args.every(Boolean)))[0];

/** A model's equations without its numbers. Each machine is made when it is first needed. */
class System {
  constructor({ species, signed, built }) {
    const { graph, rates } = built;
    this.species = species;
    this.graph = graph;
    this.direct = rates;
    this.timely = built.timely;
    this.signed = species.map((name) => signed.includes(name));
    this.states = species.map((_, i) => graph.leaf("state", i));
    this.switches = []; // each has a `guard`; its side is the guard's sign or, for stairs, floor
    this.frozen = fold(rates, (node, args) => this.freeze(node, args));
    this.related = this.switches.map((_, j) => this.relatedTo(j));
    this.canVanish = this.states.map((y, i) => !this.signed[i] && !isProportional(rates[i], y));
    this.machines = new Map();
  }

  /** The node, with each switch on a population replaced by the side that the run is on. */
  freeze(node, args) {
    const { graph, switches } = this;
    if (!args.length) return node;
    const isStairs = node.op === "floor";
    const isStep = isStairs || node.op === "above";
    // A flat value never drifts across a threshold, so a condition on it is simply worked out.
    // It counts as on the threshold if only rounding keeps it off, as in floor(x)/10 == 0.3.
    if (isStep && isFlat(args[0]) && needed(args).some(isJumpy)) {
      const terms = isStairs ? args : termsOf(args[0]).filter((term) => !needed([term]).some(isJumpy));
      const size = graph.sum(terms.map((term) => [graph.make("size", term), 1]));
      const rounding = graph.make("mul", graph.constant(ROUNDING), size);
      return graph.make(node.op, graph.make(isStairs ? "add" : "sub", args[0], rounding));
    }
    if (!isStep || !(node.uses & STATE)) return graph.apply(node.op, args, node.value);
    const isFlipped = !isStairs && args[0].op === "neg";
    const [guard, direct] = [args[0], node.args[0]].map((x) =>
      isFlipped ? graph.make("neg", x) : x,
    );
    let j = switches.findIndex((each) => each.guard === guard && each.isStairs === isStairs);
    if (j < 0) {
      const parts = needed([guard]);
      const sides = parts.filter(({ op }) => op === "side").map(({ value }) => value);
      const inner = new Set(sides.flatMap((k) => [k, ...switches[k].inner])); // at any depth
      const watched = parts.filter(({ op }) => op === "state");
      const isTimed = parts.some((part) => STEPS.includes(part.op) && part.uses & TIME);
      j = switches.push({ guard, direct, isStairs, inner, watched, isTimed }) - 1;
    }
    const side = graph.leaf("side", j);
    return isStairs ? side : graph.make("above", isFlipped ? graph.make("neg", side) : side);
  }

  /** The switches that might flip when switch j does, itself included, in order. */
  relatedTo(j) {
    const { switches } = this;
    const isAlike = (k) => k === j || switches[k].watched.some((y) => switches[j].watched.includes(y));
    return [...switches.keys()].filter((k) => [k, ...switches[k].inner].some(isAlike));
  }

  /** The machine for the nodes that a method lists, with populations raised to `least`. */
  machine(method, params, least = TINY, ...details) {
    const key = [method, least, ...details].join();
    if (!this.machines.has(key)) {
      const floors = this.signed.map((isSigned) => (isSigned ? -Infinity : least));
      this.machines.set(key, new Machine(this[method](...details), floors));
    }
    return this.machines.get(key).bind(params);
  }

  /** The rates, where each switch takes the side that the state is on. */
  rates() {
    return this.direct;
  }

  /** The rates, on given sides of the switches. */
  sidedRates() {
    return this.frozen;
  }

  rateSizes() {
    return sizes(this.graph, this.frozen);
  }

  /** The derivatives of the rates, or of the sided rates, a column for each species in turn. */
  slopes(method) {
    const { graph } = this;
    const by = (state) => (leaf) => (leaf === state ? graph.one : null);
    return this.states.flatMap((state) => derivatives(graph, this[method](), by(state)));
  }

  slopeSizes() {
    return sizes(this.graph, this.slopes("rates"));
  }

  /** The guards, where each switch inside them takes the side that the state is on. */
  guards() {
    return this.switches.map(({ direct }) => direct);
  }

  /** The guards, and then the marks: parts whose zeros are where a pulse could hide. */
  watched() {
    if (this.watching) return this.watching;
    const guards = this.switches.map(({ guard }) => guard);
    const sharp = needed(this.frozen).filter(({ op }) => !POLYNOMIAL.includes(op));
    const sharpened = sharp.flatMap(({ op, args }) => (op === "div" ? [args[1]] : args));
    const inner = needed([...guards, ...sharpened]).filter(({ uses }) => uses & STATE);
    const isSum = ({ op }) => op === "add" || op === "sub";
    const partial = new Set(inner.filter(isSum).flatMap(({ args }) => args.filter(isSum)));
    const marks = inner.flatMap((node) => {
      if (WAVES.includes(node.op))
        return ["sin", "cos"].map((op) => this.graph.make(op, ...node.args));
      const isSigned = node.op === "state" && this.signed[node.value];
      return isSigned || node.op === "log" || (isSum(node) && !partial.has(node)) ? [node] : [];
    });
    this.watching = [...guards, ...new Set(marks.filter((mark) => !guards.includes(mark)))];
    return this.watching;
  }

  /** The watched parts, and then how fast each changes under given rates. */
  readings() {
    return [...this.watched(), ...this.speeds(this.watched())];
  }

  watchedSizes() {
    return sizes(this.graph, this.watched());
  }

  /** Guard j, its size, and its derivative with respect to each species. */
  guardSlopes(j) {
    const { graph } = this;
    const guard = [this.switches[j].guard];
    const by = (state) => (leaf) => (leaf === state ? graph.one : null);
    return [...guard, ...sizes(graph, guard), ...this.states.flatMap((y) => derivatives(graph, guard, by(y)))];
  }

  guardSpeed(j) {
    return this.speeds([this.switches[j].guard]);
  }

  speeds(nodes) {
    const { graph } = this;
    const seed = ({ op, value }) =>
      op === "state" ? graph.leaf("velocity", value) : op === "time" ? graph.one : null;
    return derivatives(graph, nodes, seed);
  }

  /**
   * Step functions of time alone, inner ones first. Wherever one changes, the rates may jump or
   * peak. However narrow a pulse is, some part of its formula is not.
   */
  get probes() {
    if (this.probing) return this.probing;
    const { graph, timely } = this;
    const parts = needed([...this.direct, ...timely.keys()]).filter(isTimely);
    const jumps = new Set(parts.filter(({ op }) => STEPS.includes(op)));
    const quarter = graph.constant(Math.PI / 2);
    const signOf = (node) => {
      const signs = [node, graph.make("neg", node)].map((x) => graph.make("above", x));
      return signs.find((sign) => jumps.has(sign)) ?? signs[0];
    };
    const levels = parts.flatMap((part) => {
      const { op, args } = part;
      if (jumps.has(part)) return [part];
      if (WAVES.includes(op)) return [graph.make("floor", graph.make("div", args[0], quarter))];
      if (!timely.has(part)) return op === "log" ? [signOf(part)] : [];
      const slope = signOf(this.speeds([part])[0]);
      return timely.get(part) ? [signOf(part), slope] : [slope];
    });
    const isStraight = (node) =>
      !needed([node]).some((x) => jumps.has(x)) && !(this.speeds([node])[0].uses & TIME);
    this.probing = [...new Set(levels)].filter(isTimely).map((level) => ({
      machine: new Machine([level]),
      isJump: jumps.has(level),
      isOneWay: isStraight(level.args[0]), // it only rises, or only falls
    }));
    return this.probing;
  }

  /** The nodes that give a driver's row. */
  get rows() {
    this.tables = this.tables ?? needed(this.direct).filter(({ op }) => op === "row");
    return this.tables;
  }

  /** For each of `rows`, its value, and then 0 if a switch in time shuts it off. */
  rowsInUse() {
    const { graph } = this;
    const { zero } = graph;
    const total = (nodes) => nodes.reduce((all, x) => graph.make("add", all, x), zero);
    const gated = (gate, use, otherwise) => graph.make("if", gate, use, otherwise);
    const useOf = (row) => (node, uses) => {
      const [a, b] = node.args;
      if (node === row) return graph.one;
      if (node.op === "if" && isTimely(a)) return total([uses[0], gated(a, uses[1], uses[2])]);
      if (node.op !== "mul") return total(uses);
      const isGate = (x, use) => use === zero && !(x.uses & STATE);
      if (isGate(a, uses[0])) return gated(a, uses[1], zero);
      return isGate(b, uses[1]) ? gated(b, uses[0], zero) : total(uses);
    };
    return this.rows.flatMap((row) => [row, total(fold(this.direct, useOf(row)))]);
  }
}

/** Whether the rate shrinks with the population, so that zero is approached but not reached. */
function isProportional(rate, state) {
  const visit = ({ op, value, uses, args: [, power] }, args, isState) => {
    const [a, b, c] = args;
    const worst = Math.max(...args.map((arg) => arg.empty));
    const isBounded = (x) => x.empty !== UNKNOWN;
    if (!(uses & STATE)) {
      const isZero = op === "constant" && value === 0;
      return { empty: isZero ? ZERO : FINITE, scales: isZero };
    }
    if (op === "state") return { empty: ZERO, scales: isState };
    if (STEPS.includes(op)) return { empty: op === "floor" ? worst : FINITE };
    if (op === "if") return { empty: Math.max(b.empty, c.empty), scales: b.scales && c.scales };
    if (op === "mul" && worst !== UNKNOWN) {
      return { empty: Math.min(a.empty, b.empty), scales: a.scales || b.scales };
    }
    if (op === "div") return b.empty === FINITE && isBounded(a) ? a : { empty: UNKNOWN };
    if (op === "pow" && a.empty === ZERO) {
      const known = !power.uses && power.value;
      return { empty: known > 0 ? ZERO : UNKNOWN, scales: a.scales && known >= 1 };
    }
    if (POLYNOMIAL.includes(op)) return { empty: worst, scales: args.every((x) => x.scales) };
    // Some function of zero, such as its log, or of 1 - exp(-x), which is zero too.
    return { empty: op === "exp" ? Math.max(worst, FINITE) : UNKNOWN };
  };
  return Boolean(fold([rate], (node, args) => visit(node, args, node === state))[0].scales);
}

/** Values read at the state as it is and, where that gives NaN, with TINY for each zero. */
function read(system, method, params, [t, state, sides = undefined], ...details) {
  const at = (least) =>
    Array.from(system.machine(method, params, least, ...details).values(t, state, sides));
  const values = at(-Infinity);
  if (!values.some(Number.isNaN) || state.some((y, i) => y < 0 && !system.signed[i])) {
    return values;
  }
  return at(TINY).map((near, i) => (Number.isNaN(values[i]) ? near : values[i]));
}

/** Columns, one after another, as the rows of a square matrix. */
export const rowsOf = (columns, state) =>
  Array.from(state, (_, i) => Array.from(state, (_, j) => columns[j * state.length + i]));

export const compile = (model) => new System(model);

/** The rates at a point, where each switch takes the side that the point is on. */
export const ratesAt = (system, params, state, t = 0) => read(system, "rates", params, [t, state]);

/** The derivative of rate i with respect to species j, in row i and column j. */
export const jacobianAt = (system, params, state, t = 0) =>
  rowsOf(read(system, "slopes", params, [t, state], "rates"), state);
