// The schedule view's entry point in the page that `--format html` writes. Its report is in the page.

import type { FromView } from "../messages.ts";
import type { Failure, Report } from "../report.ts";
import { byId } from "./dom.ts";
import { View } from "./view.ts";

interface Data {
  title: string;
  report: Failure | (Report & { status: "solved"; message: string });
}

const { title, report } = JSON.parse(byId("data").textContent) as Data;
document.title = `Schedule: ${title}`;

const dark = matchMedia("(prefers-color-scheme: dark)");
function followTheme(): void {
  document.body.dataset.vscodeThemeKind = dark.matches ? "vscode-dark" : "vscode-light";
}
followTheme();
dark.addEventListener("change", followTheme);

function send(message: FromView): void {
  if (message.kind !== "picture") return;
  const href = URL.createObjectURL(new Blob([message.svg], { type: "image/svg+xml" }));
  Object.assign(document.createElement("a"), { href, download: `${title.replace(/\.\w+$/, "")}.svg` }).click();
  URL.revokeObjectURL(href);
}

const shown =
  report.status === "solved"
    ? { schedule: { uri: title, summary: report.message, stale: false, plan: report }, failure: null }
    : { schedule: null, failure: report };
new View({ isEditor: false, send }).receive({ kind: "subject", subject: { uri: title, ...shown } });
byId("summary").before(Object.assign(document.createElement("span"), { id: "title", textContent: title }));
