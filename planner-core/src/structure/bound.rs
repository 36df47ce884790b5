//! A lower bound on the makespan from the required steps: their longest chain, and the load on each resource.

use super::{Borrow, Level, Resource, Structure};
use crate::ground::{Cursor, GroundId, Task, Test};

/// The work that must pass through one resource, in ticks times amounts.
#[derive(Clone, Copy)]
struct Load {
    work: f64,
    /// The least time before any of it can begin, and after the last of it.
    head: i64,
    tail: i64,
}

/// For each landmark, the least ticks before it is first true, and from then until the plan's end.
struct Chains {
    heads: Vec<i64>,
    tails: Vec<i64>,
}

impl Structure {
    /// No plan ends in fewer ticks.
    pub fn least_makespan(&self, task: &Task) -> i64 {
        let chains = self.chains(task);
        let longest_chain = chains.heads.iter().zip(&chains.tails).map(|(head, tail)| head + tail).max().unwrap_or(0);
        let capacities: Vec<Option<f64>> =
            self.resources.iter().map(|&resource| self.capacity(task, resource)).collect();
        // The last load is that of all the resources together, which counts where a step can use any of several.
        let mut loads: Vec<Option<Load>> = vec![None; self.resources.len() + 1];
        let mut is_counted = vec![false; task.actions.len()];
        for (place, landmark) in self.required.landmarks.iter().enumerate() {
            let achievers = self.achievers(landmark.fact);
            // One step can make several landmarks true, and its work must count only once.
            let Some(first) = achievers.first().filter(|_| achievers.iter().all(|cursor| !is_counted[cursor.action]))
            else {
                continue;
            };
            let mut resources: Vec<Option<usize>> =
                self.borrows(first.action).iter().map(|borrow| Some(borrow.resource.0 as usize)).collect();
            resources.sort_unstable();
            resources.dedup();
            for resource in resources.into_iter().chain([None]) {
                let each =
                    achievers.iter().map(|&cursor| self.load(task, cursor, resource, &capacities, &chains, place));
                let least = each.reduce(|a, b| a.zip(b).map(|(a, b)| a.joined(b, f64::min))).flatten();
                let total = &mut loads[resource.unwrap_or(self.resources.len())];
                *total = least.map(|least| total.map_or(least, |total| total.joined(least, |a, b| a + b))).or(*total);
            }
            for cursor in achievers {
                is_counted[cursor.action] = true;
            }
        }
        let has_whole_times =
            task.duration_variable.is_none() && task.actions.iter().all(|action| action.live_bounds.is_empty());
        let all = Some(capacities.iter().flatten().sum());
        let by_load = loads.iter().zip(capacities.iter().chain([&all])).filter_map(|(load, capacity)| {
            let (Load { work, head, tail }, capacity) = load.zip(*capacity)?;
            // The margin is for the rounding of the floats.
            let ticks = work / capacity * (1.0 - 1e-9);
            Some(head + tail + if has_whole_times { ticks.ceil() } else { ticks.floor() } as i64)
        });
        by_load.fold(longest_chain, i64::max)
    }

    /// How much of a resource can be in use at once. `None` if that depends on a calendar or on conditions.
    fn capacity(&self, task: &Task, Resource { variable, level, .. }: Resource) -> Option<f64> {
        let declared = &task.vocabulary.variables[variable];
        let ((floor, cap), initial) = (declared.bounds(), task.vocabulary.number(declared.initial));
        let capacity = match level {
            _ if self.has_calendar[variable] => return None,
            Level::FreeWhile(_) => 1.0,
            Level::Value => initial?.minus(floor?).ok()?.to_f64(),
            Level::Negated => cap?.minus(initial?).ok()?.to_f64(),
        };
        Some(capacity).filter(|&capacity| capacity > 0.0)
    }

    /// What the step that first makes a landmark true puts on one resource, or on all. `None` if nothing.
    fn load(
        &self,
        task: &Task,
        effect: Cursor,
        resource: Option<usize>,
        capacities: &[Option<f64>],
        chains: &Chains,
        place: usize,
    ) -> Option<Load> {
        let (timing, start) = (task.timing(effect.action), self.earliest_start(task, effect.action, &chains.heads));
        let is_on_it = |borrow: &&Borrow| {
            let own = borrow.resource.0 as usize;
            capacities[own].is_some() && resource.is_none_or(|resource| resource == own)
        };
        let load = |borrow: &Borrow| {
            let [from, to, at] = [borrow.from, borrow.to, effect.moment].map(|moment| timing.earliest[moment as usize]);
            let is_known = borrow.to <= effect.moment || task.shape(effect.action).span.is_fixed();
            let tail = timing.least_after(borrow.to).max(if is_known { at - to + chains.tails[place] } else { 0 });
            Load { work: (to - from) as f64 * borrow.amount.to_f64(), head: start + from, tail }
        };
        self.borrows(effect.action).iter().filter(is_on_it).map(load).reduce(|a, b| a.joined(b, |a, b| a + b))
    }

    /// Judging by the landmarks that it reads at its start, of those that have `heads`.
    fn earliest_start(&self, task: &Task, action: GroundId, heads: &[i64]) -> i64 {
        let head = |test: &Test| {
            if let Test::Is(fact) = test { heads.get(self.required.place(*fact)?).copied() } else { None }
        };
        task.actions[action].moments[0].reads.iter().filter_map(|need| head(&need.test)).max().unwrap_or(0)
    }

    fn chains(&self, task: &Task) -> Chains {
        let landmarks = &self.required.landmarks;
        let mut chains = Chains { heads: Vec::new(), tails: Vec::new() };
        for landmark in landmarks {
            let achievers = self.achievers(landmark.fact).iter();
            let at = |cursor: &Cursor| {
                self.earliest_start(task, cursor.action, &chains.heads)
                    + task.timing(cursor.action).earliest[cursor.moment as usize]
            };
            let after_others = landmark.before.iter().map(|&(before, lag)| chains.heads[before] + lag);
            let head = after_others.fold(achievers.clone().map(at).min().unwrap_or(0), i64::max);
            chains.heads.push(head);
            chains
                .tails
                .push(achievers.map(|cursor| task.timing(cursor.action).least_after(cursor.moment)).min().unwrap_or(0));
        }
        for (place, landmark) in landmarks.iter().enumerate().rev() {
            for &(before, lag) in &landmark.before {
                chains.tails[before] = chains.tails[before].max(chains.tails[place] + lag);
            }
        }
        chains
    }
}

impl Load {
    fn joined(self, other: Load, work: impl Fn(f64, f64) -> f64) -> Load {
        Load { work: work(self.work, other.work), head: self.head.min(other.head), tail: self.tail.min(other.tail) }
    }
}
