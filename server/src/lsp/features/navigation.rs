//! Moving about a model, and renaming in it.

use tower_lsp::lsp_types::*;

use crate::analysis::{Access, Declaration, SymbolKind as Kind};
use crate::ide::language;
use crate::lsp::context::Context;

pub fn definition(cx: &Context, params: GotoDefinitionParams) -> Option<GotoDefinitionResponse> {
    let found = language::definition(cx.model(), cx.file, cx.offset(params.text_document_position_params.position))?;
    Some(cx.location(found.file, found.range).into())
}

/// The protocol cannot mark a reference as a write, so the order does: the declaration, the writes, the reads.
pub fn references(cx: &Context, params: ReferenceParams) -> Option<Vec<Location>> {
    let mut found = language::references(&cx.models(), cx.file, cx.offset(params.text_document_position.position));
    found.retain(|(_, access)| params.context.include_declaration || *access != Access::Declaration);
    found.sort_by_key(|(_, access)| (*access != Access::Declaration, *access != Access::Write));
    Some(found.into_iter().map(|(location, _)| cx.location(location.file, location.range)).collect())
}

pub fn highlights(cx: &Context, params: DocumentHighlightParams) -> Option<Vec<DocumentHighlight>> {
    let found = language::highlights(cx.model(), cx.file, cx.offset(params.text_document_position_params.position));
    let highlight = |(range, access)| DocumentHighlight {
        range: cx.range(cx.file, range),
        kind: Some(match access {
            Access::Declaration => DocumentHighlightKind::TEXT,
            Access::Read => DocumentHighlightKind::READ,
            Access::Write => DocumentHighlightKind::WRITE,
        }),
    };
    Some(found.into_iter().map(highlight).collect())
}

pub fn prepare_rename(
    cx: &Context,
    params: TextDocumentPositionParams,
) -> Result<Option<PrepareRenameResponse>, String> {
    let name = language::prepare_rename(cx.model(), cx.file, cx.offset(params.position))?;
    Ok(Some(PrepareRenameResponse::Range(cx.range(cx.file, name))))
}

pub fn document_symbols(cx: &Context, _: DocumentSymbolParams) -> Option<DocumentSymbolResponse> {
    if !cx.abilities.nested_symbols {
        return Some(workspace_symbols(cx, "").into());
    }
    let item = |item: language::OutlineItem| {
        let children = item.children.into_iter().map(|child| outline_symbol(cx, child, Vec::new())).collect();
        outline_symbol(cx, item.declaration, children)
    };
    let criteria = language::criteria_outline(cx.model(), cx.file).into_iter();
    let criteria = criteria.map(|(text, range)| criterion_symbol(text, cx.range(cx.file, range)));
    let mut symbols: Vec<_> = language::outline(cx.model(), cx.file).into_iter().map(item).chain(criteria).collect();
    symbols.sort_by_key(|symbol| symbol.selection_range.start);
    Some(DocumentSymbolResponse::Nested(symbols))
}

#[allow(deprecated, reason = "the struct cannot be built without its `deprecated` field")]
fn criterion_symbol(name: String, range: Range) -> DocumentSymbol {
    let (kind, selection_range) = (SymbolKind::PROPERTY, range);
    DocumentSymbol { name, detail: None, kind, tags: None, deprecated: None, range, selection_range, children: None }
}

#[allow(deprecated, reason = "the struct cannot be built without its `deprecated` field")]
fn outline_symbol(cx: &Context, declaration: Declaration, children: Vec<DocumentSymbol>) -> DocumentSymbol {
    let name = declaration.location.range;
    DocumentSymbol {
        name: declaration.name,
        detail: Some(declaration.signature),
        kind: symbol_kind(declaration.kind),
        tags: None,
        deprecated: None,
        range: cx.range(cx.file, declaration.range.start.min(name.start)..declaration.range.end.max(name.end)),
        selection_range: cx.range(cx.file, name),
        children: Some(children).filter(|children| !children.is_empty()),
    }
}

#[allow(deprecated, reason = "the struct cannot be built without its `deprecated` field")]
pub fn workspace_symbols(cx: &Context, query: &str) -> Vec<SymbolInformation> {
    let model = cx.model();
    let symbol = |declaration: Declaration| SymbolInformation {
        name: declaration.name,
        kind: symbol_kind(declaration.kind),
        tags: None,
        deprecated: None,
        location: cx.location(cx.file, declaration.location.range),
        container_name: declaration.owner.map(|owner| model.domain_name(planner_core::model::Domain::Object(owner))),
    };
    language::matching_symbols(model, cx.file, query).into_iter().map(symbol).collect()
}

fn symbol_kind(kind: Kind) -> SymbolKind {
    match kind {
        Kind::Type => SymbolKind::CLASS,
        Kind::Object => SymbolKind::ENUM_MEMBER,
        Kind::Fluent => SymbolKind::FIELD,
        Kind::Constant | Kind::LocalConstant => SymbolKind::CONSTANT,
        Kind::Action => SymbolKind::FUNCTION,
        Kind::Parameter | Kind::Variable | Kind::TimePoint | Kind::Label => SymbolKind::VARIABLE,
    }
}

pub fn folding_ranges(cx: &Context, _: FoldingRangeParams) -> Option<Vec<FoldingRange>> {
    let fold = |fold: language::Fold| FoldingRange {
        start_line: fold.first as u32,
        end_line: fold.last as u32,
        kind: fold.is_comment.then_some(FoldingRangeKind::Comment),
        ..Default::default()
    };
    Some(language::folds(cx.snapshot.text(cx.file)).into_iter().map(fold).collect())
}

pub fn selection_ranges(cx: &Context, params: SelectionRangeParams) -> Option<Vec<SelectionRange>> {
    let nested = |position| {
        let ranges = language::selections(&cx.snapshot, cx.file, cx.offset(position));
        let inside = |parent: Option<SelectionRange>, range| {
            Some(SelectionRange { range: cx.range(cx.file, range), parent: parent.map(Box::new) })
        };
        ranges.into_iter().rev().fold(None, inside)
    };
    params.positions.into_iter().map(nested).collect()
}
