// A chart's values, at the place that the reader points to or reaches by the arrow keys.
import { add, svg } from "../page/elements.js";
import { short } from "../page/words.js";

/**
 * @typedef {{ x: ArrayLike<number>, y: ArrayLike<number>, name?: string, marker?: string,
 *   faint?: boolean }} Series
 * @typedef {{ x: number, y: number, words: string }} Reading
 * @typedef {import("./chart.js").Chart} Chart
 */

const DIGITS = 4;
const NEAR = 5; // pixels within which a marker counts as pointed at
const LINE_HEIGHT = 14;
const MOST_LINES = 6; // a family of runs has more curves than there is room to list
const PRESSES = 100; // of an arrow key, to cross the chart; with Shift, a press is one point
/** @type {Record<string, number>} */
const KEYS = { ArrowRight: 1, ArrowLeft: -1, Home: -Infinity, End: Infinity };

/** @type {HTMLElement | undefined} */
let spoken;

/** @param {string} words */
function announce(words) {
  spoken ??= add(document.body, "p", { class: "kl-spoken", "aria-live": "polite" });
  spoken.textContent = words;
}

/**
 * The place in a series for which `distance` is least, or -1 if it has no points.
 * @param {Series} series
 * @param {(x: number, y: number) => number} distance
 */
function nearest({ x, y }, distance) {
  let best = -1;
  let least = Infinity;
  for (let i = 0; i < y.length; i++) {
    const gap = Number.isFinite(y[i]) ? distance(x[i], y[i]) : Infinity;
    if (gap < least) [best, least] = [i, gap];
  }
  return best;
}

/** @param {Series} series */
const isPath = ({ x, marker }) => !marker && Array.from(x).some((value, i) => value < x[i - 1]);

/** The series that are worth reading, with the lines first. @param {Chart} chart */
function seriesOf(chart) {
  /** @type {Series[]} */
  const all = [...(chart.shown?.[2] ?? []), ...chart.fixed];
  const drawn = all.filter((series) => series.y?.length && !series.faint);
  return [...drawn.filter(({ marker }) => !marker), ...drawn.filter(({ marker }) => marker)];
}

/** @param {string} label @param {number} value */
const named = (label, value, digits = DIGITS) => `${label}: ${short(value, digits)}`;

/** Both coordinates of one point. @param {Chart} chart @param {number} x @param {number} y */
const pointAt = (chart, x, y) =>
  [named(chart.xlabel, x), named(chart.ylabel, y)].map((words) => ({ x, y, words }));

/**
 * What every series shows at one x.
 * @param {Chart} chart
 * @param {number} x
 * @returns {Reading[]}
 */
function readingsAt(chart, x) {
  const [low, high] = chart.shown?.[0] ?? [x, x];
  // A year needs its four digits before any decimal counts.
  const digits = DIGITS + Math.max(0, Math.round(Math.log10(Math.abs(x) / (high - low) || 1)));
  const readings = seriesOf(chart).flatMap((series) => {
    const i = nearest(series, (other) => Math.abs(other - x));
    if (i < 0 || (series.x[i] !== x && Math.abs(chart.x(series.x[i]) - chart.x(x)) > NEAR)) return [];
    return [{ x: series.x[i], y: series.y[i], words: named(series.name ?? chart.ylabel, series.y[i]) }];
  });
  // Of several panels, only the lowest has the time axis's label.
  return [{ x, y: NaN, words: named(chart.xlabel || "Time", x, digits) }, ...readings.slice(0, MOST_LINES)];
}

/** @param {Chart} chart @param {SVGGElement} layer @param {Reading[]} readings */
function draw(chart, layer, readings) {
  layer.replaceChildren();
  if (!readings.length) return;
  const [[low, high], [bottom, top]] = chart.shown;
  const x = chart.x(readings[0].x);
  svg(layer, "path", { class: "kl-axis", d: `M${x},${chart.y(top)}V${chart.y(bottom)}` });
  const isLeft = x > chart.x((low + high) / 2); // the words keep to the side away from the place
  readings.forEach((reading, i) => {
    if (bottom <= reading.y && reading.y <= top) {
      svg(layer, "circle", { cx: chart.x(reading.x), cy: chart.y(reading.y), r: 3 });
    }
    const place = { x: isLeft ? chart.x(low) + 4 : chart.x(high), y: chart.y(top) + LINE_HEIGHT * (i + 1) };
    svg(layer, "text", { ...place, class: isLeft ? "kl-left" : "kl-tick" }, reading.words);
  });
}

/**
 * Let the reader read a chart's values. A `plane` has no one curve to follow, and its own keys.
 * Returns the function that brings the values up to date after a drawing.
 * @param {Chart} chart
 * @param {boolean} isPlane
 */
export function addReadout(chart, isPlane) {
  const layer = svg(chart.svg, "g", { class: "kl-readout" });
  let step = -1; // the place along the first series, if there is one

  function update() {
    if (step < 0) return [];
    const [lead] = seriesOf(chart);
    const isThere = step < (lead?.y.length ?? 0);
    const read = () => (isPath(lead) ? pointAt(chart, lead.x[step], lead.y[step]) : readingsAt(chart, lead.x[step]));
    const readings = isThere ? read() : [];
    draw(chart, layer, readings);
    return readings;
  }

  /** @param {PointerEvent} event */
  function point(event) {
    if (!chart.shown) return;
    const [x, y] = chart.invert(event);
    const [lead] = seriesOf(chart);
    const [[low, high], [bottom, top]] = chart.shown;
    if (isPlane) draw(chart, layer, low <= x && x <= high && bottom <= y && y <= top ? pointAt(chart, x, y) : []);
    else if (lead) {
      const weight = Number(isPath(lead));
      step = nearest(lead, (u, v) => Math.hypot(chart.x(u) - chart.x(x), weight * (chart.y(v) - chart.y(y))));
      update();
    }
  }

  /** @param {KeyboardEvent} event */
  function press(event) {
    const [lead] = seriesOf(chart);
    if (!lead || !Object.hasOwn(KEYS, event.key) || event.altKey) return;
    event.preventDefault();
    const stride = event.shiftKey ? 1 : Math.ceil((lead.y.length - 1) / PRESSES);
    const next = step < 0 && event.key !== "End" ? 0 : step + stride * KEYS[event.key];
    step = Math.min(Math.max(next || 0, 0), lead.y.length - 1);
    announce(update().map(({ words }) => words).join(", "));
  }

  function clear() {
    step = -1;
    layer.replaceChildren();
  }

  chart.svg.addEventListener("pointerdown", point);
  chart.svg.addEventListener("pointermove", point);
  // A finger hides what it points at, so the values stay when it is lifted.
  chart.svg.addEventListener("pointerleave", (event) => event.pointerType === "touch" || clear());
  chart.svg.addEventListener("blur", clear);
  if (!isPlane) {
    chart.svg.setAttribute("tabindex", "0");
    chart.svg.setAttribute("role", "application");
    chart.svg.setAttribute("aria-label", `Chart of ${chart.ylabel}. The arrow keys read its values; Shift takes smaller steps.`);
    chart.svg.addEventListener("keydown", press);
  }
  return update;
}
