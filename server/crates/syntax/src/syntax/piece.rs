//! One piece of a file: its text, its tree, and what is read from them.

use std::sync::OnceLock;

use planner_core::model::Anchor;
use tree_sitter::{InputEdit, Point, Tree};

use super::ast::{Expr, ExprKind, Name, Span, Statement, StatementKind, Time, TimeKind};
use super::split::{self, BlockPart, Cut, PieceKind};
use super::{MAX_STATEMENT_BYTES, code_tokens, convert, facts, parser, recovery};
use crate::source::TextRange;

/// What a piece says.
#[derive(Debug, Default, PartialEq)]
pub struct Parsed {
    pub statements: Vec<Statement>,
    pub errors: Vec<SyntaxError>,
    pub broken: Vec<Broken>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    Syntax,
    /// Another language's way to say it.
    Foreign,
    Limit,
}

#[derive(Clone, Debug, PartialEq)]
pub struct SyntaxError {
    pub kind: ErrorKind,
    pub span: Span,
    pub message: String,
    pub related: Option<(Span, String)>,
    /// A title, and text to put in the place of a span.
    pub fix: Option<(String, Span, String)>,
}

impl SyntaxError {
    pub(super) fn new(kind: ErrorKind, span: Span, message: impl Into<String>) -> SyntaxError {
        SyntaxError { kind, span, message: message.into(), related: None, fix: None }
    }

    pub(super) fn with_replacement(mut self, text: &str) -> SyntaxError {
        self.fix = Some((format!("Write `{}`", text.trim()), self.span, text.to_owned()));
        self
    }
}

/// Text that was left out because it does not parse.
#[derive(Clone, Debug, PartialEq)]
pub struct Broken {
    pub span: Span,
    pub words: Vec<Name>,
    /// Whether it was meant to declare some of its words.
    pub declares: bool,
}

/// A piece's text. Its tree is made on first use, from the tree that the piece had before the edit.
#[derive(Debug)]
pub struct PieceText {
    text: Box<str>,
    kind: PieceKind,
    block: BlockPart,
    edited_tree: Option<Tree>,
    tree: OnceLock<Tree>,
    size: OnceLock<Size>,
}

/// How much there is to read.
#[derive(Clone, Copy, Debug, Default)]
pub struct Size {
    pub tokens: usize,
    pub statements: usize,
}

impl PieceText {
    pub fn new(file: &str, cut: &Cut) -> PieceText {
        PieceText {
            text: file[cut.range.clone()].into(),
            kind: cut.kind,
            block: cut.block,
            edited_tree: None,
            tree: OnceLock::new(),
            size: OnceLock::new(),
        }
    }

