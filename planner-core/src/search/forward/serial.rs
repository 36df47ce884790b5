//! Successors that apply one happening at a time. Happenings that do not interfere may share an instant.
//! It misses the plans in which happenings only work together, so it never proves that there is none.

use super::state::{Access, PathEntry, State};
use super::timekeeper::{Due, Timekeeper};
use crate::ground::{Blocked, Cursor, GroundId, Slot, Update, Write};
use crate::model::Semantics;
use crate::search::Context;

/// Past this many recent reads and writes, the next happening is simply put strictly later.
const MOST_RECENT: usize = 256;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct SerialRules {
    /// An action that nothing needs to overlap runs to its end in one move, where it can.
    pub compress: bool,
    /// An action that does arithmetic may run this many more times at once.
    pub extra_copies: usize,
    /// As Algorithms 2 and 3: any effect comes strictly before a later condition or start, and a pending
    /// write is not ordered in advance.
    pub as_paper: bool,
}

impl SerialRules {
    /// Half of the time, with enough copies for any plan that is likely to be found.
    pub fn at_random(compress: bool, random: &mut fastrand::Rng) -> SerialRules {
        SerialRules { compress, extra_copies: random.usize(0..2) * 16, as_paper: false }
    }
}

pub(super) struct Serial<'a> {
    context: &'a Context<'a>,
    pub(super) keeper: Timekeeper<'a>,
    pub rules: SerialRules,
    updates: Vec<Update>,
    backup: State,
    slots: Vec<Due>,
}

