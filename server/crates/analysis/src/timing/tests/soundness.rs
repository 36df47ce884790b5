//! Random actions, with the validator as the judge of what the checks claim.

use planner_core::model::*;
use planner_core::validate::validate;

use crate::timing::{Environment, Kind, check_action};

struct NoConstants<'a>(&'a Problem);

impl Environment for NoConstants<'_> {
    fn declarations(&self) -> &Problem {
        self.0
    }

    fn constant(&self, _: FluentId, _: &[Value]) -> Option<(Value, Origin)> {
        None
    }
}

fn random_problem(random: &mut fastrand::Rng) -> Problem {
    let mut problem = Problem::default();
    problem.fluents = ["p", "q"].map(|name| Fluent::new(name, Vec::new(), Domain::Boolean, Origin(0))).into();
    let mut action = Action::new("a", Vec::new(), Origin(0));
    let least = random.i64(1..6);
    for (comparison, value) in
        [(Comparison::GreaterOrEqual, least), (Comparison::LessOrEqual, least + random.i64(0..3))]
    {
        action.body.duration.push(DurationBound { comparison, value: Expr::number(value), origin: Origin(0) });
    }
    for origin in (1..=random.u64(1..5)).map(Origin) {
        let mut time = || match random.i64(0..4) {
            offset if random.bool() => Time { anchor: Anchor::Start, offset: Expr::number(offset) },
            offset => Time { anchor: Anchor::End, offset: Expr::number(-offset) },
        };
        let (from, to) = (time(), time());
        let variable = Variable { fluent: FluentId(u32::from(random.u8(..4) == 0)), arguments: Vec::new() };
        let value = Expr::boolean(random.bool());
        let test = Expr::compare(Comparison::Equal, Expr::Read(variable.clone()), value.clone());
        let interval =
            Interval { from: from.clone(), to: to.clone(), from_open: random.bool(), to_open: random.bool() };
        match random.u8(..7) {
            0 => action.body.holds.push(Hold::new(from, to, variable, value, origin)),
            1 => action.body.conditions.push(Condition { interval: Interval::point(from), test, origin }),
            2 | 3 => action.body.conditions.push(Condition { interval, test, origin }),
            _ => action.body.effects.push(Effect::new(from, variable, Change::Assign, value, origin)),
        }
    }
    problem.actions.push(action);
    problem
}

/// Whether one step of this duration is a valid plan from some initial state.
fn can_run(problem: &Problem, duration: Number) -> bool {
    (0..4).any(|state| {
        let mut problem = problem.clone();
        for (bit, fluent) in problem.fluents.iter_mut().enumerate() {
            fluent.default = Some(Value::Boolean(state >> bit & 1 == 1));
        }
        validate(&problem, &Plan::new(vec![Step::new(Number::ZERO, ActionId(0), Vec::new(), duration)])).is_ok()
    })
}

#[test]
fn an_action_that_is_said_to_be_always_wrong_never_runs() {
    let mut random = fastrand::Rng::with_seed(7);
    let (mut condemned, mut runnable) = (0, 0);
    for _ in 0..1500 {
        let problem = random_problem(&mut random);
        let findings = check_action(&NoConstants(&problem), &problem.actions[0]);
        let fatal = findings.iter().find(|finding| {
            let for_some = finding.message.contains(" when ");
            finding.error
                || (matches!(finding.kind, Kind::EffectBreaksCondition | Kind::ContradictoryConditions) && !for_some)
        });
        let runs = (2..=14).any(|halves| can_run(&problem, Number::ratio(halves, 2).unwrap()));
        assert!(fatal.is_none() || !runs, "{fatal:#?} in {:#?}", problem.actions[0]);
        condemned += usize::from(fatal.is_some());
        runnable += usize::from(runs);
    }
    assert!(condemned > 200 && runnable > 200, "{condemned} condemned, {runnable} runnable");
}

#[test]
fn effects_that_can_never_run_are_always_reported() {
    let mut random = fastrand::Rng::with_seed(8);
    for _ in 0..1000 {
        let mut problem = random_problem(&mut random);
        problem.actions[0].body.conditions.clear();
        let runs = (2..=14).any(|halves| can_run(&problem, Number::ratio(halves, 2).unwrap()));
        let findings = check_action(&NoConstants(&problem), &problem.actions[0]);
        assert!(runs || !findings.is_empty(), "{:#?}", problem.actions[0]);
    }
}
