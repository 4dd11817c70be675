// Keep a figure in view while the reader works below it, but never over what they are typing.

const LARGEST_SHARE = 0.5; // of the screen's height; a taller figure would leave no room to work
const MARGIN = 32; // pixels between the figure and a field, for the field's label

/** Pin `stage` whenever it is small enough. editor.css makes it stick while the editor is open. */
export function pin(stage) {
  // The visual viewport is what a phone's keyboard leaves of the screen.
  const fits = () => stage.offsetHeight <= LARGEST_SHARE * visualViewport.height;
  const update = () => stage.classList.toggle("kl-pinned", fits());
  new ResizeObserver(update).observe(stage);
  visualViewport.addEventListener("resize", update);

  function uncover({ target }) {
    // A press of the mouse must not move what it is pressing.
    if (stage.contains(target) || !target.matches(":focus-visible:not(:active)")) return;
    const hidden = stage.getBoundingClientRect().bottom - target.getBoundingClientRect().top;
    if (hidden > 0 && getComputedStyle(stage).position === "sticky") {
      scrollBy({ top: -hidden - MARGIN, behavior: "instant" });
    }
  }
  // The browser scrolls to a field after it has told of the focus.
  stage.parentElement.addEventListener("focusin", (event) => requestAnimationFrame(() => uncover(event)));
  stage.parentElement.addEventListener("input", (event) => event.target.matches("textarea") && uncover(event));
}
