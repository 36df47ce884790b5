//! A Gantt chart as an SVG file that stands alone: no script, no font and no link.

use rustc_hash::FxHashSet;
use unicode_width::UnicodeWidthStr;

use super::answers::percent;
use super::text_chart::fit;
use super::{
    Clock, Exact, Report, ReportEffect, ReportHold, ReportStep, clock_ticks, span_with_clock, ticks, with_clock,
};

/// A plan with more steps than this gets lanes, and not a row for each step.
const MOST_ROWS: usize = 40;
/// Lanes are by action and first argument if that gives no more than this, and otherwise by action.
const MOST_LANES: usize = 64;
const ROW: f64 = 24.0;
const BAR: f64 = 16.0;
const MARGIN: f64 = 16.0;
/// Where the lanes begin, with no bottleneck and no clock. Each of those takes a line more.
const TOP: f64 = 62.0;
const LINE: f64 = 16.0;
/// The width of a character of the 12-pixel monospaced font.
const CHARACTER: f64 = 7.3;
const LONGEST_LABEL: usize = 44;
/// Light enough to carry dark text on either background.
const COLOURS: [&str; 8] = ["#8ab8f0", "#f5b971", "#8fd19e", "#d7a3e8", "#f29b9b", "#7fd3d8", "#d9d27a", "#c2b2a3"];
/// For critical steps, the bottleneck and deadlines. It stands out on either background.
const ALERT: &str = "#e0342c";
const STYLE: &str = "@media (prefers-color-scheme: dark) { .paper { fill: #1e1e1e } .band { fill: #282828 } \
                     .ink { fill: #ddd } .grid { stroke: #444 } .shift { fill: #3a3f47 } }";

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
    clock: Option<Clock>,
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
    let resources: Vec<(String, Vec<Vec<&ReportHold>>)> =
        report.resources.iter().map(|it| (format!("{:>4} {}", percent(it.busy), it.label()), it.rows())).collect();
    let labels = lanes.iter().map(|lane| (&lane.label, lane.rows.len()));
    let labels: Vec<(&String, usize)> =
        labels.chain(resources.iter().map(|(label, rows)| (label, rows.len()))).collect();
    let label_width = labels.iter().map(|(label, _)| label.width()).max().unwrap_or(0).min(LONGEST_LABEL);
    let left = 2.0 * MARGIN + label_width as f64 * CHARACTER;
    let plot = (report.steps.len() as f64 * 5.0).clamp(760.0, 2400.0);
    let bottleneck = report.bottleneck.as_ref().map(|bottleneck| bottleneck.message.replace('`', ""));
    let top = TOP + LINE * f64::from(u8::from(bottleneck.is_some()) + u8::from(report.clock.is_some()));
    let steps_bottom = top + ROW * lanes.iter().map(|lane| lane.rows.len()).sum::<usize>() as f64;
    let bottom = top + ROW * labels.iter().map(|&(_, rows)| rows).sum::<usize>() as f64;
    let title =
        (report.message.width() as f64 * 14.0 / 12.0).max(bottleneck.as_ref().map_or(0, |it| it.width()) as f64);
    let (width, height) = (((left + plot + 2.0 * MARGIN).max(title * CHARACTER) + 2.0 * MARGIN).ceil(), bottom + 40.0);

    let mut chart = Chart { text: String::new(), actions, left, plot, span, clock: report.clock };
    chart.line(format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" role="img" font-family="ui-monospace, Menlo, Consolas, DejaVu Sans Mono, monospace" font-size="12">"#
    ));
    chart.line(format!("<title>{}</title>\n<style>{STYLE}</style>", escape(&report.message)));
    chart.line(format!(r##"<rect class="paper" width="{width}" height="{height}" fill="#fff"/>"##));
    chart.label(MARGIN, 26.0, r#" font-size="14" font-weight="bold""#, &report.message);
    if let Some(bottleneck) = &bottleneck {
        chart.label(MARGIN, 28.0 + LINE, "", bottleneck);
    }
    let mut y = top;
    for (place, &(label, rows)) in labels.iter().enumerate() {
        let depth = ROW * rows as f64;
        if place % 2 == 0 {
            chart.line(format!(r##"<rect class="band" y="{y}" width="{width}" height="{depth}" fill="#f4f5f7"/>"##));
        }
        let is_bottleneck = report.bottleneck.as_ref().is_some_and(|it| lanes.len() + it.resource == place);
        let weight = if is_bottleneck { r#" font-weight="bold""# } else { "" };
        chart.label(MARGIN, y + 16.0, &format!(r#" xml:space="preserve"{weight}"#), fit(label, label_width).trim_end());
        y += depth;
    }
    chart.axis(top, bottom);
    for (place, (row, shown)) in lanes.iter().flat_map(|lane| lane.rows.iter().map(|row| (row, lane.shown))).enumerate()
    {
        let y = top + ROW * place as f64 + (ROW - BAR) / 2.0;
        for step in row.iter() {
            chart.step(step, y, shown);
        }
    }
    for effect in timed.iter() {
        chart.effect(effect, steps_bottom - ROW / 2.0);
    }
    chart.resources(report, resources.iter().map(|(_, rows)| &rows[..]), steps_bottom);
    chart.deadlines(report, top, bottom);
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

    fn axis(&mut self, top: f64, bottom: f64) {
        let (left, scale, most) = (self.left, self.plot / self.span, self.plot / 80.0);
        for (time, label) in ticks(self.span, most) {
            let x = left + time * scale;
            self.line(format!(r##"<path class="grid" d="M{x:.1} {}V{bottom}" stroke="#d5d8dc"/>"##, top - 4.0));
            self.label(x, top - 9.0, r#" text-anchor="middle""#, &label);
        }
        for (time, label) in self.clock.map(|clock| clock_ticks(clock, self.span, most)).unwrap_or_default() {
            self.label(left + time * scale, top - 9.0 - LINE, r#" text-anchor="middle""#, &label);
        }
    }

    fn bar(&mut self, step: &ReportStep, x: f64, y: f64, width: f64) {
        let (stroke, thickness) = if step.critical { (ALERT, 1.8) } else { ("#0006", 0.6) };
        self.line(format!(
            r#"<rect x="{x:.1}" y="{y}" width="{width:.1}" height="{BAR}" rx="2" fill="{}" stroke="{stroke}" stroke-width="{thickness}"/>"#,
            self.colour(step)
        ));
    }

    fn colour(&self, step: &ReportStep) -> &'static str {
        COLOURS[self.actions.iter().position(|&action| action == step.action).unwrap_or(0) % COLOURS.len()]
    }

    /// Writes on a bar, if there is room.
    fn caption(&mut self, caption: &str, x: f64, y: f64, width: f64) {
        if caption.width() as f64 * 6.1 + 6.0 < width {
            let (x, y) = (x + 3.0, y + 11.0);
            self.line(format!(r##"<text x="{x:.1}" y="{y}" font-size="10" fill="#111">{}</text>"##, escape(caption)));
        }
    }

    fn resources<'r>(&mut self, report: &Report, all_rows: impl Iterator<Item = &'r [Vec<&'r ReportHold>]>, top: f64) {
        let Some(makespan) = report.makespan.filter(|_| !report.resources.is_empty()) else { return };
        self.line(format!(r##"<path d="M0 {top}H{:.1}" stroke="#888"/>"##, self.x(makespan)));
        let mut y = top;
        for (resource, rows) in report.resources.iter().zip(all_rows) {
            for shift in resource.shifts_until(makespan) {
                let (x, width) = (self.x(shift.from), self.x(shift.to) - self.x(shift.from));
                let (y, height) = (y + 2.0, ROW * rows.len() as f64 - 4.0);
                self.line(format!(
                    r##"<rect class="shift" x="{x:.1}" y="{y}" width="{width:.1}" height="{height}" fill="#dfe4ea" fill-opacity=".7"/>"##
                ));
            }
            for row in rows {
                for hold in row {
                    let (step, x) = (&report.steps[hold.step], self.x(hold.from));
                    let (width, span) =
                        ((self.x(hold.to) - x).max(2.0), span_with_clock(hold.from.0, hold.to.0, self.clock));
                    let title = format!("{} has {} of {} from {span}", step.text, hold.amount.0, resource.name);
                    self.line(format!("<g><title>{}</title>", escape(&title)));
                    self.bar(step, x, y + (ROW - BAR) / 2.0, width);
                    self.caption(report.holder(hold), x, y + (ROW - BAR) / 2.0, width);
                    self.line("</g>".to_owned());
                }
                y += ROW;
            }
        }
    }

    /// Those that come after the plan's end are off the chart.
    fn deadlines(&mut self, report: &Report, top: f64, bottom: f64) {
        for deadline in report.deadlines.iter().filter(|deadline| Some(deadline.time) <= report.makespan) {
            let time = with_clock(deadline.time.0, self.clock);
            let title = format!("{} is due at {time}, with {} to spare", deadline.text, deadline.slack.0);
            self.line(due(self.x(deadline.time), top, bottom, &title));
        }
    }

    fn step(&mut self, step: &ReportStep, y: f64, shown: usize) {
        let (from, to) = (self.x(step.start), self.x(step.end));
        let certain = step.earliest_end.map_or(to, |earliest| self.x(earliest));
        let (start, end) = (with_clock(step.start.0, self.clock), with_clock(step.end.0, self.clock));
        let mut title = match step.earliest_end {
            Some(earliest) => format!("{}: {start} to between {} and {end}", step.text, earliest.0),
            None => format!("{}: {start} to {end}", step.text),
        };
        for sentence in step.waits_for.iter().map(|wait| &wait.message).chain(&step.slack_message) {
            title += &format!(". It {}", sentence.replace('`', ""));
        }
        self.line(format!("<g><title>{}</title>", escape(&title)));
        if certain < to {
            self.line(uncertain(certain, y, to - certain, self.colour(step)));
        }
        let width = (certain - from).max(2.0);
        self.bar(step, from, y, width);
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
        self.caption(&caption, from, y, width);
        // Marks would hide a narrow bar.
        for effect in marks.iter().filter(|_| to - from >= 24.0) {
            self.effect(effect, y);
        }
        self.line("</g>".to_owned());
    }

    fn effect(&mut self, effect: &ReportEffect, y: f64) {
        self.line(diamond(
            self.x(effect.time),
            y,
            &format!("{} at {}", effect.text, with_clock(effect.time.0, self.clock)),
        ));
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
        if report.steps.iter().any(|step| step.critical) {
            let top = y - 10.0;
            self.line(format!(
                r#"<rect x="{x}" y="{top}" width="18" height="12" fill="none" stroke="{ALERT}" stroke-width="1.8"/>"#
            ));
            self.label(x + 24.0, y, "", "critical");
            x += 48.0 + 8.0 * CHARACTER;
        }
        if self.text.contains(r#"class="deadline""#) {
            self.line(due(x + 12.0, y - 12.0, y + 4.0, "deadline"));
            self.label(x + 24.0, y, "", "deadline");
            x += 48.0 + 8.0 * CHARACTER;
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

fn due(x: f64, top: f64, bottom: f64, title: &str) -> String {
    format!(
        r#"<path class="deadline" d="M{x:.1} {top}V{bottom}" stroke="{ALERT}" stroke-dasharray="4 3"><title>{}</title></path>"#,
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
