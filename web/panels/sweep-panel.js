// The Sweep panel: choose a value and its range, and run the model along it.
import { countsToFit, titleOf, valuesOf } from "../fitting/misfit.js";
import { profile, sweep } from "../fitting/sweep.js";
import { add, addButton } from "../page/elements.js";
import { evenly } from "../page/numbers.js";
import { saveCsv } from "../page/saving.js";
import { short } from "../page/words.js";
import { SimulationError } from "../solver/messages.js";
import { addJob } from "./job.js";
import { addField, addNumber, offer } from "./parts.js";
import { addSweepResults, sweepInWords, sweepRows } from "./sweep-results.js";

/** @import { Runner } from "./job.js" */
/** @import { Swept } from "./sweep-results.js" */
/** @import { Toolbox } from "./toolbox.js" */

const [USUAL_RUNS, MOST_RUNS] = [11, 101];

/**
 * @param {Element} root
 * @param {Toolbox} tools
 */
export function addSweepPanel(root, tools) {
  const { explorer } = tools;
  add(root, "p", {}, "Run the model many times, with one value changed step by step.");
  const row = add(root, "div", { class: "kl-footer" });
  const vary = addField(row, "Vary", "select");
  const from = addNumber(row, "From");
  const to = addNumber(row, "To");
  const count = addNumber(row, "Runs", { min: 2, max: MOST_RUNS, step: 1, value: USUAL_RUNS });
  const column = addField(row, "Show", "select");
  const place = add(root, "div");
  add(place, "p", { class: "kl-meaning" }, "To see how far the counts let it move, the values ticked below are refitted at each step.");
  const job = addJob(root, "Run the sweep", tools, runSweep);
  const save = addButton(job.row, "Sweep as CSV", () => swept && saveCsv("sweep.csv", sweepRows(swept)));
  const stale = add(root, "p", { class: "kl-meaning" });
  const results = add(root, "div");
  /** @type {Swept | null} */
  let swept = null;
  let ranged = "";

  /** Suggest a range, from half the value to half as much again. */
  function suggestRange() {
    if (vary.value === ranged) return;
    ranged = vary.value;
    const value = valuesOf(explorer.draft.model).get(ranged) ?? 0;
    const ends = value ? [value / 2, 1.5 * value].sort((a, b) => a - b) : [0, 1];
    [from.value, to.value] = ends.map((end) => short(end, 2));
  }

  function settings() {
    const { model } = explorer.draft;
    const [low, high] = [from.valueAsNumber, to.valueAsNumber].sort((a, b) => a - b);
    const runs = count.valueAsNumber;
    if (!vary.value) throw new SimulationError("This model has no value to vary.");
    if (!(low < high && Number.isFinite(high - low))) throw new SimulationError("“From” and “To” need two different numbers.");
    if (!(Number.isInteger(runs) && runs >= 2 && runs <= MOST_RUNS)) throw new SimulationError(`“Runs” is a whole number from 2 to ${MOST_RUNS}.`);
    if (low < 0 && model.start.has(vary.value) && !model.signed.includes(vary.value)) {
      throw new SimulationError(`${titleOf(model, vary.value)} is a population, so it cannot be negative.`);
    }
    return evenly(low, high, runs).map((value) => (Math.abs(value) < 1e-12 * (high - low) ? 0 : Number(value.toPrecision(12))));
  }

  function showResults() {
    results.replaceChildren();
    if (!swept) return "";
    const shown = Math.max(0, swept.model.columns.indexOf(column.value));
    addSweepResults(results, swept, shown);
    return sweepInWords(swept, shown);
  }

  /** @param {Runner} run */
  async function runSweep(run) {
    const { spec } = explorer;
    const { model } = explorer.draft;
    const values = settings();
    const name = vary.value;
    let done = 0;
    swept = null;
    showResults();
    const runs = await run(sweep(model, spec, name, values), () => (stale.textContent = `Run ${++done} of ${values.length}.`));
    if (!runs) return "The sweep was stopped.";
    const found = { model, spec, name, runs, profile: null };
    swept = found;
    const words = showResults();
    if (!countsToFit(model, spec, []).length) return words;
    done = 0;
    const refits = profile(model, spec, tools.options(), name, values);
    swept = { ...found, profile: await run(refits, () => (stale.textContent = `Refit ${++done} of ${values.length}.`)) };
    return swept.profile ? showResults() : `${words} The refits were stopped.`;
  }

  vary.addEventListener("change", suggestRange);
  column.addEventListener("change", () => swept && (job.message.textContent = showResults()));
  return () => {
    const { model } = explorer.draft;
    offer(vary, [...valuesOf(model).keys()].map((name) => [name, titleOf(model, name)]));
    offer(column, model.columns.map((name) => [name, name]));
    column.parentElement?.toggleAttribute("hidden", model.columns.length < 2);
    suggestRange();
    place.hidden = !explorer.spec.census;
    tools.showChoices(place);
    save.hidden = !swept;
    const isStale = swept && (swept.model !== model || swept.spec !== explorer.spec);
    stale.textContent = isStale ? "This sweep is of the model as it was before your last change." : "";
  };
}
