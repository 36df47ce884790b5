//! A reason names the real cause, blames nothing that is sound, and is the same from `solve` and from `check`.

use super::*;

/// Both commands must give `reason`, and none of `innocents`.
#[track_caller]
fn both_say(files: &[(&str, &str)], reason: &str, innocents: &[&str]) {
    let folder = Folder::with(files);
    let names = files.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(" ");
    for command in ["solve", "check --deny-warnings"] {
        let run = folder.run(&format!("{command} {names}")).exits(1).says(reason);
        for innocent in innocents {
            assert!(!run.stderr.contains(innocent) && !run.stdout.contains(innocent), "`{command}` blames {innocent}");
        }
    }
}

#[track_caller]
fn is_explained(model: &str, reason: &str, innocents: &[&str]) {
    both_say(&[("model.anml", model)], reason, innocents);
}

#[test]
fn a_sound_action_is_not_blamed_for_what_a_later_one_lacks() {
    let kiln = include_str!("../../examples/kiln.anml").replace("has_wood := true", "has_wood := false");
    is_explained(&kiln, "`hot` takes `fire`, which needs `has_wood`; `has_wood` starts as false", &["takes `glaze"]);

    let model = "
        fluent boolean sanded := false, paint_in_stock := false, painted := false;
        action sand() { duration := 2; [end] sanded := true; };
        action paint() { duration := 3; [start] sanded; [start] paint_in_stock; [end] painted := true; };
        action spill() { [start] paint_in_stock := false; };
        [end] painted;";
    is_explained(model, "`paint_in_stock` starts as false, and nothing sets it to true", &["takes `sand`"]);
}

fn with_moves(rest: &str) -> String {
    format!(
        "type Bay; instance Bay gate, north, south;
        fluent Bay crew;
        constant boolean road(Bay a, Bay b) := true;
        action move(Bay a, Bay b) {{ duration := 1; [start] a != b and road(a, b); [all] crew == a :-> b; }};
        {rest}"
    )
}

#[test]
fn a_deadlock_is_told_and_the_moves_beside_it_are_not() {
    let model = with_moves(
        "fluent boolean washed := false, dried := false;
        action wash() { duration := 2; [all] crew == north; [start] dried; [end] washed := true; };
        action dry() { duration := 2; [start] washed; [end] dried := true; };
        [start] crew := gate;
        [end] dried;",
    );
    is_explained(&model, "`washed` takes `wash`, which needs `dried` first", &["`move("]);
}

#[test]
fn places_that_are_cut_off_are_put_down_to_the_missing_road() {
    let model = with_moves(
        "road(gate, north) := false; road(gate, south) := false;
        [start] crew := gate;
        [end] crew == south;",
    );
    is_explained(
        &model,
        "a step such as `move(gate, south)`, which needs `road(gate, south)`, which is false",
        &["` first"],
    );
}

#[test]
fn a_crew_that_is_nowhere_is_no_cycle_of_moves() {
    let model = with_moves("[end] crew == south;");
    is_explained(&model, "`crew` has no initial value, and no step that can run gives it one", &["` first"]);
}

#[test]
fn a_van_that_is_nowhere_is_no_deadlock_with_its_driver() {
    let model = "
        type Bay; instance Bay gate, north, south;
        fluent boolean van(Bay b) := false;
        fluent boolean seated := false;
        action get_in(Bay b) { duration := 1; [start] van(b); [end] seated := true; };
        action drive(Bay a, Bay b) {
            duration := 1; [start] a != b and seated and van(a); [start] van(a) := false; [end] van(b) := true;
        };
        [end] van(south);";
    is_explained(model, "`van(south)` starts as false, and no step that can run sets it to true", &["` first"]);
}

#[test]
fn a_key_behind_its_own_door_is_a_deadlock() {
    let model = "
        type Bay; instance Bay gate, store;
        fluent Bay crew := gate;
        fluent boolean key := false;
        action take_key() { duration := 1; [all] crew == store; [end] key := true; };
        action move(Bay a, Bay b) { duration := 1; [start] a != b and key; [all] crew == a :-> b; };
        [end] crew == store;";
    is_explained(model, "`key` takes `take_key`, which needs `crew == store` first", &[]);
}

#[test]
fn steps_that_support_each_other_are_no_deadlock() {
    let model = "
        fluent boolean left := false, right := false, strapped := false, lifted := false;
        action hold_left() { duration := 2; [start] left := true; (all) right; [end] lifted := true; };
        action hold_right() { duration := 2; [start] right := true; (all) left; (all) strapped; };
        action unstrap() { [start] strapped := false; };
        [end] lifted;";
    is_explained(model, "`strapped` starts as false, and nothing sets it to true", &["` first"]);
}

#[test]
fn a_cycle_in_the_order_of_jobs_is_told_as_one() {
    let model = "
        type Job; instance Job setup, weld, grind;
        constant Job after(Job j);
        fluent boolean done(Job j) := false;
        action work(Job j, Job k) { duration := 1; [start] after(j) == k and done(k); [end] done(j) := true; };
        after(setup) := setup; after(weld) := grind; after(grind) := weld;
        [start] done(setup) := true;
        [end] done(weld);";
    is_explained(model, "`work(grind, weld)`, which needs `done(weld)` first", &["which is false"]);
}

