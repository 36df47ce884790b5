// Shows a place of a model in an editor.

import * as vscode from "vscode";
import type { Source } from "./report.ts";

/** Selects the rest of the place's line, in the editor that has its file or else in one that does not hide the chart. */
export async function reveal(
  source: Source,
  chartColumn: vscode.ViewColumn | undefined,
  focus: boolean,
): Promise<void> {
  const document = await vscode.workspace.openTextDocument(vscode.Uri.parse(source.file));
  const line = document.lineAt(Math.min(source.line, document.lineCount) - 1);
  const start = new vscode.Position(line.lineNumber, source.column - 1);

  const editors = vscode.window.visibleTextEditors.filter((editor) => editor.viewColumn !== undefined);
  const elsewhere = chartColumn === vscode.ViewColumn.One ? vscode.ViewColumn.Two : vscode.ViewColumn.One;
  const viewColumn = (editors.find((editor) => editor.document === document) ?? editors[0])?.viewColumn ?? elsewhere;
  const editor = await vscode.window.showTextDocument(document, { viewColumn, preserveFocus: !focus });
  // With the focus comes typing, which would replace a selection.
  editor.selection = new vscode.Selection(focus ? start : line.range.end, start);
  editor.revealRange(new vscode.Range(start, start), vscode.TextEditorRevealType.InCenterIfOutsideViewport);
}
