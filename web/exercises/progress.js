// The front page's panel: progress by chapter, and export, import and clear.
import { add } from "../page/elements.js";
import { store } from "../page/store.js";

const LARGEST_FILE = 10e6; // bytes; browsers store about half of this
const KEPT_APART =
  "Firefox keeps the work on each page apart when pages are opened from a folder, so it cannot " +
  "be counted, exported or cleared here. It is still there when you open its chapter.";

function tally(row, done, total, what) {
  const cell = add(row, "td");
  if (!total) return cell.append("–");
  add(cell, "progress", { value: done, max: total, "aria-label": what });
  cell.append(` ${done} of ${total}`);
}

function fill(body, chapters) {
  body.replaceChildren();
  for (const { page, title, exercises, predictions } of chapters) {
    const row = add(body, "tr");
    add(add(row, "th", { scope: "row" }), "a", { href: `${encodeURIComponent(page)}.html` }, title);
    const made = predictions.filter((id) => store.get("prediction", `${page}/${id}`)?.guess);
    const solved = exercises.filter((id) => store.get("answer", id)?.solved === true);
    tally(row, made.length, predictions.length, `Predictions made in ${title}`);
    tally(row, solved.length, exercises.length, `Exercises solved in ${title}`);
  }
}

function download() {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([store.exported()], { type: "application/json" }));
  link.download = "kruger-progress.json";
  link.click();
  return `Exported as ${link.download}.`;
}

async function upload(file) {
  try {
    if (file.size > LARGEST_FILE) throw new RangeError("This file is too large to be an export.");
    const { added, kept, refused } = store.imported(await file.text());
    const same = kept ? ` For ${kept} more, the work in this browser was kept.` : "";
    const lost = refused ? ` ${refused} could not be saved, so keep the file. ${store.NOT_SAVED}` : "";
    return `Imported ${added} ${added === 1 ? "item" : "items"}.${same}${lost}`;
  } catch (error) {
    const reason = error instanceof RangeError ? error.message : "The file could not be read.";
    return `${reason} Nothing was changed.`;
  }
}

function clear() {
  const question = "Delete your answers, predictions, edited models and log from this browser?";
  if (!confirm(`${question} Export first to keep a copy.`)) return "Nothing was deleted.";
  store.clear();
  return "Cleared.";
}

/** Fill the panel, if this page has one. */
export function mountProgress() {
  for (const panel of document.querySelectorAll(".kl-progress[data-chapters]")) {
    const table = add(panel, "table");
    const head = add(add(table, "thead"), "tr");
    for (const text of ["Chapter", "Predictions made", "Exercises solved"]) {
      add(head, "th", { scope: "col" }, text);
    }
    const body = add(table, "tbody");
    const buttons = add(panel, "div", { class: "kl-buttons" });
    const picker = add(panel, "input", { type: "file", accept: ".json,application/json", hidden: "" });
    const status = add(panel, "p", { role: "status" }, store.works() ? "" : store.NOT_SAVED);
    if (location.protocol === "file:" && navigator.userAgent.includes("Firefox/")) {
      add(panel, "p", {}, KEPT_APART);
    }
    const refresh = () => fill(body, JSON.parse(panel.getAttribute("data-chapters")));
    function report(message) {
      status.textContent = message;
      refresh();
    }
    const actions = {
      Export: () => report(download()),
      Import: () => picker.click(),
      Clear: () => report(clear()),
    };
    for (const [text, action] of Object.entries(actions)) {
      add(buttons, "button", { type: "button" }, text).addEventListener("click", action);
    }
    picker.addEventListener("change", async () => {
      if (picker.files.length) report(await upload(picker.files[0]));
      picker.value = ""; // so that the same file can be chosen again
    });
    // Work done in another tab, or before the Back button was pressed.
    for (const name of ["storage", "pageshow"]) window.addEventListener(name, refresh);
    refresh();
  }
}
