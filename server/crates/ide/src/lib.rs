//! Editor features, on byte offsets and plain structs. Nothing here knows the protocol.
//!
//! This crate is a part of `anml`, and any release may change it. Other programs use `anml-reader`.
#![doc(hidden)]

pub mod language;
pub mod schedule;
