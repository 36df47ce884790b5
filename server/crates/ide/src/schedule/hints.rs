//! A schedule as short notes at the ends of the model's lines.

use planner_core::model::{Number, Origin, Problem, Step};
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::Solved;
use anml_analysis::Model;
use anml_report::schedule::print_step;
use anml_syntax::source::FileId;

/// Runs are listed while the hint stays within this many characters. The tooltip has the rest.
const WIDTH: usize = 64;
const TOOLTIP_STEPS: usize = 40;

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
    let mut lines: Vec<_> = steps.iter().take(TOOLTIP_STEPS).map(|step| print_step(problem, step, None)).collect();
    match steps.len() {
        0 => lines.push("The goals hold with no step.".to_owned()),
        count if count > TOOLTIP_STEPS => lines.push(format!("and {} more", count - TOOLTIP_STEPS)),
        _ => {}
    }
    lines.join("\n")
}
