// From the workbench's choices to its figure. The choices make a `setup`, which is stored and linked
// with the model's text. docs/workbench.md has its format.
import { peak } from "../page/numbers.js";
import { short } from "../page/words.js";
import { readTable } from "./table.js";
import { refuse } from "./values.js";

/** @typedef {import("./table.js").Table} Table */
/** @typedef {import("./roles.js").Reading} Reading */
/** @typedef {{ start?: string, data?: string, table?: string, reading?: Reading, unit?: string, between?: number[], until?: number }} Setup */
/** @typedef {{ group: string, name: string, about: string, text: string, data?: string }} Start */
/** @typedef {{ name: string, credit: string, text: string, units: Table["units"] }} DataSet */
/** @typedef {{ census: any, origin: number, between: number[] | null, years: number, workbench: { starts: Start[], tables: Record<string, DataSet> } }} Page */

export const FOR_TABLE = "first guess for your table";

/**
 * What there is to compare with, in words, by the value of `setup.data`.
 * @param {Page} page
 * @returns {Map<string, string>}
 */
export const dataNames = ({ workbench }) =>
  new Map([
    ["census", "the Kruger census"],
    ...Object.entries(workbench.tables).map(([key, { name }]) => /** @type {const} */ ([key, name])),
    ["table", "your own table"],
    ["none", "no data"],
  ]);

/**
 * The text that a setup compares with, and how it is read, if it is a table.
 * @param {Page} page
 * @param {Setup} setup
 * @returns {Partial<DataSet> & { text: string, reading: Reading } | null}
 */
export function sourceOf({ workbench }, { data = "census", table, reading }) {
  // The first edition stored no choices, and took every column for a count.
  if (data === "table") return { text: String(table), reading: reading ?? { isOld: true } };
  if (!Object.hasOwn(workbench.tables, data)) return null;
  return { ...workbench.tables[data], reading: reading ?? {} };
}

/**
 * The mean of a series at each of its times.
 * @param {import("./table.js").Series} series
 */
function means({ x, y }) {
  return [...new Set(x)].map((time) => {
    const values = y.slice(x.indexOf(time), x.lastIndexOf(time) + 1);
    return { time, value: Number((values.reduce((sum, value) => sum + value) / values.length).toPrecision(12)) };
  });
}

/**
 * Logistic growth for each count, with numbers of about the right size.
 * @param {Table} table
 */
function firstGuess({ columns, drivers, times, units }) {
  /** @type {(symbol: string) => string} */
  const unused = (symbol) => ([...columns, ...drivers].some(({ name }) => name === symbol) ? unused(`${symbol}0`) : symbol);
  const lines = columns.map((column) => {
    const { name, y } = column;
    const [r, K] = ["r", "K"].map((letter) => unused(columns.length > 1 ? `${letter}_${name}` : letter));
    const start = means(column)[0].value || (y.find(Boolean) ?? 1) / 4; // nothing grows from zero
    return [
      `${name}' = ${r}*${name}*(1 - ${name}/${K})`,
      `${r} = ${short(8 / (times[times.length - 1] - times[0]), 1)}  # growth rate\n${K} = ${short(peak(y) || 1, 2)}  # carrying capacity`,
      `${name}(0) = ${start}`,
    ];
  });
  const parts = [0, 1, 2].map((k) => lines.map((each) => each[k]).join("\n"));
  return `${parts.join("\n\n")}\n${units.time ? `time: ${units.time}\n` : ""}population: ${units.population ?? "as counted"}\n`;
}

/**
 * What a table offers a model's text: every column as a driver and, if `hasUnits`, its units.
 * @param {Table} table
 * @param {boolean} hasUnits
 * @returns {import("../explorer/given.js").Given[]}
 */
function givenBy({ columns, drivers, times, units, clock }, hasUnits) {
  const lines = [...drivers, ...columns].map((series) => {
    const entries = means(series).map(({ time, value }) => `${Number((time - times[0]).toPrecision(12))}: ${value}`);
    return { name: series.name, line: `${series.name} = driver(${entries.join(", ")})` };
  });
  const words = { time: clock?.unit ?? units.time, population: units.population ?? "as counted" };
  const settings = Object.entries(words).map(([name, word]) => ({ name, line: `${name}: ${word}`, isSetting: true }));
  return hasUnits ? [...lines, ...settings.slice(words.time ? 0 : 1)] : lines;
}

/**
 * The census, the time of t = 0, and the usual period to score and to run for.
 * @param {Page} page
 * @param {Setup} setup
 * @returns {Omit<Page, "workbench">}
 */
export function dataFor(page, setup) {
  if (setup.data === "none") return { census: null, origin: 0, between: null, years: page.years };
  const source = sourceOf(page, setup);
  if (!source) return page;
  const table = readTable(source.text, source.reading, setup.unit);
  const { times } = table;
  const census = { ...table, units: { ...table.units, ...source.units } };
  return { census, origin: times[0], between: null, years: times[times.length - 1] - times[0] };
}

/**
 * The figure's spec for a setup, which may have come from a link or a file.
 * @param {Page} page
 * @param {Setup} setup
 */
export function specFor(page, setup) {
  const { census, origin, between: usual, years: length } = dataFor(page, setup);
  const { starts } = page.workbench;
  const between = census && (setup.between ?? usual);
  const years = setup.until === undefined ? length : setup.until - origin;
  if (between && !(Array.isArray(between) && between.length === 2 && between.every(Number.isFinite) && between[0] <= between[1])) {
    refuse("The period to score needs two numbers, the earlier one first.");
  }
  if (between && between[0] < origin) refuse(`The run starts at ${short(origin)}, so nothing earlier can be scored.`);
  if (!(Number.isFinite(years) && origin + years / 1000 > origin)) {
    refuse(`The run starts at ${short(origin)}, so it must end after that.`);
  }
  const start = starts.find(({ name }) => name === setup.start) ?? starts[0];
  const isTable = Boolean(sourceOf(page, setup));
  const isForTable = setup.start === FOR_TABLE && isTable;
  // The papers' models are in years and thousands, whatever they are compared with.
  const takesUnits = isForTable || start === starts[0] || Boolean(start.data);
  const names = dataNames(page);
  return {
    ...page, census, origin, between, years,
    start: isForTable ? FOR_TABLE : start.name,
    text: isForTable ? firstGuess(census) : start.text,
    given: isTable ? givenBy(census, takesUnits) : [],
    dataName: names.get(setup.data ?? "") ?? names.get("census"),
    controls: undefined, python: undefined,
    description: "The run of the model that you started from.",
    referenceName: "starting model",
  };
}
