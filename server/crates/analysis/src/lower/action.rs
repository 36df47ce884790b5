//! Lowers an action: its parameters, its local names, its statements and its decompositions.

use planner_core::model::{Action, Comparison, DurationKind, Expr, Parameter, terms};

use super::draft::{Draft, DraftLocal, LOCAL};
use super::names::Use;
use super::scope::{Declared, Meaning};
use super::statement::Context;
use super::{LoweredAction, Lowerer, Typed};
use crate::declarations::{Global, PointKind, implicit_points, labels};
use crate::report::Report;
use crate::{Access, Severity, Symbol, SymbolKind, rules};
use anml_syntax::syntax::ast::{
    self, BinaryOperator, Declarator, ExprKind, Fluents, Span, Statement, StatementKind, TypeKind,
};

/// A definition is copied into each use, so a chain of them could otherwise nest without limit.
const LARGEST_DEFINITION: u64 = 200;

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
        let own = (draft.has_points() || !variants.is_empty()).then(|| draft.clone());
        let as_written = own.into_iter().chain(variants).map(with_body).collect();
        action.body = draft.for_planning(problem, count, true);
        let complete = self.parsed.broken.is_empty()
            && self.dropped == dropped
            && self.out.reports[reports..].iter().all(|report| report.severity != Severity::Error);
        self.out.actions.push(LoweredAction { span, action, as_written, complete });
        self.scope.clear();
        self.in_action = false;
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

    fn declare_constant(
        &mut self,
        fluents: &Fluents,
        declarator: &Declarator,
        value: Option<&ast::Expr>,
        [whole, visible]: [Span; 2],
    ) {
        let meaning = Meaning::Value(self.local_constant(fluents, declarator, value));
        self.bind(Declared { name: &declarator.name, kind: SymbolKind::LocalConstant, whole, visible }, meaning);
    }

    fn local_constant(
        &mut self,
        fluents: &Fluents,
        declarator: &Declarator,
        value: Option<&ast::Expr>,
    ) -> Option<Typed> {
        if !fluents.constant || !declarator.parameters.is_empty() {
            let message = "an action can declare only constants with no parameters; declare this at the top level";
            return self.fail(&rules::MISPLACED, declarator.span, message);
        }
        let Some(definition) = value else {
            let domain = self.finite_domain(&fluents.value_type, &declarator.name)?;
            let parameter = Parameter { name: declarator.name.text.to_string(), domain };
            self.draft.locals.push(DraftLocal { parameter, is_point: false, shared: false });
            return Some(Typed { expr: Expr::Bound(LOCAL + self.draft.locals.len() as u32 - 1), domain });
        };
        let domain = self.domain(&fluents.value_type);
        let expr = self.new_value(definition, domain, &declarator.name, Use::Read)?;
        if !terms::is_static(&self.symbols.problem, &expr) {
            let message = format!(
                "the planner needs a definition that cannot change; to keep a fluent's value, give `{0}` a finite type \
                 and write `[start] {0} == …;`",
                declarator.name.text
            );
            return self.fail(&rules::UNSUPPORTED, definition.span, message);
        }
        if terms::size(&expr) > LARGEST_DEFINITION {
            let message =
                format!("written out, this definition has more than {LARGEST_DEFINITION} terms, which is the limit");
            return self.fail(&rules::LIMIT_EXCEEDED, definition.span, message);
        }
        Some(Typed { expr, domain: domain? })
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
            let mut variant = std::mem::replace(&mut self.draft, own);
            // What the planner could not work with does not matter, as it refuses the decomposition itself.
            variant.settle(&self.symbols.problem, true);
            variants.push(variant);
            self.scope.truncate(names);
        }
        variants
    }
}

/// The `value` of a statement `n == value;` for a local `constant integer n;`. FAPE has no other way to name a
/// number, and the planner could not try every integer.
fn defining_equation<'s>(
    fluents: &Fluents,
    declarator: &Declarator,
    statements: &'s [Statement],
) -> Option<&'s ast::Expr> {
    if declarator.default.is_some() || !matches!(fluents.value_type.kind, TypeKind::Number { range: None, .. }) {
        return None;
    }
    let is_it = |expr: &ast::Expr| expr.as_name().is_some_and(|name| name.text == declarator.name.text);
    let defines = |value: &ast::Expr| {
        let mut plain = true;
        value.walk(&mut |part| plain &= !is_it(part) && !matches!(part.kind, ExprKind::Duration | ExprKind::Anchor(_)));
        plain
    };
    statements.iter().find_map(|statement| match &statement.kind {
        StatementKind::Expression(ast::Expr { kind: ExprKind::Binary(pair), .. })
            if pair.operator == BinaryOperator::Compare(Comparison::Equal) =>
        {
            let sides = [(&pair.left, &pair.right), (&pair.right, &pair.left)];
            sides.into_iter().find(|(name, value)| is_it(name) && defines(value)).map(|(_, value)| value)
        }
        _ => None,
    })
}
