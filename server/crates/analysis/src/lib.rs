//! From text to the planner's model, its diagnostics, and the answers that editor features need.
//!
//! A [`Workspace`] holds files, cut into pieces. The salsa queries in `queries` parse and lower each piece on
//! its own, and a [`Model`] puts their results together. Only `Model` knows where in a file a piece lies.
//! [`timing`] and [`pddl`] know nothing of any of that: they use only the diagnostics and their rules.
//!
//! This crate is a part of `anml`, and any release may change it. Other programs use `anml-reader`.
#![doc(hidden)]

pub mod add_wins;
pub mod aliasing;
mod assemble;
mod catalog;
mod clock;
mod collect;
mod criteria;
mod cursor;
mod declarations;
mod diagnostic;
mod directives;
mod documentation;
mod fingerprint;
mod initial;
pub mod limits;
mod lower;
mod model;
mod navigation;
mod on_save;
pub mod pairing;
pub mod pddl;
mod placing;
pub mod plan_rules;
pub mod plural;
mod queries;
mod repairs;
mod report;
pub mod rules;
mod shifts;
mod suppression;
mod symbol;
pub mod timing;
mod valueless;
mod variable_index;
mod workspace;

pub use catalog::all_rules;
pub use clock::Clock;
pub use diagnostic::{Diagnostic, Edit, Fix, Related, Rule, Severity};
pub use fingerprint::fingerprint_of;
pub use model::{Model, Parts};
pub use navigation::{Declaration, Reference};
pub use symbol::{Access, LocalId, Symbol, SymbolKind};
pub use workspace::{Cancelled, Snapshot, Workspace, cancellable};
