//! Stand-ins that answer nothing, until the language features land.
#![allow(unused_variables)]

use tower_lsp::lsp_types::*;

use super::context::Context;

pub fn advertise(capabilities: &mut ServerCapabilities) {}
pub fn hover(cx: &Context, p: HoverParams) -> Option<Hover> {
    Default::default()
}
pub fn completion(cx: &Context, p: CompletionParams) -> Option<CompletionResponse> {
    Default::default()
}
pub fn signature_help(cx: &Context, p: SignatureHelpParams) -> Option<SignatureHelp> {
    Default::default()
}
pub fn definition(cx: &Context, p: GotoDefinitionParams) -> Option<GotoDefinitionResponse> {
    Default::default()
}
pub fn references(cx: &Context, p: ReferenceParams) -> Option<Vec<Location>> {
    Default::default()
}
pub fn highlights(cx: &Context, p: DocumentHighlightParams) -> Option<Vec<DocumentHighlight>> {
    Default::default()
}
pub fn prepare_rename(cx: &Context, p: TextDocumentPositionParams) -> Result<Option<PrepareRenameResponse>, String> {
    Ok(None)
}
pub fn rename(cx: &Context, p: RenameParams) -> Result<Option<WorkspaceEdit>, String> {
    Ok(None)
}
pub fn document_symbols(cx: &Context, p: DocumentSymbolParams) -> Option<DocumentSymbolResponse> {
    Default::default()
}
pub fn workspace_symbols(cx: &Context, query: &str) -> Vec<SymbolInformation> {
    Default::default()
}
pub fn folding_ranges(cx: &Context, p: FoldingRangeParams) -> Option<Vec<FoldingRange>> {
    Default::default()
}
pub fn selection_ranges(cx: &Context, p: SelectionRangeParams) -> Option<Vec<SelectionRange>> {
    Default::default()
}
pub fn semantic_tokens(cx: &Context, range: Option<Range>) -> SemanticTokens {
    Default::default()
}
pub fn offset_hints(cx: &Context, range: Range) -> Vec<InlayHint> {
    Default::default()
}
pub fn formatting(cx: &Context, range: Option<Range>, options: FormattingOptions) -> Option<Vec<TextEdit>> {
    Default::default()
}
