// What a sweep found: as charts, as a table, and in words.
import { INK, timeLabel } from "../explorer/looks.js";
import { titleOf } from "../fitting/misfit.js";
import { unitOfScore, unitsOf } from "../fitting/scoring.js";
import { LONGER, intervalOf } from "../fitting/sweep.js";
import { add } from "../page/elements.js";
import { listed, populationLabel, short, withUnit } from "../page/words.js";
import { addPlot, addTable, rangeOf, scoreText } from "./parts.js";

/** @import { Model, Spec } from "../explorer/shapes.js" */
/** @import { Ending, Profile, SweptRun } from "../fitting/sweep.js" */
/** @typedef {{model: Model, spec: Spec, name: string, runs: SweptRun[], profile: Profile | null}} Swept */

// From violet through teal to ochre. They can be told apart by the colour-blind, on white or on black.
const RAMP = [[138, 92, 214], [31, 158, 170], [214, 168, 0]];
const MOST_CHANGES = 3; // of fate along a sweep that are put in words

/** @param {number} share of the way along the sweep */
function colourAt(share) {
  const k = Math.min(RAMP.length - 2, Math.floor(share * (RAMP.length - 1)));
  const part = share * (RAMP.length - 1) - k;
  return `rgb(${RAMP[k].map((level, i) => Math.round(level + part * (RAMP[k + 1][i] - level))).join(",")})`;
}

/** @param {Ending} ending */
function endingText({ fate, low, high, last }) {
  if (fate === "settles") return short(last, 4);
  if (fate === "swings") return `swings from ${short(low, 3)} to ${short(high, 3)}`;
  return fate.startsWith("still") ? `${short(last, 3)}, ${fate}` : fate;
}

/** @type {(profile: Profile, cost: number) => number} */
const errorOf = ({ misfit }, cost) => Math.sqrt(cost / misfit.counts.length);

/** @param {Profile} profile */
function errorLabel({ misfit: { isLog, isWeighted, model, spec } }) {
  if (isWeighted) return "RMSE (standard errors)";
  return isLog ? "RMSE (log scale)" : withUnit("RMSE", unitOfScore(model, spec));
}

/**
 * @param {Element} parent
 * @param {Profile} profile
 * @param {string} title of the swept value
 */
function addErrors(parent, profile, title) {
  const x = profile.rows.map(({ value }) => value);
  const refitted = profile.rows.map((row) => errorOf(profile, row.refitted));
  const level = errorOf(profile, profile.threshold);
  const plain = { name: "nothing refitted", x, y: profile.rows.map((row) => errorOf(profile, row.asItIs)), colour: INK };
  const series = [
    ...(profile.others.length ? [{ ...plain, dashes: "5 4" }, { name: "the rest refitted", x, y: refitted, colour: "#CC79A7" }] : [plain]),
    { name: "95% limit", x, y: x.map(() => level), colour: INK, faint: true },
  ];
  // The refitted curve sets the scale, so that its crossing of the limit can be seen.
  addPlot(parent, "How well each fits", title, errorLabel(profile), series)(series, rangeOf([level, ...refitted], 0.25));
}

/**
 * @param {Element} parent
 * @param {Swept} swept
 * @param {number} shown the place of a column
 */
