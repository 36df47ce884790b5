//! A Gantt chart in text, for terminals and editor splits: a line for each step, a lane for each resource, and then the
//! critical path, the deadlines and the goals in words.

use planner_core::model::Number;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::answers::percent;
use super::{
    Exact, Place, Report, ReportGoal, ReportHold, ReportPreference, ReportResource, ReportStep, clock_ticks, ticks,
    with_clock,
};

/// The bars get this many columns, however narrow the window is.
const LEAST_COLUMNS: usize = 20;
/// A shorter bar would be all marks.
const LEAST_MARKED: usize = 5;
/// A resource with more holds at once than this is drawn as one line of levels.
const MOST_ROWS: usize = 4;
const LEVELS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
/// Only so many of the critical path's last steps are put in words.
const MOST_REASONS: usize = 30;
const LEGEND: [(char, &str); 5] = [
    ('*', "critical"),
    ('◆', "effect inside a step"),
    ('═', "condition inside a step"),
    ('░', "uncertain end"),
    ('·', "free"),
];

#[derive(Clone, Debug, Default, PartialEq, Eq, serde::Serialize)]
pub struct ChartLine {
    pub text: String,
    /// The step whose bar is on this line, as a place in the report's steps.
    pub step: Option<usize>,
    /// The statement that this line is about.
    pub source: Option<Place>,
    pub spans: Vec<ChartSpan>,
    /// For a line about a step: its wait and its slack in words.
    pub why: Option<String>,
    /// The place of the line with the bar of the step that it waits for.
    pub waits_for: Option<usize>,
    /// The waiting statement, and the one that it waits for.
    pub waiting: Option<Place>,
    pub cause: Option<Place>,
}

/// Bytes of a line that an editor may colour.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
pub struct ChartSpan {
    pub start: usize,
    pub end: usize,
    pub kind: &'static str,
}

impl ChartLine {
    fn new(text: impl AsRef<str>, source: Option<&Place>) -> ChartLine {
        ChartLine { text: text.as_ref().trim_end().to_owned(), source: source.cloned(), ..ChartLine::default() }
    }

    fn of(kind: &'static str, text: &str) -> ChartLine {
        let mut line = ChartLine::default();
        line.push(kind, text.trim_end());
        line
    }

    fn push(&mut self, kind: &'static str, text: &str) {
        let (start, end) = (self.text.len(), self.text.len() + text.len());
        self.text += text;
        match self.spans.last_mut() {
            Some(last) if last.kind == kind && last.end == start => last.end = end,
            _ => self.spans.push(ChartSpan { start, end, kind }),
        }
    }

    fn push_cells(&mut self, cells: &[char], kind: impl Fn(char) -> &'static str) {
        for &cell in cells {
            match cell {
                ' ' => self.text.push(' '),
                _ => self.push(kind(cell), cell.encode_utf8(&mut [0; 4])),
            }
        }
        self.text.truncate(self.text.trim_end().len());
    }

    /// `first_bar` is the place of the first step's line.
    fn with_reasons(self, step: &ReportStep, first_bar: usize) -> ChartLine {
        let wait = step.waits_for.as_ref();
        let start = wait.map_or("starts with the plan", |wait| &wait.message);
        ChartLine {
            why: step.slack_message.as_ref().map(|slack| format!("`{}` {start}. It {slack}.", step.text)),
            waits_for: wait.and_then(|wait| wait.step).map(|step| first_bar + step),
            waiting: wait.and_then(|wait| wait.source.clone()),
            cause: wait.and_then(|wait| wait.cause.clone()),
            ..self
        }
    }
}

/// The chart's lines. Those with bars are at most `width` columns wide, where that leaves room for the bars.
pub fn text_chart(report: &Report, width: usize) -> Vec<ChartLine> {
    let mut lines = vec![ChartLine::of("title", &report.message)];
    lines.extend(report.bottleneck.iter().map(|bottleneck| ChartLine::new(&bottleneck.message, None)));
    for reason in &report.reasons {
        lines.push(ChartLine::new(&reason.message, reason.source.as_ref()));
        lines.extend(
            reason.related.iter().map(|note| ChartLine::new(format!("  {}", note.message), note.source.as_ref())),
        );
    }
    if !report.steps.is_empty() {
        let layout = Layout::new(report, width.min(1000));
        lines.push(ChartLine::default());
        lines.extend(layout.axis(&layout.headings, "step"));
        let first_bar = lines.len();
        lines.extend(
            (0..report.steps.len()).map(|place| layout.step(place).with_reasons(&report.steps[place], first_bar)),
        );
        lines.extend(layout.resources());
        lines.extend(legend(&lines[first_bar..]));
        lines.extend(critical_path(report, first_bar));
    }
    let outcomes = outcomes(report);
    if !outcomes.is_empty() {
        lines.push(ChartLine::default());
    }
    lines.extend(outcomes);
    lines
}

