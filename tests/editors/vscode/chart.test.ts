// The schedule view's layout, arithmetic and export, without a browser.

import assert from "node:assert/strict";
import { test } from "node:test";
import {
  complete,
  follow,
  type Report,
  type Resource,
  type Step,
  type Timeline,
} from "../../../editors/vscode/src/report.ts";
import { jobNumbers, labelsOf } from "../../../editors/vscode/src/view/bars.ts";
import { chainFrom, Chart, type Choices, DEFAULT_CHOICES } from "../../../editors/vscode/src/view/chart.ts";
import { clockTicks, formatClock, formatTick } from "../../../editors/vscode/src/view/clock.ts";
import { offShift } from "../../../editors/vscode/src/view/draw-lanes.ts";
import { exportSvg } from "../../../editors/vscode/src/view/export.ts";
import { share } from "../../../editors/vscode/src/view/heights.ts";
import type { Grouping, Layout } from "../../../editors/vscode/src/view/lanes.ts";
import { extent, ticks, valueAfter, valueAt, zoom } from "../../../editors/vscode/src/view/time.ts";

function step(action: string, objects: string[], start: number, end: number, more: Partial<Step> = {}): Step {
  return {
    action,
    arguments: objects,
    objects: objects.map((name) => ({ name, type: "Thing" })),
    text: `${action}(${objects.join(", ")})`,
    start,
    end,
    exact: { start: String(start), duration: String(end - start), end: String(end) },
    earliest_end: null,
    source: null,
    conditions: [],
    effects: [],
    slack: 0,
    slack_message: null,
    critical: false,
    job: null,
    waits_for: null,
    ...more,
  };
}

function report(steps: Step[], more: Partial<Report> = {}): Report {
  return complete({
    makespan: Math.max(0, ...steps.map(({ end }) => end)),
    steps,
    timed_effects: [],
    goals: [],
    timelines: [],
    ...more,
  });
}

const effect = (time: number, text = "x := true") => ({ time, until: null, text, variable: "x", source: null });
const condition = (from: number, to: number) => ({
  from,
  to,
  from_open: false,
  to_open: false,
  text: "y",
  source: null,
});
const chartOf = (plan: Report, previous?: Chart) =>
  new Chart({ uri: "file:///m.anml", summary: "", stale: false, plan }, previous?.choices, previous);
const arrange = (plan: Report, choices: Partial<Choices> = {}) =>
  new Chart({ uri: "file:///m.anml", summary: "", stale: false, plan }, { ...DEFAULT_CHOICES, ...choices }).arranged;
const layOut = (plan: Report, grouping: Grouping) => arrange(plan, { grouping }).steps;
const spans = ({ lanes }: Layout) =>
  lanes.map(({ label, rows }) => [label, ...rows.flatMap((row) => row.bars.map(({ from, to }) => `${from}-${to}`))]);
const waitsFor = (step: number | null) => ({
  waits_for: { message: "", step, resource: null, time: 0, own_time: 0, source: null, cause: null },
});
const timeline = (variable: string, more: Partial<Timeline> = {}): Timeline => ({
  variable,
  fluent: variable,
  kind: "boolean",
  initial: false,
  source: null,
  changes: [],
  constrains: false,
  ...more,
});

function resource(name: string, busy: number, holds: [number, number, number][]): Resource {
  const held = holds.map(([step, from, to]) => ({ step, from, to, released_by: null, amount: 1 }));
  return { name, variables: [`busy(${name})`], capacity: 1, holds: held, shifts: null, busy };
}
const svgOf = (plan: Report) => exportSvg(chartOf(plan), (text) => text.length * 7);

function rows(steps: Step[], grouping: Grouping): [string, number[][]][] {
  return layOut(report(steps), grouping).lanes.map((lane) => [
    lane.label,
    lane.rows.map((row) => row.bars.map((bar) => bar.index)),
  ]);
}

await test("steps share a row unless one would hide another", () => {
  const steps = [
    step("a", [], 0, 5),
    step("a", [], 3, 9),
    step("a", [], 5, 9),
    step("a", [], 9, 9),
    step("a", [], 9, 9),
  ];
  assert.deepEqual(rows(steps, "action"), [["a", [[0, 2], [1], [3], [4]]]]);
});

