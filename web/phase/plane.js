// Draw a phase portrait beside its time plots: the twin of plane.py.
import { Chart, legend } from "../figures/chart.js";
import { add, svg } from "../page/elements.js";
import { populationLabel, withUnit } from "../page/words.js";
import { isInside } from "./portrait.js";

const INK = "currentColor";
const ARROW_SPACING = 26; // pixels between the arrows of the field
const FAR = 1000; // windows: a run is drawn no further out, as browsers lose such long lines
const CIRCLE = "m-5.5,0a5.5,5.5 0 1 0 11,0a5.5,5.5 0 1 0-11,0";
const DIAMOND = "m0,-7l7,7l-7,7l-7,-7z";
// The outline of each kind of equilibrium, and whether it is solid. Rarer kinds get OTHER.
const MARKS = new Map([
  ["stable node", [CIRCLE, true]],
  ["stable spiral", [DIAMOND, true]],
  ["unstable node", [CIRCLE, false]],
  ["unstable spiral", [DIAMOND, false]],
  ["saddle", ["m0,-3l3.5,-3.5l3,3l-3.5,3.5l3.5,3.5l-3,3l-3.5,-3.5l-3.5,3.5l-3,-3l3.5,-3.5l-3.5,-3.5l3,-3z", false]],
  ["centre", [`${CIRCLE}m4.7,0a.8,.8 0 1 0 1.6,0a.8,.8 0 1 0-1.6,0`, false]],
]);
const OTHER = ["m-5,-5h10v10h-10z", false];

function mark(parent, kind, x, y) {
  const [outline, isSolid] = MARKS.get(kind) ?? OTHER;
  const look = { class: isSolid ? "kl-rest kl-solid" : "kl-rest", "data-kind": kind };
  svg(parent, "path", { ...look, d: `M${x.toFixed(1)},${y.toFixed(1)}${outline}` });
}

/** The arrows of the field, all of one length, as a path. */
function field(chart, rates, limits) {
  const scales = [chart.x, chart.y];
  const spans = limits.map(([low, high], i) => scales[i](high) - scales[i](low));
  const [xs, ys] = limits.map(([low, high], i) => {
    const count = Math.round(Math.abs(spans[i]) / ARROW_SPACING);
    return Array.from({ length: count }, (_, k) => low + ((high - low) * (k + 0.5)) / count);
  });
  const arrow = (x, y) => {
    const [dx, dy] = rates([x, y]).map((rate, i) => (rate * spans[i]) / (limits[i][1] - limits[i][0]));
    const [u, v] = [dx / Math.hypot(dx, dy), dy / Math.hypot(dx, dy)];
    const at = (on, aside) =>
      `${(chart.x(x) + on * u - aside * v).toFixed(1)},${(chart.y(y) + on * v + aside * u).toFixed(1)}`;
    return Number.isFinite(u + v) ? `M${at(-8, 0)}L${at(8, 0)}M${at(3, 3)}L${at(8, 0)}L${at(3, -3)}` : "";
  };
  return xs.flatMap((x) => ys.map((y) => arrow(x, y))).join("");
}

/** The curves, with gaps where they are far outside the window. */
function nearPart(curves, limits) {
  const isFar = (value, [low, high]) => Math.abs(value - low) > FAR * (high - low);
  return curves.map((curve) =>
    curve.map((value, k) => (limits.some((pair, i) => isFar(curves[i][k], pair)) ? NaN : value)),
  );
}

