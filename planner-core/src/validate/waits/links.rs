//! The orderings that keep a valid plan valid. A variable's changes keep their order, a value is read between the
//! changes on either side of it, and a condition stays within the time for which it is true.

use super::SEPARATION;
use super::pools::{Limits, Pool};
use super::uses::{Change, ChangeKind, Event, Read, Uses, Window};
use crate::model::{ArithmeticError, Number};
use crate::validate::history::Moment;
use crate::validate::run::Checker;

/// How many changes that leave a condition true are looked past, on each side of it.
const MOST_HARMLESS_CHANGES: usize = 32;

type Linked = Result<(), ArithmeticError>;

#[derive(Clone, Copy)]
pub(super) enum Why<'a> {
    /// A read comes after a change.
    Needs(&'a Change, &'a Read<'a>),
    /// A change comes after a read.
    Undoes(&'a Read<'a>, &'a Change),
    /// One change comes after another.
    Follows(&'a Change, &'a Change),
    /// The second change takes, from a number, what the first gave.
    Takes(&'a Change, &'a Change),
    Window(&'a Read<'a>),
}

pub(super) struct Link<'a> {
    pub earlier: Event,
    pub later: Event,
    /// The least time between the two. It is negative if uncontrollable durations can swap them.
    pub gap: Number,
    pub is_strict: bool,
    pub why: Why<'a>,
}

impl Link<'_> {
    pub fn is_tight(&self) -> bool {
        self.gap <= SEPARATION
    }

    /// How much of the gap can be given up.
    pub fn spare(&self) -> Result<Number, ArithmeticError> {
        match self.is_strict {
            _ if self.is_tight() => Ok(Number::ZERO),
            true => self.gap.minus(SEPARATION),
            false => Ok(self.gap),
        }
    }
}

pub(super) struct Links<'a> {
    /// Only those between two owners.
    pub all: Vec<Link<'a>>,
    /// For each variable.
    pub limits: Vec<Limits<'a>>,
    /// Whether uncontrollable durations can change the run. The links then promise nothing.
    pub has_races: bool,
}

