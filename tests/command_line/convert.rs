//! `anml convert`, judged by solving the result and validating the plan against the original.

use super::support::{DEPOT_DOMAIN, DEPOT_PROBLEM, Folder, PAINT};

/// A window in the middle of one action that another must fill, with object fluents and integer arguments.
const HANDOVER: &str = "\
type Place; instance Place dock, bench;
fluent Place arm := dock;
fluent Place part(integer [1, 2] k) := dock;
fluent boolean open(integer [1, 2] k) := false;
fluent boolean checked;
fluent integer [0, 1] moves := 0;
action move(Place to) { duration := 2; [start] arm != to; [end] arm := to; [end] moves :increase 1; };
action offer(integer [1, 2] k) {
   duration >= 8 and duration <= 9;
   [start + 1] open(k) := true;
   [end - 3] open(k) := false;
   [start + 1, end] arm == bench;
};
action put(integer [2, 2] k) { duration := 4; [all] open(k); [end] part(k) := arm; [end] checked := part(1) == dock; };
[end] part(2) == bench and checked;
";

const LIGHTS_ON: &str = "fluent boolean lit := false; [20] lit := true;";

fn round_trip(model: &str, encoding: &str) {
    let folder = Folder::with(&[("m.anml", model)]);
    folder.run(&format!("convert m.anml --to pddl --encoding {encoding} -o out")).exits(0);
    folder.write("encoded.plan", folder.run("solve out/domain.pddl out/problem.pddl").exits(0).says("-part1 ").stdout);
    folder.write(
        "m.plan",
        folder.run(&format!("convert m.anml --to pddl --encoding {encoding} --plan encoded.plan")).exits(0).stdout,
    );
    folder.run("validate m.anml --plan m.plan").exits(0);
}

#[test]
fn a_plan_for_either_encoding_maps_back() {
    for encoding in ["clip", "container"] {
        round_trip(PAINT, encoding);
        round_trip(HANDOVER, encoding);
        round_trip(&(PAINT.replace("duration := 8;", "duration := 8; [start + 5] lit;") + LIGHTS_ON), encoding);
    }
}

#[test]
fn offsets_may_depend_on_parameters_and_goals_may_have_deadlines() {
    let model = PAINT.replace("start + 5", "start + drying(i)")
        + "constant integer drying(Item i); instance Item lid; drying(door) := 5; drying(lid) := 2; [4, 6] wrapped(lid);";
    for encoding in ["clip", "container"] {
        round_trip(&model, encoding);
        let folder = Folder::with(&[("m.anml", &model.replace("[4, 6]", "[3, 6]"))]);
        folder.run(&format!("convert m.anml --to pddl --encoding {encoding} -o .")).exits(0);
        folder.run("solve domain.pddl problem.pddl").exits(1);
    }
}

#[test]
fn the_parts_of_an_action_cannot_drift_apart() {
    let folder = Folder::with(&[("m.anml", PAINT)]);
    for (encoding, plan) in [
        ("clip", "0: (paint-part1 door) [5]\n4.99: (paint-clip1 door) [0.05]\nSECOND: (paint-part2 door) [3]"),
        ("container", "0: (paint door) [8]\n0.01: (paint-part1 door) [5]\nSECOND: (paint-part2 door) [2.94]"),
    ] {
        folder.run(&format!("convert m.anml --to pddl --encoding {encoding} -o .")).exits(0);
        for (second, code) in [("5.02", 0), ("5.1", 1)] {
            folder.write("a.plan", plan.replace("SECOND", second) + "\n6: (wrap door) [10/7]");
            folder.run("validate domain.pddl problem.pddl --plan a.plan").exits(code);
        }
    }
}

