// A map of the error over two values. The reader drags a first guess across it, and a search rolls
// downhill from there. The map itself is a picture, made by explorer/error_map.py.
import { readModel } from "../explorer/draft.js";
import { Chart, legend } from "../figures/chart.js";
import { add, svg } from "../page/elements.js";
import { evenly, peak } from "../page/numbers.js";
import { populationLabel, short } from "../page/words.js";
import { descend, within } from "./least-squares.js";
import { misfitOf, runTo, unlessItFails } from "./misfit.js";
import { inSlices } from "./slices.js";

/**
 * @typedef {{name: string, low: number, high: number, step: number}} Axis
 * @typedef {object} MapSpec
 * @property {string} map A picture that spans the ranges of the two controls.
 * @property {Axis[]} controls
 * @property {string} xlabel Of the run's time axis.
 * @property {import("../explorer/shapes.js").Spec} run
 * @property {Record<string, {color: string, marker: string}>} looks By the name of each column.
 */

const PAUSE = 140; // milliseconds for which each step is on show
const VISIBLE = 0.999; // a step that leaves more of the sum of squares than this is not drawn
const PRESSES = 40; // of an arrow key, to cross the map
const POINTS = 150; // on a curve
/** @type {Record<string, number[]>} */
const KEYS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] };

const pause = () =>
  new Promise((resume) => setTimeout(resume, matchMedia("(prefers-reduced-motion)").matches ? 0 : PAUSE));

/**
 * Let the pointer and the arrow keys move a point on a chart.
 * @param {Chart} chart
 * @param {Axis[]} axes
 * @param {() => number[]} where
 * @param {(point: number[]) => void} moveTo
 */
function addDragging(chart, axes, where, moveTo) {
  const area = chart.svg;
  area.setAttribute("tabindex", "0");
  area.setAttribute("role", "application");
  area.setAttribute("aria-label", "The first guess, on the map. The arrow keys move it.");
  area.addEventListener("pointerdown", (event) => {
    area.setPointerCapture(event.pointerId);
    moveTo(chart.invert(event));
  });
  area.addEventListener("pointermove", (event) => {
    if (area.hasPointerCapture(event.pointerId)) moveTo(chart.invert(event));
  });
  area.addEventListener("keydown", (event) => {
    const way = KEYS[event.key];
    if (!way) return;
    event.preventDefault();
    event.stopPropagation(); // in a presentation, the same keys turn the page
    moveTo(axes.map(({ low, high, step }, j) => where()[j] + way[j] * Math.max(step, (high - low) / PRESSES)));
  });
}

/**
 * The counts, and a function that draws a model's run over them.
 * @param {HTMLElement} parent
 * @param {MapSpec} spec
 * @param {import("../explorer/shapes.js").Model} original
 */
function addRun(parent, { run, looks, xlabel }, original) {
  const columns = (run.census?.columns ?? []).filter(({ name }) => name in looks);
  const counts = columns.map(({ name, x, y }) => ({ name, x, y, colour: looks[name].color, marker: looks[name].marker }));
  legend(parent, counts);
  const chart = new Chart(parent, "kl-rolled", xlabel, populationLabel(Object.keys(looks), original), counts);
  const dates = evenly(run.origin, run.origin + run.years, POINTS);
  const top = 1.3 * peak(counts.flatMap(({ y }) => y));
  return (/** @type {typeof original} */ model) => {
    const states = unlessItFails(() => runTo(model, run, dates).states) ?? [];
    const curves = counts.map(({ name, colour }) => {
      const place = model.columns.indexOf(name);
      return { name, colour, x: dates, y: states.map((state) => state[place]) };
    });
    chart.show([run.origin - run.years / 50, run.origin + run.years * 1.02], [0, top], curves);
  };
}

/**
 * @param {HTMLElement} figure
 * @param {MapSpec} spec
 * @param {{set: (values: Map<string, number>) => void, say: (text: string) => void}} explorer
 */
