//! What can be folded, and how a selection grows.

use anml_analysis::Snapshot;
use anml_syntax::format::line_breaks;
use anml_syntax::source::{FileId, Text, TextRange};
use anml_syntax::syntax::{TokenKind, tokens};

/// Lines, from 0. The first stays visible.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fold {
    pub first: usize,
    pub last: usize,
    pub is_comment: bool,
}

/// A run of at least this many one-line statements about one name folds, like the facts of a problem.
const MIN_RUN: usize = 5;

/// The lines of top-level statements that follow each other and start with one name.
#[derive(Clone, Copy)]
struct Run<'a> {
    name: &'a str,
    first: usize,
    last: usize,
}

impl Run<'_> {
    fn is_long(&self) -> bool {
        self.last + 1 - self.first >= MIN_RUN
    }
}

/// Blocks, comments and runs of like statements. It goes by tokens, so a broken block folds too.
pub fn folds(text: &Text) -> Vec<Fold> {
    let source = text.as_str();
    let mut folds = Vec::new();
    let mut add = |first, last, is_comment| {
        if last > first {
            folds.push(Fold { first, last, is_comment });
        }
    };
    let mut open: Vec<usize> = Vec::new();
    let mut comments: Option<(usize, usize)> = None;
    let mut run: Option<Run> = None;
    let mut statement: Option<(Option<&str>, usize)> = None;
    let (mut line, mut done, mut last_line) = (0, 0, None);
    for token in tokens(source) {
        line += line_breaks(&source[done..token.range.start]);
        let (word, starts_line) = (token.text(source), last_line != Some(line));
        let end_line = if token.kind == TokenKind::Comment { line + line_breaks(word) } else { line };
        comments = match comments {
            Some((first, last)) if word.starts_with("//") && starts_line && line == last + 1 => Some((first, line)),
            other => {
                if let Some((first, last)) = other {
                    add(first, last, true);
                }
                (word.starts_with("//") && starts_line).then_some((line, line))
            }
        };
        match word {
            _ if token.kind == TokenKind::Comment => add(line, end_line, true),
            "{" => open.push(line),
            // The closing brace stays visible if it begins its line.
            "}" => {
                if let Some(first) = open.pop() {
                    add(first, line - usize::from(starts_line && line > 0), false);
                }
            }
            _ if !open.is_empty() => {}
            ";" => {
                let name = statement.take().and_then(|(name, first)| name.filter(|_| first == line));
                run = match run {
                    Some(run) if name == Some(run.name) => Some(Run { last: line, ..run }),
                    other => {
                        if let Some(run) = other.filter(Run::is_long) {
                            add(run.first, run.last, false);
                        }
                        name.map(|name| Run { name, first: line, last: line })
                    }
                };
            }
            _ => {
                let name = (token.kind == TokenKind::Word && !matches!(word, "start" | "end" | "all")).then_some(word);
                let (known, _) = statement.get_or_insert((None, line));
                *known = known.or(name);
            }
        }
        (line, done, last_line) = (end_line, token.range.end, Some(end_line));
    }
    if let Some((first, last)) = comments {
        add(first, last, true);
    }
    if let Some(run) = run.filter(Run::is_long) {
        add(run.first, run.last, false);
    }
    folds.sort_unstable_by_key(|fold| (fold.first, std::cmp::Reverse(fold.last)));
    folds.dedup_by_key(|fold| fold.first);
    folds
}

/// The protocol nests each selection in the next, and clients limit how deep a message may nest.
const MAX_SELECTIONS: usize = 40;

/// Ever larger ranges around `offset`, from its word to the file.
pub fn selections(snapshot: &Snapshot, file: FileId, offset: usize) -> Vec<TextRange> {
    let word = super::cursor::Cursor::new(snapshot, file, offset).word;
    let mut ranges = Vec::new();
    let mut node = snapshot.root_at(file, word.start);
    while let Some(parent) = node {
        let holds = |child: &tree_sitter::Node<'_>| child.start_byte() <= word.start && word.end <= child.end_byte();
        node = parent.children(&mut parent.walk()).filter(holds).last();
        ranges.extend(node.map(|node| node.byte_range()));
    }
    if !word.is_empty() {
        ranges.push(word);
    }
    ranges.reverse();
    ranges.dedup();
    if ranges.len() > MAX_SELECTIONS {
        ranges.drain(MAX_SELECTIONS / 2..ranges.len() - MAX_SELECTIONS / 2);
    }
    ranges.push(0..snapshot.text(file).len());
    ranges.dedup();
    ranges
}
