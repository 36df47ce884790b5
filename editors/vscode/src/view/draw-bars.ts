// Draws one row's bars, with their names, their slack and the ghosts of their old places.

import { type Bar, labelsOf } from "./bars.ts";
import { drawMarks, drawRequirements } from "./draw-marks.ts";
import { isInPlot, label, xOf } from "./frame.ts";
import type { Ghost, Lane, Row } from "./lanes.ts";
import { actionColours } from "./palette.ts";
import type { Scene } from "./scene.ts";
import { type Shape, shape } from "./shapes.ts";
import { ghostPaint, whisker } from "./symbols.ts";
import { describeBar, describeChange } from "./wording.ts";

/** Marks are drawn on a bar that is this wide. */
const DETAIL_WIDTH = 56;
/** In rows that are closer than this, marks would touch the names above them. */
const MARKS_GAP = 5;
const SLIVER_WIDTH = 4;
const LOWEST_NAMED_BAR = 12;

/** The bar's name: inside it if that fits, and else in the gap up to `free`, where the next bar starts. */
function drawName({ frame, layout }: Scene, lane: Lane, row: Row, bar: Bar, [left, right, free]: Edges): Shape[] {
  if (row.barHeight < LOWEST_NAMED_BAR) return [];
  const texts = labelsOf(bar, lane.label);
  const shortest = texts.at(-1) ?? "";
  const style = { y: row.barTop + row.barHeight / 2 - 0.5, small: !layout.roomy };
  const [from, to] = [Math.max(left, frame.gutter), Math.min(right, frame.width)];
  const centred = { ...style, tiny: true, x: (from + to) / 2, room: to - from - 1, anchor: "middle" as const };
  const number = shortest === bar.step.job ? layout.jobNumbers.get(shortest) : undefined;
  const attempts = [
    () => label(frame, [...texts, ""], { ...style, x: from + 4, room: to - from - 7 }),
    () => label(frame, [shortest, ""], centred),
    () =>
      label(frame, [shortest, ""], { ...style, tiny: true, x: to + 2, room: free - to - 4, fill: frame.palette.muted }),
    () => label(frame, [number ?? "", ""], centred),
    () => label(frame, [shortest], { ...style, x: from + 4, room: to - from - 6 }),
  ];
  for (const attempt of attempts) {
    const name = attempt();
    if (name.length > 0) return name;
  }
  return [];
}

type Edges = [left: number, right: number, free: number];

function drawBar(scene: Scene, lane: Lane, row: Row, bar: Bar, next: Bar | undefined): Shape {
  const { frame, plan, layout, inFocus } = scene;
  const { palette } = frame;
  const { step, index, hold } = bar;
  const left = xOf(frame, bar.from);
  const width = Math.max(bar.from === bar.to ? 5 : 1.5, xOf(frame, bar.to) - left);
  const { fill, stroke } = actionColours(palette, layout.actions.indexOf(step.action));
  const box = { x: left, y: row.barTop + 0.5, width, height: Math.max(1, row.barHeight - 1) };
  const isSliver = width < SLIVER_WIDTH || row.barHeight < SLIVER_WIDTH;
  const parts = [shape("rect", isSliver ? { ...box, fill: stroke } : { ...box, rx: 2, fill, stroke })];

  if (step.earliest_end !== null && !hold && !isSliver) {
    const x = xOf(frame, step.earliest_end);
    const uncertain = { ...box, x, width: Math.max(0, left + width - x), class: "uncertain" };
    const faded = { fill: palette.background, "fill-opacity": 0.7, stroke, "stroke-dasharray": "3 2" };
    parts.push(shape("rect", { ...uncertain, ...faded }));
  }
  if (step.critical) {
    const height = Math.min(row.barHeight > 15 ? 3 : 2.5, row.barHeight / 2);
    const y = row.barTop + row.barHeight - height;
    parts.push(shape("rect", { class: "critical", x: left, y, width, height, fill: palette.bad }));
  }
  if (scene.added.has(index) && !hold) {
    parts.push(shape("rect", { ...box, class: "added", rx: 2, fill: "none", stroke: palette.good, "stroke-width": 2 }));
  }
  if (index === scene.selected) {
    parts.push(
      shape("rect", { ...box, class: "selected", rx: 2, fill: "none", stroke: palette.text, "stroke-width": 2 }),
    );
  }
  // A gap in a resource's lane is idle time, which a name there would hide.
  const free = hold ? left + width : Math.min(next ? xOf(frame, next.from) : Infinity, frame.width);
  parts.push(...drawName(scene, lane, row, bar, [left, left + width, free]));

  const attributes = {
    class: hold ? "hold" : "bar",
    "data-step": step.text,
    ...(inFocus.size > 0 && !inFocus.has(index) && { opacity: 0.45 }),
  };
  const target = { tip: () => describeBar(plan, bar, lane.label), source: step.source, step: index };
  return shape("g", attributes, parts, target);
}

/** A ghost sits a little low, so that an edge of it shows where a bar covers it. */
function drawGhost({ frame, plan }: Scene, row: Row, { from, to, change }: Ghost): Shape[] {
  const [left, right] = [xOf(frame, from), xOf(frame, to)];
  if (!isInPlot(frame, left, right)) return [];
  const isRemoved = change.step === null;
  const y = row.barTop + (isRemoved ? 0.5 : 2.5);
  const box = shape("rect", {
    x: left,
    y,
    width: Math.max(2, right - left),
    height: row.barHeight - 1,
    ...ghostPaint(frame),
  });
  const style = {
    x: left + 4,
    y: y + row.barHeight / 2,
    room: right - left - 6,
    small: true,
    fill: frame.palette.muted,
  };
  const target = {
    tip: () => [change.text, describeChange(change, plan.clock)],
    source: null,
    step: change.step ?? undefined,
  };
  return [shape("g", {}, [box, ...(isRemoved ? label(frame, [change.text], style) : [])], target)];
}

function drawSlack({ frame, selected, showsSlack }: Scene, row: Row, { step, index, hold }: Bar): Shape[] {
  if (hold || !step.slack || !(showsSlack || index === selected)) return [];
  const [left, right] = [xOf(frame, step.end), xOf(frame, step.end + step.slack)];
  if (index !== selected && left - xOf(frame, step.start) < SLIVER_WIDTH) return [];
  const colour = index === selected ? frame.palette.text : frame.palette.muted;
  return right - left < 2 ? [] : [whisker(left, right, row.barTop + row.barHeight - 0.5, colour)];
}

export function drawRow(scene: Scene, lane: Lane, row: Row): Shape[] {
  const { frame, layout, selected } = scene;
  const isInView = (bar: Bar): boolean => isInPlot(frame, xOf(frame, bar.from), xOf(frame, bar.to));
  const bars = row.bars.filter(isInView);
  const isDetailed = (bar: Bar): boolean => layout.roomy || bar.index === selected;
  const isWide = (bar: Bar): boolean => xOf(frame, bar.to) - xOf(frame, bar.from) >= DETAIL_WIDTH;
  const hasRoom = scene.inFocus.size === 0 && row.height - row.barHeight >= MARKS_GAP;
  const marked = bars.filter((bar) => isDetailed(bar) || (hasRoom && isWide(bar)));
  return [
    ...row.ghosts.flatMap((ghost) => drawGhost(scene, row, ghost)),
    ...bars.map((bar, place) => drawBar(scene, lane, row, bar, bars[place + 1])),
    ...row.bars.flatMap((bar) => drawSlack(scene, row, bar)),
    ...drawRequirements(scene, row, bars.filter(isDetailed)),
    ...drawMarks(scene, row, marked),
  ];
}
