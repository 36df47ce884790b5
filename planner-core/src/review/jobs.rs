//! The job that each step works for: an object that a goal is about, such as a patient or a flight.

use rustc_hash::FxHashMap;

use crate::model::{ObjectId, Plan, Problem, Step, Value};

/// A step's job is its first argument that is one. Failing that, it is the job that an argument belongs to by a
/// constant, as a dish does to its table. `subjects` are in ascending order.
pub(super) fn find(problem: &Problem, plan: &Plan, subjects: &[Value]) -> Vec<Option<ObjectId>> {
    let is_job = |value: &Value| subjects.binary_search(value).is_ok();
    let mut belongs_to = FxHashMap::default();
    for entry in problem.initial.iter().filter(|entry| problem[entry.fluent].constant && is_job(&entry.value)) {
        if let [Some(part @ Value::Object(_))] = entry.arguments[..] {
            belongs_to.entry(part).or_insert(entry.value);
        }
    }
    let job = |step: &Step| {
        let own = step.arguments.iter().find(|argument| is_job(argument));
        match own.or_else(|| step.arguments.iter().find_map(|argument| belongs_to.get(argument)))? {
            Value::Object(object) => Some(*object),
            _ => None,
        }
    };
    plan.steps.iter().map(job).collect()
}
