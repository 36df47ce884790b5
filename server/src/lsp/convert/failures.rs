//! Why a document has no schedule, as the `Failure` object of `docs/protocol.md`.

use serde::Serialize;
use tower_lsp::lsp_types::Url;

use super::diagnostics;
use super::schedules::{ChartLine, chart, place};
use crate::analysis::Diagnostic;
use crate::ide::schedule::Reason as Why;
use crate::lsp::context::Context;
use crate::schedule::{Reason, RelatedReason, Report, Status, count};

/// The rest are among the diagnostics.
const MOST_REASONS: usize = 50;

#[derive(Serialize)]
pub struct Failure {
    uri: Url,
    files: Vec<Url>,
    status: Status,
    message: String,
    reasons: Vec<Reason>,
    chart: Vec<ChartLine>,
}

impl Failure {
    /// All that it says, without the places, which move with every edit.
    pub fn words(&self) -> Vec<String> {
        self.chart.iter().map(|line| line.text.clone()).collect()
    }
}

pub fn view(cx: &Context) -> Option<Failure> {
    if cx.is_plan() {
        return of_plan(cx, &diagnostics::gather(cx));
    }
    of_solve(cx).or_else(|| {
        let errors = Vec::from_iter(diagnostics::gather(cx).into_iter().filter(Diagnostic::is_error));
        let message = format!("Cannot solve: the model has {}", count(errors.len(), "error"));
        (!errors.is_empty()).then(|| failure(cx, Status::Refused, message, &errors))
    })
}

pub fn of_plan(cx: &Context, diagnostics: &[Diagnostic]) -> Option<Failure> {
    let (status, message) = match diagnostics.first()?.is_error() {
        true => (Status::Invalid, "This plan is not valid"),
        false => (Status::Refused, "This plan is not checked"),
    };
    Some(failure(cx, status, message.to_owned(), diagnostics))
}

pub fn of_solve(cx: &Context) -> Option<Failure> {
    let found = cx.results.fresh_failure(cx.model())?;
    let reasons = found.diagnostics(cx.model());
    let (status, message) = match &found.reason {
        Why::NoPlan(_) if !reasons.is_empty() => (Status::NoPlan, "No plan exists".to_owned()),
        Why::NoPlan(_) => (Status::NoPlan, found.message()),
        Why::GaveUp(_) => (Status::GaveUp, found.message()),
        Why::Refused(_) | Why::Unsupported => (Status::Refused, "Cannot solve this model".to_owned()),
    };
    Some(failure(cx, status, message, &reasons))
}

fn failure(cx: &Context, status: Status, message: String, diagnostics: &[Diagnostic]) -> Failure {
    let reason = |diagnostic: &Diagnostic| Reason {
        code: diagnostic.rule.code,
        message: diagnostic.message.clone(),
        source: Some(place(cx, &diagnostic.location)),
        related: Vec::from_iter(
            diagnostic
                .related
                .iter()
                .map(|it| RelatedReason { message: it.message.clone(), source: Some(place(cx, &it.location)) }),
        ),
    };
    let report = Report::without_plan(status, message, diagnostics.iter().take(MOST_REASONS).map(reason).collect());
    Failure {
        uri: cx.uri(if cx.is_plan() { cx.file } else { cx.main_file() }),
        files: cx.link.files.iter().map(|&file| cx.uri(file)).collect(),
        status,
        chart: chart(&report, 0),
        message: report.message,
        reasons: report.reasons,
    }
}
