// Sliders and check boxes: the twins of those in widget.py.
import { add } from "../page/elements.js";
import { short, unitOf, withUnit } from "../page/words.js";

const FINEST_DECIMALS = 6; // beyond this, a value is easier to read with an exponent

/** A value as its slider shows it: with as many decimals as the step, but never a wrong one. */
function readout(value, { step, options }) {
  if (options.length) return short(value);
  const shows = (number, places) => Math.abs(number.toFixed(places) - number) <= 1e-9 * Math.abs(number);
  for (let places = 0; places <= FINEST_DECIMALS && Math.abs(value) < 1e7; places++) {
    if (shows(step, places) && shows(value, places)) return value.toFixed(places);
  }
  return short(value);
}

/** A slider from zero to twice the value, in round steps. */
function around(name, label, value) {
  const size = Math.abs(value) || 0.5;
  const step = Number(`1e${Math.floor(Math.log10(size / 20))}`);
  const reach = Number((step * Math.ceil((2 * size) / step - 1e-9)).toPrecision(12));
  const [low, high] = value < 0 ? [-reach, 0] : [0, reach];
  return { name, label, value, low, high, step, options: [] };
}

const holds = (control, value) =>
  control.is_switch ? value === 0 || value === 1 : control.low <= value && value <= control.high;

/**
 * The controls of a model that may have been edited. They are the author's, where those still
 * fit, and a slider for each new name. If the author chose none, every number gets one.
 */
export function controlsFor(model, original, chosen) {
  const values = new Map([...model.params, ...model.start]);
  for (const name of model.startFormulas) values.delete(name); // its parameters have the sliders
  const given = new Map((chosen ?? []).map((control) => [control.name, control]));
  const isNew = (name) => !original.params.has(name) && !original.start.has(name);
  const names = [...values.keys()];
  const wanted = new Set([...names.filter(isNew), ...(chosen ? given.keys() : names)]);
  return [...wanted]
    .filter((name) => values.has(name))
    .map((name) => {
      const [value, control] = [values.get(name), given.get(name)];
      const usual = model.start.has(name) ? withUnit("at the start", unitOf([name], model)) : "";
      const label = model.labels.get(name) ?? usual;
      return control && holds(control, value) ? { ...control, label, value } : around(name, label, value);
    });
}

/** A check box. Returns a function that sets it. */
function addSwitch(parent, { name, label }, changed) {
  const row = add(parent, "label", { class: "kl-switch" });
  const input = add(row, "input", { type: "checkbox" });
  add(row, "span", { class: "kl-name" }, name);
  add(row, "span", { class: "kl-meaning" }, label);
  input.addEventListener("input", () => changed(name, Number(input.checked)));
  return (value, isDisabled) => Object.assign(input, { checked: Boolean(value), disabled: isDisabled });
}

/** A slider, with a box in which its value can be typed. Returns a function that sets it. */
function addSlider(parent, control, changed) {
  const { name, label, options } = control;
  const row = add(parent, "div", { class: "kl-slider" });
  add(row, "span", { class: "kl-name", "aria-hidden": true }, name);
  const slider = add(row, "input", { type: "range", "aria-label": `${name} ${label}`.trim() });
  const box = add(row, "input", { class: "kl-value", "aria-label": `Value of ${name}`, autocomplete: "off", enterkeyhint: "done" });
  add(row, "span", { class: "kl-meaning", "aria-hidden": true }, label);
  let range = control;

  function show(value) {
    box.value = readout(value, range);
    box.style.setProperty("--letters", String(box.value.length));
    box.setCustomValidity("");
    slider.setAttribute("aria-valuetext", box.value);
  }
  /** Put the slider at a value. If its author's range does not hold that, the range follows. */
  function set(value) {
    range = options.length || holds(control, value) ? control : around(name, label, value);
    const { low, high, step } = options.length ? { low: 0, high: options.length - 1, step: 1 } : range;
    Object.assign(slider, { min: low, max: high, step, value: options.length ? options.indexOf(value) : value });
    show(value);
  }
  slider.addEventListener("input", () => {
    const position = Number(slider.valueAsNumber.toPrecision(12));
    const value = options.length ? options[position] : position;
    show(value);
    changed(name, value);
  });
  box.addEventListener("change", () => {
    const typed = Number(box.value.replaceAll("−", "-").trim() || NaN);
    if (!Number.isFinite(typed)) {
      box.setCustomValidity("Type a number, such as 0.25 or 3e-5.");
      box.reportValidity();
      return;
    }
    // Ready-made pictures exist only for some values.
    const value = [...options].sort((a, b) => Math.abs(a - typed) - Math.abs(b - typed))[0] ?? typed;
    set(value);
    changed(name, value);
  });
  box.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault(); // in an exercise, Enter would hand in the answer
    box.blur();
    box.focus();
  });
  return (value, isDisabled) => {
    slider.disabled = box.disabled = isDisabled;
    set(value);
  };
}

/** A list of controls, which calls `changed(name, value)`. Returns a function that fills it. */
export function addControls(parent, changed) {
  const list = add(parent, "div", { class: "kl-controls" });
  let [shapes, setters] = [null, []];
  return (controls, isDisabled = false) => {
    const wanted = JSON.stringify(controls.map((control) => ({ ...control, value: 0 })));
    if (wanted !== shapes) {
      list.replaceChildren();
      [shapes, setters] = [wanted, controls.map((control) => (control.is_switch ? addSwitch : addSlider)(list, control, changed))];
    }
    controls.forEach(({ value }, i) => setters[i](value, isDisabled));
  };
}
