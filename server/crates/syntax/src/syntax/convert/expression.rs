//! Converts expressions. Long chains become lists, so that nothing later recurses along them.

use planner_core::model::{Anchor, Comparison};
use tree_sitter::Node;

use super::{Converter, Kind};
use crate::syntax::ast::{
    AssignmentOperator, Binary, BinaryOperator, Conditional, Expr, ExprKind, InRange, Path, Summation,
};
use crate::syntax::foreign;

#[derive(Clone, Copy, PartialEq)]
enum Chain {
    And,
    Or,
    Sum,
}

fn chain_of(operator: &str) -> Option<Chain> {
    match operator {
        "and" | "&&" => Some(Chain::And),
        "or" | "||" => Some(Chain::Or),
        "+" | "-" => Some(Chain::Sum),
        _ => None,
    }
}

impl<'t> Converter<'t, '_> {
    pub(super) fn expression(&mut self, node: Node<'t>) -> Option<Expr> {
        let span = self.span(node);
        let kind = match Kind::of(node) {
            Kind::Identifier => ExprKind::Path(Path { receiver: None, name: self.name(node), arguments: None }),
            Kind::Number => ExprKind::Number(span),
            Kind::Boolean => ExprKind::Boolean(span.text(self.piece) == "true"),
            Kind::Start => ExprKind::Anchor(Anchor::Start),
            Kind::End => ExprKind::Anchor(Anchor::End),
            Kind::Duration => ExprKind::Duration,
            Kind::Wildcard => ExprKind::Wildcard,
            kind => self.nested(node, |this| this.compound(kind, node))?,
        };
        Some(Expr { kind, span })
    }

    fn boxed(&mut self, node: Node<'t>) -> Option<Box<Expr>> {
        self.expression(node).map(Box::new)
    }

    fn compound(&mut self, kind: Kind, node: Node<'t>) -> Option<ExprKind> {
        let children = self.children(node);
        match kind {
            Kind::Call => self.call(children[0], children[1]),
            Kind::Member => self.member(children[0], children[2]),
            Kind::Parenthesized => self.expression(children[1]).map(|inner| inner.kind),
            Kind::Unary => self.unary(children[0], children[1]),
            Kind::Binary => match chain_of(self.text(children[1])) {
                Some(chain) => self.chain(chain, node),
                None => self.binary(&children, binary_operator).map(ExprKind::Binary),
            },
            Kind::Assignment => self.binary(&children, assignment_operator).map(ExprKind::Assignment),
            Kind::Membership => self.membership(&children),
            Kind::Quantified => self.quantified(&children, self.span(node)).map(ExprKind::Quantified),
            Kind::Summation => self.summation(&children, node),
            Kind::Conditional => self.conditional(&children),
            Kind::Labelled => self.boxed(children[2]).map(|value| ExprKind::Labelled(self.name(children[0]), value)),
            other => unreachable!("the grammar has no expression {other:?}"),
        }
    }

    fn summation(&mut self, children: &[Node<'t>], node: Node<'t>) -> Option<ExprKind> {
        let (parameters, term) = (self.list(children[1], Self::parameter)?, self.expression(children[3])?);
        Some(ExprKind::Summation(Box::new(Summation { parameters, term, span: self.span(node) })))
    }

    fn conditional(&mut self, children: &[Node<'t>]) -> Option<ExprKind> {
        Some(ExprKind::Conditional(Box::new(Conditional {
            test: self.expression(children[1])?,
            consequence: self.expression(children[3])?,
            alternative: self.expression(children[5])?,
        })))
    }

    fn call(&mut self, function: Node<'t>, arguments: Node<'t>) -> Option<ExprKind> {
        let arguments = self.list(arguments, Self::expression)?;
        Some(match self.expression(function)?.kind {
            ExprKind::Anchor(anchor) => ExprKind::AnchorOf(anchor, arguments),
            ExprKind::Path(path) => ExprKind::Path(Path { arguments: Some(arguments), ..path }),
            _ => unreachable!("the grammar calls only names, members, `start` and `end`"),
        })
    }

    fn member(&mut self, receiver: Node<'t>, name: Node<'t>) -> Option<ExprKind> {
        Some(ExprKind::Path(Path { receiver: Some(self.boxed(receiver)?), name: self.name(name), arguments: None }))
    }

    fn unary(&mut self, operator: Node<'t>, operand: Node<'t>) -> Option<ExprKind> {
        self.note_foreign(operator);
        let operand = self.expression(operand)?;
        Some(match self.text(operator) {
            sign @ ("+" | "-") => ExprKind::Sum(vec![(sign == "-", operand)]),
            _ => ExprKind::Not(Box::new(operand)),
        })
    }

    fn chain(&mut self, chain: Chain, node: Node<'t>) -> Option<ExprKind> {
        let mut operands = Vec::new();
        let mut first = node;
        while Kind::of(first) == Kind::Binary {
            let children = self.children(first);
            let operator = self.text(children[1]);
            if chain_of(operator) != Some(chain) {
                break;
            }
            self.note_foreign(children[1]);
            operands.push((operator == "-", children[2]));
            first = children[0];
        }
        operands.push((false, first));
        let mut terms = Vec::with_capacity(operands.len());
        for (negated, operand) in operands.into_iter().rev() {
            terms.push((negated, self.expression(operand)?));
        }
        Some(match chain {
            Chain::Sum => ExprKind::Sum(terms),
            Chain::And => ExprKind::And(terms.into_iter().map(|(_, term)| term).collect()),
            Chain::Or => ExprKind::Or(terms.into_iter().map(|(_, term)| term).collect()),
        })
    }

    fn binary<T>(&mut self, children: &[Node<'t>], operator: fn(&str) -> T) -> Option<Box<Binary<T>>> {
        Some(Box::new(Binary {
            left: self.expression(children[0])?,
            operator: operator(self.text(children[1])),
            operator_span: self.span(children[1]),
            right: self.expression(children[2])?,
        }))
    }

    fn membership(&mut self, children: &[Node<'t>]) -> Option<ExprKind> {
        let left = self.expression(children[0])?;
        let (base, range) = match Kind::of(children[2]) {
            Kind::Set => return Some(ExprKind::InSet(Box::new(left), self.list(children[2], Self::expression)?)),
            Kind::ShiftedRange => {
                let parts = self.children(children[2]);
                (Some((self.expression(parts[0])?, self.text(parts[1]) == "-")), parts[2])
            }
            _ => (None, children[2]),
        };
        let assigns = self.text(children[1]) == ":in";
        Some(ExprKind::InRange(Box::new(InRange { left, assigns, base, range: self.range(range)? })))
    }

    fn note_foreign(&mut self, operator: Node<'t>) {
        self.parsed.errors.extend(foreign::c_operator(self.piece, self.span(operator)));
    }
}

fn binary_operator(text: &str) -> BinaryOperator {
    match text {
        "==" => BinaryOperator::Compare(Comparison::Equal),
        "!=" => BinaryOperator::Compare(Comparison::NotEqual),
        "<" => BinaryOperator::Compare(Comparison::Less),
        "<=" => BinaryOperator::Compare(Comparison::LessOrEqual),
        ">" => BinaryOperator::Compare(Comparison::Greater),
        ">=" => BinaryOperator::Compare(Comparison::GreaterOrEqual),
        "=" => BinaryOperator::SingleEquals,
        "*" => BinaryOperator::Multiply,
        "/" => BinaryOperator::Divide,
        "implies" => BinaryOperator::Implies,
        "iff" => BinaryOperator::Iff,
        "xor" => BinaryOperator::Xor,
        other => unreachable!("the grammar has no operator `{other}`"),
    }
}

fn assignment_operator(text: &str) -> AssignmentOperator {
    match text {
        ":=" => AssignmentOperator::Assign,
        ":->" => AssignmentOperator::Transition,
        ":increase" | ":+=" => AssignmentOperator::Increase,
        ":decrease" | ":-=" => AssignmentOperator::Decrease,
        ":consume" => AssignmentOperator::Consume,
        ":produce" => AssignmentOperator::Produce,
        ":use" => AssignmentOperator::Use,
        other => unreachable!("the grammar has no assignment `{other}`"),
    }
}
