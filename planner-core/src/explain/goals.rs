//! What the relaxation can prove against a problem's goals. Any finding here means that there is no plan.

use std::cell::OnceCell;

use super::chain::Chain;
use super::conflict::conflicts;
use super::lateness::Lateness;
use super::reachable::Reachable;
use super::words::{Words, when};
use super::{finding, note};
use crate::budget::Budget;
use crate::ground::{GroundId, Lowering, Need, Task, Test};
use crate::heuristic::{Graph, Prop, Survey, Windows};
use crate::model::{Anchor, Problem};
use crate::temporal::TickTime;
use crate::{Finding, FindingKind, Limit};

/// Goals beyond this many are reported without their chain.
const MOST_EXPLAINED: usize = 20;

/// Examines the plans that follow one timeline.
pub(crate) struct Examiner<'a> {
    pub(super) problem: &'a Problem,
    pub(super) task: &'a Task,
    pub(super) graph: &'a Graph,
    pub(super) timeline: GroundId,
    pub survey: Survey<'a>,
    /// The same without windows, which is only needed to explain.
    untimed: OnceCell<Result<Survey<'a>, Limit>>,
    budget: &'a Budget<'a>,
}

impl<'a> Examiner<'a> {
    pub fn new(
        problem: &'a Problem,
        task: &'a Task,
        graph: &'a Graph,
        timeline: GroundId,
        budget: &'a Budget<'a>,
    ) -> Result<Examiner<'a>, Limit> {
        let survey = Survey::new(task, graph, timeline, true, budget)?;
        Ok(Examiner { problem, task, graph, timeline, survey, untimed: OnceCell::new(), budget })
    }

    pub(super) fn words(&self) -> Words<'_> {
        Words { problem: self.problem, vocabulary: &self.task.vocabulary }
    }

    pub(super) fn lateness(&self) -> Lateness<'_> {
        Lateness {
            task: self.task,
            graph: self.graph,
            survey: &self.survey,
            words: self.words(),
            timeline: self.timeline,
        }
    }

    pub(super) fn untimed(&self) -> Result<&Survey<'a>, Limit> {
        if !self.task.has_timed_statements() {
            return Ok(&self.survey);
        }
        let survey = self.untimed.get_or_init(|| Survey::new(self.task, self.graph, self.timeline, false, self.budget));
        survey.as_ref().map_err(|limit| *limit)
    }

    /// Each goal with its proposition, and the latest time by which that must be true, if there is one.
    pub(super) fn goals(&self) -> impl Iterator<Item = (&'a Need, Prop, Option<TickTime>)> + '_ {
        let (task, timing) = (self.task, self.task.timing(self.timeline));
        let timed =
            task.actions[self.timeline].moments.iter().zip(&timing.offsets).flat_map(move |(moment, offset)| {
                let due = (offset.anchor == Anchor::Start && task.scale.exact).then_some(offset.ticks);
                let reads = moment.reads.iter().map(move |need| (need, due.map(TickTime::at)));
                reads.chain(moment.during.iter().map(move |need| (need, due.map(|due| TickTime::new(due, true)))))
            });
        let all = timed.chain(task.goal.iter().map(|need| (need, None)));
        all.filter_map(|(need, due)| Some((need, self.graph.prop_of(&need.test)?, due)))
    }

    /// `lowering` is given the task's vocabulary when there is something to explain.
    pub fn findings(&self, lowering: &mut Lowering<'_>) -> Result<Vec<Finding>, Limit> {
        let mut findings = conflicts(self.task, self.timeline, self.words());
        let mut reported: rustc_hash::FxHashSet<_> = findings.iter().filter_map(|found| found.origin).collect();
        let (reachable, windows) = (OnceCell::new(), OnceCell::new());
        for (need, prop, due) in self.goals() {
            let time = self.survey.timed.time(prop);
            if time.is_some_and(|time| due.is_none_or(|due| time <= due)) || !reported.insert(need.origin) {
                continue;
            }
            self.budget.check()?;
            let (goal, untimed) = (self.words().goal(need), self.untimed()?);
            let unreachable = |cause: String, related| {
                finding(
                    FindingKind::UnreachableGoal,
                    need.origin,
                    format!("the goal `{goal}` is out of reach{cause}"),
                    related,
                )
            };
            findings.push(match (time, due) {
                (Some(time), Some(due)) => {
                    let (due, earliest) = (when(self.task, due), when(self.task, time));
                    let message =
                        format!("the goal `{goal}` is due {due}, but the earliest that it can hold is {earliest}");
                    finding(FindingKind::DeadlineTooEarly, need.origin, message, self.lateness().steps_to(prop))
                }
                _ if need.test == Test::False
                    && self.problem.body.conditions.iter().all(|goal| goal.origin != need.origin) =>
                {
                    let message =
                        "this timed effect can never take place: it clashes with another, or has no value in range";
                    finding(FindingKind::UnreachableGoal, need.origin, message.to_owned(), Vec::new())
                }
                _ if need.test == Test::False => {
                    unreachable(": it is false whatever a plan does".to_owned(), Vec::new())
                }
                _ if findings.len() >= MOST_EXPLAINED => unreachable(String::new(), Vec::new()),
                _ if untimed.timed.time(prop).is_some() => {
                    match self.lateness().window_behind(prop, untimed, windows.get_or_init(|| Windows::new(self.task)))
                    {
                        Some(Finding { kind, origin, message, mut related }) => {
                            related.splice(0..0, origin.map(|origin| note(origin, "this is the condition".to_owned())));
                            Finding { kind, ..unreachable(format!(": {message}"), related) }
                        }
                        None => unreachable(
                            ": the actions that it takes fit no window of the timed effects".to_owned(),
                            Vec::new(),
                        ),
                    }
                }
                _ => {
                    let reachable = reachable.get_or_init(|| {
                        lowering.vocabulary = self.task.vocabulary.clone();
                        Reachable::new(self.task, self.graph, untimed)
                    });
                    let mut chain = Chain::new(lowering, reachable);
                    chain.follow(&need.test);
                    let cause = if chain.notes.is_empty() { String::new() } else { format!(": {}", chain.summary()) };
                    unreachable(cause, chain.notes)
                }
            });
        }
        lowering.stopped.map_or(Ok(findings), Err)
    }
}
