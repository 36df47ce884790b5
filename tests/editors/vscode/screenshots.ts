// Retakes docs/images/schedule.png, and pictures of both editors in a light and a dark theme, with a 5-step and a
// 300-step plan, into the folder that is its argument.

import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import * as path from "node:path";
import { productionLine } from "./parts.ts";
import { example, launchChromium, PROJECT, Workbench } from "./workbench.ts";

const folder = path.resolve(process.argv[2] ?? "screenshots");
const MODELS = {
  "kiln.anml": example("kiln.anml"),
  "orbiter.anml": example("orbiter.anml"),
  "line.anml": productionLine(100),
};

async function photographVsCode(theme: "light" | "dark"): Promise<void> {
  const workbench = new Workbench("examples");
  try {
    const colorTheme = theme === "dark" ? "Default Dark Modern" : "Default Light Modern";
    await workbench.start(
      MODELS,
      {
        "workbench.colorTheme": colorTheme,
        "breadcrumbs.enabled": false,
        "editor.fontSize": 13,
        "editor.stickyScroll.enabled": false,
      },
      1.25,
    );
    const { page, chart } = workbench;
    const shoot = async (name: string): Promise<void> => {
      await page.mouse.move(0, 0);
      await page.waitForTimeout(1500);
      await page.screenshot({ path: path.join(folder, `vscode-${name}-${theme}.png`) });
    };
    for (const model of Object.keys(MODELS)) {
      const name = path.basename(model, ".anml");
      await workbench.open(model);
      await workbench.command("View: Toggle Primary Side Bar Visibility");
      await workbench.solveButton.click();
      await chart.locator(".bar").last().click();
      await workbench.command("View: Focus First Editor Group");
      await shoot(name);
      await chart.getByRole("button", { name: "By object" }).click();
      if (name === "line") for (const key of "+++") await page.keyboard.press(key);
      await shoot(`${name}-by-object`);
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
await photographVsCode("dark");
await photographVsCode("light");
await photographNeovim();
fs.copyFileSync(path.join(folder, "vscode-kiln-dark.png"), path.join(PROJECT, "docs", "images", "schedule.png"));
console.log(`The pictures are in ${folder}`);
