//! The ANML grammar for tree-sitter.
