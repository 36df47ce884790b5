//! Which comment, if any, is about a declaration.

use super::directives;
use anml_syntax::source::TextRange;
use anml_syntax::syntax::{TokenKind, code_tokens, tokens};

/// The words of headings such as "The problem" and "Types and objects".
#[rustfmt::skip]
const SECTION_WORDS: [&str; 19] = [
    "the", "and", "domain", "problem", "model", "definition", "declarations", "types", "objects", "instance", "instances",
    "fluents", "constants", "predicates", "variables", "actions", "initial", "state", "data",
];
/// A comment of at most this many words above a list of objects only labels the list.
const LABEL_WORDS: usize = 3;

/// The comments directly above a declaration, unless they head a part of the file, or else the one at the end of its
/// line. `piece` is where the declaration's piece starts.
pub(super) fn documentation(source: &str, piece: usize, declaration: &TextRange, name: &str) -> Option<String> {
    let above = comments_above(source, piece, declaration.start);
    let heads_file = above.first().is_some_and(|first| source.trim_start().starts_with(first));
    let is_own = |doc: &String| !is_heading(doc, heads_file, source, declaration, name);
    text_of(above).filter(is_own).or_else(|| {
        let after = source[declaration.end..].trim_start_matches([' ', '\t', ';']);
        let comment = (after.starts_with("//") || after.starts_with("/*")).then(|| tokens(after).next())??;
        text_of(vec![comment.text(after)])
    })
}

fn line_breaks(gap: &str) -> usize {
    gap.matches('\n').count().max(gap.matches('\r').count())
}

fn comments_above(source: &str, piece: usize, declaration: usize) -> Vec<&str> {
    let mut above: Vec<&str> = Vec::new();
    let before = &source[piece..declaration];
    if before.trim_end().ends_with("*/")
        || before.trim_end().rsplit(['\n', '\r']).next().is_some_and(|line| line.contains("//"))
    {
        let mut end = 0;
        for token in tokens(before) {
            let breaks = line_breaks(&before[end..token.range.start]);
            let owns_line = breaks > 0 || piece + end == 0 || !above.is_empty();
            if token.kind != TokenKind::Comment || breaks > 1 {
                above.clear();
            }
            if token.kind == TokenKind::Comment && owns_line {
                above.push(token.text(before));
            }
            end = token.range.end;
        }
        above.retain(|_| line_breaks(&before[end..]) <= 1);
    }
    above
}

fn text_of(comments: Vec<&str>) -> Option<String> {
    let comments = comments.into_iter().filter(|comment| directives::directive(comment).is_none());
    let lines = comments.flat_map(|comment| comment.trim_end_matches("*/").lines().flat_map(|line| line.split('\r')));
    let lines: Vec<&str> =
        lines.map(|line| line.trim().trim_start_matches(['/', '*']).trim_end_matches('*').trim()).collect();
    Some(lines.join("\n").trim().to_owned()).filter(|doc| !doc.is_empty())
}

fn is_heading(doc: &str, heads_file: bool, source: &str, declaration: &TextRange, name: &str) -> bool {
    let words: Vec<&str> = doc.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|it| !it.is_empty()).collect();
    let is_banner = doc.lines().any(|line| ["---", "===", "###", "───"].iter().any(|rule| line.starts_with(rule)));
    if is_banner || words.iter().all(|word| SECTION_WORDS.iter().any(|known| word.eq_ignore_ascii_case(known))) {
        return true;
    }
    if words.iter().any(|word| word.eq_ignore_ascii_case(name)) {
        return false;
    }
    let own = &source[declaration.clone()];
    let keyword = code_tokens(own, 0).next().map_or("", |token| token.text(own));
    let rest = source[declaration.end..].trim_start_matches([' ', '\t', ';']);
    let next = rest.trim_start();
    let starts_run = line_breaks(&rest[..rest.len() - next.len()]) <= 1
        && next.strip_prefix(keyword).is_some_and(|after| after.starts_with(char::is_whitespace));
    match keyword {
        "instance" => starts_run || (own.contains(',') && words.len() <= LABEL_WORDS),
        "type" => starts_run && heads_file,
        _ => false,
    }
}
