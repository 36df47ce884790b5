//! Finds the required steps, as landmarks: facts that every plan must bring about, and which must come before which.

use rustc_hash::FxHashMap;

use super::achievers::Achievers;
use crate::ground::{Cursor, FactId, Store, Task, Test};

/// Facts that an effect needs first, each with the least ticks from the need to the effect.
type Needs = Vec<(FactId, i64)>;

/// A fact that some step of every plan makes true.
pub(crate) struct Landmark {
    pub fact: FactId,
    /// The landmarks that each of its achievers needs first, by place, with the least ticks from that need to the fact.
    pub before: Vec<(usize, i64)>,
}

#[derive(Default)]
pub(crate) struct Required {
    /// Each comes after those that it needs first.
    pub landmarks: Vec<Landmark>,
    places: FxHashMap<FactId, usize>,
}

impl Required {
    pub(super) fn new(task: &Task, achievers: &Achievers) -> Required {
        let mut is_given = vec![false; task.vocabulary.facts.len()];
        for variable in &task.vocabulary.variables {
            is_given[variable.facts[0]] = true;
        }
        for write in task.timeline_ids().flat_map(|timeline| task.actions[timeline].changes()) {
            if let Store::Set(fact) = write.store {
                is_given[fact] = true;
            }
        }
        let timed = task.sole_timeline().into_iter().flat_map(|timeline| task.actions[timeline].needs());
        let goals =
            timed.chain(&task.goal).filter_map(|need| if let Test::Is(fact) = need.test { Some(fact) } else { None });

        let mut required = Required::default();
        let mut is_seen = is_given.clone();
        // Depth first. A fact is on the stack twice: to be opened, and then with what it needs, to be listed.
        let mut stack: Vec<(FactId, Option<Needs>)> = goals.map(|goal| (goal, None)).collect();
        while let Some((fact, needs)) = stack.pop() {
            if let Some(needs) = needs {
                let before = needs.iter().filter_map(|(need, lag)| Some((required.place(*need)?, *lag))).collect();
                required.places.insert(fact, required.landmarks.len());
                required.landmarks.push(Landmark { fact, before });
            } else if !std::mem::replace(&mut is_seen[fact], true) {
                let mut needs = common_needs(task, achievers.of(fact));
                needs.retain(|&(need, _)| !is_given[need]);
                stack.push((fact, Some(needs.clone())));
                stack.extend(needs.into_iter().map(|(need, _)| (need, None)));
            }
        }
        required
    }

    pub fn place(&self, fact: FactId) -> Option<usize> {
        self.places.get(&fact).copied()
    }
}

/// The facts that all of `achievers` need before their effect.
fn common_needs(task: &Task, achievers: &[Cursor]) -> Needs {
    let Some((&first, others)) = achievers.split_first() else { return Vec::new() };
    let mut common = needs_before(task, first);
    for &other in others {
        if common.is_empty() {
            break;
        }
        let needs = needs_before(task, other);
        common.retain_mut(|(fact, lag)| {
            let same = needs.iter().find(|(need, _)| need == fact);
            *lag = same.map_or(*lag, |(_, other)| *other.min(lag));
            same.is_some()
        });
    }
    common
}

fn needs_before(task: &Task, effect: Cursor) -> Needs {
    let (ground, earliest) = (&task.actions[effect.action], &task.timing(effect.action).earliest);
    let mut needs: Needs = Vec::new();
    for (index, moment) in ground.moments[..=effect.moment as usize].iter().enumerate() {
        let during = if index < effect.moment as usize { &moment.during[..] } else { &[] };
        for need in moment.reads.iter().chain(during) {
            if let Test::Is(fact) = need.test
                && needs.iter().all(|(known, _)| *known != fact)
                && ground.changes().all(|write| write.store != Store::Set(fact) || moment.reads.contains(need))
            {
                needs.push((fact, earliest[effect.moment as usize] - earliest[index]));
            }
        }
    }
    needs
}
