//! Evaluates ground tests and terms in a packed state, and applies the writes of one instant to it.

use super::action::{GroundId, Need, Store, Write};
use super::formula::{Term, Test};
use super::shape::Span;
use super::task::Task;
use super::vocabulary::{Symbol, VarId};
use crate::model::{ArithmeticError, Domain, Number, Operator, Origin, Semantics, Wide};

/// Why a happening cannot take place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Blocked {
    /// A condition is false when it is read.
    Condition,
    /// An effect would break a condition that is in force.
    Broken,
    /// An effect clashes with another, or meets a held variable.
    Clash,
    /// An effect has no value, or one outside the range.
    Range,
    /// No time is left for this action's moment.
    Timing,
    /// The search does not take this step, by choice.
    Skipped,
}

/// A write whose guard held and whose value is known.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Update {
    pub variable: VarId,
    /// Tells apart the steps that share an instant.
    pub owner: u32,
    /// The variable's new bits, or the encoded amount.
    pub bits: u64,
    pub adds: bool,
    pub gives_back: bool,
    pub origin: Origin,
}

impl Task {
    #[inline]
    pub fn holds(&self, test: &Test, values: &[u64]) -> bool {
        match test {
            Test::Is(fact) => self.layout.has(values, *fact),
            test => self.holds_slowly(test, values),
        }
    }

    fn holds_slowly(&self, test: &Test, values: &[u64]) -> bool {
        match test {
            Test::True => true,
            Test::False => false,
            Test::Is(fact) => self.layout.has(values, *fact),
            Test::IsNot(fact) => {
                let current = self.layout.fact(values, self.vocabulary.facts[*fact].variable);
                current != *fact && self.vocabulary.facts[current].value.is_value()
            }
            Test::Threshold(threshold) => self
                .wide_number(threshold.variable, values)
                .is_some_and(|n| threshold.comparison.holds(n, threshold.value.into())),
            Test::Compare(comparison, sides) => {
                match (self.evaluate_wide(&sides[0], values), self.evaluate_wide(&sides[1], values)) {
                    (Some(left), Some(right)) => comparison.holds(left, right),
                    _ => false,
                }
            }
            Test::All(parts) => parts.iter().all(|part| self.holds(part, values)),
            Test::Any(parts) => parts.iter().any(|part| self.holds(part, values)),
            Test::Fails(inner) => !self.holds(inner, values),
        }
    }

