// Draws the lanes of steps or of resources. Only what is in view is drawn.

import type { Resource } from "../report.ts";
import { drawLimits } from "./draw-axis.ts";
import { drawRow } from "./draw-bars.ts";
import { drawEvents } from "./draw-marks.ts";
import { drawName } from "./draw-names.ts";
import { grid, gutterCover, isInPlot, rule, xOf } from "./frame.ts";
import { barsByStep, bottleneckOf, type Lane, type Row } from "./lanes.ts";
import type { Scene } from "./scene.ts";
import { type Shape, shape } from "./shapes.ts";
import { hatch } from "./symbols.ts";
import type { Span } from "./time.ts";

export function offShift({ shifts }: Resource): Span[] {
  if (!shifts) return [];
  const ends = [0, ...shifts.map(({ to }) => to)];
  return ends.map((from, index) => ({ from, to: shifts[index]?.from ?? Infinity })).filter(({ from, to }) => from < to);
}

function drawBackground({ frame, plan }: Scene, { resource, top, height }: Lane): Shape[] {
  if (!resource) return [];
  const { gutter: x, width, palette } = frame;
  const tint = { x, y: top, width: width - x, height, fill: palette.warning, "fill-opacity": 0.16 };
  return [
    ...(resource === bottleneckOf(plan) ? [shape("rect", tint)] : []),
    ...offShift(resource).map(({ from, to }) => hatch(frame, xOf(frame, from), xOf(frame, to), top, height - 1)),
  ];
}

/** An arrow at the time of each wait in the chain, from the step that is waited for to the one that waits. */
function drawWaits({ frame, plan, layout, chain, selected }: Scene): Shape[] {
  if (chain.length === 0) return [];
  const placed = barsByStep(layout);
  return chain.flatMap((index) => {
    const wait = plan.steps[index]?.waits_for;
    const [waiter, cause] = [placed.get(index), placed.get(wait?.step ?? -1)];
    if (!wait || wait.time === null || !waiter) return [];
    const xIn = ({ from, to }: Span, time: number): number => xOf(frame, Math.max(from, Math.min(time, to)));
    const x = xIn(waiter.bar, wait.own_time ?? wait.time);
    const causeX = cause ? xIn(cause.bar, wait.time) : x;
    if (!isInPlot(frame, x)) return [];
    const middle = ({ barTop, barHeight }: Row): number => barTop + barHeight / 2;
    const { row } = waiter;
    const at = (x: number, y: number): string => `${x.toFixed(1)} ${y.toFixed(1)}`;
    // Within a row, or with no step to come from, the arrow comes from just above.
    const from = cause && cause.row !== row ? middle(cause.row) : row.barTop - 3;
    const down = Math.sign(middle(row) - from);
    const y = middle(row) - down * (row.barHeight / 2 - 3);
    const line = `M${at(cause?.row === row ? Math.min(causeX, x - 7) : causeX, from)}H${x.toFixed(1)}V${(y - down * 4).toFixed(1)}`;
    const head = `M${at(x, y)}l-3.5 ${-6 * down}h7z`;
    const isCritical = plan.steps[index]?.critical && index !== selected;
    const colour = isCritical ? frame.palette.bad : frame.palette.text;
    const parts = [
      shape("path", { d: line, fill: "none", stroke: colour, "stroke-width": index === selected ? 1.75 : 1.25 }),
      shape("path", { d: head, fill: colour }),
      ...(cause && cause.row !== row
        ? [shape("circle", { cx: causeX, cy: middle(cause.row), r: 2.5, fill: colour })]
        : []),
    ];
    return [shape("g", { class: "wait", "pointer-events": "none" }, parts)];
  });
}

/** The lanes between the heights `top` and `bottom`. */
export function drawLanes(scene: Scene, top: number, bottom: number): Shape[] {
  const { frame, layout, plan } = scene;
  const inView = (part: Lane | Row): boolean => part.top < bottom && part.top + part.height > top;
  const lanes = layout.lanes.filter(inView);
  // A step holds several resources, so among those an arrow could join the wrong two.
  const hasWholeSteps = layout.lanes.some((lane) => !lane.resource);
  return [
    grid(frame, top, bottom),
    ...lanes.flatMap((lane) => drawBackground(scene, lane)),
    ...drawLimits(frame, plan, top, bottom),
    ...lanes.flatMap((lane) => lane.rows.filter(inView).flatMap((row) => drawRow(scene, lane, row))),
    ...lanes.flatMap((lane) => drawEvents(frame, lane)),
    ...(hasWholeSteps ? drawWaits(scene) : []),
    gutterCover(frame, top, bottom),
    ...lanes.flatMap((lane) => [rule(frame, lane.top + lane.height), ...drawName(scene, lane, top)]),
  ];
}
