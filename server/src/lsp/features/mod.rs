//! The language features in the protocol's terms. Each converts the request, calls `ide::language` and converts back.

mod editing;
mod markup;
mod navigation;
mod renaming;
mod tokens;

pub use editing::{completion, formatting, hover, offset_hints, signature_help};
pub use navigation::{
    definition, document_symbols, folding_ranges, highlights, prepare_rename, references, selection_ranges,
    workspace_symbols,
};
pub use renaming::rename;
pub use tokens::semantic_tokens;
use tower_lsp::lsp_types::*;

use super::capabilities::Abilities;

pub fn advertise(capabilities: &mut ServerCapabilities, abilities: &Abilities) {
    let characters = |list: &[&str]| Some(list.iter().map(|&character| character.to_owned()).collect());
    capabilities.hover_provider = Some(true.into());
    capabilities.completion_provider =
        Some(CompletionOptions { trigger_characters: characters(&[".", "[", "(", ":"]), ..Default::default() });
    capabilities.signature_help_provider =
        Some(SignatureHelpOptions { trigger_characters: characters(&["(", ","]), ..Default::default() });
    capabilities.definition_provider = Some(OneOf::Left(true));
    capabilities.references_provider = Some(OneOf::Left(true));
    capabilities.document_highlight_provider = Some(OneOf::Left(true));
    let prepared = RenameOptions { prepare_provider: Some(true), work_done_progress_options: Default::default() };
    capabilities.rename_provider =
        Some(if abilities.prepares_renames { OneOf::Right(prepared) } else { OneOf::Left(true) });
    capabilities.document_symbol_provider = Some(OneOf::Left(true));
    capabilities.workspace_symbol_provider = Some(OneOf::Left(true));
    capabilities.folding_range_provider = Some(true.into());
    capabilities.selection_range_provider = Some(true.into());
    capabilities.document_formatting_provider = Some(OneOf::Left(true));
    capabilities.document_range_formatting_provider = Some(OneOf::Left(true));
    capabilities.semantic_tokens_provider = Some(tokens::options().into());
}
