//! Changes a problem and its plan at random, with no regard for meaning. `ANML_MODELS` sets how many times.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use fastrand::Rng;
use planner_core::model::*;
use planner_core::validate::{Settings, ViolationKind, describe, describe_effect, score_with, trace};
use planner_core::{Answer, FindingKind, Limits, check};

use super::{ENDLESS, answer, assert_refused_everywhere, name, object, plan, read, rover};

struct Mutator(Rng);

impl Mutator {
    fn pick<'a, T>(&mut self, items: impl IntoIterator<Item = &'a mut T>) -> &'a mut T {
        let mut items: Vec<_> = items.into_iter().collect();
        items.swap_remove(self.0.usize(..items.len()))
    }

    fn one_of<T, const N: usize>(&mut self, items: [T; N]) -> T {
        self.0.choice(items).unwrap()
    }

    fn number(&mut self) -> Number {
        let ordinary = self.0.i64(-1..4).into();
        self.one_of([ordinary, ordinary, ordinary, Number::ratio(1, 3).unwrap(), Number::ratio(i128::MAX, 1).unwrap()])
    }

    fn value(&mut self) -> Value {
        let values = [Value::Boolean(self.0.bool()), object(self.0.u32(0..3)), Value::Number(self.number())];
        self.one_of(values)
    }

    fn domain(&mut self) -> Domain {
        let (least, greatest) = (Some(self.0.i64(-1..2).into()), Some(self.0.i64(0..4).into()));
        let objects = Domain::Object(TypeId(self.0.u32(0..2)));
        self.one_of([
            Domain::Boolean,
            objects,
            Domain::Integer(least, greatest),
            Domain::Rational(least, None),
            ENDLESS,
        ])
    }

    fn comparison(&mut self) -> Comparison {
        self.one_of([Comparison::Equal, Comparison::NotEqual, Comparison::Less, Comparison::GreaterOrEqual])
    }

    fn fluent(&mut self) -> FluentId {
        FluentId(self.0.u32(0..4))
    }

    fn leaf(&mut self) -> Expr {
        let leaves =
            [Expr::Value(self.value()), Expr::Bound(self.0.u32(0..3)), read(self.fluent(), []), Expr::Duration];
        self.one_of(leaves)
    }

    fn expr(&mut self, expr: &mut Expr) {
        if terms::children(expr).next().is_some() && self.0.bool() {
            let child = self.pick(terms::children_mut(expr));
            return self.expr(child);
        }
        let old = expr.clone();
        *expr = match self.0.u8(0..10) {
            0 => Expr::Not(Box::new(old)),
            1 => Expr::Or(vec![old, self.leaf()]),
            2 => Expr::compare(self.comparison(), old, self.leaf()),
            3 | 4 => Expr::arithmetic(self.one_of([Operator::Add, Operator::Divide]), old, self.leaf()),
            5 => Expr::Exists(vec![name("x", self.domain())], Box::new(old)),
            6 => read(self.fluent(), [old]),
            _ => self.leaf(),
        };
    }

    fn problem(&mut self, problem: &mut Problem) {
        let action = &mut problem.actions[0];
        match self.0.u8(0..38) {
            0 => problem.types[0].objects.push(ObjectId(self.0.u32(0..3))),
            1 => _ = problem.types[0].objects.pop(),
            2 => problem.types[0].parents.push(TypeId(self.0.u32(0..2))),
            3 => _ = problem.objects.pop(),
            4 => self.pick(&mut problem.fluents).domain = self.domain(),
            5 => self.pick(&mut problem.fluents).parameters = vec![name("x", self.domain())],
            6 => self.pick(&mut problem.fluents).default = self.0.bool().then_some(self.value()),
            7 => self.pick(&mut problem.fluents).constant = true,
            8 => self.pick(&mut problem.initial).fluent = self.fluent(),
            9 => self.pick(&mut problem.initial).value = self.value(),
            10 => self.pick(&mut problem.initial).arguments = vec![self.0.bool().then_some(self.value())],
            11 => action.parameters[0].domain = self.domain(),
            12 => action.body.locals.push(name("x", self.domain())),
            13 => problem.body.locals.push(name("x", self.domain())),
            14 => action.duration_kind = self.one_of([DurationKind::Uncontrollable, DurationKind::Instantaneous]),
            15 => action.body.duration[0].comparison = self.comparison(),
            16 => self.pick(&mut action.body.effects).target.fluent = self.fluent(),
            17 => self.pick(&mut action.body.effects).change = self.one_of([Change::Assign, Change::Increase]),
            18 => self.pick(&mut action.body.effects).forall = vec![name("x", self.domain())],
            19 => action.body.holds[0].target.fluent = self.fluent(),
            20 => self.pick(terms::times_mut(&mut action.body)).anchor = self.one_of([Anchor::Start, Anchor::End]),
            21 => problem.body.effects.push(self.pick(&mut action.body.effects).clone()),
            22 => problem.body.duration.clone_from(&action.body.duration),
            23 => problem.semantics = Semantics::Pddl,
            24..=26 => {
                let (direction, mut value) = (self.one_of([Direction::Minimize, Direction::Maximize]), self.leaf());
                self.expr(&mut value);
                problem.objectives.push(Objective::new(direction, value, Origin(0)));
            }
            27..=29 => {
                let mut goal = self.pick(&mut problem.body.conditions).clone();
                self.expr(&mut goal.test);
                problem.preferences.push(Preference::new(goal, self.number()));
            }
            _ => {
                let exprs = terms::expressions_mut(&mut action.body).chain(terms::expressions_mut(&mut problem.body));
                let expr = self.pick(exprs);
                self.expr(expr);
            }
        }
    }

    fn plan(&mut self, plan: &mut Plan) {
        let step = &mut plan.steps[0];
        match self.0.u8(0..12) {
            0 => step.action = ActionId(1),
            1 => step.arguments = vec![self.value(); self.0.usize(0..3)],
            2 => step.locals.push(self.value()),
            3 => step.start = self.number(),
            4 => step.duration = self.number(),
            5 => plan.locals.push(self.value()),
            6 => plan.steps.extend_from_within(..),
            _ => {}
        }
    }
}

