// A two-species model's phase plane, in which the reader starts runs and plays them.
// The twin of phase/view.py.
import { findEquilibria } from "../analysis/stability.js";
import { add, addButton } from "../page/elements.js";
import { evenly } from "../page/numbers.js";
import { listed } from "../page/words.js";
import { SimulationError } from "../solver/messages.js";
import { ratesAt } from "../solver/system.js";
import { nullclines } from "./nullclines.js";
import { Plane } from "./plane.js";
import { inWords, isInside, limitsFor, place, remarks, runOf } from "./portrait.js";

const MOST_PICKED = 8; // runs that the reader started; each is solved again at every slider move
const PLAY_TIME = 8000; // milliseconds for a whole run
const [STRIDE, SMALL_STRIDE] = [1 / 20, 1 / 200]; // of the window, for an arrow key and with Shift
const KEYS = new Map([["ArrowLeft", [0, -1]], ["ArrowRight", [0, 1]], ["ArrowDown", [1, -1]], ["ArrowUp", [1, 1]]]);
const HELP = "Click or tap in the plane to start a run there. Or Tab to it, use the arrow keys and press Enter.";

const clamp = (value, [low, high]) => Math.min(high, Math.max(low, value));

function requirePlane({ species, dependsOnTime }) {
  const refuse = (reason) => {
    throw new SimulationError(`${reason} The figure shows the last model that it could draw.`);
  };
  if (species.length !== 2) refuse(`A phase plane needs two species, but this model has ${species.length}.`);
  if (dependsOnTime) refuse("These rates depend on time, so their arrows never stand still.");
}

/** A play button and a slider of time. `onMove` is given the place in `times`. */
function addPlayer(parent, times, onMove) {
  const last = times.length - 1;
  const button = addButton(parent, "Play", () => (frame ? pause() : play()));
  const slider = add(parent, "input", { type: "range", min: 0, max: last, value: 0, "aria-label": "Time" });
  const readout = add(parent, "span", { class: "kl-value", "aria-hidden": true });
  let frame = 0;

  function moveTo(step) {
    slider.value = step;
    readout.textContent = `t = ${times[step].toFixed(Math.max(0, 2 - Math.floor(Math.log10(times[last]))))}`;
    slider.setAttribute("aria-valuetext", readout.textContent);
    onMove(step);
  }
  function pause() {
    cancelAnimationFrame(frame);
    [frame, button.textContent] = [0, "Play"];
  }
  function play() {
    const began = performance.now() - (PLAY_TIME * (slider.valueAsNumber % last)) / last;
    const tick = () => {
      const step = Math.min(last, Math.round((last * (performance.now() - began)) / PLAY_TIME));
      moveTo(step);
      if (step < last) frame = requestAnimationFrame(tick);
      else pause();
    };
    button.textContent = "Pause";
    tick();
  }
  slider.addEventListener("input", () => {
    pause();
    moveTo(slider.valueAsNumber);
  });
  return () => {
    pause();
    moveTo(0);
  };
}

class PhaseView {
  constructor(figure, spec, original) {
    this.figure = figure;
    this.spec = spec;
    this.picked = [];
    this.usual = new Map();
    this.times = evenly(0, spec.years, spec.points);
    figure.setAttribute("role", "group");
    this.picture = add(figure, "div");
    const bar = add(figure, "div", { class: "kl-player" });
    this.rewind = addPlayer(bar, this.times, (step) => {
      this.plane.step = step;
      this.plane.drawMoment();
    });
    this.note = add(figure, "p", { class: "kl-run-note", "aria-live": "polite" });
    this.draw(original);
    this.rewind();
    original.species.forEach((name, i) => this.usual.set(name, this.scene.limits[i]));
    figure.onReset = () => {
      this.picked = [];
      this.plane.cross = null;
      this.rewind();
    };
  }

