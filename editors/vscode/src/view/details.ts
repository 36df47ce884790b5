// The details under the chart: why the selected step starts when it does, its statements, and the state at the cursor.

import { isSamePlace, type Report, type Source, type Step, type Wait } from "../report.ts";
import { chainFrom, type Chart } from "./chart.ts";
import { formatTime } from "./clock.ts";
import { button, html, prose } from "./dom.ts";
import { link, placeName, type Reveal } from "./links.ts";
import { formatInterval, formatNumber, formatValue, valueAfter, valueAt } from "./time.ts";
import { describeChange, describeSlack, describeTimes, describeWait } from "./wording.ts";

const MOST_ROWS = 50;
const MOST_RUNNING = 8;

export interface Controls {
  reveal: Reveal | undefined;
  /** Applies a change of the selection, and scrolls to it. */
  select: (change: (chart: Chart) => void) => void;
}

function table(rows: (Node | string)[][]): HTMLElement {
  return html("table", "", ...rows.map((cells) => html("tr", "", ...cells.map((cell) => html("td", "", cell)))));
}

function muted(text: string): HTMLElement {
  return html("span", "muted", text);
}

function andMore(count: number, what: string): HTMLElement[] {
  return count > 0 ? [html("p", "muted", `and ${count} more ${what}`)] : [];
}

/** The statement that waits and the one that it waits for, with the steps' arguments filled in. */
function statementsOf(plan: Report, step: Step, wait: Wait, { reveal }: Controls): HTMLElement {
  const cause = plan.steps[wait.step ?? -1];
  const row = (role: string, source: Source | null, statements: { text: string; source: Source | null }[]) => {
    if (!source) return [];
    const texts = new Set(statements.filter((it) => isSamePlace(source, it.source)).map(({ text }) => text));
    const text = texts.size > 0 ? [html("code", "", [...texts].slice(0, 3).join(", ")), " "] : [];
    return [[muted(role), link([...text, muted(placeName(source))], source, reveal)]];
  };
  const timed = plan.timed_effects.filter(({ time }) => time === wait.time);
  return table([
    ...row("needs", wait.source, [...step.conditions, ...step.effects]),
    ...row("from", wait.cause, cause ? [...cause.effects, ...cause.conditions] : timed),
  ]);
}

function stepLink(step: Step, onClick: () => void): HTMLElement {
  return button("link step", [step.text], onClick);
}

function overview({ plan }: Chart, { select }: Controls): HTMLElement[] {
  const rows = plan.critical_path.slice(0, MOST_ROWS).flatMap((index) => {
    const step = plan.steps[index];
    if (!step) return [];
    const goTo = (chart: Chart): void => {
      chart.select(index);
      chart.goTo(index);
    };
    return [[muted(formatTime(step.start, plan.clock)), stepLink(step, () => select(goTo))]];
  });
  return [
    html("h2", "", rows.length > 0 ? "Critical path" : "No step selected"),
    table(rows),
    ...andMore(plan.critical_path.length - MOST_ROWS, "steps"),
  ];
}

export function whyDetails(chart: Chart, controls: Controls): HTMLElement[] {
  const { plan, selected } = chart;
  const step = plan.steps[selected ?? -1];
  if (!step) return overview(chart, controls);
  const change = plan.changes?.steps.find((change) => change.step === selected);
  const cameFrom = plan.steps[chart.cameFrom() ?? -1];
  const back = cameFrom && button("link step", [`← ${cameFrom.text}`], () => controls.select((it) => it.retrace()));
  const earlier = chainFrom(plan, selected).slice(1);
  const chain = earlier.slice(0, MOST_ROWS).flatMap((index) => {
    const cause = plan.steps[index];
    if (!cause) return [];
    const name = stepLink(cause, () => controls.select((chart) => chart.followWait(index)));
    return [html("li", "", name, " ", html("span", "muted", ...prose(describeWait(cause))))];
  });
  const slack =
    step.slack === null ? [] : [" ", html("span", step.critical ? "tag critical" : "tag", describeSlack(step))];
  return [
    ...(back ? [html("p", "back", back)] : []),
    html("h2", "", link([step.text], step.source, controls.reveal), ...slack),
    html("p", "muted", describeTimes(step, plan.clock), change ? `; ${describeChange(change, plan.clock)}` : ""),
    html("p", "wait", ...prose(describeWait(step))),
    ...(step.waits_for ? [statementsOf(plan, step, step.waits_for, controls)] : []),
    html("ol", "chain", ...chain),
    ...andMore(earlier.length - MOST_ROWS, "steps"),
  ];
}

function deadlineDetails({ deadlines, clock }: Report, { reveal }: Controls): HTMLElement[] {
  if (deadlines.length === 0) return [];
  const rows = deadlines
    .toSorted((a, b) => a.slack - b.slack)
    .slice(0, MOST_ROWS)
    .map(({ time, text, slack, source }) => [
      muted(formatTime(time, clock)),
      link([text], source, reveal),
      html("span", slack > 0 ? "tag" : "tag critical", `slack ${formatNumber(slack)}`),
    ]);
  return [
    html("h2", "", "Deadlines, tightest first"),
    table(rows),
    ...andMore(deadlines.length - MOST_ROWS, "deadlines"),
  ];
}

/** The selected step's slack, conditions and effects, or with none selected the deadlines. */
export function stepDetails({ plan, selected }: Chart, controls: Controls): HTMLElement[] {
  const step = plan.steps[selected ?? -1];
  if (!step) return deadlineDetails(plan, controls);
  const effects = step.effects.map(({ time, until, ...effect }) => ({
    ...effect,
    from: time,
    to: until ?? time,
    from_open: false,
    to_open: false,
  }));
  // At one instant conditions are read before effects happen, and the sort keeps that order.
  const statements = [...step.conditions, ...effects].sort((a, b) => a.from - b.from);
  const rows = statements.map((part) => [muted(formatInterval(part)), link([part.text], part.source, controls.reveal)]);
  const slack = step.slack_message ? [html("h2", "", "Slack"), html("p", "", "It ", ...prose(step.slack_message))] : [];
  return [...slack, html("h2", "", "Conditions and effects"), table(rows)];
}

export function stateDetails({ plan, cursor, arranged: { variables } }: Chart): HTMLElement[] {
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
    .slice(0, MOST_ROWS)
    .map(({ variable, before, after }) => [
      variable,
      before === after ? formatValue(after) : html("strong", "", `${formatValue(before)} → ${formatValue(after)}`),
    ]);
  return [
    html("h2", "", `State at ${formatTime(cursor, plan.clock)}`),
    html("p", "muted", running.length > 0 ? `running: ${names.join(", ")}` : "nothing is running"),
    table(rows),
    ...andMore(values.length - MOST_ROWS, "variables; plot one to see it here"),
  ];
}
