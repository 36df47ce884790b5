//! A client of release 0.1.0 (commit e9ac45d), which uses every documented item of that release.
//!
//! If this stops compiling or passing, a promise is broken: mend the crate, and leave this file alone. Items of a
//! later release get a file of their own.

// The types are spelt out, since they are what is promised.
#![allow(clippy::type_complexity)]

use std::error::Error;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::{Index, Neg};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::str::FromStr;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use planner_core::model::{
    Action, ActionId, Anchor, ArithmeticError, Body, Change, Comparison, Condition, Domain, DurationBound,
    DurationKind, Effect, Expr, Fluent, FluentId, Guard, Hold, InitialValue, Interval, Number, Object, ObjectId,
    Operator, Origin, Parameter, ParseNumberError, Plan, Problem, Semantics, Step, Time, Type, TypeId, Value, Variable,
};
use planner_core::validate::{
    Cause, GoalTrace, Reading, Settings, StepTrace, Term, TimedCondition, TimedEffect, Timeline, Trace, ValueChange,
    Violation, ViolationKind, describe, describe_effect, describe_interval, describe_time, describe_variable, trace,
    validate, validate_with,
};
use planner_core::{
    Answer, Cancel, Consistency, Earliest, Finding, FindingKind, GaveUp, Limit, Limits, Note, Options, Outcome,
    Progress, Search, Solution, Statistics, check, solve,
};

/// Each type has these traits, and those that all the types share.
macro_rules! implement {
    ([$($bounds:tt)*] $($types:ty),+) => {
        const _: () = {
            const fn has<T: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + $($bounds)*>() {}
            $(has::<$types>();)+
        };
    };
}

