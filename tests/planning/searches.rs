//! Each search finds valid plans, and one thread always finds the same one.

use super::*;

#[test]
fn the_benchmark_domains_get_plans_that_validate_accepts() {
    for model in [BAKERY, COURIER, DOWNLINK, PLATING] {
        let plan = solve(model, "").exits(0).stdout;
        Folder::with(&[("m.anml", model), ("m.plan", &plan)]).run("validate m.anml --plan m.plan").exits(0);
    }
}

#[test]
fn one_thread_gives_the_same_plan_each_time() {
    for model in [BAKERY, COURIER, DOWNLINK] {
        let [first, second] = [(); 2].map(|()| solve(model, "--threads 1").exits(0).stdout);
        assert_eq!(first, second);
    }
}

#[test]
fn the_papers_search_falls_back_when_its_first_pass_fails() {
    let model = include_str!("../cases/semantics/must-start-together.anml");
    assert_eq!(solve(model, "--search paper").exits(0).stdout, "0: a() [2]\n0: b() [3]\n");
}

#[test]
fn a_long_step_goes_into_the_envelope_that_is_long_enough() {
    let model = "
        fluent boolean lit := false;
        fluent boolean done := false;
        action flash() { duration := 2; [start] lit := true; [end] lit := false; };
        action burn() { duration := 9; [start] lit := true; [end] lit := false; };
        action work() { duration := 5; [all] lit; [end] done := true; };
        [end] done;";
    assert_eq!(solve(model, "").exits(0).stdout, "0: burn() [9]\n0.01: work() [5]\n");
}

#[test]
fn actions_that_cannot_matter_are_not_searched() {
    let model = "
        fluent boolean polished(integer [1, 50] i) := false;
        fluent boolean done := false;
        action polish(integer [1, 50] i) { duration := 1; [end] polished(i) := true; };
        action finish() { duration := 1; [end] done := true; };
        [end] done;";
    solve(model, "").exits(0).says("1 ground action,");
}

#[test]
fn interchangeable_objects_do_not_multiply_a_proof() {
    // Without symmetry there are over 10^8 ways to spend 10 of the 40 tokens.
    let tokens: Vec<String> = (1..=40).map(|number| format!("t{number}")).collect();
    let model = format!(
        "type Token; instance Token {};
        fluent boolean spent(Token t) := false;
        fluent integer [0, 10] left := 10;
        fluent integer [0, 20] score := 0;
        action spend(Token t) {{
           [start] not spent(t) and left > 0;
           [start] {{ spent(t) := true; left := left - 1; score := score + 1; }};
        }};
        [end] score == 11;",
        tokens.join(", ")
    );
    solve(&model, "").exits(1);
}

#[test]
fn times_with_no_small_common_unit_still_get_an_exact_plan() {
    let primes = [1009, 1013, 1019, 1021, 1031, 1033];
    let mut model = "fluent integer [0, 6] stage := 0; [end] stage == 6;".to_owned();
    for (stage, prime) in primes.iter().enumerate() {
        model += &format!(
            "action a{stage}() {{ duration := 1/{prime}; [start] stage == {stage}; [end] stage := {stage} + 1; }};"
        );
    }
    solve(&model, "").exits(0).says("a5() [1/1033]");
}
