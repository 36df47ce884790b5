// The tab that holds the schedule view, and the things that the view asks VS Code to do.

import * as path from "node:path";
import * as vscode from "vscode";
import type { FromView, ToView } from "./messages.ts";
import { canonical } from "./models.ts";
import { page } from "./page.ts";
import type { Schedule, ScheduleChange } from "./protocol.ts";
import { follow, type Source } from "./report.ts";
import { reveal } from "./reveal.ts";
import { messageOf, type Server } from "./server.ts";

export class ChartPanel implements vscode.Disposable {
  readonly #assets: vscode.Uri;
  readonly #server: Server;
  readonly #onFocusChange: () => void;
  #panel: vscode.WebviewPanel | undefined;
  #model: string | undefined;
  #schedule: Schedule | null = null;

  constructor(extension: vscode.Uri, server: Server, onFocusChange: () => void) {
    this.#assets = vscode.Uri.joinPath(extension, "dist", "view");
    this.#server = server;
    this.#onFocusChange = onFocusChange;
  }

  /** The chart's model, if the chart has the focus. */
  activeModel(): string | undefined {
    return this.#panel?.active ? this.#model : undefined;
  }

  open(schedule: Schedule, { focus }: { focus: boolean }): void {
    this.#model = canonical(schedule.uri);
    if (this.#panel) this.#panel.reveal(this.#panel.viewColumn, !focus);
    else this.#panel = this.#create(focus);
    this.#panel.title = `Schedule: ${path.posix.basename(vscode.Uri.parse(schedule.uri).path)}`;
    this.#show(schedule);
  }

  update(change: ScheduleChange): void {
    if (canonical(change.uri) === this.#model) this.#show(change.schedule);
  }

  forget(): void {
    this.#show(null);
  }

  dispose(): void {
    this.#panel?.dispose();
  }

  #create(focus: boolean): vscode.WebviewPanel {
    const panel = vscode.window.createWebviewPanel(
      "anml.schedule",
      "Schedule",
      { viewColumn: vscode.ViewColumn.Beside, preserveFocus: !focus },
      { enableScripts: true, enableForms: false, retainContextWhenHidden: true, localResourceRoots: [this.#assets] },
    );
    const asset = (name: string): string =>
      panel.webview.asWebviewUri(vscode.Uri.joinPath(this.#assets, name)).toString();
    panel.webview.html = page({ script: asset("main.js"), style: asset("style.css") });
    panel.webview.onDidReceiveMessage((message: FromView) => {
      this.#receive(message).catch((error: unknown) => vscode.window.showErrorMessage(messageOf(error)));
    });
    panel.onDidChangeViewState(this.#onFocusChange);
    panel.onDidDispose(() => {
      this.#panel = undefined;
      this.#model = undefined;
      this.#schedule = null;
    });
    return panel;
  }

  #show(schedule: Schedule | null): void {
    this.#schedule = schedule;
    const shown = schedule && {
      uri: schedule.uri,
      summary: schedule.summary,
      stale: schedule.stale,
      plan: schedule.plan,
    };
    this.#post({ kind: "schedule", schedule: shown });
  }

  #post(message: ToView): void {
    void this.#panel?.webview.postMessage(message);
  }

  async #receive(message: FromView): Promise<void> {
    switch (message.kind) {
      case "ready":
        this.#show(this.#schedule);
        return;
      case "solve":
        return vscode.commands.executeCommand("anml.solve", this.#model);
      case "reveal":
        return this.#reveal(message.source, message.focus);
      case "pick":
        return this.#pick(new Set(message.variables));
      case "export":
        return this.#export(message.svg);
    }
  }

  async #reveal(source: Source, focus: boolean): Promise<void> {
    const shown = this.#schedule;
    if (!shown) return;
    // Lines may have moved since the chart was drawn.
    await vscode.workspace.openTextDocument(vscode.Uri.parse(shown.uri));
    const now = await this.#server.execute<Schedule | null>("anml.schedule", shown.uri);
    const moved = now?.text === shown.text ? follow(source, shown.plan, now.plan) : undefined;
    const place = moved ?? follow(source, shown.plan, shown.plan);
    if (place) await reveal(place, this.#panel?.viewColumn, focus);
  }

  async #pick(picked: Set<string>): Promise<void> {
    const items = (this.#schedule?.plan.timelines ?? []).map(({ variable, changes }) => ({
      label: variable,
      description: changes.length === 1 ? "1 change" : `${changes.length} changes`,
      picked: picked.has(variable),
    }));
    const chosen = await vscode.window.showQuickPick(items, { canPickMany: true, placeHolder: "Fluents to plot" });
    if (chosen) this.#post({ kind: "picked", variables: chosen.map((item) => item.label) });
  }

  async #export(svg: string): Promise<void> {
    const model = vscode.Uri.parse(this.#schedule?.uri ?? "untitled:schedule");
    const beside = model.with({ path: `${model.path.replace(/\.anml$/, "")}.svg` });
    const target = await vscode.window.showSaveDialog({
      filters: { "SVG image": ["svg"] },
      ...(model.scheme === "file" && { defaultUri: beside }),
    });
    if (target) await vscode.workspace.fs.writeFile(target, new TextEncoder().encode(svg));
  }
}
