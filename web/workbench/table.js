// Read a reader's small table, as census/ does in Python. What could be read two ways is asked.
import { listed } from "../page/words.js";
import { countUnit, headingOf, nameOf, namesDates, timeUnit } from "./headings.js";
import { NUMERIC_ROLES, cellsOf, hasTwoReadings, layoutOf, marksOf, placesOf } from "./roles.js";
import { SECONDS_IN, asYear, datesOf, hoursOf, isDate, isGap, looksLikeAYear, readings, refuse, withoutFootnote } from "./values.js";

/** @typedef {import("./roles.js").Layout} Layout */
/** @typedef {{ name: string, x: number[], y: number[], low: number[], errors?: number[] }} Series */
/**
 * A census as fitting/scoring.js takes it. If its times are dates or clock times, it has a `clock`:
 * their usual unit, and the first of them as it was written.
 * @typedef {object} Table
 * @property {Series[]} columns
 * @property {Series[]} drivers
 * @property {number[]} times
 * @property {{ time?: string, population?: string }} units
 * @property {string[]} notes
 * @property {{ unit: string, first: string }} [clock]
 */

const MOST_SERIES = 12;
const LONG_STUDY = 3; // years; dates over a shorter time are counted in days, unless the model says otherwise
const LAST_YEAR = 3000; // a larger number is probably a spreadsheet's code for a date
const CENTURIES_APART = 900; // between two years; one has probably lost a digit

/** @param {Layout} table @param {string} key */
const answerTo = ({ questions }, key) => questions.find((question) => question.key === key)?.answer;

/** @param {Layout} table @param {number} row @param {number} place @param {string} complaint @returns {never} */
function refuseCell({ rows, headings }, row, place, complaint) {
  return refuse(`Line ${rows[row].line}, ${headings[place].cell}: “${rows[row].cells[place].slice(0, 40)}” ${complaint}`);
}

/**
 * A column's numbers, with NaN in the gaps.
 * @param {Layout} table
 * @param {number} place
 */
function numbersIn(table, place) {
  const cells = cellsOf(table, place);
  const others = placesOf(table.roles, ...NUMERIC_ROLES).flatMap((each) => cellsOf(table, each));
  const mark = marksOf(cells)[0] ?? answerTo(table, "decimal") ?? marksOf(others)[0] ?? ".";
  return cells.map((cell, row) => {
    if (isGap(cell)) return NaN;
    const found = readings(cell);
    const complaint = found.size ? "has another decimal mark than the rows above it." : "is not a number. Correct it, write NA for a gap, or ignore that column.";
    return found.get(mark) ?? refuseCell(table, row, place, complaint);
  });
}

/** @param {Layout} table @param {number} place */
function secondsOfDates(table, place) {
  const cells = cellsOf(table, place);
  const isSeason = (/** @type {string} */ cell) => /^\d{4}-\d\d$/.test(cell) && (Number(cell.slice(0, 4)) + 1) % 100 === Number(cell.slice(5));
  if (cells.every(isSeason)) refuseCell(table, 0, place, "could be a season or a month. Write one year, or a whole date.");
  const dates = cells.map(datesOf);
  const isMonthFirst = answerTo(table, "order") === "month" || Number.isNaN(dates.find((both) => both.filter(Number.isNaN).length === 1)?.[0]);
  const seconds = dates.map((both) => both[Number(isMonthFirst)]);
  const wrong = seconds.findIndex(Number.isNaN);
  return wrong < 0 ? seconds : refuseCell(table, wrong, place, "is not a date like the others. Write each as 1972-10-31.");
}

/** @param {Layout} table @param {number} place */
function secondsOfClock(table, place) {
  const isInMinutes = ["minutes", "seconds"].includes(timeUnit(table.headings[place]));
  const hours = cellsOf(table, place).map((cell) => hoursOf(cell) / (isInMinutes && cell.split(":").length === 2 ? 60 : 1));
  hours.forEach((hour, row) => {
    if (Number.isNaN(hour)) refuseCell(table, row, place, "is not a time such as 1:30:00, but other rows are.");
    if (hours[row - 1] < 24 && hours[row - 1] - hour > 12) refuseCell(table, row, place, "seems to be on the next day. Give dates too, or write 25:00 for 1:00.");
  });
  return hours.map((hour) => 3600 * hour);
}

