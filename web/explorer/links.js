// A model in a link. It travels after the #, so that no server sees it. docs/workbench.md has the format.

const VERSION = 1;
const LINK = /^#model-(\d+)-(.*)$/;
const LONGEST = 400_000; // characters: room for the longest text and the largest table

/** This page's address, holding a model's `text`, its `figure` and the workbench's `setup`. */
export function writeLink(content) {
  const bytes = new TextEncoder().encode(JSON.stringify(content));
  const code = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  const safe = code.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  return `${location.href.split("#")[0]}#model-${VERSION}-${safe}`;
}

/** What this page's address holds: null, a model, or a `problem` in words. */
export function readLink() {
  const [, version, code] = LINK.exec(location.hash) ?? [];
  if (!version || document.getElementById(location.hash.slice(1))) return null;
  if (Number(version) !== VERSION) return { problem: "This link was made by another edition of the course, and cannot be opened here." };
  try {
    const letters = atob(code.slice(0, LONGEST).replaceAll("-", "+").replaceAll("_", "/"));
    const bytes = Uint8Array.from(letters, (letter) => letter.charCodeAt(0));
    const { figure, text, good, setup } = JSON.parse(new TextDecoder("utf-8", { fatal: true }).decode(bytes));
    if (typeof text === "string") return { figure, text, good, setup };
  } catch {
    // Each way of failing means the same to the reader.
  }
  return { problem: "The model in this link cannot be read. Was the whole link copied?" };
}

/** Take the model out of the address, so that a reload shows what the reader did next. */
export const dropLink = () => history.replaceState(history.state, "", location.href.split("#")[0]);

/** A short name for a text, which stays the same from one build of the book to the next (FNV-1a). */
export function fingerprint(text) {
  let hash = 0x811c9dc5;
  for (const letter of text) hash = Math.imul(hash ^ letter.codePointAt(0), 0x01000193);
  return (hash >>> 0).toString(36);
}
