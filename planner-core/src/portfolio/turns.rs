//! Deals turns to searches by the work that they have done, not by the clock, so one thread always gives one result.

use std::sync::{Arc, Mutex, OnceLock};

use super::{Incumbent, Verdict};
use crate::Limit;
use crate::schedule::Schedule;
use crate::search::{Event, Search, Turn};

/// The work in one turn: a fraction of a millisecond, which is as long as a winner waits for the other threads.
const TURN: usize = 60_000;
/// What it takes to schedule and validate one step.
const WORK_TO_OFFER: usize = 6000;
/// A search that can do nothing sits out so many turns.
const IDLE_TURNS: usize = 8;
/// Deep expressions are evaluated by recursion.
const STACK_BYTES: usize = 16 << 20;

/// What the searches are run for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Aim {
    FirstPlan,
    BestPlan,
}

type Recipe<'a> = Box<dyn FnOnce() -> Result<Option<Box<dyn Search + 'a>>, Limit> + Send + 'a>;

pub(super) enum Member<'a> {
    /// Before its first turn, which for most problems never comes.
    Waiting(Recipe<'a>),
    Running(Box<dyn Search + 'a>),
}

impl<'a> Member<'a> {
    pub fn new<S: Search + 'a>(build: impl FnOnce() -> Result<S, Limit> + Send + 'a) -> Member<'a> {
        Member::if_it_suits(move || build().map(Some))
    }

    /// The same search at `factor` times its price.
    pub fn dearer(self, factor: f64) -> Member<'a> {
        match self {
            Member::Waiting(build) => {
                Member::Waiting(Box::new(move || Ok(build()?.map(|search| Dearer::boxed(search, factor)))))
            }
            Member::Running(search) => Member::Running(Dearer::boxed(search, factor)),
        }
    }

    /// For a search that only takes some tasks.
    pub fn if_it_suits<S: Search + 'a>(build: impl FnOnce() -> Result<Option<S>, Limit> + Send + 'a) -> Member<'a> {
        Member::Waiting(Box::new(move || Ok(build()?.map(|search| Box::new(search) as Box<dyn Search + 'a>))))
    }
}

struct Dearer<'a> {
    search: Box<dyn Search + 'a>,
    factor: f64,
}

impl<'a> Dearer<'a> {
    fn boxed(search: Box<dyn Search + 'a>, factor: f64) -> Box<dyn Search + 'a> {
        Box::new(Dearer { search, factor })
    }
}

impl Search for Dearer<'_> {
    fn name(&self) -> &'static str {
        self.search.name()
    }

    fn take_turn(&mut self, work: usize, best: Option<&Arc<Schedule>>) -> Result<Turn, Limit> {
        self.search.take_turn(work, best)
    }

    fn price(&self) -> f64 {
        self.factor * self.search.price()
    }
}

/// Gives `search` one turn, and returns the work that counts for it. `None` once it has nothing left to try.
pub(super) fn take_turn(
    search: &mut dyn Search,
    aim: Aim,
    incumbent: &Incumbent<'_>,
) -> Result<Option<usize>, Verdict> {
    let best = if aim == Aim::BestPlan { incumbent.best() } else { incumbent.best_late() };
    let turn = search.take_turn(TURN, best.as_ref())?;
    let work = match turn.event {
        Event::Finished => None,
        Event::Idle => Some(IDLE_TURNS * TURN),
        Event::Found { ref sequence, .. } => Some(turn.work.max(TURN) + WORK_TO_OFFER * sequence.steps.len()),
        _ => Some(turn.work.max(TURN)),
    };
    match turn.event {
        Event::Paused | Event::Idle | Event::Finished => {}
        Event::Found { sequence, is_part_of_proof } => incumbent.offer(sequence, search.name(), is_part_of_proof)?,
        Event::NoPlan => {
            tracing::info!(search = search.name(), "no plan is left to try");
            return Err(Verdict::Exhausted);
        }
        Event::NoneShorterThan(makespan) => {
            tracing::info!(search = search.name(), %makespan, "no plan is shorter");
            incumbent.note_least_makespan(makespan);
        }
        Event::NoneCheaper { rank, cost } => {
            tracing::info!(search = search.name(), objective = rank + 1, "no plan is better");
            incumbent.note_least_cost(rank, cost);
        }
    }
    let is_done = match aim {
        Aim::FirstPlan => incumbent.best().is_some(),
        Aim::BestPlan => incumbent.meets_bounds(),
    };
    if is_done { Err(Verdict::Solved) } else { Ok(work) }
}

struct Seat<'a> {
    member: Member<'a>,
    /// The work that it has had, at its price.
    served: usize,
}

impl<'a> Seat<'a> {
    fn take_turn(self, aim: Aim, incumbent: &Incumbent<'_>) -> Result<Option<Seat<'a>>, Verdict> {
        let served = self.served;
        Ok(match self.member {
            Member::Waiting(build) => build()?.map(|search| Seat { member: Member::Running(search), served }),
            Member::Running(mut search) => take_turn(search.as_mut(), aim, incumbent)?.map(|work| Seat {
                served: served + (work as f64 * search.price()) as usize,
                member: Member::Running(search),
            }),
        })
    }
}

/// Runs `members` until one of them settles the matter, none is left, or each has been served its `share` of work.
/// Their first turns come in their order.
pub(super) fn run(
    members: Vec<Member<'_>>,
    aim: Aim,
    incumbent: &Incumbent<'_>,
    threads: usize,
    share: usize,
) -> Verdict {
    let threads = threads.min(members.len());
    let seats = Mutex::new(members.into_iter().map(|member| Seat { member, served: 0 }).collect::<Vec<_>>());
    let verdict = OnceLock::new();
    let least_served = || {
        let mut seats = seats.lock().ok()?;
        let next =
            (0..seats.len()).filter(|&index| seats[index].served < share).min_by_key(|&index| seats[index].served)?;
        Some(seats.remove(next))
    };
    on_threads(threads, || {
        while let Some(seat) = least_served().filter(|_| verdict.get().is_none()) {
            match (seat.take_turn(aim, incumbent), seats.lock()) {
                (Ok(seat), Ok(mut seats)) => seats.extend(seat),
                (Err(found), _) => _ = verdict.set(found),
                (Ok(_), Err(_)) => return,
            }
        }
    });
    match incumbent.best() {
        Some(_) => Verdict::Solved,
        None => verdict.get().copied().unwrap_or(Verdict::Stopped(Limit::Incomplete)),
    }
}

/// Runs `work` on this thread and on as many others as can be had, up to `threads` in all.
fn on_threads(threads: usize, work: impl Fn() + Sync) {
    std::thread::scope(|scope| {
        for _ in 1..threads {
            _ = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, &work);
        }
        work();
    });
}
