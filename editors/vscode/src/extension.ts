// The extension's entry point: it connects the server, the commands, the status item and the chart.

import * as vscode from "vscode";
import { CHART_VIEW_TYPE, ChartPanel } from "./chart-panel.ts";
import { activeDocument, canonical, Models } from "./models.ts";
import type { FailureChange, Status } from "./protocol.ts";
import { Server } from "./server.ts";
import { createStatusItem, showStatus } from "./status-item.ts";

const FAILED: Status["state"][] = ["noPlan", "gaveUp", "refused"];

let stopServer: (() => Promise<void>) | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const models = new Models();
  const item = createStatusItem();
  const currentModel = (): string | undefined => chart.activeModel() ?? activeDocument();
  const refresh = (): void => showStatus(item, models, currentModel());

  /** Documents whose solve the user has asked for and whose chart has yet to open. Solve on save opens none. */
  const awaitingChart = new Set<string>();
  const isAwaited = ({ files }: { files: string[] }): boolean => files.some((it) => awaitingChart.has(canonical(it)));
  const showOutcome = (model: { uri: string; files: string[] }, news: Parameters<ChartPanel["turnTo"]>[1]): void => {
    const opens = isAwaited(model) && vscode.workspace.getConfiguration("anml").get("chart.openOnSolve");
    for (const file of model.files) awaitingChart.delete(canonical(file));
    if (opens) chart.open(model.uri, news, { focus: false });
    else chart.turnTo(model.uri, news);
  };
  const showFailure = async (status: Status): Promise<void> => {
    const { uri, files, state, message } = status;
    const failure = await server.ask<FailureChange["failure"]>("anml.failure", uri);
    // An older server, or one that could not start the solve, has only the status's line.
    const kind = state === "noPlan" ? "no-plan" : state === "gaveUp" ? "gave-up" : "refused";
    showOutcome(status, {
      schedule: models.schedule(canonical(uri)),
      failure: failure ?? { uri, files, status: kind, message, reasons: [] },
    });
  };

  let lastFailure = Promise.resolve();

  const server: Server = new Server(context.extensionPath, {
    status(status) {
      models.setStatus(status);
      const schedule = models.schedule(canonical(status.uri));
      if (status.state === "solved" && isAwaited(status)) showOutcome(status, { schedule });
      else if (FAILED.includes(status.state)) lastFailure = showFailure(status);
      else if (isAwaited(status) && !chart.isAbout(status.uri)) chart.turnTo(status.uri, { schedule });
      chart.setStatus(status);
      refresh();
    },
    schedule(change) {
      models.setSchedule(change);
      const { schedule } = change;
      // A plan file's schedule has its model's files, and is not what a solve of that model waits for.
      if (schedule && !schedule.stale && isAwaited(change)) showOutcome(change, { schedule });
      else chart.setSchedule(change);
      refresh();
    },
    failure: (change) => chart.setFailure(change),
    showChart: (schedule) => chart.open(schedule.uri, { schedule }, { focus: true }),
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
  const forward = (command: string, ...rest: string[]) => onModel((uri) => server.execute(command, uri, ...rest));
  const solve = (command: string) =>
    onModel(async (uri) => {
      // A plan file's Solve is its model's.
      const asked = [uri, ...(models.schedule(uri)?.files.slice(-1).map(canonical) ?? [])];
      for (const file of asked) awaitingChart.add(file);
      const status = await server.execute<Status>(command, uri);
      await lastFailure;
      // A solve that another has replaced leaves the chart to that one.
      if (status?.state !== "cancelled" || !models.running()) for (const file of asked) awaitingChart.delete(file);
      return status;
    });

  const commands: Record<string, (argument?: unknown) => unknown> = {
    "anml.solve": solve("anml.solve"),
    "anml.solveLonger": solve("anml.solveLonger"),
    "anml.solveAfresh": solve("anml.solveAfresh"),
    "anml.shorten": solve("anml.shorten"),
    "anml.cancel": (uri) => server.execute("anml.cancel", ...(typeof uri === "string" ? [uri] : [])),
    "anml.clear": onModel(async (uri) => {
      await server.execute("anml.clear", uri);
      models.forgetOutcome(uri);
      chart.setFailure({ uri, failure: null });
      refresh();
    }),
    "anml.showChart": onModel(async (uri) => {
      const [schedule, failure] = await chart.fetch(uri);
      const subject = schedule ?? failure;
      // With neither, the server says what to do.
      if (subject) chart.open(subject.uri, { schedule, failure }, { focus: true });
      else await server.execute("anml.showChart", uri);
    }),
    "anml.writeSchedule": forward("anml.writeSchedule"),
    "anml.savePlan": forward("anml.savePlan"),
    "anml.exportCsv": forward("anml.export", "csv"),
    "anml.exportHtml": forward("anml.export", "html"),
    "anml.restartServer": () => server.restart(),
    "anml.showLog": () => server.log.show(),
  };

  context.subscriptions.push(
    item,
    chart,
    server.log,
    vscode.window.registerWebviewPanelSerializer(CHART_VIEW_TYPE, chart),
    ...Object.entries(commands).map(([name, run]) => vscode.commands.registerCommand(name, run)),
    vscode.window.onDidChangeActiveTextEditor(refresh),
    vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
      if (document.languageId !== "anml" || contentChanges.length === 0) return;
      models.forgetOutcome(document.uri.toString());
      chart.edited(document.uri.toString());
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
