//! Terms that are linear in several variables.

use smallvec::SmallVec;

use super::formula::Term;
use super::vocabulary::VarId;
use crate::model::{Number, Operator};

/// Each variable of a linear term, with its factor.
pub(crate) type Slopes = SmallVec<[(VarId, Number); 2]>;

/// The slopes of `left - right`, if that is linear.
pub(crate) fn slopes_of_difference([left, right]: &[Term; 2]) -> Option<Slopes> {
    let mut slopes = Slopes::new();
    add_slopes(left, Number::ONE, &mut slopes)?;
    add_slopes(right, -Number::ONE, &mut slopes)?;
    Some(slopes)
}

fn add_slopes(term: &Term, factor: Number, slopes: &mut Slopes) -> Option<()> {
    match term {
        Term::Constant(_) => {}
        Term::Variable(variable) => match slopes.iter_mut().find(|(known, _)| known == variable) {
            Some((_, slope)) => *slope = slope.plus(factor).ok()?,
            None => slopes.push((*variable, factor)),
        },
        Term::Apply(operator, sides, _) => match (operator, &**sides) {
            (Operator::Add | Operator::Subtract, [left, right]) => {
                add_slopes(left, factor, slopes)?;
                add_slopes(right, if *operator == Operator::Add { factor } else { -factor }, slopes)?;
            }
            (Operator::Multiply, [Term::Constant(by), inner] | [inner, Term::Constant(by)]) => {
                add_slopes(inner, factor.times(*by).ok()?, slopes)?
            }
            (Operator::Divide, [inner, Term::Constant(by)]) => add_slopes(inner, factor.divided_by(*by).ok()?, slopes)?,
            _ => return None,
        },
        _ => return None,
    }
    Some(())
}
