// The tab that holds the schedule view, and the things that the view asks VS Code to do.

import * as path from "node:path";
import * as vscode from "vscode";
import type { FromView, ToView } from "./messages.ts";
import { canonical } from "./models.ts";
import { page } from "./page.ts";
import type { FailureChange, Schedule, ScheduleChange, Status } from "./protocol.ts";
import { complete, follow, type Source } from "./report.ts";
import { reveal } from "./reveal.ts";
import { messageOf, type Server } from "./server.ts";

export const CHART_VIEW_TYPE = "anml.schedule";

/** What is known of the model, or the plan file, that the chart is about. */
interface Known {
  uri: string;
  schedule: Schedule | null;
  failure: FailureChange["failure"];
  /** A plan file is invalid in the middle of most edits, and its chart should not come and go with each key. */
  lastValidPlan: Schedule | null;
  progress: string | null;
}

function isPlan(uri: string): boolean {
  return vscode.workspace.textDocuments.some((it) => it.languageId === "anml-plan" && it.uri.toString() === uri);
}

export class ChartPanel implements vscode.Disposable, vscode.WebviewPanelSerializer<{ uri?: string } | undefined> {
  readonly #assets: vscode.Uri;
  readonly #server: Server;
  readonly #onFocusChange: () => void;
  #panel: vscode.WebviewPanel | undefined;
  #known: Known | undefined;

  constructor(extension: vscode.Uri, server: Server, onFocusChange: () => void) {
    this.#assets = vscode.Uri.joinPath(extension, "dist", "view");
    this.#server = server;
    this.#onFocusChange = onFocusChange;
  }

  /** The chart's model, if the chart has the focus. */
  activeModel(): string | undefined {
    return this.#panel?.active ? this.#known?.uri : undefined;
  }

  isAbout(uri: string): boolean {
    return this.#known?.uri === canonical(uri);
  }

