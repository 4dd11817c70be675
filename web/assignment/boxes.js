// The boxes in which a student answers: a model, a number or an essay.
import { isMistake } from "../explorer/draft.js";
import { mount } from "../explorer/mounting.js";
import { add } from "../page/elements.js";
import { capital, short, withUnit } from "../page/words.js";
import { parseFormula, withValues } from "../text/reader.js";

/** @typedef {import("./hand-in.js").Answer} Answer */
/** @typedef {{ numbers: Map<string, number>, park?: import("./park-boxes.js").OwnPark }} Student */
/**
 * @typedef {object} Box
 * @property {(answer: Answer, student: Student | null) => void} show
 * @property {() => Answer} answer
 * @property {() => string} lack what keeps the answer from being ready, or nothing
 * @property {() => any} [figure] the spec of a figure that starts from this answer
 */
/** @typedef {(root: HTMLElement, spec: any, changed: () => void) => Box} MakeBox */

export const UNANSWERED = "not answered yet";
const UNREADABLE = "this cannot be read as a number or a sum, so leave out any unit";

/** @type {MakeBox} */
export function modelBox(root, spec, changed) {
  const note = add(root, "p", { class: "kl-meaning" });
  const holder = add(root, "div", { class: "kl-explorer" });
  /** @type {any} */
  let explorer = null;
  /** @type {Answer} */
  let waiting = {}; // the answer, while there is no ID and so no editor
  let isShowing = false;

  /** @type {Box["show"]} */
  function show(answer, student) {
    waiting = answer;
    holder.hidden = !student;
    note.textContent = student
      ? `The box starts with the model “${spec.start}”, and what you leave in it is your answer. Give each new name a line, with a value, as in k = 0.5, or a formula, as in f = 1/(1 + k*t).`
      : "Enter your ID, above, and the model will appear here.";
    if (!student) return;
    const own = Object.entries(spec.personal).map(([name, number]) => [name, student.numbers.get(number)]);
    const text = withValues(spec.figure.text, new Map(/** @type {[string, number][]} */ (own)));
    isShowing = true;
    if (explorer?.spec.text !== text) {
      holder.replaceChildren();
      const options = { open: true, key: spec.key, onChange: () => isShowing || changed() };
      explorer = mount(holder, { ...spec.figure, text, referenceName: spec.start }, options);
    }
    const typed = answer.typed ?? answer.model ?? text;
    if (typed !== explorer.typed()) explorer.setText(typed);
    isShowing = false;
  }

  function answer() {
    if (holder.hidden || !explorer) return waiting;
    if (!explorer.isEdited) return {};
    return { model: explorer.problem() ? explorer.typed() : explorer.text(), typed: explorer.typed() };
  }

  function lack() {
    if (holder.hidden || !explorer?.isEdited) return UNANSWERED;
    if (explorer.problem()) return "the equations cannot be read";
    const guessed = explorer.draft.model.guessed[0];
    return guessed ? `you have given no value for ${guessed.name}` : "";
  }

  const figure = () =>
    explorer && { ...spec.figure, text: explorer.text(), isUnreadable: Boolean(explorer.problem()), referenceName: "as first copied" };
  return { show, answer, lack, figure };
}

/** @type {MakeBox} */
export function numberBox(root, spec, changed) {
  const label = add(root, "label", {}, withUnit("Your answer", spec.unit));
  const input = add(label, "input", { type: "text", maxlength: 500, autocomplete: "off", autocapitalize: "off" });
  const remark = add(root, "p", { class: "kl-meaning", "aria-live": "polite" });
  /** @type {Map<string, number>} */
  let numbers = new Map();

  /** @returns {{ number: number | null, problem: string }} */
  function read() {
    const typed = input.value.trim();
    if (!typed) return { number: null, problem: UNANSWERED };
    if (/\d(,|\s+)\d/.test(typed)) return { number: null, problem: "write a number as 1500 or 1.5, with no comma or space" };
    try {
      const number = parseFormula(typed).evaluate(numbers);
      if (!Number.isFinite(number)) return { number: null, problem: UNREADABLE };
      const [low, high] = spec.range ?? [-Infinity, Infinity];
      return { number, problem: low <= number && number <= high ? "" : `the answer lies between ${low} and ${high}` };
    } catch (error) {
      if (!isMistake(error)) throw error;
      return { number: null, problem: UNREADABLE };
    }
  }

  function explain() {
    const { number, problem } = read();
    const parts = [number !== null && `Read as ${short(number, 7)}`, problem].filter(Boolean);
    const said = `${capital(parts.join(", but "))}.`;
    remark.textContent = problem === UNANSWERED ? "Type a number, or a sum such as 1000*(0.3 - 0.12)." : said;
  }

  input.addEventListener("input", () => {
    explain();
    changed();
  });
  return {
    show(answer, student) {
      numbers = student?.numbers ?? new Map();
      input.value = answer.typed ?? String(answer.number ?? "");
      explain();
    },
    answer: () => (input.value.trim() ? { number: read().number, typed: input.value } : {}),
    lack: () => read().problem,
  };
}

/** @type {MakeBox} */
export function essayBox(root, _, changed) {
  const input = add(add(root, "label", {}, "Your answer"), "textarea", { rows: 12 });
  const count = add(root, "p", { class: "kl-meaning" });
  function countWords() {
    const words = input.value.match(/\S+/g)?.length ?? 0;
    count.textContent = `${words} ${words === 1 ? "word" : "words"}`;
  }
  input.addEventListener("input", () => {
    countWords();
    changed();
  });
  return {
    show(answer) {
      input.value = answer.essay ?? "";
      countWords();
    },
    answer: () => (input.value.trim() ? { essay: input.value } : {}),
    lack: () => (input.value.trim() ? "" : UNANSWERED),
  };
}
