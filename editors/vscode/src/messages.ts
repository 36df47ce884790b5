// What the schedule view and its host say to each other. The host is the extension, or the exported page.

import type { Failure, Report, Source } from "./report.ts";

export interface Shown {
  uri: string;
  summary: string;
  stale: boolean;
  plan: Report;
}

/** All that the view shows about one model or plan file. */
export interface Subject {
  uri: string;
  /** Beside a failure, this is the last one that was valid. */
  schedule: Shown | null;
  failure: Failure | null;
}

export type ToView =
  | { kind: "subject"; subject: Subject }
  /** What the solve is doing, or null if none runs. */
  | { kind: "progress"; message: string | null };

export type FromView =
  | { kind: "ready" }
  | { kind: "solve" }
  | { kind: "cancel" }
  | { kind: "reveal"; source: Source; focus: boolean }
  | { kind: "export"; format: "csv" | "html" }
  | { kind: "picture"; svg: string };
