// The Fit panel: search while the curve moves, write the values into the text, and say what to doubt.
import { fit, shortened } from "../fitting/fit.js";
import { meaningOf, misfitOf, titleOf, valuesOf } from "../fitting/misfit.js";
import { unitOfScore } from "../fitting/scoring.js";
import { finish } from "../fitting/slices.js";
import { add, addButton } from "../page/elements.js";
import { listed, scoreInWords, short } from "../page/words.js";
import { SimulationError } from "../solver/messages.js";
import { addJob } from "./job.js";
import { addTable } from "./parts.js";

/** @import { Fit } from "../fitting/fit.js" */
/** @import { Step } from "../fitting/least-squares.js" */
/** @import { Misfit } from "../fitting/misfit.js" */
/** @import { Runner } from "./job.js" */
/** @import { Toolbox } from "./toolbox.js" */

// A quick search is over before it can be seen, so its first few steps stay on show for a moment.
const LINGER = 35; // milliseconds for each, of which the time to work it out is a part
const LINGER_UNTIL = 200; // milliseconds after the press
const VISIBLE_GAIN = 0.02; // a step that gains a smaller share hardly moves the curve

/**
 * One press of the button: the text and values before it, and those that it left.
 * @typedef {{before: string, old: Map<string, number>, after: string, written: Map<string, number>}} Change
 */

/**
 * @param {Misfit} misfit
 * @param {Fit} result
 */
function summaryOf({ model, spec, counts, free, isLog, isWeighted }, { rmse, cost, aicc, doubts }) {
  const ways = [isLog && " on the log scale", isWeighted && ", each weighed by its standard error"].filter(Boolean).join("");
  const criterion = Number.isFinite(aicc) ? `AICc ${aicc.toFixed(1)}` : aicc > 0 ? "too few counts for an AICc" : "an exact fit";
  const spare = counts.length - free.length;
  const test = isWeighted && spare ? ` The sum of squares is ${short(cost, 3)}, where miscounting alone would give about ${spare}.` : "";
  const advice = doubts.length ? ` There ${doubts.length > 1 ? "are doubts" : "is a doubt"} about it, below.` : "";
  return `Fitted to ${counts.length} counts${ways}: RMSE ${scoreInWords(rmse, unitOfScore(model, spec))}, ${criterion}.${test}${advice}`;
}

/**
 * @param {Element} parent
 * @param {Misfit} misfit
 * @param {Fit} result
 * @param {string[]} inherited values that are not free, but were found by an earlier fit
 */
function addReport(parent, { model, free }, { written, spreads, doubts }, inherited) {
  const remarks = add(parent, "div", { class: "kl-doubts" });
  for (const { text } of doubts) add(remarks, "p", {}, text);
  const before = valuesOf(model);
  const rows = free.map((name, j) => [
    titleOf(model, name),
    short(before.get(name)),
    short(written[j], 9),
    Number.isFinite(spreads[j]) ? `± ${short(spreads[j], 2)}` : "cannot tell",
    meaningOf(model, name),
  ]);
  addTable(parent, "The fitted values", ["Value", "Before", "Fitted", "Give or take", "Meaning"], rows).classList.add("kl-meanings");
  const notes = [
    "“Give or take” is a rough standard error, which trusts the equations and every value that was not ticked.",
    "The AICc charges for each fitted value: of two fits to the same counts, the lower is better.",
  ];
  if (inherited.length) {
    const titles = listed(inherited.map((name) => titleOf(model, name)));
    notes.push(`The AICc does not count ${titles}, which an earlier fit chose. To compare models fairly, undo that fit first.`);
  }
  add(parent, "p", { class: "kl-meaning" }, notes.join(" "));
}

/**
 * @param {Element} root
 * @param {Toolbox} tools
 */
export function addFitPanel(root, tools) {
  const { explorer } = tools;
  add(root, "p", {}, "Tick the values that the search may change. It moves them until the run is as close to the counts as it can get.");
  const place = add(root, "div");
  const { row, button, message } = addJob(root, "Fit the ticked values", tools, fitTicked);
  const undo = addButton(row, "Undo the fit", undoFit);
  const report = add(root, "div");

  /** @param {Runner} run */
  async function fitTicked(run) {
    const { model } = explorer.draft;
    const { spec } = explorer;
    const options = tools.options();
    if (!options.free.length) throw new SimulationError("Tick at least one value to fit.");
    const misfit = misfitOf(model, spec, options);
    /** @type {Step[]} */
    const steps = [];
    const lingerUntil = matchMedia("(prefers-reduced-motion: reduce)").matches ? 0 : performance.now() + LINGER_UNTIL;
    let shownCost = Infinity;
    let resumed = performance.now();
    report.replaceChildren();
    const result = await run(fit(misfit), async (step) => {
      steps.push(step);
      if (step.cost > (1 - VISIBLE_GAIN) * shownCost) return;
      shownCost = step.cost;
      explorer.preview(misfit.modelAt(step.values));
      const pause = Math.min(resumed + LINGER, lingerUntil) - performance.now();
      if (pause > 0) await new Promise((resume) => setTimeout(resume, pause));
      resumed = performance.now();
    });
    if (explorer.draft.model !== model || explorer.spec !== spec) return "The search stopped, as you changed the model.";
    if (!result) {
      const best = steps.at(-1);
      if (best) write(options.free, finish(shortened(misfit, best.values, best.cost)));
      return `You stopped the search before it settled. ${best ? "The text has the best values so far." : "Nothing has changed."}`;
    }
    const inherited = tools.fittedNames().filter((name) => !options.free.includes(name));
    write(options.free, result.written);
    // A value of zero has no sign to keep, so the next fit would not know of this limit.
    for (const [j, name] of options.free.entries()) {
      const { low, high } = misfit.limits[j];
      if (result.written[j] !== 0 || (low && high)) continue;
      tools.choices.limits.set(name, { ...options.limits.get(name), [low ? "high" : "low"]: 0 });
    }
    tools.lastFit = { text: explorer.text(), spec, misfit, result };
    addReport(report, misfit, result, inherited);
    return summaryOf(misfit, result);
  }

  /**
   * @param {string[]} names
   * @param {number[]} values
   */
  function write(names, values) {
    const before = explorer.typed();
    const old = new Map([...valuesOf(explorer.draft.model)].filter(([name]) => names.includes(name)));
    const written = new Map(names.map((name, j) => [name, values[j]]));
    const after = explorer.draft.textWith(written);
    if (after !== before) tools.changes.push({ before, old, after, written });
    explorer.rewrite(after);
  }

  /** Put the old values back. Whatever else the reader has changed since then stays. */
  function undoFit() {
    const change = tools.changes.pop();
    if (!change) return;
    const now = valuesOf(explorer.draft.model);
    const old = new Map([...change.old].filter(([name]) => now.get(name) === change.written.get(name)));
    explorer.rewrite(explorer.typed() === change.after ? change.before : explorer.draft.textWith(old));
    report.replaceChildren();
    message.classList.remove("kl-problem");
    message.textContent = "The values from before the fit are back.";
    if (undo.hidden) button.focus();
  }

  return () => {
    tools.showChoices(place);
    const now = valuesOf(explorer.draft.model);
    const canUndo = [...(tools.changes.at(-1)?.written ?? [])].some(([name, value]) => now.get(name) === value);
    undo.hidden = !canUndo || Boolean(explorer.problem());
    if (report.childElementCount && !tools.currentFit()) {
      report.replaceChildren();
      message.textContent = "";
    }
  };
}