    /// The piece that takes this one's place after an edit.
    pub fn successor(&self, file: &str, cut: &Cut) -> PieceText {
        let mut next = PieceText::new(file, cut);
        if let Some(tree) = self.tree.get().or(self.edited_tree.as_ref()) {
            let (old, new) = split::difference(&self.text, &next.text);
            let mut tree = tree.clone();
            tree.edit(&InputEdit {
                start_byte: old.start,
                old_end_byte: old.end,
                new_end_byte: new.end,
                start_position: point(&self.text, old.start),
                old_end_position: point(&self.text, old.end),
                new_end_position: point(&next.text, new.end),
            });
            next.edited_tree = Some(tree);
        }
        next
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn size(&self) -> Size {
        let add = |size: Size, is_end: bool| Size {
            tokens: size.tokens + 1,
            statements: size.statements + usize::from(is_end),
        };
        *self.size.get_or_init(|| {
            code_tokens(&self.text, 0).map(|token| token.text(&self.text) == ";").fold(Size::default(), add)
        })
    }

    pub fn block(&self) -> BlockPart {
        self.block
    }

    /// Whether this is what `cut` cuts out of `file`.
    pub fn is(&self, file: &str, cut: &Cut) -> bool {
        (self.kind, self.block) == (cut.kind, cut.block) && *self.text == file[cut.range.clone()]
    }

    pub fn tree(&self) -> &Tree {
        self.tree.get_or_init(|| parser::reparse(&self.text, self.edited_tree.as_ref()))
    }

    /// Reads the statements. The result depends on the text alone, and not on the edits that led to it.
    pub fn read(&self) -> Parsed {
        let mut parsed = Parsed::default();
        match self.kind {
            PieceKind::Action if !is_short_enough(&self.text, &(0..self.text.len()), &mut parsed) => {}
            PieceKind::Action => match parser::parse_clean(self.text.as_bytes(), self.edited_tree.as_ref()) {
                Some(tree) => convert::statements(self.tree.get_or_init(|| tree), &self.text, 0, &mut parsed),
                None => recovery::read(&self.text, 0..self.text.len(), &mut parsed),
            },
            PieceKind::Run => self.read_run(&mut parsed),
        }
        parsed
    }

    fn read_run(&self, parsed: &mut Parsed) {
        let text = &*self.text;
        let (time, inside) = match self.block {
            BlockPart::None => return read_statements(text, 0, parsed),
            BlockPart::Opens { at } => {
                let (time, inside) = split::block_header(text, at).unwrap_or((0..0, 0));
                read_statements(&text[..time.start], 0, parsed);
                (Span::new(time), inside)
            }
            _ => (Span::default(), 0),
        };
        let end = text.len() - usize::from(self.block == BlockPart::Closes);
        let outside = std::mem::take(&mut parsed.statements);
        read_statements(&text[..end], inside, parsed);
        let span = time.to(Span::new(end..end));
        let block = Statement { kind: StatementKind::Block(std::mem::replace(&mut parsed.statements, outside)), span };
        let start = TimeKind::Point(Expr { kind: ExprKind::Anchor(Anchor::Start), span: time });
        let time = Box::new(Time { kind: start, from_open: false, to_open: false, span: time });
        parsed
            .statements
            .push(Statement { kind: StatementKind::Timed { time, contains: false, body: Box::new(block) }, span });
        if self.block == BlockPart::Unclosed {
            let last = Span::new(text.floor_char_boundary(end - 1)..end);
            parsed.errors.push(SyntaxError::new(ErrorKind::Syntax, last, "a `}` is missing after this"));
        }
    }
}

/// Reads `text[start..]`: plain facts by the shortcut, and each stretch between them by the grammar.
fn read_statements(text: &str, start: usize, parsed: &mut Parsed) {
    let (mut unread, mut at) = (start, start);
    while at < text.len() {
        match facts::read(text, at) {
            Some((fact, end)) => {
                read_with_grammar(text, unread..at, parsed);
                parsed.statements.push(fact);
                (unread, at) = (end, end);
            }
            None => at = split::statement(text, at, false).end,
        }
    }
    read_with_grammar(text, unread..at, parsed);
}

fn read_with_grammar(text: &str, range: TextRange, parsed: &mut Parsed) {
    if text[range.clone()].trim_ascii().is_empty() {
        return;
    }
    if range.len() <= MAX_STATEMENT_BYTES && read_clean(text, range.clone(), parsed) {
        return;
    }
    let mut at = range.start;
    while at < range.end {
        let statement = at..split::statement(text, at, false).end;
        at = statement.end;
        if is_short_enough(text, &statement, parsed) && !read_clean(text, statement.clone(), parsed) {
            recovery::read(text, statement, parsed);
        }
    }
}

fn read_clean(text: &str, range: TextRange, parsed: &mut Parsed) -> bool {
    let tree = parser::parse_clean(text[range.clone()].as_bytes(), None);
    tree.map(|tree| convert::statements(&tree, text, range.start, parsed)).is_some()
}

/// A tree takes hundreds of bytes for each token, so a statement's length is limited. Comments above it are free.
fn is_short_enough(text: &str, statement: &TextRange, parsed: &mut Parsed) -> bool {
    let first = code_tokens(&text[..statement.end], statement.start).next();
    let Some(first) = first.filter(|first| statement.end - first.range.start > MAX_STATEMENT_BYTES) else {
        return true;
    };
    let message = format!("this statement is longer than {} MiB, which is the limit", MAX_STATEMENT_BYTES >> 20);
    parsed.errors.push(SyntaxError::new(ErrorKind::Limit, Span::new(first.range), message));
    false
}

fn point(text: &str, offset: usize) -> Point {
    let before = &text[..offset];
    Point::new(before.matches('\n').count(), offset - before.rfind('\n').map_or(0, |at| at + 1))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shortcut_for_facts_reads_what_the_grammar_reads() {
        let words = "[ ] ( ) { } , . ; := == - * start end all a b f 1 2.5 true not in goal contains duration é";
        let words: Vec<&str> = words.split(' ').collect();
        let facts = [
            "[ start ] f ( a , 1 , * ) := - 2.5 ;",
            "a . b . f ( ) := true ;",
            "[ 1 ] a . f ( b ) == b ;",
            "[ end ] f ( a ) ;",
            "[ start ] { a := b ; f ( a ) := 1 ; } ;",
        ];
        let mut random = fastrand::Rng::with_seed(1);
        let mut taken = 0;
        for round in 0..20_000 {
            let mut parts: Vec<&str> = facts[round % facts.len()].split(' ').collect();
            for _ in 0..random.usize(..3) {
                let at = random.usize(..parts.len());
                parts.splice(at..at + random.usize(..2), random.bool().then(|| words[random.usize(..words.len())]));
            }
            let text = parts.join(" ");
            let Some((fact, end)) = facts::read(&text, 0) else { continue };
            let tree = parser::parse_clean(&text.as_bytes()[..end], None).unwrap_or_else(|| panic!("{text}"));
            let mut parsed = Parsed::default();
            convert::statements(&tree, &text, 0, &mut parsed);
            assert_eq!(parsed, Parsed { statements: vec![fact], ..Parsed::default() }, "{text}");
            taken += 1;
        }
        assert!(taken > 5_000);
    }
}
