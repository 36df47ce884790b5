//! End-to-end tests: language features.
