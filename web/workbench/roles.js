// What each column of a table is for, and what only the reader can settle.
import { gridOf } from "./cells.js";
import { KINDS, namesDates, namesTime } from "./headings.js";
import { datesOf, isDate, isGap, isNumeric, looksLikeAYear, readings } from "./values.js";

/**
 * The reader's choices, as links and logs store them. docs/workbench.md has the format.
 * @typedef {{ roles?: string[], rows?: string, decimal?: string, order?: string, isOld?: boolean }} Reading
 */
/**
 * A choice with no `answer` stops the reading, and `doubt` says why.
 * @typedef {{ key: "rows" | "decimal" | "order", label: string, options: string[][], answer?: string, doubt: string }} Question
 */
/** @typedef {import("./cells.js").Grid} Grid */
/** @typedef {Grid & { roles: string[], questions: Question[] }} Layout */

export const ROLES = new Map([
  ["time", "the time"], ["count", "a count"], ["error", "a standard error"], ["driver", "a driver"],
  ["species", "names of species"], ["ignored", "ignored"],
]);
export const NUMERIC_ROLES = ["time", "count", "error", "driver"];
const MOST_GROUPS = 60; // values of a column that are offered as a choice of rows

/** @param {Grid} grid @param {number} place */
export const cellsOf = ({ rows }, place) => rows.map(({ cells }) => cells[place]);

/** @param {string[]} roles @param {string[]} wanted */
export const placesOf = (roles, ...wanted) => roles.flatMap((role, place) => (wanted.includes(role) ? [place] : []));

/**
 * The first two rows that agree in all of some columns, if any do.
 * @param {Grid} grid
 * @param {number[]} places
 */
function repeatIn({ rows }, places) {
  const seen = new Map();
  for (const row of rows) {
    const key = JSON.stringify(places.map((place) => row.cells[place].toLowerCase()));
    if (seen.has(key)) return [seen.get(key), row];
    seen.set(key, row);
  }
  return null;
}

/** @param {Grid} grid @param {boolean} isOld */
function timePlaces(grid, isOld) {
  const { headings } = grid;
  const named = headings.flatMap((each, place) => (namesTime(each) && !(isOld && namesDates(each)) ? [place] : []));
  const plain = named.filter((place) => !KINDS.span.test(headings[place].key));
  if (named.length) return plain.length ? plain : named;
  const place = Math.max(0, headings.findIndex(({ cell }) => cell));
  const isTime = (/** @type {string} */ cell) => isDate(cell) || looksLikeAYear(Number(cell));
  return headings[place].key === "t" || isTime(grid.rows[0].cells[place]) ? [place] : [];
}

