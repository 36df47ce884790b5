//! Lowers `minimize`, `maximize` and `prefer`.

use planner_core::model::{
    Anchor, Comparison, Condition, Direction, Expr, Interval, Number, Objective, Operator, Origin, Time, terms,
};

use super::draft::{Base, DraftPreference, QUANTIFIED, uses_locals};
use super::expression::{at_most, every};
use super::statement::{Context, instant, substitute, varies};
use super::time::Ordering;
use super::{Lowerer, StatementSite};
use crate::rules;
use anml_syntax::syntax::ast::{self, ExprKind, Quantified, Span, Statement, StatementKind};

/// What must hold, and when.
struct Goal {
    interval: Interval,
    test: Expr,
}

impl Lowerer<'_> {
    pub(super) fn objective(&mut self, objective: &ast::Objective, span: Span, context: &Context) -> Option<()> {
        let keyword = self.quote(objective.keyword);
        self.in_objective = true;
        let value = self.number(&objective.value, &keyword);
        self.in_objective = false;
        if self.in_action {
            let message = format!("{keyword} belongs at the top level; here, add to a fluent that it reads there");
            return self.fail(&rules::MISPLACED, objective.keyword, message);
        }
        if !context.is_plain() {
            let message =
                format!("{keyword} stands on its own; to add up a term for each object, write `sum (T x) {{ … }}`");
            return self.fail(&rules::MISPLACED, objective.keyword, message);
        }
        if context.interval.as_ref().is_some_and(|interval| instant(interval) != Some(&Time::end())) {
            let message = format!("{keyword} is read at the end of the plan, and takes no other time");
            return self.fail(&rules::MISPLACED, objective.keyword, message);
        }
        let value = value.filter(|_| !context.broken)?.expr;
        if uses_locals(&value) {
            let message = "an objective cannot read a name that an `exists` around it picks";
            return self.fail(&rules::UNSUPPORTED, objective.value.span, message);
        }
        let origin = self.origin(StatementSite { statement: span, expression: objective.value.span, time: None });
        let direction = if objective.maximize { Direction::Maximize } else { Direction::Minimize };
        self.draft.objectives.push(Objective::new(direction, value, origin));
        Some(())
    }

    pub(super) fn preference(&mut self, preference: &ast::Preference, span: Span, context: &Context) -> Option<()> {
        let (body, inside) = self.under_its_time(&preference.goal, &Context { goal: true, ..context.clone() });
        let origin = self.origin(StatementSite { statement: span, expression: body.span, time: inside.site });
        let goal = self.preferred_goal(body, &inside, origin).filter(|_| !inside.broken);
        let weight = preference.weight.as_ref().map_or(Some(Expr::number(1)), |weight| self.weight(weight));
        if self.in_action {
            let message = "`prefer` belongs at the top level; what an action needs, it always needs";
            return self.fail(&rules::MISPLACED, preference.keyword, message);
        }
        let (Goal { interval, test }, weight) = (goal?, weight?);
        let (applies, test) = self.under_guards(context, &interval, test, span)?;
        let template = DraftPreference { goal: Condition { interval, test, origin }, applies, weight };
        let size = template.expressions().map(terms::size).sum();
        for values in self.instances_of(context, size, span)? {
            let mut instance = template.clone();
            substitute(instance.expressions_mut(), &values);
            self.draft.preferences.push(instance);
        }
        Some(())
    }

    fn weight(&mut self, written: &ast::Expr) -> Option<Expr> {
        let weight = self.number(written, "`:weight`")?.expr;
        if !terms::is_static(&self.symbols.problem, &weight) {
            let message = "this weight reads a fluent, and a weight cannot change; declare it `constant`, or put the \
                           cost in a `minimize`";
            return self.fail(&rules::INVALID_OBJECTIVE, written.span, message);
        }
        if let Some(number) = terms::number(&weight).filter(|&number| number < Number::ZERO) {
            return self.fail(
                &rules::INVALID_OBJECTIVE,
                written.span,
                crate::criteria::negative_weight("this weight", number),
            );
        }
        Some(weight)
    }

    /// Splits the enclosing `when`s: constants say whether there is a preference, and fluents are part of its test.
    fn under_guards(&mut self, context: &Context, when: &Interval, test: Expr, span: Span) -> Option<(Expr, Expr)> {
        let guards = context.guards(&when.from).into_iter();
        let (fixed, changing): (Vec<_>, Vec<_>) =
            guards.partition(|guard| terms::is_static(&self.symbols.problem, &guard.test) && !uses_locals(&guard.test));
        if changing.iter().any(|guard| instant(when) != Some(&guard.time)) {
            let message = "the planner needs a preference under `when` to be at the same instant as its test";
            return self.fail(&rules::UNSUPPORTED, span, message);
        }
        let excuses = changing.into_iter().map(|guard| terms::not(guard.test));
        Some((terms::all(fixed.into_iter().map(|guard| guard.test)), terms::any(excuses.chain([test]))))
    }

    /// The statement without its time, if it has one, and the context that the time gives it.
    fn under_its_time<'s>(&mut self, statement: &'s Statement, context: &Context) -> (&'s Statement, Context) {
        let StatementKind::Timed { time, contains, body } = &statement.kind else {
            return (statement, context.clone());
        };
        let (interval, site) = self.annotation(time, false).unzip();
        let broken = context.broken || interval.is_none();
        (body, Context { interval, site, contains: *contains, broken, ..context.clone() })
    }

    fn preferred_goal(&mut self, statement: &Statement, context: &Context, origin: Origin) -> Option<Goal> {
        let span = statement.span;
        let test = match &statement.kind {
            StatementKind::Timed { .. } => {
                let (body, inside) = self.under_its_time(statement, context);
                return self.preferred_goal(body, &inside, origin).filter(|_| !inside.broken);
            }
            _ if context.contains => {
                let goal = self.preferred_goal(statement, &Context { contains: false, ..context.clone() }, origin)?;
                return self.at_some_time(goal, context, span, origin);
            }
            StatementKind::Block(parts) => return self.all_of(parts, context, span, origin),
            StatementKind::Quantified(quantified) => return self.quantified_goal(quantified, context, origin),
            StatementKind::Expression(expr) if !matches!(expr.kind, ExprKind::Assignment(_)) => {
                self.preferred_test(expr, origin)?
            }
            other => {
                if let StatementKind::Expression(ast::Expr { kind: ExprKind::Assignment(effect), .. }) = other {
                    self.expression(&effect.left, None);
                    self.expression(&effect.right, None);
                }
                let message = "`prefer` takes a goal, such as `[end] done` or `[20] level == 3`";
                return self.fail(&rules::MISPLACED, span, message);
            }
        };
        Some(Goal { interval: context.when(), test })
    }

    /// A condition, a constraint on times such as `end <= 100`, or a conjunction of both.
    fn preferred_test(&mut self, expr: &ast::Expr, origin: Origin) -> Option<Expr> {
        let constraints = match &expr.kind {
            _ if !self.is_constraint(expr) => return self.test(expr),
            ExprKind::And(parts) => {
                return every(parts.iter().map(|part| self.preferred_test(part, origin))).map(terms::all);
            }
            ExprKind::InRange(test) => self.time_in_range(test, expr.span, origin)?.into(),
            ExprKind::Binary(binary) if let ast::BinaryOperator::Compare(comparison) = binary.operator => {
                vec![self.compare_times([&binary.left, &binary.right], comparison, origin)?]
            }
            ExprKind::Binary(binary) => {
                vec![self.compare_times([&binary.left, &binary.right], Comparison::Equal, origin)?]
            }
            _ => return self.test(expr),
        };
        let constraints: Vec<_> = constraints.into_iter().map(Ordering::between).collect::<Option<_>>()?;
        Some(terms::all(constraints.into_iter().map(|own| in_order(&own.left, own.comparison, &own.right))))
    }

    fn all_of(&mut self, parts: &[Statement], context: &Context, span: Span, origin: Origin) -> Option<Goal> {
        let goals = every(parts.iter().map(|part| self.preferred_goal(part, context, origin)))?;
        let interval = goals.first().map_or_else(|| context.when(), |first| first.interval.clone());
        if goals.iter().any(|goal| goal.interval != interval) {
            let message = "the planner needs all of a preference to be at one time; write a `prefer` for each time";
            return self.fail(&rules::UNSUPPORTED, span, message);
        }
        Some(Goal { interval, test: terms::all(goals.into_iter().map(|goal| goal.test)) })
    }

    fn quantified_goal(&mut self, quantified: &Quantified, context: &Context, origin: Origin) -> Option<Goal> {
        let own_names = QUANTIFIED + self.quantified;
        self.with_quantified(&quantified.parameters, quantified.span, |this, names| {
            let Goal { interval, test } = this.all_of(&quantified.body, context, quantified.span, origin)?;
            let is_own = |part: &Expr| matches!(*part, Expr::Bound(place) if place >= own_names);
            if [&interval.from, &interval.to].iter().any(|time| varies(time) && terms::mentions(&time.offset, is_own)) {
                let message = "the planner needs all of a preference to be at one time; for a preference for each \
                               object, put `prefer` inside a `forall`";
                return this.fail(&rules::UNSUPPORTED, quantified.span, message);
            }
            let test =
                if quantified.universal { Expr::Forall(names, test.into()) } else { Expr::Exists(names, test.into()) };
            Some(Goal { interval, test })
        })
    }

    /// `contains`: the goal at a new time-point. Its bounds are part of the test, so that they rule out no plan.
    fn at_some_time(&mut self, goal: Goal, context: &Context, span: Span, origin: Origin) -> Option<Goal> {
        let Goal { interval: within, test } = goal;
        if !context.is_plain() || self.quantified > 0 {
            let message = "the planner does not take `contains` under `forall` or `when`";
            return self.fail(&rules::UNSUPPORTED, span, message);
        }
        let name = format!("moment{}", self.draft.locals.len() + 1);
        let point = Base::Point(self.draft.add_point(name, false)).time();
        let mut tests = vec![in_order(&within.from, at_most(within.from_open), &point), test];
        // An interval that is closed at `end` goes on for ever.
        if within.to != Time::end() || within.to_open {
            tests.push(in_order(&point, at_most(within.to_open), &within.to));
        }
        if within.to.anchor == Anchor::Start && terms::number(&within.to.offset) >= Some(Number::ZERO) {
            self.draft.constrain(point.clone(), Comparison::LessOrEqual, within.to, origin);
        }
        Some(Goal { interval: Interval::point(point), test: terms::all(tests) })
    }
}

/// The test that two of the problem's times compare this way.
fn in_order(left: &Time, comparison: Comparison, right: &Time) -> Expr {
    let since_start = |time: &Time| match time.anchor {
        Anchor::Start => time.offset.clone(),
        Anchor::End => terms::offset(Expr::Duration, Operator::Add, time.offset.clone()),
    };
    Expr::compare(comparison, since_start(left), since_start(right))
}
