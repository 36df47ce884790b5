// The packaged extension in a real workbench, used as a modeller would. The tests share one session, in order.

import assert from "node:assert/strict";
import * as fs from "node:fs";
import * as path from "node:path";
import { after, before, test } from "node:test";
import { productionLine } from "./parts.ts";
import { eventually, example, PROJECT, testModel, Workbench } from "./workbench.ts";

const KILN = example("kiln.anml");
const THEATRE = testModel("theatre.anml");
const lineOf = (text: string, model = KILN): number => model.split("\n").findIndex((line) => line.includes(text)) + 1;

const workbench = new Workbench();
const bar = (step: string) => workbench.chart.locator(`.bar[data-step="${step}"]`);
const button = (name: string) => workbench.chart.getByRole("button", { name, exact: true });
const failure = () => workbench.chart.locator("#failure");
const summary = async (): Promise<string> => (await workbench.chart.locator("#summary").textContent()) ?? "";
const saved = (name: string): string => fs.readFileSync(path.join(workbench.folder, name), "utf8");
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
    "endless.anml": testModel("endless.anml"),
    "theatre.anml": THEATRE,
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
  await workbench.chart.locator("#resources .resource").getByText("free_shelves").waitFor();
  await workbench.chart.locator("#timelines").getByText("glazed(").first().waitFor();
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
  const width = async (): Promise<number> =>
    Number(await bar("glaze(bowl)").locator("rect").first().getAttribute("width"));
  const fitted = await width();
  await press("+");
  await eventually(async () => assert.ok((await width()) > fitted * 1.5));
  await press("0");
  await eventually(async () => assert.equal(await width(), fitted));

  for (const key of Array<string>(5).fill("ArrowDown")) await press(key);
  await workbench.chart.locator("#why h2").getByText("bake(").waitFor();
  await press("Enter");
  await cursorReaches(lineOf("action bake") + 1);
});

step("lanes go by object, and the fluents are the user's pick", async () => {
  await button("By object").click();
  await workbench.chart.locator("#lanes text").getByText("vase", { exact: true }).waitFor();

  const plotted = workbench.chart.locator("#timelines text").getByText("baked(vase)");
  assert.equal(await plotted.count(), 0);
  await button("Choose…").click();
  await button("None").click();
  await workbench.chart.getByRole("checkbox", { name: "baked(vase)" }).check();
  await press("Escape");
  await plotted.waitFor();
  await button("By action").click();
});

