// Decides which lanes and steps the filter's text keeps.

import type { Report, Step } from "../report.ts";

/** Whether a name, or a call such as `at(p1)`, is kept. */
export type Filter = (text: string) => boolean;

function words(text: string): string[] {
  return text
    .toLowerCase()
    .split(/[\s(),.]+/)
    .filter(Boolean);
}

/** Keeps what has any word of `query`. A word that is an object's whole name keeps only that: `p1` drops `p10`. */
export function filterOf(query: string, plan: Report): Filter {
  const objects = new Set(plan.steps.flatMap((step) => step.objects.map(({ name }) => name.toLowerCase())));
  const terms = query.toLowerCase().match(/[^\s,(]+(\([^)]*\)?)?/g) ?? [];
  const has = (text: string, term: string): boolean =>
    objects.has(term) ? words(text).includes(term) : text.toLowerCase().includes(term);
  return (text) => terms.length === 0 || terms.some((term) => has(text, term));
}

export function keepsStep(filter: Filter, step: Step): boolean {
  return filter(step.text) || (step.job !== null && filter(step.job));
}
