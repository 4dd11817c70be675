// The button that starts a panel's long work, which turns into "Stop" while that goes on.
import { isMistake } from "../explorer/draft.js";
import { inSlices } from "../fitting/slices.js";
import { add, addButton } from "../page/elements.js";
import { SimulationError } from "../solver/messages.js";

/** @import { Toolbox } from "./toolbox.js" */

/**
 * Does some work in slices. Its result is null if the work was stopped.
 * @typedef {<Step, Result>(work: Generator<Step | undefined, Result>, onStep?: (step: Step) => unknown) => Promise<Result | null>} Runner
 */

/**
 * Add the button, in a `row` of its own, and a `message` below it. The `task` gives the words for
 * that message. It is stopped by the button, by another task, or by any change to the model.
 * @param {Element} parent
 * @param {string} label
 * @param {Toolbox} tools
 * @param {(run: Runner) => Promise<string>} task
 */
export function addJob(parent, label, tools, task) {
  const row = add(parent, "div", { class: "kl-footer" });
  const message = add(parent, "p", { class: "kl-panel-news", "aria-live": "polite" });
  /** @type {AbortController | null} */
  let running = null;

  async function start() {
    const job = tools.begin();
    running = job;
    button.textContent = "Stop";
    message.classList.remove("kl-problem");
    message.textContent = "Working…";
    try {
      if (tools.explorer.problem()) throw new SimulationError("The equations cannot be read. Mend them first.");
      message.textContent = await task((work, onStep) => inSlices(work, { signal: job.signal, onStep }));
    } catch (error) {
      message.classList.add("kl-problem");
      message.textContent = isMistake(error) ? /** @type {Error} */ (error).message : "The page could not finish this.";
      if (!isMistake(error)) throw error;
    } finally {
      running = null;
      button.textContent = label;
      tools.update();
    }
  }

  const button = addButton(row, label, () => (running ? running.abort() : start()), { class: "kl-main" });
  return { row, button, message };
}