step("the chart exports as SVG", async () => {
  await button("Export").click();
  await button("Picture (SVG)").click();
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
  const fill = () => bar("fire").locator("rect").first().getAttribute("fill");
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

step("the schedule block and a saved plan work from their commands", async () => {
  await workbench.command("ANML: Solve Afresh");
  await workbench.chart.locator("#summary").getByText("optimal").waitFor();
  await workbench.command("ANML: Write Schedule into File");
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

step("a plan file's chart follows its edits, and says when the plan is invalid", async () => {
  await openAlone("kiln.plan");
  await workbench.command("ANML: Show Chart");
  await bar("fire").waitFor();
  await workbench.command("View: Focus First Editor Group");
  const lines = saved("kiln.plan").split("\n");
  await workbench.goToLine(lines.findIndex((line) => line.includes("fire(")) + 1);
  await workbench.command("Toggle Line Comment");
  await failure().getByText("The plan is invalid").waitFor();
  await failure().getByText("hot").first().waitFor();
  await press("Control+z");
  await failure().waitFor({ state: "hidden" });

  // Glazing can start at any time, since nothing else waits for the potter after this.
  await press("Control+End");
  await workbench.page.keyboard.insertText("70: glaze(bowl) [17]");
  await workbench.chart
    .locator("#summary")
    .getByText(/makespan 87/)
    .waitFor();
  await workbench.command("File: Revert File");
});

step("on the theatre, faster cleaning is no worse, and the chart shows what changed", async () => {
  const makespan = async (): Promise<number> => Math.floor(Number(/makespan ([\d.]+)/.exec(await summary())?.[1]));
  await openAlone("theatre.anml");
  await workbench.command("ANML: Shorten the Schedule or Improve Its Objectives");
  await eventually(async () => assert.equal(await makespan(), 295));
  await eventually(async () => {
    if (await button("Stop").isVisible()) await button("Stop").click({ timeout: 5000 });
    await workbench.chart.locator("#progress").waitFor({ state: "hidden", timeout: 5000 });
  });

  await workbench.command("View: Focus First Editor Group");
  await workbench.goToLine(lineOf("action clean_theatre", THEATRE) + 1);
  for (const key of ["End", "ArrowLeft", "Backspace", "Backspace", "1", "9"]) await press(key);
  await workbench.chart.getByText("The model has changed").waitFor();
  await press("Control+F5");
  await workbench.chart.locator("#changes").waitFor();
  assert.ok((await makespan()) <= 295);
  await workbench.chart.locator("#lanes .ghost").first().waitFor();
  await workbench.chart.locator("#resources .bottleneck").waitFor();
  assert.equal(await workbench.chart.locator("#lanes .bar").count(), 12);
  assert.equal(await workbench.chart.locator("#lanes").evaluate((it) => it.scrollHeight - it.clientHeight), 0);
  await workbench.command("File: Save");
});

step("the schedule exports as CSV and HTML", async () => {
  await button("Export").click();
  await button("Table (CSV)").click();
  await eventually(() => assert.match(saved("theatre.csv"), /clean_theatre/));
  await workbench.command("ANML: Export Schedule as HTML");
  await eventually(() => assert.match(saved("theatre.html"), /^<!doctype html>[^]*clean_theatre\(th1\)/));
});

step("the chart, its lanes and the schedule survive a reload of the window", async () => {
  await workbench.chart.locator("#progress").waitFor({ state: "hidden" });
  await button("By job").click();
  const job = workbench.chart.locator("#lanes text").getByText("p4", { exact: true });
  await workbench.chart.locator('#by-job[aria-pressed="true"]').waitFor();
  const makespan = /makespan [\d.]+/.exec(await summary())?.[0] ?? "none";
  await Promise.all([workbench.page.waitForEvent("load"), workbench.command("Developer: Reload Window")]);
  await workbench.chart.locator("#summary").getByText(makespan).waitFor();
  await workbench.chart.locator('#by-job[aria-pressed="true"]').waitFor();
  await job.waitFor();
  await workbench.status.getByText(makespan).waitFor();
});

step("a failed solve takes the other model's chart down, and shows its whole reason", async () => {
  await workbench.command("View: Focus First Editor Group");
  await workbench.open("orbiter.anml");
  await workbench.solveButton.click();
  await workbench.status.getByText(/no plan/i).waitFor();
  await failure().getByText("No plan exists").waitFor();
  assert.ok(await workbench.chart.locator("#content").isHidden());
  await workbench.page.locator(".tab").getByText("Schedule: orbiter.anml").waitFor();
  assert.ok((await failure().locator("li li").count()) > 0);
  await failure().getByRole("button").first().click();
  await workbench.page.locator(".squiggly-error, .squiggly-warning").first().waitFor();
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
  await workbench.chart.locator("#lanes .hold").first().waitFor();
  const last = bar("pack(part20)");
  assert.equal(await last.count(), 0);
  await workbench.chart.locator("#lanes").evaluate((lanes) => lanes.scrollTo(0, lanes.scrollHeight));
  await last.waitFor();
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
  await workbench.chart.getByText("There is no schedule").waitFor();
  workbench.configure({});
  await eventually(() => assert.equal(workbench.serverProcesses().length, 1));
  // The new server has the schedule that the old one kept.
  await bar("press(lid)").waitFor();
});
