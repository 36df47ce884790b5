// Makes an SVG file of the chart as it is arranged and zoomed, with every lane and on white.

import type { Chart } from "./chart.ts";
import { axisHeight, drawAxis } from "./draw-axis.ts";
import { drawLanes } from "./draw-lanes.ts";
import { drawLegend } from "./draw-legend.ts";
import { drawTimelines } from "./draw-timelines.ts";
import { type Frame, gutterFor, label, type Measure, picture } from "./frame.ts";
import type { Layout } from "./lanes.ts";
import { PAPER } from "./palette.ts";
import { sceneOf } from "./scene.ts";
import { type Shape, shape, SVG_NAMESPACE, toXml } from "./shapes.ts";

const WIDTH = 1200;

export function exportSvg(chart: Chart, measure: Measure): string {
  const { schedule, plan } = chart;
  const { steps, resources, timelines } = chart.arranged;
  const frame: Frame = {
    view: chart.view,
    width: WIDTH,
    gutter: gutterFor(chart.names(), WIDTH, measure),
    palette: PAPER,
    measure,
    clock: plan.clock,
  };
  const legend = drawLegend(frame, chart);
  const title = schedule.stale ? `${schedule.summary} (stale: the model has changed)` : schedule.summary;
  const findings = [plan.bottleneck?.message, plan.changes?.message].flatMap((line) => line?.replaceAll("`", "") ?? []);
  const lanes = (layout: Layout): [number, Shape[]] => [
    layout.height + 8,
    drawLanes(sceneOf(chart, frame, layout), 0, layout.height),
  ];
  const parts: [number, Shape[]][] = [
    [28, label(frame, [title], { x: 6, y: 16, room: WIDTH, bold: true })],
    ...findings.map((line): [number, Shape[]] => [18, label(frame, [line], { x: 6, y: 6, room: WIDTH })]),
    [axisHeight(plan), drawAxis(frame, plan)],
    lanes(steps),
    lanes(resources),
    [timelines.height + 8, drawTimelines(frame, timelines.tracks, 0, timelines.height)],
    [legend.height + 4, legend.shapes],
  ];
  let height = 0;
  const stacked = parts.map(([partHeight, shapes]) => {
    const group = shape("g", { transform: `translate(0 ${height})` }, shapes);
    height += partHeight;
    return group;
  });
  const svg = picture(frame, 0, height, [shape("rect", { width: WIDTH, height, fill: PAPER.background }), ...stacked]);
  return `${toXml({ ...svg, attributes: { xmlns: SVG_NAMESPACE, ...svg.attributes } })}\n`;
}
