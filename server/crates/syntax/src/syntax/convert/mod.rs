//! Turns a tree that has no errors into the typed view, in one walk.

mod expression;
mod kind;

use smallvec::SmallVec;
use tree_sitter::{Node, Tree, TreeCursor};

use self::kind::Kind;
use super::ast::{
    Action, Declarator, Fluents, Name, Objective, Parameter, Preference, Quantified, Range, Span, Statement,
    StatementKind, Time, TimeKind, Type, TypeKind, Types, When,
};
use super::piece::{Broken, ErrorKind, Parsed, SyntaxError};
use super::{MAX_DEPTH, foreign};

/// Adds the statements of `tree`, which was parsed from `piece[base..]`, to `parsed`.
pub(super) fn statements(tree: &Tree, piece: &str, base: usize, parsed: &mut Parsed) {
    let mut converter = Converter { cursor: tree.walk(), piece, base, depth: 0, parsed };
    let statements = converter.block(tree.root_node());
    parsed.statements.extend(statements);
}

type Children<'t> = SmallVec<[Node<'t>; 5]>;

/// Each conversion gives `None` if its node nests too deeply.
struct Converter<'t, 'p> {
    cursor: TreeCursor<'t>,
    piece: &'p str,
    base: usize,
    depth: usize,
    parsed: &'p mut Parsed,
}

impl<'t, 'p> Converter<'t, 'p> {
    fn children(&mut self, node: Node<'t>) -> Children<'t> {
        let mut children = Children::new();
        self.cursor.reset(node);
        let mut more = self.cursor.goto_first_child();
        while more {
            let child = self.cursor.node();
            if !child.is_extra() {
                children.push(child);
            }
            more = self.cursor.goto_next_sibling();
        }
        children
    }

    /// The items of a list in brackets with a separator between them.
    fn list<T>(&mut self, node: Node<'t>, convert: impl Fn(&mut Self, Node<'t>) -> Option<T>) -> Option<Vec<T>> {
        let children = self.children(node);
        children[1..children.len() - 1].iter().step_by(2).map(|&item| convert(self, item)).collect()
    }

    /// Recovery may have added a `;` or a `}` past the end of the text, or in the place of a wide space.
    fn span(&self, node: Node<'t>) -> Span {
        let offset = |byte: usize| self.piece.floor_char_boundary(self.base + byte);
        Span::new(offset(node.start_byte())..offset(node.end_byte()))
    }

    fn text(&self, node: Node<'t>) -> &'p str {
        self.span(node).text(self.piece)
    }

    fn name(&self, node: Node<'t>) -> Name {
        Name::new(self.piece, self.span(node))
    }

    fn nested<T>(&mut self, node: Node<'t>, convert: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        if self.depth >= MAX_DEPTH {
            let start = self.span(node).start;
            let message = format!("this is nested more than {MAX_DEPTH} deep, which is the limit");
            self.parsed.errors.push(SyntaxError::new(ErrorKind::Limit, Span { start, end: start }, message));
            return None;
        }
        self.depth += 1;
        let converted = convert(self);
        self.depth -= 1;
        converted
    }

    fn block(&mut self, node: Node<'t>) -> Vec<Statement> {
        let mut statements = Vec::new();
        for child in self.children(node).into_iter().filter(Node::is_named) {
            match self.statement(child) {
                Some(statement) => statements.push(statement),
                None => self.parsed.broken.push(Broken { span: self.span(child), words: Vec::new(), declares: false }),
            }
        }
        statements
    }

    fn statement(&mut self, node: Node<'t>) -> Option<Statement> {
        self.nested(node, |this| {
            let kind = Kind::of(node);
            let mut span = this.span(node);
            if kind == Kind::Block {
                return Some(Statement { kind: StatementKind::Block(this.block(node)), span });
            }
            let mut children = this.children(node);
            if children.last().is_some_and(|last| Kind::of(*last) == Kind::Semicolon) {
                children.pop();
                span.end = this.span(*children.last()?).end;
            }
            let kind = this.statement_kind(kind, &children, span)?;
            if let StatementKind::Timed { body, .. } | StatementKind::Goal(body) = &kind {
                span.end = body.span.end;
            }
            Some(Statement { kind, span })
        })
    }

