//! What is being typed at an offset. It is read from tokens, because a half-typed statement has no tree.

use planner_core::model::{Domain, Function, TypeId};

use super::{Model, Symbol};
use anml_syntax::source::{FileId, normalize_name};
use anml_syntax::syntax::{MAX_DEPTH, Token, TokenKind, code_tokens, ends_with_sum_head};

/// The tokens of the statement that is being typed, up to the word at the cursor.
struct Typed<'a> {
    model: Model<'a>,
    file: FileId,
    offset: usize,
    source: &'a str,
    tokens: Vec<Token>,
}

impl<'a> Typed<'a> {
    fn new(model: Model<'a>, file: FileId, offset: usize) -> Option<Typed<'a>> {
        let source = model.snapshot.text(file).as_str();
        let offset = source.floor_char_boundary(offset);
        let (placed, _) = model.typing_at(file, offset)?;
        let is_done = |token: &Token| {
            token.range.end < offset || (token.range.end == offset && token.kind == TokenKind::Punctuation)
        };
        let mut tokens: Vec<Token> = Vec::new();
        for token in code_tokens(source, placed.start).take_while(is_done) {
            let opens_set = || tokens.last().is_some_and(|last| last.text(source) == "in");
            match token.text(source) {
                ";" => tokens.clear(),
                "{" if !opens_set() && !ends_with_sum_head(&tokens, source) => tokens.clear(),
                _ => tokens.push(token),
            }
        }
        Some(Typed { model, file, offset, source, tokens })
    }

    /// The token before the place `end`.
    fn before(&self, end: usize) -> &'a str {
        end.checked_sub(1).map_or("", |last| self.tokens[last].text(self.source))
    }

    /// The place of the innermost bracket that is open at `end`, and the commas since.
    fn open_bracket(&self, end: usize) -> Option<(usize, usize)> {
        let (mut depth, mut commas) = (0, 0);
        for place in (0..end).rev() {
            match self.tokens[place].text(self.source) {
                ")" | "]" | "}" => depth += 1,
                "(" | "[" | "{" if depth == 0 => return Some((place, commas)),
                "(" | "[" | "{" => depth -= 1,
                "," if depth == 0 => commas += 1,
                _ => {}
            }
        }
        None
    }

    /// The place of the `if` that the `then` or `else` before `end` belongs to.
    fn conditional(&self, end: usize) -> Option<usize> {
        let mut unmatched = 1;
        (0..end.checked_sub(1)?).rfind(|&place| {
            unmatched += i32::from(self.before(place + 1) == "else") - i32::from(self.before(place + 1) == "if");
            unmatched == 0
        })
    }

    /// What the name before `end` stands for, and whether an object before its dot is its first argument.
    fn symbol(&self, end: usize, is_called: bool, depth: usize) -> Option<(Symbol, bool)> {
        let last = self.tokens[..end].last().filter(|token| token.kind == TokenKind::Word && depth < MAX_DEPTH)?;
        let name = normalize_name(last.text(self.source));
        if self.before(end - 1) == "." {
            let (owner, is_object) = self.receiver(end - 2, depth + 1)?;
            return Some((Symbol::Fluent(self.model.symbols().member(owner, &name.as_ref().into())?), is_object));
        }
        let mut meanings = self.model.resolve(self.file, self.offset, &name).into_iter();
        Some((meanings.find(|symbol| !is_called || matches!(symbol, Symbol::Fluent(_) | Symbol::Action(_)))?, false))
    }

    /// What the path before `end` names.
    fn path(&self, end: usize, depth: usize) -> Option<Symbol> {
        match self.before(end) {
            ")" => self.symbol(self.open_bracket(end - 1)?.0, true, depth),
            _ => self.symbol(end, false, depth),
        }
        .map(|(symbol, _)| symbol)
    }

    fn receiver(&self, end: usize, depth: usize) -> Option<(TypeId, bool)> {
        match self.path(end, depth)? {
            Symbol::Type(id) => Some((id, false)),
            symbol => match self.model.declaration(symbol)?.domain? {
                Domain::Object(id) => Some((id, true)),
                _ => None,
            },
        }
    }