  /** Brings up the chart of `uri`, with what the caller has of it. */
  open(uri: string, news: Partial<Known>, { focus }: { focus: boolean }): void {
    if (this.#panel) this.#panel.reveal(this.#panel.viewColumn, !focus);
    else {
      const place = { viewColumn: vscode.ViewColumn.Beside, preserveFocus: !focus };
      const options = { retainContextWhenHidden: true };
      this.#adopt(vscode.window.createWebviewPanel(CHART_VIEW_TYPE, "Schedule", place, options));
    }
    this.turnTo(uri, news);
  }

  /** Makes the chart, if one is open, be about `uri`. Nothing of another model stays. */
  turnTo(uri: string, news: Partial<Known>): void {
    if (!this.#panel) return;
    if (!this.isAbout(uri)) {
      this.#known = { uri: canonical(uri), schedule: null, failure: null, lastValidPlan: null, progress: null };
      this.#panel.title = `Schedule: ${path.posix.basename(vscode.Uri.parse(uri).path)}`;
    }
    this.#learn(uri, news);
    this.#showProgress();
  }

  setSchedule({ uri, schedule }: ScheduleChange): void {
    this.#learn(uri, { schedule });
  }

  setFailure({ uri, failure }: FailureChange): void {
    this.#learn(uri, { failure });
  }

  setStatus({ uri, state, message }: Status): void {
    if (canonical(uri) !== this.#known?.uri) return;
    this.#known.progress = state === "running" ? message : null;
    this.#showProgress();
    if (state === "solved" && this.#known.failure) this.#learn(uri, { failure: null });
  }

  /** The server does not say when a model's errors change, so a list of them goes at the first edit. */
  edited(uri: string): void {
    const failure = this.#known?.failure;
    if (failure?.status === "refused" && failure.files.map(canonical).includes(uri))
      this.#learn(failure.uri, { failure: null });
  }

  forget(): void {
    if (this.#known) this.turnTo(this.#known.uri, { schedule: null, failure: null, progress: null });
  }

  /** VS Code calls this after a reload, with what the view had stored. */
  async deserializeWebviewPanel(panel: vscode.WebviewPanel, state: { uri?: string } | undefined): Promise<void> {
    if (this.#panel || typeof state?.uri !== "string") return void panel.dispose();
    const { uri } = state;
    this.#adopt(panel);
    this.turnTo(uri, {});
    try {
      // The server sends the schedule that it has kept once its model is open.
      await vscode.workspace.openTextDocument(vscode.Uri.parse(uri));
    } catch {
      return void panel.dispose();
    }
    // It may have done so already.
    const [schedule, failure] = await this.fetch(uri);
    this.#learn(uri, { ...(schedule && { schedule }), ...(failure && { failure }) });
  }

  /** The schedule of a model or plan file, and why it has no valid one. */
  async fetch(uri: string): Promise<[Schedule | null, Known["failure"]]> {
    const [schedule, failure] = await Promise.all([
      this.#server.ask<Schedule | null>("anml.schedule", uri),
      this.#server.ask<Known["failure"]>("anml.failure", uri),
    ]);
    return [schedule ?? null, failure ?? null];
  }

  dispose(): void {
    this.#panel?.dispose();
  }

  #adopt(panel: vscode.WebviewPanel): void {
    const { webview } = panel;
    const asset = (name: string): string => webview.asWebviewUri(vscode.Uri.joinPath(this.#assets, name)).toString();
    webview.options = { enableScripts: true, enableForms: false, localResourceRoots: [this.#assets] };
    webview.html = page({ script: asset("main.js"), style: asset("style.css") });
    webview.onDidReceiveMessage((message: FromView) => {
      this.#receive(message).catch((error: unknown) => vscode.window.showErrorMessage(messageOf(error)));
    });
    panel.onDidChangeViewState(this.#onFocusChange);
    panel.onDidDispose(() => {
      this.#panel = undefined;
      this.#known = undefined;
    });
    this.#panel = panel;
  }

  #learn(uri: string, news: Partial<Known>): void {
    const known = this.#known;
    if (known?.uri !== canonical(uri)) return;
    Object.assign(known, news);
    if (known.schedule && isPlan(known.uri)) known.lastValidPlan = known.schedule;
    this.#show();
  }

  #shown(): Schedule | null {
    return this.#known?.schedule ?? (this.#known?.failure ? this.#known.lastValidPlan : null);
  }

  #show(): void {
    if (!this.#known) return;
    const [{ uri, failure }, shown] = [this.#known, this.#shown()];
    const schedule = shown && { uri, summary: shown.summary, stale: shown.stale, plan: complete(shown.plan) };
    this.#post({ kind: "subject", subject: { uri, schedule, failure } });
  }

  #showProgress(): void {
    this.#post({ kind: "progress", message: this.#known?.progress ?? null });
  }

  #post(message: ToView): void {
    void this.#panel?.webview.postMessage(message);
  }

  async #receive(message: FromView): Promise<void> {
    const uri = this.#known?.uri;
    switch (message.kind) {
      case "ready":
        this.#show();
        this.#showProgress();
        return;
      case "solve":
        return vscode.commands.executeCommand("anml.solve", uri);
      case "cancel":
        return vscode.commands.executeCommand("anml.cancel", uri);
      case "reveal":
        return this.#reveal(message.source, message.focus);
      case "export":
        return vscode.commands.executeCommand(message.format === "csv" ? "anml.exportCsv" : "anml.exportHtml", uri);
      case "picture":
        return this.#savePicture(message.svg);
    }
  }

  async #reveal(source: Source, focus: boolean): Promise<void> {
    const [shown, failure] = [this.#shown(), this.#known?.failure];
    if (!this.#known) return;
    // Lines may have moved since the chart was drawn.
    await vscode.workspace.openTextDocument(vscode.Uri.parse(this.#known.uri));
    const [schedule, failureNow] = failure
      ? await this.fetch(this.#known.uri)
      : [await this.#server.ask<Schedule | null>("anml.schedule", this.#known.uri), null];
    const [before, now] = [shown && complete(shown.plan), schedule && complete(schedule.plan)];
    const place =
      (failure && (follow(source, failure, failureNow ?? failure) ?? follow(source, failure, failure))) ??
      (before && now && schedule?.text === shown?.text ? follow(source, before, now) : undefined) ??
      (before && follow(source, before, before));
    if (place) await reveal(place, this.#panel?.viewColumn, focus);
  }

  async #savePicture(svg: string): Promise<void> {
    const model = vscode.Uri.parse(this.#known?.uri ?? "untitled:schedule");
    const beside = model.with({ path: `${model.path.replace(/\.(anml|plan)$/, "")}.svg` });
    const target = await vscode.window.showSaveDialog({
      filters: { "SVG image": ["svg"] },
      ...(model.scheme === "file" && { defaultUri: beside }),
    });
    if (target) await vscode.workspace.fs.writeFile(target, new TextEncoder().encode(svg));
  }
}
