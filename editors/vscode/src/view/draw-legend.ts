// Draws the key to the chart's symbols and colours.

import type { Chart } from "./chart.ts";
import { offShift } from "./draw-lanes.ts";
import { type Frame, label } from "./frame.ts";
import { actionColours } from "./palette.ts";
import { type Shape, shape } from "./shapes.ts";
import { bracket, diamond, ghostPaint, hatch, pennant, whisker } from "./symbols.ts";

const LINE_HEIGHT = 16;

type Icon = (x: number, y: number) => Shape;

/** The symbols that the chart has, each with its meaning. */
function entries(frame: Frame, { plan, choices, arranged: { steps } }: Chart): [string, Icon][] {
  const { palette } = frame;
  const rows = steps.lanes.flatMap((lane) => lane.rows);
  const bars = rows.flatMap((row) => row.bars);
  const swatch =
    (paint: Shape["attributes"]): Icon =>
    (x, y) =>
      shape("rect", { x: x + 0.5, y: y - 4.5, width: 14, height: 9, rx: 2, ...paint });
  const hasAdded = choices.showsGhosts && !!plan.changes?.steps.some(({ kind }) => kind === "added");
  const symbols: [boolean, string, Icon][] = [
    [
      plan.critical_path.length > 0,
      "critical",
      (x, y) => shape("rect", { x, y: y - 1, width: 15, height: 3, fill: palette.bad }),
    ],
    [choices.tracesCriticalPath, "slack", (x, y) => whisker(x, x + 14, y + 0.5, palette.muted)],
    [rows.some((row) => row.ghosts.length > 0), "old place", swatch(ghostPaint(frame))],
    [hasAdded, "added", swatch({ fill: "none", stroke: palette.good, "stroke-width": 2 })],
    [plan.deadlines.length > 0, "deadline", (x, y) => pennant(x + 9, y + 5, palette.warning)],
    [plan.resources.some((it) => offShift(it).length > 0), "off shift", (x, y) => hatch(frame, x, x + 15, y - 5, 10)],
    [
      plan.timed_effects.length > 0 || bars.some((bar) => bar.marks.length > 0),
      "effect",
      (x, y) => diamond(frame, x + 9, y, 4.5),
    ],
    [
      steps.roomy && bars.some((bar) => bar.requirements.length > 0),
      "condition",
      (x, y) => bracket(x + 1, x + 14, y + 2, palette.text),
    ],
    [
      bars.some((bar) => bar.step.earliest_end !== null),
      "may end here",
      swatch({ fill: "none", stroke: palette.text, "stroke-dasharray": "3 2" }),
    ],
  ];
  // Lanes that are named after the actions are their own key.
  const actions = choices.grouping === "action" ? [] : steps.actions;
  return [
    ...symbols.filter(([isUsed]) => isUsed).map(([, text, icon]): [string, Icon] => [text, icon]),
    ...actions.map((text, index): [string, Icon] => [text, swatch(actionColours(palette, index))]),
  ];
}

export function drawLegend(frame: Frame, chart: Chart): { shapes: Shape[]; height: number } {
  let [x, y] = [8, LINE_HEIGHT / 2];
  const shapes = entries(frame, chart).flatMap(([text, icon]) => {
    const width = 24 + frame.measure(text) * 0.9;
    if (x > 8 && x + width > frame.width) [x, y] = [8, y + LINE_HEIGHT];
    const name = label(frame, [text], { x: x + 19, y, room: frame.width - x, tiny: true, fill: frame.palette.muted });
    const drawn = [icon(x, y), ...name];
    x += width;
    return drawn;
  });
  return { shapes, height: shapes.length > 0 ? y + LINE_HEIGHT / 2 : 0 };
}