export class Plane {
  /** The legend and the axes for this model's species. `element` is emptied first. */
  constructor(element, model, colours, times) {
    this.colours = colours;
    this.times = times;
    this.step = 0;
    this.cross = null;
    element.replaceChildren();
    const keys = model.species.map((name, i) => ({ name: `${name} nullcline`, colour: colours[i] }));
    legend(element, keys);
    const kinds = add(element, "div", { class: "kl-legend" });
    for (const kind of MARKS.keys()) {
      const item = add(kinds, "span");
      mark(svg(item, "svg", { width: 16, height: 16 }), kind, 8, 8);
      item.append(kind);
    }
    const row = add(element, "div", { class: "kl-portrait" });
    const labels = model.species.map((name) => populationLabel([name], model));
    this.chart = new Chart(row, "kl-plane", ...labels, []);
    const column = add(row, "div", { class: "kl-beside" });
    const time = withUnit("Time", model.units.time);
    this.panels = labels.map((label, i) => new Chart(column, "kl-strip", i ? time : "", label, []));
    this.top = svg(this.chart.svg, "g"); // not clipped, as equilibria often lie on an axis
    this.chart.onDraw = () => this.drawLayers();
    for (const panel of this.panels) panel.onDraw = () => this.drawMoment();
  }

  /** The scene has limits, rates, nullclines, equilibria and runs, of which the first is the main one. */
  show(scene) {
    const { limits, runs } = (this.scene = scene);
    this.paths = runs.map(({ curves }) => nearPart(curves, limits));
    this.path = this.paths[0];
    this.chart.show(...limits, []);
    this.panels.forEach((panel, i) => {
      const series = { x: this.times, y: this.path[i], colour: this.colours[i] };
      panel.show([0, this.times.at(-1)], limits[i], [series]);
    });
  }

  drawLayers() {
    const { chart, top } = this;
    const { limits, rates, nullclines, equilibria } = this.scene;
    svg(chart.front, "path", { class: "kl-field", d: field(chart, rates, limits) });
    top.replaceChildren();
    const zeros = svg(top, "g", { class: "kl-nullclines" });
    nullclines.forEach((curve, i) => chart.drawSeries(zeros, { ...curve, colour: this.colours[i] }));
    const clipped = svg(top, "g", { "clip-path": chart.front.getAttribute("clip-path") });
    this.paths.forEach(([x, y], k) => {
      const group = svg(clipped, "g", { class: k ? "kl-other-run" : "kl-main-run" });
      chart.drawSeries(group, { x, y, colour: INK });
      // The arrowheads are spread over the part that is seen first.
      const leaves = x.findIndex((value, n) => !isInside([value, y[n]], limits));
      const seen = leaves < 0 ? x.length : leaves;
      chart.drawSeries(group, { x: x.slice(0, seen), y: y.slice(0, seen), colour: INK, arrows: k ? 1 : 2 });
    });
    for (const { kind, state } of equilibria) {
      if (isInside(state, limits)) mark(top, kind, chart.x(state[0]), chart.y(state[1]));
    }
    this.drawMoment();
  }

  /** Draw the dot at `step` along the main run, in the plane and against time, and the `cross`. */
  drawMoment() {
    const { chart, step, cross, scene } = this;
    const state = this.path.map((curve) => curve[step]);
    const layer = (owner) => {
      owner.moment?.remove();
      return (owner.moment = svg(owner.svg, "g", { class: "kl-moment" }));
    };
    const dot = (parent, cx, cy) => svg(parent, "circle", { cx: cx.toFixed(1), cy: cy.toFixed(1), r: 4.5 });
    if (chart.x) {
      const group = layer(chart);
      if (isInside(state, scene.limits)) dot(group, chart.x(state[0]), chart.y(state[1]));
      if (cross) svg(group, "path", { d: `M${chart.x(cross[0]) - 9},${chart.y(cross[1])}h18m-9,-9v18`, class: "kl-cross" });
    }
    this.panels.forEach((panel, i) => {
      if (!panel.x) return; // it has not been laid out yet
      const [group, x, [low, high]] = [layer(panel), panel.x(this.times[step]), scene.limits[i]];
      svg(group, "path", { d: `M${x.toFixed(1)},${panel.y(low)}V${panel.y(high)}` });
      if (low <= state[i] && state[i] <= high) dot(group, x, panel.y(state[i]));
    });
  }
}
