// The button "Present": a chapter one screen at a time. Nothing is copied or moved, so every
// figure stays live. All that is not on the screen is hidden, and the rest is enlarged to fit.
import { add, addButton } from "./elements.js";
import { screensOf } from "./screens.js";

// The narrowest that the page is laid out, in pixels before it is enlarged, and the step to the next try.
const NARROWEST = 720;
const WIDER = 1.04;
const BAR = 44; // pixels at the foot, for the buttons
const FIELDS = "textarea, select, input:not([type=radio], [type=checkbox])"; // these need the arrow keys
/** @type {Record<string, number>} */
const MOVES = { ArrowRight: 1, PageDown: 1, ArrowLeft: -1, PageUp: -1, Home: -Infinity, End: Infinity };

/**
 * Enlarge the screen as far as it fits. If it does not fit at all, it scrolls.
 * @param {HTMLElement} article
 */
function fit(article) {
  const { clientWidth, clientHeight } = document.documentElement;
  const wide = [...article.querySelectorAll(".kl-on :is(mjx-container[display], .text_html), .kl-on.pst-scrollable-table-container")];
  for (let width = NARROWEST; ; width *= WIDER) {
    const scale = Math.max(1, clientWidth / width);
    article.style.setProperty("--kl-scale", String(scale));
    const isWhole = wide.every((box) => box.scrollWidth <= box.clientWidth + 2);
    if (scale === 1 || (isWhole && article.offsetHeight * scale <= clientHeight - BAR)) return;
  }
}

/**
 * Leave only these parts on view. With none, the whole page is back.
 * @param {Element[]} parts
 */
function showOnly(parts) {
  for (const each of document.querySelectorAll(".kl-on, .kl-around")) each.classList.remove("kl-on", "kl-around");
  for (const part of parts) {
    part.classList.add("kl-on");
    if (part instanceof HTMLLIElement) part.value = [...(part.parentElement?.children ?? [])].indexOf(part) + 1;
    for (let up = part.parentElement; up && up !== document.documentElement; up = up.parentElement) {
      up.classList.add("kl-around");
    }
  }
}

/**
 * @param {HTMLElement} article
 * @param {HTMLElement} opener The button to which the focus returns.
 */
function present(article, opener) {
  const screens = screensOf(article);
  if (!screens.length) return;
  const listening = new AbortController();
  const { signal } = listening;
  const bar = add(document.body, "nav", { class: "kl-lectern kl-buttons", "aria-label": "Screens" });
  const counter = add(bar, "span", { "aria-live": "polite" });
  const watcher = new ResizeObserver(() => requestAnimationFrame(() => signal.aborted || fit(article)));
  let place = 0;

  /** @param {number} move */
  function go(move) {
    place = Math.max(0, Math.min(screens.length - 1, place + move));
    showOnly(screens[place]);
    counter.textContent = `${place + 1} of ${screens.length}`;
    fit(article);
    scrollTo({ top: 0, behavior: "instant" });
  }

  /** @param {boolean} isOn */
  function setPresenting(isOn) {
    document.documentElement.classList.toggle("kl-presenting", isOn);
    // A class must not see the guess that its instructor made when preparing.
    for (const result of article.querySelectorAll(".kl-result")) result.dispatchEvent(new Event(isOn ? "kl-ask" : "kl-recall"));
  }

  function leave() {
    listening.abort();
    watcher.disconnect();
    bar.remove();
    showOnly([]);
    setPresenting(false);
    opener.focus({ preventScroll: true });
    screens[place][0].scrollIntoView({ behavior: "instant", block: "center" });
  }

  /** @param {KeyboardEvent} event */
  function onKey(event) {
    const isInField = event.target instanceof Element && event.target.matches(FIELDS);
    if (event.defaultPrevented || event.altKey || event.ctrlKey || event.metaKey) return;
    if (event.key === "Escape") return leave();
    // A presenter's remote control sends the Page keys.
    if (!Object.hasOwn(MOVES, event.key) || (isInField && !event.key.startsWith("Page"))) return;
    event.preventDefault();
    event.stopPropagation(); // the theme would turn to the next chapter
    go(MOVES[event.key]);
  }

  /** After a slider or a figure has been used by hand, the arrow keys turn the screens again. */
  function onPointerUp() {
    const focused = /** @type {HTMLElement | null} */ (document.activeElement);
    if (focused?.matches("[type=range], [tabindex]")) focused.blur();
  }

  addButton(bar, "Back", () => go(-1));
  const next = addButton(bar, "Next", () => go(1));
  addButton(bar, "Stop presenting", leave);
  document.documentElement.addEventListener("keydown", onKey, { signal });
  addEventListener("pointerup", onPointerUp, { signal });
  addEventListener("resize", () => fit(article), { signal });
  setPresenting(true);
  go(0);
  watcher.observe(article);
  next.focus({ preventScroll: true });
}

/** Add the button to a chapter's row of links. */
export function mountPresenting() {
  const row = document.querySelector(".kl-launch");
  const article = row?.closest("article");
  if (!row || !article) return;
  const button = addButton(row, "Present", () => present(article, button));
  row.prepend(button);
}
