//! Lowers an action's local constants: those that the planner picks, and those that name an expression.

use planner_core::model::{Comparison, Condition, Domain, Expr, Interval, Parameter, Time, terms};

use super::draft::{DraftLocal, LOCAL, QUANTIFIED};
use super::names::Use;
use super::scope::{Declared, Meaning};
use super::{Lowerer, StatementSite, Typed};
use crate::report::Report;
use crate::{SymbolKind, rules};
use anml_syntax::syntax::ast::{
    self, BinaryOperator, Declarator, ExprKind, Fluents, Span, Statement, StatementKind, TypeKind,
};

/// A definition is copied into each use, so a chain of them could otherwise nest without limit.
const LARGEST_DEFINITION: u64 = 200;

impl Lowerer<'_> {
    pub(super) fn declare_constant(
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
        let value = self.new_value(definition, domain, &declarator.name, Use::Read)?;
        if !terms::is_static(&self.symbols.problem, &value.expr) {
            let message = format!(
                "the planner needs a definition that cannot change; to keep a fluent's value, give `{0}` a finite type \
                 and write `[start] {0} == …;`",
                declarator.name.text
            );
            return self.fail(&rules::UNSUPPORTED, definition.span, message);
        }
        if terms::size(&value.expr) > LARGEST_DEFINITION {
            let message =
                format!("written out, this definition has more than {LARGEST_DEFINITION} terms, which is the limit");
            return self.fail(&rules::LIMIT_EXCEEDED, definition.span, message);
        }
        self.require_fit(&value, domain?, declarator);
        Some(Typed { expr: value.expr, domain: domain? })
    }

    /// Makes the action fail where a definition's value does not fit the type that its constant is declared with.
    fn require_fit(&mut self, value: &Typed, declared: Domain, declarator: &Declarator) {
        let mut tests = Vec::new();
        match (value.domain, declared) {
            (Domain::Object(own), Domain::Object(wanted)) if !self.symbols.is_subtype(own, wanted) => {
                let member = Parameter { name: declarator.name.text.to_string(), domain: declared };
                let is_it = Expr::compare(Comparison::Equal, value.expr.clone(), Expr::Bound(QUANTIFIED));
                tests.push(Expr::Exists(vec![member], Box::new(is_it)));
            }
            (_, Domain::Integer(least, greatest) | Domain::Rational(least, greatest)) => {
                for (comparison, bound) in [(Comparison::GreaterOrEqual, least), (Comparison::LessOrEqual, greatest)] {
                    let Some(bound) = bound else { continue };
                    if !terms::number(&value.expr).is_some_and(|number| comparison.holds(number, bound)) {
                        tests.push(Expr::compare(comparison, value.expr.clone(), Expr::number(bound)));
                    }
                }
            }
            _ => {}
        }
        if !tests.is_empty() {
            let span = declarator.span;
            let origin = self.origin(StatementSite { statement: span, expression: span, time: None });
            let interval = Interval::point(Time::start());
            self.draft.body.conditions.push(Condition { interval, test: terms::all(tests), origin });
        }
        if let (Domain::Rational(..), Domain::Integer(..)) = (value.domain, declared) {
            let message = format!(
                "`{}` is declared `integer`, but keeps its exact value where that is not whole; declare it `float`",
                declarator.name.text
            );
            self.note(Report::new(&rules::AMBIGUOUS, declarator.name.span, message));
        }
    }
}

/// The `value` of a statement `n == value;` for a local `constant integer n;`. FAPE has no other way to name a
/// number, and the planner could not try every integer.
pub(super) fn defining_equation<'s>(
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
