// The backtest, in the Test panel: forecasts from several origins, drawn and scored as they are made.
import { INK, timeLabel } from "../explorer/looks.js";
import { allCounts, backtest, usualPlan } from "../fitting/holding-out.js";
import { runTo, titleOf, unlessItFails } from "../fitting/misfit.js";
import { unitOfScore, unitsOf } from "../fitting/scoring.js";
import { add } from "../page/elements.js";
import { evenly } from "../page/numbers.js";
import { listed, populationLabel, short, withUnit } from "../page/words.js";
import { addJob } from "./job.js";
import { addNumber, addPlot, addTable, rangeOf, scoreText } from "./parts.js";

/** @import { Model, Spec } from "../explorer/shapes.js" */
/** @import { Forecast } from "../fitting/holding-out.js" */
/** @import { Runner } from "./job.js" */
/** @import { Toolbox } from "./toolbox.js" */

const POINTS = 60; // in the curve of one forecast
const MOST_PLOTS = 4;
const HEADROOM = 1.5; // a wild forecast leaves the picture at so many times the highest count

/**
 * A chart for each counted species. Gives the function that adds one forecast to them.
 * @param {Element} parent
 * @param {Toolbox} tools
 * @param {Model} model
 * @param {Spec} spec
 */
function addForecasts(parent, tools, model, spec) {
  const counts = allCounts(model, spec);
  const units = unitsOf(model, spec);
  const charts = [...new Set(counts.map(({ species }) => species))].slice(0, MOST_PLOTS).map((place) => {
    const name = model.columns[place];
    const look = tools.lookOf(name);
    const own = counts.filter(({ species }) => species === place);
    const dots = { ...look, name, x: own.map(({ year }) => year), y: own.map(({ count }) => count) };
    const plot = addPlot(parent, `Each forecast of ${name}`, timeLabel(spec, units), populationLabel([name], model, units.population));
    const ylim = rangeOf([0, ...dots.y.map((count) => HEADROOM * count)], 0.01);
    return { place, plot, ylim, dots, lines: /** @type {import("./parts.js").Series[]} */ ([]) };
  });
  return (/** @type {Forecast} */ { origin, between, fitted }) => {
    const x = evenly(origin, between[between.length - 1], POINTS);
    const states = unlessItFails(() => runTo(fitted, spec, x).states) ?? [];
    for (const { place, plot, ylim, dots, lines } of charts) {
      lines.push({ name: `from ${short(origin)}`, x, y: states.map((state) => state[place]), colour: INK, faint: true });
      plot([...lines, dots], ylim);
    }
  };
}

/**
 * @param {Element} root
 * @param {Toolbox} tools
 */
export function addBacktest(root, tools) {
  const { explorer } = tools;
  add(root, "p", { class: "kl-title" }, "Backtest");
  add(root, "p", {}, "One test may be luck. From each origin in turn, we fit the ticked values to the counts up to then, and forecast those that follow.");
  const place = add(root, "div");
  const row = add(root, "div", { class: "kl-footer" });
  const fields = ["First origin", "Last origin", "Look ahead"].map((label) => addNumber(row, label));
  const { message } = addJob(root, "Run the backtest", tools, runBacktest);
  const results = add(root, "div");
  let usual = "";

  /** @param {Runner} run */
  async function runBacktest(run) {
    const { spec } = explorer;
    const { model } = explorer.draft;
    const options = tools.options();
    const [first, last, horizon] = fields.map((field) => field.valueAsNumber);
    const subject = tools.subjectOfBacktest();
    tools.lastBacktest = null;
    results.replaceChildren();
    const both = add(results, "div", { class: "kl-plots" });
    const addForecast = addForecasts(add(both, "div"), tools, model, spec);
    let pooled = null;
    try {
      pooled = await run(backtest(model, spec, options, { first, last, horizon }), addForecast);
    } finally {
      if (!pooled) results.replaceChildren();
    }
    if (!pooled) return "The backtest was stopped.";

    const { forecasts } = pooled;
    const origins = forecasts.map(({ origin }) => origin);
    tools.lastBacktest = { subject, scores: { origins, horizon, model: pooled.model, noChange: pooled.noChange } };
    const hasDoubts = forecasts.some(({ doubts }) => doubts.length);
    const rows = [...forecasts, { ...pooled, origin: null, doubts: [] }].map((each) => [
      each.origin === null ? "Pooled" : short(each.origin),
      scoreText(each.model),
      scoreText(each.noChange),
      ...(hasDoubts ? [each.doubts.join("; ")] : []),
    ]);
    addTable(both, "The RMSE from each origin", ["Origin", "Model", "No change", ...(hasDoubts ? ["Doubts"] : [])], rows).classList.add("kl-pooled");
    const leaked = tools.fittedNames().filter((name) => !options.free.includes(name)).map((name) => titleOf(model, name));
    const notes = [
      options.free.length ? "Each search starts from the values in the text." : "No value is ticked, so nothing was refitted.",
      leaked.length && `An earlier fit, which saw later counts, chose ${listed(leaked)}. That flatters the model: tick ${leaked.length > 1 ? "them" : "it"}, or undo that fit.`,
    ];
    add(results, "p", { class: "kl-meaning" }, notes.filter(Boolean).join(" "));
    const wins = forecasts.filter((each) => each.model < each.noChange).length;
    const score = withUnit("Pooled RMSE", unitOfScore(model, spec));
    const own = Number.isFinite(pooled.model) ? `${scoreText(pooled.model)} for the model` : "none for the model, as a forecast blows up";
    return `${score}: ${own}, and ${scoreText(pooled.noChange)} for “no change”. The model does better from ${wins} of ${origins.length} origins.`;
  }

  return () => {
    tools.showChoices(place);
    const plan = usualPlan(explorer.draft.model, explorer.spec);
    if (JSON.stringify(plan) !== usual) {
      [plan?.first, plan?.last, plan?.horizon].forEach((value, k) => (fields[k].value = String(value ?? "")));
    }
    usual = JSON.stringify(plan);
    if (tools.lastBacktest && !tools.currentBacktest()) {
      tools.lastBacktest = null;
      results.replaceChildren();
      message.textContent = "The model or the choices have changed, so run the backtest again.";
    }
  };
}
