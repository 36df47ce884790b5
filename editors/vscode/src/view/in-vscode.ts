// The schedule view's entry point in VS Code's webview.

import type { FromView, ToView } from "../messages.ts";
import { type Remembered, View } from "./view.ts";

const vscode = acquireVsCodeApi<Remembered>();
const send = (message: FromView): void => vscode.postMessage(message);
const view = new View({ isEditor: true, send, remembered: vscode.getState(), remember: (it) => vscode.setState(it) });

addEventListener("message", ({ data }: MessageEvent<ToView>) => view.receive(data));
send({ kind: "ready" });
