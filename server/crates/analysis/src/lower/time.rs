//! Lowers time annotations, durations, and constraints between time-points.

use planner_core::model::{Anchor, Comparison, Expr, Interval, Origin, Time, terms};

use super::draft::{Base, Constraint, uses_duration};
use super::expression::at_most;
use super::scope::{Binding, Meaning};
use super::windows::Window;
use super::{Lowerer, TimeSite, suggest};
use crate::declarations::{Global, PointKind};
use crate::report::Report;
use crate::{Access, Severity, Symbol, rules};
use anml_syntax::syntax::ast::{self, BinaryOperator, ExprKind, InRange, Name, Span, TimeKind};
use anml_syntax::syntax::code_tokens;

/// A sum of times and of numbers, each with whether it is subtracted.
#[derive(Clone, Default)]
pub(super) struct TimeSum {
    bases: Vec<(bool, Base)>,
    numbers: Vec<(bool, Expr)>,
}

/// What a comparison of times says.
pub(super) enum Ordering {
    Between(Constraint),
    InPlan(Window),
}

impl Ordering {
    /// Outside an action it is always this, as `start` is time 0 there.
    pub fn between(self) -> Option<Constraint> {
        if let Ordering::Between(constraint) = self { Some(constraint) } else { None }
    }
}

impl TimeSum {
    fn add_base(&mut self, subtracted: bool, base: Base) {
        match self.bases.iter().position(|&known| known == (!subtracted, base)) {
            Some(opposite) => _ = self.bases.remove(opposite),
            None => self.bases.push((subtracted, base)),
        }
    }

    fn add(mut self, subtracted: bool, other: TimeSum) -> TimeSum {
        for (sign, base) in other.bases {
            self.add_base(sign != subtracted, base);
        }
        self.numbers.extend(other.numbers.into_iter().map(|(sign, number)| (sign != subtracted, number)));
        self
    }
}

