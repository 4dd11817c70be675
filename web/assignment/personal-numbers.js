// One student's numbers, just as kruger_lib/marking.py draws them.

/** @typedef {{ seed: string, ranges: Record<string, { low: number, step: number, choices: number }> }} Draw */

/**
 * An ID without the spaces around it, nor the control characters that a paste may bring.
 * @param {string} typed
 */
export const tidyId = (typed) => typed.replace(/\p{Cc}/gu, "").normalize("NFKC").trim();

/**
 * Python's casefold. Going by way of the capital turns ß into ss, and ς into σ.
 * @param {string} letter
 */
function casefold(letter) {
  if (/\p{Script=Cherokee}/u.test(letter)) return letter.toUpperCase();
  return letter === "ı" ? letter : letter.toLowerCase().toUpperCase().toLowerCase();
}

/**
 * The form in which two IDs are compared.
 * @param {string} typed
 */
export const normaliseId = (typed) => Array.from(tidyId(typed), casefold).join("");

/**
 * A text's SHA-256, in hexadecimal.
 * @param {string} text
 */
export async function sha256(text) {
  const digest = await crypto.subtle.digest("SHA-256", new TextEncoder().encode(text));
  return Array.from(new Uint8Array(digest), (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/**
 * @param {string} id as `normaliseId` gives it
 * @param {Draw} draw
 */
export async function drawNumbers(id, { seed, ranges }) {
  /** @type {Map<string, number>} */
  const numbers = new Map();
  for (const [name, { low, step, choices }] of Object.entries(ranges)) {
    const choice = BigInt(`0x${await sha256(`${seed}/${name}/${id}`)}`) % BigInt(choices);
    numbers.set(name, Number((low + step * Number(choice)).toFixed(10)));
  }
  return numbers;
}
