//! `anml solve`.

use serde_json::json;

use super::support::{DEPOT_DOMAIN, DEPOT_PROBLEM, Folder, PAINT};

/// There is no plan, and the states never run out.
const ENDLESS: &str = "\
fluent integer n := 1;
fluent boolean begun := false;
action double() { duration := 1; [end] n := n + 2; [end] begun := true; };
action back() { duration := 1; [end] n := n - 4; };
[end] n * n == 4;
[end] begun;
";

#[test]
fn standard_output_has_the_plan_and_nothing_else() {
    let folder = Folder::with(&[("m.anml", PAINT)]);
    for flags in ["", "--search paper", "--threads 1"] {
        let run = folder.run(&format!("solve m.anml {flags}")).exits(0).says("solved: 2 steps, makespan 8");
        assert_eq!(run.stdout, "0: paint(door) [8]\n5.01: wrap(door) [10/7]\n");
    }
    let rounded = folder.run("solve m.anml --decimals 3").exits(0);
    assert_eq!(rounded.stdout, "0.000: paint(door) [8.000]\n5.010: wrap(door) [1.429]\n");
    folder.run("solve m.anml --decimals 0").exits(0).says("no longer valid");
}

#[test]
fn json_has_intermediate_effects_at_absolute_times_with_their_source() {
    let report = Folder::with(&[("m.anml", PAINT)]).run("solve m.anml --format json").exits(0).json();
    assert_eq!((&report["version"], &report["status"], &report["makespan"]), (&json!(1), &json!("solved"), &json!(8)));
    let source = json!({ "file": "m.anml", "line": 7, "column": 4 });
    let effect = json!({ "time": 5, "until": null, "text": "dry(door) := true", "variable": "dry(door)", "value": true, "source": source });
    assert_eq!(report["steps"][0]["effects"], json!([effect]));
    assert_eq!(report["steps"][1]["objects"], json!([{ "name": "door", "type": "Item" }]));
    assert_eq!(report["steps"][1]["exact"]["duration"], "10/7");
    assert_eq!(report["steps"][1]["conditions"][0]["from"], 5.01);
    assert_eq!(report["goals"][0]["reached"], report["steps"][1]["end"]);
    assert_eq!(
        report["timelines"][0]["changes"],
        json!([{ "time": 5, "value": true, "inclusive": false, "step": 0, "source": source }])
    );
}

#[test]
fn charts_show_the_steps_and_their_uncertain_ends() {
    let folder = Folder::with(&[("m.anml", PAINT)]);
    folder.run("solve m.anml --format svg").exits(0).says("<svg xmlns=").says("<title>dry(door) := true at 5</title>");
    folder
        .run("solve m.anml --format svg --uncontrollable paint=25")
        .exits(0)
        .says("paint(door): 0 to between 6 and 10");
    folder.run("solve m.anml --format chart --uncontrollable paint=25").exits(0).says("◆").says("░");
}

#[test]
fn no_plan_comes_with_its_reason_on_the_models_lines() {
    let folder = Folder::with(&[("m.anml", &PAINT.replace("[end] wrapped(door)", "[3] wrapped(door)"))]);
    let run = folder.run("solve m.anml").exits(1).says("no plan exists").says("14 | [3] wrapped(door);");
    assert_eq!(run.stdout, "");
    let report = folder.run("solve m.anml --format json").exits(1).json();
    assert_eq!((&report["status"], &report["reasons"][0]["source"]["line"]), (&json!("no-plan"), &json!(14)));
}

#[test]
fn giving_up_names_the_limit_and_is_not_called_no_plan() {
    let folder = Folder::with(&[("m.anml", ENDLESS)]);
    let run = folder.run("solve m.anml --timeout 0.5").exits(3).says("gave up at the time limit");
    assert!(run.stdout.is_empty() && !run.stderr.contains("no plan"), "{run:?}");
    let report = folder.run("solve m.anml --memory 1MB --format json").exits(3).json();
    assert_eq!((&report["status"], &report["limit"]), (&json!("gave-up"), &json!("memory")));
}

#[test]
fn the_time_limit_covers_reading_the_model() {
    let facts: String =
        (0..20_000).map(|n| format!("instance Item item{n};\n[start] dry(item{n}) := false;\n")).collect();
    Folder::with(&[("m.anml", &(facts + PAINT))])
        .run("solve m.anml --timeout 0")
        .exits(3)
        .says("still reading the model");
}

#[test]
fn a_model_with_errors_is_refused_in_json_too() {
    let folder = Folder::with(&[("m.anml", &PAINT.replace("[all] dry", "[all] dyr"))]);
    let report = folder.run("solve m.anml --format json").exits(2).says("m.anml:11:10").json();
    assert_eq!((&report["status"], &report["reasons"][0]["source"]["line"]), (&json!("refused"), &json!(11)));
}

#[test]
fn pddl_gets_a_plan_in_its_own_form() {
    let problem = DEPOT_PROBLEM.replace("minimize (total-time)", "minimize (trips)");
    let folder = Folder::with(&[("d.pddl", DEPOT_DOMAIN), ("p.pddl", &problem)]);
    let run = folder
        .run("solve p.pddl d.pddl")
        .exits(0)
        .says(": (drive van1 hub shop) [1.428571429]\n")
        .says("steps, trips ");
    folder.write("a.plan", run.stdout);
    folder.run("validate d.pddl p.pddl --plan a.plan").exits(0);
}

#[cfg(unix)]
#[test]
fn ctrl_c_while_optimising_prints_the_best_plan_so_far() {
    use std::io::{BufRead, BufReader};
    use std::process::{Command, Stdio};

    let mut model = "type Job; type Machine; instance Machine m1, m2, m3;
        constant integer size(Job j); fluent boolean free(Machine m) := true; fluent boolean done(Job j) := false;
        action run(Job j, Machine m) {
           duration := size(j); [start] free(m); [start] free(m) := false; [end] free(m) := true; [end] done(j) := true;
        };"
    .to_owned();
    for job in 0..25 {
        model += &format!("\ninstance Job j{job}; size(j{job}) := {}; [end] done(j{job});", 1000 + job * job * 37);
    }
    let folder = Folder::with(&[("m.anml", &model)]);
    let mut child =
        folder.command("solve m.anml --optimize").stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut remarks = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    assert!(remarks.any(|line| line.starts_with("after ")));
    assert!(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success());
    let last = remarks.last().unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && last.starts_with("solved: 25 steps") && !last.contains("optimal"), "{last}");
    folder.write("m.plan", output.stdout);
    folder.run("validate m.anml --plan m.plan").exits(0);
}
