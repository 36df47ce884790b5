//! Steps that can never finish, for reasons that the relaxation misses because it makes nothing false.

use super::valueless::stop_readers_of_unset_numbers;
use crate::ground::{Cursor, FactId, GroundId, Need, Store, Task, Test, VarId, Write};
use crate::heuristic::offered_for;
use crate::ids::Groups;
use crate::model::Anchor;

/// A step is not held against more writers of one variable than this.
const MOST_RIVALS: usize = 500;

/// Gives a false condition to each such ground action.
pub(crate) fn stop_hopeless_steps(task: &mut Task) {
    stop_readers_of_unset_numbers(task);
    let writers = Writers::new(task);
    let stopper = |action| {
        let spoilt = writers.self_defeat(action).map(|(_, need)| need);
        let need = spoilt.or_else(|| Some(contradiction(task, action)?[0])).or_else(|| writers.outlasted(action))?;
        Some((action, need.origin))
    };
    for (action, origin) in task.step_ids().filter_map(stopper).collect::<Vec<_>>() {
        task.actions[action].moments[0].reads.push(Need { test: Test::False, origin });
    }
}

/// The moments that write each variable, in the order of their actions.
pub(super) struct Writers<'a> {
    task: &'a Task,
    by_variable: Groups<Cursor>,
}

impl<'a> Writers<'a> {
    pub fn new(task: &'a Task) -> Writers<'a> {
        let mut pairs = Vec::new();
        for action in (0..task.actions.len()).map(GroundId::new) {
            for cursor in (0..task.length(action)).map(|moment| Cursor { action, moment }) {
                pairs.extend(task.moment(cursor).changes().map(|write| (write.variable.0, cursor)));
            }
        }
        Writers { task, by_variable: Groups::new(task.vocabulary.variables.len(), pairs.iter().copied()) }
    }

    pub fn of(&self, variable: VarId) -> &[Cursor] {
        self.by_variable.get(variable.0)
    }

    pub fn setters(&self, fact: FactId) -> impl Iterator<Item = Cursor> {
        let writers = self.of(self.task.vocabulary.facts[fact].variable).iter().copied();
        writers.filter(move |&cursor| sets(self.task, cursor, fact))
    }

    fn has_few(&self, fact: FactId) -> bool {
        self.of(self.task.vocabulary.facts[fact].variable).len() <= MOST_RIVALS
    }

    /// An effect of `action` that makes a later condition of its own false, where nothing can restore it in time.
    pub fn self_defeat(&self, action: GroundId) -> Option<(&'a Write, &'a Need)> {
        let (task, moments) = (self.task, &self.task.actions[action].moments);
        for (to, moment) in moments.iter().enumerate() {
            // A read comes before its moment's writes, and an interval after them.
            for (needs, seen) in [(&moment.reads, to), (&moment.during, to + 1)] {
                for (need, fact) in needs.iter().filter_map(|need| Some((need, fact_of(need)?))) {
                    let undoing = (0..seen).rev().find_map(|from| Some((from, undoes(task, action, from, fact)?)));
                    let Some((from, write)) = undoing else { continue };
                    let is_restored = (from..=to).any(|own| sets(task, Cursor { action, moment: own as u32 }, fact));
                    if !is_restored && (from == to || self.stays_false(fact, &held(task, action, from, to))) {
                        return Some((write, need));
                    }
                }
            }
        }
        None
    }

    /// Whether nothing can make `fact` true while `held` are. The first step to do so would find it false, and would
    /// find those true.
    fn stays_false(&self, fact: FactId, held: &[FactId]) -> bool {
        let (task, facts) = (self.task, &self.task.vocabulary.facts);
        let is_unmet = |needed: FactId| {
            needed == fact || held.iter().any(|&own| own != needed && facts[own].variable == facts[needed].variable)
        };
        self.has_few(fact)
            && self.setters(fact).all(|setter| {
                let moment = task.moment(setter);
                // The end of a hold is seen by the reads of its own moment.
                let reads = moment.reads.iter().filter(|_| moment.releases.is_empty());
                !task.is_timeline(setter.action) && reads.chain(task.in_force(setter)).filter_map(fact_of).any(is_unmet)
            })
    }

    /// Whether `fact` is already true whenever `setter` sets it: its step has read it, and whatever could make it
    /// false since then would break one of the step's conditions.
    pub fn is_redundant(&self, setter: Cursor, fact: FactId) -> bool {
        let (task, Cursor { action, moment: to }) = (self.task, setter);
        let (moments, variable) = (&task.actions[action].moments[..to as usize], task.vocabulary.facts[fact].variable);
        let Some(from) = moments.iter().rposition(|moment| moment.reads.iter().any(|need| need.is(fact))) else {
            return false;
        };
        if moments[from..].iter().any(|moment| moment.writes.iter().any(|write| write.variable == variable)) {
            return false;
        }
        let held = held(task, action, from, to as usize);
        self.has_few(fact)
            && self.of(variable).iter().all(|&rival| {
                let mut writes = task.moment(rival).changes().filter(|write| write.variable == variable);
                writes.all(|write| write.store == Store::Set(fact))
                    || held.iter().any(|&own| undoes(task, rival.action, rival.moment as usize, own).is_some())
            })
    }

    /// A condition that lasts longer than any step leaves its fact true. The step that set it last would break it.
    fn outlasted(&self, action: GroundId) -> Option<&'a Need> {
        let (task, earliest) = (self.task, &self.task.timing(action).earliest);
        let ground = Some(&task.actions[action]).filter(|_| task.scale.exact)?;
        ground.moments.iter().enumerate().find_map(|(index, moment)| {
            moment.during.iter().find(|need| {
                let is_offered = |&fact: &FactId| !task.vocabulary.is_initial(fact) && self.has_few(fact);
                let Some(fact) = fact_of(need).filter(is_offered) else { return false };
                let needed = earliest[ground.needed_until(index, fact)] - earliest[index];
                // The relaxation has already dealt with offers of a fixed length.
                self.setters(fact).all(|setter| longest_offer(task, setter, fact) < needed)
                    && self.setters(fact).any(|setter| offered_for(task, setter, fact) >= needed)
            })
        })
    }
}

