// The mouse on the chart: tooltips, clicks, dragging the time cursor, and the wheel.

import { byId, html, prose, targetOf } from "./dom.ts";
import { pixelsPerUnit, timeAt } from "./frame.ts";
import type { Reveal } from "./links.ts";
import type { Screen } from "./screen.ts";

const SNAP_PIXELS = 5;
const MOST_TIP_LINES = 12;

function showTooltip(event: PointerEvent, lines: string[] | undefined): void {
  const tooltip = byId("tooltip");
  tooltip.hidden = !lines;
  if (!lines) return;
  const shown = lines.length > MOST_TIP_LINES ? [...lines.slice(0, MOST_TIP_LINES), "…"] : lines;
  tooltip.replaceChildren(...shown.map((line) => html("div", "", ...prose(line))));
  const { offsetWidth, offsetHeight } = tooltip;
  const below = event.clientY + 18;
  tooltip.style.left = `${Math.max(0, Math.min(event.clientX + 10, innerWidth - offsetWidth - 4))}px`;
  tooltip.style.top = `${below + offsetHeight < innerHeight ? below : Math.max(0, event.clientY - offsetHeight - 8)}px`;
}

function listenOn(pane: HTMLElement, screen: Screen, reveal: Reveal | undefined): void {
  const xOf = (event: MouseEvent): number => event.clientX - pane.getBoundingClientRect().left;
  const dragCursor = (event: PointerEvent): void =>
    screen.change((chart) => {
      const frame = screen.frame(chart);
      chart.snapCursor(timeAt(frame, xOf(event)), SNAP_PIXELS / pixelsPerUnit(frame));
    });

  pane.addEventListener("pointerdown", (event) => {
    const onScrollBar = xOf(event) >= pane.clientWidth;
    if (event.button !== 0 || onScrollBar || !screen.chart) return;
    const target = targetOf(event);
    const inPlot = xOf(event) >= screen.frame(screen.chart).gutter;
    if (target?.source) reveal?.(target.source);
    else if (inPlot) pane.setPointerCapture(event.pointerId);
    if (inPlot) dragCursor(event);
    screen.change((chart) => {
      if (target?.step !== undefined) chart.select(target.step);
      if (target?.time !== undefined) chart.cursor = target.time;
    });
    if (target?.step !== undefined) screen.scrollToSelection();
  });
  pane.addEventListener("pointermove", (event) => {
    const dragging = pane.hasPointerCapture(event.pointerId);
    if (dragging) dragCursor(event);
    showTooltip(event, dragging ? undefined : targetOf(event)?.tip());
  });
  pane.addEventListener("pointerleave", (event) => showTooltip(event, undefined));

  const onWheel = (event: WheelEvent): void => {
    byId("tooltip").hidden = true;
    const zooming = event.ctrlKey || event.metaKey;
    const sideways = event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY);
    if (!zooming && !sideways) return;
    event.preventDefault();
    screen.change((chart) => {
      const frame = screen.frame(chart);
      if (zooming) chart.zoom(2 ** (-event.deltaY / 250), timeAt(frame, xOf(event)));
      else chart.pan((event.deltaX || event.deltaY) / frame.width);
    });
  };
  pane.addEventListener("wheel", onWheel, { passive: false });
}

export function listenToPointer(screen: Screen, reveal: Reveal | undefined): void {
  for (const id of ["axis", "lanes", "resources", "timelines"]) listenOn(byId(id), screen, reveal);
}