export function errorMapView(figure, spec, { set, say }) {
  const axes = spec.controls;
  const model = readModel(spec.run.text);
  const misfit = misfitOf(model, spec.run, { free: axes.map(({ name }) => name), isWeighted: false });
  const rmse = (/** @type {number} */ cost) => short(Math.sqrt(cost / misfit.counts.length), 3);

  const both = add(figure, "div", { class: "kl-error-map" });
  const side = add(both, "div");
  add(side, "div", { class: "kl-legend" }, "Darker is better. Drag the orange guess.");
  // As on a sketch's paper, the pointer and the keys act, and read nothing out.
  const chart = new Chart(side, "kl-paper", axes[0].name, axes[1].name, []);
  chart.svg.classList.replace("kl-paper", "kl-map");
  const showRun = addRun(add(both, "div"), spec, model);
  const picture = svg(chart.front, "image", { href: spec.map, preserveAspectRatio: "none" });

  /** @type {number[][]} */
  let path = [];
  let search = new AbortController();
  Object.assign(chart, { onDraw: decorate });
  addDragging(chart, axes, () => path[0], (point) => {
    const onStep = (/** @type {Axis} */ axis, /** @type {number} */ value) =>
      Number(within(axis.low + axis.step * Math.round((value - axis.low) / axis.step), axis).toPrecision(12));
    set(new Map(axes.map((axis, j) => [axis.name, onStep(axis, point[j])])));
  });

  /** Put the map under the path, and the guess and the ball on top of it. */
  function decorate() {
    const x = chart.x(axes[0].low);
    const y = chart.y(axes[1].high);
    const box = { x, y, width: chart.x(axes[0].high) - x, height: chart.y(axes[1].low) - y };
    for (const [name, value] of Object.entries(box)) picture.setAttribute(name, String(value));
    chart.front.prepend(picture);
    const [guess] = path;
    const ball = path[path.length - 1];
    svg(chart.front, "circle", { class: "kl-ball", cx: chart.x(ball[0]), cy: chart.y(ball[1]), r: 5 });
    svg(chart.front, "circle", { class: "kl-first-guess", cx: chart.x(guess[0]), cy: chart.y(guess[1]), r: 8 });
  }

  /** @param {number[]} values */
  function stepTo(values) {
    path.push(values);
    const trail = { x: path.map(([x]) => x), y: path.map(([, y]) => y), colour: "#fff" };
    const [xlim, ylim] = axes.map(({ low, high }) => [low, high]);
    chart.show(xlim, ylim, [trail, { ...trail, marker: "o", hollow: true }]);
    showRun(misfit.modelAt(values));
  }

  /**
   * @param {number[]} guess
   * @param {number} first its sum of squares
   * @param {AbortSignal} signal
   */
  async function roll(guess, first, signal) {
    let shown = first;
    await pause(); // while the guess is being dragged, no search gets further than this
    const end = await inSlices(descend(misfit.errors, guess, axes), {
      signal,
      async onStep({ values, cost }) {
        if (cost > VISIBLE * shown) return;
        shown = cost;
        stepTo(values);
        await pause();
      },
    });
    if (!end) return;
    stepTo(end.values);
    const place = axes.map(({ name }, j) => `${name} = ${short(end.values[j], 3)}`).join(", ");
    say(`From RMSE ${rmse(first)}, the search ends at ${place}: RMSE ${rmse(end.cost)}.`);
  }

  return (/** @type {Map<string, number>} */ values) => {
    search.abort();
    search = new AbortController();
    const guess = axes.map(({ name }) => Number(values.get(name)));
    const cost = misfit.cost(guess);
    path = [];
    stepTo(guess);
    if (cost === Infinity) return "The model does not run from this guess.";
    roll(guess, cost, search.signal).catch(reportError);
    return `The guess has RMSE ${rmse(cost)}.`;
  };
}
