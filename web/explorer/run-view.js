// A model's run over a census, with a small phase view: the twin of runs.py and trail.py.
// The reader may add and remove species, so the panels are laid out here.
import { restingPoints } from "../analysis/resting.js";
import { Chart, legend, limits } from "../figures/chart.js";
import { heldOutCounts } from "../fitting/holding-out.js";
import { aboutColumns, aboutScore, originOf, rowsOf, scoreOf, scoredCounts, unitsOf } from "../fitting/scoring.js";
import { add } from "../page/elements.js";
import { evenly, peak } from "../page/numbers.js";
import { populationLabel } from "../page/words.js";
import { SimulationError } from "../solver/messages.js";
import { runModel } from "./draft.js";
import { INK, looks, timeLabel } from "./looks.js";

const PANEL_HEIGHT = 70; // pixels, for each panel beyond the second
const ARROWS = 3;
const ROOM = 1.2; // an axis reaches so far beyond its values
const STAR = { colour: "#CC79A7", marker: "*" };
/** @type {Map<string, [number, string]>} */
const SEASONS = new Map([
  ["years", [1, "year"]], ["months", [12, "year"]], ["weeks", [52, "year"]],
  ["days", [365, "year"]], ["hours", [24, "day"]],
]);
const SCRIBBLE = 1.5; // a path so many times as long as its average is mostly seasons

const extent = (values) => [-peak(values.map((value) => -value)), peak(values)];
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

/** The names in one group or, if some would be squashed against the axis, in two. */
function panels(names, valuesOf) {
  const sizes = names.map((name) => valuesOf(name).map(Math.abs));
  const [means, peaks] = [sizes.map(mean), sizes.map(peak)];
  const isRare = (_, i) => means[i] < peak(means) / 5 && peaks[i] < peak(peaks) / 2;
  return [names.filter((name, i) => !isRare(name, i)), names.filter(isRare)].filter((group) => group.length);
}

/** How far the values move, up and down. */
function travel(values) {
  let sum = 0;
  for (let i = 1; i < values.length; i++) sum += Math.abs(values[i] - values[i - 1]);
  return sum;
}

/** The path averaged over each season's length, if seasons make a scribble of it; else null. */
function withoutSeasons(path, years, unit) {
  const [length, word] = SEASONS.get(unit) ?? [1, "unit of time"];
  const width = Math.round(((path.x.length - 1) * length) / years);
  if (width < 4 || years < 3 * length) return null;
  const [x, y] = [path.x, path.y].map((values) => {
    const [sums, means] = [new Float64Array(values.length + 1), []];
    for (let i = 0; i < values.length; i++) sums[i + 1] = sums[i] + values[i];
    for (let i = width; i < sums.length; i++) means.push((sums[i] - sums[i - width]) / width);
    return means;
  });
  const isScribble = travel(path.x) > SCRIBBLE * travel(x) || travel(path.y) > SCRIBBLE * travel(y);
  return isScribble ? { x, y, word } : null;
}

