// The server's extensions to LSP. docs/protocol.md defines them.

import type { Failure, SentReport } from "./report.ts";

export interface Status {
  uri: string;
  files: string[];
  state: "running" | "solved" | "noPlan" | "gaveUp" | "cancelled" | "refused";
  message: string;
  /** Set once Solve has answered, while it goes on improving its schedule. */
  improving?: boolean;
}

export interface Schedule {
  uri: string;
  files: string[];
  stale: boolean;
  summary: string;
  text: string;
  plan: SentReport;
}

export interface ScheduleChange {
  uri: string;
  files: string[];
  schedule: Schedule | null;
}

export interface FailureChange {
  uri: string;
  failure: (Failure & { uri: string; files: string[] }) | null;
}
