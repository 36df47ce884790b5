//! Which steps write each variable, and which of them bring a fact about.

use crate::ground::{Cursor, FactId, Store, Task, Test, VarId};
use crate::ids::Groups;
use crate::model::Number;

pub(super) struct Achievers {
    by_fact: Groups<Cursor>,
    by_variable: Groups<Cursor>,
    /// For each number, the writers that may lower it, and those that may raise it.
    by_direction: [Groups<Cursor>; 2],
}

impl Achievers {
    pub fn new(task: &Task) -> Achievers {
        let (mut by_fact, mut by_variable) = (Vec::new(), Vec::new());
        let mut by_direction = [Vec::new(), Vec::new()];
        for action in task.step_ids() {
            let ground = &task.actions[action];
            for (index, moment) in ground.moments.iter().enumerate() {
                let cursor = Cursor { action, moment: index as u32 };
                for write in moment.changes() {
                    if by_variable.last() != Some(&(write.variable.0, cursor)) {
                        by_variable.push((write.variable.0, cursor));
                    }
                    for (movers, is_rise) in by_direction.iter_mut().zip([false, true]) {
                        let may_move =
                            |delta: Number| if is_rise { delta > Number::ZERO } else { delta < Number::ZERO };
                        if write.term().is_some() && write.delta().is_none_or(may_move) {
                            movers.push((write.variable.0, cursor));
                        }
                    }
                    // The end of a hold comes before its moment's reads, and may be what they find.
                    let earlier = &ground.moments[..index + usize::from(!write.gives_back)];
                    if let Store::Set(fact) = write.store
                        && !earlier.iter().flat_map(|moment| &moment.reads).any(|need| need.is(fact))
                    {
                        by_fact.push((fact.0, cursor));
                    }
                }
            }
        }
        Achievers {
            by_direction: by_direction
                .map(|movers| Groups::new(task.vocabulary.variables.len(), movers.iter().copied())),
            by_fact: Groups::new(task.vocabulary.facts.len(), by_fact.iter().copied()),
            by_variable: Groups::new(task.vocabulary.variables.len(), by_variable.iter().copied()),
        }
    }

    pub fn of(&self, fact: FactId) -> &[Cursor] {
        self.by_fact.get(fact.0)
    }

    pub fn writers(&self, variable: VarId) -> &[Cursor] {
        self.by_variable.get(variable.0)
    }

    pub fn movers(&self, variable: VarId, is_rise: bool) -> &[Cursor] {
        self.by_direction[usize::from(is_rise)].get(variable.0)
    }

    /// The writers of a variable, one slice for each action.
    pub fn writers_by_action(&self, variable: VarId) -> impl Iterator<Item = &[Cursor]> {
        self.writers(variable).chunk_by(|a, b| a.action == b.action)
    }
}

/// The value that `action` needs `variable` to have when it comes to `moment`, if it needs just one.
pub(super) fn value_read(task: &Task, Cursor { action, moment }: Cursor, variable: VarId) -> Option<FactId> {
    let needs = task.moment(Cursor { action, moment }).reads.iter().chain(task.in_force(Cursor { action, moment }));
    let mut facts = needs.filter_map(|need| if let Test::Is(fact) = need.test { Some(fact) } else { None });
    facts.find(|&fact| task.vocabulary.facts[fact].variable == variable)
}
