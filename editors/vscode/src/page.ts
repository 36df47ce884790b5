// The schedule view's fixed HTML. No text from a model passes through here.

import { randomBytes } from "node:crypto";

export function page(assets: { script: string; style: string }): string {
  const nonce = randomBytes(16).toString("hex");
  const policy = `default-src 'none'; base-uri 'none'; form-action 'none'; script-src 'nonce-${nonce}'; style-src 'nonce-${nonce}'`;
  return `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="${policy}">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <link rel="stylesheet" nonce="${nonce}" href="${assets.style}">
    <title>Schedule</title>
  </head>
  <body>
    <p id="notice" role="status" hidden><span id="notice-text"></span> <button id="solve">Solve</button></p>
    <main id="content" hidden>
      <header>
        <h1 id="summary"></h1>
        <div role="group" aria-label="Lanes">
          <button id="by-action" title="One lane for each action (L)">By action</button>
          <button id="by-object" title="One lane for each object (L)">By object</button>
        </div>
        <div role="group" aria-label="Zoom">
          <button id="zoom-out" aria-label="Zoom out" title="Zoom out (-)">−</button>
          <button id="zoom-in" aria-label="Zoom in" title="Zoom in (+, or Ctrl and the wheel)">+</button>
          <button id="zoom-fit" title="Show the whole schedule (0)">Fit</button>
        </div>
        <button id="export">Export SVG</button>
      </header>
      <div id="chart" tabindex="0" role="application" aria-label="Schedule. Up and down choose a step, Enter goes to its source, left and right move the time cursor, plus and minus zoom.">
        <div id="axis" class="pane"></div>
        <div id="lanes" class="pane" tabindex="-1"></div>
        <div id="timelines-heading"><button id="pick" title="Choose the fluents to plot (F)">Fluents…</button><div id="legend"></div></div>
        <div id="timelines" class="pane" tabindex="-1"></div>
        <div id="pan" tabindex="-1"><div></div></div>
      </div>
      <footer>
        <section id="step" aria-live="polite"></section>
        <section id="state"></section>
      </footer>
    </main>
    <div id="tooltip" role="tooltip" hidden></div>
    <script nonce="${nonce}" src="${assets.script}"></script>
  </body>
</html>`;
}
