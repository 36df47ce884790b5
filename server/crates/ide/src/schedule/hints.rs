//! A schedule as short notes at the ends of the model's lines.

use planner_core::model::{Number, Origin, Problem, Step};
use rustc_hash::FxHashMap;
use serde::Serialize;
use unicode_width::UnicodeWidthStr;

use super::{Solved, preferences};
use anml_analysis::Model;
use anml_report::schedule::{Clock, print_step, with_clock};
use anml_syntax::source::{FileId, Text};

/// The columns that an editor has left beside an open chart. A line and its hint should fit in them.
const COLUMNS: usize = 64;
/// The room that a hint gets however long its line is. The tooltip has the rest.
const LEAST_ROOM: usize = 24;
/// A hint about the whole schedule goes on one of this many lines at the top of a file.
const TOP_LINES: usize = 20;
const TOOLTIP_LINES: usize = 40;

pub struct Hint {
    pub file: FileId,
    pub line: usize,
    pub kind: HintKind,
    pub text: String,
    pub tooltip: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum HintKind {
    Summary,
    /// How the schedule differs from the one before it.
    Changes,
    Action,
    Goal,
    Objective,
    /// A `prefer` of which the schedule misses something.
    Missed,
}

/// The hints for every file of the model, in order of file and line.
pub fn hints(model: Model<'_>, solved: &Solved) -> Vec<Hint> {
    let mut hints = Vec::new();
    let (locate, clock) = (solved.locator(model), model.clock());
    let mut add = |origin, kind, text, tooltip| {
        if let Some(place) = locate(origin) {
            let line = model.snapshot().text(place.file).line_of(place.range.start);
            hints.push(Hint { file: place.file, line, kind, text, tooltip });
        }
    };

    let mut steps_of = vec![Vec::new(); solved.problem.actions.len()];
    for step in solved.plan.steps.iter() {
        steps_of[step.action.index()].push(step);
    }
    for (action, steps) in solved.problem.actions.iter().zip(&steps_of) {
        let tooltip = (!steps.is_empty()).then(|| listing(&solved.problem, steps, clock));
        let line = locate(action.origin).map(|place| {
            let text = model.snapshot().text(place.file);
            line_text(text, text.line_of(place.range.start))
        });
        let room = COLUMNS.saturating_sub(line.unwrap_or_default().width()).max(LEAST_ROOM);
        add(action.origin, HintKind::Action, runs(&solved.problem, steps, clock, room), tooltip);
    }
    for (origin, reached) in goal_times(solved) {
        let text = match reached {
            Some(time) => format!("reached at {}", with_clock(time, clock)),
            None => "true from the start".to_owned(),
        };
        add(origin, HintKind::Goal, text, None);
    }
    for statement in preferences::statements(&solved.problem) {
        let missed = statement.missed(solved);
        let kind = if missed.is_empty() { HintKind::Goal } else { HintKind::Missed };
        let lines = missed.iter().map(|&place| format!("missed {}", preferences::with_weight(&solved.problem, place)));
        add(statement.origin, kind, statement.outcome(solved, clock), (!missed.is_empty()).then(|| first_lines(lines)));
    }
    for (place, measure) in solved.quality.measures.iter().enumerate() {
        if let Some(origin) = measure.origin {
            add(origin, HintKind::Objective, format!("is {}", solved.quality.standing(place)), None);
        }
    }

    for (kind, text, tooltip) in top_hints(model, solved) {
        for file in model.files() {
            let is_free = |line| hints.iter().all(|hint: &Hint| (hint.file, hint.line) != (file, line));
            let line = top_line(model.snapshot().text(file), &text, is_free);
            hints.push(Hint { file, line, kind, text: text.clone(), tooltip: Some(tooltip.clone()) });
        }
    }

    if solved.is_stale(model) {
        for hint in hints.iter_mut() {
            hint.text.insert_str(0, "stale: ");
        }
    }
    hints.sort_by_key(|hint| (hint.file, hint.line));
    hints
}

/// The summary, and what has changed.
fn top_hints(model: Model<'_>, solved: &Solved) -> Vec<(HintKind, String, String)> {
    let clock = model.clock();
    let steps = listing(&solved.problem, &solved.plan.steps.iter().collect::<Vec<_>>(), clock);
    let end = solved.plan.makespan().ok().and_then(|makespan| clock?.short(makespan));
    let summary = solved.brief_summary() + &end.map(|end| format!(", ends {end}")).unwrap_or_default();
    let mut hints = vec![(HintKind::Summary, summary, format!("{}\n\n{steps}", solved.summary()))];
    if let Some(changes) = solved.changes().filter(|_| !solved.is_stale(model)) {
        let steps = first_lines(changes.steps.iter().map(|step| step.in_words(clock)));
        let tooltip = format!("{}\n\n{steps}", changes.message).trim_end().to_owned();
        hints.push((HintKind::Changes, changes.message, tooltip));
    }
    hints
}

fn line_text(text: &Text, line: usize) -> &str {
    text.as_str()[text.line_range(line)].trim_end()
}

/// The first of these lines near the top where a hint can be seen whole, or else the shortest. At the end of a
/// comment it would read as a part of that.
pub fn top_line(text: &Text, hint: &str, is_free: impl Fn(usize) -> bool) -> usize {
    let drawbacks = |&line: &usize| {
        let code = line_text(text, line);
        let is_comment = code.contains("//") || code.contains("/*") || code.trim_start().starts_with(['*', ';']);
        let excess = (code.width() + 1 + hint.width()).saturating_sub(COLUMNS);
        (!is_free(line), is_comment, excess)
    };
    // Neovim shows no line after the last line break.
    let shown = text.line_count() - usize::from(text.as_str().ends_with(['\n', '\r']));
    (0..shown.min(TOP_LINES)).min_by_key(drawbacks).unwrap_or(0)
}

/// For each goal statement, when the last of its conditions comes true; `None` if all hold from the start.
fn goal_times(solved: &Solved) -> Vec<(Origin, Option<Number>)> {
    let mut times: Vec<(Origin, Option<Number>)> = Vec::new();
    let mut places = FxHashMap::default();
    for goal in solved.trace.goals.iter().filter(|goal| goal.reached.is_some()) {
        let place = *places.entry(goal.condition.origin).or_insert_with(|| {
            times.push((goal.condition.origin, None));
            times.len() - 1
        });
        let (_, latest) = &mut times[place];
        *latest = (*latest).max(goal.reached.filter(|_| !goal.initially));
    }
    times
}

/// `runs 0–45 (door), 25–70 (lid) and 3 more`, or as much of that as there is room for. With a clock, the times are
/// its own: there is no room for both, and the tooltip has the plan's.
fn runs(problem: &Problem, steps: &[&Step], clock: Option<Clock>, room: usize) -> String {
    let (Some(first), Some(last)) = (steps.iter().map(|it| it.start).min(), steps.iter().flat_map(|it| it.end()).max())
    else {
        return "not used".to_owned();
    };
    let mut text = match steps.len() {
        1 => format!("runs {}", stretch(first, last, clock)),
        times => format!("runs {times} times, {}", stretch(first, last, clock)),
    };
    let mut listed = Vec::new();
    for step in steps.iter().take(room) {
        listed.push(run(problem, step, clock));
        let rest = steps.len() - listed.len();
        let more = if rest > 0 { format!(" and {rest} more") } else { String::new() };
        let longer = format!("runs {}{more}", listed.join(", "));
        if longer.width() <= room {
            text = longer;
        }
    }
    text
}

fn stretch(start: Number, end: Number, clock: Option<Clock>) -> String {
    let [from, to] = [start, end].map(|time| clock.and_then(|it| it.short(time)).unwrap_or_else(|| time.to_string()));
    if start == end { format!("at {from}") } else { format!("{from}–{to}") }
}

fn run(problem: &Problem, step: &Step, clock: Option<Clock>) -> String {
    let time = stretch(step.start, step.end().unwrap_or(step.start), clock);
    let arguments = problem.call_name("", &step.arguments);
    if arguments.is_empty() { time } else { format!("{time} {arguments}") }
}

fn listing(problem: &Problem, steps: &[&Step], clock: Option<Clock>) -> String {
    if steps.is_empty() {
        return "The goals hold with no step.".to_owned();
    }
    let line = |step: &&Step| {
        let reading = clock.and_then(|clock| clock.short(step.start));
        reading.map(|reading| reading + "  ").unwrap_or_default() + &print_step(problem, step, None)
    };
    first_lines(steps.iter().map(line))
}

fn first_lines(lines: impl ExactSizeIterator<Item = String>) -> String {
    let rest = (lines.len() > TOOLTIP_LINES).then(|| format!("and {} more", lines.len() - TOOLTIP_LINES));
    lines.take(TOOLTIP_LINES).chain(rest).collect::<Vec<_>>().join("\n")
}
