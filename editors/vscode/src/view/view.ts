// The schedule view as a whole, whichever host it runs in.

import type { FromView, Subject, ToView } from "../messages.ts";
import type { Source } from "../report.ts";
import { Chart, type Choices, DEFAULT_CHOICES } from "./chart.ts";
import { byId, measurer } from "./dom.ts";
import { exportSvg } from "./export.ts";
import { showStanding } from "./header.ts";
import { listenToKeys, listenToTools } from "./keys.ts";
import type { Reveal } from "./links.ts";
import { PAPER } from "./palette.ts";
import { listenToPicker } from "./picker.ts";
import { listenToPointer } from "./pointer.ts";
import { Screen } from "./screen.ts";
import type { Split } from "./sections.ts";

/** What comes back after a reload. The extension reads `uri`. */
export interface Remembered {
  uri: string;
  choices: Choices;
  split: Split;
}

export interface Host {
  /** Whether it can solve, and show a place in the model. */
  isEditor: boolean;
  send(message: FromView): void;
  remembered?: Remembered;
  remember?(state: Remembered): void;
}

export class View {
  readonly #host: Host;
  readonly #screen: Screen;
  readonly #reveal: Reveal | undefined;
  #subject: Subject | undefined;
  #progress: string | null = null;
  #uri: string | undefined;
  #choices: Choices;

  constructor(host: Host) {
    const revealer = (focus: boolean) =>
      host.isEditor ? (source: Source) => host.send({ kind: "reveal", source, focus }) : undefined;
    this.#host = host;
    this.#uri = host.remembered?.uri;
    this.#choices = { ...DEFAULT_CHOICES, ...host.remembered?.choices };
    this.#reveal = revealer(false);
    this.#screen = new Screen(host.remembered?.split, this.#reveal, () => this.#remember());
    if (!host.isEditor)
      for (const element of document.querySelectorAll(".in-editor")) element.toggleAttribute("hidden");

    listenToPointer(this.#screen, this.#reveal);
    listenToKeys(this.#screen, revealer(true));
    listenToTools(this.#screen);
    listenToPicker(this.#screen);
    const onClick = (id: string, action: () => void): void => byId(id).addEventListener("click", action);
    for (const kind of ["solve", "cancel"] as const) onClick(kind, () => host.send({ kind }));
    for (const format of ["csv", "html"] as const)
      onClick(`export-${format}`, () => host.send({ kind: "export", format }));
    onClick("export-svg", () =>
      this.#screen.change((chart) => host.send({ kind: "picture", svg: exportSvg(chart, measurer(PAPER.font)) })),
    );
    onClick("export-menu", () => byId("export-menu").hidePopover());
  }

  receive(message: ToView): void {
    if (message.kind === "subject") this.#show(message.subject);
    else this.#progress = message.message;
    if (this.#subject) showStanding(this.#subject, this.#progress, this.#reveal);
  }

  #show(subject: Subject): void {
    const screen = this.#screen;
    this.#choices = screen.chart?.choices ?? this.#choices;
    // Another model has other names.
    if (subject.uri !== this.#uri) this.#choices = { ...this.#choices, filter: "", variables: null };
    this.#subject = subject;
    this.#uri = subject.uri;
    screen.chart = subject.schedule ? new Chart(subject.schedule, this.#choices, screen.chart) : undefined;
    screen.redraw();
    this.#remember();
  }

  #remember(): void {
    const { chart, sections } = this.#screen;
    if (this.#uri === undefined) return;
    this.#host.remember?.({ uri: this.#uri, choices: chart?.choices ?? this.#choices, split: sections.split });
  }
}
