//! The lifted problem, exact numbers and plans. The comments on these types are the semantics that the
//! validator and the search each implement on their own.

mod body;
mod expr;
mod nesting;
mod number;
mod objective;
mod plan;
mod problem;
#[doc(hidden)]
pub mod terms;
mod well_formed;
mod wide;

pub use body::{Anchor, Body, Change, Condition, DurationBound, Effect, Guard, Hold, Interval, Time};
pub use expr::{Comparison, Expr, Function, Operator, Value, Variable};
pub use number::{ArithmeticError, Number, ParseNumberError};
pub use objective::{Criterion, Direction, Objective, Preference, Score};
pub use plan::{Plan, Step};
pub use problem::{
    Action, ActionId, Domain, DurationKind, Fluent, FluentId, InitialValue, Object, ObjectId, Origin, Parameter,
    Problem, Semantics, Type, TypeId,
};
pub use well_formed::{IllFormed, IllFormedKind};

pub(crate) use nesting::with_stack_for;
pub(crate) use well_formed::EndlessDomains;
pub(crate) use wide::{Wide, WideValue};
