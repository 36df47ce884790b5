//! Schedules keep only the orderings that validity needs.

use super::*;

const WORKSHOP: &str = "
    type Worker; type Job;
    instance Worker ann, bob;
    instance Job j1, j2, j3, j4, j5;
    constant integer length(Job j) := 2;
    fluent boolean idle(Worker w) := true;
    fluent boolean done(Job j) := false;
    action work(Worker w, Job j) {
       duration := length(j);
       [start] idle(w);
       [start] idle(w) := false;
       [end] { idle(w) := true; done(j) := true; };
    };
    length(j4) := 3; length(j5) := 3;
    [end] forall (Job j) { done(j); };";

fn makespan(run: Run) -> String {
    let summary = run.exits(0).stderr;
    summary.rsplit("makespan ").next().unwrap().split([' ', ',']).next().unwrap().to_owned()
}

#[test]
fn independent_steps_start_together() {
    let model = "
        fluent boolean done(integer [1, 3] i) := false;
        action work(integer [1, 3] i) { duration := i; [end] done(i) := true; };
        [end] done(1) and done(2) and done(3);";
    assert!(solve(model, "").exits(0).stdout.lines().all(|step| step.starts_with("0: ")));
}

#[test]
fn a_shared_counter_does_not_order_its_increases() {
    let model = "
        fluent integer cost := 0;
        fluent boolean slow_done := false;
        fluent integer [0, 2] stage := 0;
        action slow() { duration := 10; [end] { slow_done := true; cost :increase 1; }; };
        action quick(integer [0, 1] i) { duration := 4; [start] stage == i; [end] { stage := i + 1; cost :increase 1; }; };
        [end] slow_done and stage == 2;";
    assert_eq!(makespan(solve(model, "")), "10");
}

#[test]
fn a_first_plan_takes_the_quicker_way() {
    let model = "
        fluent boolean done := false;
        action slow() { duration := 9; [end] done := true; };
        action quick() { duration := 2; [end] done := true; };
        [end] done;";
    assert_eq!(makespan(solve(model, "")), "2");
}

#[test]
fn a_first_plan_uses_both_workers() {
    let plan = solve(WORKSHOP, "").exits(0).stdout;
    assert!(plan.contains("ann") && plan.contains("bob") && plan.lines().count() == 5, "{plan}");
}

#[test]
fn optimize_reaches_the_optimum_and_proves_it() {
    let run = solve(WORKSHOP, "--optimize").says("optimal");
    assert_eq!(makespan(run), "6.02");
}

#[test]
fn optimize_never_calls_a_plan_optimal_that_a_known_one_beats() {
    // A valid plan ends at 207.26.
    let report = solve(PLATING, "--optimize --timeout 1 --format json").exits(0).json();
    assert!(report["optimal"] == false || report["makespan"].as_f64().unwrap() < 208.0, "{report}");
}
