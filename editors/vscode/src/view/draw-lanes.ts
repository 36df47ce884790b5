// Draws the Gantt chart. Only what is in view is drawn, and details only where there are pixels for them.

import type { Step } from "../report.ts";
import { type Frame, grid, gutterCover, isInPlot, label, pixelsPerUnit, rule, xOf } from "./frame.ts";
import { type Bar, type Lane, type Layout, type Mark, type Requirement, type Row, TRACK_HEIGHT } from "./lanes.ts";
import { actionColours } from "./palette.ts";
import { type Shape, shape, type Target } from "./shapes.ts";
import { formatNumber } from "./time.ts";

/** Marks and requirements are drawn once the usual bar is this wide, and on any bar that is twice as wide. */
const DETAIL_WIDTH = 28;
/** Events that are closer than this are drawn as strokes. */
const CROWDED = 9;

interface Scene {
  frame: Frame;
  layout: Layout;
  selected: number | undefined;
}

export function describeTimes({ exact, earliest_end }: Step): string {
  if (earliest_end !== null)
    return `starts at ${exact.start}, ends between ${formatNumber(earliest_end)} and ${exact.end}`;
  return exact.duration === "0" ? `at ${exact.start}` : `from ${exact.start} to ${exact.end}, lasts ${exact.duration}`;
}

export function diamond({ palette }: Frame, x: number, y: number, size: number, target?: Target): Shape {
  const d = `M${x.toFixed(1)} ${y - size}l${size} ${size}l${-size} ${size}l${-size} ${-size}z`;
  return shape("path", { class: "mark", d, fill: palette.text, stroke: palette.background }, undefined, target);
}

/** A line with a tick at each end; for a point, a small triangle. */
export function bracket(left: number, right: number, y: number, colour: string, target?: Target): Shape {
  const [from, to] = [left.toFixed(1), right.toFixed(1)];
  const d = left === right ? `M${from} ${y - 3}l3 5h-6z` : `M${from} ${y - 3}V${y}H${to}V${y - 3}`;
  const fill = left === right ? colour : "none";
  return shape("path", { class: "requirement", d, stroke: colour, "stroke-width": 2, fill }, undefined, target);
}

function targetOf(part: Mark | Requirement, step?: number): Target {
  return { tip: () => part.tip, source: part.source, step, time: "time" in part ? part.time : part.from };
}

function drawBar({ frame, layout, selected }: Scene, lane: Lane, row: Row, { step, index }: Bar): Shape {
  const left = xOf(frame, step.start);
  const width = Math.max(step.start === step.end ? 5 : 1.5, xOf(frame, step.end) - left);
  const { fill, stroke } = actionColours(frame.palette, layout.actions.indexOf(step.action));
  const box = { x: left, y: row.barTop + 0.5, width, height: layout.barHeight - 1 };
  const target = { tip: () => [step.text, describeTimes(step)], source: step.source, step: index };
  const attributes = { class: "bar", "data-step": step.text };
  const outline = { stroke, ...(index === selected && { stroke: frame.palette.text, "stroke-width": 2 }) };
  if (width < 5) {
    const sliver = { ...attributes, ...box, fill: stroke, ...(index === selected && outline) };
    return shape("rect", sliver, undefined, target);
  }

  const parts = [shape("rect", { ...box, rx: 2, fill, ...outline })];
  if (step.earliest_end !== null) {
    const x = xOf(frame, step.earliest_end);
    const uncertain = { ...box, x, width: Math.max(0, left + width - x), class: "uncertain" };
    const faded = { fill: frame.palette.background, "fill-opacity": 0.7, stroke, "stroke-dasharray": "3 2" };
    parts.push(shape("rect", { ...uncertain, ...faded }));
  }
  // The lane's name need not be said again.
  const texts = lane.label === step.action ? [step.arguments.join(", ") || step.action] : [step.text, step.action];
  const x = Math.max(left, frame.gutter) + 4;
  const room = Math.min(left + width, frame.width) - x - 2;
  parts.push(...label(frame, texts, { x, y: row.barTop + layout.barHeight / 2, room, small: !layout.roomy }));
  return shape("g", attributes, parts, target);
}

/** Labels that each start at `x` and may run up to the next one. */
function captions(frame: Frame, y: number, items: { x: number; text: string; target: Target }[]): Shape[] {
  return items.flatMap(({ x, text, target }, index) => {
    const room = Math.min(items[index + 1]?.x ?? Infinity, frame.width + 10) - x - 12;
    return x < frame.gutter ? [] : label(frame, [text], { x, y, room, small: true, fill: frame.palette.muted, target });
  });
}

function drawMarks({ frame, layout }: Scene, row: Row, bars: Bar[]): Shape[] {
  const placed = bars
    .flatMap((bar) =>
      bar.marks.map((mark) => ({ x: xOf(frame, mark.time), text: mark.label, target: targetOf(mark, bar.index) })),
    )
    .filter(({ x }) => isInPlot(frame, x));
  const diamonds = placed.map(({ x, target }) => diamond(frame, x, row.barTop, layout.roomy ? 5.5 : 4, target));
  return layout.roomy
    ? [
        ...diamonds,
        ...captions(
          frame,
          row.barTop - 11,
          placed.map((item) => ({ ...item, x: item.x - 3 })),
        ),
      ]
    : diamonds;
}

