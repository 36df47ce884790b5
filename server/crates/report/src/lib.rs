//! Plans as text, JSON and charts, and models written out in ANML or PDDL.
//!
//! This crate is a part of `anml`, and any release may change it. Other programs use `anml-reader`.
#![doc(hidden)]

pub mod convert;
pub mod schedule;
