// The packaged extension in a real workbench, used as a modeller would. The tests share one session, in order.

import assert from "node:assert/strict";
import * as fs from "node:fs";
import * as path from "node:path";
import { after, before, test } from "node:test";
import { productionLine } from "./parts.ts";
import { eventually, example, PROJECT, Workbench } from "./workbench.ts";

const KILN = example("kiln.anml");
const lineOf = (text: string): number => KILN.split("\n").findIndex((line) => line.includes(text)) + 1;

const workbench = new Workbench();
const bar = (step: string) => workbench.chart.locator(`.bar[data-step="${step}"]`);
const button = (name: string) => workbench.chart.getByRole("button", { name, exact: true });
const state = () => workbench.chart.locator("#state");
const press = (key: string) => workbench.page.keyboard.press(key);
const cursorReaches = (line: number) =>
  eventually(async () => assert.equal(await workbench.cursorLine(), String(line)));

/** The first failure ends the session: later tests build on it, and would each wait out their patience. */
let broken = false;
function step(name: string, body: () => Promise<void>): void {
  void test(name, async () => {
    assert.ok(!broken, "an earlier test failed");
    try {
      await body();
    } catch (error) {
      broken = true;
      await workbench.page
        .locator(".statusbar-item[id$=notifications]")
        .click({ timeout: 5000 })
        .catch(() => undefined);
      await workbench.page.screenshot({ path: path.join(PROJECT, "target", "vscode-failure.png") });
      throw error;
    }
  });
}

async function openAlone(name: string): Promise<void> {
  await workbench.command("View: Close All Editors");
  await workbench.command("Notifications: Clear All Notifications");
  await workbench.open(name);
}

before(() =>
  workbench.start({
    "kiln.anml": KILN.replace("start + 15", "start + 75"),
    "gluing.anml": example("gluing.anml"),
    "couriers.anml": example("couriers.anml"),
    "line.anml": productionLine(20),
    "orbiter.anml": example("orbiter.anml").replace("[start + 30] received", "[start + 22] received"),
    "endless.anml": fs.readFileSync(path.join(PROJECT, "tests", "editors", "models", "endless.anml"), "utf8"),
    // If the extension obeyed this, no test would have a server.
    ".vscode/settings.json": JSON.stringify({ "anml.server.path": "chosen-by-the-workspace" }),
  }),
);
after(() => workbench.close());

step("a mistake is underlined and explained, and mending it clears it", async () => {
  await workbench.open("kiln.anml");
  await workbench.page.locator(".squiggly-error").first().waitFor();
  await workbench.goToLine(lineOf("start + 15"));
  await press("End");
  for (const key of Array<string>("5] hot := true;".length).fill("ArrowLeft")) await press(key);
  // Anything that redraws the editor, such as hints arriving, closes a hover.
  await eventually(async () => {
    await workbench.command("Show or Focus Hover");
    await workbench.page.locator(".monaco-hover").getByText("point-outside-action").waitFor({ timeout: 5000 });
  });
  await workbench.command("View: Focus First Editor Group");
  await press("Backspace");
  await press("1");
  await workbench.line(/start\s\+\s15/).waitFor();
  await workbench.page.locator(".squiggly-error").first().waitFor({ state: "detached" });
});

step("hovering over an action shows its timeline", async () => {
  const hover = workbench.page.locator(".monaco-hover").filter({ hasText: /hot\s:=\strue/ });
  await eventually(async () => {
    await workbench.page.mouse.move(0, 0);
    await workbench
      .line(/action\sfire/)
      .getByText("fire")
      .hover();
    await hover.waitFor({ timeout: 5000 });
  });
  await workbench.page.mouse.move(0, 0);
});