impl<'a> Serial<'a> {
    pub fn new(context: &'a Context<'a>, keeper: Timekeeper<'a>, rules: SerialRules) -> Serial<'a> {
        Serial { context, keeper, rules, updates: Vec::new(), backup: State::default(), slots: Vec::new() }
    }

    /// Passes the timeline's moment at 0 at once, unless steps may have to come first.
    pub fn begin(&mut self, state: &mut State, trail: &mut Vec<PathEntry>) -> bool {
        if self.context.task.moment(state.agenda.timeline).writes.is_empty() {
            self.attempt(state, trail, |this, state, trail| this.advance(state, Slot::Timeline, trail).map(drop));
        }
        self.keeper.wait(state)
    }

    /// Runs `work`, and undoes it if it fails.
    pub fn attempt(
        &mut self,
        state: &mut State,
        trail: &mut Vec<PathEntry>,
        work: impl FnOnce(&mut Self, &mut State, &mut Vec<PathEntry>) -> Result<(), Blocked>,
    ) -> bool {
        let (mut backup, length) = (std::mem::take(&mut self.backup), trail.len());
        backup.copy_from(state);
        let worked = work(self, state, trail).is_ok();
        if !worked {
            std::mem::swap(state, &mut backup);
            trail.truncate(length);
        }
        self.backup = backup;
        worked
    }

    pub fn start(&mut self, state: &mut State, action: GroundId, trail: &mut Vec<PathEntry>) -> Result<(), Blocked> {
        let Some(slot) = self.open(state, action, trail)? else { return Ok(()) };
        if self.rules.compress && !self.context.usage.is_envelope[action] {
            self.attempt(state, trail, |this, state, trail| this.finish(state, slot, trail));
        }
        Ok(())
    }

    /// Takes an action's first moment, and returns its slot unless that was also its last.
    pub fn open(
        &mut self,
        state: &mut State,
        action: GroundId,
        trail: &mut Vec<PathEntry>,
    ) -> Result<Option<Slot>, Blocked> {
        let ground = &self.context.task.actions[action];
        let running = state.agenda.runs_of(action).count();
        if running > 0
            && (running > self.rules.extra_copies || ground.remembers || ground.changes().all(|w| w.term().is_none()))
        {
            return Err(Blocked::Skipped);
        }
        self.check(state, Cursor { action, moment: 0 }, false)?;
        self.context.symmetry.touch(ground, &mut state.touched);
        let slot = self.keeper.open(state, action)?;
        Ok(self.happen(state, slot, trail)?.then_some(slot))
    }

    /// Runs an entry to its end, taking on the way the moments of others that have to come first.
    fn finish(&mut self, state: &mut State, mut slot: Slot, trail: &mut Vec<PathEntry>) -> Result<(), Blocked> {
        loop {
            self.keeper.due_slots(state, &mut self.slots);
            let is_next = self.slots.iter().any(|due| due.slot == slot);
            let next = if is_next { slot } else { self.slots.first().ok_or(Blocked::Skipped)?.slot };
            match (self.advance(state, next, trail)?, slot) {
                (false, _) if next == slot => return Ok(()),
                // An entry before it has left the agenda.
                (false, Slot::Step(place)) if next < slot => slot = Slot::Step(place - 1),
                _ => {}
            }
        }
    }

    /// Takes the next moment of an agenda entry, and says whether the entry is still there.
    pub fn advance(&mut self, state: &mut State, slot: Slot, trail: &mut Vec<PathEntry>) -> Result<bool, Blocked> {
        let is_ahead = !state.recent.is_empty() && self.keeper.is_ahead(state, slot);
        self.check(state, state.agenda[slot], is_ahead)?;
        self.happen(state, slot, trail)
    }

    /// Ends the moment's holds, checks its reads, and moves on to a new instant if it cannot share this one.
    fn check(&mut self, state: &mut State, cursor: Cursor, is_ahead: bool) -> Result<(), Blocked> {
        let (task, moment) = (self.context.task, self.context.task.moment(cursor));
        self.store(&moment.releases, state)?;
        if task.unmet(&moment.reads, &state.values).is_some() {
            return Err(Blocked::Condition);
        }
        if state.recent.is_empty() {
            return Ok(());
        }
        let mut interferes = is_ahead
            || state.recent.len() > MOST_RECENT
            || (self.rules.as_paper && (cursor.moment == 0 || !moment.reads.is_empty()))
            || moment.writes.iter().any(|write| state.recent.iter().any(|recent| recent.variable == write.variable));
        if !interferes {
            let mut visit = |variable| interferes |= state.recent.contains(&Access { variable, is_read: false });
            task.actions[cursor.action].each_read(cursor.moment as usize, &task.vocabulary, &mut visit);
        }
        if interferes {
            state.recent.clear();
            if !state.zone.delay_strictly() {
                return Err(Blocked::Timing);
            }
        }
        Ok(())
    }

    fn store(&mut self, writes: &[Write], state: &mut State) -> Result<(), Blocked> {
        self.updates.clear();
        self.context.task.collect(writes, 0, &state.values, &mut self.updates)?;
        self.context.task.commit(&mut self.updates, &mut state.values)
    }

    fn happen(&mut self, state: &mut State, slot: Slot, trail: &mut Vec<PathEntry>) -> Result<bool, Blocked> {
        let (task, cursor) = (self.context.task, state.agenda[slot]);
        let moment = task.moment(cursor);
        let stays = self.keeper.pass(state, slot)?;
        self.store(&moment.writes, state)?;
        if state.agenda.cursors().any(|cursor| task.unmet(task.in_force(cursor), &state.values).is_some()) {
            return Err(Blocked::Broken);
        }
        state.recent.extend(self.updates.iter().map(|update| Access { variable: update.variable, is_read: false }));
        if task.semantics == Semantics::Pddl {
            task.actions[cursor.action].each_read(cursor.moment as usize, &task.vocabulary, &mut |variable| {
                state.recent.push(Access { variable, is_read: true })
            });
        }
        for other in state.agenda.slots().filter(|_| stays && !self.rules.as_paper) {
            self.keeper.protect(state, slot, other)?;
            if cursor.moment == 0 {
                self.keeper.protect(state, other, slot)?;
            }
        }
        trail.push(PathEntry::Happening { cursor, slot, ends_instant: true });
        if self.keeper.wait(state) { Ok(stays) } else { Err(Blocked::Timing) }
    }
}
