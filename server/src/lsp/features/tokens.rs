//! Semantic tokens, with the protocol's own token types so that every theme colours them.

use tower_lsp::lsp_types::*;

use crate::analysis::{Access, SymbolKind as Kind};
use crate::format::line_breaks;
use crate::ide::language::{self, Highlight};
use crate::lsp::context::Context;

const TYPES: [SemanticTokenType; 7] = [
    SemanticTokenType::TYPE,
    SemanticTokenType::ENUM_MEMBER,
    SemanticTokenType::VARIABLE,
    SemanticTokenType::PROPERTY,
    SemanticTokenType::FUNCTION,
    SemanticTokenType::PARAMETER,
    SemanticTokenType::EVENT,
];

const MODIFIERS: [SemanticTokenModifier; 3] =
    [SemanticTokenModifier::DECLARATION, SemanticTokenModifier::READONLY, SemanticTokenModifier::MODIFICATION];

pub fn options() -> SemanticTokensOptions {
    SemanticTokensOptions {
        legend: SemanticTokensLegend { token_types: TYPES.into(), token_modifiers: MODIFIERS.into() },
        range: Some(true),
        full: Some(SemanticTokensFullOptions::Bool(true)),
        ..Default::default()
    }
}

pub fn semantic_tokens(cx: &Context, range: Option<Range>) -> SemanticTokens {
    let span = range.map_or(0..cx.snapshot.text(cx.file).len(), |range| cx.span(range));
    let text = cx.snapshot.text(cx.file).as_str();
    let mut previous = 0;
    let token = |highlight: Highlight| {
        let (before, name) = (std::mem::replace(&mut previous, highlight.range.start), highlight.range.clone());
        // Editors ask again after every edit, and in ASCII each unit of a column is a byte.
        let (delta_line, delta_start, length) = if text[before..name.end].is_ascii() {
            let gap = &text[before..name.start];
            let line_start = gap.bytes().rposition(|byte| matches!(byte, b'\n' | b'\r')).map_or(0, |end| end + 1);
            (line_breaks(gap) as u32, (gap.len() - line_start) as u32, name.len() as u32)
        } else {
            let (before, Range { start, end }) = (cx.position(cx.file, before), cx.range(cx.file, name));
            let column = start.character - if start.line == before.line { before.character } else { 0 };
            (start.line - before.line, column, end.character.saturating_sub(start.character))
        };
        let (token_type, token_modifiers_bitset) = (token_type(&highlight), modifiers(&highlight));
        SemanticToken { delta_line, delta_start, length, token_type, token_modifiers_bitset }
    };
    let highlights = language::highlights_in(cx.model(), cx.file, span);
    SemanticTokens { result_id: None, data: highlights.into_iter().map(token).collect() }
}

fn token_type(highlight: &Highlight) -> u32 {
    let wanted = match highlight.kind {
        Kind::Type => SemanticTokenType::TYPE,
        Kind::Object => SemanticTokenType::ENUM_MEMBER,
        Kind::Fluent | Kind::Constant if highlight.is_member => SemanticTokenType::PROPERTY,
        Kind::Fluent | Kind::Constant => SemanticTokenType::VARIABLE,
        Kind::Action => SemanticTokenType::FUNCTION,
        Kind::Parameter | Kind::Variable | Kind::LocalConstant => SemanticTokenType::PARAMETER,
        Kind::TimePoint | Kind::Label => SemanticTokenType::EVENT,
    };
    TYPES.iter().position(|known| *known == wanted).unwrap_or_default() as u32
}

fn modifiers(highlight: &Highlight) -> u32 {
    let constant = matches!(highlight.kind, Kind::Constant | Kind::LocalConstant);
    let set = [highlight.access == Access::Declaration, constant, highlight.access == Access::Write];
    set.into_iter().enumerate().map(|(bit, on)| u32::from(on) << bit).sum()
}
