//! Completion: what may stand at the cursor, with what has the expected type first.

mod names;
mod snippets;

use planner_core::model::Domain;

use super::built_ins::{CONDITIONAL, NUMERIC, is_hidden};
use super::cursor::{Cursor, Enclosure};
use anml_analysis::{Declaration, Model, SymbolKind, all_rules};
use anml_syntax::source::{FileId, TextRange};
use anml_syntax::syntax::{TokenKind, code_tokens};

/// With more candidates than this, only those that match what is typed are sent, and the client asks again.
const MAX_ITEMS: usize = 300;

pub struct Completions {
    /// What an item replaces.
    pub range: TextRange,
    /// Best first.
    pub items: Vec<Completion>,
    /// Whether typing more can bring up other items.
    pub incomplete: bool,
}

pub struct Completion {
    pub label: String,
    pub kind: CompletionKind,
    pub detail: String,
    pub doc: Option<String>,
    /// Text with `${1:placeholders}`, to insert in the label's place.
    pub snippet: Option<String>,
    /// Lower is better.
    rank: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CompletionKind {
    Symbol(SymbolKind),
    Keyword,
    /// It is of no use without its snippet.
    Template,
}

pub fn complete(model: Model<'_>, file: FileId, offset: usize) -> Completions {
    let cursor = Cursor::new(model.snapshot(), file, offset);
    let mut completer =
        Completer { model, file, offset, range: cursor.word.clone(), cursor: &cursor, items: Vec::new() };
    match &cursor.comment {
        Some(comment) => completer.rule_codes(comment.start),
        None if cursor.text[cursor.word.clone()].starts_with(|first: char| first.is_ascii_digit()) => {}
        None => completer.code(),
    }
    let Completer { mut items, range, .. } = completer;
    let incomplete = items.len() > MAX_ITEMS;
    if incomplete {
        items.retain(|item| super::symbols::fuzzy_match(cursor.prefix(offset), &item.label));
    }
    let typed = cursor.prefix(offset);
    items.sort_by_key(|item| (incomplete && !item.label.starts_with(typed), item.rank));
    items.truncate(MAX_ITEMS);
    Completions { range, items, incomplete }
}

struct Completer<'a> {
    model: Model<'a>,
    file: FileId,
    offset: usize,
    cursor: &'a Cursor<'a>,
    range: TextRange,
    items: Vec<Completion>,
}