#[test]
fn what_pddl_cannot_say_is_refused_by_name() {
    for (old, new, name) in [
        ("duration := 8", "duration :in [6, 8]", "an uncontrollable duration"),
        ("[end] wrapped(i) := true", "[all] wrapped(i) := true", "an assignment over an interval"),
        ("[end] wrapped(door)", "[20, end] wrapped(door)", "a goal that lasts until the end"),
        ("duration := 8;", "duration >= 5; [end - 2] dry(i);", "order depends on the duration"),
    ] {
        let folder = Folder::with(&[("m.anml", &PAINT.replace(old, new))]);
        folder.run("convert m.anml --to pddl -o out").exits(2).says(name).says("--> m.anml:");
        assert!(!folder.path("out").exists());
    }
}

#[test]
fn a_plan_for_converted_pddl_is_valid_for_the_original() {
    let folder = Folder::with(&[("d.pddl", DEPOT_DOMAIN), ("p.pddl", DEPOT_PROBLEM)]);
    folder.run("convert d.pddl p.pddl --to anml -o m.anml").exits(0);
    folder.run("check m.anml").exits(0);
    folder.run("fmt --check m.anml").exits(0);
    folder.write("m.plan", folder.run("solve m.anml").exits(0).says("unload_all(van1, shop)").stdout);
    folder.run("validate d.pddl p.pddl --plan m.plan").exits(0);
}

#[test]
fn converted_pddl_keeps_pddls_rules() {
    let domain = "(define (domain d) (:types a b - top) (:predicates (start ?x - top) (seen) (1st))
        (:action move :parameters (?from ?to - top) :precondition (start ?from) :effect (and (not (start ?from)) (start ?to)))
        (:action look :parameters (?x - b) :precondition (start ?x) :effect (seen)))";
    let problem = "(define (problem p) (:domain d) (:objects x y - a x - b) (:init (start x) (start y)) (:goal (and (seen) (start y))))";
    let folder = Folder::with(&[("d.pddl", domain), ("p.pddl", problem)]);
    folder.run("convert d.pddl p.pddl --to anml -o m.anml").exits(0);
    for (plan, code) in [
        ("0: (look x)\n1: (move y y)", 0),
        ("0: (look x)\n1: (move y x)", 1),
        ("0: (look x)\n0: (move x y)", 1),
        ("0: (look y)", 1),
    ] {
        folder.write("a.plan", plan);
        folder.run("validate d.pddl p.pddl --plan a.plan").exits(code);
        folder.run("validate m.anml --plan a.plan").exits(code);
    }
}

#[test]
fn the_pddl_has_no_name_that_val_reserves() {
    let model = "type Time; instance Time after; fluent integer load := 0; fluent boolean name(Time load) := false;
        action within(Time name, Time number, Time load) { [start] forall (Time after) { not name(after); };
           [start] name(load) := true; [start] load() :increase 1; };
        [end] name(after) and load == 1;";
    let folder = Folder::with(&[("m.anml", model)]);
    folder.run("convert m.anml --to pddl -o .").exits(0);
    let text = String::from_utf8([folder.read("domain.pddl"), folder.read("problem.pddl")].concat()).unwrap();
    for word in text.split([' ', '\n', '(', ')']) {
        let is_reserved = ["time", "after", "name", "within", "number"].contains(&word.trim_start_matches('?'));
        assert!(!is_reserved && word != "?load", "{word} in {text}");
    }
    folder.write("encoded.plan", folder.run("solve domain.pddl problem.pddl").exits(0).stdout);
    folder.run("convert m.anml --to pddl --plan encoded.plan").exits(0).says("within(after, after, after)");
}

#[test]
fn an_add_that_wins_needs_no_conditional_effect_in_pddl() {
    let folder = Folder::with(&[("m.anml", include_str!("../cases/reading/add-wins.anml"))]);
    folder.run("convert m.anml --to pddl -o .").exits(0);
    assert!(!String::from_utf8(folder.read("domain.pddl")).unwrap().contains("(when"));
    folder.run("solve domain.pddl problem.pddl").exits(0).says("(choose bottom)");
}
