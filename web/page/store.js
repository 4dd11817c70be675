// Keep a reader's work in the browser. docs/site.md describes the format, which has a version.

const VERSION = 1;
const PREFIX = "kruger:";
const KINDS = ["answer", "prediction", "model", "log", "park"];
const FORMAT = "kruger-course-progress";
// What the browser would not take is kept here, until the page is closed.
const unsaved = new Map();

/** Storage may be blocked or full, and then even naming it throws. */
function attempt(action) {
  try {
    return action(localStorage);
  } catch {
    return undefined;
  }
}

const itemOf = (kind, id) => `${PREFIX}${kind}:${id}`;
const stored = (item) => attempt((storage) => JSON.parse(storage.getItem(item)));

function items() {
  const all = new Set([...(attempt(Object.keys) ?? []), ...unsaved.keys()]);
  return [...all].filter((item) => item.startsWith(PREFIX)).sort();
}

function get(kind, id) {
  const item = itemOf(kind, id);
  if (unsaved.has(item)) return JSON.parse(unsaved.get(item)).value;
  const entry = stored(item);
  return entry?.version === VERSION ? entry.value : undefined;
}

function set(kind, id, value) {
  const [item, text] = [itemOf(kind, id), JSON.stringify({ version: VERSION, value })];
  const fromLaterRelease = stored(item)?.version > VERSION;
  const saved = !fromLaterRelease && attempt((storage) => (storage.setItem(item, text), true));
  if (saved) unsaved.delete(item);
  else unsaved.set(item, text);
  return Boolean(saved);
}

function forget(item) {
  unsaved.delete(item);
  attempt((storage) => storage.removeItem(item));
}

function entries(kind) {
  const start = itemOf(kind, "");
  const ids = items().filter((item) => item.startsWith(start)).map((item) => item.slice(start.length));
  return ids.map((id) => [id, get(kind, id)]).filter(([, value]) => value !== undefined);
}

/** Whether something saved now would survive a reload. */
function works() {
  const saved = set("probe", "", "x".repeat(1000));
  forget(itemOf("probe", ""));
  return saved;
}

/** Everything, as the text of a file. */
function exported() {
  const all = KINDS.flatMap((kind) => entries(kind).map(([id, value]) => ({ kind, id, value })));
  return JSON.stringify({ format: FORMAT, version: VERSION, entries: all }, null, 1);
}

function read(text) {
  let file;
  try {
    file = JSON.parse(text);
  } catch {
    file = null;
  }
  if (file?.format === FORMAT && file.version > VERSION) {
    throw new RangeError("This file is from a newer edition of the course.");
  }
  const isEntry = (each) => KINDS.includes(each?.kind) && typeof each.id === "string" && "value" in each;
  const isOurs = file?.format === FORMAT && file.version === VERSION && Array.isArray(file.entries);
  if (!isOurs || !file.entries.every(isEntry)) {
    throw new RangeError("This is not a file that Export made, or it is damaged.");
  }
  return file.entries;
}

/** What to keep of two values. Work in this browser stays, unless the other got further. */
function merged(kind, mine, theirs) {
  if (mine === undefined) return theirs;
  if (Array.isArray(mine) && Array.isArray(theirs)) {
    const known = new Set(mine.map((each) => JSON.stringify(each)));
    return [...mine, ...theirs.filter((each) => !known.has(JSON.stringify(each)))];
  }
  if (kind === "answer" && theirs?.solved && !mine?.solved) return theirs;
  if (kind === "park" && theirs?.commitment && !mine?.commitment) return theirs;
  return kind === "prediction" && mine?.skipped ? theirs : mine;
}

/** Take in an exported file, and count its entries by their fate. Throws a RangeError if bad. */
function imported(text) {
  const counts = { added: 0, kept: 0, refused: 0 };
  for (const { kind, id, value } of read(text)) {
    const mine = get(kind, id);
    const result = merged(kind, mine, value);
    if (JSON.stringify(result) === JSON.stringify(mine)) counts.kept++;
    else counts[set(kind, id, result) ? "added" : "refused"]++;
  }
  return counts;
}

// Hosts differ in whether an address ends in .html, and in how they write the front page's.
const pageName = () => decodeURIComponent(location.pathname.split("/").pop()).replace(/\.html$/, "");

export const store = {
  get page() { return pageName() || "index"; },
  get,
  set,
  remove: (kind, id) => forget(itemOf(kind, id)),
  entries,
  works,
  exported,
  imported,
  clear: () => items().forEach(forget),
  NOT_SAVED: "This browser is not saving your work: its storage is blocked or full.",
};
