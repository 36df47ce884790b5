// What is drawn for one step, or for one stretch in which it holds a resource.

import type { Condition, Hold, Report, Source, Step } from "../report.ts";
import { formatInterval, formatNumber, type Span } from "./time.ts";

/** The effects, or the goals, of one instant. */
export interface Mark {
  time: number;
  label: string;
  tip: string[];
  source: Source | null;
}

/** The conditions that share an interval. Those that overlap are on different tracks. */
export interface Requirement extends Span {
  label: string;
  tip: string[];
  source: Source | null;
  track: number;
}

export interface Bar extends Span {
  /** The step's place in the plan. */
  index: number;
  step: Step;
  hold?: Hold;
  marks: Mark[];
  requirements: Requirement[];
}

const MOST_TRACKS = 3;

export function groups<Item>(items: Item[], key: (item: Item) => string | number): [Item, ...Item[]][] {
  const found = new Map<string | number, [Item, ...Item[]]>();
  for (const item of items) {
    const group = found.get(key(item));
    if (group) group.push(item);
    else found.set(key(item), [item]);
  }
  return [...found.values()];
}

export function marks(events: { time: number; text: string; source: Source | null }[], verb = ""): Mark[] {
  return groups(events, (event) => event.time)
    .map((group) => ({
      time: group[0].time,
      label: group.map((event) => event.text).join(", "),
      tip: group.map((event) => `${verb}[${formatNumber(event.time)}] ${event.text}`),
      source: group[0].source,
    }))
    .sort((a, b) => a.time - b.time);
}

function requirements(step: Step): Requirement[] {
  const inner = ({ from, to }: Condition): boolean => from < to || (step.start < from && from < step.end);
  const trackEnds: number[] = [];
  return groups(step.conditions.filter(inner), ({ from, to }) => `${from} ${to}`)
    .sort((a, b) => a[0].from - b[0].from || b[0].to - a[0].to)
    .map((group) => {
      const { from, to, source } = group[0];
      const free = trackEnds.findIndex((end) => end < from);
      const track = free >= 0 ? free : Math.min(trackEnds.length, MOST_TRACKS - 1);
      trackEnds[track] = Math.max(to, trackEnds[track] ?? to);
      const label = group.map((condition) => condition.text).join(", ");
      const tip = group.map((condition) => `${formatInterval(condition)} ${condition.text}`);
      return { from, to, label, tip, source, track };
    });
}

export function barOf(step: Step, index: number): Bar {
  const moments = step.effects.flatMap((effect) =>
    effect.until === null ? [effect] : [effect, { ...effect, time: effect.until }],
  );
  const inner = moments.filter(({ time }) => step.start < time && time < step.end);
  return { index, step, from: step.start, to: step.end, marks: marks(inner), requirements: requirements(step) };
}

export function barsOfHolds(plan: Report, holds: Hold[]): Bar[] {
  return holds
    .flatMap((hold) => {
      const step = plan.steps[hold.step];
      return step ? [{ index: hold.step, step, hold, from: hold.from, to: hold.to, marks: [], requirements: [] }] : [];
    })
    .sort((a, b) => a.from - b.from);
}

/** Spreads spans, which come in order of start, over the fewest rows in which none hides another. */
export function pack<Item extends Span>(items: Item[]): Item[][] {
  const rows: Item[][] = [];
  for (const item of items) {
    const fits = ({ from, to }: Span): boolean => to < item.from || (to === item.from && from < to && to < item.to);
    const row = rows.find((row) => row.slice(-1).every(fits));
    if (row) row.push(item);
    else rows.push([item]);
  }
  return rows;
}

/** The number that ends each job's name, as in `order12`, if those tell the jobs apart. It fits where the name does not. */
export function jobNumbers({ steps }: Report): Map<string | null, string> {
  const jobs = [...new Set(steps.flatMap(({ job }) => job ?? []))];
  const numbers = new Map(jobs.map((job) => [job, /\d*$/.exec(job)?.[0] ?? ""]));
  const distinct = new Set(numbers.values());
  return distinct.size === jobs.length && !distinct.has("") ? numbers : new Map<string, string>();
}

/** The texts for a bar in the lane named `lane`, longest first. The job leads, and the lane's name is not repeated. */
export function labelsOf({ step, hold }: Bar, lane: string): string[] {
  const { job, action } = step;
  const amount = hold && hold.amount !== 1 ? ` ×${formatNumber(hold.amount)}` : "";
  const others = step.arguments.filter((argument) => argument !== job && argument !== lane).join(", ");
  // In a resource's lane the colour tells the action, and there is little room.
  if (hold && job !== null) return [job + amount, job];
  if (job === null || job === lane) {
    if (lane === action) return others ? [...new Set([others, step.arguments[0] ?? others])] : [action];
    return [`${action} ${others}`.trim() + amount, action, ...(hold && others ? [others] : [])];
  }
  const rest = lane === action ? others : action;
  return [...(rest ? [`${job} · ${rest}`] : []), job];
}
