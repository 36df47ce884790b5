//! The initial state and timed initial literals.

use planner_core::model::{Anchor, Change, Effect, Expr, FluentId, InitialValue, Number, Time, Value};
use rustc_hash::FxHashMap;

use super::formula::{Scope, literal};
use super::tree::Node;
use super::{Reader, Result, Sections, fail, rules};
use crate::diagnostic::Diagnostic;

/// The place in the problem's initial values of each variable that has one.
pub(super) type Given = FxHashMap<(FluentId, Vec<Expr>), usize>;

impl Reader {
    pub(super) fn instance(&mut self, sections: &Sections) {
        let mut given = Given::default();
        for node in sections.items(&[":init"]).flat_map(Node::conjuncts) {
            let result = self.initial(node, &mut given);
            self.keep(result);
        }
        let preferences = self.goals(sections);
        self.metric(sections, preferences, &given);
    }

    fn initial(&mut self, node: &Node, given: &mut Given) -> Result<()> {
        if let (Some("at"), [time, inner]) = (node.head(), node.rest())
            && inner.list().is_some()
        {
            let Some(time) = literal(time).transpose()?.filter(|&time| time >= Number::ZERO) else {
                return fail(&rules::SYNTAX, time, "expected a time, which is a number from 0 up");
            };
            for part in inner.conjuncts() {
                if part.head() == Some("=") {
                    let effect = self.setting(part, Time { anchor: Anchor::Start, offset: Expr::number(time) })?;
                    self.problem.body.effects.push(effect);
                } else {
                    self.timed_effect(part, time);
                }
            }
            return Ok(());
        }
        let Effect { target, value: Expr::Value(value), origin, .. } = self.setting(node, Time::start())? else {
            unreachable!("a setting has a literal value")
        };
        let literal = |argument: &Expr| if let &Expr::Value(value) = argument { Some(value) } else { None };
        let entry = InitialValue {
            fluent: target.fluent,
            arguments: target.arguments.iter().map(literal).collect(),
            value,
            origin,
        };
        let next = self.problem.initial.len();
        let place = *given.entry((target.fluent, target.arguments)).or_insert(next);
        match self.problem.initial.get(place) {
            None => self.problem.initial.push(entry),
            Some(first) if first.value == value => {}
            Some(first) => {
                let (old, new) = (self.problem.value_name(first.value), self.problem.value_name(value));
                let found = Diagnostic::new(
                    &rules::DUPLICATE,
                    node.location(),
                    format!("this is given two initial values, {old} and {new}"),
                );
                return Err(found
                    .with_related(self.locations[first.origin.0 as usize].clone(), "the first is here")
                    .into());
            }
        }
        Ok(())
    }

    /// `(p a)`, `(not (p a))`, `(= (f a) 3)` or `(assign (f a) 3)`.
    fn setting(&mut self, node: &Node, time: Time) -> Result<Effect> {
        let scope = Scope::default();
        let (target, value) = match node.head().filter(|&head| !self.predicates.contains_key(head)) {
            Some(change @ ("increase" | "decrease" | "scale-up" | "scale-down")) => {
                let message = format!("`{change}` needs a time here, as in `(at 5 ({change} ...))`");
                return fail(&rules::SYNTAX, node, message);
            }
            Some("=" | "assign") => {
                let [target, value] = node.operands()?;
                match (self.function(target, &scope)?, self.number(value, &scope)?) {
                    (target, number @ Expr::Value(_)) => (target, number),
                    (target, Expr::Arithmetic(operator, left, right)) => match (*left, *right) {
                        (Expr::Value(Value::Number(left)), Expr::Value(Value::Number(right))) => {
                            let number = operator
                                .apply(left, right)
                                .or_else(|error| fail(&rules::SYNTAX, value, error.to_string()))?;
                            (target, Expr::number(number))
                        }
                        _ => return fail(&rules::SYNTAX, value, "expected a number"),
                    },
                    _ => return fail(&rules::SYNTAX, value, "expected a number"),
                }
            }
            Some("not") => (self.fact(&node.operands::<1>()?[0], &scope)?, Expr::boolean(false)),
            _ => (self.fact(node, &scope)?, Expr::boolean(true)),
        };
        Ok(Effect::new(time, target, Change::Assign, value, self.origin(node)))
    }
}
