//! What a schedule makes of each `prefer` statement, in words for a hint or a hover.

use planner_core::model::{Number, Origin, Problem};
use rustc_hash::FxHashMap;

use super::Solved;
use anml_report::schedule::{Clock, describe_preference, with_clock};

/// The instances of one `prefer`.
pub struct Preferred {
    pub origin: Origin,
    /// Their places among the problem's preferences.
    pub places: Vec<usize>,
}

/// The problem's `prefer` statements, in order.
pub fn statements(problem: &Problem) -> Vec<Preferred> {
    let (mut statements, mut known) = (Vec::<Preferred>::new(), FxHashMap::default());
    for (place, preference) in problem.preferences.iter().enumerate() {
        let origin = preference.goal.origin;
        let index = *known.entry(origin).or_insert_with(|| {
            statements.push(Preferred { origin, places: Vec::new() });
            statements.len() - 1
        });
        statements[index].places.push(place);
    }
    statements
}

impl Preferred {
    /// The places of the instances that the schedule misses.
    pub fn missed(&self, solved: &Solved) -> Vec<usize> {
        self.places.iter().copied().filter(|place| solved.quality.missed.binary_search(place).is_ok()).collect()
    }

    /// `met`, `missed, at a cost of 3` or `2 of 8 missed, at a cost of 5`.
    pub fn outcome(&self, solved: &Solved, clock: Option<Clock>) -> String {
        let missed = self.missed(solved);
        let cost =
            total_weight(&solved.problem, &missed).map(|cost| format!(", at a cost of {cost}")).unwrap_or_default();
        match (&self.places[..], missed.len()) {
            (&[only], 0) => {
                let reached = solved.trace.preferences.get(only).filter(|goal| !goal.initially);
                let time = reached.and_then(|goal| goal.reached).map(|time| with_clock(time, clock));
                time.map_or("met".to_owned(), |time| format!("met, reached at {time}"))
            }
            ([_], _) => format!("missed{cost}"),
            (all, 0) => format!("all {} met", all.len()),
            (all, count) => format!("{count} of {} missed{cost}", all.len()),
        }
    }
}

/// `None` if it is too large to hold.
pub fn total_weight(problem: &Problem, places: &[usize]) -> Option<Number> {
    places.iter().try_fold(Number::ZERO, |sum, &place| sum.plus(problem.preferences[place].weight).ok())
}

/// `[end] printed(o3), weight 2`.
pub fn with_weight(problem: &Problem, place: usize) -> String {
    format!("{}, weight {}", describe_preference(problem, place), problem.preferences[place].weight)
}
