//! The temporal side of a happening, which both kinds of search share: the agenda and its clocks.

use super::state::State;
use crate::ground::{Blocked, Cursor, GroundId, Span, Task, Test};
use crate::heuristic::Clocks;
use crate::temporal::{Bound, Zone};

/// The clock of time 0, which is the timeline's start.
const ORIGIN: usize = 1;

#[derive(Clone, Copy)]
pub(super) struct Timekeeper<'a> {
    pub task: &'a Task,
    /// If set, every step must end before this many ticks, and states remember how late it is.
    pub horizon: Option<i64>,
}

impl Timekeeper<'_> {
    /// The first clock of each entry.
    fn clocks<'s>(&'s self, agenda: &'s [Cursor]) -> impl Iterator<Item = usize> + 's {
        agenda
            .iter()
            .scan(ORIGIN, |next, cursor| Some(std::mem::replace(next, *next + self.task.timing(cursor.action).clocks)))
    }

    fn first_clock(&self, agenda: &[Cursor], slot: usize) -> usize {
        ORIGIN + agenda[..slot].iter().map(|cursor| self.task.timing(cursor.action).clocks).sum::<usize>()
    }

    /// The clock that a moment is measured from, and its offset.
    fn time(&self, first_clock: usize, cursor: Cursor) -> (usize, i64) {
        let (clock, offset) = self.task.timing(cursor.action).offsets[cursor.moment as usize];
        (first_clock + clock, offset)
    }

    pub fn is_finished(&self, cursor: Cursor) -> bool {
        cursor.moment == self.task.length(cursor.action)
    }

    /// Adds a step that starts now (Algorithm 3), and returns its slot.
    pub fn open(&self, state: &mut State, action: GroundId) -> Result<usize, Blocked> {
        let slot = state.agenda.partition_point(|cursor| cursor.action <= action);
        let start = self.first_clock(&state.agenda, slot);
        let (clocks, has_live_bounds) =
            (self.task.timing(action).clocks, !self.task.actions[action].live_bounds.is_empty());
        state.agenda.insert(slot, Cursor { action, moment: 0 });
        state.zone.insert(start, clocks);
        if clocks == 2 || has_live_bounds {
            let span = self.task.span(action, &state.values)?;
            if clocks == 2 && !self.bound_duration(&mut state.zone, start, span) {
                return Err(Blocked::Timing(action));
            }
        }
        Ok(slot)
    }

    fn bound_duration(&self, zone: &mut Zone, start: usize, span: Span) -> bool {
        let ticks = |time| {
            let (ticks, exact) = self.task.scale.ticks(time);
            if !exact {
                self.task.note_rounding();
            }
            ticks
        };
        zone.free(start + 1);
        zone.constrain(start, start + 1, Bound::new(-ticks(span.low), span.low_open))
            && span.high.is_none_or(|high| zone.constrain(start + 1, start, Bound::new(ticks(high), span.high_open)))
    }

    /// The most time that can be left until a later moment of an entry: twice the ticks, plus one if it
    /// can be exactly that.
    pub fn most_time_until(&self, state: &State, slot: usize, moment: u32) -> i64 {
        let (clock, offset) = self.time(self.first_clock(&state.agenda, slot), Cursor { moment, ..state.agenda[slot] });
        state.zone.get(clock, Zone::NOW).0.saturating_add(2 * offset)
    }

    /// Whether some time has to pass before an entry's next moment can come.
    pub fn is_ahead(&self, state: &State, slot: usize) -> bool {
        let (clock, offset) = self.time(self.first_clock(&state.agenda, slot), state.agenda[slot]);
        state.zone.least(Zone::NOW, clock).is_none_or(|least| least & !1 < 2 * offset)
    }

    /// Makes the present the time of an entry's next moment, and moves the entry past it (Algorithm 2).
    /// Says whether the entry is still on the agenda.
    pub fn pass(&self, state: &mut State, slot: usize) -> Result<bool, Blocked> {
        let cursor = state.agenda[slot];
        let (first_clock, timing) = (self.first_clock(&state.agenda, slot), self.task.timing(cursor.action));
        let (clock, offset) = self.time(first_clock, cursor);
        let zone = &mut state.zone;
        let in_time = zone.constrain(clock, Zone::NOW, Bound::new(-offset, false))
            && zone.constrain(Zone::NOW, clock, Bound::new(offset, false))
            && self
                .horizon
                .is_none_or(|horizon| slot == 0 || zone.constrain(Zone::NOW, ORIGIN, Bound::new(horizon, true)));
        if !in_time {
            return Err(Blocked::Timing(cursor.action));
        }
        state.agenda[slot].moment += 1;
        let stays = slot == 0 || !self.is_finished(state.agenda[slot]);
        if !stays {
            state.agenda.remove(slot);
            zone.remove(first_clock, timing.clocks);
        } else if cursor.moment == timing.last_from_start && (slot > 0 || self.horizon.is_none()) {
            zone.free(first_clock);
        }
        // With no timed statement left, being early is never worse than being late.
        if self.horizon.is_some() && state.agenda[0].moment > self.task.timing(state.agenda[0].action).last_from_start {
            zone.drop_lower_bounds(ORIGIN);
        }
        Ok(stays)
    }

    /// Lets time pass, up to the first pending moment.
    #[must_use]
    pub fn wait(&self, state: &mut State) -> bool {
        let entries =
            state.agenda.iter().zip(self.clocks(&state.agenda)).filter(|(cursor, _)| !self.is_finished(**cursor));
        let limits = entries.map(|(&cursor, first_clock)| self.time(first_clock, cursor));
        state.zone.wait(limits.map(|(clock, offset)| (clock, Bound::new(offset, false))))
    }

    /// Puts each pending write of entry `writer` after the conditions of entry `holder` that it would break.
    pub fn protect(&self, state: &mut State, holder: usize, writer: usize) -> Result<(), Blocked> {
        let (task, held, writing) = (self.task, state.agenda[holder], state.agenda[writer]);
        for need in task.in_force(held).iter().filter(|_| holder != writer) {
            let Test::Is(fact) = need.test else { continue };
            let first_from = |cursor: Cursor, wanted: &dyn Fn(&crate::ground::Moment) -> bool| {
                (cursor.moment..task.length(cursor.action))
                    .map(|moment| Cursor { moment, ..cursor })
                    .find(|&c| wanted(task.moment(c)))
            };
            let breaks = |moment: &crate::ground::Moment| {
                moment.writes.iter().any(|write| write.falsifies(fact, &task.vocabulary))
            };
            let Some(breaking) = first_from(writing, &breaks).filter(|&cursor| !task.may_restore(cursor, fact)) else {
                continue;
            };
            let ending = first_from(held, &|moment| moment.during.iter().all(|other| other.test != need.test));
            let (ends, ends_offset) =
                self.time(self.first_clock(&state.agenda, holder), ending.ok_or(Blocked::Broken(need.origin))?);
            let (writes, writes_offset) = self.time(self.first_clock(&state.agenda, writer), breaking);
            if !state.zone.constrain(ends, writes, Bound::new(writes_offset - ends_offset, false)) {
                return Err(Blocked::Broken(need.origin));
            }
        }
        Ok(())
    }

    /// Fills in the state's earliest times. False if the state does not know how late it is.
    pub fn read_clocks(&self, state: &State, clocks: &mut Clocks) -> bool {
        clocks.horizon = self.horizon.map(|horizon| 2 * horizon);
        self.measure(state, ORIGIN, clocks).is_some()
    }

    fn measure(&self, state: &State, reference: usize, clocks: &mut Clocks) -> Option<()> {
        let now = state.zone.least(Zone::NOW, reference)?;
        clocks.now = now;
        clocks.due.clear();
        clocks.due.extend(state.agenda.iter().zip(self.clocks(&state.agenda)).map(|(&cursor, first_clock)| {
            let pending = (!self.is_finished(cursor)).then(|| self.time(first_clock, cursor));
            let due = pending.and_then(|(clock, offset)| Some(state.zone.least(clock, reference)? + 2 * offset));
            due.map_or(now, |due| due.max(now))
        }));
        Some(())
    }

    /// The running step that has the least time left to get a condition that is false now.
    pub fn most_pressed(&self, state: &State) -> Option<usize> {
        let time_left = |slot: usize| {
            let cursor = state.agenda[slot];
            let is_unmet = |&moment: &u32| {
                self.task.unmet(&self.task.moment(Cursor { moment, ..cursor }).reads, &state.values).is_some()
            };
            let moment = (cursor.moment..self.task.length(cursor.action)).find(is_unmet)?;
            Some((self.most_time_until(state, slot, moment), slot))
        };
        (1..state.agenda.len()).filter_map(time_left).min().map(|(_, slot)| slot)
    }

    /// Fills in the earliest times as measured by the clock of an entry's next moment, shifted so that the
    /// present is about 0. Returns that entry's moments on the same clock, with their times.
    pub fn read_clocks_of<'s>(
        &'s self,
        state: &'s State,
        slot: usize,
        clocks: &mut Clocks,
    ) -> Option<impl Iterator<Item = (Cursor, i64)> + use<'s>> {
        let (cursor, first_clock) = (state.agenda[slot], self.first_clock(&state.agenda, slot));
        let (reference, _) = self.time(first_clock, cursor);
        self.measure(state, reference, clocks)?;
        let shift = clocks.now & !1;
        clocks.due.iter_mut().chain([&mut clocks.now]).for_each(|time| *time -= shift);
        let moments = (cursor.moment..self.task.length(cursor.action)).map(move |moment| Cursor { moment, ..cursor });
        Some(moments.filter_map(move |cursor| {
            let (clock, offset) = self.time(first_clock, cursor);
            (clock == reference).then_some((cursor, 2 * offset - shift))
        }))
    }

    /// Whether a step in progress cannot end before the horizon.
    pub fn overruns(&self, state: &State, clocks: &Clocks) -> bool {
        state.agenda.iter().zip(&clocks.due).skip(1).any(|(cursor, due)| {
            let earliest = &self.task.timing(cursor.action).earliest;
            let end = (due >> 1) + earliest[earliest.len() - 1] - earliest[cursor.moment as usize];
            self.horizon.is_some_and(|horizon| end >= horizon)
        })
    }

    /// The slots whose next moment can be the next happening, those that are due soonest first.
    pub fn due_slots(&self, state: &State, slots: &mut Vec<(i64, u32)>) {
        slots.clear();
        for (slot, (&cursor, first_clock)) in state.agenda.iter().zip(self.clocks(&state.agenda)).enumerate() {
            if self.is_finished(cursor) {
                continue;
            }
            let (clock, offset) = self.time(first_clock, cursor);
            if state.zone.get(Zone::NOW, clock) >= Bound::new(offset, false) {
                let most_time_left = state.zone.least(Zone::NOW, clock).map_or(i64::MAX, |passed| 2 * offset - passed);
                slots.push((most_time_left, slot as u32));
            }
        }
        slots.sort_unstable();
    }
}
