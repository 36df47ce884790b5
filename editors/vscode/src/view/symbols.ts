// The small signs that the lanes, the axis and the legend share.

import type { Frame } from "./frame.ts";
import { type Shape, shape, type Target } from "./shapes.ts";

export function diamond({ palette }: Frame, x: number, y: number, size: number, target?: Target): Shape {
  const d = `M${x.toFixed(1)} ${y - size}l${size} ${size}l${-size} ${size}l${-size} ${-size}z`;
  return shape("path", { class: "mark", d, fill: palette.text, stroke: palette.background }, undefined, target);
}

/** A line with a tick at each end; for a point, a small triangle. */
export function bracket(left: number, right: number, y: number, colour: string, target?: Target): Shape {
  const [from, to] = [left.toFixed(1), right.toFixed(1)];
  const d = left === right ? `M${from} ${y - 3}l3 5h-6z` : `M${from} ${y - 3}V${y}H${to}V${y - 3}`;
  const fill = left === right ? colour : "none";
  return shape("path", { class: "requirement", d, stroke: colour, "stroke-width": 2, fill }, undefined, target);
}

export function tick({ palette }: Frame, x: number, y: number, target?: Target): Shape {
  const disc = shape("circle", { cx: x, cy: y, r: 6, fill: palette.good, stroke: palette.background });
  const d = `M${(x - 3).toFixed(1)} ${y}l2 2.5l4 -5`;
  const check = shape("path", { d, fill: "none", stroke: palette.background, "stroke-width": 1.5 });
  return shape("g", { class: "goal" }, [disc, check], target);
}

export function cross({ palette }: Frame, x: number, y: number, target?: Target): Shape {
  const disc = shape("circle", { cx: x, cy: y, r: 6, fill: palette.bad, stroke: palette.background });
  const d = `M${(x - 2.5).toFixed(1)} ${y - 2.5}l5 5m0 -5l-5 5`;
  const strokes = shape("path", { d, fill: "none", stroke: palette.background, "stroke-width": 1.5 });
  return shape("g", { class: "missed" }, [disc, strokes], target);
}

/** A deadline's pennant, which points down at `y`. */
export function pennant(x: number, y: number, fill: string, target?: Target): Shape {
  return shape("path", { class: "deadline", d: `M${x.toFixed(1)} ${y}l-4.5 -5v-4h9v4z`, fill }, undefined, target);
}

/** The line from a step's end to the latest that it could end. */
export function whisker(left: number, right: number, y: number, stroke: string): Shape {
  const d = `M${left.toFixed(1)} ${y}H${right.toFixed(1)}m0 -3v6`;
  return shape("path", { class: "slack", d, stroke, fill: "none" });
}

export function ghostPaint({ palette }: Frame): Shape["attributes"] {
  const { muted } = palette;
  return { class: "ghost", rx: 2, fill: muted, "fill-opacity": 0.1, stroke: muted, "stroke-dasharray": "3 2" };
}

/** Diagonal strokes over a box, for the time outside a shift. */
export function hatch({ palette }: Frame, left: number, right: number, top: number, height: number): Shape {
  const strokes = [];
  for (let x = Math.floor((left - height) / 6) * 6; x < right; x += 6) {
    const [from, to] = [Math.max(x, left), Math.min(x + height, right)];
    const point = (at: number): string => `${at.toFixed(1)} ${(top + height - (at - x)).toFixed(1)}`;
    if (from < to) strokes.push(`M${point(from)}L${point(to)}`);
  }
  return shape("path", { class: "off-shift", d: strokes.join(""), stroke: palette.text, "stroke-opacity": 0.2 });
}
