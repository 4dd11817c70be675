// One mystery park: the warden's notes, the field studies, a workbench and the commitment.
import { isMistake, readModel, runModel } from "../explorer/draft.js";
import { mount } from "../explorer/mounting.js";
import { add, addButton } from "../page/elements.js";
import { evenly } from "../page/numbers.js";
import { store } from "../page/store.js";
import { short } from "../page/words.js";
import { SimulationError } from "../solver/messages.js";

/**
 * @typedef {{ name: string, x: number[], y: number[], errors: number[] }} Column
 * @typedef {{ notes: string[], text: string, floor: number, herd: Column,
 *   studies: Record<string, Column> }} Brief What a reader may know, as parks.py makes it.
 * @typedef {{ figure: any, budget: number, today: number, end: number,
 *   studies: Record<string, { title: string, about: string, lines: string[], needs?: string }> }} Rules
 * @typedef {{ studies: string[], commitment: string | null }} Diary
 * @typedef {{ read: () => any, write: (diary: Diary) => boolean }} Shelf Where a diary is kept.
 */

/** So many thousands, as a number of animals. @param {number} thousands */
export const animals = (thousands) => Math.round(1000 * thousands).toLocaleString("en-GB");

/** The herd of a model at some times. @param {any} model @param {number[]} times @returns {number[]} */
export function herdAt(model, times) {
  const place = model.species.indexOf("herd");
  return runModel(model, times).states.map((/** @type {number[]} */ state) => state[place]);
}

/** The herd's low point in the hidden years. @param {any} model @param {Rules} rules */
export const lowestHerd = (model, { today, end }) => Math.min(...herdAt(model, evenly(today, end, 101)));

/** What a model advises, in words. Throws if it cannot be committed to. @param {string} text @param {Brief} brief @param {Rules} rules */
function advice(text, brief, rules) {
  const model = readModel(text);
  const quota = model.params.get("quota");
  if (!model.species.includes("herd") || !(quota >= 0)) {
    throw new SimulationError("The model needs a species called herd, and a quota of 0 or more.");
  }
  const lowest = lowestHerd(model, rules);
  const fate = lowest > 0 ? `the herd will fall no lower than ${animals(lowest)}` : "the herd will die out";
  return `Your advice is a quota of ${animals(quota)} a year. Your model says that ${fate}, and the warden's limit is ${animals(brief.floor)}.`;
}

/** A study's findings. @param {Element} parent @param {Column} column */
function addFindings(parent, { name, x, y, errors }) {
  const table = add(add(parent, "div", { class: "kl-findings", tabindex: 0, role: "group", "aria-label": `Findings for ${name}` }), "table");
  /** @type {[string, number[]][]} */
  const rows = [["year", x], [name, y], ["standard error", errors]];
  for (const [heading, values] of rows) {
    const row = add(table, "tr");
    add(row, "th", { scope: "row" }, heading);
    for (const value of values) add(row, "td", {}, short(value, heading === name ? 3 : 2));
  }
}

/** A button that asks once more before it acts. @param {Element} parent @param {string} name @param {string} question @param {() => void} act */
function addFinalButton(parent, name, question, act) {
  const row = add(parent, "div", { class: "kl-footer" });
  function offer() {
    row.replaceChildren();
    return addButton(row, name, () => {
      row.replaceChildren();
      add(row, "span", {}, question);
      addButton(row, "Yes", act, { class: "kl-main" });
      addButton(row, "Not yet", () => offer().focus()).focus();
    });
  }
  offer();
}

/**
 * Fill an element with a park. `key` names the stored model and log, and `shelf` keeps the diary.
 * `onCommitted` is given an element to fill and the committed text, now or at a later visit.
 * @param {Element} root
 * @param {Brief} brief
 * @param {Rules} rules
 * @param {{ key: string, shelf: Shelf, onCommitted?: (parent: Element, text: string) => void,
 *   onChange?: () => void }} options
 */
