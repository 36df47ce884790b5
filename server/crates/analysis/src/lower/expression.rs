//! Checks the types of expressions and lowers them.

use planner_core::model::{Anchor, ArithmeticError, Comparison, Domain, Expr, Number, Operator, Value, terms};

use super::names::Use;
use super::{Lowerer, Typed};
use crate::declarations::number;
use crate::limits::MAX_NUMBER_LENGTH;
use crate::report::Report;
use crate::{Severity, rules};
use anml_syntax::syntax::ast::{self, Binary, BinaryOperator, ExprKind, InRange, Span, Statement, StatementKind};

pub(super) const INTEGER: Domain = Domain::Integer(None, None);
pub(super) const NUMBER: Domain = Domain::Rational(None, None);

fn boolean(expr: Expr) -> Typed {
    Typed { expr, domain: Domain::Boolean }
}

pub(super) fn numeric(expr: Expr, whole: bool) -> Typed {
    let whole = terms::number(&expr).map_or(whole, Number::is_integer);
    Typed { expr, domain: if whole { INTEGER } else { NUMBER } }
}

pub(super) fn is_whole(typed: &Typed) -> bool {
    matches!(typed.domain, Domain::Integer(..))
}

pub(super) fn is_number(domain: Domain) -> bool {
    matches!(domain, Domain::Integer(..) | Domain::Rational(..))
}

/// All the values, or `None` if one is missing. Unlike `collect`, it goes on to the end.
pub(super) fn every<T>(items: impl Iterator<Item = Option<T>>) -> Option<Vec<T>> {
    items.collect::<Vec<_>>().into_iter().collect()
}

