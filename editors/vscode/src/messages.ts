// What the extension and the schedule view say to each other.

import type { Report, Source } from "./report.ts";

export interface Shown {
  uri: string;
  summary: string;
  stale: boolean;
  plan: Report;
}

export type ToView = { kind: "schedule"; schedule: Shown | null } | { kind: "picked"; variables: string[] };

export type FromView =
  | { kind: "ready" }
  | { kind: "solve" }
  | { kind: "reveal"; source: Source; focus: boolean }
  | { kind: "pick"; variables: string[] }
  | { kind: "export"; svg: string };
