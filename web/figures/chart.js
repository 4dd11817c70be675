// Draw axes, lines and markers as SVG.
import { add, svg } from "../page/elements.js";
import { peak } from "../page/numbers.js";
import { addReadout } from "./readout.js";

const MARGIN = { left: 64, right: 14, top: 8 };
const SHORTEST_LABEL = 80; // pixels: room for "(thousands)"
const LETTER_WIDTH = 6.2; // in pixels, on average, at the size of a label
// The outlines of matplotlib's markers, around the origin.
const MARKERS = {
  o: "m-3.5,0a3.5,3.5 0 1 0 7,0a3.5,3.5 0 1 0-7,0",
  "^": "m0,-4l4,7.5h-8z",
  s: "m-3,-3h6v6h-6z",
  D: "m0,-4.5l4.5,4.5l-4.5,4.5l-4.5,-4.5z",
  v: "m0,4l4,-7.5h-8z",
  P: "m-1,-4h2v3h3v2h-3v3h-2v-3h-3v-2h3z",
  X: "m0,-1.5l3,-3l1.5,1.5l-3,3l3,3l-1.5,1.5l-3,-3l-3,3l-1.5,-1.5l3,-3l-3,-3l1.5,-1.5z",
  "|": "m0,-6v12",
  "*": "m0,-7l1.6,4.8h5.1l-4.1,3l1.5,4.9l-4.1,-3l-4.1,3l1.5,-4.9l-4.1,-3h5.1z",
};
const TENTHS = 10; // of a pixel, to which points are rounded
const WIDEST = 2000; // pixels; a place beyond is too rare for its text to be kept
const written = new Array(TENTHS * WIDEST);
let charts = 0;

/** A whole number of tenths, as the text of so many pixels. */
function pixels(tenths) {
  const isKept = tenths >= 0 && tenths < written.length;
  return isKept ? (written[tenths] ??= String(tenths / TENTHS)) : String(tenths / TENTHS);
}

/** An axis limit: the usual one, enlarged in big steps so that it seldom changes. */
export function headroom(usual, needed) {
  usual = usual > 0 ? usual : 1;
  if (!(needed > usual)) return usual;
  return usual * 1.5 ** Math.ceil(Math.log(needed / usual) / Math.log(1.5));
}

/** Limits that hold the values. They are the usual [bottom, top] until the values leave those. */
export function limits(usual, values) {
  const [bottom, top] = usual;
  let depth = 0;
  for (let i = 0; i < values.length; i++) if (-values[i] > depth) depth = -values[i];
  return [
    depth > -bottom ? -headroom(-bottom || top / 4, depth) : bottom,
    headroom(top || -bottom / 4, peak(values)),
  ];
}

/** A key to the lines. Each entry has a name, a colour, and a marker or dashes if it needs them. */
export function legend(parent, entries) {
  const legend = add(parent, "div", { class: "kl-legend" });
  for (const entry of entries) {
    const item = add(legend, "span");
    const sample = svg(item, "svg", { width: 28, height: 14 });
    if (entry.band) svg(sample, "path", { class: "kl-band", stroke: "#888", d: "M6,1h18v12h-18z" });
    else if (!entry.hollow && !entry.alone) svg(sample, "path", { ...stroke(entry), d: "M0,7h28" });
    if (entry.marker) svg(sample, "path", { ...dots(entry), d: `M14,7${MARKERS[entry.marker]}` });
    item.append(entry.name);
  }
  return legend;
}

const stroke = ({ colour, dashes, faint }) => ({
  class: faint ? "kl-line kl-faint" : "kl-line",
  stroke: colour,
  "stroke-dasharray": dashes ?? "none",
});

const dots = ({ colour, hollow }) => ({ stroke: colour, fill: hollow ? "none" : colour });

/** Round numbers between low and high, at most about `count` of them. */
function ticks([low, high], count) {
  const rough = (high - low) / Math.max(count, 2);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  const first = Math.ceil(low / step);
  const length = Math.floor(high / step + 1e-9) - first + 1;
  return Array.from({ length: length || 0 }, (_, i) => Number(((first + i) * step).toPrecision(12)));
}

