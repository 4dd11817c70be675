// Where a model's species can rest together, and what the eigenvalues there mean.
import { add } from "../page/elements.js";
import { peak } from "../page/numbers.js";
import { capital, short, unitOf, withUnit } from "../page/words.js";
import { coexistence, meaning } from "./stability.js";

const MOST_SHOWN = 4; // a periodic rate can have equilibria without end; the nearest come first
const MOST_SPECIES = 10; // the search grows with the cube of their number, and runs at every key
const found = new WeakMap();

/** The coexistence equilibria, found once for the figure and for the words. */
export function restingPoints(model) {
  if (!found.has(model)) {
    const numbers = [[...model.params.values()], [...model.start.values()]];
    const isHopeless = model.dependsOnTime || model.species.length > MOST_SPECIES;
    found.set(model, isHopeless ? [] : coexistence(model.system, ...numbers));
  }
  return found.get(model);
}

const signed = (value, digits) => short(value, digits).replace(/^-/, "−");

/** The eigenvalues, with each complex pair written once and rounding error left out. */
function written(eigenvalues) {
  const noise = 1e-9 * peak(eigenvalues.map(({ re, im }) => Math.hypot(re, im)).filter(Number.isFinite));
  const part = (value) => (Number.isNaN(value) ? "no value" : signed(Math.abs(value) > noise ? value : 0, 3));
  return eigenvalues
    .filter(({ im }) => !(im < -noise))
    .map(({ re, im }) => (im > noise ? `${part(re)} ± ${part(im)}i` : part(re)));
}

/** The times that the leading eigenvalue sets. */
function pace({ kind, isByTrial, eigenvalues: [leading] }, unit) {
  const sentences = [];
  if (isByTrial && /spiral/.test(kind)) {
    sentences.push("The eigenvalues alone cannot tell this. A trial run shows it, and the change is very slow.");
  } else if (/stable|saddle/.test(kind) && Number.isFinite(leading.re)) {
    const time = short(Math.LN2 / Math.abs(leading.re), 3);
    sentences.push(`In the long run a small disturbance ${leading.re < 0 ? "halves" : "doubles"} every ${time} ${unit}.`);
  }
  if (/spiral|centre/.test(kind) && leading.im) {
    sentences.push(`A small swing takes ${short((2 * Math.PI) / Math.abs(leading.im), 3)} ${unit}.`);
  }
  return sentences;
}

/** Fill an element with an account of the model's coexistence equilibria. */
export function describeRest(parent, model) {
  const points = restingPoints(model);
  const [{ time }, population] = [model.units, unitOf(model.species, model)];
  parent.replaceChildren();
  if (model.dependsOnTime) {
    add(parent, "p", {}, "These rates depend on time, so the model has no fixed equilibrium.");
  } else if (model.species.length > MOST_SPECIES) {
    add(parent, "p", {}, `The page seeks the equilibrium of up to ${MOST_SPECIES} species. For more, use kl.coexistence in a notebook.`);
  } else if (!points.length) {
    add(parent, "p", {}, "No equilibrium was found with every species present.");
  }
  for (const point of points.slice(0, MOST_SHOWN)) {
    const place = model.species.map((name, i) => `${name} ${signed(point.state[i], 4)}`).join(", ");
    const paragraph = add(parent, "p");
    const line = (heading, text) => {
      const row = add(paragraph, "span");
      add(row, "strong", {}, heading);
      row.append(` ${text}`);
    };
    line(model.species.length > 1 ? "Coexistence equilibrium:" : "Equilibrium:", `${withUnit(place, population)}.`);
    line("Eigenvalues:", `${written(point.eigenvalues).join(", ") || "none"} (per ${time.replace(/s$/, "")}).`);
    line(`${capital(point.kind)}.`, [meaning(point.kind), ...pace(point, time)].join(" "));
  }
  if (points.length > MOST_SHOWN) add(parent, "p", {}, `There are ${points.length - MOST_SHOWN} more.`);
}
