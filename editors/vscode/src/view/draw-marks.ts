// Draws what happens at an instant or is required over an interval: inside a step, and in the problem's own lanes.

import type { Bar, Mark, Requirement } from "./bars.ts";
import { type Frame, isInPlot, label, xOf } from "./frame.ts";
import { type Lane, type Row, TRACK_HEIGHT } from "./lanes.ts";
import type { Scene } from "./scene.ts";
import { type Shape, shape, type Target } from "./shapes.ts";
import { bracket, cross, diamond, tick } from "./symbols.ts";

/** Events that are closer than this are drawn as strokes. */
const CROWDED = 9;

function targetOf(part: Mark | Requirement, step?: number): Target {
  return { tip: () => part.tip, source: part.source, step, time: "time" in part ? part.time : part.from };
}

/** Labels that each start at `x` and may run up to the next one. */
function captions(frame: Frame, y: number, items: { x: number; text: string; target: Target }[]): Shape[] {
  return items.flatMap(({ x, text, target }, index) => {
    const room = Math.min(items[index + 1]?.x ?? Infinity, frame.width + 10) - x - 12;
    return x < frame.gutter ? [] : label(frame, [text], { x, y, room, small: true, fill: frame.palette.muted, target });
  });
}

export function drawMarks({ frame, layout }: Scene, row: Row, bars: Bar[]): Shape[] {
  const placed = bars
    .flatMap((bar) =>
      bar.marks.map((mark) => ({ x: xOf(frame, mark.time), text: mark.label, target: targetOf(mark, bar.index) })),
    )
    .filter(({ x }) => isInPlot(frame, x));
  const diamonds = placed.map(({ x, target }) => diamond(frame, x, row.barTop, layout.roomy ? 5.5 : 3.5, target));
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

export function drawRequirements({ frame, layout }: Scene, row: Row, bars: Bar[]): Shape[] {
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
    const y = row.barTop + row.barHeight + (layout.roomy ? 4 : 1) + track * TRACK_HEIGHT;
    const lines = items.map(({ left, right, target }) => bracket(left, right, y, frame.palette.text, target));
    const starts = items.map((item) => ({ ...item, x: Math.max(item.left, frame.gutter) + 4 }));
    return layout.roomy ? [...lines, ...captions(frame, y + 9, starts)] : lines;
  });
}

export function drawEvents(frame: Frame, { events, top, height }: Lane): Shape[] {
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
    events.kind === "effect" ? diamond(frame, x, y, 4.5, target) : icon(frame, x, y, target),
  );
  return [...icons, ...names];
}
