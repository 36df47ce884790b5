// What the view shows of one schedule, and every way in which the user can change that. It knows no DOM.

import type { Shown } from "../messages.ts";
import { layOutTracks, suggestVariables } from "./draw-timelines.ts";
import { type Grouping, type Layout, layOut, type Row } from "./lanes.ts";
import { confine, extent, happenings, type Span, zoom } from "./time.ts";

export class Chart {
  readonly schedule: Shown;
  readonly whole: Span;
  readonly #happenings: number[];
  #variablesPicked = false;
  grouping: Grouping;
  layout: Layout;
  variables: string[];
  timelines: ReturnType<typeof layOutTracks>;
  view: Span;
  cursor = 0;
  selected: number | undefined;

  /** The user's choices carry over from `previous`, if that showed the same model. */
  constructor(schedule: Shown, previous?: Chart) {
    const { plan } = schedule;
    this.schedule = schedule;
    this.whole = extent(plan);
    this.#happenings = happenings(plan);
    this.grouping = previous?.grouping ?? "action";
    this.layout = layOut(plan, this.grouping);
    this.variables = suggestVariables(plan);
    this.view = this.whole;
    if (previous?.schedule.uri === schedule.uri) this.#inherit(previous);
    this.timelines = layOutTracks(plan, this.variables);
  }

  #inherit(previous: Chart): void {
    this.#variablesPicked = previous.#variablesPicked;
    if (this.#variablesPicked) this.variables = previous.variables;
    if (previous.isZoomed()) this.view = confine(previous.view, this.whole);
    this.cursor = Math.min(previous.cursor, this.whole.to);
    const chosen = previous.schedule.plan.steps[previous.selected ?? -1];
    const same = this.schedule.plan.steps.findIndex(
      (step) => step.text === chosen?.text && step.start === chosen.start,
    );
    this.selected = same < 0 ? undefined : same;
  }

  /** Everything that is written left of the plot. */
  names(): string[] {
    return [
      ...this.layout.lanes.map((lane) => lane.label),
      ...this.timelines.tracks.map((track) => track.timeline.variable),
    ];
  }

  isZoomed(): boolean {
    return this.view.to - this.view.from < (this.whole.to - this.whole.from) * 0.999;
  }

  group(grouping: Grouping): void {
    this.grouping = grouping;
    this.layout = layOut(this.schedule.plan, grouping);
  }

  plot(variables: string[]): void {
    this.#variablesPicked = true;
    this.variables = variables;
    this.timelines = layOutTracks(this.schedule.plan, variables);
  }

  /** Zooms around `fixed`: by default the cursor, or the middle if the cursor is out of view. */
  zoom(factor: number, fixed?: number): void {
    const { from, to } = this.view;
    const cursor = from <= this.cursor && this.cursor <= to ? this.cursor : (from + to) / 2;
    this.view = zoom(this.view, this.whole, factor, fixed ?? cursor);
  }

  fit(): void {
    this.view = this.whole;
  }

  /** Moves the view by this share of its length. */
  pan(share: number): void {
    const { from, to } = this.view;
    const shift = (to - from) * share;
    this.view = confine({ from: from + shift, to: to + shift }, this.whole);
  }

  /** Puts the cursor at `time`, and brings it into view. */
  moveCursor(time: number): void {
    this.cursor = Math.max(this.whole.from, Math.min(time, this.whole.to));
    const { from, to } = this.view;
    if (this.cursor < from || this.cursor > to) this.pan((this.cursor - from) / (to - from) - 0.5);
  }

  /** Puts the cursor on the happening nearest to `time`, or on a round time if none is within `reach`. */
  snapCursor(time: number, reach: number): void {
    const nearest = this.#happenings.reduce((a, b) => (Math.abs(b - time) < Math.abs(a - time) ? b : a));
    const unit = 10 ** Math.floor(Math.log10(reach));
    const round = Number((Math.round(time / unit) * unit).toPrecision(12));
    const snapped = Math.abs(nearest - time) <= reach ? nearest : round;
    this.cursor = Math.max(this.view.from, Math.min(snapped, this.view.to));
  }

  stepCursor(direction: 1 | -1): void {
    const next =
      direction > 0
        ? this.#happenings.find((time) => time > this.cursor)
        : this.#happenings.findLast((time) => time < this.cursor);
    this.moveCursor(next ?? this.cursor);
  }

  /** Selects the next or the previous step in order of start. With none selected, it begins at the cursor. */
  stepSelection(direction: 1 | -1): void {
    const { steps } = this.schedule.plan;
    const atCursor = steps.findIndex((step) => step.start >= this.cursor);
    const index =
      this.selected === undefined ? (atCursor < 0 ? steps.length - 1 : atCursor) : this.selected + direction;
    const step = steps[index];
    if (!step) return;
    this.selected = index;
    this.moveCursor(step.start);
  }

  selectedRow(): Row | undefined {
    return this.layout.lanes
      .flatMap((lane) => lane.rows)
      .find((row) => row.bars.some((bar) => bar.index === this.selected));
  }
}