fn legend(lines: &[ChartLine]) -> Option<ChartLine> {
    let is_drawn = |mark: char| {
        let has_it = |line: &ChartLine| {
            line.spans.iter().any(|span| span.kind != "label" && line.text[span.start..span.end].contains(mark))
        };
        lines.iter().any(has_it)
    };
    let used = LEGEND.iter().filter(|(mark, _)| is_drawn(*mark)).map(|(mark, words)| format!("{mark} {words}"));
    Some(ChartLine::new(Vec::from_iter(used).join("   "), None)).filter(|line| !line.text.is_empty())
}

fn critical_path(report: &Report, first_bar: usize) -> Vec<ChartLine> {
    let (path, left_out) = (&report.critical_path, report.critical_path.len().saturating_sub(MOST_REASONS));
    let title = match left_out {
        _ if path.is_empty() => return Vec::new(),
        0 => "critical path".to_owned(),
        _ => format!("critical path, the last {MOST_REASONS} of its {} steps", path.len()),
    };
    let line = |step: &ReportStep| {
        let wait = step.waits_for.as_ref().map_or("starts with the plan", |wait| &wait.message);
        let source = step.waits_for.as_ref().and_then(|wait| wait.source.as_ref()).or(step.source.as_ref());
        ChartLine::new(format!("  {} {wait}", step.text), source).with_reasons(step, first_bar)
    };
    let steps = path[left_out..].iter().map(|&place| line(&report.steps[place]));
    [ChartLine::default(), ChartLine::of("axis", &title)].into_iter().chain(steps).collect()
}

fn outcomes(report: &Report) -> Vec<ChartLine> {
    let when = |goal: &ReportGoal| match goal.reached {
        _ if goal.initially => "holds from the start".to_owned(),
        Some(time) => format!("reached at {}", with_clock(time.0, report.clock)),
        None => "not reached".to_owned(),
    };
    let mut lines = Vec::new();
    for deadline in &report.deadlines {
        let (text, time, slack) = (&deadline.text, with_clock(deadline.time.0, report.clock), deadline.slack.0);
        lines.push(ChartLine::new(format!("deadline {time} for {text}: {slack} to spare"), deadline.source.as_ref()));
    }
    for goal in &report.goals {
        let text = format!("goal {}: {}", goal.condition.text, when(goal));
        lines.push(ChartLine::new(text, goal.condition.source.as_ref()));
    }
    for ReportPreference { goal, weight, missed } in &report.preferences {
        let outcome = if *missed { format!("missed, at a cost of {}", weight.0) } else { when(goal) };
        let text = format!("preference {}: {outcome}", goal.condition.text);
        lines.push(ChartLine::new(text, goal.condition.source.as_ref()));
    }
    lines
}

/// A line has figures, a label and cells, each at the same columns in all lines.
struct Layout<'a> {
    report: &'a Report,
    /// The figures of each step, and what they are, with the space after them.
    figures: Vec<String>,
    headings: String,
    labels: usize,
    columns: usize,
    span: f64,
}

