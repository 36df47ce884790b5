// Lays a plan's steps and resources out in lanes and rows. Nothing here depends on the zoom or the width.

import type { Goal, Report, Resource, StepChange } from "../report.ts";
import { type Bar, barOf, barsOfHolds, groups, jobNumbers, type Mark, marks, pack } from "./bars.ts";
import { type Filter, keepsStep } from "./filter.ts";
import { extent, formatInterval, formatNumber, type Span } from "./time.ts";

export type Grouping = "action" | "job" | "object";

/** Where a step was in the schedule before this one. */
export interface Ghost extends Span {
  change: StepChange;
}

export interface Row {
  top: number;
  height: number;
  /** Where the bars start, below the marks' labels. */
  barTop: number;
  barHeight: number;
  bars: Bar[];
  ghosts: Ghost[];
}

export interface Lane {
  label: string;
  top: number;
  height: number;
  rows: Row[];
  /** The problem's own lanes have marks and no bars. */
  events?: { kind: "effect" | "goal" | "missed"; marks: Mark[] };
  /** The bars of a resource's lane are the stretches in which it is held. */
  resource?: Resource;
}

/** A lane that has no place yet. */
type Draft = Pick<Lane, "label" | "events" | "resource"> & { bars: Bar[]; removed?: Ghost[] };

export interface Layout {
  lanes: Lane[];
  height: number;
  /** Whether there is room to write out marks and requirements. */
  roomy: boolean;
  /** The actions in the order of their colours. */
  actions: string[];
  jobNumbers: Map<string | null, string>;
}

export interface Arrangement {
  grouping: Grouping;
  filter: Filter;
  showsGhosts: boolean;
  /** The height that the lanes should fit in. They get denser until they do, or are as dense as can be read. */
  room: number;
}

interface Density {
  barHeight: number;
  gap: number;
  roomy: boolean;
}

export const TRACK_HEIGHT = 18;
const ROOMY: Density = { barHeight: 22, gap: 10, roomy: true };
const USUAL: Density = { barHeight: 19, gap: 5, roomy: false };
const DENSE: Density = { barHeight: 15, gap: 2, roomy: false };
const MOST_ROOMY_STEPS = 30;
/** A pool with many units in use has its rows thinned to fit in this height. */
const TALLEST_POOL = 68;

export const naturally = new Intl.Collator("en", { numeric: true }).compare;

function byAction(bars: Bar[], suffix = ""): Draft[] {
  return groups(bars, (bar) => bar.step.action).map((bars) => ({ label: bars[0].step.action + suffix, bars }));
}

/** Jobs come in order of their first step. A step that has none keeps its action's lane. */
function byJob(bars: Bar[]): Draft[] {
  const [withJob, without] = [bars.filter((bar) => bar.step.job !== null), bars.filter((bar) => bar.step.job === null)];
  const jobs = groups(withJob, (bar) => bar.step.job ?? "").map((bars) => ({ label: bars[0].step.job ?? "", bars }));
  return [...jobs, ...byAction(without)];
}

function resourceLane(plan: Report, resource: Resource): Draft {
  return { label: resource.name, resource, bars: barsOfHolds(plan, resource.holds) };
}

/** A step is in the lane of each of its objects, and of one that is a resource only while it holds it. */
function byObject(plan: Report, bars: Bar[]): Draft[] {
  const uses = bars.flatMap((bar) => bar.step.objects.map((object) => ({ bar, ...object })));
  const types = groups(uses, (use) => use.type).map((uses) => groups(uses, (use) => use.name));
  // Types with few objects tend to be the machines that everything else waits for, so they come first.
  const objects = types
    .sort((a, b) => a.length - b.length)
    .flatMap((objects) => objects.sort((a, b) => naturally(a[0].name, b[0].name)));
  const resources = new Map(plan.resources.map((resource) => [resource.name, resource]));
  const laneOf = (label: string, bars: Bar[]): Draft => {
    const resource = resources.get(label);
    return resource ? resourceLane(plan, resource) : { label, bars };
  };
  const lanes = objects.map((uses) =>
    laneOf(
      uses[0].name,
      uses.map((use) => use.bar),
    ),
  );
  const placed = new Set(lanes.flatMap((lane) => lane.bars.map((bar) => bar.index)));
  const others = bars.filter((bar) => !placed.has(bar.index));
  return [...byAction(others, "()"), ...lanes];
}

/** The missed preferences where they were due, or at the chart's end if that is earlier. */
function missed(plan: Report): Mark[] {
  const { to } = extent(plan);
  const preferences = plan.preferences.filter((preference) => preference.missed);
  return groups(preferences, (preference) => Math.min(preference.to, to))
    .map((group) => ({
      time: Math.min(group[0].to, to),
      label: group.map((preference) => preference.text).join(", "),
      tip: group.map((it) => `missed ${formatInterval(it)} ${it.text}, at a cost of ${formatNumber(it.weight)}`),
      source: group[0].source,
    }))
    .sort((a, b) => a.time - b.time);
}