await test("by object, a step is in each of its objects' lanes, and none is lost", () => {
  const steps = [step("carry", ["r10", "r2"], 0, 1), step("wait", [], 1, 2), step("rest", ["r2"], 2, 3)];
  assert.deepEqual(rows(steps, "object"), [
    ["wait()", [[1]]],
    ["r2", [[0, 2]]],
    ["r10", [[0]]],
  ]);
});

await test("only what lies inside a step is a mark or a span", () => {
  const effects = [effect(0), effect(4), effect(4, "z := 1"), effect(10)];
  const conditions = [condition(0, 0), condition(0, 10), condition(2, 3), condition(6, 6), condition(10, 10)];
  const bar = layOut(report([step("a", [], 0, 10, { effects, conditions })]), "action").lanes[0]?.rows[0]?.bars[0];
  assert.deepEqual(
    bar?.marks.map(({ time, label }) => [time, label]),
    [[4, "x := true, z := 1"]],
  );
  assert.deepEqual(
    bar.requirements.map(({ from, to, track }) => [from, to, track]),
    [
      [0, 10, 0],
      [2, 3, 1],
      [6, 6, 1],
    ],
  );
});

await test("an effect is seen just after its time, and the end of a transition at its time", () => {
  const changes = [
    { time: 2, value: null, inclusive: false, source: null },
    { time: 5, value: "b", inclusive: true, source: null },
  ];
  const at = timeline("at", { kind: "object", initial: "a", changes });
  assert.deepEqual(
    [2, 3, 5].map((time) => valueAt(at, time)),
    ["a", null, "b"],
  );
  assert.deepEqual(
    [1, 2, 5].map((time) => valueAfter(at, time)),
    ["a", null, "b"],
  );
});

await test("ticks are round, and zoom keeps its fixed point and its bounds", () => {
  assert.deepEqual(ticks({ from: 0.05, to: 0.41 }, 4), [0.1, 0.2, 0.3, 0.4]);
  assert.deepEqual(ticks({ from: 0, to: 60 }, 4), [0, 20, 40, 60]);
  const whole = { from: 0, to: 100 };
  assert.deepEqual(zoom(whole, whole, 2, 80), { from: 40, to: 90 });
  assert.deepEqual(zoom({ from: 40, to: 90 }, whole, 0.1, 80), whole);
  const deepest = zoom(whole, whole, 1e30, 50);
  assert.ok(deepest.to > deepest.from);
});

await test("a timed effect long after the plan does not squeeze it", () => {
  assert.deepEqual(extent(report([step("a", [], 0, 40)], { timed_effects: [effect(45), effect(9000)] })), {
    from: 0,
    to: 45,
  });
});

await test("a better schedule keeps the user's lanes, fluents, zoom and step", () => {
  const first = chartOf(report([step("a", ["x"], 0, 100)]));
  first.choose({ grouping: "object", variables: ["y"] });
  first.select(0);
  first.zoom(4, 100);
  const second = chartOf(report([step("a", ["x"], 0, 80)]), first);
  assert.deepEqual(
    [second.choices.grouping, second.arranged.variables, second.view, second.selected],
    ["object", ["y"], { from: 55, to: 80 }, 0],
  );
});

await test("a place is followed to where an edit has moved it, and an unknown one nowhere", () => {
  const at = (line: number) => ({ file: "file:///m.anml", line, column: 1 });
  const plan = (line: number) => report([step("a", [], 0, 1, { source: at(line) })]);
  assert.deepEqual(follow(at(3), plan(3), plan(8)), at(8));
  assert.equal(follow(at(4), plan(3), plan(8)), undefined);
});

await test("a model's text stays text in an exported chart", () => {
  const svg = svgOf(report([step('<b c="d">&\u0001', [], 0, 9, { effects: [effect(4, "x := a < b")] })]));
  assert.match(svg, /&lt;b c=&quot;d&quot;&gt;&amp; \(\)/);
  assert.match(svg, /x := a &lt; b/);
  assert.doesNotMatch(svg, /<b /);
});

