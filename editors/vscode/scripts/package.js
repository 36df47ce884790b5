// Builds the .vsix for this system, with the server inside.
//
//   --server FILE   use this anml program instead of building one
//   --out FILE      where the .vsix goes; by default anml-SYSTEM.vsix in the extension's folder

import { createVSIX } from "@vscode/vsce";
import { execFileSync } from "node:child_process";
import { chmodSync, copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import "./bundle.js";

const extension = fileURLToPath(new URL("..", import.meta.url));
const project = path.join(extension, "..", "..");
const program = process.platform === "win32" ? "anml.exe" : "anml";
const target = `${process.platform}-${process.arch}`;

function buildServer() {
  const folder = path.resolve(project, process.env.CARGO_TARGET_DIR ?? "target");
  const cargo = ["build", "--release", "--locked", "--package", "anml", "--target-dir", folder];
  execFileSync("cargo", cargo, { cwd: project, stdio: "inherit" });
  return path.join(folder, "release", program);
}

const { values } = parseArgs({ options: { server: { type: "string" }, out: { type: "string" } } });
// npm runs scripts in the extension's folder; the user's paths start from where they typed the command.
const fromUser = (/** @type {string} */ file) => path.resolve(process.env.INIT_CWD ?? ".", file);

const bin = path.join(extension, "bin");
rmSync(bin, { recursive: true, force: true });
mkdirSync(bin);
copyFileSync(values.server ? fromUser(values.server) : buildServer(), path.join(bin, program));
chmodSync(path.join(bin, program), 0o755);

const licences = ["LICENSE-MIT", "LICENSE-APACHE"].map((name) => readFileSync(path.join(project, name), "utf8"));
writeFileSync(
  path.join(extension, "LICENSE.txt"),
  ["Use anml under either of these licences.\n", ...licences].join("\n\n"),
);

await createVSIX({
  cwd: extension,
  packagePath: values.out ? fromUser(values.out) : path.join(extension, `anml-${target}.vsix`),
  target,
  dependencies: false,
  allowMissingRepository: true,
});
