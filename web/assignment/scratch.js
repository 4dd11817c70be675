// A copy of the student's model to try things on, so that their answer stays as it is.
import { isMistake, runModel } from "../explorer/draft.js";
import { mount } from "../explorer/mounting.js";
import { add, addButton } from "../page/elements.js";
import { evenly } from "../page/numbers.js";
import { short } from "../page/words.js";

const READINGS = 3001; // over 30 years, one every 0.01
const LONGEST_RUN = 1000;

/**
 * Fill a table with each species' lowest, highest and last value.
 * @param {HTMLTableElement} table
 * @param {any} model
 * @param {number} length
 */
function showExtremes(table, model, length) {
  const times = evenly(0, length, READINGS);
  table.replaceChildren();
  /** @type {number[][]} */
  let states;
  try {
    states = runModel(model, times).states;
  } catch (error) {
    if (isMistake(error)) return; // the figure says why
    throw error;
  }
  add(table, "caption", {}, `In this run, in ${model.units.population}`);
  const head = add(table, "tr");
  for (const text of ["Species", "Lowest", "Highest", "Last"]) add(head, "th", { scope: "col" }, text);
  for (const [i, name] of model.species.entries()) {
    const values = states.map((state) => state[i]);
    const row = add(table, "tr");
    add(row, "th", { scope: "row" }, name);
    for (const value of [Math.min(...values), Math.max(...values)]) {
      add(add(row, "td", {}, short(value, 5)), "small", {}, ` at t = ${short(times[values.indexOf(value)], 3)}`);
    }
    add(row, "td", {}, short(values[READINGS - 1], 5));
  }
}

/**
 * @param {HTMLElement} parent
 * @param {string} key under which the copy is stored
 * @param {() => any} latest gives the figure of the student's model, as that is now
 */
function mountScratch(parent, key, latest) {
  const stale = add(parent, "p", { class: "kl-warning", "aria-live": "polite" });
  const root = add(parent, "div", { class: "kl-explorer" });
  const head = add(root, "div", { class: "kl-footer kl-scratch-head" });
  const field = add(head, "label", { class: "kl-field" }, "Run until t =");
  const length = add(field, "input", { type: "number", min: 1, max: LONGEST_RUN, step: "any", required: "" });
  addButton(head, "Copy my model here again", () => {
    copied = latest().text;
    explorer.setText(copied);
    compare();
  });
  const table = document.createElement("table");
  const figure = latest();
  let copied = figure.text;
  const explorer = mount(root, figure, {
    open: true,
    key,
    specFor: (/** @type {{ until: number } | undefined} */ setup) => ({ ...figure, years: setup?.until ?? figure.years }),
    onChange: show,
  });
  root.querySelector(".kl-rest")?.before(table);

  function show() {
    length.value = explorer.spec.years;
    showExtremes(table, explorer.draft.model, explorer.spec.years);
  }
  function compare() {
    const { text, isUnreadable } = latest();
    const news = text === copied ? "" : "Your model has changed since it was copied here.";
    stale.textContent = isUnreadable ? "Your model, above, cannot be read. Mend it, and then copy it here again." : news;
  }
  document.addEventListener("kl-answered", compare);
  length.addEventListener("change", () => {
    if (length.reportValidity()) explorer.load({ ...explorer.snapshot(), setup: { until: length.valueAsNumber } });
  });
  show();
  compare();
}

/**
 * Add the folded copy, which is made when it is first opened.
 * @param {HTMLElement} parent
 * @param {string} key
 * @param {() => any} latest as for `mountScratch`, or null while the student has no ID
 */
export function addScratch(parent, key, latest) {
  const fold = add(parent, "details", { class: "kl-fold" });
  add(fold, "summary", {}, "Try things on a copy of your model");
  const note = add(fold, "p");
  fold.addEventListener("toggle", () => {
    note.textContent = latest()
      ? "Nothing here is handed in. Below the sliders are the run's lowest and highest values, and its equilibrium."
      : "First enter your ID, above. Then open this again.";
    if (latest() && !fold.querySelector(".kl-explorer")) mountScratch(fold, key, latest);
  });
}