impl Lowerer<'_> {
    /// `expected` only improves the advice for an unknown name.
    pub(super) fn expression(&mut self, expr: &ast::Expr, expected: Option<Domain>) -> Option<Typed> {
        let span = expr.span;
        match &expr.kind {
            ExprKind::Path(path) => self.path(path, span, Use::Read, expected),
            ExprKind::Number(digits) => self.literal(*digits),
            ExprKind::Boolean(value) => Some(boolean(Expr::boolean(*value))),
            ExprKind::Not(inner) => self.test(inner).map(terms::not).map(boolean),
            ExprKind::And(parts) => self.tests(parts).map(terms::all).map(boolean),
            ExprKind::Or(parts) => self.tests(parts).map(terms::any).map(boolean),
            ExprKind::Sum(parts) => self.sum(parts, span),
            ExprKind::Binary(binary) => self.binary(binary, span),
            ExprKind::InSet(left, members) => self.in_set(left, members, span).map(boolean),
            ExprKind::InRange(test) => self.in_range(test, span).map(boolean),
            ExprKind::Quantified(quantified) => self.quantifier(quantified).map(boolean),
            ExprKind::Summation(summation) => self.summation(summation),
            ExprKind::Conditional(conditional) => self.conditional(conditional, expected),
            ExprKind::Duration if self.in_action => Some(Typed { expr: Expr::Duration, domain: NUMBER }),
            ExprKind::Duration | ExprKind::Anchor(Anchor::End) if self.in_objective => {
                Some(Typed { expr: Expr::Duration, domain: NUMBER })
            }
            ExprKind::Anchor(Anchor::Start) if self.in_objective => Some(numeric(Expr::number(0), true)),
            ExprKind::Anchor(_) | ExprKind::AnchorOf(..) => self.time_as_value(span),
            _ => self.not_a_value(expr),
        }
    }

    fn not_a_value(&mut self, expr: &ast::Expr) -> Option<Typed> {
        let message = match &expr.kind {
            ExprKind::Duration => "outside an action, `duration` can only be bounded, as in `duration <= 100;`",
            ExprKind::Wildcard => "`*` stands only for an argument of an initial value, as in `open(*) := false;`",
            ExprKind::Assignment(assignment) => {
                self.expression(&assignment.left, None);
                self.expression(&assignment.right, None);
                "an effect is a statement of its own, and cannot be part of an expression; a comparison is `==`"
            }
            _ => "a label goes before a whole task or statement",
        };
        self.fail(&rules::MISPLACED, expr.span, message)
    }

    fn literal(&mut self, digits: Span) -> Option<Typed> {
        let Some(value) = number(digits.text(self.text)) else {
            let message = format!(
                "this number is past the limit: it must be at most {MAX_NUMBER_LENGTH} characters long, and have at most \
                 38 digits above and below the line"
            );
            return self.fail(&rules::LIMIT_EXCEEDED, digits, message);
        };
        Some(numeric(Expr::number(value), true))
    }

    pub(super) fn describe(&self, domain: Domain) -> String {
        match domain {
            Domain::Boolean => "a Boolean".into(),
            Domain::Integer(..) => "an integer".into(),
            Domain::Rational(..) => "a number".into(),
            Domain::Object(id) => {
                let name = &self.symbols.problem[id].name;
                format!("{} `{name}`", if name.to_lowercase().starts_with(['a', 'e', 'i', 'o']) { "an" } else { "a" })
            }
        }
    }

    /// Whether the expression can have a value in `wanted`. Ranges are not looked at.
    pub(super) fn fits(&self, typed: &Typed, wanted: Domain) -> bool {
        match (typed.domain, wanted, &typed.expr) {
            (Domain::Object(own), Domain::Object(wanted), Expr::Value(_)) => self.symbols.is_subtype(own, wanted),
            (Domain::Object(own), Domain::Object(wanted), _) => self.symbols.overlap(own, wanted),
            (Domain::Rational(..), Domain::Integer(..), Expr::Value(_)) => false,
            (own, wanted, _) => own == wanted || (is_number(own) && is_number(wanted)),
        }
    }

    pub(super) fn mismatch(&self, span: Span, typed: &Typed, wanted: Domain, user: &str) -> Report {
        let (own, wanted) = (self.describe(typed.domain), self.describe(wanted));
        let own = if own == "a number" && wanted == "an integer" { "not whole" } else { &own };
        Report::new(&rules::TYPE_MISMATCH, span, format!("{} is {own}, but {user} needs {wanted}", self.quote(span)))
    }

    fn expect(&mut self, expr: &ast::Expr, wanted: Domain, user: &str) -> Option<Typed> {
        let typed = self.expression(expr, Some(wanted))?;
        if self.fits(&typed, wanted) {
            Some(typed)
        } else {
            self.report(self.mismatch(expr.span, &typed, wanted, user))
        }
    }

    pub(super) fn test(&mut self, expr: &ast::Expr) -> Option<Expr> {
        self.expect(expr, Domain::Boolean, "a condition").map(|typed| typed.expr)
    }

    fn tests(&mut self, parts: &[ast::Expr]) -> Option<Vec<Expr>> {
        every(parts.iter().map(|part| self.test(part)))
    }

    pub(super) fn number(&mut self, expr: &ast::Expr, user: &str) -> Option<Typed> {
        self.expect(expr, NUMBER, user)
    }

    pub(super) fn worked_out<T>(&mut self, result: Result<T, ArithmeticError>, span: Span) -> Option<T> {
        match result {
            Ok(value) => Some(value),
            Err(error) => self.fail(&rules::ARITHMETIC, span, format!("{} has no value: {error}", self.quote(span))),
        }
    }

    fn sum(&mut self, parts: &[(bool, ast::Expr)], span: Span) -> Option<Typed> {
        let parts =
            every(parts.iter().map(|(subtracted, part)| Some((*subtracted, self.number(part, "arithmetic")?))))?;
        let whole = parts.iter().all(|(_, part)| is_whole(part));
        let sum = terms::sum(parts.into_iter().map(|(subtracted, part)| (subtracted, part.expr)).collect());
        Some(numeric(self.worked_out(sum, span)?, whole))
    }

    fn binary(&mut self, binary: &Binary<BinaryOperator>, span: Span) -> Option<Typed> {
        match binary.operator {
            BinaryOperator::Multiply => self.product(Operator::Multiply, binary, span),
            BinaryOperator::Divide => self.product(Operator::Divide, binary, span),
            BinaryOperator::Compare(comparison) => self.comparison(comparison, binary).map(boolean),
            BinaryOperator::SingleEquals => self.single_equals(binary, false),
            connective => self.connective(connective, binary).map(boolean),
        }
    }

    fn connective(&mut self, connective: BinaryOperator, binary: &Binary<BinaryOperator>) -> Option<Expr> {
        let (left, right) = (self.test(&binary.left), self.test(&binary.right));
        Some(match connective {
            BinaryOperator::Implies => terms::any([terms::not(left?), right?]),
            BinaryOperator::Iff => Expr::compare(Comparison::Equal, left?, right?),
            _ => Expr::compare(Comparison::NotEqual, left?, right?),
        })
    }

    /// Reports `=`. As a whole statement it could be either a comparison or an assignment.
    pub(super) fn single_equals<T>(&mut self, binary: &Binary<BinaryOperator>, may_assign: bool) -> Option<T> {
        self.comparison(Comparison::Equal, binary);
        let span = binary.operator_span;
        let message =
            if may_assign { "ANML writes `==` to compare and `:=` to assign" } else { "ANML writes `==` to compare" };
        let report =
            Report::new(&rules::FOREIGN_SYNTAX, span, format!("{message}, not `=`")).with_replacement(span, "==");
        self.report(if may_assign { report.with_replacement(span, ":=") } else { report })
    }

    fn product(&mut self, operator: Operator, binary: &Binary<BinaryOperator>, span: Span) -> Option<Typed> {
        let (left, right) = (self.number(&binary.left, "arithmetic"), self.number(&binary.right, "arithmetic"));
        let (left, right) = (left?, right?);
        let whole = operator == Operator::Multiply && is_whole(&left) && is_whole(&right);
        let expr = match terms::partial_arithmetic(operator, terms::number(&left.expr), terms::number(&right.expr)) {
            Some(result) => result.map(Expr::number),
            None => Ok(Expr::arithmetic(operator, left.expr, right.expr)),
        };
        Some(numeric(self.worked_out(expr, span)?, whole))
    }

    fn comparison(&mut self, comparison: Comparison, binary: &Binary<BinaryOperator>) -> Option<Expr> {
        if !matches!(comparison, Comparison::Equal | Comparison::NotEqual) {
            let user = format!("`{}`", comparison.symbol());
            let (left, right) = (self.number(&binary.left, &user), self.number(&binary.right, &user));
            return Some(Expr::compare(comparison, left?.expr, right?.expr));
        }
        let left = self.expression(&binary.left, self.evident_domain(&binary.right));
        let right = self.comparable(left.as_ref(), binary.left.span, comparison, &binary.right)?;
        Some(equality(comparison, left?.expr, right))
    }

    /// The type of a literal or of a plain name, found without reporting anything.
    pub(super) fn evident_domain(&self, expr: &ast::Expr) -> Option<Domain> {
        match &expr.kind {
            ExprKind::Boolean(_) => Some(Domain::Boolean),
            ExprKind::Number(digits) => Some(if digits.text(self.text).contains('.') { NUMBER } else { INTEGER }),
            _ => {
                let name = &expr.as_name()?.text;
                match self.binding(name) {
                    Some(binding) => self.out.locals[binding.id.index as usize].domain,
                    None => self.symbols.domain_of((*self.symbols.values.get(name)?).into()),
                }
            }
        }
    }

    /// Lowers `right`, which must be something that `left` can be compared with.
    pub(super) fn comparable(
        &mut self,
        left: Option<&Typed>,
        left_span: Span,
        comparison: Comparison,
        right: &ast::Expr,
    ) -> Option<Expr> {
        let typed = self.expression(right, left.map(|left| left.domain))?;
        let own = left?.domain;
        let comparable = match (own, typed.domain) {
            (Domain::Object(a), Domain::Object(b)) => self.symbols.related(a, b),
            (a, b) => a == b || (is_number(a) && is_number(b)),
        };
        if comparable {
            return Some(typed.expr);
        }
        let message = format!(
            "{} is {} and {} is {}",
            self.quote(left_span),
            self.describe(own),
            self.quote(right.span),
            self.describe(typed.domain)
        );
        // FAPE runs such a guard, which rules nothing out.
        if matches!((comparison, own, typed.domain), (Comparison::NotEqual, Domain::Object(_), Domain::Object(_))) {
            let report = Report::new(&rules::TYPE_MISMATCH, right.span, format!("{message}, so they always differ"));
            self.note(report.with_severity(Severity::Warning));
            return Some(typed.expr);
        }
        self.fail(&rules::TYPE_MISMATCH, right.span, format!("{message}, so they cannot be compared"))
    }

    fn in_set(&mut self, left: &ast::Expr, members: &[ast::Expr], span: Span) -> Option<Expr> {
        let typed = self.expression(left, None);
        let members =
            every(members.iter().map(|member| self.comparable(typed.as_ref(), left.span, Comparison::Equal, member)))?;
        let left = typed?.expr;
        self.copy(terms::size(&left) * members.len() as u64, span)?;
        Some(terms::any(members.into_iter().map(|member| equality(Comparison::Equal, left.clone(), member))))
    }

    fn in_range(&mut self, test: &InRange, span: Span) -> Option<Expr> {
        let [left, from, to] = [&test.left, &test.range.from, &test.range.to].map(|part| self.number(part, "a range"));
        let base = test.base.as_ref().map(|(base, subtracted)| (self.number(base, "a range"), *subtracted));
        if test.assigns {
            let message = "`:in` is planned with only for `duration` and for time-points; a test of a value is `in`";
            return self.fail(&rules::UNSUPPORTED, span, message);
        }
        let (mut left, from, to) = (left?.expr, from?.expr, to?.expr);
        match base {
            Some((base, true)) => left = Expr::arithmetic(Operator::Subtract, base?.expr, left),
            Some((base, false)) => left = Expr::arithmetic(Operator::Subtract, left, base?.expr),
            None => {}
        }
        self.copy(terms::size(&left), span)?;
        let above = Expr::compare(at_most(test.range.from_open).mirrored(), left.clone(), from);
        Some(Expr::And(vec![above, Expr::compare(at_most(test.range.to_open), left, to)]))
    }

    pub(super) fn quantifier(&mut self, quantified: &ast::Quantified) -> Option<Expr> {
        self.with_quantified(&quantified.parameters, quantified.span, |this, names| {
            let body = Box::new(this.conjunction(&quantified.body)?);
            Some(if quantified.universal { Expr::Forall(names, body) } else { Expr::Exists(names, body) })
        })
    }

    fn conjunction(&mut self, statements: &[Statement]) -> Option<Expr> {
        let parts = statements.iter().map(|statement| match &statement.kind {
            StatementKind::Expression(expr) => self.test(expr),
            StatementKind::Quantified(quantified) => self.quantifier(quantified),
            StatementKind::Block(inner) => self.conjunction(inner),
            _ => {
                let message = "a quantifier inside an expression holds only conditions, with no times of their own";
                self.fail(&rules::MISPLACED, statement.span, message)
            }
        });
        every(parts).map(terms::all)
    }
}

/// `<` at an open end, `<=` at a closed one.
pub(super) fn at_most(open: bool) -> Comparison {
    if open { Comparison::Less } else { Comparison::LessOrEqual }
}

/// `p == true` is `p`, so that both dialects' ways to say it come out the same.
pub(super) fn equality(comparison: Comparison, left: Expr, right: Expr) -> Expr {
    match right {
        Expr::Value(Value::Boolean(value)) if value == (comparison == Comparison::Equal) => left,
        Expr::Value(Value::Boolean(_)) => terms::not(left),
        right => Expr::compare(comparison, left, right),
    }
}