export function addPark(root, brief, rules, { key, shelf, onCommitted, onChange }) {
  /** @param {string} title */
  function addPart(title) {
    const part = add(root, "div", { class: "kl-park-part" });
    const heading = add(part, "p", { class: "kl-park-step", tabindex: -1 }, title);
    return { heading, body: add(part, "div") };
  }
  const notes = add(addPart("The warden's notes").body, "blockquote");
  for (const note of brief.notes) add(notes, "p", {}, note);
  const bench = addPart("1. Build, fit and log your models");
  const ignored = add(root, "p", { class: "kl-notice kl-problem", "aria-live": "polite" });
  const studies = addPart("2. Pay for two field studies");
  const commitment = addPart("3. Commit to a model, and advise the warden");
  const unsaved = add(root, "p", { class: "kl-notice", role: "alert" });
  /** @type {any} */
  let explorer = null;
  /** @type {HTMLElement | null} */
  let plan = null;

  /** It is read afresh each time, since another tab may have spent the money. @returns {Diary} */
  function diary() {
    const saved = shelf.read();
    const bought = Array.isArray(saved?.studies) ? saved.studies : [];
    return {
      studies: bought.filter((/** @type {string} */ name) => Object.hasOwn(rules.studies, name)),
      commitment: typeof saved?.commitment === "string" ? saved.commitment : null,
    };
  }

  /** @param {Partial<Diary>} change */
  function record(change) {
    unsaved.textContent = shelf.write({ ...diary(), ...change }) ? "" : store.NOT_SAVED;
    onChange?.();
  }

  function showBench() {
    const bought = diary().studies;
    const given = bought
      .filter((name) => rules.studies[name].needs)
      .map((name) => ({ name: brief.studies[name].name, line: rules.studies[name].lines.join("\n"), measures: rules.studies[name].needs }));
    const columns = [brief.herd, ...bought.map((name) => brief.studies[name])].map((each) => ({ ...each, low: [] }));
    const spec = { ...rules.figure, text: brief.text, given, census: { columns, units: {} } };
    const typed = explorer?.typed();
    bench.body.replaceChildren();
    explorer = null;
    explorer = mount(bench.body, spec, { open: true, key, log: key, onChange: showPlan, onLog: onChange });
    if (typed !== undefined && typed !== explorer.typed()) explorer.setText(typed); // if storage is blocked
  }

  /** @param {string} name */
  function buy(name) {
    const { studies: bought, commitment: text } = diary();
    if (text === null && bought.length < rules.budget && !bought.includes(name)) record({ studies: [...bought, name] });
    show();
    studies.heading.focus();
  }

  function showStudies() {
    const { studies: bought, commitment: text } = diary();
    const left = text === null ? rules.budget - bought.length : 0;
    studies.body.replaceChildren();
    const advise = left ? "Ask first what each of your stories says that a study would find." : "No more can be bought.";
    add(studies.body, "p", {}, `${advise} The findings join the figure above, and a fit uses them.`);
    for (const [name, { title, about }] of Object.entries(rules.studies)) {
      if (!left && !bought.includes(name)) continue;
      const card = add(studies.body, "div", { class: "kl-study", role: "group", "aria-label": title });
      if (bought.includes(name)) add(card, "strong", {}, title);
      else addFinalButton(card, title, `${title}? You can pay for ${left === 1 ? "one more study" : `${left} studies`}.`, () => buy(name));
      add(card, "p", {}, about);
      if (bought.includes(name)) addFindings(card, brief.studies[name]);
    }
  }

  /** Say what the model in the editor advises. Returns whether it could be committed to. */
  function showPlan() {
    onChange?.();
    const unused = diary().studies.map((name) => brief.studies[name].name).filter((name) => !explorer?.draft.model.columns.includes(name));
    ignored.textContent = explorer && unused.length ? `Your model has no ${unused.join(" or ")}, so a fit ignores a study that you paid for.` : "";
    if (!plan || !explorer) return false;
    try {
      if (explorer.problem()) throw new SimulationError("The equations cannot be read. Mend them first.");
      plan.textContent = advice(explorer.text(), brief, rules);
      return true;
    } catch (error) {
      if (!isMistake(error)) throw error;
      plan.textContent = /** @type {Error} */ (error).message;
      return false;
    }
  }

  function commit() {
    if (diary().commitment === null && showPlan()) record({ commitment: explorer.text() });
    show();
    commitment.heading.focus();
  }

  function showCommitment() {
    const { body } = commitment;
    const text = diary().commitment;
    body.replaceChildren();
    plan = null;
    if (text === null) {
      add(body, "p", {}, "Set quota, in the model above, to the number that you advise. To find your margin, move a fitted value by its “Give or take”, and see whether the advice is still safe.");
      plan = add(body, "p", { class: "kl-advice" });
      addFinalButton(body, "Commit", "This cannot be taken back. Commit?", commit);
      showPlan();
      return;
    }
    add(body, "p", {}, "You have committed. You may go on changing the model above, but this is the one that counts.");
    if (onCommitted) onCommitted(body, text);
    else add(body, "pre", { tabindex: 0 }, text);
  }

  let staged = "";
  function show() {
    const bought = JSON.stringify(diary().studies);
    if (bought !== staged) showBench();
    staged = bought;
    showStudies();
    showCommitment();
  }

  show();
  return { diary, explorer: () => explorer };
}
