//! Grounds `sum`, `if`, `min`, `max` and `abs`. They become sums and cases, which every search can read.

use super::formula::{Term, Test};
use super::lower::Lowering;
use crate::model::terms::{call, partial_arithmetic};
use crate::model::{Comparison, Expr, Function, Number, Operator, Origin, Parameter};

/// Cases copy their operands three times, so nesting them would grow without limit. A function stays whole once its
/// arguments hold more cases than this.
const MOST_INNER_CASES: usize = 4;

impl Lowering<'_> {
    /// A balanced sum, so that its depth grows with the logarithm of the number of objects.
    pub(super) fn sum(&mut self, names: &[Parameter], term: &Expr) -> Term {
        let (mut constant, mut terms) = (Number::ZERO, Vec::new());
        self.each_binding(names, &mut |this| {
            let term = this.term(term);
            match partial_arithmetic(Operator::Add, Some(constant), term.constant()) {
                Some(Ok(total)) => constant = total,
                _ => {
                    this.nodes += 1;
                    terms.push(term);
                }
            }
        });
        if terms.is_empty() || constant != Number::ZERO {
            terms.push(Term::Constant(constant));
        }
        self.balanced(terms)
    }

    fn balanced(&mut self, mut terms: Vec<Term>) -> Term {
        if terms.len() == 1 {
            return terms.remove(0);
        }
        let second = terms.split_off(terms.len().div_ceil(2));
        let (left, right) = (self.balanced(terms), self.balanced(second));
        self.arithmetic(Operator::Add, left, right)
    }

    /// The results of an `if` that can be picked, each with the test under which it is.
    pub(super) fn branches<'e>(&mut self, [test, consequence, alternative]: &'e [Expr; 3]) -> Vec<(Test, &'e Expr)> {
        let mut branches = Vec::new();
        for (wanted, result) in [(true, consequence), (false, alternative)] {
            match self.test(test, wanted) {
                Test::True => return vec![(Test::True, result)],
                Test::False => {}
                test => branches.push((test, result)),
            }
        }
        branches
    }

    /// That the result which an `if` picks passes a test.
    pub(super) fn branch_passes(&mut self, parts: &[Expr; 3], passes: impl Fn(&mut Self, &Expr) -> Test) -> Test {
        Test::any(self.branches(parts).into_iter().map(|(test, result)| Test::all([test, passes(self, result)])))
    }

    pub(super) fn call(&mut self, function: Function, arguments: &[Expr]) -> Term {
        let arguments: Vec<Term> = arguments.iter().map(|argument| self.term(argument)).collect();
        self.nodes += 8 * arguments.len();
        Term::call(function, arguments, self.origin)
    }
}

impl Term {
    /// A function as one case for each argument that may be its result, where that stays small.
    pub fn call(function: Function, arguments: Vec<Term>, origin: Origin) -> Term {
        let whole = Term::whole_call(function, arguments);
        let Term::Call(_, arguments) = &whole else { return whole };
        if arguments.iter().map(Term::inner_cases).sum::<usize>() > MOST_INNER_CASES {
            return whole;
        }
        let zero = Term::Constant(Number::ZERO);
        let (first_wins, [left, right], second) = match (function, &arguments[..]) {
            (Function::Min, [left, right]) => (Comparison::LessOrEqual, [left, right], right.clone()),
            (Function::Max, [left, right]) => (Comparison::GreaterOrEqual, [left, right], right.clone()),
            (Function::Abs, [only]) => {
                let opposite = Term::apply(Operator::Subtract, zero.clone(), only.clone(), origin);
                (Comparison::GreaterOrEqual, [only, &zero], opposite)
            }
            _ => return whole,
        };
        let test = |comparison| Test::compare(comparison, left.clone(), right.clone());
        Term::cases([(test(first_wins), left.clone()), (test(first_wins.negated()), second)])
    }

    /// A function with its constant arguments worked out.
    pub(super) fn whole_call(function: Function, mut arguments: Vec<Term>) -> Term {
        if arguments.contains(&Term::Undefined) {
            return Term::Undefined;
        }
        if let Some(constant) = call(function, arguments.iter().filter_map(Term::constant)) {
            arguments.retain(|argument| argument.constant().is_none());
            if arguments.is_empty() {
                return Term::Constant(constant);
            }
            arguments.push(Term::Constant(constant));
        }
        Term::Call(function, arguments.into())
    }

    fn inner_cases(&self) -> usize {
        match self {
            Term::Undefined | Term::Constant(_) | Term::Variable(_) => 0,
            Term::Apply(_, sides, _) => sides.iter().map(Term::inner_cases).sum(),
            Term::Cases(cases) => cases.iter().map(|(_, term)| 1 + term.inner_cases()).sum(),
            Term::Call(..) => MOST_INNER_CASES + 1,
        }
    }
}
