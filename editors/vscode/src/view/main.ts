// The schedule view's entry point: messages from the extension, the buttons and the keys.

import type { FromView, Shown, ToView } from "../messages.ts";
import type { Source } from "../report.ts";
import { Chart } from "./chart.ts";
import { byId, measurer } from "./dom.ts";
import { exportSvg } from "./export.ts";
import type { Grouping } from "./lanes.ts";
import { PAPER } from "./palette.ts";
import { listenToPointer } from "./pointer.ts";
import { Screen } from "./screen.ts";

type Action = (chart: Chart) => void;

const host = acquireVsCodeApi();
const send = (message: FromView): void => host.postMessage(message);
const reveal = (source: Source): void => send({ kind: "reveal", source, focus: false });
const screen = new Screen(reveal);

function show(schedule: Shown | null): void {
  const notice = !schedule
    ? "There is no schedule."
    : schedule.stale
      ? "The model has changed since this schedule was made."
      : "";
  byId("notice").hidden = !notice;
  byId("notice-text").textContent = notice;
  byId("content").hidden = !schedule;
  if (!schedule) return;
  const nothingToDo = schedule.plan.steps.length === 0 ? ": the goals need no step" : "";
  byId("summary").textContent = schedule.summary + nothingToDo;
  screen.chart = new Chart(schedule, screen.chart);
  screen.redraw();
}

function group(chart: Chart, grouping: Grouping): void {
  chart.group(grouping);
  screen.scrollToSelection();
}

function select(chart: Chart, direction: 1 | -1): void {
  chart.stepSelection(direction);
  screen.scrollToSelection();
}

const zoomIn: Action = (chart) => chart.zoom(2);
const zoomOut: Action = (chart) => chart.zoom(1 / 2);
const fit: Action = (chart) => chart.fit();
const pick: Action = ({ variables }) => send({ kind: "pick", variables });

const BUTTONS: Record<string, Action> = {
  "by-action": (chart) => group(chart, "action"),
  "by-object": (chart) => group(chart, "object"),
  "zoom-in": zoomIn,
  "zoom-out": zoomOut,
  "zoom-fit": fit,
  pick,
  export: (chart) => send({ kind: "export", svg: exportSvg(chart, measurer(PAPER.font)) }),
};

const KEYS: Record<string, Action> = {
  arrowdown: (chart) => select(chart, 1),
  arrowup: (chart) => select(chart, -1),
  arrowright: (chart) => chart.stepCursor(1),
  arrowleft: (chart) => chart.stepCursor(-1),
  "shift+arrowright": (chart) => chart.pan(0.25),
  "shift+arrowleft": (chart) => chart.pan(-0.25),
  home: (chart) => chart.moveCursor(chart.whole.from),
  end: (chart) => chart.moveCursor(chart.whole.to),
  escape: (chart) => (chart.selected = undefined),
  enter: ({ schedule, selected }) => {
    const source = schedule.plan.steps[selected ?? -1]?.source;
    if (source) send({ kind: "reveal", source, focus: true });
  },
  "+": zoomIn,
  "=": zoomIn,
  "-": zoomOut,
  "0": fit,
  l: (chart) => group(chart, chart.grouping === "action" ? "object" : "action"),
  f: pick,
};

for (const [id, action] of Object.entries(BUTTONS)) byId(id).addEventListener("click", () => screen.change(action));
byId("solve").addEventListener("click", () => send({ kind: "solve" }));
listenToPointer(screen, reveal);

addEventListener("keydown", (event) => {
  const key = event.key.toLowerCase();
  const action = (event.shiftKey ? KEYS[`shift+${key}`] : undefined) ?? KEYS[key];
  const pressesButton = key === "enter" && event.target instanceof HTMLButtonElement;
  const scrollsDetails =
    /^arrow(up|down)$/.test(key) && event.target instanceof Element && event.target.closest("footer");
  if (!action || event.ctrlKey || event.metaKey || event.altKey || pressesButton || scrollsDetails) return;
  event.preventDefault();
  screen.change(action);
});

addEventListener("message", ({ data }: MessageEvent<ToView>) => {
  if (data.kind === "schedule") show(data.schedule);
  else screen.change((chart) => chart.plot(data.variables));
});
send({ kind: "ready" });
