//! PDDL's parentheses, as a tree of lists and lower-case atoms.

use smol_str::{SmolStr, StrExt};

use super::{Failure, Result, fail, rules};
use crate::diagnostic::Diagnostic;
use crate::rules::LIMIT_EXCEEDED;
use anml_syntax::source::{FileId, Location, TextRange, normalize_name};

/// How deep lists may nest, so that walking and dropping a tree cannot overflow the stack.
pub const MAX_DEPTH: usize = 200;
/// A plan could not name an action or an object that has one of these.
pub(super) const NOT_IN_NAMES: [char; 6] = ['[', ']', ',', ':', '=', '/'];

#[derive(Debug)]
pub(super) struct Node {
    file: FileId,
    range: TextRange,
    kind: Kind,
}

#[derive(Debug)]
enum Kind {
    Atom(SmolStr),
    List(Vec<Node>),
}

impl Node {
    pub fn location(&self) -> Location {
        Location::new(self.file, self.range.clone())
    }

    pub fn atom(&self) -> Option<&str> {
        match &self.kind {
            Kind::Atom(atom) => Some(atom),
            Kind::List(_) => None,
        }
    }

    pub fn list(&self) -> Option<&[Node]> {
        match &self.kind {
            Kind::List(items) => Some(items),
            Kind::Atom(_) => None,
        }
    }

    /// The atom that a list starts with.
    pub fn head(&self) -> Option<&str> {
        self.list()?.first()?.atom()
    }

    /// A list's items after the first.
    pub fn rest(&self) -> &[Node] {
        self.list().and_then(|items| items.get(1..)).unwrap_or_default()
    }

    /// A list's items after the first, if there are `N` of them.
    pub fn operands<const N: usize>(&self) -> Result<&[Node; N]> {
        self.rest().try_into().or_else(|_| {
            let (head, wanted) = (self.head().unwrap_or_default(), crate::plural::count(N, "operand"));
            fail(&rules::SYNTAX, self, format!("`{head}` takes {wanted}, and is given {}", self.rest().len()))
        })
    }

    /// The parts of nested `and`s. `()` has none.
    pub fn conjuncts(&self) -> Vec<&Node> {
        match self.list() {
            Some(items) if items.is_empty() || self.head() == Some("and") => {
                self.rest().iter().flat_map(Node::conjuncts).collect()
            }
            _ => vec![self],
        }
    }

    /// An atom that is fit to be declared.
    pub fn name(&self, what: &str) -> Result<&str> {
        let Some(atom) = self.atom() else { return fail(&rules::SYNTAX, self, format!("expected the name of {what}")) };
        let first = atom.chars().next().filter(|&first| !first.is_alphanumeric() && first != '_');
        let cause = match (first, atom.chars().find(|c| NOT_IN_NAMES.contains(c))) {
            (Some(first), _) => format!("it starts with `{first}`"),
            (None, Some(',')) => "it has a `,`, and only spaces separate names".to_owned(),
            (None, Some(character)) => format!("it has a `{character}`; write `-` or `_` in its place"),
            (None, None) => return Ok(atom),
        };
        fail(&rules::SYNTAX, self, format!("`{atom}` cannot name {what}: {cause}"))
    }

    pub fn mentions(&self, atom: &str) -> bool {
        self.atom() == Some(atom) || self.list().is_some_and(|items| items.iter().any(|item| item.mentions(atom)))
    }
}

/// The forms at the top of a file.
pub(super) fn parse(file: FileId, text: &str) -> Result<Vec<Node>> {
    let error = |at: usize, message: &str| {
        Failure::from(Diagnostic::new(&rules::SYNTAX, Location::new(file, at..at + 1), message))
    };
    let is_space = |c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}');
    let mut items: Vec<Node> = Vec::new();
    // For each open list, where it starts in the text and in `items`.
    let mut open: Vec<(usize, usize)> = Vec::new();
    let mut at = 0;
    while let Some(c) = text[at..].chars().next() {
        let (rest, mut next) = (&text[at..], at + c.len_utf8());
        match c {
            ';' => next = at + rest.find(['\n', '\r']).unwrap_or(rest.len()),
            '(' if open.len() == MAX_DEPTH => {
                let message = format!("lists nest more than {MAX_DEPTH} deep here");
                return Err(Diagnostic::new(&LIMIT_EXCEEDED, Location::new(file, at..next), message).into());
            }
            '(' => open.push((at, items.len())),
            ')' => {
                let (start, first) = open.pop().ok_or_else(|| error(at, "this `)` closes nothing"))?;
                let kind = Kind::List(items.drain(first..).collect());
                items.push(Node { file, range: start..next, kind });
            }
            _ if is_space(c) => {}
            _ if c.is_control() => {
                let message = format!("the character U+{:04X} cannot stand here", c as u32);
                return Err(Diagnostic::new(&rules::SYNTAX, Location::new(file, at..next), message).into());
            }
            _ => {
                let tail = &text[next..];
                next += tail
                    .find(|c| is_space(c) || c.is_control() || matches!(c, '(' | ')' | ';' | '?'))
                    .unwrap_or(tail.len());
                items.push(Node {
                    file,
                    range: at..next,
                    kind: Kind::Atom(normalize_name(&text[at..next]).to_lowercase_smolstr()),
                });
            }
        }
        at = next;
    }
    match open.last() {
        Some(&(start, first)) => {
            let start = swallower(&items[first..]).map_or(start, |node| node.range.start);
            Err(error(start, "this `(` is never closed"))
        }
        None => Ok(items),
    }
}

/// The innermost list that holds something which belongs further out, and so is the one that lacks its `)`.
fn swallower(sections: &[Node]) -> Option<&Node> {
    fn holder(node: &Node, depth: usize) -> Option<&Node> {
        let is_keyword = |atom: Option<&str>| atom.is_some_and(|atom| atom.starts_with(':'));
        node.rest().iter().find_map(|item| {
            let stray = is_keyword(item.head()) || (depth > 0 && is_keyword(item.atom()));
            if stray { Some(node) } else { holder(item, depth + 1) }
        })
    }
    sections.iter().find_map(|section| holder(section, 0))
}
