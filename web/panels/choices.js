// The reader's choices for a fit: the values to free, their limits and the scale. The panels share them.
import { meaningOf, titleOf, usualLimit, valuesOf } from "../fitting/misfit.js";
import { add, addButton } from "../page/elements.js";
import { addNumber, addTick } from "./parts.js";

/** @import { FitOptions, Model, Spec } from "../explorer/shapes.js" */

const MANY = 5; // from this many values on, buttons tick all or none

export class Choices {
  /** @param {() => void} onChange */
  constructor(onChange) {
    this.onChange = onChange;
    /** @type {Map<string, boolean>} what the reader has ticked or unticked */
    this.ticks = new Map();
    /** @type {NonNullable<FitOptions["limits"]>} */
    this.limits = new Map();
    this.shown = "";
    this.shownLimits = "";
    this.root = document.createElement("div");
    const group = add(this.root, "fieldset");
    add(group, "legend", {}, "Values to fit");
    this.list = add(group, "div", { class: "kl-ticks" });
    const row = add(this.root, "div", { class: "kl-ticks" });
    this.hint = add(this.root, "p", { class: "kl-meaning kl-hint", "aria-hidden": true });
    this.log = this.addBox(row, "Log scale", "compare ratios, not differences");
    this.weighted = this.addBox(row, "Use the standard errors", "a rough count weighs less");
    this.weighted.checked = true;
    this.fold = add(row, "details");
    add(this.fold, "summary", {}, "Limits");
    this.limitList = add(this.fold, "div");
    this.remark = add(this.root, "p", { class: "kl-meaning" });
    for (const box of [this.log, this.weighted]) box.addEventListener("change", onChange);
    this.fold.addEventListener("toggle", onChange);
  }

  /**
   * A check box, whose meaning shows when it is pointed at or reached.
   * @param {Element} parent
   * @param {string} label
   * @param {string} meaning
   */
  addBox(parent, label, meaning) {
    const box = addTick(parent, label, { "aria-description": meaning });
    const explain = () => (this.hint.textContent = meaning && `${label}: ${meaning}`);
    for (const event of ["pointerenter", "focusin"]) box.parentElement?.addEventListener(event, explain);
    return box;
  }

  /**
   * @param {Model} model
   * @param {Spec} spec
   * @returns {Required<FitOptions>}
   */
  options(model, spec) {
    const isUsual = (/** @type {string} */ name) => spec.free?.includes(name) ?? (Boolean(spec.workbench) && model.params.has(name));
    for (const [name, usual] of Object.entries(spec.limits ?? {})) if (!this.limits.has(name)) this.limits.set(name, usual);
    const free = [...valuesOf(model).keys()].filter((name) => this.ticks.get(name) ?? isUsual(name));
    const limits = new Map([...this.limits].filter(([name]) => free.includes(name)));
    return { free, isLog: this.log.checked, isWeighted: this.weighted.checked, limits };
  }

  /**
   * Tick these values of a model, and no others.
   * @param {Model} model
   * @param {unknown[]} free
   */
  tickOnly(model, free) {
    for (const name of valuesOf(model).keys()) this.ticks.set(name, free.includes(name));
    this.onChange();
  }

  /**
   * @param {Model} model
   * @param {Spec} spec
   */
  show(model, spec) {
    const names = [...valuesOf(model).keys()];
    const { free } = this.options(model, spec);
    const wanted = JSON.stringify(names.map((name) => [titleOf(model, name), model.labels.get(name)]));
    if (wanted !== this.shown) this.listValues(model, names);
    this.shown = wanted;
    this.list.querySelectorAll("input").forEach((box, j) => (box.checked = free.includes(names[j])));
    const columns = (spec.census?.columns ?? []).filter(({ name }) => model.columns.includes(name));
    const withErrors = columns.filter(({ errors }) => errors).length;
    const isMixed = withErrors > 0 && withErrors < columns.length;
    this.weighted.parentElement?.toggleAttribute("hidden", !withErrors || isMixed);
    this.remark.textContent = isMixed ? "Only some of the counts have standard errors, so the fit uses none." : "";
    if (this.fold.open) this.listLimits(model, free);
  }

  /**
   * @param {Model} model
   * @param {string[]} names
   */
  listValues(model, names) {
    this.list.replaceChildren();
    this.hint.textContent = "";
    for (const name of names) {
      const box = this.addBox(this.list, titleOf(model, name), meaningOf(model, name));
      box.addEventListener("change", () => {
        this.ticks.set(name, box.checked);
        this.onChange();
      });
    }
    if (names.length < MANY) return;
    const both = add(this.list, "span", { class: "kl-all" });
    addButton(both, "All", () => this.tickOnly(model, names), { "aria-label": "Tick all" });
    addButton(both, "None", () => this.tickOnly(model, []), { "aria-label": "Tick none" });
  }

  /**
   * @param {Model} model
   * @param {string[]} free
   */
  listLimits(model, free) {
    const wanted = JSON.stringify(free.map((name) => [name, usualLimit(model, name)]));
    if (wanted === this.shownLimits) return;
    this.shownLimits = wanted;
    this.limitList.replaceChildren();
    add(this.limitList, "p", { class: "kl-meaning" }, "A ticked value keeps its sign, unless you give it other limits here.");
    for (const name of free) {
      const row = add(this.limitList, "div", { class: "kl-footer" });
      for (const side of /** @type {const} */ (["low", "high"])) {
        const placeholder = usualLimit(model, name)[side] === 0 ? "0" : "none";
        const value = this.limits.get(name)?.[side] ?? "";
        const field = addNumber(row, `${side === "low" ? "Lowest" : "Highest"} ${titleOf(model, name)}`, { placeholder, value });
        field.addEventListener("input", () => {
          this.limits.set(name, { ...this.limits.get(name), [side]: field.value ? field.valueAsNumber : undefined });
          this.onChange();
        });
      }
    }
  }
}
