// A model that is being edited: what the reader has typed, and the last model that it spelt.
import { SimulationError } from "../solver/messages.js";
import { observe, varied } from "../solver/observation.js";
import { compile } from "../solver/system.js";
import { parseModel, withValues } from "../text/reader.js";
import { TextError } from "../text/tokens.js";
import { linesOfGiven, neededBy, withGiven } from "./given.js";

/**
 * A model from its text, ready to run. A name without a value is given one, or takes one of the
 * lines that a table has `offered`. Those that it takes are the model's `given`.
 */
export function readModel(text, offered = []) {
  const given = neededBy(text, offered);
  const model = parseModel(withGiven(text, given), { lenient: true });
  return { ...model, text, given, system: compile(model) };
}

/** Run such a model to the given times. Each state has a value for each of its `columns`. */
export const runModel = observe;

/** Whether an error is about the reader's model, and so has a message that is meant for them. */
export const isMistake = (error) =>
  error instanceof TextError || error instanceof SimulationError;

export class Draft {
  constructor(text, offered = []) {
    this.offered = offered;
    this.model = this.original = readModel(text, offered);
    this.type(text);
  }

  /** Take new text. If it cannot be read, `problem` says why, and `model` stays as it was. */
  type(text) {
    this.typed = text;
    this.problem = null;
    this.isTypedIn = text !== this.original.text;
    try {
      this.model = this.isTypedIn ? readModel(text, this.offered) : this.original;
    } catch (error) {
      if (!isMistake(error)) throw error;
      this.problem = error;
    }
  }

  /** The model's text as it would be with these values for some parameters and starts. */
  textWith(values) {
    const { text, given } = this.model;
    return withValues(withGiven(text, given), values).replace(linesOfGiven(given), "");
  }

  /** Change one parameter or start, in the model and in its text. Nothing is compiled again. */
  set(name, value) {
    const [model, change] = [this.model, new Map([[name, value]])];
    this.model = {
      ...varied(model, change),
      guessed: model.guessed.filter((guess) => guess.name !== name),
      text: this.textWith(change),
    };
    this.typed = this.model.text;
  }

  /** The model as text that Python takes too: with no value missing, and none to spare. */
  complete() {
    const { text, given, guessed, unused } = this.model;
    const isSpare = (place) => unused.some(({ line, lastLine }) => line <= place && place <= lastLine);
    const lines = withGiven(text, given).split("\n").map((line, i) => (isSpare(i + 1) ? `# ${line}` : line));
    return withValues(lines.join("\n"), new Map(guessed.map(({ name, value }) => [name, value])));
  }
}
