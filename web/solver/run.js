// One run at one tolerance, by the rules of solver/integration.py.
import { quoted } from "../text/tokens.js";
import { landmarks, resolution } from "./landmarks.js";
import { SimulationError, failure, message } from "./messages.js";
import { Record } from "./record.js";
import { FAINT, Regime } from "./regime.js";
import { StepControl, NOISE } from "./step-control.js";
import { Stepper } from "./steppers.js";
import { TINY } from "./system.js";
import { CEILING, DEEP, Watch } from "./watch.js";

const BUDGET = 2e6; // units of work, about half a second, so that no model freezes the tab
const EVENT_COST = 40; // units of work in taking up a new regime
const [MATRIX_COST, ENTRY_COST] = [4, 0.1]; // in an implicit step: for each row, and each entry
const LONGEST_STEP = 1 / 200; // of the run's length: events are sought step by step
const SHORTEST_STEP = 4 * Number.EPSILON; // of the time so far, below which time stands still
const NEWTON_TRIES = 6; // at an event's time; after them, every other guess is a plain halving
const BLUR = 4; // resolutions of time, within which an event is pinned
const LOOK_AHEAD = 2000; // resolutions ahead, at which a failed run looks for the cause
const LOST = "lost trough"; // the subject of the caution about one

export class Run {
  constructor(system, params, start, times, tolerance) {
    this.system = system;
    this.params = params;
    this.work = 0;
    this.record = new Record(system.signed, start, times);
    this.end = this.record.end;
    this.timeTolerance = resolution(this.end);
    this.spend = (amount) => {
      if ((this.work += amount) > BUDGET) throw this.overBudget();
    };
    this.stepper = new Stepper(start.length);
    this.regime = new Regime(system, params, start, this.spend);
    this.watch = new Watch(system, params, this.regime);
    this.control = new StepControl(this.regime, this.record, tolerance);
    this.now = this.point(start);
    this.trial = this.point(start);
    this.spare = this.point(start);
    this.checkCeiling();
  }

  point(start) {
    const [slope, error] = [0, 1].map(() => new Float64Array(start.length));
    const [values, speeds] = [0, 1].map(() => new Float64Array(this.watch.count));
    return { t: 0, state: Float64Array.from(start), slope, error, values, speeds, stiffness: 0 };
  }

  /** The times of jumps and peaks. They serve every run with the same numbers. */
  landmarks() {
    return landmarks(this.system, this.params, this.end, this.spend);
  }

  /** Solve each segment between two jumps, less the time tolerance at each end so that no rate is read across one. */
  solve({ jumps, peaks }) {
    this.peaks = [...peaks].reverse();
    for (let i = 0; i <= jumps.length; i++) {
      this.now.t = i ? jumps[i - 1] + this.timeTolerance : 0;
      const stop = (jumps[i] ?? this.end) - this.timeTolerance;
      if (stop > this.now.t) this.checkTables(stop);
      this.solveSegment(stop, i === 0);
    }
    this.record.keepUntil(Infinity, this.now.state);
    this.record.noise = this.control.noise(this.now).map((rate) => rate * this.end);
    return this.record;
  }

  checkTables(stop) {
    const { system, now } = this;
    if (!system.rows.length) return;
    const readings = system.machine("rowsInUse", this.params).values((now.t + stop) / 2);
    system.rows.forEach(({ value: { name, edges, entries } }, k) => {
      if (!readings[2 * k + 1]) return;
      if (readings[2 * k] === 0) throw failure("before the table", { t: now.t, first: edges[0] });
      if (readings[2 * k] < edges.length) return;
      this.record.warn(`table ${name}`, message("past the table", { end: edges.at(-1), value: entries.at(-1) }));
    });
  }

  /** Advance to `stop`, landing on every peak and event, and if stiff on every time asked for. */
  solveSegment(stop, isFirst) {
    const { peaks, timeTolerance, control, record } = this;
    const { switches } = this.system;
    const due = [...switches.keys()].filter((j) => isFirst || switches[j].isTimed || this.regime.sliding.has(j));
    this.restart(false, due);
    while (stop - this.now.t > timeTolerance) {
      const { t, state } = this.now;
      record.keepUntil(t + timeTolerance, state);
      while (peaks.length && peaks[peaks.length - 1] <= t + timeTolerance) peaks.pop();
      const peak = peaks.length ? peaks[peaks.length - 1] : stop;
      const next = Math.min(stop, peak, control.isStiff ? record.soonest() : stop);
      this.advance(Math.min(control.h, next - t, LONGEST_STEP * this.end));
    }
  }

  /** Take up the regime that follows a jump or an event, and read the rates afresh. */
  restart(isEvent, due = []) {
    const { now, regime, watch } = this;
    if (regime.findEmpty(now.state)) due = [...this.system.switches.keys()];
    watch.settle(now, isEvent, due, 2 * BLUR * this.timeTolerance, this.control.tolerance);
    this.rates = regime.rates();
    this.rates(now.slope, now.t, now.state);
    watch.read(now);
  }

  step(h, to) {
    const size = to.state.length;
    if (this.control.isStiff) {
      this.spend(size * (MATRIX_COST + size * ENTRY_COST));
      this.stepper.implicit(this.rates, this.now, h, to);
    } else this.stepper.explicit(this.rates, this.now, h, to);
    to.t = this.now.t + h;
    this.watch.read(to);
  }

