//! Editor features, on byte offsets and plain structs. Nothing here knows the protocol.

pub mod language;
pub mod schedule;
