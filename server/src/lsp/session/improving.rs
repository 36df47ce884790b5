//! The moment for which a schedule goes on improving, once Solve has answered.
//!
//! It is a solve of its own, which nobody waits for. So it opens no pop-up, changes no text and shows no progress bar.

use std::time::Duration;

use planner_core::Options;

use super::Session;
use super::solving::{Purpose, Solve, solved_status};
use crate::ide::schedule::Start;
use crate::source::FileId;

/// Solve's answer reaches the client, and its schedule is drawn, before anything more is said.
pub const PAUSE: Duration = Duration::from_millis(200);

impl Session {
    pub(super) fn start_improving(&mut self, key: FileId) {
        let time = Duration::from_secs_f64(self.settings.improve_seconds.min(self.settings.seconds));
        // Any other client could be shown a better schedule only by an edit or a pop-up.
        let is_watched = self.abilities.shows_new_schedules() || self.abilities.follows_solves;
        let number = self.tick();
        let Some(unit) = self.units.get_mut(&key).filter(|unit| unit.shown.is_fresh) else { return };
        let Some(solved) = unit.results.schedule.clone() else { return };
        // A search that spends all the time on grounding finds nothing.
        let is_worthwhile = !solved.is_optimal() && solved.statistics.unwrap_or_default().grounding < time;
        if !is_watched || !is_worthwhile {
            return;
        }
        let solve = Solve { number, ..Solve::unasked(Purpose::Improve) };
        let mut options = Options::default();
        options.limits = self.settings.limits(&solve.cancel);
        options.limits.deadline = std::time::Instant::now() + PAUSE + time;
        options.optimize = true;
        unit.solve = Some(solve);
        self.spawn_search(key, number, solved.subject().clone(), options, move |_| {
            std::thread::sleep(PAUSE);
            Start::continuing(&solved)
        });
    }

    /// Leaves the schedule as it is now.
    pub(super) fn stop_improving(&mut self, key: FileId) {
        let Some(unit) = self.units.get_mut(&key) else { return };
        if let Some(solve) = unit.solve.take_if(|solve| solve.purpose == Purpose::Improve) {
            solve.cancel.cancel();
            unit.ended = unit.results.schedule.as_deref().map(|solved| (solve, solved_status(solved)));
            self.touch(key);
        }
    }
}
