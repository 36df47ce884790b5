//! The validator's corners, on models built by hand. `tests/cases` has more, in ANML.

mod random;
mod scores;

use super::*;
use crate::model::*;

fn number(text: &str) -> Number {
    text.parse().unwrap()
}

fn start(offset: i64) -> Time {
    Time { anchor: Anchor::Start, offset: Expr::number(offset) }
}

fn end(offset: i64) -> Time {
    Time { anchor: Anchor::End, offset: Expr::number(offset) }
}

fn variable(fluent: u32) -> Variable {
    Variable { fluent: FluentId(fluent), arguments: Vec::new() }
}

fn read(fluent: u32) -> Expr {
    Expr::Read(variable(fluent))
}

fn set(time: Time, fluent: u32, value: Expr) -> Effect {
    Effect::new(time, variable(fluent), Change::Assign, value, Origin(0))
}

fn need(interval: Interval, test: Expr) -> Condition {
    Condition { interval, test, origin: Origin(0) }
}

fn bound(comparison: Comparison, value: impl Into<Number>) -> DurationBound {
    DurationBound { comparison, value: Expr::number(value), origin: Origin(0) }
}

const P: u32 = 0;
const Q: u32 = 1;
const N: u32 = 2;

/// The Booleans `p` and `q`, both false, `n`, which is 1 of 0 to 3, and an action for each body.
fn problem(bodies: impl IntoIterator<Item = Body>) -> Problem {
    let fluent =
        |name, domain, value| Fluent { default: Some(value), ..Fluent::new(name, Vec::new(), domain, Origin(0)) };
    let fluents = vec![
        fluent("p", Domain::Boolean, Value::Boolean(false)),
        fluent("q", Domain::Boolean, Value::Boolean(false)),
        fluent("n", Domain::Integer(Some(Number::ZERO), Some(Number::integer(3))), Value::Number(Number::ONE)),
    ];
    let action = |(body, name): (Body, char)| Action { body, ..Action::new(name, Vec::new(), Origin(0)) };
    Problem { fluents, actions: bodies.into_iter().zip('a'..).map(action).collect(), ..Problem::default() }
}

fn effects(effects: impl Into<Vec<Effect>>) -> Body {
    Body { effects: effects.into(), ..Body::default() }
}

fn conditions(conditions: impl Into<Vec<Condition>>) -> Body {
    Body { conditions: conditions.into(), ..Body::default() }
}

/// Steps as start, action and duration.
fn plan(steps: &[(&str, u32, &str)]) -> Plan {
    Plan::new(
        steps
            .iter()
            .map(|&(at, action, lasts)| Step::new(number(at), ActionId(action), Vec::new(), number(lasts)))
            .collect(),
    )
}

fn verdict(problem: &Problem, steps: &[(&str, u32, &str)]) -> String {
    validate(problem, &plan(steps)).map_or_else(|violation| violation.message, |()| "valid".to_owned())
}

#[test]
fn a_violation_gives_the_time_the_step_the_statement_and_the_value() {
    let mut condition = need(Interval::closed(start(0), end(0)), Expr::Not(Box::new(read(P))));
    condition.origin = Origin(7);
    let problem = problem([conditions([condition]), effects([set(end(0), P, Expr::boolean(true))])]);
    let violation = validate(&problem, &plan(&[("0", 1, "2"), ("1", 0, "5")])).unwrap_err();
    assert_eq!((violation.time, violation.step, violation.origin), (Some(number("2")), Some(1), Some(Origin(7))));
    assert_eq!(violation.values, [Reading { variable: "p".to_owned(), value: Some(Value::Boolean(true)) }]);
    assert_eq!(violation.message, "`a` needs `not p` from 1 to 6, but just after 2 `p` is true");
    assert_eq!(violation.related[0].message, "`b` sets `p` to true at 2");
}

#[test]
fn the_first_violation_in_time_is_reported() {
    let problem = problem([conditions([need(Interval::point(end(0)), read(P))])]);
    assert_eq!(verdict(&problem, &[("0", 0, "9"), ("1", 0, "2")]), "`a` needs `p` at 3, but `p` is false");
}

#[test]
fn a_held_variable_has_no_value_and_no_other_writer() {
    let hold = Hold::new(start(0), end(0), variable(P), Expr::boolean(true), Origin(0));
    let reader = conditions([need(Interval::point(start(0)), read(P))]);
    let problem =
        problem([Body { holds: vec![hold], ..Body::default() }, reader, effects([set(start(0), P, read(P))])]);
    assert_eq!(verdict(&problem, &[("0", 0, "4"), ("4", 1, "0"), ("4", 2, "0")]), "valid");
    assert_eq!(verdict(&problem, &[("0", 0, "4"), ("4", 0, "4")]), "valid");
    assert_eq!(verdict(&problem, &[("0", 0, "4"), ("3", 1, "0")]), "`b` needs `p` at 3, but `p` is being changed");
    assert_eq!(
        verdict(&problem, &[("0", 0, "4"), ("3", 0, "4")]),
        "`a` writes `p` at 3, while `a` is changing it until 4"
    );
    assert_eq!(verdict(&problem, &[("0", 0, "4"), ("0", 2, "0")]), "`a` and `c` both write `p` at 0");
    assert_eq!(verdict(&problem, &[("0", 0, "0")]), "a change in `a` runs from 0 to 0, and must end after it starts");
}

