// Questions about time in a plan: its extent, its happenings, and the values at an instant.

import type { Condition, Report, Timeline, Value } from "../report.ts";

export interface Span {
  from: number;
  to: number;
}

/** Timed effects and deadlines later than this multiple of the makespan would squeeze the plan, and are left off. */
const AFTERMATH = 1.25;
const DEEPEST_ZOOM = 1e6;

/** All the time that the chart covers. */
export function extent(plan: Report): Span {
  const goals = [...plan.goals, ...plan.preferences];
  const end = goals.reduce((latest, goal) => Math.max(latest, goal.reached ?? 0), plan.makespan ?? 0);
  const later = [
    ...[...plan.timed_effects, ...plan.deadlines].map(({ time }) => time),
    ...goals.map((goal) => goal.to),
    plan.changes?.makespan_before ?? 0,
  ];
  const to = later.reduce((latest, time) => (time <= end * AFTERMATH ? Math.max(latest, time) : latest), end);
  return { from: 0, to: to || 1 };
}

/** `view`, moved and cut as little as it takes to lie in `whole`. */
export function confine(view: Span, whole: Span): Span {
  const length = Math.min(view.to - view.from, whole.to - whole.from);
  const from = Math.max(whole.from, Math.min(view.from, whole.to - length));
  return { from, to: from + length };
}

/** `view` magnified by `factor`, with the time `fixed` staying where it is. */
export function zoom(view: Span, whole: Span, factor: number, fixed: number): Span {
  const length = view.to - view.from;
  const shrink = Math.max(1 / factor, (whole.to - whole.from) / DEEPEST_ZOOM / length);
  return confine({ from: fixed - (fixed - view.from) * shrink, to: fixed + (view.to - fixed) * shrink }, whole);
}

/** At most about `count` round times in `view`. */
export function ticks(view: Span, count: number): number[] {
  const least = (view.to - view.from) / Math.max(1, count);
  const power = 10 ** Math.floor(Math.log10(least));
  const gap = power * ([1, 2, 5].find((multiple) => multiple * power >= least) ?? 10);
  const first = Math.ceil(view.from / gap - 1e-9);
  const last = Math.floor(view.to / gap + 1e-9);
  return Array.from({ length: last - first + 1 }, (_, index) => Number(((first + index) * gap).toPrecision(12)));
}

/** Every time at which something starts, ends, is required or changes, in order. */
export function happenings(plan: Report): number[] {
  const ends = ({ from, to }: Span): number[] => [from, to];
  const times = [
    0,
    ...plan.steps.flatMap((step) => [step.start, step.end, ...step.conditions.flatMap(ends)]),
    ...plan.timelines.flatMap((timeline) => timeline.changes.map((change) => change.time)),
    ...[...plan.goals, ...plan.preferences].flatMap(ends),
  ];
  const { to } = extent(plan);
  return [...new Set(times)].filter((time) => time <= to).sort((a, b) => a - b);
}

/** The value that a condition at `time` reads. */
export function valueAt(timeline: Timeline, time: number): Value {
  const last = timeline.changes.findLast((change) => change.time < time || (change.time === time && change.inclusive));
  return last ? last.value : timeline.initial;
}

/** The value once the effects at `time` have happened. */
export function valueAfter(timeline: Timeline, time: number): Value {
  const last = timeline.changes.findLast((change) => change.time <= time);
  return last ? last.value : timeline.initial;
}

/** A number to a millionth, or to six digits if it is smaller than 1. */
export function formatNumber(number: number): string {
  return String(Number(Math.abs(number) < 1 ? number.toPrecision(6) : number.toFixed(6)));
}

export function formatValue(value: Value): string {
  return typeof value === "number" ? formatNumber(value) : String(value ?? "no value");
}

/** As ANML writes it: `[4]` or `(4, 9]`. */
export function formatInterval({ from, to, from_open, to_open }: Omit<Condition, "text" | "source">): string {
  if (from === to) return `[${formatNumber(from)}]`;
  return `${from_open ? "(" : "["}${formatNumber(from)}, ${formatNumber(to)}${to_open ? ")" : "]"}`;
}
