// Bring each explorer on the page to life, and open the model that the page's address holds.
import { addControls } from "../figures/controls.js";
import { curvesView, framesView } from "../figures/plain-views.js";
import { errorMapView } from "../fitting/error-map.js";
import { add, addButton } from "../page/elements.js";
import { addCopyButton, settingsAsPython } from "./copying.js";
import { fingerprint, readLink } from "./links.js";
import { ModelExplorer } from "./model-explorer.js";

const VIEWS = { curves: curvesView, frames: framesView, "error-map": errorMapView };
const models = new Map(); // the explorers of models, by the name that a link gives their figure

/** A figure that has sliders but no model. */
function mountPlain({ live, figure, status }, spec) {
  const draw = VIEWS[spec.kind](figure, spec, { set, say: (text) => (status.textContent = text) });
  const values = new Map();
  const showControls = addControls(live, (name, value) => {
    values.set(name, value);
    redraw();
  });
  const footer = add(live, "div", { class: "kl-footer" });
  addButton(footer, "Reset", reset);
  addCopyButton(footer, "Copy as Python", () => python.value);
  const python = add(footer, "input", { readonly: "", "aria-label": "The settings as Python" });

  function redraw() {
    status.textContent = draw(values);
    python.value = settingsAsPython(spec, values);
  }
  function set(changes) {
    for (const [name, value] of changes) values.set(name, value);
    showControls(spec.controls.map((control) => ({ ...control, value: values.get(control.name) })));
    redraw();
  }
  function reset() {
    set(spec.controls.map(({ name, value }) => [name, value]));
  }
  reset();
  return { reset };
}

/** A figure is named after its model, so that moving it, or adding others, breaks no link. */
function nameFor(spec) {
  const stem = fingerprint(spec.kind + spec.text);
  let count = 1;
  while (models.has(`${stem}-${count}`)) count++;
  return `${stem}-${count}`;
}

/** Fill an element with a live figure. The options are those of ModelExplorer. */
export function mount(root, spec, options = {}) {
  const live = add(root, "div", { class: "kl-live" });
  const stage = add(live, "div", { class: "kl-stage" });
  const figure = add(stage, "div", { class: "kl-figure", role: "group", "aria-label": spec.description });
  const frame = { live, figure, status: add(stage, "div", { class: "kl-status", role: "status" }) };
  if (spec.text === undefined) root.explorer = mountPlain(frame, spec);
  else {
    const name = options.key ?? nameFor(spec);
    root.explorer = new ModelExplorer(frame, spec, { ...options, name });
    if (!spec.compact) models.set(name, root.explorer);
  }
  root.classList.add("kl-ready");
  return root.explorer;
}

/** Mount every figure on the page. The workbench is built on `mount`, so its own way is handed in. */
export function mountFigures(mountWorkbench) {
  for (const data of document.querySelectorAll(".kl-explorer > script")) {
    const root = data.parentElement;
    try {
      const spec = JSON.parse(data.textContent);
      if (spec.workbench) mountWorkbench(root, spec);
      else mount(root, spec, { open: spec.open, key: spec.compact ? undefined : (spec.key ?? nameFor(spec)) });
    } catch (error) {
      // This explorer keeps its static figure, and the others still work.
      for (const part of root.querySelectorAll(".kl-live")) part.remove();
      reportError(error);
    }
  }
}

/** Show the model that the page's address holds, in the figure that it was made in. */
export function followLink() {
  const link = readLink();
  const explorer = link && (models.get(link.figure) ?? [...models.values()][0]);
  if (!explorer) return;
  explorer.follow(link, models.has(link.figure) ? "" : "The figure that it was made in is no longer on this page.");
  const { live } = explorer.frame;
  for (let fold = live; (fold = fold.parentElement?.closest("details")); ) fold.open = true;
  live.dispatchEvent(new Event("kl-show", { bubbles: true })); // a prediction may be hiding it
  live.scrollIntoView({ behavior: "instant" });
}
