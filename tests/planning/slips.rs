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
