//! The value of an expression at a moment of a history, in three-valued logic.

use smallvec::SmallVec;

use super::context::Context;
use super::history::{History, Moment};
use super::instance::Instance;
use crate::model::{
    ArithmeticError, Expr, FluentId, Function, Number, Operator, Parameter, Time, Value, Variable, Wide, WideValue,
};

pub(super) type Arguments = SmallVec<[Value; 3]>;

/// Why an expression has no value. Where there are several reasons, the last of these counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Undefined {
    NoValue,
    DivisionByZero,
    Overflow,
}

impl From<ArithmeticError> for Undefined {
    fn from(error: ArithmeticError) -> Undefined {
        match error {
            ArithmeticError::Overflow => Undefined::Overflow,
            ArithmeticError::DivisionByZero => Undefined::DivisionByZero,
        }
    }
}

/// Evaluates the expressions of one instance.
#[derive(Clone)]
pub(super) struct Evaluator<'a> {
    pub context: &'a Context<'a>,
    pub history: &'a History,
    pub instance: &'a Instance<'a>,
    /// The values of the names that follow the instance's own scope.
    pub quantified: Arguments,
    pub moment: Moment,
    /// The first moment after `moment` at which something that was read is written.
    pub next_change: Option<Moment>,
    /// If there is a log, every variable is read and listed, even where the result is already known.
    log: Option<Vec<(FluentId, Arguments)>>,
}

