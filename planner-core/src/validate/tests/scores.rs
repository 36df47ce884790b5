//! Objectives and preferences.

use super::*;

fn prefer(interval: Interval, test: Expr, weight: i64) -> Preference {
    Preference::new(need(interval, test), weight.into())
}

fn values(score: &Score) -> Vec<String> {
    score.values.iter().map(|value| value.map_or("none".to_owned(), |value| value.to_string())).collect()
}

/// `a` makes `p` true and adds 1 to `n` as it ends.
fn one_action() -> Problem {
    let add = Effect::new(end(0), variable(N), Change::Increase, Expr::number(1), Origin(0));
    problem([effects([set(end(0), P, Expr::boolean(true)), add])])
}

#[test]
fn the_missed_weight_ranks_first_and_the_makespan_last() {
    let mut problem = one_action();
    problem.preferences = vec![
        prefer(Interval::point(start(4)), read(P), 2),
        prefer(Interval::point(start(5)), read(P), 3),
        prefer(Interval::point(end(0)), read(Q), 7),
    ];
    let both = Expr::arithmetic(Operator::Add, read(N), Expr::Duration);
    problem.objectives = vec![Objective::new(Direction::Maximize, both, Origin(0))];
    let score = score(&problem, &plan(&[("0", 0, "4")])).unwrap();
    assert_eq!(values(&score), ["9", "6", "4"]);
    assert_eq!(score.missed, [0, 2]);
}

#[test]
fn an_objective_can_count_the_missed_weight() {
    let mut problem = one_action();
    problem.preferences = vec![prefer(Interval::point(end(0)), read(Q), 7)];
    let objective = Objective::new(Direction::Maximize, read(N), Origin(0));
    problem.objectives = vec![Objective { per_missed_weight: number("-0.5"), ..objective }];
    assert_eq!(values(&score(&problem, &plan(&[("0", 0, "4")])).unwrap()), ["-1.5", "4"]);
}

#[test]
fn an_objective_with_no_value_leaves_the_plan_valid() {
    let mut problem = one_action();
    let per_time = Expr::arithmetic(Operator::Divide, read(N), Expr::Duration);
    problem.objectives = vec![Objective::new(Direction::Minimize, per_time, Origin(0))];
    assert_eq!(values(&score(&problem, &plan(&[])).unwrap()), ["none", "0"]);
}

#[test]
fn an_invalid_plan_has_no_score() {
    let problem = one_action();
    let too_often = plan(&[("0", 0, "1"), ("2", 0, "1"), ("4", 0, "1")]);
    assert_eq!(score(&problem, &too_often).unwrap_err(), validate(&problem, &too_often).unwrap_err());
}

#[test]
fn one_choice_of_open_locals_meets_the_preferences_that_count() {
    let mut body = effects([set(end(0), P, Expr::Bound(0))]);
    body.locals = vec![Parameter { name: "b".to_owned(), domain: Domain::Boolean }];
    let mut problem = problem([body]);
    let at_end = || Interval::point(end(0));
    problem.preferences = vec![prefer(at_end(), Expr::Not(Box::new(read(P))), 1), prefer(at_end(), read(P), 2)];
    assert_eq!(score(&problem, &plan(&[("0", 0, "1")])).unwrap().missed, [0]);
}

#[test]
fn ill_formed_criteria_are_refused() {
    let message = |problem: Problem| score(&problem, &plan(&[])).unwrap_err().message;
    let with_objective =
        |value| Problem { objectives: vec![Objective::new(Direction::Minimize, value, Origin(0))], ..one_action() };
    let with_preference =
        |test, weight| Problem { preferences: vec![prefer(Interval::point(end(0)), test, weight)], ..one_action() };
    assert_eq!(
        message(with_objective(read(P))),
        "the problem, `objectives[0]`: `p` is a Boolean, where a number is needed"
    );
    assert_eq!(
        message(with_preference(read(9), 1)),
        "the problem, `preferences[0]`: there is no `FluentId(9)`; the problem has 3 fluents"
    );
    assert_eq!(
        message(with_preference(read(P), -1)),
        "the problem, `preferences[0]`: the weight is -1, and cannot be negative"
    );
}
