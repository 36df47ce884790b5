//! Comments that start with `anml:`, and so are meant for us.

use anml_syntax::source::TextRange;
use anml_syntax::syntax::{TokenKind, tokens};

/// What a comment that is meant for us starts with.
pub(super) const MARK: &str = "anml:";

/// What follows the mark, if `comment` has it.
pub(super) fn directive(comment: &str) -> Option<&str> {
    let inside = match comment.strip_prefix("/*") {
        Some(rest) => rest.strip_suffix("*/")?,
        None => comment.trim_start_matches('/'),
    };
    inside.trim().strip_prefix(MARK).map(str::trim)
}

/// The path in `// anml: domain PATH` and its place, if that is among the comments before the first statement.
pub fn domain_directive(text: &str) -> Option<(TextRange, &str)> {
    tokens(text).take_while(|token| token.kind == TokenKind::Comment).find_map(|token| {
        let comment = token.text(text);
        let rest = directive(comment)?.strip_prefix("domain")?.strip_prefix([' ', '\t', ':'])?;
        let path = rest.trim().trim_matches('"');
        let start = token.range.start + comment.rfind(path)?;
        (!path.is_empty()).then_some((start..start + path.len(), path))
    })
}
