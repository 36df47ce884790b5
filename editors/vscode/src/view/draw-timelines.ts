// Draws the fluents' values over time: bands for Booleans and objects, step plots for numbers.

import type { Report, Source, Timeline, Value } from "../report.ts";
import { formatTime } from "./clock.ts";
import { type Frame, grid, gutterCover, isInPlot, label, rule, xOf } from "./frame.ts";
import { type Shape, shape, type Target } from "./shapes.ts";
import { formatNumber, formatValue } from "./time.ts";

const BAND_HEIGHT = 20;
const PLOT_HEIGHT = 42;
/** Stretches narrower than this are too small to point at, and are drawn together as one path. */
const SLIVER = 4;

/** A stretch of time with one value, and the statement that set it. */
interface Stretch {
  from: number;
  to: number;
  value: Value;
  source: Source | null;
}

export interface Track {
  timeline: Timeline;
  top: number;
  height: number;
  stretches: Stretch[];
}

/** The variables that some step waits on, but for those that a resource's lane shows already. */
export function constrainingVariables(plan: Report): string[] {
  const inLanes = new Set(plan.resources.flatMap((resource) => resource.variables));
  const all = plan.timelines.filter((timeline) => timeline.constrains).map((timeline) => timeline.variable);
  const others = all.filter((variable) => !inLanes.has(variable));
  return others.length > 0 ? others : all;
}

function stretches({ initial, changes, source }: Timeline): Stretch[] {
  let last: Stretch = { from: 0, to: Infinity, value: initial, source };
  const all = [last];
  for (const change of changes) {
    if (change.value === last.value) continue;
    last.to = change.time;
    last = { from: change.time, to: Infinity, value: change.value, source: change.source };
    all.push(last);
  }
  return all;
}

export function layOutTracks(plan: Report, variables: string[]): { tracks: Track[]; height: number } {
  const picked = new Set(variables);
  let height = 0;
  const tracks = plan.timelines
    .filter((timeline) => picked.has(timeline.variable))
    // One that changes often says more than one that is set once.
    .sort((a, b) => Number(b.changes.length > 2) - Number(a.changes.length > 2))
    .map((timeline) => {
      const top = height;
      height += timeline.kind === "number" ? PLOT_HEIGHT : BAND_HEIGHT;
      return { timeline, top, height: height - top, stretches: stretches(timeline) };
    });
  return { tracks, height };
}

type Placed = Stretch & { left: number; right: number; target: Target };

function place(frame: Frame, { timeline, stretches }: Track): Placed[] {
  const at = (time: number): string => formatTime(time, frame.clock);
  return stretches.flatMap((stretch) => {
    const [left, right] = [xOf(frame, stretch.from), xOf(frame, stretch.to)];
    if (stretch.value === null || stretch.from === stretch.to || !isInPlot(frame, left, right)) return [];
    const tip = (): string[] => [
      `${timeline.variable} is ${formatValue(stretch.value)}`,
      `from ${at(stretch.from)}${stretch.to === Infinity ? " on" : ` to ${at(stretch.to)}`}`,
    ];
    return [{ ...stretch, left, right, target: { tip, source: stretch.source } }];
  });
}

function valueLabel(frame: Frame, { left, right, value }: Placed, y: number): Shape[] {
  const x = Math.max(left, frame.gutter) + 4;
  const room = Math.min(right, frame.width) - x - 2;
  const text = formatValue(value);
  // A number that is cut short would be a wrong number.
  if (typeof value === "number" && frame.measure(text) > room) return [];
  return label(frame, [text], { x, y, room, small: true });
}

function isWide({ left, right }: Placed): boolean {
  return right - left >= SLIVER;
}

function box({ left, right }: Placed, top: number, bottom: number, leastWidth = 0): string {
  const [from, to] = [left.toFixed(1), Math.max(right, left + leastWidth).toFixed(1)];
  return `M${from} ${top.toFixed(1)}H${to}V${bottom.toFixed(1)}H${from}z`;
}

