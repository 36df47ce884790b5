//! Finds setups: a position or a recipe that steps need, and that other steps exist to change. It is one variable,
//! or Boolean variables of which one at a time is true.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::achievers::{Achievers, value_read};
use super::{Prices, Repetition, Role};
use crate::ground::{Cursor, FactId, GroundId, Store, Symbol, Task, Test, VarId};
use crate::ids::{DisjointSets, Groups, index_type};
use crate::model::Domain;

index_type!(
    /// A setup.
    SetupId
);

/// One of a setup's values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SetupValue {
    pub setup: SetupId,
    /// A place in `Setup::values`.
    pub place: usize,
}

/// An action that takes a setup from one value to another, by their places.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Changeover {
    pub action: GroundId,
    /// `None` if it starts from any.
    pub from: Option<usize>,
    pub to: usize,
    /// The moment of its last write of the setup.
    pub arrives: u32,
    /// The least time from its first write until then.
    pub ticks: i64,
    /// What it costs by the measures, in ticks. A gain counts as nothing.
    pub price: i64,
}

/// The least that it takes to get from one value to another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Distance {
    pub price: i64,
    pub ticks: i64,
    pub steps: u32,
}

impl Distance {
    /// With one more changeover before it.
    pub fn after(self, first: &Changeover) -> Distance {
        Distance { price: self.price + first.price, ticks: self.ticks + first.ticks, steps: self.steps + 1 }
    }
}

pub(crate) struct Setup {
    pub values: Vec<FactId>,
    /// The place of the value that it has at first.
    pub initial: Option<usize>,
    /// By the value that they leave, with one more group for those that start from any. Steps that occur only once
    /// are the work itself, and are left out.
    leaving: Groups<Changeover>,
    arriving: Groups<Changeover>,
    /// For each value, the distance to it from each other by the cheapest way, and of those the quickest.
    distances: Vec<OnceLock<Vec<Option<Distance>>>>,
}

impl Setup {
    fn new(values: Vec<FactId>, initial: Option<usize>, changes: &[Changeover]) -> Setup {
        let count = values.len();
        Setup {
            initial,
            values,
            leaving: Groups::new(
                count + 1,
                changes.iter().map(|&change| (change.from.unwrap_or(count) as u32, change)),
            ),
            arriving: Groups::new(count, changes.iter().map(|&change| (change.to as u32, change))),
            distances: vec![OnceLock::new(); count],
        }
    }

    /// `None` unless the changes can go round in a circle.
    fn of(
        task: &Task,
        values: Vec<FactId>,
        mut changes: Vec<Changeover>,
        repetition: &Repetition,
        prices: &Prices,
    ) -> Option<Setup> {
        can_change_back(values.len(), &changes).then_some(())?;
        changes.retain(|change| !repetition.is_once(change.action));
        for change in &mut changes {
            change.price = prices.in_ticks(prices.of_step(change.action)).clamp(0.0, 1e15) as i64;
        }
        let initial = values.iter().position(|&fact| task.vocabulary.is_initial(fact));
        Some(Setup::new(values, initial, &changes))
    }

    fn changeovers(&self) -> impl Iterator<Item = &Changeover> {
        (0..self.values.len()).flat_map(|place| self.changeovers_to(place))
    }

    pub fn restricted_to(&self, is_allowed: impl Fn(GroundId) -> bool) -> Setup {
        let changes: Vec<Changeover> = self.changeovers().copied().filter(|change| is_allowed(change.action)).collect();
        Setup::new(self.values.clone(), self.initial, &changes)
    }

    pub fn changeovers_from(&self, place: usize) -> impl Iterator<Item = &Changeover> {
        let from_any = self.leaving.get(self.values.len() as u32);
        self.leaving.get(place as u32).iter().chain(from_any).filter(move |change| change.to != place)
    }

    pub fn changeovers_to(&self, place: usize) -> &[Changeover] {
        self.arriving.get(place as u32)
    }

    /// By the cheapest way. Only where changeovers cost nothing is that the quickest.
    pub fn distance(&self, from: usize, to: usize) -> Option<Distance> {
        self.distances[to].get_or_init(|| self.distances_to(to))[from]
    }

