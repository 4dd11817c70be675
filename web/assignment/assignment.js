// An assignment's page: the student's ID and numbers, their answers, and the file to hand in.
import "./assignment.css";

import { add, addButton } from "../page/elements.js";
import { store } from "../page/store.js";
import { essayBox, modelBox, numberBox } from "./boxes.js";
import { isWork, openHandIn, saveHandIn } from "./hand-in.js";
import { logBox, parkBox, parkOf } from "./park-boxes.js";
import { drawNumbers, normaliseId, tidyId } from "./personal-numbers.js";
import { addScratch } from "./scratch.js";

/** @typedef {import("./hand-in.js").Work} Work */
/** @typedef {import("./boxes.js").Box} Box */
/** @typedef {{ cell: string, title: string, box: Box }} Task */

/** @type {Record<string, import("./boxes.js").MakeBox>} */
const BOXES = { model: modelBox, number: numberBox, essay: essayBox, park: parkBox, log: logBox };
const BLANK = { student_id: "", answers: {} };
const NO_HASHES = "This browser cannot draw your numbers here. Download the page, and open it from your own computer.";

/**
 * The heading that an element stands under.
 * @param {Element} element
 */
function headingOf(element) {
  let before = element.previousElementSibling;
  while (before && !/^H\d$/.test(before.tagName)) before = before.previousElementSibling;
  return before?.textContent ?? "";
}

/**
 * Fill each answer's box. One that follows a model has a copy of it to work on.
 * @param {HTMLElement[]} roots
 * @param {string} assignment
 * @param {() => void} changed
 * @returns {Task[]}
 */
function addTasks(roots, assignment, changed) {
  /** @type {Box["figure"]} */
  let latest;
  return roots.map((root) => {
    const spec = JSON.parse(root.dataset.box ?? "");
    const key = `${assignment}/${spec.cell}`;
    if (latest && spec.kind !== "model") addScratch(root, key, latest);
    const box = BOXES[spec.kind](root, { ...spec, key }, changed);
    latest = box.figure ?? latest;
    return { cell: spec.cell, title: headingOf(root), box };
  });
}

/**
 * The box for the ID, with the numbers that it gives.
 * @param {HTMLElement} root
 */
function addIdentity(root) {
  const label = add(root, "label", {}, "Your ID");
  const input = add(label, "input", { type: "text", maxlength: 200, autocomplete: "off", autocapitalize: "off", spellcheck: false });
  const table = add(add(root, "div", { "aria-live": "polite" }), "table", { class: "kl-numbers" });
  /** @param {Map<string, number>} numbers */
  function list(numbers) {
    table.replaceChildren();
    for (const [name, value] of numbers) {
      const row = add(table, "tr");
      add(add(row, "th", { scope: "row" }), "code", {}, name);
      add(row, "td", {}, String(value));
    }
  }
  return { input, list };
}

/**
 * The foot of the page. Each action gives a sentence to show, or throws a RangeError with one.
 * @param {HTMLElement} main
 * @param {{ save: () => string, open: (file: File) => Promise<string>, clear: () => Promise<string> }} actions
 */
function addHandIn(main, { save, open, clear }) {
  add(main, "h2", {}, "Hand in");
  add(main, "p", {}, "This browser keeps your work as you type. To hand it in, save it as a file, and upload that file, not this page. The same file lets you carry on at another computer.");
  const list = add(main, "ul", { class: "kl-checklist" });
  const buttons = add(main, "div", { class: "kl-buttons" });
  const picker = add(main, "input", { type: "file", accept: ".json,application/json", hidden: "" });
  const status = add(main, "p", { role: "status" });
  /** @param {() => string | Promise<string>} action */
  async function report(action) {
    try {
      status.textContent = await action();
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      status.textContent = `${error.message} Nothing was changed.`;
    }
  }
  addButton(buttons, "Save the file to hand in", () => report(save), { class: "kl-main" });
  addButton(buttons, "Open a saved file", () => picker.click());
  addButton(buttons, "Start afresh", () => report(clear));
  picker.addEventListener("change", async () => {
    const file = picker.files?.[0];
    if (file) await report(() => open(file));
    picker.value = ""; // so that the same file can be chosen again
  });
  return { list, status };
}

