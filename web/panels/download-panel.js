// The Download panel: the run as a table, and the figure as a picture.
import { timeLabel } from "../explorer/looks.js";
import { allCounts } from "../fitting/holding-out.js";
import { runTo, unlessItFails } from "../fitting/misfit.js";
import { originOf, unitsOf } from "../fitting/scoring.js";
import { add, addButton } from "../page/elements.js";
import { saveCsv, saveFile } from "../page/saving.js";
import { unitOf, withUnit } from "../page/words.js";
import { asPng, pictureOf } from "./picture.js";

/** @import { Model, Spec } from "../explorer/shapes.js" */
/** @import { Toolbox } from "./toolbox.js" */

const FEWEST_ROWS = 200; // at round times; there are up to ten times as many

/**
 * The run at round times and at each count, with the counts beside it. A replicate has its own row.
 * @param {Model} model
 * @param {Spec} spec
 */
function runRows(model, spec) {
  const origin = originOf(model, spec);
  const length = spec.origin + spec.years - origin;
  const step = 10 ** Math.floor(Math.log10(length / FEWEST_ROWS));
  const round = Array.from({ length: Math.floor(length / step + 1e-9) + 1 }, (_, k) => Number((origin + k * step).toPrecision(12)));
  const counts = allCounts(model, spec).filter(({ year }) => year <= origin + length);
  const counted = [...new Set(counts.map(({ species }) => species))];
  const dates = [...new Set([...round.map((date) => Math.max(date, origin)), ...counts.map(({ year }) => year)])].sort((a, b) => a - b);
  const { states } = runTo(model, spec, dates);
  const rows = dates.flatMap((date, k) => {
    const here = counts.filter(({ year }) => year === date);
    const columns = counted.map((place) => here.filter(({ species }) => species === place));
    const replicates = Math.max(1, ...columns.map((column) => column.length));
    return Array.from({ length: replicates }, (_, r) => [date, ...states[k], ...columns.map((column) => column[r]?.count)]);
  });
  const units = unitsOf(model, spec);
  const heading = (/** @type {string} */ name, remark = "") => withUnit(name + remark, unitOf([name], model, units.population));
  return [[timeLabel(spec, units), ...model.columns.map((name) => heading(name)), ...counted.map((place) => heading(model.columns[place], " counted"))], ...rows];
}

/**
 * @param {Element} root
 * @param {Toolbox} tools
 */
export function addDownloadPanel(root, { explorer }) {
  const row = add(root, "div", { class: "kl-footer" });
  const message = add(root, "p", { class: "kl-panel-news kl-problem", "aria-live": "polite" });
  const { figure } = explorer.frame;
  const picture = () => pictureOf(figure, figure.getAttribute("aria-label") ?? "");
  addButton(row, "Run as CSV", () => {
    const rows = unlessItFails(() => runRows(explorer.draft.model, explorer.spec));
    if (rows) saveCsv("run.csv", rows);
    else message.textContent = "This model does not run to the end, so there is no run to save.";
  });
  addButton(row, "Figure as SVG", () => saveFile("figure.svg", picture().content));
  addButton(row, "Figure as PNG", async () => {
    const png = await asPng(picture()).catch(() => null);
    if (png) saveFile("figure.png", png);
    else message.textContent = "This browser would not make a PNG. Save the figure as SVG.";
  });
  return () => message.replaceChildren();
}