    /// Dijkstra's algorithm, backwards.
    fn distances_to(&self, target: usize) -> Vec<Option<Distance>> {
        // The last place stands for every value.
        let anywhere = self.values.len();
        let mut distances: Vec<Option<Distance>> = vec![None; anywhere + 1];
        distances[target] = Some(Distance::default());
        let mut queue = BinaryHeap::from([Reverse((Distance::default(), target))]);
        while let Some(Reverse((distance, place))) = queue.pop() {
            if place == anywhere {
                return distances
                    .into_iter()
                    .map(|known| Some(known.map_or(distance, |known| known.min(distance))))
                    .collect();
            }
            if distances[place] != Some(distance) {
                continue;
            }
            for change in self.arriving.get(place as u32) {
                let (from, further) = (change.from.unwrap_or(anywhere), distance.after(change));
                if distances[from].is_none_or(|known| further < known) {
                    distances[from] = Some(further);
                    queue.push(Reverse((further, from)));
                }
            }
        }
        distances
    }
}

/// Whether `links` between so many places go round in a circle.
pub(super) fn has_cycle(count: usize, links: impl Iterator<Item = (usize, usize)> + Clone) -> bool {
    let mut entering = vec![0; count];
    let leaving = Groups::new(count, links.clone().map(|(from, to)| (from as u32, to)));
    for (_, to) in links {
        entering[to] += 1;
    }
    let mut sources: Vec<usize> = (0..count).filter(|&place| entering[place] == 0).collect();
    while let Some(place) = sources.pop() {
        for &to in leaving.get(place as u32) {
            entering[to] -= 1;
            if entering[to] == 0 {
                sources.push(to);
            }
        }
    }
    entering.iter().any(|&left| left > 0)
}

fn can_change_back(count: usize, changes: &[Changeover]) -> bool {
    // A change from any value goes back on every change that leads elsewhere.
    let from_any = changes.iter().find(|change| change.from.is_none());
    has_cycle(count, changes.iter().filter_map(|change| Some((change.from?, change.to))))
        || from_any.is_some_and(|any| changes.iter().any(|other| other.to != any.to))
}

/// The setups that have changeovers, and those that have none.
pub(super) fn find(
    task: &Task,
    achievers: &Achievers,
    roles: &[Role],
    repetition: &Repetition,
    prices: &Prices,
) -> (Vec<Setup>, Vec<Setup>) {
    let mut is_open: Vec<bool> = roles.iter().map(|&role| role == Role::Condition).collect();
    let mut setups = Vec::new();
    for group in flag_groups(task, achievers, &is_open) {
        let setup = Setup::of(task, group.values, group.changes, repetition, prices);
        if let Some(setup) = setup.filter(|setup| setup.changeovers().next().is_some()) {
            for &fact in &setup.values {
                is_open[task.vocabulary.facts[fact].variable] = false;
            }
            setups.push(setup);
        }
    }
    for variable in (0..roles.len()).map(VarId::new).filter(|&variable| is_open[variable]) {
        let facts = task.vocabulary.variables[variable].facts.iter().copied();
        let values: Vec<FactId> = facts.filter(|&fact| task.vocabulary.facts[fact].value != Symbol::HELD).collect();
        let places: FxHashMap<FactId, usize> = values.iter().enumerate().map(|(place, &fact)| (fact, place)).collect();
        let changes = achievers.writers_by_action(variable).filter_map(|writers| {
            let (first, last) = (writers[0], writers[writers.len() - 1]);
            let write = task.moment(last).changes().filter(|write| write.variable == variable).last()?;
            let (Store::Set(to), Test::True) = (&write.store, &write.guard) else { return None };
            let from = value_read(task, Cursor { moment: 0, ..first }, variable).or(value_read(task, first, variable));
            (from != Some(*to)).then(|| changeover(task, first, last, from.map(|from| places[&from]), places[to]))
        });
        setups.extend(Setup::of(task, values.clone(), changes.collect(), repetition, prices));
    }
    let (setups, mut sequences): (Vec<Setup>, Vec<Setup>) =
        setups.into_iter().partition(|setup| setup.changeovers().next().is_some());
    // A flag that one step takes and another gives back is no setting.
    sequences.retain(|setup| {
        task.vocabulary.variables[task.vocabulary.facts[setup.values[0]].variable].domain != Domain::Boolean
    });
    (setups, sequences)
}

