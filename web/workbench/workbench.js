// The workbench: an editor with a choice of starting model and of data, and a log.
// The choices make a `setup`, which is stored and linked with the model's text:
// { start: a model's name, data: "census", "table" or "none", table: its text, between, until }.
import { isMistake } from "../explorer/draft.js";
import { mount } from "../explorer/mounting.js";
import { add, addButton } from "../page/elements.js";
import { peak } from "../page/numbers.js";
import { store } from "../page/store.js";
import { listed, short } from "../page/words.js";
import { SimulationError } from "../solver/messages.js";
import { readTable } from "./table.js";

const FOR_TABLE = "first guess for your table";
const DATA = new Map([["census", "the Kruger census"], ["table", "your own table"], ["none", "no data"]]);
const EXAMPLE = "day, yeast (grams)\n0, 10\n2, 29\n4, 71\n6, 175";

function refuse(message) {
  throw new SimulationError(message);
}

/** Logistic growth for each column, with numbers of about the right size. */
function firstGuess({ columns, times, units }) {
  const unused = (symbol) => (columns.some(({ name }) => name === symbol) ? unused(`${symbol}0`) : symbol);
  const lines = columns.map(({ name, y }) => {
    const [r, K] = ["r", "K"].map((letter) => unused(columns.length > 1 ? `${letter}_${name}` : letter));
    return [
      `${name}' = ${r}*${name}*(1 - ${name}/${K})`,
      `${r} = ${short(8 / (times.at(-1) - times[0]), 1)}  # growth rate\n${K} = ${short(peak(y) || 1, 2)}  # carrying capacity`,
      `${name}(0) = ${y[0]}`,
    ];
  });
  const parts = [0, 1, 2].map((k) => lines.map((each) => each[k]).join("\n"));
  return `${parts.join("\n\n")}\n${units.time ? `time: ${units.time}\n` : ""}population: ${units.population ?? "as counted"}\n`;
}

/** The census, the year of t = 0, and the usual period to score and to run for. */
function dataFor(page, { data = "census", table }) {
  if (data === "none") return { census: null, origin: 0, between: null, years: page.years };
  if (data !== "table") return page;
  const census = readTable(String(table));
  const [first, second, last] = [census.times[0], census.times[1], census.times.at(-1)];
  return { census, origin: first, between: [second, last], years: last - first };
}

/** The figure's spec for a setup, which may have come from a link or a file. */
function specFor(page, setup) {
  const { census, origin, between: usual, years: length } = dataFor(page, setup);
  const { starts } = page.workbench;
  const between = census && (setup.between ?? usual);
  const years = setup.until === undefined ? length : setup.until - origin;
  if (between && !(Array.isArray(between) && between.length === 2 && between.every(Number.isFinite) && between[0] <= between[1])) {
    refuse("The period to score needs two numbers, the earlier one first.");
  }
  if (between && between[0] < origin) refuse(`The run starts at ${origin}, so nothing earlier can be scored.`);
  if (!(Number.isFinite(years) && origin + years / 1000 > origin)) {
    refuse(`The run starts at ${origin}, so it must end after that.`);
  }
  const start = starts.find(({ name }) => name === setup.start) ?? starts[0];
  const isForTable = setup.start === FOR_TABLE && setup.data === "table";
  return {
    ...page, census, origin, between, years,
    start: isForTable ? FOR_TABLE : start.name,
    text: isForTable ? firstGuess(census) : start.text,
    controls: undefined, python: undefined,
    description: "The run of the model that you started from.",
    dataName: DATA.get(setup.data) ?? DATA.get("census"),
    referenceName: "starting model",
  };
}

/** A labelled control. The label stands beside it, so that a list's options are not in its name. */
function addField(parent, name, label, tag, attributes = {}) {
  const field = add(parent, "div", { class: `kl-field${tag === "input" ? "" : " kl-wide"}` });
  add(field, "label", { for: `kl-bench-${name}` }, label);
  return add(field, tag, { id: `kl-bench-${name}`, ...attributes });
}

function addStarts(select, starts) {
  for (const group of new Set(starts.map((start) => start.group))) {
    const options = add(select, "optgroup", { label: group });
    for (const { name } of starts.filter((start) => start.group === group)) add(options, "option", {}, name);
  }
  return add(select.firstChild, "option", {}, FOR_TABLE);
}

/** How the table was read, so that the reader can see that it is what they meant. */
function account({ columns, times, units }) {
  const series = columns.map(({ name, y }) => `${name} (${y.length} counts, from ${Math.min(...y)} to ${Math.max(...y)})`);
  const unit = units.time ?? "the model's unit of time, as its heading gives none";
  return `Read ${listed(series)}. Time runs from ${times[0]} to ${times.at(-1)}, in ${unit}; t = 0 is at ${times[0]}.`;
}

