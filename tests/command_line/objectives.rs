//! Objectives and preferences in what `validate`, `solve` and `convert` print.

use expect_test::expect;
use serde_json::{Value, json};

use super::support::Folder;

/// The press cannot finish both orders in time. Printing by hand is slower and wastes less.
pub const PRESS: &str = "\
type Order;
instance Order flyer, poster;
constant integer due(Order o), worth(Order o);
fluent boolean idle := true, printed(Order o) := false;
fluent integer waste := 0;
action by_press(Order o) { duration := 4; [all] idle == true :-> true; [end] printed(o) := true; [end] waste :increase 5; };
action by_hand(Order o) { duration := 9; [all] idle == true :-> true; [end] printed(o) := true; [end] waste :increase 1; };
due(*) := 5; worth(flyer) := 2; worth(poster) := 3;
[end] printed(flyer) and printed(poster);
forall (Order o) { prefer [due(o)] printed(o) :weight worth(o); };
minimize waste;
";

const FLYER_FIRST: &str = "0: by_press(flyer) [4]\n4: by_press(poster) [4]\n";

const FERRY: &str = "(define (domain ferry) (:types quay)
  (:predicates (moored ?q - quay) (seen ?q - quay))
  (:functions (toll ?a ?b - quay) (total-cost))
  (:action cross :parameters (?a ?b - quay) :precondition (moored ?a)
    :effect (and (not (moored ?a)) (moored ?b) (seen ?b) (increase (total-cost) (toll ?a ?b)))))";

fn crossing(goal: &str, metric: &str) -> Folder {
    let problem = format!(
        "(define (problem p) (:domain ferry) (:objects east isle west - quay)
           (:init (moored east) (= (toll east isle) 4) (= (toll isle west) 4) (= (toll east west) 6))
           (:goal (and (moored west) {goal})) (:metric {metric}))"
    );
    Folder::with(&[("d.pddl", FERRY), ("p.pddl", &problem), ("direct.plan", "0: (cross east west)\n")])
}

fn values(report: &Value) -> Vec<Value> {
    report["objectives"].as_array().unwrap().iter().map(|objective| objective["value"].clone()).collect()
}

