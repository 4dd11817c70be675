// A figure of a model, whose sliders and text are one state: a change to either shows in both.
import { addControls, controlsFor } from "../figures/controls.js";
import { storedEntries } from "../log/entries.js";
import { addLog } from "../log/log.js";
import { add, addButton } from "../page/elements.js";
import { store } from "../page/store.js";
import { listed } from "../page/words.js";
import { Toolbox } from "../panels/toolbox.js";
import { phaseView } from "../phase/phase-view.js";
import { addCopyButton, programFor, settingsAsPython } from "./copying.js";
import { Draft, isMistake } from "./draft.js";
import { addEditor } from "./editor.js";
import { dropLink, writeLink } from "./links.js";
import { pin } from "./pinning.js";
import { runView } from "./run-view.js";

/** @import { Model, Spec } from "./shapes.js" */

const VIEWS = { run: runView, phase: phaseView };
// A model that takes longer than this to draw waits for a pause in the typing. In milliseconds.
const [SLOW, PAUSE] = [150, 350];
const MOST_EARLIER = 20; // replaced texts that are kept, so that storage does not fill up

/** Whether something from storage, a link or a file has the shape of `snapshot()`. */
const isSnapshot = (value) => typeof value?.text === "string";
const earlierIn = (saved) => (Array.isArray(saved?.earlier) ? saved.earlier.filter(isSnapshot) : []);

/** A figure's spec, with the period that the reader chose to score, if it is one that can be. */
function withPeriod(spec, setup) {
  const between = setup?.between;
  const isPeriod = Array.isArray(between) && between.length === 2 && between.every(Number.isFinite);
  return isPeriod && spec.census && spec.origin <= between[0] ? { ...spec, between, showsPeriod: true } : spec;
}

/**
 * Options: `open` shows the editor at once. `key` names the place where edits are stored, and `log`
 * that of a log which is always on show. `onChange` is called after each change to the model, and
 * `onLog` after each to the log. The workbench also gives `specFor(setup)`, which makes
 * the spec for a reader's choice of model and data, or throws a SimulationError to refuse it.
 */
export class ModelExplorer {
  /** @type {Spec} what is on show, with the reader's choice of data */
  spec;
  /** @type {Omit<Draft, "model" | "original"> & {model: Model, original: Model}} */
  draft;

  constructor(frame, spec, options) {
    this.frame = frame;
    this.options = options;
    this.given = { ...spec, origin: spec.origin ?? 0 };
    this.editor = null;
    this.link = null;
    this.waiting = 0;
    this.cost = 0;
    this.notice = add(frame.live, "p", { class: "kl-notice", "aria-live": "polite" });
    frame.live.prepend(this.notice);
    pin(frame.figure.parentElement);
    this.tools = new Toolbox(this);
    this.above = add(frame.live, "div", { class: "kl-editor", hidden: "" });
    this.showControls = addControls(frame.live, (name, value) => this.slide(name, value));
    this.below = add(frame.live, "div", { class: "kl-editor", hidden: "" });
    this.addFooter(spec);
    this.stage(this.specFor());
    const saved = options.key && store.get("model", this.storedAs);
    this.earlier = earlierIn(saved);
    this.lastSaved = JSON.stringify(saved);
    if (isSnapshot(saved) && this.restore(saved) && this.isEdited && !options.open) {
      this.open(true);
      this.say("These are your own changes, kept from last time. Reset brings back the book's model.");
    }
    if (options.open) this.open(true);
    this.refresh();
    if (options.log) addLog(add(frame.live.parentElement, "div", { class: "kl-live" }), this.tools);
  }

  // What the pages that hold an explorer, and its tools, read and call.
  text() { return this.draft.complete(); }
  typed() { return this.draft.typed; }
  problem() { return this.draft.problem; }
  setText(text) { this.load({ text, setup: this.setup }); }
  logEntries() { return storedEntries(this.logId); }

  /** @returns {Spec} */
  specFor(setup) { return this.options.specFor?.(setup) ?? withPeriod(this.given, setup); }

