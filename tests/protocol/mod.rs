//! The language server, driven through standard input and output.

pub mod client;
#[allow(dead_code, reason = "each test module uses its own part")]
mod connection;
