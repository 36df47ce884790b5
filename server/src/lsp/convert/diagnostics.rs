//! Gathers a document's diagnostics from the analysis, the planner and the schedule block.

use tower_lsp::lsp_types::{self as lsp, DiagnosticRelatedInformation, DiagnosticSeverity, NumberOrString};

use crate::analysis::rules::LIMIT_EXCEEDED;
use crate::analysis::{Diagnostic, Related, Severity};
use crate::ide::schedule::{block, plan};
use crate::lsp::context::Context;
use crate::source::FileId;

/// The diagnostics of a plan, or of every file of a model.
pub fn gather(cx: &Context) -> Vec<Diagnostic> {
    if let Some(fault) = &cx.link.fault {
        // Without the missing file, every name would be reported as unknown.
        let syntax = match cx.is_plan() {
            _ if *fault.rule == LIMIT_EXCEEDED => Vec::new(),
            true => plan::syntax_errors(cx.snapshot.text(cx.file), cx.file),
            false => cx.link.files.iter().flat_map(|&file| cx.snapshot.syntax_errors(file)).collect(),
        };
        return std::iter::once(fault.clone()).chain(syntax).collect();
    }
    let model = cx.model();
    if cx.is_plan() {
        return plan::diagnostics(model, cx.file);
    }
    let mut diagnostics = model.diagnostics();
    let main = cx.main_file();
    for mut finding in cx.results.diagnostics(model) {
        // What holds of a domain with this problem need not hold with another.
        if let Some(name) = cx.path(main).file_name().filter(|_| finding.location.file != main) {
            finding.message += &format!(" (with {})", name.display());
        }
        diagnostics.push(finding);
    }
    diagnostics.extend(block::staleness(model, main));
    diagnostics
}

pub fn of_file(cx: &Context, all: &[Diagnostic], file: FileId) -> Vec<lsp::Diagnostic> {
    all.iter().filter(|it| it.location.file == file).map(|it| convert(cx, it)).collect()
}

pub fn convert(cx: &Context, diagnostic: &Diagnostic) -> lsp::Diagnostic {
    let related = |it: &Related| DiagnosticRelatedInformation {
        location: cx.location(it.location.file, it.location.range.clone()),
        message: it.message.clone(),
    };
    let related: Vec<_> = diagnostic.related.iter().map(related).collect();
    lsp::Diagnostic {
        range: cx.range(diagnostic.location.file, diagnostic.location.range.clone()),
        severity: Some(match diagnostic.severity {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
            Severity::Info => DiagnosticSeverity::INFORMATION,
            Severity::Hint => DiagnosticSeverity::HINT,
        }),
        code: Some(NumberOrString::String(diagnostic.rule.code.to_owned())),
        source: Some("anml".to_owned()),
        message: match &diagnostic.label {
            Some(label) if !diagnostic.message.contains(label) => format!("{}\n{label}", diagnostic.message),
            _ => diagnostic.message.clone(),
        },
        related_information: (!related.is_empty()).then_some(related),
        ..lsp::Diagnostic::default()
    }
}
