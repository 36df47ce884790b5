//! Holds the toolkit to the validator, which shares no evaluation with it, and grounding to both.

use fastrand::Rng;

use super::*;
use crate::model::*;
use crate::validate::{self, trace};
use crate::{Answer, Options, solve};

const FLAG: FluentId = FluentId(0);
const COUNT: FluentId = FluentId(1);
const NEXT: FluentId = FluentId(2);
const THINGS: Domain = Domain::Object(TypeId(0));
const COMPARISONS: [Comparison; 6] = {
    use Comparison::*;
    [Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual]
};

fn name(domain: Domain) -> Parameter {
    Parameter { name: "x".to_owned(), domain }
}

fn object(index: u32) -> Value {
    Value::Object(ObjectId(index))
}

fn read(fluent: FluentId, argument: Expr) -> Expr {
    Expr::Read(Variable { fluent, arguments: vec![argument] })
}

/// `flag(T)`, `count([0, 1])` and `next(T)` over two objects, with no values yet.
fn declarations() -> Problem {
    let fluent = |text, parameter, domain| Fluent::new(text, vec![name(parameter)], domain, Origin(0));
    Problem {
        types: vec![Type::new("T", vec![ObjectId(0), ObjectId(1)])],
        objects: vec![Object::new("a", TypeId(0)), Object::new("b", TypeId(0))],
        fluents: vec![
            fluent("flag", THINGS, Domain::Boolean),
            fluent("count", Domain::Integer(Some(Number::ZERO), Some(Number::ONE)), Domain::Rational(None, None)),
            fluent("next", THINGS, THINGS),
        ],
        ..Problem::default()
    }
}

/// About a quarter of the variables are left without a value.
fn random_state(random: &mut Rng) -> Problem {
    let mut problem = declarations();
    for index in 0..2 {
        for (fluent, argument, value) in [
            (FLAG, object(index), Value::Boolean(random.bool())),
            (COUNT, Value::Number(i64::from(index).into()), Value::Number(random.i64(0..3).into())),
            (NEXT, object(index), object(random.u32(0..2))),
        ] {
            if random.u8(0..4) > 0 {
                problem.initial.push(InitialValue {
                    fluent,
                    arguments: vec![Some(argument)],
                    value,
                    origin: Origin(0),
                });
            }
        }
    }
    problem
}

/// An expression in a scope of `names` objects.
fn random_expr(random: &mut Rng, sort: Sort, names: u32, depth: u32) -> Expr {
    let choice = if depth == 0 { 0 } else { random.u8(0..13) };
    let part = |random: &mut Rng, sort| random_expr(random, sort, names, depth - 1);
    match (sort, choice) {
        (_, 10) => Expr::conditional(part(random, Sort::Boolean), part(random, sort), part(random, sort)),
        (Sort::Number, 11) => Expr::Sum(vec![name(THINGS)], Box::new(random_expr(random, sort, names + 1, depth - 1))),
        (Sort::Number, 12) => {
            let function = [Function::Min, Function::Max, Function::Abs][random.usize(0..3)];
            let count = if function == Function::Abs { 1 } else { random.usize(2..4) };
            Expr::Call(function, (0..count).map(|_| part(random, sort)).collect())
        }
        (Sort::Object, 0..6) if names > 0 && random.bool() => Expr::Bound(random.u32(0..names)),
        (Sort::Object, 0..6) => Expr::Value(object(random.u32(0..2))),
        (Sort::Object, _) => read(NEXT, part(random, Sort::Object)),
        (Sort::Number, 0..3) => Expr::number(random.i64(0..3)),
        (Sort::Number, 3..6) => read(COUNT, part(random, Sort::Number)),
        (Sort::Number, _) => {
            let operator =
                [Operator::Add, Operator::Subtract, Operator::Multiply, Operator::Divide][random.usize(0..4)];
            Expr::arithmetic(operator, part(random, sort), part(random, sort))
        }
        (Sort::Boolean, 0) => Expr::boolean(random.bool()),
        (Sort::Boolean, 1 | 2) => read(FLAG, part(random, Sort::Object)),
        (Sort::Boolean, 3) => not(part(random, sort)),
        (Sort::Boolean, 4 | 5) => {
            let parts = (0..random.usize(0..4)).map(|_| part(random, sort)).collect();
            if random.bool() { Expr::And(parts) } else { Expr::Or(parts) }
        }
        (Sort::Boolean, 6) => {
            let quantifier = if random.bool() { Expr::Forall } else { Expr::Exists };
            quantifier(vec![name(THINGS)], Box::new(random_expr(random, sort, names + 1, depth - 1)))
        }
        (Sort::Boolean, _) => {
            let sides = [Sort::Boolean, Sort::Object, Sort::Number][random.usize(0..3)];
            let comparison = COMPARISONS[random.usize(0..if sides == Sort::Number { 6 } else { 2 })];
            let left = part(random, sides);
            let right = if random.u8(0..4) == 0 { left.clone() } else { part(random, sides) };
            Expr::compare(comparison, left, right)
        }
    }
}

