//! Every entry point refuses an ill-formed problem or plan, and none panics.

mod mutation;

use std::time::{Duration, Instant};

use planner_core::model::*;
use planner_core::validate::{ViolationKind, describe, describe_interval, trace, validate};
use planner_core::{Answer, FindingKind, Limits, Options, check, solve};

const AT: FluentId = FluentId(0);
const FUEL: FluentId = FluentId(1);
const SEEN: FluentId = FluentId(2);
const PLACE: Domain = Domain::Object(TypeId(0));
const ENDLESS: Domain = Domain::Integer(Some(Number::ZERO), None);

fn name(text: &str, domain: Domain) -> Parameter {
    Parameter { name: text.to_owned(), domain }
}

fn object(index: u32) -> Value {
    Value::Object(ObjectId(index))
}

fn variable(fluent: FluentId, arguments: impl Into<Vec<Expr>>) -> Variable {
    Variable { fluent, arguments: arguments.into() }
}

fn read(fluent: FluentId, arguments: impl Into<Vec<Expr>>) -> Expr {
    Expr::Read(variable(fluent, arguments))
}

/// A rover that must see both of two places, with a statement of each kind.
fn rover() -> Problem {
    let mut problem = Problem::default();
    problem.types.push(Type::new("Place", vec![ObjectId(0), ObjectId(1)]));
    problem.objects = vec![Object::new("home", TypeId(0)), Object::new("hill", TypeId(0))];
    problem.fluents = vec![
        Fluent::new("at", Vec::new(), PLACE, Origin(1)),
        Fluent::new("fuel", Vec::new(), Domain::Integer(Some(0.into()), Some(3.into())), Origin(2)),
        Fluent::new("seen", vec![name("p", PLACE)], Domain::Boolean, Origin(3)),
    ];
    problem.fluents[1].default = Some(Value::Number(3.into()));
    problem.fluents[2].default = Some(Value::Boolean(false));
    problem.initial = vec![
        InitialValue { fluent: AT, arguments: Vec::new(), value: object(0), origin: Origin(4) },
        InitialValue { fluent: SEEN, arguments: vec![Some(object(0))], value: Value::Boolean(true), origin: Origin(5) },
    ];

    let mut go = Action::new("go", vec![name("to", PLACE)], Origin(6));
    go.body.duration.push(DurationBound { comparison: Comparison::Equal, value: Expr::number(2), origin: Origin(7) });
    let test = Expr::compare(Comparison::NotEqual, read(AT, []), Expr::Bound(0));
    go.body.conditions.push(Condition { interval: Interval::point(Time::start()), test, origin: Origin(8) });
    let burn = Effect::new(Time::start(), variable(FUEL, []), Change::Decrease, Expr::number(1), Origin(9));
    let target = variable(SEEN, [Expr::Bound(1)]);
    let mut look = Effect::new(Time::end(), target, Change::Assign, Expr::boolean(true), Origin(10));
    look.forall.push(name("p", PLACE));
    look.guards
        .push(Guard { time: Time::end(), test: Expr::compare(Comparison::Equal, Expr::Bound(0), Expr::Bound(1)) });
    go.body.effects = vec![burn, look];
    go.body.holds.push(Hold::new(Time::start(), Time::end(), variable(AT, []), Expr::Bound(0), Origin(11)));
    problem.actions.push(go);

    let test = Expr::Forall(vec![name("p", PLACE)], Box::new(read(SEEN, [Expr::Bound(0)])));
    problem.body.conditions.push(Condition { interval: Interval::point(Time::end()), test, origin: Origin(12) });
    problem
}

fn plan() -> Plan {
    Plan::new(vec![Step::new(Number::ZERO, ActionId(0), vec![object(1)], 2.into())])
}

fn answer(problem: &Problem, time: Duration) -> Answer {
    let mut options = Options::default();
    options.threads = Some(1);
    options.limits.deadline = Instant::now() + time;
    solve(problem, &options, &|_| {}).answer
}

#[track_caller]
fn assert_accepted(problem: &Problem) {
    assert_eq!(problem.check_well_formed(), Ok(()));
    let Answer::Solved(solution) = answer(problem, Duration::from_secs(60)) else { panic!("no plan") };
    assert_eq!(validate(problem, &solution.plan), Ok(()));
    assert_eq!(check(problem, &Limits::default()).findings, []);
    assert!(trace(problem, &solution.plan).goals.iter().all(|goal| goal.reached.is_some()));
}

/// Each entry point gives the same error.
#[track_caller]
fn assert_refused_everywhere(problem: &Problem, error: &IllFormed) {
    let Answer::Refused(finding) = answer(problem, Duration::from_secs(60)) else { panic!("not refused: {error}") };
    assert_eq!(
        (&finding.kind, finding.origin, &finding.message),
        (&FindingKind::IllFormed, error.origin, &error.message)
    );
    assert_eq!(check(problem, &Limits::default()).findings, [finding]);
    let violation = validate(problem, &plan()).unwrap_err();
    assert_eq!((violation.kind, violation.origin), (ViolationKind::IllFormed, error.origin));
    assert_eq!(violation.message, error.message);
    assert_eq!(trace(problem, &plan()).steps.len(), 1);
}

