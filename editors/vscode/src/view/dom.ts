// The only place that turns data into elements. Strings become text nodes, never markup.

import { FONT_SIZE, type Measure } from "./frame.ts";
import { PAPER, type Palette } from "./palette.ts";
import { attributeText, type Shape, SVG_NAMESPACE, type Target } from "./shapes.ts";

/** The shape that each element shows now. */
const shown = new WeakMap<Node, Shape>();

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

export function button(className: string, content: (Node | string)[], onClick: () => void): HTMLElement {
  const element = html("button", className, ...content);
  element.addEventListener("click", onClick);
  return element;
}

/** One of the server's messages, with the names that it puts in backquotes set as code. */
export function prose(message: string): (Node | string)[] {
  return message.split(/`([^`]*)`/).map((part, index) => (index % 2 === 1 ? html("code", "", part) : part));
}

function isLink(target: Target | undefined): boolean {
  return Boolean(target?.source) || target?.step !== undefined;
}

function update(element: Element, shape: Shape): void {
  const { attributes, content = [], target } = shape;
  const before = shown.get(element);
  shown.set(element, shape);
  for (const name in before?.attributes) if (!(name in attributes)) element.removeAttribute(name);
  for (const [name, value] of Object.entries(attributes)) {
    if (before?.attributes[name] !== value) element.setAttribute(name, attributeText(value));
  }
  if (isLink(target) !== isLink(before?.target)) element.toggleAttribute("data-link");
  if (typeof content !== "string") draw(element, content);
  else if (content !== before?.content) element.textContent = content;
}

/** Makes `parent` hold `shapes`. It reuses elements, because making them anew is most of a frame's cost. */
export function draw(parent: Element, shapes: Shape[]): void {
  let next = parent.firstElementChild;
  for (const shape of shapes) {
    const old = next;
    next = old?.nextElementSibling ?? null;
    const element = old?.tagName === shape.tag ? old : document.createElementNS(SVG_NAMESPACE, shape.tag);
    update(element, shape);
    if (!old) parent.append(element);
    else if (old !== element) old.replaceWith(element);
  }
  while (next) {
    const surplus = next;
    next = surplus.nextElementSibling;
    surplus.remove();
  }
}

/** The target of the shape under the pointer. */
export function targetOf(event: Event): Target | undefined {
  for (let node = event.target instanceof Node ? event.target : null; node; node = node.parentNode) {
    const target = shown.get(node)?.target;
    if (target) return target;
  }
  return undefined;
}

export function themePalette(): Palette {
  const style = getComputedStyle(document.body);
  const read = (name: string, fallback: string): string =>
    style.getPropertyValue(`--vscode-${name}`).trim() || fallback;
  const dark = ["vscode-dark", "vscode-high-contrast"].includes(document.body.dataset.vscodeThemeKind ?? "");
  return {
    dark,
    font: read("font-family", PAPER.font),
    background: read("editor-background", PAPER.background),
    text: read("editor-foreground", PAPER.text),
    muted: read("descriptionForeground", PAPER.muted),
    accent: read("textLink-foreground", PAPER.accent),
    good: read("charts-green", PAPER.good),
    bad: read("charts-red", PAPER.bad),
    // The themes' yellows are too pale for text on white.
    warning: dark ? "#e8b04a" : PAPER.warning,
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
