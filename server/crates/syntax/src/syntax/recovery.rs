//! Reads a top-level statement that does not parse, so that a mistake costs only the innermost statement.
//!
//! It works on a copy of the text in which every offset stays the same. It finds the first token that does not
//! fit, reports it, mends the copy or blanks the statement, and parses again.

use super::ast::{Name, Span};
use super::lexer::{Token, TokenKind, is_declaration_keyword, is_infix_word, starts_line, tokens};
use super::parser::{Failure, parse_or_locate};
use super::piece::{Broken, ErrorKind, Parsed, SyntaxError};
use super::unreserved::{ends_with_sum_head, opens_objective};
use super::{convert, foreign};
use crate::source::TextRange;

/// Each error costs several parses, so past this many in one piece, whole statements are given up on.
const MOST_ERRORS: usize = 40;
/// Likewise past this many bytes of one statement, counted once for each error in it.
const MOST_BYTES: usize = 1 << 20;

/// Adds what can be read of `piece[range]`, which does not parse, and its errors, to `parsed`.
pub(super) fn read(piece: &str, range: TextRange, parsed: &mut Parsed) {
    let mut recovery = Recovery::new(piece, range.clone(), parsed);
    let mut spent = 0;
    while recovery.parsed.errors.len() < MOST_ERRORS && spent < MOST_BYTES {
        match parse_or_locate(&recovery.copy) {
            Ok(tree) => return convert::statements(&tree, piece, range.start, parsed),
            Err(failure) => {
                spent += failure.offset;
                recovery.mend(failure);
            }
        }
    }
    if let Some(first) = recovery.tokens.first().map(|first| Span::new(first.range.clone())) {
        let message = "this does not parse; there are too many syntax errors nearby to say more";
        recovery.report(SyntaxError::new(ErrorKind::Syntax, first, message));
        recovery.leave_out(0..recovery.tokens.len());
    }
}

struct Recovery<'a> {
    piece: &'a str,
    base: usize,
    /// The text on one line, without comments, as mended so far.
    copy: Vec<u8>,
    /// The tokens that are left, placed in the piece. One that was added has an empty range.
    tokens: Vec<Token>,
    parsed: &'a mut Parsed,
}

/// What surrounds a token, as places in the list of tokens.
#[derive(Default)]
struct Surroundings {
    statement: usize,
    /// The brackets that are open in that statement.
    brackets: Vec<usize>,
    /// The blocks that are open.
    blocks: Vec<usize>,
}