/// `expected` is the kind, the origin and the message.
#[track_caller]
fn refused(change: impl FnOnce(&mut Problem), expected: &str) {
    let mut problem = rover();
    change(&mut problem);
    let error = problem.check_well_formed().unwrap_err();
    let origin = error.origin.map_or(String::new(), |Origin(tag)| format!(" at {tag}"));
    assert_eq!(format!("{:?}{origin}: {error}", error.kind), expected);
    assert_eq!(error.action, error.message.starts_with("`go`").then_some(ActionId(0)));
    assert_refused_everywhere(&problem, &error);
}

fn go(problem: &mut Problem) -> &mut Body {
    &mut problem.actions[0].body
}

#[test]
fn ids() {
    refused(
        |p| p.types[0].objects.push(ObjectId(2)),
        "UnknownId: the type `Place`: there is no `ObjectId(2)`; the problem has 2 objects",
    );
    refused(
        |p| p.types[0].parents.push(TypeId(1)),
        "UnknownId: the type `Place`: there is no `TypeId(1)`; the problem has 1 type",
    );
    refused(
        |p| p.objects[1].declared_type = TypeId(1),
        "UnknownId: the object `hill`: there is no `TypeId(1)`; the problem has 1 type",
    );
    refused(
        |p| p.actions[0].parameters[0].domain = Domain::Object(TypeId(1)),
        "UnknownId at 6: `go`: there is no `TypeId(1)`; the problem has 1 type",
    );
    refused(
        |p| go(p).holds[0].target.fluent = FluentId(3),
        "UnknownId at 11: `go`, `holds[0]`: there is no `FluentId(3)`; the problem has 3 fluents",
    );
    refused(
        |p| go(p).holds[0].value = Expr::Value(object(2)),
        "UnknownId at 11: `go`, `holds[0]`: there is no `ObjectId(2)`; the problem has 2 objects",
    );
}

#[test]
fn members_and_initial_values() {
    refused(
        |p| p.types[0].objects.reverse(),
        "UnsortedMembers: the type `Place`: its members must be in ascending order, and `ObjectId(1)` comes before \
         `ObjectId(0)`",
    );
    refused(
        |p| p.initial[1].arguments.clear(),
        "Arity at 5: the problem, `initial[1]`: `seen` takes 1 argument, and is given 0",
    );
    refused(
        |p| p.initial[1].arguments[0] = Some(Value::Boolean(true)),
        "OutOfDomain at 5: the problem, `initial[1]`: `p` is of type `Place`, and is given `true`",
    );
    refused(
        |p| p.fluents[1].default = Some(Value::Number(4.into())),
        "OutOfDomain at 2: the fluent `fuel`: `fuel` is of type `integer [0, 3]`, and is given `4`",
    );
}

#[test]
fn scopes() {
    refused(
        |p| go(p).effects[1].time.offset = Expr::Bound(1),
        "OutOfScope at 10: `go`, `effects[1]`: `Bound(1)` is out of its scope, which has 1 name",
    );
    refused(
        |p| {
            let goal = &mut p.body.conditions[0].test;
            *goal = Expr::And(vec![goal.clone(), read(SEEN, [Expr::Bound(0)])]);
        },
        "OutOfScope at 12: the problem, `conditions[0]`: `Bound(0)` is out of its scope, which has 0 names",
    );
}

#[test]
fn types_and_arities() {
    refused(
        |p| go(p).conditions[0].test = read(SEEN, []),
        "Arity at 8: `go`, `conditions[0]`: `seen` takes 1 argument, and is given 0",
    );
    refused(
        |p| go(p).conditions[0].test = read(FUEL, []),
        "Type at 8: `go`, `conditions[0]`: `fuel` is a number, where a Boolean is needed",
    );
    refused(
        |p| go(p).conditions[0].test = Expr::compare(Comparison::Less, read(AT, []), Expr::Bound(0)),
        "Type at 8: `go`, `conditions[0]`: `at` is an object, where a number is needed",
    );
    refused(
        |p| go(p).effects[1].change = Change::Increase,
        "Type at 10: `go`, `effects[1]`: `seen` is a Boolean, and only a number can go up or down",
    );
}

#[test]
fn duration_bounds() {
    refused(
        |p| go(p).duration[0].comparison = Comparison::NotEqual,
        "DurationBound at 7: `go`, `duration[0]`: a bound cannot use `!=`; make it a condition",
    );
    refused(
        |p| go(p).duration[0].value = Expr::Duration,
        "DurationBound at 7: `go`, `duration[0]`: a bound cannot read `duration`; make it a condition",
    );
}

