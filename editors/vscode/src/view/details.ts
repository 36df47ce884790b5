// The two panels under the chart: the selected step, and the state at the time cursor.

import type { Source, Step } from "../report.ts";
import type { Chart } from "./chart.ts";
import { html } from "./dom.ts";
import { describeTimes } from "./draw-lanes.ts";
import { formatInterval, formatNumber, formatValue, valueAfter, valueAt } from "./time.ts";

const MOST_VARIABLES = 50;
const MOST_RUNNING = 8;

const KEYS = [
  ["Click", "go to the source"],
  ["↑ ↓", "choose a step"],
  ["Enter", "go to its source"],
  ["← →", "move the time cursor"],
  ["+ − 0", "zoom"],
] as const;

export type Reveal = (source: Source) => void;

function link(text: string, source: Source | null, reveal: Reveal): HTMLElement {
  if (!source) return html("span", "", text);
  const button = html("button", "link", text);
  button.addEventListener("click", () => reveal(source));
  return button;
}

function table(rows: (Node | string)[][]): HTMLElement {
  return html("table", "", ...rows.map((cells) => html("tr", "", ...cells.map((cell) => html("td", "", cell)))));
}

export function stepDetails(step: Step | undefined, reveal: Reveal): HTMLElement[] {
  if (!step)
    return [html("h2", "", "No step selected"), table(KEYS.map(([key, use]) => [html("span", "muted", key), use]))];
  const effects = step.effects.map(({ time, until, ...effect }) => ({
    ...effect,
    from: time,
    to: until ?? time,
    from_open: false,
    to_open: false,
  }));
  // At one instant conditions are read before effects happen, and the sort keeps that order.
  const statements = [...step.conditions, ...effects].sort((a, b) => a.from - b.from);
  return [
    html("h2", "", link(step.text, step.source, reveal)),
    html("p", "muted", describeTimes(step)),
    table(
      statements.map((part) => [html("span", "muted", formatInterval(part)), link(part.text, part.source, reveal)]),
    ),
  ];
}

function andMore(count: number, what: string): HTMLElement[] {
  return count > 0 ? [html("p", "muted", `and ${count} more ${what}`)] : [];
}

export function stateDetails({ schedule: { plan }, cursor, variables }: Chart): HTMLElement[] {
  const running = plan.steps.filter(({ start, end }) => start <= cursor && (cursor < end || cursor === start));
  const names = running.slice(0, MOST_RUNNING).map((step) => step.text);
  if (running.length > MOST_RUNNING) names.push(`${running.length - MOST_RUNNING} more`);

  const plotted = new Set(variables);
  const values = plan.timelines.map((timeline) => {
    const [before, after] = [valueAt(timeline, cursor), valueAfter(timeline, cursor)];
    const rank = before !== after ? 0 : plotted.has(timeline.variable) ? 1 : after === false ? 3 : 2;
    return { variable: timeline.variable, before, after, rank };
  });
  const rows = values
    .sort((a, b) => a.rank - b.rank)
    .slice(0, MOST_VARIABLES)
    .map(({ variable, before, after }) => [
      variable,
      before === after ? formatValue(after) : html("strong", "", `${formatValue(before)} → ${formatValue(after)}`),
    ]);
  return [
    html("h2", "", `State at ${formatNumber(cursor)}`),
    html("p", "muted", running.length > 0 ? `running: ${names.join(", ")}` : "nothing is running"),
    table(rows),
    ...andMore(values.length - MOST_VARIABLES, "variables; plot one to see it here"),
  ];
}
