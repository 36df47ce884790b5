//! A Gantt chart in text, one step a line, for terminals and editor splits.

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::{Exact, Place, Report, ReportGoal, ReportPreference, ReportStep, ticks};

/// The bars get this many columns, however narrow the window is.
const LEAST_COLUMNS: usize = 20;
/// A shorter bar would be all marks.
const LEAST_MARKED: usize = 5;
const LEGEND: [(char, &str); 3] =
    [('◆', "effect inside a step"), ('═', "condition inside a step"), ('░', "uncertain end")];

#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
pub struct ChartLine {
    pub text: String,
    /// The step on this line, as a place in the report's steps.
    pub step: Option<usize>,
    /// The statement that this line is about.
    pub source: Option<Place>,
}

impl ChartLine {
    fn new(text: impl AsRef<str>, source: Option<&Place>) -> ChartLine {
        ChartLine { text: text.as_ref().trim_end().to_owned(), step: None, source: source.cloned() }
    }
}

/// The chart's lines, at most `width` columns wide where that leaves room for bars.
pub fn text_chart(report: &Report, width: usize) -> Vec<ChartLine> {
    let mut lines = vec![ChartLine::new(&report.message, None)];
    for reason in &report.reasons {
        lines.push(ChartLine::new(&reason.message, reason.source.as_ref()));
        lines.extend(
            reason.related.iter().map(|note| ChartLine::new(format!("  {}", note.message), note.source.as_ref())),
        );
    }
    if !report.steps.is_empty() {
        lines.push(ChartLine::new("", None));
        lines.extend(bars(report, width.min(1000)));
    }
    if !report.goals.is_empty() || !report.preferences.is_empty() {
        lines.push(ChartLine::new("", None));
    }
    for goal in &report.goals {
        lines.push(ChartLine::new(
            format!("goal {}: {}", goal.condition.text, when(goal)),
            goal.condition.source.as_ref(),
        ));
    }
    for ReportPreference { goal, weight, missed } in &report.preferences {
        let outcome = if *missed { format!("missed, at a cost of {}", weight.0) } else { when(goal) };
        lines.push(ChartLine::new(
            format!("preference {}: {outcome}", goal.condition.text),
            goal.condition.source.as_ref(),
        ));
    }
    lines
}

fn when(goal: &ReportGoal) -> String {
    match goal.reached {
        _ if goal.initially => "holds from the start".to_owned(),
        Some(time) => format!("reached at {}", time.0),
        None => "not reached".to_owned(),
    }
}

fn bars(report: &Report, width: usize) -> Vec<ChartLine> {
    let widest = |text: fn(&ReportStep) -> &str| report.steps.iter().map(|step| text(step).width()).max().unwrap_or(0);
    let (starts, ends) = (widest(|step| &step.exact.start).max(5), widest(|step| &step.exact.end).max(3));
    let labels = widest(|step| &step.text).clamp(4, (width * 2 / 5).max(12));
    let columns = width.saturating_sub(starts + ends + labels + 6).max(LEAST_COLUMNS);
    let span = report.makespan.map(|makespan| makespan.0.to_f64()).filter(|&span| span > 0.0).unwrap_or(1.0);
    let column = |time: f64| (time / span * columns as f64).round() as usize;

    let mut axis = String::new();
    for (time, label) in ticks(span, columns as f64 / 10.0) {
        if column(time) >= axis.width() && column(time) + label.len() < columns {
            axis += &format!("{}╷{label}", " ".repeat(column(time) - axis.width()));
        }
    }
    let mut lines =
        vec![ChartLine::new(format!("{:>starts$}  {:>ends$}  {}  {axis}", "start", "end", fit("step", labels)), None)];
    let mut drawn = String::new();
    for (place, step) in report.steps.iter().enumerate() {
        let bar = bar(step, |time| column(time.0.to_f64()), columns);
        drawn += &bar;
        let text =
            format!("{:>starts$}  {:>ends$}  {}  {bar}", step.exact.start, step.exact.end, fit(&step.text, labels));
        lines.push(ChartLine { step: Some(place), ..ChartLine::new(text, step.source.as_ref()) });
    }
    let used = LEGEND.iter().filter(|(mark, _)| drawn.contains(*mark));
    let legend: Vec<String> = used.map(|(mark, words)| format!("{mark} {words}")).collect();
    if !legend.is_empty() {
        lines.push(ChartLine::new(legend.join("   "), None));
    }
    lines
}

fn bar(step: &ReportStep, column: impl Fn(Exact) -> usize, columns: usize) -> String {
    let first = column(step.start).min(columns - 1);
    let last = column(step.end).clamp(first + 1, columns);
    let cell = |time| column(time).clamp(first, last - 1);
    let mut cells = vec![' '; last];
    cells[first..].fill(if step.start == step.end { '│' } else { '━' });
    let inside = |time| last - first >= LEAST_MARKED && step.start < time && time < step.end;
    for condition in step.conditions.iter().filter(|condition| inside(condition.from) || inside(condition.to)) {
        cells[cell(condition.from)..column(condition.to).clamp(cell(condition.from) + 1, last)].fill('═');
    }
    if let Some(earliest) = step.earliest_end.filter(|&earliest| earliest < step.end) {
        cells[cell(earliest)..].fill('░');
    }
    for effect in step.effects.iter().filter(|effect| inside(effect.time)) {
        cells[column(effect.time).clamp(first + 1, last - 2)] = '◆';
    }
    cells.into_iter().collect()
}

/// Pads or shortens `text` to exactly `width` columns.
pub(super) fn fit(text: &str, width: usize) -> String {
    let mut fitted = text.to_owned();
    if text.width() > width {
        let mut used = 0;
        let fits = |c: &char| {
            used += c.width().unwrap_or(0);
            used < width
        };
        fitted = text.chars().take_while(fits).chain(['…']).collect();
    }
    let padding = width.saturating_sub(fitted.width());
    fitted + &" ".repeat(padding)
}
