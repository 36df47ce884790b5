//! Line breaks and indentation.
//!
//! Each statement gets its own line, but for those of a small block written on one. Within a statement the
//! author's line breaks stay. The tree is walked with a cursor, so depth costs no stack.

use std::ops::Range;

use tree_sitter::Node;

use super::line_breaks;
use super::spacing::{Token, has_space};
use crate::source::line_ending;
use crate::syntax::unreserved::opens_objective;

/// Deeper levels are not indented further, which keeps the output in line with the input.
const MAX_LEVEL: usize = 40;

pub fn edits(root: Node<'_>, text: &str, unit: &str) -> Vec<(Range<usize>, String)> {
    let mut layout = Layout {
        text,
        unit,
        line_end: line_ending(text),
        edits: Vec::new(),
        previous: None,
        done: 0,
        line_level: 0,
        block: Block::default(),
        outer: Vec::new(),
        statement_ahead: false,
        lead: Lead::Other,
    };
    let mut cursor = root.walk();
    let mut ancestors: Vec<Node<'_>> = Vec::new();
    loop {
        let node = cursor.node();
        if let Some(parent) = ancestors.last() {
            let is_item = node.is_named() && !node.is_extra() && matches!(parent.kind(), "source_file" | "block");
            layout.statement_ahead |= is_item;
        }
        if cursor.goto_first_child() {
            ancestors.push(node);
            continue;
        }
        if !ancestors.is_empty() {
            layout.token(node, &ancestors);
        }
        while !cursor.goto_next_sibling() {
            if !cursor.goto_parent() {
                return layout.finish();
            }
            ancestors.pop();
        }
    }
}

/// A block that is open, or the file.
#[derive(Default)]
struct Block {
    /// The level of its statements.
    level: usize,
    on_one_line: bool,
    /// The level of the line on which each open bracket stands.
    brackets: Vec<usize>,
}

struct Layout<'t> {
    text: &'t str,
    unit: &'t str,
    line_end: &'static str,
    edits: Vec<(Range<usize>, String)>,
    previous: Option<Token<'t>>,
    /// The end of the previous token.
    done: usize,
    line_level: usize,
    block: Block,
    outer: Vec<Block>,
    /// Whether the next token is the first of a statement.
    statement_ahead: bool,
    lead: Lead,
}

/// What the previous token is in `minimize (a + b);` or `minimize -a;`. These parse as a call and a subtraction, and
/// may be meant as either, so the author's spacing stays.
#[derive(Clone, Copy)]
enum Lead {
    Word,
    Sign,
    Other,
}

impl<'t> Layout<'t> {
    fn token(&mut self, node: Node<'t>, ancestors: &[Node<'t>]) {
        let kind_above = |steps: usize| ancestors.len().checked_sub(steps).map_or("", |place| ancestors[place].kind());
        let token = Token { kind: node.kind(), parent: kind_above(1) };
        let gap = self.done..node.start_byte();
        let in_list = matches!(token.parent, "source_file" | "block");
        let (opens_block, closes_block) = (in_list && token.kind == "{", in_list && token.kind == "}");
        let starts_statement = !token.is_comment() && std::mem::take(&mut self.statement_ahead);

        let written = line_breaks(&self.text[gap.clone()]);
        let after_opening = self.previous.is_some_and(|left| (left.kind, left.parent) == ("{", "block"));
        let after_comment = self.previous.is_some_and(Token::is_comment);
        let breaks = match token.kind {
            _ if self.previous.is_none() || self.block.on_one_line => 0,
            "comment" => written.min(if after_opening { 1 } else { 2 }),
            _ if starts_statement && after_comment => written.min(2),
            _ if starts_statement => written.clamp(1, if after_opening { 1 } else { 2 }),
            _ if closes_block => usize::from(!after_opening),
            ";" | "," if !after_comment => 0,
            "else" if token.parent == "when_statement" && !after_comment => 0,
            _ if opens_block && !after_comment => 0,
            _ => written.min(1),
        };
        if breaks > 0 {
            self.line_level = match self.block.brackets.last() {
                _ if closes_block => self.block.level - 1,
                Some(&level) => level + usize::from(!token.closes()),
                None if starts_statement || in_list || (token.kind, token.parent) == ("else", "when_statement") => {
                    self.block.level
                }
                None => self.block.level + 1,
            };
            let space = self.line_end.repeat(breaks) + &self.unit.repeat(self.line_level.min(MAX_LEVEL));
            self.replace(gap, &space);
        } else {
            let spaced = match (self.lead, token.kind) {
                (Lead::Word, "(") | (Lead::Sign, _) => !gap.is_empty(),
                _ => self.previous.is_some_and(|left| has_space(left, token)),
            };
            self.replace(gap, if spaced { " " } else { "" });
        }

        if opens_block {
            let written_on_one = !self.text[ancestors[ancestors.len() - 1].byte_range()].contains(['\n', '\r']);
            let is_body = matches!(kind_above(2), "action_declaration" | "type_declaration" | "decomposition");
            let base = if kind_above(2) == "quantified_expression" { self.line_level } else { self.block.level };
            let on_one_line = self.block.on_one_line || (written_on_one && !is_body);
            self.outer
                .push(std::mem::replace(&mut self.block, Block { level: base + 1, on_one_line, brackets: Vec::new() }));
        } else if closes_block {
            self.block = self.outer.pop().unwrap_or_default();
        } else if token.opens() {
            self.block.brackets.push(self.line_level);
        } else if token.closes() {
            self.block.brackets.pop();
        }
        self.lead = match (self.lead, token.kind) {
            (_, word) if starts_statement && token.parent == "identifier" && opens_objective(word) => Lead::Word,
            (Lead::Word, "-" | "+") if node.start_byte() > self.done => Lead::Sign,
            _ => Lead::Other,
        };
        (self.previous, self.done) = (Some(token), node.end_byte());
    }

    fn finish(mut self) -> Vec<(Range<usize>, String)> {
        self.replace(self.done..self.text.len(), if self.previous.is_some() { self.line_end } else { "" });
        self.edits
    }

    fn replace(&mut self, gap: Range<usize>, space: &str) {
        if self.text[gap.clone()] != *space {
            self.edits.push((gap, space.to_owned()));
        }
    }
}
