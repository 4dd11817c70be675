// Two models of the log, laid over each other and over the counts.
import { isMistake, readModel } from "../explorer/draft.js";
import { INK, timeLabel } from "../explorer/looks.js";
import { unitsOf } from "../fitting/scoring.js";
import { curvesOf } from "../fitting/sweep.js";
import { add } from "../page/elements.js";
import { populationLabel } from "../page/words.js";
import { addPlot } from "../panels/parts.js";
import { areRivals } from "./entries.js";

/** @import { Toolbox } from "../panels/toolbox.js" */
/** @import { Entry } from "./entries.js" */

/**
 * What the AICc says of two entries, if it can compare them.
 * @param {{entry: Entry, name: string}[]} pair
 */
function verdictOf(pair) {
  const [a, b] = pair.map(({ entry }) => entry);
  if (!areRivals(a, b)) return "These two were not scored on the same counts, so their scores cannot be compared.";
  if (a.fit?.aicc == null || b.fit?.aicc == null) return "";
  const way = (/** @type {Entry} */ { fit }) => String([fit?.counts, fit?.isLog, fit?.isWeighted]);
  if (way(a) !== way(b)) return "These two were fitted on different scales or to different counts, so their AICc cannot be compared.";
  const gap = Math.abs(a.fit.aicc - b.fit.aicc);
  return `The AICc prefers ${pair[Number(b.fit.aicc < a.fit.aicc)].name}, by ${gap.toFixed(1)}${gap < 2 ? ", which is too little to decide" : ""}.`;
}

/**
 * A chart for each species of either model, over the counts of the first.
 * @param {Element} parent
 * @param {Toolbox} tools
 * @param {{entry: Entry, name: string}[]} pair
 */
export function addOverlay(parent, tools, pair) {
  let runs;
  try {
    runs = pair.map(({ entry, name }) => {
      const model = readModel(entry.text);
      const spec = tools.explorer.specFor(entry.setup);
      return { name, model, spec, ...curvesOf(model, spec) };
    });
  } catch (error) {
    if (!isMistake(error)) throw error;
    add(parent, "p", { class: "kl-problem" }, `These two cannot be drawn. ${/** @type {Error} */ (error).message}`);
    return;
  }
  const [{ model, spec }] = runs;
  const units = unitsOf(model, spec);
  const plots = add(parent, "div", { class: "kl-plots" });
  for (const column of new Set(runs.flatMap((run) => run.model.columns))) {
    const look = tools.lookOf(column);
    const styles = [{ colour: look.colour }, { colour: INK, dashes: "6 4" }];
    const lines = runs
      .map((run, k) => ({ ...styles[k], name: run.name, x: run.dates, y: run.curves[run.model.columns.indexOf(column)] }))
      .filter(({ y }) => y);
    const dots = (spec.census?.columns ?? []).filter(({ name }) => name === column).map(({ x, y }) => ({ ...look, name: "count", x, y }));
    addPlot(plots, column, timeLabel(spec, units), populationLabel([column], model, units.population), lines)([...lines, ...dots]);
  }
  const failures = runs.filter(({ curves }) => !curves[0].length).map(({ name }) => `The run of ${name} fails, so it is not drawn.`);
  add(parent, "p", {}, [verdictOf(pair), ...failures].join(" "));
}
