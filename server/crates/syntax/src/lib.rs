//! Source text, syntax trees and the formatter. Nothing here knows what names mean.
//!
//! This crate is a part of `anml`, and any release may change it. Other programs use `anml-reader`.
#![doc(hidden)]

pub mod format;
pub mod source;
pub mod syntax;
