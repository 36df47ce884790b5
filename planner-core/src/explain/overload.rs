//! The proof by load: the steps that every plan has borrow some stocks for longer, times the amount, than there is
//! time for. Each can only borrow between its earliest and its latest times, and never more than the supply at once.

use rustc_hash::FxHashMap;

use super::demands::{Allowance, Choice, Demand, Demands, sum};
use super::goals::Examiner;
use super::shortage::{Charges, MOST_NAMED, goal_notes};
use super::stocks::Stock;
use super::{finding, note};
use crate::heuristic::Windows;
use crate::model::{Anchor, Number};
use crate::temporal::TickTime;
use crate::{Finding, FindingKind, Note};

/// Of a pool's earliest times, and of its latest, about this many are tried as the ends of the crowded stretch.
const MOST_ENDS: usize = 8;

/// From one tick to another.
type Stretch = (i64, i64);

struct Loads<'d, 'e> {
    examiner: &'d Examiner<'e>,
    demands: &'d Demands<'d>,
    windows: &'d Windows,
    allowance: Allowance,
}

/// One demand's work, with each stock and stretch in which it may be done.
struct Job<'d> {
    demand: &'d Demand<'d>,
    work: Number,
    slots: Vec<(Stock, Stretch)>,
    hull: Stretch,
}

pub(super) fn overload<'d>(
    examiner: &'d Examiner<'_>,
    demands: &'d Demands<'d>,
    windows: &'d Windows,
) -> Option<Finding> {
    let loads = Loads { examiner, demands, windows, allowance: Allowance::new() };
    let pools = demands.pools(|_, _, _| true);
    let found: Vec<Finding> = pools.iter().filter_map(|pool| loads.of_pool(pool)).take(MOST_NAMED).collect();
    // What is overloaded within its own shift also holds up all that is used with it.
    let has_shift = |own: &&Finding| own.related.iter().any(|note| note.message.starts_with("the window closes"));
    found.iter().find(has_shift).or(found.first()).cloned()
}

