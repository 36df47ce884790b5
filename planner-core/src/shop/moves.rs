//! The moves that can shorten a critical path, each with an estimate of the longest path that it leaves.
//!
//! Within a block of operations that follow each other on one machine, only a move to or from either end can help
//! (Balas and Vazacopoulos 1998), unless there are setups. A move to another machine goes to the best of the places
//! that cannot close a cycle (Mastrolilli and Gambardella 2000).

use smallvec::SmallVec;

use super::graph::{Graph, Seat, lag};
use super::{OperationId, Shop};

/// No operation is moved past more than so many others at once, as the estimate has to go through them all.
const FURTHEST_SHIFT: usize = 30;

#[derive(Clone)]
pub(crate) struct Move {
    pub operation: OperationId,
    pub choice: usize,
    /// Each machine on which it gets a new place, with the operation that it follows there.
    places: SmallVec<[(usize, Option<OperationId>); 1]>,
    pub estimate: i64,
    /// How much longer the operation takes.
    pub added_work: i64,
    /// The operations that it passes, as places in `Neighbourhood::path`.
    passed: std::ops::Range<usize>,
    is_forwards: bool,
}

impl Move {
    /// Whether the operation stays on its machines.
    pub fn is_shift(&self) -> bool {
        !self.passed.is_empty()
    }
}

/// The moves for one critical path.
#[derive(Default)]
pub(crate) struct Neighbourhood {
    pub moves: Vec<Move>,
    path: Vec<OperationId>,
    /// For each operation of the path, the machine on which it waits for the one before.
    links: Vec<Option<usize>>,
    /// For each operation of the block in hand, its head and its tail if it were off the block's machine.
    bounds: Vec<(i64, i64)>,
    shifted: Vec<(usize, i64)>,
}

impl Neighbourhood {
    pub fn find(&mut self, graph: &mut Graph, shop: &Shop<'_>, random: &mut fastrand::Rng) {
        self.moves.clear();
        self.find_critical_path(graph, random);
        let mut first = 0;
        while first < self.path.len() {
            let machine = self.links.get(first + 1).copied().flatten();
            let more = self.links[first + 1..].iter().take_while(|&&link| link.is_some() && link == machine).count();
            if let Some(machine) = machine {
                self.add_shifts(graph, shop, machine, first, first + more, random);
            }
            first += more.max(1);
        }
        for place in 0..self.path.len() {
            let id = self.path[place];
            for choice in 0..graph.choices[id].len() {
                if choice != graph.nodes[id].choice && graph.choices[id][choice].price <= graph.nodes[id].price {
                    self.moves.extend(reassignment(graph, shop, id, choice));
                }
            }
        }
    }

    /// The pairs that a move puts in the other order, each in the order that it has now.
    pub fn reversed_by(&self, one: &Move) -> impl Iterator<Item = (OperationId, OperationId)> {
        let (own, is_forwards) = (one.operation, one.is_forwards);
        self.path[one.passed.clone()].iter().map(move |&other| if is_forwards { (own, other) } else { (other, own) })
    }

    /// Where there are several, chance picks one.
    fn find_critical_path(&mut self, graph: &mut Graph, random: &mut fastrand::Rng) {
        let ids = (0..graph.nodes.len()).map(OperationId::new);
        let lasts = ids.filter(|&id| graph.heads[id] + graph.nodes[id].duration == graph.makespan);
        let mut next = any(lasts, random);
        self.path.clear();
        self.links.clear();
        while let Some(id) = next {
            let arcs = graph.arcs_in.get(id.0).iter().map(|&place| graph.arcs[place as usize]);
            let seats = graph.nodes[id].seats.iter();
            let predecessors = arcs.map(|arc| (arc.from, arc.lag, None));
            let predecessors = predecessors
                .chain(seats.filter_map(|seat| Some((seat.previous?, seat.lag_before, Some(seat.machine)))));
            let tight =
                any(predecessors.filter(|&(earlier, lag, _)| graph.heads[earlier] + lag == graph.heads[id]), random);
            self.path.push(id);
            self.links.push(tight.and_then(|(.., machine)| machine));
            next = tight.map(|(earlier, ..)| earlier);
        }
        self.path.reverse();
        self.links.reverse();
        graph.work += graph.nodes.len() + 8 * self.path.len();
    }

