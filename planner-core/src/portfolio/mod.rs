//! Which searches run when: fast incomplete ones beside the exact one, for a first plan and then for better ones.

mod first_plan;
mod incumbent;
mod rank;
mod resume;
mod turns;

pub(crate) use incumbent::Incumbent;
use turns::{Aim, Member};

use crate::Limit;
use crate::model::Number;
use crate::search::{
    Annealing, Approach, Ascent, Bounded, Context, Dispatcher, Exact, JobByJob, Paper, Shortening, Tabu,
};

/// How many times their price the forward searches cost on a scheduling problem.
const FORWARD_IN_SCHEDULING: f64 = 24.0;
/// The same for the job-by-job search, once the local searches have a plan to rearrange.
const JOB_BY_JOB_IN_SCHEDULING: f64 = 3.0;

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

    /// Improves the incumbent until it meets the lower bounds, or a limit is reached.
    pub fn improve(&self, search: crate::Search) {
        let context = self.context;
        let members = match search {
            _ if self.incumbent.meets_bounds() => return,
            crate::Search::Bounded => vec![Member::new(move || Ok(Bounded::alone(context, Approach::Descent)))],
            _ => self.improvers(self.thread_count() as u64),
        };
        self.run(members, Aim::BestPlan);
    }

    /// With so many of each search that goes by chance.
    fn improvers<'m>(&self, copies: u64) -> Vec<Member<'m>>
    where
        'a: 'm,
    {
        let (context, has_measures) = (self.context, !self.context.task.objectives.measures.is_empty());
        let mut members = vec![self.forward(Member::new(move || Exact::new(context)))];
        if context.task.end_matters {
            return members;
        }
        members.push(Member::new(move || Ok(Bounded::beside_others(context, Approach::Descent))));
        if !has_measures {
            members.push(Member::if_it_suits(move || Ascent::new(context)));
        }
        let share = copies as f64;
        for seed in 0..copies {
            members.push(Member::new(move || Ok(Tabu::new(context, seed))).dearer(share));
            members.push(Member::new(move || Ok(Annealing::new(context, seed))).dearer(share));
            members.push(self.forward(Member::new(move || Ok(Shortening::new(context, seed)))));
            if !has_measures {
                members.push(self.forward(Member::if_it_suits(move || Dispatcher::new(context, seed + 1))));
            }
            let price = if self.is_scheduling() && !has_measures { JOB_BY_JOB_IN_SCHEDULING * share } else { 1.0 };
            members.push(Member::if_it_suits(move || JobByJob::new(context, seed + 1)).dearer(price));
        }
        members
    }

    /// Whether it is plain which steps a plan has, so that only their order and their resources are to be found.
    fn is_scheduling(&self) -> bool {
        self.context.structure().is_ok_and(|structure| structure.is_scheduling)
    }

    /// The searches that go from state to state are little help with scheduling.
    fn forward<'m>(&self, member: Member<'m>) -> Member<'m> {
        if self.is_scheduling() { member.dearer(FORWARD_IN_SCHEDULING) } else { member }
    }

    fn overruns_horizon(&self) -> bool {
        let horizon = self.context.task.horizon;
        horizon.is_some_and(|horizon| self.least_makespan().is_some_and(|least| !horizon.allows(least)))
    }

    fn least_makespan(&self) -> Option<Number> {
        Some(self.context.task.scale.time(self.context.least_ticks().ok()?))
    }

    fn run(&self, members: Vec<Member<'_>>, aim: Aim) -> Verdict {
        turns::run(members, aim, self.incumbent, self.thread_count(), usize::MAX)
    }

    fn thread_count(&self) -> usize {
        let cores = || std::thread::available_parallelism().map_or(1, |cores| cores.get().min(4));
        self.threads.unwrap_or_else(cores).clamp(1, 256)
    }
}
