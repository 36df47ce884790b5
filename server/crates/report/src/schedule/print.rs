//! Prints plans: TAMER's form for ANML models, and the competitions' form for PDDL.

use planner_core::model::{DurationKind, Number, Parameter, Plan, Problem, Semantics, Step, Value};

/// What opens the comment that gives a step's locals, and the one that gives the problem's.
pub(super) const STEP_LOCALS: &str = "locals:";
pub(super) const PLAN_LOCALS: &str = "plan locals:";

/// One step a line, in the plan's order.
pub fn print_plan(problem: &Problem, plan: &Plan, decimals: Option<u32>) -> String {
    let mut text: String = plan.steps.iter().map(|step| print_step(problem, step, decimals) + "\n").collect();
    if !plan.locals.is_empty() {
        text += &format!("// {PLAN_LOCALS} {}\n", bindings(problem, &problem.body.locals, &plan.locals));
    }
    text
}

/// `10.02: load(r0, b0) [1]`.
pub fn print_step(problem: &Problem, step: &Step, decimals: Option<u32>) -> String {
    let action = &problem[step.action];
    let arguments: Vec<String> = step.arguments.iter().map(|&value| problem.value_name(value)).collect();
    let call = match problem.semantics {
        Semantics::Pddl if arguments.is_empty() => format!("({})", action.name),
        Semantics::Pddl => format!("({} {})", action.name, arguments.join(" ")),
        _ => format!("{}({})", action.name, arguments.join(", ")),
    };
    let exact = || (step.start.to_string(), step.duration.to_string());
    let (start, duration) = decimals.and_then(|decimals| rounded(step, decimals)).unwrap_or_else(exact);
    let mut line = format!("{start}: {call}");
    if action.duration_kind != DurationKind::Instantaneous || step.duration != Number::ZERO {
        line += &format!(" [{duration}]");
    }
    if !step.locals.is_empty() {
        line += &format!(" // {STEP_LOCALS} {}", bindings(problem, &action.body.locals, &step.locals));
    }
    line
}

/// Whether a line has the shape of one that [`print_plan`] writes. It tells a schedule block from the prose after it,
/// so it is stricter than the plan reader, and must follow any change to the printing.
pub fn is_plan_line(line: &str) -> bool {
    let (code, comment) = match line.split_once("// ") {
        Some((code, comment)) => (code.trim_end(), Some(comment)),
        None => (line, None),
    };
    if code.is_empty() {
        return comment.is_some_and(|comment| comment.starts_with(PLAN_LOCALS));
    }
    let Some((time, call)) = code.split_once(": ") else { return false };
    let is_time = !time.is_empty() && time.chars().all(|c| c.is_ascii_digit() || matches!(c, '.' | '/'));
    let is_call = call.ends_with([']', ')']) || !call.contains(char::is_whitespace);
    is_time && is_call && comment.is_none_or(|comment| comment.starts_with(STEP_LOCALS))
}

fn bindings(problem: &Problem, names: &[Parameter], values: &[Value]) -> String {
    let binding = |(local, &value): (&Parameter, &Value)| format!("{} = {}", local.name, problem.value_name(value));
    names.iter().zip(values).map(binding).collect::<Vec<_>>().join(", ")
}

/// Rounds the start and the end, and not the duration, so that happenings that coincide still do.
fn rounded(step: &Step, decimals: u32) -> Option<(String, String)> {
    let unit = 10i128.checked_pow(decimals)?;
    let units = |time: Number| {
        let scaled = time.times(Number::ratio(unit, 1).ok()?).ok()?;
        Some(scaled.plus(Number::ratio(1, 2).ok()?).ok()?.floor().numerator()).filter(|&units| units >= 0)
    };
    let print = |units: i128| match decimals as usize {
        0 => units.to_string(),
        places => format!("{}.{:0places$}", units / unit, units % unit),
    };
    let (start, end) = (units(step.start)?, units(step.end().ok()?)?);
    Some((print(start), print(end - start)))
}