    /// For the block from `first` to `last` of the path.
    fn add_shifts(
        &mut self,
        graph: &mut Graph,
        shop: &Shop<'_>,
        machine: usize,
        first: usize,
        last: usize,
        random: &mut fastrand::Rng,
    ) {
        let is_kept = |seat: &Seat| seat.machine != machine;
        self.bounds.clear();
        self.bounds.extend(
            self.path[first..=last].iter().map(|&id| (head_by(graph, id, is_kept), tail_by(graph, id, is_kept))),
        );
        let has_setups = graph.seat(self.path[first], machine).visit.is_some();
        // A block that begins at time 0 cannot gain by another first operation, nor one that ends the plan by another last.
        let front_matters = has_setups || graph.heads[self.path[first]] > 0;
        let rear_matters = has_setups || graph.tails[self.path[last]] > graph.seat(self.path[last], machine).length;
        let mut shift = |from: usize, to: usize| {
            if from.abs_diff(to) <= FURTHEST_SHIFT && to + 1 != from {
                self.add_shift(graph, shop, machine, first, from, to);
            }
        };
        for other in first..=last {
            if front_matters && other > first {
                shift(first, other);
                shift(other, first);
            }
            if rear_matters && other < last && !(front_matters && other == first) {
                shift(other, last);
                shift(last, other);
            }
            if has_setups && other > first && other < last {
                shift(other, other + 1);
                shift(other, Some(random.usize(first..=last)).filter(|&to| to != other).unwrap_or(first));
            }
        }
    }

    /// Moves the operation at place `from` of the path to place `to`, in the block that begins at `first`.
    fn add_shift(&mut self, graph: &mut Graph, shop: &Shop<'_>, machine: usize, first: usize, from: usize, to: usize) {
        let (id, target, is_forwards) = (self.path[from], self.path[to], from < to);
        graph.work += 10;
        if !is_safe_shift(graph, id, target, machine, is_forwards) {
            return;
        }
        let passed = if is_forwards { from + 1..to + 1 } else { to..from };
        let (low, high) = (self.path[from.min(to)], self.path[from.max(to)]);
        let seat = |id: OperationId| graph.seat(id, machine);
        self.shifted.clear();
        self.shifted.extend(passed.clone().map(|place| (place, 0)));
        self.shifted.insert(if is_forwards { passed.len() } else { 0 }, (from, 0));
        let mut earlier = seat(low).previous.map(|id| (seat(id), graph.heads[id]));
        for (place, head) in &mut self.shifted {
            let own = seat(self.path[*place]);
            let after_earlier = earlier.map_or(0, |(_, head)| head) + lag(shop, earlier.map(|(seat, _)| seat), own);
            *head = self.bounds[*place - first].0.max(after_earlier);
            earlier = Some((own, *head));
        }
        let (mut later, mut estimate) = (seat(high).next.map(|id| (seat(id), graph.tails[id])), 0);
        for &(place, head) in self.shifted.iter().rev() {
            let own = seat(self.path[place]);
            let tail =
                self.bounds[place - first].1.max(later.map_or(0, |(seat, tail)| lag(shop, Some(own), seat) + tail));
            estimate = estimate.max(head + tail);
            later = Some((own, tail));
        }
        let places = [(machine, if is_forwards { Some(target) } else { seat(target).previous })].into();
        graph.work += 5 * self.shifted.len();
        self.moves.push(Move {
            operation: id,
            choice: graph.nodes[id].choice,
            places,
            estimate,
            added_work: 0,
            passed,
            is_forwards,
        });
    }
}

fn any<T>(items: impl Iterator<Item = T>, random: &mut fastrand::Rng) -> Option<T> {
    items
        .zip(1u32..)
        .fold(None, |chosen, (item, count)| if count == 1 || random.u32(0..count) == 0 { Some(item) } else { chosen })
}

/// The head of an operation by its precedences, and by those of its seats that are kept.
fn head_by(graph: &Graph, id: OperationId, is_kept: impl Fn(&Seat) -> bool) -> i64 {
    let arcs = graph.arcs_in.get(id.0).iter().map(|&place| graph.arcs[place as usize]);
    let seats = graph.nodes[id].seats.iter().filter(|seat| is_kept(seat));
    let by_seats = seats.map(|seat| seat.previous.map_or(0, |earlier| graph.heads[earlier]) + seat.lag_before);
    arcs.map(|arc| graph.heads[arc.from] + arc.lag).chain(by_seats).fold(graph.nodes[id].release, i64::max)
}

fn tail_by(graph: &Graph, id: OperationId, is_kept: impl Fn(&Seat) -> bool) -> i64 {
    let arcs = graph.arcs_out.get(id.0).iter().map(|&place| graph.arcs[place as usize]);
    let seats = graph.nodes[id].seats.iter().filter(|seat| is_kept(seat));
    let by_seats = seats.filter_map(|seat| Some(seat.lag_after + graph.tails[seat.next?]));
    arcs.map(|arc| arc.lag + graph.tails[arc.to]).chain(by_seats).fold(graph.nodes[id].duration, i64::max)
}

/// Whether the heads and tails leave room for a path from `earlier` to `later`, supposing that each waits for the end
/// of the one before.
fn may_lead_to(graph: &Graph, earlier: OperationId, later: OperationId) -> bool {
    let length = graph.nodes[earlier].duration;
    earlier == later
        || (graph.heads[earlier] + length <= graph.heads[later] && graph.tails[earlier] >= length + graph.tails[later])
}

