//! Finds the pairs of happenings whose order matters and depends on uncontrollable durations.
//!
//! Steps that take part in the same races form a group. A race that only decides whether something is
//! violated leaves the state afterwards the same, so such groups can be checked apart from each other.
//! A race that can change a value lasts: all of those are in one group, which every other depends on.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::accesses::{self, Point, Read, Write, WriteKind};
use super::context::Context;
use super::footprint::Pattern;
use super::instance::Instance;
use super::orders::Race;
use crate::model::{ArithmeticError, Domain, FluentId, Number};

/// More races than this could never be put in every order.
const MOST_RACES: usize = 200_000;

/// Steps whose durations must be varied together. A race's `x[i]` is the duration of the step at place
/// `i - 1`, less its longest.
#[derive(Default)]
pub(super) struct Group {
    pub steps: Vec<usize>,
    pub races: Vec<Race>,
    pub lasting: bool,
}

/// The groups, or `None` if there are too many races to list.
/// `instances` have their longest durations, and each can be shorter by its `slack`.
pub(super) fn groups(
    context: &Context,
    instances: &[Instance],
    slack: &[Number],
) -> Result<Option<Vec<Group>>, ArithmeticError> {
    let accesses = accesses::list(context, instances, slack)?;
    let index = Index::of(&accesses.writes, slack.iter().copied().max().unwrap_or_default());
    let mut finder = Finder { context, races: BTreeSet::new(), parent: (0..instances.len()).collect() };
    for pair in accesses.last_steps.windows(2) {
        finder.join(Some(pair[0]), Some(pair[1]));
    }
    accesses.writes.iter().try_for_each(|write| finder.write(write, &index))?;
    accesses.reads.iter().try_for_each(|read| finder.read(read, &index))?;
    if !finder.may_go_on() {
        return Ok(None);
    }

    let mut groups: BTreeMap<usize, Group> = BTreeMap::new();
    let mut places = vec![None; instances.len()];
    for (left, right, gap) in std::mem::take(&mut finder.races) {
        let root = finder.root(left);
        let group = groups.entry(root).or_default();
        group.lasting = root == finder.root(instances.len() - 1);
        let mut place = |step: usize| {
            *places[step].get_or_insert_with(|| {
                group.steps.push(step);
                group.steps.len()
            })
        };
        let race = Race { left: place(left), right: right.map_or(0, place), gap };
        group.races.push(race);
    }
    Ok(Some(groups.into_values().collect()))
}

/// Lists of writes, each in order of earliest time.
#[derive(Default)]
struct Index<'a> {
    of_variable: FxHashMap<&'a Pattern, Vec<&'a Write>>,
    of_unknown_variable: FxHashMap<FluentId, Vec<&'a Write>>,
    of_fluent: FxHashMap<FluentId, Vec<&'a Write>>,
    /// The most that a write can move.
    widest: Number,
}

impl<'a> Index<'a> {
    fn of(writes: &'a [Write], widest: Number) -> Index<'a> {
        let (mut index, mut sorted) = (Index { widest, ..Index::default() }, Vec::from_iter(writes));
        sorted.sort_by_key(|write| write.point.earliest);
        for write in sorted {
            index.of_fluent.entry(write.pattern.fluent).or_default().push(write);
            match write.pattern.is_one_variable() {
                true => index.of_variable.entry(&write.pattern).or_default().push(write),
                false => index.of_unknown_variable.entry(write.pattern.fluent).or_default().push(write),
            }
        }
        index
    }

    /// The writes that can touch `pattern` between two times.
    fn touching(&self, pattern: &Pattern, from: Number, to: Option<Number>) -> Result<Vec<&'a Write>, ArithmeticError> {
        let lists = match pattern.is_one_variable() {
            true => [self.of_variable.get(pattern), self.of_unknown_variable.get(&pattern.fluent)],
            false => [self.of_fluent.get(&pattern.fluent), None],
        };
        let first = from.minus(self.widest)?;
        let near = lists.into_iter().flatten().flat_map(|list| {
            let later = &list[list.partition_point(|write| write.point.earliest < first)..];
            later.iter().copied().take_while(|write| to.is_none_or(|to| write.point.earliest <= to))
        });
        Ok(near.filter(|write| write.point.latest >= from && write.pattern.meets(pattern)).collect())
    }
}

