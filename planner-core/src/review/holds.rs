//! Who has how much of which variable, and from when to when.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Hold;
use crate::budget::Budget;
use crate::ground::ground_steps;
use crate::model::{Anchor, FluentId, Number, Plan, Problem, Value};
use crate::structure::{Level, resources_of};
use crate::validate::waits::{Timing, Track};

/// How to read from a variable how much of it is free.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Free {
    /// One while it has this value.
    While(Value),
    /// As much as it is above this.
    Above(Number),
    Below(Number),
}

pub(super) struct Usage {
    pub variable: usize,
    pub free: Free,
    pub holds: Vec<Hold>,
}

/// The resources that the planner knows: each step gives back what it takes.
pub(super) fn within_steps(problem: &Problem, plan: &Plan, timing: &Timing, budget: &Budget<'_>) -> Vec<Usage> {
    let Some((task, actions)) = ground_steps(problem, plan, &timing.locals, budget) else { return Vec::new() };
    let (resources, borrows) = resources_of(&task);
    // Beside each resource's holds, the least that a step may leave of it.
    let mut found = vec![(Vec::new(), None::<Number>); resources.len()];
    for (place, (step, action)) in plan.steps.iter().zip(actions).enumerate() {
        let Some(action) = action else { continue };
        let time = |moment: u32| {
            let point = task.shape(action).points[moment as usize];
            let anchor = if point.anchor == Anchor::Start { Ok(step.start) } else { step.end() };
            anchor.and_then(|anchor| anchor.plus(point.offset)).unwrap_or(step.start)
        };
        for borrow in borrows.get(action.0) {
            let (holds, least) = &mut found[borrow.resource];
            let (from, to, amount) = (time(borrow.from), time(borrow.to), borrow.amount);
            holds.push(Hold { step: place, released_by: None, from, to, amount });
            *least = least.iter().copied().chain(borrow.level_needed.minus(amount)).min();
        }
    }
    let places: FxHashMap<_, _> = (timing.tracks.iter().enumerate())
        .map(|(place, track)| ((track.timeline.fluent, &track.timeline.arguments[..]), place))
        .collect();
    let vocabulary = &task.vocabulary;
    let usage = |(resource, (holds, least)): (&crate::structure::Resource, (Vec<Hold>, Option<Number>))| {
        let (fluent, arguments) = vocabulary.variables[resource.variable].name.as_ref()?;
        let variable = *places.get(&(*fluent, &vocabulary.values(arguments)[..]))?;
        let free = match resource.level {
            Level::FreeWhile(fact) => Free::While(vocabulary.value(vocabulary.facts[fact].value)?),
            Level::Value => Free::Above(least?.max(timing.tracks[variable].floor.unwrap_or(least?))),
            Level::Negated => Free::Below((-least?).min(timing.tracks[variable].cap.unwrap_or(-least?))),
        };
        Some(Usage { variable, free, holds })
    };
    resources.iter().zip(found).filter_map(usage).filter(|usage| !usage.holds.is_empty()).collect()
}

/// Resources that one step takes and a later one gives back, as a ship does its berth. No action shows that, but a
/// plan does: the two steps share an object, and another object takes the resource too.
pub(super) fn across_steps(plan: &Plan, timing: &Timing, known: &[Usage]) -> Vec<Usage> {
    let known: FxHashSet<usize> = known.iter().map(|usage| usage.variable).collect();
    let mut families: BTreeMap<FluentId, Vec<Option<Usage>>> = BTreeMap::new();
    for (variable, track) in timing.tracks.iter().enumerate().filter(|(variable, _)| !known.contains(variable)) {
        if track.timeline.changes.iter().all(|change| change.step.is_none()) {
            continue;
        }
        let pairing = Pairing { plan, track, open: Vec::new(), holds: Vec::new() };
        let found = if track.additions.is_empty() { pairing.of_values() } else { pairing.of_amounts() };
        let usage = found.map(|(free, holds)| Usage { variable, free, holds });
        // A store that starts full, such as the place that all jobs come from, is no reason to doubt the others.
        if usage.is_some() || track.additions.is_empty() {
            families.entry(track.timeline.fluent).or_default().push(usage);
        }
    }
    let is_shared = |usage: &Usage| {
        let holders = |hold: &Hold| common_objects(plan, &timing.tracks[usage.variable], hold.step, hold.released_by?);
        let mut holders = usage.holds.iter().filter_map(holders);
        holders.next().is_some_and(|first| holders.any(|other| other != first))
    };
    let whole = families.into_values().filter_map(|family| family.into_iter().collect::<Option<Vec<Usage>>>());
    whole.filter(|family| family.iter().any(is_shared)).flat_map(taken_alike).collect()
}