/// A read, and a condition that lasts until then, that ask one variable for different values.
pub(super) fn contradiction(task: &Task, action: GroundId) -> Option<[&Need; 2]> {
    let facts = &task.vocabulary.facts;
    let differ = |a: FactId, b: FactId| a != b && facts[a].variable == facts[b].variable;
    task.actions[action].moments.windows(2).find_map(|pair| {
        let lasting = || pair[0].during.iter().take(MOST_RIVALS);
        pair[1].reads.iter().find_map(|read| {
            let fact = fact_of(read)?;
            Some([read, lasting().find(|need| fact_of(need).is_some_and(|own| differ(own, fact)))?])
        })
    })
}

pub(super) fn fact_of(need: &Need) -> Option<FactId> {
    if let Test::Is(fact) = need.test { Some(fact) } else { None }
}

pub(super) fn sets(task: &Task, cursor: Cursor, fact: FactId) -> bool {
    task.moment(cursor).changes().any(|write| write.store == Store::Set(fact))
}

/// The write by which a moment always leaves `fact` false.
pub(super) fn undoes(task: &Task, action: GroundId, moment: usize, fact: FactId) -> Option<&Write> {
    let write = task.actions[action].moments[moment].writes.iter().find(|own| own.falsifies(fact, &task.vocabulary));
    write.filter(|_| !task.may_restore(Cursor { action, moment: moment as u32 }, fact))
}

/// The facts that `action` needs all the way from one moment to a later one.
fn held(task: &Task, action: GroundId, from: usize, to: usize) -> Vec<FactId> {
    let ground = &task.actions[action];
    let facts = ground.moments[from].during.iter().filter_map(fact_of);
    facts.filter(|&fact| ground.needed_until(from, fact) >= to).collect()
}

/// If the step takes `fact` back at a time that is measured from its end: by how many ticks it outlasts its offer.
pub(super) fn offer_margin(task: &Task, Cursor { action, moment }: Cursor, fact: FactId) -> Option<i64> {
    let offsets = &task.timing(action).offsets;
    let undo = (moment as usize + 1..offsets.len()).find(|&later| undoes(task, action, later, fact).is_some())?;
    let (from, to) = (offsets[moment as usize], offsets[undo]);
    let is_stretchy = (from.anchor, to.anchor) == (Anchor::Start, Anchor::End) && !task.is_timeline(action);
    is_stretchy.then_some(from.ticks - to.ticks)
}

/// The most ticks for which a moment can leave `fact` true.
pub(super) fn longest_offer(task: &Task, setter: Cursor, fact: FactId) -> i64 {
    match offer_margin(task, setter, fact).zip(task.shape(setter.action).span.high) {
        Some((margin, longest)) => task.scale.ticks(longest).0 - margin,
        None => offered_for(task, setter, fact),
    }
}
