//! Recognises what people write out of habit from PDDL, C and Python, and says what ANML wants.

use super::ast::Span;
use super::lexer::{Token, TokenKind, code_tokens, is_declaration_keyword, is_space, line_end, starts_line};
use super::piece::{ErrorKind, SyntaxError};

fn foreign_syntax(span: Span, message: impl Into<String>) -> SyntaxError {
    SyntaxError::new(ErrorKind::Foreign, span, message)
}

/// The error for `&&`, `||` or `!`, which the grammar reads so that the statement keeps its meaning.
pub(super) fn c_operator(piece: &str, span: Span) -> Option<SyntaxError> {
    let written = span.text(piece);
    let wanted = match written {
        "&&" => "and",
        "||" => "or",
        "!" => "not",
        _ => return None,
    };
    Some(respelled(piece, span, wanted))
}

/// The error for a word that stands where `fluent` does, unless it is one of FAPE's kinds of resource.
pub(super) fn declaration_word(piece: &str, span: Span) -> Option<SyntaxError> {
    let wanted = match span.text(piece) {
        "consumable" | "producible" | "reusable" | "replenishable" => return None,
        "const" => "constant",
        _ => "fluent",
    };
    Some(foreign_syntax(span, "a declaration starts with `fluent` or `constant`").with_replacement(wanted))
}

fn respelled(piece: &str, span: Span, wanted: &str) -> SyntaxError {
    let tight_before = piece[..span.start as usize].ends_with(|c| !is_space(c) && c != '(');
    let tight_after = !piece[span.end as usize..].starts_with(is_space);
    let space = |tight| if tight { " " } else { "" };
    foreign_syntax(span, format!("ANML writes `{wanted}`, not `{}`", span.text(piece))).with_replacement(&format!(
        "{}{wanted}{}",
        space(tight_before),
        space(tight_after)
    ))
}

/// If the statement that starts with `first` and fails after `failure` is really a comment: the error, and the
/// text to skip.
pub(super) fn comment(
    piece: &str,
    first: &Token,
    failure: usize,
    found: Option<&Token>,
) -> Option<(SyntaxError, Span)> {
    if let Some(mark) = found.filter(|found| matches!(found.text(piece), "#" | "%")) {
        let is_comment = mark.range == first.range;
        return is_comment.then(|| wrong_comment(piece, mark.range.start, mark.range.end));
    }
    let before = piece[..first.range.start].trim_end_matches([' ', '\t']);
    let marks = before.trim_end_matches(';').len()..before.len();
    let end = line_end(piece, first.range.start);
    if marks.is_empty() || failure > end {
        return None;
    }
    if starts_line(piece, marks.start) {
        return Some(wrong_comment(piece, marks.start, marks.end));
    }
    let line = &piece[..end];
    let words = code_tokens(line, first.range.start).take(2).filter(|token| token.kind == TokenKind::Word);
    let is_prose = words.count() == 2 && !is_declaration_keyword(first.text(piece)) && !line.trim_end().ends_with(';');
    is_prose.then(|| {
        // The first `;` ends the statement before the comment, so it stays.
        let (mut error, skipped) = wrong_comment(piece, marks.start, marks.end);
        let ended = piece[..marks.start].trim_end().ends_with(';');
        error.fix = Some(("Write `//`".into(), error.span, if ended { "//" } else { "; //" }.into()));
        (error, Span { start: marks.end as u32, ..skipped })
    })
}

fn wrong_comment(piece: &str, start: usize, end: usize) -> (SyntaxError, Span) {
    let message = format!("a comment starts with `//` in ANML, not with `{}`", &piece[start..start + 1]);
    (foreign_syntax(Span::new(start..end), message).with_replacement("//"), Span::new(start..line_end(piece, start)))
}

