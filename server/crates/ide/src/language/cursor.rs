//! Where a cursor stands, by the tokens before it. Half-typed text has no tree to ask.

use anml_analysis::Snapshot;
use anml_syntax::source::{FileId, TextRange};
use anml_syntax::syntax::{Token, TokenKind, ends_with_sum_head, tokens};

/// What a pair of braces encloses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Enclosure {
    Action,
    Members,
    Decomposition,
    /// Statements under a time, a `when` or a quantifier.
    Statements,
    /// Under `exists`, or a quantifier that is a part of an expression.
    Conditions,
    Tasks,
}

pub struct Cursor<'a> {
    pub text: &'a str,
    /// The word that the cursor touches, or the empty range at it.
    pub word: TextRange,
    /// The comment that it is in.
    pub comment: Option<TextRange>,
    /// The open blocks, outermost first.
    pub blocks: Vec<Enclosure>,
    /// The tokens of its statement that come before the word.
    pub statement: Vec<Token>,
    /// The places in `statement` of the brackets that are still open.
    pub brackets: Vec<usize>,
}

impl<'a> Cursor<'a> {
    pub fn new(snapshot: &'a Snapshot, file: FileId, offset: usize) -> Cursor<'a> {
        let text = snapshot.text(file).as_str();
        let offset = text.floor_char_boundary(offset);
        let start = snapshot.piece_at(file, offset.saturating_sub(1)).start.min(offset);
        let mut cursor = Cursor {
            text,
            word: offset..offset,
            comment: None,
            blocks: Vec::new(),
            statement: Vec::new(),
            brackets: Vec::new(),
        };
        for Token { kind, range } in tokens(&text[start..]) {
            let token = Token { kind, range: start + range.start..start + range.end };
            let touches = token.range.start <= offset && offset <= token.range.end;
            match kind {
                TokenKind::Word | TokenKind::Number if touches => {
                    cursor.word = token.range;
                    break;
                }
                _ if token.range.start >= offset => break,
                TokenKind::Comment => {
                    let closed = token.text(text).starts_with("/*") && token.text(text).ends_with("*/");
                    if offset < token.range.end || (touches && !closed) {
                        cursor.comment = Some(token.range);
                    }
                }
                // `:increase` and its like are words to whoever types them.
                TokenKind::Punctuation if is_colon_word(text, &token, offset) => {
                    cursor.word = token.range.start + 1..letters_end(text, token.range.end);
                    cursor.statement.push(Token { kind, range: token.range.start..token.range.start + 1 });
                    break;
                }
                _ => cursor.pass(token),
            }
        }
        cursor
    }

    fn pass(&mut self, token: Token) {
        let in_set = self.brackets.last().is_some_and(|&place| self.token(place) == "{");
        match token.text(self.text) {
            "{" if !matches!(self.previous(), "in" | ":in" | ":=")
                && !ends_with_sum_head(&self.statement, self.text) =>
            {
                self.blocks.push(match self.token(0) {
                    "action" => Enclosure::Action,
                    "type" => Enclosure::Members,
                    _ if self.previous() == ":decomposition" => Enclosure::Decomposition,
                    _ if self.previous() == "contains" => Enclosure::Tasks,
                    _ if self.opens_conditions() => Enclosure::Conditions,
                    _ => Enclosure::Statements,
                });
                return self.end_statement();
            }
            "}" if !in_set => {
                self.blocks.pop();
                return self.end_statement();
            }
            ";" if in_set && self.text[token.range.end..].trim_start().starts_with('}') => {}
            ";" => return self.end_statement(),
            // No expression is followed by a time, so the statement before this one lacks its `;`.
            "[" if self.brackets.is_empty() && self.starts_line(token.range.start) && self.follows_operand() => {
                self.end_statement();
                self.brackets.push(0);
            }
            "(" | "[" | "{" => self.brackets.push(self.statement.len()),
            ")" | "]" | "}" => drop(self.brackets.pop()),
            _ => {}
        }
        self.statement.push(token);
    }

    fn opens_conditions(&self) -> bool {
        let quantifier = (0..self.statement.len()).rfind(|&place| matches!(self.token(place), "forall" | "exists"));
        let is_operand = |place: usize| self.token(place) == "exists" || place > self.after_time();
        self.blocks.last() == Some(&Enclosure::Conditions) || quantifier.is_some_and(is_operand)
    }

    fn end_statement(&mut self) {
        self.statement.clear();
        self.brackets.clear();
    }

    /// The text of a token of the statement, or nothing.
    pub fn token(&self, place: usize) -> &'a str {
        self.statement.get(place).map_or("", |token| token.text(self.text))
    }

