// Bundles the schedule view into the one file that `--format html` fills in. The file is kept in the report crate,
// so that `cargo install` needs no npm.
//
//   --check   write nothing, and fail if the file is out of date

import { build } from "esbuild";
import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";

const extension = new URL("..", import.meta.url);
const file = new URL("../../server/crates/report/src/schedule/page.html", extension);

/** @param {string} entry */
async function bundle(entry) {
  const absWorkingDir = fileURLToPath(extension);
  const options = { bundle: true, minify: true, target: "es2022", lineLimit: 500 };
  const { outputFiles } = await build({ ...options, absWorkingDir, entryPoints: [entry], write: false });
  return outputFiles.map(({ text }) => text).join("");
}

/** @param {string} text */
const hashOf = (text) => `'sha256-${createHash("sha256").update(text).digest("base64")}'`;

const [script, style] = [await bundle("src/view/in-browser.ts"), await bundle("src/view/in-browser.css")];
const policy = `default-src 'none'; base-uri 'none'; form-action 'none'; script-src ${hashOf(script)}; style-src ${hashOf(style)}`;
const page = `<!doctype html>
<!-- Generated from anml's editors/vscode/src/view by \`npm run page\`. -->
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Schedule</title>
<style>${style}</style>
</head>
<body>
<noscript>This chart needs JavaScript.</noscript>
${readFileSync(new URL("src/view/body.html", extension), "utf8")}<script id="data" type="application/json">{{data}}</script>
<script>${script}</script>
</body>
</html>
`;

if (!parseArgs({ options: { check: { type: "boolean" } } }).values.check) {
  writeFileSync(file, page);
} else if (readFileSync(file, "utf8") !== page) {
  console.error(`${fileURLToPath(file)} is out of date. Run: npm --prefix editors/vscode run page`);
  process.exitCode = 1;
}
