//! A lower bound on the makespan from the required steps: their longest chain, and the load on the resources.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use super::{Borrow, ResourceId, Structure};
use crate::ground::{Cursor, GroundId, Task, Test};
use crate::ids::Groups;
use crate::model::Number;

/// Beside the single resources, the load of at most about so many sets of them is added up.
const MOST_POOLS: usize = 64;

/// The work that must pass through one resource, in ticks times amounts.
#[derive(Clone, Copy)]
struct Load {
    work: f64,
    /// The least time before any of it can begin, and after the last of it.
    head: i64,
    tail: i64,
}

impl Load {
    fn joined(self, other: Load, work: impl Fn(f64, f64) -> f64) -> Load {
        Load { work: work(self.work, other.work), head: self.head.min(other.head), tail: self.tail.min(other.tail) }
    }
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
            self.resources.iter().map(|resource| resource.capacity.map(Number::to_f64)).collect();
        let pools = self.pools(task, &capacities);
        let members = pools.iter().zip(0..).flat_map(|(pool, id)| pool.iter().map(move |resource| (resource.0, id)));
        let pools_of: Groups<usize> = Groups::new(self.resources.len(), members);
        let mut loads: Vec<Vec<Load>> = vec![Vec::new(); pools.len()];
        let mut is_counted = vec![false; task.actions.len()];
        for (place, landmark) in self.required.landmarks.iter().enumerate() {
            let achievers = self.achievers(landmark.fact);
            // One step can make several landmarks true, and its work must count only once.
            let Some(first) = achievers.first().filter(|_| achievers.iter().all(|cursor| !is_counted[cursor.action]))
            else {
                continue;
            };
            let borrows = self.borrows(first.action).iter();
            let used: BTreeSet<usize> = borrows.flat_map(|borrow| pools_of.get(borrow.resource.0)).copied().collect();
            for pool in used {
                let mut each = achievers.iter().map(|&cursor| self.load(task, cursor, &pools[pool], &chains, place));
                let least = |first: Load| each.try_fold(first, |least, other| Some(least.joined(other?, f64::min)));
                loads[pool].extend(self.load(task, *first, &pools[pool], &chains, place).and_then(least));
            }
            for cursor in achievers {
                is_counted[cursor.action] = true;
            }
        }
        let has_whole_times =
            task.duration_variable.is_none() && task.actions.iter().all(|action| action.live_bounds.is_empty());
        let by_load = loads.into_iter().zip(&pools).map(|(loads, pool)| {
            let capacity = pool.iter().filter_map(|&resource| capacities[resource]).sum();
            // The margin is for the rounding of the floats.
            let ticks = preemptive_makespan(loads, capacity) * (1.0 - 1e-12);
            (if has_whole_times { ticks.ceil() } else { ticks.floor() }) as i64
        });
        // Where times were rounded to ticks, each moment on the way may be out by one.
        let rounding =
            if task.scale.exact { 0 } else { task.actions.iter().map(|action| 2 * action.moments.len() as i64).sum() };
        (by_load.fold(longest_chain, i64::max) - rounding).max(0)
    }

    /// The sets of resources whose load is worth adding up: each alone, all together, and those of one kind that a
    /// required step can choose from. Each is in ascending order.
    fn pools(&self, task: &Task, capacities: &[Option<f64>]) -> Vec<Vec<ResourceId>> {
        let all: Vec<ResourceId> =
            (0..capacities.len()).map(ResourceId::new).filter(|&id| capacities[id].is_some()).collect();
        let mut pools: BTreeSet<Vec<ResourceId>> = all.iter().map(|&id| vec![id]).collect();
        let kind = |id: &ResourceId| {
            task.vocabulary.variables[self.resources[*id].variable].name.as_ref().map(|(fluent, _)| *fluent)
        };
        for landmark in &self.required.landmarks {
            let borrows = self.achievers(landmark.fact).iter().flat_map(|cursor| self.borrows(cursor.action));
            let mut used: Vec<ResourceId> =
                borrows.map(|borrow| borrow.resource).filter(|&id| capacities[id].is_some()).collect();
            used.sort_unstable_by_key(|id| (kind(id), *id));
            used.dedup();
            if pools.len() < all.len() + MOST_POOLS {
                pools.extend(used.chunk_by(|a, b| kind(a) == kind(b)).map(<[ResourceId]>::to_vec));
            }
        }
        pools.extend(Some(all).filter(|all| !all.is_empty()));
        pools.into_iter().collect()
    }

    /// What the step that first makes a landmark true puts on a pool. `None` if nothing.
    fn load(&self, task: &Task, effect: Cursor, pool: &[ResourceId], chains: &Chains, place: usize) -> Option<Load> {
        let (timing, start) = (task.timing(effect.action), self.earliest_start(task, effect.action, &chains.heads));
        let is_on_it = |borrow: &&Borrow| pool.binary_search(&borrow.resource).is_ok();
        let load = |borrow: &Borrow| {
            let [from, to, at] = [borrow.from, borrow.to, effect.moment].map(|moment| timing.earliest[moment as usize]);
            let is_known = borrow.to <= effect.moment || task.shape(effect.action).span.is_fixed();
            let tail = timing.least_after(borrow.to).max(if is_known { at - to + chains.tails[place] } else { 0 });
            Load { work: (to - from) as f64 * borrow.amount.to_f64(), head: start + from, tail }
        };
        self.borrows(effect.action).iter().filter(is_on_it).map(load).reduce(|a, b| a.joined(b, |a, b| a + b))
    }

    /// Judging by the relaxation, and by the landmarks that it reads at its start, of those that have `heads`.
    fn earliest_start(&self, task: &Task, action: GroundId, heads: &[i64]) -> i64 {
        let head = |test: &Test| {
            if let Test::Is(fact) = test { heads.get(self.required.place(*fact)?).copied() } else { None }
        };
        task.actions[action].moments[0]
            .reads
            .iter()
            .filter_map(|need| head(&need.test))
            .fold(task.actions[action].earliest_start, i64::max)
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

/// When the last tail would end if the loads could be interrupted, and could each take all of the `capacity`. It is
/// least if the one with the longest tail always goes first (Jackson 1955).
fn preemptive_makespan(mut loads: Vec<Load>, capacity: f64) -> f64 {
    loads.sort_unstable_by_key(|load| Reverse(load.head));
    let (mut ready, mut left) = (BinaryHeap::new(), Vec::new());
    let (mut now, mut makespan) = (0.0, 0.0);
    loop {
        while let Some(load) = loads.pop_if(|load| load.head as f64 <= now) {
            ready.push((load.tail, left.len()));
            left.push(load.work / capacity);
        }
        let next_head = loads.last().map_or(f64::INFINITY, |load| load.head as f64);
        match ready.peek() {
            None if loads.is_empty() => return makespan,
            None => now = next_head,
            Some(&(tail, place)) if now + left[place] <= next_head => {
                now += left[place];
                makespan = f64::max(makespan, now + tail as f64);
                ready.pop();
            }
            Some(&(_, place)) => (left[place], now) = (left[place] - (next_head - now), next_head),
        }
    }
}
