// Texts that lead to a place in the model.

import type { Source } from "../report.ts";
import { button, html } from "./dom.ts";

export type Reveal = (source: Source) => void;

export function placeName({ file, line }: Source): string {
  const name = file.slice(file.lastIndexOf("/") + 1);
  try {
    return `${decodeURIComponent(name)}:${line}`;
  } catch {
    // A path, unlike a URI, can have a bare percent sign.
    return `${name}:${line}`;
  }
}

/** Without an editor to `reveal` it in, the place is only named. */
export function link(content: (Node | string)[], source: Source | null, reveal: Reveal | undefined): HTMLElement {
  const element = source && reveal ? button("link", content, () => reveal(source)) : html("span", "", ...content);
  if (source) element.title = placeName(source);
  return element;
}
