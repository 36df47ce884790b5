//! The temporal side of a happening, which both kinds of search share: the agenda and its clocks.

use super::state::State;
use crate::ground::{Agenda, Blocked, Cursor, GroundId, Moment, Slot, Span, Task, Test};
use crate::heuristic::Clocks;
use crate::model::Anchor;
use crate::temporal::{Bound, TickTime, Zone};

/// A moment's time, as ticks after one of the zone's clocks.
#[derive(Clone, Copy)]
struct ClockTime {
    clock: usize,
    offset: i64,
}

/// The clock of time 0, which is the timeline's start.
const ORIGIN: usize = 1;

#[derive(Clone, Copy)]
pub(super) struct Timekeeper<'a> {
    pub task: &'a Task,
    /// If set, every step must end before this, and states remember how late it is.
    pub horizon: Option<TickTime>,
}

impl Timekeeper<'_> {
    /// Each entry that has a moment left, with the time of its next one.
    fn pending<'s>(&'s self, agenda: &'s Agenda) -> impl Iterator<Item = (Slot, ClockTime)> + 's {
        let mut next_clock = ORIGIN;
        agenda.slots().zip(agenda.cursors()).filter_map(move |(slot, cursor)| {
            let first_clock = next_clock;
            next_clock += self.task.timing(cursor.action).clocks;
            (!self.task.is_finished(cursor)).then(|| (slot, self.time(first_clock, cursor)))
        })
    }

    fn first_clock(&self, agenda: &Agenda, slot: Slot) -> usize {
        let Slot::Step(place) = slot else { return ORIGIN };
        let earlier = agenda.steps[..usize::from(place)].iter().chain([&agenda.timeline]);
        ORIGIN + earlier.map(|cursor| self.task.timing(cursor.action).clocks).sum::<usize>()
    }

    fn time(&self, first_clock: usize, cursor: Cursor) -> ClockTime {
        let offset = self.task.timing(cursor.action).offsets[cursor.moment as usize];
        ClockTime { clock: first_clock + usize::from(offset.anchor == Anchor::End), offset: offset.ticks }
    }

    /// Makes the agenda and the zone those of time 0.
    pub fn open_timeline(&self, state: &mut State, timeline: GroundId) -> Result<(), Blocked> {
        state.agenda = Agenda::new(timeline);
        state.zone.reset();
        self.add_clocks(state, timeline, ORIGIN)
    }

    /// Adds a step that starts now (Algorithm 3).
    pub fn open(&self, state: &mut State, action: GroundId) -> Result<Slot, Blocked> {
        let place = state.agenda.steps.partition_point(|cursor| cursor.action <= action);
        let slot = Slot::Step(place as u16);
        let start = self.first_clock(&state.agenda, slot);
        state.agenda.steps.insert(place, Cursor { action, moment: 0 });
        self.add_clocks(state, action, start).map(|()| slot)
    }

    fn add_clocks(&self, state: &mut State, action: GroundId, start: usize) -> Result<(), Blocked> {
        let (clocks, has_live_bounds) =
            (self.task.timing(action).clocks, !self.task.actions[action].live_bounds.is_empty());
        state.zone.insert(start, clocks);
        if clocks == 2 || has_live_bounds {
            let span = self.task.span(action, &state.values)?;
            if clocks == 2 && !self.bound_duration(&mut state.zone, start, span) {
                return Err(Blocked::Timing);
            }
        }
        Ok(())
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

    /// The most time that can be left until a later moment of an entry.
    pub fn most_time_until(&self, state: &State, slot: Slot, moment: u32) -> Bound {
        let ClockTime { clock, offset } =
            self.time(self.first_clock(&state.agenda, slot), Cursor { moment, ..state.agenda[slot] });
        state.zone.get(clock, Zone::NOW).plus(Bound::new(offset, false))
    }

    /// Whether some time has to pass before an entry's next moment can come.
    pub fn is_ahead(&self, state: &State, slot: Slot) -> bool {
        let ClockTime { clock, offset } = self.time(self.first_clock(&state.agenda, slot), state.agenda[slot]);
        state.zone.least(Zone::NOW, clock).is_none_or(|least| least.ticks() < offset)
    }

    /// Makes the present the time of an entry's next moment, and moves the entry past it (Algorithm 2).
    /// Says whether the entry is still on the agenda.
    pub fn pass(&self, state: &mut State, slot: Slot) -> Result<bool, Blocked> {
        let cursor = state.agenda[slot];
        let (first_clock, timing) = (self.first_clock(&state.agenda, slot), self.task.timing(cursor.action));
        let ClockTime { clock, offset } = self.time(first_clock, cursor);
        let zone = &mut state.zone;
        let in_time = zone.constrain(clock, Zone::NOW, Bound::new(-offset, false))
            && zone.constrain(Zone::NOW, clock, Bound::new(offset, false))
            && self.horizon.is_none_or(|horizon| {
                slot == Slot::Timeline
                    || zone.constrain(Zone::NOW, ORIGIN, Bound::new(horizon.ticks(), !horizon.is_just_after()))
            });
        if !in_time {
            return Err(Blocked::Timing);
        }
        state.agenda[slot].moment += 1;
        let stays = slot == Slot::Timeline || !self.task.is_finished(state.agenda[slot]);
        if let (Slot::Step(place), false) = (slot, stays) {
            state.agenda.steps.remove(place.into());
            zone.remove(first_clock, timing.clocks);
        } else if cursor.moment == timing.last_from_start && (slot != Slot::Timeline || self.horizon.is_none()) {
            zone.free(first_clock);
        }
        // With no timed statement left, being early is never worse than being late.
        let timeline = state.agenda.timeline;
        if self.horizon.is_some() && timeline.moment > self.task.timing(timeline.action).last_from_start {
            zone.drop_lower_bounds(ORIGIN);
        }
        Ok(stays)
    }

    /// Lets time pass, up to the first pending moment.
    #[must_use]
    pub fn wait(&self, state: &mut State) -> bool {
        state.zone.wait(self.pending(&state.agenda).map(|(_, time)| (time.clock, Bound::new(time.offset, false))))
    }

    /// Puts each pending write of entry `writer` after the conditions of entry `holder` that it would break.
    pub fn protect(&self, state: &mut State, holder: Slot, writer: Slot) -> Result<(), Blocked> {
        let (task, held, writing) = (self.task, state.agenda[holder], state.agenda[writer]);
        for need in task.in_force(held).iter().filter(|_| holder != writer) {
            let Test::Is(fact) = need.test else { continue };
            let first_from = |cursor: Cursor, wanted: &dyn Fn(&Moment) -> bool| {
                (cursor.moment..task.length(cursor.action))
                    .map(|moment| Cursor { moment, ..cursor })
                    .find(|&c| wanted(task.moment(c)))
            };
            let breaks = |moment: &Moment| moment.writes.iter().any(|write| write.falsifies(fact, &task.vocabulary));
            let Some(breaking) = first_from(writing, &breaks).filter(|&cursor| !task.may_restore(cursor, fact)) else {
                continue;
            };
            let ending = first_from(held, &|moment| moment.during.iter().all(|other| other.test != need.test));
            let ends = self.time(self.first_clock(&state.agenda, holder), ending.ok_or(Blocked::Broken)?);
            let writes = self.time(self.first_clock(&state.agenda, writer), breaking);
            if !state.zone.constrain(ends.clock, writes.clock, Bound::new(writes.offset - ends.offset, false)) {
                return Err(Blocked::Broken);
            }
        }
        Ok(())
    }

    /// Fills in the state's earliest times. False if the state does not know how late it is.
    pub fn read_clocks(&self, state: &State, clocks: &mut Clocks) -> bool {
        clocks.horizon = self.horizon;
        self.measure(state, ORIGIN, clocks).is_some()
    }

    fn measure(&self, state: &State, reference: usize, clocks: &mut Clocks) -> Option<()> {
        let now = state.zone.least(Zone::NOW, reference)?;
        (clocks.now, clocks.timeline_due) = (now, now);
        clocks.steps_due.clear();
        for (slot, ClockTime { clock, offset }) in self.pending(&state.agenda) {
            let due = state.zone.least(clock, reference).map_or(now, |least| least.plus(offset).max(now));
            match slot {
                Slot::Timeline => clocks.timeline_due = due,
                Slot::Step(_) => clocks.steps_due.push(due),
            }
        }
        Some(())
    }

    /// The running step that has the least time left to get a condition that is false now.
    pub fn most_pressed(&self, state: &State) -> Option<Slot> {
        let time_left = |slot: Slot| {
            let cursor = state.agenda[slot];
            let is_unmet = |&moment: &u32| {
                self.task.unmet(&self.task.moment(Cursor { moment, ..cursor }).reads, &state.values).is_some()
            };
            let moment = (cursor.moment..self.task.length(cursor.action)).find(is_unmet)?;
            Some((self.most_time_until(state, slot, moment), slot))
        };
        state.agenda.step_slots().filter_map(time_left).min().map(|(_, slot)| slot)
    }

    /// Fills in the earliest times as measured by the clock of an entry's next moment, shifted so that the
    /// present is about 0. Returns that entry's moments on the same clock, with their times.
    pub fn read_clocks_of<'s>(
        &'s self,
        state: &'s State,
        slot: Slot,
        clocks: &mut Clocks,
    ) -> Option<impl Iterator<Item = (Cursor, TickTime)> + use<'s>> {
        let (cursor, first_clock) = (state.agenda[slot], self.first_clock(&state.agenda, slot));
        let reference = self.time(first_clock, cursor).clock;
        self.measure(state, reference, clocks)?;
        let shift = clocks.now.ticks();
        for time in clocks.steps_due.iter_mut().chain([&mut clocks.timeline_due, &mut clocks.now]) {
            *time = time.plus(-shift);
        }
        let moments = (cursor.moment..self.task.length(cursor.action)).map(move |moment| Cursor { moment, ..cursor });
        Some(moments.filter_map(move |cursor| {
            let ClockTime { clock, offset } = self.time(first_clock, cursor);
            (clock == reference).then_some((cursor, TickTime::at(offset - shift)))
        }))
    }

    /// Whether a step in progress cannot end before the horizon.
    pub fn overruns(&self, state: &State, clocks: &Clocks) -> bool {
        state.agenda.steps.iter().zip(&clocks.steps_due).any(|(cursor, due)| {
            let end = due.ticks() + self.task.timing(cursor.action).least_after(cursor.moment);
            self.horizon.is_some_and(|horizon| TickTime::at(end) >= horizon)
        })
    }

    /// The slots whose next moment can be the next happening, those that are due soonest first.
    pub fn due_slots(&self, state: &State, slots: &mut Vec<Due>) {
        slots.clear();
        for (slot, ClockTime { clock, offset }) in self.pending(&state.agenda) {
            if state.zone.get(Zone::NOW, clock) >= Bound::new(offset, false) {
                slots.push(Due {
                    most_time_left: state.zone.get(clock, Zone::NOW).plus(Bound::new(offset, false)),
                    slot,
                });
            }
        }
        slots.sort_unstable();
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Due {
    most_time_left: Bound,
    pub slot: Slot,
}