fn changeover(task: &Task, leaves: Cursor, arrives: Cursor, from: Option<usize>, to: usize) -> Changeover {
    let earliest = &task.timing(leaves.action).earliest;
    // A step that changes the value only at its end usually keeps others out from its start.
    let leaves = if leaves == arrives { 0 } else { leaves.moment };
    let ticks = earliest[arrives.moment as usize] - earliest[leaves as usize];
    Changeover { action: arrives.action, from, to, arrives: arrives.moment, ticks, price: 0 }
}

/// An action that needs one flag and clears it, and then sets another of the same fluent.
struct Transfer {
    leaves: Cursor,
    arrives: Cursor,
    from: FactId,
    to: FactId,
}

#[derive(Default)]
struct FlagGroup {
    values: Vec<FactId>,
    changes: Vec<Changeover>,
}

/// The sets of flags that transfers connect, if just one of the set is true at first and only transfers set them.
fn flag_groups(task: &Task, achievers: &Achievers, is_open: &[bool]) -> Vec<FlagGroup> {
    let transfers: Vec<Transfer> = task.step_ids().flat_map(|action| transfers(task, action, is_open)).collect();
    let mut sets = DisjointSets::new(task.vocabulary.facts.len());
    let mut arrivals: FxHashMap<FactId, usize> = FxHashMap::default();
    for transfer in &transfers {
        sets.join(transfer.from.0, transfer.to.0);
        *arrivals.entry(transfer.to).or_default() += 1;
    }
    let mut groups: FxHashMap<u32, FlagGroup> = FxHashMap::default();
    let mut places: FxHashMap<FactId, usize> = FxHashMap::default();
    for Transfer { leaves, arrives, from, to } in transfers {
        let group = groups.entry(sets.find(from.0)).or_default();
        let [from, to] = [from, to].map(|fact| {
            *places.entry(fact).or_insert_with(|| {
                group.values.push(fact);
                group.values.len() - 1
            })
        });
        group.changes.push(changeover(task, leaves, arrives, Some(from), to));
    }
    let initial = task.initial_values();
    let is_exclusive = |group: &FlagGroup| {
        group.values.iter().filter(|&&fact| task.layout.has(&initial, fact)).count() <= 1
            && group.values.iter().all(|fact| achievers.of(*fact).len() == arrivals.get(fact).copied().unwrap_or(0))
    };
    let mut groups: Vec<FlagGroup> = groups.into_values().filter(is_exclusive).collect();
    groups.sort_by_key(|group| group.values[0]);
    groups
}

fn transfers(task: &Task, action: GroundId, is_open: &[bool]) -> Vec<Transfer> {
    let vocabulary = &task.vocabulary;
    let (mut cleared, mut set) = (Vec::new(), Vec::new());
    for cursor in (0..task.length(action)).map(|moment| Cursor { action, moment }) {
        for write in
            task.moment(cursor).writes.iter().filter(|write| is_open[write.variable] && write.guard == Test::True)
        {
            let Store::Set(fact) = write.store else { continue };
            let was = value_read(task, cursor, write.variable).or(value_read(
                task,
                Cursor { action, moment: 0 },
                write.variable,
            ));
            match (vocabulary.facts[fact].value, was) {
                (Symbol::TRUE, _) => set.push((cursor, fact)),
                (Symbol::FALSE, Some(was)) if was != fact => cleared.push((cursor, was)),
                _ => {}
            }
        }
    }
    let name = |fact: FactId| vocabulary.variables[vocabulary.facts[fact].variable].name.as_ref();
    // How many arguments two flags have in common, if they are of one fluent.
    let likeness = |a: FactId, b: FactId| {
        let ((fluent, arguments), (other, others)) = name(a).zip(name(b))?;
        (fluent == other).then(|| arguments.iter().zip(others).filter(|(a, b)| a == b).count())
    };
    let mut transfers = Vec::new();
    for (arrives, to) in set {
        let sources = cleared.iter().enumerate().filter(|(_, (leaves, _))| *leaves <= arrives);
        let likest = sources.filter_map(|(index, &(_, from))| Some((likeness(from, to)?, index))).max();
        if let Some((_, index)) = likest {
            let (leaves, from) = cleared.swap_remove(index);
            if from != to {
                transfers.push(Transfer { leaves, arrives, from, to });
            }
        }
    }
    transfers
}