export function runView(figure, spec, original) {
  const points = Math.floor(Math.min(4000, Math.max(400, 40 * spec.years))) + 1;
  const census = new Map((spec.census?.columns ?? []).map((column) => [column.name, column]));

  /** The run as a Map of curves, its `states` by the counts' dates, its score, and what there is to say about it. */
  function solve(model) {
    const counts = scoredCounts(model, spec);
    const origin = originOf(model, spec);
    const times = evenly(0, spec.years + (spec.origin - origin), points);
    const years = times.map((time) => origin + time);
    const later = heldOutCounts(model, spec).filter(({ year }) => origin <= year && year <= years.at(-1));
    const dates = [...counts, ...later].map(({ year }) => year);
    try {
      const run = runModel(model, [...times, ...dates.map((date) => date - origin)], rowsOf(model, spec));
      const rows = run.states.slice(0, times.length);
      const atCounts = run.states.slice(times.length, times.length + counts.length);
      const score = scoreOf(model, spec, counts, atCounts);
      const ends = [...run.extinctions].map(
        ([name, time]) => `The ${name} population reaches zero at t = ${time.toFixed(2)}.`,
      );
      return {
        years,
        curves: new Map(model.columns.map((name, i) => [name, rows.map((row) => row[i])])),
        states: new Map(dates.map((date, k) => [date, run.states[times.length + k]])),
        score,
        text: [...aboutScore(model, spec, score), ...aboutColumns(model, spec, counts, atCounts), ...ends, ...run.warnings].join(" "),
      };
    } catch (error) {
      if (!(error instanceof SimulationError)) throw error;
      return { years, curves: new Map(model.columns.map((name) => [name, []])), score: null, text: error.message };
    }
  }

  const { curves: reference, years: referenceYears } = solve(original);
  const before = (name) => reference.get(name) ?? [];
  const counted = (name) => census.get(name)?.y ?? [];
  const extents = new Map(
    [...reference.keys(), ...census.keys()].map((name) => [name, extent([...before(name), ...counted(name)])]),
  );

  function trail(model, curves, phase) {
    const [across, up] = phase;
    const path = { x: curves.get(across) ?? [], y: curves.get(up) ?? [] };
    if (!path.x.length || !path.y.length) return { x: [], y: [] };
    return (model.dependsOnTime && withoutSeasons(path, spec.years, model.units.time)) || path;
  }

  /** The legend and the empty charts, for the species of this model. */
  function layOut(model, curves) {
    // Only the workbench shows counts that no species has, as an invitation to add one.
    const names = [...new Set([...model.columns, ...(spec.workbench ? census.keys() : [])])];
    const look = looks([...original.columns, ...names], spec.palette);
    const units = unitsOf(model, spec);
    const label = (group) => populationLabel(group, model, units.population);
    // The author's species keep their panel, so that the figure stays put as the reader types.
    const typical = (name) => [before(name), counted(name), curves.get(name)].find((each) => each?.length) ?? [0];
    // A measured quantity has a unit of its own, and so a panel of its own.
    const populations = names.filter((name) => !model.measured.includes(name));
    const groups = [...panels(populations, typical), ...model.measured.map((name) => [name])];
    const isThere = (name) => model.species.includes(name);
    const phase = spec.compact ? [] : [...new Set([...spec.phase.filter(isThere), ...model.species])].slice(0, 2);
    const key = JSON.stringify([model.columns, model.species, model.measured, model.signed, groups, units]);
    if (key === layout?.key) return layout;

    figure.replaceChildren();
    /** @type {object[]} */
    const keys = names.map((name) => ({
      ...look.get(name), name, marker: census.has(name) && look.get(name).marker, alone: !model.columns.includes(name),
    }));
    if (names.some((name) => census.get(name)?.low.length)) {
      keys.push({ name: "possible undercount", colour: INK, marker: "o", hollow: true });
    }
    if (names.some((name) => census.get(name)?.errors)) keys.push({ name: "± one standard error", colour: INK, marker: "|", alone: true });
    const bands = (spec.workbench || spec.showsPeriod) && spec.between ? [{ name: "scored", band: spec.between }] : [];
    legend(figure, [...keys, ...bands, { name: spec.referenceName ?? "starting settings", colour: INK, faint: true }]);
    const row = add(figure, "div", { class: "kl-charts" });
    row.style.setProperty("--kl-more", `${PANEL_HEIGHT * Math.max(0, groups.length - 2)}px`);
    const column = add(row, "div", { class: "kl-times" });
    const charts = groups.map((group, k) => {
      const fixed = group.flatMap((name) => [
        { x: referenceYears, y: before(name), colour: look.get(name).colour, faint: true },
        ...markers(census.get(name), look.get(name)),
      ]);
      return new Chart(column, "kl-time", k === groups.length - 1 ? timeLabel(spec, units) : "", label(group), [...bands, ...fixed]);
    });
    if (phase.length < 2) return { key, look, groups, charts };
    const side = add(row, "div", { class: "kl-side" });
    const faint = { ...trail(original, reference, phase), colour: INK, faint: true };
    const plane = new Chart(side, "kl-phase", label([phase[0]]), label([phase[1]]), [faint]);
    return { key, look, groups, charts, phase, plane, caption: add(side, "div", { class: "kl-caption" }) };
  }

  function markers(column, look) {
    return (column ? [false, true] : []).map((hollow) => {
      const y = column.y.map((count, k) => (column.low.includes(column.x[k]) === hollow ? count : NaN));
      return { ...look, name: `${column.name} counted`, x: column.x, y, hollow, errors: column.errors };
    });
  }

  /** The limits of an axis. The author's run and the counts set them, if it shows either. */
  function span(group, curves) {
    const moving = [].concat(...group.map((name) => curves.get(name) ?? []));
    const known = extent(group.flatMap((name) => extents.get(name) ?? []));
    const usual = known[0] || known[1] ? known : extent(moving);
    return limits(usual.map((limit) => ROOM * limit), moving);
  }

  function showPlane({ phase, plane, caption }, model, curves) {
    const path = trail(model, curves, phase);
    const [xlim, ylim] = phase.map((name) => span([name], curves));
    const within = (value, [low, high]) => low <= value && value <= high;
    const stars = restingPoints(model)
      .map(({ state }) => phase.map((name) => state[model.species.indexOf(name)]))
      .filter(([x, y]) => within(x, xlim) && within(y, ylim));
    plane.show(xlim, ylim, [
      { ...path, colour: INK, arrows: ARROWS },
      { x: path.x, y: path.y.slice(0, 1), colour: INK, marker: "o" },
      { ...STAR, x: stars.map(([x]) => x), y: stars.map(([, y]) => y) },
    ]);
    const notes = [path.word && `averaged over a ${path.word}`, "● start", stars.length && "★ equilibrium"];
    const words = notes.filter(Boolean).join(", ");
    if (words !== caption.textContent) caption.textContent = words;
  }

  let layout = null;
  return (_, model) => {
    const { years, curves, states, score, text } = solve(model);
    layout = layOut(model, curves);
    const margin = spec.years / 50;
    layout.groups.forEach((group, k) => {
      const lines = group.map((name) => ({ name, x: years, y: curves.get(name) ?? [], colour: layout.look.get(name).colour }));
      layout.charts[k].show([years[0] - margin, years.at(-1) + margin], span(group, curves), lines);
    });
    if (layout.plane) showPlane(layout, model, curves);
    Object.assign(figure, { curves: [...curves.values()], score, run: { model, spec, states } }); // the numbers behind the picture
    return text;
  };
}