step("Solve shows hints and a chart with marks and spans", async () => {
  await workbench.solveButton.click();
  await workbench.line(/action\sglaze\(Pot\sp\)\s\{.*\d/).waitFor();
  await workbench.status.getByText(/5 steps/).waitFor();
  await bar("bake(vase)").waitFor();
  assert.equal(await workbench.chart.locator("#lanes .bar").count(), 5);
  // `fire` has two intermediate effects and each `glaze` one; each `bake` has a span.
  assert.equal(await workbench.chart.locator("#lanes .mark").count(), 4);
  assert.equal(await workbench.chart.locator("#lanes .requirement").count(), 2);
  assert.equal(await workbench.chart.locator("#timelines .plot").count(), 1);
});

step("a click on a bar or a mark goes to its source, also after lines have moved", async () => {
  await bar("bake(vase)").click();
  await cursorReaches(lineOf("action bake"));
  await workbench.chart.locator("#lanes text").getByText("hot := false").click();
  await cursorReaches(lineOf("[end - 10]"));

  await workbench.command("View: Focus First Editor Group");
  await press("Control+Home");
  await press("End");
  await press("Enter");
  await bar("glaze(bowl)").click();
  await cursorReaches(lineOf("action glaze") + 1);
  assert.ok(await workbench.chart.locator("#notice").isHidden());
});

step("the keys move the cursor, choose a step, zoom and go to the source", async () => {
  await workbench.chart.locator("#chart").focus();
  await press("Home");
  await state().getByText("State at 0", { exact: true }).waitFor();
  await state().locator("tr", { hasText: "baked(vase)" }).getByText("false", { exact: true }).waitFor();
  await press("ArrowRight");
  await state()
    .getByText(/State at (?!0$)/)
    .waitFor();
  await press("End");
  await state().locator("tr", { hasText: "baked(vase)" }).getByText(/true$/).waitFor();

  await press("Home");
  const width = async (): Promise<number> => Number(await bar("glaze(bowl)").locator("rect").getAttribute("width"));
  const fitted = await width();
  await press("+");
  await eventually(async () => assert.ok((await width()) > fitted * 1.5));
  await press("0");
  await eventually(async () => assert.equal(await width(), fitted));

  for (const key of Array<string>(5).fill("ArrowDown")) await press(key);
  await workbench.chart.locator("#step h2").getByText("bake(").waitFor();
  await press("Enter");
  await cursorReaches(lineOf("action bake") + 1);
});

step("lanes go by object, and the fluents are the user's pick", async () => {
  await button("By object").click();
  await workbench.chart.locator("#lanes text").getByText("vase", { exact: true }).waitFor();

  const plotted = workbench.chart.locator("#timelines text").getByText("baked(vase)");
  assert.equal(await plotted.count(), 0);
  await button("Fluents…").click();
  await workbench.page.locator(".quick-input-list").getByText("baked(vase)").click();
  await workbench.page.locator(".quick-input-widget").getByRole("button", { name: "OK", exact: true }).click();
  await plotted.waitFor();
});

step("the chart exports as SVG", async () => {
  await button("Export SVG").click();
  const name = workbench.page.locator(".quick-input-box input");
  await eventually(async () => assert.match(await name.inputValue(), /kiln\.svg$/));
  const svg = await eventually(async () => {
    if (await name.isVisible()) await name.press("Enter");
    const text = fs.readFileSync(path.join(workbench.folder, "kiln.svg"), "utf8");
    assert.match(text, /<\/svg>\n$/);
    return text;
  });
  const frame = await workbench.chartFrame();
  const count = (text: string): number =>
    new DOMParser().parseFromString(text, "image/svg+xml").querySelectorAll("svg .bar").length;
  assert.equal(await frame.evaluate(count, svg), 5);
});

step("the view's policy refuses inline scripts and every load", async () => {
  const policy = await workbench.chart.locator('meta[http-equiv="Content-Security-Policy"]').getAttribute("content");
  assert.match(policy ?? "", /^default-src 'none';/);
  assert.doesNotMatch(policy ?? "", /unsafe|http|\*/);
});

step("the chart follows the theme", async () => {
  const fill = () => bar("fire").locator("rect").getAttribute("fill");
  const before = await fill();
  await workbench.command("Preferences: Toggle between Light/Dark Themes");
  await eventually(async () => assert.notEqual(await fill(), before));
});

step("an edit makes the schedule stale, the key solves again, and Clear removes it", async () => {
  await workbench.command("View: Focus First Editor Group");
  await workbench.goToLine(lineOf("duration := 18") + 1);
  for (const key of ["End", "ArrowLeft", "Backspace", "7"]) await press(key);
  await workbench.chart.getByText("The model has changed").waitFor();
  await workbench.line(/action\sglaze.*stale/).waitFor();
  await press("Control+F5");
  await workbench.chart.locator("#notice").waitFor({ state: "hidden" });

  await press("Control+Home");
  await workbench.clickLens("Clear", workbench.chart.getByText("There is no schedule"));
  await workbench.command("File: Save");
});

step("Shorten, the schedule block and a saved plan work from their commands", async () => {
  await workbench.clickLens("Solve", bar("fire"));
  await workbench.clickLens("Shorten", workbench.chart.locator("#summary").getByText("optimal"));
  await workbench.command("ANML: Write Schedule into File");
  const saved = (name: string): string => fs.readFileSync(path.join(workbench.folder, name), "utf8");
  await eventually(async () => {
    await workbench.command("File: Save");
    assert.match(saved("kiln.anml"), /\/\/ end of schedule\n$/);
  });

  await workbench.command("ANML: Save Schedule as a Plan File");
  await workbench.line(/^0:\s/).first().waitFor();
  await openAlone("kiln.plan");
  await workbench.command("ANML: Show Chart");
  await bar("bake(vase)").click();
  await workbench.line(/action\sbake/).waitFor();
});

step("a missed preference is on its line and in the chart", async () => {
  await openAlone("couriers.anml");
  await workbench.command("ANML: Shorten the Schedule or Improve Its Objectives");
  await workbench.chart
    .locator("#summary")
    .getByText(/missed weight 2, .*driven 29/)
    .waitFor();
  await workbench.chart.locator("#lanes .missed").click();
  await workbench.line(/prefer.*1\sof\s4\smissed/).waitFor();
  await workbench.command("ANML: Cancel Solving");
});

step("a model that has never been saved is solved", async () => {
  await workbench.command("View: Close All Editors");
  await workbench.command("File: New Untitled Text File");
  await workbench.command("Snippets: Fill File with Snippet");
  await workbench.page.locator(".quick-input-list").getByText("A small model that can be solved").click();
  await workbench.solveButton.click();
  await bar("work(first)").click();
  await cursorReaches(6);
  await workbench.command("View: Focus First Editor Group");
  await workbench.command("View: Revert and Close Editor");
});

step("of a longer plan, only the rows in view are drawn", async () => {
  await openAlone("line.anml");
  await workbench.solveButton.click();
  await workbench.chart
    .locator("#summary")
    .getByText(/\b6\d steps/)
    .waitFor();
  await button("By object").click();
  await workbench.chart.locator("#lanes text").getByText("part1", { exact: true }).waitFor();
  const last = workbench.chart.locator("#lanes text").getByText("part20", { exact: true });
  assert.equal(await last.count(), 0);
  await workbench.chart.locator("#lanes").evaluate((lanes) => lanes.scrollTo(0, lanes.scrollHeight));
  await last.waitFor();
});

step("a model with no plan gets the reason on its goal", async () => {
  await openAlone("orbiter.anml");
  await workbench.solveButton.click();
  await workbench.status.getByText(/no plan/i).waitFor();
  await press("Control+End");
  await workbench.page.locator(".squiggly-error, .squiggly-warning").first().waitFor();
});

step("the status item shows progress and cancels", async () => {
  await openAlone("endless.anml");
  await workbench.solveButton.click();
  await workbench.status.locator(".codicon-sync").waitFor();
  await eventually(() => workbench.status.click({ timeout: 5000 }));
  await workbench.status.getByText("Solve", { exact: true }).waitFor();
});

step("a new time limit applies without a restart", async () => {
  const server = workbench.serverProcesses();
  assert.equal(server.length, 1);
  workbench.configure({ "anml.solve.timeLimit": 0.3 });
  await eventually(async () => {
    await workbench.command("ANML: Solve");
    await workbench.status.getByText(/gave up/i).waitFor({ timeout: 5000 });
  });
  assert.deepEqual(workbench.serverProcesses(), server);
  workbench.configure({});
});

// The log itself stays empty in this workbench, which is installed without its native logger.
step("the verbose setting restarts the server with its flag", async () => {
  const flags = (): string[][] =>
    workbench.serverProcesses().map((pid) => fs.readFileSync(`/proc/${pid}/cmdline`, "utf8").split("\0").slice(2, -1));
  assert.deepEqual(flags(), [[]]);
  workbench.configure({ "anml.server.verbose": true });
  await eventually(() => assert.deepEqual(flags(), [["--verbose"]]));
});

step("a crashed server is explained and comes back", async () => {
  await openAlone("gluing.anml");
  const [server, ...others] = workbench.serverProcesses();
  assert.ok(server !== undefined && others.length === 0);
  process.kill(server, "SIGKILL");
  await workbench.notification("The ANML server stopped and has been restarted").waitFor();
  await workbench.solveButton.click();
  await bar("press(lid)").waitFor();
});

step("a missing server is explained, and mending the setting starts it", async () => {
  workbench.configure({ "anml.server.path": path.join(workbench.scratch, "missing") });
  await workbench.notification(/was not found\. Correct the setting anml\.server\.path/).waitFor();
  assert.deepEqual(workbench.serverProcesses(), []);
  workbench.configure({});
  await eventually(() => assert.equal(workbench.serverProcesses().length, 1));
  await button("Solve").click();
  await workbench.chart.locator("#notice").waitFor({ state: "hidden" });
  await bar("press(lid)").waitFor();
});
