//! `anml validate`.

use expect_test::expect;

use super::support::{Folder, PAINT, Run};

fn validate(model: &str, plan: &str, flags: &str) -> Run {
    Folder::with(&[("m.anml", model), ("m.plan", plan)]).run(&format!("validate m.anml --plan m.plan {flags}"))
}

#[test]
fn a_violation_shows_the_time_the_step_the_statement_and_the_value() {
    let run = validate(PAINT, "0: paint(door) [8]\n5: wrap(door) [10/7]\n", "").exits(1);
    expect![[r#"
        error[condition-fails]: `wrap(door)` needs `dry(door)` from 5 to 45/7, but at 5 `dry(door)` is false
          --> m.plan:2:1
           |
         2 | 5: wrap(door) [10/7]
           | ^^^^^^^^^^^^^^^^^^^^
           |
          ::: m.anml:7:4
           |
         7 |    [start + 5] dry(i) := true;
           |    -------------------------- `paint(door)` sets `dry(door)` to true at 5, which is seen only after that instant
        ...
        11 |    [all] dry(i);
           |    ------------ the step breaks this

        invalid at time 5, in step 2
    "#]].assert_eq(&run.stdout);
}

#[test]
fn a_plan_that_fails_only_by_rounding_is_told_so() {
    let plan = "0: paint(door) [8]\n6: wrap(door) [1.4286]\n";
    validate(PAINT, plan, "").exits(1).says("fails only by rounding").says("--tolerance 0.0001");
    validate(PAINT, plan, "--tolerance 0.0001").exits(0).says("valid: 2 steps, makespan 8");
    validate(PAINT, plan, "--tolerance").exits(0);
    validate(PAINT, plan, "--tolerance 0.00001").exits(1);
}

#[test]
fn widening_a_duration_names_one_that_breaks_the_plan() {
    let plan = "0: paint(door) [8]\n6: wrap(door) [10/7]\n";
    validate(PAINT, plan, "--uncontrollable paint=25").exits(0);
    validate(PAINT, plan, "--uncontrollable paint=50").exits(1).says("if `paint(door)` from 0 lasts 4:");
    validate(PAINT, plan, "--uncontrollable *=50,paint=10").exits(0);
}

#[test]
fn an_overflow_is_no_verdict_and_a_division_by_zero_is_invalid() {
    let model = "fluent float n := 1e30; fluent float z := 0;
                 action grow() { [start] n := n * n; }; action split() { [start] n := n / z; [start] z := 1; };";
    validate(model, "0: grow() [0]", "").exits(2).says("too large");
    validate(model, "0: split() [0]", "").exits(1).says("division by zero");
}

#[test]
fn a_plan_reads_the_same_however_it_was_saved() {
    let folder = Folder::with(&[("m.anml", &PAINT.replace("door", "portière"))]);
    let plan = "// généré\n0: paint(portière) [8]\n6: wrap(portière) [10/7]";
    let utf16 =
        |bytes: fn(u16) -> [u8; 2]| format!("\u{feff}{plan}").encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    for bytes in [
        format!("\u{feff}{plan}").into_bytes(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        plan.chars().map(|c| c as u8).collect(),
        plan.replace('\n', "\r\n").into_bytes(),
        plan.replace('\n', "\r").into_bytes(),
        plan.replace(' ', "\u{a0}\t").into_bytes(),
        plan.replace('è', "e\u{300}").into_bytes(),
    ] {
        folder.write("mon plan é.txt", bytes);
        Run::of(folder.command("validate m.anml --plan").arg("mon plan é.txt")).exits(0).says("2 steps");
    }
}

#[test]
fn a_start_that_rounding_put_before_the_end_it_follows_is_tolerated() {
    let domain = "(define (domain d) (:predicates (cut) (sewn) (ironed))
        (:durative-action cut :duration (= ?duration (/ 10 3)) :effect (at end (cut)))
        (:durative-action sew :duration (= ?duration (/ 20 7)) :condition (at start (cut)) :effect (at end (sewn)))
        (:action iron :precondition (sewn) :effect (ironed)))";
    let folder = Folder::with(&[("d.pddl", domain), ("p.pddl", "(define (problem p) (:domain d) (:goal (ironed)))")]);
    let validate = |sew: &str, flag: &str| {
        let plan =
            format!("0.0000: (cut) [D:3.33; C:1.00]\n{sew}: (sew) [D:2.86; C:1.00]\n6.1904: (iron) [D:1.00; C:1.00]");
        folder.write("a.plan", plan);
        folder.run(&format!("validate d.pddl p.pddl --plan a.plan {flag}"))
    };
    validate("3.3333", "--tolerance 0.01").exits(0).says("such as `iron`, are ignored");
    validate("3.33", "--tolerance 0.01").exits(0);
    validate("3.32", "--tolerance 0.01").exits(1);
    validate("3.3333", "").exits(1);
    folder.run("solve d.pddl p.pddl --decimals 1").exits(0).says("no longer valid");
    folder.write("d.pddl", domain.replace("(/ 10 3)", "3.33"));
    validate("3.33", "--tolerance 0.01").exits(1);
}
