//! A schedule as inlay hints, and as the `Schedule` object of `docs/protocol.md`.

use std::collections::BTreeMap;
use std::sync::Arc;

use planner_core::model::Origin;
use serde::{Deserialize, Serialize};
use tower_lsp::lsp_types::{
    InlayHint, InlayHintLabel, InlayHintTooltip, Location, MarkupContent, MarkupKind, Position, Range, Url,
};

use crate::ide::schedule::hints::{self, HintKind};
use crate::ide::schedule::{Solved, Subject};
use crate::lsp::context::Context;
use crate::schedule::{self, Place, Report};
use crate::source;

#[derive(Clone, Copy, Deserialize)]
#[serde(default)]
pub struct ViewOptions {
    pub svg: bool,
    pub width: usize,
}

impl Default for ViewOptions {
    fn default() -> ViewOptions {
        ViewOptions { svg: false, width: 100 }
    }
}

#[derive(Serialize)]
pub struct Schedule {
    uri: Url,
    files: Vec<Url>,
    stale: bool,
    summary: String,
    text: String,
    plan: Report,
    changes: Vec<String>,
    actions: BTreeMap<String, Location>,
    hints: Vec<Hint>,
    chart: Vec<ChartLine>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub svg: Option<String>,
}

#[derive(Serialize)]
struct Hint {
    uri: Url,
    line: usize,
    kind: HintKind,
    text: String,
}

#[derive(Serialize)]
pub struct ChartLine {
    pub text: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    location: Option<Location>,
    spans: Vec<schedule::ChartSpan>,
    #[serde(skip_serializing_if = "Option::is_none")]
    why: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    waits_for: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    waiting: Option<Location>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cause: Option<Location>,
}

/// The model's schedule, stale or not. For a plan document, its own steps if they are valid.
pub fn solved(cx: &Context) -> Option<Arc<Solved>> {
    if !cx.is_plan() {
        return cx.results.schedule.clone();
    }
    let subject = Subject::of(cx.model()).ok().filter(|_| cx.link.fault.is_none())?;
    Solved::read(&subject, cx.snapshot.text(cx.file).as_str()).map(Arc::new)
}

pub fn inlay_hints(cx: &Context, range: Range) -> Vec<InlayHint> {
    if !cx.settings.schedule_hints || (cx.abilities.draws_schedule_hints && !cx.is_plan()) {
        return Vec::new();
    }
    let Some(solved) = solved(cx) else { return Vec::new() };
    let hint = |line: usize, label: String, tooltip: Option<String>| InlayHint {
        position: cx.position(cx.file, cx.snapshot.text(cx.file).line_range(line).end),
        label: InlayHintLabel::String(label),
        kind: None,
        text_edits: None,
        tooltip: tooltip.map(|text| {
            let value = format!("```text\n{text}\n```");
            InlayHintTooltip::MarkupContent(MarkupContent { kind: MarkupKind::Markdown, value })
        }),
        padding_left: Some(true),
        padding_right: None,
        data: None,
    };
    let mut all = match cx.is_plan() {
        true => {
            let text = format!("valid: {}", solved.brief_summary());
            vec![hint(hints::top_line(cx.snapshot.text(cx.file), &text, |_| true), text, None)]
        }
        false => {
            let own = hints::hints(cx.model(), &solved).into_iter().filter(|it| it.file == cx.file);
            own.map(|it| hint(it.line, it.text, it.tooltip)).collect()
        }
    };
    all.retain(|hint| (range.start.line..=range.end.line).contains(&hint.position.line));
    all
}

pub fn view(cx: &Context, options: ViewOptions) -> Option<Schedule> {
    let partial = || cx.results.fresh_failure(cx.model()).filter(|_| !cx.is_plan())?.partial.clone();
    solved(cx).or_else(partial).map(|solved| view_of(cx, &solved, options))
}

pub fn place(cx: &Context, at: &source::Location) -> Place {
    let Position { line, character } = cx.position(at.file, at.range.start);
    Place { file: cx.uri(at.file).into(), line: line + 1, column: character + 1 }
}

/// `place` decides how files are named.
pub fn report(cx: &Context, solved: &Solved, place: impl Fn(source::Location) -> Place) -> Report {
    let locator = solved.locator(cx.model());
    let place = |origin: Origin| locator(origin).map(&place);
    Report {
        statistics: solved.statistics.unwrap_or_default().into(),
        changes: solved.changes(),
        ..Report::of_scored_plan(&solved.problem, &solved.plan, &solved.quality, &place)
    }
    .with_answers(&solved.answers(cx.model()), &place)
}

pub fn view_of(cx: &Context, solved: &Solved, options: ViewOptions) -> Schedule {
    let model = cx.model();
    let locator = solved.locator(model);
    let location = |origin: Origin| locator(origin).map(|it| cx.location(it.file, it.range));
    let mut report = report(cx, solved, |at| place(cx, &at));
    let mut summary = solved.summary();
    if let Some((met, all)) = solved.goals_met {
        summary = format!("only {met} of {all} goals, makespan {}", solved.trace.makespan);
        (report.status, report.message) = (schedule::Status::GaveUp, summary.clone());
    }
    let has_hints = cx.settings.schedule_hints && !cx.is_plan() && solved.goals_met.is_none();
    let actions = solved.plan.steps.iter().map(|step| &solved.problem[step.action]);
    let hints = if has_hints { hints::hints(model, solved) } else { Vec::new() };
    let hint = |it: hints::Hint| Hint { uri: cx.uri(it.file), line: it.line, kind: it.kind, text: it.text };
    Schedule {
        uri: cx.uri(if cx.is_plan() { cx.file } else { cx.main_file() }),
        files: cx.link.files.iter().map(|&file| cx.uri(file)).collect(),
        stale: solved.is_stale(model),
        summary,
        text: solved.text(),
        actions: actions.filter_map(|action| Some((action.name.clone(), location(action.origin)?))).collect(),
        hints: hints.into_iter().map(hint).collect(),
        chart: chart(&report, options.width),
        svg: options.svg.then(|| schedule::svg(&report)),
        changes: report.changes.iter().flat_map(|changes| changes.lines(report.clock)).collect(),
        plan: report,
    }
}

pub fn chart(report: &Report, width: usize) -> Vec<ChartLine> {
    let location = |place: Option<Place>| {
        let position = place.as_ref().map(|place| Position::new(place.line - 1, place.column - 1))?;
        Some(Location::new(place?.file.parse().ok()?, Range::new(position, position)))
    };
    let convert = |line: schedule::ChartLine| ChartLine {
        text: line.text,
        location: location(line.source),
        spans: line.spans,
        why: line.why,
        waits_for: line.waits_for,
        waiting: location(line.waiting),
        cause: location(line.cause),
    };
    schedule::text_chart(report, width).into_iter().map(convert).collect()
}
