//! A Gantt chart as an SVG file that stands alone: no script, no font and no link.

use rustc_hash::FxHashSet;
use unicode_width::UnicodeWidthStr;

use super::text_chart::fit;
use super::{Exact, Report, ReportEffect, ReportStep, ticks};

/// A plan with more steps than this gets lanes, and not a row for each step.
const MOST_ROWS: usize = 40;
/// Lanes are by action and first argument if that gives no more than this, and otherwise by action.
const MOST_LANES: usize = 64;
const ROW: f64 = 24.0;
const BAR: f64 = 16.0;
const MARGIN: f64 = 16.0;
const TOP: f64 = 62.0;
/// The width of a character of the 12-pixel monospaced font.
const CHARACTER: f64 = 7.3;
const LONGEST_LABEL: usize = 44;
/// Light enough to carry dark text on either background.
const COLOURS: [&str; 8] = ["#8ab8f0", "#f5b971", "#8fd19e", "#d7a3e8", "#f29b9b", "#7fd3d8", "#d9d27a", "#c2b2a3"];
const STYLE: &str = "@media (prefers-color-scheme: dark) { .paper { fill: #1e1e1e } .band { fill: #282828 } \
                     .ink { fill: #ddd } .grid { stroke: #444 } }";

/// Steps that share a label, in rows within which none overlap.
struct Lane<'a> {
    label: String,
    /// How many of the steps' arguments the label shows.
    shown: usize,
    rows: Vec<Vec<&'a ReportStep>>,
}

struct Chart<'a> {
    text: String,
    actions: Vec<&'a str>,
    left: f64,
    plot: f64,
    span: f64,
}

