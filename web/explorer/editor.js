// The Equations box, with its mistakes, its equations typeset and its equilibrium.
import { describeRest } from "../analysis/resting.js";
import { add } from "../page/elements.js";
import { typeset } from "../text/typeset.js";

const EXCERPT = 36; // characters shown on each side of a mistake
const MOST_REMARKS = 6; // more would push the sliders out of sight
const HELP = [
  ["hare' = a*hare - b*hare*lynx", "A species and its rate. A new line of this kind adds a species."],
  ["a = 0.5  # births (per year)", "A parameter's value. The words after # label its slider."],
  ["hare(0) = 30", "A population at the start."],
  ["2x   a x   x^2   x/(1 + h x)", "Products, powers and brackets. But ax, with no space, is one name."],
  ["quota*[4 <= t < 12]", "Square brackets are 1 while the condition holds, and 0 otherwise. t is time."],
  ["exp log sqrt sin cos abs min max mod floor pi", "Functions take round brackets: exp(-x)."],
  ["time: days", "Likewise population: cells per ml. The usual units are years and thousands."],
  ["signed: x, y", "These may go below zero."],
];
let editors = 0;

function addHelp(parent) {
  const fold = add(parent, "details", { class: "kl-help" });
  add(fold, "summary", {}, "What can I type?");
  const list = add(fold, "dl");
  for (const [example, meaning] of HELP) {
    add(list, "dt", {}, example);
    add(list, "dd", {}, meaning);
  }
}

/** The message, the line that it is about with the place marked, and a way to get there. */
function showProblem(parent, box, problem) {
  add(parent, "p", { class: "kl-problem" }, problem.message);
  const lines = box.value.split("\n");
  if (lines[problem.line - 1]?.trim()) {
    const letters = [...lines[problem.line - 1]];
    const [from, to] = [problem.column - 1, problem.column - 1 + (problem.length || 1)];
    const part = (first, last) => letters.slice(Math.max(0, first), last).join("");
    const excerpt = add(parent, "button", { type: "button", class: "kl-excerpt", title: "Go to this place" });
    excerpt.append((from > EXCERPT ? "…" : "") + part(from - EXCERPT, from));
    add(excerpt, "mark", {}, part(from, Math.min(to, from + EXCERPT)) || " ");
    excerpt.append(part(to, to + EXCERPT) + (letters.length > to + EXCERPT ? "…" : ""));
    excerpt.addEventListener("click", () => {
      const start = lines.slice(0, problem.line - 1).reduce((sum, line) => sum + line.length + 1, 0);
      box.setSelectionRange(start + part(0, from).length, start + part(0, to).length);
      box.focus();
    });
  }
  add(parent, "p", {}, "The figure still shows the last model that could be read.");
}

/** Replace only what differs. That keeps the box's scroll, which would cost a layout to restore. */
function rewrite(box, text) {
  const old = box.value;
  const shorter = Math.min(old.length, text.length);
  let [head, tail] = [0, 0];
  while (head < shorter && old[head] === text[head]) head++;
  while (head + tail < shorter && old.at(-1 - tail) === text.at(-1 - tail)) tail++;
  box.setRangeText(text.slice(head, text.length - tail), head, old.length - tail, "end");
}

/**
 * An editor, with the box in `above` and the rest in `below`, which calls `typed(text)`.
 * Its `show(draft)` brings it up to date.
 */
export function addEditor(above, below, typed) {
  const id = `kl-equations-${editors++}`;
  add(above, "label", { for: id }, "Equations");
  const box = add(above, "textarea", {
    id, rows: 11, spellcheck: false, autocapitalize: "off", autocorrect: "off", autocomplete: "off",
    "aria-describedby": `${id}-remarks`,
  });
  const remarks = add(above, "div", { id: `${id}-remarks`, class: "kl-remarks", "aria-live": "polite" });
  const maths = add(above, "div", { class: "kl-typeset", tabindex: 0, role: "group", "aria-label": "The model, typeset" });
  addHelp(above);
  const rest = add(below, "div", { class: "kl-rest" });
  box.addEventListener("input", () => typed(box.value));

  let system = null;
  function show({ typed: text, problem, model }) {
    if (box.value !== text) rewrite(box, text);
    box.setAttribute("aria-invalid", String(Boolean(problem)));
    remarks.replaceChildren();
    if (problem) showProblem(remarks, box, problem);
    else {
      const gaps = [...model.guessed, ...model.unused];
      for (const { message } of gaps.slice(0, MOST_REMARKS)) add(remarks, "p", {}, message);
      if (gaps.length > MOST_REMARKS) add(remarks, "p", {}, `And ${gaps.length - MOST_REMARKS} more like these.`);
    }
    // A slider changes no equation.
    if (model.system !== system) maths.replaceChildren(...typeset(model));
    system = model.system;
  }
  return { box, show, showRest: (model) => describeRest(rest, model) };
}
