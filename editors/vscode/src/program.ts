// Finds the `anml` program and makes sure that it runs.

import { execFile } from "node:child_process";
import { homedir } from "node:os";
import * as path from "node:path";
import { promisify } from "node:util";

const VERSION_TIMEOUT_MS = 30_000;

/** The program that `setting` names, or the bundled one. The error's message says what to do. */
export async function findProgram(setting: string, extensionFolder: string): Promise<string> {
  const chosen = setting.trim().replace(/^~(?=[\\/])/, () => homedir());
  if (chosen !== path.basename(chosen) && !path.isAbsolute(chosen)) {
    throw new Error(`anml.server.path is "${chosen}". Give an absolute path, or a name on PATH.`);
  }
  const program = chosen || path.join(extensionFolder, "bin", process.platform === "win32" ? "anml.exe" : "anml");
  const fault = await faultOf(program, extensionFolder);
  if (fault === undefined) return program;
  const advice = chosen
    ? "Correct the setting anml.server.path, or clear it to use the bundled server."
    : "Install the extension that was built for this system, or set anml.server.path to an anml program.";
  throw new Error(`The ANML server "${program}" ${fault}. ${advice}`);
}

async function faultOf(program: string, cwd: string): Promise<string | undefined> {
  try {
    const { stdout } = await promisify(execFile)(program, ["--version"], { cwd, timeout: VERSION_TIMEOUT_MS });
    return stdout.startsWith("anml ") ? undefined : "is some other program";
  } catch (error) {
    const { code } = error as { code?: string | number | null };
    if (code === "ENOENT") return "was not found";
    if (code === "EACCES") return "is not an executable file";
    return typeof code === "number" ? `failed with exit code ${code}` : "does not run";
  }
}