  /** Try one step, and keep it if it is exact enough and hides no event. */
  advance(h) {
    const { control, now, watch } = this;
    const isStalled = control.h < SHORTEST_STEP * Math.max(now.t, this.timeTolerance);
    if (isStalled || control.isAtPole(now)) throw this.failure();
    this.step(h, this.trial);
    const miss = control.miss(now, this.trial, h);
    control.adapt(h, miss);
    if (miss > 1) return;
    const isEvent = watch.strayed(this.trial) >= 0;
    if (isEvent) {
      h = this.pinned(h);
      const missed = control.miss(now, this.trial, h); // the step may now end on a pulse
      if (missed > 1) return control.adapt(h, missed);
    }
    const share = h > BLUR * this.timeTolerance ? watch.dip(now, this.trial, h) : 1;
    if (share < 1) control.h = h * share;
    else this.accept(h, isEvent);
  }

  /** Shorten the trial step, which holds an event, until it ends just past it. */
  pinned(late) {
    const { watch, timeTolerance } = this;
    let [early, latest] = [0, this.trial];
    for (let tries = 0; late - early > timeTolerance; tries++) {
      const k = watch.strayed(this.trial);
      const edge = watch.edge(k, this.trial);
      const beyond = this.trial.values[k] - edge;
      const tolerance = Math.min(watch.tolerance(k, this.trial), watch.tolerance(k, latest));
      const margin = (point) => tolerance + timeTolerance * Math.abs(point.speeds[k]);
      if (Math.abs(beyond) <= margin(this.trial) && margin(this.trial) < Infinity) break;
      const aim = edge + (Math.sign(beyond) * margin(latest)) / 2;
      let guess = latest.t - this.now.t + (aim - latest.values[k]) / latest.speeds[k];
      const isDoubted = tries > NEWTON_TRIES && tries % 2;
      if (isDoubted || !(early < guess && guess < late)) guess = (early + late) / 2;
      latest = this.spare;
      this.step(guess, latest);
      if (watch.strayed(latest) < 0) early = guess;
      else [late, this.trial, this.spare] = [guess, latest, this.trial];
    }
    return late;
  }

  accept(h, isEvent) {
    const { now, trial, system, record } = this;
    const { state } = trial;
    if (!this.control.isStiff && record.soonest() < trial.t) this.keepWithin(h, isEvent);
    this.now = trial;
    this.trial = now;
    for (let i = 0; i < state.length; i++) {
      if (system.signed[i] || (state[i] > DEEP && now.state[i] > DEEP)) continue;
      if (this.besideZero(i, now.state[i])) isEvent = true;
    }
    record.noteStep(state);
    this.control.noteStep(h, trial.stiffness);
    if (!isEvent) return;
    record.events++;
    this.spend(EVENT_COST);
    this.checkCeiling();
    this.restart(true);
  }

  /** Keep the states at the times asked for that lie inside the trial step. */
  keepWithin(h, isPinned) {
    const { now, trial, record } = this;
    if (isPinned) this.step(h, trial); // the search for the event left other stages behind
    while (record.soonest() < trial.t) {
      record.keep(this.stepper.between(now, trial, h, (record.soonest() - now.t) / h));
    }
  }

  /** See to a population that is or just was near zero. Gives whether that is an event. */
  besideZero(i, before) {
    const { now, regime, system, record } = this;
    const [name, value] = [system.species[i], now.state[i]];
    if (regime.empty.includes(i)) {
      now.state[i] = Math.max(value, 0);
      const pull = record.highest[i] ? 0 : -regime.pulls[i];
      if (pull > FAINT && pull > this.control.noise(now)[i]) {
        record.warn(`held ${name}`, message("held at zero on the page", { name, quoted: quoted(name) }));
      }
      return value > 0;
    }
    if (value > DEEP && this.growsUnaided(i)) record.warn(LOST, message("lost trough", { name, t: now.t }));
    // Less than DEEP is a population that has dwindled, and has not been drained.
    const isDrained = system.canVanish[i] && value <= 0 && Math.max(before, -value) > DEEP;
    now.state[i] = isDrained ? 0 : Math.max(value, TINY);
    if (isDrained && !record.extinctions.has(name)) record.extinctions.set(name, now.t);
    return isDrained;
  }

  /** Whether a population owes its growth to others that are as scarce as itself. */
  growsUnaided(i) {
    const { t, state, slope } = this.now;
    const without = state.map((value) => (Math.abs(value) < FAINT ? 0 : value));
    return slope[i] > 0 && this.rates(this.spare.slope, t, without)[i] < NOISE * slope[i];
  }

  checkCeiling() {
    const i = this.now.state.findIndex((value) => Math.abs(value) > CEILING);
    if (i < 0) return;
    // After a trough with no digits, it may be the solver's own error that has grown.
    const lost = this.record.warnings.get(LOST);
    if (lost) throw new SimulationError(lost);
    throw failure("too large", { name: this.system.species[i], t: this.now.t });
  }

  /** Say why no step, however short, could be taken. */
  failure() {
    const { t, state, slope } = this.now;
    const ahead = LOOK_AHEAD * this.timeTolerance;
    const soon = this.rates(
      this.spare.slope,
      t + ahead,
      state.map((y, i) => y + ahead * slope[i]),
    );
    let i = slope.findIndex((rate) => !Number.isFinite(rate));
    if (i < 0) i = soon.findIndex(Number.isNaN);
    if (i >= 0) return failure("not a number", { name: this.system.species[i], t });
    const speeds = slope.map(Math.abs);
    return failure("blow-up", { name: this.system.species[speeds.indexOf(Math.max(...speeds))], t });
  }

  overBudget() {
    const { events, steps } = this.record;
    const isSwitching = events * EVENT_COST > steps && this.system.switches.length;
    return failure(isSwitching ? "endless switching" : "too quick for the page", { t: this.now?.t ?? 0 });
  }
}
