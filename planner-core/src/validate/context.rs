//! What all the runs of one validation share: the problem, its initial state and the limits.

use std::cell::Cell;
use std::time::Instant;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Settings;
use super::guarded::Listings;
use crate::model::{FluentId, InitialValue, Problem, Value};

/// How much work passes between two looks at the clock.
const TICKS_PER_POLL: u64 = 1024;

pub(super) struct Context<'a> {
    pub problem: &'a Problem,
    pub settings: &'a Settings,
    /// The first entry of `problem.initial` for each fluent and arguments, wildcards included.
    initial: FxHashMap<(FluentId, &'a [Option<Value>]), usize>,
    /// For each fluent, one entry's arguments for each placing of wildcards that occurs.
    wildcards: Vec<Vec<&'a [Option<Value>]>>,
    pub listings: Listings,
    ticks: Cell<u64>,
    stopped: Cell<bool>,
}

impl<'a> Context<'a> {
    pub fn new(problem: &'a Problem, settings: &'a Settings) -> Context<'a> {
        let mut initial = FxHashMap::with_capacity_and_hasher(problem.initial.len(), Default::default());
        let mut wildcards: Vec<Vec<&[Option<Value>]>> = vec![Vec::new(); problem.fluents.len()];
        for (place, entry) in problem.initial.iter().enumerate() {
            let arguments = entry.arguments.as_slice();
            initial.entry((entry.fluent, arguments)).or_insert(place);
            let known = &mut wildcards[entry.fluent.index()];
            let same = |other: &&[_]| other.iter().map(Option::is_none).eq(arguments.iter().map(Option::is_none));
            if arguments.contains(&None) && !known.iter().any(same) {
                known.push(arguments);
            }
        }
        Context {
            problem,
            settings,
            initial,
            wildcards,
            listings: Listings::default(),
            ticks: Cell::new(0),
            stopped: Cell::new(false),
        }
    }

    /// The entry of the initial state that counts for a variable.
    pub fn initial_entry(&self, fluent: FluentId, arguments: &[Value]) -> Option<&'a InitialValue> {
        let find = |key: SmallVec<[Option<Value>; 4]>| self.initial.get(&(fluent, key.as_slice())).copied();
        let place = find(arguments.iter().copied().map(Some).collect()).or_else(|| {
            let covering = self.wildcards[fluent.index()].iter().filter_map(|placing| {
                let key = placing.iter().zip(arguments).map(|(fixed, &value)| fixed.map(|_| value)).collect();
                Some((placing.iter().filter(|fixed| fixed.is_none()).count(), find(key)?))
            });
            covering.min().map(|(_, place)| place)
        })?;
        Some(&self.problem.initial[place])
    }

    pub fn initial_value(&self, fluent: FluentId, arguments: &[Value]) -> Option<Value> {
        self.initial_entry(fluent, arguments).map(|entry| entry.value).or(self.problem[fluent].default)
    }

    /// Counts a unit of work, and says whether to go on. Once it says no, results mean nothing.
    pub fn tick(&self) -> bool {
        let ticks = self.ticks.replace(self.ticks.get() + 1);
        if ticks.is_multiple_of(TICKS_PER_POLL)
            && let Some(limits) = &self.settings.limits
            && (limits.cancel.is_cancelled() || Instant::now() >= limits.deadline)
        {
            self.stopped.set(true);
        }
        !self.stopped.get()
    }

    /// The work so far. Searches bound themselves by this and not by time, so that a verdict repeats.
    pub fn work(&self) -> u64 {
        self.ticks.get()
    }

    pub fn was_stopped(&self) -> bool {
        self.stopped.get()
    }
}