function problemLanes(plan: Report, filter: Filter): Draft[] {
  const reached = (goals: Goal[]): Mark[] =>
    marks(
      goals.flatMap((goal) => (goal.reached === null ? [] : [{ ...goal, time: goal.reached }])),
      "reached ",
    );
  return [
    { label: "timed effects", events: { kind: "effect" as const, marks: marks(plan.timed_effects) } },
    { label: "goals", events: { kind: "goal" as const, marks: reached(plan.goals) } },
    { label: "preferences", events: { kind: "goal" as const, marks: reached(plan.preferences) } },
    { label: "missed", events: { kind: "missed" as const, marks: missed(plan) } },
  ].flatMap(({ label, events }) => {
    const marks = events.marks.filter((mark) => filter(label) || filter(mark.label));
    return marks.length > 0 ? [{ label, bars: [], events: { ...events, marks } }] : [];
  });
}

/** A lane whose name the filter keeps stays whole. Any other keeps the steps that the filter does. */
function filtered(drafts: Draft[], filter: Filter): Draft[] {
  return drafts.flatMap((draft) => {
    if (filter(draft.label)) return [draft];
    const bars = draft.bars.filter((bar) => keepsStep(filter, bar.step));
    return bars.length > 0 ? [{ ...draft, bars }] : [];
  });
}

function ghostsOf(plan: Report): Ghost[] {
  return (plan.changes?.steps ?? []).flatMap((change) => {
    const { start_before: from, end_before: to } = change;
    return from === null || to === null ? [] : [{ from, to, change }];
  });
}

function place(plan: Report, drafts: Draft[], density: Density, ghosts: Ghost[]): Layout {
  const ghostOf = new Map(ghosts.map((ghost) => [ghost.change.step, ghost]));
  let height = 0;
  const rowOf = (bars: Bar[], removed: Ghost[], { barHeight, gap, roomy }: Density): Row => {
    const above = roomy && bars.some((bar) => bar.marks.length > 0) ? 20 : gap / 2;
    const tracks = roomy ? Math.max(0, ...bars.flatMap((bar) => bar.requirements.map(({ track }) => track + 1))) : 0;
    const moved = bars.flatMap((bar) => (bar.hold ? undefined : ghostOf.get(bar.index)) ?? []);
    const top = height;
    height += above + barHeight + tracks * TRACK_HEIGHT + gap / 2;
    return {
      top,
      height: height - top,
      barTop: Math.floor(top + above),
      barHeight,
      bars,
      ghosts: [...moved, ...removed],
    };
  };
  const lanes = drafts.map(({ bars, removed, ...lane }): Lane => {
    const top = height;
    const packed = bars.length > 0 ? pack(bars) : [[]];
    const pitch = Math.max(2, Math.floor(TALLEST_POOL / packed.length));
    const isCrowded = lane.resource && pitch < density.barHeight + density.gap;
    const own = isCrowded ? { barHeight: pitch - 1, gap: 1, roomy: false } : density;
    height += 1;
    const rows = removed ? pack(removed).map((row) => rowOf([], row, own)) : packed.map((row) => rowOf(row, [], own));
    height = Math.ceil(height) + 2;
    return { ...lane, top, height: height - top, rows };
  });
  const actions = [...new Set(plan.steps.map((step) => step.action))].sort(naturally);
  return { lanes, height, roomy: density.roomy, actions, jobNumbers: jobNumbers(plan) };
}

export function layOutSteps(plan: Report, { grouping, filter, showsGhosts, room }: Arrangement): Layout {
  const bars = plan.steps.map(barOf);
  const grouped = { action: () => byAction(bars), job: () => byJob(bars), object: () => byObject(plan, bars) };
  const ghosts = showsGhosts ? ghostsOf(plan) : [];
  const removed = ghosts.filter(({ change }) => change.step === null && filter(change.text));
  const drafts = [
    ...filtered(grouped[grouping](), filter),
    ...(removed.length > 0 ? [{ label: "removed", bars: [], removed: removed.sort((a, b) => a.from - b.from) }] : []),
    ...problemLanes(plan, filter),
  ];
  for (const density of bars.length <= MOST_ROOMY_STEPS ? [ROOMY, USUAL] : [USUAL]) {
    const layout = place(plan, drafts, density, ghosts);
    if (layout.height <= room) return layout;
  }
  return place(plan, drafts, DENSE, ghosts);
}

export function bottleneckOf(plan: Report): Resource | undefined {
  return plan.resources[plan.bottleneck?.resource ?? -1];
}

/** The bottleneck comes first, so that it is seen without scrolling, and then the busiest. */
export function layOutResources(plan: Report, filter: Filter): Layout {
  const rank = (resource: Resource): number => (resource === bottleneckOf(plan) ? Infinity : resource.busy);
  const drafts = plan.resources.toSorted((a, b) => rank(b) - rank(a)).map((resource) => resourceLane(plan, resource));
  return place(plan, filtered(drafts, filter), DENSE, []);
}

/** The first bar of each step that has one, with its row. */
export function barsByStep({ lanes }: Layout): Map<number, { bar: Bar; row: Row }> {
  const all = lanes.flatMap((lane) => lane.rows.flatMap((row) => row.bars.map((bar) => ({ bar, row }))));
  return new Map(all.reverse().map((placed) => [placed.bar.index, placed]));
}
