//! Ground conditions and numeric terms. Negation is pushed down to the atoms, and an atom that reads a
//! variable with no value is false, which gives the model's three-valued logic.

use super::vocabulary::{FactId, Symbol, VarId, Vocabulary};
use crate::model::{Comparison, Function, Number, Operator, Origin, Wide};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Test {
    True,
    False,
    Is(FactId),
    /// The fact's variable has some other value.
    IsNot(FactId),
    Threshold(Box<Threshold>),
    Compare(Comparison, Box<[Term; 2]>),
    All(Box<[Test]>),
    Any(Box<[Test]>),
    /// The test is not true, perhaps for want of a value.
    Fails(Box<Test>),
}

/// One numeric variable against a number.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Threshold {
    pub variable: VarId,
    pub comparison: Comparison,
    pub value: Number,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Term {
    Undefined,
    Constant(Number),
    Variable(VarId),
    /// The origin is where a fault in the arithmetic is reported.
    Apply(Operator, Box<[Term; 2]>, Origin),
    /// At most one of the tests holds. With none, there is no value.
    Cases(Box<[(Test, Term)]>),
    /// A function whose arguments are too involved to be copied into cases. [`Term::call`] makes cases of most.
    Call(Function, Box<[Term]>),
}

impl Test {
    pub fn known(value: bool) -> Test {
        if value { Test::True } else { Test::False }
    }

    pub fn all(parts: impl IntoIterator<Item = Test>) -> Test {
        Test::join(parts, true)
    }

    pub fn any(parts: impl IntoIterator<Item = Test>) -> Test {
        Test::join(parts, false)
    }

    fn join(parts: impl IntoIterator<Item = Test>, all: bool) -> Test {
        let mut kept = smallvec::SmallVec::<[Test; 2]>::new();
        for part in parts {
            match (part, all) {
                (Test::True, true) | (Test::False, false) => {}
                (decisive @ (Test::True | Test::False), _) => return decisive,
                (Test::All(inner), true) | (Test::Any(inner), false) => kept.extend(inner),
                (part, _) => kept.push(part),
            }
        }
        match kept.len() {
            0 | 1 => kept.pop().unwrap_or(Test::known(all)),
            _ if all => Test::All(kept.into_boxed_slice()),
            _ => Test::Any(kept.into_boxed_slice()),
        }
    }

    pub fn fails(self) -> Test {
        match self {
            Test::True => Test::False,
            Test::False => Test::True,
            test => Test::Fails(Box::new(test)),
        }
    }

    pub fn threshold(variable: VarId, comparison: Comparison, value: Number) -> Test {
        Test::Threshold(Box::new(Threshold { variable, comparison, value }))
    }

    pub fn compare(comparison: Comparison, left: Term, right: Term) -> Test {
        match (left, right) {
            (Term::Undefined, _) | (_, Term::Undefined) => Test::False,
            (Term::Constant(left), Term::Constant(right)) => Test::known(comparison.holds(left, right)),
            (Term::Cases(cases), other) => Test::any(
                cases.into_iter().map(|(test, term)| Test::all([test, Test::compare(comparison, term, other.clone())])),
            ),
            (other, cases @ Term::Cases(_)) => Test::compare(comparison.mirrored(), cases, other),
            (left, right)
                if let Some(left) = left.wide_constant()
                    && let Some(right) = right.wide_constant() =>
            {
                Test::known(comparison.holds(left, right))
            }
            (left, right) => Test::solved(comparison, &left, &right)
                .unwrap_or_else(|| Test::Compare(comparison, Box::new([left, right]))),
        }
    }

    /// The comparison solved for its only variable, if it is linear in it.
    fn solved(comparison: Comparison, left: &Term, right: &Term) -> Option<Test> {
        let line = left.line()?.combined(Operator::Subtract, right.line()?)?;
        let value = (-line.constant).divided_by(line.slope).ok()?;
        let comparison = if line.slope < Number::ZERO { comparison.mirrored() } else { comparison };
        Some(Test::threshold(line.variable?, comparison, value))
    }

    pub fn each_conjunct(self, take: &mut impl FnMut(Test)) {
        match self {
            Test::True => {}
            Test::All(parts) => {
                for part in parts {
                    take(part);
                }
            }
            test => take(test),
        }
    }