pub fn svg(report: &Report) -> String {
    let mut actions: Vec<&str> = Vec::new();
    for step in &report.steps {
        if !actions.contains(&step.action.as_str()) {
            actions.push(&step.action);
        }
    }
    let mut lanes = lanes(report, &actions);
    let span = report.makespan.map(|makespan| makespan.0.to_f64()).filter(|&span| span > 0.0).unwrap_or(1.0);
    let timed: Vec<&ReportEffect> =
        report.timed_effects.iter().filter(|effect| effect.time.0.to_f64() <= span).collect();
    if !timed.is_empty() {
        lanes.push(Lane { label: "timed effects".to_owned(), shown: 0, rows: vec![Vec::new()] });
    }
    let label_width = lanes.iter().map(|lane| lane.label.width()).max().unwrap_or(0).min(LONGEST_LABEL);
    let left = 2.0 * MARGIN + label_width as f64 * CHARACTER;
    let plot = (report.steps.len() as f64 * 5.0).clamp(760.0, 2400.0);
    let bottom = TOP + ROW * lanes.iter().map(|lane| lane.rows.len()).sum::<usize>() as f64;
    let title = report.message.width() as f64 * CHARACTER * 14.0 / 12.0;
    let (width, height) = (((left + plot).max(title) + 2.0 * MARGIN).ceil(), bottom + 40.0);

    let mut chart = Chart { text: String::new(), actions, left, plot, span };
    chart.line(format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" role="img" font-family="ui-monospace, Menlo, Consolas, DejaVu Sans Mono, monospace" font-size="12">"#
    ));
    chart.line(format!("<title>{}</title>\n<style>{STYLE}</style>", escape(&report.message)));
    chart.line(format!(r##"<rect class="paper" width="{width}" height="{height}" fill="#fff"/>"##));
    chart.label(MARGIN, 26.0, r#" font-size="14" font-weight="bold""#, &report.message);
    let mut y = TOP;
    for (place, lane) in lanes.iter().enumerate() {
        let depth = ROW * lane.rows.len() as f64;
        if place % 2 == 0 {
            chart.line(format!(r##"<rect class="band" y="{y}" width="{width}" height="{depth}" fill="#f4f5f7"/>"##));
        }
        chart.label(MARGIN, y + 16.0, "", fit(&lane.label, label_width).trim_end());
        y += depth;
    }
    for (time, label) in ticks(span, plot / 80.0) {
        let x = left + time / span * plot;
        chart.line(format!(r##"<path class="grid" d="M{x:.1} {}V{bottom}" stroke="#d5d8dc"/>"##, TOP - 4.0));
        chart.label(x, TOP - 9.0, r#" text-anchor="middle""#, &label);
    }
    for (place, (row, shown)) in lanes.iter().flat_map(|lane| lane.rows.iter().map(|row| (row, lane.shown))).enumerate()
    {
        let y = TOP + ROW * place as f64 + (ROW - BAR) / 2.0;
        for step in row.iter() {
            chart.step(step, y, shown);
        }
    }
    for effect in timed.iter() {
        chart.effect(effect, bottom - ROW / 2.0);
    }
    chart.legend(report, bottom + 24.0);
    chart.text + "</svg>\n"
}

fn lanes<'a>(report: &'a Report, actions: &[&str]) -> Vec<Lane<'a>> {
    if report.steps.len() <= MOST_ROWS {
        let lane = |step: &'a ReportStep| Lane { label: step.text.clone(), shown: usize::MAX, rows: vec![vec![step]] };
        return report.steps.iter().map(lane).collect();
    }
    let subjects: FxHashSet<_> = report.steps.iter().map(|step| (&step.action, step.arguments.first())).collect();
    let shown = usize::from(subjects.len() <= MOST_LANES);
    let mut lanes: Vec<Lane> = Vec::new();
    for step in actions.iter().flat_map(|action| report.steps.iter().filter(move |step| step.action == *action)) {
        let label = match &step.arguments[..] {
            [first, _, ..] if shown > 0 => format!("{}({first}, …)", step.action),
            [_] if shown > 0 => step.text.clone(),
            _ => step.action.clone(),
        };
        let place = lanes.iter().position(|lane| lane.label == label).unwrap_or_else(|| {
            lanes.push(Lane { label, shown, rows: Vec::new() });
            lanes.len() - 1
        });
        let rows = &mut lanes[place].rows;
        match rows.iter_mut().find(|row| row.last().is_some_and(|last| last.end <= step.start)) {
            Some(row) => row.push(step),
            None => rows.push(vec![step]),
        }
    }
    lanes
}

impl Chart<'_> {
    fn line(&mut self, line: String) {
        self.text += &line;
        self.text.push('\n');
    }

    fn x(&self, time: Exact) -> f64 {
        self.left + time.0.to_f64() / self.span * self.plot
    }

    fn label(&mut self, x: f64, y: f64, attributes: &str, text: &str) {
        self.line(format!(r##"<text class="ink" x="{x:.1}" y="{y}" fill="#222"{attributes}>{}</text>"##, escape(text)));
    }

    fn step(&mut self, step: &ReportStep, y: f64, shown: usize) {
        let colour =
            COLOURS[self.actions.iter().position(|&action| action == step.action).unwrap_or(0) % COLOURS.len()];
        let (from, to) = (self.x(step.start), self.x(step.end));
        let certain = step.earliest_end.map_or(to, |earliest| self.x(earliest));
        let end = match step.earliest_end {
            Some(earliest) => format!("between {} and {}", earliest.0, step.exact.end),
            None => step.exact.end.clone(),
        };
        self.line(format!("<g><title>{}: {} to {end}</title>", escape(&step.text), step.exact.start));
        if certain < to {
            self.line(uncertain(certain, y, to - certain, colour));
        }
        let width = (certain - from).max(2.0);
        self.line(format!(
            r##"<rect x="{from:.1}" y="{y}" width="{width:.1}" height="{BAR}" rx="2" fill="{colour}" stroke="#0006" stroke-width=".6"/>"##
        ));
        let inside = |time: Exact| step.start < time && time < step.end;
        for condition in step.conditions.iter().filter(|condition| inside(condition.from) || inside(condition.to)) {
            let (from, to) = (self.x(condition.from), self.x(condition.to));
            let title = format!("needs {} from {} to {}", condition.text, condition.from.0, condition.to.0);
            self.line(span(from, y + BAR - 3.0, (to - from).max(2.0), &title));
        }
        let marks: Vec<&ReportEffect> = step.effects.iter().filter(|effect| inside(effect.time)).collect();
        let caption = match step.arguments.get(shown..) {
            Some(others @ [_, ..]) => others.join(", "),
            _ => step.exact.duration.clone(),
        };
        if caption.width() as f64 * 6.1 + 6.0 < width {
            self.line(format!(
                r##"<text x="{:.1}" y="{}" font-size="10" fill="#111">{}</text>"##,
                from + 3.0,
                y + 11.0,
                escape(&caption)
            ));
        }
        // Marks would hide a narrow bar.
        for effect in marks.iter().filter(|_| to - from >= 24.0) {
            self.effect(effect, y);
        }
        self.line("</g>".to_owned());
    }

    fn effect(&mut self, effect: &ReportEffect, y: f64) {
        self.line(diamond(self.x(effect.time), y, &format!("{} at {}", effect.text, effect.time.0)));
    }

    fn legend(&mut self, report: &Report, y: f64) {
        let mut x = MARGIN;
        for (drawn, words) in [(r#"class="effect""#, "effect"), (r#"class="condition""#, "condition inside a step")] {
            if self.text.contains(drawn) {
                self.line(if words == "effect" {
                    diamond(x + 12.0, y - 4.0, words)
                } else {
                    span(x, y - 5.0, 18.0, words)
                });
                self.label(x + 24.0, y, "", words);
                x += 48.0 + words.len() as f64 * CHARACTER;
            }
        }
        if report.steps.iter().any(|step| step.earliest_end.is_some()) {
            self.line(uncertain(x, y - 12.0, 18.0, COLOURS[0]));
            self.label(x + 24.0, y, "", "may end anywhere here");
        }
    }
}

fn diamond(x: f64, y: f64, title: &str) -> String {
    format!(
        r##"<path class="effect" d="M{x:.1} {}l4 4-4 4-4-4z" fill="#222" stroke="#fff"><title>{}</title></path>"##,
        y - 4.0,
        escape(title)
    )
}

fn span(x: f64, y: f64, width: f64, title: &str) -> String {
    format!(
        r##"<rect class="condition" x="{x:.1}" y="{y}" width="{width:.1}" height="3" fill="#3558a8"><title>{}</title></rect>"##,
        escape(title)
    )
}

fn uncertain(x: f64, y: f64, width: f64, colour: &str) -> String {
    format!(
        r#"<rect x="{x:.1}" y="{y}" width="{width:.1}" height="{BAR}" fill="{colour}" fill-opacity=".3" stroke="{colour}" stroke-dasharray="3 2"/>"#
    )
}

/// Keeps a model's text as text. XML has no way at all to write most control characters.
fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            c if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') => escaped.push('\u{fffd}'),
            c => escaped.push(c),
        }
    }
    escaped
}