#[test]
fn what_an_action_provides_for_itself_is_blamed_only_if_it_comes_too_late() {
    let model = |interval: &str, powered: bool| {
        format!(
            "fluent boolean running := false, powered := {powered}, done := false;
            action mill() {{ duration := 4; [start] running := true; {interval} running; (all) powered; [end] done := true; }};
            action cut() {{ [start] powered := false; }};
            [end] done;"
        )
    };
    is_explained(&model("[all]", true), "needs `running` at `start` already, but its own effect there", &["` first"]);
    is_explained(&model("(all)", false), "`powered` starts as false", &["needs `running`"]);
}

#[test]
fn a_condition_over_no_time_is_not_a_need() {
    let model = "
        fluent boolean calm := false, armed := false, fired := false;
        action shoot() { duration := 0; (all) calm; [start] armed; [end] fired := true; };
        action reset() { [start] armed := false; };
        [end] fired;";
    is_explained(model, "which needs `armed`", &["needs `calm`"]);
}

fn press(effect: &str) -> String {
    format!(
        "(define (domain press) (:requirements :durative-actions :fluents)
          (:predicates (printed)) (:functions (used) (waste))
          (:durative-action print :parameters () :duration (= ?duration 1) :condition ()
            :effect (and (at end (printed)) (at end {effect}))))"
    )
}

const ONE_PRINT: &str = "(define (problem one) (:domain press) (:init (= (waste) 0)) (:goal (printed)))";

#[test]
fn a_missing_value_is_not_called_a_range() {
    for (effect, reason) in [
        ("(increase (used) 1)", "increases `used`, and that has no initial value"),
        ("(increase (waste) (* 2 (used)))", "reads `used` for its effect on `waste`, and that has no value"),
    ] {
        both_say(&[("domain.pddl", &press(effect)), ("problem.pddl", ONE_PRINT)], reason, &["range"]);
    }
}

#[test]
fn a_value_that_a_search_finds_missing_is_not_called_a_range() {
    let model = "
        fluent float used;
        fluent boolean printed := false, jammed := false;
        action print() { [start] used :increase 1; [start] printed := true; };
        action reset() { [start] used := 0; [start] jammed := true; };
        [end] printed and not jammed;";
    let run = solve(model, "").exits(1).says("no schedule reaches the goals `printed` and `not jammed` together");
    assert!(!run.stderr.contains("range"), "{}", run.stderr);
}

#[test]
fn a_flaw_of_one_instance_is_named() {
    let model = |statement: &str| {
        format!(
            "type Part; instance Part small, large;
            constant integer size(Part p); constant integer time(Part p);
            fluent integer [0, 5] load := 0;
            fluent boolean made(Part p) := false;
            action make(Part p) {{ {statement}; [end] made(p) := true; }};
            size(small) := 2; size(large) := 9; time(small) := 1;
            [end] made(large);"
        )
    };
    for (statement, reason) in [
        ("duration := time(p)", "reads `time(large)` for its duration, and that has no value"),
        ("duration >= size(p) and duration <= 4", "has bounds that no duration meets"),
        ("duration := 4; [start + size(p)] load := 1", "has the time-point `start + size(large)` after its end"),
        ("[start] load := size(p)", "sets `load` to 9, which is outside its type, `integer [0, 5]`"),
        ("[start] load >= size(p); [end] load :increase 1", "`load` starts as 0, and its range ends at 5"),
    ] {
        is_explained(&model(statement), reason, &[]);
    }
}

#[test]
fn an_effect_that_moves_a_number_the_wrong_way_is_no_way_to_the_goal() {
    let model = "
        fluent integer fuel := 3;
        fluent boolean keys := false;
        action drive() { duration := 1; [start] keys; [end] fuel :decrease 1; };
        action idle() { duration := 1; [end] fuel :decrease 1; [end] keys := false; };
        [end] fuel >= 5;";
    is_explained(model, "`fuel` starts as 3, and nothing makes `fuel >= 5` true", &["takes `drive`"]);
}

#[test]
fn a_timed_effect_counts_as_a_way() {
    let model = "
        fluent boolean paid := false, open := false;
        action refund() { [start] paid := false; };
        when [5] paid { [5] open := true; };
        [end] open;";
    is_explained(model, "`open` takes a timed effect, which needs `paid`", &["`open` starts as"]);
}

#[test]
fn a_goal_that_only_misses_its_deadline_is_named_with_it() {
    let model = "
        type Job; instance Job a, b;
        fluent Job setup := a;
        fluent boolean done(Job j) := false;
        action change(Job j) { duration := 2; [all] setup := j; };
        action work(Job j) { duration := 5; [all] setup == j; [end] done(j) := true; };
        [8] forall (Job j) { done(j); };";
    solve(model, "").exits(1).says("no schedule reaches the goal `[start + 8] forall");
}

#[test]
fn a_reason_for_one_case_is_not_given_for_all() {
    let choice = "
        type Job; instance Job quick, slow;
        constant integer time(Job j);
        constant Job chosen;
        fluent boolean done(Job j) := false;
        action work(Job j) { duration := time(j); [end] done(j) := true; };
        time(quick) := 5; time(slow) := 9;
        [3] done(chosen);";
    let folder = Folder::with(&[("model.anml", choice)]);
    folder.run("check model.anml").says("just after 5 (with `chosen` = quick; the other cases fail too)");

    let any_end = "
        fluent boolean open := false, key := false, done := false;
        action work() { duration := 5; [start] open and key; [end] done := true; };
        action lock() { [start] key := false; };
        [4] open := true;
        [end - 1] done;";
    is_explained(any_end, "`key` starts as false, and nothing sets it to true\n", &["if the plan lasts"]);
}
