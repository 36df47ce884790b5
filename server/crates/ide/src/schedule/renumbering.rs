//! Carries the planner's results over to a model that means the same, but was reached by other edits.
//!
//! Deleting a statement and typing it again leaves the fingerprint as it was, and may give it another `Origin`.

use planner_core::Finding;
use planner_core::model::{Body, Origin, Problem};
use rustc_hash::FxHashMap;

use anml_analysis::Model;

pub struct Renumbering(FxHashMap<Origin, Origin>);

impl Renumbering {
    /// `model` must have the fingerprint that `old` was made under, so both list the same things in one order.
    pub fn new(old: &Problem, model: Model<'_>) -> Renumbering {
        let new = model.problem();
        Renumbering(all_origins(old).zip(all_origins(&new)).filter(|(old, new)| old != new).collect())
    }

    pub fn origin(&self, old: Origin) -> Origin {
        self.0.get(&old).copied().unwrap_or(old)
    }

    pub fn finding(&self, old: &Finding) -> Finding {
        let mut finding = old.clone();
        finding.origin = old.origin.map(|origin| self.origin(origin));
        for note in finding.related.iter_mut() {
            note.origin = self.origin(note.origin);
        }
        for (origin, _) in finding.repairs.iter_mut().flat_map(|repair| &mut repair.edits) {
            *origin = self.origin(*origin);
        }
        finding
    }
}

/// Those of every declaration and statement, but for the initial values.
pub fn origins(problem: &Problem) -> impl Iterator<Item = Origin> {
    let actions = problem.actions.iter().flat_map(|action| statements(&action.body).chain([action.origin]));
    let objectives = problem.objectives.iter().map(|objective| objective.origin);
    let criteria = objectives.chain(problem.preferences.iter().map(|preference| preference.goal.origin));
    actions.chain(statements(&problem.body)).chain(criteria).chain(problem.fluents.iter().map(|fluent| fluent.origin))
}

fn all_origins(problem: &Problem) -> impl Iterator<Item = Origin> {
    origins(problem).chain(problem.initial.iter().map(|value| value.origin))
}

fn statements(body: &Body) -> impl Iterator<Item = Origin> {
    let reads = body.duration.iter().map(|it| it.origin).chain(body.conditions.iter().map(|it| it.origin));
    reads.chain(body.effects.iter().map(|it| it.origin)).chain(body.holds.iter().map(|it| it.origin))
}
