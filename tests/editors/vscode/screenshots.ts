// Takes pictures of the editors, in a light and a dark theme, and of VS Code at two sizes.
//
//   screenshots.ts FOLDER           our own models; this also retakes docs/images/schedule.png
//   screenshots.ts FOLDER FILE...   these models and plans, in VS Code only

import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import * as path from "node:path";
import { productionLine } from "./parts.ts";
import { example, launchChromium, PROJECT, testModel, Workbench } from "./workbench.ts";

const folder = path.resolve(process.argv[2] ?? "screenshots");
const given = process.argv.slice(3);
const PICTURED = "theatre.anml";
const MODELS = {
  [PICTURED]: testModel(PICTURED).replace("\n", "\n// anml: clock 07:00 minutes\n"),
  "kiln.anml": example("kiln.anml"),
  "line.anml": productionLine(100),
};
const FILES: Record<string, string> =
  given.length > 0
    ? Object.fromEntries(given.map((file) => [path.basename(file), fs.readFileSync(file, "utf8")]))
    : MODELS;
const SIZES = [
  { width: 1440, height: 860 },
  { width: 900, height: 650 },
];

/** A model that has a plan file beside it is shown with that plan. Any other is solved. */
async function showChart(workbench: Workbench, model: string): Promise<void> {
  const plan = model.replace(/\.anml$/, ".plan");
  await workbench.open(plan in FILES ? plan : model);
  await workbench.command("View: Toggle Primary Side Bar Visibility");
  await workbench.command(plan in FILES ? "ANML: Show Chart" : "ANML: Solve");
  await workbench.chart.locator(".bar").first().waitFor();
  await workbench.chart.locator("#progress").waitFor({ state: "hidden" });
}

async function photographVsCode(): Promise<void> {
  const workbench = new Workbench("examples");
  try {
    const settings = {
      "window.autoDetectColorScheme": true,
      "workbench.preferredDarkColorTheme": "Default Dark Modern",
      "workbench.preferredLightColorTheme": "Default Light Modern",
      "breadcrumbs.enabled": false,
      "editor.fontSize": 13,
      "editor.stickyScroll.enabled": false,
    };
    await workbench.start(FILES, settings, 1.25);
    const { page, chart } = workbench;
    for (const model of Object.keys(FILES).filter((name) => name.endsWith(".anml"))) {
      await showChart(workbench, model);
      if (model === PICTURED) {
        await chart.locator("#chart").press("w");
        await page.keyboard.press("Enter");
      }
      await workbench.command("View: Focus First Editor Group");
      for (const colorScheme of ["dark", "light"] as const) {
        await page.emulateMedia({ colorScheme });
        await chart.locator(`body.vscode-${colorScheme}`).waitFor();
        for (const size of SIZES.toReversed()) {
          await page.setViewportSize(size);
          await page.waitForTimeout(2000);
          const name = `vscode-${path.basename(model, ".anml")}-${colorScheme}-${size.width}.png`;
          await page.screenshot({ path: path.join(folder, name) });
        }
      }
      await workbench.command("View: Close All Editors");
      await workbench.command("View: Toggle Primary Side Bar Visibility");
    }
  } finally {
    await workbench.close();
  }
}

async function photographNeovim(): Promise<void> {
  const browser = await launchChromium();
  const page = await browser.newPage();
  const script = path.join(PROJECT, "tests", "editors", "nvim", "screenshot.lua");
  for (const [model, text] of Object.entries(MODELS)) {
    for (const theme of ["light", "dark"]) {
      const html = execFileSync("nvim", ["--headless", "--clean", "-l", script, model, theme], {
        input: text,
        encoding: "utf8",
      });
      await page.setContent(html);
      await page
        .locator("pre")
        .screenshot({ path: path.join(folder, `nvim-${path.basename(model, ".anml")}-${theme}.png`) });
    }
  }
  await browser.close();
}

fs.mkdirSync(folder, { recursive: true });
await photographVsCode();
if (given.length === 0) {
  await photographNeovim();
  const picture = path.join(folder, `vscode-${path.basename(PICTURED, ".anml")}-dark-1440.png`);
  fs.copyFileSync(picture, path.join(PROJECT, "docs", "images", "schedule.png"));
}
console.log(`The pictures are in ${folder}`);
