// The file that a student hands in. docs/browser-edition.md describes it, and it has a version.
import { saveFile } from "../page/saving.js";

const FORMAT = "kruger-hand-in";
const VERSION = 1;
const MAX_BYTES = 1e6;
const TOO_LARGE = "A file to hand in may have 1 MB at most.";

/**
 * @typedef {{ model?: string, typed?: string, number?: number | null, essay?: string,
 *   park?: string, studies?: string[], committed?: boolean, log?: unknown[] }} Answer
 */
/** @typedef {{ student_id: string, answers: Record<string, Answer> }} Work */

/** @param {unknown} value */
const isTable = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

/** @param {any} answer */
const isAnswer = (answer) =>
  isTable(answer) && ["model", "typed", "essay"].every((key) => typeof (answer[key] ?? "") === "string");

/**
 * Whether something from storage or a file has the shape of a student's work.
 * @param {any} value
 * @returns {value is Work}
 */
export const isWork = (value) =>
  typeof value?.student_id === "string" && isTable(value.answers) && Object.values(value.answers).every(isAnswer);

/**
 * Download the work, and give the file's name. A RangeError says why it cannot be done.
 * @param {string} assignment
 * @param {Work} work
 */
export function saveHandIn(assignment, work) {
  const content = JSON.stringify({ format: FORMAT, version: VERSION, assignment, ...work }, null, 1);
  const file = new Blob([content], { type: "application/json" });
  if (file.size > MAX_BYTES) throw new RangeError(`${TOO_LARGE} Shorten your longest answer.`);
  const name = `${[assignment, work.student_id].filter(Boolean).join("_").replace(/[^\p{L}\p{N}@._-]+/gu, "-")}.json`;
  saveFile(name, file);
  return name;
}

/**
 * The work in a file. A RangeError says why it cannot be opened.
 * @param {string} assignment
 * @param {File} file
 * @returns {Promise<Work>}
 */
export async function openHandIn(assignment, file) {
  if (file.size > MAX_BYTES) throw new RangeError(TOO_LARGE);
  const content = await file.text().then(JSON.parse).catch(() => null);
  if (content?.format !== FORMAT) throw new RangeError("That file was not saved by this page, or it is damaged.");
  if (content.version !== VERSION) throw new RangeError("That file was saved by another edition of the course.");
  if (content.assignment !== assignment) throw new RangeError("That file is for another assignment.");
  if (!isWork(content)) throw new RangeError("That file is damaged.");
  return { student_id: content.student_id, answers: content.answers };
}
