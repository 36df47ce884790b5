//! What an editor shows of the planner's work: schedules, failures, the schedule block and plan documents.

mod anchors;
mod baseline;
pub mod block;
mod failure;
pub mod hints;
pub mod plan;
pub(crate) mod preferences;
mod renaming;
mod renumbering;
pub(crate) mod why;

use std::sync::{Arc, OnceLock};

use planner_core::model::{Origin, Plan, Problem};
use planner_core::review::Review;
use planner_core::validate::{self, Trace};
use planner_core::{Consistency, Solution, Statistics};

use anchors::Anchors;
pub use anml_analysis::plan_rules as rules;
use anml_analysis::{Diagnostic, Model};
use anml_report::schedule::{Answers, Changes, Quality, Version, count};
use anml_syntax::source::Location;
pub use baseline::{Baseline, Start};
pub use failure::{Failure, Reason};
pub use renaming::Renaming;
use renumbering::Renumbering;

/// A model as it was when a solve began. It owns its data, so edits go on while the planner works.
pub struct Subject {
    pub problem: Arc<Problem>,
    pub fingerprint: u64,
    anchors: Anchors,
}

impl Subject {
    /// The model, or the first reason why it cannot be solved.
    pub fn of(model: Model<'_>) -> Result<Arc<Subject>, Box<Diagnostic>> {
        if let Some(obstacle) = obstacle(model) {
            return Err(Box::new(obstacle));
        }
        let problem = model.problem();
        Ok(Arc::new(Subject { anchors: Anchors::new(model, &problem), problem, fingerprint: model.fingerprint() }))
    }
}

/// The first error or unsupported construct.
fn obstacle(model: Model<'_>) -> Option<Diagnostic> {
    model.diagnostics().into_iter().find(Diagnostic::is_error).or_else(|| model.unsupported())
}

/// A valid plan, and what happens in it.
#[derive(Clone)]
pub struct Solved {
    pub problem: Arc<Problem>,
    pub plan: Plan,
    pub trace: Trace,
    pub quality: Quality,
    /// What the search cost. A plan that was read from text has none.
    pub statistics: Option<Statistics>,
    /// If it meets only some of the goals: how many, and of how many.
    pub goals_met: Option<(usize, usize)>,
    /// The schedule that it is compared with.
    before: Option<Arc<Version>>,
    subject: Arc<Subject>,
    /// It is worked out when it is first asked for.
    review: OnceLock<Option<Review>>,
}

impl Solved {
    pub fn found(subject: &Arc<Subject>, solution: &Solution, statistics: Statistics) -> Solved {
        let quality = Quality::of_solution(&subject.problem, solution);
        Solved { statistics: Some(statistics), ..Solved::new(subject, solution.plan.clone(), quality) }
    }

    /// The plan that a text holds, if it is valid.
    pub fn read(subject: &Arc<Subject>, text: &str) -> Option<Solved> {
        let read = anml_report::schedule::read_plan(&subject.problem, text);
        let score = read.errors.is_empty().then(|| plan::judge(&subject.problem, &read.plan))?.ok()?;
        Some(Solved::new(subject, read.plan, Quality::of_score(&subject.problem, &score)))
    }

    fn new(subject: &Arc<Subject>, plan: Plan, quality: Quality) -> Solved {
        let trace = validate::trace(&subject.problem, &plan);
        Solved {
            problem: subject.problem.clone(),
            plan,
            trace,
            quality,
            statistics: None,
            goals_met: None,
            before: None,
            subject: subject.clone(),
            review: OnceLock::new(),
        }
    }

