// How a figure's species and its time are shown, alike in each of its charts.
import { withUnit } from "../page/words.js";

/** @import { Spec, Units } from "./shapes.js" */

const FIRST_DATE = 1000; // an earlier start is a count of years, and no date
export const INK = "currentColor";

/**
 * The colour and marker of each name. Those new to the course take the free places.
 * @param {string[]} names
 * @param {NonNullable<Spec["palette"]>} palette
 */
export function looks(names, { colours, markers, places }) {
  const own = new Map(places);
  const taken = new Set(names.map((name) => own.get(name)));
  let free = 0;
  return new Map(
    [...new Set(names)].map((name) => {
      while (taken.has(free)) free++;
      const place = own.get(name) ?? free++;
      return [name, { colour: colours[place % colours.length], marker: markers[place % markers.length] }];
    }),
  );
}

/**
 * @param {Spec} spec
 * @param {Units} units
 */
export const timeLabel = ({ origin }, { time }) => (origin >= FIRST_DATE && time === "years" ? "Year" : withUnit("Time", time));
