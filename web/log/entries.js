// What the log keeps of a model, and the log as a file. docs/workbench.md has the format.
import { contest, heldOutCounts } from "../fitting/holding-out.js";
import { countsToFit } from "../fitting/misfit.js";
import { store } from "../page/store.js";
import { SimulationError } from "../solver/messages.js";

/** @import { Snapshot } from "../explorer/shapes.js" */
/** @import { Toolbox } from "../panels/toolbox.js" */

const [FORMAT, VERSION] = ["kruger-workbench-log", 1];
const LARGEST_FILE = 5e6; // bytes: about all that a browser will store

/**
 * A score that is not finite is null, as JSON has it.
 * @typedef {object} Facts
 * @property {string} time
 * @property {string} note
 * @property {number} parameters
 * @property {string} data
 * @property {number | null} rmse
 * @property {string} [unit]
 * @property {string[]} [species]
 * @property {number[]} [between]
 * @property {number} [counts]
 * @property {{free: string[], counts: number, isLog: boolean, isWeighted: boolean, aicc: number | null}} [fit]
 * @property {{between: number[], model: number | null, noChange: number}} [heldOut]
 * @property {{origins: number[], horizon: number, model: number | null, noChange: number}} [backtest]
 * @typedef {Snapshot & Facts} Entry
 */

const isText = (/** @type {unknown} */ value) => typeof value === "string";
/** @type {(value: unknown, test: (item: unknown) => boolean) => boolean} */
const isList = (value, test) => Array.isArray(value) && value.every(test);
const isScore = (/** @type {unknown} */ value) => value === null || Number.isFinite(value);
const isContest = (/** @type {any} */ part) => isScore(part.model) && Number.isFinite(part.noChange);

/**
 * Whether something from storage or a file has the shape of an entry.
 * @param {any} entry
 */
function isEntry(entry) {
  if (!isList([entry?.time, entry?.note, entry?.text, entry?.data], isText) || !Number.isInteger(entry.parameters)) return false;
  const { rmse, unit, species, between, fit, heldOut, backtest } = entry;
  return (
    (rmse === null || (Number.isFinite(rmse) && isText(unit) && isList(species, isText) && isList(between, Number.isFinite))) &&
    (!fit || (isList(fit.free, isText) && Number.isInteger(fit.counts) && isScore(fit.aicc))) &&
    (!heldOut || (isContest(heldOut) && isList(heldOut.between, Number.isFinite))) &&
    (!backtest || (isContest(backtest) && isList(backtest.origins, Number.isFinite) && Number.isFinite(backtest.horizon)))
  );
}

/** @type {(a: Entry, b: Entry) => boolean} */
export const same = (a, b) => a.time === b.time && a.text === b.text && a.note === b.note;

/**
 * Whether two entries were scored on the same counts, so that their scores can be compared.
 * @param {Entry} a
 * @param {Entry} b
 */
export function areRivals(a, b) {
  const basis = (/** @type {Entry} */ { data, setup, between, species }) =>
    JSON.stringify([data, setup?.table, setup?.reading, setup?.t0, between, species?.toSorted()]);
  return a.rmse !== null && b.rmse !== null && basis(a) === basis(b) && (a.counts ?? b.counts) === (b.counts ?? a.counts);
}

/**
 * The entry for the model on show.
 * @param {Toolbox} tools
 * @param {string} note
 * @returns {Entry}
 */
export function entryFor(tools, note) {
  const { explorer } = tools;
  if (explorer.problem()) throw new SimulationError("The equations cannot be read. Mend them, and then add the model.");
  const { spec } = explorer;
  const { model } = explorer.draft;
  const score = explorer.score();
  const { misfit, result } = tools.currentFit() ?? {};
  const later = heldOutCounts(model, spec);
  const entry = {
    time: new Date().toISOString(), note,
    text: explorer.text(),
    setup: explorer.setup,
    parameters: model.params.size,
    data: spec.dataName ?? (spec.census ? "this figure's counts" : "no data"),
    ...(Number.isFinite(score?.rmse) ? { ...score, counts: countsToFit(model, spec, []).length } : { rmse: null }),
    fit: misfit && { free: misfit.free, counts: misfit.counts.length, isLog: misfit.isLog, isWeighted: misfit.isWeighted, aicc: result?.aicc },
    heldOut: later.length ? contest(model, spec, later) : undefined,
    backtest: tools.currentBacktest() ?? undefined,
  };
  return JSON.parse(JSON.stringify(entry));
}

/**
 * A log's entries, oldest first. Storage is read afresh, as another tab may have added to it.
 * @param {string} id
 * @returns {Entry[]}
 */
export function storedEntries(id) {
  const stored = store.get("log", id);
  return Array.isArray(stored) ? stored.filter(isEntry).sort((a, b) => a.time.localeCompare(b.time)) : [];
}

/** @param {Entry[]} entries */
export const logFile = (entries) => new Blob([JSON.stringify({ format: FORMAT, version: VERSION, entries }, null, 2)], { type: "application/json" });

/**
 * The entries of a saved log. Throws a RangeError that says why a file cannot be opened.
 * @param {File} file
 * @returns {Promise<Entry[]>}
 */
export async function entriesIn(file) {
  if (file.size > LARGEST_FILE) throw new RangeError("That file is too large to be a log.");
  const content = await file.text().then(JSON.parse).catch(() => null);
  if (content?.format !== FORMAT) throw new RangeError("That file is not a log saved by the workbench.");
  if (content.version !== VERSION) throw new RangeError("That log was saved by another edition of the course, and cannot be opened here.");
  if (!isList(content.entries, isEntry)) throw new RangeError("That log is damaged, so nothing was added.");
  return content.entries;
}

/** @type {Record<string, (entry: Entry) => string | number | null | undefined>} */
const COLUMNS = {
  time: (entry) => entry.time,
  note: (entry) => entry.note,
  data: (entry) => entry.data,
  species: (entry) => entry.species?.join(" "),
  "scored from": (entry) => entry.between?.[0],
  "scored to": (entry) => entry.between?.at(-1),
  unit: (entry) => entry.unit,
  RMSE: (entry) => entry.rmse,
  parameters: (entry) => entry.parameters,
  fitted: ({ fit }) => fit?.free.join(" "),
  "counts fitted": ({ fit }) => fit?.counts,
  scale: ({ fit }) => fit && (fit.isLog ? "log" : "linear") + (fit.isWeighted ? ", with standard errors" : ""),
  AICc: ({ fit }) => fit?.aicc,
  "held-out RMSE": ({ heldOut }) => heldOut?.model,
  "held-out no change": ({ heldOut }) => heldOut?.noChange,
  "backtest RMSE": ({ backtest }) => backtest?.model,
  "backtest no change": ({ backtest }) => backtest?.noChange,
  "backtest origins": ({ backtest }) => backtest?.origins.join(" "),
  "backtest horizon": ({ backtest }) => backtest?.horizon,
  equations: (entry) => entry.text,
};

/**
 * The log under headings, for a spreadsheet.
 * @param {Entry[]} entries
 */
export const logRows = (entries) => [
  ["model", ...Object.keys(COLUMNS)],
  ...entries.map((entry, k) => [k + 1, ...Object.values(COLUMNS).map((cell) => cell(entry))]),
];
