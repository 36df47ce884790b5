//! Rewrites an action whose duration the world picks into one that lasts its longest, with intermediate
//! conditions and effects (after Cimatti, Do, Micheli, Roveri and Smith 2018).

use super::action::{Store, Write};
use super::formula::{Term, Test};
use super::shape::Point;
use super::statements::{Grounder, Payload};
use crate::model::{Anchor, ArithmeticError, Number, Operator};

/// Which way the rewriting errs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Approximation {
    /// It may lose strong plans: a variable is held for as long as an effect on it is uncertain.
    Under,
    /// It keeps every strong plan, and some that are not: only conditions are stretched.
    Over,
}

impl Grounder<'_, '_> {
    /// The duration can be as little as `shortest`. Afterwards `end` stands for the latest end.
    pub(super) fn allow_for_any_end(
        &mut self,
        shortest: Number,
        approximation: Approximation,
    ) -> Result<(), ArithmeticError> {
        let earliest = |point: Point| point.at(shortest).map(Point::after_start);
        let first =
            |changes: &[(Point, Write)]| changes.iter().map(|(at, _)| *at).filter(|at| at.anchor == Anchor::End).min();
        let (first_write, first_release) = (first(&self.out.writes), first(&self.out.releases));
        for stretch in self.out.stretches.iter_mut().filter(|stretch| stretch.from.anchor == Anchor::End) {
            // Until its own first uncertain effect, a run is the same whatever its duration. The end of a hold is
            // seen at its very instant.
            let undisturbed = first_write.is_none_or(|write| stretch.to <= Some(write))
                && first_release
                    .is_none_or(|end| stretch.to < Some(end) || (stretch.to == Some(end) && stretch.to_open));
            let never_empty = Some(stretch.from) < stretch.to
                || (Some(stretch.from) == stretch.to && !stretch.from_open && !stretch.to_open);
            if (approximation == Approximation::Under || undisturbed) && never_empty {
                stretch.from = earliest(stretch.from)?;
                self.out.points.push(stretch.from);
            }
        }
        if approximation == Approximation::Over {
            return Ok(());
        }
        for (at, write) in std::mem::take(&mut self.out.writes) {
            // A guarded effect stays at the latest end, and the validator has the last word on it.
            if at.anchor == Anchor::Start || write.guard != Test::True {
                self.out.writes.push((at, write));
                continue;
            }
            let (from, variable) = (earliest(at)?, write.variable);
            self.out.points.push(from);
            self.lowering.origin = write.origin;
            let vocabulary = &self.lowering.vocabulary;
            // Nothing else can write the variable once it is held, so the action's own needs end there.
            for stretch in &mut self.out.stretches {
                if stretch.to.is_some_and(|to| to.anchor == Anchor::End && to <= at)
                    && stretch.need.test.reads(vocabulary, variable)
                {
                    stretch.to = Some(from);
                }
            }
            let payload = match write.store {
                Store::Set(fact) => Payload::Finite([(Test::True, vocabulary.facts[fact].value)].into()),
                Store::Assign(value) => Payload::Number(*value),
                Store::Add(amount) => {
                    Payload::Number(Term::apply(Operator::Add, Term::Variable(variable), *amount, write.origin))
                }
                Store::Take => {
                    self.out.writes.push((from, write));
                    continue;
                }
            };
            let ending = self.take(from, at, variable, payload);
            self.out.writes.extend(ending);
        }
        Ok(())
    }
}