#[test]
fn a_function_a_conditional_or_a_window_that_does_not_fit_is_refused() {
    let window = |anchor, bound| Expr::Window(anchor, Comparison::Less, Box::new(bound));
    refused(
        |p| go(p).duration[0].value = Expr::Call(Function::Min, Vec::new()),
        "Arity at 7: `go`, `duration[0]`: `min` cannot take 0 arguments",
    );
    refused(
        |p| go(p).duration[0].value = Expr::conditional(Expr::boolean(true), Expr::number(1), Expr::boolean(false)),
        "Type at 7: `go`, `duration[0]`: `false` is a Boolean, where a number is needed",
    );
    refused(
        |p| go(p).conditions[0].test = window(Anchor::End, Expr::number(5)),
        "Window at 8: `go`, `conditions[0]`: a window on `end` belongs in a condition at `end`, in an action that is not \
         PDDL's",
    );
    refused(
        |p| go(p).conditions[0].test = window(Anchor::Start, read(FUEL, [])),
        "Window at 8: `go`, `conditions[0]`: the bound of a window on `start` cannot depend on `fuel`",
    );
}

#[test]
fn an_endless_domain_is_refused_where_all_its_values_would_be_tried() {
    let with_price = |problem: &mut Problem, argument| {
        let mut price = Fluent::new("price", vec![name("n", ENDLESS)], ENDLESS, Origin(13));
        price.default = Some(Value::Number(Number::ONE));
        problem.fluents.push(price);
        go(problem).effects[0].value = read(FluentId(3), [argument]);
    };
    refused(
        |p| go(p).effects[1].forall.push(name("n", ENDLESS)),
        "EndlessDomain at 10: `go`, `effects[1]`: `n` has endlessly many values, and a quantified name needs a finite \
         range",
    );
    refused(
        |p| with_price(p, Expr::arithmetic(Operator::Add, read(FUEL, []), Expr::number(1))),
        "EndlessDomain at 9: `go`, `effects[0]`: `n` has endlessly many values, so its argument cannot depend on `fuel`",
    );

    let mut problem = rover();
    with_price(&mut problem, read(FUEL, []));
    assert_accepted(&problem);

    let mut problem = rover();
    with_price(&mut problem, Expr::number(7));
    problem.actions.push(Action::new("wait", vec![name("n", ENDLESS)], Origin(14)));
    assert_accepted(&problem);
}

#[test]
fn deep_expressions_work_up_to_the_limit_and_are_refused_beyond_it() {
    let with_sum = |problem: &mut Problem, terms| {
        let add = |sum, _| Expr::arithmetic(Operator::Add, sum, read(FUEL, []));
        let sum = (1..terms).fold(read(FUEL, []), add);
        let test = Expr::compare(
            Comparison::NotEqual,
            Expr::arithmetic(Operator::Multiply, sum, read(FUEL, [])),
            Expr::number(1),
        );
        go(problem).conditions[0].test = test;
    };
    let mut deepest = rover();
    with_sum(&mut deepest, 9_998);
    assert_accepted(&deepest);
    let mut options = Options::default();
    options.threads = Some(4);
    assert!(matches!(solve(&deepest, &options, &|_| {}).answer, Answer::Solved(_)));
    assert_eq!(describe(&deepest, &deepest.actions[0].body.conditions[0].test, &[]).matches('+').count(), 9_997);

    for terms in [9_999, 300_000] {
        let mut problem = rover();
        with_sum(&mut problem, terms);
        let error = problem.check_well_formed().unwrap_err();
        assert_eq!((error.kind, error.origin), (IllFormedKind::TooDeep, Some(Origin(8))));
        assert_refused_everywhere(&problem, &error);
        let offset = go(&mut problem).conditions.remove(0).test;
        let interval = Interval::closed(Time { anchor: Anchor::Start, offset }, Time::end());
        assert_eq!(describe_interval(&problem, &interval, &[]), "[…, end]");
        // Dropping it would recurse.
        std::mem::forget(interval);
    }
    std::mem::forget(deepest);
}

#[test]
fn plans() {
    let problem = rover();
    let verdict = |change: fn(&mut Plan)| {
        let mut plan = plan();
        change(&mut plan);
        assert_eq!(trace(&problem, &plan).steps.len(), 1);
        let violation = validate(&problem, &plan).unwrap_err();
        assert_eq!(violation.kind, ViolationKind::Step);
        violation.message
    };
    assert_eq!(validate(&problem, &plan()), Ok(()));
    assert_eq!(verdict(|plan| plan.steps[0].action = ActionId(1)), "step 1 names no action");
    assert_eq!(verdict(|plan| plan.steps[0].arguments.clear()), "`go` takes 1 argument, and is given 0");
    assert_eq!(verdict(|plan| plan.steps[0].arguments[0] = object(2)), "`go` is given an unknown object for `to`");
    assert_eq!(verdict(|plan| plan.steps[0].locals.push(object(0))), "`go` takes 0 locals, and is given 1");
    assert_eq!(verdict(|plan| plan.steps[0].start = (-1).into()), "`go` starts at -1, before time 0");
    assert_eq!(verdict(|plan| plan.locals.push(object(0))), "the problem takes 0 locals, and is given 1");
}