    #[inline]
    pub fn unmet<'a>(&self, needs: &'a [Need], values: &[u64]) -> Option<&'a Need> {
        needs.iter().find(|need| !self.holds(&need.test, values))
    }

    /// Whether the conditions of an action allow it to start. Happenings that are applied together can supply
    /// each other's interval conditions; `alone`, only its own start can.
    #[inline]
    pub fn can_start(&self, action: GroundId, values: &[u64], alone: bool) -> bool {
        let moment = &self.actions[action].moments[0];
        let is_met = |need: &Need| self.holds(&need.test, values) || moment.touches(&need.test, &self.vocabulary);
        self.unmet(&moment.reads, values).is_none() && (!alone || moment.during.iter().all(is_met))
    }

    /// For estimates: a number that is too wide comes back approximate.
    #[inline]
    pub fn number(&self, variable: VarId, values: &[u64]) -> Option<Number> {
        self.wide_number(variable, values).map(|number| number.approximate())
    }

    #[inline]
    fn wide_number(&self, variable: VarId, values: &[u64]) -> Option<Wide> {
        let field = &self.layout.fields[variable];
        if field.counted {
            self.layout.decode_wide(values[field.word as usize])
        } else {
            self.vocabulary.number(self.vocabulary.facts[self.layout.fact(values, variable)].value).map(Wide::from)
        }
    }

    /// `None` if it is too wide.
    pub fn exact_number(&self, variable: VarId, values: &[u64]) -> Option<Number> {
        self.wide_number(variable, values)?.to_number()
    }

    pub fn evaluate_exactly(&self, term: &Term, values: &[u64]) -> Option<Number> {
        self.evaluate_wide(term, values)?.to_number()
    }

    /// For estimates, as `number` is.
    pub fn evaluate(&self, term: &Term, values: &[u64]) -> Option<Number> {
        self.evaluate_wide(term, values).map(|number| number.approximate())
    }

    fn evaluate_wide(&self, term: &Term, values: &[u64]) -> Option<Wide> {
        match term {
            Term::Undefined => None,
            Term::Constant(number) => Some((*number).into()),
            Term::Variable(variable) => self.wide_number(*variable, values),
            Term::Apply(operator, sides, origin) => self.reported(
                self.evaluate_wide(&sides[0], values)?.apply(*operator, &self.evaluate_wide(&sides[1], values)?),
                *origin,
            ),
            Term::Call(function, arguments) => {
                function.apply(arguments.iter().map(|own| self.evaluate_wide(own, values)).collect::<Option<Vec<_>>>()?)
            }
            Term::Cases(cases) => {
                self.evaluate_wide(&cases.iter().find(|(test, _)| self.holds(test, values))?.1, values)
            }
        }
    }

    fn reported(&self, result: Result<Wide, ArithmeticError>, origin: Origin) -> Option<Wide> {
        match result {
            Ok(number) => return Some(number),
            Err(ArithmeticError::Overflow) => self.overflow.get_or_init(|| origin),
            Err(ArithmeticError::DivisionByZero) => self.division_by_zero.get_or_init(|| origin),
        };
        None
    }

    /// The durations that `action` may have if it starts in this state.
    pub fn span(&self, action: GroundId, values: &[u64]) -> Result<Span, Blocked> {
        let mut span = self.shape(action).span;
        for bound in &self.actions[action].live_bounds {
            span.restrict(bound.comparison, self.time(&bound.value, values).ok_or(Blocked::Condition)?);
            if span.is_empty() {
                return Err(Blocked::Condition);
            }
        }
        Ok(span)
    }

    fn time(&self, term: &Term, values: &[u64]) -> Option<Number> {
        let exact = self.evaluate_wide(term, values)?;
        let time = exact.to_time();
        if exact.to_number() != Some(time) {
            self.note_rounding();
        }
        Some(time)
    }

    /// Works out what `writes` do in the state `values`, and adds that to `updates`.
    pub fn collect(
        &self,
        writes: &[Write],
        owner: u32,
        values: &[u64],
        updates: &mut Vec<Update>,
    ) -> Result<(), Blocked> {
        for write in writes.iter().filter(|write| matches!(write.guard, Test::True) || self.holds(&write.guard, values))
        {
            let Write { variable, gives_back, origin, .. } = *write;
            let bits = match &write.store {
                Store::Set(fact) => Some(self.layout.patterns[*fact].bits),
                Store::Take => self.layout.fields[variable].held,
                Store::Add(amount) => self.evaluate_wide(amount, values).map(|amount| self.layout.encode_wide(amount)),
                Store::Assign(value) => (self.evaluate_wide(value, values))
                    .filter(|value| value.lies_in(self.vocabulary.variables[variable].domain))
                    .map(|value| self.layout.encode_wide(value)),
            };
            let adds = matches!(write.store, Store::Add(_));
            updates.push(Update { variable, owner, bits: bits.ok_or(Blocked::Range)?, adds, gives_back, origin });
        }
        Ok(())
    }

    /// Applies the updates of one instant together.
    pub fn commit(&self, updates: &mut [Update], values: &mut [u64]) -> Result<(), Blocked> {
        if !updates.is_sorted_by_key(|update| update.variable) {
            updates.sort_unstable_by_key(|update| update.variable);
        }
        for group in updates.chunk_by(|a, b| a.variable == b.variable) {
            let first = group[0];
            let (old, held) = (self.layout.bits(values, first.variable), self.layout.fields[first.variable].held);
            if (held == Some(old) && !first.gives_back) || group.iter().any(|update| update.adds != first.adds) {
                return Err(Blocked::Clash);
            }
            let bits = match group {
                _ if first.adds => self.sum(old, group).ok_or(Blocked::Range)?,
                [_] => first.bits,
                _ => self.agreed(group).ok_or(Blocked::Clash)?,
            };
            self.layout.put(values, first.variable, bits);
        }
        Ok(())
    }

    fn sum(&self, old: u64, group: &[Update]) -> Option<u64> {
        let mut total = self.layout.decode_wide(old)?;
        for update in group {
            total = self.reported(total.apply(Operator::Add, &self.layout.decode_wide(update.bits)?), update.origin)?;
        }
        total.lies_in(self.vocabulary.variables[group[0].variable].domain).then(|| self.layout.encode_wide(total))
    }

    /// The outcome of several assignments to one variable, if they do not clash.
    fn agreed(&self, group: &[Update]) -> Option<u64> {
        let first = group[0];
        let one_step = group.iter().all(|update| update.owner == first.owner);
        let one_value = group.iter().all(|update| update.bits == first.bits);
        let is_boolean = self.vocabulary.variables[first.variable].domain == Domain::Boolean;
        let truth =
            self.vocabulary.find_fact(first.variable, Symbol::TRUE).filter(|_| self.semantics == Semantics::Pddl);
        match (one_step, one_value) {
            (true, true) => Some(first.bits).filter(|&bits| self.layout.fields[first.variable].held != Some(bits)),
            (true, false) => truth.map(|fact| self.layout.patterns[fact].bits),
            (false, true) if self.semantics == Semantics::Pddl && is_boolean => Some(first.bits),
            (false, _) => None,
        }
    }
}
