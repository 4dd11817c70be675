// What the words of a table's heading mean: the twin of census/headings.py.
import { isMistake } from "../explorer/draft.js";
import { parseModel } from "../text/reader.js";
import { refuse } from "./values.js";

/**
 * `unit` is what its brackets hold, `own` a unit of time that is the whole heading, and `key` its
 * words in lower case, joined by "_".
 * @typedef {{ cell: string, words: string, key: string, unit: string, own: string }} Heading
 */

const TIME_UNITS = {
  years: "year yr yrs y", months: "month", weeks: "week wk", days: "day d", hours: "hour hr hrs h",
  minutes: "minute min mins", seconds: "second sec s", generations: "generation",
};
const COUNT_UNITS = { hundreds: "hundred", thousands: "thousand 1000s", millions: "million" };
const YEAR = /^((census|survey|count|sample|calendar)_?year|jaar|jahr|ann[ée]e|a[ñn]o|anno|år)$/;
const DATE = /^((census|survey|count|sample|calendar)_?date|date|datum|fecha|datetime|timestamp)$/;
const ERROR = "(se|sem|s_e|(std|standard)_?err(or)?s?)";

/** Each kind of column, by the `key` of its heading. */
export const KINDS = {
  error: new RegExp(`^((.+_)?${ERROR}_?|${ERROR}_.+)$`),
  driver: /(^|_)(rain|rainfall|precip|precipitation|temp|temperature|catch|harvest|landings|effort|quota|dose)(_|$)/,
  species: /^((common|scientific|latin|species|taxon)_?name|species|taxon|animal)$/,
  remark: /^(notes?|remarks?|comments?|source|(.+_)?(sd|stdev|standard_deviation))$/,
  rowName: /^(row_?names?|unnamed:_0|_1)$/,
  rowNumber: /^(|x|row|index)$/,
  replicate: /^(rep|replicate|trial|cage|flask|tank|tube|dish|well)$/,
  group: /^(site|plot|treatment|transect|pond|id)$/,
  // Beside a plainer column of times, these are more likely the effort that a count took.
  span: /^(months|weeks|hours?|minutes?|min|seconds|generations?)$/,
};

/**
 * The usual spelling of a unit, if it is one of these.
 * @param {string} word
 * @param {Record<string, string>} units
 */
const spelt = (word, units) =>
  Object.keys(units).find((plural) => [plural, ...units[plural].split(" ")].includes(word.toLowerCase()));

/**
 * "Time (days)", "time in days" and "time_days" all give the words "Time" and the unit "days".
 * @param {string} cell
 * @returns {Heading}
 */
export function headingOf(cell) {
  const plain = cell.replace(/(?:[*†‡§¹²³⁴-⁹ ]|\[\d\]){1,8}$/, "");
  const parts = /^(.*?) ?[([](?:in )?([^()[\]]*)[)\]]$/.exec(plain) ?? /^(time|t)(?: in |[ _/]+)(\p{L}+)$/iu.exec(plain);
  const words = parts ? parts[1] : plain;
  const key = words.toLowerCase().replace(/[\s._-]+/g, "_");
  const own = YEAR.test(key) ? "years" : words.length > 1 && spelt(words, TIME_UNITS); // a lone S or H is a population
  return { cell, words, key, unit: parts?.[2].trim() ?? "", own: own || "" };
}

/** @param {Heading} heading */
export const namesDates = ({ key }) => DATE.test(key);

/** @param {Heading} heading */
export const namesTime = (heading) => Boolean(heading.own) || /^(t|[Tt]ime|TIME)$/.test(heading.words) || namesDates(heading);

/** @param {Heading} heading */
export function timeUnit({ cell, own, unit }) {
  const stated = unit && (spelt(unit, TIME_UNITS) ?? unit);
  if (own && stated && own !== stated) refuse(`The heading “${cell}” gives two units of time. Keep one, as in “time (${own})”.`);
  return own || stated;
}

/** @param {Heading} heading */
export const countUnit = ({ unit }) => spelt(unit, COUNT_UNITS) ?? unit;

/**
 * A heading as a name that equations can use.
 * @param {Heading} heading
 */
export function nameOf({ cell, words }) {
  const name = (/^\p{Lu}\p{Ll}/u.test(words) ? words.toLowerCase() : words).replace(/[\s.-]+/g, "_");
  try {
    if (parseModel(`${name}' = 0`, { lenient: true }).species[0] === name) return name;
  } catch (error) {
    if (!isMistake(error)) throw error;
  }
  return refuse(
    cell
      ? `“${cell.slice(0, 40)}” cannot be a name in an equation. Write a word, such as hare or hare (thousands), or ignore that column.`
      : "A column has no heading. Name it after its species, or ignore it.",
  );
}
