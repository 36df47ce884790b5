//! Hover, completion and go to definition in a plan document.

use tower_lsp::lsp_types::*;

use crate::ide::schedule::plan;
use crate::lsp::context::Context;

pub fn hover(cx: &Context, position: Position) -> Option<Hover> {
    let (span, sections) = plan::hover(cx.model(), cx.file, cx.offset(position))?;
    let markdown = cx.abilities.markdown_hovers;
    let section = |(title, body): &(String, String)| match markdown {
        true => format!("**{title}**\n```text\n{}\n```", body.trim_end()),
        false => format!("{title}\n{}", body.trim_end()),
    };
    let sections: Vec<_> = sections.iter().filter(|(_, body)| !body.is_empty()).map(section).collect();
    let kind = if markdown { MarkupKind::Markdown } else { MarkupKind::PlainText };
    let contents = HoverContents::Markup(MarkupContent { kind, value: sections.join("\n\n") });
    Some(Hover { contents, range: Some(cx.range(cx.file, span)) })
}

pub fn completion(cx: &Context, position: Position) -> Option<CompletionResponse> {
    let (word, completions) = plan::completions(cx.model(), cx.file, cx.offset(position))?;
    let range = cx.range(cx.file, word);
    let item = |it: plan::Completion| {
        let snippet = it.snippet.filter(|_| cx.abilities.snippets);
        CompletionItem {
            kind: Some(if it.is_action { CompletionItemKind::FUNCTION } else { CompletionItemKind::ENUM_MEMBER }),
            detail: Some(it.detail),
            insert_text_format: snippet.is_some().then_some(InsertTextFormat::SNIPPET),
            text_edit: Some(TextEdit::new(range, snippet.unwrap_or_else(|| it.name.clone())).into()),
            label: it.name,
            ..CompletionItem::default()
        }
    };
    Some(CompletionResponse::Array(completions.into_iter().map(item).collect()))
}

pub fn definition(cx: &Context, position: Position) -> Option<GotoDefinitionResponse> {
    let place = plan::definition(cx.model(), cx.file, cx.offset(position))?;
    Some(cx.location(place.file, place.range).into())
}
