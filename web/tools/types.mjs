// Check the JSDoc types of every module in web/, with TypeScript.
import ts from "typescript";

// These may leave an argument without a type, and a null unchecked. Every other check holds for
// them too. A module that is not listed gets all of strict mode, so add no new one here.
const PARTLY_TYPED = [
  "analysis/eigenvalues",
  "analysis/resting",
  "analysis/roots",
  "analysis/stability",
  "exercises/answer-reader",
  "exercises/answers",
  "exercises/judging",
  "exercises/predictions",
  "exercises/progress",
  "exercises/sketch",
  "explorer/copying",
  "explorer/draft",
  "explorer/editor",
  "explorer/links",
  "explorer/model-explorer",
  "explorer/mounting",
  "explorer/pinning",
  "explorer/run-view",
  "figures/chart",
  "figures/controls",
  "figures/plain-views",
  "page/printing",
  "page/scrolling",
  "page/store",
  "page/words",
  "phase/nullclines",
  "phase/phase-view",
  "phase/plane",
  "phase/portrait",
  "solver/calculus",
  "solver/graph",
  "solver/landmarks",
  "solver/machine",
  "solver/record",
  "solver/regime",
  "solver/run",
  "solver/simulation",
  "solver/step-control",
  "solver/steppers",
  "solver/system",
  "solver/watch",
  "text/grammar",
  "text/lowering",
  "text/names",
  "text/reader",
  "text/statements",
  "text/tokens",
  "text/typeset",
  "workbench/workbench",
];
const LENIENT = { noImplicitAny: false, strictNullChecks: false };

const { config } = ts.readConfigFile("web/tsconfig.json", ts.sys.readFile);
const { fileNames, options } = ts.parseJsonConfigFileContent(config, ts.sys, "web");

function problemsIn(files, settings) {
  const program = ts.createProgram(fileNames, settings);
  return files.flatMap((file) => ts.getPreEmitDiagnostics(program, program.getSourceFile(file)));
}

const isPartlyTyped = (file) => PARTLY_TYPED.some((name) => file === `web/${name}.js`);
const problems = [
  ...problemsIn(fileNames.filter((file) => !isPartlyTyped(file)), options),
  ...problemsIn(fileNames.filter(isPartlyTyped), { ...options, ...LENIENT }),
];
const host = { ...ts.sys, getCanonicalFileName: (name) => name, getNewLine: () => "\n" };
process.stderr.write(ts.formatDiagnostics(problems, host));
process.exitCode = problems.length ? 1 : 0;
