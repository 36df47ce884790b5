//! The language server: the only layer that knows the protocol. `docs/protocol.md` is its contract.
//!
//! The protocol's thread only routes. One [`session`] thread owns all state and applies edits in order. Workers
//! answer requests on snapshots, and give way to edits. Each solve and on-save check has a thread of its own.

mod capabilities;
mod context;
mod convert;
mod features;
mod language_server;
mod session;
mod settings;
mod store;
#[cfg(test)]
mod tests;
mod transport;
mod workers;

use std::process::ExitCode;

use tower_lsp::lsp_types::MessageType;
use transport::Outbox;
pub use transport::framing;

/// Serves on standard input and output. The caller then ends the process, and with it every search.
pub fn run(verbose: bool) -> ExitCode {
    let service = |outbox: Outbox| {
        if verbose {
            let outbox = outbox.clone();
            crate::logging::start(move |line| outbox.log(MessageType::LOG, line));
        }
        Ok(language_server::builder(outbox)?.finish().0)
    };
    transport::serve(std::io::stdin(), std::io::stdout(), service).unwrap_or_else(|error| {
        eprintln!("error: cannot start the language server: {error}");
        ExitCode::from(2)
    })
}