/// Returns why the problem is refused, if it is.
fn try_mutant(seed: u64) -> Option<IllFormedKind> {
    let (mut mutator, mut problem, mut plan) = (Mutator(Rng::with_seed(seed)), rover(), plan());
    for _ in 0..=seed % 3 {
        mutator.problem(&mut problem);
    }
    mutator.plan(&mut plan);
    let body = &problem.actions[0].body;
    assert!(terms::expressions(body).all(|expr| !describe(&problem, expr, &[]).is_empty()));
    assert!(body.effects.iter().all(|effect| describe_effect(&problem, effect, &[]).contains(" :")));
    if let Err(error) = problem.check_well_formed() {
        assert_refused_everywhere(&problem, &error);
        return Some(error.kind);
    }

    // Giving up is allowed, so the limit decides no verdict.
    let time = Duration::from_millis(50);
    let limits = || {
        let mut limits = Limits::default();
        limits.deadline = Instant::now() + time;
        limits
    };
    let mut settings = Settings::default();
    settings.limits = Some(limits());
    let verdict = score_with(&problem, &plan, &settings).map(drop).map_err(|violation| violation.kind);
    assert_ne!(verdict, Err(ViolationKind::IllFormed));
    if verdict != Err(ViolationKind::Undecided) {
        assert_eq!(trace(&problem, &plan).steps.len(), plan.steps.len());
    }
    assert!(check(&problem, &limits()).findings.iter().all(|finding| finding.kind != FindingKind::IllFormed));
    let is_refuted = matches!(answer(&problem, time), Answer::NoPlan(_));
    assert!(!(is_refuted && verdict.is_ok()), "a false proof for {problem:?}, which has {plan:?}");
    None
}

#[test]
fn no_mutant_panics_and_none_that_is_accepted_gets_a_false_proof() {
    let mutants = std::env::var("ANML_MODELS").map_or(2000, |text| text.parse().expect("a number"));
    let mut outcomes = HashSet::new();
    for seed in 0..mutants {
        outcomes.insert(std::panic::catch_unwind(|| try_mutant(seed)).unwrap_or_else(|_| panic!("seed {seed}")));
    }
    // Acceptance, and each kind but `TooDeep`.
    assert!(mutants < 2000 || outcomes.len() == 10, "{outcomes:?}");
}
