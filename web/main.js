// The bundle's entry. It brings to life whatever parts of the course a page holds.
import "./figures/figures.css";
import "./explorer/editor.css";
import "./panels/panels.css";
import "./fitting/error-map.css";
import "./phase/phase.css";
import "./exercises/exercises.css";
import "./mystery/mystery.css";
import "./page/course.css";
import "./page/presenting.css";

import { mountAssignment } from "./assignment/assignment.js";
import { mountAnswers } from "./exercises/answers.js";
import { mountPredictions } from "./exercises/predictions.js";
import { mountProgress } from "./exercises/progress.js";
import { followLink, mountFigures } from "./explorer/mounting.js";
import { mountParks } from "./mystery/practice.js";
import { mountPresenting } from "./page/presenting.js";
import { numberContents, prepareForPrint } from "./page/printing.js";
import { mountPythonSwitch } from "./page/python-switch.js";
import { fitWideThings } from "./page/scrolling.js";
import { mountWorkbench } from "./workbench/workbench.js";

const PARTS = [
  mountPresenting,
  mountPythonSwitch,
  () => mountFigures(mountWorkbench),
  mountParks,
  mountAnswers,
  mountAssignment,
  mountPredictions,
  mountProgress,
  fitWideThings,
];

for (const mountPart of PARTS) {
  try {
    mountPart();
  } catch (error) {
    reportError(error); // the other parts still work
  }
}
document.addEventListener("DOMContentLoaded", followLink);
addEventListener("hashchange", followLink);

// The bundle's only global, which kruger_course/site/printing.py calls.
Object.assign(window, { krugerPrinting: { prepareForPrint, numberContents } });
