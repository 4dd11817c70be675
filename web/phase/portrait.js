// What a phase portrait shows: its runs, its window and its equilibria in words.
// The twin of portrait.py, which gives the reason for each constant.
import { evenly, peak } from "../page/numbers.js";
import { capital, short } from "../page/words.js";
import { SimulationError } from "../solver/messages.js";
import { simulate } from "../solver/simulation.js";

const [MARGIN, NEARBY, GROWTH, SLACK, MANY, RETRIES] = [1.3, 4, 1.5, 3, 6, 8];
const [LONGER, LOOKS] = [10, 200];
const OPENINGS = new Map([
  ["line of equilibria", "Line of equilibria through"],
  ["undecided", "Equilibrium of undecided kind at"],
  ["held at a switch", "Equilibrium on a switch at"],
]);
const largest = (values) => peak(values.map(Math.abs));
const rounded = (value) => short(value, 3).replace(/^-/, "−");

/** A run as far as it can be followed: {curves, notes, failure, runsAway}, with a curve per species. */
export function runOf(model, start, times) {
  const params = [...model.params.values()];
  let [states, notes, failure] = [[start], [], ""];
  let [good, bad, count] = [1, times.length + 1, times.length];
  for (let tries = 0; tries <= RETRIES && count > good; tries++) {
    try {
      const run = simulate(model.system, params, start, times.slice(0, count));
      const ends = [...run.extinctions].map(
        ([name, time]) => `The ${name} population reaches zero at t = ${time.toFixed(2)}.`,
      );
      [good, states, notes] = [count, run.states, [...run.warnings, ...ends]];
    } catch (error) {
      if (!(error instanceof SimulationError)) throw error;
      [bad, failure] = [count, failure || error.message];
    }
    count = Math.floor((good + bad) / 2);
  }
  const curves = [0, 1].map((i) => states.map((state) => state[i]));
  return { curves, notes, failure, runsAway: (i) => runsAway(model, start, curves[i], times.at(-1), i) };
}

/** Whether species i grows without limit. A run that ends on its way out may yet turn back. */
function runsAway(model, start, curve, end, i) {
  if (Math.abs(curve.at(-1)) < largest(curve) / 2) return false;
  try {
    const { states } = simulate(model.system, [...model.params.values()], start, evenly(0, LONGER * end, LOOKS));
    const later = states.map((state) => state[i]);
    return largest(later.slice(LOOKS / 2)) > GROWTH * largest([...later.slice(0, LOOKS / 2), ...curve]);
  } catch (error) {
    if (error instanceof SimulationError) return true;
    throw error;
  }
}

function stepped(usual, needed) {
  if (usual <= 0 || needed === 0) return needed;
  if (usual / SLACK <= needed && needed <= usual * MARGIN) return usual;
  return usual * GROWTH ** Math.ceil(Math.log(needed / usual) / Math.log(GROWTH));
}

/** The limits that hold species i's curves and the equilibria near them. */
export function limitsFor(runs, i, found, isSigned, usual) {
  const curves = runs.map((run) => run.curves[i]);
  const rests = found.length > MANY ? [] : found;
  const anchor = largest([...rests, ...curves.map(([first]) => first)]);
  const values = curves.flatMap((curve, k) => {
    const escapes = anchor > 0 && Math.abs(curve.at(-1)) >= NEARBY * anchor && runs[k].runsAway(i);
    return escapes ? [NEARBY * anchor, -NEARBY * anchor] : [Math.min(...curve), Math.max(...curve)];
  });
  const reach = largest(values);
  values.push(...rests.filter((rest) => Math.abs(rest) <= NEARBY * reach || !reach));
  const sides = [MARGIN * Math.max(0, -Math.min(...values)), MARGIN * Math.max(0, ...values)];
  const size = Math.max(...sides) || 1;
  const [below, above] = sides.map((side, k) => {
    const needed = k || isSigned ? Math.max(side, size / 2) : 0;
    return usual ? stepped(Math.abs(usual[k]), needed) : needed;
  });
  return [0 - below, above];
}

export const isInside = (point, limits) => point.every((value, i) => limits[i][0] <= value && value <= limits[i][1]);
export const place = (point) => `(${point.map(rounded).join(", ")})`;

function pair([first, second]) {
  const size = Math.max(Math.hypot(first.re, first.im), Math.hypot(second.re, second.im));
  const real = [first, second].map(({ re }) => rounded(Math.abs(re) > 1e-9 * size ? re : 0));
  return Math.abs(first.im) > 1e-7 * size ? `${real[0]} ± ${rounded(Math.abs(first.im))}i` : real.join(" and ");
}

/** A sentence for each equilibrium, those with most species first. */
export function inWords(found, limits) {
  const isListed = ({ state }) => found.length <= MANY || isInside(state, limits);
  const listed = found.filter(isListed).reverse().slice(0, MANY);
  const sentences = listed.map(({ kind, state, eigenvalues }) => {
    const isKnown = eigenvalues.length === 2 && eigenvalues.every(({ re, im }) => Number.isFinite(re + im));
    let detail = isKnown ? `, with eigenvalues ${pair(eigenvalues)}` : "";
    if (!isInside(state, limits)) detail = ", outside the picture";
    return `${OPENINGS.get(kind) ?? `${capital(kind)} at`} ${place(state)}${detail}.`;
  });
  if (listed.length < found.length) sentences.push("There are more equilibria, and the search may have missed some.");
  return sentences.join(" ") || "No equilibrium was found.";
}

/** What the reader must know of the main run, which is the first, and of any that stops short. */
export function remarks(runs, times, limits) {
  const endsInside = ({ curves }) => isInside(curves.map((curve) => curve.at(-1)), limits);
  const [main, ...others] = runs;
  const [x, y] = main.curves;
  const said = [...main.notes];
  if (main.failure && !endsInside(main)) {
    said.push(`The run leaves the picture, and is not followed beyond t = ${rounded(times[x.length - 1])}.`);
  } else if (main.failure) said.push(main.failure);
  else if (!x.every((value, k) => isInside([value, y[k]], limits))) said.push("The run goes outside the picture.");
  const stopped = others.find((run) => run.failure && endsInside(run));
  if (stopped) said.push(`Another run stops early. ${stopped.failure}`);
  return said;
}
