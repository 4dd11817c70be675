// A figure's charts and key as one picture that needs no page: dark ink on white, whatever the theme.
import { svg } from "../page/elements.js";

const STYLES = [
  "fill", "fill-opacity", "stroke", "stroke-width", "stroke-opacity", "stroke-dasharray", "stroke-linejoin",
  "stroke-linecap", "opacity", "font-size", "text-anchor", "display",
];
const [INK, PAPER] = ["#222222", "#ffffff"];
const MARGIN = 8; // pixels around the picture
const SHARPNESS = 3; // a PNG has so many dots for each pixel of the page

/**
 * A copy of a drawing, in which each element carries the styles that the page gave it.
 * @param {SVGSVGElement} drawing
 * @param {Map<string, string>} colours the page's ink and background, and what replaces each
 */
function standalone(drawing, colours) {
  const copy = /** @type {SVGSVGElement} */ (drawing.cloneNode(true));
  const originals = drawing.querySelectorAll("*");
  copy.querySelectorAll("*").forEach((element, k) => {
    const style = getComputedStyle(originals[k]);
    for (const name of STYLES) {
      const value = style.getPropertyValue(name);
      element.setAttribute(name, colours.get(value) ?? value);
    }
  });
  return copy;
}

/**
 * The picture as SVG, laid out as the figure is on the page.
 * @param {HTMLElement} figure
 * @param {string} description
 */
export function pictureOf(figure, description) {
  const box = figure.getBoundingClientRect();
  const width = Math.ceil(box.width + 2 * MARGIN);
  const height = Math.ceil(box.height + 2 * MARGIN);
  const root = svg(document.createElement("div"), "svg", { width, height, viewBox: `0 0 ${width} ${height}`, "font-family": "sans-serif" });
  svg(root, "title", {}, description);
  svg(root, "rect", { width, height, fill: PAPER });
  const colours = new Map([[getComputedStyle(figure).color, INK], ["currentcolor", INK], [getComputedStyle(document.body).backgroundColor, PAPER]]);
  const placeOf = (/** @type {DOMRect} */ { left, top }) => ({ x: left - box.left + MARGIN, y: top - box.top + MARGIN });
  for (const drawing of figure.querySelectorAll("svg")) {
    const own = drawing.getBoundingClientRect();
    if (!own.width) continue; // a phone has no room for it
    const { x, y } = placeOf(own);
    svg(root, "svg", { x, y, width: own.width, height: own.height }).append(...standalone(drawing, colours).childNodes);
    if (!drawing.closest(".kl-legend")) continue;
    svg(root, "text", { x: x + own.width + 4, y: y + own.height - 3, "font-size": 12, fill: INK }, drawing.parentElement?.textContent ?? "");
  }
  for (const caption of figure.querySelectorAll(".kl-caption")) {
    const own = caption.getBoundingClientRect();
    const { x, y } = placeOf(own);
    if (own.width) svg(root, "text", { x: x + own.width, y: y + 12, "font-size": 11, "text-anchor": "end", fill: INK }, caption.textContent ?? "");
  }
  return { width, height, content: new Blob([new XMLSerializer().serializeToString(root)], { type: "image/svg+xml" }) };
}

/**
 * @param {ReturnType<typeof pictureOf>} picture
 * @returns {Promise<Blob | null>}
 */
export async function asPng({ width, height, content }) {
  const image = new Image();
  image.src = `data:image/svg+xml;charset=utf-8,${encodeURIComponent(await content.text())}`;
  await image.decode();
  const canvas = Object.assign(document.createElement("canvas"), { width: SHARPNESS * width, height: SHARPNESS * height });
  canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
  return new Promise((done) => canvas.toBlob(done, "image/png"));
}
