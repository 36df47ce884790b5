//! A schedule for a spreadsheet: one step a row.

use super::{Exact, Report};

/// With a clock there are two more columns, at the end, so that the others keep their places.
const COLUMNS: [&str; 13] = [
    "step",
    "action",
    "arguments",
    "job",
    "start",
    "end",
    "duration",
    "slack",
    "critical",
    "resources",
    "why",
    "start_clock",
    "end_clock",
];

pub fn csv(report: &Report) -> String {
    let mut resources = vec![Vec::new(); report.steps.len()];
    for resource in &report.resources {
        for hold in &resource.holds {
            if resources[hold.step].last() != Some(&resource.name.as_str()) {
                resources[hold.step].push(resource.name.as_str());
            }
        }
    }
    let width = if report.clock.is_some() { COLUMNS.len() } else { COLUMNS.len() - 2 };
    let mut writer = csv::Writer::from_writer(Vec::new());
    let mut write = |row: &[String; COLUMNS.len()]| writer.write_record(&row[..width]).expect("memory can be written");
    write(&COLUMNS.map(String::from));
    for (step, resources) in report.steps.iter().zip(resources) {
        // Spreadsheets take a date and a time as one only with a space between them.
        let clock = step.clock.as_ref().map(|times| [&times.start, &times.end].map(|time| time.replace('T', " ")));
        let [start_clock, end_clock] = clock.unwrap_or_default();
        write(&[
            text(&step.text),
            text(&step.action),
            text(&step.arguments.join(", ")),
            text(step.job.as_deref().unwrap_or_default()),
            number(step.start),
            number(step.end),
            number(step.duration),
            step.slack.map(number).unwrap_or_default(),
            step.critical.to_string(),
            text(&resources.join(", ")),
            text(step.waits_for.as_ref().map_or("", |wait| &wait.message)),
            start_clock,
            end_clock,
        ]);
    }
    String::from_utf8(writer.into_inner().expect("memory can be written")).expect("only text was written")
}

/// A spreadsheet would take `17/7` for a date.
fn number(number: Exact) -> String {
    let exact = number.0.to_string();
    if exact.contains('/') { number.0.to_f64().to_string() } else { exact }
}

/// A spreadsheet runs a cell that starts with one of these signs, unless an apostrophe comes first.
fn text(text: &str) -> String {
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    if is_formula || text.starts_with(char::is_control) { format!("'{text}") } else { text.to_owned() }
}