struct Finder<'a> {
    context: &'a Context<'a>,
    races: BTreeSet<(usize, Option<usize>, Number)>,
    /// A union-find forest on the steps. The last place, the problem's, stands for the lasting group.
    parent: Vec<usize>,
}

impl Finder<'_> {
    fn may_go_on(&self) -> bool {
        !self.context.was_stopped() && self.races.len() < MOST_RACES
    }

    fn root(&mut self, mut step: usize) -> usize {
        while self.parent[step] != step {
            self.parent[step] = self.parent[self.parent[step]];
            step = self.parent[step];
        }
        step
    }

    fn join(&mut self, one: Option<usize>, other: Option<usize>) {
        if let (Some(one), Some(other)) = (one, other) {
            let root = self.root(one);
            self.parent[root] = self.root(other);
        }
    }

    fn race(&mut self, one: Point, other: Point, lasting: bool) -> Result<(), ArithmeticError> {
        let (left, right) = if one.mover > other.mover { (one, other) } else { (other, one) };
        if let Some(mover) = left.mover.filter(|_| left.mover != right.mover && left.overlaps(right)) {
            self.races.insert((mover, right.mover, right.latest.minus(left.latest)?));
            self.join(left.mover, right.mover);
            self.join(left.mover, lasting.then_some(self.parent.len() - 1));
        }
        Ok(())
    }

    fn write(&mut self, one: &Write, index: &Index) -> Result<(), ArithmeticError> {
        if one.point.mover.is_none() || !self.context.tick() || !self.may_go_on() {
            return Ok(());
        }
        let unbounded = self.context.problem[one.pattern.fluent].domain == Domain::Rational(None, None);
        for other in index.touching(&one.pattern, one.point.earliest, Some(one.point.latest))? {
            self.join(one.point.mover, other.point.mover);
            match (one.kind, other.kind) {
                (WriteKind::Sets(_) | WriteKind::Shifts(Some(_)), _) if one.kind == other.kind => {}
                (WriteKind::Shifts(_), WriteKind::Shifts(_)) if unbounded => {}
                (WriteKind::Shifts(_), WriteKind::Shifts(_)) => self.race(one.point, other.point, false)?,
                _ => self.race(one.point, other.point, true)?,
            }
        }
        Ok(())
    }

    fn read(&mut self, read: &Read, index: &Index) -> Result<(), ArithmeticError> {
        read.to.iter().try_for_each(|&to| self.race(read.from, to, read.lasting))?;
        let mut touching = Vec::new();
        for pattern in read.patterns.iter().take_while(|_| self.context.tick() && self.may_go_on()) {
            touching.extend(index.touching(pattern, read.from.earliest, read.to.map(|to| to.latest))?);
        }
        touching.sort_by_key(|write| write.point.earliest);
        for (place, one) in touching.iter().enumerate() {
            if !self.context.tick() || !self.may_go_on() {
                break;
            }
            [read.from].iter().chain(&read.to).try_for_each(|&end| self.race(one.point, end, read.lasting))?;
            for other in touching[place + 1..].iter().take_while(|other| one.point.overlaps(other.point)) {
                self.join(one.point.mover, other.point.mover);
                let one_way = one.kind == other.kind && matches!(one.kind, WriteKind::Shifts(Some(_)));
                if Some(read.from) != read.to && !(read.convex && one_way) {
                    self.race(one.point, other.point, false)?;
                }
            }
        }
        Ok(())
    }
}