impl Lowerer<'_> {
    pub(super) fn annotation(&mut self, time: &ast::Time, shared: bool) -> Option<(Interval, TimeSite)> {
        let (from, to, spans) = match &time.kind {
            TimeKind::All(span) => (Some(Time::start()), Some(Time::end()), (*span, *span)),
            TimeKind::Point(point) => {
                let lowered = self.time(point);
                (lowered.clone(), lowered, (point.span, point.span))
            }
            TimeKind::Interval(from, to) => (self.time(from), self.time(to), (from.span, to.span)),
        };
        let interval = Interval { from: from?, to: to?, from_open: time.from_open, to_open: time.to_open };
        Some((interval, TimeSite { whole: time.span, from: spans.0, to: spans.1, shared }))
    }

    fn time(&mut self, expr: &ast::Expr) -> Option<Time> {
        if let ExprKind::Anchor(anchor) = expr.kind {
            return Some(Base::Anchor(anchor).time());
        }
        let TimeSum { bases, numbers } = self.time_sum(expr)?;
        let offset = self.worked_out(terms::sum(numbers), expr.span)?;
        let base = match bases[..] {
            [] => self.bare_number(expr, &offset),
            [(false, base)] => base,
            [(false, Base::END), (true, Base::START)] => Base::END,
            _ => {
                let message =
                    format!("{} is not a time: write one time-point, plus or minus a number", self.quote(expr.span));
                return self.fail(&rules::INVALID_TIME, expr.span, message);
            }
        };
        if !terms::is_static(&self.symbols.problem, &offset) {
            let message =
                "this time reads a fluent, and the planner needs offsets that cannot change; declare it `constant`";
            return self.fail(&rules::UNSUPPORTED, expr.span, message);
        }
        Some(base.plus(offset))
    }

    fn bare_number(&mut self, expr: &ast::Expr, offset: &Expr) -> Base {
        if self.in_action && !uses_duration(offset) {
            let meant = format!("start + {}", expr.span.text(self.text));
            let message = format!(
                "{} is read as a time after the action's start, but FAPE reads it as a time in the plan",
                self.quote(expr.span)
            );
            self.note(Report::new(&rules::AMBIGUOUS, expr.span, message).with_replacement(expr.span, meant));
        }
        Base::START
    }

    pub(super) fn time_sum(&mut self, expr: &ast::Expr) -> Option<TimeSum> {
        let mut sum = TimeSum::default();
        self.add_term(&mut sum, false, expr)?;
        Some(sum)
    }

    fn add_term(&mut self, sum: &mut TimeSum, subtracted: bool, expr: &ast::Expr) -> Option<()> {
        match &expr.kind {
            ExprKind::Sum(parts) => {
                let add = |(sign, part): &(bool, ast::Expr)| self.add_term(sum, *sign != subtracted, part).is_none();
                return (parts.iter().map(add).filter(|&failed| failed).count() == 0).then_some(());
            }
            ExprKind::Anchor(anchor) => sum.add_base(subtracted, Base::Anchor(*anchor)),
            ExprKind::AnchorOf(anchor, label) => sum.add_base(subtracted, self.anchor_of(*anchor, label, expr.span)?),
            ExprKind::Duration => {
                sum.add_base(subtracted, Base::END);
                sum.add_base(!subtracted, Base::START);
            }
            _ => match expr.as_name().and_then(|name| Some((name, self.point(name)?))) {
                Some((_, (PointKind::TimePoint, place))) => sum.add_base(subtracted, Base::Point(place)),
                Some((Name { text, .. }, (PointKind::Label, _))) => {
                    let message = format!("`{text}` is a label; its times are `start({text})` and `end({text})`");
                    return self.fail(&rules::INVALID_TIME, expr.span, message);
                }
                None => sum.numbers.push((subtracted, self.number(expr, "a time")?.expr)),
            },
        }
        Some(())
    }

    fn anchor_of(&mut self, anchor: Anchor, arguments: &[ast::Expr], span: Span) -> Option<Base> {
        let Some(name) = arguments.first().and_then(ast::Expr::as_name).filter(|_| arguments.len() == 1) else {
            return self.fail(&rules::INVALID_TIME, span, "`start(…)` and `end(…)` take the label of one task");
        };
        if let Some(start) = self.label_start(name) {
            return Some(Base::Point(start + u32::from(anchor == Anchor::End)));
        }
        let locals = self.scope.iter().filter(|binding| binding.is_label());
        let globals = self.symbols.points.iter().filter(|(_, kind, _)| *kind == PointKind::Label && !self.in_action);
        let labels: Vec<_> = locals.map(|own| own.name.clone()).chain(globals.map(|own| own.0.clone())).collect();
        if self.parsed.broken.iter().flat_map(|broken| broken.words.first()).any(|word| word.text == name.text) {
            return None;
        }
        self.unknown(
            name,
            format!("no task here has the label `{}`", name.text),
            labels.iter().map(|own| own.as_str()),
            None,
        )
    }

    fn is_point(&self, name: &Name) -> bool {
        match self.binding(&name.text) {
            Some(binding) => !matches!(binding.meaning, Meaning::Value(_)),
            None => !self.in_action && matches!(self.symbols.values.get(&name.text), Some(Global::Point(_))),
        }
    }

    /// The draft's local for a time-point, or for the start of what a label names.
    fn point(&mut self, name: &Name) -> Option<(PointKind, u32)> {
        let (symbol, point) = match (self.binding(&name.text), self.symbols.values.get(&name.text)) {
            (Some(binding), _) => match binding.meaning {
                Meaning::Point(place) => (Symbol::Local(binding.id), (PointKind::TimePoint, place)),
                Meaning::Label(place) => (Symbol::Local(binding.id), (PointKind::Label, place)),
                Meaning::Value(_) => return None,
            },
            (None, Some(&global @ Global::Point(index))) if !self.in_action => {
                (global.into(), self.shared_point(name, index))
            }
            _ => return None,
        };
        self.record(name.span, symbol, Access::Read);
        Some(point)
    }

    /// The draft's local for the start of what a label names, even where a value has the same name.
    pub(super) fn label_start(&mut self, name: &Name) -> Option<u32> {
        let (symbol, start) = match self.label_binding(&name.text) {
            Some(&Binding { id, meaning: Meaning::Label(start), .. }) => (Symbol::Local(id), start),
            _ => {
                let index = *self.symbols.labels.get(&name.text).filter(|_| !self.in_action)?;
                (Global::Point(index).into(), self.shared_point(name, index).1)
            }
        };
        self.record(name.span, symbol, Access::Read);
        Some(start)
    }

    /// The draft's local for one of the problem's own time-points or labels.
    fn shared_point(&mut self, name: &Name, index: u32) -> (PointKind, u32) {
        let kind = self.symbols.points[index as usize].1;
        let place = match self.shared_points.get(&index) {
            Some(&place) => place,
            None => self.add_points(name, kind, true),
        };
        self.shared_points.insert(index, place);
        (kind, place)
    }

    pub(super) fn add_points(&mut self, name: &Name, kind: PointKind, shared: bool) -> u32 {
        if kind == PointKind::Label {
            return self.add_span_points(&name.text, shared);
        }
        self.doubt_point(name);
        self.draft.add_point(name.text.to_string(), shared)
    }

    /// Any name may be a time-point, so a misspelt keyword or constant would otherwise pass for one.
    fn doubt_point(&mut self, name: &Name) {
        let written = name.span.text(self.text);
        let uses =
            self.text.matches(written).nth(1).map_or(1, |_| {
                code_tokens(self.text, 0).filter(|token| token.text(self.text) == written).take(2).count()
            });
        let is_numbered = written.ends_with(|last: char| last.is_ascii_digit());
        let report = match (suggest::closest(written, ["start", "end", "all"]).filter(|_| !is_numbered), uses) {
            (Some(meant), 1) => {
                let message = format!("there is no time `{written}`{}", suggest::offer(written, meant));
                Report::new(&rules::UNKNOWN_NAME, name.span, message).with_replacement(name.span, meant)
            }
            (Some(meant), _) => {
                let message = format!("`{written}` is read as a new time-point{}", suggest::offer(written, meant));
                Report::new(&rules::AMBIGUOUS, name.span, message).with_replacement(name.span, meant)
            }
            (None, 1) if self.in_action => {
                let message =
                    format!("`{written}` is not declared, so it is read as a time-point that can be anywhere");
                Report::new(&rules::AMBIGUOUS, name.span, message)
            }
            (None, _) => return,
        };
        self.note(report);
    }

    /// Adds the start and the end of something, and returns the place of the start.
    pub(super) fn add_span_points(&mut self, name: &str, shared: bool) -> u32 {
        let start = self.draft.add_point(format!("start({name})"), shared);
        self.draft.add_point(format!("end({name})"), shared);
        start
    }

    /// Whether a side of a comparison is a time or a duration, and not a plain number.
    pub(super) fn is_time(&self, expr: &ast::Expr) -> bool {
        match &expr.kind {
            ExprKind::Anchor(_) | ExprKind::AnchorOf(..) | ExprKind::Duration => true,
            ExprKind::Sum(parts) => parts.iter().any(|(_, part)| self.is_time(part)),
            _ => expr.as_name().is_some_and(|name| self.is_point(name)),
        }
    }

    /// Whether it constrains times, or is a conjunction with a part that does.
    pub(super) fn is_constraint(&self, expr: &ast::Expr) -> bool {
        match &expr.kind {
            ExprKind::And(parts) => parts.iter().any(|part| self.is_constraint(part)),
            ExprKind::InRange(test) => self.is_time(&test.left),
            ExprKind::Binary(binary) => {
                matches!(binary.operator, BinaryOperator::Compare(_) | BinaryOperator::SingleEquals)
                    && (self.is_time(&binary.left) || self.is_time(&binary.right))
            }
            _ => false,
        }
    }

    /// FAPE writes `=` between time-points, but no dialect does for `duration`.
    pub(super) fn check_duration_equals(&mut self, binary: &ast::Binary<BinaryOperator>) {
        if binary.operator == BinaryOperator::SingleEquals && binary.left.kind == ExprKind::Duration {
            let report =
                Report::new(&rules::FOREIGN_SYNTAX, binary.operator_span, "ANML writes `:=` or `==` here, not `=`");
            self.note(report.with_replacement(binary.operator_span, ":="));
        }
    }

    pub(super) fn compare_times(
        &mut self,
        [left, right]: [&ast::Expr; 2],
        comparison: Comparison,
        origin: Origin,
    ) -> Option<Ordering> {
        let span = left.span.to(right.span);
        let (left, right) = (self.time_sum(left), self.time_sum(right));
        self.constraint(left?, comparison, right?, span, origin)
    }

    pub(super) fn time_in_range(&mut self, test: &InRange, span: Span, origin: Origin) -> Option<[Ordering; 2]> {
        let [left, from, to] = [&test.left, &test.range.from, &test.range.to].map(|part| self.time_sum(part));
        let (base, subtracted) = match &test.base {
            Some((base, subtracted)) => (self.time_sum(base)?, *subtracted),
            None => (TimeSum::default(), false),
        };
        let left = left?;
        let bounds = [(from?, at_most(test.range.from_open).mirrored()), (to?, at_most(test.range.to_open))];
        let [lower, upper] = bounds.map(|(bound, comparison)| {
            let comparison = if subtracted { comparison.mirrored() } else { comparison };
            self.constraint(left.clone(), comparison, base.clone().add(subtracted, bound), span, origin)
        });
        let constraints = [lower?, upper?];
        if test.assigns && test.left.kind != ExprKind::Duration {
            let message =
                "the planner picks this time within its range; FAPE reads `:in` as a time that the world picks";
            self.note(Report::new(&rules::AMBIGUOUS, span, message).with_severity(Severity::Info));
        } else if test.assigns && (!self.in_action || test.range.from_open || test.range.to_open) {
            let message = "the world can pick only an action's duration, and only from a range in square brackets";
            return self.fail(&rules::UNSUPPORTED, span, message);
        } else if test.assigns {
            self.draft.uncontrollable.get_or_insert(origin);
        }
        Some(constraints)
    }

    fn constraint(
        &mut self,
        left: TimeSum,
        comparison: Comparison,
        right: TimeSum,
        span: Span,
        origin: Origin,
    ) -> Option<Ordering> {
        // With the end on the left, a duration's bound keeps the form that it was written in.
        let (left, comparison, right) = match right.bases.contains(&(false, Base::END)) && left.bases.is_empty() {
            true => (right, comparison.mirrored(), left),
            false => (left, comparison, right),
        };
        let TimeSum { bases, numbers } = right.add(true, left);
        if let (&[(is_on_left, base)], true) = (&bases[..], self.in_action) {
            let comparison = if is_on_left { comparison } else { comparison.mirrored() };
            let numbers = numbers.into_iter().map(|(subtracted, number)| (subtracted == is_on_left, number));
            let bound = self.worked_out(terms::sum(numbers.collect()), span)?;
            return Some(Ordering::InPlan(Window { base, comparison, bound, origin }));
        }
        let offset = self.worked_out(terms::sum(numbers), span)?;
        let (left, right) = match bases[..] {
            [] => (Base::START, Base::START),
            [(true, left), (false, right)] | [(false, right), (true, left)] => (left, right),
            [(true, left)] => (left, Base::START),
            [(false, right)] => (Base::START, right),
            _ => {
                return self.fail(
                    &rules::INVALID_TIME,
                    span,
                    "a constraint compares two time-points, plus or minus numbers",
                );
            }
        };
        Some(Ordering::Between(Constraint { left: left.time(), comparison, right: right.plus(offset), origin }))
    }
}