/** @param {Layout} table @param {number} place @param {number[]} years */
function requireYears(table, place, years) {
  const last = Math.max(...years);
  years.forEach((year, row) => {
    const isShort = /^0\d$/.test(table.rows[row].cells[place]) && last > 50;
    const isFar = looksLikeAYear(last) && year < last && !years.some((other) => other > year && other - year <= CENTURIES_APART);
    if (isShort || isFar || year > LAST_YEAR || (namesDates(table.headings[place]) && !looksLikeAYear(year))) {
      refuseCell(table, row, place, "is not a year. Write it in full, as 1972 or 1972-10-31.");
    }
  });
}

/**
 * Each row's time. Dates and clock times are put in the wanted unit, if it is one of time.
 * @param {Layout} table
 * @param {string} wanted
 * @param {boolean} isOld
 * @returns {{ times: number[], unit: string, clock?: Table["clock"] }}
 */
function timesIn(table, wanted, isOld) {
  const place = table.roles.indexOf("time");
  const heading = table.headings[place];
  const cells = cellsOf(table, place);
  if (cells.some(isGap)) refuse(`Line ${table.rows[cells.findIndex(isGap)].line} has no time. Give it one, or take the line out.`);
  const hasDates = cells.some(isDate);
  if (!hasDates && !cells.some((cell) => hoursOf(cell) >= 0)) {
    const wrong = cells.findIndex((cell) => !readings(cell).size);
    if (wrong >= 0) refuseCell(table, wrong, place, "is not a number, or a date with its whole year such as 1972-10-31.");
    const times = numbersIn(table, place);
    if (!isOld && (heading.own === "years" || namesDates(heading))) requireYears(table, place, times);
    return { times, unit: namesDates(heading) ? "years" : timeUnit(heading) };
  }
  const seconds = hasDates ? secondsOfDates(table, place) : secondsOfClock(table, place);
  const first = Math.min(...seconds);
  const isLong = asYear(Math.max(...seconds)) - asYear(first) >= LONG_STUDY;
  const usual = hasDates ? (isLong ? "years" : "days") : "hours";
  const unit = SECONDS_IN.has(wanted) ? wanted : usual;
  const times = seconds.map((second) => {
    if (hasDates && unit === "years") return asYear(second);
    if (hasDates && unit === "months") return 12 * (asYear(second) - asYear(first));
    return (second - (hasDates ? first : 0)) / Number(SECONDS_IN.get(unit));
  });
  return { times, unit, clock: { unit: usual, first: cells[seconds.indexOf(first)] } };
}

/**
 * The column of standard errors that is named after these counts or else stands nearest after them.
 * @param {Layout} table
 * @param {number} place
 */
function errorsFor({ roles, headings }, place) {
  const counts = placesOf(roles, "count");
  const ownerOf = (/** @type {number} */ error) =>
    counts.findLast((count) => `_${headings[error].key}_`.includes(`_${headings[count].key}_`)) ?? counts.findLast((count) => count < error) ?? counts[0];
  return placesOf(roles, "error").find((error) => ownerOf(error) === place);
}

/**
 * A column in order of time, without its gaps: one series, or one for each species that is named.
 * @param {Layout} table
 * @param {number} place
 * @param {number[]} times
 * @returns {Series[]}
 */
function seriesIn(table, place, times) {
  const values = numbersIn(table, place);
  const isCount = table.roles[place] === "count";
  const negative = isCount ? values.findIndex((value) => value < 0) : -1;
  if (negative >= 0) refuseCell(table, negative, place, "cannot be a count. If it marks a gap, write NA. If the column is no count, say what it is.");
  const errorPlace = isCount ? errorsFor(table, place) : undefined;
  const errors = errorPlace === undefined ? null : numbersIn(table, errorPlace);
  const filled = [...values.keys()].filter((row) => !Number.isNaN(values[row])).sort((a, b) => times[a] - times[b]);
  if (!filled.length) refuse(`The column ${table.headings[place].cell} has no numbers. Ignore it.`);
  const bad = errors ? filled.find((row) => !(errors[row] > 0)) : undefined;
  if (bad !== undefined) refuseCell(table, bad, Number(errorPlace), "cannot be a standard error. Give each count one above zero, or ignore that column.");
  const namePlace = isCount ? table.roles.indexOf("species") : -1;
  const labels = table.rows.map(({ cells }) => (namePlace < 0 ? table.headings[place].cell : cells[namePlace].toLowerCase()));
  const unnamed = namePlace < 0 ? -1 : labels.findIndex(isGap);
  if (unnamed >= 0) refuseCell(table, unnamed, namePlace, "does not name a species.");
  return [...new Set(filled.map((row) => labels[row]))].map((label) => {
    const rows = filled.filter((row) => labels[row] === label);
    const pick = (/** @type {number[]} */ list) => rows.map((row) => list[row]);
    return { name: nameOf(headingOf(label)), x: pick(times), y: pick(values), low: [], ...(errors && { errors: pick(errors) }) };
  });
}