/// The initial state, with one fluent perhaps unknown.
struct Initial<'a> {
    problem: &'a Problem,
    unknown: Option<FluentId>,
}

impl Valuation for Initial<'_> {
    fn knows(&self, fluent: FluentId) -> bool {
        self.unknown != Some(fluent)
    }

    fn value(&self, fluent: FluentId, arguments: &[Value]) -> Option<Value> {
        let covers = |entry: &&InitialValue| entry.fluent == fluent && entry.arguments == [Some(arguments[0])];
        self.problem.initial.iter().find(covers).map(|entry| entry.value)
    }

    fn may_expand(&self, _: u64) -> bool {
        true
    }
}

/// What the validator assigns to a fresh variable in a step that has `argument`.
fn value_by_validator(problem: &Problem, expr: &Expr, sort: Sort, argument: Value) -> Option<Value> {
    let domain = match sort {
        Sort::Boolean => Domain::Boolean,
        Sort::Object => THINGS,
        Sort::Number => Domain::Rational(None, None),
    };
    let mut problem = problem.clone();
    let target = Variable { fluent: FluentId(problem.fluents.len() as u32), arguments: Vec::new() };
    problem.fluents.push(Fluent::new("result", Vec::new(), domain, Origin(0)));
    let mut action = Action::new("probe", vec![name(THINGS)], Origin(0));
    action.body.effects.push(Effect::new(Time::start(), target, Change::Assign, expr.clone(), Origin(0)));
    problem.actions.push(action);
    let plan = Plan::new(vec![Step::new(Number::ZERO, ActionId(0), vec![argument], Number::ONE)]);
    trace(&problem, &plan).steps[0].effects.first().and_then(|effect| effect.value)
}

fn with_goal(problem: &Problem, test: Expr) -> Problem {
    let mut problem = problem.clone();
    problem.body.conditions.push(Condition { interval: Interval::point(Time::end()), test, origin: Origin(0) });
    problem
}

fn is_solved(problem: &Problem) -> bool {
    let options = Options { threads: Some(1), ..Options::default() };
    matches!(solve(problem, &options, &|_| {}).answer, Answer::Solved(_))
}

