//! Runs fast incomplete searches beside the exact one, until one finds a plan or the exact one ends. They
//! take turns by the work that they have done, not by the clock, so one thread always gives one result.

use std::sync::{Mutex, OnceLock};

use super::dispatch::Dispatcher;
use super::greedy::Turn;
use super::incumbent::Incumbent;
use super::members::{Member, Recipe, filling, followers};
use super::world::World;
use crate::Limit;
use crate::ground::GroundId;

/// The work in one turn: a fraction of a millisecond.
pub(super) const SLICE: usize = 60_000;
/// The search that fills the schedule runs alone while it does no more work than this
const HEAD_START: usize = 150_000_000;
/// and the heuristic improves at least once in this many states.
const HEAD_START_PATIENCE: usize = 150;
/// The least work that a second opinion on a first plan may take.
const SECOND_OPINION: usize = 1_000_000;
/// Deep expressions are evaluated by recursion.
const STACK_BYTES: usize = 16 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    /// The incumbent has a plan.
    Solved,
    /// The exact search has run out of states.
    Exhausted,
    Stopped(Limit),
}

impl From<Limit> for Verdict {
    fn from(limit: Limit) -> Verdict {
        Verdict::Stopped(limit)
    }
}

pub(crate) fn first_plan<'a>(world: &'a World<'a>, incumbent: &Incumbent<'_>, threads: Option<usize>) -> Verdict {
    let (mut members, mut work) = (Vec::new(), 0);
    // Only the exact search can tie the plan's end to the end of a step.
    if !world.task.end_matters {
        let mut leader = Some(Member::Waiting(Recipe::Fast(filling())));
        let is_promising = |member: &mut Member<'_>| match member {
            Member::Fast(search) => search.work < HEAD_START && search.stalled_for < HEAD_START_PATIENCE,
            _ => true,
        };
        while let Some(member) = leader.take_if(is_promising) {
            match member.take_turn(world, incumbent) {
                Ok(None) => {}
                Ok(Some((member, more))) => (leader, work) = (Some(member), work + more),
                Err(Verdict::Solved) => return second_opinion(world, incumbent, work),
                Err(verdict) => return verdict,
            }
        }
        members.extend(followers(world).into_iter().map(Member::Waiting).chain(leader));
    }
    members.push(Member::Waiting(Recipe::Exact));

    let threads = thread_count(threads).min(members.len());
    let members: Mutex<Vec<(usize, Member<'a>)>> = Mutex::new(members.into_iter().map(|member| (0, member)).collect());
    let verdict = OnceLock::new();
    let least_served = || {
        let mut members = members.lock().ok()?;
        let next = (0..members.len()).min_by_key(|&index| members[index].0)?;
        Some(members.remove(next))
    };
    on_threads(threads, |_| {
        while let Some((served, member)) = least_served().filter(|_| verdict.get().is_none()) {
            match (member.take_turn(world, incumbent), members.lock()) {
                (Ok(turn), Ok(mut members)) => {
                    members.extend(turn.map(|(member, work)| (served + work * member.price(), member)))
                }
                (Err(found), _) => _ = verdict.set(found),
                (Ok(_), Err(_)) => return,
            }
        }
    });
    if incumbent.best().is_some() {
        Verdict::Solved
    } else {
        verdict.get().copied().unwrap_or(Verdict::Stopped(Limit::Incomplete))
    }
}

/// Greedy search gives all the work to whichever agent is nearest. Where no step has to overlap another,
/// the dispatcher shares it out, so it gets one try, in proportion to the `work` done so far.
fn second_opinion<'a>(world: &'a World<'a>, incumbent: &Incumbent<'_>, work: usize) -> Verdict {
    let needs_overlap = |&action: &GroundId| {
        world.usage.is_envelope[action]
            || world.task.actions[action].moments[1..].iter().any(|moment| !moment.reads.is_empty())
    };
    let is_worth_trying = incumbent
        .best()
        .is_some_and(|best| best.sequence.steps.len() > 2 && !best.sequence.steps[1..].iter().any(needs_overlap));
    if let Some(Ok(Some(mut dispatcher))) = is_worth_trying.then(|| Dispatcher::new(world, 0))
        && let Ok(Turn::Goal(Some(sequence))) = dispatcher.run(SECOND_OPINION + 2 * work)
    {
        _ = incumbent.offer(sequence, false);
    }
    Verdict::Solved
}

pub(super) fn thread_count(asked: Option<usize>) -> usize {
    asked.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, |cores| cores.get().min(4))).clamp(1, 256)
}

/// Runs `work` on this thread and on as many others as can be had, up to `threads` in all.
pub(super) fn on_threads(threads: usize, work: impl Fn(usize) + Sync) {
    std::thread::scope(|scope| {
        for index in 1..threads {
            let work = &work;
            _ = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, move || work(index));
        }
        work(0);
    });
}