    pub fn each_variable(&self, vocabulary: &Vocabulary, visit: &mut impl FnMut(VarId)) {
        match self {
            Test::True | Test::False => {}
            Test::Is(fact) | Test::IsNot(fact) => visit(vocabulary.facts[*fact].variable),
            Test::Threshold(threshold) => visit(threshold.variable),
            Test::Compare(_, sides) => {
                for side in sides.iter() {
                    side.each_variable(vocabulary, visit);
                }
            }
            Test::All(parts) | Test::Any(parts) => {
                for part in parts.iter() {
                    part.each_variable(vocabulary, visit);
                }
            }
            Test::Fails(inner) => inner.each_variable(vocabulary, visit),
        }
    }

    pub fn reads(&self, vocabulary: &Vocabulary, variable: VarId) -> bool {
        let mut found = false;
        self.each_variable(vocabulary, &mut |read| found |= read == variable);
        found
    }

    /// Whether `marked`, which has a flag for each variable, is set for all that it reads.
    pub fn reads_only(&self, vocabulary: &Vocabulary, marked: &[bool]) -> bool {
        let mut all = true;
        self.each_variable(vocabulary, &mut |variable| all &= marked[variable.0 as usize]);
        all
    }

    /// This test with the variables whose values are `known` replaced by them.
    pub fn given(self, vocabulary: &Vocabulary, known: &impl Fn(VarId) -> Option<Symbol>) -> Test {
        match self {
            Test::True | Test::False => self,
            Test::Is(id) | Test::IsNot(id) => {
                let fact = vocabulary.facts[id];
                let wanted = matches!(self, Test::Is(_));
                known(fact.variable)
                    .map_or(self, |value| Test::known(value.is_value() && (value == fact.value) == wanted))
            }
            Test::Threshold(threshold) => match known(threshold.variable) {
                Some(value) => Test::known(
                    vocabulary.number(value).is_some_and(|n| threshold.comparison.holds(n, threshold.value)),
                ),
                None => Test::Threshold(threshold),
            },
            Test::Compare(comparison, sides) => {
                let [left, right] = sides.map(|side| side.given(vocabulary, known));
                Test::compare(comparison, left, right)
            }
            Test::All(parts) => Test::all(parts.into_iter().map(|part| part.given(vocabulary, known))),
            Test::Any(parts) => Test::any(parts.into_iter().map(|part| part.given(vocabulary, known))),
            Test::Fails(inner) => inner.given(vocabulary, known).fails(),
        }
    }
}

/// `slope * variable + constant`.
#[derive(Clone, Copy)]
pub(crate) struct Line {
    pub variable: Option<VarId>,
    pub slope: Number,
    pub constant: Number,
}

impl Line {
    fn combined(self, operator: Operator, other: Line) -> Option<Line> {
        let slope = match (operator, self.variable, other.variable) {
            (Operator::Add | Operator::Subtract, a, b) if a.is_none() || b.is_none() || a == b => {
                operator.apply(self.slope, other.slope)
            }
            (Operator::Multiply | Operator::Divide, _, None) => operator.apply(self.slope, other.constant),
            (Operator::Multiply, None, _) => other.slope.times(self.constant),
            _ => return None,
        };
        let constant = operator.apply(self.constant, other.constant).ok()?;
        Some(Line { variable: self.variable.or(other.variable), slope: slope.ok()?, constant })
    }
}

impl Term {
    /// Folds what it can. Arithmetic that faults is left for evaluation, which reports it.
    pub fn apply(operator: Operator, left: Term, right: Term, origin: Origin) -> Term {
        let spread = |cases: Box<[(Test, Term)]>, each: &dyn Fn(Term) -> Term| {
            Term::Cases(cases.into_iter().map(|(test, term)| (test, each(term))).collect())
        };
        match (left, right) {
            (Term::Undefined, _) | (_, Term::Undefined) => Term::Undefined,
            (Term::Constant(a), Term::Constant(b)) if let Ok(result) = operator.apply(a, b) => Term::Constant(result),
            (Term::Cases(cases), Term::Constant(b)) => {
                spread(cases, &|a| Term::apply(operator, a, Term::Constant(b), origin))
            }
            (Term::Constant(a), Term::Cases(cases)) => {
                spread(cases, &|b| Term::apply(operator, Term::Constant(a), b, origin))
            }
            (left, right) => Term::Apply(operator, Box::new([left, right]), origin),
        }
    }