/// Those of one fluent's usages that are taken the way that most are. Where the jobs start from, leaving looks like taking.
fn taken_alike(family: Vec<Usage>) -> impl Iterator<Item = Usage> {
    let is_raised = |usage: &Usage| matches!(usage.free, Free::Below(_));
    let most_are_raised = 2 * family.iter().filter(|usage| is_raised(usage)).count() > family.len();
    family.into_iter().filter(move |usage| is_raised(usage) == most_are_raised)
}

/// The objects that both steps name and the variable does not. `None` if there are none.
fn common_objects(plan: &Plan, track: &Track, taker: usize, giver: usize) -> Option<Vec<Value>> {
    let is_common = |argument: &Value| {
        matches!(argument, Value::Object(_))
            && plan.steps[giver].arguments.contains(argument)
            && !track.timeline.arguments.contains(argument)
    };
    Some(Vec::from_iter(plan.steps[taker].arguments.iter().copied().filter(is_common))).filter(|it| !it.is_empty())
}

/// Pairs each giving back with its taking. Each of its methods gives `None` if the variable is no such resource.
struct Pairing<'a> {
    plan: &'a Plan,
    track: &'a Track,
    open: Vec<Hold>,
    holds: Vec<Hold>,
}

impl Pairing<'_> {
    fn take(&mut self, step: usize, from: Number, amount: Number) {
        self.open.push(Hold { step, released_by: None, from, to: from, amount });
    }

    fn give_back(&mut self, step: usize, to: Number, amount: Number) -> Option<()> {
        // A hold is likelier to be for a step's first argument than for a place that two steps happen to share.
        let likeness = |hold: &Hold| match hold.step == step {
            _ if hold.amount != amount => None,
            true => Some(0),
            false => {
                let common = common_objects(self.plan, self.track, hold.step, step)?;
                Some(1 + self.plan.steps[step].arguments.iter().position(|argument| common.contains(argument))?)
            }
        };
        let (_, place) =
            self.open.iter().enumerate().filter_map(|(place, hold)| Some((likeness(hold)?, place))).min()?;
        let hold = self.open.remove(place);
        self.holds.push(Hold { to, released_by: Some(step).filter(|&step| step != hold.step), ..hold });
        Some(())
    }

    /// What is never given back is held until the plan ends.
    fn finish(mut self, free: Free) -> Option<(Free, Vec<Hold>)> {
        let to = self.plan.makespan().ok()?;
        self.holds.extend(self.open.into_iter().map(|hold| Hold { to, ..hold }));
        Some((free, self.holds))
    }

    /// A step that needs the first value changes it, and another sets it again.
    fn of_values(mut self) -> Option<(Free, Vec<Hold>)> {
        let timeline = &self.track.timeline;
        let free = timeline.initial?;
        let readers: FxHashSet<usize> = self.track.readers.iter().map(|&(step, _)| step).collect();
        for change in &timeline.changes {
            match (change.step?, change.value == Some(free), self.open.is_empty()) {
                (step, false, true) if readers.contains(&step) => self.take(step, change.time, Number::ONE),
                (step, true, false) => self.give_back(step, change.time, Number::ONE)?,
                (_, false, true) => return None,
                _ => {}
            }
        }
        self.finish(Free::While(free))
    }

    /// A step moves a number towards a limit, and another moves it back by as much.
    fn of_amounts(mut self) -> Option<(Free, Vec<Hold>)> {
        let track = self.track;
        let additions = || track.additions.iter().filter_map(|it| Some((it.step?, it.time, it.amount)));
        let is_lowered = additions().next()?.2 < Number::ZERO;
        let free = if is_lowered { Free::Above(track.floor.unwrap_or(Number::ZERO)) } else { Free::Below(track.cap?) };
        for (step, time, amount) in additions().filter(|&(.., amount)| amount != Number::ZERO) {
            match (amount < Number::ZERO) == is_lowered {
                true => self.take(step, time, amount.abs()),
                false => self.give_back(step, time, amount.abs())?,
            }
        }
        // What is mostly not given back is a stock.
        (self.open.len() <= self.holds.len()).then(|| self.finish(free))?
    }
}
