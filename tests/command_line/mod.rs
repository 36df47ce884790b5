//! End-to-end tests: command line.
