// Draws the time axis, with the clock's times, the deadlines and the bound on the makespan.

import type { Deadline, Report } from "../report.ts";
import { groups } from "./bars.ts";
import { dayAt, formatClock, formatTick } from "./clock.ts";
import { type Frame, grid, gridTimes, isInPlot, label, rule, xOf } from "./frame.ts";
import { type Shape, shape, type Target } from "./shapes.ts";
import { pennant } from "./symbols.ts";
import { extent, formatNumber } from "./time.ts";
import { describeDeadline } from "./wording.ts";

const LINE_HEIGHT = 13;
const NUMBERS_HEIGHT = 22;
/** With more deadlines than this in view, lines through the lanes would hide the grid. */
const MOST_DEADLINE_LINES = 6;

export function axisHeight(plan: Report): number {
  return NUMBERS_HEIGHT + (plan.clock ? LINE_HEIGHT : 0) + (plan.deadlines.length > 0 ? LINE_HEIGHT : 0);
}

/** The text, the middle and the width of the box that gives the cursor's time. */
export function cursorLabel(frame: Frame, time: number): { lines: string[]; x: number; width: number } {
  const lines = [...(frame.clock ? [formatClock(frame.clock, time)] : []), formatNumber(time)];
  const width = Math.max(...lines.map(frame.measure)) + 8;
  return { lines, x: Math.min(xOf(frame, time), frame.width - width / 2), width };
}

function colourOf({ palette }: Frame, deadlines: Deadline[]): string {
  return deadlines.some(({ slack }) => slack <= 0) ? palette.bad : palette.warning;
}

function targetOf(frame: Frame, deadlines: Deadline[]): Target {
  const tip = (): string[] => deadlines.map((deadline) => describeDeadline(deadline, frame.clock));
  return { tip, source: deadlines[0]?.source ?? null };
}

function deadlinesInView(frame: Frame, plan: Report): { x: number; deadlines: [Deadline, ...Deadline[]] }[] {
  const { to } = extent(plan);
  return groups(plan.deadlines, ({ time }) => time)
    .map((deadlines) => ({ x: xOf(frame, deadlines[0].time), deadlines }))
    .filter(({ x, deadlines }) => deadlines[0].time <= to && isInPlot(frame, x))
    .sort((a, b) => a.x - b.x);
}

/** Deadlines that lie far past the plan are named at the right edge, where they do not squeeze it. */
function drawDeadlines(frame: Frame, plan: Report, bottom: number): Shape[] {
  const style = { y: bottom - 10, tiny: true, anchor: "end" as const };
  const inView = deadlinesInView(frame, plan);
  const drawn = inView.flatMap(({ x, deadlines }, index) => {
    const [fill, target] = [colourOf(frame, deadlines), targetOf(frame, deadlines)];
    const slack = `slack ${formatNumber(Math.min(...deadlines.map(({ slack }) => slack)))}`;
    const due = `due ${formatNumber(deadlines[0].time)}`;
    const room = x - (inView[index - 1]?.x ?? frame.gutter) - 16;
    const name = label(frame, [`${due}, ${slack}`, slack, ""], { ...style, x: x - 7, room, fill, target });
    return [pennant(x, bottom - 1, fill, target), ...name];
  });
  const { to } = extent(plan);
  const later = plan.deadlines.filter(({ time }) => time > to).sort((a, b) => a.time - b.time);
  if (!later[0]) return drawn;
  const [fill, target] = [colourOf(frame, later), targetOf(frame, later)];
  const due = `due ${formatNumber(later[0].time)}`;
  const slack = Math.min(...later.filter(({ time }) => time === later[0]?.time).map(({ slack }) => slack));
  const room = frame.width - (inView.at(-1)?.x ?? frame.gutter) - 10;
  const texts = [`${due}, slack ${formatNumber(slack)} ▸`, `${due} ▸`, "▸"];
  const name = label(frame, texts, { ...style, x: frame.width - 2, room: Math.max(10, room), fill });
  return [...drawn, shape("g", { class: "deadline" }, name, target)];
}

/** The lines through the lanes: each deadline, and where the plan ends. */
export function drawLimits(frame: Frame, plan: Report, top: number, bottom: number): Shape[] {
  const line = (x: number, paint: Shape["attributes"]): Shape =>
    shape("path", { d: `M${Math.round(x) + 0.5} ${top}V${bottom}`, ...paint });
  const inView = deadlinesInView(frame, plan);
  const deadlines = inView.length <= MOST_DEADLINE_LINES ? inView : [];
  return [
    line(xOf(frame, plan.makespan ?? 0), { stroke: frame.palette.text, "stroke-opacity": 0.35 }),
    ...deadlines.map(({ x, deadlines }) => line(x, { stroke: colourOf(frame, deadlines), "stroke-dasharray": "4 3" })),
  ];
}

/** A strip from the bound on the makespan to the makespan: all that a better schedule could save. */
function drawGap(frame: Frame, plan: Report, bottom: number): Shape[] {
  const { value = null, bound = null } = plan.objectives.find(({ kind }) => kind === "makespan") ?? {};
  if (plan.optimal || value === null || bound === null || bound >= value) return [];
  const x = Math.max(frame.gutter, xOf(frame, bound));
  const box = { class: "gap", x, y: bottom - 4, width: Math.max(0, xOf(frame, value) - x), height: 3 };
  const tip = (): string[] => [`the best makespan is between ${formatNumber(bound)} and ${formatNumber(value)}`];
  return [
    shape("rect", { ...box, fill: frame.palette.accent, "fill-opacity": 0.45 }, undefined, { tip, source: null }),
  ];
}

/** The axis, without the numbers that the label of a cursor at `cursor` would half hide. */
export function drawAxis(frame: Frame, plan: Report, cursor?: number): Shape[] {
  const { clock, palette } = frame;
  const covered = cursor === undefined ? undefined : cursorLabel(frame, cursor);
  const numbers = gridTimes(frame).flatMap((time) => {
    const lines = clock ? [formatTick(clock, time), formatNumber(Number(time.toPrecision(6)))] : [formatNumber(time)];
    const width = Math.max(...lines.map(frame.measure));
    const x = Math.min(xOf(frame, time), frame.width - width / 2);
    if (covered && Math.abs(x - covered.x) < (covered.width + width) / 2) return [];
    return lines.flatMap((text, line) => {
      const fill = clock && line === 0 ? palette.text : palette.muted;
      const style = { x, y: 10 + line * LINE_HEIGHT, room: Infinity, small: true, tiny: line > 0, fill };
      return label(frame, [text], { ...style, anchor: "middle" });
    });
  });
  const bottom = axisHeight(plan);
  const day = clock ? dayAt(clock, frame.view.from) : "";
  return [
    grid(frame, bottom - 5, bottom),
    rule(frame, bottom),
    ...drawGap(frame, plan, bottom),
    ...numbers,
    ...label(frame, [day], { x: 8, y: 10, room: frame.gutter - 24, small: true }),
    ...drawDeadlines(frame, plan, bottom),
  ];
}
