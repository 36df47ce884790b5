//! Whether two expressions are the same, certainly differ, or become the same when parameters are equal.

use planner_core::model::terms::{is_static, substituted};
use planner_core::model::{Comparison, Domain, Expr, Number, Problem, TypeId, Value, Variable};

use super::frame::Frame;
use super::linear::Unknowns;
use super::range::Range;

/// Names that are taken to equal an earlier name or a value.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Alias(Vec<(u32, Expr)>);

impl Alias {
    /// What makes two variables one. `scope` has the frame's names, then the two statements' quantified ones.
    pub fn unifying(
        problem: &Problem,
        scope: &dyn Fn(u32) -> Option<Domain>,
        a: &Variable,
        b: &Variable,
    ) -> Option<Alias> {
        let mut alias = Alias::default();
        for (a, b) in a.arguments.iter().zip(&b.arguments).filter(|(a, b)| a != b) {
            let (name, term) = match (alias.apply(a), alias.apply(b)) {
                (Expr::Bound(a), Expr::Bound(b)) if a != b => {
                    overlap(problem, scope(a)?, scope(b)?).then_some((a.max(b), Expr::Bound(a.min(b))))?
                }
                (Expr::Bound(name), Expr::Value(value)) | (Expr::Value(value), Expr::Bound(name)) => {
                    problem.contains(scope(name)?, value).then_some((name, Expr::Value(value)))?
                }
                (Expr::Value(a), Expr::Value(b)) if a != b => return None,
                _ => continue,
            };
            for (_, earlier) in &mut alias.0 {
                if *earlier == Expr::Bound(name) {
                    *earlier = term.clone();
                }
            }
            alias.0.push((name, term));
        }
        alias.0.sort_by_key(|&(name, _)| name);
        (alias.variable(a) == alias.variable(b)).then_some(alias)
    }

    pub fn entries(&self) -> &[(u32, Expr)] {
        &self.0
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The part that is about the first `count` names.
    pub fn of_first(&self, count: usize) -> Alias {
        Alias(self.0.iter().filter(|&&(name, _)| (name as usize) < count).cloned().collect())
    }

    /// Every name that it mentions.
    pub fn names(&self) -> impl Iterator<Item = usize> + '_ {
        self.0.iter().flat_map(|(name, term)| {
            let other = if let Expr::Bound(other) = term { Some(*other as usize) } else { None };
            other.into_iter().chain([*name as usize])
        })
    }

    /// What it says of the first `count` names, as tests.
    pub fn equalities(&self, count: usize) -> Vec<Expr> {
        let equality = |(name, term)| Expr::compare(Comparison::Equal, Expr::Bound(name), term);
        self.of_first(count).0.into_iter().map(equality).collect()
    }

    pub fn apply(&self, expr: &Expr) -> Expr {
        substituted(expr, |name| self.0.iter().find(|(own, _)| *own == name).map(|(_, term)| term.clone()))
    }

    pub fn variable(&self, variable: &Variable) -> Variable {
        let arguments = variable.arguments.iter().map(|argument| self.apply(argument)).collect();
        Variable { fluent: variable.fluent, arguments }
    }
}

/// Whether one value can be in both domains. Types with no objects yet go by their declarations.
fn overlap(problem: &Problem, a: Domain, b: Domain) -> bool {
    match (a, b) {
        (Domain::Object(a), Domain::Object(b)) => {
            is_within(problem, a, b)
                || is_within(problem, b, a)
                || problem[a].objects.iter().any(|&object| problem.contains(Domain::Object(b), Value::Object(object)))
        }
        (Domain::Integer(low, high), Domain::Integer(other_low, other_high)) => {
            !Range::closed(low, high).intersection(Range::closed(other_low, other_high)).is_empty()
        }
        _ => a == b,
    }
}

pub fn is_within(problem: &Problem, part: TypeId, whole: TypeId) -> bool {
    let mut ancestors = vec![part];
    let mut next = 0;
    while let Some(&ancestor) = ancestors.get(next).filter(|&&ancestor| ancestor != whole) {
        let parents: Vec<_> = problem[ancestor].parents.iter().filter(|parent| !ancestors.contains(parent)).collect();
        ancestors.extend(parents);
        next += 1;
    }
    next < ancestors.len()
}

/// Whether two expressions that are read in one state have the same value if they have any, where that is certain.
pub fn equal(frame: &Frame<'_>, a: &Expr, b: &Expr) -> Option<bool> {
    if a == b {
        return Some(true);
    }
    if let (Ok(a), Ok(b)) = (frame.evaluator(&[]).value(a), frame.evaluator(&[]).value(b)) {
        return Some(a == b);
    }
    let mut unknowns = Unknowns::new();
    if let Some(gap) = unknowns.sum(a).zip(unknowns.sum(b)).and_then(|(a, b)| a.minus(&b)?.as_number()) {
        return Some(gap == Number::ZERO);
    }
    frame.requirements.iter().find_map(|&test| {
        let (test, positive) = if let Expr::Not(inner) = test { (&**inner, false) } else { (test, true) };
        let Expr::Compare(comparison, left, right) = test else { return None };
        let about_these = (&**left, &**right) == (a, b) || (&**left, &**right) == (b, a);
        if !about_these || !is_static(frame.problem, test) {
            return None;
        }
        match if positive { *comparison } else { comparison.negated() } {
            Comparison::Equal => Some(true),
            Comparison::NotEqual | Comparison::Less | Comparison::Greater => Some(false),
            _ => None,
        }
    })
}

/// A test of one variable: `variable <comparison> term`, with a term that no effect changes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Demand {
    pub comparison: Comparison,
    pub term: Expr,
}

impl Demand {
    /// Whether a variable with this value passes, where that is certain.
    pub fn accepts(&self, frame: &Frame<'_>, value: &Expr) -> Option<bool> {
        match self.comparison {
            Comparison::Equal => equal(frame, value, &self.term),
            Comparison::NotEqual => equal(frame, value, &self.term).map(|same| !same),
            order if *value == self.term => Some(order.holds(0, 0)),
            order => Some(order.holds(number(frame, value)?, number(frame, &self.term)?)),
        }
    }

    /// Whether it is certain that no value passes both.
    pub fn excludes(&self, frame: &Frame<'_>, other: &Demand) -> bool {
        let ranges = |a, b| Some((Range::of(self.comparison, a)?, Range::of(other.comparison, b)?));
        match (self.comparison, other.comparison) {
            (Comparison::Equal, _) => other.accepts(frame, &self.term) == Some(false),
            (_, Comparison::Equal) => self.accepts(frame, &other.term) == Some(false),
            _ => {
                let same = (self.term == other.term).then_some((Number::ZERO, Number::ZERO));
                let numbers = same.or_else(|| number(frame, &self.term).zip(number(frame, &other.term)));
                numbers.and_then(|(a, b)| ranges(a, b)).is_some_and(|(a, b)| a.intersection(b).is_empty())
            }
        }
    }

    pub fn under(&self, alias: &Alias) -> Demand {
        Demand { comparison: self.comparison, term: alias.apply(&self.term) }
    }
}

fn number(frame: &Frame<'_>, expr: &Expr) -> Option<Number> {
    match frame.evaluator(&[]).value(expr) {
        Ok(Value::Number(number)) => Some(number),
        _ => None,
    }
}
