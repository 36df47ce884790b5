//! Hover on a plan's step: what it needs and does at absolute times, and the state when it starts.

use planner_core::model::{Number, Problem, Step};
use planner_core::validate::{self, StepTrace, Timeline, Trace};

use anml_analysis::Model;
use anml_report::schedule::{print_step, read_plan};
use anml_syntax::source::{FileId, TextRange};

const MAX_ROWS: usize = 30;

/// The step's range, and titled sections of fixed-width text.
pub fn hover(model: Model<'_>, file: FileId, offset: usize) -> Option<(TextRange, Vec<(String, String)>)> {
    let problem = model.problem();
    let read = read_plan(&problem, model.snapshot().text(file).as_str());
    let index = read.steps.iter().position(|step| (step.span.start..=step.span.end).contains(&offset))?;
    let step = &read.plan.steps[index];
    let trace = validate::trace(&problem, &read.plan);
    let title = match step.end() {
        Ok(end) if end != step.start => format!("From {} to {end}", step.start),
        _ => format!("At {}", step.start),
    };
    let sections = vec![
        (title, format!("{}\n{}", print_step(&problem, step, None), table(happenings(trace.steps.get(index)?)))),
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
