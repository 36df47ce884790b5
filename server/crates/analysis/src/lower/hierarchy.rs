//! Checks FAPE's tasks and labels. The planner does not plan with them, so they lower only to time-points and
//! orderings, in which the timing checks look for cycles.

use planner_core::model::{Comparison, Interval, Origin, Time};

use super::Lowerer;
use super::draft::Base;
use super::expression::every;
use super::names::{Callee, Use};
use super::statement::{Context, varies};
use crate::declarations::Global;
use crate::report::Report;
use crate::{Access, Symbol, rules};
use anml_syntax::syntax::ast::{self, ExprKind, Name, Path, Span};

/// The start and the end of a task or of a group of tasks.
type Extent = [Time; 2];

fn extent(start: u32) -> Extent {
    [start, start + 1].map(|place| Base::Point(place).time())
}

impl Lowerer<'_> {
    /// Notes the first construct of a hierarchy in a piece. `subject` comes before "part of a hierarchy".
    pub(super) fn note_hierarchy(&mut self, span: Span, subject: &str) {
        self.draft.hierarchical = true;
        let message = format!("{subject} part of a hierarchy; anml checks hierarchies, but does not plan with them");
        let is_earlier = |report: &Report| *report.rule == rules::HIERARCHY && report.starts_before(span);
        if !self.out.reports.iter().any(is_earlier) {
            self.note(Report::new(&rules::HIERARCHY, span, message));
        }
    }

    /// Whether a statement is a task, a group of tasks, or labelled.
    pub(super) fn is_task(&self, expr: &ast::Expr) -> bool {
        match &expr.kind {
            ExprKind::Labelled(..) => true,
            ExprKind::Path(Path { receiver: None, name, arguments: Some(_) }) => {
                !matches!(self.symbols.values.get(&name.text), Some(Global::Fluent(_)))
                    && (is_group(name) || (self.signatures)().names.contains_key(&name.text))
            }
            _ => false,
        }
    }

    pub(super) fn task(&mut self, expr: &ast::Expr, context: &Context, origin: Origin) -> Option<()> {
        let is_label = matches!(&expr.kind, ExprKind::Labelled(_, inner) if !self.is_task(inner));
        self.note_hierarchy(expr.span, if is_label { "this label is" } else { "this task is" });
        let [start, end] = self.network(expr, None, context, origin)?;
        match &context.interval {
            _ if context.broken => return None,
            Some(outer) if varies(&outer.from) || varies(&outer.to) => {}
            Some(outer) if context.contains => self.keep_within([&start, &end], outer, origin),
            Some(outer) => {
                self.draft.constrain(start, Comparison::Equal, outer.from.clone(), origin);
                self.draft.constrain(end, Comparison::Equal, outer.to.clone(), origin);
            }
            // FAPE lets a task with no time lie anywhere, even outside its action.
            None => {}
        }
        Some(())
    }

    fn network(
        &mut self,
        expr: &ast::Expr,
        labelled: Option<Extent>,
        context: &Context,
        origin: Origin,
    ) -> Option<Extent> {
        let (name, arguments) = match &expr.kind {
            ExprKind::Labelled(label, inner) => {
                let own = self.label_start(label).map(extent);
                return self.network(inner, labelled.or(own), context, origin);
            }
            ExprKind::Path(Path { name, arguments: Some(arguments), .. }) if self.is_task(expr) => (name, arguments),
            _ => {
                let [start, end] = labelled.unwrap_or_else(|| extent(self.add_span_points("…", false)));
                let mut inside = context.clone();
                (inside.interval, inside.contains) = (Some(Interval::closed(start.clone(), end.clone())), false);
                self.expression_statement(expr, &inside, origin)?;
                self.draft.constrain(start.clone(), Comparison::LessOrEqual, end.clone(), origin);
                return Some([start, end]);
            }
        };
        let [start, end] = labelled.unwrap_or_else(|| extent(self.add_span_points(&name.text, false)));
        if !is_group(name) {
            self.draft.constrain(start.clone(), Comparison::LessOrEqual, end.clone(), origin);
            self.call_action(name, arguments, expr.span)?;
            return Some([start, end]);
        }
        let members = every(arguments.iter().map(|member| self.network(member, None, context, origin)))?;
        let whole = Interval::closed(start, end);
        for [start, end] in members.iter() {
            self.keep_within([start, end], &whole, origin);
        }
        for pair in members.windows(2).filter(|_| name.text == "ordered") {
            self.draft.constrain(pair[0][1].clone(), Comparison::LessOrEqual, pair[1][0].clone(), origin);
        }
        Some([whole.from, whole.to])
    }

    fn call_action(&mut self, name: &Name, arguments: &[ast::Expr], span: Span) -> Option<()> {
        let signatures = (self.signatures)();
        let id = *signatures.names.get(&name.text)?;
        self.record(name.span, Symbol::Action(id), Access::Read);
        let signature = &signatures.actions[id.index()];
        let Some(parameters) = &signature.parameters else {
            self.visit(arguments);
            return None;
        };
        let parameters: Vec<_> = parameters.iter().map(|(_, domain)| *domain).collect();
        let callee = Callee { name, span, declaration: signature.origin, parameters: &parameters };
        self.arguments(&callee, arguments, Use::Read).map(drop)
    }
}

fn is_group(name: &Name) -> bool {
    name.text == "ordered" || name.text == "unordered"
}