    pub fn previous(&self) -> &'a str {
        self.token(self.statement.len().wrapping_sub(1))
    }

    /// What has been typed of the word.
    pub fn prefix(&self, offset: usize) -> &'a str {
        self.text.get(self.word.start..offset.min(self.word.end)).unwrap_or("")
    }

    pub fn starts_line(&self, offset: usize) -> bool {
        let before = self.text[..offset].trim_end_matches([' ', '\t']);
        before.is_empty() || before.ends_with(['\n', '\r'])
    }

    /// Whether the rest of the line continues the word or its statement, which leaves no room for a snippet.
    pub fn is_inside_written_code(&self) -> bool {
        let rest = self.text[self.word.end..].trim_start_matches([' ', '\t']);
        let ends_here =
            rest.is_empty() || ["\n", "\r", ";", "}", ")", "//", "/*"].iter().any(|it| rest.starts_with(it));
        let is_between_statements = self.word.is_empty() && self.statement.is_empty();
        !ends_here && !is_between_statements
    }

    pub fn is_in_objective(&self) -> bool {
        matches!(self.token(0), "minimize" | "maximize")
    }

    /// The word that the innermost unfinished `if` needs next.
    pub fn awaited_branch(&self) -> Option<&'static str> {
        let mut awaited = Vec::new();
        for place in self.brackets.last().copied().unwrap_or(0)..self.statement.len() {
            match self.token(place) {
                "if" => awaited.extend(["else", "then"]),
                word if awaited.last() == Some(&word) => _ = awaited.pop(),
                _ => {}
            }
        }
        awaited.pop()
    }

    /// Whether the statement so far ends with a name, a number or a call.
    pub fn follows_operand(&self) -> bool {
        const BEFORE_OPERAND: &[&str] =
            &["and", "or", "xor", "not", "implies", "iff", "in", "when", "goal", "contains", "if", "then", "else"];
        match self.statement.last().map(|token| token.kind) {
            Some(TokenKind::Word)
                if self.statement.len() == 1 && (self.is_in_objective() || self.token(0) == "prefer") =>
            {
                false
            }
            Some(TokenKind::Word) if self.previous() == "weight" => {
                self.token(self.statement.len().wrapping_sub(2)) != ":"
            }
            Some(TokenKind::Word) => !BEFORE_OPERAND.contains(&self.previous()),
            Some(TokenKind::Number) => true,
            _ if self.previous() == "}" => true,
            _ => self.previous() == ")" && self.after_time() != self.statement.len(),
        }
    }

    /// The place in `statement` after its leading `goal`, `when` or `prefer`, and its time.
    pub fn after_time(&self) -> usize {
        let first = usize::from(matches!(self.token(0), "goal" | "when" | "prefer"));
        let (mut depth, mut is_time) = (0, self.token(first) == "[");
        for place in first..self.statement.len() {
            match self.token(place) {
                "(" | "[" => depth += 1,
                ")" | "]" if depth == 1 => return if is_time { place + 1 } else { first },
                ")" | "]" => depth -= 1,
                "," | "all" if depth == 1 => is_time = true,
                _ if depth == 0 => break,
                _ => {}
            }
        }
        first
    }

    /// Whether the cursor is between the brackets of its statement's time.
    pub fn in_time(&self) -> bool {
        let first = usize::from(matches!(self.token(0), "goal" | "when" | "prefer"));
        self.brackets.first() == Some(&first)
            && (self.token(first) == "[" || matches!(self.token(first + 1), "start" | "end"))
    }
}

/// Whether a token such as `:in` begins a word that reaches `offset`.
fn is_colon_word(text: &str, token: &Token, offset: usize) -> bool {
    token.text(text).ends_with(char::is_alphabetic) && offset <= letters_end(text, token.range.end)
}

fn letters_end(text: &str, from: usize) -> usize {
    text.len() - text[from..].trim_start_matches(char::is_alphabetic).len()
}
