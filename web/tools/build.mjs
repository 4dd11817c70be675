// Bundle web/ into site/static. With --check, write nothing, and fail if they are stale.
import { existsSync, readFileSync, writeFileSync } from "node:fs";

import { buildSync } from "esbuild";

const { outputFiles } = buildSync({
  entryPoints: { kruger: "web/main.js", formgrader: "web/formgrader.js" },
  outdir: "kruger_course/site/static",
  bundle: true,
  format: "iife", // a browser loads no module from file://
  minify: true,
  banner: {
    js: '// Built from web/ by "npm run build". Do not edit.\n"use strict";',
    css: '/* Built from web/ by "npm run build". Do not edit. */',
  },
  write: false,
});

for (const { path, text } of outputFiles) {
  if (!process.argv.includes("--check")) writeFileSync(path, text);
  else if (!existsSync(path) || readFileSync(path, "utf8") !== text) {
    console.error(`${path} is stale. Run "npm run build", and commit it.`);
    process.exitCode = 1;
  }
}
