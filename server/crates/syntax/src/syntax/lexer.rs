//! The grammar's tokens, for text that may not parse.

use unicode_normalization::char::is_combining_mark;

use crate::source::TextRange;

/// The words that mean something to the grammar. Many also serve as names, where a keyword could not stand.
#[rustfmt::skip]
pub const KEYWORDS: &[&str] = &[
    "action", "all", "and", "boolean", "constant", "contains", "duration", "else", "end", "exists", "false", "float",
    "fluent", "forall", "function", "goal", "iff", "implies", "in", "instance", "integer", "motivated", "not", "or",
    "predicate", "rational", "start", "true", "type", "variable", "when", "with", "xor",
];

/// Longest first, where one begins another.
#[rustfmt::skip]
const LONG_PUNCTUATION: &[&str] = &[
    ":=", "==", ":->", "!=", "<=", ">=", "&&", "||", "::", ":+=", ":-=", ":increase", ":in", ":decrease", ":consume",
    ":produce", ":use", ":decomposition",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    /// A name or a keyword.
    Word,
    Number,
    /// One that is never closed runs to the end of the text.
    Comment,
    /// A bracket, a separator or an operator such as `:->` or `:increase`.
    Punctuation,
    /// A string, or a character that ANML does not use.
    Unknown,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Token {
    pub kind: TokenKind,
    pub range: TextRange,
}

impl Token {
    pub fn text<'a>(&self, source: &'a str) -> &'a str {
        &source[self.range.clone()]
    }
}

/// Every token of `text`, comments included.
pub fn tokens(text: &str) -> impl Iterator<Item = Token> + Clone {
    Lexer { text, at: 0, comments: true }
}

/// The tokens from offset `from` on, without comments.
pub fn code_tokens(text: &str, from: usize) -> Lexer<'_> {
    Lexer { text, at: from, comments: false }
}

/// Whether `text` is one word and no keyword, and so can name anything anywhere.
pub fn is_name(text: &str) -> bool {
    let whole = Token { kind: TokenKind::Word, range: 0..text.len() };
    tokens(text).next() == Some(whole) && !KEYWORDS.contains(&text)
}

/// Whether a statement that starts with this word declares something.
pub(super) fn is_declaration_keyword(word: &str) -> bool {
    matches!(word, "action" | "type" | "instance" | "fluent" | "constant" | "variable" | "function" | "predicate")
}

/// Whether this word stands between two operands.
pub(super) fn is_infix_word(word: &str) -> bool {
    matches!(word, "and" | "or" | "xor" | "implies" | "iff" | "in")
}

/// The grammar's white space: Unicode's, and the invisible characters that word processors leave behind.
pub(super) fn is_space(character: char) -> bool {
    (character.is_whitespace() && character != '\u{85}') || matches!(character, '\u{200b}' | '\u{feff}')
}

/// Whether only white space stands before `offset` on its line.
pub(super) fn starts_line(text: &str, offset: usize) -> bool {
    let before = text[..offset].trim_end_matches(|c| is_space(c) && c != '\n' && c != '\r');
    before.is_empty() || before.ends_with(['\n', '\r'])
}

/// Where the line that holds `offset` ends.
pub(super) fn line_end(text: &str, offset: usize) -> usize {
    let rest = &text.as_bytes()[offset..];
    offset + rest.iter().position(|&byte| byte == b'\n' || byte == b'\r').unwrap_or(rest.len())
}

#[derive(Clone)]
pub struct Lexer<'a> {
    text: &'a str,
    at: usize,
    comments: bool,
}

