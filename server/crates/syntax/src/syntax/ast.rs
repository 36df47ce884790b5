//! The typed view of a piece's tree. It holds only statements that parse.

use planner_core::model::{Anchor, Comparison};
use smol_str::SmolStr;

use crate::source::{TextRange, normalize_name};

/// A stretch of a piece. It is relative to the piece, so that typing above the piece leaves it as it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(range: TextRange) -> Span {
        Span { start: range.start as u32, end: range.end as u32 }
    }

    pub fn offset_by(self, base: usize) -> TextRange {
        base + self.start as usize..base + self.end as usize
    }

    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }

    /// Whether `offset` is inside the span or at either end.
    pub fn touches(self, offset: u32) -> bool {
        self.start <= offset && offset <= self.end
    }

    pub fn text(self, piece: &str) -> &str {
        &piece[self.offset_by(0)]
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Name {
    pub text: SmolStr,
    pub span: Span,
}

impl Name {
    pub fn new(piece: &str, span: Span) -> Name {
        Name { text: SmolStr::new(normalize_name(span.text(piece))), span }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Statement {
    pub kind: StatementKind,
    /// Without the closing `;`.
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum StatementKind {
    Types(Box<Types>),
    Instances {
        type_name: Name,
        names: Vec<Name>,
    },
    Fluents(Box<Fluents>),
    Action(Box<Action>),
    Decomposition(Vec<Statement>),
    Motivated,
    /// FAPE's `::(…)`, which says who picks a time-point or when it is seen.
    Annotation,
    Goal(Box<Statement>),
    Expression(Expr),
    Timed {
        time: Box<Time>,
        contains: bool,
        body: Box<Statement>,
    },
    Block(Vec<Statement>),
    When(Box<When>),
    Quantified(Box<Quantified>),
    Objective(Box<Objective>),
    Preference(Box<Preference>),
}

/// `minimize value` or `maximize value`.
#[derive(Clone, Debug, PartialEq)]
pub struct Objective {
    pub keyword: Span,
    pub maximize: bool,
    pub value: Expr,
}

/// `prefer goal` or `prefer goal :weight weight`.
#[derive(Clone, Debug, PartialEq)]
pub struct Preference {
    pub keyword: Span,
    /// With its time, if it has one.
    pub goal: Statement,
    pub weight: Option<Expr>,
}

/// `type A, B < C < D with { … }` or `type A := {a, b}`.
#[derive(Clone, Debug, PartialEq)]
pub struct Types {
    pub names: Vec<Name>,
    /// Each is a parent of those before it.
    pub parents: Vec<Name>,
    pub members: Vec<Statement>,
    /// The instances of an enumerated type.
    pub values: Vec<Name>,
}

/// A `fluent`, `constant`, `variable`, `function` or `predicate` declaration.
#[derive(Clone, Debug, PartialEq)]
pub struct Fluents {
    pub constant: bool,
    /// The keyword and the type.
    pub head: Span,
    pub value_type: Type,
    pub declarators: Vec<Declarator>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Declarator {
    pub name: Name,
    pub parameters: Vec<Parameter>,
    pub default: Option<Expr>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Action {
    pub name: Name,
    pub parameters: Vec<Parameter>,
    /// From `action` to the end of the parameters, or of the name if it has no brackets.
    pub head: Span,
    pub annotations: Vec<Span>,
    pub body: Vec<Statement>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Parameter {
    pub value_type: Type,
    pub name: Name,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Type {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum TypeKind {
    Boolean,
    Number {
        whole: bool,
        range: Option<Box<Range>>,
    },
    /// One type, or the parts of a union.
    Named(Vec<Name>),
}

/// Two bounds in square or round brackets.
#[derive(Clone, Debug, PartialEq)]
pub struct Range {
    pub from: Expr,
    pub to: Expr,
    pub from_open: bool,
    pub to_open: bool,
}

/// A time annotation.
#[derive(Clone, Debug, PartialEq)]
pub struct Time {
    pub kind: TimeKind,
    pub from_open: bool,
    pub to_open: bool,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum TimeKind {
    All(Span),
    Point(Expr),
    Interval(Expr, Expr),
}

#[derive(Clone, Debug, PartialEq)]
pub struct When {
    /// Conditions, each with or without a time.
    pub guards: Vec<Statement>,
    pub body: Vec<Statement>,
    pub otherwise: Option<Statement>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Quantified {
    pub universal: bool,
    pub parameters: Vec<Parameter>,
    pub body: Vec<Statement>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Expr {
    pub kind: ExprKind,
    /// With any round brackets around it.
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ExprKind {
    Path(Path),
    /// The digits.
    Number(Span),
    Boolean(bool),
    Anchor(Anchor),
    /// `start(label)` or `end(label)`.
    AnchorOf(Anchor, Vec<Expr>),
    Duration,
    Wildcard,
    Not(Box<Expr>),
    And(Vec<Expr>),
    Or(Vec<Expr>),
    /// Terms, each with whether it is subtracted. A sign is a sum of one term.
    Sum(Vec<(bool, Expr)>),
    Binary(Box<Binary<BinaryOperator>>),
    Assignment(Box<Binary<AssignmentOperator>>),
    InSet(Box<Expr>, Vec<Expr>),
    InRange(Box<InRange>),
    Quantified(Box<Quantified>),
    Summation(Box<Summation>),
    Conditional(Box<Conditional>),
    Labelled(Name, Box<Expr>),
}

/// `sum (T x) { term }`.
#[derive(Clone, Debug, PartialEq)]
pub struct Summation {
    pub parameters: Vec<Parameter>,
    pub term: Expr,
    pub span: Span,
}

/// `if test then consequence else alternative`.
#[derive(Clone, Debug, PartialEq)]
pub struct Conditional {
    pub test: Expr,
    pub consequence: Expr,
    pub alternative: Expr,
}

/// `name`, `name(a, b)`, `receiver.name` or `receiver.name(a, b)`.
#[derive(Clone, Debug, PartialEq)]
pub struct Path {
    pub receiver: Option<Box<Expr>>,
    pub name: Name,
    pub arguments: Option<Vec<Expr>>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Binary<Operator> {
    pub left: Expr,
    pub operator: Operator,
    pub operator_span: Span,
    pub right: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOperator {
    Compare(Comparison),
    /// `=`, which FAPE writes between time-points.
    SingleEquals,
    Multiply,
    Divide,
    Implies,
    Iff,
    Xor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AssignmentOperator {
    Assign,
    Transition,
    Increase,
    Decrease,
    Consume,
    Produce,
    Use,
}

/// `left :in [a, b]`, or `left :in base + [a, b]`.
#[derive(Clone, Debug, PartialEq)]
pub struct InRange {
    pub left: Expr,
    /// Whether it is written `:in` and not `in`.
    pub assigns: bool,
    /// With whether the range is subtracted from it.
    pub base: Option<(Expr, bool)>,
    pub range: Range,
}

impl Expr {
    /// The name, if that is all there is.
    pub fn as_name(&self) -> Option<&Name> {
        match &self.kind {
            ExprKind::Path(Path { receiver: None, name, arguments: None }) => Some(name),
            _ => None,
        }
    }

    /// Calls `visit` on this expression and those inside it, but not on a quantifier's statements.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        let mut each = |part: &'a Expr| part.walk(visit);
        match &self.kind {
            ExprKind::Path(path) => {
                path.receiver.as_deref().into_iter().chain(path.arguments.iter().flatten()).for_each(each);
            }
            ExprKind::AnchorOf(_, parts) | ExprKind::And(parts) | ExprKind::Or(parts) => parts.iter().for_each(each),
            ExprKind::Not(inner) | ExprKind::Labelled(_, inner) => each(inner),
            ExprKind::Sum(terms) => terms.iter().map(|(_, term)| term).for_each(each),
            ExprKind::Binary(binary) => [&binary.left, &binary.right].into_iter().for_each(each),
            ExprKind::Assignment(binary) => [&binary.left, &binary.right].into_iter().for_each(each),
            ExprKind::Summation(summation) => each(&summation.term),
            ExprKind::Conditional(own) => [&own.test, &own.consequence, &own.alternative].into_iter().for_each(each),
            ExprKind::InSet(left, members) => std::iter::once(&**left).chain(members).for_each(each),
            ExprKind::InRange(test) => {
                let base = test.base.iter().map(|(base, _)| base);
                [&test.left, &test.range.from, &test.range.to].into_iter().chain(base).for_each(each);
            }
            _ => {}
        }
    }
}

impl Statement {
    /// An expression as a statement. A quantifier on its own may hold timed statements.
    pub(super) fn from_expression(expr: Expr) -> Statement {
        let span = expr.span;
        match expr.kind {
            ExprKind::Quantified(quantified) => Statement { kind: StatementKind::Quantified(quantified), span },
            _ => Statement { kind: StatementKind::Expression(expr), span },
        }
    }

    /// Calls `visit` on this statement, and on those inside it if `visit` returns true.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Statement) -> bool) {
        if !visit(self) {
            return;
        }
        let mut each = |inner: &'a Statement| inner.walk(visit);
        match &self.kind {
            StatementKind::Types(types) => types.members.iter().for_each(each),
            StatementKind::Action(action) => action.body.iter().for_each(each),
            StatementKind::Decomposition(body) | StatementKind::Block(body) => body.iter().for_each(each),
            StatementKind::Goal(body) | StatementKind::Timed { body, .. } => each(body),
            StatementKind::Preference(preference) => each(&preference.goal),
            StatementKind::When(when) => when.guards.iter().chain(&when.body).chain(&when.otherwise).for_each(each),
            StatementKind::Quantified(quantified) => quantified.body.iter().for_each(each),
            _ => {}
        }
    }
}