impl<'a> Links<'a> {
    pub fn of(checker: Checker<'a>, uses: &'a Uses<'a>) -> Result<Links<'a>, ArithmeticError> {
        let mut links = Links { all: Vec::new(), limits: Vec::new(), has_races: uses.depends_on_durations };
        let mut readers = vec![Vec::new(); uses.changes.len()];
        for read in &uses.reads {
            for &variable in &read.variables {
                readers[variable].push(read);
            }
        }
        let pool = |(changes, reads): (&'a Vec<Change>, &Vec<&'a Read>)| Pool::of(checker, changes, reads);
        let pools: Vec<Option<Pool>> = uses.changes.iter().zip(&readers).map(pool).collect();
        let is_pool: Vec<bool> = pools.iter().map(|pool| pool.as_ref().is_some_and(|pool| pool.commutes)).collect();
        for variable in (0..pools.len()).filter(|&variable| !is_pool[variable]) {
            links.keep_in_order(&uses.changes[variable])?;
        }
        for read in uses.reads.iter().filter(|read| !read.variables.iter().any(|&variable| is_pool[variable])) {
            links.read(checker, uses, read)?;
        }

        let mut predecessors = vec![Vec::new(); checker.instances.len()];
        for link in &links.all {
            predecessors[link.later.owner].push(link.earlier.owner);
        }
        for (variable, pool) in pools.into_iter().enumerate() {
            match pool.as_ref().filter(|pool| pool.commutes).map(|pool| pool.handovers(&predecessors)) {
                Some(Some(handovers)) => {
                    for (giver, taker, is_strict) in handovers {
                        links.add(giver.event, taker.event, is_strict, Why::Takes(giver, taker))?;
                    }
                }
                Some(None) => {
                    links.keep_in_order(&uses.changes[variable])?;
                    readers[variable].iter().try_for_each(|read| links.read(checker, uses, read))?;
                }
                None => {}
            }
            links.limits.push(pool.map(|pool| pool.limits).unwrap_or_default());
        }
        Ok(links)
    }

    fn add(&mut self, earlier: Event, later: Event, is_strict: bool, why: Why<'a>) -> Linked {
        let is_certain = |event: Event| event.earliest == event.latest;
        let is_one_owner = earlier.owner == later.owner;
        if is_one_owner && is_certain(earlier) == is_certain(later) {
            return Ok(());
        }
        let gap = later.earliest.minus(earlier.latest)?;
        self.has_races |= gap < Number::ZERO || (gap == Number::ZERO && is_strict);
        if !is_one_owner {
            self.all.push(Link { earlier, later, gap, is_strict, why });
        }
        Ok(())
    }

    /// `changes` are in the order in which they are seen. Those that are seen together stay together.
    fn keep_in_order(&mut self, changes: impl IntoIterator<Item = &'a Change, IntoIter: Clone>) -> Linked {
        let changes = changes.into_iter();
        for (first, next) in changes.clone().zip(changes.skip(1)) {
            let are_together = first.seen_from() == next.seen_from();
            let may_touch = are_together || (first.kind == ChangeKind::Release && next.kind != ChangeKind::Release);
            self.add(first.event, next.event, !may_touch, Why::Follows(first, next))?;
            if are_together {
                self.add(next.event, first.event, false, Why::Follows(next, first))?;
            }
        }
        Ok(())
    }

    fn read(&mut self, checker: Checker<'a>, uses: &'a Uses<'a>, read: &'a Read<'a>) -> Linked {
        read.windows.iter().try_for_each(|&window| self.window(checker, read, window))?;
        let stretch = read.stretch;
        // Each variable's changes keep their order, and so its last value.
        let Moment::Finite { after: is_open, .. } = stretch.first else { return Ok(()) };
        let is_of_one_variable = read.variables.len() == 1 && read.windows.is_empty();
        let mut inside = Vec::new();
        for &variable in &read.variables {
            let changes = &uses.changes[variable];
            let mut seen = changes.partition_point(|change| change.seen_from() <= stretch.first);
            let mut next = changes.partition_point(|change| stretch.reaches(change.seen_from()));
            if is_of_one_variable {
                let holds_after = |count: usize| {
                    let moment = changes[..count].last().map_or(Moment::at(Number::ZERO), Change::seen_from);
                    read.holds_alike_at(checker, moment)
                };
                let harmless = (0..seen).rev().take(MOST_HARMLESS_CHANGES).take_while(|&count| holds_after(count));
                seen -= harmless.count();
                let harmless = (next..changes.len()).take(MOST_HARMLESS_CHANGES).take_while(|&it| holds_after(it + 1));
                next += harmless.count();
            } else {
                inside.extend(&changes[seen..next]);
            }
            if let Some(change) = changes[..seen].last() {
                let is_strict = read.is_exclusive || (change.kind != ChangeKind::Release && !is_open);
                self.add(change.event, read.from, is_strict, Why::Needs(change, read))?;
            }
            if let Some(change) = changes.get(next) {
                let is_own = change.event.owner == read.to.owner;
                let is_strict =
                    (read.is_exclusive && !is_own) || (change.kind == ChangeKind::Release && !stretch.last_open);
                self.add(read.to, change.event, is_strict, Why::Undoes(read, change))?;
            }
        }
        inside.sort_by_key(|change| change.seen_from());
        self.keep_in_order(inside.iter().copied())
    }

    /// Keeps the step on the side of the bound where it is.
    fn window(&mut self, checker: Checker<'a>, read: &'a Read<'a>, window: Window) -> Linked {
        let Window { event, comparison, bound } = window;
        let edge = Event { owner: checker.instances.len() - 1, earliest: bound, latest: bound };
        let truth = comparison.holds(event.latest, bound);
        let [below, at, above] = [-1, 0, 1].map(|side| comparison.holds(side, 0));
        if event.latest >= bound && (below != truth || at != truth) {
            self.add(edge, event, at != truth, Why::Window(read))?;
        }
        if event.latest <= bound && (above != truth || at != truth) {
            self.add(event, edge, at != truth, Why::Window(read))?;
        }
        Ok(())
    }
}
