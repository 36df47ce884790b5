//! The value of an expression, as far as what is known of the state and of the names settles it.

use smallvec::SmallVec;

use super::{Junction, combination_count, combinations};
use crate::model::{
    ArithmeticError, Domain, Expr, FluentId, Number, Operator, Parameter, Problem, Value, Variable, Wide, WideValue,
};

/// What is known of a state.
pub trait Valuation {
    /// Whether the variables of this fluent are known. If they are, one that [`Self::value`] lacks has no value.
    fn knows(&self, fluent: FluentId) -> bool;

    /// The value of a variable of a known fluent. The arguments lie in the parameters' domains.
    fn value(&self, fluent: FluentId, arguments: &[Value]) -> Option<Value>;

    /// The duration of the step, if it is known.
    fn duration(&self) -> Option<Number> {
        None
    }

    /// Whether to go through a quantifier that has this many instances. If not, its value is unknown.
    fn may_expand(&self, _instances: u64) -> bool {
        false
    }
}

/// Why evaluation gives no value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum NoValue {
    /// It depends on something that is not known, and may or may not have a value.
    Unknown,
    /// It has none, because this variable has none or lies outside its fluent's parameter domains.
    Undefined(FluentId, Vec<Value>),
    /// It has none, because of its arithmetic.
    Arithmetic(ArithmeticError),
}

/// Evaluates well-typed expressions in one state and scope.
#[derive(Clone, Copy)]
pub struct Evaluator<'a> {
    problem: &'a Problem,
    state: &'a dyn Valuation,
    pub(super) names: &'a [Option<Value>],
    /// Whether the two sides of `x == x` are taken to have a value.
    assumes_values: bool,
}

impl<'a> Evaluator<'a> {
    /// `names` has the known values of the names in scope. It may end early if `state` expands no quantifier.
    pub fn new(problem: &'a Problem, state: &'a dyn Valuation, names: &'a [Option<Value>]) -> Evaluator<'a> {
        Evaluator { problem, state, names, assumes_values: false }
    }

    /// The same in another scope.
    pub(super) fn with_names<'n>(self, names: &'n [Option<Value>]) -> Evaluator<'n>
    where
        'a: 'n,
    {
        Evaluator { names, ..self }
    }

    /// The value of `expr`, whatever the unknown parts turn out to be.
    pub fn value(self, expr: &Expr) -> Result<Value, NoValue> {
        Ok(match expr {
            Expr::Value(value) => *value,
            Expr::Bound(place) => self.names.get(*place as usize).copied().flatten().ok_or(NoValue::Unknown)?,
            Expr::Read(variable) => self.read(variable)?,
            Expr::Duration => Value::Number(self.state.duration().ok_or(NoValue::Unknown)?),
            Expr::Not(inner) => Value::Boolean(!self.truth(inner)?),
            Expr::And(parts) | Expr::Or(parts) => join(Junction::of(expr), parts.iter().map(|part| self.truth(part)))?,
            Expr::Forall(names, inner) | Expr::Exists(names, inner) => {
                self.quantifier(Junction::of(expr), names, inner)?
            }
            Expr::Compare(comparison, left, right) if self.may_skip(left) && left == right => {
                Value::Boolean(comparison.holds((), ()))
            }
            Expr::Compare(comparison, left, right) => {
                Value::Boolean(comparison.holds(self.wide(left)?, self.wide(right)?))
            }
            Expr::Window(_, _, bound) => return self.number(bound).and(Err(NoValue::Unknown)),
            Expr::If(parts) => self.value(self.branch(parts)?)?,
            Expr::Arithmetic(..) | Expr::Sum(..) | Expr::Call(..) => {
                Value::Number(self.number(expr)?.to_number().ok_or(NoValue::Arithmetic(ArithmeticError::Overflow))?)
            }
        })
    }

    /// As [`Self::value`], but a result with more digits than a `Number` holds is cut to about 18.
    pub fn approximate_value(self, expr: &Expr) -> Result<Value, NoValue> {
        Ok(self.wide(expr)?.approximate())
    }

