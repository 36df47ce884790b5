// The parts of the planner's report that the chart reads. docs/json.md defines them.

export type Value = boolean | number | string | null;

/** A place in a model, counted from 1. `file` is a URI and `column` counts UTF-16 units. */
export interface Source {
  file: string;
  line: number;
  column: number;
}

export interface Condition {
  from: number;
  to: number;
  from_open: boolean;
  to_open: boolean;
  text: string;
  source: Source | null;
}

export interface Goal extends Condition {
  reached: number | null;
  initially: boolean;
}

export interface Preference extends Goal {
  weight: number;
  missed: boolean;
}

export interface Effect {
  time: number;
  until: number | null;
  text: string;
  variable: string;
  source: Source | null;
}

/** The one thing that keeps a step from starting earlier. */
export interface Wait {
  message: string;
  /** The step that it waits for, if it is one. */
  step: number | null;
  resource: number | null;
  /** When the awaited thing happens, and when the step needs it. */
  time: number | null;
  own_time: number | null;
  /** The statement that waits, and the one that it waits for. */
  source: Source | null;
  cause: Source | null;
}

export interface Step {
  action: string;
  arguments: string[];
  objects: { name: string; type: string }[];
  text: string;
  start: number;
  end: number;
  exact: { start: string; duration: string; end: string };
  earliest_end: number | null;
  source: Source | null;
  conditions: Condition[];
  effects: Effect[];
  /** Null if the plan could not be analysed. */
  slack: number | null;
  slack_message: string | null;
  critical: boolean;
  job: string | null;
  waits_for: Wait | null;
}

export interface Change {
  time: number;
  value: Value;
  inclusive: boolean;
  source: Source | null;
}

export interface Timeline {
  variable: string;
  fluent: string;
  kind: "boolean" | "object" | "number";
  initial: Value;
  source: Source | null;
  changes: Change[];
  constrains: boolean;
}

export interface Deadline {
  time: number;
  text: string;
  slack: number;
  source: Source | null;
}

export interface Hold {
  step: number;
  released_by: number | null;
  from: number;
  to: number;
  amount: number;
}

export interface Resource {
  name: string;
  variables: string[];
  capacity: number;
  holds: Hold[];
  shifts: { from: number; to: number }[] | null;
  busy: number;
}

export interface Clock {
  date: string | null;
  seconds: number;
  unit_seconds: number;
}

export interface StepChange {
  step: number | null;
  text: string;
  kind: "earlier" | "later" | "resized" | "added" | "removed";
  start_before: number | null;
  end_before: number | null;
}

export interface Objective {
  kind: "missed-weight" | "minimize" | "maximize" | "makespan";
  text: string;
  value: number | null;
  bound: number | null;
}

export interface Note {
  message: string;
  source: Source | null;
}

/** The part of a report that says why it has no plan. */
export interface Failure {
  status: "no-plan" | "refused" | "gave-up" | "invalid";
  message: string;
  reasons: (Note & { related: Note[] })[];
}

export interface Report {
  makespan: number | null;
  steps: Step[];
  timed_effects: Effect[];
  goals: Goal[];
  preferences: Preference[];
  timelines: Timeline[];
  optimal: boolean;
  objectives: Objective[];
  critical_path: number[];
  deadlines: Deadline[];
  resources: Resource[];
  bottleneck: { resource: number; message: string } | null;
  clock: Clock | null;
  changes: { message: string; makespan_before: number; steps: StepChange[] } | null;
}

type Lacking<Whole, Field extends keyof Whole> = Omit<Whole, Field> & Partial<Pick<Whole, Field>>;

/** A report from any release of the server, which `anml.server.path` can choose. */
export type SentReport = Partial<Omit<Report, "steps" | "timelines">> &
  Pick<Report, "makespan" | "timed_effects" | "goals"> & {
    steps: Lacking<Step, "slack" | "slack_message" | "critical" | "job" | "waits_for">[];
    timelines: Lacking<Timeline, "constrains">[];
  };

/** Fills in the fields that an older server leaves out. */
export function complete(report: SentReport): Report {
  return {
    preferences: [],
    optimal: false,
    objectives: [],
    critical_path: [],
    deadlines: [],
    resources: [],
    bottleneck: null,
    clock: null,
    changes: null,
    ...report,
    steps: report.steps.map((step) => ({
      slack: null,
      slack_message: null,
      critical: false,
      job: null,
      waits_for: null,
      ...step,
    })),
    timelines: report.timelines.map((timeline) => ({ constrains: timeline.changes.length > 1, ...timeline })),
  };
}

export function isSamePlace(a: Source | null, b: Source | null): boolean {
  return a !== null && a.file === b?.file && a.line === b.line && a.column === b.column;
}

function sources(report: Report | Failure): (Source | null)[] {
  if (!("steps" in report))
    return report.reasons.flatMap((reason) => [reason, ...reason.related]).map((it) => it.source);
  const statements = [
    ...report.steps.flatMap((step) => [step, ...step.conditions, ...step.effects]),
    ...report.timed_effects,
    ...report.goals,
    ...report.preferences,
    ...report.deadlines,
    ...report.timelines.flatMap((timeline) => [timeline, ...timeline.changes]),
  ];
  const waits = report.steps.flatMap(({ waits_for }) => (waits_for ? [waits_for.source, waits_for.cause] : []));
  return [...statements.map((part) => part.source), ...waits];
}

/** Where a place of `before` is in `after`, the same plan or failure with positions for a newer text. */
export function follow<Text extends Report | Failure>(source: Source, before: Text, after: Text): Source | undefined {
  return sources(after)[sources(before).findIndex((other) => isSamePlace(source, other))] ?? undefined;
}
