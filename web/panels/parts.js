// The fields, tables and small charts that the panels are made of.
import { Chart, legend } from "../figures/chart.js";
import { add } from "../page/elements.js";
import { short } from "../page/words.js";

/** @import { Attributes } from "../page/elements.js" */

let fields = 0;

/**
 * A control with its label above it.
 * @template {"input" | "select"} Tag
 * @param {Element} parent
 * @param {string} label
 * @param {Tag} tag
 * @param {Attributes} attributes
 */
export function addField(parent, label, tag, attributes = {}) {
  const id = `kl-entry-${fields++}`;
  const field = add(parent, "div", { class: "kl-field" });
  add(field, "label", { for: id }, label);
  return add(field, tag, { id, ...attributes });
}

/**
 * @param {Element} parent
 * @param {string} label
 * @param {Attributes} attributes
 */
export const addNumber = (parent, label, attributes = {}) =>
  addField(parent, label, "input", { type: "number", step: "any", ...attributes });

/**
 * @param {Element} parent
 * @param {string} label
 * @param {Attributes} attributes
 */
export function addTick(parent, label, attributes = {}) {
  const row = add(parent, "label", { class: "kl-tick-box" });
  const box = add(row, "input", { type: "checkbox", ...attributes });
  add(row, "span", {}, label);
  return box;
}

/**
 * Give a list these options, each [value, text], and keep its choice if that is among them.
 * @param {HTMLSelectElement} select
 * @param {string[][]} options
 */
export function offer(select, options) {
  const now = [...select.options].map(({ value, text }) => [value, text]);
  if (JSON.stringify(now) === JSON.stringify(options)) return;
  const chosen = select.value;
  select.replaceChildren(...options.map(([value, text]) => new Option(text, value, false, value === chosen)));
}

/**
 * A table whose rows are headed by their first cell. It scrolls by itself if it is too large.
 * @param {Element} parent
 * @param {string} name
 * @param {string[]} headings
 * @param {string[][]} rows
 */
export function addTable(parent, name, headings, rows) {
  const table = add(add(parent, "div", { class: "kl-panel-table", tabindex: 0, role: "group", "aria-label": name }), "table");
  const head = add(add(table, "thead"), "tr");
  for (const heading of headings) add(head, "th", { scope: "col" }, heading);
  const body = add(table, "tbody");
  for (const [first, ...rest] of rows) {
    const row = add(body, "tr");
    add(row, "th", { scope: "row" }, first);
    for (const cell of rest) add(row, "td", {}, cell);
  }
  return table;
}

/**
 * A score with two decimals, or with three digits where that would say too little or too much.
 * @param {number} score
 */
export function scoreText(score) {
  if (!Number.isFinite(score)) return "fails";
  return score >= 0.1 && score < 1e4 ? score.toFixed(2) : short(score, 3);
}

/**
 * "1974 to 1987", for some dates in order.
 * @param {number[]} dates
 */
export const periodText = (dates) => dates.filter((_, k) => !k || k === dates.length - 1).map((date) => short(date)).join(" to ");

/**
 * @typedef {object} Series
 * @property {number[]} x
 * @property {number[]} y
 * @property {string} colour
 * @property {string} [name]
 * @property {string} [marker]
 * @property {string} [dashes]
 * @property {boolean} [hollow]
 * @property {boolean} [faint]
 */

/**
 * Limits that hold the finite ones among these values, with a little room.
 * @param {number[]} values
 */
export function rangeOf(values, room = 0.06) {
  const finite = values.filter(Number.isFinite);
  const low = finite.reduce((a, b) => Math.min(a, b), finite[0] ?? 0);
  const high = finite.reduce((a, b) => Math.max(a, b), finite[0] ?? 0);
  const margin = room * (high - low || Math.abs(high) || 1);
  return [low >= 0 && high > 0 ? Math.max(0, low - margin) : low - margin, high + margin];
}

/**
 * A small chart under a title and a key. Gives the function that draws its series.
 * @param {Element} parent
 * @param {string} title
 * @param {string} xlabel
 * @param {string} ylabel
 * @param {object[]} keys as for `legend`
 */
export function addPlot(parent, title, xlabel, ylabel, keys = []) {
  const root = add(parent, "div", { class: "kl-small-plot", role: "group", "aria-label": title });
  add(root, "p", { class: "kl-title" }, title);
  if (keys.length) legend(root, keys);
  const chart = new Chart(root, "kl-small", xlabel, ylabel, []);
  /** @type {(series: Series[], ylim?: number[]) => void} */
  return (series, ylim = rangeOf([0, ...series.flatMap(({ y }) => y)])) =>
    chart.show(rangeOf(series.flatMap(({ x }) => x), 0.02), ylim, series);
}
