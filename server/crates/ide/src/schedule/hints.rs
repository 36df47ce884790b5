//! A schedule as short notes at the ends of the model's lines.

use planner_core::model::{Number, Origin, Problem, Step};
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::{Solved, preferences};
use anml_analysis::Model;
use anml_report::schedule::print_step;
use anml_syntax::source::FileId;

/// Runs are listed while the hint stays within this many characters. The tooltip has the rest.
const WIDTH: usize = 64;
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
    Action,
    Goal,
    Objective,
    /// A `prefer` of which the schedule misses something.
    Missed,
}

/// The hints for every file of the model, in order of file and line.
pub fn hints(model: Model<'_>, solved: &Solved) -> Vec<Hint> {
    let summary = |file| {
        let tooltip = Some(listing(&solved.problem, &solved.plan.steps.iter().collect::<Vec<_>>()));
        Hint { file, line: 0, kind: HintKind::Summary, text: solved.summary(), tooltip }
    };
    let mut hints: Vec<Hint> = model.files().into_iter().map(summary).collect();
    let locate = solved.locator(model);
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
        let tooltip = (!steps.is_empty()).then(|| listing(&solved.problem, steps));
        add(action.origin, HintKind::Action, runs(&solved.problem, steps), tooltip);
    }
    for (origin, reached) in goal_times(solved) {
        let text = reached.map_or_else(|| "true from the start".to_owned(), |time| format!("reached at {time}"));
        add(origin, HintKind::Goal, text, None);
    }
    for statement in preferences::statements(&solved.problem) {
        let missed = statement.missed(solved);
        let kind = if missed.is_empty() { HintKind::Goal } else { HintKind::Missed };
        let lines = missed.iter().map(|&place| format!("missed {}", preferences::with_weight(&solved.problem, place)));
        add(statement.origin, kind, statement.outcome(solved), (!missed.is_empty()).then(|| first_lines(lines)));
    }
    for (place, measure) in solved.quality.measures.iter().enumerate() {
        if let Some(origin) = measure.origin {
            add(origin, HintKind::Objective, format!("is {}", solved.quality.standing(place)), None);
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

/// `runs 0–45 (door), 25–70 (lid) and 3 more`.
fn runs(problem: &Problem, steps: &[&Step]) -> String {
    let Some((first, rest)) = steps.split_first() else { return "not used".to_owned() };
    let mut text = format!("runs {}", run(problem, first));
    for (listed, step) in rest.iter().enumerate() {
        let next = run(problem, step);
        if text.chars().count() + next.chars().count() > WIDTH {
            return format!("{text} and {} more", rest.len() - listed);
        }
        text = format!("{text}, {next}");
    }
    text
}

fn run(problem: &Problem, step: &Step) -> String {
    let time = match step.end() {
        Ok(end) if end != step.start => format!("{}–{end}", step.start),
        _ => format!("at {}", step.start),
    };
    let arguments = problem.call_name("", &step.arguments);
    if arguments.is_empty() { time } else { format!("{time} {arguments}") }
}

fn listing(problem: &Problem, steps: &[&Step]) -> String {
    if steps.is_empty() {
        return "The goals hold with no step.".to_owned();
    }
    first_lines(steps.iter().map(|step| print_step(problem, step, None)))
}

fn first_lines(lines: impl ExactSizeIterator<Item = String>) -> String {
    let rest = (lines.len() > TOOLTIP_LINES).then(|| format!("and {} more", lines.len() - TOOLTIP_LINES));
    lines.take(TOOLTIP_LINES).chain(rest).collect::<Vec<_>>().join("\n")
}
