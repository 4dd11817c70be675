// Axes on which a reader sketches a curve, by pointer or by keyboard.
import { Chart, legend } from "../figures/chart.js";
import { add } from "../page/elements.js";

const POINTS = 61; // a sketch is a height at each of this many evenly spaced places
const KEY_STRIDE = 3; // points crossed by one press of an arrow key
const KEY_LEVELS = 20; // presses from the bottom of the axes to the top
const ENOUGH = 0.9; // the share of the axis that a sketch must reach; a finger hides the rest
const GUESS = "currentColor"; // any hue would be that of some species

const clamp = (value, low, high) => Math.min(high, Math.max(low, value));
const short = (value) => Number(value.toPrecision(3));

function interpolate(xs, ys, x) {
  const i = clamp(xs.findLastIndex((each) => each <= x), 0, xs.length - 2);
  return ys[i] + ((ys[i + 1] - ys[i]) * (x - xs[i])) / (xs[i + 1] - xs[i]);
}

/** The curve is the data of exercises/sketching.py. */
export class Sketch {
  constructor(parent, curve) {
    this.curve = curve;
    this.missing = ""; // what the box says if nothing has been drawn
    this.onMove = null;
    this.xlim = [curve.x[0], curve.x.at(-1)];
    const width = this.xlim[1] - this.xlim[0];
    this.xs = Array.from({ length: POINTS }, (_, i) => this.xlim[0] + (width * i) / (POINTS - 1));
    this.key = add(parent, "div");
    this.plane = add(parent, "div", { class: "kl-sketch", "aria-label": `Sketch of ${curve.ylabel}` });
    const first = { x: [curve.x[0]], y: [curve.y[0]], colour: curve.colour, marker: "o" };
    this.chart = new Chart(this.plane, "kl-paper", curve.xlabel, curve.ylabel, [first]);
    this.plane.addEventListener("pointerdown", (event) => this.press(event));
    this.plane.addEventListener("pointermove", (event) => this.drag(event));
    this.plane.addEventListener("keydown", (event) => this.type(event));
    for (const name of ["focus", "blur"]) this.plane.addEventListener(name, () => this.draw());
    this.clear();
  }

  clear() {
    this.heights = [this.curve.y[0], ...Array(POINTS - 1).fill(null)];
    this.pen = 0;
    this.lock(false);
  }

  /** The reader's curve, or null if it does not yet cross the axes. */
  guess() {
    const last = this.heights.findLastIndex((height) => height !== null);
    return last < ENOUGH * (POINTS - 1) ? null : this.heights.map((h) => h && Number(h.toPrecision(4)));
  }

  /** Take a stored guess, if it is one. */
  restore(heights) {
    const fits = Array.isArray(heights) && heights.length === POINTS && Number.isFinite(heights[0]);
    if (!fits || !heights.every((height) => height === null || Number.isFinite(height))) return false;
    this.heights = heights;
    return true;
  }

  /** Once locked, the axes show the true curve and take no more strokes. */
  lock(locked) {
    this.locked = locked;
    this.plane.classList.toggle("kl-open", !locked);
    this.plane.setAttribute("role", locked ? "img" : "application");
    if (locked) this.plane.removeAttribute("tabindex");
    else this.plane.tabIndex = 0;
    this.key.replaceChildren();
    const truth = locked ? [{ name: "the result", colour: this.curve.colour }] : [];
    legend(this.key, [{ name: "your sketch", colour: GUESS, dashes: "6 4" }, ...truth]);
    this.draw();
  }

  /** A sentence on how the sketch compares. */
  comparison() {
    const { x, y } = this.curve;
    const gaps = this.heights.map((h, i) => (h === null ? 0 : h - interpolate(x, y, this.xs[i])));
    const sizes = gaps.map(Math.abs);
    const worst = sizes.indexOf(Math.max(...sizes));
    const [guess, truth] = [this.heights[worst], this.heights[worst] - gaps[worst]].map(short);
    return (
      "The result is now drawn over your sketch. They differ most " +
      `${this.place(worst)}, where you drew ${guess} and the result is ${truth}.`
    );
  }

  /** A place along the axis, in words: "in 1985", or "at 5.2 days". */
  place(i) {
    const { xlabel } = this.curve;
    if (/^year$/i.test(xlabel)) return `in ${Math.floor(this.xs[i])}`;
    const decimals = clamp(2 - Math.floor(Math.log10(this.xlim[1] - this.xlim[0])), 0, 20);
    const value = Number(this.xs[i].toFixed(decimals));
    const unit = /\((.+)\)$/.exec(xlabel)?.[1];
    return unit ? `at ${value} ${unit}` : `at ${xlabel} = ${value}`;
  }

  draw() {
    const { x, y, ylim } = this.curve;
    const heights = this.heights.map((height) => height ?? NaN);
    /** @type {object[]} */
    const lines = [{ x: this.xs, y: heights, colour: GUESS, dashes: "6 4" }];
    if (this.locked) lines.push({ x, y, colour: this.curve.colour });
    else if (document.activeElement === this.plane) {
      lines.push({ x: [this.xs[this.pen]], y: [heights[this.pen]], colour: GUESS, marker: "D" });
    }
    this.chart.show(this.xlim, ylim, lines);
  }

  /** Draw straight from one point to a height at another. The first point is given. */
  line(from, to, height) {
    const start = this.heights[from];
    for (let i = Math.max(1, Math.min(from, to)); i <= Math.max(from, to); i++) {
      this.heights[i] = from === to ? height : start + ((height - start) * (i - from)) / (to - from);
    }
    this.pen = to;
    this.draw();
  }

  under(event) {
    const [x, y] = this.chart.invert(event);
    const share = (x - this.xlim[0]) / (this.xlim[1] - this.xlim[0]);
    return [Math.round(clamp(share, 0, 1) * (POINTS - 1)), clamp(y, ...this.curve.ylim)];
  }

  press(event) {
    if (this.locked || event.button) return;
    this.plane.setPointerCapture(event.pointerId);
    const [to, height] = this.under(event);
    // A tap beyond the end of the line extends it, so that no dragging is needed.
    const end = this.heights.findLastIndex((each) => each !== null);
    this.line(Math.min(end, to), to, height);
  }

  drag(event) {
    if (this.plane.hasPointerCapture(event.pointerId)) this.line(this.pen, ...this.under(event));
  }

  type(event) {
    const moves = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
    if (this.locked || !Object.hasOwn(moves, event.key) || event.altKey) return;
    event.preventDefault();
    const [[across, up], [low, high]] = [moves[event.key], this.curve.ylim];
    const to = clamp(this.pen + across * KEY_STRIDE, up ? KEY_STRIDE : 0, POINTS - 1);
    const height = (this.heights[to] ?? this.heights[this.pen]) + (up * (high - low)) / KEY_LEVELS;
    if (up || this.heights[to] === null) {
      const from = up ? to - KEY_STRIDE : this.pen;
      this.line(from, to, clamp(height, low, high));
      const next = to + KEY_STRIDE;
      if (up && Number.isFinite(this.heights[next])) this.line(to, next, this.heights[next]);
    }
    this.pen = to;
    this.draw();
    this.onMove?.(`The pen is on ${short(this.heights[to])} ${this.place(to)}.`);
  }
}
