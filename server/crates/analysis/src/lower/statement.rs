//! Lowers statements: carries times, quantifiers and guards down to each condition and constraint.

use planner_core::model::{
    Comparison, Condition, Domain, Expr, Guard, Interval, Origin, Parameter, Time, Value, terms,
};

use super::draft::{Base, DraftLocal, LOCAL, QUANTIFIED};
use super::expression::{at_most, every};
use super::time::Ordering;
use super::windows::names_an_anchor;
use super::{Lowerer, StatementSite, TimeSite};
use crate::report::{Change, Report};
use crate::{SymbolKind, rules};
use anml_syntax::syntax::ast::{self, BinaryOperator, ExprKind, Quantified, Span, Statement, StatementKind, When};

/// What the statements around a statement say about it.
#[derive(Clone, Default)]
pub(super) struct Context {
    pub interval: Option<Interval>,
    pub site: Option<TimeSite>,
    /// Whether it happens somewhere within the interval, and not throughout.
    pub contains: bool,
    pub goal: bool,
    pub forall: Vec<Parameter>,
    pub guards: Vec<PendingGuard>,
    /// Whether something around it has an error, so that it is checked and then left out.
    pub broken: bool,
}

#[derive(Clone)]
pub(super) struct PendingGuard {
    /// `None` if it is read at the time of the statement that it guards.
    pub time: Option<Time>,
    pub test: Expr,
    /// How many quantified names were in scope at its `when`.
    depth: u32,
}

impl Context {
    /// Whether it stands under no `forall` and no `when`.
    pub fn is_plain(&self) -> bool {
        self.forall.is_empty() && self.guards.is_empty()
    }

    pub fn is_guarded(&self) -> bool {
        !self.guards.is_empty()
    }

    /// Its interval, or where it has none, the time of its guard, the end for a goal, or else the start.
    pub fn when(&self) -> Interval {
        let guard = || self.guards.iter().rev().find_map(|guard| guard.time.clone());
        let default = || guard().unwrap_or(if self.goal { Time::end() } else { Time::start() });
        self.interval.clone().unwrap_or_else(|| Interval::point(default()))
    }

    /// The guards of a statement at `time`, numbered for the scope of that statement.
    pub fn guards(&self, time: &Time) -> Vec<Guard> {
        let fit = |guard: &PendingGuard| {
            let (own, added) = (QUANTIFIED + guard.depth, self.forall.len() as u32 - guard.depth);
            let mut test = guard.test.clone();
            terms::rewrite(&mut test, &terms::renumbering(|place| if place >= own { place + added } else { place }));
            Guard { time: guard.time.as_ref().unwrap_or(time).clone(), test }
        };
        self.guards.iter().map(fit).collect()
    }

    pub fn guard_size(&self) -> u64 {
        self.guards.iter().map(|guard| terms::size(&guard.test)).sum()
    }

    /// Goes under a `forall`. The names of a `sum` in its times make room for the new ones.
    fn quantify(&mut self, names: Vec<Parameter>) {
        let own = QUANTIFIED + self.forall.len() as u32;
        let ends = self.interval.iter_mut().flat_map(|interval| [&mut interval.from, &mut interval.to]);
        for time in ends.chain(self.guards.iter_mut().filter_map(|guard| guard.time.as_mut())) {
            time.offset = terms::shifted(&time.offset, own as usize, names.len());
        }
        self.forall.extend(names);
    }

    fn shared(&self) -> Context {
        Context { site: self.site.map(|site| TimeSite { shared: true, ..site }), ..self.clone() }
    }
}

/// The only instant of an interval that has just one.
pub(super) fn instant(interval: &Interval) -> Option<&Time> {
    (interval.from == interval.to && !interval.from_open && !interval.to_open).then_some(&interval.from)
}

pub(super) fn varies(time: &Time) -> bool {
    terms::mentions(&time.offset, |part| matches!(part, Expr::Bound(QUANTIFIED..)))
}

