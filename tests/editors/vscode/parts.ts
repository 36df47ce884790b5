// Writes problems of any size for models/line.dom.anml.

import { readFileSync } from "node:fs";

/** A whole model whose plan has three steps for each of `parts`. */
export function productionLine(parts: number): string {
  const numbers = Array.from({ length: parts }, (_, index) => index + 1);
  return [
    readFileSync(new URL("../models/line.dom.anml", import.meta.url), "utf8"),
    "instance Mill mill0, mill1, mill2;",
    "instance Oven oven0, oven1;",
    ...numbers.flatMap((n) => [
      `instance Part part${n};`,
      `milling_time(part${n}) := ${14 + ((n * 7) % 13)};`,
      `fits(part${n}, mill${n % 3}) := true;`,
      `sized_for(part${n}, oven${n % 2}) := true;`,
      `[end] packed(part${n});`,
    ]),
    "",
  ].join("\n");
}
