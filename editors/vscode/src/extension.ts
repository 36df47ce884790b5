// The extension's entry point: it connects the server, the commands, the status item and the chart.

import * as vscode from "vscode";
import { ChartPanel } from "./chart-panel.ts";
import { activeDocument, canonical, Models } from "./models.ts";
import type { Schedule, Status } from "./protocol.ts";
import { Server } from "./server.ts";
import { createStatusItem, showStatus } from "./status-item.ts";

let stopServer: (() => Promise<void>) | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const models = new Models();
  const item = createStatusItem();
  const currentModel = (): string | undefined => chart.activeModel() ?? activeDocument();
  const refresh = (): void => showStatus(item, models, currentModel());

  /** Documents whose solve the user has asked for and whose chart has yet to open. Solve on save opens none. */
  const awaitingChart = new Set<string>();
  const openAwaitedChart = (schedule: Schedule): void => {
    const awaited = schedule.files.filter((file) => awaitingChart.delete(canonical(file)));
    if (awaited.length > 0) chart.open(schedule, { focus: false });
  };

  const server = new Server(context.extensionPath, {
    status(status) {
      models.setStatus(status);
      refresh();
    },
    schedule(change) {
      models.setSchedule(change);
      chart.update(change);
      if (change.schedule && !change.schedule.stale) openAwaitedChart(change.schedule);
      refresh();
    },
    showChart: (schedule) => chart.open(schedule, { focus: true }),
    stopped() {
      models.clear();
      chart.forget();
      refresh();
    },
  });
  const chart: ChartPanel = new ChartPanel(context.extensionUri, server, refresh);
  stopServer = () => server.stop();

  /** Runs `action` on the model that a lens, a menu or the active editor names. */
  const onModel = (action: (uri: string) => Promise<unknown>) => async (argument?: unknown) => {
    const named = typeof argument === "string" || argument instanceof vscode.Uri;
    const uri = named ? canonical(argument.toString()) : currentModel();
    if (uri === undefined) return void vscode.window.showInformationMessage("Open an ANML model first.");
    // The chart can outlive its model's editor, and the server works on open documents.
    await vscode.workspace.openTextDocument(vscode.Uri.parse(uri));
    return action(uri);
  };
  const forward = (command: string) => onModel((uri) => server.execute(command, uri));
  const solve = (command: string) =>
    onModel(async (uri) => {
      if (vscode.workspace.getConfiguration("anml").get("chart.openOnSolve")) awaitingChart.add(uri);
      const status = await server.execute<Status>(command, uri);
      // A solve that another has replaced leaves the chart to that one.
      if (status?.state !== "cancelled" || !models.running()) awaitingChart.delete(uri);
      return status;
    });

  const commands: Record<string, (argument?: unknown) => unknown> = {
    "anml.solve": solve("anml.solve"),
    "anml.solveLonger": solve("anml.solveLonger"),
    "anml.shorten": solve("anml.shorten"),
    "anml.cancel": (uri) => server.execute("anml.cancel", ...(typeof uri === "string" ? [uri] : [])),
    "anml.clear": onModel(async (uri) => {
      await server.execute("anml.clear", uri);
      models.forgetOutcome(uri);
      refresh();
    }),
    "anml.showChart": forward("anml.showChart"),
    "anml.writeSchedule": forward("anml.writeSchedule"),
    "anml.savePlan": forward("anml.savePlan"),
    "anml.restartServer": () => server.restart(),
    "anml.showLog": () => server.log.show(),
  };

  context.subscriptions.push(
    item,
    chart,
    server.log,
    ...Object.entries(commands).map(([name, run]) => vscode.commands.registerCommand(name, run)),
    vscode.window.onDidChangeActiveTextEditor(refresh),
    vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
      if (document.languageId !== "anml" || contentChanges.length === 0) return;
      models.forgetOutcome(document.uri.toString());
      refresh();
    }),
    vscode.workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration("anml.server")) void server.restart();
      else if (change.affectsConfiguration("anml")) void server.sendSettings();
    }),
  );
  refresh();
  void server.start();
}

export function deactivate(): Promise<void> | undefined {
  return stopServer?.();
}
