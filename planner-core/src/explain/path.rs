//! Picks the path through the causes that a modeller is most likely to want: one that ends in a root, or in steps
//! that truly wait for each other. Any place can be reached by moving away from it and back, so such a round trip is
//! never given as a cause.

use rustc_hash::FxHashSet;

use super::causes::{Causes, ENDLESS, NodeId};
use super::flaw::Flaw;
use super::misfit::Misfit;
use super::release::asked;
use super::way::{Lack, Stopper, Way};
use super::writer::writers;
use crate::ground::Test;
use crate::model::{Comparison, Expr};

/// `node` takes `way`, which needs `stopper`.
pub(super) struct Link<'p> {
    pub node: NodeId,
    pub way: &'p Way,
    pub stopper: &'p Stopper,
}

pub(super) enum End<'p> {
    /// The last link's stopper is the root.
    Stopper,
    /// The last link's stopper is what the link at this place is for.
    Deadlock(usize),
    Flaw(NodeId, &'p Way, &'p Flaw),
    Misfit(NodeId, &'p Way, &'p Misfit),
    /// Nothing more is known than that this way's step never runs.
    NeverRuns(NodeId, &'p Way),
    /// The node is false at the start, and stays so.
    StaysFalse(NodeId),
}

pub(super) struct Path<'p> {
    pub links: Vec<Link<'p>>,
    pub end: End<'p>,
}

/// A path from one of `starts`. `None` if there are none.
pub(super) fn path<'p>(causes: &'p Causes<'_, '_>, starts: &[NodeId]) -> Option<Path<'p>> {
    let mut starts = starts.to_vec();
    starts.sort_by_key(|&start| causes.nodes[start].cost);
    [true, false].into_iter().find_map(|wants_root| {
        let mut walk = Walk { causes, wants_root, links: Vec::new(), seen: FxHashSet::default() };
        let end = starts.iter().find_map(|&start| walk.from(start))?;
        Some(Path { links: walk.links, end })
    })
}

struct Walk<'p, 'c, 'a> {
    causes: &'p Causes<'c, 'a>,
    /// Without this, a path may end anywhere, so there always is one.
    wants_root: bool,
    links: Vec<Link<'p>>,
    seen: FxHashSet<NodeId>,
}

struct Ranked<'p> {
    way: &'p Way,
    cost: u32,
    is_ruled_out: bool,
    is_round_trip: bool,
}

impl Ranked<'_> {
    fn is_promising(&self) -> bool {
        !self.is_ruled_out && !self.is_round_trip
    }

    /// Whether a condition such as `a != b` rules it out, which is always meant.
    fn repeats_an_argument(&self) -> bool {
        self.way.stoppers.iter().any(|stopper| match &stopper.test.0 {
            Expr::Compare(Comparison::NotEqual, a, b) => matches!((&**a, &**b), (Expr::Bound(_), Expr::Bound(_))),
            _ => false,
        })
    }

    /// Whether mending what stops it first would not help.
    fn is_hopeless(&self) -> bool {
        (self.is_ruled_out && self.is_round_trip) || (!self.is_promising() && self.cost == ENDLESS)
    }
}

