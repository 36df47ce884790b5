// Makes an SVG file of the chart as it is arranged and zoomed, with every lane and on white.

import type { Chart } from "./chart.ts";
import { drawLanes } from "./draw-lanes.ts";
import { drawLegend } from "./draw-legend.ts";
import { drawTimelines } from "./draw-timelines.ts";
import { AXIS_HEIGHT, drawAxis, type Frame, gutterFor, label, type Measure, picture } from "./frame.ts";
import { PAPER } from "./palette.ts";
import { type Shape, shape, SVG_NAMESPACE, toXml } from "./shapes.ts";

const WIDTH = 1200;

export function exportSvg(chart: Chart, measure: Measure): string {
  const { layout, timelines, schedule } = chart;
  const frame: Frame = {
    view: chart.view,
    width: WIDTH,
    gutter: gutterFor(chart.names(), WIDTH, measure),
    palette: PAPER,
    measure,
  };
  const legend = drawLegend(frame, layout);
  const title = schedule.stale ? `${schedule.summary} (stale: the model has changed)` : schedule.summary;
  const parts: [number, Shape[]][] = [
    [28, label(frame, [title], { x: 6, y: 16, room: WIDTH })],
    [AXIS_HEIGHT, drawAxis(frame)],
    [layout.height + 8, drawLanes({ frame, layout, selected: undefined }, 0, layout.height)],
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
