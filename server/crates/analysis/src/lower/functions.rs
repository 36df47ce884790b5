//! Checks and lowers `sum`, `if`, `min`, `max` and `abs`.

use planner_core::model::{Domain, Expr, Function, terms};

use super::draft::QUANTIFIED;
use super::expression::{INTEGER, NUMBER, every, is_number, is_whole, numeric};
use super::scope::{Declared, Meaning};
use super::{Lowerer, Typed};
use crate::declarations::Global;
use crate::{SymbolKind, rules};
use anml_syntax::syntax::ast::{self, Conditional, Name, Path, Span, Summation};
use anml_syntax::syntax::{Token, code_tokens, ends_with_sum_head};

impl Lowerer<'_> {
    pub(super) fn summation(&mut self, summation: &Summation) -> Option<Typed> {
        let Summation { parameters, term: written, span } = summation;
        self.with_quantified(parameters, *span, |this, names| {
            let term = this.expression(written, Some(NUMBER))?;
            if !is_number(term.domain) {
                let mut report = this.mismatch(written.span, &term, NUMBER, "`sum`");
                if term.domain == Domain::Boolean {
                    report.message += "; to count, write `if … then 1 else 0`";
                    let counted = format!("if {} then 1 else 0", written.span.text(this.text));
                    report = report.with_replacement(written.span, counted);
                }
                return this.report(report);
            }
            let whole = is_whole(&term);
            Some(numeric(Expr::Sum(names, Box::new(term.expr)), whole))
        })
    }

    /// Declares the names of each `sum (T x) {` in a statement that does not parse, so that its term can be completed.
    pub(super) fn declare_broken_sums(&mut self, statement: Span) {
        let (text, after) = (self.text, &self.text[statement.end as usize..]);
        let tokens: Vec<Token> = code_tokens(&text[..statement.end as usize], statement.start as usize).collect();
        let end = statement.end + (after.len() - after.trim_start().len()) as u32;
        let outer = self.scope.len();
        for brace in
            (0..tokens.len()).filter(|&at| tokens[at].text(text) == "{" && ends_with_sum_head(&tokens[..at], text))
        {
            let open = tokens[..brace].iter().rposition(|token| token.text(text) == "(").unwrap_or(0);
            let visible = Span { start: tokens[open].range.start as u32, end };
            for parameter in tokens[open + 1..brace - 1].split(|token| token.text(text) == ",") {
                let [type_name, name] = parameter else { continue };
                let [type_name, name] = [type_name, name].map(|word| Name::new(text, Span::new(word.range.clone())));
                let domain = self.symbols.type_names.get(&type_name.text).map(|&id| Domain::Object(id));
                let meaning = Meaning::Value(domain.map(|domain| Typed { expr: Expr::Bound(QUANTIFIED), domain }));
                let whole = type_name.span.to(name.span);
                self.bind(Declared { name: &name, kind: SymbolKind::Variable, whole, visible }, meaning);
                self.scope.truncate(outer);
            }
        }
    }

    pub(super) fn conditional(&mut self, written: &Conditional, expected: Option<Domain>) -> Option<Typed> {
        let test = self.test(&written.test);
        let consequence = self.expression(&written.consequence, expected);
        let alternative =
            self.expression(&written.alternative, expected.or(consequence.as_ref().map(|own| own.domain)));
        let (consequence, alternative) = consequence.zip(alternative)?;
        let Some(domain) = self.common_domain(&consequence, &alternative, expected) else {
            let message = format!(
                "{} is {} and {} is {}, but the two results of an `if` need one type",
                self.quote(written.consequence.span),
                self.describe(consequence.domain),
                self.quote(written.alternative.span),
                self.describe(alternative.domain)
            );
            return self.fail(&rules::TYPE_MISMATCH, written.alternative.span, message);
        };
        Some(Typed { expr: Expr::conditional(test?, consequence.expr, alternative.expr), domain })
    }

    /// The narrowest type that holds both. Objects with no common parent may still fit a union that is `expected`.
    fn common_domain(&self, one: &Typed, other: &Typed, expected: Option<Domain>) -> Option<Domain> {
        match (one.domain, other.domain) {
            (own, others) if own == others => Some(own),
            (Domain::Object(own), Domain::Object(others)) => {
                let wanted = if let Some(Domain::Object(id)) = expected { Some(id) } else { None };
                let ancestors = self.symbols.types[own.index()].ancestors.iter().copied();
                let holds_both = |&id: &_| self.symbols.is_subtype(own, id) && self.symbols.is_subtype(others, id);
                [others].into_iter().chain(ancestors).chain(wanted).find(holds_both).map(Domain::Object)
            }
            (own, others) if is_number(own) && is_number(others) => {
                Some(if is_whole(one) && is_whole(other) { INTEGER } else { NUMBER })
            }
            _ => None,
        }
    }

    /// The built-in function that `path` calls. A declared fluent that takes arguments wins over it.
    pub(super) fn built_in<'p>(&self, path: &'p Path) -> Option<(Function, &'p [ast::Expr])> {
        let arguments = path.arguments.as_deref()?;
        let function = Function::named(&path.name.text)?;
        let is_declared = match self.symbols.values.get(&path.name.text) {
            Some(&Global::Fluent(id)) => arguments.is_empty() || !self.symbols.problem[id].parameters.is_empty(),
            _ => self.symbols.excused.contains(&path.name.text),
        };
        (!is_declared).then_some((function, arguments))
    }

    pub(super) fn call(&mut self, function: Function, written: &[ast::Expr], span: Span) -> Option<Typed> {
        let user = format!("`{}`", function.name());
        let arguments = every(written.iter().map(|argument| self.number(argument, &user)));
        if !function.takes(written.len()) {
            let wanted = if function == Function::Abs { "1 number" } else { "2 or more numbers" };
            let message = format!("{user} takes {wanted}, and is given {}", written.len());
            return self.fail(&rules::WRONG_ARGUMENTS, span, message);
        }
        let whole = arguments.as_ref()?.iter().all(is_whole);
        let arguments: Vec<Expr> = arguments?.into_iter().map(|argument| argument.expr).collect();
        let numbers: Option<Vec<_>> = arguments.iter().map(terms::number).collect();
        let result = numbers.and_then(|numbers| terms::call(function, numbers));
        Some(numeric(result.map_or(Expr::Call(function, arguments), Expr::number), whole))
    }
}
