// What one cell of a table holds: a number, a date, a clock time or a gap.
// The twin of census/numbers.py and times.py.
import { SimulationError } from "../solver/messages.js";

const DAY = 86400;
/** @type {Map<string, number>} */
export const SECONDS_IN = new Map([
  ["seconds", 1], ["minutes", 60], ["hours", 3600], ["days", DAY], ["weeks", 7 * DAY],
  ["months", (365 * DAY) / 12], ["years", 365 * DAY],
]);
const GAP = /^(|-{1,3}|[–—…?]|\.{1,3}|#?n\/?a|n\.a\.?|<na>|nan|null|none|n\/?d|n\.d\.|missing|unknown|no (data|count)|not (counted|available))$/i;
const FOOTNOTE = /(?: ?(?:[*†‡§¹²³⁰⁴-⁹ᵃᵇᶜᵈ]|\[\w\]|\([a-z*]\))|(?<=\d) ?[a-d]){1,4}$/;
const CLOCK = /^(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?([ap])m)?$/i;
const MONTHS = "january february march april may june july august september october november december".split(" ");
const LONGEST_VALUE = 60; // characters

/**
 * Stop with a message that is meant for the reader.
 * @param {string} message
 * @returns {never}
 */
export function refuse(message) {
  throw new SimulationError(message);
}

/** @param {string} point @param {string} other */
function numberPattern(point, other) {
  const grouped = `[1-9]\\d{0,2}([${other} '’])\\d{3}(?:\\1\\d{3})*(?:[${point}]\\d+)?`;
  return new RegExp(`^[-+]?(?:${grouped}|(?:\\d+(?:[${point}]\\d+)?|[${point}]\\d+)(?:e[-+]?\\d+)?)$`, "i");
}
const NUMBERS = new Map([[".", numberPattern(".", ",")], [",", numberPattern(",", ".")]]);

/** @param {string} cell */
export const withoutFootnote = (cell) => (cell.length > LONGEST_VALUE ? cell : cell.replace(FOOTNOTE, "").replace(/^[*†‡ ]+/, ""));

/** @param {string} cell */
export const isGap = (cell) => GAP.test(withoutFootnote(cell));

/**
 * The number that a cell stands for, under each decimal mark that makes sense of it.
 * @param {string} cell
 * @returns {Map<string, number>}
 */
export function readings(cell) {
  const text = withoutFootnote(cell).replace(/^([-+]?\d+)\.(?=$|e)/i, "$1");
  const found = new Map();
  for (const [mark, pattern] of NUMBERS) {
    if (!pattern.test(text)) continue;
    const value = Number(text.replace(mark === "." ? /[, '’]/g : /[. '’]/g, "").replace(",", "."));
    if (Number.isFinite(value)) found.set(mark, value);
  }
  return found;
}

/**
 * The hours of a time such as 24:10:00, or NaN.
 * @param {string} cell
 */
export function hoursOf(cell) {
  const [, hour, minute, second = 0, half] = CLOCK.exec(cell) ?? [];
  const whole = half ? (Number(hour) % 12) + (half.toLowerCase() === "p" ? 12 : 0) : Number(hour);
  return whole + Number(minute) / 60 + Number(second) / 3600;
}

/**
 * The seconds since 1970 of a date, with the day first and with the month first. NaN if it is none.
 * @param {string} cell
 */
export function datesOf(cell) {
  if (cell.length > LONGEST_VALUE || !/\d{4}/.test(cell)) return [NaN, NaN];
  if (/^\d{4}-\d\d-\d\d[T ][\d:.]+(Z|[-+]\d\d:\d\d)$/.test(cell)) return [0, 1].map(() => Date.parse(cell.replace(" ", "T")) / 1000);
  const [, date, clock] = /^(.*?)(?:[T ](\d\d?:\d\d.*))?$/.exec(withoutFootnote(cell)) ?? [];
  const words = (/^\d{4}-\d\d$/.test(date) ? `${date}-01` : date).toLowerCase().split(/[-/., ]+/);
  const named = words.findIndex((word) => /^[a-z]{3,}$/.test(word));
  if (named === 0 && words.length === 2) words.splice(1, 0, "1");
  const parts = words.map((word, i) => (i === named ? MONTHS.findIndex((month) => month.startsWith(word)) + 1 : /^\d+$/.test(word) ? Number(word) : NaN));
  const isYearFirst = /^\d{4}$/.test(words[0]);
  if (parts.length !== 3 || !(isYearFirst || /^\d{4}$/.test(words[2]))) return [NaN, NaN];
  return [true, false].map((isDayFirst) => {
    const hasDayFirst = named < 0 ? isDayFirst : named === 1;
    const [year, month, day] = (isYearFirst ? [0, 1, 2] : hasDayFirst ? [2, 1, 0] : [2, 0, 1]).map((i) => parts[i]);
    const moment = new Date(Date.UTC(year, month - 1, day));
    const isReal = moment.getUTCMonth() === month - 1 && moment.getUTCDate() === day;
    return isReal ? moment.getTime() / 1000 + (clock ? 3600 * hoursOf(clock) : 0) : NaN;
  });
}

/**
 * A date as a year with a fraction: 2 July 1972 is 1972.5.
 * @param {number} seconds
 */
export function asYear(seconds) {
  const year = new Date(1000 * seconds).getUTCFullYear();
  const [first, next] = [year, year + 1].map((each) => Date.UTC(each, 0) / 1000);
  return year + (seconds - first) / (next - first);
}

/** @param {number} number */
export const looksLikeAYear = (number) => number > 1700 && number < 2100;

/** @param {string} cell */
export const isDate = (cell) => datesOf(cell).some(Number.isFinite);

/** @param {string} cell */
export const isNumeric = (cell) => readings(cell).size > 0 || hoursOf(cell) >= 0 || isDate(cell);
