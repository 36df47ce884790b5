// The panel's four sections: folding them away, the splitters between them, and their heights.

import { byId } from "./dom.ts";
import { share } from "./heights.ts";

const NAMES = ["lanes", "resources", "timelines", "details"] as const;
export type Section = (typeof NAMES)[number];

/** What the user has done to the sections. The view decides what is left out. */
export interface Split {
  open: Partial<Record<Section, boolean>>;
  /** The heights after the last drag. They keep their proportions when the panel changes size. */
  heights: Partial<Record<Section, number>> | null;
}

const WEIGHTS: Record<Section, number> = { lanes: 5, resources: 4, timelines: 1.5, details: 3.6 };
const LEAST_HEIGHT = 24;
const USUAL_HEIGHT = 120;
const KEY_STEP = 24;
export const DETAILS_HEIGHT = 170;
/** Fluents that the user has not asked for open only if there is this much room for them. */
const LEAST_FLUENTS_HEIGHT = 60;

export class Sections {
  readonly #onChange: () => void;
  #heights = new Map<Section, number>();
  split: Split;

  constructor(split: Split | undefined, onChange: () => void) {
    this.split = split ?? { open: {}, heights: null };
    this.#onChange = onChange;
    for (const name of NAMES.slice(1)) {
      byId(`${name}-fold`).addEventListener("click", () => this.toggle(name));
      this.#listenToSplitter(name);
    }
  }

  isOpen(name: Section): boolean {
    return this.#heights.has(name);
  }

  toggle(name: Section, open = !this.isOpen(name)): void {
    this.split = { ...this.split, open: { ...this.split.open, [name]: open } };
    this.#onChange();
  }

  /** Sets every section's height. `wanted` has those of their contents, and leaves out a section that the plan lacks. */
  arrange(wanted: Partial<Record<Section, number>>, hasSelection: boolean): void {
    for (const name of NAMES.slice(1)) byId(`${name}-heading`).hidden = wanted[name] === undefined;
    const fixed = ["axis", "pan", "legend", ...NAMES.slice(1).map((name) => `${name}-heading`)];
    const room = fixed.reduce((room, id) => room - byId(id).offsetHeight, byId("sections").clientHeight);

    // The fluents and the details make way for the steps and the resources, until the user asks for them.
    let spare = room - (wanted.lanes ?? 0) - (wanted.resources ?? 0);
    const details = this.split.open.details ?? (hasSelection || spare >= DETAILS_HEIGHT + LEAST_FLUENTS_HEIGHT);
    if (details) spare -= DETAILS_HEIGHT;
    const timelines = !!wanted.timelines && spare >= Math.min(wanted.timelines, LEAST_FLUENTS_HEIGHT);
    const isOpen = { lanes: true, resources: true, timelines, details, ...this.split.open };
    const open = NAMES.filter((name) => isOpen[name] && wanted[name] !== undefined);

    const dragged = this.split.heights;
    const claims = open.map((name) =>
      dragged
        ? { wanted: Infinity, weight: dragged[name] ?? USUAL_HEIGHT }
        : { wanted: Math.max(LEAST_HEIGHT, wanted[name] ?? 0), weight: WEIGHTS[name] },
    );
    const heights = share(room, claims);
    this.#heights = new Map(open.map((name, index) => [name, heights[index] ?? 0]));
    for (const name of NAMES) this.#show(name, room);
  }

  #show(name: Section, room: number): void {
    const height = this.#heights.get(name);
    byId(name).hidden = height === undefined;
    byId(name).style.height = `${height ?? 0}px`;
    if (name === "lanes") return;
    byId(`${name}-fold`).ariaExpanded = String(height !== undefined);
    const splitter = byId(`${name}-splitter`);
    splitter.hidden = height === undefined;
    splitter.ariaValueNow = String(Math.round((100 * (height ?? 0)) / Math.max(1, room)));
  }

  /** Moves the splitter above `name` down from where it was at the heights `from`. Those that it meets give way in turn. */
  #move(name: Section, from: Map<Section, number>, distance: number): void {
    const open = [...from.keys()];
    const [above, below] = [open.slice(0, open.indexOf(name)).reverse(), open.slice(open.indexOf(name))];
    const [shrinking, [growing]] = distance > 0 ? [below, above] : [above, below];
    if (!growing) return;
    const heights = new Map(from);
    let left = Math.abs(distance);
    for (const section of shrinking) {
      const height = heights.get(section) ?? 0;
      const taken = Math.max(0, Math.min(left, height - LEAST_HEIGHT));
      heights.set(section, height - taken).set(growing, (heights.get(growing) ?? 0) + taken);
      left -= taken;
    }
    const stayOpen = Object.fromEntries(open.map((section) => [section, true]));
    const sizes = Object.fromEntries([...heights].map(([section, height]) => [section, Math.max(1, height)]));
    this.split = { open: { ...this.split.open, ...stayOpen }, heights: sizes };
    this.#onChange();
  }

  #listenToSplitter(name: Section): void {
    const splitter = byId(`${name}-splitter`);
    const reset = (): void => {
      this.split = { ...this.split, heights: null };
      this.#onChange();
    };
    let grabbed = { y: 0, heights: this.#heights };
    splitter.addEventListener("pointerdown", (event) => {
      grabbed = { y: event.clientY, heights: this.#heights };
      splitter.setPointerCapture(event.pointerId);
    });
    splitter.addEventListener("pointermove", (event) => {
      if (splitter.hasPointerCapture(event.pointerId)) this.#move(name, grabbed.heights, event.clientY - grabbed.y);
    });
    splitter.addEventListener("dblclick", reset);
    splitter.addEventListener("keydown", (event) => {
      if (event.key === "Enter") reset();
      else if (event.key === "ArrowUp") this.#move(name, this.#heights, -KEY_STEP);
      else if (event.key === "ArrowDown") this.#move(name, this.#heights, KEY_STEP);
      else return;
      event.preventDefault();
    });
  }
}
