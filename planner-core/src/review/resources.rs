//! Resources as a modeller sees them: with a name, shifts, and a share of the time for which they are in use.

use rustc_hash::{FxHashMap, FxHashSet};

use super::holds::{Free, Usage};
use crate::model::{ArithmeticError, FluentId, Number, ObjectId, Plan, Problem, Value};
use crate::validate::waits::{Timing, Track, Wait};

#[derive(Clone, Debug)]
pub struct Resource {
    /// Its object, if it has one to itself, and otherwise its variable.
    pub name: String,
    /// The fluent of the variable that is held, and its argument if that is one object.
    pub fluent: FluentId,
    pub object: Option<ObjectId>,
    /// The variable that is held, then those that say where it is and when it is there.
    pub variables: Vec<String>,
    /// The most that can be held at once.
    pub capacity: Number,
    /// In order of time.
    pub holds: Vec<Hold>,
    /// When it is there. `None` if it always is. A shift with no end lasts until the plan ends.
    pub shifts: Option<Vec<(Number, Number)>>,
    /// The share that is held, of all that there is of it until the plan ends.
    pub busy: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hold {
    pub step: usize,
    /// The step that gives it back, if that is another.
    pub released_by: Option<usize>,
    pub from: Number,
    pub to: Number,
    pub amount: Number,
}

/// From each time on, how much there is. The first time is 0.
type Profile = Vec<(Number, Number)>;

/// The resource that a step waits for: the wait is on its variable, and ends when a hold does.
pub(super) fn awaited(wait: &Wait, resources: &[Resource], resource_of: &[Option<usize>]) -> Option<usize> {
    let place = resource_of[wait.variable?]?;
    let ends_it = |hold: &Hold| hold.to == wait.time && Some(hold.released_by.unwrap_or(hold.step)) == wait.step;
    let holds = &resources[place].holds;
    holds[..holds.partition_point(|hold| hold.from <= wait.time)].iter().rev().any(ends_it).then_some(place)
}

/// The resources, and for each variable the place of the one that is held through it.
pub(super) fn assemble(
    problem: &Problem,
    plan: &Plan,
    timing: &Timing,
    jobs: &[Option<ObjectId>],
    mut usages: Vec<Usage>,
) -> Result<(Vec<Resource>, Vec<Option<usize>>), ArithmeticError> {
    let (tracks, makespan) = (&timing.tracks, plan.makespan()?);
    let object = |usage: &Usage| match tracks[usage.variable].timeline.arguments[..] {
        [Value::Object(object)] => Some(object),
        _ => None,
    };
    // What only keeps one job's own steps apart is no resource to a modeller, unless there is no other.
    let is_of_a_job = |usage: &Usage| {
        let is_own = |hold: &Hold| jobs[hold.step].map(Value::Object);
        usage
            .holds
            .iter()
            .all(|hold| is_own(hold).is_some_and(|job| tracks[usage.variable].timeline.arguments == [job]))
    };
    if !usages.iter().all(is_of_a_job) {
        usages.retain(|usage| !is_of_a_job(usage));
    }
    usages.sort_by_key(|usage| (tracks[usage.variable].timeline.fluent, &tracks[usage.variable].timeline.arguments));

    let mut by_arguments: FxHashMap<&[Value], Vec<usize>> = FxHashMap::default();
    for (variable, track) in tracks.iter().enumerate() {
        by_arguments.entry(&track.timeline.arguments).or_default().push(variable);
    }
    let mut resource_of = vec![None; tracks.len()];
    // For each object, whether each of its resources is the whole of it.
    let mut of_object: FxHashMap<ObjectId, Vec<bool>> = FxHashMap::default();
    let is_whole = |usage: &Usage| matches!(usage.free, Free::While(_));
    for (place, usage) in usages.iter().enumerate() {
        resource_of[usage.variable] = Some(place);
        if let Some(object) = object(usage) {
            of_object.entry(object).or_default().push(is_whole(usage));
        }
    }

    let mut resources = Vec::new();
    for (place, usage) in usages.iter().enumerate() {
        let track = &tracks[usage.variable];
        let stands_for = |object: &ObjectId| {
            let all = &of_object[object];
            all.len() == 1 || (is_whole(usage) && all.iter().filter(|&&is_whole| is_whole).count() == 1)
        };
        let named_after = object(usage).filter(stands_for);
        let (mut holds, mut variables) = (usage.holds.clone(), vec![usage.variable]);
        let mut profile = capacity_over_time(track, usage)?;
        let siblings = &by_arguments[&track.timeline.arguments[..]];
        for &sibling in siblings.iter().filter(|_| named_after.is_some() && is_whole(usage)) {
            if resource_of[sibling].is_none() && add_travel(&tracks[sibling], &mut holds) {
                resource_of[sibling] = Some(place);
                variables.push(sibling);
            }
        }
        holds.sort_by_key(|hold| (hold.from, hold.to));
        let common = by_arguments.get(&[][..]).filter(|_| !track.timeline.arguments.is_empty());
        for &other in siblings.iter().chain(common.into_iter().flatten()) {
            if let Some(open) = calendar(&tracks[other], &holds) {
                profile = combined(&profile, &open);
                variables.push(other);
            }
        }
        let variables: Vec<String> =
            variables.iter().map(|&variable| tracks[variable].timeline.name(problem)).collect();
        resources.push(Resource {
            name: named_after.map_or_else(|| variables[0].clone(), |object| problem[object].name.clone()),
            fluent: track.timeline.fluent,
            object: object(usage),
            variables,
            capacity: profile.iter().map(|&(_, amount)| amount).max().unwrap_or_default(),
            shifts: shifts(&profile, makespan),
            busy: busy(&holds, &profile, makespan),
            holds,
        });
    }
    Ok((resources, resource_of))
}

/// What is free and what is held, at first and after each of the problem's own changes.
fn capacity_over_time(track: &Track, usage: &Usage) -> Result<Profile, ArithmeticError> {
    let timeline = &track.timeline;
    let free = |value: Option<Value>| match (usage.free, value) {
        (Free::While(free), _) if value == Some(free) => Ok(Number::ONE),
        (Free::Above(floor), Some(Value::Number(level))) => level.minus(floor),
        (Free::Below(cap), Some(Value::Number(level))) => cap.minus(level),
        _ => Ok(Number::ZERO),
    };
    let mut profile = vec![(Number::ZERO, free(timeline.initial)?.max(Number::ZERO))];
    for time in timeline.changes.iter().filter(|change| change.step.is_none()).map(|change| change.time) {
        let mut held = usage.holds.iter().filter(|hold| hold.from <= time && time < hold.to);
        let all = held.try_fold(free(timeline.value_after(time))?, |sum, hold| sum.plus(hold.amount))?;
        let most = if let Free::While(_) = usage.free { Number::ONE } else { all };
        profile.push((time, all.min(most).max(Number::ZERO)));
    }
    Ok(profile)
}

/// An object is also taken up while a step holds its position, as in `[all] at == a :-> b`. Says whether it added any.
fn add_travel(position: &Track, holds: &mut Vec<Hold>) -> bool {
    let mut all = holds.clone();
    for pair in position.timeline.changes.windows(2).filter(|pair| pair[1].inclusive) {
        let Some(step) = pair[0].step else { return false };
        all.push(Hold { step, released_by: None, from: pair[0].time, to: pair[1].time, amount: Number::ONE });
    }
    all.sort_by_key(|hold| (hold.from, hold.to));
    all.dedup();
    let is_added = all.len() > holds.len() && all.windows(2).all(|pair| pair[0].to <= pair[1].from);
    if is_added {
        *holds = all;
    }
    is_added
}

/// When a variable lets the resource be used, as 1 or 0, if only timed effects switch it and the holders need it.
fn calendar(track: &Track, holds: &[Hold]) -> Option<Profile> {
    let timeline = &track.timeline;
    let is_switch = matches!(timeline.initial, Some(Value::Boolean(_)));
    if !is_switch || timeline.changes.iter().any(|change| change.step.is_some()) {
        return None;
    }
    let readers: FxHashSet<usize> = track.readers.iter().map(|&(step, _)| step).collect();
    let is_needed = |hold: &Hold| readers.contains(&hold.step);
    let is_its_own = !timeline.arguments.is_empty();
    let open = timeline.value_after(holds.iter().find(|hold| is_needed(hold))?.from);
    let is_inside = |hold: &Hold| {
        let mut during = timeline.changes.iter().filter(|change| hold.from < change.time && change.time < hold.to);
        timeline.value_after(hold.from) == open && during.all(|change| change.value == open)
    };
    let amount = |value| if value == open { Number::ONE } else { Number::ZERO };
    let changes = timeline.changes.iter().map(|change| (change.time, amount(change.value)));
    (holds.iter().all(|hold| (is_its_own || is_needed(hold)) && is_inside(hold)))
        .then(|| [(Number::ZERO, amount(timeline.initial))].into_iter().chain(changes).collect())
}

/// `profile`, with nothing wherever `open` has nothing.
fn combined(profile: &Profile, open: &Profile) -> Profile {
    let at = |profile: &Profile, time| profile[profile.partition_point(|&(from, _)| from <= time) - 1].1;
    let mut times: Vec<Number> = profile.iter().chain(open).map(|&(time, _)| time).collect();
    times.sort_unstable();
    times.dedup();
    let amount = |time| if at(open, time) > Number::ZERO { at(profile, time) } else { Number::ZERO };
    times.into_iter().map(|time| (time, amount(time))).collect()
}

/// Each stretch of a profile that begins before the plan ends, with its amount.
fn stretches(profile: &Profile, makespan: Number) -> impl Iterator<Item = (Number, Number, Number)> {
    let ends = profile.iter().skip(1).map(|&(time, _)| time).chain([makespan]);
    let all = profile.iter().zip(ends).map(|(&(from, amount), to)| (from, to, amount));
    all.filter(move |&(from, to, _)| from < to && from < makespan)
}

fn shifts(profile: &Profile, makespan: Number) -> Option<Vec<(Number, Number)>> {
    let mut shifts: Vec<(Number, Number)> = Vec::new();
    for (from, to, _) in stretches(profile, makespan).filter(|&(.., amount)| amount > Number::ZERO) {
        match shifts.last_mut() {
            Some((_, end)) if *end == from => *end = to,
            _ => shifts.push((from, to)),
        }
    }
    profile.iter().any(|&(_, amount)| amount == Number::ZERO).then_some(shifts)
}

fn busy(holds: &[Hold], profile: &Profile, makespan: Number) -> f64 {
    let area = |from: Number, to: Number, amount: Number| (to.min(makespan).to_f64() - from.to_f64()) * amount.to_f64();
    let held: f64 = holds.iter().map(|hold| area(hold.from, hold.to, hold.amount)).sum();
    let there: f64 = stretches(profile, makespan).map(|(from, to, amount)| area(from, to, amount)).sum();
    if there > 0.0 { (held / there).clamp(0.0, 1.0) } else { 0.0 }
}
