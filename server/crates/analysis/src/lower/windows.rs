//! Lowers an action's bounds on the time of the plan, such as `start >= opens(c)`.

use planner_core::model::{Comparison, Condition, Expr, Interval, Operator, Origin, Time, terms};

use super::Lowerer;
use super::draft::{Base, uses_duration};
use super::statement::Context;
use crate::rules;
use anml_syntax::syntax::ast::{self, ExprKind, Span};

/// `base <comparison> bound`, where `bound` is a time of the plan.
pub(super) struct Window {
    pub base: Base,
    pub comparison: Comparison,
    pub bound: Expr,
    pub origin: Origin,
}

pub(super) fn names_an_anchor(expr: &ast::Expr) -> bool {
    let mut found = false;
    expr.walk(&mut |part| found |= matches!(part.kind, ExprKind::Anchor(_)));
    found
}

impl Lowerer<'_> {
    /// A window is a condition at its own time-point, whatever time the statement has.
    pub(super) fn window(&mut self, window: Window, span: Span, context: &Context) -> Option<()> {
        let Window { base, comparison, bound, origin } = window;
        let problem = &self.symbols.problem;
        if !terms::is_static(problem, &bound) || uses_duration(&bound) {
            let message = "the planner compares a time of the plan only with numbers, parameters and constants";
            return self.fail(&rules::UNSUPPORTED, span, message);
        }
        if matches!(base, Base::Point(_)) && !context.is_plain() {
            let message = "under `forall` or `when`, the planner bounds only `start` and `end` by a time of the plan";
            return self.fail(&rules::UNSUPPORTED, span, message);
        }
        let time = base.time();
        let test = Expr::Window(time.anchor, comparison, Box::new(bound));
        let mut context = Context { interval: Some(Interval::point(time)), contains: false, ..context.clone() };
        for guard in context.guards.iter_mut().filter(|guard| terms::is_static(problem, &guard.test)) {
            guard.time = None;
        }
        self.condition(test, span, &context, origin)
    }
}

/// Turns a window on a named time-point, once that has become an offset, into one on `start` or `end`.
pub(super) fn move_to_anchor(condition: &mut Condition) {
    let Expr::Window(anchor, _, bound) = &mut condition.test else { return };
    let Time { anchor: own, offset } = condition.interval.from.clone();
    (*anchor, **bound) = (own, terms::offset((**bound).clone(), Operator::Subtract, offset));
    condition.interval = Interval::point(Base::Anchor(own).time());
}
