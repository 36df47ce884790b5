//! Tells the words that are not reserved from names.
//!
//! The grammar reads `minimize (a + b) * 2;` and `maximize -x;` as a call and a subtraction. Only the analysis knows
//! whether the model declares such a name, and asks here for the second reading.

use super::ast::{Expr, ExprKind, Name, Objective, Path, Preference, Span, Statement, StatementKind};
use super::lexer::{Token, TokenKind, code_tokens};

/// Whether a statement that starts with this word may be an objective or a preference.
pub(crate) fn opens_objective(word: &str) -> bool {
    matches!(word, "minimize" | "maximize" | "prefer")
}

/// Whether the last tokens are like `sum (T x)`, so that a `{` after them holds a term and not statements.
pub fn ends_with_sum_head(tokens: &[Token], text: &str) -> bool {
    let [.., end_of_type, _, bracket] = tokens else { return false };
    // `when sum(a) {` has an argument, where a sum has a type and a name.
    if bracket.text(text) != ")"
        || !(end_of_type.kind == TokenKind::Word || matches!(end_of_type.text(text), "]" | ")"))
    {
        return false;
    }
    let mut depth = 0;
    let open = tokens.iter().rposition(|token| {
        match token.text(text) {
            ")" | "]" => depth += 1,
            "(" | "[" => depth -= 1,
            ";" | "{" | "}" => depth = 0,
            _ => {}
        }
        depth == 0
    });
    open.and_then(|open| tokens[..open].last()).is_some_and(|word| word.text(text) == "sum")
}

impl Statement {
    /// The objective or preference that this expression statement is, unless its first word is declared.
    pub fn as_objective(&self, piece: &str, is_declared: impl FnOnce(&str) -> bool) -> Option<Statement> {
        let StatementKind::Expression(expr) = &self.kind else { return None };
        let text = expr.span.text(piece);
        let word = text.split(|c: char| !c.is_ascii_lowercase()).next().filter(|word| opens_objective(word))?;
        let keyword = Span { end: expr.span.start + word.len() as u32, ..expr.span };
        let mut rest = expr.clone();
        let after_keyword = code_tokens(piece, keyword.end as usize).next()?.range.start as u32;
        drop_keyword(&mut rest, keyword, after_keyword).filter(|()| !is_declared(word))?;
        let kind = if word == "prefer" {
            let goal = Statement::from_expression(rest);
            StatementKind::Preference(Box::new(Preference { keyword, goal, weight: None }))
        } else {
            StatementKind::Objective(Box::new(Objective { keyword, maximize: word == "maximize", value: rest }))
        };
        Some(Statement { kind, span: self.span })
    }
}

/// Takes the name at `keyword` out of the left edge of `expr`, which then starts at `start`.
fn drop_keyword(expr: &mut Expr, keyword: Span, start: u32) -> Option<()> {
    let is_keyword = |name: &Name| name.span == keyword;
    expr.span.start = start;
    let leftmost = match &mut expr.kind {
        ExprKind::Path(Path { receiver: Some(receiver), .. }) => receiver,
        ExprKind::Path(Path { name, arguments: Some(arguments), .. }) if is_keyword(name) && arguments.len() == 1 => {
            expr.kind = arguments.pop()?.kind;
            return Some(());
        }
        ExprKind::Sum(terms) if terms[0].1.as_name().is_some_and(is_keyword) => {
            terms.remove(0);
            return Some(());
        }
        ExprKind::Sum(terms) => &mut terms[0].1,
        ExprKind::And(parts) | ExprKind::Or(parts) => &mut parts[0],
        ExprKind::Binary(binary) => &mut binary.left,
        ExprKind::InSet(left, _) => left,
        ExprKind::InRange(test) => &mut test.left,
        _ => return None,
    };
    drop_keyword(leftmost, keyword, start)
}

#[cfg(test)]
mod tests;
