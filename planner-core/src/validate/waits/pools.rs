//! Numbers that are only added to and taken from, and only asked to stay above or below something. Their changes need
//! not keep their order. It is enough that each amount is taken after the very change that gave it (the chaining of
//! Policella, Smith, Cesta and Oddi 2004).

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::uses::{Change, ChangeKind, Event, Read, Support};
use crate::model::{Comparison, Domain, Expr, Number, Operator, Value};
use crate::validate::evaluate::Evaluator;
use crate::validate::history::Moment;
use crate::validate::run::Checker;

/// The values within which a number is sure to meet its range and all conditions on it.
#[derive(Default)]
pub(super) struct Limits<'a> {
    pub floor: Option<Number>,
    pub cap: Option<Number>,
    /// The conditions on it.
    pub thresholds: Vec<Threshold<'a>>,
}

/// A condition, as `number <comparison> value`.
pub(super) struct Threshold<'a> {
    pub read: &'a Read<'a>,
    pub comparison: Comparison,
    pub value: Number,
}

/// All that one step adds at one instant.
struct Net<'a> {
    change: &'a Change,
    amount: Number,
    /// Whether the step asks, at that instant, that there is enough for it. What is given at the instant comes too late.
    asks_first: bool,
}

pub(super) struct Pool<'a> {
    initial: Number,
    nets: Vec<Net<'a>>,
    pub limits: Limits<'a>,
    /// False if something reads its very value, or must not coincide with a change.
    pub commutes: bool,
}

/// The change that gives, the one that takes, and whether they must be apart.
type Handover<'a> = (&'a Change, &'a Change, bool);

impl<'a> Pool<'a> {
    pub fn of(checker: Checker<'a>, changes: &'a [Change], reads: &[&'a Read<'a>]) -> Option<Pool<'a>> {
        let timeline = &checker.history.timelines[changes.first()?.variable];
        let Some(Value::Number(initial)) = timeline.initial else { return None };
        let domain = checker.context.problem[timeline.fluent].domain;
        let (Domain::Integer(floor, cap) | Domain::Rational(floor, cap)) = domain else { return None };

        let (mut nets, mut places) = (Vec::<Net>::new(), FxHashMap::default());
        let key = |event: Event| (event.owner, event.earliest, event.latest);
        for change in changes {
            let ChangeKind::Add(amount) = change.kind else { return None };
            let place = *places.entry(key(change.event)).or_insert(nets.len());
            match nets.get_mut(place) {
                Some(net) => net.amount = net.amount.plus(amount).ok()?,
                None => nets.push(Net { change, amount, asks_first: false }),
            }
        }
        let mut pool = Pool { initial, nets, limits: Limits { floor, cap, thresholds: Vec::new() }, commutes: true };
        for &read in reads.iter().filter(|read| read.stretch.first != Moment::Final) {
            let Some(threshold) = Threshold::of(checker, read, matches!(domain, Domain::Integer(..))) else {
                pool.commutes = false;
                continue;
            };
            let is_instant = read.from == read.to;
            let own = places.get(&key(read.from)).filter(|_| is_instant).map(|&place| &mut pool.nets[place]);
            let is_floor = matches!(threshold.comparison, Comparison::Greater | Comparison::GreaterOrEqual);
            let mut edge = threshold.value;
            if let Some(own) = own.filter(|own| (own.amount < Number::ZERO) == is_floor) {
                (edge, own.asks_first) = (edge.plus(own.amount).ok()?, true);
            }
            // No rational is the nearest to a strict bound, so the furthest that the plan goes stands in for it.
            if matches!(threshold.comparison, Comparison::Greater | Comparison::Less) {
                let values = timeline.changes.iter().filter_map(|change| change.value).chain(timeline.initial);
                let Some(Value::Number(furthest)) = (if is_floor { values.min() } else { values.max() }) else {
                    return None;
                };
                pool.commutes &= threshold.comparison.holds(furthest, edge);
                edge = furthest;
            }
            let Limits { floor, cap, thresholds } = &mut pool.limits;
            match is_floor {
                true => *floor = Some(floor.map_or(edge, |known| known.max(edge))),
                false => *cap = Some(cap.map_or(edge, |known| known.min(edge))),
            }
            thresholds.push(threshold);
        }
        Some(pool)
    }

    /// `None` if the plan goes past a limit, where no condition happens to be looking.
    pub fn handovers(&self, predecessors: &[Vec<usize>]) -> Option<Vec<Handover<'a>>> {
        let mut handovers = Vec::new();
        if let Some(floor) = self.limits.floor {
            self.chain(self.initial.minus(floor).ok()?, false, predecessors, &mut handovers)?;
        }
        if let Some(cap) = self.limits.cap {
            self.chain(cap.minus(self.initial).ok()?, true, predecessors, &mut handovers)?;
        }
        Some(handovers)
    }

    /// Shares out what lies above the floor, or with `is_room` the room below the cap. A step takes what it gave
    /// itself, then what a step gave that it follows anyway, and then what has been there longest.
    fn chain(
        &self,
        at_first: Number,
        is_room: bool,
        predecessors: &[Vec<usize>],
        handovers: &mut Vec<Handover<'a>>,
    ) -> Option<()> {
        let given = |net: &Net| if is_room { -net.amount } else { net.amount };
        let mut nets: Vec<&Net> = self.nets.iter().collect();
        nets.sort_by_key(|net| match given(net) > Number::ZERO {
            true => (net.change.event.latest, 1),
            false => (net.change.event.earliest, if net.asks_first { 0 } else { 2 }),
        });
        let mut gifts: Vec<(Option<&Change>, Number)> = vec![(None, Some(at_first).filter(|&it| it >= Number::ZERO)?)];
        let mut by_owner: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
        let mut oldest_first = VecDeque::from([0]);
        for net in nets {
            let owner = net.change.event.owner;
            if given(net) > Number::ZERO {
                by_owner.entry(owner).or_default().push(gifts.len());
                oldest_first.push_back(gifts.len());
                gifts.push((Some(net.change), given(net)));
                continue;
            }
            // What the problem gives is there at a fixed time, and following one timed effect says nothing of another.
            let steps = predecessors[owner].iter().filter(|&&other| other + 1 < predecessors.len());
            let mut preferred = [&owner].into_iter().chain(steps).filter_map(|giver| by_owner.get(giver)).flatten();
            let mut wanted = -given(net);
            while wanted > Number::ZERO {
                let place = match preferred.next() {
                    Some(&place) => place,
                    None => {
                        while gifts[*oldest_first.front()?].1 == Number::ZERO {
                            oldest_first.pop_front();
                        }
                        *oldest_first.front()?
                    }
                };
                let (giver, left) = &mut gifts[place];
                let taken = wanted.min(*left);
                (*left, wanted) = (left.minus(taken).ok()?, wanted.minus(taken).ok()?);
                if let Some(giver) = giver.filter(|_| taken > Number::ZERO) {
                    handovers.push((giver, net.change, net.asks_first));
                }
            }
        }
        Some(())
    }
}

