// The schedule view's layout, arithmetic and export, without a browser.

import assert from "node:assert/strict";
import { test } from "node:test";
import { follow, type Report, type Step, type Timeline } from "../../../editors/vscode/src/report.ts";
import { Chart } from "../../../editors/vscode/src/view/chart.ts";
import { exportSvg } from "../../../editors/vscode/src/view/export.ts";
import { type Grouping, layOut } from "../../../editors/vscode/src/view/lanes.ts";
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
    ...more,
  };
}

function report(steps: Step[], more: Partial<Report> = {}): Report {
  return {
    makespan: Math.max(0, ...steps.map(({ end }) => end)),
    steps,
    timed_effects: [],
    goals: [],
    timelines: [],
    ...more,
  };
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
  new Chart({ uri: "file:///m.anml", summary: "", stale: false, plan }, previous);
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
  const timeline: Timeline = { variable: "at", fluent: "at", kind: "object", initial: "a", source: null, changes };
  assert.deepEqual(
    [2, 3, 5].map((time) => valueAt(timeline, time)),
    ["a", null, "b"],
  );
  assert.deepEqual(
    [1, 2, 5].map((time) => valueAfter(timeline, time)),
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

await test("a better schedule keeps the user's lanes, fluents and zoom", () => {
  const first = chartOf(report([step("a", ["x"], 0, 100)]));
  first.group("object");
  first.plot(["y"]);
  first.zoom(4, 100);
  const second = chartOf(report([step("a", ["x"], 0, 80)]), first);
  assert.deepEqual([second.grouping, second.variables, second.view], ["object", ["y"], { from: 55, to: 80 }]);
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