impl<'a> Recovery<'a> {
    fn new(piece: &'a str, range: TextRange, parsed: &'a mut Parsed) -> Recovery<'a> {
        let base = range.start;
        let mut recovery = Recovery { piece, base, copy: vec![b' '; range.len()], tokens: Vec::new(), parsed };
        for Token { kind, range } in tokens(&piece[range]) {
            let token = Token { kind, range: base + range.start..base + range.end };
            let text = token.text(piece);
            if kind != TokenKind::Comment {
                recovery.copy[range].copy_from_slice(text.as_bytes());
                recovery.tokens.push(token);
            } else if text.strip_prefix("/*").is_some_and(|rest| !rest.ends_with("*/")) {
                let opening = Span::new(token.range.start..token.range.start + 2);
                recovery.report(SyntaxError::new(ErrorKind::Syntax, opening, "this comment is never closed with `*/`"));
            }
        }
        recovery
    }

    fn word(&self, index: usize) -> &'a str {
        match self.tokens.get(index) {
            Some(added) if added.range.is_empty() => ";",
            Some(token) => token.text(self.piece),
            None => "",
        }
    }

    fn span(&self, index: usize) -> Span {
        Span::new(self.tokens[index].range.clone())
    }

    fn report(&mut self, error: SyntaxError) {
        self.parsed.errors.push(error);
    }

    fn starts_line(&self, index: usize) -> bool {
        starts_line(self.piece, self.tokens[index].range.start)
    }

    /// Whether a token can only be the first of a statement, going by how people lay out their text.
    fn starts_statement(&self, index: usize) -> bool {
        let word = self.word(index);
        let opens = matches!(word, "[" | "duration" | "motivated" | ":decomposition" | "when" | "goal");
        (opens || opens_objective(word) || is_declaration_keyword(word)) && self.starts_line(index)
    }

    /// Whether the `{` at `brace` holds a set, an enumeration or the term of a sum, and not statements.
    fn opens_values(&self, brace: usize) -> bool {
        brace > 0 && matches!(self.word(brace - 1), "in" | ":in" | ":=") || self.opens_sum(brace)
    }

    fn opens_sum(&self, brace: usize) -> bool {
        self.word(brace) == "{" && ends_with_sum_head(&self.tokens[..brace], self.piece)
    }

    fn surroundings(&self, at: usize) -> Surroundings {
        let mut here = Surroundings::default();
        let mut outer = Vec::new();
        for index in 0..at {
            match self.word(index) {
                "{" if self.opens_values(index) => here.brackets.push(index),
                "(" | "[" => here.brackets.push(index),
                ")" | "]" => _ = here.brackets.pop(),
                "}" if !here.brackets.is_empty() => _ = here.brackets.pop(),
                "{" => {
                    here.blocks.push(index);
                    outer.push((here.statement, std::mem::take(&mut here.brackets)));
                    here.statement = index + 1;
                }
                "}" => {
                    here.blocks.pop();
                    let (statement, brackets) = outer.pop().unwrap_or_default();
                    let goes_on = !brackets.is_empty() || self.goes_on_after_block(statement, index + 1);
                    (here.statement, here.brackets) = (if goes_on { statement } else { index + 1 }, brackets);
                }
                ";" if self.word(index + 1) == "}"
                    && here.brackets.last().is_some_and(|&open| self.opens_sum(open)) => {}
                ";" => here.statement = index + 1,
                _ => {}
            }
        }
        here
    }

    /// Whether the statement that starts at `first` needs more after the `}` that stands before `next`.
    fn goes_on_after_block(&self, first: usize, next: usize) -> bool {
        let mut opening = (first..next).take_while(|&index| self.word(index) != "{");
        let in_expression = opening.any(|index| {
            matches!(self.word(index), "forall" | "exists")
                && index > first
                && !matches!(self.word(index - 1), "]" | ")" | "goal" | "contains")
        });
        in_expression || matches!(self.word(next), "else" | "{")
    }

    /// The place after the last token of the statement that starts at `first` and fails at `at`.
    fn statement_end(&self, first: usize, at: usize, around: &Surroundings) -> usize {
        let mut depth = around.brackets.iter().filter(|&&index| self.word(index) == "{").count();
        let mut in_set = depth > 0;
        for index in at..self.tokens.len() {
            match self.word(index) {
                ";" if depth == 0 || in_set => return index + 1,
                "}" if depth == 0 => return index.max(first + 1),
                "}" => (depth, in_set) = (depth - 1, false),
                "{" => depth += 1,
                _ if depth == 0 && index > first && self.starts_statement(index) => return index,
                _ => {}
            }
        }
        self.tokens.len()
    }

    fn mend(&mut self, failure: Failure) {
        let offset = self.base + failure.offset;
        let at = self.tokens.partition_point(|token| token.range.start < offset && token.range.end <= offset);
        let around = self.surroundings(at);
        let first = around.statement;
        if first == self.tokens.len() {
            return self.close_blocks(&around);
        }
        if let Some((error, comment)) = foreign::comment(self.piece, &self.tokens[first], offset, self.tokens.get(at)) {
            self.report(error);
            let end = self.tokens.partition_point(|token| token.range.start < comment.end as usize);
            return self.blank(first..end.max(first + 1));
        }
        let end = self.statement_end(first, at, &around);
        let foreign = foreign::statement(self.piece, &self.tokens[first..end], at - first);
        if foreign.is_none() && at > first && around.brackets.is_empty() && self.supply_semicolon(at) {
            return;
        }
        let error = foreign.unwrap_or_else(|| self.unexpected(at, &around, failure));
        self.report(error);
        if !(first == 0 && self.drop_parameters(at)) {
            self.leave_out(first..end);
        }
    }

    fn close_blocks(&mut self, around: &Surroundings) {
        let Some(last) = self.tokens.len().checked_sub(1) else { return self.copy.clear() };
        let end = Span { start: self.span(last).end, ..self.span(last) };
        let mut error = SyntaxError::new(ErrorKind::Syntax, self.span(last), "a `}` is missing after this");
        error.related = around.blocks.last().map(|&open| (self.span(open), "this `{` is never closed".into()));
        error.fix = Some(("Add `};`".into(), end, "\n};".repeat(around.blocks.len())));
        self.report(error);
        self.copy.extend(std::iter::repeat_n(b'}', around.blocks.len()));
        if parse_or_locate(&self.copy).is_err() {
            self.leave_out(0..self.tokens.len());
            self.copy.clear();
        }
    }

    /// Reports a missing `;` before `tokens[at]`, if one there lets the parse go further.
    fn supply_semicolon(&mut self, at: usize) -> bool {
        if !(at == self.tokens.len() || self.starts_line(at) || matches!(self.word(at), "}" | "[")) {
            return false;
        }
        let last = self.span(at - 1);
        let place = last.end as usize - self.base;
        let mut trial = self.copy.clone();
        let has_room = trial.get(place).is_none_or(|&byte| byte == b' ');
        trial.splice(place..(place + usize::from(has_room)).min(trial.len()), [b';']);
        let needed = self.tokens.get(at).map_or(place + 1, |next| next.range.end - self.base);
        if parse_or_locate(&trial).is_err_and(|failure| failure.offset < needed) {
            return false;
        }
        let mut error = SyntaxError::new(ErrorKind::Syntax, last, "a `;` is missing after this");
        error.fix = Some(("Add `;`".into(), Span { start: last.end, ..last }, ";".into()));
        self.report(error);
        if has_room {
            self.copy = trial;
            self.tokens.insert(at, Token { kind: TokenKind::Punctuation, range: last.end as usize..last.end as usize });
        } else {
            self.leave_out(self.surroundings(at).statement..at);
        }
        true
    }

    fn unexpected(&self, at: usize, around: &Surroundings, failure: Failure) -> SyntaxError {
        let wanted = self.wanted(at, around, failure);
        let found = self.word(at);
        let ends_early = at > around.statement && (at == self.tokens.len() || self.starts_statement(at));
        let (place, message) = if ends_early {
            (at - 1, format!("expected {wanted} after `{}`", shortened(self.word(at - 1))))
        } else if found == "}" && around.blocks.is_empty() && at == around.statement {
            (at, "this `}` closes nothing".to_owned())
        } else if let Some(hidden) = found.chars().next().filter(|&c| c.is_control() || c == '\u{fffd}') {
            (at, format!("the character U+{:04X} cannot stand here", hidden as u32))
        } else {
            (at, format!("expected {wanted}, found `{}`", shortened(found)))
        };
        let mut error = SyntaxError::new(ErrorKind::Syntax, self.span(place), message);
        if let Some(&open) = around.brackets.last().filter(|_| ends_early || found == ";") {
            error.related = Some((self.span(open), format!("this `{}` is never closed", self.word(open))));
        }
        error
    }

    fn wanted(&self, at: usize, around: &Surroundings, failure: Failure) -> String {
        let expected = failure.expected();
        let allows = |name: &str| expected.iter().any(|token| token == name);
        let bracket = around.brackets.last().map(|&open| self.word(open));
        let innermost = around.brackets.last().copied().unwrap_or(around.statement)..at;
        let count = |word: &str| innermost.clone().filter(|&index| self.word(index) == word).count();
        let unmatched = |first: &str, second: &str| allows(second) && count(first) > count(second);
        let described = match bracket {
            _ if at == around.statement => "a statement",
            _ if allows("number") => "an expression",
            _ if allows("integer") => "a type",
            _ if allows("identifier") => "a name",
            _ if allows("xor") && unmatched("if", "then") => "an operator or `then`",
            _ if allows("xor") && unmatched("then", "else") => "an operator or `else`",
            Some("{") if around.brackets.last().is_some_and(|&open| self.opens_sum(open)) => "an operator or `}`",
            Some("[") if allows("xor") => "`,` or `]`",
            Some("{") if allows("xor") => "`,` or `}`",
            Some(_) if allows("xor") => "`,` or `)`",
            None if allows("xor") && self.word(around.statement) == "when" => "an operator or `{`",
            None if allows("xor") && !is_infix_word(self.word(at)) => "an operator or `;`",
            _ => {
                let is_punctuation = |token: &&String| *token == "with" || !token.contains(char::is_alphabetic);
                let listed: Vec<String> =
                    expected.iter().filter(is_punctuation).map(|token| format!("`{token}`")).collect();
                return if listed.is_empty() { "something else".to_owned() } else { listed.join(" or ") };
            }
        };
        described.to_owned()
    }

    /// Keeps the body of an action whose mistake is in its parameters.
    fn drop_parameters(&mut self, at: usize) -> bool {
        let Some(body) = (0..self.tokens.len()).find(|&index| self.word(index) == "{") else { return false };
        if self.word(0) != "action" || at < 2 || at > body {
            return false;
        }
        let (after_name, before_body) =
            (self.span(1).end as usize - self.base, self.span(body).start as usize - self.base);
        if before_body < after_name + 2 || self.copy[after_name..].starts_with(b"()") && body == 2 {
            return false;
        }
        self.note_broken(0..body);
        self.blank(2..body);
        self.copy[after_name..after_name + 2].copy_from_slice(b"()");
        true
    }

    fn leave_out(&mut self, places: TextRange) {
        self.note_broken(places.clone());
        self.blank(places);
    }

    fn note_broken(&mut self, places: TextRange) {
        let tokens = &self.tokens[places];
        let (Some(first), Some(last)) = (tokens.first(), tokens.last()) else { return };
        let words = tokens.iter().filter(|token| token.kind == TokenKind::Word);
        let words: Vec<Name> = words.map(|token| Name::new(self.piece, Span::new(token.range.clone()))).collect();
        // Two words in a row are a type and a name, whether or not the keyword before them is right.
        let declares = words.iter().any(|word| is_declaration_keyword(&word.text))
            || (tokens.len() > 2 && tokens[..2].iter().all(|token| token.kind == TokenKind::Word));
        self.parsed.broken.push(Broken { span: Span::new(first.range.start..last.range.end), words, declares });
    }

    fn blank(&mut self, places: TextRange) {
        for token in self.tokens.drain(places) {
            let start = token.range.start - self.base;
            self.copy[start..start + token.range.len().max(1)].fill(b' ');
        }
    }
}

fn shortened(token: &str) -> &str {
    &token[..token.floor_char_boundary(60)]
}
