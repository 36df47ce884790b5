//! A file's declarations, as an outline and for search.

use anml_analysis::{Access, Declaration, Model, Symbol, SymbolKind};
use anml_syntax::source::{FileId, TextRange};

pub struct OutlineItem {
    pub declaration: Declaration,
    /// A type's members, or an action's local constants, time-points and labels.
    pub children: Vec<Declaration>,
}

fn declared_in(model: Model<'_>, file: FileId) -> Vec<Declaration> {
    let mut declarations = model.declarations();
    declarations.retain(|declaration| declaration.location.file == file && !declaration.location.range.is_empty());
    declarations.sort_by_key(|declaration| declaration.location.range.start);
    declarations
}

/// The declarations in the order written.
pub fn outline(model: Model<'_>, file: FileId) -> Vec<OutlineItem> {
    let mut items: Vec<OutlineItem> = Vec::new();
    for declaration in declared_in(model, file) {
        let start = declaration.location.range.start;
        match items.last_mut() {
            Some(owner) if declaration.owner.is_some() && owner.declaration.range.contains(&start) => {
                owner.children.push(declaration);
            }
            _ => items.push(OutlineItem { children: locals(model, &declaration), declaration }),
        }
    }
    items
}

/// The objectives and preferences in the order written, each with its text on one line.
pub fn criteria_outline(model: Model<'_>, file: FileId) -> Vec<(String, TextRange)> {
    const LONGEST: usize = 80;
    let source = model.snapshot().text(file).as_str();
    let item = |range: TextRange| {
        let text = source[range.clone()].split_whitespace().collect::<Vec<_>>().join(" ");
        let shown = &text[..text.floor_char_boundary(LONGEST)];
        (format!("{shown}{}", if shown.len() < text.len() { "…" } else { "" }), range)
    };
    model.criteria_in(file).into_iter().map(item).collect()
}

/// An action's local constants, time-points and labels.
pub fn locals(model: Model<'_>, action: &Declaration) -> Vec<Declaration> {
    if action.kind != SymbolKind::Action {
        return Vec::new();
    }
    (model.references_in(action.location.file, action.range.clone()).into_iter())
        .filter(|reference| reference.access == Access::Declaration && matches!(reference.symbol, Symbol::Local(_)))
        .filter_map(|reference| model.declaration(reference.symbol))
        .filter(|local| !matches!(local.kind, SymbolKind::Parameter | SymbolKind::Variable))
        .collect()
}

pub fn matching_symbols(model: Model<'_>, file: FileId, query: &str) -> Vec<Declaration> {
    declared_in(model, file).into_iter().filter(|declaration| fuzzy_match(query, &declaration.name)).collect()
}

/// Whether the name has the query's characters in order, in any case.
pub fn fuzzy_match(query: &str, name: &str) -> bool {
    let mut rest = name.chars().flat_map(char::to_lowercase);
    query.chars().flat_map(char::to_lowercase).all(|wanted| rest.any(|found| found == wanted))
}