#[test]
fn evaluation_and_folding_agree_with_the_validator() {
    let (mut with_value, mut without_value, mut folded_some) = (0, 0, 0);
    for seed in 0..4000 {
        let random = &mut Rng::with_seed(seed);
        let problem = random_state(random);
        let sort = [Sort::Boolean, Sort::Boolean, Sort::Object, Sort::Number][random.usize(0..4)];
        let (expr, argument) = (random_expr(random, sort, 1, 4), object(random.u32(0..2)));
        let text = format!("seed {seed}: {}", validate::describe(&problem, &expr, &[validate::Term::Value(argument)]));
        let expected = value_by_validator(&problem, &expr, sort, argument);
        *(if expected.is_some() { &mut with_value } else { &mut without_value }) += 1;

        let (state, names) = (Initial { problem: &problem, unknown: None }, [Some(argument)]);
        let whole = Evaluator::new(&problem, &state, &names);
        assert_eq!(whole.value(&expr).ok(), expected, "{text}");
        assert_ne!(whole.value(&expr), Err(NoValue::Unknown), "{text}");

        let state = Initial { problem: &problem, unknown: Some(FluentId(random.u32(0..3))) };
        let names = [random.bool().then_some(argument)];
        let partial = Evaluator::new(&problem, &state, &names);
        match partial.value(&expr) {
            Err(NoValue::Unknown) => {}
            settled => assert_eq!(settled.ok(), expected, "{text}"),
        }
        if let (Some(only), Some(expected)) = (partial.value_if_any(&expr), expected) {
            assert_eq!(only, expected, "{text}");
        }

        let mut folded = substituted(&expr, |place| (place == 0 && seed % 2 == 0).then_some(Expr::Value(argument)));
        rewrite(&mut folded, &fold_arithmetic);
        partial.fold(&mut folded);
        folded_some += usize::from(size(&folded) < size(&expr));
        assert_eq!(whole.value(&folded).ok(), expected, "{text}");
        assert_eq!(value_by_validator(&problem, &folded, sort, argument), expected, "{text}");
        if sort == Sort::Boolean {
            assert_eq!(whole.value(&negation(expr.clone())).ok(), whole.value(&not(expr)).ok(), "{text}");
        }
    }
    assert!(
        with_value > 1000 && without_value > 500 && folded_some > 500,
        "{with_value} {without_value} {folded_some}"
    );
}

#[test]
fn grounding_agrees_with_evaluation() {
    for seed in 0..500 {
        let random = &mut Rng::with_seed(seed);
        let problem = random_state(random);
        let goal = random_expr(random, Sort::Boolean, 0, 4);
        let state = Initial { problem: &problem, unknown: None };
        let holds = Evaluator::new(&problem, &state, &[]).value(&goal) == Ok(Value::Boolean(true));
        assert_eq!(is_solved(&with_goal(&problem, goal)), holds, "seed {seed}");
    }
}

/// The same values, but brought about by timed effects, so that grounding cannot fold them away.
fn reached_later(problem: &Problem, random: &mut Rng) -> Problem {
    let mut later = problem.clone();
    for entry in &mut later.initial {
        let arguments = entry.arguments.iter().flatten().copied().map(Expr::Value).collect();
        let (time, target) =
            (Time { anchor: Anchor::Start, offset: Expr::number(1) }, Variable { fluent: entry.fluent, arguments });
        later.body.effects.push(Effect::new(time, target, Change::Assign, Expr::Value(entry.value), Origin(0)));
        entry.value = match entry.value {
            Value::Boolean(_) => Value::Boolean(random.bool()),
            Value::Object(_) => object(random.u32(0..2)),
            Value::Number(_) => Value::Number(random.i64(0..3).into()),
        };
    }
    later
}

#[test]
fn the_planner_computes_the_same_values_from_a_state_that_changes() {
    for seed in 0..600 {
        let random = &mut Rng::with_seed(seed);
        let problem = random_state(random);
        let sort = [Sort::Boolean, Sort::Object, Sort::Number, Sort::Number][random.usize(0..4)];
        let expr = random_expr(random, sort, 0, 4);
        let value = Evaluator::new(&problem, &Initial { problem: &problem, unknown: None }, &[]).value(&expr);
        let text = format!("seed {seed}: {}", validate::describe(&problem, &expr, &[]));
        let problem = reached_later(&problem, random);
        let right = value.clone().map_or(expr.clone(), Expr::Value);
        let same = Expr::compare(Comparison::Equal, expr, right);
        assert_eq!(is_solved(&with_goal(&problem, same.clone())), value.is_ok(), "{text}");
        assert!(!is_solved(&with_goal(&problem, not(same))), "{text}");
    }
}

