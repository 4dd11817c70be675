// The figures of formulas and of ready-made pictures: the twins of curves.py and frames.py.
// A view sets itself up in `figure`, and returns a function that draws it for the controls' values
// and gives a line of text about the result. A view of a model is also given the model: first as
// the author wrote it, and then at each drawing as the reader has it.
"use strict";
{
  const { add, Chart, legend, limits } = kruger;

  /** The numbers of np.linspace. */
  kruger.evenly = (low, high, count) =>
    Array.from({ length: count }, (_, i) => low + ((high - low) * i) / (count - 1));

  function curves(figure, spec) {
    const formulas = kruger.parseModel(spec.formulas);
    const system = kruger.compile(formulas);
    const [x, state] = [kruger.evenly(...spec.grid), [...formulas.start.values()]];

    function lines(values) {
      const params = [...formulas.params].map(([name, value]) => values.get(name) ?? value);
      const rows = x.map((value) => [...kruger.ratesAt(system, params, state, value)]);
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

  function frames(figure, spec) {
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

  kruger.views = { curves, frames };
}
