//! Which searches run when: fast incomplete ones beside the exact one, for a first plan and then for better ones.

mod incumbent;
mod objective;
mod turns;

pub(crate) use incumbent::Incumbent;
pub(crate) use objective::Makespan;
use turns::{Aim, Member};

use crate::Limit;
use crate::ground::GroundId;
use crate::search::{Context, Dispatcher, Event, Exact, Greedy, Paper, Restarts, Search, Shortening};

/// The least work that a second opinion on a first plan may take. Tuned on the project's benchmark.
const SECOND_OPINION: usize = 1_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    /// The incumbent has a plan.
    Solved,
    /// A complete search has run out of plans to try.
    Exhausted,
    Stopped(Limit),
}

impl From<Limit> for Verdict {
    fn from(limit: Limit) -> Verdict {
        Verdict::Stopped(limit)
    }
}

pub(crate) struct Portfolio<'a, 'i> {
    context: &'a Context<'a>,
    incumbent: &'i Incumbent<'i>,
    threads: Option<usize>,
}

impl<'a, 'i> Portfolio<'a, 'i> {
    pub fn new(context: &'a Context<'a>, incumbent: &'i Incumbent<'i>, threads: Option<usize>) -> Self {
        Portfolio { context, incumbent, threads }
    }

    pub fn first_plan(&self, search: crate::Search) -> Verdict {
        let context = self.context;
        let members = match search {
            crate::Search::Paper => Ok(vec![Member::new(move || Paper::new(context))]),
            crate::Search::Portfolio => self.lead().map(|leader| self.first_plan_members(leader)),
        };
        members.map_or_else(|verdict| verdict, |members| self.run(members, Aim::FirstPlan))
    }

    /// Improves the incumbent until it meets the lower bound, or a limit is reached.
    pub fn improve(&self) {
        let context = self.context;
        let mut members = vec![Member::new(move || Exact::new(context))];
        if !context.task.end_matters {
            for seed in 0..self.thread_count() as u64 {
                members.push(Member::new(move || Ok(Shortening::new(context, seed))));
                members.push(Member::if_it_suits(move || Dispatcher::new(context, seed + 1)));
            }
        }
        self.run(members, Aim::BestPlan);
    }

    /// In the order of their first turns.
    fn first_plan_members(&self, leader: Option<Greedy<'a>>) -> Vec<Member<'a>> {
        let context = self.context;
        let mut members = Vec::new();
        // Only the exact search can tie the plan's end to the end of a step.
        if !context.task.end_matters {
            members.push(Member::new(move || Greedy::lookahead(context)));
            members.push(Member::new(move || Greedy::deadline_pruning(context)));
            let place = if context.task.has_timed_statements() { 0 } else { members.len() };
            members.insert(place, Member::if_it_suits(move || Dispatcher::new(context, 0)));
            members.push(Member::new(move || Restarts::new(context)));
        }
        members.extend(leader.map(|leader| Member::Running(Box::new(leader))));
        members.push(Member::new(move || Exact::new(context)));
        members
    }

    /// Runs one search alone for as long as it gets on well, so that small problems start no thread.
    fn lead(&self) -> Result<Option<Greedy<'a>>, Verdict> {
        if self.context.task.end_matters {
            return Ok(None);
        }
        let (mut leader, mut work) = (Greedy::starts_first(self.context)?, 0);
        while leader.deserves_head_start() {
            match turns::take_turn(&mut leader, Aim::FirstPlan, self.incumbent) {
                Ok(Some(more)) => work += more,
                Ok(None) => return Ok(None),
                Err(verdict) => {
                    drop(leader);
                    self.second_opinion(work);
                    return Err(verdict);
                }
            }
        }
        Ok(Some(leader))
    }

    /// Greedy search gives all the work to whichever agent is nearest. Where no step has to overlap another,
    /// the dispatcher shares it out, so it gets one try, in proportion to the `work` done so far.
    fn second_opinion(&self, work: usize) {
        let context = self.context;
        let needs_overlap = |&action: &GroundId| {
            context.usage.is_envelope[action]
                || context.task.actions[action].moments[1..].iter().any(|moment| !moment.reads.is_empty())
        };
        let Some(best) = self.incumbent.best() else { return };
        if best.sequence.steps.len() < 2 || best.sequence.steps.iter().any(needs_overlap) {
            return;
        }
        if let Ok(Some(mut dispatcher)) = Dispatcher::new(context, 0)
            && let Ok(turn) = dispatcher.take_turn(SECOND_OPINION + 2 * work, None)
            && let Event::Found { sequence, .. } = turn.event
        {
            _ = self.incumbent.offer(sequence, dispatcher.name(), false);
        }
    }

    fn run(&self, members: Vec<Member<'a>>, aim: Aim) -> Verdict {
        turns::run(members, aim, self.incumbent, self.thread_count())
    }

    fn thread_count(&self) -> usize {
        let cores = || std::thread::available_parallelism().map_or(1, |cores| cores.get().min(4));
        self.threads.unwrap_or_else(cores).clamp(1, 256)
    }
}
