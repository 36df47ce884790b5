// The schedule view's fixed HTML. No text from a model passes through here.

import { randomBytes } from "node:crypto";
import body from "./view/body.html";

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
    ${body}
    <script nonce="${nonce}" src="${assets.script}"></script>
  </body>
</html>`;
}
