//! The schedule as a comment block in the model's file. `docs/protocol.md` gives the format.

use super::{Baseline, Solved, Subject, rules};
use anml_analysis::{Diagnostic, Fix, Model};
use anml_report::schedule::is_plan_line;
use anml_syntax::source::{FileId, Location, Text, TextRange, line_ending};

const MARK: &str = "// anml schedule v";
const VERSION_1: &str = "// anml schedule v1, model ";
const END: &str = "// end of schedule";

pub(super) struct Block<'a> {
    /// From its first `//` to the end of its last line.
    range: TextRange,
    pub header: TextRange,
    /// `None` in a later version of the format, which this release does not judge.
    pub fingerprint: Option<&'a str>,
    /// The lines of the plan, without their `//`.
    pub steps: Vec<TextRange>,
}

impl Block<'_> {
    pub fn is_for(&self, model: Model<'_>) -> bool {
        self.fingerprint == Some(&stamp(model.fingerprint()))
    }
}

/// The first block. It ends before any line that is not ours, so a damaged one never swallows the user's text.
pub(super) fn find(text: &Text) -> Option<Block<'_>> {
    let source = text.as_str();
    // This runs on every edit, and `contains` is much faster than a search for the place.
    if !source.contains(MARK) {
        return None;
    }
    let (start, first) = source.match_indices(MARK).find_map(|(start, _)| {
        let line = text.line_of(start);
        source[text.line_range(line).start..start].trim().is_empty().then_some((start, line))
    })?;
    let header = start..text.line_range(first).end;
    let fingerprint = source[header.clone()].strip_prefix(VERSION_1).map(str::trim);
    let mut block = Block { range: header.clone(), header, fingerprint, steps: Vec::new() };
    for line in first + 1..text.line_count() {
        let range = text.line_range(line);
        let content = source[range.clone()].trim();
        match content.strip_prefix("//").map(str::trim_start) {
            Some(step) if is_plan_line(step) => {
                let end = range.start + source[range.clone()].trim_end().len();
                block.steps.push(end - step.len()..end);
            }
            Some(summary) if line == first + 1 && is_summary(summary) => {}
            _ if content == END => return Some(Block { range: start..range.end, ..block }),
            _ => break,
        }
        block.range.end = range.end;
    }
    Some(block)
}

/// Whether a line has the shape of [`Solved::summary`], in which the objectives come before the makespan.
fn is_summary(line: &str) -> bool {
    let ending = line.strip_suffix(", optimal").unwrap_or(line);
    line.starts_with("makespan ")
        || (line.contains(", makespan ") && (ending.ends_with(" step") || ending.ends_with(" steps")))
}

fn stamp(fingerprint: u64) -> String {
    format!("{fingerprint:016x}")
}

pub(super) fn header(fingerprint: u64) -> String {
    format!("{VERSION_1}{}", stamp(fingerprint))
}

/// The one edit that puts this schedule in the text.
pub fn write(text: &Text, solved: &Solved) -> (TextRange, String) {
    let source = text.as_str();
    let newline = line_ending(source);
    let mut lines = vec![header(solved.fingerprint()), format!("// {}", solved.summary())];
    lines.extend(solved.text().lines().map(|step| format!("//   {step}")));
    lines.push(END.to_owned());
    let block = lines.join(newline);
    if let Some(old) = find(text) {
        return (old.range, block);
    }
    let blank_lines = (0..text.line_count()).rev().take_while(|&line| text.line_range(line).is_empty()).take(2).count();
    (source.len()..source.len(), format!("{}{block}{newline}", newline.repeat(2 - blank_lines)))
}

/// The plan that the file's block holds, whichever model it was made for.
pub fn baseline(text: &Text) -> Option<Baseline> {
    let block = find(text)?;
    let steps: Vec<&str> = block.steps.into_iter().map(|line| &text.as_str()[line]).collect();
    let fingerprint = u64::from_str_radix(block.fingerprint?, 16).ok()?;
    Some(Baseline { fingerprint, text: steps.join("\n"), objectives: Vec::new() })
}

/// The warning for a block that was made for another model.
pub fn staleness(model: Model<'_>, file: FileId) -> Option<Diagnostic> {
    let text = model.snapshot().text(file);
    let block = find(text)?;
    if block.fingerprint.is_none() || block.is_for(model) {
        return None;
    }
    let next_line = text.line_of(block.range.end) + 1;
    let end = if next_line < text.line_count() { text.line_range(next_line).start } else { text.len() };
    let removal = Fix::replace("Remove the schedule", Location::new(file, block.range.start..end), "");
    let message = "this schedule is stale: the model has changed since it was written. Solve, and write it again";
    Some(Diagnostic::new(&rules::STALE_SCHEDULE, Location::new(file, block.header), message).with_fix(removal))
}

/// The schedule that the file's block holds, if it was made for this model and is valid.
pub fn restore(model: Model<'_>, file: FileId) -> Option<Solved> {
    let baseline = baseline(model.snapshot().text(file)).filter(|it| it.fingerprint == model.fingerprint())?;
    baseline.restore(&Subject::of(model).ok()?)
}
