//! `.plan` documents: which model they belong to, whether they are valid, and help with writing them.

mod hover;
mod names;
pub mod pairing;

use std::time::{Duration, Instant};

use planner_core::Limits;
use planner_core::model::{Plan, Problem, Score};
use planner_core::validate::{Settings, Violation, ViolationKind};

use super::{obstacle, rules};
use anml_analysis::limits::MAX_DIAGNOSTICS;
use anml_analysis::{Diagnostic, Model};
use anml_report::schedule::{self, PlanError, ReadPlan};
use anml_syntax::source::{FileId, Location, Text};
pub use hover::hover;
pub use names::{Completion, completions, definition};

/// The next edit waits for the validator, so it gets no longer than this.
const VALIDATION_TIME: Duration = Duration::from_secs(2);

pub(super) fn judge(problem: &Problem, plan: &Plan) -> Result<Score, Box<Violation>> {
    let mut limits = Limits::default();
    limits.deadline = Instant::now() + VALIDATION_TIME;
    let mut settings = Settings::default();
    settings.limits = Some(limits);
    schedule::judge(problem, plan, &settings).map_err(Box::new)
}

/// What can be said of a plan without its model.
pub fn syntax_errors(text: &Text, file: FileId) -> Vec<Diagnostic> {
    step_errors(schedule::parse_plan(text.as_str()).errors, file)
}

pub fn diagnostics(model: Model<'_>, file: FileId) -> Vec<Diagnostic> {
    let text = model.snapshot().text(file);
    if let Some(obstacle) = obstacle(model) {
        let message = format!("this plan is not checked, because of its model: {}", obstacle.message);
        let warning = Diagnostic::new(&rules::PLAN_NOT_CHECKED, Location::new(file, text.line_range(0)), message);
        return [vec![warning.with_related(obstacle.location, obstacle.message)], syntax_errors(text, file)].concat();
    }
    let problem = model.problem();
    let read = schedule::read_plan(&problem, text.as_str());
    if !read.errors.is_empty() {
        // With steps missing, a violation would say nothing about the plan that the author means.
        return step_errors(read.errors, file);
    }
    judge(&problem, &read.plan).err().map(|violation| explain(model, file, &read, *violation)).into_iter().collect()
}

fn step_errors(errors: Vec<PlanError>, file: FileId) -> Vec<Diagnostic> {
    let diagnostic = |it: PlanError| Diagnostic::new(&rules::BAD_PLAN_STEP, Location::new(file, it.span), it.message);
    errors.into_iter().take(MAX_DIAGNOSTICS).map(diagnostic).collect()
}

fn explain(model: Model<'_>, file: FileId, read: &ReadPlan, violation: Violation) -> Diagnostic {
    let step = |index: usize| Some(Location::new(file, read.steps.get(index)?.span.clone()));
    let first_line = || Location::new(file, model.snapshot().text(file).line_range(0));
    if violation.kind == ViolationKind::Undecided {
        return Diagnostic::new(&rules::PLAN_NOT_CHECKED, first_line(), violation.message);
    }
    // A goal has no step of its own. It goes on the step that undid it, or else where a step is missing.
    let culprit = violation.step.or_else(|| violation.related.iter().find_map(|cause| cause.step));
    let culprit = culprit.or(read.steps.len().checked_sub(1));
    let place = culprit.and_then(step).unwrap_or_else(first_line);
    let mut diagnostic = Diagnostic::new(&rules::INVALID_PLAN, place, violation.message);
    if let Some(statement) = violation.origin.and_then(|origin| model.locate(origin)) {
        diagnostic = diagnostic.with_related(statement, "the statement that the plan breaks");
    }
    for cause in violation.related {
        let other_step = cause.step.filter(|&index| Some(index) != culprit).and_then(step);
        if let Some(place) = other_step.or_else(|| model.locate(cause.origin)) {
            diagnostic = diagnostic.with_related(place, cause.message);
        }
    }
    diagnostic
}
