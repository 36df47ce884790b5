//! How the task uses its variables, and what follows for the search: which values tell states apart, which
//! numbers are resources, and which actions nothing needs to overlap.

use super::action::{Store, Write};
use super::formula::Test;
use super::task::Task;
use super::vocabulary::{Symbol, VarId};
use crate::Limit;
use crate::budget::Budget;
use crate::model::{Comparison, Number};

/// A number of which more is better, or less is.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Resource {
    pub variable: VarId,
    pub more_is_better: bool,
    /// Whether a better amount is sure to allow all that a worse one does. Overflowing a cap breaks that.
    pub monotone: bool,
}

#[derive(Clone, Copy, Default)]
struct Reads {
    wants_more: bool,
    wants_less: bool,
    other: bool,
    rises: bool,
    falls: bool,
}

/// Which ways effects can move a number.
#[derive(Clone, Copy)]
pub(crate) struct Moves {
    pub rises: bool,
    pub falls: bool,
}

pub(crate) struct Usage {
    /// The bits that nothing can ever depend on are 0.
    pub significant: Vec<u64>,
    pub resources: Vec<Resource>,
    /// For each ground action, whether it offers something only while it runs.
    pub is_envelope: Vec<bool>,
    /// For each variable.
    pub moves: Vec<Moves>,
}

impl Usage {
    pub fn new(task: &Task, budget: &Budget<'_>) -> Result<Usage, Limit> {
        let vocabulary = &task.vocabulary;
        let mut reads = vec![Reads::default(); vocabulary.variables.len()];
        let mut wanted = vec![false; vocabulary.facts.len()];
        for need in &task.goal {
            note_test(task, &need.test, &mut reads, &mut wanted);
        }
        for (index, action) in task.actions.iter().enumerate() {
            budget.check_at(index)?;
            for need in action.needs() {
                note_test(task, &need.test, &mut reads, &mut wanted);
            }
            for bound in action.live_bounds.iter() {
                bound.value.each_variable(vocabulary, &mut |id| reads[id].other = true);
            }
            for write in action.changes() {
                let delta = write.delta();
                write.guard.each_variable(vocabulary, &mut |id| reads[id].other = true);
                if let (Some(term), None) = (write.term(), delta) {
                    term.each_variable(vocabulary, &mut |id| reads[id].other = true);
                }
                if delta.is_some() || matches!(write.store, Store::Add(_)) {
                    reads[write.variable].rises |= delta.is_none_or(|delta| delta > Number::ZERO);
                    reads[write.variable].falls |= delta.is_none_or(|delta| delta < Number::ZERO);
                }
            }
        }

        let mut significant = vec![0; task.layout.words];
        let mut resources = Vec::new();
        for (index, (variable, read)) in vocabulary.variables.iter().zip(&mut reads).enumerate() {
            let field = &task.layout.fields[index];
            let (floor, cap) = variable.bounds();
            let (can_underflow, can_overflow) = (read.falls && floor.is_some(), read.rises && cap.is_some());
            let may_lack_value = field.held.is_some() || (field.counted && variable.initial == Symbol::UNDEFINED);
            if !(read.wants_more || read.wants_less) {
                (read.wants_more, read.wants_less) = (can_underflow, can_overflow);
            }
            if read.other || read.wants_more || read.wants_less || may_lack_value {
                significant[field.word as usize] |= field.mask;
            }
            if field.counted && !read.other && read.wants_more != read.wants_less {
                let monotone = if read.wants_more { !can_overflow } else { !can_underflow };
                resources.push(Resource { variable: VarId::new(index), more_is_better: read.wants_more, monotone });
            }
        }
        let is_offer = |write: &Write| match (&write.store, write.delta()) {
            (Store::Set(fact), _) => wanted[*fact],
            (Store::Take, _) => false,
            (_, Some(delta)) => {
                let read = reads[write.variable];
                read.other || if delta > Number::ZERO { read.wants_more } else { read.wants_less }
            }
            (_, None) => true,
        };
        let is_envelope = task.actions.iter().map(|action| {
            !action.is_timeline()
                && action.moments.iter().enumerate().any(|(index, moment)| {
                    let later = action.moments[index + 1..].iter().flat_map(|moment| moment.changes());
                    moment
                        .changes()
                        .any(|write| is_offer(write) && later.clone().any(|undo| undo.variable == write.variable))
                })
        });
        let is_envelope =
            is_envelope.enumerate().map(|(index, is)| budget.check_at(index).map(|()| is)).collect::<Result<_, _>>()?;
        let moves = reads.iter().map(|read| Moves { rises: read.rises, falls: read.falls }).collect();
        Ok(Usage { significant, resources, is_envelope, moves })
    }
}

fn note_test(task: &Task, test: &Test, reads: &mut Vec<Reads>, wanted: &mut Vec<bool>) {
    match test {
        Test::Is(fact) => {
            wanted[*fact] = true;
            reads[task.vocabulary.facts[*fact].variable].other = true;
        }
        Test::Threshold(threshold) => match threshold.comparison {
            Comparison::Greater | Comparison::GreaterOrEqual => reads[threshold.variable].wants_more = true,
            Comparison::Less | Comparison::LessOrEqual => reads[threshold.variable].wants_less = true,
            Comparison::Equal | Comparison::NotEqual => reads[threshold.variable].other = true,
        },
        Test::All(parts) | Test::Any(parts) => {
            for part in parts.iter() {
                note_test(task, part, reads, wanted);
            }
        }
        test => test.each_variable(&task.vocabulary, &mut |id| reads[id].other = true),
    }
}
