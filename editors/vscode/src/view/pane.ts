// One of the boxes in which the chart is drawn.

import { byId, draw, html } from "./dom.ts";
import { type Frame, picture } from "./frame.ts";
import type { Shape } from "./shapes.ts";

/** A scrolling box as tall as its content, of which only the visible rows exist. */
export class Pane {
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
    return [top, top + this.element.clientHeight];
  }

  /** Scrolls as little as it takes to show a row or a lane. */
  scrollTo({ top, height }: { top: number; height: number }): void {
    const { scrollTop, clientHeight } = this.element;
    this.element.scrollTop = Math.min(top, Math.max(scrollTop, top + height - clientHeight));
  }

  show(frame: Frame, [top, bottom]: [number, number], shapes: Shape[]): void {
    this.#picture.style.top = `${top}px`;
    draw(this.#picture, [picture(frame, top, bottom, shapes)]);
  }
}
