//! From text to a typed view of its tree, and syntax errors in plain words.
//!
//! A file is cut into pieces ([`split`]) that are parsed on their own, so an edit costs one piece and a
//! mistake cannot spread. This layer knows nothing of what names mean.

pub mod ast;
mod convert;
mod facts;
mod foreign;
mod lexer;
mod parser;
mod piece;
mod recovery;
pub mod split;
pub(crate) mod unreserved;

pub use lexer::{KEYWORDS, Token, TokenKind, code_tokens, is_name, tokens};
pub use parser::parse;
pub use piece::{Broken, ErrorKind, Parsed, PieceText, SyntaxError};
pub use unreserved::ends_with_sum_head;

use crate::source::TextRange;

/// How deep blocks and expressions may nest. Chains of `and`, of `or`, and of `+` and `-` count as one level.
pub const MAX_DEPTH: usize = 200;

/// How long one top-level statement, such as an action, may be.
pub const MAX_STATEMENT_BYTES: usize = 2 << 20;

/// Where `text` has syntax errors or nests too deeply.
pub fn errors(text: &str) -> Vec<TextRange> {
    let mut errors = Vec::new();
    for cut in split::pieces(text, 0, false) {
        let parsed = PieceText::new(text, &cut).read();
        errors.extend(parsed.errors.iter().map(|error| error.span.offset_by(cut.range.start)));
    }
    errors
}
