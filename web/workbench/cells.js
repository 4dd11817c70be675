// Cut a reader's text into a row of headings and rows of cells, and turn a file into such text.
import { headingOf, namesTime } from "./headings.js";
import { isNumeric, looksLikeAYear, refuse } from "./values.js";

/** @typedef {{ line: number, cells: string[] }} Row */
/** @typedef {{ headings: import("./headings.js").Heading[], rows: Row[], separator: string, notes: string[] }} Grid */

const LONGEST = 50_000; // characters
const MOST_ROWS = 1000;
const MOST_COLUMNS = 100;
const MOST_LINES_IN_CELL = 5;
const SAMPLE = 30; // lines from which the separator is told
const TOO_LARGE = "Use kl.read_census in a notebook for one so large.";
// A spreadsheet's #N/A or #REF! at the start of a row does not make it a comment.
const COMMENT = /^\s*(?:#+(?!N\/A|[A-Z/0]+[!?])|%|\/\/)\s?/;
const SUMMARY = /^((grand |sub)?totals?:?|sum|mean|average|median|min|max|sd)$/i;
const CLOSERS = new Map([['"', '"'], ["(", ")"], ["[", "]"]]);

/**
 * The text of a file, in the encoding that it declares or that fits it.
 * @param {Blob} file
 */
export async function textOf(file) {
  if (file.size > 4 * LONGEST) refuse(`The file is too long for this page. ${TOO_LARGE}`);
  const bytes = new Uint8Array(await file.arrayBuffer());
  const isWide = bytes.filter((byte) => !byte).length > bytes.length / 4;
  const isBigEndian = bytes[0] === 0xfe || (isWide && bytes[0] === 0);
  const encoding = isBigEndian ? "utf-16be" : isWide || bytes[0] === 0xff ? "utf-16le" : "utf-8";
  let text = new TextDecoder(encoding).decode(bytes);
  // Digits are the same in every code page, so a wrong guess can only garble names.
  if (encoding === "utf-8" && text.includes("\ufffd")) text = new TextDecoder("windows-1252").decode(bytes);
  if (text.startsWith("%PDF") || [...text].some((letter) => letter < "\t")) {
    refuse("This page opens tables of text only. Save a workbook as CSV (UTF-8), or copy its cells and paste them into the box.");
  }
  return text;
}

/**
 * Text with plain spaces and characters.
 * @param {string} cell
 */
const tidy = (cell) =>
  cell.normalize("NFC").replace(/[\ufeff\u200b\u200e\u200f]/g, "").replaceAll("\x1a", "").replaceAll("−", "-")
    .replace(/[！-～]/g, (letter) => letter.normalize("NFKC")).replace(/\s+/g, " ").trim();

/**
 * A text's lines. A quoted cell of several lines is joined, and leaves blank lines behind.
 * @param {string} text
 */
function linesIn(text) {
  const lines = text.replace(/^\ufeff?"?sep=."?/i, "").split(/\r\r\n|\r\n?|\n/);
  const isOpen = (/** @type {string} */ line) => line.split('"').length % 2 === 0;
  lines.forEach((line, i) => {
    if (!isOpen(line) || COMMENT.test(line) || !/(^|[\t,;|])"/.test(line)) return;
    const rest = lines.slice(i + 1, i + 1 + MOST_LINES_IN_CELL);
    rest.length = rest.findIndex(isOpen) + 1;
    // A quotation mark that was left open must not take in the rows below it.
    if (rest.some((each) => /^[^"]*\d[\t,;|]\d/.test(each))) return;
    lines.splice(i, rest.length + 1, [line, ...rest].join(" "), ...rest.map(() => ""));
  });
  return lines;
}

/**
 * A line's cells. A separator inside quotes or brackets is part of its cell.
 * @param {string} line
 * @param {string} separator
 */
function split(line, separator) {
  const cells = [""];
  let closer = "";
  for (const letter of separator === " " ? line.trim().replace(/[ \t]+/g, " ").replace(/ \(/g, "(") : line) {
    if (letter === separator && (!closer || separator === "\t")) cells.push("");
    else cells[cells.length - 1] += letter;
    if (!closer) closer = CLOSERS.get(letter) ?? "";
    else if (letter === closer) closer = "";
  }
  return cells.map((cell) => tidy(tidy(cell).replace(/^"(.*)"$/, "$1")));
}

/**
 * The separator that turns most of the digits into whole numbers and dates.
 * @param {string[]} lines
 */
function separatorOf(lines) {
  const sample = lines.filter((line) => /\d/.test(line)).slice(-SAMPLE);
  const [spaces, ...shares] = [..." \t;|,"].map((separator) => {
    const rows = sample.map((line) => split(line, separator));
    const numeric = rows.filter((cells) => cells.length > 1).flat().filter(isNumeric);
    return numeric.length / Math.max(1, rows.flat().filter((cell) => /\d/.test(cell)).length);
  });
  const share = Math.max(...shares);
  const best = "\t;|,"[shares.indexOf(share)];
  // Spaces also occur inside cells, so they are the last resort.
  const hasTabs = best === "\t" && share > 0.3;
  return !share || (!hasTabs && share <= 0.5 && spaces > 0.5) ? " " : best;
}

/**
 * The row of words nearest above the numbers that names a time or, failing that, any such row.
 * @param {(Row & { isComment: boolean })[]} rows
 */
function headerOf(rows) {
  const filled = (/** @type {Row} */ { cells }) => cells.filter(Boolean).length;
  /** @type {typeof rows} */
  let above = [];
  let fallback;
  for (const row of rows.filter(({ cells }) => cells.length > 1)) {
    if (!row.cells.some(isNumeric)) above.push(row);
    else if (!row.isComment) {
      const rank = (/** @type {typeof row} */ each) => 2 * Number(filled(each) >= filled(row)) + Number(!each.isComment);
      above.sort((a, b) => rank(a) - rank(b));
      const named = above.findLast(({ cells }) => cells.some((cell) => namesTime(headingOf(cell)) && !/^[([]/.test(cell)));
      if (named) return named;
      fallback ??= above.at(-1);
      above = [];
    }
  }
  const isAcross = rows.slice(0, 5).some(({ cells }) => cells.length > 2 && cells.slice(-2).every((cell) => looksLikeAYear(Number(cell.replace(/^X/, "")))));
  if (isAcross && !fallback?.cells.slice(1).every(Boolean)) refuse("The years seem to go across the page. Transpose the table, so that each time has a row, or use kl.read_census in a notebook.");
  return fallback ?? refuse("The first row must hold headings, such as: year, hare, lynx. Below it go at least two rows of counts.");
}

/**
 * Refuse a row with too few or too many cells: its counts may be under the wrong headings.
 * @param {Row[]} rows
 * @param {string[]} headings
 * @param {string} separator
 */
function requireAligned(rows, headings, separator) {
  const named = headings.findLastIndex(Boolean) + 1;
  const width = Math.max(headings.length, Math.min(...rows.map(({ cells }) => cells.length)));
  for (const { line, cells } of rows) {
    // An unquoted 1,234 pushes the cells along, which an empty last cell would hide.
    const isLong = cells.slice(headings.length).some(Boolean) || (separator === "," && cells.length > width);
    if (!isLong && cells.length >= named) continue;
    const advice = isLong ? "Is there a comma or a space inside a number?" : "Write NA in each gap, or # before a line to leave it out.";
    refuse(`Line ${line} has ${cells.length} cell${cells.length > 1 ? "s" : ""}, but there are ${named} headings. ${advice}`);
  }
}

/**
 * The table in a text, without its titles, comments, totals and footnotes.
 * @param {string} text
 * @param {boolean} isOld Whether it is from an early link or log, in which any # began a comment.
 * @returns {Grid}
 */
export function gridOf(text, isOld) {
  if (text.length > LONGEST) refuse(`The table is over ${LONGEST} characters long. ${TOO_LARGE}`);
  const lines = linesIn(text);
  const marks = lines.map((line) => (isOld ? /^\s*#/ : COMMENT).exec(line)?.[0] ?? "");
  const separator = separatorOf(lines.filter((_, i) => !marks[i]));
  const all = lines
    .map((line, i) => ({ line: i + 1, cells: split(line.slice(marks[i].length), separator), isComment: Boolean(marks[i]) }))
    .filter(({ cells }) => cells.some((cell) => /[^,;]/.test(cell)));
  const header = headerOf(all);
  let headings = header.cells;
  let rows = all.filter(({ line, isComment }) => line > header.line && !isComment);
  if (rows[0].cells.every((cell) => /^(|-|[([].*[)\]])$/.test(cell))) {
    const units = rows[0].cells;
    headings = headings.map((cell, i) => (units[i]?.length > 1 ? `${cell} ${units[i]}` : cell));
    rows = rows.slice(1);
  }
  const last = rows.findLast(({ cells }) => cells.some(isNumeric) || /^\d{3}/.test(cells[0]))?.line ?? 0;
  rows = rows.filter(({ line, cells }) => line <= last && !SUMMARY.test(cells.find(Boolean) ?? "") && String(cells) !== String(header.cells));
  if (rows.length < 2) refuse("Paste a row of headings, and then at least two rows of counts.");
  if (rows.length > MOST_ROWS) refuse(`The table has over ${MOST_ROWS} rows. ${TOO_LARGE}`);
  if (headings.length > MOST_COLUMNS) refuse(`The table has over ${MOST_COLUMNS} columns. ${TOO_LARGE}`);
  // R's write.table starts each row with its number, and puts nothing above those numbers.
  const isFromR = rows.every(({ line, cells }, i) => cells.length === headings.length + 1 && lines[line - 1].startsWith(`"${i + 1}"`));
  if (isFromR) headings = ["", ...headings];
  requireAligned(rows, headings, separator);
  const skipped = all.filter((row) => row.line > header.line && !rows.includes(row) && row.cells.some(isNumeric));
  return {
    headings: headings.map(headingOf),
    rows: rows.map(({ line, cells }) => ({ line, cells: headings.map((_, i) => cells[i] ?? "") })),
    separator,
    notes: skipped.length ? [`Left out as totals or comments: line ${skipped.map(({ line }) => line).join(", ")}.`] : [],
  };
}
