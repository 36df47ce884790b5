//! "No plan" comes with its reason.

use super::*;

#[test]
fn an_unreachable_goal_is_followed_down_to_the_missing_fact() {
    let model = "
        type Room; instance Room hall, lab, vault;
        constant boolean door(Room a, Room b) := false;
        fluent Room robot := hall;
        fluent boolean sampled(Room r) := false;
        action go(Room a, Room b) { duration := 1; [start] robot == a and door(a, b); [end] robot := b; };
        action sample(Room r) { duration := 2; [all] robot == r; [end] sampled(r) := true; };
        door(hall, lab) := true;
        [end] sampled(vault);";
    solve(model, "")
        .exits(1)
        .says("`sampled(vault)` takes `sample(vault)`, which needs `robot == vault`")
        .says("a step such as `go(hall, vault)`, which needs `door(hall, vault)`, which is false");
}

#[test]
fn a_missed_deadline_gives_the_earliest_time_and_the_steps() {
    solve(include_str!("../cases/diagnostics/deadline-too-early.anml"), "")
        .exits(1)
        .says("due at 8, but the earliest that it can hold is just after 9")
        .says("`pack` starts at 0 at the earliest, and gives `packed` at 4");
}

fn in_window(closes: u32) -> String {
    format!(
        "fluent boolean visible := false;
        fluent boolean ready := false;
        fluent boolean sent := false;
        action prepare() {{ duration := 12; [end] ready := true; }};
        action send() {{ duration := 5; [start] ready; [all] visible; [end] sent := true; }};
        [start + 10] visible := true;
        [start + {closes}] visible := false;
        [end] sent;"
    )
}

#[test]
fn a_window_can_be_too_short_or_too_early() {
    solve(&in_window(14), "").exits(1).says("needs `visible` for 5, but its longest window, from 10 to 14, lasts 4");
    solve(&in_window(17), "").exits(1).says("`send` can start just after 12 at the earliest");
    solve(&in_window(18), "").exits(0);
}

fn in_envelope(length: u32) -> String {
    format!(
        "fluent boolean lit := false;
        fluent boolean done := false;
        action light() {{ duration := {length}; [start] lit := true; [end] lit := false; }};
        action work() {{ duration := 5; (all) lit; [end] done := true; }};
        [end] done;"
    )
}

#[test]
fn an_envelope_that_is_too_short_is_named() {
    solve(&in_envelope(4), "").exits(1).says("`work` needs `lit` for 5; the longest that `lit` lasts is 4, in `light`");
    solve(&in_envelope(5), "").exits(0);
}

#[test]
fn an_effect_that_must_leave_its_range_is_named() {
    solve(include_str!("../cases/semantics/range.anml"), "").exits(1).says("`a` would take `n` up by 1, above 1");
}

#[test]
fn contradictory_goals_are_named() {
    let model = "
        fluent integer level := 0;
        action fill() { duration := 1; [end] level :increase 1; };
        [end] level > 5;
        [end] level <= 5;";
    solve(model, "").exits(1).says("the goals `level > 5` and `level <= 5` cannot hold together");
}

#[test]
fn an_exhausted_search_names_a_smallest_set_of_goals() {
    let model = "
        fluent boolean tea := false;
        fluent boolean cake := false;
        fluent boolean seat := false;
        action sit() { duration := 1; [start] not seat; [start] seat := true; };
        action buy_tea() { duration := 1; [all] not cake; [start] tea := true; };
        action buy_cake() { duration := 1; [all] not tea; [start] cake := true; };
        [end] seat and tea;
        [end] cake;";
    solve(model, "").exits(1).says("the goals `tea` and `cake` together, though one does if any is left out");
}

#[test]
fn arithmetic_faults_are_reported() {
    let model = |effect: &str| {
        format!(
            "fluent float x := 2; fluent float zero := 0;
            action a() {{ [start] x := {effect}; }};
            action b() {{ [start] zero := zero * 2; }};
            [end] x == 3;"
        )
    };
    solve(&model("x / zero"), "").exits(1).says("division by zero");
    solve(&model("x * x"), "").exits(2).says("too large to hold exactly");
}

#[test]
fn an_effect_on_another_object_is_not_taken_for_an_achiever() {
    let model = "
        type Arm; instance Arm left, right;
        constant Arm strong := right;
        fluent boolean tucked(Arm a) := false;
        action tuck() { duration := 1; [end] tucked(strong) := true; };
        [end] tucked(left);";
    solve(model, "").exits(1).says("which needs `strong == left`, which is false");
}
