// The view's keys and buttons.

import type { Source } from "../report.ts";
import type { Chart } from "./chart.ts";
import { byId, html } from "./dom.ts";
import type { Grouping } from "./lanes.ts";
import type { Screen } from "./screen.ts";

const GROUPINGS: Grouping[] = ["action", "job", "object"];

interface Binding {
  /** As the list of keys writes them, and what they do. */
  shown: [string, string];
  keys: Record<string, () => void>;
}

function actionsOf(screen: Screen) {
  const change = (change: (chart: Chart) => void) => () => screen.change(change);
  const select = (change: (chart: Chart) => void) => () => screen.select(change);
  return {
    change,
    select,
    zoomIn: change((chart) => chart.zoom(2)),
    zoomOut: change((chart) => chart.zoom(1 / 2)),
    fit: change((chart) => chart.fit()),
    trace: change((chart) => chart.choose({ tracesCriticalPath: !chart.choices.tracesCriticalPath })),
  };
}

function bindingsOf(screen: Screen, open: ((source: Source) => void) | undefined): Binding[] {
  const { change, select, zoomIn, zoomOut, fit, trace } = actionsOf(screen);
  const { sections } = screen;
  const nextGrouping = select((chart) =>
    chart.choose({ grouping: GROUPINGS[GROUPINGS.indexOf(chart.choices.grouping) + 1] ?? "action" }),
  );
  const openSource = change(({ plan, selected }) => {
    const source = plan.steps[selected ?? -1]?.source;
    if (source) open?.(source);
  });
  const binding = (keys: string, use: string, actions: Binding["keys"]): Binding => ({
    shown: [keys, use],
    keys: actions,
  });
  return [
    binding("↑ ↓", "Select a step", {
      arrowup: select((chart) => chart.stepSelection(-1)),
      arrowdown: select((chart) => chart.stepSelection(1)),
    }),
    binding("W", "Why now? Go to the step that it waits for", { w: select((chart) => chart.followWait()) }),
    binding("Shift+W", "Come back", { "shift+w": select((chart) => chart.retrace()) }),
    ...(open ? [binding("Enter", "Go to its action in the model", { enter: openSource })] : []),
    binding("Esc", "Select none", { escape: change((chart) => chart.select(undefined)) }),
    binding("C", "Trace the critical path, and show slack", { c: trace }),
    binding("B", "Show the bottleneck", { b: () => screen.showBottleneck() }),
    binding("G", "Show or hide the old places", { g: () => screen.toggleGhosts() }),
    binding("← → Home End", "Move the time cursor", {
      arrowleft: change((chart) => chart.stepCursor(-1)),
      arrowright: change((chart) => chart.stepCursor(1)),
      home: change((chart) => chart.moveCursor(chart.whole.from)),
      end: change((chart) => chart.moveCursor(chart.whole.to)),
    }),
    binding("+ − 0", "Zoom in, out, or to fit", { "+": zoomIn, "=": zoomIn, "-": zoomOut, "0": fit }),
    binding("Shift+← →", "Move sideways", {
      "shift+arrowleft": change((chart) => chart.pan(-0.25)),
      "shift+arrowright": change((chart) => chart.pan(0.25)),
    }),
    binding("Shift+↑ ↓", "Scroll the resources", {
      "shift+arrowup": () => byId("resources").scrollBy(0, -60),
      "shift+arrowdown": () => byId("resources").scrollBy(0, 60),
    }),
    binding("L", "Lanes by action, job or object", { l: nextGrouping }),
    binding("/", "Filter the lanes", { "/": () => byId("filter").focus() }),
    binding("F", "Choose the fluents", { f: () => byId("picker").showPopover() }),
    binding("R T D", "Fold the resources, the fluents, the details", {
      r: () => sections.toggle("resources"),
      t: () => sections.toggle("timelines"),
      d: () => sections.toggle("details"),
    }),
    binding("?", "List these keys", { "?": () => byId("keys").togglePopover() }),
  ];
}

/** Whether the element that has the focus needs `key` for itself. */
function isTaken(target: EventTarget | null, key: string): boolean {
  if (document.querySelector(":popover-open") && key !== "?") return true;
  if (!(target instanceof Element)) return false;
  if (target instanceof HTMLInputElement) return true;
  if (target instanceof HTMLButtonElement && key === "enter") return true;
  return /^arrow(up|down)$/.test(key) && target.closest("footer, #failure") !== null;
}

/** `open` goes to a place in the model, and takes the focus there. */
export function listenToKeys(screen: Screen, open: ((source: Source) => void) | undefined): void {
  const bindings = bindingsOf(screen, open);
  const rows = bindings.map(({ shown }) =>
    html("tr", "", html("td", "", html("kbd", "", shown[0])), html("td", "", shown[1])),
  );
  byId("keys").replaceChildren(html("table", "", ...rows));

  const actions = new Map(bindings.flatMap(({ keys }) => Object.entries(keys)));
  addEventListener("keydown", (event) => {
    const key = event.key.toLowerCase();
    const action = (event.shiftKey ? actions.get(`shift+${key}`) : undefined) ?? actions.get(key);
    const isModified = event.ctrlKey || event.metaKey || event.altKey;
    if (!action || isModified || event.defaultPrevented || isTaken(event.target, key)) return;
    event.preventDefault();
    action();
  });
}

export function listenToTools(screen: Screen): void {
  const { select, zoomIn, zoomOut, fit, trace } = actionsOf(screen);
  for (const [id, action] of Object.entries({
    "zoom-in": zoomIn,
    "zoom-out": zoomOut,
    "zoom-fit": fit,
    critical: trace,
  }))
    byId(id).addEventListener("click", action);
  for (const grouping of GROUPINGS) {
    const group = select((chart) => chart.choose({ grouping }));
    byId(`by-${grouping}`).addEventListener("click", group);
  }

  const filter = byId("filter") as HTMLInputElement;
  filter.addEventListener("input", () => screen.change((chart) => chart.choose({ filter: filter.value })));
  filter.addEventListener("keydown", (event) => {
    if (event.key === "Escape") screen.change((chart) => chart.choose({ filter: "" }));
    if (event.key === "Escape" || event.key === "Enter") byId("chart").focus();
  });
}
