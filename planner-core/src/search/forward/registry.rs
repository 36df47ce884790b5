//! The pool of packed states, known by id, and the test for states that add nothing new.

use std::hash::Hasher;
use std::mem::take;

use hashbrown::HashTable;
use rustc_hash::FxHasher;

use super::state::{Access, PathEntry, State};
use crate::budget::free;
use crate::ground::{Cursor, GroundId, Resource, Slot, VarId};
use crate::ids::index_type;
use crate::model::Number;
use crate::schedule::{Actor, Happening, Sequence};
use crate::search::Context;
use crate::search::target::Ledger;
use crate::temporal::Bound;

index_type!(
    /// A state in the pool.
    NodeId
);

const NONE: NodeId = NodeId(u32::MAX);
/// The pool grows by chunks, so that it is never copied. They double in size up to this many words.
const LARGEST_CHUNK: usize = 1 << 19;

/// When a state is redundant, given an earlier one with the same values and agenda.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Merge {
    /// If that one's zone contains its own, and it has no less of any resource. This loses no plan.
    Exact,
    /// If that one's zone contains its own, and it has no less of all resources together.
    Loose,
    /// Always: the paper's first pass.
    Untimed,
}

#[derive(Clone, Copy)]
struct Node {
    chunk: u32,
    offset: u32,
    parent: NodeId,
    /// Where the entries from its parent end in `StateRegistry::trails`.
    trail_end: u32,
    /// An earlier state with the same key.
    alike: NodeId,
}

pub(crate) struct StateRegistry<'a> {
    context: &'a Context<'a>,
    merge: Merge,
    resources: Vec<Resource>,
    /// For each measure, the variables that it adds up. A state that has spent more on them covers no other.
    tallies: &'a [Vec<(VarId, Number)>],
    key_mask: Vec<u64>,
    chunks: Vec<Vec<u64>>,
    nodes: Vec<Node>,
    trails: Vec<PathEntry>,
    /// For each key, its latest state, and the key's hash.
    latest: HashTable<(NodeId, u32)>,
    packed: Vec<u64>,
    pool_bytes: usize,
}

fn pack(cursor: &Cursor) -> u64 {
    u64::from(cursor.action.0) << 32 | u64::from(cursor.moment)
}

fn unpack(word: &u64) -> Cursor {
    Cursor { action: GroundId((word >> 32) as u32), moment: *word as u32 }
}

fn pack_access(access: &Access) -> u64 {
    u64::from(access.variable.0) << 1 | u64::from(access.is_read)
}

fn unpack_access(word: &u64) -> Access {
    Access { variable: VarId((word >> 1) as u32), is_read: word & 1 == 1 }
}

/// The lengths of the agenda's steps, the joined and untracked lists, and the zone's side.
fn lengths(header: u64) -> [usize; 4] {
    [0, 16, 32, 48].map(|shift| usize::from((header >> shift) as u16))
}

