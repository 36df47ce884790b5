//! Cuts a file into pieces by its tokens alone: one for each action, and one for each run of other statements.
//!
//! Where a piece ends depends only on the text from its start, and a run ends after a statement whose tokens
//! hash to a mark. So after an edit the cuts fall in step again at once, and comments do not move them.

use super::lexer::{Token, TokenKind, code_tokens, is_declaration_keyword, is_infix_word, starts_line};
use crate::source::TextRange;

const MEAN_RUN: u32 = 128;
const LONGEST_RUN: usize = 1024;
const LONGEST_BLOCK: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PieceKind {
    /// One action.
    Action,
    /// Declarations, initial values, goals and timed effects.
    Run,
}

/// What a run has to do with a `[start] { … }` block that is too long to be one piece.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BlockPart {
    None,
    /// Its last statement, which comes after this offset in the piece, opens one.
    Opens {
        at: usize,
    },
    Continues,
    Closes,
    /// It holds the last statements of one whose `}` is missing.
    Unclosed,
}

impl BlockPart {
    pub fn starts_inside(self) -> bool {
        !matches!(self, BlockPart::None | BlockPart::Opens { .. })
    }

    pub fn ends_inside(self) -> bool {
        matches!(self, BlockPart::Opens { .. } | BlockPart::Continues)
    }
}

/// A piece's place in its file. Pieces cover the file; comments go with the statement after them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cut {
    pub range: TextRange,
    pub kind: PieceKind,
    pub block: BlockPart,
}

impl Cut {
    pub fn run(range: TextRange, block: BlockPart) -> Cut {
        Cut { range, kind: PieceKind::Run, block }
    }
}

/// The pieces from `from` on, which must be 0 or the end of a piece. `inside` is whether that ends inside a block.
pub fn pieces(text: &str, mut from: usize, mut inside: bool) -> impl Iterator<Item = Cut> {
    std::iter::from_fn(move || {
        let cut = (from < text.len()).then(|| if inside { part_of_block(text, from) } else { piece(text, from) })?;
        (from, inside) = (cut.range.end, cut.block.ends_inside());
        Some(cut)
    })
}

/// The stretch of `old` and the stretch of `new` outside which the two are the same.
pub fn difference(old: &str, new: &str) -> (TextRange, TextRange) {
    let same = |(a, b): &(u8, u8)| a == b;
    let start = old.floor_char_boundary(old.bytes().zip(new.bytes()).take_while(same).count());
    let tail = old[start..].bytes().rev().zip(new[start..].bytes().rev()).take_while(same).count();
    let tail = old.len() - old.ceil_char_boundary(old.len() - tail);
    (start..old.len() - tail, start..new.len() - tail)
}

fn piece(text: &str, start: usize) -> Cut {
    let mut end = start;
    for count in 1.. {
        if let Some(cut) = long_block(text, end) {
            return Cut::run(start..cut, BlockPart::Opens { at: end - start });
        }
        let statement = statement(text, end, false);
        if statement.is_action && count == 1 {
            return Cut { range: start..statement.end, kind: PieceKind::Action, block: BlockPart::None };
        } else if statement.is_action {
            break;
        }
        end = statement.end;
        if end == text.len() || ends_run(text, &statement, count) {
            break;
        }
    }
    Cut::run(start..end, BlockPart::None)
}

fn ends_run(text: &str, statement: &Statement, count: usize) -> bool {
    // What follows a `;` on its line may be a PDDL comment, which is recognised by that `;`.
    let at_line_end = || code_tokens(text, statement.end).next().is_none_or(|next| starts_line(text, next.range.start));
    count >= LONGEST_RUN || ((statement.hash >> 16).is_multiple_of(MEAN_RUN) && at_line_end())
}

/// The `[start]` of a `[start] {` that stands after `start`, and the offset after the brace.
pub(super) fn block_header(text: &str, start: usize) -> Option<(TextRange, usize)> {
    let mut tokens = code_tokens(text, start);
    let mut next =
        |wanted: &[&str]| tokens.next().filter(|token| wanted.contains(&token.text(text))).map(|token| token.range);
    let (open, _, close, brace) = (next(&["["])?, next(&["start", "0"])?, next(&["]"])?, next(&["{"])?);
    Some((open.start..close.end, brace.end))
}