/// Whether `id` seems not to be tied to `target` by any path off the machine.
fn is_safe_shift(graph: &Graph, id: OperationId, target: OperationId, machine: usize, is_forwards: bool) -> bool {
    let mut seats = graph.nodes[id].seats.iter().filter(|seat| seat.machine != machine);
    let arc = |&place: &u32| graph.arcs[place as usize];
    if is_forwards {
        let is_tied = |later| may_lead_to(graph, later, target);
        !graph.arcs_out.get(id.0).iter().any(|place| is_tied(arc(place).to))
            && !seats.any(|seat| seat.next.is_some_and(is_tied))
    } else {
        let is_tied = |earlier| may_lead_to(graph, target, earlier);
        !graph.arcs_in.get(id.0).iter().any(|place| is_tied(arc(place).from))
            && !seats.any(|seat| seat.previous.is_some_and(is_tied))
    }
}

/// The operation keeps its place on the machines that both choices have.
fn reassignment(graph: &mut Graph, shop: &Shop<'_>, id: OperationId, choice: usize) -> Option<Move> {
    let (old, new) = (&graph.nodes[id], &graph.choices[id][choice]);
    let is_kept = |seat: &Seat| new.seats.iter().any(|other| other.machine == seat.machine);
    let added_work = new.duration - old.duration;
    let mut head = head_by(graph, id, is_kept).max(new.release);
    let mut tail = tail_by(graph, id, is_kept) + added_work;
    let added: SmallVec<[&Seat; 2]> =
        new.seats.iter().filter(|seat| old.seats.iter().all(|own| own.machine != seat.machine)).collect();
    let (mut places, mut work) = (SmallVec::new(), 20);
    for seat in &added {
        let mut best: Option<(i64, i64, Option<OperationId>)> = None;
        let (mut earlier, mut later) = (None, graph.firsts[seat.machine]);
        loop {
            // On several machines at once, only its own place in time is sure to agree with them all.
            let is_before = |other: OperationId| match added.len() {
                1 => {
                    graph.heads[other] + graph.nodes[other].duration <= head && graph.tails[other] > tail - new.duration
                }
                _ => graph.heads[other] <= graph.heads[id],
            };
            let is_after = |other: OperationId| match added.len() {
                1 => {
                    graph.heads[other] + graph.nodes[other].duration > head && graph.tails[other] <= tail - new.duration
                }
                _ => graph.heads[other] > graph.heads[id],
            };
            if later.is_some_and(is_before) {
                best = None;
            } else {
                let seat_of = |other: OperationId| graph.seat(other, seat.machine);
                let own_head = earlier.map_or(0, |other| graph.heads[other]) + lag(shop, earlier.map(seat_of), seat);
                let own_tail = later.map_or(0, |other| lag(shop, Some(seat), seat_of(other)) + graph.tails[other]);
                let (own_head, own_tail) = (own_head.max(head), own_tail.max(tail));
                if best.is_none_or(|(head, tail, _)| own_head + own_tail < head + tail) {
                    best = Some((own_head, own_tail, earlier));
                }
                work += 4;
            }
            let Some(next) = later.filter(|&other| !is_after(other)) else { break };
            (earlier, later) = (Some(next), graph.seat(next, seat.machine).next);
            work += 2;
        }
        let (own_head, own_tail, after) = best?;
        (head, tail) = (own_head, own_tail);
        places.push((seat.machine, after));
    }
    graph.work += work;
    Some(Move { operation: id, choice, places, estimate: head + tail, added_work, passed: 0..0, is_forwards: false })
}

impl Graph {
    /// Makes the move, unless it closes a cycle. Says whether it did.
    pub fn make(&mut self, shop: &Shop<'_>, one: &Move) -> bool {
        let (id, choice) = (one.operation, self.nodes[one.operation].choice);
        let before: SmallVec<[_; 2]> = self.nodes[id].seats.iter().map(|seat| (seat.machine, seat.previous)).collect();
        let after: SmallVec<[_; 2]> = one.places.iter().chain(&before).copied().collect();
        self.put(shop, id, one.choice, &after);
        let is_acyclic = self.find_longest_paths();
        if !is_acyclic {
            self.put(shop, id, choice, &before);
            self.find_longest_paths();
        }
        is_acyclic
    }

    /// On each of its machines it goes to the first of `places` that is for that machine.
    fn put(&mut self, shop: &Shop<'_>, id: OperationId, choice: usize, places: &[(usize, Option<OperationId>)]) {
        for seat in self.nodes[id].seats.clone() {
            self.remove(shop, id, seat.machine);
        }
        self.choose(shop, id, choice);
        for seat in self.nodes[id].seats.clone() {
            let place = places.iter().find(|(machine, _)| *machine == seat.machine);
            self.insert(shop, id, seat.machine, place.and_then(|&(_, after)| after));
        }
    }

    pub fn choice(&self, id: OperationId) -> usize {
        self.nodes[id].choice
    }
}
