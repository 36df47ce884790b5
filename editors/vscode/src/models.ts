// Remembers what the server has said about each model, and which model the user is looking at.

import * as vscode from "vscode";
import type { ScheduleChange, Status } from "./protocol.ts";
import { LANGUAGES } from "./server.ts";

/** One spelling for each URI: the server and VS Code escape different characters. */
export function canonical(uri: string): string {
  return vscode.Uri.parse(uri).toString();
}

/** The URI of the model or plan in the active editor. */
export function activeDocument(): string | undefined {
  const document = vscode.window.activeTextEditor?.document;
  return document && LANGUAGES.includes(document.languageId) ? document.uri.toString() : undefined;
}

function concerns(model: { files: string[] }, uri: string | undefined): boolean {
  return model.files.some((file) => canonical(file) === uri);
}

export class Models {
  readonly #statuses = new Map<string, Status>();
  readonly #schedules = new Map<string, ScheduleChange>();

  setStatus(status: Status): void {
    // The newest comes last, for a domain that several problems share.
    this.#statuses.delete(status.uri);
    this.#statuses.set(status.uri, status);
  }

  setSchedule(change: ScheduleChange): void {
    this.#schedules.delete(change.uri);
    if (change.schedule) this.#schedules.set(change.uri, change);
    if (this.#statuses.get(change.uri)?.state !== "running") this.#statuses.delete(change.uri);
  }

  /** Drops a failure's message, which an edit or Clear has made out of date. */
  forgetOutcome(uri: string): void {
    const status = this.status(uri);
    if (status && status.state !== "running") this.#statuses.delete(status.uri);
  }

  clear(): void {
    this.#statuses.clear();
    this.#schedules.clear();
  }

  running(): Status | undefined {
    return [...this.#statuses.values()].findLast((status) => status.state === "running");
  }

  status(uri: string | undefined): Status | undefined {
    return [...this.#statuses.values()].findLast((status) => concerns(status, uri));
  }

  schedule(uri: string | undefined): ScheduleChange["schedule"] {
    return [...this.#schedules.values()].findLast((change) => concerns(change, uri))?.schedule ?? null;
  }
}