function tickLabel(value) {
  const size = Math.abs(value);
  return size >= 1e5 || (size && size < 1e-3) ? value.toExponential() : String(value);
}

/** Arrowheads at even distances along a line of [x, y] points, as a path. */
function arrowheads(points, count) {
  const steps = points.slice(1).map(([x, y], i) => [x - points[i][0], y - points[i][1]]);
  const length = steps.reduce((sum, step) => sum + Math.hypot(...step), 0);
  let [d, gone, next] = ["", 0, length / (3 * count)];
  if (!(length > 20)) return d; // an arrowhead would hide so short a line
  steps.forEach(([dx, dy], i) => {
    const size = Math.hypot(dx, dy);
    gone += size;
    if (gone < next || !size) return;
    const [x, y] = points[i + 1];
    const [u, v] = [dx / size, dy / size];
    const corner = (on, aside) =>
      `${(x + on * u - aside * v).toFixed(1)},${(y + on * v + aside * u).toFixed(1)}`;
    d += `M${corner(5, 0)}L${corner(-5, 4)}L${corner(-5, -4)}z`;
    next += length / count;
  });
  return d;
}

/**
 * One pair of axes. A series has x, y and a colour. With a marker, it is drawn as points, and
 * with a number of `arrows`, it shows its direction. One that is only a `band` shades a range of x.
 * Points with `errors` get a bar that reaches so far to each side. `onDraw` is called after each drawing.
 */
export class Chart {
  constructor(parent, kind, xlabel, ylabel, fixed) {
    this.xlabel = xlabel;
    this.ylabel = ylabel;
    this.fixed = fixed;
    this.onDraw = null;
    /** @type {any} The limits and the moving series, as last given to `show`. */
    this.shown = null;
    this.x = this.y = (/** @type {number} */ value) => value; // from values to pixels
    this.clip = `kl-clip-${charts++}`;
    this.svg = svg(parent, "svg", { class: `kl-chart ${kind}` });
    this.back = svg(this.svg, "g");
    this.front = svg(this.svg, "g", { "clip-path": `url(#${this.clip})` });
    // On a sketch's paper, the pointer and the keys draw.
    this.updateReadout = kind === "kl-paper" ? null : addReadout(this, kind === "kl-plane");
    // The size is unknown until the page is laid out, or a fold around the chart is opened.
    new ResizeObserver(([{ contentRect }]) => {
      this.width = contentRect.width;
      this.height = contentRect.height;
      if (this.shown) this.show(this.shown[0], this.shown[1], this.shown[2]);
    }).observe(this.svg);
  }

  /** Draw the series that move. The rest is drawn again only if the limits have changed. */
  show(xlim, ylim, moving) {
    this.shown = [xlim, ylim, moving];
    if (!this.width) return;
    const layout = String([xlim, ylim, this.width, this.height]);
    if (layout !== this.layout) this.drawAxes(xlim, ylim);
    this.layout = layout;
    this.front.replaceChildren();
    for (const series of moving) this.drawSeries(this.front, series);
    this.updateReadout?.();
    this.onDraw?.();
  }

  /** The [x, y] that a pointer event is over. */
  invert({ clientX, clientY }) {
    const { left, top, width } = this.svg.getBoundingClientRect();
    const zoom = width / this.width; // a presentation enlarges the page
    const back = (scale, [low, high], place) =>
      low + ((place - scale(low)) / (scale(high) - scale(low))) * (high - low);
    return [back(this.x, this.shown[0], (clientX - left) / zoom), back(this.y, this.shown[1], (clientY - top) / zoom)];
  }

