//! One slip in a model is pointed at, with the numbers and a repair.

use super::*;

const LAUNDRY: &str = include_str!("models/laundry.anml");

fn with_slip(old: &str, new: &str) -> Run {
    assert!(LAUNDRY.contains(old));
    solve(&LAUNDRY.replace(old, new), "").exits(1)
}

#[test]
fn the_sound_model_has_a_plan_and_no_warning() {
    solve(LAUNDRY, "").exits(0);
    Folder::with(&[("model.anml", LAUNDRY)]).run("check model.anml --deny-warnings").exits(0);
}

#[test]
fn a_forgotten_release_is_counted() {
    with_slip("   [end] running(m) := false;\n   [end] washed", "   [end] washed")
        .says("`wash` takes one of `running(m1)` and `running(m2)`, and nothing gives it back")
        .says("it can be taken twice, but the goals need it 3 times");
}

#[test]
fn a_stock_is_counted() {
    with_slip("soap := 9", "soap := 7").says("the goals need 9 of `soap`, and there are 7");
}

#[test]
fn a_refill_that_never_runs_is_the_root_of_a_shortage() {
    let refill = "constant boolean delivers := false;
        action restock() { duration := 1; [start] delivers; [end] soap :increase 5; };
        soap := 7";
    with_slip("soap := 9", refill).says("and there are 7: `restock` needs `delivers`, which is false");
}

#[test]
fn too_much_work_is_measured_against_the_shift() {
    with_slip("[200] staffed", "[100] staffed")
        .says("`presses` has 60 of work to do between 50 and 100, and time for only 50");
}

#[test]
fn one_cause_gives_one_reason_at_its_root() {
    let model = LAUNDRY.replace("[start] dirty(b)", "[start] pressed(b)");
    let reasons =
        solve(&model, "--format json").exits(1).says("`press(b1)` waits for `wash(b1, m1)`").json()["reasons"].take();
    assert_eq!(reasons.as_array().unwrap().len(), 1);
    let line = reasons[0]["source"]["line"].as_u64().unwrap() as usize;
    assert!(model.lines().nth(line - 1).unwrap().contains("[start] pressed(b)"));
}

#[test]
fn a_step_that_spoils_its_own_condition_is_named() {
    with_slip("[start] dirty(b) and", "[end] dirty(b); [start]").says("needs `dirty(b1)` after making it false itself");
}

#[test]
fn a_way_that_is_too_long_is_measured() {
    let model = "
        type Place; instance Place depot, shop;
        fluent Place van := depot;
        fluent boolean aboard := false, open := true, delivered := false;
        action load() { duration := 3; [all] van == depot; [end] aboard := true; };
        action drive(Place a, Place b) { duration := 30; [all] van == a :-> b; };
        action deliver() { duration := 1; [all] van == shop; [start] aboard and open; [end] delivered := true; };
        [32] open := false;
        [end] delivered;";
    solve(model, "").exits(1).says("`deliver` must start by 32, but cannot before 33");
}

const TROLLEYS: &str = "
    type Bay; instance Bay store, dock;
    type Trolley; instance Trolley t1, t2;
    constant integer metres(Bay a, Bay b) := 4;
    fluent Bay at(Trolley t) := store;
    fluent integer [0, 2] room(Bay b) := 1;
    fluent boolean loaded(Trolley t) := false;
    action push(Trolley t, Bay a, Bay b) {
        duration := metres(a, b);
        [start] a != b and room(b) >= 1;
        [start] room(b) :decrease 1;
        [all] at(t) == a :-> b;
        [end] room(a) :increase 1;
    };
    action load(Trolley t) { duration := 2; [all] at(t) == dock; [end] loaded(t) := true; };
    room(store) := 0; metres(dock, dock) := 0;
    [end] loaded(t1) and loaded(t2);";

/// The line at which the only reason is placed, and the run.
fn placed(model: &str) -> (&str, Run) {
    let line = solve(model, "--format json").exits(1).json()["reasons"][0]["source"]["line"].as_u64().unwrap();
    (model.lines().nth(line as usize - 1).unwrap().trim(), solve(model, ""))
}

#[test]
fn a_move_that_goes_nowhere_or_has_no_room_is_the_root() {
    solve(TROLLEYS, "").exits(0);
    assert_eq!(placed(&TROLLEYS.replace(":-> b", ":-> a")).0, "[all] at(t) == a :-> a;");
    let full = TROLLEYS.replace("room(Bay b) := 1", "room(Bay b) := 0");
    let (line, run) = placed(&full);
    assert_eq!(line, "fluent integer [0, 2] room(Bay b) := 0;");
    run.says("which needs `room(dock) >= 1`");
}

#[test]
fn a_move_is_told_to_free_the_place_that_it_leaves() {
    let model = TROLLEYS.replace("[end] room(a) :increase 1;", "");
    placed(&model).1.says("With `[end] room(a) :increase 1;` in `push` there is a plan");
}

#[test]
fn a_forgotten_effect_is_placed_on_its_action() {
    let model = LAUNDRY.replace("   [end] pressed(b) := true;\n", "");
    let (line, run) = placed(&model);
    assert_eq!(line, "action press(Bag b) {");
    run.says("`press` leaves nothing changed").says("With `[end] pressed(b) := true;` in `press` there is a plan");

    let model = LAUNDRY.replace("   [end] washed(b) := true;\n", "");
    let (line, run) = placed(&model);
    assert_eq!(line, "action wash(Bag b, Machine m) {");
    run.says("With `[end] washed(b) := true;` in `wash` there is a plan");
}

#[test]
fn the_false_part_of_a_forall_is_named() {
    with_slip("[start] washed(b);", "[start] forall (Bag c) { c == b and washed(c); };")
        .says("which is false, since `b2 == b1` is never true");
}

#[test]
fn a_shift_that_is_too_short_is_the_root_and_is_never_made_to_end_before_it_begins() {
    let model = LAUNDRY.replace("[50] staffed", "[10] staffed").replace("[200] staffed", "[45] staffed");
    let (line, run) = placed(&model);
    assert_eq!(line, "[45] staffed := false;");
    let run = run.says("it needs that for 20, and the last closes at 45").says("With `staffed := false` at");
    assert!(!run.stderr.contains("With `staffed := true`"), "{}", run.stderr);
}
