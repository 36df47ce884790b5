//! The report of a valid plan with its waits, slack and resources, and the forms in which that is printed.

use std::time::{Duration, Instant};

use planner_core::model::{Plan, Problem};
use planner_core::review::Review;
use planner_core::{Limits, PartialPlan};

use super::input::Input;
use crate::logging::timed;
use crate::schedule::{self, Answers, Report};

/// A plan that takes longer than this to review is printed without the answers.
const REVIEW_TIME: Duration = Duration::from_secs(5);
/// The time limit has passed by then.
const PARTIAL_REVIEW_TIME: Duration = Duration::from_millis(100);
const CHART_WIDTH: usize = 100;

pub fn with_answers(report: Report, input: &Input, problem: &Problem, plan: &Plan) -> Report {
    let mut limits = Limits::default();
    limits.deadline = Instant::now() + REVIEW_TIME;
    let review = timed("reviewing", || Review::of(problem, plan, &limits));
    input.show(&input.clock_faults());
    let answers = Answers { problem, plan, review: review.as_ref(), clock: input.clock() };
    report.with_answers(&answers, &|origin| input.place(origin))
}

/// What holds up the plan of a solve that gave up.
pub fn bottleneck(partial: &PartialPlan) -> Option<String> {
    let mut limits = Limits::default();
    limits.deadline = Instant::now() + PARTIAL_REVIEW_TIME;
    let review = Review::of(&partial.problem, &partial.plan, &limits);
    Answers { problem: &partial.problem, plan: &partial.plan, review: review.as_ref(), clock: None }.bottleneck()
}

pub fn text_chart(report: &Report) -> String {
    schedule::text_chart(report, CHART_WIDTH).into_iter().map(|line| line.text + "\n").collect()
}