#[test]
fn a_hold_clashes_even_with_its_own_steps_write_of_the_same_value() {
    let hold = Hold::new(start(0), end(0), variable(P), Expr::boolean(true), Origin(0));
    let problem = problem([Body { holds: vec![hold], ..effects([set(start(0), P, Expr::boolean(true))]) }]);
    assert_eq!(verdict(&problem, &[("0", 0, "4")]), "`a` writes `p` twice at 0, in different ways");
}

#[test]
fn a_guard_is_read_at_its_own_time() {
    let mut guarded = set(end(0), Q, Expr::boolean(true));
    guarded.guards.push(Guard { time: start(0), test: read(P) });
    let mut problem = problem([effects([guarded]), effects([set(start(0), P, Expr::boolean(true))])]);
    problem.body.conditions.push(need(Interval::point(end(0)), read(Q)));
    assert_eq!(verdict(&problem, &[("0", 1, "0"), ("1", 0, "5")]), "valid");
    assert_eq!(
        verdict(&problem, &[("1", 1, "0"), ("1", 0, "5")]),
        "the goal `q` does not hold at the end: `q` is false"
    );
}

#[test]
fn pddl_keeps_readers_from_writers_and_lets_adds_agree() {
    let both = effects([set(start(0), P, Expr::boolean(false)), set(start(0), P, Expr::boolean(true))]);
    let mut problem = problem([both, conditions([need(Interval::point(start(0)), read(P))])]);
    assert_eq!(verdict(&problem, &[("0", 0, "0")]), "`a` writes `p` twice at 0, in different ways");
    problem.semantics = Semantics::Pddl;
    assert_eq!(verdict(&problem, &[("0", 0, "0"), ("0", 0, "0"), ("1", 1, "0")]), "valid");
    assert_eq!(
        verdict(&problem, &[("0", 0, "0"), ("1", 0, "0"), ("1", 1, "0")]),
        "`b` reads `p` at 1, the instant at which `a` writes it; PDDL wants them apart"
    );
}

#[test]
fn arithmetic_faults_are_reported_unless_the_logic_does_not_need_them() {
    let huge = Expr::number(number("1e38"));
    let positive = |expr| Expr::compare(Comparison::Greater, expr, Expr::number(0));
    let overflow = positive(Expr::arithmetic(Operator::Multiply, huge.clone(), huge));
    let division = positive(Expr::arithmetic(Operator::Divide, read(N), Expr::number(0)));
    let fault = |test| {
        let problem = problem([conditions([need(Interval::point(start(0)), test)])]);
        validate(&problem, &plan(&[("0", 0, "1")])).err().map(|violation| violation.arithmetic)
    };
    assert_eq!(fault(overflow), Some(Some(ArithmeticError::Overflow)));
    assert_eq!(fault(division.clone()), Some(Some(ArithmeticError::DivisionByZero)));
    assert_eq!(fault(Expr::Or(vec![division, Expr::boolean(true)])), None);
}

#[test]
fn a_tolerance_brings_back_happenings_that_rounding_pulled_apart() {
    let sevenths = vec![bound(Comparison::Equal, number("10/7"))];
    let light = effects([set(start(0), P, Expr::boolean(true)), set(end(0), P, Expr::boolean(false))]);
    let work = conditions([need(Interval { from_open: true, ..Interval::closed(start(0), end(0)) }, read(P))]);
    let problem = problem([light, work].map(|body| Body { duration: sevenths.clone(), ..body }));
    let rounded = plan(&[("0", 0, "1.4285"), ("0", 1, "1.4286")]);
    let within = |tolerance| {
        validate_with(&problem, &rounded, &Settings { tolerance: number(tolerance), ..Settings::default() }).is_ok()
    };
    assert_eq!(["0", "0.00001", "0.0001"].map(within), [false, false, true]);
}

#[test]
fn a_cancelled_check_has_no_verdict() {
    let limits = Limits::default();
    limits.cancel.cancel();
    let stopped = validate_with(&problem([]), &plan(&[]), &Settings { limits: Some(limits), ..Settings::default() });
    assert_eq!(stopped.unwrap_err().kind, ViolationKind::Undecided);
}

#[test]
fn a_duration_strictly_inside_the_range_is_named_if_only_it_breaks_the_plan() {
    let mut problem = problem([effects([set(end(0), P, Expr::boolean(true))])]);
    problem.actions[0].duration_kind = DurationKind::Uncontrollable;
    problem.actions[0].body.duration = vec![bound(Comparison::GreaterOrEqual, 2), bound(Comparison::LessOrEqual, 6)];
    problem.body.effects.push(set(start(5), P, Expr::boolean(true)));
    assert_eq!(
        verdict(&problem, &[("1", 0, "6")]),
        "if `a` from 1 lasts 4: `a` and a timed effect both write `p` at 5"
    );
    assert_eq!(verdict(&problem, &[("4", 0, "6")]), "valid");
    assert_eq!(
        verdict(&problem, &[("4", 0, "3")]),
        "the world picks the duration of `a`, so a plan lists the longest, 6, and not 3"
    );
}

