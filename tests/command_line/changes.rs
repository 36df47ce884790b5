//! `anml solve --from` and `anml diff`.

use serde_json::json;

use super::support::{DEPOT_DOMAIN, DEPOT_PROBLEM, Folder, PAINT, Run};

pub const THEATRE: &str = include_str!("../editors/models/theatre.anml");

/// A best schedule for the theatre.
pub const THEATRE_PLAN: &str = "\
0: preop(p1) [20]
20.01: operate(p1, th1, surg1, an1) [130]
20.01: preop(p2) [20]
90.02: clean_theatre(th1) [20]
105.01: operate(p2, th2, surg2, an1) [115]
120.01: preop(p3) [20]
140.02: preop(p4) [20]
140.02: operate(p3, th1, surg1, an2) [145]
160.02: clean_theatre(th2) [20]
180.03: operate(p4, th2, surg2, an1) [115]
225.03: clean_theatre(th1) [20]
245.04: clean_theatre(th2) [20]
";

/// The text that gives cleaning its duration, and the same for a minute less.
pub const CLEANING: [&str; 2] = ["(Theatre t) {\n   duration := 20", "(Theatre t) {\n   duration := 19"];

fn makespan(run: &Run) -> f64 {
    run.json()["makespan"].as_f64().unwrap()
}

#[test]
fn a_valid_plan_is_never_replaced_by_a_worse_one() {
    let folder = Folder::with(&[("m.anml", THEATRE), ("old.plan", THEATRE_PLAN)]);
    for flags in ["", "--optimize --timeout 1"] {
        let run = folder.run(&format!("solve m.anml --from old.plan --format json {flags}")).exits(0);
        assert!(makespan(&run) <= 295.03);
        assert_eq!(run.json()["changes"]["makespan_before"], 295.03);
    }
    folder.run("solve m.anml --from old.plan").says("makespan still 295.03; no step changed");
    assert!(folder.run("solve m.anml --format json").json()["changes"].is_null());
}

#[test]
fn faster_cleaning_costs_nothing() {
    let folder = Folder::with(&[("m.anml", &THEATRE.replace(CLEANING[0], CLEANING[1])), ("old.plan", THEATRE_PLAN)]);
    let run = folder.run("solve m.anml --from old.plan --format json").exits(0).says("old.plan is not valid");
    assert!(makespan(&run) <= 295.03);
    assert!(run.stderr.contains(run.json()["changes"]["message"].as_str().unwrap()));
    folder.write("new.plan", folder.run("solve m.anml --from old.plan").stdout);
    folder.run("validate m.anml --plan new.plan").exits(0);
}

#[test]
fn steps_that_the_model_cannot_take_are_dropped() {
    let old = "0: paint(door) [8] // locals: coat = 2\n0: paint(gate) [8]\n1: sand(door) [2]\n2: wrap(door, door) [1]\n\
               3: wrap(van) [1]\n-4: wrap(door) [1]\n5.01: wrap(door)\n";
    let folder = Folder::with(&[("m.anml", &format!("{PAINT}type Van; instance Van van;")), ("old.plan", old)]);
    let run = folder.run("solve m.anml --from old.plan").exits(0).says("cannot take 5 steps, such as `paint(gate)`");
    assert_eq!(run.says("5 removed").stdout.lines().count(), 2);
}

#[test]
fn a_pddl_plan_is_a_start_too() {
    let folder = Folder::with(&[("d.pddl", DEPOT_DOMAIN), ("p.pddl", DEPOT_PROBLEM)]);
    let first = folder.run("solve d.pddl p.pddl").exits(0).stdout;
    folder.write("old.plan", format!("{}900: (GONE A) [1]\n", first.to_uppercase()));
    folder.write("new.plan", folder.run("solve d.pddl p.pddl --from old.plan").exits(0).says("1 step removed").stdout);
    folder.run("diff d.pddl p.pddl --plan old.plan --plan new.plan").exits(0).says("removed  gone(a)  900–901");
}

#[test]
fn a_plan_that_cannot_be_read_stops_both_commands() {
    let folder = Folder::with(&[("m.anml", PAINT), ("bad.plan", "0: paint(door [8]\n"), ("none.plan", "")]);
    folder.run("solve m.anml --from bad.plan").exits(2).says("bad.plan:1:");
    folder.run("solve m.anml --from gone.plan").exits(2).says("gone.plan");
    folder.run("solve - --from -").exits(2).says("only one file");
    folder.run("solve m.anml --from none.plan").exits(0).says("2 steps added");
    folder.run("diff m.anml --plan none.plan --plan bad.plan").exits(2).says("bad.plan:1:");
    folder.run("diff m.anml --plan none.plan").exits(2).says("name two plans");
}

#[test]
fn diff_compares_a_plan_from_before_an_edit() {
    let before = "0: paint(door) [9]\n6.01: wrap(door) [10/7]\n9: sand(door) [3]\n";
    let after = "0: paint(door) [8]\n5.01: wrap(door) [10/7]\n";
    let folder = Folder::with(&[("m.anml", PAINT), ("a.plan", before), ("b.plan", after)]);
    let run = folder.run("diff m.anml --plan a.plan --plan b.plan").exits(0).says("a.plan is not valid");
    let lines: Vec<&str> = run.stdout.lines().collect();
    assert_eq!(
        lines[..2],
        ["makespan 12 → 8; 1 step earlier, 1 resized, 1 removed", "resized  paint(door)  0–9 → 0–8"]
    );
    assert_eq!(lines.len(), 4);

    let found = folder.run("diff m.anml --plan a.plan --plan b.plan --format json").exits(0).json();
    assert_eq!(found["before"]["valid"], false);
    assert_eq!(found["after"], json!({ "file": "b.plan", "valid": true, "reason": null, "makespan": 8 }));
    let removed = json!({ "step": null, "text": "sand(door)", "kind": "removed", "start_before": 9, "end_before": 12,
        "start": null, "end": null });
    assert_eq!((&found["changes"]["steps"][1]["step"], &found["changes"]["steps"][2]), (&json!(1), &removed));
}

#[test]
fn diff_names_an_objective_that_changed() {
    let model = "fluent integer fuel := 0; fluent boolean there := false; [end] there; minimize fuel;\n\
                 action fly() { duration := 1; [end] there := true; [end] fuel := 9; };\n\
                 action ride() { duration := 4; [end] there := true; [end] fuel := 2; };\n";
    let folder = Folder::with(&[("m.anml", model), ("a.plan", "0: fly() [1]"), ("b.plan", "0: ride() [4]")]);
    let run = folder.run("diff m.anml --plan a.plan --plan b.plan").exits(0);
    assert_eq!(run.says("fuel 9 → 2, makespan 1 → 4; 1 step added, 1 removed").stderr, "");
}