export function addSweepResults(parent, { model, spec, name, runs, profile }, shown) {
  const title = titleOf(model, name);
  const column = model.columns[shown];
  const units = unitsOf(model, spec);
  const label = populationLabel([column], model, units.population);
  const plots = add(parent, "div", { class: "kl-plots" });
  const lines = runs.map(({ value, dates, curves }, k) => ({
    name: `${title} = ${short(value, 4)}`, x: dates, y: curves[shown], colour: colourAt(k / (runs.length - 1)),
  }));
  const counts = (spec.census?.columns ?? []).filter((each) => each.name === column);
  const dots = counts.map(({ x, y }) => ({ name: "count", x, y, colour: INK, marker: "o", hollow: true }));
  const keys = [...new Set([lines[0], lines[Math.floor(lines.length / 2)], lines[lines.length - 1]])];
  addPlot(plots, "The runs", timeLabel(spec, units), label, keys)([...lines, ...dots]);

  const ends = runs.flatMap(({ value, endings }, k) => {
    const { fate, low, high } = endings[shown];
    const mark = { name: fate, x: [value, value], y: [low, high], colour: lines[k].colour };
    return [mark, { ...mark, marker: fate === "dies out" ? "X" : "o", hollow: fate.startsWith("still") }];
  });
  addPlot(plots, "Where they settle", title, label)(ends);
  if (profile) addErrors(plots, profile, title);

  const scores = profile ? [errorLabel(profile), ...(profile.others.length ? ["Refitted"] : [])] : [];
  const rows = runs.map(({ value, curves, endings }, k) => [
    short(value),
    curves[shown].length ? short(Math.min(...curves[shown]), 3) : "the run fails",
    endingText(endings[shown]),
    ...(profile ? [profile.rows[k].asItIs, profile.rows[k].refitted].slice(0, scores.length).map((cost) => scoreText(errorOf(profile, cost))) : []),
  ]);
  addTable(parent, "The sweep, run by run", [title, `Lowest by ${short(spec.origin + spec.years)}`, "Long run", ...scores], rows);
  add(parent, "p", { class: "kl-meaning" }, `These are the levels of ${column}. The long run is ${LONGER} times as long as the figure. In its chart, a bar is a swing, and a hollow point is still moving.`);
}

/**
 * @param {Profile} profile
 * @param {string} title of the swept value
 */
function intervalInWords(profile, title) {
  if (profile.threshold === Infinity) return "There are too few counts to say which values they allow.";
  const others = profile.others.map((name) => titleOf(profile.misfit.model, name));
  const opening = others.length ? `With ${listed(others)} refitted` : "With nothing refitted";
  const interval = intervalOf(profile);
  if (!interval) return `${opening}, none of these steps fits nearly as well as the best value does. Try another range, or more runs.`;
  const [low, high] = interval.map((end) => (Number.isFinite(end) ? short(end, 3) : `${end < 0 ? "below" : "beyond"} the sweep`));
  if (!interval.some(Number.isFinite)) return `${opening}, both ends of the sweep fit about as well as the best: the counts do not pin ${title} down within it.`;
  return `${opening}, the counts allow ${title} from ${low} to ${high} (a rough 95% interval).`;
}

/**
 * @param {Swept} swept
 * @param {number} shown the place of a column
 */
export function sweepInWords({ model, name, runs, profile }, shown) {
  const title = titleOf(model, name);
  const fates = runs.map(({ endings }) => endings[shown].fate.replace(/^still.*/, "is still moving"));
  const changes = [...fates.keys()].filter((k) => k && fates[k] !== fates[k - 1]);
  const stretches = [0, ...changes].map((first, i) => {
    const ends = new Set([runs[first].value, runs[(changes[i] ?? runs.length) - 1].value]);
    return `${fates[first]} ${changes.length ? `when ${title} is ${[...ends].map((value) => short(value)).join(" to ")}` : "in every run"}`;
  });
  const fate = changes.length > MOST_CHANGES ? "has a fate that changes often along the sweep" : listed(stretches);
  const doubt = profile?.rows.some((row) => !row.isSettled && row.refitted < Infinity) && "Some refits did not settle, so the range may be wider.";
  return [`In the long run, ${model.columns[shown]} ${fate}.`, profile && intervalInWords(profile, title), doubt].filter(Boolean).join(" ");
}

/**
 * A row for each run, under headings, for a spreadsheet.
 * @param {Swept} swept
 */
export function sweepRows({ model, name, runs, profile }) {
  const headings = model.columns.flatMap((column) => ["lowest", "fate", "long-run low", "long-run high"].map((what) => `${column} ${what}`));
  const scores = profile ? [errorLabel(profile), "refitted", ...profile.others.map((other) => titleOf(model, other))] : [];
  const rows = runs.map(({ value, curves, endings }, k) => [
    value,
    ...endings.flatMap(({ fate, low, high }, i) => [Math.min(...curves[i]), fate, low, high]),
    ...(profile ? [errorOf(profile, profile.rows[k].asItIs), errorOf(profile, profile.rows[k].refitted), ...profile.rows[k].values] : []),
  ]);
  return [[titleOf(model, name), ...headings, ...scores], ...rows];
}
