//! PDDL's metrics and preferences.

use expect_test::{Expect, expect};
use planner_core::validate::score;

use super::objectives::criteria;
use super::pddl::{diagnostics, domain, problem};
use anml::pddl::read;
use anml::schedule::read_plan;

const ACTION: &str = "(:functions (total-cost) (rate) (unset))
    (:action a :effect (and (p) (increase (total-cost) 4) (increase (f) 1)))";

fn texts(instance: &str) -> [String; 2] {
    [domain(ACTION), problem(&format!("(:objects van - car) (:init (= (f) 0) (= (rate) 3)) {instance}"))]
}

#[track_caller]
fn check(instances: &[&str], expected: Expect) {
    let outcome = |instance: &&str| {
        let [domain, problem] = texts(instance);
        let lines = [diagnostics(&[&domain, &problem]).join("\n"), criteria(&read(&[&domain, &problem]).problem)];
        format!("{}\n", lines.join("\n").trim())
    };
    expected.assert_eq(&instances.iter().map(outcome).collect::<Vec<_>>().join("--\n"));
}

#[test]
fn a_metric_is_an_objective_unless_it_is_the_least_total_time() {
    check(
        &[
            "(:goal (p)) (:metric minimize (total-time))",
            "(:goal (p)) (:metric minimize (total-cost))",
            "(:goal (p)) (:metric maximize (- (f) (* 2 total-time)))",
        ],
        expect![[r#"

            --
            Minimize total-cost, missed weight times 0
            --
            Maximize f - 2 * total-time, missed weight times 0
        "#]],
    );
}

#[test]
fn the_metric_gives_the_preferences_their_weights() {
    check(
        &[
            "(:goal (and (p) (forall (?x - car) (and (preference parked (at ?x)) (not (q)))) (preference (q))))
             (:metric minimize (+ (total-cost) (* (rate) (is-violated parked)) (/ (is-violated parked) 2)))",
            "(:goal (preference nice (q))) (:metric maximize (- 10 (* (is-violated nice) 4)))",
            "(:goal (preference nice (q)))",
            "(:goal (preference nice (q))) (:metric minimize (total-time))",
        ],
        expect![[r#"
            Minimize total-cost, missed weight times 1
            [end] at(c) weighs 3.5
            [end] at(van) weighs 3.5
            [end] q weighs 1
            --
            Maximize 10, missed weight times -1
            [end] q weighs 4
            --
            [end] q weighs 1
            --
            metric-not-optimised at (preference nice (q)): the metric has no `(is-violated nice)`, so this preference is ignored
        "#]],
    );
}

#[test]
fn the_first_value_of_a_score_is_the_metric() {
    let [domain, problem] = texts(
        "(:goal (and (preference made (p)) (forall (?x - car) (preference parked (at ?x)))))
         (:metric maximize (- 100 (+ (total-cost) (* 7 (is-violated made)) (* 5 (is-violated parked)))))",
    );
    let problem = read(&[&domain, &problem]).problem;
    let value = |plan| score(&problem, &read_plan(&problem, plan).plan).unwrap().values[0];
    assert_eq!([value(""), value("(a)")], [Some(83.into()), Some(86.into())]);
}

#[test]
fn what_does_not_fit_is_an_error_with_its_place() {
    check(
        &[
            "(:goal (p)) (:metric minimize (+ (f) (unset)))",
            "(:goal (p)) (:metric minimize (p))",
            "(:goal (p)) (:metric minimize (total-time 2))",
            "(:goal (preference nice (q))) (:metric minimize (is-violated nicer))",
            "(:goal (preference nice (q))) (:metric maximize (is-violated nice))",
            "(:goal (preference nice (q))) (:metric minimize (* (f) (is-violated nice)))",
            "(:goal (preference nice (q))) (:metric minimize (* (is-violated nice) (is-violated nice)))",
            "(:goal (preference nice (q))) (:metric minimize (/ (is-violated nice) 0))",
            "(:goal (or (p) (preference nice (q)))) (:metric minimize (is-violated nice))",
        ],
        expect![[r#"
            invalid-objective at (+ (f) (unset)): this metric reads `unset`, which has no value; give it an initial value
            --
            pddl-unknown-name at p: `p` is not a declared function
            --
            pddl-syntax at (total-time 2): `total-time` takes 0 operands, and is given 1
            --
            pddl-unknown-name at nicer: `nicer` is not a declared preference; did you mean `nice`?
            --
            pddl-unsupported at nice: metrics that reward a violated preference are not supported
            --
            pddl-unsupported at (f): weights of preferences that depend on the plan are not supported
            --
            pddl-unsupported at (is-violated nice): weights of preferences that depend on the plan are not supported
            --
            invalid-objective at (/ (is-violated nice) 0): this cannot be worked out: division by zero
            --
            pddl-unsupported at (preference nice (q)): preferences in an action or inside another formula are not supported
        "#]],
    );
}