implement!([Copy + Ord + Hash] Anchor, Value, Number, TypeId, ObjectId, FluentId, ActionId, Origin);
implement!([Copy + Eq + Hash] Change, Comparison, Operator, Domain, DurationKind, Semantics, ArithmeticError, ViolationKind);
implement!([Copy + Eq] ParseNumberError, Search, Limit, Statistics, Earliest, Term<'static>);
implement!([Copy] Progress<'static>);
implement!([Eq + Hash] Time, Interval, Condition, Guard, Effect, Hold, DurationBound, Body, Variable, Expr, Step, Plan);
implement!([Eq + Hash] Type, Object, Parameter, Fluent, Action, InitialValue, Problem);
implement!([Eq] Solution, Note, Finding, FindingKind, Violation, Reading, Cause, Timeline, ValueChange);
implement!([Eq] Trace, StepTrace, TimedCondition, TimedEffect, GoalTrace);
implement!([Default] Body, Number, Plan, Origin, DurationKind, Semantics, Problem, StepTrace, Settings);
implement!([Default] Cancel, Limits, Search, Options, Statistics, Consistency);
implement!(['static] Outcome, Answer, GaveUp);
implement!([Error] ArithmeticError, ParseNumberError, Violation);
implement!([From<ArithmeticError>] ParseNumberError);
implement!([Display + From<i64> + Neg<Output = Number> + FromStr<Err = ParseNumberError>] Number);
implement!([Index<TypeId, Output = Type> + Index<ObjectId, Output = Object>] Problem);
implement!([Index<FluentId, Output = Fluent> + Index<ActionId, Output = Action>] Problem);

/// Each struct has these public fields, of exactly these types.
macro_rules! fields {
    ($($owner:ty { $($field:tt: $type:ty),+ $(,)? })+) => {
        $($(const _: fn(&$owner) -> *const $type = |owner| &raw const owner.$field;)+)+
    };
}

fields! {
    TypeId { 0: u32 }
    ObjectId { 0: u32 }
    FluentId { 0: u32 }
    ActionId { 0: u32 }
    Origin { 0: u64 }
    Variable { fluent: FluentId, arguments: Vec<Expr> }
    Time { anchor: Anchor, offset: Expr }
    Interval { from: Time, to: Time, from_open: bool, to_open: bool }
    Condition { interval: Interval, test: Expr, origin: Origin }
    Guard { time: Time, test: Expr }
    Effect {
        time: Time, forall: Vec<Parameter>, guards: Vec<Guard>, target: Variable, change: Change, value: Expr,
        origin: Origin,
    }
    Hold { from: Time, to: Time, target: Variable, value: Expr, origin: Origin }
    DurationBound { comparison: Comparison, value: Expr, origin: Origin }
    Body {
        locals: Vec<Parameter>, duration: Vec<DurationBound>, conditions: Vec<Condition>, effects: Vec<Effect>,
        holds: Vec<Hold>,
    }
    Type { name: String, parents: Vec<TypeId>, objects: Vec<ObjectId> }
    Object { name: String, declared_type: TypeId }
    Parameter { name: String, domain: Domain }
    Fluent {
        name: String, parameters: Vec<Parameter>, domain: Domain, constant: bool, default: Option<Value>,
        origin: Origin,
    }
    Action { name: String, parameters: Vec<Parameter>, duration_kind: DurationKind, body: Body, origin: Origin }
    InitialValue { fluent: FluentId, arguments: Vec<Option<Value>>, value: Value, origin: Origin }
    Problem {
        types: Vec<Type>, objects: Vec<Object>, fluents: Vec<Fluent>, actions: Vec<Action>,
        initial: Vec<InitialValue>, body: Body, semantics: Semantics,
    }
    Step { start: Number, action: ActionId, arguments: Vec<Value>, duration: Number, locals: Vec<Value> }
    Plan { steps: Vec<Step>, locals: Vec<Value> }

    Limits { deadline: Instant, memory: usize, cancel: Cancel }
    Options { limits: Limits, search: Search, threads: Option<usize>, optimize: bool }
    Outcome { answer: Answer, statistics: Statistics }
    Solution { plan: Plan, makespan: Number, optimal: bool }
    GaveUp { limit: Limit, reached: Vec<Note>, unreached: Vec<Note>, findings: Vec<Finding> }
    Note { origin: Origin, message: String }
    Finding { kind: FindingKind, origin: Option<Origin>, message: String, related: Vec<Note> }
    Statistics { ground_actions: u64, variables: u64, expanded: u64, grounding: Duration, elapsed: Duration }
    Earliest { time: Number, strictly_after: bool }
    Consistency {
        findings: Vec<Finding>, goals: Vec<(Origin, Earliest)>, actions: Vec<(ActionId, Earliest)>,
        cut_short: Option<Limit>,
    }

    Settings { tolerance: Number, any_listed_duration: bool, limits: Option<Limits> }
    Violation {
        kind: ViolationKind, time: Option<Number>, step: Option<usize>, origin: Option<Origin>, message: String,
        values: Vec<Reading>, related: Vec<Cause>, durations: Vec<(usize, Number)>,
        arithmetic: Option<ArithmeticError>,
    }
    Reading { variable: String, value: Option<Value> }
    Cause { step: Option<usize>, origin: Origin, message: String }
    Timeline { fluent: FluentId, arguments: Vec<Value>, initial: Option<Value>, changes: Vec<ValueChange> }
    ValueChange { time: Number, value: Option<Value>, inclusive: bool, step: Option<usize>, origin: Origin }
    Trace {
        makespan: Number, steps: Vec<StepTrace>, timed_effects: Vec<TimedEffect>, goals: Vec<GoalTrace>,
        timelines: Vec<Timeline>,
    }
    StepTrace {
        earliest_end: Option<Number>, locals: Vec<Value>, conditions: Vec<TimedCondition>, effects: Vec<TimedEffect>,
    }
    TimedCondition { from: Number, to: Number, from_open: bool, to_open: bool, text: String, origin: Origin }
    TimedEffect {
        time: Number, until: Option<Number>, text: String, origin: Origin, variable: String, value: Option<Value>,
    }
    GoalTrace { condition: TimedCondition, reached: Option<Number>, initially: bool }
}

/// Each function, constant or variant has this type.
macro_rules! signatures {
    ($($($item:path),+ => $type:ty;)+) => { $($(const _: $type = $item;)+)+ };
}

type Checked = Result<Number, ArithmeticError>;

signatures! {
    solve => fn(&Problem, &Options, &(dyn Fn(Progress<'_>) + Sync)) -> Outcome;
    check => fn(&Problem, &Limits) -> Consistency;
    Cancel::cancel => fn(&Cancel);
    Cancel::is_cancelled => fn(&Cancel) -> bool;
    FindingKind::code => fn(&FindingKind) -> &'static str;
    Answer::Solved => fn(Solution) -> Answer;
    Answer::NoPlan => fn(Vec<Finding>) -> Answer;
    Answer::GaveUp => fn(GaveUp) -> Answer;
    Answer::Refused => fn(Finding) -> Answer;
    Progress::Grounding, Progress::Searching => fn(Statistics) -> Progress<'static>;
    Progress::Improved => fn(&'static Solution) -> Progress<'static>;
    Limit::Time, Limit::Memory, Limit::Cancelled, Limit::Size, Limit::Incomplete => Limit;

    validate => fn(&Problem, &Plan) -> Result<(), Violation>;
    validate_with => fn(&Problem, &Plan, &Settings) -> Result<(), Violation>;
    trace => fn(&Problem, &Plan) -> Trace;
    describe => fn(&Problem, &Expr, &[Term]) -> String;
    describe_variable => fn(&Problem, &Variable, &[Term]) -> String;
    describe_time => fn(&Problem, &Time, &[Term]) -> String;
    describe_interval => fn(&Problem, &Interval, &[Term]) -> String;
    describe_effect => fn(&Problem, &Effect, &[Term]) -> String;
    Term::names => fn(&[Parameter]) -> Vec<Term<'_>>;
    Term::values => fn(&[Value]) -> Vec<Term<'static>>;
    Term::Name => fn(&'static str) -> Term<'static>;
    Term::Value => fn(Value) -> Term<'static>;
    Timeline::name => fn(&Timeline, &Problem) -> String;
    Timeline::value_at, Timeline::value_after => fn(&Timeline, Number) -> Option<Value>;
    ViolationKind::code => fn(ViolationKind) -> &'static str;

    Number::ZERO, Number::ONE => Number;
    Number::integer => fn(i64) -> Number;
    Number::ratio => fn(i128, i128) -> Checked;
    Number::numerator, Number::denominator => fn(Number) -> i128;
    Number::is_integer => fn(Number) -> bool;
    Number::to_i64 => fn(Number) -> Option<i64>;
    Number::to_f64 => fn(Number) -> f64;
    Number::floor, Number::ceil, Number::abs => fn(Number) -> Number;
    Number::plus, Number::minus, Number::times, Number::divided_by => fn(Number, Number) -> Checked;
    ParseNumberError::Arithmetic => fn(ArithmeticError) -> ParseNumberError;
    Comparison::holds::<char> => fn(Comparison, char, char) -> bool;
    Comparison::negated, Comparison::mirrored => fn(Comparison) -> Comparison;
    Comparison::symbol => fn(Comparison) -> &'static str;
    Operator::apply => fn(Operator, Number, Number) -> Checked;
    Operator::symbol => fn(Operator) -> &'static str;
    Value::Boolean => fn(bool) -> Value;
    Value::Object => fn(ObjectId) -> Value;
    Value::Number => fn(Number) -> Value;
    Domain::Object => fn(TypeId) -> Domain;
    Domain::Integer, Domain::Rational => fn(Option<Number>, Option<Number>) -> Domain;
    Expr::Value => fn(Value) -> Expr;
    Expr::Bound => fn(u32) -> Expr;
    Expr::Read => fn(Variable) -> Expr;
    Expr::Duration => Expr;
    Expr::Not => fn(Box<Expr>) -> Expr;
    Expr::And, Expr::Or => fn(Vec<Expr>) -> Expr;
    Expr::Compare => fn(Comparison, Box<Expr>, Box<Expr>) -> Expr;
    Expr::Arithmetic => fn(Operator, Box<Expr>, Box<Expr>) -> Expr;
    Expr::Forall, Expr::Exists => fn(Vec<Parameter>, Box<Expr>) -> Expr;
    Expr::number => fn(i64) -> Expr;
    Expr::number => fn(Number) -> Expr;
    Expr::boolean => fn(bool) -> Expr;
    Expr::compare => fn(Comparison, Expr, Expr) -> Expr;
    Expr::arithmetic => fn(Operator, Expr, Expr) -> Expr;
    Time::start, Time::end => fn() -> Time;
    Interval::point => fn(Time) -> Interval;
    Interval::closed => fn(Time, Time) -> Interval;
    Change::Assign, Change::Increase, Change::Decrease => Change;
    Effect::new => fn(Time, Variable, Change, Expr, Origin) -> Effect;
    Hold::new => fn(Time, Time, Variable, Expr, Origin) -> Hold;
    DurationKind::Controllable, DurationKind::Uncontrollable, DurationKind::Instantaneous => DurationKind;
    Semantics::Anml, Semantics::Pddl => Semantics;
    TypeId::index => fn(TypeId) -> usize;
    ObjectId::index => fn(ObjectId) -> usize;
    FluentId::index => fn(FluentId) -> usize;
    ActionId::index => fn(ActionId) -> usize;
    Type::new => fn(String, Vec<ObjectId>) -> Type;
    Object::new => fn(String, TypeId) -> Object;
    Fluent::new => fn(String, Vec<Parameter>, Domain, Origin) -> Fluent;
    Action::new => fn(String, Vec<Parameter>, Origin) -> Action;
    Problem::contains => fn(&Problem, Domain, Value) -> bool;
    Problem::size => fn(&Problem, Domain) -> Option<u64>;
    Problem::value_name => fn(&Problem, Value) -> String;
    Problem::call_name => fn(&Problem, &str, &[Value]) -> String;
    Step::new => fn(Number, ActionId, Vec<Value>, Number) -> Step;
    Step::end => fn(&Step) -> Checked;
    Plan::new => fn(Vec<Step>) -> Plan;
    Plan::makespan => fn(&Plan) -> Checked;
}

/// A client may match each of these enums with no wildcard, so they cannot gain a variant.
macro_rules! exhaustive {
    ($($type:ty: $pattern:pat,)+) => { $(const _: fn($type) = |value| { let ($pattern) = value; };)+ };
}

exhaustive! {
    Anchor: Anchor::Start | Anchor::End,
    Value: Value::Boolean(_) | Value::Object(_) | Value::Number(_),
    Domain: Domain::Boolean | Domain::Object(_) | Domain::Integer(_, _) | Domain::Rational(_, _),
    Comparison: Comparison::Equal | Comparison::NotEqual | Comparison::Less | Comparison::LessOrEqual
        | Comparison::Greater | Comparison::GreaterOrEqual,
    Operator: Operator::Add | Operator::Subtract | Operator::Multiply | Operator::Divide,
    ArithmeticError: ArithmeticError::Overflow | ArithmeticError::DivisionByZero,
    ParseNumberError: ParseNumberError::Malformed | ParseNumberError::Arithmetic(_),
    Answer: Answer::Solved(_) | Answer::NoPlan(_) | Answer::GaveUp(_) | Answer::Refused(_),
    Term<'_>: Term::Name(_) | Term::Value(_),
}

const FIVE: Number = Number::integer(5);
const WALL: Domain = Domain::Object(TypeId(0));
const NORTH: Value = Value::Object(ObjectId(0));
const SOUTH: Value = Value::Object(ObjectId(1));

fn walls() -> Vec<Parameter> {
    vec![Parameter { name: "w".to_owned(), domain: WALL }]
}

fn painted() -> Variable {
    Variable { fluent: FluentId(0), arguments: vec![Expr::Bound(0)] }
}

/// Two walls to paint with one brush, 5 each. Every struct of the model that allows a literal has one here.
fn painter() -> Problem {
    let mut problem = Problem::default();
    problem.types.push(Type::new("Wall", vec![ObjectId(0), ObjectId(1)]));
    problem.objects = vec![Object::new("north", TypeId(0)), Object::new("south", TypeId(0))];
    problem.fluents.push(Fluent::new("painted", walls(), Domain::Boolean, Origin(1)));
    problem.fluents.push(Fluent::new("free", Vec::new(), Domain::Boolean, Origin(2)));
    problem.fluents[1].default = Some(Value::Boolean(true));
    let value = Value::Boolean(false);
    problem.initial.push(InitialValue { fluent: FluentId(0), arguments: vec![None], value, origin: Origin(3) });

    let free = Variable { fluent: FluentId(1), arguments: Vec::new() };
    let mut paint = Action::new("paint", walls(), Origin(4));
    paint.body.duration.push(DurationBound {
        comparison: Comparison::Equal,
        value: Expr::number(FIVE),
        origin: Origin(5),
    });
    let interval = Interval { from: Time::start(), to: Time::start(), from_open: false, to_open: false };
    paint.body.conditions.push(Condition { interval, test: Expr::Read(free.clone()), origin: Origin(6) });
    paint.body.holds.push(Hold::new(Time::start(), Time::end(), free, Expr::boolean(true), Origin(7)));
    let time = Time { anchor: Anchor::End, offset: Expr::number(-1) };
    let mut effect = Effect::new(time, painted(), Change::Assign, Expr::boolean(true), Origin(8));
    effect.guards.push(Guard { time: Time::start(), test: Expr::Not(Box::new(Expr::Read(painted()))) });
    paint.body.effects.push(effect);
    problem.actions.push(paint);

    let test = Expr::Forall(walls(), Box::new(Expr::Read(painted())));
    problem.body.conditions.push(Condition { interval: Interval::point(Time::end()), test, origin: Origin(9) });
    problem
}

/// North from 0, and south from `second`.
fn plan(second: i64) -> Plan {
    let step = |start: i64, wall| Step::new(start.into(), ActionId(0), vec![wall], FIVE);
    Plan::new(vec![step(0, NORTH), step(second, SOUTH)])
}

fn number(text: &str) -> Number {
    text.parse().unwrap()
}

#[test]
fn numbers_are_exact() {
    let third = Number::ratio(-2, 6).unwrap();
    assert_eq!((third.numerator(), third.denominator(), third.to_string()), (-1, 3, "-1/3".to_owned()));
    assert_eq!((third.floor(), third.ceil(), third.abs()), (-Number::ONE, Number::default(), -third));
    assert_eq!((third.is_integer(), third.to_i64(), FIVE.to_i64(), FIVE.to_f64()), (false, None, Some(5), 5.0));
    assert_eq!(number("0.1").plus(number("0.2")), Ok(number("0.3")));
    assert_eq!(number("1e38").times(FIVE), Err(ArithmeticError::Overflow));
    assert_eq!(FIVE.divided_by(Number::ZERO), Err(ArithmeticError::DivisionByZero));
    assert_eq!("five".parse::<Number>(), Err(ParseNumberError::Malformed));
    assert_eq!((Operator::Subtract.apply(FIVE, FIVE), Operator::Subtract.symbol()), (Ok(Number::ZERO), "-"));
    let less = Comparison::Less;
    assert_eq!((less.holds(1, 2), less.negated().symbol(), less.mirrored().symbol()), (true, ">=", ">"));
}

#[test]
fn a_problem_can_be_looked_through_and_printed() {
    fn twice<'a>(values: impl Iterator<Item = Value> + Clone + Send + Sync + 'a) -> Vec<Value> {
        values.clone().chain(values).collect()
    }
    let problem = painter();
    assert_eq!((problem.semantics, problem[ActionId(0)].duration_kind), (Semantics::Anml, DurationKind::Controllable));
    assert_eq!(twice(problem.values(WALL)), [NORTH, SOUTH, NORTH, SOUTH]);
    assert_eq!((problem.size(WALL), problem.size(Domain::Integer(None, None))), (Some(2), None));
    assert!(problem.contains(WALL, SOUTH) && !problem.contains(Domain::Boolean, SOUTH));
    assert_eq!(problem.call_name("paint", &[SOUTH]), "paint(south)");

    let goal = &problem.body.conditions[0];
    let mut parts: Vec<&Expr> = Vec::new();
    goal.test.walk(&mut |part| parts.push(part));
    assert_eq!(parts, [&goal.test, &Expr::Read(painted()), &Expr::Bound(0)]);

    let effect = &problem[ActionId(0)].body.effects[0];
    assert_eq!(describe(&problem, &goal.test, &[]), "forall (Wall w) { painted(w); }");
    assert_eq!(describe_variable(&problem, &painted(), &Term::names(&walls())), "painted(w)");
    assert_eq!(describe_effect(&problem, effect, &Term::values(&[NORTH])), "painted(north) := true");
    assert_eq!(describe_time(&problem, &effect.time, &[]), "end - 1");
    assert_eq!(describe_interval(&problem, &Interval::closed(Time::start(), Time::end()), &[]), "[start, end]");
}

#[test]
fn each_search_finds_a_valid_plan() {
    let problem = painter();
    assert_eq!(Options::default().search, Search::Portfolio);
    for search in [Search::Portfolio, Search::Paper] {
        let mut options = Options::default();
        (options.search, options.threads) = (search, Some(1));
        let outcome = solve(&problem, &options, &|_| {});
        let Answer::Solved(solution) = outcome.answer else { panic!("{outcome:?}") };
        assert_eq!(validate(&problem, &solution.plan), Ok(()));
        assert_eq!(solution.plan.makespan(), Ok(solution.makespan));
        assert_eq!(outcome.statistics.ground_actions, 2);
    }
}

#[test]
fn an_optimising_solve_reports_its_plans() {
    let mut options = Options::default();
    options.optimize = true;
    let best = Mutex::new(None);
    let progress = |news: Progress<'_>| {
        if let Progress::Improved(solution) = news {
            *best.lock().unwrap() = Some(solution.makespan);
        }
    };
    let Answer::Solved(solution) = solve(&painter(), &options, &progress).answer else { panic!("no plan") };
    assert_eq!((solution.makespan.floor(), solution.optimal), (number("10"), true));
    assert_eq!(*best.lock().unwrap(), Some(solution.makespan));
}

#[test]
fn a_cancelled_solve_gives_up() {
    // The counter has no end of states, and never reaches a half.
    let mut problem = Problem::default();
    problem.fluents.push(Fluent::new("n", Vec::new(), Domain::Rational(None, None), Origin(1)));
    problem.fluents[0].default = Some(Value::Number(Number::ZERO));
    let n = Variable { fluent: FluentId(0), arguments: Vec::new() };
    for (name, change) in [("up", Change::Increase), ("down", Change::Decrease)] {
        let mut action = Action::new(name, Vec::new(), Origin(2));
        action.body.effects.push(Effect::new(Time::end(), n.clone(), change, Expr::number(1), Origin(3)));
        problem.actions.push(action);
    }
    let test = Expr::compare(Comparison::Equal, Expr::Read(n), Expr::number(number("0.5")));
    problem.body.conditions.push(Condition { interval: Interval::point(Time::end()), test, origin: Origin(4) });

    let (cancel, mut options) = (Cancel::default(), Options::default());
    options.limits.cancel = cancel.clone();
    cancel.cancel();
    assert!(options.limits.cancel.is_cancelled());
    let Answer::GaveUp(gave_up) = solve(&problem, &options, &|_| {}).answer else { panic!("it did not give up") };
    assert_eq!(gave_up.limit, Limit::Cancelled);
}

#[test]
fn a_goal_out_of_reach_is_found_and_proved() {
    let mut problem = painter();
    let report = check(&problem, &Limits::default());
    assert_eq!((report.findings, report.cut_short), (Vec::new(), None));
    assert_eq!(report.actions, [(ActionId(0), Earliest { time: Number::ZERO, strictly_after: false })]);

    problem.actions.clear();
    let Answer::NoPlan(reasons) = solve(&problem, &Options::default(), &|_| {}).answer else { panic!("no proof") };
    for findings in [reasons, check(&problem, &Limits::default()).findings] {
        assert_eq!((&findings[0].kind, findings[0].origin), (&FindingKind::UnreachableGoal, Some(Origin(9))));
    }
}

#[test]
fn a_violation_has_its_step_time_and_values() {
    let problem = painter();
    let violation = validate(&problem, &Plan::default()).unwrap_err();
    assert_eq!((violation.kind, violation.step, violation.origin), (ViolationKind::Goal, None, Some(Origin(9))));
    assert_eq!(
        (violation.values[0].variable.as_str(), violation.values[0].value),
        ("painted(north)", Some(Value::Boolean(false)))
    );
    assert_eq!((violation.related[0].origin, violation.to_string()), (Origin(3), violation.message));

    let mut rounded = plan(5);
    rounded.steps[1].duration = number("5.001");
    let violation = validate(&problem, &rounded).unwrap_err();
    assert_eq!((violation.kind, violation.step, violation.time), (ViolationKind::Duration, Some(1), Some(FIVE)));
    let mut settings = Settings::default();
    settings.tolerance = number("0.01");
    assert_eq!(validate_with(&problem, &rounded, &settings), Ok(()));
}

#[test]
fn a_trace_has_each_variables_values() {
    let problem = painter();
    let run = trace(&problem, &plan(6));
    assert_eq!((Ok(run.makespan), run.goals[0].reached), (plan(6).steps[1].end(), Some(number("10"))));
    assert_eq!((run.steps[1].conditions[0].text.as_str(), run.steps[1].effects[0].until), ("free", Some(number("11"))));
    let (yes, no) = (Some(Value::Boolean(true)), Some(Value::Boolean(false)));
    let north = &run.timelines[0];
    assert_eq!(north.name(&problem), "painted(north)");
    assert_eq!((north.value_at(number("4")), north.value_after(number("4"))), (no, yes));
    let state: Vec<(&Timeline, Option<Value>)> = run.state_at(number("7")).collect();
    assert_eq!(state, [(north, yes), (&run.timelines[1], no), (&run.timelines[2], None)]);
}

#[test]
fn codes_are_stable() {
    let missing = FindingKind::MissingValue { fluent: FluentId(0), arguments: vec![vec![NORTH]] };
    for (kind, code) in [
        (FindingKind::UnreachableGoal, "unreachable-goal"),
        (FindingKind::DeadlineTooEarly, "deadline-too-early"),
        (FindingKind::WindowTooShort, "window-too-short"),
        (FindingKind::ConflictingGoals, "conflicting-goals"),
        (FindingKind::ActionNeverRuns, "action-never-runs"),
        (missing, "missing-value"),
        (FindingKind::Arithmetic, "arithmetic"),
        (FindingKind::Exhausted, "search-exhausted"),
        (FindingKind::PartialProof, "partial-proof"),
        (FindingKind::TooLarge, "too-large"),
        (FindingKind::Unsupported, "unsupported"),
    ] {
        assert_eq!(kind.code(), code);
    }
    for (kind, code) in [
        (ViolationKind::Step, "bad-step"),
        (ViolationKind::Duration, "wrong-duration"),
        (ViolationKind::TimePoint, "misplaced-time-point"),
        (ViolationKind::Condition, "condition-fails"),
        (ViolationKind::Goal, "goal-fails"),
        (ViolationKind::Effect, "effect-fails"),
        (ViolationKind::Clash, "happenings-clash"),
        (ViolationKind::Arithmetic, "arithmetic"),
        (ViolationKind::Undecided, "undecided"),
    ] {
        assert_eq!(kind.code(), code);
    }
}
