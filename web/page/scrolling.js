// Nothing is cut off in silence. An equation that nearly fits is made smaller. Whatever is still
// too wide scrolls sideways, says so, fades where it goes on, and can be reached by keyboard.

const SMALLEST_EQUATION = 0.75; // of its usual size; subscripts are hard to read below this
// Shares of a plot's own width. At the first its labels are 8 pixels high; at the second, 10.
const [SMALLEST_PLOT, SCROLLING_PLOT] = [0.5, 0.62];
const SLACK = 2; // pixels of rounding that are not worth scrolling for
const cues = new WeakMap();

function create(tag, className) {
  return Object.assign(document.createElement(tag), { className });
}

/** Give a plot a box of its own, in which it does not shrink beyond reading. */
function frame(image) {
  const box = create("div", "kl-plot");
  image.replaceWith(box);
  box.append(image);
  image.addEventListener("load", () => update(box));
}

function enlarge(box) {
  const image = box.querySelector("img");
  const fits = box.clientWidth >= SMALLEST_PLOT * image.naturalWidth;
  image.style.minWidth = fits ? "0" : `${Math.round(SCROLLING_PLOT * image.naturalWidth)}px`;
}

function shrink(equation) {
  const formula = equation.querySelector("mjx-math, svg");
  if (!formula) return;
  formula.style.fontSize = "";
  const share = (equation.clientWidth - SLACK) / formula.getBoundingClientRect().width;
  if (share < 1) formula.style.fontSize = `${100 * Math.max(share, SMALLEST_EQUATION)}%`;
}

function fade(box) {
  box.classList.toggle("kl-more-left", box.scrollLeft > SLACK);
  box.classList.toggle("kl-more-right", box.scrollLeft + box.clientWidth < box.scrollWidth - SLACK);
}

function update(box) {
  if (!box.clientWidth || box.closest(".kl-presenting")) return; // folded away, or enlarged to fit
  if (box.matches("mjx-container")) shrink(box);
  if (box.matches(".kl-plot")) enlarge(box);
  // A formula in a line of text is measured by what shows, without the copy for screen readers.
  const inline = box.matches("span") && box.querySelector("mjx-math, svg");
  const width = inline ? inline.getBoundingClientRect().width : box.scrollWidth;
  const isWide = width > box.clientWidth + SLACK;
  box.classList.toggle("kl-wide", isWide);
  if (isWide) box.tabIndex = 0;
  fade(box);
  // Code has too many long lines for each block to have words as well as the fade.
  if (isWide && !cues.has(box) && !box.closest(".cell_input")) {
    const cue = create("span", "kl-cue");
    cue.setAttribute("aria-hidden", "true");
    (box.closest("div.math, .highlight") ?? box).before(cue);
    cues.set(box, cue);
  }
  if (cues.has(box)) cues.get(box).hidden = !isWide;
}

// Changing a box from inside the observer's own call would be reported as an endless loop.
const watcher = new ResizeObserver((entries) =>
  requestAnimationFrame(() => entries.forEach(({ target }) => update(target))),
);

function watch(article, selector) {
  for (const box of article.querySelectorAll(selector)) {
    watcher.observe(box);
    box.addEventListener("scroll", () => fade(box), { passive: true });
  }
}

/** Watch whatever may be too wide in a page of the book. */
export function fitWideThings() {
  const article = document.querySelector("article.bd-article");
  if (!article) return;
  article.querySelectorAll(".cell_output img:not(.kl-explorer img)").forEach(frame);
  for (const image of article.querySelectorAll(".kl-figure > img")) {
    image.parentElement.classList.add("kl-plot");
    image.addEventListener("load", () => update(image.parentElement));
  }
  watch(article, "pre, .kl-plot, .pst-scrollable-table-container, .output.text_html");
  window.addEventListener("load", async () => {
    await window.MathJax?.startup?.promise;
    await document.fonts.ready;
    watch(article, "div.math mjx-container, span.math");
  });
}
