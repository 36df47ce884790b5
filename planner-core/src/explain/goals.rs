//! What the relaxation can prove against a problem's goals. Any finding here means that there is no plan.

use std::cell::OnceCell;

use rustc_hash::FxHashSet;

use super::causes::Causes;
use super::chain::Chain;
use super::conflict::conflicts;
use super::demands::Demands;
use super::flaw::Inspector;
use super::forgotten::{never_given, suspect};
use super::frame::Frame;
use super::lateness::Lateness;
use super::overload::overload;
use super::reachable::Reachable;
use super::shortage::Shortage;
use super::travel::too_far;
use super::words::{Words, when};
use super::{finding, note};
use crate::budget::Budget;
use crate::ground::{GroundId, Lowering, Need, Task, Test};
use crate::heuristic::{Graph, Prop, Survey, Windows};
use crate::model::{Anchor, Origin, Problem};
use crate::temporal::TickTime;
use crate::{Finding, FindingKind, Limit, Note};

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
        // What only steps can bring about has to be there when the last of them ends.
        let horizon = task.horizon_ticks().filter(|_| task.scale.exact);
        let mut by_steps_only = vec![true; task.vocabulary.variables.len()];
        for write in task.actions[self.timeline].changes() {
            by_steps_only[write.variable] = false;
        }
        let all = timed.chain(
            task.goal
                .iter()
                .map(move |need| (need, horizon.filter(|_| need.test.reads_only(&task.vocabulary, &by_steps_only)))),
        );
        all.filter_map(|(need, due)| Some((need, self.graph.prop_of(&need.test)?, due)))
    }

    /// The findings with no cause for what is out of reach. These hold for a task that has lost its irrelevant actions.
    pub fn findings(&self) -> Result<Vec<Finding>, Limit> {
        let findings = self.findings_with(None)?;
        Ok(if findings.is_empty() { Vec::from_iter(self.excess(None)?) } else { findings })
    }

    /// A proof that goals which can each be reached ask too much together.
    fn excess(&self, lowering: Option<&mut Lowering<'_>>) -> Result<Option<Finding>, Limit> {
        let demands = Demands::new(self);
        self.budget.check()?;
        Ok(match (Shortage::find(&demands), lowering) {
            (None, _) if self.task.scale.exact && (self.task.has_timed_statements() || self.task.horizon.is_some()) => {
                let windows = Windows::new(self.task);
                overload(self, &demands, &windows).or_else(|| too_far(self, &demands, &windows))
            }
            (None, _) => None,
            (Some(shortage), None) => shortage.finding(self.words(), None),
            (Some(shortage), Some(lowering)) => {
                lowering.vocabulary = self.task.vocabulary.clone();
                shortage.finding(self.words(), Some(&mut Causes::new(lowering, &self.reachable()?)))
            }
        })
    }

    /// The findings with their causes. The task must be whole. `lowering` is given its vocabulary if it is needed.
    pub(super) fn explained_findings(&self, lowering: &mut Lowering<'_>) -> Result<Vec<Finding>, Limit> {
        if self.missed_goals().next().is_none() {
            let findings = self.findings_with(None)?;
            return Ok(if findings.is_empty() { Vec::from_iter(self.excess(Some(lowering))?) } else { findings });
        }
        lowering.vocabulary = self.task.vocabulary.clone();
        let reachable = self.reachable()?;
        let findings = self.findings_with(Some(&mut Causes::new(lowering, &reachable)))?;
        lowering.stopped.map_or(Ok(findings), Err)
    }

    pub(super) fn reachable(&self) -> Result<Reachable<'_>, Limit> {
        Ok(Reachable::new(self.task, self.graph, self.untimed()?, self.timeline))
    }

    fn missed_goals(&self) -> impl Iterator<Item = (&'a Need, Prop, Option<TickTime>)> + '_ {
        self.goals()
            .filter(|&(_, prop, due)| self.survey.timed.time(prop).is_none_or(|time| due.is_some_and(|due| time > due)))
    }

    fn findings_with(&self, mut causes: Option<&mut Causes<'_, '_>>) -> Result<Vec<Finding>, Limit> {
        let mut findings = conflicts(self.task, self.timeline, self.words());
        let mut reported: FxHashSet<_> = findings.iter().filter_map(|found| found.origin).collect();
        let goals: FxHashSet<Origin> = self.problem.body.conditions.iter().map(|goal| goal.origin).collect();
        let windows = OnceCell::new();
        for (need, prop, due) in self.missed_goals().filter(|(need, ..)| reported.insert(need.origin)) {
            self.budget.check()?;
            let causes = causes.as_deref_mut().filter(|_| findings.len() < MOST_EXPLAINED);
            findings.push(match (self.survey.timed.time(prop), due) {
                _ if !goals.contains(&need.origin) => self.failed_statement(need, causes),
                (Some(earliest), Some(due)) => self.too_late(need, prop, earliest, due),
                _ if need.test == Test::False => self.always_false(need),
                _ if findings.len() < MOST_EXPLAINED && self.untimed()?.timed.time(prop).is_some() => {
                    self.without_window(need, prop, windows.get_or_init(|| Windows::new(self.task)))?
                }
                _ => {
                    let chain = causes.map(|causes| Chain::for_test(causes, &need.test)).unwrap_or_default();
                    self.at_root(need, chain)
                }
            });
        }
        Ok(findings)
    }

    /// `cause` may be empty.
    fn out_of_reach(&self, goal: &Need, cause: String, related: Vec<Note>) -> Finding {
        let colon = if cause.is_empty() { "" } else { ": " };
        let message = format!("the goal `{}` is out of reach{colon}{cause}", self.words().goal(goal));
        finding(FindingKind::UnreachableGoal, goal.origin, message, related)
    }

    /// Placed at the statement to change, with the goal as its first related place. A goal that nothing leads to is
    /// as likely to be the slip as anything else.
    fn at_root(&self, goal: &Need, chain: Chain) -> Finding {
        let root = chain.root.filter(|_| chain.notes.len() > 1 || chain.names_a_step);
        self.placed_at(root, goal, self.out_of_reach(goal, chain.cause.clone(), chain.into_notes()))
    }

    fn placed_at(&self, root: Option<Origin>, goal: &Need, mut found: Finding) -> Finding {
        if root.is_some() {
            found.origin = root;
            found.related.insert(0, note(goal.origin, format!("the goal `{}` depends on it", self.words().goal(goal))));
        }
        found
    }

    fn always_false(&self, goal: &Need) -> Finding {
        let cause = "it is false whatever a plan does";
        let stated = self.problem.body.conditions.iter().filter(|own| own.origin == goal.origin);
        let mut lacking = stated.flat_map(|own| never_given(self.problem, &own.test));
        let Some(suspect) = lacking.find_map(|(fluent, _)| suspect(self.problem, fluent)) else {
            return self.out_of_reach(goal, cause.to_owned(), Vec::new());
        };
        let cause = format!("{cause}; {}", suspect.message);
        self.placed_at(Some(suspect.origin), goal, self.out_of_reach(goal, cause, vec![suspect]))
    }

    fn too_late(&self, goal: &Need, prop: Prop, earliest: TickTime, due: TickTime) -> Finding {
        let is_final = self.task.goal.iter().any(|last| std::ptr::eq(last, goal));
        if let Some(horizon) = self.task.horizon.filter(|_| is_final) {
            let (name, earliest) = (self.words().goal(goal), self.task.scale.time(earliest.ticks()));
            let message =
                format!("the goal `{name}` takes until {earliest} at the earliest, but the plan must end {horizon}");
            let mut related = self.lateness().steps_to(prop, &goal.test);
            related.push(note(horizon.origin, "this is the bound on the plan's end".to_owned()));
            return finding(FindingKind::DeadlineTooEarly, goal.origin, message, related);
        }
        let (name, due, earliest) = (self.words().goal(goal), when(self.task, due), when(self.task, earliest));
        let message = format!("the goal `{name}` is due {due}, but the earliest that it can hold is {earliest}");
        finding(FindingKind::DeadlineTooEarly, goal.origin, message, self.lateness().steps_to(prop, &goal.test))
    }

    /// For a goal that only the windows of the timed effects keep out of reach.
    fn without_window(&self, goal: &Need, prop: Prop, windows: &Windows) -> Result<Finding, Limit> {
        Ok(match self.lateness().window_behind(prop, self.untimed()?, windows) {
            Some(Finding { kind, origin, message, mut related, .. }) => {
                related.splice(0..0, origin.map(|origin| note(origin, "this is the condition".to_owned())));
                // The window's end comes last, and is likelier to need a change than the goal is.
                let root = related.last().filter(|last| last.message.starts_with("the window ")).map(|it| it.origin);
                Finding { kind, ..self.placed_at(root, goal, self.out_of_reach(goal, message, related)) }
            }
            None => {
                let cause = "the actions that it takes fit no window of the timed effects".to_owned();
                self.out_of_reach(goal, cause, Vec::new())
            }
        })
    }

    /// For a need that a timed effect or a bound on the plan's length has, and no goal.
    fn failed_statement(&self, need: &Need, causes: Option<&mut Causes<'_, '_>>) -> Finding {
        let flaw = causes.and_then(|Causes { lowering, reachable, .. }| {
            lowering.scope = reachable.locals().to_vec();
            let frame = Frame::new(lowering, None, &self.problem.body).ok()?;
            Inspector { lowering, reachable, frame }.flaw(&self.problem.body)
        });
        let message = match flaw.filter(|flaw| flaw.origin == need.origin) {
            Some(flaw) => flaw.of_problem(),
            None => "this statement of the problem fails in every plan".to_owned(),
        };
        finding(FindingKind::UnreachableGoal, need.origin, message, Vec::new())
    }
}