impl<'a> Evaluator<'a> {
    pub fn new(
        context: &'a Context<'a>,
        history: &'a History,
        instance: &'a Instance<'a>,
        moment: Moment,
    ) -> Evaluator<'a> {
        Evaluator { context, history, instance, quantified: Arguments::new(), moment, next_change: None, log: None }
    }

    /// The values of all the names in scope.
    pub fn scope(&self) -> Vec<Value> {
        self.instance.scope.iter().chain(&self.quantified).copied().collect()
    }

    /// A number that is too wide comes back approximate. Comparisons inside `expr` are exact.
    pub fn value(&mut self, expr: &Expr) -> Result<Value, Undefined> {
        Ok(match expr {
            Expr::Value(value) => *value,
            Expr::Bound(place) => {
                let (place, scope) = (*place as usize, &self.instance.scope);
                *scope.get(place).or_else(|| self.quantified.get(place - scope.len())).ok_or(Undefined::NoValue)?
            }
            Expr::Read(_) | Expr::Arithmetic(..) | Expr::Sum(..) | Expr::Call(..) | Expr::If(_) => {
                self.exact(expr)?.approximate()
            }
            Expr::Duration => Value::Number(self.instance.duration),
            Expr::Not(inner) => Value::Boolean(!self.truth(inner)?),
            Expr::And(parts) | Expr::Or(parts) => {
                let mut junction = Junction::decided_by(matches!(expr, Expr::Or(_)));
                for part in parts {
                    if !junction.add(self.truth(part)) && self.log.is_none() {
                        break;
                    }
                }
                Value::Boolean(junction.result?)
            }
            Expr::Forall(names, inner) | Expr::Exists(names, inner) => {
                let mut junction = Junction::decided_by(matches!(expr, Expr::Exists(..)));
                self.for_each(names, &mut |evaluator| junction.add(evaluator.truth(inner)) || evaluator.log.is_some());
                Value::Boolean(junction.result?)
            }
            Expr::Window(anchor, comparison, bound) => {
                Value::Boolean(comparison.holds(self.instance.time_of(*anchor), self.number(bound)?.to_time()))
            }
            Expr::Compare(comparison, left, right) => {
                let (left, right) = both(self.exact(left), self.exact(right))?;
                Value::Boolean(comparison.holds(left, right))
            }
        })
    }

    pub fn exact(&mut self, expr: &Expr) -> Result<WideValue, Undefined> {
        match expr {
            Expr::Read(variable) => {
                let arguments = self.arguments(variable)?;
                self.read(variable.fluent, &arguments).ok_or(Undefined::NoValue)
            }
            Expr::Arithmetic(operator, left, right) => {
                let (left, right) = both(self.number(left), self.number(right))?;
                Ok(WideValue::Number(left.apply(*operator, &right)?))
            }
            Expr::Sum(names, term) => {
                let mut total = Ok(Wide::from(Number::ZERO));
                self.for_each(names, &mut |evaluator| {
                    let terms = both(total.clone(), evaluator.number(term));
                    total = terms.and_then(|(so_far, term)| Ok(so_far.apply(Operator::Add, &term)?));
                    true
                });
                total.map(WideValue::Number)
            }
            Expr::Call(function, arguments) => self.call(*function, arguments).map(WideValue::Number),
            Expr::If(parts) => {
                let [test, consequence, alternative] = &**parts;
                let truth = self.truth(test);
                if self.log.is_some() {
                    let (consequence, alternative) = (self.exact(consequence), self.exact(alternative));
                    return if truth? { consequence } else { alternative };
                }
                self.exact(if truth? { consequence } else { alternative })
            }
            _ => self.value(expr).map(WideValue::from),
        }
    }

    fn call(&mut self, function: Function, arguments: &[Expr]) -> Result<Wide, Undefined> {
        let (first, rest) = arguments.split_first().ok_or(Undefined::NoValue)?;
        let mut result = self.number(first);
        for argument in rest {
            let pair = both(result, self.number(argument));
            result = pair.map(|(one, other)| if function == Function::Min { one.min(other) } else { one.max(other) });
        }
        let (result, zero) = (result?, Wide::from(Number::ZERO));
        Ok(if function == Function::Abs && result < zero { zero.apply(Operator::Subtract, &result)? } else { result })
    }

    pub fn truth(&mut self, expr: &Expr) -> Result<bool, Undefined> {
        match self.value(expr)? {
            Value::Boolean(truth) => Ok(truth),
            _ => Err(Undefined::NoValue),
        }
    }

    pub fn number(&mut self, expr: &Expr) -> Result<Wide, Undefined> {
        self.exact(expr)?.into_number().ok_or(Undefined::NoValue)
    }

    /// The absolute time of a time-point.
    pub fn time(&mut self, time: &Time) -> Result<Number, Undefined> {
        let anchor = self.instance.time_of(time.anchor);
        let offset = self.number(&time.offset)?.to_time();
        Ok(if offset == Number::ZERO { anchor } else { anchor.plus(offset)? })
    }

    /// The arguments of a variable, if they name one.
    pub fn arguments(&mut self, variable: &Variable) -> Result<Arguments, Undefined> {
        let problem = self.context.problem;
        let mut arguments = Arguments::new();
        for (argument, parameter) in variable.arguments.iter().zip(&problem[variable.fluent].parameters) {
            let value = self.value(argument)?;
            if !problem.contains(parameter.domain, value) {
                return Err(Undefined::NoValue);
            }
            arguments.push(value);
        }
        Ok(arguments)
    }

    pub fn read(&mut self, fluent: FluentId, arguments: &[Value]) -> Option<WideValue> {
        if let Some(log) = &mut self.log {
            log.push((fluent, arguments.into()));
        }
        let Some(timeline) = self.history.get(fluent, arguments) else {
            return self.context.initial_value(fluent, arguments).map(WideValue::from);
        };
        let (seen, to_come) = timeline.split(self.moment);
        if let Some(next) = to_come.first().map(|change| change.seen_from()) {
            self.next_change = Some(self.next_change.map_or(next, |known| known.min(next)));
        }
        timeline.exact_value_given(seen)
    }

    /// Every variable that an expression mentions at this moment.
    pub fn variables(&mut self, expr: &Expr) -> Vec<(FluentId, Arguments)> {
        self.log = Some(Vec::new());
        let _ = self.value(expr);
        self.log.take().unwrap_or_default()
    }

    /// Calls `visit` with each value of the names in scope while it returns true. Says whether it always did.
    pub fn for_each(&mut self, names: &[Parameter], visit: &mut dyn FnMut(&mut Self) -> bool) -> bool {
        let Some((name, rest)) = names.split_first() else { return visit(self) };
        let context = self.context;
        context.problem.values(name.domain).all(|value| {
            self.quantified.push(value);
            let go_on = context.tick() && self.for_each(rest, visit);
            self.quantified.pop();
            go_on
        })
    }
}

/// A conjunction or a disjunction so far.
struct Junction {
    decisive: bool,
    result: Result<bool, Undefined>,
}

impl Junction {
    fn decided_by(decisive: bool) -> Junction {
        Junction { decisive, result: Ok(!decisive) }
    }

    /// Takes in a part, and says whether the result is still open.
    fn add(&mut self, part: Result<bool, Undefined>) -> bool {
        let decided = Ok(self.decisive);
        if self.result == decided || part == decided {
            self.result = decided;
        } else if let Err(reason) = part {
            self.result = Err(self.result.err().map_or(reason, |known| known.max(reason)));
        }
        self.result != decided
    }
}

fn both<T>(left: Result<T, Undefined>, right: Result<T, Undefined>) -> Result<(T, T), Undefined> {
    match (left, right) {
        (Err(left), Err(right)) => Err(left.max(right)),
        (left, right) => Ok((left?, right?)),
    }
}
