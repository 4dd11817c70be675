// Hand the reader a file.
const KEPT_FOR = 60_000; // milliseconds, in which the browser surely has begun to save it

/**
 * @param {string} name
 * @param {Blob} content
 */
export function saveFile(name, content) {
  const address = URL.createObjectURL(content);
  Object.assign(document.createElement("a"), { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), KEPT_FOR);
}

/** @typedef {string | number | null | undefined} Cell */

/** @param {Cell} cell */
function csvCell(cell) {
  if (typeof cell !== "string") return Number.isFinite(cell) ? String(Number(cell?.toPrecision(10))) : "";
  // A spreadsheet would run text that looks like a formula. An apostrophe keeps it text.
  const text = /^(\s*[=+\-@＝＋－＠]|[\t\r\n])/.test(cell) ? `'${cell}` : cell;
  return `"${text.replaceAll('"', '""')}"`;
}

/**
 * Save rows as CSV. The byte-order mark tells Excel that it is UTF-8.
 * @param {string} name
 * @param {Cell[][]} rows
 */
export function saveCsv(name, rows) {
  const lines = rows.map((row) => `${row.map(csvCell).join(",")}\r\n`);
  saveFile(name, new Blob(["\ufeff", ...lines], { type: "text/csv" }));
}
