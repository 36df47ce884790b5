//! The one toolkit for expressions and for the bodies that hold them.
//!
//! A new kind of expression is taught to `walk`, `sort`, `evaluate` and `print` here, to grounding, and to the
//! validator, which has its own evaluator so that a fault in this one cannot hide there.
//!
//! This is no stable interface. It is public for the other crates of `anml`.

mod build;
mod evaluate;
mod fold;
mod operators;
pub(crate) mod print;
mod rewrite;
mod sort;
mod substitute;
#[cfg(test)]
mod tests;
mod walk;

pub use build::{all, any, conjunction, is_zero, literal, negation, not, number, offset, sum};
pub use evaluate::{Evaluator, NoValue, Valuation};
pub use fold::fold_arithmetic;
pub use operators::{Junction, call, partial_arithmetic};
pub use rewrite::{children_mut, expressions_mut, rewrite, rewrite_body, times_mut};
pub use sort::Sort;
pub use substitute::{combination_count, combinations, instantiated, renumbering, shifted, substituted};
pub use walk::{children, conjuncts, declared_names, depth, expressions, is_static, mentions, size, times};
