// The workbench's labelled controls.
import { add } from "../page/elements.js";

/**
 * The label stands beside its control, so that a list's options are not in its name.
 * @template {"input" | "select" | "textarea"} Tag
 * @param {Element} parent
 * @param {string} name
 * @param {string} label
 * @param {Tag} tag
 * @param {import("../page/elements.js").Attributes} attributes
 */
export function addField(parent, name, label, tag, attributes = {}) {
  const field = add(parent, "div", { class: `kl-field${tag === "input" ? "" : " kl-wide"}` });
  add(field, "label", { for: `kl-bench-${name}` }, label);
  return add(field, tag, { id: `kl-bench-${name}`, ...attributes });
}

/**
 * A list to choose from. Each option is a value and its words.
 * @param {Element} parent
 * @param {string} name
 * @param {string} label
 * @param {Iterable<string[]>} options
 */
export function addChoice(parent, name, label, options) {
  const select = addField(parent, name, label, "select");
  for (const [value, words] of options) add(select, "option", { value }, words);
  return select;
}
