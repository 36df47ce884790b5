// Draws the fluents' values over time: bands for Booleans and objects, step plots for numbers.

import type { Report, Source, Timeline, Value } from "../report.ts";
import { type Frame, grid, gutterCover, isInPlot, label, rule, xOf } from "./frame.ts";
import { type Shape, shape, type Target } from "./shapes.ts";
import { formatNumber, formatValue } from "./time.ts";

const BAND_HEIGHT = 22;
const PLOT_HEIGHT = 48;
const PICKED_AT_FIRST = 5;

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

/** The fluents that explain most: those that steps need over an interval, then numbers, then the busiest. */
export function suggestVariables(plan: Report): string[] {
  const required = new Set(
    plan.steps.flatMap((step) => step.conditions.filter(({ from, to }) => from < to).map(({ text }) => text)),
  );
  const interest = ({ variable, kind }: Timeline): number => (required.has(variable) ? 2 : kind === "number" ? 1 : 0);
  const ranked = plan.timelines.toSorted((a, b) => interest(b) - interest(a) || b.changes.length - a.changes.length);
  const numberFirst = ranked.filter((timeline) => timeline.kind === "number").slice(0, 1);
  return [...new Set([...numberFirst, ...ranked])].slice(0, PICKED_AT_FIRST).map((timeline) => timeline.variable);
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
    if (stretch.value === null || !isInPlot(frame, left, right)) return [];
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

function drawBands(frame: Frame, track: Track): Shape[] {
  const { accent, muted } = frame.palette;
  const middle = track.top + track.height / 2;
  return place(frame, track).map((stretch) => {
    const { left: x, right, value, target } = stretch;
    const width = Math.max(1, right - x);
    if (value === false) return shape("rect", { x, y: middle - 1, width, height: 1, fill: muted }, undefined, target);
    const paint: Shape["attributes"] =
      width < 4 ? { "fill-opacity": 0.7 } : { "fill-opacity": 0.22, stroke: accent, rx: 2 };
    const band = shape("rect", { x, y: middle - 7.5, width, height: 14, fill: accent, ...paint });
    return shape("g", { class: "band" }, [band, ...valueLabel(frame, stretch, middle - 0.5)], target);
  });
}

function drawPlot(frame: Frame, track: Track): Shape[] {
  const { accent } = frame.palette;
  const numbers = track.stretches.flatMap(({ value }) => (typeof value === "number" ? [value] : []));
  const least = numbers.reduce((a, b) => Math.min(a, b), 0);
  const greatest = numbers.reduce((a, b) => Math.max(a, b), 0);
  const floor = track.top + track.height - 5;
  const yOf = (value: Value): number =>
    floor - ((Number(value) - least) / (greatest - least || 1)) * (track.height - 20);

  const placed = place(frame, track);
  const line = placed.map(({ from, left, right, value }, index) => {
    const joined = placed[index - 1]?.to === from;
    return `${joined ? "L" : "M"}${left.toFixed(1)} ${yOf(value).toFixed(1)}H${right.toFixed(1)}`;
  });
  const columns = placed.map((stretch) => {
    const { left: x, right, value, target } = stretch;
    const [y, zero] = [yOf(value), yOf(0)];
    const area = {
      x,
      y: Math.min(y, zero),
      width: right - x,
      height: Math.abs(zero - y),
      fill: accent,
      "fill-opacity": 0.16,
    };
    return shape("g", {}, [shape("rect", area), ...valueLabel(frame, stretch, y - 8)], target);
  });
  return [
    ...columns,
    shape("path", { class: "plot", d: line.join(""), fill: "none", stroke: accent, "stroke-width": 1.5 }),
  ];
}

function drawName(frame: Frame, { timeline, top, height }: Track): Shape[] {
  const target = { tip: () => [timeline.variable], source: timeline.source };
  return label(frame, [timeline.variable], { x: 6, y: top + height / 2, room: frame.gutter - 10, target });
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
