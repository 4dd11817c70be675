// The form in which an exercise is answered, with a title that says what to type.
import { add } from "../page/elements.js";

/**
 * How to write the answer, or nothing if that is plain.
 * @param {any} quiz The key, as site/quiz.py describes it.
 */
function hintOf({ kind, answer, also }) {
  /** @type {number[]} */
  const shape = also.length ? [answer.values.length + also.length] : (answer.shape ?? []);
  if (kind === "function") return `a formula in ${answer.names.join(", ")}`;
  if (kind === "formula" && shape.join() === "1,1") return "a formula, written like 2 p q / (1 + p^2)";
  if (!shape.length) return "";
  let order = shape.length > 1 ? ", row by row" : "";
  if (kind === "numbers" && answer.names.length && !also.length) order = `: ${answer.names.join(", ")}`;
  return `${shape.join(" by ")} ${kind === "formula" ? "formulas" : "numbers"} with commas between${order}`;
}

/**
 * Add the form to an exercise's box. A model's has only a button, as the editor holds the answer.
 * @param {HTMLElement} box
 * @param {any} quiz
 */
export function addForm(box, quiz) {
  const form = add(box, "form", { class: "kl-answer" });
  /** @param {HTMLElement} title */
  function addName(title) {
    add(add(title, "span", { class: "python" }, " for "), "code", {}, box.dataset.variable);
    return title;
  }
  if (quiz.kind === "letter") {
    const options = add(form, "fieldset");
    addName(add(options, "legend", {}, "Your answer"));
    for (const value of Object.keys(quiz.advice)) {
      add(add(options, "label"), "input", { type: "radio", name: "answer", value }).after(` ${value}`);
    }
  } else if (quiz.kind !== "model") {
    const label = addName(add(form, "label", {}, "Your answer"));
    const hint = hintOf(quiz);
    label.append(hint ? ` (${hint}) ` : " ");
    const unaided = { autocomplete: "off", autocapitalize: "off", autocorrect: "off", spellcheck: false };
    add(label, "input", { type: "text", name: "answer", class: `kl-${quiz.kind}`, ...unaided });
  }
  add(form, "button", {}, quiz.kind === "model" ? "Check this model" : "Check");
  add(form, "p", { role: "status" });
  return form;
}