  drawAxes(xlim, ylim) {
    const { left, top } = MARGIN;
    const [right, bottom] = [this.width - MARGIN.right, this.height - (this.xlabel ? 40 : 8)];
    this.x = (x) => left + ((x - xlim[0]) / (xlim[1] - xlim[0])) * (right - left);
    this.y = (y) => bottom - ((y - ylim[0]) / (ylim[1] - ylim[0])) * (bottom - top);
    const back = this.back;
    back.replaceChildren();
    const area = { x: left, y: top, width: Math.abs(right - left), height: bottom - top + 2 };
    svg(svg(back, "clipPath", { id: this.clip }), "rect", area);
    for (const value of ticks(xlim, (right - left) / 48)) {
      const x = this.x(value);
      svg(back, "path", { class: "kl-grid", d: `M${x},${top}V${bottom}` });
      if (this.xlabel) svg(back, "text", { x, y: bottom + 16 }, tickLabel(value));
    }
    for (const value of ticks(ylim, (bottom - top) / 24)) {
      const y = this.y(value);
      svg(back, "path", { class: "kl-grid", d: `M${left},${y}H${right}` });
      svg(back, "text", { class: "kl-tick", x: left - 5, y: y + 4 }, tickLabel(value));
    }
    svg(back, "path", { class: "kl-axis", d: `M${left},${top}V${bottom}H${right}` });
    this.label(this.xlabel, `translate(${(left + right) / 2},${bottom + 34})`, right - left + 2 * MARGIN.right);
    // In a short panel, the label reaches down beside the time axis rather than being cut off.
    const middle = Math.min(this.height / 2, Math.max((top + bottom) / 2, SHORTEST_LABEL / 2));
    this.label(this.ylabel, `translate(12,${middle})rotate(-90)`, 2 * middle, true);
    const clipped = svg(back, "g", { "clip-path": `url(#${this.clip})` });
    for (const series of this.fixed) this.drawSeries(clipped, series);
  }

  /** An axis label. If it would not fit, its unit goes below it: smaller type cannot be read. */
  label(text, transform, room, canBreak = false) {
    const most = Math.max(4, Math.floor(room / LETTER_WIDTH));
    const cut = canBreak && text.length > most ? text.lastIndexOf(" (") : -1;
    const lines = cut > 0 ? [text.slice(0, cut), text.slice(cut + 1)] : [text];
    lines.forEach((line, i) => {
      const shown = line.length > most + 2 ? `${line.slice(0, most)}…` : line;
      svg(this.back, "text", { transform, y: 13 * i }, shown);
    });
  }

  drawSeries(parent, series) {
    if (series.band) {
      const [from, to] = series.band.map(this.x);
      svg(parent, "path", { class: "kl-band", d: `M${from},0H${to}V${this.height}H${from}z` });
      return;
    }
    if (series.errors) {
      const bar = (y, i) => `M${this.x(series.x[i])},${this.y(y - series.errors[i])}V${this.y(y + series.errors[i])}`;
      const bars = series.y.map((y, i) => (Number.isFinite(y) ? bar(y, i) : ""));
      svg(parent, "path", { class: "kl-errors", stroke: series.colour, d: bars.join("") });
    }
    const marker = MARKERS[series.marker];
    const points = [];
    let [d, pen, lastX, lastY] = ["", "M", NaN, NaN];
    for (let i = 0; i < series.y.length; i++) {
      if (!Number.isFinite(series.y[i])) {
        pen = "M";
        continue;
      }
      const x = Math.round(TENTHS * this.x(series.x[i]));
      const y = Math.round(TENTHS * this.y(series.y[i]));
      // Writing out numbers is most of the cost of drawing, so a line skips steps too small to see.
      const isInside = !marker && pen === "L" && Number.isFinite(series.y[i + 1]);
      if (isInside && Math.abs(x - lastX) < TENTHS && Math.abs(y - lastY) < TENTHS) continue;
      d += marker ? `M${pixels(x)},${pixels(y)}${marker}` : `${pen}${pixels(x)},${pixels(y)}`;
      if (series.arrows) points.push([x / TENTHS, y / TENTHS]);
      pen = "L";
      lastX = x;
      lastY = y;
    }
    svg(parent, "path", { ...(marker ? dots(series) : stroke(series)), d });
    if (series.arrows) {
      svg(parent, "path", { class: "kl-arrows", fill: series.colour, d: arrowheads(points, series.arrows) });
    }
  }
}
