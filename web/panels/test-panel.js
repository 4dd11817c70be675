// The Test panel: the residuals, the score on counts that were held out, and the backtest.
import { INK, timeLabel } from "../explorer/looks.js";
import { rootMeanSquare } from "../fitting/fit.js";
import { contest, datesOf, heldOutCounts, noChangeFromStart } from "../fitting/holding-out.js";
import { countsToFit, predict, unlessItFails } from "../fitting/misfit.js";
import { unitOfScore, unitsOf } from "../fitting/scoring.js";
import { add } from "../page/elements.js";
import { short, withUnit } from "../page/words.js";
import { addBacktest } from "./backtest-panel.js";
import { addField, addPlot, addTable, offer, periodText, rangeOf, scoreText } from "./parts.js";

/** @import { Count } from "../explorer/shapes.js" */
/** @import { Toolbox } from "./toolbox.js" */

const MOST_CUTS = 60; // dates that the list of places to cut offers

/**
 * Count minus model, against time. Gives the function that draws them.
 * @param {Element} parent
 * @param {Toolbox} tools
 */
function addResiduals(parent, tools) {
  /** @type {ReturnType<typeof addPlot>} */
  let plot;
  let shown = "";
  /** @type {(scored: Count[], later: Count[], said: number[]) => void} */
  return (scored, later, said) => {
    const { spec } = tools.explorer;
    const { model } = tools.explorer.draft;
    const all = [...scored, ...later].map((each, k) => ({ ...each, miss: each.count - said[k] }));
    const misses = [all.slice(0, scored.length), all.slice(scored.length)];
    const units = unitsOf(model, spec);
    const names = [...new Set(all.map(({ species }) => model.columns[species]))];
    const keys = names.map((name) => ({ ...tools.lookOf(name), name, alone: true }));
    const wanted = JSON.stringify([keys, units, later.length > 0, spec.origin]);
    if (wanted !== shown) {
      parent.replaceChildren();
      const held = later.length ? [{ name: "held out", colour: INK, marker: "o", hollow: true }] : [];
      plot = addPlot(parent, "Residuals: count minus model", timeLabel(spec, units), withUnit("Residual", unitOfScore(model, spec)), [...keys, ...held]);
      add(parent, "p", { class: "kl-meaning" }, "Noise scatters about zero. A long stretch on one side means that the model is missing something.");
    }
    shown = wanted;
    const points = misses.flatMap((group, isHeld) =>
      keys.map((key) => {
        const own = group.filter(({ species }) => model.columns[species] === key.name);
        return { ...key, x: own.map(({ year }) => year), y: own.map(({ miss }) => miss), hollow: isHeld > 0 };
      }),
    );
    const dates = datesOf(all);
    const zero = { x: [dates[0], dates[dates.length - 1]], y: [0, 0], colour: INK, faint: true };
    plot([zero, ...points], rangeOf(all.flatMap(({ miss }) => [miss, -miss]), 0.1));
  };
}

/**
 * A list of the dates after which counts can be held out. Gives the function that keeps it true.
 * @param {Element} parent
 * @param {Toolbox} tools
 */
function addCut(parent, { explorer }) {
  const row = add(parent, "div", { class: "kl-footer kl-cut" });
  const select = addField(row, "Hold out the counts after", "select");
  select.addEventListener("change", () => {
    const { between, origin } = explorer.spec;
    const first = between ? Math.max(between[0], origin) : Number(select.options[0].value);
    const isUsual = select.selectedIndex === select.length - 1 && !explorer.specFor({ ...explorer.setup, between: undefined }).between;
    explorer.scoreBetween(isUsual ? undefined : [first, Number(select.value)]);
  });
  return () => {
    const { spec } = explorer;
    const dates = datesOf(countsToFit(explorer.draft.model, { ...spec, between: spec.between && [spec.between[0], Infinity] }, []));
    const chosen = dates.findLast((date) => date <= (spec.between?.[1] ?? Infinity));
    const stride = Math.ceil(dates.length / MOST_CUTS);
    const offered = dates.filter((date, k) => !k || date === chosen || (dates.length - 1 - k) % stride === 0);
    offer(select, offered.map((date) => [String(date), date === dates.at(-1) ? `${short(date)} (none)` : short(date)]));
    select.value = String(chosen);
  };
}

/**
 * What the model says at these counts, or null if it cannot run so far. The figure's own run
 * serves where it can, so that a slider costs only one.
 * @param {Toolbox} tools
 * @param {Count[]} counts
 * @returns {number[] | null}
 */
function saidAt({ explorer }, counts) {
  const { spec } = explorer;
  const { model } = explorer.draft;
  const { run } = explorer.frame.figure;
  const isDrawn = run?.model === model && run.spec === spec && counts.every(({ year }) => run.states?.has(year));
  if (isDrawn) return counts.map(({ year, species }) => run.states.get(year)[species]);
  return unlessItFails(() => predict(model, spec, counts));
}

/**
 * @param {Element} root
 * @param {Toolbox} tools
 */
export function addTestPanel(root, tools) {
  const { explorer } = tools;
  const both = add(root, "div", { class: "kl-plots" });
  const showResiduals = addResiduals(add(both, "div"), tools);
  const side = add(both, "div");
  add(side, "p", { class: "kl-title" }, "Does it forecast?");
  const scores = add(side, "div");
  const verdict = add(side, "p");
  const showCut = addCut(side, tools);
  const showBacktest = addBacktest(add(root, "div", { class: "kl-part" }), tools);

  return () => {
    const { spec } = explorer;
    const { model } = explorer.draft;
    const scored = countsToFit(model, spec, []);
    const later = heldOutCounts(model, spec);
    // One run serves both, unless it fails only after the counts that are scored.
    const whole = saidAt(tools, [...scored, ...later]);
    const said = whole ?? saidAt(tools, scored) ?? [];
    const held = later.length ? contest(model, spec, later, whole && whole.slice(scored.length)) : null;
    showResiduals(scored, later, said);
    const rows = [];
    if (scored.length) {
      const rmse = rootMeanSquare(scored.map(({ count }, k) => count - said[k]));
      rows.push([`Scored, ${periodText(datesOf(scored))}`, scoreText(rmse), scoreText(noChangeFromStart(model, spec))]);
    }
    if (held) rows.push([`Held out, ${periodText(held.between)}`, scoreText(held.model), scoreText(held.noChange)]);
    scores.replaceChildren();
    addTable(scores, "The scores", ["RMSE", "Model", "No change"], rows);
    const outcome = held && (held.model < held.noChange ? "beats" : "does not beat");
    const words = [
      held ? `On the held-out counts the model ${outcome} “no change”, which repeats the last count before them.` : "No counts are held out. Hold some out, fit to the rest, and see how well the model forecasts.",
      held && tools.lastDateFitted() > (spec.between?.[1] ?? Infinity) && "But your fit saw these counts, so fit again for a fair test.",
    ];
    verdict.textContent = words.filter(Boolean).join(" ");
    showCut();
    showBacktest();
  };
}