await test("plans with no steps, no length or an uncertain end are drawn with real numbers", () => {
  const uncertain = report([step("a", [], 0, 4, { earliest_end: 2 })]);
  for (const plan of [report([]), report([step("a", [], 0, 0)]), uncertain])
    assert.doesNotMatch(svgOf(plan), /NaN|Infinity/);
  assert.match(svgOf(uncertain), /class="uncertain"/);
});

await test("met preferences get a lane, and missed ones are marked where they were due", () => {
  const preference = (due: number, reached: number | null) => ({
    ...condition(due, due),
    reached,
    initially: false,
    weight: 3,
    missed: reached === null,
  });
  const plan = report([step("a", [], 0, 10)], {
    preferences: [preference(12, 10), preference(4, null), preference(90, null)],
  });
  const lanes = layOut(plan, "action").lanes.flatMap(({ label, events }) =>
    events ? [[label, events.marks.map(({ time, tip }) => [time, ...tip])]] : [],
  );
  assert.deepEqual(lanes, [
    ["preferences", [[10, "reached [10] y"]]],
    [
      "missed",
      [
        [4, "missed [4] y, at a cost of 3"],
        [12, "missed [90] y, at a cost of 3"],
      ],
    ],
  ]);
  assert.equal(svgOf(plan).match(/class="missed"/g)?.length, 2);
});

await test("a resource's lane has only the stretches held, also by object, and the bottleneck comes first", () => {
  const plan = report([step("operate", ["p1", "ann"], 0, 60), step("operate", ["p2", "ann"], 30, 90)], {
    resources: [
      resource("bed", 0.2, [[1, 60, 90]]),
      resource("lift", 0.9, [[0, 0, 5]]),
      resource("ann", 0.5, [
        [0, 10, 30],
        [1, 40, 60],
      ]),
    ],
    bottleneck: { resource: 2, message: "" },
  });
  assert.deepEqual(spans(arrange(plan).resources), [
    ["ann", "10-30", "40-60"],
    ["lift", "0-5"],
    ["bed", "60-90"],
  ]);
  assert.deepEqual(spans(layOut(plan, "object"))[0], ["ann", "10-30", "40-60"]);
  const shifts = [
    { from: 0, to: 20 },
    { from: 30, to: 50 },
  ];
  assert.deepEqual(offShift({ ...resource("ann", 0, []), shifts }), [
    { from: 20, to: 30 },
    { from: 50, to: Infinity },
  ]);
});

await test("a bar names its job, and in the job's lane its action", () => {
  const plan = report([step("mill", ["m1", "p1"], 0, 5, { job: "p1" }), step("oil", ["m1"], 5, 6)]);
  const labels = (grouping: Grouping) =>
    layOut(plan, grouping).lanes.map(({ label, rows }) => [
      label,
      rows.flatMap((row) => row.bars.flatMap((bar) => labelsOf(bar, label))),
    ]);
  assert.deepEqual(labels("action"), [
    ["mill", ["p1 · m1", "p1"]],
    ["oil", ["m1"]],
  ]);
  assert.deepEqual(labels("job"), [
    ["p1", ["mill m1", "mill"]],
    ["oil", ["m1"]],
  ]);
});

await test("a job's number stands for it only if no other job has that number", () => {
  const numbers = (...jobs: string[]) => [
    ...jobNumbers(report(jobs.map((job) => step("a", [], 0, 1, { job })))).values(),
  ];
  assert.deepEqual(numbers("order1", "order12", "order1"), ["1", "12"]);
  assert.deepEqual(numbers("van1", "bike1"), []);
  assert.deepEqual(numbers("van1", "bike"), []);
});

await test("the filter keeps whole lanes by name, and an object's steps without those of its longer namesakes", () => {
  const plan = report([step("mill", ["p1"], 0, 1), step("mill", ["p10"], 1, 2), step("pack", ["p10"], 2, 3)]);
  const kept = (filter: string) => spans(arrange(plan, { filter }).steps);
  assert.deepEqual(kept("P1"), [["mill", "0-1"]]);
  assert.deepEqual(kept("mil"), [["mill", "0-1", "1-2"]]);
  assert.deepEqual(kept("p1, pack"), [
    ["mill", "0-1"],
    ["pack", "2-3"],
  ]);
  assert.deepEqual(kept("mill(p10)"), [["mill", "1-2"]]);
  assert.deepEqual(kept("weld"), []);
});