impl Completer<'_> {
    fn code(&mut self) {
        let cursor = self.cursor;
        let previous = cursor.previous();
        let opener = cursor.brackets.last().map_or("", |&place| cursor.token(place.wrapping_sub(1)));
        let joined = cursor.statement.last().is_some_and(|token| token.range.end == cursor.word.start);
        if previous == "." {
            return self.members();
        }
        if previous == ":" && joined {
            return self.colon_words();
        }
        if matches!(opener, "forall" | "exists") || (opener == "sum" && !self.is_hidden("sum")) {
            return self.parameter();
        }
        if self.declaration() {
            return;
        }
        if matches!(opener, "start" | "end") && previous == "(" {
            return self.locals(|local| (local.kind == SymbolKind::Label).then_some(0));
        }
        if cursor.in_time() && cursor.brackets.len() == 1 {
            return self.time();
        }
        let on_new_line = cursor.brackets.is_empty() && cursor.starts_line(cursor.word.start);
        if cursor.follows_operand() && !on_new_line {
            if cursor.token(0) == "prefer" && cursor.brackets.is_empty() {
                self.keywords(&[":weight"], 0);
            }
            self.keywords(cursor.awaited_branch().as_slice(), 0);
            return self.keywords(&["and", "or", "implies", "in"], 0);
        }
        if cursor.statement.is_empty() || cursor.follows_operand() {
            self.statement_templates();
        }
        if cursor.blocks.last() == Some(&Enclosure::Members) {
            return;
        }
        let expected = self.model.expected_at(self.file, self.offset);
        let first = cursor.statement.len() == cursor.after_time();
        let is_task = matches!(previous, "contains" | ":") || matches!(opener, "ordered" | "unordered");
        if is_task
            || (first && cursor.blocks.iter().any(|&own| matches!(own, Enclosure::Decomposition | Enclosure::Tasks)))
        {
            self.tasks(0);
        } else if first && cursor.token(0) != "prefer" {
            self.tasks_if_hierarchical();
        }
        if previous != ":" && !matches!(opener, "ordered" | "unordered") {
            self.values(expected);
            self.expression_words(expected, first);
            self.built_ins(expected);
        }
    }

    /// Handles the inside of a declaration, up to a fluent's default, and says whether the cursor is in one.
    fn declaration(&mut self) -> bool {
        let cursor = self.cursor;
        let (count, previous) = (cursor.statement.len(), cursor.previous());
        let in_range = cursor.brackets.last().is_some_and(|&place| cursor.token(place) == "[");
        let has_default = (0..count).any(|place| cursor.token(place) == ":=");
        match cursor.token(0) {
            "type" if has_default => {}
            "type" if previous == "<" => self.types(false),
            "type" if count > 1 && previous != "," => self.keywords(&["with"], 0),
            "instance" if count == 1 => self.types(false),
            "type" | "instance" => {}
            "fluent" | "constant" | "variable" | "function" | "predicate" | "action" if has_default => return false,
            "fluent" | "constant" | "variable" | "function" | "predicate" | "action" if in_range => {}
            "fluent" | "constant" | "variable" | "function" if count == 1 => self.types(true),
            "fluent" | "constant" | "variable" | "function" | "predicate" | "action" => self.parameter(),
            _ => return false,
        }
        true
    }

    /// In a list of parameters: a type, but nothing where a new name goes.
    fn parameter(&mut self) {
        if !self.cursor.brackets.is_empty() && matches!(self.cursor.previous(), "(" | "," | "or") {
            self.types(self.cursor.previous() != "or");
        }
    }

    fn time(&mut self) {
        let cursor = self.cursor;
        if cursor.follows_operand() {
            return;
        }
        if matches!(cursor.previous(), "[" | "(" | ",") {
            self.keywords(&["start", "end"], 0);
            if cursor.previous() != "," {
                self.keywords(&["all"], 0);
            }
            return self.locals(|local| (local.kind == SymbolKind::TimePoint).then_some(1));
        }
        let is_offset = |declaration: &Declaration| {
            let number = matches!(declaration.domain, Some(Domain::Integer(..) | Domain::Rational(..)));
            (number && !matches!(declaration.kind, SymbolKind::Fluent | SymbolKind::TimePoint)).then_some(1)
        };
        self.locals(is_offset);
        self.globals(is_offset);
    }

    /// The words that begin with a colon.
    fn colon_words(&mut self) {
        self.range.start -= 1;
        let cursor = self.cursor;
        let before = cursor.statement.len().checked_sub(2).map(|place| &cursor.statement[place]);
        match before {
            None if cursor.blocks.contains(&Enclosure::Action) => self.template(&snippets::DECOMPOSITION),
            None => {}
            Some(_) if cursor.token(0) == "prefer" => self.keywords(&[":weight"], 0),
            Some(token) if token.text(cursor.text) == "duration" => self.keywords(&[":=", ":in"], 0),
            Some(token) if token.kind == TokenKind::Word || token.text(cursor.text) == ")" => {
                self.keywords(&[":=", ":->", ":increase", ":decrease", ":consume", ":produce", ":use", ":in"], 0);
            }
            Some(_) => {}
        }
    }

    fn expression_words(&mut self, expected: Option<Domain>, first: bool) {
        let in_action = self.cursor.blocks.contains(&Enclosure::Action);
        if self.cursor.is_in_objective() && !matches!(expected, Some(Domain::Object(_) | Domain::Boolean)) {
            self.keywords(&["end"], 3);
        }
        match expected {
            Some(Domain::Object(_)) => {}
            Some(Domain::Integer(..) | Domain::Rational(..)) if in_action => self.keywords(&["duration"], 3),
            Some(Domain::Integer(..) | Domain::Rational(..)) => {}
            Some(Domain::Boolean) | None => {
                self.keywords(&["true", "false"], if expected.is_some() && !first { 0 } else { 4 });
                self.keywords(&["not"], 3);
                for template in snippets::QUANTIFIERS.iter() {
                    self.template(template);
                }
                if in_action && expected.is_none() {
                    self.keywords(&["start", "end"], 4);
                }
                if first && !self.cursor.statement.is_empty() {
                    self.keywords(&["contains"], 4);
                }
            }
        }
    }

    /// A statement seldom starts with one, and an argument that is an object seldom is one.
    fn built_ins(&mut self, expected: Option<Domain>) {
        let is_object = matches!(expected, Some(Domain::Object(_)));
        if self.cursor.statement.is_empty() || (is_object && !self.cursor.brackets.is_empty()) {
            return;
        }
        for built_in in NUMERIC.iter().filter(|_| !is_object).chain([&CONDITIONAL]) {
            if !self.is_hidden(built_in.word) {
                self.items.push(Completion {
                    label: built_in.word.to_owned(),
                    kind: CompletionKind::Keyword,
                    detail: built_in.form.to_owned(),
                    doc: Some(built_in.meaning.to_owned()),
                    snippet: Some(built_in.snippet.to_owned()),
                    rank: 5,
                });
            }
        }
    }

    fn is_hidden(&self, word: &str) -> bool {
        is_hidden(self.model, self.file, self.offset, word)
    }

    fn statement_templates(&mut self) {
        let blocks = &self.cursor.blocks;
        let templates = match blocks.last() {
            None => &[snippets::DECLARATIONS, snippets::PROBLEM, snippets::OBJECTIVES, &[snippets::PREFER]][..],
            Some(Enclosure::Members) => &[snippets::MEMBERS],
            Some(Enclosure::Action) => &[snippets::ACTION, snippets::TIMED, &[snippets::DECOMPOSITION]],
            Some(Enclosure::Decomposition) => &[snippets::TASKS, snippets::TIMED],
            Some(Enclosure::Tasks) => &[snippets::TASKS],
            Some(Enclosure::Conditions) => &[],
            Some(Enclosure::Statements) if !blocks.contains(&Enclosure::Action) => {
                &[&[snippets::WHEN, snippets::PREFER][..]]
            }
            Some(Enclosure::Statements) => &[&[snippets::WHEN][..]],
        };
        for template in templates.iter().copied().flatten() {
            self.template(template);
        }
        if code_tokens(self.cursor.text, 0).all(|token| token.range == self.cursor.word) {
            self.template(&snippets::MODEL);
        }
    }

    /// The codes of warnings, inside `// anml: allow(`.
    fn rule_codes(&mut self, comment: usize) {
        let written = self.cursor.text.get(comment..self.offset).unwrap_or("");
        let Some((_, list)) =
            written.split_once("anml: allow").filter(|(_, list)| list.contains('(') && !list.contains(')'))
        else {
            return;
        };
        let typed = list.len() - list.trim_end_matches(|last: char| last.is_ascii_alphabetic() || last == '-').len();
        self.range = self.offset - typed..self.offset;
        for rule in all_rules() {
            let (label, doc) = (rule.code.to_owned(), Some(rule.explanation.trim().to_owned()));
            self.items.push(Completion {
                label,
                kind: CompletionKind::Keyword,
                detail: String::new(),
                doc,
                snippet: None,
                rank: 0,
            });
        }
    }

    fn keywords(&mut self, words: &[&str], rank: u8) {
        self.items.extend(words.iter().map(|&word| Completion {
            label: word.to_owned(),
            kind: CompletionKind::Keyword,
            detail: String::new(),
            doc: None,
            snippet: None,
            rank,
        }));
    }

    fn template(&mut self, template: &snippets::Template) {
        let is_word = !template.label.contains([' ', '[', '(']);
        if self.cursor.is_inside_written_code() {
            return self.keywords(is_word.then_some(template.label).as_slice(), 3);
        }
        self.items.push(Completion {
            label: template.label.to_owned(),
            kind: if is_word { CompletionKind::Keyword } else { CompletionKind::Template },
            detail: template.detail.to_owned(),
            doc: None,
            snippet: Some(template.body.to_owned()),
            rank: 3,
        });
    }
}
