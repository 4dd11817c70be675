// A figure's log of the models tried, with their scores.
import { isMistake } from "../explorer/draft.js";
import { add, addButton } from "../page/elements.js";
import { saveCsv, saveFile } from "../page/saving.js";
import { store } from "../page/store.js";
import { listed, scoreInWords, short } from "../page/words.js";
import { addTick, periodText, scoreText } from "../panels/parts.js";
import { areRivals, entriesIn, entryFor, logFile, logRows, same, storedEntries } from "./entries.js";
import { addOverlay } from "./overlay.js";

/** @import { Toolbox } from "../panels/toolbox.js" */
/** @import { Entry } from "./entries.js" */

/** @param {{model: number | null, noChange: number}} scores */
const contestText = ({ model, noChange }) => `${scoreText(model ?? Infinity)} (no change ${scoreText(noChange)})`;

/**
 * How an entry did in its fit and its tests, a phrase for each.
 * @param {Entry} entry
 */
function testsOf({ fit, heldOut, backtest }) {
  const phrases = [];
  if (fit) {
    const ways = [`${listed(fit.free)} fitted to ${fit.counts} counts`, fit.isLog && "log scale", fit.isWeighted && "standard errors"];
    phrases.push(`${fit.aicc === null ? "No AICc" : `AICc ${fit.aicc.toFixed(1)}`} (${ways.filter(Boolean).join(", ")})`);
  }
  if (heldOut) phrases.push(`Held out, ${periodText(heldOut.between)}: ${contestText(heldOut)}`);
  if (backtest) phrases.push(`Backtest from ${periodText(backtest.origins)}, ${short(backtest.horizon)} ahead: ${contestText(backtest)}`);
  return phrases;
}

/**
 * Describe an entry, and give the place for its buttons.
 * @param {Element} list
 * @param {Entry} entry
 * @param {Entry[]} entries
 */
function addEntry(list, entry, entries) {
  const { rmse, parameters } = entry;
  const item = add(list, "li");
  const head = add(item, "div", { class: "kl-entry" });
  add(head, "span", {}, entry.note || "No note");
  add(head, "strong", {}, rmse === null ? "no score" : `RMSE ${scoreInWords(rmse, entry.unit)}`);
  const facts = [`${parameters} parameter${parameters === 1 ? "" : "s"}`];
  if (rmse !== null) {
    const rivals = entries.filter((other) => areRivals(other, entry));
    const isBest = rivals.length > 1 && rivals.every((other) => (other.rmse ?? Infinity) >= rmse);
    facts.push(`scored on ${listed(entry.species)} in ${entry.data}, ${entry.between?.join(" to ")}`);
    if (isBest) facts.push("the best on these counts");
    item.classList.toggle("kl-best", isBest);
  }
  for (const phrase of testsOf(entry)) add(item, "div", { class: "kl-facts" }, phrase);
  const foot = add(item, "div", { class: "kl-entry kl-facts" });
  add(foot, "span", {}, facts.join("; "));
  return add(foot, "span", { class: "kl-actions" });
}

/**
 * Add the log of a figure's models.
 * @param {Element} parent
 * @param {Toolbox} tools
 */
export function addLog(parent, tools) {
  const { explorer } = tools;
  const read = () => storedEntries(explorer.logId);
  const root = add(parent, "section", { class: "kl-log" });
  add(root, "p", { class: "kl-title" }, "Your log");
  const form = add(root, "form", { class: "kl-footer" });
  const note = add(add(form, "label", { class: "kl-field kl-wide" }, "What did you change, and why?"), "input", { type: "text", maxlength: 500 });
  add(form, "button", { class: "kl-main" }, "Add to the log");
  const list = add(root, "ol", { class: "kl-entries" });
  const overlay = add(root, "div");
  const message = add(root, "p", { class: "kl-notice", "aria-live": "polite" });
  const footer = add(root, "div", { class: "kl-footer" });
  const savers = [
    addButton(footer, "Save the log", () => saveFile("model-log.json", logFile(read()))),
    addButton(footer, "Download as CSV", () => saveCsv("model-log.csv", logRows(read()))),
  ];
  addButton(footer, "Open a saved log", () => picker.click());
  const picker = add(footer, "input", { type: "file", accept: ".json,application/json", hidden: "" });
  const undo = addButton(footer, "Put it back", () => {
    write([...read(), ...removed], "The model is back in the log.");
    note.focus();
  });
  /** @type {Entry[]} */
  let removed = [];
  /** @type {Entry[]} */
  let compared = [];

  /**
   * @param {Entry[]} entries
   * @param {string} news
   * @param {Entry[]} taken
   */
  function write(entries, news, taken = []) {
    removed = taken;
    const isSafe = store.set("log", explorer.logId, entries);
    message.textContent = isSafe ? news : `${news} This browser will not keep the log, so save it before you leave.`;
    show();
    explorer.options.onLog?.();
  }

  /** @param {Entry} entry */
  function restore(entry) {
    if (!explorer.load(entry)) return;
    if (entry.fit) {
      tools.choices.log.checked = entry.fit.isLog;
      tools.choices.tickOnly(explorer.draft.model, entry.fit.free);
    }
    explorer.open(true);
    explorer.editor?.box.focus({ preventScroll: true });
    explorer.frame.live.parentElement.scrollIntoView();
  }

  /** @param {Entry[]} entries */
  function showOverlay(entries) {
    const isCompared = entries.map((entry) => compared.some((other) => same(other, entry)));
    list.querySelectorAll("input").forEach((box, k) => (box.checked = isCompared[k]));
    const pair = entries.map((entry, k) => ({ entry, name: `model ${k + 1}` })).filter((_, k) => isCompared[k]);
    overlay.replaceChildren();
    if (pair.length === 2) addOverlay(overlay, tools, pair);
    else if (pair.length) add(overlay, "p", {}, "Tick a second model, to lay the two over each other.");
  }

  function show() {
    const entries = read();
    list.replaceChildren();
    entries.forEach((entry, k) => {
      const name = `model ${k + 1}`;
      const actions = addEntry(list, entry, entries);
      const box = addTick(actions, "Compare", { "aria-label": `Compare ${name}` });
      box.parentElement?.toggleAttribute("hidden", entries.length < 2);
      box.addEventListener("change", () => {
        const others = compared.filter((other) => !same(other, entry) && entries.some((each) => same(each, other)));
        compared = box.checked ? [...others.slice(-1), entry] : others;
        showOverlay(entries);
      });
      addButton(actions, "Restore", () => restore(entry), { "aria-label": `Restore ${name}` });
      const remove = () => {
        write(read().filter((other) => !same(other, entry)), `Model ${k + 1} was taken out.`, [entry]);
        undo.focus();
      };
      addButton(actions, "Remove", remove, { "aria-label": `Remove ${name}` });
    });
    list.hidden = !entries.length;
    undo.hidden = !removed.length;
    for (const button of savers) button.disabled = !entries.length;
    showOverlay(entries);
  }

  form.addEventListener("submit", (event) => {
    event.preventDefault();
    try {
      const entries = [...read(), entryFor(tools, note.value.trim())];
      write(entries, `Model ${entries.length} is in the log.`);
      note.value = "";
    } catch (error) {
      if (!isMistake(error)) throw error;
      message.textContent = /** @type {Error} */ (error).message;
    }
  });
  picker.addEventListener("change", async () => {
    try {
      const opened = picker.files?.length ? await entriesIn(picker.files[0]) : [];
      const entries = read();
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
  return () => {}; // no change to the model on show alters the log
}
