// For nbgrader's Formgrader. Left alone, it saves a mark of 25, or 1,5 read as 15, as the maximum,
// and loses a comment if the tab is closed with the cursor in it.

let accepted = ""; // what the box that has the focus last held
let isUnsaved = false; // a comment has been typed, and Formgrader has yet to hear of it

/**
 * Listen before Formgrader's own handlers do.
 * @param {string} type
 * @param {string} selector
 * @param {(box: HTMLInputElement, event: Event) => void} handle
 */
function intercept(type, selector, handle) {
  const listener = (/** @type {Event} */ event) => {
    const box = /** @type {HTMLInputElement} */ (event.target);
    if (box.matches?.(selector)) handle(box, event);
  };
  document.addEventListener(type, listener, { capture: true });
}

for (const box of document.querySelectorAll("input.score")) box.setAttribute("type", "text"); // a number's box drops commas

intercept("focus", ".score", (box) => (accepted = box.value));
intercept("change", ".score", (box, event) => {
  const label = /** @type {HTMLElement} */ (box.parentElement);
  const most = parseFloat(label.innerText.replace("/", ""));
  const typed = box.value.trim();
  const mark = typed.replace(/^(\d+),(\d\d?)$/, "$1.$2");
  label.querySelector("[role=alert]")?.remove();
  if (mark === "" || (/^\d*\.?\d+$/.test(mark) && Number(mark) <= most)) {
    box.value = accepted = mark;
    return;
  }
  event.stopPropagation();
  box.value = accepted;
  const refusal = label.appendChild(document.createElement("strong"));
  refusal.setAttribute("role", "alert");
  refusal.textContent = ` “${typed}” was not saved: give 0 to ${most}.`;
});

intercept("input", ".comment", () => (isUnsaved = true));
intercept("change", ".comment", () => (isUnsaved = false));
addEventListener("beforeunload", (event) => {
  if (!isUnsaved) return;
  /** @type {HTMLElement} */ (document.activeElement).dispatchEvent(new Event("change", { bubbles: true }));
  event.preventDefault(); // the browser asks before it leaves, and meanwhile the comment is saved
});
