// What the view shows of one schedule, and every way in which the user can change that. It knows no DOM.

import type { Shown } from "../messages.ts";
import type { Report } from "../report.ts";
import { NAME_INDENT, RESOURCE_FIGURE_WIDTH } from "./draw-names.ts";
import { constrainingVariables, layOutTracks } from "./draw-timelines.ts";
import { filterOf } from "./filter.ts";
import type { GutterName } from "./frame.ts";
import { barsByStep, type Grouping, type Layout, layOutResources, layOutSteps } from "./lanes.ts";
import { confine, extent, happenings, type Span, zoom } from "./time.ts";

/** The user's choices of what to show. They outlive a schedule, and a reload. */
export interface Choices {
  grouping: Grouping;
  filter: string;
  /** Null for those that constrain the plan. */
  variables: string[] | null;
  tracesCriticalPath: boolean;
  showsGhosts: boolean;
}

export const DEFAULT_CHOICES: Choices = {
  grouping: "action",
  filter: "",
  variables: null,
  tracesCriticalPath: false,
  showsGhosts: true,
};

interface Arranged {
  steps: Layout;
  resources: Layout;
  variables: string[];
  timelines: ReturnType<typeof layOutTracks>;
}

/** `index`, the step that it waits for, the one that this waits for, and so on. */
export function chainFrom(plan: Report, index: number | undefined): number[] {
  const chain = new Set<number>();
  // Steps that must overlap can wait for each other.
  for (let next = index; next !== undefined && !chain.has(next); next = plan.steps[next]?.waits_for?.step ?? undefined)
    chain.add(next);
  return [...chain];
}

export class Chart {
  readonly schedule: Shown;
  readonly plan: Report;
  readonly whole: Span;
  readonly #happenings: number[];
  #room = Infinity;
  /** The steps from which the user has followed waits back to the selected one. */
  #trail: number[] = [];
  choices: Choices;
  arranged: Arranged;
  view: Span;
  cursor = 0;
  selected: number | undefined;

  /** The zoom, the cursor and the selection carry over from `previous`, if that showed the same model. */
  constructor(schedule: Shown, choices = DEFAULT_CHOICES, previous?: Chart) {
    this.schedule = schedule;
    this.plan = schedule.plan;
    this.whole = extent(this.plan);
    this.#happenings = happenings(this.plan);
    this.choices = choices;
    this.view = this.whole;
    if (previous?.schedule.uri === schedule.uri) this.#inherit(previous);
    this.arranged = this.#arrange();
  }

  #inherit(previous: Chart): void {
    this.#room = previous.#room;
    if (previous.isZoomed()) this.view = confine(previous.view, this.whole);
    this.cursor = Math.min(previous.cursor, this.whole.to);
    const chosen = previous.plan.steps[previous.selected ?? -1];
    if (!chosen) return;
    const [nearest] = [...this.plan.steps.entries()]
      .filter(([, step]) => step.text === chosen.text)
      .sort(([, a], [, b]) => Math.abs(a.start - chosen.start) - Math.abs(b.start - chosen.start));
    this.selected = nearest?.[0];
  }

  #arrange(): Arranged {
    const { plan, choices } = this;
    const filter = filterOf(choices.filter, plan);
    const variables = choices.variables ?? constrainingVariables(plan);
    return {
      steps: layOutSteps(plan, { ...choices, filter, room: this.#room }),
      resources: layOutResources(plan, filter),
      variables,
      timelines: layOutTracks(plan, variables.filter(filter)),
    };
  }

  choose(choices: Partial<Choices>): void {
    this.choices = { ...this.choices, ...choices };
    this.arranged = this.#arrange();
  }

  /** Makes the steps' lanes as dense as it takes to fit in this height. */
  fitIn(room: number): void {
    if (room === this.#room) return;
    this.#room = room;
    this.arranged = this.#arrange();
  }

  /** Everything that is written left of the plot. */
  names(): GutterName[] {
    const { steps, resources, timelines } = this.arranged;
    return [
      ...[...steps.lanes, ...resources.lanes].map(({ label, resource }) => ({
        text: label,
        beside: resource ? RESOURCE_FIGURE_WIDTH : NAME_INDENT,
      })),
      ...timelines.tracks.map((track) => ({ text: track.timeline.variable, beside: -8 })),
    ];
  }

  isZoomed(): boolean {
    return this.view.to - this.view.from < (this.whole.to - this.whole.from) * 0.999;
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

  select(index: number | undefined): void {
    this.selected = index;
    this.#trail = [];
  }

  /** Selects a step, and puts the cursor at its start. */
  goTo(index: number): void {
    const step = this.plan.steps[index];
    if (!step) return;
    this.selected = index;
    this.moveCursor(step.start);
  }

  /**
   * Selects the next or the previous step in order of start, of those that the filter keeps, or of the critical path
   * while that is traced. With none selected, it begins at the cursor.
   */
  stepSelection(direction: 1 | -1): void {
    const { selected, plan } = this;
    const isWanted = (index: number): boolean => !this.choices.tracesCriticalPath || !!plan.steps[index]?.critical;
    const shown = [...barsByStep(this.arranged.steps).keys()].filter(isWanted).sort((a, b) => a - b);
    const next =
      selected === undefined
        ? (shown.find((index) => (plan.steps[index]?.start ?? 0) >= this.cursor) ?? shown.at(-1))
        : direction > 0
          ? shown.find((index) => index > selected)
          : shown.findLast((index) => index < selected);
    if (next === undefined) return;
    this.#trail = [];
    this.goTo(next);
  }

  /** Goes back along the chain of waits, by one step or as far as `to`. With none selected, it asks why the plan ends. */
  followWait(to?: number): void {
    if (this.selected === undefined) return this.goTo(this.plan.critical_path.at(-1) ?? -1);
    const chain = chainFrom(this.plan, this.selected);
    const place = to === undefined ? 1 : chain.indexOf(to);
    const next = chain[place];
    if (next === undefined) return;
    this.#trail.push(...chain.slice(0, place));
    this.goTo(next);
  }

  /** The step from which the user came to the selected one. */
  cameFrom(): number | undefined {
    return this.#trail.at(-1);
  }

  retrace(): void {
    this.goTo(this.#trail.pop() ?? -1);
  }
}