/** @param {Grid} grid @param {number} place @param {number[]} times */
function roleOf(grid, place, times) {
  const { key, unit } = grid.headings[place];
  const cells = cellsOf(grid, place).filter((cell) => !isGap(cell));
  const holdsWords = !cells.some((cell) => /^[-+~<>=#(]? ?\d|^=/.test(cell) || isNumeric(cell));
  if (cells.length && holdsWords && KINDS.species.test(key)) return "species";
  if (holdsWords || KINDS.remark.test(key) || KINDS.rowName.test(key) || cells.every(isDate)) return "ignored";
  const first = Number(cells[0]);
  const numbersRows = first <= 1 && cells.every((cell, i) => cell === String(first + i));
  if (place === 0 && numbersRows && KINDS.rowNumber.test(key) && (!key || cells.length > 2)) return "ignored";
  if (repeatIn(grid, times)) {
    const values = new Set(cells);
    const isSerial = values.size > 1 && values.size <= cells.length / 2 && [...values].every((cell) => /^[1-9]\d*$/.test(cell) && Number(cell) <= values.size);
    if (KINDS.replicate.test(key) || KINDS.group.test(key) || (isSerial && !repeatIn(grid, [...times, place]))) return "ignored";
  }
  if (KINDS.error.test(key) || KINDS.error.test(unit.toLowerCase())) return "error";
  return KINDS.driver.test(key) ? "driver" : "count";
}

/** @param {Grid} grid @param {boolean} isOld */
function usualRoles(grid, isOld) {
  const times = timePlaces(grid, isOld);
  const roles = grid.headings.map((_, place) => (times.includes(place) ? "time" : isOld ? "count" : roleOf(grid, place, times)));
  // A catch or a temperature with no count beside it is itself the thing to be modelled.
  if (!roles.includes("count") && roles.includes("driver")) roles[roles.indexOf("driver")] = "count";
  return roles;
}

/**
 * The decimal marks that some of these cells can only be read with.
 * @param {string[]} cells
 */
export const marksOf = (cells) => [...new Set(cells.map(readings).flatMap((found) => (found.size === 1 ? [...found.keys()] : [])))];

/** @param {string} cell */
export const hasTwoReadings = (cell) => new Set(readings(cell).values()).size > 1;

/** @param {Grid} grid @param {string[]} roles @param {boolean} isOld @returns {Question[]} */
function aboutDecimals(grid, roles, isOld) {
  const columns = placesOf(roles, ...NUMERIC_ROLES).map((place) => cellsOf(grid, place));
  const isHinted = marksOf(columns.flat()).length === 1;
  const unsure = isHinted ? [] : columns.filter((cells) => !marksOf(cells).length && cells.some(hasTwoReadings));
  // In a column such as 987, 1.234 the point is as likely to mark thousands.
  const doubtful = unsure.find((cells) => grid.separator === ";" || cells.some((cell) => /^[1-9]\d\d$|,/.test(cell)));
  const cell = (doubtful ?? unsure[0])?.find(hasTwoReadings);
  if (!cell) return [];
  const options = [...readings(cell)].map(([mark, value]) => [mark, String(value)]);
  const doubt = `“${cell}” could be read in more than one way: as ${options[0][1]} or as ${options[1][1]}.`;
  return [{ key: "decimal", label: `“${cell}” means`, options, answer: doubtful && !isOld ? undefined : ".", doubt }];
}

/** @param {Grid} grid @param {string[]} roles @returns {Question[]} */
function aboutDates(grid, roles) {
  const cells = placesOf(roles, "time").flatMap((place) => cellsOf(grid, place)).filter(isDate);
  const cell = cells.find((each) => new Set(datesOf(each)).size > 1);
  if (!cell || cells.some((each) => datesOf(each).some(Number.isNaN))) return [];
  const [first, second] = datesOf(cell).map((seconds) => new Date(1000 * seconds).toLocaleDateString("en-GB", { day: "numeric", month: "long", timeZone: "UTC" }));
  return [{ key: "order", label: `“${cell}” means`, options: [["day", first], ["month", second]], doubt: `“${cell}” could be ${first} or ${second}.` }];
}

/** @param {Grid} grid @param {string[]} roles @returns {Question[]} */
function aboutRows(grid, roles) {
  const times = placesOf(roles, "time");
  if (!times.length || !repeatIn(grid, times)) return [];
  const valuesOf = (/** @type {number} */ place) => [...new Set(cellsOf(grid, place))];
  const labels = placesOf(roles, "ignored", "species").filter((place) => {
    const values = valuesOf(place);
    return values.length > 1 && values.length <= MOST_GROUPS && !values.some(isGap) && grid.headings[place].cell && !KINDS.remark.test(grid.headings[place].key);
  });
  if (!labels.length) return [];
  const options = labels.flatMap((place) => valuesOf(place).map((value) => [`${place}:${value}`, `${grid.headings[place].cell} ${value}`]));
  // Flasks that were all counted at the same times are replicates. Other groups may well differ.
  const timesOf = (/** @type {number} */ place, /** @type {string} */ value) => String(grid.rows.filter(({ cells }) => cells[place] === value).map(({ cells }) => cells[times[0]]).sort());
  const areReplicates = (/** @type {number} */ place) => KINDS.replicate.test(grid.headings[place].key) && new Set(valuesOf(place).map((value) => timesOf(place, value))).size === 1;
  const repeat = repeatIn(grid, placesOf(roles, "time", "species"));
  const apart = labels.find((place) => repeat && repeat[0].cells[place] !== repeat[1].cells[place] && !areReplicates(place));
  const doubt = repeat && apart !== undefined
    ? `Lines ${repeat[0].line} and ${repeat[1].line} have the same time, but another ${grid.headings[apart].cell}. Use the rows of one, or all of them if they are replicates of one population.`
    : "";
  return [{ key: "rows", label: "Rows to use", options: [["all", "all of them"], ...options], answer: doubt ? undefined : "all", doubt }];
}

/**
 * A table's cells, the role of each column, and the questions that they raise.
 * @param {string} text
 * @param {Reading} reading
 * @returns {Layout}
 */
export function layoutOf(text, reading) {
  const isOld = Boolean(reading.isOld);
  const grid = gridOf(text, isOld);
  const chosen = Array.isArray(reading.roles) ? reading.roles : [];
  const roles = usualRoles(grid, isOld).map((usual, place) => (ROLES.has(chosen[place]) ? chosen[place] : usual));
  const questions = [...aboutRows(grid, roles), ...aboutDecimals(grid, roles, isOld), ...aboutDates(grid, roles)].map((question) => {
    const given = reading[question.key];
    return question.options.some(([value]) => value === given) ? { ...question, answer: given } : question;
  });
  return { ...grid, roles, questions };
}
