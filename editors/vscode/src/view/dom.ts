// The only place that turns data into elements. Strings become text nodes, never markup.

import { FONT_SIZE, type Measure } from "./frame.ts";
import { PAPER, type Palette } from "./palette.ts";
import { attributeText, type Shape, SVG_NAMESPACE, type Target } from "./shapes.ts";

const targets = new WeakMap<Node, Target>();

export function byId(id: string): HTMLElement {
  const found = document.getElementById(id);
  if (!found) throw new Error(`The page has no #${id}`);
  return found;
}

export function html(tag: string, className: string, ...content: (Node | string)[]): HTMLElement {
  const element = document.createElement(tag);
  element.className = className;
  element.append(...content);
  return element;
}

export function toElement({ tag, attributes, content, target }: Shape): SVGElement {
  const element = document.createElementNS(SVG_NAMESPACE, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, attributeText(value));
  if (typeof content === "string") element.textContent = content;
  else for (const child of content ?? []) element.append(toElement(child));
  if (target) targets.set(element, target);
  if (target?.source) element.setAttribute("cursor", "pointer");
  return element;
}

/** The target of the shape under the pointer. */
export function targetOf(event: Event): Target | undefined {
  for (let node = event.target instanceof Node ? event.target : null; node; node = node.parentNode) {
    const target = targets.get(node);
    if (target) return target;
  }
  return undefined;
}

export function themePalette(): Palette {
  const style = getComputedStyle(document.body);
  const read = (name: string, fallback: string): string =>
    style.getPropertyValue(`--vscode-${name}`).trim() || fallback;
  return {
    dark: ["vscode-dark", "vscode-high-contrast"].includes(document.body.dataset.vscodeThemeKind ?? ""),
    font: read("font-family", PAPER.font),
    background: read("editor-background", PAPER.background),
    text: read("editor-foreground", PAPER.text),
    muted: read("descriptionForeground", PAPER.muted),
    accent: read("textLink-foreground", PAPER.accent),
    good: read("charts-green", PAPER.good),
  };
}

export function measurer(font: string): Measure {
  const context = document.createElement("canvas").getContext("2d");
  if (!context) return (text) => text.length * FONT_SIZE * 0.6;
  context.font = `${FONT_SIZE}px ${font}`;
  const widths = new Map<string, number>();
  return (text) => {
    if (widths.size > 50_000) widths.clear();
    const width = widths.get(text) ?? context.measureText(text).width;
    widths.set(text, width);
    return width;
  };
}