/** @param {Layout} table */
function requireRoles({ roles, headings, questions }) {
  const [times, counts, names] = ["time", "count", "species"].map((role) => placesOf(roles, role).map((place) => headings[place].cell));
  if (!times.length) refuse("No column holds the time. Say which one does, or head it with year, date, day, “time (hours)” or the like.");
  if (times.length > 1) refuse(`There is more than one column of times: ${listed(times)}. Combine them into one, or ignore all but one.`);
  if (!counts.length) refuse("There is no column of counts. Say which one holds them.");
  if (names.length && counts.length + names.length > 2) refuse(`Each row is for one ${names[0]}, so only one column can hold the counts. Choose among ${listed(counts)}, and ignore the others.`);
  const open = questions.find(({ answer }) => answer === undefined);
  if (open) refuse(`${open.doubt} Choose under the table.`);
}

/** @param {Layout} table */
function populationUnit({ roles, headings }) {
  const counts = placesOf(roles, "count").map((place) => headings[place]);
  const units = [...new Set(counts.map(countUnit).filter(Boolean))];
  if (units.length > 1) refuse(`The counts are in different units, ${listed(units)}, so one score cannot pool them. Put them in one unit.`);
  const bare = counts.find(({ unit }) => !unit);
  if (units.length && bare) refuse(`Some counts have the unit ${units[0]}, but ${bare.cell} has none. Give the unit to all of them, or to none.`);
  return units[0];
}

/**
 * What was assumed about single cells, and could change the result.
 * @param {Layout} table
 */
function assumptions(table) {
  const notes = [];
  for (const place of placesOf(table.roles, "count", "error", "driver")) {
    const cells = cellsOf(table, place);
    const values = numbersIn(table, place);
    const odd = cells.findIndex((cell, row) => (hasTwoReadings(cell) && values[row] >= 1000) || (!isGap(cell) && withoutFootnote(cell) !== cell));
    if (odd >= 0) notes.push(`“${cells[odd]}” was read as ${values[odd]}.`);
    const dash = cells.find((cell) => /^(none|[-–—])$/i.test(cell));
    if (dash) notes.push(`“${dash}” was read as a gap, not as zero.`);
  }
  return [...new Set(notes)];
}

/**
 * The census that a text holds.
 * @param {string} text
 * @param {import("./roles.js").Reading} reading
 * @param {string} modelUnit The unit of time in which to give dates.
 * @returns {Table}
 */
export function readTable(text, reading = {}, modelUnit = "") {
  const layout = layoutOf(text, reading);
  requireRoles(layout);
  const [, group, value] = /^(\d+):(.*)$/.exec(answerTo(layout, "rows") ?? "") ?? [];
  const table = group ? { ...layout, rows: layout.rows.filter(({ cells }) => cells[Number(group)] === value) } : layout;
  const { times, unit, clock } = timesIn(table, modelUnit, Boolean(reading.isOld));
  const [columns, drivers] = ["count", "driver"].map((role) => placesOf(table.roles, role).flatMap((place) => seriesIn(table, place, times)));
  if (columns.length > MOST_SERIES) refuse(`There are over ${MOST_SERIES} series of counts. Keep the columns or the rows that you will model.`);
  const names = [...columns, ...drivers].map(({ name }) => name);
  const twice = names.find((name, i) => names.indexOf(name) < i);
  if (twice) refuse(`Two columns are named ${twice}. Give each its own name.`);
  if (new Set(columns.flatMap(({ x }) => x)).size < 2) refuse("The counts are all from one time. A model needs two or more.");
  const population = populationUnit(table);
  return {
    columns, drivers, clock,
    times: [...new Set(reading.isOld ? columns.flatMap(({ x }) => x) : times)].sort((a, b) => a - b),
    units: { ...(unit && { time: unit }), ...(population && { population }) },
    notes: [...table.notes, ...assumptions(table)],
  };
}
