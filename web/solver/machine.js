// Work out nodes of a graph quickly, without making code from text: one loop over numbered
// instructions, which read and write the slots of one array.
import { PARAM, needed, operationOf } from "./graph.js";

// The commonest operations have a case of their own in `execute`. The last case does the rest.
const INLINE = [
  ...["mul", "add", "sub", "div", "neg", "above", "if", "exp", "floor", "size"],
  ...["mul product", "add product", "sub product", "product sub", "product div"],
];
const WIDTH = 4; // numbers in an instruction: its case, and three slots that it may read
const NODES_PER_UNIT = 60; // of work, by which a run is limited; a unit takes about 0.2 µs

/** The instructions write to one slot after another, from `first` on. */
function execute(code, first, slots, calls) {
  for (let i = 0, to = first; i < code.length; i += WIDTH, to++) {
    const a = slots[code[i + 1]];
    const b = slots[code[i + 2]];
    let value;
    switch (code[i]) {
      case 0: value = a * b; break;
      case 1: value = a + b; break;
      case 2: value = a - b; break;
      case 3: value = a / b; break;
      case 4: value = -a; break;
      case 5: value = a > 0 ? 1 : 0; break;
      case 6: value = a !== 0 ? b : slots[code[i + 3]]; break;
      case 7: value = Math.exp(a); break;
      case 8: value = Math.floor(a); break;
      case 9: value = Math.abs(a); break;
      case 10: value = slots[code[i + 3]] * (a * b); break;
      case 11: value = slots[code[i + 3]] + a * b; break;
      case 12: value = slots[code[i + 3]] - a * b; break;
      case 13: value = a * b - slots[code[i + 3]]; break;
      case 14: value = (a * b) / slots[code[i + 3]]; break;
      default: value = +calls[to](a, b); // the + spares every case the making of an object
    }
    slots[to] = value;
  }
}

// The instruction that does an operation together with a product in its first or second place.
const WITH_PRODUCT = {
  mul: ["mul product", "mul product"],
  add: ["add product", "add product"],
  sub: ["product sub", "sub product"],
  div: ["product div"],
};

/**
 * A Map from nodes to their instructions {op, args}. Taking up an instruction costs more than its
 * arithmetic, so a product with a single use is worked out by its user, with the same rounding.
 */
function instructions(nodes, roots) {
  const users = new Map();
  for (const node of [...roots, ...nodes.flatMap(({ args }) => args)]) {
    users.set(node, (users.get(node) ?? 0) + 1);
  }
  const steps = new Map();
  const canJoin = (x) => steps.get(x)?.op === "mul" && users.get(x) === 1 && x.uses !== PARAM;
  for (const node of nodes.filter(({ args }) => args.length)) {
    const k = node.args.findIndex(canJoin);
    const op = WITH_PRODUCT[node.op]?.[k];
    if (op) steps.delete(node.args[k]);
    steps.set(node, op ? { op, args: [...node.args[k].args, node.args[1 - k]] } : node);
  }
  return steps;
}

/** Computes a list of nodes. `least` is what stands in for any lower value of each state. */
export class Machine {
  constructor(roots, least = []) {
    const nodes = needed(roots);
    const steps = instructions(nodes, roots);
    const leaves = nodes.filter((node) => !node.args.length);
    const fixed = [...steps.keys()].filter((node) => node.uses === PARAM);
    const varying = [...steps.keys()].filter((node) => node.uses !== PARAM);
    const stored = [...leaves, ...fixed, ...varying];
    const slotOf = new Map(stored.map((node, i) => [node, i + 1])); // slot 0 is a spare
    const slots = (some) => some.map((node) => slotOf.get(node));
    const code = (some) =>
      Int32Array.from(
        some.flatMap((node) => {
          const { op, args } = steps.get(node);
          const [a, b = 0, c = 0] = slots(args);
          return [INLINE.indexOf(op), a, b, c];
        }),
      );
    // For each leaf of a kind, its slot and then its place in the array that it is read from.
    const inputs = (op) =>
      Int32Array.from(nodes.flatMap((x) => (x.op === op ? [slotOf.get(x), x.value] : [])));
    this.slots = Float64Array.from([0, ...stored.map((x) => (x.uses ? 0 : x.value))]);
    this.calls = [null, ...stored.map(operationOf)];
    this.fixed = code(fixed);
    this.varying = code(varying);
    this.firstFixed = 1 + leaves.length;
    this.firstVarying = this.firstFixed + fixed.length;
    this.time = inputs("time")[0] ?? 0;
    this.params = inputs("param");
    this.states = inputs("state");
    this.sides = inputs("side");
    this.velocities = inputs("velocity");
    this.results = Int32Array.from(slots(roots));
    this.least = Float64Array.from(least);
    this.cost = nodes.length / NODES_PER_UNIT;
  }

  load(inputs, values) {
    for (let i = 0; i < inputs.length; i += 2) this.slots[inputs[i]] = values[inputs[i + 1]];
  }

  /** Those of the parameters that the nodes depend on. */
  used(params) {
    return [...this.params].flatMap((place, i) => (i % 2 ? [params[place]] : []));
  }

  /** Take the parameters, and work out once whatever depends on them alone. */
  bind(params) {
    this.load(this.params, params);
    execute(this.fixed, this.firstFixed, this.slots, this.calls);
    return this;
  }

  /** Fill `out` with the nodes' values. An array that no node uses may be left out. */
  run(out, t, state, sides, velocity) {
    const { slots, states, least, results } = this;
    slots[this.time] = t;
    for (let i = 0; i < states.length; i += 2) {
      const k = states[i + 1];
      slots[states[i]] = state[k] < least[k] ? least[k] : state[k];
    }
    this.load(this.sides, sides);
    this.load(this.velocities, velocity);
    execute(this.varying, this.firstVarying, slots, this.calls);
    for (let i = 0; i < results.length; i++) out[i] = slots[results[i]];
    return out;
  }

  /** As `run`, into a new array. */
  values(t, state, sides, velocity) {
    return this.run(new Float64Array(this.results.length), t, state, sides, velocity);
  }
}