impl<'d> Loads<'d, '_> {
    /// The least ticks times amount for which a step has the stock, and the first and last moment of that.
    fn borrow(&self, choice: &Choice, stock: Stock) -> Option<(Number, usize, usize)> {
        let flow = self.demands.ledger.flow(choice.effect.action, stock, choice.least)?;
        let earliest = &self.examiner.task.timing(choice.effect.action).earliest;
        let gaps = || (0..earliest.len() - 1).filter(|&gap| flow.0[gap] < Number::ZERO && flow.gain() == Number::ZERO);
        let area = |gap: usize| (-flow.0[gap]).times((earliest[gap + 1] - earliest[gap]).into()).ok();
        Some((sum(gaps().filter_map(area))?, gaps().next()?, gaps().next_back()? + 1))
    }

    /// When a step that meets the demand can have the stock. `None` if there is no end to that.
    fn stretches(&self, demand: &Demand<'_>, choice: &Choice, stock: Stock) -> Option<Vec<Stretch>> {
        let Some((_, from, to)) = self.borrow(choice, stock) else { return Some(Vec::new()) };
        let (Examiner { task, graph, survey, .. }, action) = (self.examiner, choice.effect.action);
        let (timing, effect) = (task.timing(action), choice.effect.moment as usize);
        let is_rigid = timing.offsets[to].anchor == Anchor::Start;
        let by_goal = demand.due.filter(|_| to <= effect || is_rigid);
        let by_goal = by_goal.map(|due| due - timing.earliest[effect] + timing.earliest[to]);
        let by_horizon = task.horizon_ticks().map(|horizon| horizon.ticks() - timing.least_after(to as u32));
        let latest = by_goal.into_iter().chain(by_horizon).min().unwrap_or(i64::MAX);
        let first = survey.timed.op_time(graph.starts[action])?.max(TickTime::ZERO).ticks();
        let starts = match self.windows.starts(task, action).filter(|_| is_rigid) {
            Some(windows) => windows.iter().map(|own| (own.first.ticks().max(first), own.last.ticks())).collect(),
            None => vec![(first, TickTime::FOR_EVER.ticks())],
        };
        let stretch =
            |&(first, last): &Stretch| (first + timing.earliest[from], latest.min(last + timing.earliest[to]));
        let stretches: Vec<Stretch> = starts.iter().filter(|(first, last)| first <= last).map(stretch).collect();
        let is_bounded = stretches.iter().all(|(_, end)| *end < TickTime::FOR_EVER.ticks() / 2);
        is_bounded.then(|| stretches.into_iter().filter(|(begin, end)| begin < end).collect())
    }

    fn job(&self, pool: &[Stock], demand: &'d Demand<'d>, work: Number) -> Option<Job<'d>> {
        let mut slots = Vec::new();
        for choice in &demand.choices {
            for &(stock, _) in choice.takings.iter().filter(|(stock, _)| pool.binary_search(stock).is_ok()) {
                slots.extend(self.stretches(demand, choice, stock)?.into_iter().map(|stretch| (stock, stretch)));
            }
        }
        slots.sort_unstable();
        slots.dedup();
        let hull = (slots.iter().map(|(_, own)| own.0).min()?, slots.iter().map(|(_, own)| own.1).max()?);
        Some(Job { demand, work, slots, hull })
    }

    /// The most work that fits in the jobs' slots.
    fn room(&self, jobs: &[&Job<'_>], capacities: &FxHashMap<Stock, Number>) -> Option<Number> {
        let mut slots: Vec<_> = jobs.iter().flat_map(|job| &job.slots).collect();
        self.allowance.spend(slots.len() / 4)?;
        slots.sort_unstable();
        slots.chunk_by(|a, b| a.0 == b.0).try_fold(Number::ZERO, |room, own| {
            let (mut covered, mut reached) = (0, i64::MIN);
            for (_, (begin, end)) in own {
                covered += (end - reached.max(*begin)).max(0);
                reached = reached.max(*end);
            }
            room.plus(capacities[&own[0].0].times(covered.into()).ok()?).ok()
        })
    }

    fn of_pool(&self, pool: &[Stock]) -> Option<Finding> {
        let ledger = &self.demands.ledger;
        let work = |_: &Demand<'_>, choice: &Choice, stock| Some(self.borrow(choice, stock).unwrap_or_default().0);
        let charges = self.demands.charges(pool, &self.allowance, work)?;
        let jobs: Vec<Job<'_>> = charges.iter().filter_map(|&(demand, work)| self.job(pool, demand, work)).collect();
        // One step that does not fit is late, and is better told as that.
        if jobs.len() < 2 && jobs.iter().all(|job| job.demand.times == Number::ONE) {
            return None;
        }
        let capacity = |&stock: &Stock| {
            ledger.floor(stock).filter(|floor| !floor.is_final)?;
            Some((stock, ledger.supply(stock)?.total))
        };
        let capacities = pool.iter().map(capacity).collect::<Option<_>>()?;
        let ends = |end: fn(&Job<'_>) -> i64| {
            let mut ends: Vec<i64> = jobs.iter().map(end).collect();
            ends.sort_unstable_by(|a, b| b.cmp(a));
            ends.dedup();
            ends.iter().copied().step_by(ends.len().div_ceil(MOST_ENDS)).collect::<Vec<_>>()
        };
        let (begins, ends) = (ends(|job| -job.hull.0), ends(|job| job.hull.1));
        let crowded =
            begins.iter().flat_map(|&begin| ends.iter().map(move |&end| (-begin, end))).filter_map(|(begin, end)| {
                let inside: Vec<&Job<'_>> =
                    jobs.iter().filter(|job| begin <= job.hull.0 && job.hull.1 <= end).collect();
                let (work, room) = (sum(inside.iter().map(|job| job.work))?, self.room(&inside, &capacities)?);
                (work > room).then_some((inside, work, room))
            });
        let (jobs, work, room) = crowded.max_by_key(|(_, work, room)| work.minus(*room).ok())?;
        self.finding(pool, &jobs, work, room)
    }

    fn finding(&self, pool: &[Stock], jobs: &[&Job<'_>], work: Number, room: Number) -> Option<Finding> {
        let (task, words, demands) = (self.examiner.task, self.examiner.words(), self.demands);
        let in_time = |work: Number| work.times(task.scale.time(1)).ok();
        let (begin, last) = (jobs.iter().map(|job| job.hull.0).min()?, jobs.iter().max_by_key(|job| job.hull.1)?);
        let (names, has) = (demands.names(words, pool), if pool.len() == 1 { "has" } else { "have" });
        let message = format!(
            "{names} {has} {} of work to do between {} and {}, and time for only {}",
            in_time(work)?,
            task.scale.time(begin),
            task.scale.time(last.hull.1),
            in_time(room)?
        );
        let charges: &Charges<'_> = &jobs.iter().map(|job| (job.demand, job.work)).collect::<Vec<_>>();
        // The first note is the likeliest statement to change, and becomes the main place.
        let mut related = Vec::new();
        if pool[0].is_number() {
            let capacity = sum(pool.iter().filter_map(|&stock| demands.ledger.supply(stock)).map(|own| own.total))?;
            related.push(note(demands.source(words, pool[0])?, format!("steps can have {capacity} of it at once")));
        }
        let crowd: Vec<&Demand<'_>> = jobs.iter().map(|job| job.demand).collect();
        related.extend(self.examiner.window_edge(&crowd, last.hull.1, "closes"));
        related.extend(task.horizon.map(|own| note(own.origin, "this is the bound on the plan's end".to_owned())));
        related.extend(goal_notes(words, &[&[(last.demand, last.work)], charges].concat()));
        related.extend(self.examiner.window_edge(&crowd, begin, "opens"));
        for (origin, action, share) in demands.takers(pool, charges).into_iter().take(MOST_NAMED - 1) {
            related.push(note(
                origin,
                format!("{} of that is for steps such as `{}`", in_time(share)?, words.problem[action].name),
            ));
        }
        Some(finding(FindingKind::Overload, related[0].origin, message, related))
    }
}

impl Examiner<'_> {
    /// The timed effect at this time, if the demands' steps read its variable. It `verb`s their window.
    pub(super) fn window_edge(&self, demands: &[&Demand<'_>], ticks: i64, verb: &str) -> Option<Note> {
        let task = self.task;
        let needs = || demands.iter().flat_map(|demand| demand.actions()).flat_map(|own| task.actions[own].needs());
        let moment = task.timing(self.timeline).offsets.iter().position(|offset| offset.ticks == ticks)?;
        let mut writes = task.actions[self.timeline].moments[moment].writes.iter();
        let write = writes.find(|write| needs().any(|need| need.test.reads(&task.vocabulary, write.variable)))?;
        Some(note(write.origin, format!("the window {verb} at {}", task.scale.time(ticks))))
    }
}