await test("the fluents at first are those that constrain the plan and have no resource's lane", () => {
  const timelines = [
    timeline("done"),
    timeline("hot", { constrains: true }),
    timeline("busy(ann)", { constrains: true }),
  ];
  assert.deepEqual(arrange(report([], { timelines, resources: [resource("ann", 0, [])] })).variables, ["hot"]);
});

await test("waits are followed back and retraced, and a ring of them ends", () => {
  const steps = [
    step("a", [], 0, 1, waitsFor(null)),
    step("b", [], 1, 2, waitsFor(0)),
    step("c", [], 2, 3, waitsFor(1)),
  ];
  const chart = chartOf(report(steps, { critical_path: [0, 1, 2] }));
  const after = (move: "followWait" | "retrace") => {
    chart[move]();
    return chart.selected;
  };
  const moves = ["followWait", "followWait", "followWait", "followWait", "retrace", "retrace", "retrace"] as const;
  assert.deepEqual(moves.map(after), [2, 1, 0, 0, 1, 2, 2]);
  assert.deepEqual(chainFrom(report([step("a", [], 0, 1, waitsFor(1)), step("b", [], 0, 1, waitsFor(0))]), 0), [0, 1]);
});

await test("a moved step has its ghost in its row, and a removed one in a lane of its own", () => {
  const steps = [
    { step: 0, text: "a()", kind: "earlier" as const, start_before: 4, end_before: 9 },
    { step: 1, text: "a()", kind: "added" as const, start_before: null, end_before: null },
    { step: null, text: "b()", kind: "removed" as const, start_before: 1, end_before: 2 },
  ];
  const plan = report([step("a", [], 0, 5), step("a", [], 5, 8)], {
    changes: { message: "", makespan_before: 9, steps },
  });
  const ghosts = (showsGhosts: boolean) =>
    arrange(plan, { showsGhosts }).steps.lanes.map(({ label, rows }) => [
      label,
      ...rows.flatMap((row) => row.ghosts.map(({ from }) => from)),
    ]);
  assert.deepEqual(ghosts(true), [
    ["a", 4],
    ["removed", 1],
  ]);
  assert.deepEqual(ghosts(false), [["a"]]);
  assert.equal(extent(plan).to, 9);
});

await test("a deadline near the plan is on the axis, and a far one is named at its edge", () => {
  const deadlines = [11, 500].map((time) => ({ time, text: "done", slack: time - 10, source: null }));
  const svg = svgOf(report([step("a", [], 0, 10)], { deadlines }));
  assert.match(svg, />due 11, slack 1</);
  assert.match(svg, /done: due at 500, slack 490/);
});

await test("clock times carry over midnight, and ticks are round on the clock", () => {
  const clock = { date: "2026-02-28", seconds: 7 * 3600 + 600, unit_seconds: 60 };
  assert.deepEqual(
    [0, 110.02, 1020].map((time) => formatClock(clock, time)),
    ["07:10", "09:00", "1 Mar 00:10"],
  );
  assert.equal(formatClock({ ...clock, date: null }, 1020), "day 2 00:10");
  const labels = (from: number, to: number) =>
    clockTicks(clock, { from, to }, 4)?.map((time) => formatTick(clock, time));
  assert.deepEqual(labels(0, 200), ["08:00", "09:00", "10:00"]);
  assert.deepEqual(labels(900, 1100), ["23:00", "1 Mar", "01:00"]);
  assert.equal(labels(0, 1e9), undefined);
});

await test("the sections fill their room, and the steps are whole if they leave enough for the rest", () => {
  const heights = (...wanted: number[]) =>
    share(
      500,
      wanted.map((wanted) => ({ wanted, weight: 1 })),
    );
  assert.deepEqual(heights(100, 50, 50), [100, 50, 350]);
  assert.deepEqual(heights(300, 900, 900), [300, 100, 100]);
  assert.deepEqual(heights(900, 900, 100), [200, 200, 100]);
});
