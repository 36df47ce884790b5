// Times the schedule view's frames on a plan of about 1,000 steps, in the real workbench.

import { productionLine } from "./parts.ts";
import { Workbench } from "./workbench.ts";

const FRAMES = 120;

/** Runs in the view. Makes one gesture a frame, and gives the milliseconds from each frame to the next. */
async function timeFrames({ gesture, frames }: { gesture: string; frames: number }): Promise<number[]> {
  const lanes = document.getElementById("lanes") as HTMLElement;
  const wheel = (init: WheelEventInit): boolean =>
    lanes.dispatchEvent(new WheelEvent("wheel", { clientX: 400, ...init }));
  const times = [];
  for (let frame = 0, last = await new Promise<number>(requestAnimationFrame); frame < frames; frame++) {
    const direction = frame < frames / 2 ? 1 : -1;
    if (gesture === "zoom") wheel({ ctrlKey: true, deltaY: -20 * direction });
    if (gesture === "scroll") lanes.scrollTop += 40 * direction;
    if (gesture === "cursor") dispatchEvent(new KeyboardEvent("keydown", { key: "ArrowRight" }));
    const now = await new Promise<number>(requestAnimationFrame);
    times.push(now - last);
    last = now;
  }
  return times.sort((a, b) => a - b);
}

const workbench = new Workbench();
try {
  await workbench.start({ "line.anml": productionLine(334) }, { "anml.solve.improveSeconds": 0 });
  await workbench.open("line.anml");
  await workbench.solveButton.click();
  await workbench.chart.locator(".bar").first().waitFor();
  console.log(await workbench.chart.locator("#summary").innerText());
  const frame = await workbench.chartFrame();
  await workbench.page.waitForTimeout(3000);
  const devtools = await workbench.page.context().newCDPSession(workbench.page);
  await devtools.send("Performance.enable", { timeDomain: "threadTicks" });
  const cpuSeconds = async (): Promise<number> =>
    (await devtools.send("Performance.getMetrics")).metrics.find(({ name }) => name === "TaskDuration")?.value ?? NaN;
  const rows = [];
  for (const [lanes, gestures] of [
    ["By action", ["zoom", "cursor"]],
    ["By object", ["zoom", "scroll", "cursor"]],
  ] as const) {
    await workbench.chart.getByRole("button", { name: lanes }).click();
    for (const gesture of gestures) {
      const before = await cpuSeconds();
      const times = await frame.evaluate(timeFrames, { gesture, frames: FRAMES });
      const cpu = Math.round((((await cpuSeconds()) - before) * 10_000) / FRAMES) / 10;
      const at = (share: number): number => Math.round(times[Math.floor(FRAMES * share)] ?? NaN);
      rows.push({ lanes, gesture, "median ms": at(0.5), "95th percentile ms": at(0.95), "main thread CPU ms": cpu });
    }
  }
  console.table(rows);
} finally {
  await workbench.close();
}
