// Why a run cannot go on, or may mislead, in the sentences that Python's solver uses.
import MESSAGES from "../../kruger_engine/solver/messages.json" with { type: "json" };
import { filled } from "../page/words.js";

/** A run could not be finished. The message is meant for the reader. */
export class SimulationError extends Error {}

/**
 * What to tell the reader on a subject, with these values filled in.
 * @param {keyof typeof MESSAGES} subject
 * @param {Record<string, string | number>} values
 */
export const message = (subject, values) => filled(MESSAGES[subject], values);

/**
 * The error that ends a run.
 * @param {keyof typeof MESSAGES} subject
 * @param {Record<string, string | number>} values
 */
export const failure = (subject, values) => new SimulationError(message(subject, values));
