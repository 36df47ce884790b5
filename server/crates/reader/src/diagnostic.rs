//! What is said about a model or a plan, placed by file, line and column.

use std::fmt;

use anml_analysis as analysis;
use anml_syntax::source::Location;

use crate::internal::{Sources, Unusable};

/// Why a model or a plan could not be read. It prints one line for each diagnostic.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Error {
    /// The errors, in the order of the text. There is at least one.
    pub diagnostics: Vec<Diagnostic>,
}

/// One mistake or remark. It prints as `oven.anml:1:7: error[unknown-name]: ...`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// How much it matters.
    pub severity: Severity,
    /// The stable name of its kind, such as `unknown-name`.
    pub code: &'static str,
    /// What is wrong, for people. The wording may change from release to release.
    pub message: String,
    /// `None` if it is about no stretch of text, as when a file cannot be opened.
    pub place: Option<Place>,
    /// The other places that it involves.
    pub related: Vec<Related>,
}

/// Another place that a [`Diagnostic`] involves.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Related {
    /// What this place has to do with it.
    pub message: String,
    /// Where it is.
    pub place: Place,
}

/// How much a [`Diagnostic`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// The text has no meaning, or none that the planner can work with.
    Error,
    /// It has a meaning that its author cannot have wanted.
    Warning,
    /// It has a meaning that is worth pointing out.
    Info,
    /// It could be written more plainly.
    Hint,
}

/// A stretch of text. Lines and columns count from 1, and columns count characters. It prints as `file:line:column`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Place {
    /// The path or the name that the text was given with.
    pub file: String,
    /// The line of its first character.
    pub line: u32,
    /// The column of its first character.
    pub column: u32,
    /// The line on which it ends.
    pub end_line: u32,
    /// The column after its last character.
    pub end_column: u32,
}

impl Place {
    pub(crate) fn new(sources: &Sources, location: &Location) -> Place {
        let start = sources.place(location);
        let end = sources.place(&Location::new(location.file, location.range.end..location.range.end));
        Place { file: start.file, line: start.line, column: start.column, end_line: end.line, end_column: end.column }
    }
}

impl Diagnostic {
    pub(crate) fn error(code: &'static str, message: String, place: Option<Place>) -> Diagnostic {
        Diagnostic { severity: Severity::Error, code, message, place, related: Vec::new() }
    }

    pub(crate) fn placed(sources: &Sources, found: analysis::Diagnostic) -> Diagnostic {
        let related =
            |other: analysis::Related| Related { message: other.message, place: Place::new(sources, &other.location) };
        Diagnostic {
            severity: match found.severity {
                analysis::Severity::Error => Severity::Error,
                analysis::Severity::Warning => Severity::Warning,
                analysis::Severity::Info => Severity::Info,
                analysis::Severity::Hint => Severity::Hint,
            },
            code: found.rule.code,
            message: found.message,
            place: Some(Place::new(sources, &found.location)),
            related: found.related.into_iter().map(related).collect(),
        }
    }
}

impl Error {
    pub(crate) fn unusable(Unusable { code, message }: Unusable) -> Error {
        Error { diagnostics: vec![Diagnostic::error(code, message, None)] }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}:{}:{}", self.file, self.line, self.column)
    }
}

impl fmt::Display for Severity {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Info => "info",
            Severity::Hint => "hint",
        })
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(place) = &self.place {
            write!(out, "{place}: ")?;
        }
        write!(out, "{}[{}]: {}", self.severity, self.code, self.message)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<String> = self.diagnostics.iter().map(Diagnostic::to_string).collect();
        out.write_str(&lines.join("\n"))
    }
}

impl std::error::Error for Error {}
