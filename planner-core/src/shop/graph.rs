//! The disjunctive graph of a shop whose machines take one operation at a time, with its longest paths. Times are in
//! ticks, with no gaps.

use smallvec::SmallVec;

use super::{Arrangement, OperationId, Shop, Visit};
use crate::ids::Groups;
use crate::structure::Price;
use crate::temporal::FineTime;

/// An operation's place in the order of one machine.
#[derive(Clone, Copy)]
pub(super) struct Seat {
    pub machine: usize,
    /// How long after its start it has the machine.
    pub length: i64,
    pub visit: Option<Visit>,
    pub previous: Option<OperationId>,
    pub next: Option<OperationId>,
    /// The least time from the start of `previous` to its own, or from time 0 if it is the first.
    pub lag_before: i64,
    pub lag_after: i64,
}

/// An operation under one of its choices.
#[derive(Clone)]
pub(super) struct Node {
    pub choice: usize,
    pub duration: i64,
    pub release: i64,
    pub price: Price,
    pub seats: SmallVec<[Seat; 1]>,
}

/// A precedence, as the least time from one start to another.
#[derive(Clone, Copy, Default)]
pub(super) struct Arc {
    pub from: OperationId,
    pub to: OperationId,
    pub lag: i64,
}

pub(crate) struct Graph {
    /// For each operation, a node for each of its choices, with no neighbours.
    pub(super) choices: Vec<Vec<Node>>,
    pub(super) nodes: Vec<Node>,
    pub(super) arcs: Vec<Arc>,
    pub(super) arcs_in: Groups<u32>,
    pub(super) arcs_out: Groups<u32>,
    /// For each machine, its first operation.
    pub(super) firsts: Vec<Option<OperationId>>,
    /// For each operation, its earliest start, and the longest path from its start to the end.
    pub(super) heads: Vec<i64>,
    pub(super) tails: Vec<i64>,
    /// A topological order.
    order: Vec<OperationId>,
    waiting_for: Vec<u32>,
    pub makespan: i64,
    /// The work done, in the unit of `Search`.
    pub work: usize,
}

impl Graph {
    /// `None` if the shop has deadlines, closing windows or limits, or resources that several operations share.
    pub fn new(shop: &Shop<'_>) -> Option<Graph> {
        let has_limits = shop.totals.iter().any(|total| total.least > f64::MIN || total.most < f64::MAX);
        let has_deadlines = shop.operations.iter().any(|operation| !operation.dues.is_empty());
        (!has_limits && !has_deadlines && shop.final_values.is_none()).then_some(())?;
        let (ids, machines) = ((0..shop.operations.len()).map(OperationId::new), machines_of_setups(shop));
        let choices = ids
            .clone()
            .map(|id| (0..shop.operations[id].choices.len()).map(|choice| node(shop, id, choice, &machines)).collect());
        let choices: Vec<Vec<Node>> = choices.collect::<Option<_>>()?;
        let arcs = ids
            .flat_map(|to| shop.operations[to].after.iter().map(move |after| Arc { from: after.earlier, to, lag: 0 }));
        let arcs: Vec<Arc> = arcs.collect();
        let (count, numbered) = (choices.len(), arcs.iter().zip(0..));
        Some(Graph {
            nodes: choices.iter().map(|nodes| nodes[0].clone()).collect(),
            arcs_in: Groups::new(count, numbered.clone().map(|(arc, place)| (arc.to.0, place))),
            arcs_out: Groups::new(count, numbered.map(|(arc, place)| (arc.from.0, place))),
            choices,
            arcs,
            firsts: vec![None; shop.resources.len() + shop.setups.len()],
            heads: vec![0; count],
            tails: vec![0; count],
            order: Vec::new(),
            waiting_for: vec![0; count],
            makespan: 0,
            work: 0,
        })
    }

    /// Puts the operations on their machines in the order of `arrangement`.
    pub fn load(&mut self, shop: &Shop<'_>, arrangement: &Arrangement) {
        self.firsts.fill(None);
        let mut lasts = self.firsts.clone();
        for &id in &arrangement.order {
            self.choose(shop, id, arrangement.choices[id]);
            for seat in 0..self.nodes[id].seats.len() {
                let machine = self.nodes[id].seats[seat].machine;
                self.insert(shop, id, machine, lasts[machine].replace(id));
            }
        }
        self.find_longest_paths();
    }

