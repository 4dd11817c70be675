// What a run keeps: its states at the times asked for, its extremes, and what must be said of it.
import { TINY } from "./system.js";

export class Record {
  constructor(signed, start, times) {
    this.signed = signed;
    this.times = times;
    this.steps = 0;
    this.events = 0;
    this.waiting = [...times.keys()].sort((a, b) => times[b] - times[a]); // the soonest is last
    this.end = times[this.waiting[0]] ?? 0;
    this.states = new Array(times.length);
    this.extinctions = new Map();
    this.warnings = new Map(); // by what each is about, so that none is given twice
    this.noise = new Float64Array(start.length); // what rounding in each rate could add up to
    this.lowest = Float64Array.from(start, Math.abs);
    this.highest = Float64Array.from(start, Math.abs);
  }

  /** The next time asked for. */
  soonest() {
    const { waiting } = this;
    return waiting.length ? this.times[waiting[waiting.length - 1]] : Infinity;
  }

  /** Keep a state for the soonest time, with zero for a population that has dwindled to TINY. */
  keep(state) {
    const row = new Array(state.length);
    for (let i = 0; i < state.length; i++) {
      row[i] = state[i] > TINY || this.signed[i] ? state[i] : 0;
    }
    this.states[this.waiting.pop()] = row;
  }

  keepUntil(time, state) {
    while (this.waiting.length && this.soonest() <= time) this.keep(state);
  }

  noteStep(state) {
    const { lowest, highest } = this;
    this.steps++;
    for (let i = 0; i < state.length; i++) {
      lowest[i] = Math.min(lowest[i], Math.abs(state[i]));
      highest[i] = Math.max(highest[i], Math.abs(state[i]));
    }
  }

  warn(subject, caution) {
    if (!this.warnings.has(subject)) this.warnings.set(subject, caution);
  }
}
