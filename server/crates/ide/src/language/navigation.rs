//! From a name to its declaration and its uses.

use anml_analysis::{Access, Declaration, Model, Reference, Symbol};
use anml_syntax::source::{FileId, Location, TextRange};

/// The declaration of the name at `offset`.
pub fn declaration_at(model: Model<'_>, file: FileId, offset: usize) -> Option<Declaration> {
    model.declaration(model.reference_at(file, offset)?.symbol)
}

pub fn definition(model: Model<'_>, file: FileId, offset: usize) -> Option<Location> {
    Some(declaration_at(model, file, offset)?.location)
}

/// What a declaration declares in each model that has it. A domain is part of each of its problems.
pub fn in_each_model<'a>(models: &[Model<'a>], declaration: &Declaration) -> Vec<(Model<'a>, Symbol)> {
    let Location { file, range } = &declaration.location;
    let count = if matches!(declaration.symbol, Symbol::Local(_)) { 1 } else { models.len() };
    let holding = models.iter().take(count).filter(|model| model.files().contains(file));
    holding.filter_map(|&model| Some((model, model.reference_at(*file, range.start)?.symbol))).collect()
}

/// Every use of the name at `offset` in the first model, in all the models.
pub fn references(models: &[Model<'_>], file: FileId, offset: usize) -> Vec<(Location, Access)> {
    let declaration = models.first().and_then(|&model| declaration_at(model, file, offset));
    let symbols = declaration.map_or(Vec::new(), |declaration| in_each_model(models, &declaration));
    let all = symbols.into_iter().flat_map(|(model, symbol)| model.references(symbol));
    let mut found: Vec<_> = all.map(|Reference { location, access, .. }| (location, access)).collect();
    found.sort_by_key(|(location, _)| (location.file, location.range.start));
    found.dedup_by(|a, b| a.0 == b.0);
    found
}

/// An editor asks for highlights whenever the cursor rests, and a constant may have 100,000 values.
const HIGHLIGHT_REACH: usize = 50_000;

/// The uses in this file that are within some screens of the cursor.
pub fn highlights(model: Model<'_>, file: FileId, offset: usize) -> Vec<(TextRange, Access)> {
    let Some(own) = model.reference_at(file, offset) else { return Vec::new() };
    let near = model.references_in(file, offset.saturating_sub(HIGHLIGHT_REACH)..offset + HIGHLIGHT_REACH);
    near.into_iter()
        .filter(|other| other.symbol == own.symbol)
        .map(|other| (other.location.range, other.access))
        .collect()
}
