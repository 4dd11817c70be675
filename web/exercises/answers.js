// Bring each exercise's box to life: open its editor, mark its answer and remember both.
import { mount } from "../explorer/mounting.js";
import { add } from "../page/elements.js";
import { store } from "../page/store.js";
import { typesetFormula } from "../text/typeset.js";
import { addForm } from "./answer-form.js";
import { understood } from "./answer-reader.js";
import { judge, verdict } from "./judging.js";
import { Unreadable } from "./quantities.js";

/** Put the editor before the form. For a number it is only an aid, so it starts folded. */
function addEditor(box, spec, isAnswer, onChange) {
  const holder = document.createElement(isAnswer ? "div" : "details");
  box.prepend(holder);
  if (!isAnswer) {
    holder.className = "kl-fold";
    add(holder, "summary", {}, "Find it by changing the model");
  }
  const options = { open: true, key: `exercise-${box.dataset.exercise}`, onChange };
  return mount(add(holder, "div", { class: "kl-explorer" }), spec, options);
}

/** Show how a formula is being read, as it is typed. */
function addPreview(form, quiz) {
  const preview = document.createElement("div");
  preview.className = "kl-preview";
  form.querySelector("[role=status]").before(preview);
  return (text) => {
    try {
      const { parsed } = understood(text, quiz);
      preview.replaceChildren(...parsed.map((formula) => typesetFormula(formula)));
    } catch (error) {
      if (!(error instanceof Unreadable)) throw error;
      preview.replaceChildren();
    }
  };
}

function mountBox(box) {
  const { exercise } = box.dataset;
  const { quiz, editor } = JSON.parse(atob(box.dataset.key));
  const form = addForm(box, quiz);
  const [field, feedback] = [form.elements["answer"], form.querySelector("[role=status]")];
  const preview = ["formula", "function"].includes(quiz.kind) ? addPreview(form, quiz) : null;
  const saved = () => store.get("answer", exercise);
  let explorer = null;

  function show({ status, text }) {
    form.dataset.status = status;
    feedback.textContent = text;
  }
  const typed = () => (field ? field.value : explorer.text());
  function verdictNow() {
    const problem = !field && explorer.problem();
    if (problem) return verdict(exercise, "unanswered", problem.message);
    const result = judge(exercise, typed(), quiz);
    // The editor gives a value to any new name, even one that looks like a slip of the finger.
    const slip = !field && explorer.draft.model.guessed.find(({ message }) => /Did you mean|For a product/.test(message));
    return slip && result.status === "wrong" ? verdict(exercise, "unanswered", slip.message) : result;
  }
  function edited() {
    show({ status: "unanswered", text: "" });
    preview?.(field.value);
    // The editor keeps a model itself. Once solved, an exercise stays so while the reader plays.
    if (field) store.set("answer", exercise, { text: typed(), solved: saved()?.solved === true });
  }

  box.hidden = false;
  if (editor) explorer = addEditor(box, editor, !field, () => !field && explorer && edited());
  if (!field) explorer.editor.box.after(form); // so that a phone shows the two together
  form.addEventListener("input", edited);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const result = verdictNow();
    const solved = result.status === "correct" || saved()?.solved === true;
    const kept = store.set("answer", exercise, { text: typed(), checked: true, solved });
    show(result);
    if (!kept) add(feedback, "span", { class: "kl-unsaved" }, ` ${store.NOT_SAVED}`);
    form.scrollIntoView({ block: "nearest" });
  });

  const earlier = saved();
  if (typeof earlier?.text !== "string") return;
  if (field) field.value = earlier.text;
  preview?.(field.value);
  // Judged afresh, since the key may have been corrected.
  if (earlier.checked && typed() === earlier.text) show(verdictNow());
}

/** Bring every answer box on the page to life. */
export function mountAnswers() {
  for (const box of document.querySelectorAll(".kl-exercise")) {
    try {
      mountBox(box);
    } catch (error) {
      reportError(error); // the other boxes still work
    }
  }
}
