//! Effects and holds under one view, and whether one of them can make a test true.

use crate::ground::{Lowering, Symbol, Term, Test, VarId, Vocabulary, is_numeric};
use crate::model::{Body, Change, Comparison, Expr, Guard, Number, Origin, Parameter, Time, Variable, terms};

#[derive(Clone, Copy)]
pub(super) struct Writer<'a> {
    pub origin: Origin,
    pub forall: &'a [Parameter],
    pub guards: &'a [Guard],
    pub target: &'a Variable,
    pub change: Change,
    pub value: &'a Expr,
    /// When its target and its value are read.
    pub from: &'a Time,
    /// When it stores the value.
    pub to: &'a Time,
    pub is_hold: bool,
}

/// What a write does to its variable.
#[derive(Clone, Copy)]
pub(super) enum Alteration {
    Becomes(Symbol),
    MovesBy(Number),
    Unknown,
}

pub(super) fn writers(body: &Body) -> impl Iterator<Item = Writer<'_>> {
    let effects = body.effects.iter().map(|effect| Writer {
        origin: effect.origin,
        forall: &effect.forall,
        guards: &effect.guards,
        target: &effect.target,
        change: effect.change,
        value: &effect.value,
        from: &effect.time,
        to: &effect.time,
        is_hold: false,
    });
    effects.chain(body.holds.iter().map(|hold| Writer {
        origin: hold.origin,
        forall: &[],
        guards: &[],
        target: &hold.target,
        change: Change::Assign,
        value: &hold.value,
        from: &hold.from,
        to: &hold.to,
        is_hold: true,
    }))
}

/// An explanation picks no duration, so it can say nothing of such an expression.
pub(super) fn reads_duration(expr: &Expr) -> bool {
    terms::mentions(expr, |part| *part == Expr::Duration)
}

impl Writer<'_> {
    /// What it does to `variable`, with the values in the lowering's scope.
    pub fn alteration(&self, lowering: &mut Lowering<'_>, variable: VarId) -> Alteration {
        if reads_duration(self.value) {
            return Alteration::Unknown;
        }
        match (self.change, lowering.constant(self.value)) {
            (Change::Assign, Some(value)) => Alteration::Becomes(value),
            (Change::Assign, None) if is_numeric(lowering.vocabulary.variables[variable].domain) => {
                let line = lowering.term(self.value).line();
                let step = line.filter(|line| line.variable == Some(variable) && line.slope == Number::ONE);
                step.map_or(Alteration::Unknown, |line| Alteration::MovesBy(line.constant))
            }
            (Change::Assign, None) => Alteration::Unknown,
            (change, _) => match lowering.term(self.value) {
                Term::Constant(amount) if change == Change::Increase => Alteration::MovesBy(amount),
                Term::Constant(amount) => Alteration::MovesBy(-amount),
                _ => Alteration::Unknown,
            },
        }
    }
}

impl Alteration {
    /// Whether doing this to `variable` can take `test` from false to true.
    pub fn can_help(self, vocabulary: &Vocabulary, variable: VarId, test: &Test) -> bool {
        match (self, test) {
            // A value that is missing is a flaw of the step, and is reported as one.
            (Alteration::Becomes(Symbol::UNDEFINED), _) => true,
            (Alteration::Becomes(value), _) => {
                test.clone().given(vocabulary, &|read| (read == variable).then_some(value)) != Test::False
            }
            (Alteration::MovesBy(amount), Test::Threshold(threshold)) => moves_towards(amount, threshold.comparison),
            _ => true,
        }
    }
}

/// Whether adding `amount` to the left side of a comparison can make it true.
pub(super) fn moves_towards(amount: Number, comparison: Comparison) -> bool {
    match comparison {
        Comparison::Greater | Comparison::GreaterOrEqual => amount > Number::ZERO,
        Comparison::Less | Comparison::LessOrEqual => amount < Number::ZERO,
        Comparison::Equal | Comparison::NotEqual => amount != Number::ZERO,
    }
}
