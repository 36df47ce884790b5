// The sentences about a step, a resource or a deadline that the tooltips and the details share.

import type { Clock, Deadline, Report, Resource, Step, StepChange } from "../report.ts";
import type { Bar } from "./bars.ts";
import { formatTime } from "./clock.ts";
import { formatNumber } from "./time.ts";

export function describeTimes({ start, end, exact, earliest_end }: Step, clock: Clock | null): string {
  const [from, to] = [formatTime(start, clock, exact.start), formatTime(end, clock, exact.end)];
  if (earliest_end !== null) return `starts at ${from}, ends between ${formatTime(earliest_end, clock)} and ${to}`;
  return exact.duration === "0" ? `at ${from}` : `from ${from} to ${to}, lasts ${exact.duration}`;
}

export function describeSlack({ slack, critical }: Step): string {
  if (slack === null) return "";
  return critical && slack === 0 ? "critical, no slack" : `${critical ? "critical, " : ""}slack ${formatNumber(slack)}`;
}

export function describeWait({ waits_for, slack, start }: Step): string {
  if (waits_for) return waits_for.message;
  if (slack === null) return "";
  return start === 0 ? "starts at once" : "waits for nothing";
}

export function describeChange({ kind, start_before, end_before }: StepChange, clock: Clock | null): string {
  if (start_before === null || end_before === null) return kind;
  return `${kind}: was from ${formatTime(start_before, clock)} to ${formatTime(end_before, clock)}`;
}

export function percent(share: number): string {
  return `${Math.round(share * 100)}%`;
}

export function describeResource({ name, capacity, busy, shifts }: Resource, clock: Clock | null): string[] {
  const at = (time: number): string => formatTime(time, clock);
  return [
    capacity === 1 ? name : `${name}, ${formatNumber(capacity)} units`,
    `${percent(busy)} busy`,
    ...(shifts ?? []).map(({ from, to }) => `on shift from ${at(from)} to ${at(to)}`),
  ];
}

export function describeDeadline({ time, text, slack }: Deadline, clock: Clock | null): string {
  return `${text}: due at ${formatTime(time, clock)}, slack ${formatNumber(slack)}`;
}

export function describeBar(plan: Report, { step, index, hold }: Bar, lane: string): string[] {
  const { clock } = plan;
  const change = plan.changes?.steps.find((change) => change.step === index);
  const releaser = hold?.released_by === index ? undefined : plan.steps[hold?.released_by ?? -1];
  const held = hold && `${hold.amount === 1 ? "" : `${formatNumber(hold.amount)} of `}\`${lane}\``;
  return [
    step.text,
    hold ? `holds ${held ?? ""} from ${formatTime(hold.from, clock)} to ${formatTime(hold.to, clock)}` : "",
    releaser ? `until \`${releaser.text}\` releases it` : "",
    hold ? "" : describeTimes(step, clock),
    describeSlack(step),
    describeWait(step),
    change ? describeChange(change, clock) : "",
  ].filter(Boolean);
}
