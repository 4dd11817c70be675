// The check box "Show Python". course.css hides the code, and what is written about it.
import { add, addButton } from "./elements.js";
import { store } from "./store.js";

/**
 * Say that a section is about Python, and let the reader open it alone.
 * @param {Element} note The empty element that follows the section's heading.
 */
function addFold(note) {
  note.append("This section is about Python. ");
  const button = addButton(note, "Show it", () => {
    const isOpen = Boolean(note.parentElement?.classList.toggle("kl-with-python"));
    button.textContent = isOpen ? "Hide it" : "Show it";
    button.setAttribute("aria-expanded", String(isOpen));
  }, { "aria-expanded": false });
}

/** Add the check box to a chapter's row of links. */
export function mountPythonSwitch() {
  const row = document.querySelector(".kl-launch");
  if (!row) return;
  document.querySelectorAll(".kl-about-python").forEach(addFold);
  for (const span of document.querySelectorAll("span.python")) {
    const block = span.closest("li") ?? span.closest("p");
    if (block?.textContent?.trim() === span.textContent?.trim()) block?.classList.add("python");
  }
  const label = add(row, "label");
  const box = add(label, "input", { type: "checkbox" });
  label.append(" Show Python");
  row.prepend(label);
  const apply = () => document.documentElement.classList.toggle("kl-no-python", !box.checked);
  box.checked = store.get("setting", "python") !== false;
  box.addEventListener("change", () => {
    apply();
    store.set("setting", "python", box.checked);
  });
  apply();
}
