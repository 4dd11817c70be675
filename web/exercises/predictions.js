// Hold back what follows a Predict box until the reader has guessed, or skipped it.
import { add } from "../page/elements.js";
import { store } from "../page/store.js";
import { Sketch } from "./sketch.js";

// Each kind of guess has: guess() for storing, or null; restore(guess); lock(locked); clear();
// comparison(), a sentence; and `missing`, which is said when there is no guess yet.

function choices(form, list, result) {
  const group = add(form, "fieldset", { "aria-label": "Your prediction" });
  const inputs = [...list.querySelectorAll("li")].map((item) => {
    const label = add(group, "label");
    const input = add(label, "input", { type: "radio", name: "guess" });
    add(label, "span").append(...(item.querySelector("p") ?? item).childNodes);
    return input;
  });
  list.remove();
  const chosen = () => inputs.findIndex((input) => input.checked);
  // A stored guess counts only while the box offers the same choices.
  const { wording, right } = result.dataset;
  return {
    missing: "Choose one first, or skip.",
    guess: () => (chosen() < 0 ? null : { choice: chosen(), wording }),
    restore(guess) {
      const input = guess?.wording === wording && Number.isInteger(guess.choice) && inputs[guess.choice];
      if (input) input.checked = true;
      return Boolean(input);
    },
    lock(locked) {
      group.disabled = locked;
      for (const reply of result.querySelectorAll(".kl-reply")) {
        const wanted = chosen() < 0 || [right, String(chosen())].includes(reply.dataset.choice);
        reply.classList.toggle("kl-held", !wanted);
      }
    },
    clear: () => inputs.forEach((input) => (input.checked = false)),
    comparison: () =>
      String(chosen()) === right ? "You predicted it." : "The result is not what you chose. Read on for why.",
  };
}

function sketch(form, curve) {
  const help =
    "Draw from the dot to the right-hand edge: drag, or tap point by point. By keyboard, " +
    "the right and left arrows move the pen, and up and down set its height.";
  add(form, "p", { class: "kl-how" }, help);
  const paper = new Sketch(form, JSON.parse(curve.dataset.curve));
  paper.missing = "Carry your line on to the right-hand edge first, or skip.";
  paper.onMove = (text) => (form.querySelector("[role=status]").textContent = text);
  return paper;
}

function mount(box, result) {
  const id = `${store.page}/${result.dataset.prediction}`;
  const [list, curve] = [box.querySelector(".kl-choices"), result.querySelector(".kl-curve")];
  const form = add(box, "form", { class: "kl-guess" });
  if (!list && !curve) return form.remove(); // an open question holds nothing back
  const asked = list ? choices(form, list, result) : sketch(form, curve);
  const buttons = add(form, "div", { class: "kl-buttons" });
  const button = (text, type = "button") => add(buttons, "button", { type }, text);
  const [commit, skip] = [button("Show the result", "submit"), button("Skip")];
  const again = button("Hide it and predict again");
  const status = add(form, "p", { role: "status" });

  function show(revealed, message = "") {
    result.classList.toggle("kl-held", !revealed);
    asked.lock(revealed);
    [commit.hidden, skip.hidden, again.hidden] = [revealed, revealed, !revealed];
    status.textContent = message;
  }
  function reveal(entry, message) {
    show(true, store.set("prediction", id, entry) ? message : `${message} ${store.NOT_SAVED}`);
    again.focus({ preventScroll: true });
  }
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const guess = asked.guess();
    if (guess) reveal({ guess }, asked.comparison());
    else status.textContent = asked.missing;
  });
  skip.addEventListener("click", () => {
    asked.clear();
    reveal({ skipped: true }, "Skipped.");
  });
  again.addEventListener("click", () => {
    store.remove("prediction", id);
    ask();
    /** @type {HTMLElement} */ (form.querySelector("input, [tabindex]")).focus();
  });
  // A link to a model may lead to a figure in here. That is not the reader's choice to skip.
  result.addEventListener("kl-show", () => result.classList.remove("kl-held"));

  function ask() {
    asked.clear();
    show(false);
  }
  function recall() {
    const earlier = store.get("prediction", id);
    if (earlier?.skipped) show(true, "Skipped.");
    else if (earlier && asked.restore(earlier.guess)) show(true, asked.comparison());
    else show(false);
  }
  // "Present" asks afresh, and afterwards brings back what was stored.
  result.addEventListener("kl-ask", ask);
  result.addEventListener("kl-recall", recall);
  recall();
}

/** Bring every Predict box on the page to life. */
export function mountPredictions() {
  let box = null;
  for (const each of document.querySelectorAll(".kl-predict, .kl-result")) {
    try {
      if (each.matches(".kl-predict")) box = each;
      else mount(box, each);
    } catch (error) {
      reportError(error); // this result stays in view, and the other boxes still work
    }
  }
}