  /** Show other counts, and keep the reader's text. `changes` may give a new `between` or `years`. */
  setCounts(census, changes = {}) {
    const snapshot = this.snapshot();
    this.given = { ...this.given, ...changes, census };
    this.stage(this.specFor(this.setup));
    this.restore(snapshot);
    this.refresh();
  }

  /** Score the counts of this period, and hold out those after it. */
  scoreBetween(between) {
    this.load({ ...this.snapshot(), setup: { ...this.setup, between } });
  }

  /** Put a tool's text in place of the reader's. The tool keeps the means to undo that. */
  rewrite(text) {
    this.draft.type(text);
    this.refresh();
    this.changed();
  }

  /** Draw a model that a search has reached. The text and the sliders stay as they are. */
  preview(model) {
    this.frame.status.setAttribute("aria-busy", "true");
    this.frame.status.textContent = this.view(new Map([...model.params, ...model.start]), model);
  }

  /** All that restores the explorer. Behind text that cannot be read is the last `good` text. */
  snapshot() {
    const { typed, problem, model } = this.draft;
    return { text: typed, good: problem ? model.text : undefined, setup: this.setup };
  }

  score() {
    if (this.waiting) this.draw();
    return this.frame.figure.score;
  }

  reset() {
    this.frame.figure.onReset?.();
    this.load({ text: this.spec.text, setup: this.options.specFor && this.setup });
  }

  /**
   * Show another text and setup. If what it replaces was the reader's work, that joins the
   * `earlier` ones, from which "Bring back my changes" takes the first. It goes last if `isTurn`,
   * so that pressing again and again comes round to each of them.
   */
  load(snapshot, isTurn = false) {
    const replaced = this.isWork && this.draft.typed !== snapshot.text ? [this.snapshot()] : [];
    if (!this.restore(snapshot)) return false;
    const others = this.earlier.filter(({ text }) => text !== snapshot.text && text !== replaced[0]?.text);
    this.earlier = (isTurn ? [...others, ...replaced] : [...replaced, ...others]).slice(0, MOST_EARLIER);
    this.refresh();
    this.changed();
    return true;
  }

  /** Show the model of a link, or why that cannot be done. */
  follow(link, remark = "") {
    if (link.problem) this.say(link.problem);
    else if (this.load(link)) {
      this.open(true);
      this.say(`This model came from a link. ${remark}`);
      this.link = link;
    }
  }

  get storedAs() { return `${store.page}/${this.options.key}`; }
  get logId() { return this.options.log ?? `${store.page}/${this.options.name}`; }
  get isEdited() { return this.draft.typed !== this.spec.text; }
  get isOpen() { return !this.above.hidden; }
  // Sliders moved with the editor shut are play, and not work.
  get isWork() { return this.isEdited && (this.isOpen || this.draft.isTypedIn); }

  addFooter(spec) {
    const footer = add(this.frame.live, "div", { class: "kl-footer" });
    footer.hidden = Boolean(spec.compact);
    addButton(footer, "Reset", () => this.reset());
    addCopyButton(footer, "Copy as Python", () => programFor(this.text(), this.spec, Boolean(this.score())));
    addCopyButton(footer, "Copy a link", () => writeLink({ figure: this.options.name, ...this.snapshot() }));
    this.back = addButton(footer, "Bring back my changes", () => {
      this.load(this.earlier[0], true);
      this.open(true);
      this.editor.box.focus();
    });
    if (!this.options.open) {
      const toggle = () => {
        this.open(!this.isOpen);
        if (!this.isOpen) return;
        this.frame.live.scrollIntoView({ behavior: "instant" });
        this.editor.box.setSelectionRange(0, 0);
        this.editor.box.focus();
      };
      this.toggle = addButton(footer, "Edit the equations", toggle, { class: "kl-main", "aria-expanded": false });
      footer.prepend(this.toggle);
    }
    this.settings = add(footer, "input", { readonly: "", "aria-label": "The settings as Python" });
  }

  open(isOpen) {
    this.editor ??= addEditor(this.above, this.below, (text) => this.type(text));
    this.above.hidden = this.below.hidden = !isOpen;
    this.frame.live.classList.toggle("kl-editing", isOpen);
    this.toggle?.setAttribute("aria-expanded", isOpen);
    this.toggle?.replaceChildren(isOpen ? "Hide the equations" : "Edit the equations");
    this.refresh();
  }