impl<'p> Walk<'p, '_, '_> {
    fn from(&mut self, node: NodeId) -> Option<End<'p>> {
        if !self.seen.insert(node) {
            return None;
        }
        let ways = self.ranked_ways(node);
        if self.lacks_first_value(node, &ways) {
            return Some(End::StaysFalse(node));
        }
        if let Some(link) = self.only_stays(node, &ways) {
            self.links.push(link);
            return Some(End::Deadlock(self.links.len() - 1));
        }
        for ranked in ways {
            if self.wants_root && ranked.is_hopeless() {
                continue;
            }
            if let Some(end) = self.along(node, &ranked) {
                return Some(end);
            }
        }
        (self.causes.nodes[node].has_no_writer || !self.wants_root).then_some(End::StaysFalse(node))
    }

    fn ranked_ways(&self, node: NodeId) -> Vec<Ranked<'p>> {
        let rank = |way: &'p Way| Ranked {
            way,
            cost: self.causes.cost_of(way),
            is_ruled_out: way.stoppers.iter().any(|stopper| matches!(stopper.lack, Lack::False(_) | Lack::NoValue(_))),
            is_round_trip: self.causes.is_round_trip(node, way),
        };
        let mut ways: Vec<Ranked<'p>> = self.causes.nodes[node].ways.iter().map(rank).collect();
        // A step that can run and does not help explains nothing.
        ways.retain(|ranked| ranked.way.never_runs || !ranked.way.stoppers.is_empty());
        if !ways.iter().all(Ranked::repeats_an_argument) {
            ways.retain(|ranked| !ranked.repeats_an_argument());
        }
        if ways.iter().any(Ranked::is_promising) {
            ways.retain(|ranked| !ranked.is_ruled_out);
        }
        ways.sort_by_key(|ranked| (!ranked.is_promising(), ranked.cost, ranked.is_ruled_out));
        ways
    }

    fn along(&mut self, node: NodeId, ranked: &Ranked<'p>) -> Option<End<'p>> {
        let way = ranked.way;
        if let Some(stopper) = way.stoppers.iter().find(|stopper| !matches!(stopper.lack, Lack::Unreached(_))) {
            self.links.push(Link { node, way, stopper });
            return Some(End::Stopper);
        }
        if let Some(flaw) = &way.flaw {
            return Some(End::Flaw(node, way, flaw));
        }
        if ranked.is_round_trip && !self.wants_root && self.causes.nodes[node].has_choice {
            return Some(self.first_lack(node, way));
        }
        let causes = self.causes;
        let mut onward: Vec<(&Stopper, NodeId)> =
            way.stoppers.iter().flat_map(|stopper| causes.behind(stopper).map(move |next| (stopper, next))).collect();
        onward.sort_by_key(|&(_, next)| causes.nodes[next].cost);
        for (stopper, next) in onward {
            self.links.push(Link { node, way, stopper });
            let end = match self.links.iter().position(|link| link.node == next) {
                Some(first) => self.is_deadlock(&self.links[first..]).then_some(End::Deadlock(first)),
                None => self.from(next),
            };
            if end.is_some() {
                return end;
            }
            self.links.pop();
        }
        match &way.misfit {
            Some(misfit) => Some(End::Misfit(node, way, misfit)),
            None => (way.never_runs && !self.wants_root).then_some(End::NeverRuns(node, way)),
        }
    }

    /// A way to `node` that needs `node` itself first, if the only statement for it is a move that ends where it began.
    fn only_stays(&self, node: NodeId, ways: &[Ranked<'p>]) -> Option<Link<'p>> {
        let way = ways.iter().min_by_key(|ranked| ranked.is_ruled_out)?.way;
        let stopper = way.stoppers.iter().find(|own| own.comes_first && self.causes.behind(own).eq([node]))?;
        let (variable, value) = asked(&stopper.test.0)?;
        let mut own = writers(&self.causes.lowering.problem[way.instance.as_ref()?.0].body);
        let stays =
            own.any(|writer| writer.origin == way.origin && writer.target == variable && *writer.value == value);
        (stays && ways.iter().all(|other| other.way.origin == way.origin)).then_some(Link { node, way, stopper })
    }

    /// Ends a path at a round trip. If the move's own start can be reached, the cause is what else it lacks.
    fn first_lack(&mut self, node: NodeId, way: &'p Way) -> End<'p> {
        let (causes, vocabulary) = (self.causes, &self.causes.lowering.vocabulary);
        let mut own = Vec::new();
        causes.nodes[node].test.as_ref().unwrap_or(&Test::True).each_variable(vocabulary, &mut |it| own.push(it));
        let is_of_another = |next: NodeId| {
            causes.nodes[next].test.as_ref().is_some_and(|test| !own.iter().any(|&it| test.reads(vocabulary, it)))
        };
        if let [stopper] = &way.stoppers[..]
            && let [next] = Vec::from_iter(causes.behind(stopper))[..]
            && is_of_another(next)
        {
            self.links.push(Link { node, way, stopper });
            return End::StaysFalse(next);
        }
        End::StaysFalse(node)
    }

    /// Whether `node` reads a variable with no value, and each way to it needs a value of that variable too.
    fn lacks_first_value(&self, node: NodeId, ways: &[Ranked<'_>]) -> bool {
        let (causes, vocabulary) = (self.causes, &self.causes.lowering.vocabulary);
        let needs = |way: &Way, variable| {
            let mut behind = way.stoppers.iter().flat_map(|stopper| causes.behind(stopper));
            behind.any(|next| causes.nodes[next].test.as_ref().is_some_and(|test| test.reads(vocabulary, variable)))
        };
        let mut lacks = false;
        causes.nodes[node].test.as_ref().unwrap_or(&Test::True).each_variable(vocabulary, &mut |variable| {
            lacks |= causes.reachable.never_has_value(vocabulary, variable)
                && ways.iter().all(|ranked| ranked.is_ruled_out || needs(ranked.way, variable));
        });
        lacks && !ways.is_empty()
    }

    fn is_deadlock(&self, cycle: &[Link<'_>]) -> bool {
        let is_round_trip = cycle.iter().any(|link| self.causes.is_round_trip(link.node, link.way));
        cycle.iter().all(|link| link.stopper.comes_first) && !(is_round_trip && self.wants_root)
    }
}
