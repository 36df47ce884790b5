//! The steps of a plan from before an edit, as steps of the ground task.

use rustc_hash::FxHashMap;

use crate::ground::{DurationUse, GroundId, Task};
use crate::model::{ActionId, Comparison, Number, Plan, Problem, Step, Value};

/// Its times are the ones that it had, which may no longer be valid.
#[derive(Clone, Copy, Debug)]
pub(crate) struct EarlierStep {
    pub action: GroundId,
    pub start: Number,
    pub duration: Number,
}

/// In order of start. Steps that can no longer run, or be of use, are left out.
pub(crate) fn earlier_steps(problem: &Problem, task: &Task, plan: &Plan) -> Vec<EarlierStep> {
    let name = |step: &Step| (step.action, step.arguments.clone());
    let mut candidates: FxHashMap<(ActionId, Vec<Value>), Vec<GroundId>> =
        plan.steps.iter().map(|step| (name(step), Vec::new())).collect();
    for id in task.step_ids() {
        let ground = &task.actions[id];
        let Some(schema) = ground.schema else { continue };
        let arguments = task.vocabulary.values(&ground.arguments[..problem[schema].parameters.len()]);
        if let Some(same) = candidates.get_mut(&(schema, arguments)) {
            same.push(id);
        }
    }
    let nearest = |step: &Step| {
        let same = candidates.get(&name(step))?.iter().copied();
        let action = same.min_by_key(|&action| unlikeness(task, action, step))?;
        Some(EarlierStep { action, start: step.start.max(Number::ZERO), duration: step.duration.max(Number::ZERO) })
    };
    let mut steps: Vec<EarlierStep> = plan.steps.iter().filter_map(nearest).collect();
    steps.sort_by_key(|step| step.start);
    steps
}

/// One action with its arguments can be ground several times: for its locals, and for ranges of its duration.
fn unlikeness(task: &Task, action: GroundId, step: &Step) -> impl Ord + use<> {
    let ground = &task.actions[action];
    let locals = task.vocabulary.values(&ground.arguments[step.arguments.len()..]);
    let other_locals = locals.iter().zip(&step.locals).filter(|(own, given)| own != given).count();
    let mut span = task.shape(action).span;
    let distance = nearest_duration(task, action, step.duration).minus(step.duration).ok().map(Number::abs);
    span.restrict(Comparison::Equal, step.duration);
    (ground.duration_use == DurationUse::Sampled, other_locals, span.is_empty(), distance)
}

fn nearest_duration(task: &Task, action: GroundId, duration: Number) -> Number {
    let span = task.shape(action).span;
    span.high.map_or(duration, |high| duration.min(high)).max(span.low)
}

impl EarlierStep {
    /// The duration nearest to its old one that its action now allows.
    pub fn new_duration(&self, task: &Task) -> Number {
        nearest_duration(task, self.action, self.duration)
    }
}