    /// The clock is the model's present one, since a comment does not make a schedule stale.
    pub fn answers(&self, model: Model<'_>) -> Answers<'_> {
        let review = self.review.get_or_init(|| why::review(&self.problem, &self.plan)).as_ref();
        Answers { problem: &self.problem, plan: &self.plan, review, clock: model.clock() }
    }

    /// This schedule, unless another of the same model is better. It has the bounds of both.
    pub fn or_better(&self, mut other: Solved) -> Solved {
        if other.quality.is_better_than(&self.quality) {
            other.quality.learn_from(&self.quality);
            return other;
        }
        let mut kept = Solved { statistics: other.statistics.or(self.statistics), ..self.clone() };
        kept.quality.learn_from(&other.quality);
        kept
    }

    /// How it differs from the schedule that its solve began with.
    pub fn changes(&self) -> Option<Changes> {
        Some(Changes::between(self.before.as_ref()?, &Version::new(&self.problem, &self.plan, &self.quality)))
    }

    pub fn subject(&self) -> &Arc<Subject> {
        &self.subject
    }

    pub fn fingerprint(&self) -> u64 {
        self.subject.fingerprint
    }

    pub fn is_stale(&self, model: Model<'_>) -> bool {
        model.fingerprint() != self.fingerprint()
    }

    pub fn is_optimal(&self) -> bool {
        self.quality.optimal
    }

    /// `driven 183, makespan 42.03, 7 steps, optimal`.
    pub fn summary(&self) -> String {
        self.with_steps(self.quality.in_words())
    }

    /// The same, with the gap to the bound in fewer words.
    pub fn brief_summary(&self) -> String {
        self.with_steps(self.quality.in_brief())
    }

    fn with_steps(&self, measures: String) -> String {
        let optimal = if self.is_optimal() { ", optimal" } else { "" };
        format!("{measures}, {}{optimal}", count(self.plan.steps.len(), "step"))
    }

    pub fn text(&self) -> String {
        anml_report::schedule::print_plan(&self.problem, &self.plan, None)
    }

    /// Finds the solved model's statements in today's text, as far as they are still there.
    pub fn locator<'a>(&'a self, model: Model<'a>) -> Box<dyn Fn(Origin) -> Option<Location> + 'a> {
        if self.is_stale(model) {
            Box::new(self.subject.anchors.follow(model))
        } else {
            let renumbering = Renumbering::new(&self.problem, model);
            Box::new(move |origin| model.locate(renumbering.origin(origin)))
        }
    }
}

/// What the on-save check found.
pub struct Checked {
    pub problem: Arc<Problem>,
    pub consistency: Consistency,
}

impl Checked {
    fn findings_in(&self, model: Model<'_>) -> Consistency {
        let mut consistency = Consistency::default();
        consistency.cut_short = self.consistency.cut_short;
        let renumbering = Renumbering::new(&self.problem, model);
        consistency.findings = self.consistency.findings.iter().map(|finding| renumbering.finding(finding)).collect();
        consistency
    }
}

/// Something that is true only of the model with this fingerprint.
#[derive(Clone)]
pub struct Stamped<T> {
    pub fingerprint: u64,
    pub value: T,
}

impl<T> Stamped<T> {
    pub fn valid_for(&self, model: Model<'_>) -> Option<&T> {
        (model.fingerprint() == self.fingerprint).then_some(&self.value)
    }
}

/// All that the planner has said about one model.
#[derive(Clone, Default)]
pub struct Results {
    pub schedule: Option<Arc<Solved>>,
    pub failure: Option<Stamped<Arc<Failure>>>,
    /// The inner `None` is a saved model that the planner cannot look at.
    pub check: Option<Stamped<Option<Arc<Checked>>>>,
}

impl Results {
    pub fn fresh_schedule(&self, model: Model<'_>) -> Option<&Arc<Solved>> {
        self.schedule.as_ref().filter(|schedule| !schedule.is_stale(model))
    }

    pub fn fresh_failure(&self, model: Model<'_>) -> Option<&Arc<Failure>> {
        self.failure.as_ref()?.valid_for(model)
    }

    /// The findings of the on-save check and of a failed solve, while the model still means the same.
    pub fn diagnostics(&self, model: Model<'_>) -> Vec<Diagnostic> {
        let mut diagnostics = match self.check.as_ref().and_then(|check| check.valid_for(model)) {
            Some(checked) => {
                model.on_save_diagnostics(checked.as_ref().map(|checked| checked.findings_in(model)).as_ref())
            }
            None => Vec::new(),
        };
        if let Some(failure) = self.fresh_failure(model) {
            let reasons = failure.diagnostics(model);
            diagnostics
                .retain(|it| !reasons.iter().any(|reason| reason.rule == it.rule && reason.location == it.location));
            diagnostics.extend(reasons);
        }
        diagnostics
    }
}