/// The foreign syntax behind a statement that fails at `tokens[at]`, if there is one.
pub(super) fn statement(piece: &str, tokens: &[Token], at: usize) -> Option<SyntaxError> {
    let word = |index: usize| tokens.get(index).map_or("", |token| token.text(piece));
    let span = |first: usize, last: usize| Span::new(tokens[first].range.start..tokens[last].range.end);
    let joined = |index: usize| tokens.get(index + 1).is_some_and(|next| next.range.start == tokens[index].range.end);

    for index in at.saturating_sub(2)..=at {
        let wanted = match (word(index), word(index + 1)) {
            ("+", "=") => ":increase",
            ("-", "=") => ":decrease",
            ("+", "+") if word(index + 2) == ";" => ":increase 1",
            ("-", "-") if word(index + 2) == ";" => ":decrease 1",
            ("-", ">") if tokens[..index].iter().any(|token| token.text(piece) == "==") => ":->",
            ("-" | "=", ">") => "implies",
            ("<", ">") | ("/" | "~", "=") => "!=",
            ("=", "<") => "<=",
            ("==", "=") => "==",
            _ => continue,
        };
        if joined(index) {
            return Some(respelled(piece, span(index, index + 1), wanted));
        }
    }
    if let british @ ("minimise" | "maximise") = word(0) {
        return Some(respelled(piece, span(0, 0), &british.replace("ise", "ize")));
    }
    let declares = is_declaration_keyword(word(0));
    let wanted = match word(at) {
        "&" | "∧" => Some("and"),
        "|" | "∨" => Some("or"),
        "~" | "¬" => Some("not"),
        "≤" => Some("<="),
        "≥" => Some(">="),
        "≠" => Some("!="),
        "−" | "–" => Some("-"),
        "weight" if word(0) == "prefer" && word(at - 1) != ":" => Some(":weight"),
        "=" if declares && (word(0) != "type" || word(at + 1) == "{") => Some(":="),
        "-" | ":" | "extends" if word(0) == "type" && !joined(at - 1) => Some("<"),
        _ => None,
    };
    if let Some(wanted) = wanted {
        return Some(respelled(piece, span(at, at), wanted));
    }
    if declares && word(at) == "-" && joined(at - 1) && joined(at) {
        return Some(foreign_syntax(span(at, at), "a name cannot hold `-` in ANML; use `_`").with_replacement("_"));
    }
    let advice = |index: usize| pddl_or_c(word(index), word(index + 1), word(index + 2), index == 0);
    (0..=at.min(tokens.len().checked_sub(1)?))
        .find_map(|index| Some(foreign_syntax(span(index, index), advice(index)?)))
}

fn pddl_or_c(first: &str, second: &str, third: &str, opens_statement: bool) -> Option<&'static str> {
    Some(match (first, second, third) {
        ("(", "define", _) => {
            "this is PDDL; give the file the extension `.pddl`, and `anml convert` can turn it into ANML"
        }
        ("at", "start" | "end", _) => "ANML writes the time in brackets: `[start]` or `[end]`",
        ("over", "all", _) => "ANML writes PDDL's `over all` as `(start, end)`; `[all]` includes both ends",
        ("(", "and" | "or" | "=" | "<" | "<=" | ">" | ">=", _) => {
            "ANML puts an operator between its operands: `a and b`, `x == 1`"
        }
        ("(", "increase" | "decrease" | "assign", next) if !matches!(next, ")" | ",") => {
            "ANML writes `x := 1`, `x :increase 1` and `x :decrease 1`"
        }
        ("?", _, _) => "ANML's parameters have no `?`, and the type comes first: `Robot r`",
        (":", "precondition" | "condition" | "effect" | "parameters" | "duration" | "init" | "goal", _) => {
            "ANML has no sections: write each condition and effect with its time, as in `[end] done := true;`"
        }
        ("if", ..) if opens_statement => "ANML writes a conditional effect as `when [start] test { … }`",
        ("for", ..) if opens_statement => "ANML writes a loop as `forall (Type x) { … }`",
        ("bool" | "boolean" | "int" | "integer" | "float" | "double", ..) if opens_statement => {
            "a declaration starts with `fluent` or `constant`, as in `fluent integer count;`"
        }
        _ => return None,
    })
}
