// The buttons beside a figure's score, the panels that they unfold, and what those panels share.
// A panel is made when it is first asked for. It gives a function that brings it up to date.
import { INK, looks } from "../explorer/looks.js";
import { valuesOf } from "../fitting/misfit.js";
import { addLog } from "../log/log.js";
import { add, addButton } from "../page/elements.js";
import { withValues } from "../text/reader.js";
import { Choices } from "./choices.js";
import { addDownloadPanel } from "./download-panel.js";
import { addFitPanel } from "./fit-panel.js";
import { addSweepPanel } from "./sweep-panel.js";
import { addTestPanel } from "./test-panel.js";

/** @import { ModelExplorer } from "../explorer/model-explorer.js" */
/** @import { Model, Spec } from "../explorer/shapes.js" */
/** @import { Fit } from "../fitting/fit.js" */
/** @import { Misfit } from "../fitting/misfit.js" */
/** @import { Change } from "./fit-panel.js" */
/** @typedef {{origins: number[], horizon: number, model: number, noChange: number}} BacktestScores */

/** @type {Record<string, (root: HTMLElement, tools: Toolbox) => () => void>} */
const PANELS = { Fit: addFitPanel, Test: addTestPanel, Sweep: addSweepPanel, Log: addLog, Download: addDownloadPanel };
const FOR_COUNTS = ["Fit", "Test"]; // the others wait behind "More tools"

export class Toolbox {
  /** @param {ModelExplorer} explorer */
  constructor(explorer) {
    this.explorer = explorer;
    const { live, status } = explorer.frame;
    this.stage = status.parentElement;
    this.stage.classList.add("kl-with-tools");
    this.bar = add(this.stage, "div", { class: "kl-tools" });
    this.holder = add(live, "div");
    this.buttons = new Map(Object.keys(PANELS).map((name) => [name, addButton(this.bar, name, () => this.toggle(name), { "aria-expanded": false })]));
    this.more = addButton(this.bar, "More tools", () => this.showMore());
    /** @type {Map<string, {root: HTMLElement, update: () => void}>} */
    this.panels = new Map();
    this.opened = "";
    this.hasMore = false;
    this.choices = new Choices(() => this.update());
    /** @type {{job: AbortController, model: Model, spec: Spec} | null} the latest work, and what it is of */
    this.running = null;
    /** @type {Change[]} */
    this.changes = [];
    /** @type {{text: string, spec: Spec, misfit: Misfit, result: Fit} | null} */
    this.lastFit = null;
    /** @type {{subject: string, scores: BacktestScores} | null} */
    this.lastBacktest = null;
  }

  /** @param {string} name */
  toggle(name) {
    this.opened = this.opened === name ? "" : name;
    if (!this.panels.has(name)) {
      const root = add(this.holder, "div", { class: "kl-panel", role: "group", "aria-label": name });
      this.panels.set(name, { root, update: PANELS[name](root, this) });
    }
    this.stage.classList.toggle("kl-with-panel", Boolean(this.opened));
    for (const [each, { root }] of this.panels) root.hidden = each !== this.opened;
    for (const [each, button] of this.buttons) button.setAttribute("aria-expanded", String(each === this.opened));
    this.update();
    // A pinned figure may be lying over the place where the panel opens.
    const covered = this.bar.getBoundingClientRect().bottom - this.holder.getBoundingClientRect().top;
    if (this.opened && covered > 0) scrollBy({ top: -covered, behavior: "instant" });
  }

  showMore() {
    this.hasMore = true;
    this.update();
    this.buttons.get("Sweep")?.focus();
  }

  /** Follow a change to the model, the counts or the choices. */
  update() {
    const { spec, draft, options } = this.explorer;
    if (this.running?.model !== draft.model || this.running?.spec !== spec) this.running?.job.abort();
    for (const [name, button] of this.buttons) {
      const isOffered = FOR_COUNTS.includes(name) ? spec.census : this.hasMore;
      const isHidden = !isOffered || (name === "Log" && options.log) || (name !== "Fit" && spec.compact);
      button.toggleAttribute("hidden", Boolean(isHidden));
    }
    this.more.toggleAttribute("hidden", this.hasMore || Boolean(spec.compact));
    if (this.buttons.get(this.opened)?.hidden) this.toggle(this.opened);
    this.panels.get(this.opened)?.update();
  }

  /** Stop any work that is going on, and give the means to stop the next. */
  begin() {
    this.running?.job.abort();
    this.running = { job: new AbortController(), model: this.explorer.draft.model, spec: this.explorer.spec };
    return this.running.job;
  }

  options() {
    return this.choices.options(this.explorer.draft.model, this.explorer.spec);
  }

  /** @param {Element} place */
  showChoices(place) {
    if (this.choices.root.parentElement !== place) place.append(this.choices.root);
    this.choices.show(this.explorer.draft.model, this.explorer.spec);
  }

  /**
   * A species' colour and marker in the figure.
   * @param {string} name
   */
  lookOf(name) {
    const { spec, draft } = this.explorer;
    const all = spec.palette && looks([...draft.original.columns, ...draft.model.columns, name], spec.palette);
    return all?.get(name) ?? { colour: INK, marker: "o" };
  }

  /** The last fit, if it is of the model and the counts on show. */
  currentFit() {
    const { lastFit, explorer } = this;
    return lastFit && lastFit.spec === explorer.spec && lastFit.text === explorer.text() ? lastFit : null;
  }

  /** The values that still stand as some fit left them. */
  fittedNames() {
    const values = [...valuesOf(this.explorer.draft.model)];
    return values.filter(([name, value]) => this.changes.some(({ written }) => written.get(name) === value)).map(([name]) => name);
  }

  /** The date of the latest count that the last fit saw, if any of its values still stands. */
  lastDateFitted() {
    const counts = this.fittedNames().length ? (this.lastFit?.misfit.counts ?? []) : [];
    return counts.reduce((latest, { year }) => Math.max(latest, year), -Infinity);
  }

  /** All that a backtest rests on. It refits the free values, so their first guesses are left out. */
  subjectOfBacktest() {
    const { free, isLog, isWeighted, limits } = this.options();
    const { census, between, origin } = this.explorer.spec;
    const text = withValues(this.explorer.text(), new Map(free.map((name) => [name, 1])));
    return JSON.stringify([text, free, isLog, isWeighted, census, between?.[0], origin, [...limits].filter(([, { low, high }]) => low || high)]);
  }

  /** The last backtest's scores, if it is of the model on show. */
  currentBacktest() {
    return this.lastBacktest && this.lastBacktest.subject === this.subjectOfBacktest() ? this.lastBacktest.scores : null;
  }
}
