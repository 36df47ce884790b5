//! From text to the planner's model.

mod diagnostic;

pub use diagnostic::{Diagnostic, Edit, Fix, Related, Rule, Severity};