    fn domain(&self, end: usize) -> Option<Domain> {
        match self.before(end) {
            "true" | "false" => Some(Domain::Boolean),
            "duration" | "start" | "end" => Some(Domain::Rational(None, None)),
            _ if self.tokens[..end].last()?.kind == TokenKind::Number => Some(Domain::Rational(None, None)),
            _ => self.model.declaration(self.path(end, 0)?)?.domain,
        }
    }

    /// The call whose bracket is at `open`, and the parameter that the argument after `commas` commas is for.
    fn call(&self, open: usize, commas: usize) -> Option<(Symbol, usize)> {
        let is_declaration = self.before(open.saturating_sub(1)) == "action";
        let (symbol, has_owner) =
            self.symbol(open, true, 0).filter(|_| self.before(open + 1) == "(" && !is_declaration)?;
        Some((symbol, commas + usize::from(has_owner)))
    }
}

impl Model<'_> {
    /// The type before the `.` in `r.ar|` or `r.arm.|`.
    pub fn receiver_at(self, file: FileId, offset: usize) -> Option<TypeId> {
        let typed = Typed::new(self, file, offset)?;
        let end = typed.tokens.len();
        (typed.before(end) == ".").then(|| typed.receiver(end - 1, 0))?.map(|(owner, _)| owner)
    }

    /// The innermost call that is open, and the place of the argument among its declaration's parameters.
    pub fn call_at(self, file: FileId, offset: usize) -> Option<(Symbol, usize)> {
        let typed = Typed::new(self, file, offset)?;
        let mut brackets =
            std::iter::successors(typed.open_bracket(typed.tokens.len()), |(open, _)| typed.open_bracket(*open));
        brackets.find_map(|(open, commas)| typed.call(open, commas))
    }

    /// The type that an argument, or the right side of an operator, should have.
    pub fn expected_at(self, file: FileId, offset: usize) -> Option<Domain> {
        let typed = Typed::new(self, file, offset)?;
        let mut end = typed.tokens.len();
        // In `x == r.|`, the whole path is what should have the type.
        while typed.before(end) == "." && end >= 2 {
            end = if typed.before(end - 1) == ")" { typed.open_bracket(end - 2)?.0.checked_sub(1)? } else { end - 2 };
        }
        // Both results of an `if` stand where the whole does.
        while let ("then" | "else", Some(start)) = (typed.before(end), typed.conditional(end)) {
            end = start;
        }
        match typed.before(end) {
            "if" => Some(Domain::Boolean),
            "==" | "!=" | "=" | ":=" => typed.domain(end - 1),
            ":->" => typed.domain((0..end).rfind(|&place| typed.before(place + 1) == "==")?),
            "not" | "and" | "or" | "xor" | "implies" | "iff" => Some(Domain::Boolean),
            "minimize" | "maximize" if end == 1 => Some(Domain::Rational(None, None)),
            "weight" if typed.before(end - 1) == ":" => Some(Domain::Rational(None, None)),
            "<" if typed.before(1) == "type" => None,
            "<" | "<=" | ">" | ">=" | "+" | "-" | "*" | "/" | ":increase" | ":decrease" | ":+=" | ":-="
            | ":consume" | ":produce" | ":use" => Some(Domain::Rational(None, None)),
            "(" | "," | "{" => match typed.open_bracket(end)? {
                (open, _) if ends_with_sum_head(&typed.tokens[..open], typed.source) => {
                    Some(Domain::Rational(None, None))
                }
                (open, _) if Function::named(typed.before(open)).is_some() && typed.call(open, 0).is_none() => {
                    Some(Domain::Rational(None, None))
                }
                (open, _) if typed.before(open + 1) == "{" => typed.domain(open.checked_sub(1)?),
                (open, commas) => {
                    let (symbol, place) = typed.call(open, commas)?;
                    Some(self.declaration(symbol)?.parameters.get(place)?.domain)
                }
            },
            _ => None,
        }
    }
}