#[test]
fn many_uncertain_ends_that_commute_are_not_enumerated() {
    let give = Effect::new(end(0), variable(N), Change::Increase, Expr::number(1), Origin(0));
    let mut problem = problem([effects([give])]);
    problem.fluents[N as usize].domain = Domain::Integer(None, Some(Number::integer(500)));
    problem.actions[0].duration_kind = DurationKind::Uncontrollable;
    problem.actions[0].body.duration = vec![bound(Comparison::GreaterOrEqual, 2), bound(Comparison::LessOrEqual, 6)];
    assert_eq!(verdict(&problem, &[("0", 0, "6"); 200]), "valid");
}

#[test]
fn a_trace_has_times_values_and_when_goals_are_reached() {
    let body = Body {
        conditions: vec![
            need(Interval::closed(start(2), end(-1)), read(P)),
            need(Interval::closed(end(0), start(0)), read(Q)),
        ],
        ..effects([
            set(end(0), N, Expr::arithmetic(Operator::Add, read(N), Expr::number(2))),
            set(start(1), P, Expr::boolean(true)),
        ])
    };
    let mut problem = problem([body]);
    problem.body.conditions =
        [read(P), Expr::Not(Box::new(read(Q))), read(Q)].map(|test| need(Interval::point(end(0)), test)).into();
    let trace = trace(&problem, &plan(&[("10", 0, "5")]));
    let step = &trace.steps[0];
    let conditions: Vec<String> =
        step.conditions.iter().map(|it| format!("{} {} {}", it.from, it.to, it.text)).collect();
    let effects: Vec<String> = step.effects.iter().map(|it| format!("{} {}", it.time, it.text)).collect();
    assert_eq!(conditions, ["12 14 p"]);
    assert_eq!(effects, ["11 p := true", "15 n := n + 2"]);
    let reached: Vec<_> = trace.goals.iter().map(|goal| (goal.reached, goal.initially)).collect();
    assert_eq!(reached, [(Some(number("11")), false), (Some(Number::ZERO), true), (None, false)]);
    let n = &trace.timelines[1];
    assert_eq!(
        [n.value_at(number("15")), n.value_after(number("15"))],
        [1, 3].map(|value| Some(Value::Number(value.into())))
    );
}

#[test]
fn a_member_prints_after_its_owner() {
    let mut problem = problem([]);
    problem.fluents[0].name = "Robot.holds".to_owned();
    let member = Variable { fluent: FluentId(0), arguments: vec![Expr::Bound(0), Expr::number(2)] };
    assert_eq!(describe_variable(&problem, &member, &[Term::Name("r")]), "r.holds(2)");
}

#[test]
fn a_universal_goal_does_not_tie_uncertain_steps_together() {
    let index = vec![Parameter {
        name: "k".to_owned(),
        domain: Domain::Integer(Some(Number::ZERO), Some(Number::integer(99))),
    }];
    let own = Variable { fluent: FluentId(P), arguments: vec![Expr::Bound(0)] };
    let mut problem =
        problem([effects([Effect::new(end(0), own.clone(), Change::Assign, Expr::boolean(false), Origin(0))])]);
    (problem.fluents[0].parameters, problem.actions[0].parameters) = (index.clone(), index.clone());
    problem.actions[0].duration_kind = DurationKind::Uncontrollable;
    problem.actions[0].body.duration = vec![bound(Comparison::GreaterOrEqual, 2), bound(Comparison::LessOrEqual, 6)];
    let never = Expr::Forall(index, Box::new(Expr::Not(Box::new(Expr::Read(own)))));
    problem.body.conditions.push(need(Interval::closed(start(0), end(0)), never));
    let steps = (0..100).map(|k| Step::new(Number::ZERO, ActionId(0), vec![Value::Number(k.into())], 6.into()));
    assert_eq!(validate(&problem, &Plan::new(steps.collect())), Ok(()));
}

#[test]
fn expressions_print_with_the_parentheses_that_they_need() {
    let problem = problem([]);
    let sum = Expr::arithmetic(Operator::Add, read(N), Expr::Bound(0));
    let product = Expr::arithmetic(Operator::Divide, sum.clone(), Expr::number(number("10/7")));
    let test = Expr::And(vec![
        Expr::Or(vec![read(P), read(Q)]),
        Expr::Not(Box::new(Expr::compare(Comparison::Less, product, sum.clone()))),
    ]);
    let scope = [Term::Name("k")];
    assert_eq!(describe(&problem, &test, &scope), "(p or q) and not ((n + k) / (10/7) < n + k)");
    let before = Time { anchor: Anchor::End, offset: Expr::arithmetic(Operator::Subtract, Expr::number(0), sum) };
    assert_eq!(describe_interval(&problem, &Interval::closed(end(-4), before), &scope), "[end - 4, end - (n + k)]");
}
