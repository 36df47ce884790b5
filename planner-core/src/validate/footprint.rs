//! What a statement may read and write in any run, known without running it.

use smallvec::SmallVec;

use super::context::Context;
use super::evaluate::Evaluator;
use super::history::{History, Moment};
use super::instance::{Instance, Statement};
use crate::model::{Body, Expr, FluentId, Value, Variable};

/// A set of variables of one fluent. `None` stands for any argument.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Pattern {
    pub fluent: FluentId,
    arguments: SmallVec<[Option<Value>; 3]>,
}

impl Pattern {
    pub fn meets(&self, other: &Pattern) -> bool {
        let agree = |(one, other): (&Option<Value>, &Option<Value>)| one.is_none() || other.is_none() || one == other;
        self.fluent == other.fluent && self.arguments.iter().zip(&other.arguments).all(agree)
    }

    pub fn is_one_variable(&self) -> bool {
        !self.arguments.contains(&None)
    }
}

/// Looks at an instance's statements, knowing the values of only the first `known` names in its scope.
#[derive(Clone, Copy)]
pub(super) struct Footprint<'a> {
    pub context: &'a Context<'a>,
    pub instance: &'a Instance<'a>,
    pub known: usize,
}

impl<'a> Footprint<'a> {
    /// A footprint that knows the locals too.
    pub fn of(context: &'a Context<'a>, instance: &'a Instance<'a>) -> Footprint<'a> {
        Footprint { context, instance, known: instance.scope.len() }
    }

    /// The value of an expression that is the same in every run and at every time.
    pub fn fixed_value(&self, expr: &Expr) -> Option<Value> {
        let mut fixed = true;
        expr.walk(&mut |part| {
            fixed &= match part {
                Expr::Bound(place) => (*place as usize) < self.known,
                Expr::Read(variable) => self.context.problem[variable.fluent].constant,
                Expr::Duration | Expr::Window(..) => false,
                _ => true,
            }
        });
        if !fixed {
            return None;
        }
        Evaluator::new(self.context, &History::default(), self.instance, Moment::Final).value(expr).ok()
    }

    pub fn pattern(&self, variable: &Variable) -> Pattern {
        let arguments = variable.arguments.iter().map(|argument| self.fixed_value(argument)).collect();
        Pattern { fluent: variable.fluent, arguments }
    }

    /// The variables that these expressions may read, constants aside.
    pub fn reads<'e>(&self, exprs: impl IntoIterator<Item = &'e Expr>) -> Vec<Pattern> {
        let mut patterns = Vec::new();
        for expr in exprs {
            expr.walk(&mut |part| match part {
                Expr::Read(variable) if !self.context.problem[variable.fluent].constant => {
                    patterns.push(self.pattern(variable))
                }
                _ => {}
            });
        }
        patterns
    }
}

/// The variable that a statement writes.
pub(super) fn target(body: &Body, statement: Statement) -> Option<&Variable> {
    match statement {
        Statement::Effect(place) => Some(&body.effects[place].target),
        Statement::Hold(place) => Some(&body.holds[place].target),
        _ => None,
    }
}

/// Every expression in a statement, the offsets of its times included.
pub(super) fn expressions(body: &Body, statement: Statement) -> Vec<&Expr> {
    let mut exprs = match statement {
        Statement::Duration(place) => vec![&body.duration[place].value],
        Statement::Condition(place) => {
            let condition = &body.conditions[place];
            vec![&condition.interval.from.offset, &condition.interval.to.offset, &condition.test]
        }
        Statement::Effect(place) => {
            let effect = &body.effects[place];
            let guards = effect.guards.iter().flat_map(|guard| [&guard.time.offset, &guard.test]);
            guards.chain([&effect.time.offset, &effect.value]).collect()
        }
        Statement::Hold(place) => {
            vec![&body.holds[place].from.offset, &body.holds[place].to.offset, &body.holds[place].value]
        }
        Statement::Declaration => body.duration.iter().map(|bound| &bound.value).collect(),
    };
    exprs.extend(target(body, statement).into_iter().flat_map(|variable| &variable.arguments));
    exprs
}

/// Every statement of a body.
pub(super) fn statements(instance: &Instance) -> impl Iterator<Item = Statement> + use<> {
    let durations = (0..instance.body.duration.len()).map(Statement::Duration);
    durations.chain((0..instance.body.conditions.len()).map(Statement::Condition)).chain(instance.writes())
}
