//! `// anml: allow(code)` comments: the warnings that they suppress, and mistakes in them.

use super::clock::clock_directive;
use super::directives::{directive, domain_directive};
use super::lower::closest;
use super::{Diagnostic, Fix, Model, all_rules, queries, rules};
use anml_syntax::source::{FileId, Location, Text, TextRange};
use anml_syntax::syntax::{Token, TokenKind, code_tokens, tokens};

/// The codes of `allow(a, b)` or `allow-file(a, b)`, and whether it is the latter. A reason may follow.
fn allowed(directive: &str) -> Option<(impl Iterator<Item = &str>, bool)> {
    let (verb, rest) = directive.split_once('(')?;
    let codes = rest.split_once(')')?.0.split(',').map(str::trim);
    matches!(verb.trim(), "allow" | "allow-file").then_some((codes, verb.trim() == "allow-file"))
}

/// The codes that a file's comments suppress, and where.
pub(super) struct Suppressions<'a>(Vec<Suppression<'a>>);

struct Suppression<'a> {
    code: &'a str,
    reach: TextRange,
}

impl<'a> Suppressions<'a> {
    pub fn new(model: Model<'a>, file: FileId) -> Suppressions<'a> {
        let text = model.snapshot.text(file);
        let mut entries = Vec::new();
        for (comment, directive) in model.directives(file) {
            let Some((codes, whole_file)) = allowed(directive) else { continue };
            let reach = if whole_file { 0..text.len() } else { reach(model, file, text, &comment) };
            entries.extend(codes.map(|code| Suppression { code, reach: reach.clone() }));
        }
        Suppressions(entries)
    }

    pub fn covers(&self, diagnostic: &Diagnostic) -> bool {
        let start = diagnostic.location.range.start;
        !diagnostic.is_error()
            && self.0.iter().any(|own| own.code == diagnostic.rule.code && own.reach.contains(&start))
    }
}

/// The statements on the comment's line, or if it has the line to itself, the next statement.
fn reach(model: Model<'_>, file: FileId, text: &Text, comment: &TextRange) -> TextRange {
    let source = text.as_str();
    let line_start = text.line_range(text.line_of(comment.start)).start;
    if source[line_start..comment.start].trim().is_empty() {
        return comment.end..statement_end(source, comment.end);
    }
    // A statement that ends on this line may have begun on an earlier one, and a block that opens here goes on.
    let mut start = model.snapshot.piece_at(file, line_start).start;
    let mut last = None;
    for token in code_tokens(source, start).take_while(|token| token.range.start < comment.start) {
        if token.range.end <= line_start && matches!(token.text(source), ";" | "{" | "}") {
            start = token.range.end;
        }
        last = Some(token);
    }
    match last {
        Some(last) if last.text(source) != ";" => start..statement_end(source, last.range.start),
        _ => start..comment.start,
    }
}

fn statement_end(source: &str, start: usize) -> usize {
    let mut depth = 0;
    let mut rest = code_tokens(source, start);
    while let Some(token) = rest.next() {
        depth += i32::from(token.text(source) == "{") - i32::from(token.text(source) == "}");
        let goes_on = |next: Token| matches!(next.text(source), "else" | "{" | ")" | "and" | "or");
        match token.text(source) {
            ";" if depth <= 0 => return token.range.end,
            "}" if depth <= 0 && !rest.clone().next().is_some_and(goes_on) => return token.range.end,
            _ => {}
        }
    }
    source.len()
}

impl<'a> Model<'a> {
    /// Each comment with the mark, and what follows the mark.
    pub(super) fn directives(self, file: FileId) -> impl Iterator<Item = (TextRange, &'a str)> {
        let marked = self.snapshot.pieces(file).filter(move |placed| queries::has_directive(self.db(), placed.piece));
        marked.flat_map(move |placed| {
            let text = placed.piece.text(self.db()).text();
            tokens(text).filter(|token| token.kind == TokenKind::Comment).filter_map(move |token| {
                Some((placed.start + token.range.start..placed.start + token.range.end, directive(token.text(text))?))
            })
        })
    }

    pub(super) fn directive_faults(self) -> Vec<Diagnostic> {
        let mut faults = Vec::new();
        for file in self.files() {
            let source = self.snapshot.text(file).as_str();
            for (comment, directive) in self.directives(file) {
                let fault = |message: &str| {
                    Diagnostic::new(&rules::UNKNOWN_DIRECTIVE, Location::new(file, comment.clone()), message)
                };
                match allowed(directive) {
                    Some((codes, _)) => {
                        faults.extend(codes.filter_map(|code| unknown_code(file, source, &comment, code)))
                    }
                    None if domain_directive(source).is_some_and(|(range, _)| comment.contains(&range.start)) => {}
                    None if directive.starts_with("domain ") => {
                        faults.push(fault("a file names one domain, in a comment before its first statement"));
                    }
                    None if ["allow", "domain"].iter().any(|verb| is_like(directive, verb)) => {
                        faults
                            .push(fault("write `anml: allow(code)`, `anml: allow-file(code)` or `anml: domain PATH`"));
                    }
                    None if clock_directive(directive).is_none() && is_like(directive, "clock") => {
                        faults.push(fault("write `anml: clock 2026-03-02T07:00 minutes`"));
                    }
                    // A clock, prose, or the head of a written schedule.
                    None => {}
                }
            }
        }
        faults
    }
}

fn is_like(directive: &str, verb: &str) -> bool {
    let word = directive.split(|c: char| !c.is_alphabetic()).next().unwrap_or_default();
    word == verb || closest(word, [verb]).is_some()
}

fn unknown_code(file: FileId, source: &str, comment: &TextRange, code: &str) -> Option<Diagnostic> {
    if all_rules().any(|rule| rule.code == code) {
        return None;
    }
    let list = comment.start + source[comment.clone()].find('(')?;
    let start = list + source[list..comment.end].find(code)?;
    let location = Location::new(file, start..start + code.len());
    let mut diagnostic =
        Diagnostic::new(&rules::UNKNOWN_DIRECTIVE, location.clone(), format!("no diagnostic has the code `{code}`"));
    if let Some(meant) = closest(code, all_rules().map(|rule| rule.code)) {
        diagnostic.message += &format!("; did you mean `{meant}`?");
        diagnostic.fixes.push(Fix::replace(format!("Write `{meant}`"), location, meant));
    }
    Some(diagnostic)
}