/// Whether a statement of the block comes after `offset`.
fn block_goes_on(text: &str, offset: usize) -> bool {
    let mut tokens = code_tokens(text, offset);
    tokens.next().is_some_and(|next| match next.text(text) {
        "}" => false,
        word => !is_declaration_keyword(word) || !tokens.next().is_some_and(|name| is_declared_name(text, &name)),
    })
}

/// Where to make the first cut, if the statement after `start` is a block of very many initial values.
fn long_block(text: &str, start: usize) -> Option<usize> {
    let (_, mut end) = block_header(text, start)?;
    for _ in 0..LONGEST_BLOCK {
        end = block_goes_on(text, end).then(|| statement(text, end, true).end)?;
    }
    block_goes_on(text, end).then_some(end)
}

fn part_of_block(text: &str, start: usize) -> Cut {
    let mut end = start;
    for count in 1.. {
        let statement = statement(text, end, true);
        end = statement.end;
        if !block_goes_on(text, end) {
            break;
        } else if ends_run(text, &statement, count) {
            return Cut::run(start..end, BlockPart::Continues);
        }
    }
    match code_tokens(text, end).next().filter(|next| next.text(text) == "}") {
        Some(brace) => Cut::run(start..brace.range.end, BlockPart::Closes),
        None => Cut::run(start..end, BlockPart::Unclosed),
    }
}

pub(super) struct Statement {
    pub end: usize,
    is_action: bool,
    hash: u32,
}

/// The statement after `start`. One that is not closed ends where a declaration clearly begins, or, `in_block`,
/// before the `}` of that block.
pub(super) fn statement(text: &str, start: usize, in_block: bool) -> Statement {
    let mut tokens = code_tokens(text, start);
    let mut statement = Statement { end: start, is_action: false, hash: 0 };
    let mut opener = "";
    let mut depth = 0usize;
    while let Some(token) = tokens.next() {
        let word = token.text(text);
        if token.kind == TokenKind::Word && is_declaration_keyword(word) {
            let declares = tokens.clone().next().is_some_and(|next| is_declared_name(text, &next));
            if opener.is_empty() {
                statement.is_action = word == "action";
            } else if declares && interrupts(text, &token, statement.end, opener, depth) {
                return statement;
            }
        }
        if in_block && depth == 0 && word == "}" && !opener.is_empty() {
            return statement;
        }
        if opener.is_empty() {
            opener = word;
        }
        statement.end = token.range.end;
        statement.hash = word.bytes().fold(statement.hash, |hash, byte| (hash ^ byte as u32).wrapping_mul(0x0100_0193));
        match word.as_bytes() {
            b"{" => depth += 1,
            b";" if depth == 0 => return statement,
            b"}" => {
                depth = depth.saturating_sub(1);
                if depth == 0 && statement.is_action {
                    let semicolon = tokens.next().filter(|next| next.text(text) == ";");
                    statement.end = semicolon.map_or(statement.end, |semicolon| semicolon.range.end);
                    return statement;
                }
            }
            _ => {}
        }
    }
    statement.end = text.len();
    statement
}

fn is_declared_name(text: &str, token: &Token) -> bool {
    token.kind == TokenKind::Word && !is_infix_word(token.text(text))
}

/// Whether a declaration that starts at `keyword` cannot be part of the statement that began with `opener`.
fn interrupts(text: &str, keyword: &Token, previous_end: usize, opener: &str, depth: usize) -> bool {
    let before = &text[..keyword.range.start];
    let after_statement = text[..previous_end].ends_with([';', '}']);
    let in_margin = before.ends_with(['\n', '\r']);
    match keyword.text(text) {
        word if depth == 0 || word == "action" => after_statement || starts_line(text, keyword.range.start),
        "type" | "instance" => in_margin,
        "constant" => false,
        _ => in_margin && opener != "type",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cut(text: &str) -> Vec<&str> {
        pieces(text, 0, false).map(|cut| text[cut.range].trim()).collect()
    }

    #[test]
    fn each_action_is_a_piece() {
        let text = "type T; action a() { [end] { x; }; }; action b() {} [end] x; // last";
        assert_eq!(cut(text), ["type T;", "action a() { [end] { x; }; };", "action b() {}", "[end] x; // last"]);
    }

    #[test]
    fn an_unclosed_statement_ends_at_the_next_declaration() {
        let text = "[end] f(\naction a() {\n  x;\naction b() {\n  constant T c;\ninstance T t;";
        assert_eq!(cut(text), ["[end] f(", "action a() {\n  x;", "action b() {\n  constant T c;", "instance T t;"]);
    }
}
