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

/** One slider or check box. Returns a function that sets it. */
function addControl(parent, control, changed) {
  const { name, label, options, is_switch: isSwitch } = control;
  const row = add(parent, "label", { class: isSwitch ? "kl-switch" : "kl-slider" });
  const [min, max, step] = options.length
    ? [0, options.length - 1, 1]
    : [control.low, control.high, control.step];
  const input = add(row, "input", isSwitch ? { type: "checkbox" } : { type: "range", min, max, step });
  add(row, "span", { class: "kl-name" }, name);
  const shown = add(row, "span", { class: "kl-value", "aria-hidden": true });
  add(row, "span", { class: "kl-meaning" }, label);

  function show(value) {
    if (isSwitch) return;
    shown.textContent = readout(value, control);
    input.setAttribute("aria-valuetext", shown.textContent);
  }
  input.addEventListener("input", () => {
    const position = isSwitch ? Number(input.checked) : Number(input.valueAsNumber.toPrecision(12));
    const value = options.length ? options[position] : position;
    show(value);
    changed(name, value);
  });
  return (value, isDisabled) => {
    input.disabled = isDisabled;
    if (isSwitch) input.checked = Boolean(value);
    else input.value = options.length ? options.indexOf(value) : value;
    show(value);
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
      [shapes, setters] = [wanted, controls.map((control) => addControl(list, control, changed))];
    }
    controls.forEach(({ value }, i) => setters[i](value, isDisabled));
  };
}