    fn statement_kind(&mut self, kind: Kind, children: &[Node<'t>], span: Span) -> Option<StatementKind> {
        let last = *children.last()?;
        Some(match kind {
            Kind::ExpressionStatement => StatementKind::Expression(self.expression(last)?),
            Kind::TimedStatement => StatementKind::Timed {
                time: self.time(children[0])?,
                contains: children.len() == 3,
                body: Box::new(self.statement(last)?),
            },
            Kind::Guard if children.len() == 1 => StatementKind::Expression(self.expression(last)?),
            Kind::Guard => self.timed_guard(children[0], last)?,
            Kind::TypeDeclaration => self.types(children)?,
            Kind::InstanceDeclaration => StatementKind::Instances {
                type_name: self.name(children[1]),
                names: children[2..].iter().step_by(2).map(|&name| self.name(name)).collect(),
            },
            Kind::FluentDeclaration => self.fluents(children)?,
            Kind::ActionDeclaration => self.action(children)?,
            Kind::Decomposition => StatementKind::Decomposition(self.block(last)),
            Kind::MotivatedStatement => StatementKind::Motivated,
            Kind::Annotation => self.annotation(children)?,
            Kind::GoalStatement => StatementKind::Goal(Box::new(self.statement(last)?)),
            Kind::ObjectiveStatement => self.objective(children[0], last)?,
            Kind::PreferenceStatement => self.preference(children)?,
            Kind::WhenStatement => self.when(children)?,
            Kind::Quantified => StatementKind::Quantified(self.quantified(children, span)?),
            other => unreachable!("the grammar has no statement {other:?}"),
        })
    }

    /// What is inside has no meaning here, and is converted only so that its nesting is limited too.
    fn annotation(&mut self, children: &[Node<'t>]) -> Option<StatementKind> {
        for &child in children.iter().filter(|child| child.is_named()) {
            match Kind::of(child) {
                Kind::Block => drop(self.statement(child)?),
                Kind::Other => {}
                _ => drop(self.expression(child)?),
            }
        }
        Some(StatementKind::Annotation)
    }

    fn timed_guard(&mut self, time: Node<'t>, test: Node<'t>) -> Option<StatementKind> {
        let test = self.expression(test)?;
        let body = Box::new(Statement { span: test.span, kind: StatementKind::Expression(test) });
        Some(StatementKind::Timed { time: self.time(time)?, contains: false, body })
    }

    fn objective(&mut self, keyword: Node<'t>, value: Node<'t>) -> Option<StatementKind> {
        let (maximize, value) = (self.text(keyword) == "maximize", self.expression(value)?);
        Some(StatementKind::Objective(Box::new(Objective { keyword: self.span(keyword), maximize, value })))
    }

    fn preference(&mut self, children: &[Node<'t>]) -> Option<StatementKind> {
        let (written, weight) = match children {
            [_, goal @ .., mark, weight] if mark.kind() == ":weight" => (goal, Some(self.expression(*weight)?)),
            _ => (&children[1..], None),
        };
        let body = *written.last()?;
        let mut goal = match Kind::of(body) {
            Kind::Block => self.statement(body)?,
            _ => Statement::from_expression(self.expression(body)?),
        };
        if Kind::of(written[0]) == Kind::Time {
            let time = self.time(written[0])?;
            let span = time.span.to(goal.span);
            let kind = StatementKind::Timed { time, contains: written.len() == 3, body: Box::new(goal) };
            goal = Statement { kind, span };
        }
        Some(StatementKind::Preference(Box::new(Preference { keyword: self.span(children[0]), goal, weight })))
    }

    fn when(&mut self, children: &[Node<'t>]) -> Option<StatementKind> {
        let guards = match Kind::of(children[1]) {
            Kind::Block => self.block(children[1]),
            _ => vec![self.statement(children[1])?],
        };
        let body = self.block(children[2]);
        let otherwise = match children.get(4) {
            Some(&alternative) => Some(self.statement(alternative)?),
            None => None,
        };
        Some(StatementKind::When(Box::new(When { guards, body, otherwise })))
    }

    fn quantified(&mut self, children: &[Node<'t>], span: Span) -> Option<Box<Quantified>> {
        let universal = self.text(children[0]) == "forall";
        let parameters = self.list(children[1], Self::parameter)?;
        Some(Box::new(Quantified { universal, parameters, body: self.block(children[2]), span }))
    }

    fn types(&mut self, children: &[Node<'t>]) -> Option<StatementKind> {
        let mut types = Types { names: Vec::new(), parents: Vec::new(), members: Vec::new(), values: Vec::new() };
        for pair in children.chunks_exact(2) {
            match self.text(pair[0]) {
                "<" => types.parents.push(self.name(pair[1])),
                "with" => types.members = self.block(pair[1]),
                ":=" => types.values = self.list(pair[1], |this, value| Some(this.name(value)))?,
                _ => types.names.push(self.name(pair[1])),
            }
        }
        Some(StatementKind::Types(Box::new(types)))
    }

    fn fluents(&mut self, children: &[Node<'t>]) -> Option<StatementKind> {
        let keyword = self.span(children[0]);
        if Kind::of(children[0]) == Kind::Identifier {
            self.parsed.errors.extend(foreign::declaration_word(self.piece, keyword));
        }
        let (value_type, declarators) = match keyword.text(self.piece) {
            "predicate" => (Type { kind: TypeKind::Boolean, span: keyword }, &children[1..]),
            _ => (self.value_type(children[1])?, &children[2..]),
        };
        Some(StatementKind::Fluents(Box::new(Fluents {
            constant: matches!(keyword.text(self.piece), "constant" | "const"),
            head: keyword.to(value_type.span),
            value_type,
            declarators: declarators.iter().step_by(2).map(|&node| self.declarator(node)).collect::<Option<_>>()?,
        })))
    }

    fn declarator(&mut self, node: Node<'t>) -> Option<Declarator> {
        let children = self.children(node);
        let parameters = match children.get(1) {
            Some(&list) if Kind::of(list) == Kind::Parameters => self.list(list, Self::parameter)?,
            _ => Vec::new(),
        };
        let default = if children.len() > 2 { Some(self.expression(*children.last()?)?) } else { None };
        Some(Declarator { name: self.name(children[0]), parameters, default, span: self.span(node) })
    }

    fn action(&mut self, children: &[Node<'t>]) -> Option<StatementKind> {
        let part = |kind| children.iter().copied().find(|&child| Kind::of(child) == kind);
        let annotations = part(Kind::Annotation).map(|node| self.children(node)).unwrap_or_default();
        self.annotation(&annotations)?;
        let parameters = part(Kind::Parameters);
        Some(StatementKind::Action(Box::new(Action {
            name: self.name(children[1]),
            parameters: parameters.map_or(Some(Vec::new()), |list| self.list(list, Self::parameter))?,
            head: self.span(children[0]).to(self.span(parameters.unwrap_or(children[1]))),
            annotations: annotations.into_iter().filter(Node::is_named).map(|item| self.span(item)).collect(),
            body: self.block(*children.last()?),
        })))
    }

    fn parameter(&mut self, node: Node<'t>) -> Option<Parameter> {
        let children = self.children(node);
        Some(Parameter { value_type: self.value_type(children[0])?, name: self.name(children[1]) })
    }

    fn value_type(&mut self, node: Node<'t>) -> Option<Type> {
        let kind = match Kind::of(node) {
            Kind::UnionType => TypeKind::Named(self.list(node, |this, part| Some(this.name(part)))?),
            Kind::PrimitiveType => {
                let children = self.children(node);
                let range = match children.get(1) {
                    Some(&range) => Some(Box::new(self.range(range)?)),
                    None => None,
                };
                match self.text(children[0]) {
                    "boolean" => TypeKind::Boolean,
                    keyword => TypeKind::Number { whole: keyword == "integer", range },
                }
            }
            _ => TypeKind::Named(vec![self.name(node)]),
        };
        Some(Type { kind, span: self.span(node) })
    }

    fn range(&mut self, node: Node<'t>) -> Option<Range> {
        let children = self.children(node);
        let (from_open, to_open) = self.open_ends(node);
        Some(Range { from: self.expression(children[1])?, to: self.expression(children[3])?, from_open, to_open })
    }

    fn time(&mut self, node: Node<'t>) -> Option<Box<Time>> {
        let kind = match self.children(node)[..] {
            [_, from, _, to, _] => TimeKind::Interval(self.expression(from)?, self.expression(to)?),
            [_, all, _] if Kind::of(all) == Kind::All => TimeKind::All(self.span(all)),
            [_, point, ..] => TimeKind::Point(self.expression(point)?),
            _ => unreachable!("a time has brackets and something between them"),
        };
        let (from_open, to_open) = self.open_ends(node);
        Some(Box::new(Time { kind, from_open, to_open, span: self.span(node) }))
    }

    fn open_ends(&self, bracketed: Node<'t>) -> (bool, bool) {
        let text = self.text(bracketed);
        (text.starts_with('('), text.ends_with(')'))
    }
}
