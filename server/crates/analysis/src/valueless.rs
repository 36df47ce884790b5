//! Finds what keeps an objective from having a value after any plan. It serves ANML and PDDL alike.

use std::cell::Cell;

use planner_core::model::terms::{self, Evaluator, NoValue, Valuation};
use planner_core::model::{
    ArithmeticError, Body, Change, Domain, Expr, FluentId, Number, Operator, Problem, Value, Variable,
};

use super::initial::spell_variable;
use super::limits::MAX_DERIVED_VALUES;

/// A variable's initial value, if it has one.
pub(crate) type Initial<'a> = &'a dyn Fn(FluentId, &[Value]) -> Option<Value>;

/// The variables that keep their initial values in every plan.
pub(crate) struct Unchanging<'a> {
    problem: &'a Problem,
    initial: Initial<'a>,
    writes: Vec<Writes>,
    /// How many more instances of quantifiers may be looked at.
    budget: Cell<u64>,
}

/// The most that effects do to a fluent.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Writes {
    None,
    /// They need the old value, so a variable that starts with none never gets one.
    FromOldValue,
    Afresh,
}

impl<'a> Unchanging<'a> {
    /// `problem` has the declarations, and `bodies` are all that can write.
    pub fn new<'b>(problem: &'a Problem, initial: Initial<'a>, bodies: impl Iterator<Item = &'b Body>) -> Self {
        let mut writes = vec![Writes::None; problem.fluents.len()];
        for body in bodies {
            let effects = body.effects.iter().map(|effect| (&effect.target, effect.change, &effect.value));
            let holds = body.holds.iter().map(|hold| (&hold.target, Change::Assign, &hold.value));
            for (target, change, value) in effects.chain(holds) {
                let is_afresh = change == Change::Assign && !needs(value, target);
                let most = &mut writes[target.fluent.index()];
                *most = (*most).max(if is_afresh { Writes::Afresh } else { Writes::FromOldValue });
            }
        }
        Unchanging { problem, initial, writes, budget: Cell::new(MAX_DERIVED_VALUES) }
    }

    /// The value of an expression that has no free names, if no plan can change it.
    pub fn value_of(&self, expr: &Expr) -> Result<Value, NoValue> {
        Evaluator::new(self.problem, self, &[]).approximate_value(expr)
    }

    /// Why `expr` never has a value, in words that follow "this objective", if that can be seen.
    pub fn why_valueless(&self, expr: &Expr) -> Option<String> {
        self.in_words(self.fault(expr, &[])?)
    }

    /// A reason for having no value, in words that follow the name of what has none.
    pub fn in_words(&self, reason: NoValue) -> Option<String> {
        match reason {
            NoValue::Unknown => None,
            NoValue::Arithmetic(error) => Some(format!("cannot be worked out: {error}")),
            NoValue::Undefined(fluent, arguments) => {
                let arguments: Vec<String> = arguments.iter().map(|&value| self.problem.value_name(value)).collect();
                let variable = spell_variable(&self.problem[fluent].name, &arguments);
                Some(format!("reads `{variable}`, which has no value; give it an initial value"))
            }
        }
    }

    fn fault(&self, expr: &Expr, names: &[Option<Value>]) -> Option<NoValue> {
        let evaluator = Evaluator::new(self.problem, self, names);
        let in_a_part = || terms::children(expr).find_map(|part| self.fault(part, names));
        let in_the_whole = || evaluator.approximate_value(expr).err().filter(|reason| *reason != NoValue::Unknown);
        match expr {
            Expr::Read(variable) => in_a_part().or_else(in_the_whole).or_else(|| {
                let (fluent, arguments) = (variable.fluent, evaluator.arguments(variable).ok()?);
                let never_has_one =
                    self.writes[fluent.index()] != Writes::Afresh && (self.initial)(fluent, &arguments).is_none();
                never_has_one.then(|| NoValue::Undefined(fluent, arguments.to_vec()))
            }),
            Expr::Arithmetic(Operator::Divide, _, divisor)
                if evaluator.value(divisor) == Ok(Value::Number(Number::ZERO)) =>
            {
                Some(NoValue::Arithmetic(ArithmeticError::DivisionByZero))
            }
            Expr::Arithmetic(..) | Expr::Compare(..) | Expr::Not(_) | Expr::Call(..) => {
                in_a_part().or_else(in_the_whole)
            }
            Expr::Sum(bound, term) => {
                let domains: Vec<Domain> = bound.iter().map(|name| name.domain).collect();
                if !self.may_expand(terms::combination_count(self.problem, &domains)) {
                    return None;
                }
                terms::combinations(self.problem, &domains).find_map(|values| {
                    self.fault(term, &names.iter().copied().chain(values.into_iter().map(Some)).collect::<Vec<_>>())
                })
            }
            Expr::If(parts) => {
                let [test, consequence, alternative] = &**parts;
                self.fault(test, names).or_else(|| match evaluator.value(test) {
                    Ok(truth) => {
                        self.fault(if truth == Value::Boolean(true) { consequence } else { alternative }, names)
                    }
                    Err(_) => self.fault(alternative, names).and(self.fault(consequence, names)),
                })
            }
            _ => in_the_whole(),
        }
    }
}

/// Whether arithmetic has no value unless `variable` has one.
fn needs(expr: &Expr, variable: &Variable) -> bool {
    match expr {
        Expr::Read(read) => read == variable,
        Expr::Arithmetic(_, left, right) => needs(left, variable) || needs(right, variable),
        _ => false,
    }
}

impl Valuation for Unchanging<'_> {
    fn knows(&self, fluent: FluentId) -> bool {
        self.writes[fluent.index()] == Writes::None
    }

    fn value(&self, fluent: FluentId, arguments: &[Value]) -> Option<Value> {
        (self.initial)(fluent, arguments)
    }

    fn may_expand(&self, instances: u64) -> bool {
        self.budget.get().checked_sub(instances).map(|left| self.budget.set(left)).is_some()
    }
}