impl Lowerer<'_> {
    pub(super) fn statements(&mut self, statements: &[Statement], context: &Context) {
        for statement in statements.iter() {
            self.statement(statement, context);
        }
    }

    pub(super) fn statement(&mut self, statement: &Statement, context: &Context) {
        if let Some(objective) = statement.as_objective(self.text, |word| self.is_declared(word)) {
            return self.statement(&objective, context);
        }
        let span = statement.span;
        match &statement.kind {
            StatementKind::Objective(objective) => {
                if self.objective(objective, span, context).is_none() {
                    self.leave_out(span);
                }
            }
            StatementKind::Preference(preference) => {
                if self.preference(preference, span, context).is_none() {
                    self.leave_out(span);
                }
            }
            StatementKind::Expression(expr) => {
                let origin = self.statement_origin(span, context);
                if self.expression_statement(expr, context, origin).is_none() {
                    self.leave_out(span);
                }
            }
            StatementKind::Timed { time, contains, body } => self.timed(time, *contains, body, context),
            StatementKind::Block(inner) => self.statements(inner, &context.shared()),
            StatementKind::Goal(body) if !self.in_action => {
                self.statement(body, &Context { goal: true, ..context.clone() })
            }
            StatementKind::When(when) => self.when(when, &context.shared()),
            StatementKind::Quantified(quantified) => self.quantified_statement(quantified, context),
            StatementKind::Motivated if self.in_action => self.note_hierarchy(span, "`motivated` makes this action"),
            StatementKind::Annotation => {
                let message =
                    "the planner does not take annotations, which say who picks a time-point or when it is seen";
                self.note(Report::new(&rules::UNSUPPORTED, span, message));
            }
            // Local constants are declared before any statement is lowered.
            StatementKind::Fluents(_) if self.in_action && context.is_plain() => {}
            other => self.misplaced(other, span),
        }
    }

    fn misplaced(&mut self, kind: &StatementKind, span: Span) {
        let message = match kind {
            StatementKind::Goal(_) => "a goal belongs at the top level; inside an action, leave out `goal`",
            StatementKind::Motivated => "`motivated` belongs inside an action",
            StatementKind::Decomposition(_) => "a decomposition belongs directly inside an action",
            StatementKind::Action(_) => "an action is declared at the top level; is a `}` missing above it?",
            _ => "this declaration belongs at the top level",
        };
        let first_word = span.text(self.text).find(char::is_whitespace).map_or(span.end, |at| span.start + at as u32);
        self.note(Report::new(&rules::MISPLACED, Span { end: first_word, ..span }, message));
        self.leave_out(span);
    }

    fn statement_origin(&mut self, expression: Span, context: &Context) -> Origin {
        let statement = context.site.filter(|site| !site.shared).map_or(expression, |site| site.whole.to(expression));
        self.origin(StatementSite { statement, expression, time: context.site })
    }

    fn timed(&mut self, time: &ast::Time, contains: bool, body: &Statement, context: &Context) {
        let (interval, site) = self.annotation(time, false).unzip();
        // The later pieces of a long block have its time, but not the text of it.
        let site = site.filter(|site| site.whole != Span::default());
        if let StatementKind::Timed { time: inner, .. } = &body.kind
            && inner.span.text(self.text) != time.span.text(self.text)
        {
            let message =
                format!("{} has no effect, as the statement is at {}", self.quote(time.span), self.quote(inner.span));
            self.note(Report::new(&rules::AMBIGUOUS, time.span, message));
        }
        let broken = context.broken || interval.is_none();
        self.statement(body, &Context { interval, site, contains, broken, ..context.clone() });
    }

    pub(super) fn expression_statement(&mut self, expr: &ast::Expr, context: &Context, origin: Origin) -> Option<()> {
        let is_timed_like_task = !context.goal && context.interval.as_ref().is_none_or(|own| instant(own).is_none());
        self.may_be_task = (is_timed_like_task && matches!(expr.kind, ExprKind::Path(_))).then_some(expr.span.start);
        match &expr.kind {
            ExprKind::Assignment(assignment) => self.assignment(assignment, context, origin),
            _ if self.is_task(expr) => self.task(expr, context, origin),
            _ => self.requirement(expr, context, origin),
        }
    }

    /// A condition, a constraint on times, or a conjunction of both.
    fn requirement(&mut self, expr: &ast::Expr, context: &Context, origin: Origin) -> Option<()> {
        let is_constraint = self.is_constraint(expr);
        match &expr.kind {
            ExprKind::And(parts) if is_constraint => {
                every(parts.iter().map(|part| self.requirement(part, context, origin))).map(drop)
            }
            ExprKind::InRange(test) if is_constraint => {
                let [lower, upper] = self.time_in_range(test, expr.span, origin)?;
                self.add_constraint(lower, expr.span, context)?;
                self.add_constraint(upper, expr.span, context)
            }
            ExprKind::Binary(binary) if is_constraint => {
                self.check_duration_equals(binary);
                let comparison =
                    if let BinaryOperator::Compare(own) = binary.operator { own } else { Comparison::Equal };
                let constraint = self.compare_times([&binary.left, &binary.right], comparison, origin)?;
                self.add_constraint(constraint, expr.span, context)
            }
            ExprKind::Binary(binary) if binary.operator == BinaryOperator::SingleEquals => {
                self.single_equals(binary, true)
            }
            _ => {
                let test = self.test(expr)?;
                self.condition(test, expr.span, context, origin)
            }
        }
    }

    /// A constraint is read at the start. One on the duration that has to be read elsewhere is a condition.
    pub(super) fn add_constraint(&mut self, ordering: Ordering, span: Span, context: &Context) -> Option<()> {
        let constraint = match ordering {
            Ordering::Between(constraint) => constraint,
            Ordering::InPlan(window) => return self.window(window, span, context),
        };
        let at_start = instant(&context.when()) == Some(&Time::start());
        if context.is_plain() && (at_start || terms::is_static(&self.symbols.problem, &constraint.right.offset)) {
            return (!context.broken).then(|| self.draft.constraints.push(constraint));
        }
        let uses_points = |bound: &Expr| {
            let is_point = |place: u32| self.draft.locals[(place - LOCAL) as usize].is_point;
            terms::mentions(bound, |part| matches!(*part, Expr::Bound(place @ LOCAL..QUANTIFIED) if is_point(place)))
        };
        match constraint.on_duration().filter(|bound| self.in_action && !uses_points(&bound.value)) {
            Some(bound) => self.condition(
                Expr::compare(bound.comparison, Expr::Duration, bound.value),
                span,
                context,
                bound.origin,
            ),
            None => {
                let message =
                    "the planner needs a constraint between time-points to stand on its own, and to have no time";
                self.fail(&rules::UNSUPPORTED, span, message)
            }
        }
    }

    pub(super) fn condition(&mut self, mut test: Expr, span: Span, context: &Context, origin: Origin) -> Option<()> {
        if context.broken {
            return None;
        }
        let mut interval = context.when();
        if context.contains {
            interval = Interval::point(self.point_within(context, true, span, origin)?);
        }
        if context.interval.is_none() && !(self.in_action || context.goal || context.is_guarded()) {
            self.note_untimed_goal(&test, span);
        }
        if context.is_guarded() {
            self.copy(context.guard_size(), span)?;
            let guards = context.guards(&interval.from);
            if guards.iter().any(|guard| instant(&interval) != Some(&guard.time)) {
                let message = "the planner needs a condition under `when` to be at the same instant as its test";
                return self.fail(&rules::UNSUPPORTED, span, message);
            }
            test = terms::any([terms::not(terms::all(guards.into_iter().map(|guard| guard.test))), test]);
        }
        if !varies(&interval.from) && !varies(&interval.to) {
            let test =
                if context.forall.is_empty() { test } else { Expr::Forall(context.forall.clone(), Box::new(test)) };
            self.draft.body.conditions.push(Condition { interval, test, origin });
            return Some(());
        }
        for values in self.instances_of(context, terms::size(&test), span)? {
            let mut condition = Condition { interval: interval.clone(), test: test.clone(), origin };
            let Condition { interval: Interval { from, to, .. }, test, .. } = &mut condition;
            substitute([&mut from.offset, &mut to.offset, test], &values);
            self.draft.body.conditions.push(condition);
        }
        Some(())
    }

    fn note_untimed_goal(&mut self, test: &Expr, span: Span) {
        if !terms::is_static(&self.symbols.problem, test) {
            let message = "this has no time, so it is checked at the start of the plan; a goal needs `[end]`";
            let mut report = Report::new(&rules::AMBIGUOUS, span, message);
            for time in ["[end]", "[start]"] {
                let change = Change::Replace(Span { end: span.start, ..span }, format!("{time} "));
                report.fixes.push((format!("Add `{time}`"), change));
            }
            self.note(report);
        }
    }

    /// Each choice of values for the enclosing `forall`s, for a statement that has to be written out.
    pub(super) fn instances_of(&mut self, context: &Context, size: u64, span: Span) -> Option<Vec<Vec<Value>>> {
        let domains: Vec<Domain> = context.forall.iter().map(|name| name.domain).collect();
        if domains.iter().any(|&domain| self.symbols.problem.size(domain).is_none()) {
            return None;
        }
        let each = size + domains.len() as u64;
        self.copy(terms::combination_count(&self.symbols.problem, &domains).saturating_mul(each), span)?;
        Some(terms::combinations(&self.symbols.problem, &domains).collect())
    }

    /// A new time-point that the planner places within the interval of a `contains`.
    pub(super) fn point_within(
        &mut self,
        context: &Context,
        is_read: bool,
        span: Span,
        origin: Origin,
    ) -> Option<Time> {
        if !context.is_plain() {
            return self.fail(
                &rules::UNSUPPORTED,
                span,
                "the planner does not take `contains` under `forall` or `when`",
            );
        }
        let name = format!("moment{}", self.draft.locals.len() + 1);
        let point = Base::Point(self.draft.add_point(name, false)).time();
        let outer = context.when();
        self.keep_within([&point, &point], &outer, origin);
        // A goal's interval that is closed at `end` goes on for ever, so that it sees the last effects.
        if !self.in_action && is_read && outer.to == Time::end() && !outer.to_open {
            self.draft.constraints.pop();
        }
        Some(point)
    }

    pub(super) fn keep_within(&mut self, [from, to]: [&Time; 2], outer: &Interval, origin: Origin) {
        self.draft.constrain(outer.from.clone(), at_most(outer.from_open), from.clone(), origin);
        self.draft.constrain(to.clone(), at_most(outer.to_open), outer.to.clone(), origin);
    }

    fn when(&mut self, when: &When, context: &Context) {
        let mut guards = Vec::new();
        let complete = self.guards(&when.guards, context.interval.as_ref(), &mut guards).is_some();
        let mut inside = Context { broken: context.broken || !complete, ..context.clone() };
        inside.guards.extend(guards.iter().cloned());
        self.statements(&when.body, &inside);

        let Some(otherwise) = &when.otherwise else { return };
        inside.guards.truncate(context.guards.len());
        let time = guards.first().and_then(|guard| guard.time.clone());
        if guards.iter().any(|guard| guard.time != time) {
            let message = "the planner takes `else` only after a test at one instant";
            inside.broken |= self.fail::<()>(&rules::UNSUPPORTED, otherwise.span, message).is_none();
        }
        let test = terms::not(terms::all(guards.into_iter().map(|guard| guard.test)));
        inside.guards.push(PendingGuard { time, test, depth: self.quantified });
        self.statement(otherwise, &inside);
    }

    fn guards(
        &mut self,
        written: &[Statement],
        interval: Option<&Interval>,
        guards: &mut Vec<PendingGuard>,
    ) -> Option<()> {
        every(written.iter().map(|statement| self.guard(statement, interval, guards))).map(drop)
    }

    fn guard(
        &mut self,
        written: &Statement,
        interval: Option<&Interval>,
        guards: &mut Vec<PendingGuard>,
    ) -> Option<()> {
        let test = match &written.kind {
            StatementKind::Expression(expr) => self.test(expr)?,
            StatementKind::Quantified(quantified) => self.quantifier(quantified)?,
            StatementKind::Block(inner) => return self.guards(inner, interval, guards),
            StatementKind::Timed { time, contains: false, body } => {
                let own = self.annotation(time, false).map(|(interval, _)| interval);
                return self.guard(body, own.as_ref(), guards).and(own.map(drop));
            }
            _ => return self.fail(&rules::MISPLACED, written.span, "the test of a `when` holds only conditions"),
        };
        let Some(time) = interval.map_or(Some(None), |interval| instant(interval).cloned().map(Some)) else {
            return self.fail(
                &rules::UNSUPPORTED,
                written.span,
                "the planner needs the test of a `when` to be at an instant",
            );
        };
        guards.push(PendingGuard { time, test, depth: self.quantified });
        Some(())
    }

    fn quantified_statement(&mut self, quantified: &Quantified, context: &Context) {
        if quantified.body.iter().all(|statement| self.is_untimed_condition(statement)) {
            let origin = self.statement_origin(quantified.span, context);
            let lowered =
                self.quantifier(quantified).and_then(|test| self.condition(test, quantified.span, context, origin));
            if lowered.is_none() {
                self.leave_out(quantified.span);
            }
        } else if quantified.universal || !context.is_plain() {
            let mut inside = context.shared();
            if !quantified.universal {
                let message =
                    "under `forall` or `when`, the planner takes `exists` only around conditions with no times";
                inside.broken |= self.fail::<()>(&rules::UNSUPPORTED, quantified.span, message).is_none();
            }
            self.with_quantified(&quantified.parameters, quantified.span, |this, names| {
                inside.quantify(names);
                this.statements(&quantified.body, &inside);
            });
        } else {
            // The same values must serve at several times, so the planner picks them as it does local constants.
            let (names, first) = (self.scope.len(), LOCAL + self.draft.locals.len() as u32);
            let bound = self.bind_parameters(&quantified.parameters, SymbolKind::Variable, quantified.span, first);
            self.draft.locals.extend(bound.into_iter().map(|parameter| DraftLocal {
                parameter,
                is_point: false,
                shared: false,
            }));
            self.statements(&quantified.body, &context.shared());
            self.scope.truncate(names);
        }
    }

    fn is_untimed_condition(&self, statement: &Statement) -> bool {
        let mut plain = true;
        statement.walk(&mut |inner| {
            plain &= match &inner.kind {
                _ if inner.as_objective(self.text, |word| self.is_declared(word)).is_some() => false,
                StatementKind::Expression(expr) if self.in_action && names_an_anchor(expr) => false,
                StatementKind::Expression(expr) => !matches!(expr.kind, ExprKind::Assignment(_)) && !self.is_task(expr),
                other => matches!(other, StatementKind::Block(_) | StatementKind::Quantified(_)),
            };
            plain
        });
        plain
    }
}

/// Puts values in the place of the outermost quantified names.
pub(super) fn substitute<'e>(exprs: impl IntoIterator<Item = &'e mut Expr>, values: &[Value]) {
    let change = |part: &mut Expr| match *part {
        Expr::Bound(place @ QUANTIFIED..) => match values.get((place - QUANTIFIED) as usize) {
            Some(&value) => *part = Expr::Value(value),
            None => *part = Expr::Bound(place - values.len() as u32),
        },
        _ => terms::fold_arithmetic(part),
    };
    for expr in exprs {
        terms::rewrite(expr, &change);
    }
}
