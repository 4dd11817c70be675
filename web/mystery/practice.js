// The practice parks: a list to choose from, and the chosen one.
import { readLink } from "../explorer/links.js";
import { add } from "../page/elements.js";
import { store } from "../page/store.js";
import { addOutcome } from "./outcome.js";
import { addPark } from "./park.js";

/**
 * @typedef {{ rules: import("./park.js").Rules,
 *   parks: { level: number, brief: import("./park.js").Brief, sealed: string }[] }} Practice
 */

/** @param {number} number */
function titleOf(number) {
  const diary = store.get("park", String(number));
  return `Park ${number}${diary?.commitment ? " (finished)" : diary ? " (begun)" : ""}`;
}

/** @param {Element} root @param {Practice} practice */
function mountPractice(root, { rules, parks }) {
  const live = add(root, "div", { class: "kl-live" });
  const field = add(add(live, "div", { class: "kl-footer" }), "div", { class: "kl-field kl-wide" });
  add(field, "label", { for: "kl-park-choice" }, "Your park");
  const choice = add(field, "select", { id: "kl-park-choice" });
  for (const level of new Set(parks.map((park) => park.level))) {
    const group = add(choice, "optgroup", { label: `Level ${level}` });
    parks.forEach((park, i) => park.level === level && add(group, "option", { value: i + 1 }, titleOf(i + 1)));
  }
  const place = add(live, "div");

  function show() {
    const id = choice.value;
    const { brief, sealed } = parks[Number(id) - 1];
    place.replaceChildren();
    addPark(place, brief, rules, {
      key: `park-${id}`,
      shelf: {
        read: () => store.get("park", id),
        write(diary) {
          const isSaved = store.set("park", id, diary);
          choice.selectedOptions[0].textContent = titleOf(Number(id));
          return isSaved;
        },
      },
      onCommitted: (parent, text) => addOutcome(parent, text, brief, JSON.parse(atob(sealed)), rules),
    });
  }

  choice.addEventListener("change", () => {
    store.set("park", "chosen", choice.value);
    show();
  });
  const linked = /^park-(\d+)$/.exec(readLink()?.figure ?? "")?.[1];
  choice.value = linked ?? store.get("park", "chosen") ?? "1";
  choice.value ||= "1";
  show();
  root.classList.add("kl-ready");
}

export function mountParks() {
  for (const data of document.querySelectorAll(".kl-parks > div > script")) {
    mountPractice(/** @type {Element} */ (data.closest(".kl-parks")), JSON.parse(data.textContent ?? ""));
  }
}