#[test]
fn nested_functions_and_long_sums_stay_small_and_shallow() {
    let mut problem = declarations();
    let (one, argument) = (Value::Number(Number::ONE), Value::Number(Number::ZERO));
    problem.initial.push(InitialValue {
        fluent: COUNT,
        arguments: vec![Some(argument)],
        value: one,
        origin: Origin(0),
    });
    let problem = reached_later(&problem, &mut Rng::with_seed(0));
    let count = || read(COUNT, Expr::number(0));
    let nested = (0..40).fold(count(), |inner, _| {
        let difference = Expr::arithmetic(Operator::Subtract, inner, Expr::number(2));
        Expr::Call(Function::Max, vec![count(), Expr::Call(Function::Abs, vec![difference])])
    });
    let many = name(Domain::Integer(Some(Number::ONE), Some(50_000.into())));
    for (expr, total) in [(nested, 1), (Expr::Sum(vec![many], Box::new(count())), 50_000)] {
        assert!(is_solved(&with_goal(&problem, Expr::compare(Comparison::Equal, expr, Expr::number(total)))));
    }
}

#[test]
fn a_variable_with_no_value_does_not_equal_itself() {
    let problem = declarations();
    for (fluent, argument) in [(FLAG, object(0)), (COUNT, Value::Number(Number::ZERO)), (NEXT, object(0))] {
        let x = read(fluent, Expr::Value(argument));
        let same = Expr::compare(Comparison::Equal, x.clone(), x);
        let known = Initial { problem: &problem, unknown: None };
        let evaluator = Evaluator::new(&problem, &known, &[]);
        assert_eq!(evaluator.value(&same), Err(NoValue::Undefined(fluent, vec![argument])));
        let mut folded = same.clone();
        evaluator.fold(&mut folded);
        assert_eq!(folded, same);
        let unknown = Initial { problem: &problem, unknown: Some(fluent) };
        assert_eq!(Evaluator::new(&problem, &unknown, &[]).value(&same), Err(NoValue::Unknown));
        for goal in [same.clone(), not(same)] {
            let problem = with_goal(&problem, goal);
            assert!(validate::validate(&problem, &Plan::default()).is_err());
            assert!(!is_solved(&problem));
        }
    }
}

#[test]
fn a_name_equals_itself_before_it_is_known() {
    let problem = declarations();
    let state = Initial { problem: &problem, unknown: None };
    let same = Expr::compare(Comparison::Equal, Expr::Bound(0), Expr::Bound(0));
    assert_eq!(Evaluator::new(&problem, &state, &[None]).value(&same), Ok(Value::Boolean(true)));
}

#[test]
fn every_expression_of_a_body_is_walked_and_rewritten() {
    let time = || Time { anchor: Anchor::Start, offset: Expr::Bound(0) };
    let target = || Variable { fluent: FLAG, arguments: vec![Expr::Bound(0)] };
    let (origin, mut body) = (Origin(0), Body::default());
    body.duration.push(DurationBound { comparison: Comparison::Equal, value: Expr::Bound(0), origin });
    body.conditions.push(Condition { interval: Interval::point(time()), test: Expr::Bound(0), origin });
    body.effects.push(Effect::new(time(), target(), Change::Assign, Expr::Bound(0), origin));
    body.effects[0].guards.push(Guard { time: time(), test: Expr::Bound(0) });
    body.holds.push(Hold::new(time(), time(), target(), Expr::Bound(0), origin));
    let count = |body: &Body, text| format!("{body:?}").matches(text).count();

    assert_eq!(expressions(&body).count(), count(&body, "Bound(0)"));
    assert_eq!(times(&body).count(), count(&body, "anchor"));
    assert_eq!(times_mut(&mut body).count(), count(&body, "anchor"));
    rewrite_body(&mut body, &renumbering(|place| place + 1));
    assert_eq!(count(&body, "Bound(1)"), expressions(&body).count());
}
