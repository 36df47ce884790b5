//! Lowers what changes a variable: effects, transitions, uses of resources, and initial values.

use planner_core::model::{
    Change, Comparison, Domain, Effect, Expr, FluentId, Hold, InitialValue, Interval, Origin, Parameter, Time,
    Variable, terms,
};

use super::draft::{LOCAL, QUANTIFIED};
use super::expression::{INTEGER, equality, is_number};
use super::names::{Use, WILDCARD};
use super::statement::{Context, instant, substitute, varies};
use super::{InitialFormula, Lowerer, Strength, Typed};
use crate::declarations::Global;
use crate::report::Report;
use crate::rules;
use anml_syntax::syntax::ast::{self, AssignmentOperator, Binary, BinaryOperator, ExprKind, Name, Span};

type Assignment = Binary<AssignmentOperator>;

/// A variable and its new value or its amount, both checked.
#[derive(Clone)]
struct Write {
    target: Variable,
    value: Expr,
    span: Span,
    origin: Origin,
}

impl Write {
    fn size(&self) -> u64 {
        self.target.arguments.iter().chain([&self.value]).map(terms::size).sum::<u64>() + 1
    }
}

impl Lowerer<'_> {
    pub(super) fn assignment(&mut self, assignment: &Assignment, context: &Context, origin: Origin) -> Option<()> {
        let span = assignment.left.span.to(assignment.right.span);
        if context.goal {
            let report =
                Report::new(&rules::MISPLACED, assignment.operator_span, "a goal is a condition, not an effect");
            self.note(report.with_replacement(assignment.operator_span, "=="));
        }
        if !self.is_time(&assignment.left) {
            self.note_round_brackets(context);
        }
        let written = match assignment.operator {
            AssignmentOperator::Assign if self.is_time(&assignment.left) => {
                let constraint =
                    self.compare_times([&assignment.left, &assignment.right], Comparison::Equal, origin)?;
                return self.add_constraint(constraint, span, context);
            }
            AssignmentOperator::Assign => self.assign(assignment, context, span, origin),
            AssignmentOperator::Transition => self.transition(assignment, context, span, origin),
            _ => self.numeric_change(assignment, context, span, origin),
        };
        written.filter(|()| !context.goal)
    }

    /// A change happens at the ends of its interval, so it cannot leave them out.
    fn note_round_brackets(&mut self, context: &Context) {
        let is_open = context.interval.as_ref().is_some_and(|interval| interval.from_open || interval.to_open);
        if let (Some(site), true) = (context.site, is_open && !context.contains) {
            let message =
                "a round bracket leaves an end out only for a condition; a change is read as with `[` and `]`";
            self.note(Report::new(&rules::AMBIGUOUS, site.whole, message));
        }
    }

    /// Lowers the left side of an assignment.
    fn target<'e>(
        &mut self,
        left: &'e ast::Expr,
        hint: Option<Domain>,
        purpose: Use,
    ) -> Option<(Variable, Domain, &'e Name)> {
        let ExprKind::Path(path) = &left.kind else {
            self.expression(left, None)?;
            let advice = match &left.kind {
                ExprKind::Not(_) => "; to make it false, write `… := false`",
                ExprKind::Duration => "; to set it, write `duration := …`",
                _ => "",
            };
            return self.fail(
                &rules::NOT_ASSIGNABLE,
                left.span,
                format!("{} is not a fluent, so it cannot change{advice}", self.quote(left.span)),
            );
        };
        let is_local = path.receiver.is_none() && path.arguments.is_none() && self.binding(&path.name.text).is_some();
        let hint = hint.filter(|hint| path.arguments.is_some() || !matches!(hint, Domain::Object(_)));
        match self.path(path, left.span, purpose, hint)? {
            Typed { expr: Expr::Read(variable), domain } if !is_local => {
                let fluent = &self.symbols.problem[variable.fluent];
                if fluent.constant && purpose == Use::Write {
                    let message =
                        format!("`{}` is a constant, so it cannot change; declare it `fluent`", path.name.text);
                    let report = Report::new(&rules::NOT_ASSIGNABLE, left.span, message);
                    return self.report(report.with_related(fluent.origin, "declared here"));
                }
                Some((variable, domain, &path.name))
            }
            _ => self.fail(
                &rules::NOT_ASSIGNABLE,
                left.span,
                format!("`{}` is not a fluent, so it cannot change", path.name.text),
            ),
        }
    }

    /// Lowers a value for a variable of `owner`.
    pub(super) fn new_value(
        &mut self,
        written: &ast::Expr,
        domain: Option<Domain>,
        owner: &Name,
        purpose: Use,
    ) -> Option<Typed> {
        let (typed, domain) = self.expression(written, domain).zip(domain)?;
        if !self.fits(&typed, domain) {
            return self.report(self.mismatch(written.span, &typed, domain, &format!("`{}`", owner.text)));
        }
        Some(Typed { expr: self.within_range(typed.expr, domain, written.span, owner, purpose)?, ..typed })
    }

    fn target_and_value(
        &mut self,
        left: &ast::Expr,
        right: &ast::Expr,
        purpose: Use,
    ) -> Option<(Variable, Domain, Expr)> {
        let hint = if self.names_fluent(left) { None } else { self.evident_domain(right) };
        let Some((variable, domain, name)) = self.target(left, hint, purpose) else {
            self.expression(right, None);
            return None;
        };
        Some((variable, domain, self.new_value(right, Some(domain), name, purpose)?.expr))
    }

    fn names_fluent(&self, expr: &ast::Expr) -> bool {
        matches!(&expr.kind, ExprKind::Path(path) if matches!(self.symbols.values.get(&path.name.text), Some(Global::Fluent(_))))
    }

    fn assign(&mut self, assignment: &Assignment, context: &Context, span: Span, origin: Origin) -> Option<()> {
        let at_start = |interval: &Interval| instant(interval) == Some(&Time::start());
        let is_initial = !self.in_action
            && !context.is_guarded()
            && !context.contains
            && context.interval.as_ref().is_none_or(at_start);
        let purpose = if is_initial { Use::Initialise } else { Use::Write };
        let (target, _, value) = self.target_and_value(&assignment.left, &assignment.right, purpose)?;
        let write = Write { target, value, span, origin };
        match is_initial {
            _ if context.broken => None,
            true => self.initial_value(write, context),
            false if context.contains => {
                let time = self.point_within(context, false, span, origin)?;
                self.effect(write, Change::Assign, time, context)
            }
            false => self.set(write, context.when(), context),
        }
    }

    fn transition(&mut self, assignment: &Assignment, context: &Context, span: Span, origin: Origin) -> Option<()> {
        let before = match &assignment.left.kind {
            ExprKind::Binary(before) if before.operator == BinaryOperator::Compare(Comparison::Equal) => before,
            ExprKind::Binary(before) if before.operator == BinaryOperator::SingleEquals => {
                return self.single_equals(before, false);
            }
            _ => {
                self.visit(std::slice::from_ref(&assignment.left));
                let message = "a transition names the old value too: `x == old :-> new`; an assignment is `:=`";
                let report = Report::new(&rules::MISPLACED, assignment.operator_span, message);
                return self.report(report.with_replacement(assignment.operator_span, ":="));
            }
        };
        let written = self.target_and_value(&before.left, &assignment.right, Use::Write);
        let read =
            written.as_ref().map(|(target, domain, _)| Typed { expr: Expr::Read(target.clone()), domain: *domain });
        let old = self.comparable(read.as_ref(), before.left.span, Comparison::Equal, &before.right)?;
        let (target, _, value) = written.filter(|_| !context.broken)?;
        self.out.usage.entry(target.fluent).or_default().read = true;

        let mut interval = context.when();
        if context.contains {
            interval = Interval::closed(
                self.point_within(context, false, span, origin)?,
                self.point_within(context, false, span, origin)?,
            );
            self.draft.constrain(interval.from.clone(), Comparison::Less, interval.to.clone(), origin);
        }
        let mut at_start = context.clone();
        (at_start.interval, at_start.contains) = (Some(Interval::point(interval.from.clone())), false);
        self.set(Write { target, value, span, origin }, interval, context)?;
        self.condition(equality(Comparison::Equal, read?.expr, old), span, &at_start, origin)
    }

    fn numeric_change(&mut self, assignment: &Assignment, context: &Context, span: Span, origin: Origin) -> Option<()> {
        let operator = self.quote(assignment.operator_span);
        let target = self.target(&assignment.left, Some(INTEGER), Use::Write);
        let amount = self.number(&assignment.right, &operator);
        let ((target, domain, name), amount) = target.zip(amount)?;
        if !is_number(domain) {
            let message = format!("`{}` is {}, but {operator} needs a number", name.text, self.describe(domain));
            return self.fail(&rules::TYPE_MISMATCH, assignment.left.span, message);
        }
        if !self.fits(&amount, domain) {
            return self.report(self.mismatch(assignment.right.span, &amount, domain, &format!("`{}`", name.text)));
        }
        if context.broken {
            return None;
        }
        // The result has to stay in range, so a bounded variable's value matters even if no condition reads it.
        self.out.usage.entry(target.fluent).or_default().read |=
            !matches!(domain, Domain::Integer(None, None) | Domain::Rational(None, None));
        let write = Write { target, value: amount.expr, span, origin };
        let Interval { from, to, .. } = context.when();
        match assignment.operator {
            _ if context.contains => {
                self.fail(&rules::UNSUPPORTED, span, format!("the planner does not take {operator} under `contains`"))
            }
            AssignmentOperator::Consume => self.effect(write, Change::Decrease, from, context),
            AssignmentOperator::Produce => self.effect(write, Change::Increase, to, context),
            AssignmentOperator::Use if from == to => self.fail(
                &rules::UNSUPPORTED,
                span,
                "`:use` at an instant would give back what it takes at once; give it an interval",
            ),
            AssignmentOperator::Use => {
                self.effect(write.clone(), Change::Decrease, from, context)?;
                self.effect(write, Change::Increase, to, context)
            }
            _ if from != to => {
                let message = format!(
                    "the planner does not take continuous change; give {operator} an instant, or use `:consume` or `:produce`"
                );
                self.fail(&rules::UNSUPPORTED, span, message)
            }
            AssignmentOperator::Increase => self.effect(write, Change::Increase, from, context),
            _ => self.effect(write, Change::Decrease, from, context),
        }
    }

    /// An assignment at an instant is an effect, and one over an interval holds its variable.
    fn set(&mut self, write: Write, interval: Interval, context: &Context) -> Option<()> {
        if interval.from == interval.to {
            return self.effect(write, Change::Assign, interval.from, context);
        }
        if context.is_guarded() {
            return self.fail(
                &rules::UNSUPPORTED,
                write.span,
                "under `when`, the planner takes only changes at an instant",
            );
        }
        for values in self.instances_of(context, write.size(), write.span)? {
            let Write { target, value, origin, .. } = write.clone();
            let mut hold = Hold::new(interval.from.clone(), interval.to.clone(), target, value, origin);
            let times = [&mut hold.from.offset, &mut hold.to.offset, &mut hold.value];
            substitute(times.into_iter().chain(&mut hold.target.arguments), &values);
            self.draft.body.holds.push(hold);
        }
        Some(())
    }

    fn effect(&mut self, write: Write, change: Change, time: Time, context: &Context) -> Option<()> {
        let (span, size) = (write.span, write.size() + context.guard_size());
        self.copy(context.guard_size(), span)?;
        let guards = context.guards(&time);
        let mut effect = Effect::new(time, write.target, change, write.value, write.origin);
        effect.guards = guards;
        if !varies(&effect.time) && !effect.guards.iter().any(|guard| varies(&guard.time)) {
            effect.forall.clone_from(&context.forall);
            self.draft.body.effects.push(effect);
            return Some(());
        }
        for values in self.instances_of(context, size, span)? {
            let mut own = effect.clone();
            let guards = own.guards.iter_mut().flat_map(|guard| [&mut guard.time.offset, &mut guard.test]);
            substitute(guards.chain(&mut own.target.arguments).chain([&mut own.time.offset, &mut own.value]), &values);
            self.draft.body.effects.push(own);
        }
        Some(())
    }

    fn initial_value(&mut self, write: Write, context: &Context) -> Option<()> {
        let Write { target: Variable { fluent, mut arguments }, mut value, span, origin } = write;
        let mut forall = context.forall.clone();
        if self.covers_whole_domains(&context.forall, fluent, &arguments, &value) {
            for own in arguments.iter_mut().filter(|argument| matches!(argument, Expr::Bound(_))) {
                *own = WILDCARD;
            }
            forall.clear();
        }
        let is_written_out = |argument: &Expr| matches!(argument, Expr::Value(_)) || *argument == WILDCARD;
        if let (Expr::Value(value), true) = (&value, forall.is_empty() && arguments.iter().all(is_written_out)) {
            let arguments =
                arguments.iter().map(|own| if let Expr::Value(own) = own { Some(*own) } else { None }).collect();
            self.out.facts.push(InitialValue { fluent, arguments, value: *value, origin });
            return Some(());
        }
        let mut arguments: Vec<Option<Expr>> =
            arguments.into_iter().map(|own| (own != WILDCARD).then_some(own)).collect();
        for expr in arguments.iter_mut().flatten().chain([&mut value]) {
            if terms::mentions(expr, |part| matches!(part, Expr::Bound(LOCAL..QUANTIFIED))) {
                return self.fail(
                    &rules::UNSUPPORTED,
                    span,
                    "the planner does not pick initial values, so they cannot be under `exists`",
                );
            }
            terms::rewrite(expr, &terms::renumbering(|place| place - QUANTIFIED));
        }
        let strength = if forall.is_empty() { Strength::Single } else { Strength::Forall };
        self.out.formulas.push(InitialFormula { strength, forall, fluent, arguments, value, origin });
        Some(())
    }

    /// Whether `forall (T x) { f(x) := value; }` says no more than `f(*) := value;`.
    fn covers_whole_domains(&self, forall: &[Parameter], fluent: FluentId, arguments: &[Expr], value: &Expr) -> bool {
        let parameters = &self.symbols.problem[fluent].parameters;
        let stands_once = |(place, name): (u32, &Parameter)| {
            let mut uses = arguments.iter().zip(parameters).filter(|(argument, _)| **argument == Expr::Bound(place));
            uses.next().is_some_and(|(_, parameter)| parameter.domain == name.domain) && uses.next().is_none()
        };
        !forall.is_empty()
            && matches!(value, Expr::Value(_))
            && arguments.iter().all(|argument| matches!(argument, Expr::Value(_) | Expr::Bound(QUANTIFIED..)))
            && (QUANTIFIED..).zip(forall).all(stands_once)
    }
}
