// Make elements. Text goes into the page as text, never as markup.

/** @typedef {Record<string, string | number | boolean>} Attributes */

/**
 * @template {Element} E
 * @param {E} element
 * @param {Element} parent
 * @param {Attributes} attributes
 * @param {string} text
 */
function fill(element, parent, attributes, text) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  if (text) element.textContent = text;
  return parent.appendChild(element);
}

/**
 * Add an HTML element to a parent.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Element} parent
 * @param {Tag} tag
 * @param {Attributes} attributes
 */
export const add = (parent, tag, attributes = {}, text = "") =>
  fill(document.createElement(tag), parent, attributes, text);

/**
 * Add an SVG element to a parent.
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Element} parent
 * @param {Tag} tag
 * @param {Attributes} attributes
 */
export const svg = (parent, tag, attributes = {}, text = "") =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), parent, attributes, text);

/**
 * @param {Element} parent
 * @param {string} name
 * @param {() => unknown} pressed
 * @param {Attributes} attributes
 */
export function addButton(parent, name, pressed, attributes = {}) {
  const button = add(parent, "button", { type: "button", ...attributes }, name);
  button.addEventListener("click", pressed);
  return button;
}