function followTheme() {
  const dark = matchMedia("(prefers-color-scheme: dark)");
  const follow = () => (document.documentElement.dataset.theme = dark.matches ? "dark" : "light");
  dark.addEventListener("change", follow);
  follow();
}

/** Bring the page to life, if it is an assignment. */
export function mountAssignment() {
  const main = document.querySelector("main");
  if (!main?.dataset.assignment) return;
  followTheme();
  const { name, draw, parks } = JSON.parse(main.dataset.assignment);
  const storedAs = `assignment/${name}`;
  const roots = [...main.querySelectorAll("div")].filter((root) => root.dataset.box);
  const idRoot = roots.find((root) => JSON.parse(root.dataset.box ?? "").kind === "id");
  const identity = addIdentity(idRoot ?? main.insertBefore(document.createElement("div"), roots[0]));
  const tasks = addTasks(roots.filter((root) => root !== idRoot), name, keep);
  const warning = main.insertBefore(document.createElement("p"), main.firstChild);
  warning.className = "kl-warning";
  const foot = addHandIn(main, { save, open, clear });

  /** @returns {Work} */
  function current() {
    const answers = tasks.map(({ cell, box }) => [cell, box.answer()]).filter(([, answer]) => Object.keys(answer).length);
    return { student_id: tidyId(identity.input.value), answers: Object.fromEntries(answers) };
  }

  function check() {
    foot.list.replaceChildren();
    for (const { title, box } of tasks) {
      add(foot.list, "li", { "data-ready": !box.lack() }, `${title} — ${box.lack() || "answered"}.`);
    }
  }

  function keep() {
    warning.textContent = store.set("answer", storedAs, current()) ? "" : `${store.NOT_SAVED} Save your file before you leave.`;
    foot.status.textContent = "";
    document.dispatchEvent(new Event("kl-answered"));
    check();
  }

  /** Show the numbers of the ID in the box, with these answers or else those on the page. @param {Work["answers"]} [answers] */
  async function personalise(answers) {
    const typed = identity.input.value;
    const id = normaliseId(typed);
    const isId = /[^.]/.test(id);
    if (!crypto.subtle) warning.textContent = NO_HASHES;
    const numbers = isId && draw ? await drawNumbers(id, draw) : new Map();
    const park = isId && parks ? await parkOf(id, parks) : undefined;
    if (typed !== identity.input.value) return; // a later key has begun another draw
    identity.list(numbers);
    const shown = answers ?? current().answers;
    for (const { cell, box } of tasks) box.show(shown[cell] ?? {}, isId ? { numbers, park } : null);
    check();
  }

  /** @param {Work} work */
  function show(work) {
    identity.input.value = work.student_id;
    return personalise(work.answers);
  }

  function save() {
    const work = current();
    if (!work.student_id) throw new RangeError("First enter your ID, at the top of the page.");
    const lacking = tasks.some(({ box }) => box.lack()) ? " Some tasks are not ready: see the list above." : "";
    return `Saved as ${saveHandIn(name, work)}, for the ID ${work.student_id}.${lacking} If you change anything, save again.`;
  }

  /** Put other work in the place of this, if the student agrees. @param {Work} work @param {string} question */
  async function replace(work, question) {
    const { answers } = current();
    const loses = Object.keys(answers).length && JSON.stringify(answers) !== JSON.stringify(work.answers);
    if (loses && !confirm(`${question} Save a file first, to keep them.`)) throw new RangeError("Your answers were kept.");
    await show(work);
    keep();
  }

  /** @param {File} file */
  async function open(file) {
    await replace(await openHandIn(name, file), "Replace the answers on this page with those in the file?");
    return `Opened ${file.name}.`;
  }

  async function clear() {
    await replace(BLANK, "Delete your answers from this browser?");
    for (const kind of ["answer", "model", "log"]) {
      for (const [id] of store.entries(kind)) if (String(id).includes(`${name}/`)) store.remove(kind, id);
    }
    location.reload();
    return "";
  }

  function showStored() {
    const stored = store.get("answer", storedAs);
    show(isWork(stored) ? stored : BLANK);
  }

  identity.input.addEventListener("input", () => personalise().then(keep));
  addEventListener("storage", ({ key }) => key?.endsWith(storedAs) && showStored()); // from another tab
  if (!store.works()) warning.textContent = `${store.NOT_SAVED} Save your file before you leave.`;
  showStored();
}
