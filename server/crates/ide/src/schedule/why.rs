//! Why a step is where it is, as a hover says it.

use std::time::{Duration, Instant};

use planner_core::Limits;
use planner_core::model::{Number, Origin, Plan, Problem};
use planner_core::review::Review;

use anml_analysis::Model;
use anml_report::schedule::Answers;
use anml_syntax::source::Location;

/// The next edit waits for a review, so it gets no longer than this.
const REVIEW_TIME: Duration = Duration::from_secs(3);
const LONGEST_STATEMENT: usize = 100;

pub(super) fn review(problem: &Problem, plan: &Plan) -> Option<Review> {
    let mut limits = Limits::default();
    limits.deadline = Instant::now() + REVIEW_TIME;
    Review::of(problem, plan, &limits)
}

/// It is empty if the plan has no review.
#[derive(Default)]
pub struct Why {
    pub wait: Option<String>,
    /// The waiting statement and the one that it waits for, each with its line.
    pub statements: Vec<String>,
    pub slack: Option<String>,
    /// Each resource that the step takes, and for how long.
    pub holds: Vec<String>,
}

pub fn of_step(model: Model<'_>, answers: Answers, locate: &dyn Fn(Origin) -> Option<Location>, step: usize) -> Why {
    let Some(review) = answers.review else { return Why::default() };
    let wait = review.steps[step].wait.as_ref();
    let mut origins = Vec::from_iter(wait.into_iter().flat_map(|wait| [wait.statement, wait.cause]).flatten());
    origins.dedup();
    let mut holds = Vec::new();
    for resource in &review.resources {
        for hold in resource.holds.iter().filter(|hold| hold.step == step) {
            let amount = if resource.capacity > Number::ONE { format!("{} of ", hold.amount) } else { String::new() };
            holds.push(format!("{amount}`{}` from {}", resource.name, answers.span(hold.from, hold.to)));
        }
    }
    Why {
        wait: Some(format!("It {}.", answers.wait(step).as_deref().unwrap_or("starts with the plan"))),
        statements: origins.into_iter().filter_map(locate).map(|location| statement(model, &location)).collect(),
        slack: answers.slack(step).map(|slack| format!("It {slack}.")),
        holds,
    }
}

/// `line 43: [start] clean(t)`.
fn statement(model: Model<'_>, location: &Location) -> String {
    let text = model.snapshot().text(location.file);
    let words = Vec::from_iter(text.as_str()[location.range.clone()].split_whitespace()).join(" ");
    let cut = words.floor_char_boundary(LONGEST_STATEMENT);
    let rest = if cut < words.len() { "…" } else { "" };
    format!("line {}: {}{rest}", text.line_of(location.range.start) + 1, &words[..cut])
}
