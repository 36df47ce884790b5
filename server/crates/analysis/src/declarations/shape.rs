//! A type as it is written, without positions, and the domain that it stands for.

use planner_core::model::{Domain, Number, Operator, TypeId};
use smol_str::SmolStr;

use super::Symbols;
use crate::limits::MAX_NUMBER_LENGTH;
use anml_syntax::syntax::ast::{self, BinaryOperator, Expr, ExprKind, TypeKind};

#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    Boolean,
    Number { whole: bool, bounds: Option<Box<[Bound; 2]>> },
    Named(Vec<SmolStr>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Bound {
    /// `None` for `infinity`.
    value: Option<Formula>,
    open: bool,
}

/// Arithmetic on numbers and on constants.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Formula {
    Number(Number),
    Constant(SmolStr),
    /// Steps that are applied in turn, starting from 0.
    Steps(Vec<(Operator, Formula)>),
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ShapeError {
    UnknownType,
    /// The lower bound if 0, the upper if 1.
    NotANumber(usize),
    OpenRational,
    Empty,
}

/// The value of a numeric literal, unless it is past the limits.
pub fn number(digits: &str) -> Option<Number> {
    match digits.parse::<i64>() {
        _ if digits.len() > MAX_NUMBER_LENGTH => None,
        Ok(whole) => Some(Number::integer(whole)),
        Err(_) => digits.parse().ok(),
    }
}

impl Formula {
    pub fn new(expr: &Expr, piece: &str) -> Formula {
        let step = |operator, part| (operator, Formula::new(part, piece));
        match &expr.kind {
            ExprKind::Number(digits) => number(digits.text(piece)).map_or(Formula::Other, Formula::Number),
            ExprKind::Sum(terms) => {
                let sign = |subtracted| if subtracted { Operator::Subtract } else { Operator::Add };
                Formula::Steps(terms.iter().map(|(subtracted, term)| step(sign(*subtracted), term)).collect())
            }
            ExprKind::Binary(binary) => {
                let operator = match binary.operator {
                    BinaryOperator::Multiply => Operator::Multiply,
                    BinaryOperator::Divide => Operator::Divide,
                    _ => return Formula::Other,
                };
                Formula::Steps(vec![step(Operator::Add, &binary.left), step(operator, &binary.right)])
            }
            _ => expr.as_name().map_or(Formula::Other, |name| Formula::Constant(name.text.clone())),
        }
    }

    pub fn value(&self, constant: &impl Fn(&SmolStr) -> Option<Number>) -> Option<Number> {
        match self {
            Formula::Number(number) => Some(*number),
            Formula::Constant(name) => constant(name),
            Formula::Steps(steps) => steps
                .iter()
                .try_fold(Number::ZERO, |sum, (operator, part)| operator.apply(sum, part.value(constant)?).ok()),
            Formula::Other => None,
        }
    }

    fn constants(&self, names: &mut Vec<SmolStr>) {
        match self {
            Formula::Constant(name) => names.push(name.clone()),
            Formula::Steps(steps) => {
                for (_, part) in steps.iter() {
                    part.constants(names);
                }
            }
            Formula::Number(_) | Formula::Other => {}
        }
    }
}

impl Shape {
    pub fn new(written: &ast::Type, piece: &str) -> Shape {
        let bound = |expr: &Expr, open, is_lower: bool| {
            let unsigned = match &expr.kind {
                ExprKind::Sum(terms) if terms.len() == 1 && terms[0].0 == is_lower => Some(&terms[0].1),
                _ => (!is_lower).then_some(expr),
            };
            let endless = unsigned.and_then(Expr::as_name).is_some_and(|name| name.text == "infinity");
            Bound { value: (!endless).then(|| Formula::new(expr, piece)), open }
        };
        match &written.kind {
            TypeKind::Boolean => Shape::Boolean,
            TypeKind::Named(names) => Shape::Named(names.iter().map(|name| name.text.clone()).collect()),
            TypeKind::Number { whole, range } => Shape::Number {
                whole: *whole,
                bounds: range.as_ref().map(|range| {
                    Box::new([bound(&range.from, range.from_open, true), bound(&range.to, range.to_open, false)])
                }),
            },
        }
    }

    /// The constants that its range is written with.
    pub fn constants(&self) -> Vec<SmolStr> {
        let mut names = Vec::new();
        if let Shape::Number { bounds: Some(bounds), .. } = self {
            for formula in bounds.iter().flat_map(|bound| &bound.value) {
                formula.constants(&mut names);
            }
        }
        names
    }
}

impl Symbols {
    pub fn domain(&self, shape: &Shape) -> Result<Domain, ShapeError> {
        match shape {
            Shape::Boolean => Ok(Domain::Boolean),
            Shape::Named(names) => {
                let id = match self.parts(names).ok_or(ShapeError::UnknownType)?[..] {
                    [only] => Some(only),
                    ref parts => self.unions.get(parts).copied(),
                };
                id.map(Domain::Object).ok_or(ShapeError::UnknownType)
            }
            Shape::Number { whole, bounds } => {
                let (least, greatest) = match bounds {
                    Some(bounds) => (self.bound(&bounds[0], 0, *whole)?, self.bound(&bounds[1], 1, *whole)?),
                    None => (None, None),
                };
                match least.zip(greatest) {
                    Some((least, greatest)) if least > greatest => Err(ShapeError::Empty),
                    _ if *whole => Ok(Domain::Integer(least, greatest)),
                    _ => Ok(Domain::Rational(least, greatest)),
                }
            }
        }
    }

    pub(super) fn parts(&self, names: &[SmolStr]) -> Option<Vec<TypeId>> {
        let mut parts: Vec<TypeId> =
            names.iter().map(|name| self.type_names.get(name).copied()).collect::<Option<_>>()?;
        parts.sort_unstable();
        parts.dedup();
        Some(parts)
    }

    fn bound(&self, bound: &Bound, side: usize, whole: bool) -> Result<Option<Number>, ShapeError> {
        let Some(formula) = &bound.value else { return Ok(None) };
        let value = formula.value(&|name| self.numbers.get(name).copied()).ok_or(ShapeError::NotANumber(side))?;
        let closed = match (whole, bound.open, side) {
            (false, false, _) => Ok(value),
            (false, true, _) => return Err(ShapeError::OpenRational),
            (true, false, 0) => Ok(value.ceil()),
            (true, false, _) => Ok(value.floor()),
            (true, true, 0) => value.floor().plus(Number::ONE),
            (true, true, _) => value.ceil().minus(Number::ONE),
        };
        closed.map(Some).map_err(|_| ShapeError::NotANumber(side))
    }
}
