//! A shortcut for plain facts and goals, such as `[start] at(r1, hall) := true;`.
//!
//! Problem files are almost all of these, and a tree for each would be most of the time that a small solve
//! takes. Whatever is not plain is left to the grammar, and a test holds the two to the same result.

use planner_core::model::{Anchor, Comparison};

use super::ast::{
    AssignmentOperator, Binary, BinaryOperator, Expr, ExprKind, Name, Path, Span, Statement, StatementKind, Time,
    TimeKind,
};
use super::lexer::{KEYWORDS, Lexer, TokenKind, code_tokens};

const LONGEST_PATH: usize = 4;

/// The statement after `start` and the offset after its `;`, if it is plain.
pub(super) fn read(text: &str, start: usize) -> Option<(Statement, usize)> {
    let mut reader =
        Reader { text, tokens: code_tokens(text, start), kind: None, span: Span::default(), last: Span::default() };
    reader.advance();
    let statement = reader.statement(true)?;
    (reader.word() == ";").then_some((statement, reader.span.end as usize))
}

struct Reader<'a> {
    text: &'a str,
    tokens: Lexer<'a>,
    /// The token that comes next.
    kind: Option<TokenKind>,
    span: Span,
    /// The token before it.
    last: Span,
}

impl<'a> Reader<'a> {
    fn advance(&mut self) -> Span {
        self.last = self.span;
        (self.kind, self.span) = match self.tokens.next() {
            Some(token) => (Some(token.kind), Span::new(token.range)),
            None => (None, Span::default()),
        };
        self.last
    }

    fn word(&self) -> &'a str {
        self.span.text(self.text)
    }

    fn take(&mut self, word: &str) -> Option<Span> {
        (self.word() == word).then(|| self.advance())
    }

    fn statement(&mut self, may_open_block: bool) -> Option<Statement> {
        let Some(open) = self.take("[") else { return self.untimed() };
        let point = match self.word() {
            "start" => self.leaf(ExprKind::Anchor(Anchor::Start)),
            "end" => self.leaf(ExprKind::Anchor(Anchor::End)),
            _ => self.number()?,
        };
        let span = open.to(self.take("]")?);
        let time = Box::new(Time { kind: TimeKind::Point(point), from_open: false, to_open: false, span });
        let body = Box::new(if may_open_block && self.word() == "{" { self.block()? } else { self.untimed()? });
        Some(Statement { span: open.to(body.span), kind: StatementKind::Timed { time, contains: false, body } })
    }

    fn block(&mut self) -> Option<Statement> {
        let open = self.advance();
        let mut statements = Vec::new();
        while self.take("}").is_none() {
            statements.push(self.statement(false)?);
            self.take(";")?;
        }
        Some(Statement { kind: StatementKind::Block(statements), span: open.to(self.last) })
    }

    fn untimed(&mut self) -> Option<Statement> {
        let left = self.path()?;
        let start = left.span;
        let kind = if let Some(operator_span) = self.take(":=") {
            let operator = AssignmentOperator::Assign;
            ExprKind::Assignment(Box::new(Binary { left, operator, operator_span, right: self.atom()? }))
        } else if let Some(operator_span) = self.take("==") {
            let operator = BinaryOperator::Compare(Comparison::Equal);
            ExprKind::Binary(Box::new(Binary { left, operator, operator_span, right: self.atom()? }))
        } else {
            left.kind
        };
        let span = start.to(self.last);
        Some(Statement { kind: StatementKind::Expression(Expr { kind, span }), span })
    }

    fn path(&mut self) -> Option<Expr> {
        let start = self.span;
        let mut receiver = None;
        for _ in 0..LONGEST_PATH {
            let name = self.name()?;
            let arguments = if self.take("(").is_some() { Some(self.arguments()?) } else { None };
            let path = Expr { kind: ExprKind::Path(Path { receiver, name, arguments }), span: start.to(self.last) };
            if self.take(".").is_none() {
                return Some(path);
            }
            receiver = Some(Box::new(path));
        }
        None
    }

    fn arguments(&mut self) -> Option<Vec<Expr>> {
        let mut arguments = Vec::with_capacity(2);
        while self.take(")").is_none() {
            if !arguments.is_empty() {
                self.take(",")?;
            }
            arguments.push(self.atom()?);
        }
        Some(arguments)
    }

    fn atom(&mut self) -> Option<Expr> {
        Some(match self.word() {
            "true" => self.leaf(ExprKind::Boolean(true)),
            "false" => self.leaf(ExprKind::Boolean(false)),
            "*" => self.leaf(ExprKind::Wildcard),
            "-" => {
                let sign = self.advance();
                Expr { kind: ExprKind::Sum(vec![(true, self.number()?)]), span: sign.to(self.last) }
            }
            _ if self.kind == Some(TokenKind::Number) => self.number()?,
            _ => Expr {
                kind: ExprKind::Path(Path { receiver: None, name: self.name()?, arguments: None }),
                span: self.last,
            },
        })
    }

    fn leaf(&mut self, kind: ExprKind) -> Expr {
        Expr { kind, span: self.advance() }
    }

    fn number(&mut self) -> Option<Expr> {
        (self.kind == Some(TokenKind::Number)).then(|| self.leaf(ExprKind::Number(self.span)))
    }

    fn name(&mut self) -> Option<Name> {
        let word = self.word();
        let is_keyword = || word.bytes().all(|byte| byte.is_ascii_lowercase()) && KEYWORDS.contains(&word);
        let plain = self.kind == Some(TokenKind::Word) && word.is_ascii() && !is_keyword();
        plain.then(|| Name { text: word.into(), span: self.advance() })
    }
}
