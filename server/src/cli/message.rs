//! One form for all that the command line reports on source lines: diagnostics, findings and violations.

use anml_reader::internal::Sources;
use planner_core::Finding;
use planner_core::model::Origin;
use serde_json::{Value, json};

use crate::analysis::{Diagnostic, Severity};
use crate::schedule::{PlanError, Reason, RelatedReason};
use crate::source::{FileId, Location};

#[derive(Clone)]
pub struct Message {
    pub severity: Severity,
    pub code: &'static str,
    pub text: String,
    pub location: Option<Location>,
    pub label: Option<String>,
    pub related: Vec<(Option<Location>, String)>,
    /// Whether the related places form a chain, whose order the lines of the file would hide.
    pub numbered: bool,
    pub help: Vec<String>,
}

impl Message {
    pub fn new(severity: Severity, code: &'static str, text: String, location: Option<Location>) -> Message {
        Message { severity, code, text, location, label: None, related: Vec::new(), numbered: false, help: Vec::new() }
    }

    pub fn of_finding(severity: Severity, finding: &Finding, locate: impl Fn(Origin) -> Option<Location>) -> Message {
        Message {
            related: finding.related.iter().map(|note| (locate(note.origin), note.message.clone())).collect(),
            numbered: finding.related.len() > 1,
            help: finding.repairs.iter().map(|repair| repair.message.clone()).collect(),
            ..Message::new(severity, finding.kind.code(), finding.message.clone(), finding.origin.and_then(&locate))
        }
    }

    pub fn of_plan_error(error: &PlanError, file: FileId) -> Message {
        Message::new(Severity::Error, error.code, error.message.clone(), Some(Location::new(file, error.span.clone())))
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// Its entry in `check --format json`.
    pub fn to_json(&self, sources: &Sources) -> Value {
        let located = |location: Option<&Location>| {
            let Some(location) = location.cloned().or_else(|| sources.fallback()) else { return json!({}) };
            let start = sources.place(&location);
            let end = sources.place(&Location::new(location.file, location.range.end..location.range.end));
            json!({ "file": start.file, "line": start.line, "column": start.column, "end_line": end.line, "end_column": end.column })
        };
        let related = self.related.iter().map(|(location, text)| {
            let mut entry = located(location.as_ref().or(self.location.as_ref()));
            entry["message"] = json!(text);
            entry
        });
        let mut entry = located(self.location.as_ref());
        entry["severity"] = json!(self.severity.name());
        entry["code"] = json!(self.code);
        entry["message"] = json!(self.text);
        entry["related"] = related.collect();
        entry
    }

    /// Its entry among a report's reasons.
    pub fn to_reason(&self, sources: &Sources) -> Reason {
        let place = |location: &Option<Location>| location.as_ref().map(|location| sources.place(location));
        let related = self
            .related
            .iter()
            .map(|(location, text)| RelatedReason { message: text.clone(), source: place(location) });
        Reason {
            code: self.code,
            message: self.text.clone(),
            source: place(&self.location),
            related: related.collect(),
        }
    }
}

impl From<Diagnostic> for Message {
    fn from(diagnostic: Diagnostic) -> Message {
        let Diagnostic { rule, severity, location, message, label, related, fixes } = diagnostic;
        Message {
            label,
            related: related.into_iter().map(|related| (Some(related.location), related.message)).collect(),
            help: fixes.into_iter().map(|fix| fix.title).collect(),
            ..Message::new(severity, rule.code, message, Some(location))
        }
    }
}