  say(text) { this.notice.textContent = text; }

  /** Start afresh from a spec: its model is the one that is drawn faint, and that Reset gives. */
  stage(spec) {
    const { figure } = this.frame;
    this.spec = spec;
    this.draft = new Draft(spec.text, spec.given);
    figure.replaceChildren();
    this.view = VIEWS[spec.kind](figure, spec, this.draft.original);
  }

  restore({ text, good, setup }) {
    if (JSON.stringify(setup) !== JSON.stringify(this.setup)) {
      try {
        this.stage(this.specFor(setup));
      } catch (error) {
        if (!isMistake(error)) throw error;
        this.say(error.message);
        return false;
      }
      this.setup = setup;
    }
    if (typeof good === "string") this.draft.type(good);
    this.draft.type(text.replace(/\r\n?/g, "\n")); // as a text box would
    return true;
  }

  type(text) {
    if (text === this.draft.typed) return; // Chromium reports inserted text once for each line
    this.draft.type(text);
    this.refresh(this.cost > SLOW);
    if (this.waiting) this.tools.update();
    this.changed();
  }

  slide(name, value) {
    this.draft.set(name, value);
    if (this.isOpen) this.editor.show(this.draft);
    this.draw();
    this.changed();
  }

  refresh(canWait = false) {
    const { model, original, problem } = this.draft;
    // While the text cannot be read, a slider has no line to write its value in.
    this.showControls(controlsFor(model, original, this.spec.controls), Boolean(problem));
    if (this.isOpen) this.editor.show(this.draft);
    this.back.hidden = !this.earlier.length;
    clearTimeout(this.waiting);
    if (canWait) this.waiting = setTimeout(() => this.draw(), PAUSE);
    else this.draw();
  }

  draw() {
    const [{ model, isTypedIn }, began] = [this.draft, performance.now()];
    const values = new Map([...model.params, ...model.start]);
    clearTimeout(this.waiting);
    this.waiting = 0;
    let news;
    try {
      news = this.view(values, model);
    } catch (error) {
      if (!isMistake(error)) throw error;
      news = error.message;
    }
    // A screen reader would say it again, even if it were the same.
    if (news !== this.frame.status.textContent) this.frame.status.textContent = news;
    this.frame.status.removeAttribute("aria-busy");
    const description = isTypedIn ? `The edited model of ${listed(model.species)}.` : this.spec.description;
    this.frame.figure.setAttribute("aria-label", description);
    if (this.isOpen) this.editor.showRest(model);
    this.settings.hidden = isTypedIn || this.isOpen || !this.spec.python;
    if (!this.settings.hidden) this.settings.value = settingsAsPython(this.spec, values);
    this.tools.update();
    this.cost = performance.now() - began;
  }

  changed() {
    if (this.link) dropLink();
    this.link = null;
    this.say(this.store() ? "" : "This browser will not keep your changes. Copy a link to keep them.");
    this.options.onChange?.();
  }

  /** Keep the reader's work for next time, and say whether that could be done. */
  store() {
    if (!this.options.key) return true;
    const isWork = this.isWork || this.setup;
    if (!isWork && !this.earlier.length && !this.lastSaved) return true;
    const saved = store.get("model", this.storedAs);
    if (JSON.stringify(saved) !== this.lastSaved) {
      // Another tab has been here, and its work must not be written over.
      const known = new Set([this.snapshot(), ...this.earlier].map(({ text }) => text));
      const theirs = [saved, ...earlierIn(saved)].filter((each) => isSnapshot(each) && !known.has(each.text));
      this.earlier.unshift(...theirs.map(({ text, good, setup }) => ({ text, good, setup })));
      this.back.hidden = !this.earlier.length;
    }
    const value = isWork || this.earlier.length ? { ...(isWork && this.snapshot()), earlier: this.earlier } : undefined;
    this.lastSaved = JSON.stringify(value);
    if (value) return store.set("model", this.storedAs, value);
    store.remove("model", this.storedAs);
    return true;
  }
}