function drawRequirements({ frame, layout }: Scene, row: Row, bars: Bar[]): Shape[] {
  const placed = bars
    .flatMap((bar) =>
      bar.requirements.map((requirement) => ({
        left: xOf(frame, requirement.from),
        right: xOf(frame, requirement.to),
        track: layout.roomy ? requirement.track : 0,
        text: requirement.label,
        target: targetOf(requirement, bar.index),
      })),
    )
    .filter(({ left, right }) => isInPlot(frame, left, right));
  return [...new Set(placed.map(({ track }) => track))].flatMap((track) => {
    const items = placed.filter((item) => item.track === track);
    const y = row.barTop + layout.barHeight + (layout.roomy ? 4 : 2) + track * TRACK_HEIGHT;
    const lines = items.map(({ left, right, target }) => bracket(left, right, y, frame.palette.text, target));
    const starts = items.map((item) => ({ ...item, x: Math.max(item.left, frame.gutter) + 4 }));
    return layout.roomy ? [...lines, ...captions(frame, y + 9, starts)] : lines;
  });
}

function drawRow(scene: Scene, lane: Lane, row: Row): Shape[] {
  const { frame, layout } = scene;
  const bars = row.bars.filter(({ step }) => isInPlot(frame, xOf(frame, step.start), xOf(frame, step.end)));
  const scale = pixelsPerUnit(frame);
  const zoomedIn = layout.roomy || layout.usualDuration * scale >= DETAIL_WIDTH;
  const detailed = bars.filter(({ step }) => zoomedIn || (step.end - step.start) * scale >= 2 * DETAIL_WIDTH);
  return [
    ...bars.map((bar) => drawBar(scene, lane, row, bar)),
    ...drawRequirements(scene, row, detailed),
    ...drawMarks(scene, row, detailed),
  ];
}

function tick({ palette }: Frame, x: number, y: number, target?: Target): Shape {
  const disc = shape("circle", { cx: x, cy: y, r: 6, fill: palette.good, stroke: palette.background });
  const d = `M${(x - 3).toFixed(1)} ${y}l2 2.5l4 -5`;
  const check = shape("path", { d, fill: "none", stroke: palette.background, "stroke-width": 1.5 });
  return shape("g", { class: "goal" }, [disc, check], target);
}

function cross({ palette }: Frame, x: number, y: number, target?: Target): Shape {
  const disc = shape("circle", { cx: x, cy: y, r: 6, fill: palette.bad, stroke: palette.background });
  const d = `M${(x - 2.5).toFixed(1)} ${y - 2.5}l5 5m0 -5l-5 5`;
  const strokes = shape("path", { d, fill: "none", stroke: palette.background, "stroke-width": 1.5 });
  return shape("g", { class: "missed" }, [disc, strokes], target);
}

function drawEvents(frame: Frame, { events, top, height }: Lane): Shape[] {
  if (!events) return [];
  const y = top + height / 2;
  const placed = events.marks
    .map((mark) => ({ x: xOf(frame, mark.time), text: mark.label, target: targetOf(mark) }))
    .filter(({ x }) => isInPlot(frame, x));
  // A goal is reached at the end of some work, so its name goes before it; an effect's goes after.
  const names = placed.flatMap(({ x, text, target }, index) => {
    const style = { y, small: true, fill: frame.palette.muted, target };
    const before = x - (placed[index - 1]?.x ?? frame.gutter - 8) - 18;
    const after = (placed[index + 1]?.x ?? frame.width) - x - 18;
    return events.kind !== "effect"
      ? label(frame, [text, ""], { ...style, x: x - 9, room: before, anchor: "end" })
      : label(frame, [text, ""], { ...style, x: x + 9, room: after });
  });
  const crowded = placed.filter(({ x }, index) => x - (placed[index - 1]?.x ?? -Infinity) < CROWDED).length > 3;
  if (crowded) {
    const fill = { effect: frame.palette.text, goal: frame.palette.good, missed: frame.palette.bad }[events.kind];
    return placed.map(({ x, target }) =>
      shape("rect", { x: x - 1, y: y - 5, width: 2, height: 10, fill }, undefined, target),
    );
  }
  const icon = events.kind === "goal" ? tick : cross;
  const icons = placed.map(({ x, target }) =>
    events.kind === "effect" ? diamond(frame, x, y, 5.5, target) : icon(frame, x, y, target),
  );
  return [...icons, ...names];
}

function drawName({ frame, layout }: Scene, lane: Lane, top: number): Shape[] {
  const first = lane.rows[0];
  const usual = first && layout.roomy ? first.barTop + layout.barHeight / 2 : lane.top + 12.5;
  // The name of a tall lane stays in view while its rows scroll by.
  const y = Math.max(usual, Math.min(top + 12, lane.top + lane.height - 12));
  const fill = lane.events ? frame.palette.muted : frame.palette.text;
  const target = { tip: () => [lane.label], source: null };
  return label(frame, [lane.label], { x: 6, y, room: frame.gutter - 10, fill, target });
}

/** The lanes between the heights `top` and `bottom`. */
export function drawLanes(scene: Scene, top: number, bottom: number): Shape[] {
  const { frame, layout } = scene;
  const inView = (part: Lane | Row): boolean => part.top < bottom && part.top + part.height > top;
  const lanes = layout.lanes.filter(inView);
  return [
    grid(frame, top, bottom),
    ...lanes.flatMap((lane) => lane.rows.filter(inView).flatMap((row) => drawRow(scene, lane, row))),
    ...lanes.flatMap((lane) => drawEvents(frame, lane)),
    gutterCover(frame, top, bottom),
    ...lanes.flatMap((lane) => [rule(frame, lane.top + lane.height), ...drawName(scene, lane, top)]),
  ];
}