/** The box for a reader's table. What they paste is stored apart from any link's or log's table. */
function addTableBox(parent, use) {
  const root = add(parent, "div", { class: "kl-table" });
  const box = addField(root, "table", "Your table", "textarea", { rows: 6, spellcheck: false, placeholder: EXAMPLE, wrap: "off" });
  add(root, "p", { class: "kl-meaning" }, "Paste from a spreadsheet: a row of headings, one column for the time, and one for each species. Write NA in a gap.");
  const row = add(root, "div", { class: "kl-footer" });
  const stored = store.get("model", "workbench/table");
  let own = (box.value = typeof stored === "string" ? stored : "");
  addButton(row, "Use this table", () => use(box.value), { class: "kl-main" });
  const back = addButton(row, "Bring back my table", () => use((box.value = own)));
  box.addEventListener("input", () => {
    store.set("model", "workbench/table", (own = box.value));
    back.hidden = true;
  });
  const show = (table) => {
    if (typeof table === "string") box.value = table;
    back.hidden = !own.trim() || own === box.value;
  };
  return { root, box, show };
}

export function mountWorkbench(root, page) {
  const head = add(root, "div", { class: "kl-live kl-bench" });
  const choices = add(head, "div", { class: "kl-footer" });
  const start = addField(choices, "start", "Start from", "select");
  const forTable = addStarts(start, page.workbench.starts);
  const data = addField(choices, "data", "Compare with", "select");
  for (const [value, name] of DATA) add(data, "option", { value }, name.replace(/^the /, ""));
  const [from, to, until] = [["from", "Score from"], ["to", "Score to"], ["until", "Run until"]].map(
    ([name, label]) => addField(choices, name, label, "input", { type: "number", step: "any" }),
  );
  const table = addTableBox(head, useTable);
  const message = add(head, "p", { class: "kl-notice", "aria-live": "polite" });
  let shown = null;
  const explorer = mount(root, page, {
    open: true, key: "bench", log: "workbench", specFor: (setup) => specFor(page, setup ?? {}),
    onChange: () => explorer.spec !== shown && show(),
  });

  /** Make the choices show the explorer's setup. */
  function show() {
    const { spec, setup } = explorer;
    shown = spec;
    [start.value, data.value] = [spec.start, DATA.has(setup?.data) ? setup.data : "census"];
    [from.value, to.value, until.value] = [...(spec.between ?? ["", ""]), short(spec.origin + spec.years, 12)];
    from.disabled = to.disabled = !spec.census;
    table.root.hidden = forTable.hidden = forTable.disabled = data.value !== "table";
    table.show(setup?.table);
    message.classList.remove("kl-problem");
    message.textContent = data.value === "table" ? account(spec.census) : "";
  }

  /** Change the setup. `restarts(spec)` says whether the text gives way to the starting model's. */
  function choose(setup, restarts = null) {
    try {
      const spec = specFor(page, setup);
      explorer.load({ ...(restarts?.(spec) ? { text: spec.text } : explorer.snapshot()), setup });
      show();
    } catch (error) {
      if (!isMistake(error)) throw error;
      message.classList.add("kl-problem");
      message.textContent = `${error.message} The figure has not changed.`;
    }
  }

  function useTable(text) {
    const names = explorer.draft.model.species;
    const fits = ({ census }) => census.columns.some(({ name }) => names.includes(name));
    const setup = { start: explorer.spec.start, data: "table", table: text };
    try {
      if (!fits(dataFor(page, setup))) setup.start = FOR_TABLE;
    } catch (error) {
      if (!isMistake(error)) throw error; // `choose` meets it too, and reports it
    }
    choose(setup, (spec) => !fits(spec) || !explorer.isEdited);
  }

  start.addEventListener("change", () => choose({ ...explorer.setup, start: start.value }, () => true));
  data.addEventListener("change", () => {
    if (data.value !== "table") choose({ start: explorer.spec.start, data: data.value }, () => !explorer.isEdited);
    else {
      table.root.hidden = false;
      message.textContent = "The figure will change when you press “Use this table”.";
    }
  });
  for (const input of [from, to, until]) {
    input.addEventListener("change", () => {
      // Moving the period past its old end opens it up to the last count.
      if (input === from && from.valueAsNumber > to.valueAsNumber) {
        to.value = Math.max(...explorer.spec.census.columns.map(({ x }) => x.at(-1)));
      }
      const between = explorer.spec.census ? [from.valueAsNumber, to.valueAsNumber] : undefined;
      choose({ ...explorer.setup, between, until: until.valueAsNumber });
    });
  }
  show();
}
