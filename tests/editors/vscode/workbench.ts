// A real VS Code workbench with the packaged extension: code-server on the loopback address, driven through Chromium.

import { type ChildProcess, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import * as path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { type Browser, chromium, type Frame, type FrameLocator, type Locator, type Page } from "playwright-core";

/** Long, because it only matters when something is wrong or the machine is very busy. */
const PATIENCE_MS = 90_000;

export const PROJECT = path.resolve(import.meta.dirname, "..", "..", "..");

const QUIET_CHROMIUM = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
];

const QUIET_WORKBENCH = {
  "chat.disableAIFeatures": true,
  "editor.minimap.enabled": false,
  "editor.quickSuggestions": { other: "off" },
  "editor.suggestOnTriggerCharacters": false,
  "extensions.autoCheckUpdates": false,
  "extensions.ignoreRecommendations": true,
  "files.autoSave": "off",
  "git.enabled": false,
  "telemetry.telemetryLevel": "off",
  "workbench.editor.enablePreview": false,
  "workbench.enableExperiments": false,
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "workbench.startupEditor": "none",
};

export function required(variable: string): string {
  const value = process.env[variable];
  if (!value)
    throw new Error(`${variable} is not set. Run this through .ci/run, which installs and builds what it needs.`);
  return value;
}

export function example(name: string): string {
  return fs.readFileSync(path.join(PROJECT, "examples", name), "utf8");
}

export function testModel(name: string): string {
  return fs.readFileSync(path.join(PROJECT, "tests", "editors", "models", name), "utf8");
}

export function launchChromium(): Promise<Browser> {
  const onPath = (process.env.PATH ?? "").split(path.delimiter).map((folder) => path.join(folder, "chromium"));
  const executablePath = onPath.find((file) => fs.existsSync(file)) ?? required("CHROMIUM");
  return chromium.launch({ executablePath, args: QUIET_CHROMIUM, ignoreDefaultArgs: ["--hide-scrollbars"] });
}

/** Tries `attempt` until it stops throwing. */
export async function eventually<Result>(attempt: () => Promise<Result> | Result): Promise<Result> {
  for (const deadline = Date.now() + PATIENCE_MS; ;) {
    try {
      return await attempt();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await sleep(200);
    }
  }
}

function write(file: string, text: string): void {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, text);
}

/** Starts code-server with only our extension, and keeps everything that it writes under `scratch`. */
function serve(scratch: string): ChildProcess {
  const home = { XDG_CONFIG_HOME: scratch, XDG_DATA_HOME: scratch, XDG_CACHE_HOME: scratch };
  const env = { ...process.env, ...home, EXTENSIONS_GALLERY: "{}" };
  const folders = ["--user-data-dir", path.join(scratch, "data"), "--extensions-dir", path.join(scratch, "extensions")];
  const command = [required("CODE_SERVER"), ...folders];
  execFileSync(process.execPath, [...command, "--install-extension", required("VSIX")], { env, stdio: "pipe" });
  const off = ["telemetry", "update-check", "workspace-trust", "proxy"].map((feature) => `--disable-${feature}`);
  // Its own process group, so that closing ends its extension host and language server too.
  return spawn(process.execPath, [...command, "--bind-addr", "127.0.0.1:0", "--auth", "none", ...off], {
    env,
    detached: true,
  });
}

export class Workbench {
  readonly scratch = fs.realpathSync(fs.mkdtempSync(path.join(tmpdir(), "anml-vscode-")));
  readonly folder: string;
  page!: Page;
  #server: ChildProcess | undefined;
  #browser: Browser | undefined;

  constructor(folderName = "módel folder") {
    this.folder = path.join(this.scratch, folderName);
  }

