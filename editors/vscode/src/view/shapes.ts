// A picture as plain data, which becomes either the view's SVG elements or an SVG file.

import type { Source } from "../report.ts";

/** What pointing at a shape shows, and where a click on it goes. */
export interface Target {
  tip: () => string[];
  source: Source | null;
  step?: number;
  time?: number;
}

export interface Shape {
  tag: string;
  attributes: Record<string, string | number>;
  content?: Shape[] | string;
  target?: Target;
}

export const SVG_NAMESPACE = "http://www.w3.org/2000/svg";

export function shape(
  tag: string,
  attributes: Shape["attributes"],
  content?: Shape["content"],
  target?: Target,
): Shape {
  return { tag, attributes, content, target };
}

export function attributeText(value: string | number): string {
  return typeof value === "number" ? String(Math.round(value * 100) / 100) : value;
}

const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

function escapeXml(text: string): string {
  // XML has no way to write most control characters.
  return text.replace(/[&<>"]|[^\P{Cc}\n]/gu, (character) => ENTITIES[character] ?? " ");
}

export function toXml({ tag, attributes, content = [], target }: Shape): string {
  const pairs = Object.entries(attributes).map(([name, value]) => ` ${name}="${escapeXml(attributeText(value))}"`);
  const title = target ? `<title>${escapeXml(target.tip().join("\n"))}</title>` : "";
  const inside = typeof content === "string" ? escapeXml(content) : content.map(toXml).join("\n");
  return `<${tag}${pairs.join("")}>${title}${inside}</${tag}>`;
}
