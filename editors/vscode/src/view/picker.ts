// The list in which the user picks the fluents to plot.

import { byId, html } from "./dom.ts";
import { filterOf } from "./filter.ts";
import type { Screen } from "./screen.ts";

const MOST_LISTED = 200;

export function listenToPicker(screen: Screen): void {
  const query = byId("picker-filter") as HTMLInputElement;
  const plot = (variables: string[] | null): void => {
    screen.change((chart) => chart.choose({ variables }));
    screen.sections.toggle("timelines", true);
  };

  const list = (): void => {
    if (!screen.chart) return;
    const { plan, arranged } = screen.chart;
    const [picked, filter] = [new Set(arranged.variables), filterOf(query.value, plan)];
    const found = plan.timelines
      .filter(({ variable }) => filter(variable))
      .sort((a, b) => Number(picked.has(b.variable)) - Number(picked.has(a.variable)));
    const rows = found.slice(0, MOST_LISTED).map(({ variable, changes }) => {
      const box = Object.assign(document.createElement("input"), { type: "checkbox", checked: picked.has(variable) });
      box.addEventListener("change", () => {
        if (box.checked) picked.add(variable);
        else picked.delete(variable);
        plot([...picked]);
      });
      const count = changes.length === 1 ? "1 change" : `${changes.length} changes`;
      return html("label", "", box, html("span", "", variable), html("span", "muted", count));
    });
    const more = found.length > MOST_LISTED ? [html("p", "muted", `and ${found.length - MOST_LISTED} more`)] : [];
    byId("picker-list").replaceChildren(...rows, ...more);
  };

  byId("picker").addEventListener("beforetoggle", list);
  query.addEventListener("input", list);
  for (const [id, variables] of Object.entries({ "picker-none": [], "picker-default": null })) {
    byId(id).addEventListener("click", () => {
      plot(variables);
      list();
    });
  }
}