  async start(files: Record<string, string>, settings: object = {}, scale = 1): Promise<void> {
    for (const [name, text] of Object.entries(files)) write(path.join(this.folder, name), text);
    write(
      path.join(this.scratch, "data", "User", "settings.json"),
      JSON.stringify({ ...QUIET_WORKBENCH, ...settings }),
    );
    this.configure({});
    process.once("exit", () => this.#endServer());
    this.#server = serve(this.scratch);
    let log = "";
    for (const stream of [this.#server.stdout, this.#server.stderr])
      stream?.on("data", (data) => (log += String(data)));
    const address = await eventually(() => {
      const found = /listening on (http:\/\/127\.0\.0\.1:\d+)/.exec(log)?.[1];
      if (!found) throw new Error(`code-server has not started:\n${log}`);
      return found;
    });
    this.#browser = await launchChromium();
    this.page = await this.#browser.newPage({ viewport: { width: 1440, height: 860 }, deviceScaleFactor: scale });
    this.page.setDefaultTimeout(PATIENCE_MS);
    await this.page.goto(`${address}/?folder=${encodeURIComponent(this.folder)}`);
    await this.page.locator(".explorer-item").first().waitFor();
  }

  async close(): Promise<void> {
    await this.#browser?.close();
    const running = this.#server?.exitCode === null && this.#server.signalCode === null;
    const ended = running && this.#server ? once(this.#server, "exit") : undefined;
    this.#endServer();
    await ended;
    fs.rmSync(this.scratch, { recursive: true, force: true, maxRetries: 10 });
  }

  #endServer(): void {
    const pid = this.#server?.pid;
    if (pid !== undefined && this.#server?.exitCode === null) process.kill(-pid, "SIGKILL");
    this.#server = undefined;
  }

  /** Replaces the user's settings for this machine. */
  configure(settings: object): void {
    write(path.join(this.scratch, "data", "Machine", "settings.json"), JSON.stringify(settings));
  }

  /** The language servers that this workbench has started. */
  serverProcesses(): number[] {
    const isOurs = (pid: string): boolean => {
      try {
        const [program, command] = fs.readFileSync(`/proc/${pid}/cmdline`, "utf8").split("\0");
        return command === "lsp" && (program?.startsWith(this.scratch + path.sep) ?? false);
      } catch {
        return false;
      }
    };
    return fs.readdirSync("/proc").filter(isOurs).map(Number);
  }

  async open(name: string): Promise<void> {
    await this.page.locator(".explorer-item").getByText(name, { exact: true }).dblclick();
    await this.page.locator(`.monaco-editor.focused[data-uri$="/${name}"] .view-line`).first().waitFor();
  }

  /** Runs a command from the Command Palette. */
  async command(title: string): Promise<void> {
    const row = this.page.locator(".quick-input-list .label-name").getByText(title, { exact: true }).first();
    await this.#quickOpen(`>${title}`, row);
  }

  async goToLine(line: number): Promise<void> {
    await this.#quickOpen(`:${line}`, this.page.locator(".quick-input-list").getByText(`line ${line}`).first());
  }

  async #quickOpen(text: string, row: Locator): Promise<void> {
    // A command is listed only if its extension was ready when the list opened, and a webview can steal the focus.
    await eventually(async () => {
      await this.page.keyboard.press("F1");
      await this.page.locator(".quick-input-box input").fill(text, { timeout: 5000 });
      await row.click({ timeout: 5000 }).catch(async (error: unknown) => {
        // A list that stays open keeps the commands that it had.
        await this.page.keyboard.press("Escape");
        throw error;
      });
    });
    // Left over the editor, the pointer would open hovers of its own.
    await this.page.mouse.move(0, 0);
  }

  /** The lines of the editor that hold `text`, with their hints. */
  line(text: string | RegExp): Locator {
    return this.page.locator(".editor-instance .view-line").filter({ hasText: text });
  }

  cursorLine(): Promise<string> {
    return this.page.locator(".editor-instance .active-line-number").first().innerText();
  }

  /** Clicks a code lens until `outcome` shows. VS Code drops a click on a lens that it is refreshing. */
  async clickLens(title: string, outcome: Locator): Promise<void> {
    const lens = this.page.locator(".codelens-decoration a").filter({ hasText: title });
    await eventually(async () => {
      if (await lens.isVisible()) await lens.click({ timeout: 5000 });
      await outcome.waitFor({ timeout: 5000 });
    });
  }

  notification(text: string | RegExp): Locator {
    return this.page.locator(".notification-list-item").filter({ hasText: text });
  }

  get status(): Locator {
    return this.page.locator('.statusbar-item[id$="anml.status"]');
  }

  get solveButton(): Locator {
    return this.page.locator('.editor-actions a[aria-label^="Solve"]');
  }

  get chart(): FrameLocator {
    return this.page.frameLocator("iframe.webview").frameLocator("#active-frame");
  }

  async chartFrame(): Promise<Frame> {
    const frame = await (await this.chart.locator("body").elementHandle()).ownerFrame();
    if (!frame) throw new Error("The chart has gone");
    return frame;
  }
}
