//! Lowers an action: its parameters, its local names, its statements and its decompositions.

use planner_core::model::{Action, DurationKind};

use super::constants::defining_equation;
use super::draft::Draft;
use super::scope::{Declared, Meaning};
use super::statement::Context;
use super::{LoweredAction, Lowerer};
use crate::declarations::{Global, PointKind, implicit_points, labels};
use crate::report::Report;
use crate::{Access, Severity, Symbol, SymbolKind, add_wins, rules};
use anml_syntax::syntax::ast::{self, Span, Statement, StatementKind};

impl Lowerer<'_> {
    pub(super) fn action(&mut self, written: &ast::Action, span: Span) {
        let signatures = (self.signatures)();
        let Some(&id) = signatures.names.get(&written.name.text) else { return };
        self.record(written.name.span, Symbol::Action(id), Access::Declaration);
        let outside = std::mem::take(&mut self.draft);
        let (dropped, reports) = (self.dropped, self.out.reports.len());
        self.in_action = true;

        let parameters = self.bind_parameters(&written.parameters, SymbolKind::Parameter, span, 0);
        let mut action = Action::new(written.name.text.as_str(), parameters, signatures.actions[id.index()].origin);
        self.body(&written.body, span);
        let variants = self.decompositions(&written.body);
        let mut draft = std::mem::replace(&mut self.draft, outside);
        action.duration_kind = self.duration_kind(written, &draft);
        let problem = &self.symbols.problem;
        self.out.reports.extend(draft.settle(problem, true));

        let count = action.parameters.len();
        let with_body = |draft: Draft| {
            let mut copy = action.clone();
            copy.body = draft.into_body(count);
            copy
        };
        let is_instantaneous = action.duration_kind == DurationKind::Instantaneous;
        let own = (draft.has_points() || is_instantaneous || !variants.is_empty()).then(|| draft.clone());
        let as_written = own.into_iter().chain(variants).map(with_body).collect();
        action.body = draft.for_planning(problem, count, true);
        if is_instantaneous {
            self.let_adds_win(&mut action, written.name.span);
        }
        let complete = self.parsed.broken.is_empty()
            && self.dropped == dropped
            && self.out.reports[reports..].iter().all(|report| report.severity != Severity::Error);
        self.out.actions.push(LoweredAction { span, action, as_written, complete });
        self.scope.clear();
        self.in_action = false;
    }

    fn let_adds_win(&mut self, action: &mut Action, name: Span) {
        match add_wins::spelt_out(&self.symbols.problem, action, &action.body.effects) {
            Ok(effects) => action.body.effects = effects,
            Err(add_wins::TooLarge) => _ = self.copy(u64::MAX, name),
        }
    }

    fn duration_kind(&mut self, written: &ast::Action, draft: &Draft) -> DurationKind {
        let mut kind =
            if draft.uncontrollable.is_some() { DurationKind::Uncontrollable } else { DurationKind::Controllable };
        let takes_time =
            !draft.body.holds.is_empty() || draft.constraints.iter().any(|own| own.on_duration().is_some());
        for &span in &written.annotations {
            match span.text(self.text) {
                "\"InstantaneousAction\"" if takes_time => {
                    let message = "an instantaneous action cannot have a duration, or a change that takes time";
                    self.note(Report::new(&rules::MISPLACED, span, message));
                }
                "\"InstantaneousAction\"" => kind = DurationKind::Instantaneous,
                _ => self.note(Report::new(
                    &rules::UNKNOWN_ANNOTATION,
                    span,
                    format!("{} has no effect", self.quote(span)),
                )),
            }
        }
        kind
    }

    /// Lowers all but the decompositions. Local names may be used above their declarations.
    fn body(&mut self, statements: &[Statement], visible: Span) {
        let own = || statements.iter().filter(|statement| !matches!(statement.kind, StatementKind::Decomposition(_)));
        let mut by_equation = Vec::new();
        for statement in own() {
            statement.walk(&mut |inner| match &inner.kind {
                StatementKind::Fluents(fluents) => {
                    for declarator in &fluents.declarators {
                        match defining_equation(fluents, declarator, statements) {
                            Some(value) => by_equation.push((fluents, declarator, value, inner.span)),
                            None => self.declare_constant(
                                fluents,
                                declarator,
                                declarator.default.as_ref(),
                                [inner.span, visible],
                            ),
                        }
                    }
                    false
                }
                StatementKind::Quantified(quantified) => !quantified.universal,
                other => matches!(other, StatementKind::Block(_) | StatementKind::Timed { .. }),
            });
            labels(statement, &mut |name, whole| {
                let start = self.add_points(name, PointKind::Label, false);
                self.bind(Declared { name, kind: SymbolKind::Label, whole, visible }, Meaning::Label(start));
            });
        }
        for (fluents, declarator, value, whole) in by_equation {
            self.declare_constant(fluents, declarator, Some(value), [whole, visible]);
        }
        for statement in own() {
            self.declare_points(statement, visible);
        }
        for statement in own() {
            self.statement(statement, &Context::default());
        }
    }

    fn declare_points(&mut self, statement: &Statement, visible: Span) {
        let mut quantified = Vec::new();
        statement.walk(&mut |inner| {
            if let StatementKind::Quantified(own) = &inner.kind {
                quantified.extend(own.parameters.iter().map(|parameter| &parameter.name.text));
            }
            true
        });
        implicit_points(statement, true, &mut |name| {
            let is_global = matches!(self.symbols.values.get(&name.text), Some(Global::Object(_) | Global::Fluent(_)));
            if !is_global && self.binding(&name.text).is_none() && !quantified.contains(&&name.text) {
                let place = self.add_points(name, PointKind::TimePoint, false);
                self.bind(
                    Declared { name, kind: SymbolKind::TimePoint, whole: name.span, visible },
                    Meaning::Point(place),
                );
            }
        });
    }

    /// The action's draft together with each decomposition in turn.
    fn decompositions(&mut self, statements: &[Statement]) -> Vec<Draft> {
        let mut variants = Vec::new();
        for statement in statements {
            let StatementKind::Decomposition(inner) = &statement.kind else { continue };
            let keyword = Span { end: statement.span.start + ":decomposition".len() as u32, ..statement.span };
            self.note_hierarchy(keyword, "this decomposition makes its action");
            if self.copy(self.out.statements.len() as u64, keyword).is_none() {
                break;
            }
            let (own, names) = (self.draft.clone(), self.scope.len());
            self.body(inner, statement.span);
            for nested in inner.iter().filter(|nested| matches!(nested.kind, StatementKind::Decomposition(_))) {
                self.statement(nested, &Context::default());
            }
            let mut variant = std::mem::replace(&mut self.draft, own);
            // What the planner could not work with does not matter, as it refuses the decomposition itself.
            variant.settle(&self.symbols.problem, true);
            variants.push(variant);
            self.scope.truncate(names);
        }
        variants
    }
}
