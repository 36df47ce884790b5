//! From text to the planner's model, its diagnostics, and the answers that editor features need.
//!
//! A [`Workspace`] holds files, cut into pieces. The salsa queries in `queries` parse and lower each piece on
//! its own, and a [`Model`] puts their results together. Only `Model` knows where in a file a piece lies.

mod assemble;
mod cursor;
mod declarations;
mod diagnostic;
mod fingerprint;
mod initial;
pub mod limits;
mod lower;
mod model;
mod navigation;
mod on_save;
pub mod pairing;
mod placing;
mod queries;
mod report;
pub mod rules;
mod silence;
pub(crate) mod terms;
mod variable_index;
mod workspace;

pub use diagnostic::{Diagnostic, Edit, Fix, Related, Rule, Severity};
pub use model::{Model, Parts};
pub use navigation::{Access, Declaration, LocalId, Reference, Symbol, SymbolKind};
pub use workspace::{Cancelled, Snapshot, Workspace, cancellable};

/// Every rule, for ANML, for plans and for PDDL.
pub fn all_rules() -> impl Iterator<Item = &'static Rule> {
    [rules::RULES, crate::timing::RULES, crate::ide::schedule::rules::RULES, crate::pddl::rules::RULES]
        .into_iter()
        .flatten()
        .copied()
}
