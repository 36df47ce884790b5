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
}

export interface Report {
  makespan: number | null;
  steps: Step[];
  timed_effects: Effect[];
  goals: Goal[];
  /** An older server sends none. */
  preferences?: Preference[];
  timelines: Timeline[];
}

function sources(report: Report): (Source | null)[] {
  return [
    ...report.steps.flatMap((step) => [step, ...step.conditions, ...step.effects]),
    ...report.timed_effects,
    ...report.goals,
    ...(report.preferences ?? []),
    ...report.timelines.flatMap((timeline) => [timeline, ...timeline.changes]),
  ].map((part) => part.source);
}

/** Where a place of `before` is in `after`, the same plan with positions for a newer text. */
export function follow(source: Source, before: Report, after: Report): Source | undefined {
  const index = sources(before).findIndex(
    (other) => other?.file === source.file && other.line === source.line && other.column === source.column,
  );
  return sources(after)[index] ?? undefined;
}
