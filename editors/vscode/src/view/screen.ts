// Keeps the page in step with a chart. It draws once a frame at most, and only the parts that have changed.

import type { Chart } from "./chart.ts";
import { type Reveal, stateDetails, stepDetails } from "./details.ts";
import { byId, draw, html, measurer, themePalette } from "./dom.ts";
import { drawLanes } from "./draw-lanes.ts";
import { drawLegend } from "./draw-legend.ts";
import { drawTimelines } from "./draw-timelines.ts";
import { AXIS_HEIGHT, cursorLabel, drawAxis, type Frame, gutterFor, isInPlot, picture, xOf } from "./frame.ts";
import type { Shape } from "./shapes.ts";
import { formatNumber } from "./time.ts";

/** A scrolling box as tall as its content, of which only the visible rows exist. */
class Pane {
  readonly element: HTMLElement;
  readonly #content = html("div", "content");
  readonly #picture = html("div", "picture");
  readonly cursor = html("div", "cursor");

  constructor(id: string) {
    this.element = byId(id);
    this.#content.append(this.#picture, this.cursor);
    this.element.append(this.#content);
  }

  resize(height: number): void {
    this.#content.style.height = `${height}px`;
  }

  /** The heights between which the content is in view. */
  visible(): [number, number] {
    const top = Math.floor(this.element.scrollTop);
    return [top, top + this.element.clientHeight + 1];
  }

  show(frame: Frame, [top, bottom]: [number, number], shapes: Shape[]): void {
    this.#picture.style.top = `${top}px`;
    draw(this.#picture, [picture(frame, top, bottom, shapes)]);
  }
}

export class Screen {
  readonly #axis = new Pane("axis");
  readonly #lanes = new Pane("lanes");
  readonly #timelines = new Pane("timelines");
  readonly #reveal: Reveal;
  readonly #drawnFrom = new Map<string, unknown[]>();
  #palette = themePalette();
  #measure = measurer(this.#palette.font);
  #pending = false;
  /** Where we last put the horizontal scroll bar, to tell that from the user's scrolling. */
  #panned = 0;
  chart: Chart | undefined;

  constructor(reveal: Reveal) {
    this.#reveal = reveal;
    const sizes = new ResizeObserver(() => this.redraw());
    for (const { element } of [this.#lanes, this.#timelines]) {
      sizes.observe(element);
      element.addEventListener("scroll", () => this.redraw());
    }
    byId("pan").addEventListener("scroll", () => this.#followScrollBar());
    const theme = new MutationObserver(() => {
      this.#palette = themePalette();
      this.#measure = measurer(this.#palette.font);
      this.redraw();
    });
    theme.observe(document.documentElement, { attributeFilter: ["style"] });
    theme.observe(document.body, { attributeFilter: ["data-vscode-theme-kind"] });
  }

  /** Applies `change` to the chart, if there is one, and shows the result. */
  change(change: (chart: Chart) => void): void {
    if (this.chart) change(this.chart);
    this.redraw();
  }

  frame(chart: Chart): Frame {
    const width = this.#lanes.element.clientWidth;
    const gutter = gutterFor(chart.names(), width, this.#measure);
    return { view: chart.view, width, gutter, palette: this.#palette, measure: this.#measure };
  }

  scrollToSelection(): void {
    const row = this.chart?.selectedRow();
    if (!row || !this.chart) return;
    const pane = this.#lanes.element;
    this.#lanes.resize(this.chart.layout.height);
    pane.scrollTop = Math.min(row.top, Math.max(pane.scrollTop, row.top + row.height - pane.clientHeight));
  }

  redraw(): void {
    if (this.#pending) return;
    this.#pending = true;
    requestAnimationFrame(() => {
      this.#pending = false;
      if (this.chart) this.#draw(this.chart);
    });
  }

  #ifChanged(part: string, inputs: unknown[], redraw: () => void): void {
    if (this.#drawnFrom.get(part)?.every((input, index) => input === inputs[index])) return;
    this.#drawnFrom.set(part, inputs);
    redraw();
  }

  #draw(chart: Chart): void {
    const { layout, timelines, selected, cursor } = chart;
    this.#axis.resize(AXIS_HEIGHT);
    this.#lanes.resize(layout.height);
    this.#timelines.resize(timelines.height);
    const frame = this.frame(chart);
    const [laneRows, timelineRows] = [this.#lanes.visible(), this.#timelines.visible()];
    const style = [frame.width, frame.gutter, frame.palette];
    const scale = [...style, frame.view];

    this.#ifChanged("scroll bar", scale, () => this.#placeScrollBar(chart, frame));
    this.#ifChanged("axis", [...scale, cursor], () =>
      this.#axis.show(frame, [0, AXIS_HEIGHT], drawAxis(frame, cursor)),
    );
    this.#ifChanged("lanes", [...scale, ...laneRows, layout, selected], () => {
      this.#lanes.show(frame, laneRows, drawLanes({ frame, layout, selected }, ...laneRows));
    });
    this.#ifChanged("timelines", [...scale, ...timelineRows, timelines], () => {
      this.#timelines.show(frame, timelineRows, drawTimelines(frame, timelines.tracks, ...timelineRows));
    });
    this.#ifChanged("legend", [...style, layout], () => {
      const narrow = { ...frame, width: Math.max(100, byId("legend").clientWidth) };
      const { shapes, height } = drawLegend(narrow, layout);
      draw(byId("legend"), [picture(narrow, 0, height, shapes)]);
      byId("by-action").ariaPressed = String(chart.grouping === "action");
      byId("by-object").ariaPressed = String(chart.grouping === "object");
    });
    this.#ifChanged("step", [chart, selected], () => {
      byId("step").replaceChildren(...stepDetails(chart.schedule.plan.steps[selected ?? -1], this.#reveal));
    });
    this.#ifChanged("state", [timelines, cursor], () => byId("state").replaceChildren(...stateDetails(chart)));
    this.#placeCursor(frame, cursor);
  }

  #placeCursor(frame: Frame, time: number): void {
    const x = xOf(frame, time);
    for (const { cursor } of [this.#axis, this.#lanes, this.#timelines]) {
      cursor.hidden = !isInPlot(frame, x);
      cursor.style.transform = `translateX(${Math.round(x)}px)`;
    }
    const label = html("span", "", formatNumber(time));
    label.style.left = `${cursorLabel(frame, time).x - x}px`;
    this.#axis.cursor.replaceChildren(label);
  }

  #placeScrollBar({ view, whole }: Chart, frame: Frame): void {
    const bar = byId("pan");
    bar.style.marginLeft = `${frame.gutter}px`;
    // Browsers cap an element's width, so at the deepest zooms the thumb stops shrinking.
    const magnification = Math.min(1000, whole.to / (view.to - view.from));
    (bar.firstElementChild as HTMLElement).style.width = `${magnification * 100}%`;
    const slack = whole.to - (view.to - view.from);
    bar.scrollLeft = slack > 0 ? (view.from / slack) * (bar.scrollWidth - bar.clientWidth) : 0;
    this.#panned = bar.scrollLeft;
  }

  #followScrollBar(): void {
    const { scrollLeft, scrollWidth, clientWidth } = byId("pan");
    if (scrollLeft === this.#panned || scrollWidth <= clientWidth) return;
    this.change((chart) => {
      const length = chart.view.to - chart.view.from;
      const from = (scrollLeft / (scrollWidth - clientWidth)) * (chart.whole.to - length);
      chart.pan((from - chart.view.from) / length);
    });
  }
}
