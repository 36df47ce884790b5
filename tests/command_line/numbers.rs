//! Quotients, doubles and narrow gaps, from the model to a plan that `validate` accepts.

use expect_test::expect;

use super::support::{Folder, Run};

fn pddl(domain: &str, problem: &str) -> Folder {
    let domain = format!("(define (domain d) {domain})");
    Folder::with(&[("d.pddl", &domain), ("p.pddl", &format!("(define (problem p) (:domain d) {problem})"))])
}

fn validate(folder: &Folder, plan: &str) -> Run {
    folder.write("x.plan", plan);
    folder.run("validate d.pddl p.pddl --plan x.plan")
}

#[track_caller]
fn solve_and_validate(folder: &Folder) -> Run {
    let solved = folder.run("solve d.pddl p.pddl").exits(0);
    validate(folder, &solved.stdout).exits(0);
    solved
}

/// A road of `legs` legs, each with a speed of its own. Driving one takes `100 / speed`, and costs `7 / speed`.
fn road(legs: usize, speed: fn(usize) -> f64, goal: &str) -> Folder {
    let domain = "(:predicates (in ?a) (road ?a ?b)) (:functions (speed ?a) (cost))
        (:durative-action drive :parameters (?a ?b) :duration (= ?duration (/ 100 (speed ?a)))
          :condition (and (at start (in ?a)) (at start (road ?a ?b)))
          :effect (and (at start (not (in ?a))) (at end (in ?b)) (at end (increase (cost) (/ 7 (speed ?a))))))";
    let towns: String = (0..=legs).map(|town| format!(" t{town}")).collect();
    let leg = |town| format!("(road t{town} t{}) (= (speed t{town}) {})\n", town + 1, speed(town));
    let facts: String = (0..legs).map(leg).collect();
    pddl(domain, &format!("(:objects{towns}) (:init (in t0) (= (cost) 0) {facts}) (:goal (and (in t{legs}) {goal}))"))
}

#[test]
fn a_chain_of_unrelated_quotients_has_decimal_times() {
    let solved = solve_and_validate(&road(14, |leg| (15_013 + 1_706 * leg) as f64 / 1e4, ""));
    assert!(solved.stdout.starts_with("0: (drive t0 t1) [66.60893892]\n66.619: (drive t1 t2)"), "{solved:?}");
    assert!(solved.stdout.lines().count() == 14 && !solved.stdout.contains('/'), "{solved:?}");
}

#[test]
fn hundreds_of_quotients_of_doubles_add_up() {
    let speed = |leg: usize| (leg as f64 + 2.0).sqrt();
    let cost: f64 = (0..200).map(|leg| 7.0 / speed(leg)).sum();
    let solved = solve_and_validate(&road(200, speed, &format!("(< (cost) {})", cost + 1e-9)));
    assert!(!solved.stdout.contains('/'), "{solved:?}");
    let dearer = road(200, speed, &format!("(< (cost) {})", cost - 1e-9));
    validate(&dearer, &solved.stdout).exits(1).says(&format!("`cost` is about {}", &cost.to_string()[..10]));
}

const BOTTLING: &str = "(:predicates (full) (sealed) (open))
    (:durative-action fill :parameters () :duration (= ?duration (/ 10 3))
      :condition (at start (open)) :effect (at end (full)))
    (:durative-action seal :parameters () :duration (= ?duration 1)
      :condition (and (at start (full)) (at end (open))) :effect (at end (sealed)))";

#[test]
fn nine_decimals_stand_for_a_fraction_and_change_no_verdict() {
    let folder = pddl(BOTTLING, "(:init (open)) (:goal (sealed))");
    expect![[r#"
        0: (fill) [3.333333333]
        3.344: (seal) [1]
    "#]]
    .assert_eq(&solve_and_validate(&folder).stdout);
    assert_eq!(folder.run("solve d.pddl p.pddl --format json").json()["steps"][0]["exact"]["duration"], "10/3");
    validate(&folder, "0: (fill) [10/3]\n1003/300: (seal) [1]").exits(0);
    validate(&folder, "0: (fill) [3.33333333]\n4: (seal) [1]").exits(1).says("must last 10/3");
    validate(&folder, "0: (fill) [3.333333333]\n3.3333333332: (seal) [1]").exits(1).says("needs `full`");
}

#[test]
fn durations_that_depend_on_each_other_are_decimals_too() {
    let domain = "(:predicates (idle)) (:functions (level) (rounds))
        (:durative-action top-up :parameters () :duration (= ?duration (/ (- 10 (level)) 7))
          :condition (at start (idle))
          :effect (and (at start (not (idle))) (at end (idle))
                       (at end (increase (level) (* ?duration 2))) (at end (increase (rounds) 1))))";
    let solved =
        solve_and_validate(&pddl(domain, "(:init (idle) (= (level) 0) (= (rounds) 0)) (:goal (= (rounds) 4))"));
    assert!(solved.stdout.lines().count() == 4 && !solved.stdout.contains('/'), "{solved:?}");
}

#[test]
fn a_gap_shrinks_by_steps_and_one_that_val_would_merge_is_warned_of() {
    let domain = BOTTLING.replace("(/ 10 3)", "3");
    for (closing, start, tolerance) in [
        ("4.012", "3.005", None),
        ("4.005", "3.002", None),
        ("4.003", "3.001", Some("`-t 0.001`")),
        ("4.001", "3.0001", Some("`-t 0.0001`")),
    ] {
        let folder = pddl(&domain, &format!("(:init (open) (at {closing} (not (open)))) (:goal (sealed))"));
        let solved = solve_and_validate(&folder).says(&format!("\n{start}: (seal)"));
        assert_eq!(solved.stderr.contains("warning"), tolerance.is_some(), "{solved:?}");
        if let Some(tolerance) = tolerance {
            solved.says(&format!("at 3 and {start} both use `full`, and VAL's default tolerance")).says(tolerance);
        }
    }
}

#[test]
fn a_plan_whose_times_cannot_be_written_is_dropped_for_that_reason() {
    // Each stage needs the one before to be running until its own start, and to have ended just after it.
    let stage = |stage: usize| {
        let handover = if stage == 0 {
            String::new()
        } else {
            format!("[start] running({0}); (start, end) done({0});", stage - 1)
        };
        format!(
            "action stage{stage}() {{ duration := 100 / {}; {handover} [start] not running({stage}) and not done({stage});
               [start] running({stage}) := true; [end] running({stage}) := false; [end] done({stage}) := true; }};\n",
            (stage as f64 + 1.5).sqrt()
        )
    };
    let fluents = "fluent boolean running(integer [0, 3] s) := false; fluent boolean done(integer [0, 3] s) := false;";
    let model = format!("{fluents}\n{}[end] done(3);", String::from_iter((0..4).map(stage)));
    Folder::with(&[("m.anml", &model)]).run("solve m.anml").exits(3).says("steps that must meet exactly");
}