    pub fn arrangement(&self) -> Arrangement {
        let mut order = self.order.clone();
        // An operation can start before one that it follows, if only its end has to wait.
        if self.arcs.iter().all(|arc| arc.lag >= 0) {
            order.sort_by_key(|&id| self.heads[id]);
        }
        Arrangement { order, choices: self.nodes.iter().map(|node| node.choice).collect() }
    }

    /// The operation must be on no machine.
    pub(super) fn choose(&mut self, shop: &Shop<'_>, id: OperationId, choice: usize) {
        self.nodes[id] = self.choices[id][choice].clone();
        for &place in self.arcs_in.get(id.0).iter().chain(self.arcs_out.get(id.0)) {
            let Arc { from, to, .. } = self.arcs[place as usize];
            self.arcs[place as usize].lag = self.lag_of(shop, place, self.nodes[from].choice, self.nodes[to].choice);
        }
    }

    /// The lag of an arc if its two ends had these choices.
    pub(super) fn lag_of(&self, shop: &Shop<'_>, place: u32, earlier_choice: usize, later_choice: usize) -> i64 {
        let Arc { from, to, .. } = self.arcs[place as usize];
        let precedence = shop.operations[to].after[(place - self.arcs_in.get(to.0)[0]) as usize];
        let earlier = shop.first_way(from, earlier_choice).offsets[precedence.earlier_moment as usize];
        (earlier - shop.first_way(to, later_choice).offsets[precedence.moment as usize]).ticks()
    }

    #[inline]
    pub(super) fn seat(&self, id: OperationId, machine: usize) -> &Seat {
        let seats = &self.nodes[id].seats;
        seats.iter().find(|seat| seat.machine == machine).unwrap_or(&seats[0])
    }

    fn seat_mut(&mut self, id: OperationId, machine: usize) -> &mut Seat {
        let seats = &mut self.nodes[id].seats;
        let place = seats.iter().position(|seat| seat.machine == machine).unwrap_or(0);
        &mut seats[place]
    }

    fn link(&mut self, shop: &Shop<'_>, machine: usize, earlier: Option<OperationId>, later: Option<OperationId>) {
        let lag =
            later.map_or(0, |later| lag(shop, earlier.map(|id| self.seat(id, machine)), self.seat(later, machine)));
        match earlier.map(|id| self.seat_mut(id, machine)) {
            Some(seat) => (seat.next, seat.lag_after) = (later, lag),
            None => self.firsts[machine] = later,
        }
        if let Some(seat) = later.map(|id| self.seat_mut(id, machine)) {
            (seat.previous, seat.lag_before) = (earlier, lag);
        }
    }

    pub(super) fn remove(&mut self, shop: &Shop<'_>, id: OperationId, machine: usize) {
        let Seat { previous, next, .. } = *self.seat(id, machine);
        self.link(shop, machine, previous, next);
    }

    pub(super) fn insert(&mut self, shop: &Shop<'_>, id: OperationId, machine: usize, after: Option<OperationId>) {
        let next = after.map_or(self.firsts[machine], |after| self.seat(after, machine).next);
        self.link(shop, machine, after, Some(id));
        self.link(shop, machine, Some(id), next);
    }

    /// False if the graph has a cycle.
    pub(super) fn find_longest_paths(&mut self) -> bool {
        let Graph { nodes, arcs, arcs_in, arcs_out, heads, tails, order, waiting_for, .. } = self;
        order.clear();
        for (id, node) in nodes.iter().enumerate() {
            let (mut waiting, mut head) = (arcs_in.get(id as u32).len() as u32, node.release);
            for seat in &node.seats {
                if seat.previous.is_some() { waiting += 1 } else { head = head.max(seat.lag_before) }
            }
            (waiting_for[id], heads[id]) = (waiting, head);
            if waiting == 0 {
                order.push(OperationId::new(id));
            }
        }
        let mut done = 0;
        while let Some(&id) = order.get(done) {
            let head = heads[id];
            each_successor(&nodes[id], arcs, arcs_out.get(id.0), |later, lag| {
                heads[later] = heads[later].max(head + lag);
                waiting_for[later] -= 1;
                if waiting_for[later] == 0 {
                    order.push(later);
                }
            });
            done += 1;
        }
        self.makespan = 0;
        for &id in order.iter().rev() {
            let mut tail = nodes[id].duration;
            each_successor(&nodes[id], arcs, arcs_out.get(id.0), |later, lag| tail = tail.max(lag + tails[later]));
            tails[id] = tail;
            self.makespan = self.makespan.max(heads[id] + tail);
        }
        self.work += 6 * nodes.len() + 2 * arcs.len();
        order.len() == nodes.len()
    }
}