#[test]
fn validate_gives_each_value_and_the_missed_preferences() {
    let model = format!("{PRESS}maximize 2 * waste - end;");
    let folder = Folder::with(&[("m.anml", &model), ("m.plan", FLYER_FIRST)]);
    expect![[r#"
        valid: 2 steps, missed weight 3, waste 10, objective 2 is 12, makespan 8
        m.anml:11:1: minimize waste: 10
        m.anml:12:1: maximize 2 * waste - end: 12
        m.anml:10:20: missed [start + due(poster)] printed(poster), at a cost of 3
    "#]]
    .assert_eq(&folder.run("validate m.anml --plan m.plan").exits(0).stdout);

    let report = folder.run("validate m.anml --plan m.plan --format json").exits(0).json();
    assert_eq!(values(&report), [json!(3), json!(10), json!(12), json!(8)]);
    let source = json!({ "file": "m.anml", "line": 11, "column": 1 });
    let waste = json!({ "kind": "minimize", "text": "waste", "value": 10, "value_exact": "10", "bound": null, "source": source });
    assert_eq!(report["objectives"][1], waste);
    let summary = |entry: &Value| json!([entry["text"], entry["weight"], entry["missed"], entry["source"]["line"]]);
    let preferences: Vec<Value> = report["preferences"].as_array().unwrap().iter().map(summary).collect();
    assert_eq!(preferences, [json!(["printed(flyer)", 2, false, 10]), json!(["printed(poster)", 3, true, 10])]);
}

#[test]
fn validate_reports_an_invalid_plan_and_a_broken_model_as_json() {
    let folder =
        Folder::with(&[("m.anml", PRESS), ("bad.anml", "minimize gold;"), ("m.plan", "0: by_hand(flyer) [9]")]);
    let invalid = folder.run("validate m.anml --plan m.plan --format json").exits(1).json();
    assert_eq!((&invalid["status"], &invalid["reasons"][0]["code"]), (&json!("invalid"), &json!("goal-fails")));
    assert_eq!(invalid["objectives"], json!([]));
    assert_eq!(folder.run("validate bad.anml --plan m.plan --format json").exits(2).json()["status"], "refused");
}

#[test]
fn solve_names_the_objectives_first_and_the_missed_preferences() {
    let folder = Folder::with(&[("m.anml", PRESS)]);
    let solved = folder.run("solve m.anml --optimize --timeout 3").exits(0);
    solved.says("m.anml:10:20: missed [start + due(flyer)] printed(flyer), at a cost of 2").says("missed weight 2, ");
    let report = folder.run("solve m.anml --optimize --timeout 3 --format json").exits(0).json();
    let kinds: Vec<_> = report["objectives"].as_array().unwrap().iter().map(|objective| &objective["kind"]).collect();
    assert_eq!(kinds, ["missed-weight", "minimize", "makespan"]);
    assert_eq!(values(&report), [json!(2), json!(6), report["makespan"].clone()]);
    folder.run("solve m.anml --optimize --timeout 3 --format chart").says("printed(flyer): missed, at a cost of 2");
}

#[test]
fn a_pddl_metric_is_the_first_objective() {
    let folder = crossing("(preference view (seen isle))", "minimize (+ (total-cost) (* 3 (is-violated view)))");
    let direct = folder.run("validate d.pddl p.pddl --plan direct.plan").exits(0);
    direct.says("minimize total-cost + missed weight: 9");
    let best = folder.run("solve d.pddl p.pddl --optimize --timeout 3 --format json").exits(0).json();
    assert_eq!(values(&best)[0], 8);
}

#[test]
fn a_metric_converts_to_statements_that_rank_plans_alike() {
    let view = "(forall (?q - quay) (preference view (seen ?q)))";
    for (goal, metric, value) in [
        ("", "minimize (+ (total-cost) (total-time))", 6),
        (view, "minimize (* 3 (is-violated view))", 6),
        (view, "maximize (- 0 (+ (total-cost) (* 3 (is-violated view))))", -12),
    ] {
        let folder = crossing(goal, metric);
        folder.run("convert d.pddl p.pddl --to anml -o m.anml").exits(0);
        for model in ["d.pddl p.pddl", "m.anml"] {
            let report = folder.run(&format!("validate {model} --plan direct.plan --format json")).exits(0).json();
            assert_eq!(values(&report)[0], value, "{metric}");
        }
    }
}

#[test]
fn one_criterion_converts_to_a_metric_and_more_are_refused_by_name() {
    let jobs = "type Job; instance Job a, b;
        fluent boolean done(Job j) := false; fluent integer spent(Job j) := 0;
        action work(Job j) { duration := 2; [end] done(j) := true; [end] spent(j) :increase 4; };\n";
    let convert = |criteria: &str| {
        let folder = Folder::with(&[("m.anml", &format!("{jobs}{criteria}")), ("a.plan", "0: (work a) [2]")]);
        (folder.run("convert m.anml --to pddl -o out"), folder)
    };
    for (criteria, value) in [
        ("maximize sum (Job j) { spent(j) } - end;", 2),
        ("forall (Job j) { prefer done(j) :weight 3; }; prefer [1] done(a);", 4),
    ] {
        let (run, folder) = convert(criteria);
        run.exits(0);
        let report =
            folder.run("validate out/domain.pddl out/problem.pddl --plan a.plan --format json").exits(0).json();
        assert_eq!(values(&report)[0], value, "{criteria}");
    }
    for (criteria, construct) in [
        ("minimize spent(a); minimize spent(b);", "a second objective"),
        ("prefer done(a); minimize spent(b);", "an objective that ranks after preferences"),
        ("prefer end <= 3;", "a preference about the makespan"),
    ] {
        convert(criteria).0.exits(2).says(&format!("cannot convert {construct}")).says("m.anml:4");
    }
}
