// Choose the screens of a lecture from a chapter's page. docs/writing.md gives the rules.

/** @typedef {Element[]} Screen The parts of the page that are on view together. */

const MOST_WORDS = 120; // on a screen of several paragraphs
const GROUPS = "section, .kl-result, div:not(.cell):is(.tag_slide, .tag_no-slide)";
const LEFT_OUT = "#exercises, .python, .tag_python, .tag_no-slide, .kl-about-python, .kl-launch, .kl-reply, .kl-cue, .kl-aside, .kl-halfway, details, script, :is(h2, h3, h4), :empty:not(img)";
const TEXT = "p, ul, ol";
const PICTURES = "img, table, .math, .kl-explorer";

/**
 * The paragraphs, equations, cells and boxes of the lesson, in order.
 * @param {Element} parent
 * @returns {Element[]}
 */
function blocksOf(parent) {
  const kept = [...parent.children].filter((child) => !child.matches(LEFT_OUT));
  return kept.flatMap((child) => (child.matches(GROUPS) ? blocksOf(child) : [child]));
}

/** @param {Element[]} blocks */
const wordsIn = (blocks) => blocks.map((block) => block.textContent).join(" ").split(/\s+/).length;

/** @param {Element} block */
const headingOf = (block) => block.closest("section")?.querySelector(":scope > :is(h1, h2, h3, h4)");

/** @param {Element | undefined} block */
const isText = (block) => Boolean(block?.matches(TEXT) && !block.querySelector("img"));

/** @param {Element} block */
const isPrinted = (block) => block.matches(".cell") && !block.querySelector(PICTURES);

/**
 * Whether a piece of text is shown for its own sake.
 * @param {Element} block
 */
function isWanted(block) {
  const heading = headingOf(block);
  const isOpening = heading?.matches("h1");
  const isVerdict = /verdict/i.test(heading?.textContent ?? "");
  const isExplanation = block.closest(".kl-result")?.querySelector(":scope > p") === block;
  return isOpening || isVerdict || isExplanation || block.closest(".tag_slide");
}

/**
 * The screens of a chapter. Each begins with the heading of its section.
 * @param {Element} article
 * @returns {Screen[]}
 */
export function screensOf(article) {
  /** @type {Screen[]} */
  const screens = [];
  const blocks = blocksOf(article).filter((block) => !block.matches("h1"));
  let figure = null; // the latest live one
  for (const [i, block] of blocks.entries()) {
    const before = blocks[i - 1];
    const last = screens.at(-1) ?? [];
    const follows = last.includes(before) && headingOf(before) === headingOf(block);
    const isPicture = Boolean(block.querySelector(PICTURES));
    if (block.matches(".kl-try")) {
      // One thing to try at a time, below the figure that it is about.
      const items = block.querySelectorAll(":scope > :is(ol, ul) > li");
      for (const item of items.length ? items : [block]) screens.push(figure ? [figure, item] : [item]);
    } else if (block.matches(".math, .cell:has(.text_latex)")) {
      const lead = isText(before) && headingOf(before) === headingOf(block) ? [before] : [];
      if (follows && lead.length) last.pop();
      screens.push([...lead, block]);
    } else if (isText(block)) {
      const hasRoom = last.every((each) => isText(each) || isPrinted(each)) && (wordsIn([...last, block]) <= MOST_WORDS || !block.matches("p"));
      // A sentence may go on after its equation, unless it leads to the next one.
      const goesOn = follows && before.matches(".math") && /^[a-z]/.test(block.textContent ?? "");
      const isOver = goesOn && !blocks[i + 1]?.matches(".math");
      if (!isWanted(block) && !isOver) continue;
      if (follows && (hasRoom || isOver || before.matches(".kl-outcome"))) last.push(block);
      else screens.push([block]);
    } else if (isPicture || block.matches(".kl-plan, .kl-predict, .kl-outcome") || block.closest(".tag_slide")) {
      if (block.querySelector(".kl-explorer")) figure = block;
      if (follows && before.matches(".kl-outcome")) last.push(block);
      else screens.push([block]);
    }
  }
  return screens
    .filter((screen) => screen.length)
    .map((screen) => [headingOf(screen[0]) ?? [], screen].flat());
}
