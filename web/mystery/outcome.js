// What a commitment led to: the ten hidden years, the scores, and the true equations.
import { readModel } from "../explorer/draft.js";
import { Chart, legend } from "../figures/chart.js";
import { rootMeanSquare } from "../fitting/fit.js";
import { add } from "../page/elements.js";
import { evenly, peak } from "../page/numbers.js";
import { varied } from "../solver/observation.js";
import { animals, herdAt, lowestHerd } from "./park.js";

/** @typedef {{ story: string, text: string, miscounts: number[], safe: number, studies: string[] }} Truth */

/** @param {number[]} forecast @param {number[]} counts */
const rmse = (forecast, counts) => rootMeanSquare(counts.map((count, i) => count - forecast[i]));

/**
 * @param {Element} parent
 * @param {string} text The model that the reader committed to.
 * @param {import("./park.js").Brief} brief
 * @param {Truth} truth
 * @param {import("./park.js").Rules} rules
 */
export function addOutcome(parent, text, brief, truth, rules) {
  const mine = readModel(text);
  const quota = mine.params.get("quota");
  const real = varied(readModel(truth.text), new Map([["quota", quota]]));
  const years = truth.miscounts.map((_, i) => rules.today + 1 + i);
  const herds = herdAt(real, years);
  const counts = herds.map((herd, i) => herd * truth.miscounts[i]);
  const last = brief.herd.y[brief.herd.y.length - 1];

  const lowest = lowestHerd(real, rules);
  const fate = lowest === 0 ? "the herd died out" : `the herd's lowest point was ${animals(lowest)}`;
  const judgement = lowest >= brief.floor ? "Your advice was safe." : "Your advice was not safe.";
  add(parent, "p", { class: "kl-advice" },
    `${judgement} With a quota of ${animals(quota)} a year, ${fate}. The warden's limit was ` +
    `${animals(brief.floor)}, and the largest safe quota was ${animals(truth.safe)}.`);

  const times = evenly(0, rules.end, 301);
  const [blue, red, green] = rules.figure.palette.colours;
  const series = [
    { name: "your model", x: times, y: herdAt(mine, times), colour: blue },
    { name: "true model", x: times, y: herdAt(real, times), colour: green, dashes: "7 4" },
    { name: "no change", x: [rules.today, rules.end], y: [last, last], colour: "currentColor", dashes: "2 3" },
    { name: "warden's limit", x: [rules.today, rules.end], y: [brief.floor, brief.floor], colour: red },
    { name: "counted", x: [...brief.herd.x, ...years], y: [...brief.herd.y, ...counts], colour: "currentColor", marker: "o", alone: true },
  ];
  const hidden = { name: "hidden years", band: [rules.today, rules.end] };
  const figure = add(parent, "div", { class: "kl-outcome" });
  legend(figure, [...series, hidden]);
  const top = 1.1 * peak(series.flatMap(({ y }) => y));
  new Chart(figure, "kl-curves", "Year", "Herd (thousands)", [hidden]).show([0, rules.end + 0.5], [0, top], series);

  const table = add(parent, "table", { class: "kl-park-scores" });
  add(table, "caption", {}, "RMSE on the ten hidden years (thousands). The true model misses only by the counting error.");
  const forecasts = { "your model": herdAt(mine, years), "no change": years.map(() => last), "true model": herds };
  for (const [name, forecast] of Object.entries(forecasts)) {
    const row = add(table, "tr");
    add(row, "th", { scope: "row" }, name);
    add(row, "td", {}, rmse(forecast, counts).toFixed(2));
  }

  add(parent, "p", { class: "kl-advice" }, truth.story);
  const best = truth.studies.map((name) => `“${rules.studies[name].title}”`).join(" and ");
  add(parent, "p", {}, `The studies that show this best are ${best}. Is it the story in your equations, and are your values near the true ones?`);
  const pair = add(parent, "div", { class: "kl-pair" });
  for (const [title, equations] of [["Your model", text], ["The true model", truth.text]]) {
    const side = add(pair, "div");
    add(side, "strong", {}, title);
    add(side, "pre", {}, equations.replace(/ *#.*/g, "").trim());
  }
}