impl Lexer<'_> {
    fn byte(&self, at: usize) -> u8 {
        self.text.as_bytes().get(at).copied().unwrap_or(0)
    }

    fn digits_end(&self, mut at: usize) -> usize {
        while self.byte(at).is_ascii_digit() {
            at += 1;
        }
        at
    }

    fn number_end(&self, start: usize) -> usize {
        let mut end = self.digits_end(start);
        if self.byte(end) == b'.' && self.byte(end + 1).is_ascii_digit() {
            end = self.digits_end(end + 1);
        }
        if matches!(self.byte(end), b'e' | b'E') {
            let digits = end + 1 + usize::from(matches!(self.byte(end + 1), b'+' | b'-'));
            if self.byte(digits).is_ascii_digit() {
                end = self.digits_end(digits);
            }
        }
        end
    }

    fn word_end(&self, mut at: usize) -> usize {
        while self.byte(at).is_ascii_alphanumeric() || self.byte(at) == b'_' {
            at += 1;
        }
        if self.byte(at).is_ascii() {
            return at;
        }
        let continues = |c: char| c.is_alphanumeric() || is_combining_mark(c) || matches!(c, '_' | '·');
        self.text.len() - self.text[at..].trim_start_matches(continues).len()
    }

    /// The kind and the end of what starts at `start`. White space has no kind.
    fn measure(&self, start: usize, first: u8) -> (Option<TokenKind>, usize) {
        let rest = || &self.text[start..];
        let (kind, end) = match first {
            b' ' | b'\t'..=b'\r' => return (None, start + 1),
            b'a'..=b'z' | b'A'..=b'Z' | b'_' => (TokenKind::Word, self.word_end(start)),
            b'0'..=b'9' => (TokenKind::Number, self.number_end(start)),
            b'/' if self.byte(start + 1) == b'/' => (TokenKind::Comment, line_end(self.text, start)),
            b'/' if self.byte(start + 1) == b'*' => {
                (TokenKind::Comment, rest()[2..].find("*/").map_or(self.text.len(), |at| start + at + 4))
            }
            b'(' | b')' | b'[' | b']' | b'{' | b'}' | b',' | b';' | b'.' | b'+' | b'-' | b'*' | b'/' => {
                (TokenKind::Punctuation, start + 1)
            }
            b':' | b'=' | b'!' | b'<' | b'>' | b'&' | b'|' => {
                let long = LONG_PUNCTUATION.iter().find(|&&long| rest().starts_with(long));
                (TokenKind::Punctuation, start + long.map_or(1, |long| long.len()))
            }
            b'"' => match rest()[1..].find(['"', '\r', '\n']).map(|at| start + 1 + at) {
                Some(close) if self.byte(close) == b'"' => (TokenKind::Unknown, close + 1),
                _ => (TokenKind::Unknown, start + 1),
            },
            _ => match rest().chars().next().unwrap_or_default() {
                space if is_space(space) => return (None, start + space.len_utf8()),
                letter if letter.is_alphabetic() => (TokenKind::Word, self.word_end(start)),
                other => (TokenKind::Unknown, start + other.len_utf8()),
            },
        };
        (Some(kind), end)
    }
}

impl Iterator for Lexer<'_> {
    type Item = Token;

    fn next(&mut self) -> Option<Token> {
        loop {
            let start = self.at;
            let (kind, end) = self.measure(start, *self.text.as_bytes().get(start)?);
            self.at = end;
            match kind {
                Some(kind) if self.comments || kind != TokenKind::Comment => {
                    return Some(Token { kind, range: start..end });
                }
                _ => {}
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_the_grammars_tokens() {
        let text = "[t+1.5e3]\u{a0}r.pièce:->x:increase/*;*/ 1.a // b\r? /* open";
        let read: Vec<&str> = tokens(text).map(|token| token.text(text)).collect();
        assert_eq!(read.join("|"), "[|t|+|1.5e3|]|r|.|pièce|:->|x|:increase|/*;*/|1|.|a|// b|?|/* open");
    }

    #[test]
    fn a_name_is_one_word_and_no_keyword() {
        assert!(["a", "_1", "部屋", "starts"].into_iter().all(is_name));
        assert!(!["", "1a", "a b", "a-b", "start", " a"].into_iter().any(is_name));
    }
}
