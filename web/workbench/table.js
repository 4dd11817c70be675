// Read a small table of counts that a reader has pasted. What could be read two ways is refused.
import { isMistake } from "../explorer/draft.js";
import { listed } from "../page/words.js";
import { SimulationError } from "../solver/messages.js";
import { parseModel } from "../text/reader.js";

const [LONGEST, MOST_ROWS, MOST_SERIES] = [50_000, 1000, 12];
const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const GAP = /^(|na|n\/a|nan|-|–|—|\?)$/i;
const GROUPED = /^[1-9]\d{0,2}(,\d{3})+$/; // 1,500 is either fifteen hundred, or one and a half
const TIME_UNITS = {
  years: "year yr yrs y", months: "month", weeks: "week wk", days: "day d", hours: "hour hr hrs h",
  minutes: "minute min mins", seconds: "second sec s", generations: "generation",
};
const COUNT_UNITS = { hundreds: "hundred", thousands: "thousand 1000s", millions: "million" };

/** @returns {never} */
function refuse(message) {
  throw new SimulationError(message);
}

/** The usual spelling of a unit, if it is one of these. */
const spelt = (word, units) =>
  Object.keys(units).find((plural) => [plural, ...units[plural].split(" ")].includes(word.toLowerCase()));

/** A line's cells. A separator inside quotes or brackets is part of its cell. */
function split(line, separator) {
  const cells = [""];
  let closer = "";
  for (const letter of separator === " " ? line.trim().replace(/\s+/g, " ").replace(/ \(/g, "(") : line) {
    if (letter === separator && (!closer || separator === "\t")) cells.push("");
    else cells[cells.length - 1] += letter;
    closer = closer ? (letter === closer ? "" : closer) : ({ '"': '"', "(": ")", "[": "]" }[letter] ?? "");
  }
  return cells.map((cell) => cell.trim().replace(/^"(.*)"$/, "$1").trim());
}

/** "Time (days)", "time in days" and "time_days" all give the words "Time" and the unit "days". */
function heading(cell) {
  const parts = /^(.*?)\s*[([](?:in )?([^()[\]]*)[)\]]$/.exec(cell) ?? /^(time|t)(?: in |[ _/]+)(\p{L}+)$/iu.exec(cell);
  const [words, unit] = parts ? [parts[1], parts[2].trim().replace(/\s+/g, " ")] : [cell, ""];
  const own = words.length > 1 && spelt(words, TIME_UNITS); // a lone S or H is a population
  return { cell, words, unit, own, isTime: Boolean(own) || /^(t|[Tt]ime|TIME)$/.test(words) };
}

function timeUnit({ cell, own, unit }) {
  const stated = unit && (spelt(unit, TIME_UNITS) ?? unit);
  if (own && stated && own !== stated) refuse(`The heading “${cell}” gives two units of time. Keep one, as in “time (${own})”.`);
  return own || stated;
}

/** A heading as a name that equations can use. */
function nameOf({ cell, words }) {
  const name = (/^\p{Lu}\p{Ll}/u.test(words) ? words.toLowerCase() : words).replace(/[\s.-]+/g, "_");
  try {
    if (parseModel(`${name}' = 0`, { lenient: true }).species[0] === name) return name;
  } catch (error) {
    if (!isMistake(error)) throw error;
  }
  return refuse(
    cell
      ? `“${cell}” cannot name a species. Head each column with a word, such as hare or hare (thousands).`
      : "A column has no heading. Name it after its species or, if it only numbers the rows, take it out.",
  );
}

/** Whether commas mark decimals: only if one of them must, and no number has a point. */
const hasDecimalCommas = (cells) =>
  cells.some((cell) => /^\d+,\d+$/.test(cell) && !GROUPED.test(cell)) && !cells.some((cell) => cell.includes("."));

function number(cell, where, decimalCommas) {
  const plain = (decimalCommas ? cell.replace(",", ".") : cell).replace("−", "-");
  if (NUMBER.test(plain) && Number.isFinite(Number(plain))) return Number(plain);
  const advice = /^[\d,. ]*\d[, ]\d[\d,. ]*$/.test(cell)
    ? "could be read in more than one way. Write 1500 for fifteen hundred, and 1.5 for one and a half."
    : "is not a number.";
  return refuse(`${where}: “${cell.slice(0, 40)}” ${advice}`);
}

function linesOf(text) {
  if (text.length > LONGEST) refuse(`The table is over ${LONGEST} characters long. Use kl.read_census in a notebook for one so large.`);
  const lines = text.split(/\r\n?|\n/).map((line, i) => ({ line, place: i + 1 }));
  const kept = lines.filter(({ line }) => /[^\s,;]/.test(line) && !line.trim().startsWith("#"));
  if (kept.length < 3) refuse("Paste a row of headings, and then at least two rows of counts.");
  if (kept.length > MOST_ROWS + 1) refuse(`The table has over ${MOST_ROWS} rows. Use kl.read_census in a notebook for one so large.`);
  return kept;
}

function headingsOf(cells) {
  const headings = cells.map(heading);
  const clocks = headings.filter(({ isTime }) => isTime);
  if (cells.every((cell) => NUMBER.test(cell))) refuse("The first row must hold headings, such as: year, hare, lynx.");
  if (!clocks.length) {
    refuse("No column holds the time. Head one with year, day, hour or the like, or with “time (days)”. Times must be numbers, not dates.");
  }
  if (clocks.length > 1) {
    refuse(`There is more than one column of times: ${listed(clocks.map(({ cell }) => cell))}. Combine them into one.`);
  }
  if (cells.length < 2) refuse("There is no column of counts. Separate the columns by tabs, commas, semicolons or spaces.");
  if (cells.length > MOST_SERIES + 1) refuse(`There are over ${MOST_SERIES} columns of counts. Keep those that you will model.`);
  return headings;
}

/** The census that the text holds, as scoring.js takes it, with its first and last time. */
export function readTable(text) {
  const [top, ...lines] = linesOf(text);
  const separator = ["\t", ";", ","].find((each) => split(top.line, each).length > 1) ?? " ";
  const headings = headingsOf(split(top.line, separator));
  const clock = headings.findIndex(({ isTime }) => isTime);
  const rows = lines.map(({ line, place }) => ({ place, cells: split(line, separator) }));
  const decimalCommas = separator !== "," && hasDecimalCommas(rows.flatMap(({ cells }) => cells));

  const seen = new Map();
  for (const row of rows) {
    if (row.cells.length !== headings.length) {
      const advice = row.cells.length < headings.length ? "Write NA in each gap." : "Is there a comma or a space inside a number?";
      refuse(`Line ${row.place} has ${row.cells.length} cells, but there are ${headings.length} headings. ${advice}`);
    }
    if (GAP.test(row.cells[clock])) refuse(`Line ${row.place} has no time.`);
    row.time = number(row.cells[clock], `Line ${row.place}, ${headings[clock].cell}`, decimalCommas);
    if (seen.has(row.time)) {
      refuse(`Lines ${seen.get(row.time)} and ${row.place} both have the time ${row.time}. Give one row for each time, and one column for each species.`);
    }
    seen.set(row.time, row.place);
  }
  rows.sort((a, b) => a.time - b.time);

  const columns = headings.flatMap((each, k) => {
    if (k === clock) return [];
    const [name, counted] = [nameOf(each), rows.filter(({ cells }) => !GAP.test(cells[k]))];
    const y = counted.map(({ cells, place }) => {
      const count = number(cells[k], `Line ${place}, ${each.cell}`, decimalCommas);
      return count >= 0 ? count : refuse(`Line ${place}, ${each.cell}: a count cannot be ${count}. If it marks a gap, write NA.`);
    });
    if (!y.length) refuse(`The column ${each.cell} has no counts. Take it out.`);
    return [{ name, x: counted.map(({ time }) => time), y, low: [] }];
  });
  const twice = columns.find(({ name }, k) => columns.findIndex((other) => other.name === name) < k);
  if (twice) refuse(`Two columns are named ${twice.name}. Give each its own name.`);

  const stated = headings.filter(({ isTime, unit }) => !isTime && unit);
  const counts = [...new Set(stated.map(({ unit }) => spelt(unit, COUNT_UNITS) ?? unit))];
  if (counts.length > 1) refuse(`The columns are in different units, ${listed(counts)}, so one score cannot pool them. Put them in one unit.`);
  const bare = headings.find(({ isTime, unit }) => !isTime && !unit);
  if (counts.length && bare) refuse(`Some columns have the unit ${counts[0]}, but ${bare.cell} has none. Give the unit to all of them, or to none.`);
  const time = timeUnit(headings[clock]);
  const times = [...new Set(columns.flatMap(({ x }) => x))].sort((a, b) => a - b);
  if (times.length < 2) refuse("The counts are all from one time. A model needs two or more.");
  return { columns, times, units: { ...(time && { time }), ...(counts.length && { population: counts[0] }) } };
}
