// Why a run cannot go on, or may mislead. The twin of solver/failures.py and solver/cautions.py.
import { quoted } from "../text/tokens.js";

const ADVICE = "the signs in its equation, add a limit to growth, or stop earlier.";

/** A run could not be finished. The message is meant for the reader. */
export class SimulationError extends Error {}

const failure = (message) => new SimulationError(message);
const short = (value, digits = 4) => Number(value.toPrecision(digits));

export const failures = {
  notANumber: (name, t) =>
    failure(
      `The rate of ${name} is not a number (NaN or infinite) at t = ${short(t)}. Look for a ` +
        "division by zero, the log or root of a negative number, or a Piecewise with no " +
        "final (value, True).",
    ),
  blowUp: (name, t) =>
    failure(
      `The run blows up near t = ${short(t)}: ${name} or its rate grows without limit. ` +
        `Check ${ADVICE}`,
    ),
  tooLarge: (name, t) =>
    failure(
      `The run blows up near t = ${short(t)}: ${name} passes 1e12, the most that the solver ` +
        "allows. If it is meant to be so large, count it in larger units. If not, " +
        `check ${ADVICE}`,
    ),
  tooQuick: (t) =>
    failure(
      `The model changes too quickly to follow on this page beyond t = ${short(t)}. ` +
        "Choose milder settings, or copy these and run them in Python.",
    ),
  endlessSwitching: (t) =>
    failure(
      `The model switches back and forth without end near t = ${short(t)}, or too often to ` +
        "follow. Soften the switch, for example with tanh, leave out any rounding of a " +
        "population, or stop earlier.",
    ),
  beforeTheTable: (t, first) =>
    failure(
      `A driver is read at t = ${short(t)}, but its table begins at ${short(first, 6)}. Its ` +
        "index must be the time since the start of the run: subtract the starting year, or " +
        "add an earlier row.",
    ),
};

export const cautions = {
  heldAtZero: (name) =>
    `${name} starts at zero and is held there, although its rate is negative. If ${name} may ` +
    `go negative, add the line signed: ${quoted(name)}`,
  pastTheTable: (end, value) =>
    `A driver's table ends at t = ${short(end, 6)}, so its last value (${short(value, 6)}) ` +
    "was used from then on. Add rows to the table, or stop earlier.",
  lostTrough: (name, t) =>
    `${name} falls too low to keep any digits, and near t = ${short(t)} it grows again, so ` +
    "the time of its return cannot be trusted. No real population returns from so low: " +
    "consider a threshold below which it is extinct, or a little immigration.",
  sensitive: (t) =>
    `From about t = ${short(t)} this run depends on rounding errors, as a chaotic one does. ` +
    "Its pattern may be right after that, but its values at given times are not.",
};
