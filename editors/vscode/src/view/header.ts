// The lines above the chart: the summary, the gap to the bound, the bottleneck, what changed, and why a solve failed.

import type { Subject } from "../messages.ts";
import type { Failure, Note, Report } from "../report.ts";
import type { Chart } from "./chart.ts";
import { button, byId, html, prose } from "./dom.ts";
import { bottleneckOf } from "./lanes.ts";
import { link, placeName, type Reveal } from "./links.ts";
import { formatNumber } from "./time.ts";
import { percent } from "./wording.ts";

const HEADLINES: Record<Failure["status"], string> = {
  "no-plan": "No plan exists",
  refused: "The model cannot be solved as it is",
  "gave-up": "No plan was found",
  invalid: "The plan is invalid",
};

function fill(id: string, content: (Node | string)[]): void {
  byId(id).hidden = content.length === 0;
  byId(id).replaceChildren(...content);
}

function failureOf({ status, message, reasons }: Failure, hasChart: boolean, reveal: Reveal | undefined): Node[] {
  const note = ({ message, source }: Note): (Node | string)[] => [
    ...prose(message),
    ...(source ? [" ", link([html("span", "place", placeName(source))], source, reveal)] : []),
  ];
  const items = reasons.map((reason) =>
    html("li", "", ...note(reason), html("ul", "", ...reason.related.map((it) => html("li", "", ...note(it))))),
  );
  const isRepeated = [HEADLINES[status], reasons[0]?.message].some((it) => it?.toLowerCase() === message.toLowerCase());
  const below = hasChart ? [" ", html("span", "muted", "The chart shows the last valid schedule.")] : [];
  return [
    html("h2", "", HEADLINES[status], ...below),
    ...(isRepeated ? [] : [html("p", "sentence", ...prose(message))]),
    html("ul", "reasons", ...items),
  ];
}

/** Says why there is no schedule, or why the one that shows is out of date. */
export function showStanding(
  { schedule, failure }: Subject,
  progress: string | null,
  reveal: Reveal | undefined,
): void {
  fill("failure", failure && progress === null ? failureOf(failure, schedule !== null, reveal) : []);
  const stale = schedule?.stale ? "The model has changed since this schedule was made." : "";
  const notice = failure || progress !== null ? "" : schedule ? stale : "There is no schedule.";
  byId("notice").hidden = !notice;
  byId("notice-text").textContent = notice;
  byId("progress").hidden = progress === null;
  byId("progress-text").textContent = progress;
  byId("content").hidden = !schedule;
  byId("content").classList.toggle("outdated", failure !== null);
}

/** A meter of the first criterion that may still improve: the full part is its bound. */
function gapOf({ optimal, objectives }: Report): (Node | string)[] {
  const { text, value = null, bound = null } = objectives.find((it) => it.value !== it.bound) ?? {};
  if (optimal || value === null || bound === null || value <= 0 || bound <= 0) return [];
  const full = html("span", "");
  full.style.width = `${(100 * Math.min(value, bound)) / Math.max(value, bound)}%`;
  const meter = html("span", "meter", full);
  byId("gap").title = `No schedule has a better ${text ?? ""} than ${formatNumber(bound)}`;
  return [meter, `bound ${formatNumber(bound)}`];
}

export interface HeaderActions {
  showBottleneck: () => void;
  toggleGhosts: () => void;
}

function bottleneckLine(plan: Report, actions: HeaderActions): (Node | string)[] {
  const resource = bottleneckOf(plan);
  if (!resource || !plan.bottleneck) {
    const [busiest] = plan.resources.toSorted((a, b) => b.busy - a.busy);
    if (!busiest) return [];
    const figure = prose(`the busiest resource is \`${busiest.name}\`, at ${percent(busiest.busy)}`);
    return [html("span", "tag", "No bottleneck"), " ", ...figure];
  }
  const tag = button("tag bottleneck", [`Bottleneck: ${resource.name}`], () => actions.showBottleneck());
  tag.title = "Show its lane (B)";
  // The tag names it already.
  return [tag, " ", ...prose(plan.bottleneck.message.replace(`the bottleneck is \`${resource.name}\`, `, ""))];
}

export function showHeader({ schedule, plan, choices }: Chart, actions: HeaderActions): void {
  const summary = schedule.summary + (plan.steps.length === 0 ? ": the goals need no step" : "");
  byId("summary").textContent = byId("summary").title = summary;
  fill("gap", gapOf(plan));

  fill("bottleneck", bottleneckLine(plan, actions));

  const ghosts = button("tag changed", ["Changed"], () => actions.toggleGhosts());
  ghosts.title = "Show or hide the old places (G)";
  ghosts.ariaPressed = String(choices.showsGhosts);
  fill("changes", plan.changes ? [ghosts, " ", ...prose(plan.changes.message)] : []);

  for (const grouping of ["action", "job", "object"])
    byId(`by-${grouping}`).ariaPressed = String(choices.grouping === grouping);
  byId("critical").ariaPressed = String(choices.tracesCriticalPath);
  const filter = byId("filter") as HTMLInputElement;
  if (filter.value !== choices.filter) filter.value = choices.filter;
}
