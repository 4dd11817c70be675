// Make the one-page book ready for printing.py: unfold it, move the answers, and add the front matter.
import { add } from "./elements.js";

const TITLES = "article.bd-article section > h1, span[id^='document-'] + section > :is(h1, h2)";
const PAGE_NUMBERS = `
  @page { @bottom-center { content: counter(page); font: 10pt sans-serif; } }
  @page :first { @bottom-center { content: none; } }`;

function addTitlePage(front, { title, subtitle, imprint }) {
  const page = add(front, "div", { class: "kl-title-page" });
  add(page, "p", {}, title);
  add(page, "p", {}, subtitle);
  add(page, "img", { src: "_static/logo.svg", alt: "A wildebeest, a lion and a zebra." });
  for (const line of imprint) add(page, "div", {}, line);
}

function addContents(front, parts) {
  const contents = add(front, "div", { class: "kl-contents" });
  add(contents, "p", {}, "Contents");
  for (const [i, heading] of document.querySelectorAll(TITLES).entries()) {
    const section = heading.parentElement;
    const name = section.previousElementSibling?.id.replace(/^document-/, "");
    if (Object.hasOwn(parts, name)) add(contents, "p", {}, parts[name]);
    heading.id = `kl-start-${i}`;
    heading.querySelector(".headerlink")?.remove();
    if (!i) heading.textContent = "Introduction"; // the title page has the book's name
    /** @type {HTMLElement} */ (heading).style.setProperty("display", "block", "important"); // the theme hides the first
    add(contents, "a", { href: `#${heading.id}` }, heading.textContent);
  }
}

/** Move a chapter's solutions, and its predictions' answers, to its end. */
function gatherAnswers(chapter) {
  const answers = add(chapter, "div", { class: "kl-answers" });
  add(answers, "h3", {}, "Answers and solutions");
  let box = null;
  let predictions = 0;
  for (const each of chapter.querySelectorAll(".kl-predict, .kl-result, .kl-solution")) {
    if (each.matches(".kl-predict")) box = each;
    else if (each.matches(".kl-solution")) {
      const heading = each.closest("section").querySelector("h2, h3, h4, h5").cloneNode(true);
      heading.querySelector(".headerlink")?.remove();
      add(answers, "h4").append(...heading.childNodes);
      answers.append(each);
    } else if (each.querySelector(".kl-outcome")) {
      const name = `Prediction ${++predictions}`;
      box.querySelector(".admonition-title")?.replaceChildren(name);
      add(box, "p", {}, "Choose before you read on. The answer is at the end of the chapter.");
      add(answers, "h4", {}, name);
      answers.append(...each.querySelectorAll(".kl-outcome, .kl-reply"));
    }
  }
  for (const reply of answers.querySelectorAll(".kl-held")) reply.classList.remove("kl-held");
  if (answers.children.length === 1) answers.remove();
}

/** A link into the build folder would be dead on any other computer. */
function keepLinksInside() {
  for (const link of document.querySelectorAll("a")) {
    if (link.protocol !== "file:") continue;
    const names = link.hash.split("#").slice(1).reverse();
    const target = names.find((name) => document.getElementById(name));
    if (target) link.href = `#${target}`;
    else link.removeAttribute("href");
  }
}

export async function prepareForPrint(matter) {
  for (const fold of document.querySelectorAll("details.kl-fold")) fold.setAttribute("open", "");
  document.getElementById("jb-print-docs-body")?.remove(); // the theme's contents have no numbers
  document.querySelectorAll("span[id^='document-'] + section").forEach(gatherAnswers);
  keepLinksInside();
  add(document.head, "style", {}, PAGE_NUMBERS);
  const front = document.createElement("div");
  document.querySelector("article.bd-article").prepend(front);
  addTitlePage(front, matter);
  addContents(front, matter.parts);
  await front.querySelector("img").decode();
  await window.MathJax?.startup?.promise;
  await document.fonts.ready;
}

/** `places` has the page on which each link's target was printed, counted from zero. */
export function numberContents(places) {
  for (const link of document.querySelector(".kl-contents").querySelectorAll("a")) {
    const place = places[link.hash.slice(1)];
    if (place !== undefined) link.dataset.page = place + 1;
  }
}
