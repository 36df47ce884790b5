// The server's extensions to LSP. docs/protocol.md defines them.

import type { Report } from "./report.ts";

export interface Status {
  uri: string;
  files: string[];
  state: "running" | "solved" | "noPlan" | "gaveUp" | "cancelled" | "refused";
  message: string;
}

export interface Schedule {
  uri: string;
  files: string[];
  stale: boolean;
  summary: string;
  text: string;
  plan: Report;
}

export interface ScheduleChange {
  uri: string;
  files: string[];
  schedule: Schedule | null;
}