impl<'a> Layout<'a> {
    fn new(report: &'a Report, width: usize) -> Layout<'a> {
        let each = |figure: &dyn Fn(&ReportStep) -> Option<String>| report.steps.iter().map(figure).collect();
        let table: [(&str, Option<Vec<String>>); 4] = [
            ("clock", each(&|step| report.clock?.short(step.start.0))),
            ("start", each(&|step| Some(step.exact.start.clone()))),
            ("end", each(&|step| Some(step.exact.end.clone()))),
            ("slack", each(&|step| if step.critical { Some("*".to_owned()) } else { step.slack.map(rough) })),
        ];
        let (mut figures, mut headings) = (vec![String::new(); report.steps.len()], String::new());
        for (heading, column) in table.into_iter().filter_map(|(heading, column)| Some((heading, column?))) {
            let widest = column.iter().map(String::len).fold(heading.len(), usize::max);
            headings += &format!("{heading:>widest$}  ");
            for (line, figure) in figures.iter_mut().zip(column) {
                *line += &format!("{figure:>widest$}  ");
            }
        }
        let names = report.steps.iter().map(|step| step.text.width());
        let widest = names.chain(report.resources.iter().map(|resource| resource.label().width().max(8))).max();
        let labels = widest.unwrap_or(0).clamp(4, (width * 2 / 5).max(12));
        let columns = width.saturating_sub(headings.len() + labels + 2).max(LEAST_COLUMNS);
        let span = report.makespan.map(|makespan| makespan.0.to_f64()).filter(|&span| span > 0.0).unwrap_or(1.0);
        Layout { report, figures, headings, labels, columns, span }
    }

    fn column(&self, time: f64) -> usize {
        (time / self.span * self.columns as f64).round() as usize
    }

    /// At least one cell.
    fn cells(&self, from: Exact, to: Exact) -> std::ops::Range<usize> {
        let first = self.column(from.0.to_f64()).min(self.columns - 1);
        first..self.column(to.0.to_f64()).clamp(first + 1, self.columns)
    }

    /// The heading with the plan's times, below one with the clock's if there is a clock.
    fn axis(&self, figures: &str, label: &str) -> Vec<ChartLine> {
        let line = |left: String, ticks: &mut dyn Iterator<Item = (f64, String)>| {
            let mut axis = String::new();
            for (time, label) in ticks {
                let column = self.column(time);
                if column >= axis.width() && column + label.len() < self.columns {
                    axis += &format!("{}╷{label}", " ".repeat(column - axis.width()));
                }
            }
            ChartLine::of("axis", &format!("{left}  {axis}"))
        };
        let (left, most) = (self.headings.len(), self.columns as f64 / 10.0);
        let by_clock = (self.report.clock)
            .map(|clock| line(" ".repeat(left + self.labels), &mut clock_ticks(clock, self.span, most).into_iter()));
        let plain = line(format!("{figures:>left$}{}", fit(label, self.labels)), &mut ticks(self.span, most));
        by_clock.into_iter().chain([plain]).collect()
    }

    fn begin(&self, figures: &str, label: &str) -> ChartLine {
        let mut line = ChartLine::default();
        line.push("time", &format!("{figures:>0$}", self.headings.len()));
        let label = fit(label, self.labels);
        line.push("label", label.trim_end());
        line.text += &" ".repeat(label.len() - label.trim_end().len() + 2);
        line
    }

    fn step(&self, place: usize) -> ChartLine {
        let step = &self.report.steps[place];
        let mut line = self.begin(&self.figures[place], &step.text);
        let bar = if step.critical { "critical" } else { "bar" };
        line.push_cells(&self.bar(step), |cell| if cell == '◆' { "mark" } else { bar });
        ChartLine { step: Some(place), source: step.source.clone(), ..line }
    }

    fn bar(&self, step: &ReportStep) -> Vec<char> {
        let std::ops::Range { start: first, end: last } = self.cells(step.start, step.end);
        let column = |time: Exact| self.column(time.0.to_f64());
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
        cells
    }

    fn resources(&self) -> Vec<ChartLine> {
        let (report, mut lines) = (self.report, Vec::new());
        if !report.resources.is_empty() {
            lines.push(ChartLine::default());
            lines.extend(self.axis("busy  ", "resource"));
        }
        for (place, resource) in report.resources.iter().enumerate() {
            let mut free = vec![' '; self.columns];
            for shift in report.makespan.map(|end| resource.shifts_until(end)).unwrap_or_default() {
                free[self.cells(shift.from, shift.to)].fill('·');
            }
            let rows = match resource.rows() {
                rows if rows.len() > MOST_ROWS => vec![self.levels(resource, free)],
                rows => rows.iter().map(|row| self.holds(row, free.clone())).collect(),
            };
            let is_bottleneck = report.bottleneck.as_ref().is_some_and(|it| it.resource == place);
            let hold = if is_bottleneck { "critical" } else { "hold" };
            let mut head = (format!("{}  ", percent(resource.busy)), resource.label());
            for cells in rows {
                let (figures, label) = std::mem::take(&mut head);
                let mut line = self.begin(&figures, &label);
                line.push_cells(&cells, |cell| if cell == '·' { "idle" } else { hold });
                lines.push(line);
            }
        }
        lines
    }

    /// Each hold starts with its holder's name, if there is room.
    fn holds(&self, holds: &[&ReportHold], mut cells: Vec<char>) -> Vec<char> {
        for hold in holds {
            let (cells, name) = (&mut cells[self.cells(hold.from, hold.to)], self.report.holder(hold));
            cells.fill('━');
            if name.chars().count() < cells.len() && name.chars().all(|letter| letter.width() == Some(1)) {
                for (cell, letter) in cells.iter_mut().zip(name.chars()) {
                    *cell = letter;
                }
            } else if cells.len() > 1 {
                cells[0] = '┣';
            }
        }
        cells
    }

    /// How much of the resource is held during each cell.
    fn levels(&self, resource: &ReportResource, mut cells: Vec<char>) -> Vec<char> {
        let mut held = vec![0.0; self.columns];
        for hold in &resource.holds {
            let [from, to] = [hold.from, hold.to].map(|time| time.0.to_f64() / self.span * self.columns as f64);
            for (cell, held) in held.iter_mut().enumerate().take(to.ceil() as usize).skip(from as usize) {
                *held += (to.min(cell as f64 + 1.0) - from.max(cell as f64)) * hold.amount.0.to_f64();
            }
        }
        for (cell, held) in cells.iter_mut().zip(held).filter(|&(_, held)| held > 0.0) {
            let level = (held / resource.capacity.0.to_f64() * LEVELS.len() as f64).round() as usize;
            *cell = LEVELS[level.clamp(1, LEVELS.len()) - 1];
        }
        cells
    }
}

/// Cut to two decimals, so that it is never more than it says.
fn rough(slack: Exact) -> String {
    let hundredths = slack.0.times(100.into()).and_then(|scaled| scaled.floor().divided_by(Number::integer(100)));
    hundredths.unwrap_or(slack.0).to_string()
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