    pub fn cases(cases: impl IntoIterator<Item = (Test, Term)>) -> Term {
        let mut kept = Vec::new();
        for (test, term) in cases {
            match (test, term) {
                (Test::True, term) => return term,
                (Test::False, _) | (_, Term::Undefined) => {}
                case => kept.push(case),
            }
        }
        if kept.is_empty() { Term::Undefined } else { Term::Cases(kept.into()) }
    }

    pub fn constant(&self) -> Option<Number> {
        if let Term::Constant(number) = self { Some(*number) } else { None }
    }

    /// Its value, if it reads nothing. Arithmetic on constants stays a term where the result fits no `Number`.
    pub fn wide_constant(&self) -> Option<Wide> {
        match self {
            Term::Constant(number) => Some((*number).into()),
            Term::Apply(operator, sides, _) => {
                sides[0].wide_constant()?.apply(*operator, &sides[1].wide_constant()?).ok()
            }
            Term::Call(function, arguments) => {
                function.apply(arguments.iter().map(Term::wide_constant).collect::<Option<Vec<_>>>()?)
            }
            Term::Undefined | Term::Variable(_) | Term::Cases(_) => None,
        }
    }

    pub fn line(&self) -> Option<Line> {
        match self {
            Term::Constant(constant) => Some(Line { variable: None, slope: Number::ZERO, constant: *constant }),
            Term::Variable(id) => Some(Line { variable: Some(*id), slope: Number::ONE, constant: Number::ZERO }),
            Term::Apply(operator, sides, _) => sides[0].line()?.combined(*operator, sides[1].line()?),
            Term::Undefined | Term::Cases(_) | Term::Call(..) => None,
        }
    }

    /// The least value that it can have, where that is plain to see.
    pub fn least(&self, vocabulary: &Vocabulary) -> Option<Number> {
        match self {
            Term::Constant(number) => Some(*number),
            Term::Variable(id) => vocabulary.variables[*id].bounds().0,
            Term::Apply(Operator::Add, sides, _) => sides[0].least(vocabulary)?.plus(sides[1].least(vocabulary)?).ok(),
            Term::Cases(cases) => cases.iter().map(|(_, term)| term.least(vocabulary)).min()?,
            Term::Call(Function::Min, arguments) => arguments.iter().map(|own| own.least(vocabulary)).min()?,
            Term::Call(Function::Max, arguments) => arguments.iter().map(|own| own.least(vocabulary)).max()?,
            Term::Call(Function::Abs, _) => Some(Number::ZERO),
            Term::Undefined | Term::Apply(..) => None,
        }
    }

    pub fn each_variable(&self, vocabulary: &Vocabulary, visit: &mut impl FnMut(VarId)) {
        match self {
            Term::Undefined | Term::Constant(_) => {}
            Term::Variable(id) => visit(*id),
            Term::Apply(_, sides, _) => {
                for side in sides.iter() {
                    side.each_variable(vocabulary, visit);
                }
            }
            Term::Call(_, arguments) => {
                for argument in arguments.iter() {
                    argument.each_variable(vocabulary, visit);
                }
            }
            Term::Cases(cases) => {
                for (test, term) in cases.iter() {
                    test.each_variable(vocabulary, visit);
                    term.each_variable(vocabulary, visit);
                }
            }
        }
    }

    pub fn given(self, vocabulary: &Vocabulary, known: &impl Fn(VarId) -> Option<Symbol>) -> Term {
        match self {
            Term::Undefined | Term::Constant(_) => self,
            Term::Variable(id) => {
                known(id).map_or(self, |value| vocabulary.number(value).map_or(Term::Undefined, Term::Constant))
            }
            Term::Apply(operator, sides, origin) => {
                let [left, right] = sides.map(|side| side.given(vocabulary, known));
                Term::apply(operator, left, right, origin)
            }
            Term::Call(function, arguments) => {
                Term::whole_call(function, arguments.into_iter().map(|own| own.given(vocabulary, known)).collect())
            }
            Term::Cases(cases) => Term::cases(
                cases.into_iter().map(|(test, term)| (test.given(vocabulary, known), term.given(vocabulary, known))),
            ),
        }
    }
}