    /// The only value that `expr` can have, though it may have none.
    ///
    /// So `x != x` gives false for any `x`: a condition that says so never holds. That `x == x` gives true does not
    /// show that it holds.
    pub fn value_if_any(self, expr: &Expr) -> Option<Value> {
        Evaluator { assumes_values: true, ..self }.value(expr).ok()
    }

    /// The values of a variable's arguments.
    pub fn arguments(self, variable: &Variable) -> Result<SmallVec<[Value; 4]>, NoValue> {
        let mut arguments = SmallVec::new();
        for argument in &variable.arguments {
            arguments.push(self.value(argument)?);
        }
        Ok(arguments)
    }

    /// Whether `side` can be compared with itself unread. A name and the duration have a value, known or not.
    fn may_skip(self, side: &Expr) -> bool {
        self.assumes_values || matches!(side, Expr::Bound(_) | Expr::Duration)
    }

    fn truth(self, expr: &Expr) -> Result<bool, NoValue> {
        Ok(self.value(expr)? == Value::Boolean(true))
    }

    fn number(self, expr: &Expr) -> Result<Wide, NoValue> {
        self.wide(expr)?.into_number().ok_or(NoValue::Unknown)
    }

    fn wide(self, expr: &Expr) -> Result<WideValue, NoValue> {
        let number = match expr {
            Expr::Arithmetic(operator, left, right) => {
                self.number(left)?.apply(*operator, &self.number(right)?).map_err(NoValue::Arithmetic)?
            }
            Expr::Sum(names, term) => {
                let mut total = Wide::from(Number::ZERO);
                for names in self.scopes(names)? {
                    let term = self.with_names(&names).number(term)?;
                    total = total.apply(Operator::Add, &term).map_err(NoValue::Arithmetic)?;
                }
                total
            }
            Expr::Call(function, arguments) => {
                let arguments = arguments.iter().map(|own| self.number(own)).collect::<Result<Vec<_>, _>>()?;
                function.apply(arguments).ok_or(NoValue::Unknown)?
            }
            Expr::If(parts) => return self.wide(self.branch(parts)?),
            _ => return self.value(expr).map(WideValue::from),
        };
        Ok(WideValue::Number(number))
    }

    fn branch(self, [test, consequence, alternative]: &[Expr; 3]) -> Result<&Expr, NoValue> {
        Ok(if self.truth(test)? { consequence } else { alternative })
    }

    fn read(self, variable: &Variable) -> Result<Value, NoValue> {
        if !self.state.knows(variable.fluent) {
            return Err(NoValue::Unknown);
        }
        let arguments = self.arguments(variable)?;
        let mut parameters = self.problem[variable.fluent].parameters.iter().zip(&arguments);
        let exists = parameters.all(|(parameter, &argument)| self.problem.contains(parameter.domain, argument));
        let value = if exists { self.state.value(variable.fluent, &arguments) } else { None };
        value.ok_or_else(|| NoValue::Undefined(variable.fluent, arguments.to_vec()))
    }

    fn quantifier(self, junction: Junction, names: &[Parameter], inner: &Expr) -> Result<Value, NoValue> {
        join(junction, self.scopes(names)?.map(|names| self.with_names(&names).truth(inner)))
    }

    /// The scope with each choice of values for further names.
    fn scopes(self, names: &[Parameter]) -> Result<impl Iterator<Item = Vec<Option<Value>>>, NoValue> {
        let domains: Vec<Domain> = names.iter().map(|name| name.domain).collect();
        if !self.state.may_expand(combination_count(self.problem, &domains)) {
            return Err(NoValue::Unknown);
        }
        let extended =
            move |values: Vec<Value>| self.names.iter().copied().chain(values.into_iter().map(Some)).collect();
        Ok(combinations(self.problem, &domains).map(extended))
    }
}

fn join(junction: Junction, parts: impl Iterator<Item = Result<bool, NoValue>>) -> Result<Value, NoValue> {
    let mut result = Ok(junction.neutral());
    for part in parts {
        match part {
            Ok(truth) if truth == junction.decisive() => return Ok(Value::Boolean(truth)),
            Ok(_) => {}
            // An unknown part may yet be decisive, so it outranks one that has no value.
            Err(reason) if result.is_ok() || reason == NoValue::Unknown => result = Err(reason),
            Err(_) => {}
        }
    }
    result.map(Value::Boolean)
}