  /** Draw a model, and give its equilibria in words. */
  draw(model) {
    requirePlane(model);
    const { species, signed, units, system } = model;
    const [params, start] = [[...model.params.values()], [...model.start.values()]];
    const runs = this.startsOf(model).map((each) => runOf(model, each, this.times));
    const equilibria = findEquilibria(system, params, start);
    const limits = species.map((name, i) => {
      const [given, isSigned] = [new Map(this.spec.limits).get(name), signed.includes(name)];
      if (given && (given[0] >= 0 || isSigned)) return given;
      return limitsFor(runs, i, equilibria.map(({ state }) => state[i]), isSigned, this.usual.get(name));
    });
    const rates = (point) => ratesAt(system, params, point);
    const axes = JSON.stringify([species, signed, units]);
    if (axes !== this.axes) this.layOut(model);
    // A reader who moves the model's own start wants to see that run.
    this.isPickedMain &&= String(start) === String([...this.model.start.values()]);
    this.axes = axes;
    this.model = model;
    this.scene = { limits, rates, equilibria, runs, nullclines: nullclines(rates, limits) };
    this.show();
    return inWords(equilibria, limits);
  }

  /** The model's own start, and those of the author's others that still make sense. */
  startsOf({ start, signed }) {
    const fits = ([name, value]) => start.has(name) && (value >= 0 || signed.includes(name));
    const changes = [[], ...this.spec.starts.filter((pairs) => pairs.every(fits))];
    return changes.map((pairs) => [...new Map([...start, ...pairs]).values()]);
  }

  layOut(model) {
    const step = this.plane?.step ?? 0;
    this.picked = [];
    this.plane = Object.assign(new Plane(this.picture, model, this.spec.colours, this.times), { step });
    const { chart } = this.plane;
    const label = `The plane of ${listed(model.species)}. The arrow keys move a cross, and Enter starts a run there.`;
    for (const pair of Object.entries({ tabindex: 0, role: "application", "aria-label": label })) {
      chart.svg.setAttribute(...pair);
    }
    chart.svg.addEventListener("click", (event) => {
      const point = chart.invert(event);
      if (isInside(point, this.scene.limits)) this.pick(point);
    });
    chart.svg.addEventListener("keydown", (event) => this.press(event));
    chart.svg.addEventListener("blur", () => {
      this.plane.cross = null;
      this.plane.drawMoment();
    });
  }

  press(event) {
    const { plane, scene: { limits } } = this;
    const isStart = event.key === "Enter" || event.key === " ";
    if (event.altKey || event.ctrlKey || event.metaKey || !(isStart || KEYS.has(event.key))) return;
    event.preventDefault();
    event.stopPropagation(); // the theme turns the page on the left and right arrows
    plane.cross = (plane.cross ?? plane.path.map(([first]) => first)).map((value, i) => clamp(value, limits[i]));
    if (isStart) return this.pick([...plane.cross]);
    const [i, way] = KEYS.get(event.key);
    const stride = (event.shiftKey ? SMALL_STRIDE : STRIDE) * (limits[i][1] - limits[i][0]);
    plane.cross[i] = clamp(plane.cross[i] + way * stride, limits[i]);
    this.note.textContent = `The cross is at ${place(plane.cross)}. Press Enter to start a run there.`;
    plane.drawMoment();
  }

  pick(point) {
    this.picked = [point, ...this.picked].slice(0, MOST_PICKED);
    this.isPickedMain = true;
    this.show();
    this.rewind();
  }

  /** Add the reader's runs to the scene. They do not move the window, or a click would miss. */
  show() {
    const { model, times, scene } = this;
    const picked = this.picked.map((start) => runOf(model, start, times));
    const runs = this.isPickedMain ? [...picked, ...scene.runs] : [...scene.runs, ...picked];
    const opening = picked.length ? `The bold run starts at ${place(runs[0].curves.map(([first]) => first))}.` : HELP;
    this.plane.show({ ...scene, runs });
    this.note.textContent = [opening, ...remarks(runs, times, scene.limits)].join(" ");
    this.figure.curves = runs[0].curves; // the numbers behind the picture
    this.figure.scene = scene;
  }
}

export function phaseView(figure, spec, original) {
  const view = new PhaseView(figure, spec, original);
  return (values, model) => view.draw(model);
}
