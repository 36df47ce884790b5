// Starts the language server, keeps it running, and tells the user when that fails.

import * as vscode from "vscode";
import {
  type ClientCapabilities,
  CloseAction,
  DidChangeConfigurationNotification,
  type DynamicFeature,
  ErrorAction,
  ErrorCodes,
  ExecuteCommandRequest,
  type InitializeParams,
  LanguageClient,
  ResponseError,
  type StaticFeature,
} from "vscode-languageclient/node";
import { findProgram } from "./program.ts";
import type { FailureChange, Schedule, ScheduleChange, Status } from "./protocol.ts";

/** A second crash this soon after the first is not followed by a restart. */
const CRASH_LOOP_MS = 180_000;

export const LANGUAGES = ["anml", "anml-plan"];

export interface Listener {
  status(status: Status): void;
  schedule(change: ScheduleChange): void;
  failure(change: FailureChange): void;
  showChart(schedule: Schedule): void;
  /** The server has gone, and its solves and schedules with it. */
  stopped(): void;
}

class Client extends LanguageClient {
  // The extension registers the commands itself, so that they can explain a server that is missing.
  override registerFeature(feature: StaticFeature | DynamicFeature<unknown>): void {
    if ("registrationType" in feature && feature.registrationType.method === ExecuteCommandRequest.method) return;
    super.registerFeature(feature);
  }

  protected override fillInitializeParams(params: InitializeParams): void {
    super.fillInitializeParams(params);
    const capabilities: ClientCapabilities = params.capabilities;
    capabilities.experimental = { anml: { notifications: true, chart: true, plans: true } };
    // The status item shows progress; the standard kind would show it twice.
    capabilities.window = { ...capabilities.window, workDoneProgress: false };
  }
}

export class Server {
  readonly log = vscode.window.createOutputChannel("ANML", { log: true });
  readonly #extensionFolder: string;
  readonly #listener: Listener;
  #client: Promise<Client | undefined> = Promise.resolve(undefined);
  #lastCrash = -Infinity;

  constructor(extensionFolder: string, listener: Listener) {
    this.#extensionFolder = extensionFolder;
    this.#listener = listener;
  }

  /** Starts the server unless it runs. Starts and stops take turns, so there is never a second one. */
  start(): Promise<Client | undefined> {
    this.#client = this.#client.then((client) => (client?.isRunning() ? client : this.#launch()));
    return this.#client;
  }

  async stop(): Promise<void> {
    this.#client = this.#client.then(async (client) => {
      if (client?.isRunning()) await client.dispose().catch((error: unknown) => this.log.warn(String(error)));
      this.#listener.stopped();
      return undefined;
    });
    await this.#client;
  }

  async restart(): Promise<void> {
    await Promise.all([this.stop(), this.start()]);
  }

  async sendSettings(): Promise<void> {
    const client = await this.#client;
    if (client?.isRunning())
      await client.sendNotification(DidChangeConfigurationNotification.type, { settings: settings() });
  }

  /** Runs one of the server's commands. If that fails, the user has been told and the result is undefined. */
  async execute<Result>(command: string, ...parameters: unknown[]): Promise<Result | undefined> {
    const client = await this.start();
    try {
      return (await client?.sendRequest(ExecuteCommandRequest.type, { command, arguments: parameters })) as Result;
    } catch (error) {
      if (client?.isRunning() && !isConnectionLost(error)) void vscode.window.showErrorMessage(messageOf(error));
      return undefined;
    }
  }

  /** Asks about a document. If there is no answer, as when it is closed or being edited, the result is undefined. */
  async ask<Result>(command: string, uri: string): Promise<Result | undefined> {
    const client = await this.start();
    const answer = client?.sendRequest(ExecuteCommandRequest.type, { command, arguments: [uri] });
    return (await answer?.catch((error: unknown) => this.log.debug(`${command}: ${messageOf(error)}`))) as Result;
  }

  async #launch(): Promise<Client | undefined> {
    try {
      const setting = vscode.workspace.getConfiguration("anml").get<unknown>("server.path");
      const client = this.#connect(
        await findProgram(typeof setting === "string" ? setting : "", this.#extensionFolder),
      );
      await client.start();
      return client;
    } catch (error) {
      void this.#complain(messageOf(error), "Open Settings");
      return undefined;
    }
  }

  #connect(command: string): Client {
    const isVerbose = vscode.workspace.getConfiguration("anml").get<unknown>("server.verbose") === true;
    const args = isVerbose ? ["lsp", "--verbose"] : ["lsp"];
    // Windows looks for a bare name in the working folder first, so that must not be the workspace.
    const executable = { command, args, options: { cwd: this.#extensionFolder } };
    const client = new Client("anml", "ANML", executable, {
      documentSelector: LANGUAGES.flatMap((language) => ["file", "untitled"].map((scheme) => ({ language, scheme }))),
      outputChannel: this.log,
      initializationOptions: settings(),
      errorHandler: {
        error: () => ({ action: ErrorAction.Continue, handled: true }),
        closed: () => {
          // Wait until the client has let go of its documents.
          if (client.isRunning()) setTimeout(() => this.#crashed());
          return { action: CloseAction.DoNotRestart, handled: true };
        },
      },
    });
    client.onNotification("anml/status", (status: Status) => this.#listener.status(status));
    client.onNotification("anml/schedule", (change: ScheduleChange) => this.#listener.schedule(change));
    client.onNotification("anml/failure", (change: FailureChange) => this.#listener.failure(change));
    client.onNotification("anml/showChart", (schedule: Schedule) => this.#listener.showChart(schedule));
    return client;
  }

  #crashed(): void {
    const again = Date.now() - this.#lastCrash < CRASH_LOOP_MS;
    this.#lastCrash = Date.now();
    this.#listener.stopped();
    if (again) {
      void this.#complain("The ANML server stopped again. Read its log for the cause, then restart it.", "Restart");
    } else {
      void this.start();
      void this.#complain("The ANML server stopped and has been restarted.");
    }
  }

  async #complain(message: string, ...remedies: ("Open Settings" | "Restart")[]): Promise<void> {
    this.log.error(message);
    const choice = await vscode.window.showErrorMessage(message, ...remedies, "Show Log");
    if (choice === "Show Log") this.log.show();
    if (choice === "Restart") await this.restart();
    if (choice === "Open Settings") {
      await vscode.commands.executeCommand("workbench.action.openSettings", "anml.server.path");
    }
  }
}

function settings(): object {
  const all = vscode.workspace.getConfiguration("anml");
  return { anml: { solve: all.get("solve"), hints: all.get("hints") } };
}

function isConnectionLost(error: unknown): boolean {
  return error instanceof ResponseError && error.code === ErrorCodes.PendingResponseRejected;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
