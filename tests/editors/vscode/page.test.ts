// The page that `--format html` writes, opened as a file in Chromium.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import * as path from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import type { Page } from "playwright-core";
import type { Report } from "../../../editors/vscode/src/report.ts";
import { eventually, launchChromium, required, testModel } from "./workbench.ts";

const THEATRE = `// anml: clock 2026-03-02T07:00 minutes\n${testModel("theatre.anml")}`;
/** The chart's panel beside a model, in a window of 1440 by 860 and in one of 900 by 650. */
const [PANEL, SMALL_PANEL] = [
  { width: 690, height: 755 },
  { width: 420, height: 545 },
];

const folder = fs.mkdtempSync(path.join(tmpdir(), "anml-page-"));
const browser = await launchChromium();

function anml(files: Record<string, string>, command: string[], status = 0): string {
  for (const [name, text] of Object.entries(files)) fs.writeFileSync(path.join(folder, name), text);
  const run = spawnSync(required("ANML"), command, { cwd: folder, encoding: "utf8" });
  assert.equal(run.status, status, run.stderr);
  return run.stdout;
}

const PLAN = anml({ "theatre.anml": THEATRE }, ["solve", "theatre.anml"]);
const validate = (format: string, plan = PLAN, status = 0): string =>
  anml({ "theatre.plan": plan }, ["validate", "theatre.anml", "--plan", "theatre.plan", "--format", format], status);
const [PAGE, REPORT] = [validate("html"), JSON.parse(validate("json")) as Report];

/** Runs `use` on the page. Whatever that does, the page must ask for nothing but its own file, and have no fault. */
async function visit(html: string, use: (page: Page) => Promise<void>, viewport = PANEL): Promise<void> {
  const file = path.join(folder, "page.html");
  fs.writeFileSync(file, html);
  const page = await browser.newPage({ viewport, offline: true });
  const events: string[] = [];
  page.on("request", (request) => events.push(request.url()));
  // The content security policy reports here what it has stopped.
  page.on("console", (message) => events.push(message.text()));
  page.on("pageerror", (error) => events.push(error.message));
  await page.goto(pathToFileURL(file).href);
  await page.locator("#lanes .bar, #failure h2").first().waitFor();
  await use(page);
  await page.close();
  assert.deepEqual(events, [pathToFileURL(file).href]);
}

const press = async (page: Page, ...keys: string[]): Promise<void> => {
  for (const key of keys) await page.keyboard.press(key);
};
const heightOf = (page: Page, id: string): Promise<number> => page.locator(id).evaluate((it) => it.clientHeight);
const selects = (page: Page, text: string | undefined): Promise<void> =>
  page.locator(`#lanes .bar[data-step="${text ?? ""}"] .selected`).waitFor();

await test("twelve steps fit, and the bottleneck, the deadline and the clock are in view", () =>
  visit(PAGE, async (page) => {
    assert.equal(await page.title(), "Schedule: theatre.anml");
    await press(page, "ArrowDown");
    await page.locator("#why h2").getByText("preop(").waitFor();
    assert.equal(await page.locator("#lanes .bar").count(), 12);
    assert.equal(await page.locator("#lanes").evaluate((it) => it.scrollHeight - it.clientHeight), 0);
    assert.equal(await page.locator("#lanes .critical").count(), REPORT.steps.filter((it) => it.critical).length);

    const { name = "" } = REPORT.resources[REPORT.bottleneck?.resource ?? -1] ?? {};
    await page.getByRole("button", { name: `Bottleneck: ${name}` }).click();
    await page.locator("#resources .bottleneck").getByText(name).waitFor();
    await page.locator("#axis").getByText("due 540").waitFor();
    await page.locator("#axis").getByText("09:00").waitFor();
  }));

await test("the chain of waits is followed by key and by click", () =>
  visit(PAGE, async (page) => {
    const last = REPORT.steps[REPORT.critical_path.at(-1) ?? -1];
    const cause = REPORT.steps[last?.waits_for?.step ?? -1];
    assert.ok(last?.waits_for && cause);
    await press(page, "w");
    await selects(page, last.text);
    assert.equal(await page.locator("#why p.wait").textContent(), last.waits_for.message.replaceAll("`", ""));
    await page
      .locator("#why")
      .getByText(`theatre.anml:${last.waits_for.cause?.line ?? ""}`)
      .first()
      .waitFor();
    await press(page, "w");
    await selects(page, cause.text);
    await press(page, "Shift+W");
    await selects(page, last.text);
    await page.locator("#why .chain").getByRole("button", { name: cause.text }).first().click();
    await selects(page, cause.text);
  }));