#[inline]
fn each_successor(node: &Node, arcs: &[Arc], out: &[u32], mut visit: impl FnMut(OperationId, i64)) {
    for arc in out.iter().map(|&place| arcs[place as usize]) {
        visit(arc.to, arc.lag);
    }
    for seat in &node.seats {
        if let Some(next) = seat.next {
            visit(next, seat.lag_after);
        }
    }
}

/// A changeover that does not exist takes so many ticks, which any number of can be added up.
const NO_ROUTE: i64 = 1 << 44;

/// The least time from the start of one operation to that of the next on a machine, or from time 0 to the first.
#[inline]
pub(super) fn lag(shop: &Shop<'_>, earlier: Option<&Seat>, later: &Seat) -> i64 {
    let length = earlier.map_or(0, |seat| seat.length);
    let Some(Visit { setup, needs: Some(to), .. }) = later.visit else { return length };
    let routes = &shop.setups[setup];
    let from = earlier.map_or(routes.initial(), |seat| seat.visit.and_then(Visit::leaves));
    length + from.map_or(0, |from| routes.distance(from, to).map_or(NO_ROUTE, |distance| distance.ticks))
}

/// A setup goes with a resource that all its visitors take, and is otherwise a machine of its own.
fn machines_of_setups(shop: &Shop<'_>) -> Vec<usize> {
    let mut common: Vec<Option<Vec<usize>>> = vec![None; shop.setups.len()];
    for way in &shop.ways {
        if let Some(visit) = way.visit {
            let resources = way.uses.iter().map(|one| one.resource);
            let common = common[visit.setup].get_or_insert_with(|| resources.clone().collect());
            common.retain(|&resource| resources.clone().any(|own| own == resource));
        }
    }
    let machine =
        |(setup, common): (usize, Option<Vec<usize>>)| common?.first().copied().or(Some(shop.resources.len() + setup));
    common.into_iter().enumerate().map(|setup| machine(setup).unwrap_or(0)).collect()
}

fn node(shop: &Shop<'_>, id: OperationId, choice: usize, machines: &[usize]) -> Option<Node> {
    let operation = &shop.operations[id];
    let &[way] = &operation.choices[choice][..] else { return None };
    let way = &shop.ways[way];
    let opens = match way.windows.as_deref() {
        None => FineTime::ZERO,
        Some(&[(first, last)]) if last >= FineTime::FOR_EVER.halved() => first,
        Some(_) => return None,
    };
    let seat = |machine, length: FineTime| Seat {
        machine,
        length: length.ticks(),
        visit: None,
        previous: None,
        next: None,
        lag_before: 0,
        lag_after: 0,
    };
    let mut seats: SmallVec<[Seat; 1]> = SmallVec::new();
    for one in &way.uses {
        let is_exclusive = shop.resources[one.resource].constant()? - one.amount < one.needed;
        (is_exclusive && one.from == FineTime::ZERO && seats.iter().all(|seat| seat.machine != one.resource))
            .then_some(())?;
        seats.push(seat(one.resource, one.length));
    }
    if let Some(visit) = way.visit {
        let machine = machines[visit.setup];
        seats.extend(Some(seat(machine, visit.until)).filter(|_| machine >= shop.resources.len()));
        seats.iter_mut().find(|seat| seat.machine == machine)?.visit = Some(visit);
    }
    let releases = operation.releases.iter().map(|&(moment, time)| time - way.offsets[moment as usize]);
    Some(Node {
        choice,
        duration: way.duration().ticks(),
        release: releases.fold(opens, FineTime::max).ticks(),
        price: way.price,
        seats,
    })
}
