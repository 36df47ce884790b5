//! What really happens in a model: runs that the validator accepts once the goals are left out. It knows nothing of
//! grounding or the relaxation, so it can refute what the explainer makes of them.

use std::collections::BTreeMap;

use fastrand::Rng;
use planner_core::model::terms::{Evaluator, Valuation};
use planner_core::model::*;
use planner_core::validate::trace;

use crate::grid;

const RANDOM_PLANS: usize = 6;

#[derive(Clone)]
pub struct State<'a> {
    problem: &'a Problem,
    changed: BTreeMap<(FluentId, Vec<Value>), Option<Value>>,
    /// When it is read, and whether that is just after this time's effects.
    pub time: (Number, bool),
}

impl Valuation for State<'_> {
    fn knows(&self, _: FluentId) -> bool {
        true
    }

    fn value(&self, fluent: FluentId, arguments: &[Value]) -> Option<Value> {
        let covers = |entry: &&InitialValue| {
            entry.fluent == fluent && entry.arguments.iter().zip(arguments).all(|(own, given)| *own == Some(*given))
        };
        let initial =
            self.problem.initial.iter().find(covers).map(|entry| entry.value).or(self.problem[fluent].default);
        self.changed.get(&(fluent, arguments.to_vec())).copied().unwrap_or(initial)
    }

    fn may_expand(&self, _: u64) -> bool {
        true
    }
}

impl<'a> State<'a> {
    pub fn initial(problem: &'a Problem) -> State<'a> {
        State { problem, changed: BTreeMap::new(), time: (Number::ZERO, false) }
    }

    pub fn evaluate(&self, expr: &Expr, names: &[Value]) -> Option<Value> {
        let names: Vec<Option<Value>> = names.iter().copied().map(Some).collect();
        Evaluator::new(self.problem, self, &names).value(expr).ok()
    }

    pub fn satisfies(&self, test: &Expr, names: &[Value]) -> bool {
        self.evaluate(test, names) == Some(Value::Boolean(true))
    }
}

pub struct Witness<'a> {
    pub plans: Vec<Plan>,
    /// Every state of every plan.
    pub states: Vec<State<'a>>,
}

impl<'a> Witness<'a> {
    /// Tries each part of `former`, which was a plan before the slip, and some random plans.
    pub fn new(problem: &'a Problem, former: &Plan, random: &mut Rng) -> Witness<'a> {
        let mut free = problem.clone();
        free.body.conditions.clear();
        let part = |mask: usize| {
            let kept = former.steps.iter().enumerate().filter(|(index, _)| mask >> index & 1 == 1);
            Plan::new(kept.map(|(_, step)| step.clone()).collect())
        };
        let mut plans: Vec<Plan> = (0..1 << former.steps.len()).map(part).collect();
        plans.retain(|plan| grid::is_valid(&free, plan));
        if grid::steps(&free).iter().any(|step| step.duration.is_integer()) {
            plans.extend((0..RANDOM_PLANS).filter_map(|_| grid::random_plan(&free, random)));
        }
        let states = plans.iter().flat_map(|plan| states(problem, plan)).collect();
        Witness { plans, states }
    }

    pub fn steps(&self) -> impl Iterator<Item = &Step> {
        self.plans.iter().flat_map(|plan| &plan.steps)
    }

    /// The first time at which `test` is seen to hold.
    pub fn earliest(&self, test: &Expr, names: &[Value]) -> Option<(Number, bool)> {
        self.states.iter().filter(|state| state.satisfies(test, names)).map(|state| state.time).min()
    }
}

fn states<'a>(problem: &'a Problem, plan: &Plan) -> Vec<State<'a>> {
    let timelines = trace(problem, plan).timelines;
    let times = timelines.iter().flat_map(|timeline| &timeline.changes).map(|change| change.time);
    let state = |(time, is_after): (Number, bool)| {
        let changed = timelines.iter().map(|own| {
            ((own.fluent, own.arguments.clone()), if is_after { own.value_after(time) } else { own.value_at(time) })
        });
        State { problem, changed: changed.collect(), time: (time, is_after) }
    };
    times.flat_map(|time| [(time, false), (time, true)]).chain([(Number::ZERO, false)]).map(state).collect()
}