await test("a small panel is filled, its sections fold, and its splitters move", () =>
  visit(
    PAGE,
    async (page) => {
      const bottom = () =>
        page
          .locator("#sections > :visible")
          .last()
          .evaluate((it) => it.getBoundingClientRect().bottom);
      await eventually(async () => assert.equal(Math.round(await bottom()), SMALL_PANEL.height));
      await press(page, "d");
      await page.locator("#details").waitFor();
      assert.equal(Math.round(await bottom()), SMALL_PANEL.height);

      const splitter = page.getByRole("separator", { name: "Height of the resources" });
      const [before, box] = [await heightOf(page, "#lanes"), await splitter.boundingBox()];
      assert.ok(box);
      await page.mouse.move(200, box.y + 3);
      await page.mouse.down();
      await page.mouse.move(200, box.y - 47);
      await page.mouse.up();
      const reaches = (height: number) =>
        eventually(async () => assert.ok(Math.abs((await heightOf(page, "#lanes")) - height) <= 2));
      await reaches(before - 50);
      await splitter.press("ArrowDown");
      await reaches(before - 26);

      await page.getByRole("button", { name: "Resources" }).click();
      await page.locator("#resources").waitFor({ state: "hidden" });
      assert.equal(Math.round(await bottom()), SMALL_PANEL.height);
    },
    SMALL_PANEL,
  ));

await test("the keys filter the lanes and pick a fluent, the theme is the system's, and the picture is saved", () =>
  visit(PAGE, async (page) => {
    await press(page, "/", "p", "3", "Enter");
    const steps = () =>
      page.locator("#lanes .bar").evaluateAll((bars) => bars.map((bar) => bar.dataset.step?.slice(0, 8)));
    await eventually(async () => assert.deepEqual(await steps(), ["preop(p3", "operate("]));

    await press(page, "f");
    await page.getByRole("checkbox", { name: "on_ward(p3)" }).press("Space");
    await press(page, "Escape");
    await page.locator("#timelines").getByText("on_ward(p3)").waitFor();

    const fill = () => page.locator("#lanes .bar rect").first().getAttribute("fill");
    const light = await fill();
    await page.emulateMedia({ colorScheme: "dark" });
    await eventually(async () => assert.notEqual(await fill(), light));

    await page.getByRole("button", { name: "Export" }).click();
    const saved = page.waitForEvent("download");
    await page.getByRole("button", { name: "Picture (SVG)" }).click();
    assert.match(fs.readFileSync(await (await saved).path(), "utf8"), /^<svg [^]*preop\(p3\)[^]*<\/svg>\n$/);
  }));

await test("names that look like markup stay text", async () => {
  const file = `<img src=x onerror=alert(1)>&amp;"'.anml`;
  const markup = `</script><img src="x.png"><!--<b>&lt;`;
  const solved = anml({ [file]: THEATRE }, ["solve", file, "--format", "html"]);
  // No model can have such a name, so it goes into the page's data, written as `anml` writes it.
  const hostile = JSON.stringify(markup).slice(1, -1).replaceAll("<", "\\u003c");
  const html = solved.replace(/(?<=id="data"[^>]*>)[^<]*/, (data) =>
    data.replace(/\b(p\d|an\d|surg\d|th\d|operate)\b/g, `$1${hostile}`),
  );
  await visit(html, async (page) => {
    assert.equal(await page.title(), `Schedule: ${file}`);
    await press(page, "w");
    await page.locator("#why h2").getByText(markup).waitFor();
    await page.locator("#resources .hold").first().hover();
    await page.locator("#tooltip").getByText(markup).first().waitFor();
    await press(page, "f");
    await page.locator("#picker").getByText(markup).first().waitFor();
    assert.equal(await page.locator("img, b").count(), 0);
    assert.equal(await page.locator("script").count(), 2);
  });
});

await test("an invalid plan's page, and that of a model with no plan, give the reason", async () => {
  await visit(validate("html", PLAN.replace(/.*clean_theatre.*\n/, ""), 1), async (page) => {
    assert.match(
      await page.locator("#failure").innerText(),
      /^The plan is invalid[^]*clean\(th\d\)[^]*theatre\.anml:\d+/,
    );
  });
  const late = anml({ "late.anml": THEATRE.replace("[540]", "[100]") }, ["solve", "late.anml", "--format", "html"], 1);
  await visit(late, async (page) => {
    assert.match(await page.locator("#failure").innerText(), /^No plan exists[^]*on_ward[^]*late\.anml:\d+/);
  });
});

// An `after` hook would run as soon as the first awaited test has ended.
await browser.close();
fs.rmSync(folder, { recursive: true });
