// A figure as Python, and the buttons that copy things.
import { originOf } from "../fitting/scoring.js";
import { add, addButton } from "../page/elements.js";
import { readModel } from "./draft.js";

const COPIED_FOR = 3000; // milliseconds
const quoted = JSON.stringify; // JSON's strings, and lists and objects of them, are Python too

/** One line of Python, from a template in which a number stands for that control's value. */
export const settingsAsPython = (spec, values) =>
  spec.python
    .map((part) => (part.length ? part : Number(values.get(spec.controls[part].name).toPrecision(12))))
    .join("");

function censusAsPython({ census, origin }) {
  if (census.python) return [`census = ${census.python}`];
  // pandas cannot line up columns in which a time comes twice, so those are stacked.
  const isStacked = census.columns.some(({ x }) => new Set(x).size < x.length);
  const column = ({ name, x, y }) => {
    const series = `pd.Series([${y.join(", ")}], index=[${x.join(", ")}])`;
    return isStacked ? `    ${series}.to_frame(${quoted(name)}),` : `    ${quoted(name)}: ${series},`;
  };
  // A row with no count still ends the period of a summed quantity.
  const blank = (census.times ?? []).filter((time) => !census.columns.some(({ x }) => x.includes(time)));
  const [opening, closing] = isStacked ? ["pd.concat([", "])"] : ["pd.DataFrame({", "})"];
  return [
    `census = ${opening}`, ...census.columns.map(column), `${closing}.sort_index()`,
    ...(blank.length ? [`census = pd.concat([census, pd.DataFrame(index=[${blank.join(", ")}])]).sort_index()`] : []),
    `census.attrs = {"t0": ${origin}, "units": ${quoted(census.units)}}`,
  ];
}

/** A program that makes the model from its text, scores it if it has a score, and draws it. */
export function programFor(text, spec, hasScore) {
  const literal = text.trim().replaceAll("\\", "\\\\").replaceAll('"""', '\\"\\"\\"').replaceAll("\0", "\\x00");
  const between = spec.between ? `, between=(${spec.between.join(", ")})` : "";
  const model = readModel(text);
  const origin = originOf(model, spec);
  const t0 = (hasScore ? model.summed.length : origin) ? `, t0=${origin}` : "";
  const options = (spec.years ? `, years=${spec.years + (spec.origin - origin)}` : "") + t0;
  return [
    "import matplotlib.pyplot as plt",
    ...(hasScore && !spec.census.python ? ["import pandas as pd"] : []),
    "", "import kruger_lib as kl", "",
    'model = kl.Model.from_text("""\\', literal, '""")',
    ...(hasScore ? [...censusAsPython(spec), `print("RMSE:", kl.rmse(model, census${between}${t0}))`] : []),
    `kl.plot_run(model${hasScore ? ", census" : ""}${options})`,
    "plt.show()", "",
  ].join("\n");
}

/** A button that copies `content()`. If the browser refuses, the text is shown, selected. */
export function addCopyButton(parent, name, content) {
  let timer = 0;
  const button = addButton(parent, name, async () => {
    const text = content();
    parent.querySelector(".kl-copy")?.remove();
    try {
      await navigator.clipboard.writeText(text);
      button.textContent = "Copied";
    } catch {
      const field = add(parent, "textarea", { class: "kl-copy", readonly: "", rows: 3, "aria-label": "Text to copy" }, text);
      field.focus();
      field.select();
      button.textContent = "Press Ctrl+C";
    }
    clearTimeout(timer);
    timer = setTimeout(() => (button.textContent = name), COPIED_FOR);
  });
}
