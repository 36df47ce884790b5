//! What helps while typing: hover, completion, signatures, hints and formatting.

use tower_lsp::lsp_types::*;

use super::markup;
use crate::analysis::SymbolKind as Kind;
use crate::format::{self, Indent};
use crate::ide::language::{self, CompletionKind, Known};
use crate::lsp::context::Context;

pub fn hover(cx: &Context, params: HoverParams) -> Option<Hover> {
    let known = Known { checked: cx.consistency.as_deref(), solved: cx.schedule.as_deref() };
    let hover = language::hover(cx.model(), known, cx.file, cx.offset(params.text_document_position_params.position))?;
    let contents = match cx.abilities.markdown_hovers {
        true => MarkupContent { kind: MarkupKind::Markdown, value: markup::markdown(&hover.blocks) },
        false => MarkupContent { kind: MarkupKind::PlainText, value: markup::plain(&hover.blocks) },
    };
    Some(Hover { contents: HoverContents::Markup(contents), range: Some(cx.range(cx.file, hover.range)) })
}

pub fn completion(cx: &Context, params: CompletionParams) -> Option<CompletionResponse> {
    let found = language::complete(cx.model(), cx.file, cx.offset(params.text_document_position.position));
    let snippets = cx.abilities.snippets;
    let range = cx.range(cx.file, found.range);
    let usable = found.items.into_iter().filter(|item| snippets || item.kind != CompletionKind::Template);
    let items = usable.enumerate().map(|(place, item)| {
        let snippet = item.snippet.filter(|_| snippets);
        CompletionItem {
            kind: Some(completion_kind(item.kind)),
            detail: Some(item.detail).filter(|detail| !detail.is_empty()),
            documentation: item.doc.map(Documentation::String),
            sort_text: Some(format!("{place:03}")),
            insert_text_format: snippet.is_some().then_some(InsertTextFormat::SNIPPET),
            text_edit: Some(TextEdit::new(range, snippet.unwrap_or_else(|| item.label.clone())).into()),
            label: item.label,
            ..Default::default()
        }
    });
    Some(CompletionList { is_incomplete: found.incomplete, items: items.collect() }.into())
}

fn completion_kind(kind: CompletionKind) -> CompletionItemKind {
    match kind {
        CompletionKind::Keyword => CompletionItemKind::KEYWORD,
        CompletionKind::Template => CompletionItemKind::SNIPPET,
        CompletionKind::Symbol(Kind::Type) => CompletionItemKind::CLASS,
        CompletionKind::Symbol(Kind::Object) => CompletionItemKind::ENUM_MEMBER,
        CompletionKind::Symbol(Kind::Fluent) => CompletionItemKind::FIELD,
        CompletionKind::Symbol(Kind::Constant | Kind::LocalConstant) => CompletionItemKind::CONSTANT,
        CompletionKind::Symbol(Kind::Action) => CompletionItemKind::FUNCTION,
        CompletionKind::Symbol(Kind::Parameter | Kind::Variable) => CompletionItemKind::VARIABLE,
        CompletionKind::Symbol(Kind::TimePoint | Kind::Label) => CompletionItemKind::EVENT,
    }
}

pub fn signature_help(cx: &Context, params: SignatureHelpParams) -> Option<SignatureHelp> {
    let found = language::signature(cx.model(), cx.file, cx.offset(params.text_document_position_params.position))?;
    // The protocol counts these in UTF-16, whatever encoding was agreed for positions.
    let units = |offset: usize| found.label[..offset].encode_utf16().count() as u32;
    let parameter = |range: &std::ops::Range<usize>| ParameterInformation {
        // A client looks for a text at its first match, which for `Pot p` may lie in an earlier `Pot p2`.
        label: match cx.abilities.parameter_offsets {
            true => ParameterLabel::LabelOffsets([units(range.start), units(range.end)]),
            false => ParameterLabel::Simple(found.label[range.clone()].to_owned()),
        },
        documentation: None,
    };
    let parameters: Vec<_> = found.parameters.iter().map(parameter).collect();
    // A place past the last marks none; leaving it out would mark the first.
    let active_parameter = Some(found.active.unwrap_or(parameters.len()) as u32);
    let signature = SignatureInformation {
        label: found.label,
        documentation: found.doc.map(Documentation::String),
        parameters: Some(parameters),
        active_parameter,
    };
    Some(SignatureHelp { signatures: vec![signature], active_signature: Some(0), active_parameter })
}

pub fn offset_hints(cx: &Context, range: Range) -> Vec<InlayHint> {
    let hint = |(offset, label): (usize, String)| InlayHint {
        position: cx.position(cx.file, offset),
        label: label.into(),
        kind: None,
        text_edits: None,
        tooltip: Some("Its offset from the start of the action".to_owned().into()),
        padding_left: Some(true),
        padding_right: None,
        data: None,
    };
    language::offset_hints(cx.model(), cx.file, cx.span(range)).into_iter().map(hint).collect()
}

/// Nothing for a file with a syntax error, which is underlined already.
pub fn formatting(cx: &Context, range: Option<Range>, options: FormattingOptions) -> Option<Vec<TextEdit>> {
    let indent = if options.insert_spaces { Indent::Spaces(options.tab_size.clamp(1, 16) as u8) } else { Indent::Tabs };
    let text = cx.snapshot.text(cx.file).as_str();
    let edits =
        format::edits(text, range.map(|range| cx.span(range)), format::Options { indent: Some(indent) }).ok()?;
    Some(edits.into_iter().map(|(gap, space)| TextEdit::new(cx.range(cx.file, gap), space)).collect())
}
