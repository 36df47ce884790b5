//! Hover on a plan's step: what it needs and does at absolute times, why it starts then, and the state when it starts.

use planner_core::model::{Number, Problem, Step};
use planner_core::validate::{self, StepTrace, Timeline, Trace};

use crate::schedule::why;
use anml_analysis::Model;
use anml_report::schedule::{Answers, print_step, read_plan};
use anml_syntax::source::{FileId, TextRange};

const MAX_ROWS: usize = 30;

/// The step's range, and titled sections of fixed-width text.
pub fn hover(model: Model<'_>, file: FileId, offset: usize) -> Option<(TextRange, Vec<(String, String)>)> {
    let problem = model.problem();
    let read = read_plan(&problem, model.snapshot().text(file).as_str());
    let index = read.steps.iter().position(|step| (step.span.start..=step.span.end).contains(&offset))?;
    let step = &read.plan.steps[index];
    let trace = validate::trace(&problem, &read.plan);
    // With steps missing, the reasons would not be those of the plan that the author means.
    let review = read.errors.is_empty().then(|| why::review(&problem, &read.plan)).flatten();
    let answers = Answers { problem: &problem, plan: &read.plan, review: review.as_ref(), clock: model.clock() };
    let title = match step.end() {
        Ok(end) if end != step.start => format!("From {}", answers.span(step.start, end)),
        _ => format!("At {}", answers.time(step.start)),
    };
    let why = why::of_step(model, answers, &|origin| model.locate(origin), index);
    let reasons = why.wait.into_iter().chain(why.statements.iter().map(|line| format!("  {line}"))).chain(why.slack);
    let sections = vec![
        (title, format!("{}\n{}", print_step(&problem, step, None), table(happenings(trace.steps.get(index)?)))),
        ("Why now".to_owned(), Vec::from_iter(reasons).join("\n").replace('`', "")),
        ("It holds".to_owned(), why.holds.join("\n").replace('`', "")),
        (format!("State at {}", step.start), table(state(&problem, &trace, step))),
    ];
    Some((read.steps[index].span.clone(), sections))
}

fn happenings(step: &StepTrace) -> Vec<(String, String)> {
    let conditions = step.conditions.iter().map(|it| {
        let (open, close) = (if it.from_open { '(' } else { '[' }, if it.to_open { ')' } else { ']' });
        let time = if it.from == it.to { it.from.to_string() } else { format!("{}, {}", it.from, it.to) };
        (it.from, format!("{open}{time}{close}"), &it.text)
    });
    let effects = step.effects.iter().map(|it| {
        let until = it.until.map(|until| format!(", {until}")).unwrap_or_default();
        (it.time, format!("[{}{until}]", it.time), &it.text)
    });
    let mut rows: Vec<(Number, String, &String)> = conditions.chain(effects).collect();
    rows.sort_by_key(|row| row.0);
    rows.into_iter().map(|(_, time, text)| (time, text.clone())).collect()
}

/// The variables that the plan changes, those about the step's own objects first.
fn state(problem: &Problem, trace: &Trace, step: &Step) -> Vec<(String, String)> {
    let is_about_others = |it: &Timeline| it.arguments.iter().any(|argument| !step.arguments.contains(argument));
    let mut state: Vec<_> = trace.state_at(step.start).collect();
    state.sort_by_key(|(timeline, _)| is_about_others(timeline));
    let row = |(timeline, value): (&Timeline, Option<_>)| {
        let variable = problem.call_name(&problem[timeline.fluent].name, &timeline.arguments);
        (variable, value.map_or_else(|| "has no value".to_owned(), |it| format!("== {}", problem.value_name(it))))
    };
    state.into_iter().map(row).collect()
}

fn table(rows: Vec<(String, String)>) -> String {
    let shown = &rows[..rows.len().min(MAX_ROWS)];
    let width = shown.iter().map(|(left, _)| left.chars().count()).max().unwrap_or(0).min(60);
    let mut lines: Vec<_> = shown.iter().map(|(left, right)| format!("{left:width$} {right}")).collect();
    if rows.len() > MAX_ROWS {
        lines.push(format!("and {} more", rows.len() - MAX_ROWS));
    }
    lines.join("\n")
}
