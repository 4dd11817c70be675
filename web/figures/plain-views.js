// The figures of formulas and of ready-made pictures: the twins of curves.py and frames.py.
// A view sets itself up in `figure`, and returns a function that draws it for the controls' values
// and gives a line of text about the result. A view of a model is also given the model: first as
// the author wrote it, and then at each drawing as the reader has it.
import { add } from "../page/elements.js";
import { evenly } from "../page/numbers.js";
import { compile, ratesAt } from "../solver/system.js";
import { parseModel } from "../text/reader.js";
import { Chart, legend, limits } from "./chart.js";

export function curvesView(figure, spec) {
  const formulas = parseModel(spec.formulas);
  const system = compile(formulas);
  const [low, high, count] = spec.grid;
  const x = evenly(low, high, count);
  const state = [...formulas.start.values()];

  function lines(values) {
    const params = [...formulas.params].map(([name, value]) => values.get(name) ?? value);
    const rows = x.map((value) => [...ratesAt(system, params, state, value)]);
    const height = (value) => (Number.isFinite(value) ? value : NaN);
    return spec.curves.map((look, i) => ({ ...look, x, y: rows.map((row) => height(row[i])) }));
  }

  legend(figure, [...spec.curves, { name: "starting settings", colour: "currentColor", faint: true }]);
  const reference = lines(new Map()).map((series) => ({ ...series, faint: true }));
  const chart = new Chart(figure, "kl-curves", spec.xlabel, spec.ylabel, reference);

  return (values) => {
    const moving = lines(values);
    figure.curves = moving.map(({ y }) => y);
    chart.show([x[0], x.at(-1)], limits([spec.bottom, spec.top], figure.curves.flat()), moving);
    return "";
  };
}

export function framesView(figure, spec) {
  const image = add(figure, "img", { alt: spec.description });
  return (values) => {
    let index = 0; // the last control varies fastest
    for (const { name, options } of spec.controls) {
      index = index * options.length + options.indexOf(values.get(name));
    }
    image.src = spec.frames[index];
    return "";
  };
}
