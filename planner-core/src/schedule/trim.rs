//! Drops steps that achieve nothing: leaves one out, and with it the steps that can then no longer start,
//! and keeps the result if the goal is still reached, at no more cost.

use super::replay::{Replay, is_dropped};
use super::sequence::{Actor, Happening, Sequence};
use crate::ground::{Store, Task, Test};

/// The happenings that may be replayed in all, so that very long plans are not held up.
const MOST_REPLAYED: usize = 1_000_000;

/// `None` if no step can go.
pub(super) fn without_idle_steps(task: &Task, sequence: &Sequence) -> Option<Sequence> {
    if task.end_matters || !task.objectives.favour_early_ends(&task.vocabulary) {
        return None;
    }
    let essential = essential_steps(task, sequence);
    let instants: Vec<&[Happening]> = sequence.instants().collect();
    let mut done = Replay::new(task, sequence);
    let (mut updates, mut replayed) = (Vec::new(), 0);
    let mut costs = Vec::new();
    if !task.objectives.measures.is_empty() {
        let mut whole = done.clone();
        instants.iter().all(|instant| whole.apply(task, sequence, instant, &essential, &mut updates)).then_some(())?;
        costs = whole.costs(task);
    }
    for (index, instant) in instants.iter().enumerate() {
        let starts = instant.iter().filter(|happening| happening.moment == 0);
        for step in starts.filter_map(|happening| happening.actor.step()) {
            if essential[step] || done.dropped[step] || replayed > MOST_REPLAYED {
                continue;
            }
            let mut trial = done.clone();
            trial.dropped[step] = true;
            let mut rest = instants[index..].iter().inspect(|instant| replayed += instant.len());
            if rest.all(|instant| trial.apply(task, sequence, instant, &essential, &mut updates))
                && trial.meets_goal(task)
                && trial.costs(task) <= costs
            {
                costs = trial.costs(task);
                done.dropped = trial.dropped;
            }
        }
        if !done.apply(task, sequence, instant, &essential, &mut updates) {
            return None;
        }
    }
    done.dropped.contains(&true).then(|| without(sequence, &done.dropped))
}

/// For each step, whether it alone in the plan makes a goal true.
fn essential_steps(task: &Task, sequence: &Sequence) -> Vec<bool> {
    // For each fact, how many writes set it, and whose the last one is.
    let mut setters = vec![(0u32, Actor::Timeline); task.vocabulary.facts.len()];
    for actor in [Actor::Timeline].into_iter().chain((0..sequence.steps.len() as u32).map(Actor::Step)) {
        for write in task.actions[sequence.action(actor)].changes() {
            if let Store::Set(fact) = write.store {
                let (count, _) = setters[fact];
                setters[fact] = (count + 1, actor);
            }
        }
    }
    let mut essential = vec![false; sequence.steps.len()];

    let initial = task.initial_values();
    for need in task.goal.iter().filter(|need| !task.holds(&need.test, &initial)) {
        if let Test::Is(fact) = need.test
            && let (1, Actor::Step(step)) = setters[fact]
        {
            essential[step as usize] = true;
        }
    }
    essential
}

fn without(sequence: &Sequence, dropped: &[bool]) -> Sequence {
    let mut kept = Sequence::new(sequence.timeline);
    kept.kept.clone_from(&sequence.kept);
    let mut places = Vec::new();
    for (place, (&action, &dropped)) in sequence.steps.iter().zip(dropped).enumerate() {
        places.push(kept.steps.len() as u32);
        if !dropped {
            kept.add_step(action, sequence.chosen_duration(Actor::Step(place as u32)));
        }
    }
    for instant in sequence.instants() {
        for happening in instant.iter().filter(|happening| !is_dropped(dropped, happening)) {
            let actor = happening.actor.step().map_or(Actor::Timeline, |step| Actor::Step(places[step]));
            kept.happenings.push(Happening { actor, ..*happening });
        }
        if let Some(last) = kept.happenings.last_mut() {
            last.ends_instant = true;
        }
    }
    kept
}
