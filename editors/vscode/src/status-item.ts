// The status bar item, and the context keys that decide which buttons show.

import * as vscode from "vscode";
import type { Models } from "./models.ts";

const LONGEST_TEXT = 60;

interface Look {
  icon: string;
  text: string;
  tooltip: string;
  command: string;
}

function lookOf(models: Models, uri: string | undefined): Look | undefined {
  const running = models.running();
  if (running) return { icon: "sync~spin", text: running.message, tooltip: "Click to cancel", command: "anml.cancel" };
  if (uri === undefined) return undefined;
  const status = models.status(uri);
  if (status && status.state !== "solved" && status.state !== "cancelled") {
    return {
      icon: "warning",
      text: status.message,
      tooltip: status.message,
      command: "workbench.actions.view.problems",
    };
  }
  const schedule = models.schedule(uri);
  if (!schedule) return { icon: "play", text: "Solve", tooltip: "Solve this model", command: "anml.solve" };
  return schedule.stale
    ? { icon: "history", text: "Stale schedule", tooltip: "Click to solve again", command: "anml.solve" }
    : { icon: "check", text: schedule.summary, tooltip: "Click to show the chart", command: "anml.showChart" };
}

export function createStatusItem(): vscode.StatusBarItem {
  const item = vscode.window.createStatusBarItem("anml.status", vscode.StatusBarAlignment.Left);
  item.name = "ANML";
  return item;
}

export function showStatus(item: vscode.StatusBarItem, models: Models, uri: string | undefined): void {
  const context = {
    hasModel: uri,
    solving: models.running(),
    improving: models.running()?.improving,
    hasSchedule: models.schedule(uri),
  };
  for (const [key, value] of Object.entries(context)) {
    void vscode.commands.executeCommand("setContext", `anml.${key}`, Boolean(value));
  }
  const look = lookOf(models, uri);
  if (!look) return item.hide();
  const text = look.text.length > LONGEST_TEXT ? `${look.text.slice(0, LONGEST_TEXT)}…` : look.text;
  item.text = `$(${look.icon}) ${text.replaceAll("$(", "\\$(")}`;
  item.tooltip = look.tooltip;
  item.command = look.command;
  item.show();
}
