//! The proof by distance: a step needs something that can only be had in another place, and the way from there is too
//! long. The relaxation misses that, as it lets a vehicle be in both places at once.

use rustc_hash::FxHashMap;

use super::demands::{Allowance, Choice, Demand, Demands};
use super::goals::Examiner;
use super::hopeless::fact_of;
use super::stocks::Ledger;
use super::{finding, note};
use crate::ground::{Cursor, FactId, Need, Store};
use crate::heuristic::Windows;
use crate::{Finding, FindingKind};

struct Journey<'t> {
    /// What the step needs, and where it needs to be.
    cargo: &'t Need,
    destination: &'t Need,
    /// Where the cargo is to be had, and the ticks at which it can first be.
    source: FactId,
    ready: i64,
    arrival: i64,
    latest: i64,
}

pub(super) fn too_far(examiner: &Examiner<'_>, demands: &Demands<'_>, windows: &Windows) -> Option<Finding> {
    let (task, words, allowance) = (examiner.task, examiner.words(), Allowance::new());
    demands.list.iter().find_map(|demand| {
        let each =
            demand.choices.iter().map(|own| late_journey(examiner, &demands.ledger, windows, demand, own, &allowance));
        let journeys = each.collect::<Option<Vec<_>>>()?;
        let (choice, best) = demand.choices.iter().zip(journeys).min_by_key(|(_, own)| own.arrival - own.latest)?;
        let [ready, arrival, latest] = [best.ready, best.arrival, best.latest].map(|ticks| task.scale.time(ticks));
        let (cargo, source) = (words.test(&best.cargo.test), words.test(&crate::ground::Test::Is(best.source)));
        let message = format!(
            "{} must start by {latest}, but cannot before {arrival}: it needs `{cargo}`, which takes `{source}` until \
             {ready}, and then `{}`",
            words.subject(task, choice.effect.action),
            words.test(&best.destination.test),
        );
        let mut related = Vec::from_iter(examiner.window_edge(&[demand], best.latest, "closes"));
        related.push(note(demand.goal.origin, format!("it is needed for `{}`", words.goal(demand.goal))));
        related.push(note(best.cargo.origin, "this is the condition".to_owned()));
        Some(finding(FindingKind::WindowTooShort, related[0].origin, message, related))
    })
}

fn late_journey<'t>(
    examiner: &Examiner<'t>,
    ledger: &Ledger<'_>,
    windows: &Windows,
    demand: &Demand<'_>,
    choice: &Choice,
    allowance: &Allowance,
) -> Option<Journey<'t>> {
    let (task, Cursor { action, moment }) = (examiner.task, choice.effect);
    let by_window = windows.starts(task, action).and_then(|starts| Some(starts.last()?.last.ticks()));
    let by_goal = demand.due.map(|due| due - task.timing(action).earliest[moment as usize]);
    let (latest, first) = (by_window.into_iter().chain(by_goal).min()?, &task.actions[action].moments[0]);
    let variable = |fact: FactId| task.vocabulary.facts[fact].variable;
    first.needs().find_map(|destination| {
        let to = fact_of(destination).filter(|&to| task.layout.fields[variable(to)].held.is_some())?;
        first.reads.iter().find_map(|cargo| {
            let fact = fact_of(cargo).filter(|&fact| !task.vocabulary.is_initial(fact))?;
            allowance.spend(ledger.writers.of(variable(fact)).len())?;
            let mut places = ledger.writers.setters(fact).filter(|own| ledger.can_run(own.action)).map(|setter| {
                let held = task.in_force(setter).iter().filter_map(fact_of);
                held.filter(|_| !task.is_timeline(setter.action)).find(|&own| variable(own) == variable(to))
            });
            let source = places.next()?.filter(|&source| source != to && places.all(|own| own == Some(source)))?;
            let ready = examiner.survey.timed.time(examiner.graph.prop_of(&cargo.test)?)?.ticks();
            let arrival = ready + distance(ledger, source, to, allowance)?;
            (arrival > latest).then_some(Journey { cargo, destination, source, ready, arrival, latest })
        })
    })
}

/// The least ticks from one value to another, of a variable that only transitions change. Those cannot overlap.
fn distance(ledger: &Ledger<'_>, from: FactId, to: FactId, allowance: &Allowance) -> Option<i64> {
    let (task, variable) = (ledger.task, ledger.task.vocabulary.facts[to].variable);
    let mut moves = Vec::new();
    let by_action = ledger.writers.of(variable).chunk_by(|a, b| a.action == b.action);
    for writers in by_action.filter(|own| ledger.can_run(own[0].action)) {
        let &[leaves, arrives] = writers else { return None };
        let arrival = task.moment(arrives).releases.iter().find(|write| write.variable == variable)?;
        let Store::Set(end) = arrival.store else { return None };
        let mut read = task.moment(leaves).reads.iter().filter_map(fact_of);
        let start = read.find(|&fact| task.vocabulary.facts[fact].variable == variable)?;
        let earliest = &task.timing(leaves.action).earliest;
        moves.push((start, end, earliest[arrives.moment as usize] - earliest[leaves.moment as usize]));
    }
    let (mut least, mut has_changed) = (FxHashMap::from_iter([(from, 0)]), true);
    while std::mem::take(&mut has_changed) {
        allowance.spend(moves.len())?;
        for (start, end, ticks) in &moves {
            let Some(through) = least.get(start).map(|before| before + ticks) else { continue };
            if least.get(end).is_none_or(|&known| through < known) {
                least.insert(*end, through);
                has_changed = true;
            }
        }
    }
    least.get(&to).copied()
}