function drawBands(frame: Frame, track: Track): Shape[] {
  const { accent, muted } = frame.palette;
  const middle = track.top + track.height / 2;
  const placed = place(frame, track);
  const off = placed.filter(({ value }) => value === false).map((stretch) => box(stretch, middle - 1, middle));
  const on = placed.filter(({ value }) => value !== false);
  const slivers = on.filter((stretch) => !isWide(stretch)).map((stretch) => box(stretch, middle - 8, middle + 7, 1));
  const bands = on.filter(isWide).map((stretch) => {
    const { left: x, right, target } = stretch;
    const paint = { fill: accent, "fill-opacity": 0.18, stroke: accent, "stroke-opacity": 0.6 };
    const band = shape("rect", { x, y: middle - 7.5, width: right - x, height: 14, rx: 2, ...paint });
    return shape("g", {}, [band, ...valueLabel(frame, stretch, middle - 0.5)], target);
  });
  return [
    shape("path", { d: off.join(""), fill: muted }),
    shape("path", { d: slivers.join(""), fill: accent, "fill-opacity": 0.7 }),
    ...bands,
  ];
}

/** The numbers at the bottom and the top of a plot, which always takes in 0. */
function scaleOf({ stretches }: Track): [number, number] {
  const numbers = stretches.flatMap(({ value }) => (typeof value === "number" ? [value] : []));
  return [numbers.reduce((a, b) => Math.min(a, b), 0), numbers.reduce((a, b) => Math.max(a, b), 0)];
}

function drawPlot(frame: Frame, track: Track): Shape[] {
  const { accent } = frame.palette;
  const [least, greatest] = scaleOf(track);
  const floor = track.top + track.height - 5;
  const yOf = (value: Value): number =>
    floor - ((Number(value) - least) / (greatest - least || 1)) * (track.height - 20);

  const placed = place(frame, track);
  const line = placed.map(({ from, left, right, value }, index) => {
    const joined = placed[index - 1]?.to === from;
    return `${joined ? "L" : "M"}${left.toFixed(1)} ${yOf(value).toFixed(1)}H${right.toFixed(1)}`;
  });
  const area = placed.map((stretch) => box(stretch, yOf(stretch.value), yOf(0)));
  const columns = placed.filter(isWide).map((stretch) => {
    const { left: x, right, value, target } = stretch;
    const column = shape("rect", { x, y: track.top, width: right - x, height: track.height, "fill-opacity": 0 });
    return shape("g", {}, [column, ...valueLabel(frame, stretch, yOf(value) - 8)], target);
  });
  return [
    shape("path", { d: area.join(""), fill: accent, "fill-opacity": 0.16 }),
    shape("path", { class: "plot", d: line.join(""), fill: "none", stroke: accent, "stroke-width": 1.5 }),
    ...columns,
  ];
}

function drawName(frame: Frame, track: Track): Shape[] {
  const { timeline, top, height } = track;
  const target = { tip: () => [timeline.variable], source: timeline.source };
  const style = { x: 8, y: top + height / 2, room: frame.gutter - 12, small: true };
  if (timeline.kind !== "number") return label(frame, [timeline.variable], { ...style, target });
  const scale = scaleOf(track).map(formatNumber).join(" to ");
  return [
    ...label(frame, [timeline.variable], { ...style, y: style.y - 7, target }),
    ...label(frame, [scale, ""], { ...style, y: style.y + 8, small: true, fill: frame.palette.muted }),
  ];
}

/** The timelines between the heights `top` and `bottom`. */
export function drawTimelines(frame: Frame, all: Track[], top: number, bottom: number): Shape[] {
  const tracks = all.filter((track) => track.top < bottom && track.top + track.height > top);
  return [
    grid(frame, top, bottom),
    ...tracks.flatMap((track) => (track.timeline.kind === "number" ? drawPlot : drawBands)(frame, track)),
    gutterCover(frame, top, bottom),
    ...tracks.flatMap((track) => [rule(frame, track.top + track.height), ...drawName(frame, track)]),
  ];
}
