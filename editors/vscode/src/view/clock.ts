// Times of day, for a model that has a clock comment.

import type { Clock } from "../report.ts";
import { formatNumber, type Span } from "./time.ts";

const [MINUTE, HOUR, DAY] = [60, 3600, 86_400];
/** The distances between ticks that are round on a clock, in seconds. */
const ROUND_GAPS = [
  ...[1, 5, 15, 30],
  ...[1, 2, 5, 10, 15, 30].map((minutes) => minutes * MINUTE),
  ...[1, 2, 3, 6, 12].map((hours) => hours * HOUR),
  ...[1, 2, 7, 14, 28].map((days) => days * DAY),
];
const DAYS = new Intl.DateTimeFormat("en-GB", { day: "numeric", month: "short", timeZone: "UTC" });

/** Whole seconds since the first day's midnight. */
function secondsAt(clock: Clock, time: number): number {
  return Math.floor(clock.seconds + time * clock.unit_seconds + 1e-3);
}

function formatDay({ date }: Clock, day: number): string {
  const when = new Date(Date.parse(date ?? "") + day * DAY * 1000);
  return Number.isNaN(when.getTime()) ? `day ${day + 1}` : DAYS.format(when);
}

function formatHour(seconds: number, withSeconds: boolean): string {
  const parts = [(seconds % DAY) / HOUR, (seconds % HOUR) / MINUTE, ...(withSeconds ? [seconds % MINUTE] : [])];
  return parts.map((part) => String(Math.floor(part)).padStart(2, "0")).join(":");
}

/** `08:50`, with its day unless that is the first. */
export function formatClock(clock: Clock, time: number): string {
  const seconds = secondsAt(clock, time);
  const hour = formatHour(seconds, clock.unit_seconds % MINUTE !== 0 || clock.seconds % MINUTE !== 0);
  return seconds < DAY ? hour : `${formatDay(clock, Math.floor(seconds / DAY))} ${hour}`;
}

/** `110`, or with a clock `110 (08:50)`. */
export function formatTime(time: number, clock: Clock | null, number = formatNumber(time)): string {
  return clock ? `${number} (${formatClock(clock, time)})` : number;
}

/** A tick's label: its day at midnight, and else its time of day. */
export function formatTick(clock: Clock, time: number): string {
  const seconds = secondsAt(clock, time);
  return seconds % DAY === 0 ? formatDay(clock, seconds / DAY) : formatHour(seconds, seconds % MINUTE !== 0);
}

/** The day on which `time` falls, unless the clock has no date and that day is the first. */
export function dayAt(clock: Clock, time: number): string {
  const day = Math.floor(secondsAt(clock, time) / DAY);
  return day === 0 && clock.date === null ? "" : formatDay(clock, day);
}

/** At most about `count` times in `view` that are round on the clock; nothing if the view is too short or too long. */
export function clockTicks(clock: Clock, view: Span, count: number): number[] | undefined {
  const [from, to] = [clock.seconds + view.from * clock.unit_seconds, clock.seconds + view.to * clock.unit_seconds];
  const gap = ROUND_GAPS.find((gap) => gap >= (to - from) / Math.max(1, count));
  if (gap === undefined || to - from < 2) return undefined;
  const first = Math.ceil(from / gap - 1e-9);
  const length = Math.floor(to / gap + 1e-9) - first + 1;
  return Array.from({ length }, (_, index) => ((first + index) * gap - clock.seconds) / clock.unit_seconds);
}
