// What the lanes are drawn from.

import type { Report } from "../report.ts";
import { type Chart, chainFrom } from "./chart.ts";
import type { Frame } from "./frame.ts";
import type { Layout } from "./lanes.ts";

export interface Scene {
  frame: Frame;
  plan: Report;
  layout: Layout;
  selected: number | undefined;
  /** The steps that are joined by arrows to what they wait for. */
  chain: number[];
  /** If there are any, the steps that stand out while the others fade. */
  inFocus: Set<number>;
  showsSlack: boolean;
  added: Set<number | null>;
}

export function sceneOf({ plan, choices, selected }: Chart, frame: Frame, layout: Layout): Scene {
  const critical = choices.tracesCriticalPath ? plan.critical_path : [];
  const waits = chainFrom(plan, selected);
  const added = choices.showsGhosts ? (plan.changes?.steps ?? []).filter(({ kind }) => kind === "added") : [];
  return {
    frame,
    plan,
    layout,
    selected,
    chain: [...new Set([...waits, ...critical])],
    inFocus: new Set(critical.length > 0 ? [...waits, ...critical] : []),
    showsSlack: choices.tracesCriticalPath,
    added: new Set(added.map(({ step }) => step)),
  };
}
