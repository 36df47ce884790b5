//! The language server, driven through standard input and output.

mod capabilities;
pub mod client;
mod connection;
mod documents;
mod exporting;
mod failures;
mod framing;
mod lifecycle;
mod linked_files;
mod logging;
mod models;
mod objectives;
mod plans;
mod renaming;
mod repairs;
mod schedule_block;
mod settings;
mod several_files;
mod solving;
mod solving_again;
mod stopping;
