//! Shows messages with their source lines.

use std::borrow::Cow;

use anml_reader::internal::Sources;
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::message::Message;
use crate::analysis::Severity;
use crate::source::{FileId, Location, TextRange};

/// How many messages are shown. Nobody reads more, and JSON has them all.
const MOST_MESSAGES: usize = 200;
/// Places further apart than this many lines get a snippet each, so that a snippet's text stays short.
const NEARBY_LINES: usize = 300;
/// A place that covers more lines than this is marked on its first line only.
const MOST_MARKED_LINES: usize = 3;

fn level(severity: Severity) -> Level<'static> {
    match severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Info => Level::INFO,
        Severity::Hint => Level::HELP.with_name("hint"),
    }
}

/// `error: text`, in colour.
pub fn headline(severity: Severity, text: &str) -> String {
    Renderer::styled().render(&[Group::with_title(level(severity).primary_title(text))])
}

/// The messages in colour, each followed by an empty line. If there are too many, the gravest are shown.
pub fn render(messages: &[Message], sources: &Sources) -> String {
    let mut shown: Vec<usize> = (0..messages.len()).collect();
    shown.sort_by_key(|&place| messages[place].severity);
    shown.truncate(MOST_MESSAGES);
    shown.sort_unstable();
    let mut text: String = shown.iter().map(|&place| render_one(&messages[place], sources) + "\n\n").collect();
    if shown.len() < messages.len() {
        text += &format!("and {} more\n\n", messages.len() - shown.len());
    }
    text
}

struct Mark {
    kind: AnnotationKind,
    range: TextRange,
    label: Option<String>,
}

/// Marks that share a snippet.
struct Cluster {
    file: FileId,
    line: usize,
    marks: Vec<Mark>,
}

fn render_one(message: &Message, sources: &Sources) -> String {
    let mut clusters: Vec<Cluster> = Vec::new();
    let mut add = |kind, location: &Location, label| {
        let (_, text) = sources.get(location.file);
        let start = text.as_str().floor_char_boundary(location.range.start);
        let (line, mut end) = (text.line_of(start), text.as_str().floor_char_boundary(location.range.end));
        if text.line_of(end) >= line + MOST_MARKED_LINES {
            end = text.line_range(line).end;
        }
        let mark = Mark { kind, range: start..end.max(start), label };
        match clusters.iter_mut().find(|near| near.file == location.file && near.line.abs_diff(line) <= NEARBY_LINES) {
            Some(near) => near.marks.push(mark),
            None => clusters.push(Cluster { file: location.file, line, marks: vec![mark] }),
        }
    };
    for location in message.location.iter() {
        add(AnnotationKind::Primary, location, message.label.clone());
    }
    let mut notes = Vec::new();
    for ((location, text), number) in message.related.iter().zip(1..) {
        let text = if message.numbered { format!("{number}. {text}") } else { text.clone() };
        match location {
            Some(location) => add(AnnotationKind::Context, location, Some(text)),
            None => notes.push(Level::NOTE.message(text)),
        }
    }
    let title = level(message.severity).primary_title(&message.text).id(message.code);
    let group = Group::with_title(title)
        .elements(clusters.into_iter().map(|cluster| snippet(cluster, sources)))
        .elements(notes)
        .elements(message.help.iter().map(|help| Level::HELP.message(help)));
    Renderer::styled().render(&[group])
}

fn snippet(cluster: Cluster, sources: &Sources) -> Snippet<'_, annotate_snippets::Annotation<'_>> {
    let (name, text) = sources.get(cluster.file);
    let first_line = cluster.marks.iter().map(|mark| text.line_of(mark.range.start)).min().unwrap_or(0);
    let from = text.line_range(first_line).start;
    let ends = cluster.marks.iter().map(|mark| text.line_range(text.line_of(mark.range.end)).end.max(mark.range.end));
    let lines = &text.as_str()[from..ends.max().unwrap_or(from)];
    // The renderer does not end lines at a lone CR. Swapping it for LF keeps every offset.
    let lines: Cow<str> = match lines.contains('\r') {
        true => lines.split("\r\n").map(|part| part.replace('\r', "\n")).collect::<Vec<_>>().join("\r\n").into(),
        false => lines.into(),
    };
    let marks = cluster.marks.into_iter();
    let marks = marks.map(|mark| mark.kind.span(mark.range.start - from..mark.range.end - from).label(mark.label));
    Snippet::source(lines).path(name).line_start(first_line + 1).annotations(marks)
}
