// Draws the key to the chart's symbols and colours.

import { bracket, diamond } from "./draw-lanes.ts";
import { type Frame, label } from "./frame.ts";
import type { Layout } from "./lanes.ts";
import { actionColours } from "./palette.ts";
import { type Shape, shape } from "./shapes.ts";

const LINE_HEIGHT = 18;

interface Entry {
  text: string;
  icon: (x: number, y: number) => Shape;
}

function entries(frame: Frame, layout: Layout): Entry[] {
  const { palette } = frame;
  const bars = layout.lanes.flatMap((lane) => lane.rows.flatMap((row) => row.bars));
  const swatch = (paint: Shape["attributes"]) => (x: number, y: number) =>
    shape("rect", { x: x + 0.5, y: y - 4.5, width: 14, height: 9, rx: 2, ...paint });
  const found: Entry[] = [];
  if (bars.some((bar) => bar.marks.length > 0)) {
    found.push({ text: "effect", icon: (x, y) => diamond(frame, x + 9, y, 5.5) });
  }
  if (bars.some((bar) => bar.requirements.length > 0)) {
    found.push({ text: "condition", icon: (x, y) => bracket(x + 1, x + 14, y + 2, palette.text) });
  }
  if (bars.some((bar) => bar.step.earliest_end !== null)) {
    found.push({
      text: "may end here",
      icon: swatch({ fill: "none", stroke: palette.text, "stroke-dasharray": "3 2" }),
    });
  }
  // Lanes that are named after the actions are their own key.
  if (layout.lanes.some((lane) => !lane.events && !layout.actions.includes(lane.label))) {
    found.push(...layout.actions.map((text, index) => ({ text, icon: swatch(actionColours(palette, index)) })));
  }
  return found;
}

export function drawLegend(frame: Frame, layout: Layout): { shapes: Shape[]; height: number } {
  let [x, y] = [6, LINE_HEIGHT / 2];
  const shapes = entries(frame, layout).flatMap(({ text, icon }) => {
    const width = 30 + frame.measure(text);
    if (x > 6 && x + width > frame.width) [x, y] = [6, y + LINE_HEIGHT];
    const name = label(frame, [text], { x: x + 19, y, room: frame.width - x, small: true, fill: frame.palette.muted });
    const drawn = [icon(x, y), ...name];
    x += width;
    return drawn;
  });
  return { shapes, height: y + LINE_HEIGHT / 2 };
}
