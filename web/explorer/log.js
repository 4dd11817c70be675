// The workbench's log of the models tried, and its file. docs/workbench.md has the format.
import { add, addButton } from "../page/elements.js";
import { store } from "../page/store.js";
import { listed, scoreInWords } from "../page/words.js";
import { isMistake } from "./draft.js";

const [FORMAT, VERSION] = ["kruger-workbench-log", 1];
const LARGEST_FILE = 5e6; // bytes: about all that a browser will store

const isText = (value) => typeof value === "string";
const isList = (value, test) => Array.isArray(value) && value.every(test);

/** Whether something from storage or a file has the shape of an entry. */
const isEntry = (entry) =>
  isList([entry?.time, entry?.note, entry?.text, entry?.data], isText) &&
  Number.isInteger(entry.parameters) &&
  (entry.rmse === null ||
    (Number.isFinite(entry.rmse) && isText(entry.unit) && isList(entry.species, isText) && isList(entry.between, Number.isFinite)));

const same = (a, b) => a.time === b.time && a.text === b.text && a.note === b.note;

/** Scores can be compared only if they are of the same counts. */
const contest = ({ data, setup, between, species }) => JSON.stringify([data, setup?.table, between, [...species].sort()]);

async function entriesIn(file) {
  if (file.size > LARGEST_FILE) throw new RangeError("That file is too large to be a log.");
  const content = await file.text().then(JSON.parse).catch(() => null);
  if (content?.format !== FORMAT) throw new RangeError("That file is not a log saved by the workbench.");
  if (content.version !== VERSION) throw new RangeError("That log was saved by another edition of the course, and cannot be opened here.");
  if (!isList(content.entries, isEntry)) throw new RangeError("That log is damaged, so nothing was added.");
  return content.entries;
}

function save(entries) {
  const content = JSON.stringify({ format: FORMAT, version: VERSION, entries }, null, 2);
  const address = URL.createObjectURL(new Blob([content], { type: "application/json" }));
  Object.assign(document.createElement("a"), { href: address, download: "model-log.json" }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60_000);
}

/**
 * Add the log. `current()` gives the entry for the model on show, or throws a SimulationError,
 * and `restore(entry)` brings an entry's model back.
 */
export function addLog(parent, current, restore) {
  const root = add(parent, "section", { class: "kl-log" });
  add(root, "p", { class: "kl-title" }, "Your log");
  const form = add(root, "form", { class: "kl-footer" });
  const note = add(add(form, "label", { class: "kl-field kl-wide" }, "What did you change, and why?"), "input", { type: "text", maxlength: 500 });
  add(form, "button", { class: "kl-main" }, "Add to the log");
  const list = add(root, "ol", { class: "kl-entries" });
  const message = add(root, "p", { class: "kl-notice", "aria-live": "polite" });
  const footer = add(root, "div", { class: "kl-footer" });
  const saveButton = addButton(footer, "Save the log", () => save(read()));
  addButton(footer, "Open a saved log", () => picker.click());
  const picker = add(footer, "input", { type: "file", accept: ".json,application/json", hidden: "" });
  const undo = addButton(footer, "Put it back", () => {
    write([...read(), removed], "The model is back in the log.");
    note.focus();
  });
  let [kept, removed] = [[], null];

  /** Storage is read afresh each time, as another tab may have added to it. */
  function read() {
    const stored = store.get("log", "workbench") ?? kept;
    return Array.isArray(stored) ? stored.filter(isEntry).sort((a, b) => a.time.localeCompare(b.time)) : [];
  }

  function write(entries, news, taken = null) {
    [kept, removed] = [entries, taken];
    const isSafe = store.set("log", "workbench", entries);
    message.textContent = isSafe ? news : `${news} This browser will not keep the log, so save it before you leave.`;
    show();
  }

  function showEntry(entry, place, entries) {
    const item = add(list, "li");
    const head = add(item, "div", { class: "kl-entry" });
    add(head, "span", {}, entry.note || "No note");
    const facts = [`${entry.parameters} parameter${entry.parameters === 1 ? "" : "s"}`];
    if (entry.rmse === null) add(head, "strong", {}, "no score");
    else {
      const rivals = entries.filter((other) => other.rmse !== null && contest(other) === contest(entry));
      const isBest = rivals.length > 1 && rivals.every(({ rmse }) => rmse >= entry.rmse);
      add(head, "strong", {}, `RMSE ${scoreInWords(entry.rmse, entry.unit)}`);
      facts.push(`scored on ${listed(entry.species)} in ${entry.data}, ${entry.between.join(" to ")}`);
      if (isBest) facts.push("the best on these counts");
      item.classList.toggle("kl-best", isBest);
    }
    const foot = add(item, "div", { class: "kl-entry kl-facts" });
    add(foot, "span", {}, facts.join("; "));
    const actions = add(foot, "span");
    addButton(actions, "Restore", () => restore(entry), { "aria-label": `Restore model ${place + 1}` });
    const remove = () => {
      write(read().filter((other) => !same(other, entry)), `Model ${place + 1} was taken out.`, entry);
      undo.focus();
    };
    addButton(actions, "Remove", remove, { "aria-label": `Remove model ${place + 1}` });
  }

  function show() {
    const entries = read();
    list.replaceChildren();
    entries.forEach(showEntry);
    [list.hidden, saveButton.disabled, undo.hidden] = [!entries.length, !entries.length, !removed];
  }

  form.addEventListener("submit", (event) => {
    event.preventDefault();
    try {
      const entries = [...read(), { time: new Date().toISOString(), note: note.value.trim(), ...current() }];
      write(entries, `Model ${entries.length} is in the log.`);
      note.value = "";
    } catch (error) {
      if (!isMistake(error)) throw error;
      message.textContent = error.message;
    }
  });
  picker.addEventListener("change", async () => {
    try {
      const [opened, entries] = [await entriesIn(picker.files[0]), read()];
      const fresh = opened.filter((entry) => !entries.some((other) => same(other, entry)));
      write([...entries, ...fresh], `Added ${fresh.length} of the file's ${opened.length} models.`);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      message.textContent = error.message;
    }
    picker.value = "";
  });
  addEventListener("storage", show);
  show();
}
