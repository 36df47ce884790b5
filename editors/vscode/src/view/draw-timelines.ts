// Draws the fluents' values over time: bands for Booleans and objects, step plots for numbers.

import type { Report, Source, Timeline, Value } from "../report.ts";
import { type Frame, grid, gutterCover, isInPlot, label, rule, xOf } from "./frame.ts";
import { type Shape, shape, type Target } from "./shapes.ts";
import { formatNumber, formatValue } from "./time.ts";

const BAND_HEIGHT = 22;
const PLOT_HEIGHT = 48;
const PICKED_AT_FIRST = 5;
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

/**
 * The variables that explain most: numbers and those that steps need over an interval, then the busiest. The
 * fluents take turns, so that one with many variables does not fill the view.
 */
export function suggestVariables(plan: Report): string[] {
  const required = new Set(
    plan.steps.flatMap((step) => step.conditions.filter(({ from, to }) => from < to).map(({ text }) => text)),
  );
  const matters = ({ variable, kind }: Timeline): number => Number(kind !== "boolean" || required.has(variable));
  const turns = new Map<string, number>();
  return plan.timelines
    .filter(({ changes }) => changes.some(({ time }) => time > 0))
    .sort((a, b) => matters(b) - matters(a) || b.changes.length - a.changes.length)
    .map((timeline) => {
      const { variable, fluent, changes } = timeline;
      const turn = turns.get(fluent) ?? 0;
      turns.set(fluent, turn + 1);
      // A variable that changes once says less than a second one of a busy fluent.
      return { variable, turn: changes.length > 1 ? turn - matters(timeline) : turn + 2 };
    })
    .sort((a, b) => a.turn - b.turn)
    .slice(0, PICKED_AT_FIRST)
    .map(({ variable }) => variable);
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
    .map((timeline) => {
      const top = height;
      height += timeline.kind === "number" ? PLOT_HEIGHT : BAND_HEIGHT;
      return { timeline, top, height: height - top, stretches: stretches(timeline) };
    });
  return { tracks, height };
}

type Placed = Stretch & { left: number; right: number; target: Target };

function place(frame: Frame, { timeline, stretches }: Track): Placed[] {
  return stretches.flatMap((stretch) => {
    const [left, right] = [xOf(frame, stretch.from), xOf(frame, stretch.to)];
    if (stretch.value === null || stretch.from === stretch.to || !isInPlot(frame, left, right)) return [];
    const tip = (): string[] => [
      `${timeline.variable} is ${formatValue(stretch.value)}`,
      `from ${formatNumber(stretch.from)}${stretch.to === Infinity ? " on" : ` to ${formatNumber(stretch.to)}`}`,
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
    const paint = { fill: accent, "fill-opacity": 0.22, stroke: accent };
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
  const style = { x: 6, y: top + height / 2, room: frame.gutter - 10 };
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
