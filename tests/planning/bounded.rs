//! The constraint model: what it finds and proves alone, and that the limits hold inside the solver.

use super::*;

/// An open shop, whose shortest schedule is hard to prove at this size.
fn open_shop(size: usize) -> String {
    let length = |job: usize, machine: usize| 1 + (job * job * 31 + machine * machine * 17 + job * machine * 7) % 97;
    let pairs = (1..=size).flat_map(|job| (1..=size).map(move |machine| (job, machine)));
    let lengths: String =
        pairs.map(|(job, machine)| format!("length({job}, {machine}) := {};", length(job, machine))).collect();
    format!(
        "constant integer length(integer [1, {size}] j, integer [1, {size}] m);
         fluent integer [0, 1] job(integer [1, {size}] j) := 1;
         fluent integer [0, 1] machine(integer [1, {size}] m) := 1;
         fluent boolean done(integer [1, {size}] j, integer [1, {size}] m) := false;
         action run(integer [1, {size}] j, integer [1, {size}] m) {{
            duration := length(j, m);
            [all] job(j) :use 1;
            [all] machine(m) :use 1;
            [end] done(j, m) := true;
         }};
         [end] forall (integer [1, {size}] j, integer [1, {size}] m) {{ done(j, m); }};
         {lengths}"
    )
}

/// An even counter is never odd, however many steps there are.
const ENDLESS: &str = "
    fluent integer n := 0;
    action up() { duration := 1; [end] n :increase 2; };
    action down() { duration := 1; [end] n :decrease 2; };
    [end] n == 7;";

#[test]
fn it_takes_more_copies_until_there_is_a_plan() {
    let model = ENDLESS.replace("n == 7", "n == 8");
    solve(&model, "--search bounded").exits(0).says("4 steps");
}

#[test]
fn it_finds_a_plan_that_needs_overlap() {
    solve(include_str!("../../examples/kiln.anml"), "--search bounded").exits(0);
}

#[test]
fn it_proves_a_shop_optimal_and_a_shorter_deadline_impossible() {
    let model = open_shop(3);
    let report = solve(&model, "--search bounded --optimize --format json").exits(0).json();
    assert_eq!(report["optimal"], true);
    solve(&format!("{model} end < {};", report["makespan"]), "--search bounded").exits(1);
    solve(&format!("{model} end <= {};", report["makespan"]), "--search bounded").exits(0);
}

#[test]
fn running_out_of_copies_proves_nothing_and_the_time_limit_holds() {
    solve(ENDLESS, "--search bounded --timeout 1").exits(3).says("time limit");
}

#[test]
fn a_model_that_is_too_large_is_left_to_the_searches() {
    let model = open_shop(24);
    solve(&model, "--search bounded --memory 30M").exits(3);
    solve(&model, "--memory 30M").exits(0);
}

#[test]
fn a_circle_of_sums_does_not_outlast_the_time_limit() {
    let model = "
        fluent float a := 0;
        fluent float b := 0;
        fluent boolean done := false;
        action grow() { duration >= 1; [end] { a :increase duration; b :increase duration; done := true; }; };
        [end] done and a > b;";
    solve(model, "--search bounded --timeout 1").exits(3);
}

#[test]
fn the_solver_never_writes_to_standard_output() {
    let folder = Folder::with(&[("model.anml", &open_shop(3))]);
    for setting in ["ARIES_LOG_DECISIONS", "ARIES_STATS_AT_SOLUTION", "ARIES_PRINT_RUNNING_STATS"] {
        let mut command = folder.command("solve model.anml --search bounded --optimize --format json");
        assert!(Run::of(command.env(setting, "true")).json()["status"].is_string());
    }
}
