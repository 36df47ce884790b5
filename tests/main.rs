//! End-to-end tests. They drive the real binary, and form one executable so that they link once.

mod command_line;
mod editors;
mod language;
mod language_features;
mod planning;
mod protocol;
