// Bundles the extension and its schedule view into dist/.

import { build } from "esbuild";
import { fileURLToPath } from "node:url";

const shared = {
  absWorkingDir: fileURLToPath(new URL("..", import.meta.url)),
  bundle: true,
  minify: true,
  target: "es2022",
};

await build({
  ...shared,
  entryPoints: ["src/extension.ts"],
  outfile: "dist/extension.cjs",
  platform: "node",
  external: ["vscode"],
  loader: { ".html": "text" },
});
await build({
  ...shared,
  entryPoints: { main: "src/view/in-vscode.ts", style: "src/view/style.css" },
  outdir: "dist/view",
});