impl<'a> Threshold<'a> {
    /// `None` unless the read is a bound on one number. A strict bound on a whole number is made a weak one.
    fn of(checker: Checker<'a>, read: &'a Read<'a>, is_whole: bool) -> Option<Threshold<'a>> {
        let (test, is_negated) = match read.test.filter(|_| read.variables.len() == 1 && read.windows.is_empty())? {
            Expr::Not(inner) => (&**inner, true),
            test => (test, false),
        };
        let Expr::Compare(comparison, left, right) = test else { return None };
        let comparison = if is_negated { comparison.negated() } else { *comparison };
        let evaluator = &mut read.evaluator(checker, read.stretch.first);
        let Line { slope, constant } =
            Line::of(evaluator, left)?.apply(Operator::Subtract, Line::of(evaluator, right)?)?;
        let value = (-constant).divided_by(slope).ok()?;
        let (comparison, value) = match if slope < Number::ZERO { comparison.mirrored() } else { comparison } {
            Comparison::Equal | Comparison::NotEqual => return None,
            Comparison::Greater if is_whole => (Comparison::GreaterOrEqual, value.floor().plus(Number::ONE).ok()?),
            Comparison::Less if is_whole => (Comparison::LessOrEqual, value.ceil().minus(Number::ONE).ok()?),
            comparison => (comparison, value),
        };
        Some(Threshold { read, comparison, value })
    }
}

/// `slope * x + constant`, where `x` is the one changing variable of an expression.
#[derive(Clone, Copy)]
struct Line {
    slope: Number,
    constant: Number,
}

impl Line {
    fn of(evaluator: &mut Evaluator, expr: &Expr) -> Option<Line> {
        let is_constant = |evaluator: &mut Evaluator, expr| Support::of(evaluator, expr).variables.is_empty();
        match expr {
            Expr::Arithmetic(operator, left, right) => {
                Line::of(evaluator, left)?.apply(*operator, Line::of(evaluator, right)?)
            }
            _ if is_constant(evaluator, expr) => {
                Some(Line { slope: Number::ZERO, constant: evaluator.number(expr).ok()?.to_number()? })
            }
            Expr::Read(variable) if variable.arguments.iter().all(|argument| is_constant(evaluator, argument)) => {
                Some(Line { slope: Number::ONE, constant: Number::ZERO })
            }
            _ => None,
        }
    }

    fn apply(self, operator: Operator, other: Line) -> Option<Line> {
        let slope = match operator {
            Operator::Add | Operator::Subtract => operator.apply(self.slope, other.slope),
            _ if other.slope == Number::ZERO => operator.apply(self.slope, other.constant),
            Operator::Multiply if self.slope == Number::ZERO => other.slope.times(self.constant),
            _ => return None,
        };
        Some(Line { slope: slope.ok()?, constant: operator.apply(self.constant, other.constant).ok()? })
    }
}