impl<'a> StateRegistry<'a> {
    pub fn new(context: &'a Context<'a>, merge: Merge) -> StateRegistry<'a> {
        let mut resources = context.usage.resources.clone();
        resources.retain(|resource| merge == Merge::Loose || (merge == Merge::Exact && resource.monotone));
        let mut key_mask = context.usage.significant.clone();
        for resource in resources.iter() {
            key_mask[context.task.layout.fields[resource.variable].word as usize] = 0;
        }
        let (chunks, nodes, trails, latest, packed) = Default::default();
        StateRegistry {
            context,
            merge,
            resources,
            tallies: &[],
            key_mask,
            chunks,
            nodes,
            trails,
            latest,
            packed,
            pool_bytes: 0,
        }
    }

    /// Keeps the states that are cheaper than an earlier one. It must be empty.
    pub(super) fn heed_costs(&mut self, ledger: &'a Ledger) {
        self.tallies = &ledger.tallies;
        self.resources.retain(|resource| !ledger.others.contains(&resource.variable));
        for field in ledger.others.iter().map(|&variable| self.context.task.layout.fields[variable]) {
            self.key_mask[field.word as usize] |= field.mask;
        }
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn bytes(&self) -> usize {
        self.pool_bytes
            + self.nodes.capacity() * size_of::<Node>()
            + self.trails.capacity() * size_of::<PathEntry>()
            + self.latest.capacity() * 12
    }

    fn record(&self, id: NodeId) -> &[u64] {
        let node = &self.nodes[id];
        &self.chunks[node.chunk as usize][node.offset as usize..]
    }

    /// Adds a state, unless an earlier one makes it redundant.
    pub fn insert(&mut self, state: &State, parent: Option<NodeId>, trail: &[PathEntry]) -> Option<NodeId> {
        let mut packed = take(&mut self.packed);
        let sizes = [state.agenda.steps.len(), state.joined.len(), state.untracked.len(), state.zone.size()];
        packed.clear();
        packed.push(sizes.iter().rev().fold(0, |header, &size| header << 16 | size as u64));
        packed.extend(&state.values);
        packed.push(pack(&state.agenda.timeline));
        packed.extend(state.agenda.steps.iter().chain(&state.joined).chain(&state.untracked).map(pack));
        let key_end = packed.len();
        packed.extend(state.zone.bounds().iter().map(|bound| bound.pack()));
        let id = self.insert_packed(&mut packed, key_end, state, parent, trail);
        self.packed = packed;
        id
    }

    fn insert_packed(
        &mut self,
        packed: &mut Vec<u64>,
        key_end: usize,
        state: &State,
        parent: Option<NodeId>,
        trail: &[PathEntry],
    ) -> Option<NodeId> {
        let values_end = 1 + state.values.len();
        let mut hasher = FxHasher::default();
        for (word, mask) in state.values.iter().zip(&self.key_mask) {
            hasher.write_u64(word & mask);
        }
        for &word in &packed[values_end..key_end] {
            hasher.write_u64(word);
        }
        let hash = hasher.finish() as u32;
        let spread = |hash: u32| u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let has_same_key = |&(other, other_hash): &(NodeId, u32)| {
            other_hash == hash && {
                let record = self.record(other);
                record[0] == packed[0]
                    && record[1..]
                        .iter()
                        .zip(&state.values)
                        .zip(&self.key_mask)
                        .all(|((a, b), mask)| (a ^ b) & mask == 0)
                    && record[values_end..key_end] == packed[values_end..key_end]
            }
        };
        let alike = self.latest.find(spread(hash), has_same_key).map(|&(latest, _)| latest);
        let mut earlier = std::iter::successors(alike, |&id| Some(self.nodes[id].alike).filter(|&id| id != NONE));
        if earlier.any(|id| self.covers(self.record(id), packed, key_end)) {
            return None;
        }

        packed.extend(&state.touched);
        packed.push(state.recent.len() as u64);
        packed.extend(state.recent.iter().map(pack_access));
        if self.chunks.last().is_none_or(|chunk| chunk.capacity() - chunk.len() < packed.len()) {
            let words = (self.pool_bytes / 8).clamp(1 << 11, LARGEST_CHUNK).max(packed.len());
            self.chunks.push(Vec::with_capacity(words));
            self.pool_bytes += 8 * words;
        }
        let (id, chunk) = (NodeId::new(self.nodes.len()), self.chunks.len() - 1);
        self.trails.extend(trail);
        self.nodes.push(Node {
            chunk: chunk as u32,
            offset: self.chunks[chunk].len() as u32,
            parent: parent.unwrap_or(NONE),
            trail_end: self.trails.len() as u32,
            alike: alike.unwrap_or(NONE),
        });
        self.chunks[chunk].extend_from_slice(packed);
        match self.latest.find_mut(spread(hash), |&(latest, _)| Some(latest) == alike) {
            Some(entry) => *entry = (id, hash),
            None => _ = self.latest.insert_unique(spread(hash), (id, hash), |&(_, hash)| spread(hash)),
        }
        Some(id)
    }

    /// Whether all that can follow the state `new` can follow `old`, which has the same key.
    fn covers(&self, old: &[u64], new: &[u64], key_end: usize) -> bool {
        if self.merge == Merge::Untimed {
            return self.is_no_dearer(old, new);
        }
        if !old[key_end..].iter().zip(&new[key_end..]).all(|(&old, &new)| Bound::unpack(old) >= Bound::unpack(new)) {
            return false;
        }
        let (task, mut total_gain) = (self.context.task, 0.0);
        for resource in &self.resources {
            let [old, new] = [old, new].map(|record| task.layout.bits(&record[1..], resource.variable));
            match (task.layout.decode_wide(old), task.layout.decode_wide(new)) {
                _ if old == new => {}
                (Some(old), Some(new)) if self.merge == Merge::Loose => {
                    let gain = new.approximate().to_f64() - old.approximate().to_f64();
                    total_gain += gain * if resource.more_is_better { 1.0 } else { -1.0 };
                }
                (Some(old), Some(new)) if (old > new) == resource.more_is_better => {}
                _ => return false,
            }
        }
        total_gain <= 0.0 && self.is_no_dearer(old, new)
    }

    fn is_no_dearer(&self, old: &[u64], new: &[u64]) -> bool {
        let task = self.context.task;
        let excess = |tallies: &Vec<(VarId, Number)>| {
            let differs = |&&(variable, _): &&(VarId, Number)| {
                task.layout.bits(&old[1..], variable) != task.layout.bits(&new[1..], variable)
            };
            tallies.iter().filter(differs).try_fold(Number::ZERO, |sum, &(variable, slope)| {
                let [old, new] = [old, new].map(|record| task.exact_number(variable, &record[1..]));
                sum.plus(old?.minus(new?).ok()?.times(slope).ok()?).ok()
            })
        };
        let first_difference = self.tallies.iter().map(excess).find(|&excess| excess != Some(Number::ZERO));
        first_difference.is_none_or(|excess| excess.is_some_and(|excess| excess < Number::ZERO))
    }

    pub fn load(&self, id: NodeId, state: &mut State) {
        let mut rest = self.record(id);
        let mut next = |count: usize| rest.split_off(..count).unwrap_or_default();
        let [steps, joined, untracked, side] = lengths(next(1)[0]);
        next(self.key_mask.len()).clone_into(&mut state.values);
        state.agenda.timeline = unpack(&next(1)[0]);
        for (list, length) in
            [(&mut state.agenda.steps, steps), (&mut state.joined, joined), (&mut state.untracked, untracked)]
        {
            list.clear();
            list.extend(next(length).iter().map(unpack));
        }
        state.zone.load(side, next(side * side).iter().map(|&word| Bound::unpack(word)));
        next(self.context.symmetry.words()).clone_into(&mut state.touched);
        let recent = next(1)[0] as usize;
        state.recent.clear();
        state.recent.extend(next(recent).iter().map(unpack_access));
    }

    /// The happenings that lead to a state. `None` if an untracked run is among them.
    pub fn path(&self, id: NodeId) -> Option<Sequence> {
        let ancestors: Vec<NodeId> =
            std::iter::successors(Some(id), |&id| Some(self.nodes[id].parent).filter(|&id| id != NONE)).collect();
        let entries = ancestors.into_iter().rev().flat_map(|id| {
            let start = id.0.checked_sub(1).map_or(0, |before| self.nodes[NodeId(before)].trail_end);
            &self.trails[start as usize..self.nodes[id].trail_end as usize]
        });
        let (mut timeline, mut steps, mut happenings) = (None, Vec::new(), Vec::<Happening>::new());
        // For each step on the agenda, its place in `steps`.
        let mut running = Vec::new();
        for &entry in entries {
            let (cursor, slot, ends_instant) = match entry {
                PathEntry::Untracked(_) => return None,
                PathEntry::Close => {
                    happenings.last_mut()?.ends_instant = true;
                    continue;
                }
                PathEntry::Happening { cursor, slot, ends_instant } => (cursor, slot, ends_instant),
            };
            let actor = match slot {
                Slot::Timeline => {
                    timeline = Some(cursor.action);
                    Actor::Timeline
                }
                Slot::Step(place) => {
                    let place = usize::from(place);
                    if cursor.moment == 0 {
                        running.insert(place, steps.len() as u32);
                        steps.push(cursor.action);
                    }
                    let is_last = cursor.moment + 1 == self.context.task.length(cursor.action);
                    Actor::Step(if is_last { running.remove(place) } else { running[place] })
                }
            };
            happenings.push(Happening { actor, moment: cursor.moment, ends_instant });
        }
        Some(Sequence::of(timeline?, steps, happenings))
    }
}

impl Drop for StateRegistry<'_> {
    fn drop(&mut self) {
        let is_large = self.bytes() > 32 << 20;
        free((take(&mut self.chunks), take(&mut self.nodes), take(&mut self.trails), take(&mut self.latest)), is_large);
    }
}
