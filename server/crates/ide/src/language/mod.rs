//! What an editor asks about a place in a model. Each feature answers from whatever parses and resolves.

mod built_ins;
mod completion;
mod cursor;
mod hints;
mod hover;
mod navigation;
mod rename;
mod semantic;
mod signature;
mod structure;
mod symbols;
#[cfg(test)]
mod tests;

pub use completion::{Completion, CompletionKind, Completions, complete};
pub use hints::offset_hints;
pub use hover::{Block, Hover, Known, hover};
pub use navigation::{declaration_at, definition, highlights, references};
pub use rename::{prepare_rename, rename};
pub use semantic::{Highlight, highlights_in};
pub use signature::{Signature, signature};
pub use structure::{Fold, folds, selections};
pub use symbols::{OutlineItem, criteria_outline, matching_symbols, outline};
