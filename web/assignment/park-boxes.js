// The boxes of an assignment with mystery parks: the student's own park, and their log.
import { storedEntries } from "../log/entries.js";
import { addPark } from "../mystery/park.js";
import { add } from "../page/elements.js";
import { store } from "../page/store.js";
import { short } from "../page/words.js";
import { UNANSWERED } from "./boxes.js";
import { drawNumbers, sha256 } from "./personal-numbers.js";

/** @typedef {{ assignment: string, spare: number, students: Record<string, number>, briefs: string[] }} Parks */
/** @typedef {{ place: number, key: string, brief: any, isStranger: boolean }} OwnPark */

const HASH_LENGTH = 16;
const STRANGER = "This ID is not on the class list. Check it. If you have joined late, carry on.";

/**
 * A student's park, as `place_of` in kruger_lib/marking.py finds it.
 * @param {string} id
 * @param {Parks} parks
 * @returns {Promise<OwnPark>}
 */
export async function parkOf(id, { assignment, spare, students, briefs }) {
  const listed = students[(await sha256(`${assignment}/${id}`)).slice(0, HASH_LENGTH)];
  const drawn = await drawNumbers(id, { seed: assignment, ranges: { park: { low: 0, step: 1, choices: spare } } });
  const place = listed ?? drawn.get("park");
  const brief = JSON.parse(atob(briefs[place]));
  // The hash keeps this year's work apart from that on another year's park at the same place.
  const key = `${assignment}/${(await sha256(briefs[place])).slice(0, HASH_LENGTH)}`;
  return { place, key, brief, isStranger: listed === undefined && briefs.length > spare };
}

/**
 * Each park's work is stored by itself, so a slip in the ID loses nothing.
 * @type {import("./boxes.js").MakeBox}
 */
export function parkBox(root, spec, changed) {
  const note = add(root, "p", { class: "kl-warning" });
  const holder = add(root, "div", { class: "kl-explorer" });
  /** @type {ReturnType<typeof addPark> | null} */
  let park = null;
  /** @type {import("./hand-in.js").Answer} */
  let waiting = {};
  let key = "";

  /** @type {import("./boxes.js").Box["show"]} */
  function show(given, student) {
    const own = student?.park;
    note.textContent = own ? (own.isStranger ? STRANGER : "") : "Enter your ID, above, and your park will appear here.";
    holder.hidden = !own;
    waiting = given;
    if (!own || (own.key === key && JSON.stringify(given) === JSON.stringify(answer()))) return;
    key = own.key;
    const shelf = { read: () => store.get("answer", key), write: (/** @type {unknown} */ diary) => store.set("answer", key, diary) };
    if (given.park === key) shelf.write({ studies: given.studies, commitment: given.committed ? given.model : null });
    holder.replaceChildren();
    park = null;
    const made = addPark(holder, own.brief, spec.rules, { key, shelf, onChange: () => park && changed() });
    const typed = given.park === key && given.typed;
    if (typed && typed !== made.explorer().typed()) made.explorer().setText(typed);
    park = made;
  }

  /** Until the student commits, the model in the editor is the one that is handed in. */
  function answer() {
    const explorer = park?.explorer();
    if (holder.hidden || !park || !explorer) return waiting;
    const { studies, commitment } = park.diary();
    if (!explorer.isEdited && !studies.length && commitment === null) return {};
    const model = commitment ?? (explorer.problem() ? explorer.typed() : explorer.text());
    return { park: key, studies, committed: commitment !== null, model, typed: explorer.typed() };
  }

  const lack = () => (answer().committed ? "" : "you have not committed to a model");
  return { show, answer, lack };
}

/**
 * One entry of the log, as Markdown for whoever marks it.
 * @param {import("../log/entries.js").Entry} entry
 * @param {number} place
 */
function inWords({ note, text, rmse, species, fit }, place) {
  const facts = [
    rmse === null ? "No score" : `RMSE ${short(rmse, 3)} on ${species?.join(", ")}`,
    fit && `fitted ${fit.free.join(", ")}`,
    typeof fit?.aicc === "number" && `AICc ${fit.aicc.toFixed(1)}`,
  ];
  const lines = text.split("\n").map((line) => line.replace(/\s*#.*/, "")).filter((line) => line.trim());
  const isValue = (/** @type {string} */ line) => /= *[-\d.e]+ *$/.test(line);
  const model = [...lines.filter((line) => !isValue(line)), lines.filter(isValue).join("; ")];
  return `**Model ${place + 1}.** ${note}\n\n${facts.filter(Boolean).join("; ")}.\n\n${model.map((line) => `    ${line}`).join("\n")}`;
}

/** @type {import("./boxes.js").MakeBox} */
export function logBox(root) {
  add(root, "p", { class: "kl-meaning" }, "The log under your park's figure is handed in as it stands. Press “Add to the log” there, with a note, for each model that you try.");
  /** @type {import("./hand-in.js").Answer} */
  let waiting = {};
  let key = "";

  function answer() {
    if (!key) return waiting;
    const log = storedEntries(key);
    return log.length ? { park: key, log, essay: log.map(inWords).join("\n\n") } : {};
  }

  return {
    show(given, student) {
      waiting = given;
      key = student?.park?.key ?? "";
      if (given.park !== key || JSON.stringify(given.log) === JSON.stringify(storedEntries(key))) return;
      store.set("log", key, given.log);
      dispatchEvent(new StorageEvent("storage")); // on which a log draws itself again
    },
    answer,
    lack: () => (answer().essay ? "" : UNANSWERED),
  };
}
