// What every part of the chart shares: the mapping from time to pixels, text that fits, and the grid.

import type { Clock } from "../report.ts";
import { clockTicks } from "./clock.ts";
import type { Palette } from "./palette.ts";
import { type Shape, shape, type Target } from "./shapes.ts";
import { formatNumber, type Span, ticks } from "./time.ts";

export const FONT_SIZE = 12;
const SMALL_FONT_SIZE = 11;
const TINY_FONT_SIZE = 9.5;
/** Room for a mark at either end of the time axis. */
const INSET = 12;
const SHORTEST_TEXT = 4;
/** Bold text is at most this much wider. */
export const BOLD_WIDTH = 1.15;

/** The width of a text at `FONT_SIZE`. */
export type Measure = (text: string) => number;

export interface Frame {
  view: Span;
  width: number;
  /** The width of the names at the left. */
  gutter: number;
  palette: Palette;
  measure: Measure;
  clock: Clock | null;
}

export function pixelsPerUnit({ view, width, gutter }: Frame): number {
  return Math.max(1, width - gutter - 2 * INSET) / (view.to - view.from);
}

/** Where `time` is. Times far out of view stop just past the edge, so that a deep zoom draws no huge shapes. */
export function xOf(frame: Frame, time: number): number {
  const x = frame.gutter + INSET + (time - frame.view.from) * pixelsPerUnit(frame);
  return Math.max(frame.gutter - INSET, Math.min(x, frame.width + INSET));
}

export function timeAt(frame: Frame, x: number): number {
  return frame.view.from + (x - frame.gutter - INSET) / pixelsPerUnit(frame);
}

/** Whether any of the pixels from `left` to `right` is in the plot. */
export function isInPlot(frame: Frame, left: number, right = left): boolean {
  return right >= frame.gutter && left <= frame.width;
}

/** A name left of the plot, and the pixels that it needs for what stands beside it. */
export interface GutterName {
  text: string;
  beside: number;
}

export function gutterFor(names: GutterName[], width: number, measure: Measure): number {
  const widest = names.reduce((widest, { text, beside }) => Math.max(widest, measure(text) + beside), 50);
  return Math.round(Math.min(widest + 16, Math.max(110, width * 0.24), width * 0.4));
}

/** `text`, cut short if it is wider than `room`; nothing if too little of it would be left. */
function fit(text: string, room: number, measure: Measure): string | undefined {
  if (measure(text) <= room) return text;
  const characters = Array.from(text);
  for (let kept = Math.floor((characters.length * room) / measure(text)); kept >= SHORTEST_TEXT; kept--) {
    const cut = `${characters.slice(0, kept).join("").trimEnd()}…`;
    if (measure(cut) <= room) return cut;
  }
  return undefined;
}

interface TextStyle {
  x: number;
  /** The middle of the line. */
  y: number;
  room: number;
  small?: boolean;
  /** For a name that only just fits its bar. */
  tiny?: boolean;
  bold?: boolean;
  fill?: string;
  anchor?: "middle" | "end";
  target?: Target;
}

/** The first of `choices` that fits whole, or else the last one cut short. End with "" for all or nothing. */
export function label({ palette, measure }: Frame, choices: string[], style: TextStyle): Shape[] {
  if (style.room < 5) return [];
  const size = style.tiny ? TINY_FONT_SIZE : style.small ? SMALL_FONT_SIZE : FONT_SIZE;
  const room = (style.room * FONT_SIZE) / size / (style.bold ? BOLD_WIDTH : 1);
  const text = choices.find((choice) => measure(choice) <= room) ?? fit(choices.at(-1) ?? "", room, measure);
  if (!text) return [];
  const attributes = {
    x: style.x,
    y: style.y + size * 0.35,
    fill: style.fill ?? palette.text,
    ...(size !== FONT_SIZE && { "font-size": size }),
    ...(style.bold && { "font-weight": 600 }),
    ...(style.anchor && { "text-anchor": style.anchor }),
  };
  return [shape("text", attributes, text, style.target)];
}

export function gridTimes({ view, width, gutter, measure, clock }: Frame): number[] {
  const count = (width - gutter) / Math.max(clock ? 62 : 52, measure(formatNumber(view.to)) + 16);
  return (clock && clockTicks(clock, view, count)) ?? ticks(view, count);
}

export function grid(frame: Frame, top: number, bottom: number): Shape {
  const d = gridTimes(frame).map((time) => `M${Math.round(xOf(frame, time)) + 0.5} ${top}V${bottom}`);
  return shape("path", { d: d.join(""), stroke: frame.palette.text, "stroke-opacity": 0.08 });
}

/** The line under a lane or a timeline. */
export function rule({ width, palette }: Frame, y: number): Shape {
  return shape("path", { d: `M0 ${y - 0.5}H${width}`, stroke: palette.text, "stroke-opacity": 0.12 });
}

/** Hides whatever has been drawn left of the plot. */
export function gutterCover({ gutter, palette }: Frame, top: number, bottom: number): Shape {
  return shape("rect", { x: 0, y: top, width: gutter, height: bottom - top, fill: palette.background });
}

/** A whole SVG picture of the rows from `top` to `bottom`. */
export function picture({ width, palette }: Frame, top: number, bottom: number, content: Shape[]): Shape {
  const height = bottom - top;
  const viewBox = `0 ${top} ${width} ${height}`;
  return shape("svg", { width, height, viewBox, "font-family": palette.font, "font-size": FONT_SIZE }, content);
}
