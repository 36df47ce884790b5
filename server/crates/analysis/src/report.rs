//! Diagnostics as queries hold them: placed by origin or within a piece, and so unchanged by edits elsewhere.

use planner_core::model::Origin;

use super::{Rule, Severity};
use anml_syntax::syntax::ast::Span;

/// What an [`Origin`] stands for: a piece, and a place in its list of declarations or of statements.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Source {
    Declaration { piece: u32, index: u32 },
    Statement { piece: u32, index: u32 },
}

const DECLARATION: u32 = 1 << 31;

impl From<Source> for Origin {
    fn from(source: Source) -> Origin {
        let (piece, index) = match source {
            Source::Declaration { piece, index } => (piece, index | DECLARATION),
            Source::Statement { piece, index } => (piece, index),
        };
        Origin(u64::from(piece) << 32 | u64::from(index))
    }
}

impl From<Origin> for Source {
    fn from(Origin(bits): Origin) -> Source {
        let (piece, index) = ((bits >> 32) as u32, bits as u32);
        match index & DECLARATION {
            0 => Source::Statement { piece, index },
            _ => Source::Declaration { piece, index: index & !DECLARATION },
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Place {
    /// In the piece that the report is about.
    Span(Span),
    Origin(Origin),
}

impl From<Span> for Place {
    fn from(span: Span) -> Place {
        Place::Span(span)
    }
}

impl From<Origin> for Place {
    fn from(origin: Origin) -> Place {
        Place::Origin(origin)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Change {
    Replace(Span, String),
    /// A line to put above the top-level statement with this span, and above its comments.
    AddAbove(Span, String),
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Report {
    pub rule: &'static Rule,
    pub severity: Severity,
    pub place: Place,
    pub message: String,
    pub related: Vec<(Place, String)>,
    /// Each with its title.
    pub fixes: Vec<(String, Change)>,
}

impl Report {
    pub fn new(rule: &'static Rule, place: impl Into<Place>, message: impl Into<String>) -> Report {
        let (place, message) = (place.into(), message.into());
        Report { rule, severity: rule.severity, place, message, related: Vec::new(), fixes: Vec::new() }
    }

    pub fn starts_before(&self, span: Span) -> bool {
        matches!(self.place, Place::Span(own) if own.start <= span.start)
    }

    pub fn with_severity(self, severity: Severity) -> Report {
        Report { severity, ..self }
    }

    pub fn with_related(mut self, place: impl Into<Place>, message: impl Into<String>) -> Report {
        self.related.push((place.into(), message.into()));
        self
    }

    pub fn with_replacement(mut self, span: Span, text: impl Into<String>) -> Report {
        let text = text.into();
        self.fixes.push((format!("Write `{text}`"), Change::Replace(span, text)));
        self
    }
}
