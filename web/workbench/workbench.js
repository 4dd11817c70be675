// The workbench: an editor with a choice of starting model and of data, and a log.
import "./workbench.css";

import { isMistake } from "../explorer/draft.js";
import { mount } from "../explorer/mounting.js";
import { add } from "../page/elements.js";
import { short } from "../page/words.js";
import { addChoice, addField } from "./fields.js";
import { FOR_TABLE, dataFor, dataNames, sourceOf, specFor } from "./setup.js";
import { account, addTableBox } from "./table-box.js";
import { SECONDS_IN } from "./values.js";

function addStarts(select, starts) {
  for (const group of new Set(starts.map((start) => start.group))) {
    const options = add(select, "optgroup", { label: group });
    for (const { name, about } of starts.filter((start) => start.group === group)) add(options, "option", { value: name }, `${name}: ${about}`);
  }
  return add(select.firstChild, "option", { value: FOR_TABLE }, `${FOR_TABLE}: logistic growth`);
}

export function mountWorkbench(root, page) {
  const { starts } = page.workbench;
  const names = dataNames(page);
  const head = add(root, "div", { class: "kl-live kl-bench" });
  const choices = add(head, "div", { class: "kl-footer" });
  const start = addField(choices, "start", "Start from", "select");
  const forTable = addStarts(start, starts);
  const data = addChoice(choices, "data", "Compare with", [...names].map(([value, name]) => [value, name.replace(/^the /, "")]));
  const [from, to, until] = [["from", "Score from"], ["to", "Score to"], ["until", "Run until"]].map(
    ([name, label]) => addField(choices, name, label, "input", { type: "number", step: "any" }),
  );
  const showTable = addTableBox(head, useTable, complain);
  const message = add(head, "p", { class: "kl-notice", "aria-live": "polite" });
  let shown = null;
  const explorer = mount(root, page, { open: true, key: "bench", log: "workbench", specFor: (setup) => specFor(page, setup ?? {}), onChange: follow });

  /** Keep up with the explorer. A table's dates are always in the unit of its model. */
  function follow() {
    const { spec, setup, draft } = explorer;
    const unit = draft.model.units.time;
    if (spec.census?.clock && SECONDS_IN.has(unit) && unit !== spec.census.units.time) {
      choose({ ...setup, unit, between: undefined, until: undefined });
    } else if (spec !== shown) show();
    else if (!message.classList.contains("kl-problem") && data.value === setup?.data) describe();
  }

  /** Make the choices show the explorer's setup. */
  function show() {
    const { spec, setup = {} } = explorer;
    const source = sourceOf(page, setup);
    shown = spec;
    start.value = spec.start;
    data.value = names.has(setup.data) ? setup.data : "census";
    until.value = short(spec.origin + spec.years, 12);
    from.disabled = to.disabled = !spec.census;
    forTable.hidden = forTable.disabled = !source;
    showTable(source, data.value === "table");
    message.classList.remove("kl-problem");
    describe();
  }

  function describe() {
    const { spec, setup = {}, draft } = explorer;
    const source = sourceOf(page, setup);
    const used = draft.model.given.filter(({ isSetting }) => !isSetting).map(({ name }) => name);
    // Unless the reader has chosen, the model decides whether a table's first row is scored.
    const period = spec.between ?? (source && (explorer.frame.figure.score?.between ?? [spec.census.times[1], spec.census.times.at(-1)]));
    [from.value, to.value] = period?.map(String) ?? ["", ""];
    const text = source ? `${source.credit ?? ""} ${account(spec.census, used)}`.trim() : "";
    if (text !== message.textContent) message.textContent = text; // or a screen reader would say it again
  }

  function complain(words) {
    message.classList.add("kl-problem");
    message.textContent = `${words} The figure has not changed.`;
  }

  /** Change the setup. `restarts(spec)` says whether the text gives way to the starting model's. */
  function choose(setup, restarts = null) {
    try {
      const spec = specFor(page, setup);
      shown = null;
      explorer.load({ ...(restarts?.(spec) ? { text: spec.text } : explorer.snapshot()), setup });
    } catch (error) {
      if (!isMistake(error)) throw error;
      complain(error.message);
    }
  }

  /** Compare with other counts. A model that has none of them gives way to the one called `other`. */
  function compareWith(setup, other) {
    const fits = ({ census }) => !census || census.columns.some(({ name }) => explorer.draft.model.columns.includes(name));
    let suits = true;
    try {
      suits = fits(dataFor(page, setup));
    } catch (error) {
      if (!isMistake(error)) throw error; // `choose` meets it too, and reports it
    }
    choose({ ...setup, start: suits ? explorer.spec.start : other }, () => !suits || !explorer.isEdited);
  }

  function useTable(table, reading) {
    const setup = data.value === "table" ? { data: "table", table, reading } : { data: data.value, reading };
    const isSame = explorer.setup?.data === data.value && sourceOf(page, explorer.setup).text === table;
    // Saying what a column is must not take away the equations that are being written for it.
    if (isSame && explorer.isEdited) choose({ ...explorer.setup, reading });
    else compareWith(setup, FOR_TABLE);
  }

  start.addEventListener("change", () => {
    const own = starts.find(({ name }) => name === start.value)?.data;
    const isElsewhere = own ? own !== explorer.setup?.data : false;
    choose({ ...(isElsewhere ? { data: own } : explorer.setup), start: start.value }, () => true);
  });
  data.addEventListener("change", () => {
    const own = starts.find((each) => each.data === data.value);
    if (data.value === "table") {
      showTable(null, true);
      message.classList.remove("kl-problem");
      message.textContent = "The figure will change when you press “Use this table”.";
    } else if (own && !explorer.isEdited) choose({ data: data.value, start: own.name }, () => true);
    else if (own) compareWith({ data: data.value }, own.name);
    else {
      const isForTable = starts.find(({ name }) => name === explorer.spec.start)?.data;
      choose({ start: isForTable ? undefined : explorer.spec.start, data: data.value }, () => !explorer.isEdited);
    }
  });
  for (const input of [from, to]) {
    input.addEventListener("change", () => {
      // Moving the period past its old end opens it up to the last count.
      if (input === from && from.valueAsNumber > to.valueAsNumber) {
        to.value = String(Math.max(...explorer.spec.census.columns.map(({ x }) => x.at(-1))));
      }
      choose({ ...explorer.setup, between: [from.valueAsNumber, to.valueAsNumber] });
    });
  }
  until.addEventListener("change", () => choose({ ...explorer.setup, until: until.valueAsNumber }));
  follow();
}
