//! End-to-end tests: planning.
