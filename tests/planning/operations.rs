//! Shared resources, shifts and deadlines, and durations that effects read.

use super::*;

const PRINT_SHOP: &str = include_str!("../../examples/print-shop.anml");
const HOME_CARE: &str = include_str!("../../examples/home-care.anml");
const CONCRETE: &str = include_str!("models/concrete.anml");

/// Five jobs of 10 on two machines, so the shortest plan ends at 30.
const TWO_MACHINES: &str = "
    fluent integer [0, 2] machines := 2;
    fluent boolean done(integer [1, 5] job) := false;
    action run(integer [1, 5] job) { duration := 10; [all] machines :use 1; [end] done(job) := true; };
    [end] forall (integer [1, 5] job) { done(job); };";

fn steps(run: &Run, action: &str) -> Vec<String> {
    run.stdout.lines().filter(|step| step.contains(action)).map(str::to_owned).collect()
}

#[test]
fn a_day_of_work_is_planned_job_by_job() {
    for model in [PRINT_SHOP, HOME_CARE, CONCRETE] {
        solve(model, "--threads 1 --verbose").exits(0).says("search=job-by-job");
    }
}

#[test]
fn each_search_meets_a_horizon_or_refutes_it() {
    let model = "
        fluent boolean free := true;
        fluent boolean done(integer [1, 3] job) := false;
        action run(integer [1, 3] job) { duration := 10; [all] free == true :-> true; [end] done(job) := true; };
        [end] done(1) and done(2) and done(3);";
    for search in ["portfolio", "bounded", "paper"] {
        let with = |bound: &str| solve(&format!("{model} {bound};"), &format!("--search {search}"));
        with("end <= 30").exits(0).says("makespan 30 ");
        with("end <= 30.5").exits(0);
        with("end < 30").exits(1);
        with("end <= 29.5").exits(1);
    }
}

#[test]
fn a_horizon_that_cannot_be_met_is_named() {
    solve(&format!("{TWO_MACHINES} end <= 29;"), "").exits(1).says("no schedule that ends by 29 reaches");
    let run = solve(&format!("{TWO_MACHINES} end < 8;"), "").exits(1);
    run.says("takes until 10 at the earliest, but the plan must end before 8");
}

#[test]
fn the_gaps_shrink_to_meet_a_horizon() {
    let model = "
        fluent integer [0, 3] stage := 0;
        action step(integer [0, 2] i) { duration := 1; [start] stage == i; [end] stage := i + 1; };
        [end] stage == 3;";
    solve(&format!("{model} end <= 3.01;"), "").exits(0).says("makespan 3.01 ");
    solve(&format!("{model} end <= 3;"), "").exits(1);
}

#[test]
fn a_unit_that_is_given_back_is_taken_with_no_gap() {
    assert!(!solve(TWO_MACHINES, "").exits(0).stdout.contains(".01"));
}

#[test]
fn work_is_spread_over_the_machines_that_can_do_it() {
    let model = "
        fluent boolean free(integer [1, 6] m) := true;
        fluent boolean done(integer [1, 120] j) := false;
        action run(integer [1, 120] j, integer [1, 6] m) {
           duration := 5;
           [all] free(m) == true :-> true;
           [end] done(j) := true;
        };
        [end] forall (integer [1, 120] j) { done(j); };";
    solve(model, "").exits(0).says("makespan 100 ");
}

#[test]
fn a_step_can_need_a_resource_to_be_in_use() {
    let model = "
        fluent boolean spinning := false;
        fluent float [0, 500] power := 500;
        fluent integer [0, 1] turner := 1;
        fluent boolean turned(integer [1, 6] bowl) := false;
        action spin() {
           duration >= 2 and duration <= 100;
           [start] not spinning;
           [start] { spinning := true; power :decrease duration; };
           [end] spinning := false;
        };
        action turn(integer [1, 6] bowl) {
           duration := 7;
           (start, end) spinning;
           [all] turner :use 1;
           [end] turned(bowl) := true;
        };
        [end] forall (integer [1, 6] bowl) { turned(bowl); };";
    assert_eq!(steps(&solve(model, "").exits(0), "spin"), ["0: spin() [42]"]);
}

#[test]
fn a_charge_lasts_as_long_as_is_needed() {
    let model = "
        fluent float [0, 100] charge := 10;
        fluent boolean there := false;
        action plug_in() { duration >= 1 and duration <= 80; [end] charge :increase 2 * duration; };
        action drive() { duration := 5; [start] charge :decrease 60; [end] there := true; };
        [end] there;";
    assert_eq!(steps(&solve(model, "").exits(0), "plug_in"), ["0: plug_in() [25]"]);
}

#[test]
fn a_heater_runs_no_longer_than_it_must() {
    let model = "
        fluent float [0, 100] battery := 100;
        fluent boolean warm := false;
        fluent boolean light := false;
        fluent boolean seen := false;
        action heat() {
           duration >= 6 and duration <= 90;
           [start] battery :decrease duration;
           [start + 5] warm := true;
           [end] warm := false;
        };
        action look() { duration := 12; (start, end) warm and light; [end] seen := true; };
        [40] light := true;
        [end] seen;";
    assert_eq!(steps(&solve(model, "").exits(0), "heat"), ["35: heat() [17]"]);
}

