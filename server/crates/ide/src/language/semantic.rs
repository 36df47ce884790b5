//! What each name in a stretch of text is, for colouring. The grammar colours the rest.

use rustc_hash::FxHashMap;

use anml_analysis::{Access, Model, SymbolKind};
use anml_syntax::source::{FileId, TextRange};

pub struct Highlight {
    pub range: TextRange,
    pub kind: SymbolKind,
    pub is_member: bool,
    pub access: Access,
}

/// In order, and none overlaps another.
pub fn highlights_in(model: Model<'_>, file: FileId, range: TextRange) -> Vec<Highlight> {
    let mut kinds = FxHashMap::default();
    let mut highlights: Vec<Highlight> = Vec::new();
    for reference in model.references_in(file, range) {
        let describe = || model.declaration(reference.symbol).map(|found| (found.kind, found.owner.is_some()));
        let range = reference.location.range.clone();
        let is_new = !range.is_empty() && highlights.last().is_none_or(|last| last.range.end <= range.start);
        if let Some((kind, is_member)) = kinds.entry(reference.symbol).or_insert_with(describe).filter(|_| is_new) {
            highlights.push(Highlight { range, kind, is_member, access: reference.access });
        }
    }
    highlights
}
