//! Which searches run when: fast incomplete ones beside the exact one, for a first plan and then for better ones.

mod first_plan;
mod incumbent;
mod objective;
mod turns;

pub(crate) use incumbent::Incumbent;
pub(crate) use objective::Makespan;
use turns::{Aim, Member};

use crate::Limit;
use crate::model::Number;
use crate::search::{Approach, Bounded, Context, Dispatcher, Exact, JobByJob, Paper, Shortening};

/// How many times their price the forward searches cost on a scheduling problem.
const FORWARD_IN_SCHEDULING: f64 = 24.0;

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
        let member = match search {
            crate::Search::Portfolio => return self.first_plan_by_all(),
            crate::Search::Paper => Member::new(move || Paper::new(context)),
            crate::Search::Bounded => Member::new(move || Ok(Bounded::alone(context, Approach::Direct))),
        };
        self.run(vec![member], Aim::FirstPlan)
    }

    /// Improves the incumbent until it meets the lower bound, or a limit is reached.
    pub fn improve(&self, search: crate::Search) {
        let context = self.context;
        if let Some(least) = self.least_makespan() {
            self.incumbent.note_least_makespan(least);
        }
        if self.incumbent.meets_bound() {
            return;
        }
        if search == crate::Search::Bounded {
            self.run(vec![Member::new(move || Ok(Bounded::alone(context, Approach::Descent)))], Aim::BestPlan);
            return;
        }
        let mut members = vec![self.forward(Member::new(move || Exact::new(context)))];
        if !context.task.end_matters {
            members.push(Member::new(move || Ok(Bounded::beside_others(context, Approach::Descent))));
            for seed in 0..self.thread_count() as u64 {
                members.push(self.forward(Member::new(move || Ok(Shortening::new(context, seed)))));
                members.push(self.forward(Member::if_it_suits(move || Dispatcher::new(context, seed + 1))));
                members.push(Member::if_it_suits(move || JobByJob::new(context, seed + 1)));
            }
        }
        self.run(members, Aim::BestPlan);
    }

    /// Whether it is plain which steps a plan has, so that only their order and their resources are to be found.
    fn is_scheduling(&self) -> bool {
        self.context.structure().is_ok_and(|structure| structure.is_scheduling)
    }

    /// The searches that go from state to state are little help with scheduling.
    fn forward<'m>(&self, member: Member<'m>) -> Member<'m> {
        if self.is_scheduling() { member.dearer(FORWARD_IN_SCHEDULING) } else { member }
    }

    fn least_makespan(&self) -> Option<Number> {
        let task = self.context.task;
        Some(task.scale.time(self.context.structure().ok()?.least_makespan(task)))
    }

    fn run(&self, members: Vec<Member<'_>>, aim: Aim) -> Verdict {
        turns::run(members, aim, self.incumbent, self.thread_count())
    }

    fn thread_count(&self) -> usize {
        let cores = || std::thread::available_parallelism().map_or(1, |cores| cores.get().min(4));
        self.threads.unwrap_or_else(cores).clamp(1, 256)
    }
}
