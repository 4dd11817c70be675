// The box for a reader's table, the choices about its columns, and an account of how it was read.
import { isMistake } from "../explorer/draft.js";
import { add, addButton } from "../page/elements.js";
import { store } from "../page/store.js";
import { listed, short } from "../page/words.js";
import { textOf } from "./cells.js";
import { addChoice, addField } from "./fields.js";
import { ROLES, layoutOf } from "./roles.js";

/** @typedef {import("./roles.js").Reading} Reading */

const EXAMPLE = "day, yeast (grams)\n0, 10\n2, 29\n4, 71\n6, 175";
const ADVICE = "Paste from a spreadsheet, or open a CSV or text file: a row of headings, a column of times or dates, and one for each species. Write NA in a gap.";

/**
 * How the table was read, so that the reader can see that it is what they meant.
 * @param {import("./table.js").Table} table
 * @param {string[]} used The columns that the equations read as drivers.
 */
export function account({ columns, drivers, times, units, clock, notes }, used) {
  const series = columns.map(({ name, y, errors }) => `${name} (${y.length} counts${errors ? " with standard errors" : ""}, from ${Math.min(...y)} to ${Math.max(...y)})`);
  const unit = units.time ?? "the model's unit of time, as its heading gives none";
  const [repeated] = columns.flatMap(({ x }) => x.filter((time, k) => time === x[k + 1]));
  const idle = drivers.map(({ name }) => name).filter((name) => !used.includes(name));
  return [
    `Read ${listed(series)}.`,
    `Time runs from ${short(times[0])} to ${short(times[times.length - 1])}, in ${unit}${clock ? `; the first row is ${clock.first}` : ""}.`,
    repeated !== undefined && `Counts at one time, as at ${short(repeated)}, are kept as replicates.`,
    used.length && `The equations read ${listed(used)} from the table, and each value holds until the next.`,
    idle.length && `To let ${listed(idle)} drive the model, write the name in an equation.`,
    ...notes,
  ].filter(Boolean).join(" ");
}

/**
 * The table's layout, or null if it cannot be found.
 * @param {string} text
 * @param {Reading} reading
 */
function layoutIfAny(text, reading) {
  try {
    return layoutOf(text, reading);
  } catch (error) {
    if (!isMistake(error)) throw error;
    return null;
  }
}

/**
 * A list for each column and each question. A change calls `choose` with the new reading.
 * @param {HTMLElement} parent
 * @param {string} text
 * @param {Reading} reading
 * @param {(reading: Reading) => void} choose
 */
function showChoices(parent, text, reading, choose) {
  const focused = parent.contains(document.activeElement) && document.activeElement?.id;
  const layout = layoutIfAny(text, reading);
  parent.replaceChildren();
  layout?.headings.forEach(({ cell }, place) => {
    if (!cell && layout.rows.every(({ cells }) => !cells[place])) return;
    const select = addChoice(parent, `column-${place}`, cell || `Column ${place + 1}`, ROLES);
    select.value = layout.roles[place];
    select.addEventListener("change", () => choose({ ...reading, roles: layout.roles.with(place, select.value) }));
  });
  for (const { key, label, options, answer } of layout?.questions ?? []) {
    const select = addChoice(parent, key, label, answer ? options : [["", "Choose…"], ...options]);
    select.value = answer ?? "";
    select.setAttribute("aria-invalid", String(!answer));
    select.addEventListener("change", () => choose({ ...reading, [key]: select.value }));
  }
  if (focused) document.getElementById(focused)?.focus();
}

/**
 * What the reader types is stored apart from the table of any file, link or log.
 * @param {Element} parent
 * @param {(text: string, reading: Reading) => void} use
 * @param {(message: string) => void} complain
 */
export function addTableBox(parent, use, complain) {
  const root = add(parent, "div", { class: "kl-table" });
  const entry = add(root, "div");
  const box = addField(entry, "table", "Your table", "textarea", { rows: 6, spellcheck: false, placeholder: EXAMPLE, wrap: "off" });
  add(entry, "p", { class: "kl-meaning" }, ADVICE);
  const buttons = add(entry, "div", { class: "kl-footer" });
  const choices = add(root, "div", { class: "kl-columns", role: "group", "aria-label": "What each column is" });
  const stored = store.get("model", "workbench/table");
  let own = typeof stored === "string" ? stored : "";
  /** @type {{ text: string, reading: Reading }} */
  let shown = { text: "", reading: {} };
  box.value = own;

  /** @param {string} text @param {Reading} reading */
  function showReading(text, reading) {
    shown = { text, reading };
    back.hidden = !own.trim() || own === box.value;
    showChoices(choices, text, reading, (changed) => {
      showReading(text, changed);
      use(text, changed);
    });
  }

  /** Choices outlast a correction to the numbers, and lapse when the headings change. */
  function useBox() {
    const [before, now] = [shown.text, box.value].map((text) => JSON.stringify(layoutIfAny(text, {})?.headings));
    showReading(box.value, before === now && !shown.reading.isOld ? shown.reading : {});
    use(shown.text, shown.reading);
  }

  addButton(buttons, "Use this table", useBox, { class: "kl-main" });
  addButton(buttons, "Open a file", () => picker.click());
  const back = addButton(buttons, "Bring back my table", () => {
    box.value = own;
    useBox();
  }, { hidden: "" });
  const picker = add(buttons, "input", { type: "file", accept: ".csv,.tsv,.txt,.dat,text/*", hidden: "" });
  picker.addEventListener("change", async () => {
    try {
      if (!picker.files?.length) return;
      box.value = await textOf(picker.files[0]);
      shown = { text: "", reading: {} };
      useBox();
    } catch (error) {
      complain(isMistake(error) ? /** @type {Error} */ (error).message : "That file could not be opened.");
    }
    picker.value = "";
  });
  box.addEventListener("input", () => {
    own = box.value;
    store.set("model", "workbench/table", own);
    back.hidden = true;
  });

  /**
   * Show a table's choices, if there is one, and the box if the table is to be the reader's.
   * @param {{ text: string, reading: Reading } | null} source
   * @param {boolean} isOwn
   */
  return (source, isOwn) => {
    root.hidden = !source && !isOwn;
    entry.hidden = !isOwn;
    if (source && isOwn) box.value = source.text;
    showReading(source?.text ?? "", source?.reading ?? {});
  };
}
