// Draws what stands left of a lane: its name, an action's colour, and how busy a resource is.

import type { Resource } from "../report.ts";
import { label } from "./frame.ts";
import { bottleneckOf, type Lane } from "./lanes.ts";
import { actionColours } from "./palette.ts";
import type { Scene } from "./scene.ts";
import { type Shape, shape } from "./shapes.ts";
import { formatNumber } from "./time.ts";
import { describeResource, percent } from "./wording.ts";

/** The room for an action's colour. */
export const NAME_INDENT = 8;
/** The room for a resource's capacity and percentage. */
export const RESOURCE_FIGURE_WIDTH = 54;
const PERCENT_WIDTH = 34;

/** The name stands on a meter, which is as full as the resource is busy. */
function drawResource({ frame, plan }: Scene, resource: Resource, y: number): Shape[] {
  const { palette, gutter } = frame;
  const bold = resource === bottleneckOf(plan);
  const fill = bold ? palette.warning : palette.text;
  const meter = { x: 4, y: y - 8, height: 16, rx: 2, fill: bold ? palette.warning : palette.accent };
  const { name, capacity, busy } = resource;
  const names = capacity === 1 ? [name] : [`${name} ×${formatNumber(capacity)}`, name];
  const tip = (): string[] => [
    ...describeResource(resource, plan.clock),
    ...(bold && plan.bottleneck ? [plan.bottleneck.message] : []),
  ];
  const parts = [
    shape("rect", { ...meter, width: gutter - 8, "fill-opacity": 0.05 }),
    shape("rect", { ...meter, width: (gutter - 8) * Math.min(1, busy), "fill-opacity": 0.17 }),
    ...label(frame, names, { x: 8, y, room: gutter - 14 - PERCENT_WIDTH, small: true, bold, fill }),
    ...label(frame, [percent(busy)], { x: gutter - 7, y, room: Infinity, small: true, bold, fill, anchor: "end" }),
  ];
  return [shape("g", { class: bold ? "resource bottleneck" : "resource" }, parts, { tip, source: null })];
}

/** `top` is where the view starts: the name of a tall lane stays in view while its rows scroll by. */
export function drawName(scene: Scene, lane: Lane, top: number): Shape[] {
  const { frame, layout } = scene;
  const first = lane.rows[0];
  const usual = first ? first.barTop + Math.max(7, first.barHeight / 2) : lane.top;
  const y = Math.max(usual, Math.min(top + 10, lane.top + lane.height - 10));
  if (lane.resource) return drawResource(scene, lane.resource, y);

  const hasBars = lane.rows.some((row) => row.bars.length > 0);
  const action = hasBars ? layout.actions.indexOf(lane.label) : -1;
  const colour = { x: 6, y: y - 6, width: 4, height: 12, rx: 1, fill: actionColours(frame.palette, action).stroke };
  const x = 6 + NAME_INDENT;
  const fill = hasBars ? frame.palette.text : frame.palette.muted;
  const target = { tip: () => [lane.label], source: null };
  return [
    ...(action >= 0 ? [shape("rect", colour)] : []),
    ...label(frame, [lane.label], { x, y, room: frame.gutter - x - 2, fill, small: !hasBars, target }),
  ];
}