#[test]
fn work_that_stops_for_a_break_is_two_steps() {
    let model = "
        fluent float [0, 100] left := 70;
        fluent boolean staffed := true;
        fluent integer [0, 1] bench := 1;
        action sand() {
           duration >= 1 and duration <= 100;
           (start, end) staffed;
           [all] bench :use 1;
           [end] left :decrease duration;
        };
        [50] staffed := false;
        [60] staffed := true;
        [100] staffed := false;
        [end] left == 0;";
    assert_eq!(solve(model, "").exits(0).stdout, "0: sand() [50]\n60: sand() [20]\n");
}

#[test]
fn a_free_duration_spoils_only_the_proofs_that_it_can_touch() {
    let model = |permit: &str| {
        format!(
            "fluent float [0, 50] water := 0;
             fluent boolean permit := false;
             fluent boolean coin := true;
             fluent boolean fed := false;
             action pump() {{ duration >= 1 and duration <= 9; [start] permit; [end] water :increase duration; }};
             action apply() {{ duration := 1; [start] coin {permit}; [start] coin := false; [end] permit := true; }};
             action eat() {{ duration := 1; [start] coin; [start] coin := false; [end] fed := true; }};
             [end] water >= 3;"
        )
    };
    solve(&model(""), "").exits(0);
    solve(&model("and fed"), "").exits(1);
}

#[test]
fn a_dozen_counters_are_put_in_order() {
    let goals: String = (1..12).map(|shelf| format!("[end] jars({shelf}) + 2 <= jars({});", shelf + 1)).collect();
    let model = format!(
        "fluent integer [0, 40] jars(integer [1, 12] shelf) := 0;
         action add(integer [1, 12] shelf) {{ duration := 1; [end] jars(shelf) :increase 1; }};
         action take(integer [1, 12] shelf) {{ duration := 1; [end] jars(shelf) :decrease 1; }};
         {goals}"
    );
    solve(&model, "").exits(0).says("132 steps");
}

#[test]
fn a_linear_goal_that_no_step_moves_towards_is_out_of_reach() {
    let model = "
        fluent integer low := 0;
        fluent integer high := 0;
        action grow() { duration := 1; [end] { low :increase 1; high :decrease 1; }; };
        [end] 2 * low + 1 <= high;";
    solve(model, "").exits(1);
}

/// Six jobs that each take the only machine for 10. A step that can be repeated for ever keeps a proof out of reach,
/// and a second machine that comes far too late keeps the load from giving one.
fn too_much_work(goal: &str) -> String {
    format!(
        "fluent integer [0, 2] machine := 1;
         [1000] machine :increase 1;
         fluent integer wear := 0;
         fluent boolean done(integer [1, 6] job) := false;
         action run(integer [1, 6] job) {{
            duration >= 10 and duration <= 11;
            [all] machine :use 1;
            [start] wear >= 0;
            [end] {{ done(job) := true; wear :increase duration; }};
         }};
         {goal}"
    )
}

#[test]
fn giving_up_shows_a_plan_and_how_late_it_is() {
    let model = too_much_work("[45] forall (integer [1, 6] job) { done(job); };");
    let run = solve(&model, "--timeout 2").exits(3).says("a valid plan of 6 steps meets 4 of 6 goals");
    assert_eq!(run.says("is met 5 late").says("is met 15 late").says("the bottleneck is `machine`").stdout, "");
    let report = solve(&model, "--timeout 2 --format json").exits(3).json();
    assert_eq!(report["steps"].as_array().unwrap().len(), 0);
    assert_eq!(report["partial"]["steps"].as_array().unwrap().len(), 6);
    assert_eq!(report["partial"]["makespan"], 60);
}

#[test]
fn giving_up_shows_the_goals_that_are_missing() {
    let shift = "fluent boolean open := true; [35] open := false; [end] forall (integer [1, 6] job) { done(job); };";
    let model = too_much_work(shift).replace("[start] wear >= 0;", "[start] wear >= 0; [all] open;");
    solve(&model, "--timeout 2").exits(3).says("a valid plan of 3 steps meets 3 of 6 goals");
}

#[test]
fn a_guarded_quantifier_means_the_same_when_most_of_it_is_skipped() {
    let model = "
        type Task;
        instance Task dig, lay, fill;
        constant boolean before(Task a, Task b) := false;
        fluent boolean done(Task t) := false;
        action run(Task t) {
           duration := 2;
           [start] forall (Task p) { before(p, t) implies done(p); };
           [end] done(t) := true;
        };
        before(dig, lay) := true; before(lay, fill) := true; before(dig, fill) := false;
        [end] done(fill);";
    assert_eq!(solve(model, "").exits(0).stdout, "0: run(dig) [2]\n2.01: run(lay) [2]\n4.02: run(fill) [2]\n");
    let folder = Folder::with(&[("model.anml", model), ("short.plan", "0: run(lay) [2]\n3: run(fill) [2]\n")]);
    assert!(folder.run("validate model.anml --plan short.plan").exits(1).stdout.contains("done(dig)"));
}

#[test]
fn two_steps_that_add_one_fact_do_not_spoil_a_proof() {
    let domain = "
        (define (domain doors) (:requirements :durative-actions)
          (:predicates (aired) (lit) (dark))
          (:durative-action open :parameters () :duration (= ?duration 1) :condition (and) :effect (at end (aired)))
          (:durative-action light :parameters () :duration (= ?duration 1)
            :condition (and (at start (aired)) (at start (dark)))
            :effect (and (at start (not (dark))) (at end (lit)) (at end (aired)))))";
    let problem = "(define (problem both) (:domain doors) (:init (dark)) (:goal (and (lit) (dark))))";
    Folder::with(&[("domain.pddl", domain), ("problem.pddl", problem)]).run("solve domain.pddl problem.pddl").exits(1);
}
