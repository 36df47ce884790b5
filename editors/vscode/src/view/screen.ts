// Keeps the page in step with a chart. It draws once a frame at most, and only the parts that have changed.

import type { Chart } from "./chart.ts";
import { type Controls, stateDetails, stepDetails, whyDetails } from "./details.ts";
import { byId, draw, html, measurer, prose, themePalette } from "./dom.ts";
import { axisHeight, cursorLabel, drawAxis } from "./draw-axis.ts";
import { drawLanes } from "./draw-lanes.ts";
import { drawLegend } from "./draw-legend.ts";
import { drawTimelines } from "./draw-timelines.ts";
import { type Frame, gutterFor, isInPlot, picture, xOf } from "./frame.ts";
import { showHeader } from "./header.ts";
import { barsByStep, type Layout } from "./lanes.ts";
import type { Reveal } from "./links.ts";
import { Pane } from "./pane.ts";
import { sceneOf } from "./scene.ts";
import { DETAILS_HEIGHT, Sections, type Split } from "./sections.ts";
import { describeSlack, describeWait } from "./wording.ts";

/** The share of the window's height that the steps try to fit in. */
const STEPS_SHARE = 0.42;

export class Screen {
  readonly #axis = new Pane("axis");
  readonly #lanes = new Pane("lanes");
  readonly #resources = new Pane("resources");
  readonly #timelines = new Pane("timelines");
  readonly #controls: Controls;
  readonly #onChoice: () => void;
  readonly #drawnFrom = new Map<string, unknown[]>();
  readonly sections: Sections;
  #palette = themePalette();
  #measure = measurer(this.#palette.font);
  #pending = false;
  #scrollsToSelection = false;
  /** Where we last put the horizontal scroll bar, to tell that from the user's scrolling. */
  #panned = 0;
  chart: Chart | undefined;

  /** `onChoice` hears when the user has changed something that should outlive the page. */
  constructor(split: Split | undefined, reveal: Reveal | undefined, onChoice: () => void) {
    this.#controls = { reveal, select: (change) => this.select(change) };
    this.#onChoice = onChoice;
    this.sections = new Sections(split, () => this.redraw());
    const sizes = new ResizeObserver(() => this.redraw());
    for (const id of ["sections", "legend"]) sizes.observe(byId(id));
    for (const { element } of [this.#lanes, this.#resources, this.#timelines])
      element.addEventListener("scroll", () => this.redraw());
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

  /** The same for a change of the selection, which then comes into view. */
  select(change: (chart: Chart) => void): void {
    this.change(change);
    this.scrollToSelection();
  }

  scrollToSelection(): void {
    this.#scrollsToSelection = true;
    this.redraw();
  }

  showBottleneck(): void {
    this.change((chart) => chart.choose({ filter: "" }));
    this.sections.toggle("resources", true);
    this.#resources.element.scrollTop = 0;
  }

  toggleGhosts(): void {
    this.change((chart) => chart.choose({ showsGhosts: !chart.choices.showsGhosts }));
  }

  frame(chart: Chart): Frame {
    const width = this.#lanes.element.clientWidth;
    const gutter = gutterFor(chart.names(), width, this.#measure);
    return { view: chart.view, width, gutter, palette: this.#palette, measure: this.#measure, clock: chart.plan.clock };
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
    chart.fitIn(innerHeight * STEPS_SHARE);
    const { plan, arranged, choices, selected, cursor } = chart;
    const frame = this.frame(chart);
    const style = [frame.width, frame.gutter, frame.palette];
    const scale = [...style, frame.view];
    const focused = document.activeElement;

    this.#ifChanged("choices", [choices, this.sections.split], this.#onChoice);
    this.#ifChanged("header", [chart, choices], () => showHeader(chart, this));
    this.#ifChanged("legend", [...style, arranged], () => {
      const { shapes, height } = drawLegend(frame, chart);
      draw(byId("legend"), [picture(frame, 0, height, shapes)]);
    });
    byId("pan").hidden = !chart.isZoomed();
    this.#arrange(chart);

    this.#ifChanged("scroll bar", scale, () => this.#placeScrollBar(chart, frame));
    this.#ifChanged("axis", [...scale, plan, cursor], () =>
      this.#axis.show(frame, [0, axisHeight(plan)], drawAxis(frame, plan, cursor)),
    );
    for (const [pane, layout] of this.#lanePanes(chart)) {
      const rows = pane.visible();
      this.#ifChanged(pane.element.id, [...scale, ...rows, layout, selected], () =>
        pane.show(frame, rows, drawLanes(sceneOf(chart, frame, layout), ...rows)),
      );
    }
    const rows = this.#timelines.visible();
    this.#ifChanged("timelines", [...scale, ...rows, arranged], () =>
      this.#timelines.show(frame, rows, drawTimelines(frame, arranged.timelines.tracks, ...rows)),
    );
    this.#drawDetails(chart);
    this.#placeCursor(frame, cursor);
    // A link that was pressed may have been drawn away, and Tab would then start again from the top.
    if (focused && !focused.isConnected) byId("chart").focus();
  }

