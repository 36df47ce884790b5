// Lays a plan out in lanes and rows. Nothing here depends on the zoom or the width.

import type { Condition, Goal, Report, Source, Step } from "../report.ts";
import { extent, formatInterval, formatNumber } from "./time.ts";

export type Grouping = "action" | "object";

/** The effects, or the goals, of one instant. */
export interface Mark {
  time: number;
  label: string;
  tip: string[];
  source: Source | null;
}

/** The conditions that share an interval. Those that overlap are on different tracks. */
export interface Requirement {
  from: number;
  to: number;
  label: string;
  tip: string[];
  source: Source | null;
  track: number;
}

export interface Bar {
  /** The step's place in the plan. */
  index: number;
  step: Step;
  marks: Mark[];
  requirements: Requirement[];
}

export interface Row {
  top: number;
  height: number;
  /** Where the bars start, below the marks' labels. */
  barTop: number;
  bars: Bar[];
}

export interface Lane {
  label: string;
  top: number;
  height: number;
  rows: Row[];
  /** The problem's own lanes have marks and no bars. */
  events?: { kind: "effect" | "goal" | "missed"; marks: Mark[] };
}

export interface Layout {
  lanes: Lane[];
  height: number;
  /** Whether there is room to write out marks and requirements. */
  roomy: boolean;
  barHeight: number;
  /** The median duration of the steps. */
  usualDuration: number;
  /** The actions in the order of their colours. */
  actions: string[];
}

export const TRACK_HEIGHT = 18;
const MOST_TRACKS = 3;
const ROOMY = { steps: 30, rows: 12 };

const naturally = new Intl.Collator("en", { numeric: true }).compare;

function groups<Item>(items: Item[], key: (item: Item) => string | number): [Item, ...Item[]][] {
  const found = new Map<string | number, [Item, ...Item[]]>();
  for (const item of items) {
    const group = found.get(key(item));
    if (group) group.push(item);
    else found.set(key(item), [item]);
  }
  return [...found.values()];
}

function marks(events: { time: number; text: string; source: Source | null }[], verb = ""): Mark[] {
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

function barOf(step: Step, index: number): Bar {
  const moments = step.effects.flatMap((effect) =>
    effect.until === null ? [effect] : [effect, { ...effect, time: effect.until }],
  );
  const inner = moments.filter(({ time }) => step.start < time && time < step.end);
  return { index, step, marks: marks(inner), requirements: requirements(step) };
}

/** Spreads bars, which come in order of start, over the fewest rows in which none hides another. */
function pack(bars: Bar[]): Bar[][] {
  const rows: Bar[][] = [];
  for (const bar of bars) {
    const { start, end } = bar.step;
    const fits = ({ step }: Bar): boolean =>
      step.end < start || (step.end === start && step.start < step.end && start < end);
    const row = rows.find((row) => row.slice(-1).every(fits));
    if (row) row.push(bar);
    else rows.push([bar]);
  }
  return rows;
}

function byAction(bars: Bar[]): { label: string; bars: Bar[] }[] {
  return groups(bars, (bar) => bar.step.action).map((bars) => ({ label: bars[0].step.action, bars }));
}

/** A step is in the lane of each of its objects. One with none keeps its action's lane. */
function byObject(bars: Bar[]): { label: string; bars: Bar[] }[] {
  const uses = bars.flatMap((bar) => bar.step.objects.map((object) => ({ bar, ...object })));
  const types = groups(uses, (use) => use.type).map((uses) => groups(uses, (use) => use.name));
  // Types with few objects tend to be the machines that everything else waits for, so they come first.
  const objects = types
    .sort((a, b) => a.length - b.length)
    .flatMap((objects) => objects.sort((a, b) => naturally(a[0].name, b[0].name)));
  return [
    ...byAction(bars.filter((bar) => bar.step.objects.length === 0)).map((lane) => ({
      ...lane,
      label: `${lane.label}()`,
    })),
    ...objects.map((uses) => ({ label: uses[0].name, bars: uses.map((use) => use.bar) })),
  ];
}

/** The missed preferences where they were due, or at the chart's end if that is earlier. */
function missed(plan: Report): Mark[] {
  const { to } = extent(plan);
  const preferences = (plan.preferences ?? []).filter((preference) => preference.missed);
  return groups(preferences, (preference) => Math.min(preference.to, to))
    .map((group) => ({
      time: Math.min(group[0].to, to),
      label: group.map((preference) => preference.text).join(", "),
      tip: group.map((it) => `missed ${formatInterval(it)} ${it.text}, at a cost of ${formatNumber(it.weight)}`),
      source: group[0].source,
    }))
    .sort((a, b) => a.time - b.time);
}

function problemLanes(plan: Report): Pick<Lane, "label" | "events">[] {
  const reached = (goals: Goal[]): Mark[] =>
    marks(
      goals.flatMap((goal) => (goal.reached === null ? [] : [{ ...goal, time: goal.reached }])),
      "reached ",
    );
  return [
    { label: "timed effects", events: { kind: "effect" as const, marks: marks(plan.timed_effects) } },
    { label: "goals", events: { kind: "goal" as const, marks: reached(plan.goals) } },
    { label: "preferences", events: { kind: "goal" as const, marks: reached(plan.preferences ?? []) } },
    { label: "missed", events: { kind: "missed" as const, marks: missed(plan) } },
  ].filter((lane) => lane.events.marks.length > 0);
}

export function layOut(plan: Report, grouping: Grouping): Layout {
  const bars = plan.steps.map(barOf);
  const packed = (grouping === "action" ? byAction(bars) : byObject(bars)).map(({ label, bars }) => ({
    label,
    rows: pack(bars),
  }));
  const roomy = bars.length <= ROOMY.steps && packed.flatMap((lane) => lane.rows).length <= ROOMY.rows;
  const barHeight = roomy ? 22 : 15;

  let height = 0;
  const place = (bars: Bar[]): Row => {
    const above = roomy && bars.some((bar) => bar.marks.length > 0) ? 20 : 5;
    const tracks = roomy ? Math.max(0, ...bars.flatMap((bar) => bar.requirements.map(({ track }) => track + 1))) : 0;
    const row = { top: height, height: above + barHeight + tracks * TRACK_HEIGHT + 5, barTop: height + above, bars };
    height += row.height;
    return row;
  };
  const lanes = [...packed, ...problemLanes(plan).map((lane) => ({ ...lane, rows: [[]] }))].map((lane) => {
    const top = height;
    const rows = lane.rows.map(place);
    return { ...lane, top, height: height - top, rows };
  });
  const actions = [...new Set(plan.steps.map((step) => step.action))].sort(naturally);
  const durations = plan.steps.map(({ start, end }) => end - start).filter((duration) => duration > 0);
  const usualDuration = durations.sort((a, b) => a - b)[Math.floor(durations.length / 2)] ?? 0;
  return { lanes, height, roomy, barHeight, usualDuration, actions };
}