  #lanePanes({ arranged }: Chart): [Pane, Layout][] {
    return [
      [this.#lanes, arranged.steps],
      [this.#resources, arranged.resources],
    ];
  }

  #arrange(chart: Chart): void {
    const { plan, selected } = chart;
    const { steps, resources, timelines } = chart.arranged;
    this.#axis.resize(axisHeight(plan));
    this.#lanes.resize(steps.height);
    this.#resources.resize(resources.height);
    this.#timelines.resize(timelines.height);
    const wanted = {
      lanes: steps.height,
      ...(plan.resources.length > 0 && { resources: resources.height }),
      ...(plan.timelines.length > 0 && { timelines: timelines.height }),
      details: DETAILS_HEIGHT,
    };
    this.sections.arrange(wanted, selected !== undefined);

    if (!this.#scrollsToSelection) return;
    this.#scrollsToSelection = false;
    for (const [pane, layout] of this.#lanePanes(chart)) {
      // A step can have several bars. If the one that was clicked is in view, nothing moves.
      const rows = layout.lanes.flatMap((lane) =>
        lane.rows.filter((row) => row.bars.some((it) => it.index === selected)),
      );
      const [top, bottom] = pane.visible();
      const row = rows.find((row) => row.top + row.height > top && row.top < bottom) ?? rows[0];
      if (row) pane.scrollTo(row);
    }
  }

  #drawDetails(chart: Chart): void {
    const { plan, arranged, choices, selected, cursor } = chart;
    const isOpen = this.sections.isOpen("details");
    this.#ifChanged("notes", [arranged, selected, isOpen], () => {
      const some = (shown: number, all: number): string => (shown === all ? String(all) : `${shown} of ${all}`);
      byId("resources-note").textContent =
        `${some(arranged.resources.lanes.length, plan.resources.length)}, busiest first`;
      const plotted = some(arranged.timelines.tracks.length, plan.timelines.length);
      byId("timelines-note").textContent = choices.variables ? plotted : `${plotted}, those that steps wait on`;
      const step = plan.steps[selected ?? -1];
      const isEmpty = choices.filter !== "" && barsByStep(arranged.steps).size === 0;
      const hint = isEmpty ? "The filter keeps no step" : "Select a step to see why it starts when it does";
      const note = step ? [step.text, describeWait(step), describeSlack(step)].filter(Boolean).join(" · ") : hint;
      byId("details-note").replaceChildren(...prose(note));
      // Open details say the same, but a screen reader still needs to hear it.
      byId("details-note").classList.toggle("unseen", isOpen && !!step);
    });
    if (!isOpen) return;
    this.#ifChanged("step", [chart, selected], () => {
      byId("why").replaceChildren(...whyDetails(chart, this.#controls));
      byId("step").replaceChildren(...stepDetails(chart, this.#controls));
      for (const id of ["details", "why"]) byId(id).scrollTop = 0;
    });
    this.#ifChanged("state", [arranged, cursor], () => byId("state").replaceChildren(...stateDetails(chart)));
  }

  #placeCursor(frame: Frame, time: number): void {
    const x = xOf(frame, time);
    for (const { cursor } of [this.#axis, this.#lanes, this.#resources, this.#timelines]) {
      cursor.hidden = !isInPlot(frame, x);
      cursor.style.transform = `translateX(${Math.round(x)}px)`;
    }
    const { lines, x: middle } = cursorLabel(frame, time);
    const label = html("span", "", lines.join("\n"));
    label.style.left = `${middle - x}px`;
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
