//! The exact successors. A plan is a series of instants, each a set of happenings that read one state and
//! write together. A state can have an instant open, to which further happenings are joined.
//!
//! Nothing bounds how often an action may overlap itself, so a search tracks only so many runs of each.
//! To prove that more would not help, it can let further runs go untracked: their later moments may then
//! come at any time and any number of times, which allows every real plan and some false ones.

use super::state::{Act, Move, PathEntry, State};
use super::timekeeper::Timekeeper;
use crate::ground::{
    Blocked, Cursor, DurationUse, FREE_DURATION, GroundAction, GroundId, Need, Slot, Store, Task, Update,
};
use crate::model::Semantics;
use crate::search::Context;

#[derive(Clone, Copy, Debug)]
pub(crate) struct InstantRules {
    /// How many runs of one action are tracked at once.
    pub copies: usize,
    pub allow_untracked: bool,
    /// Whether an action that no plan needs twice is kept from overlapping itself. That loses nothing.
    pub skips_repeats: bool,
}

impl InstantRules {
    pub const FIRST: InstantRules = InstantRules { copies: 1, allow_untracked: false, skips_repeats: false };

    /// After a level with no plan, try to prove that more copies would not help, and then allow one more.
    pub fn next(self) -> InstantRules {
        InstantRules {
            copies: self.copies + usize::from(self.allow_untracked),
            allow_untracked: !self.allow_untracked,
            ..self
        }
    }
}

pub(super) struct Instants<'a> {
    context: &'a Context<'a>,
    pub keeper: Timekeeper<'a>,
    rules: InstantRules,
    /// Whether any happenings that share an instant could as well come one after another.
    pub is_sequential: bool,
    /// Whether a move was left out for want of more copies.
    pub was_capped: bool,
    /// Whether an instant was left out because two steps set one fact in it.
    pub has_kept_apart: bool,
    /// The actions of `DurationUse::Free`, which these rules never start.
    free_durations: Vec<GroundId>,
    updates: Vec<Update>,
    trial_values: Vec<u64>,
    backup: State,
}

/// Under PDDL's rules, steps that share an instant do not read what the others write. If none of them lasts, no number
/// has a range and the problem has no times, their order cannot matter.
fn is_sequential(task: &Task) -> bool {
    let is_plain = |action: &GroundAction| matches!(&action.moments[..], [only] if only.during.is_empty());
    task.semantics == Semantics::Pddl
        && !task.end_matters
        && task.actions.iter().all(is_plain)
        && task.timeline_ids().all(|timeline| task.actions[timeline].changes().next().is_none())
        && task.actions.iter().flat_map(GroundAction::changes).all(|write| {
            let variable = &task.vocabulary.variables[write.variable];
            variable.bounds() == (None, None) && !variable.is_whole()
        })
}

impl<'a> Instants<'a> {
    pub fn new(context: &'a Context<'a>, keeper: Timekeeper<'a>, rules: InstantRules) -> Instants<'a> {
        let is_free = |&action: &GroundId| context.task.actions[action].duration_use == DurationUse::Free;
        Instants {
            is_sequential: is_sequential(context.task) && keeper.horizon.is_none(),
            free_durations: context.task.step_ids().filter(is_free).collect(),
            context,
            keeper,
            rules,
            was_capped: false,
            has_kept_apart: false,
            updates: Vec::new(),
            trial_values: Vec::new(),
            backup: State::default(),
        }
    }

    pub fn apply(&mut self, state: &mut State, step: Move, trail: &mut Vec<PathEntry>) -> Result<(), Blocked> {
        let (cursor, slot) = match step.act {
            Act::Close => {
                trail.push(PathEntry::Close);
                return self.close(state);
            }
            Act::Start(action) => (Cursor { action, moment: 0 }, self.open(state, action)?),
            Act::Advance(slot) => (state.agenda[slot], Some(slot)),
            Act::Untracked(place, moment) => {
                (Cursor { moment: moment.into(), ..state.untracked[place as usize] }, None)
            }
        };
        match slot {
            Some(slot) => {
                self.keeper.pass(state, slot)?;
                let followers = state.untracked.iter_mut().filter(|follower| follower.action == cursor.action);
                for follower in followers {
                    follower.moment = follower.moment.max(cursor.moment + 1);
                }
            }
            None => self.limit_repeats(state, cursor)?,
        }
        self.join(state, cursor)?;
        let mut ends_instant = !step.keep_open;
        if ends_instant {
            // Others may yet join the instant and make it work, so a failure leaves it open.
            let mut backup = std::mem::take(&mut self.backup);
            backup.copy_from(state);
            if let Err(blocked) = self.close(state) {
                if self.is_sequential {
                    self.backup = backup;
                    return Err(blocked);
                }
                std::mem::swap(state, &mut backup);
                ends_instant = false;
            }
            self.backup = backup;
        }
        trail.push(slot.map_or(PathEntry::Untracked(cursor), |slot| PathEntry::Happening {
            cursor,
            slot,
            ends_instant,
        }));
        Ok(())
    }

    /// The moment at which the plan ends, if that matters.
    fn plan_end(&self, state: &State) -> Option<Cursor> {
        let action = state.agenda.timeline.action;
        self.context.task.shape(action).end.map(|moment| Cursor { action, moment })
    }

    /// Puts a new run on the agenda, or returns `None` for one that goes untracked.
    fn open(&mut self, state: &mut State, action: GroundId) -> Result<Option<Slot>, Blocked> {
        let (task, ground) = (self.context.task, &self.context.task.actions[action]);
        if self.plan_end(state).is_some_and(|end| state.agenda.timeline > end && !state.joined.contains(&end)) {
            return Err(Blocked::Skipped);
        }
        let running = state.agenda.runs_of(action).count();
        if running > 0 && self.is_needed_once(action) {
            return Err(Blocked::Skipped);
        }
        if ground.remembers && (running > 0 || state.joined.iter().any(|cursor| cursor.action == action)) {
            self.join(state, Cursor { action, moment: 0 })?;
            task.loss.get_or_init(|| {
                (None, "an action that reads a value from earlier in its run was kept from overlapping itself")
            });
            return Err(Blocked::Skipped);
        }
        self.context.symmetry.touch(ground, &mut state.touched);
        if task.length(action) == 1 {
            self.limit_repeats(state, Cursor { action, moment: 0 })?;
        }
        if running < self.rules.copies {
            return self.keeper.open(state, action).map(Some);
        }
        if !self.rules.allow_untracked {
            self.join(state, Cursor { action, moment: 0 })?;
            self.was_capped = true;
            return Err(Blocked::Skipped);
        }
        task.span(action, &state.values)?;
        if let Err(place) = state.untracked.binary_search_by_key(&action, |cursor| cursor.action) {
            // With a fixed duration, a later run is never ahead of an earlier one.
            let leaders = state.agenda.runs_of(action).map(|cursor| cursor.moment);
            let passed = leaders.max().filter(|_| task.timing(action).clocks == 1).unwrap_or(task.length(action));
            state.untracked.insert(place, Cursor { action, moment: passed });
        }
        Ok(None)
    }

    /// Where the plan's end matters, a second run may be there to end it.
    fn is_needed_once(&self, action: GroundId) -> bool {
        self.rules.skips_repeats
            && !self.context.task.end_matters
            && self.context.structure().is_ok_and(|structure| structure.repetition.is_once(action))
    }

    /// Keeps a happening that has no agenda entry from joining one instant without end.
    fn limit_repeats(&mut self, state: &mut State, cursor: Cursor) -> Result<(), Blocked> {
        let repeats = state.joined.iter().filter(|&&joined| joined == cursor).count();
        let adds = self.context.task.moment(cursor).writes.iter().any(|write| matches!(write.store, Store::Add(_)));
        if repeats == 0 || (adds && repeats < self.rules.copies) {
            return Ok(());
        }
        if adds {
            self.join(state, cursor)?;
            self.was_capped = true;
        } else if cursor.moment == 0 && self.context.task.length(cursor.action) > 1 {
            // The repeat changes nothing now, but its later moments are a run more.
            return if repeats <= self.rules.copies { Ok(()) } else { Err(Blocked::Skipped) };
        }
        Err(Blocked::Skipped)
    }

    /// Adds a happening to the open instant, and fails if no further happening could make the set work.
    fn join(&mut self, state: &mut State, cursor: Cursor) -> Result<(), Blocked> {
        let (task, moment) = (self.context.task, self.context.task.moment(cursor));
        state.joined.insert(state.joined.partition_point(|&joined| joined < cursor), cursor);
        if !moment.releases.is_empty() {
            // It may read what another happening has yet to release. Those all join first, unchecked.
            self.updates.clear();
            task.collect(&moment.releases, 0, &state.values, &mut self.updates)?;
            return task.commit(&mut self.updates, &mut state.values);
        }
        self.collect(state)?;
        self.trial_values.clone_from(&state.values);
        let can_be_offset = |update: &Update| {
            let is_whole = task.layout.decode(update.bits).is_some_and(|amount| amount.is_integer());
            let moves = self.context.usage.moves[update.variable];
            update.adds && ((moves.rises && moves.falls) || !is_whole)
        };
        match task.commit(&mut self.updates, &mut self.trial_values) {
            Err(Blocked::Range) if self.updates.iter().any(can_be_offset) => Ok(()),
            result => result,
        }
    }

    /// Checks the reads of the open instant, and works out its writes.
    fn collect(&mut self, state: &State) -> Result<(), Blocked> {
        let task = self.context.task;
        self.updates.clear();
        for (owner, &cursor) in state.joined.iter().enumerate() {
            let moment = task.moment(cursor);
            if task.unmet(&moment.reads, &state.values).is_some() {
                return Err(Blocked::Condition);
            }
            task.collect(&moment.writes, owner as u32, &state.values, &mut self.updates)?;
        }
        let mut clash = None;
        for (owner, cursor) in state.joined.iter().enumerate().filter(|_| task.semantics == Semantics::Pddl) {
            let ground = &task.actions[cursor.action];
            ground.each_exclusive_read(cursor.moment as usize, &task.vocabulary, &mut |variable| {
                let interferes = |update: &&Update| update.variable == variable && update.owner != owner as u32;
                clash = clash.or(self.updates.iter().find(interferes).filter(|_| !ground.is_timeline()));
            });
        }
        if clash.is_some() {
            return Err(Blocked::Clash);
        }
        self.keep_setters_apart()
    }

    /// PDDL lets two steps set one fact at one instant, but not every validator does, so the first level does not.
    fn keep_setters_apart(&mut self) -> Result<(), Blocked> {
        if self.context.task.semantics != Semantics::Pddl || self.rules.copies > 1 || self.rules.allow_untracked {
            return Ok(());
        }
        let agree =
            |a: &Update, b: &Update| a.variable == b.variable && a.owner != b.owner && a.bits == b.bits && !a.adds;
        if self.updates.iter().any(|a| self.updates.iter().any(|b| agree(a, b))) {
            self.has_kept_apart = true;
            return Err(Blocked::Skipped);
        }
        Ok(())
    }

    /// Only some durations are tried, so nothing is proved once a step that reads its own may be able to start.
    fn note_free_durations(&self, values: &[u64]) {
        let task = self.context.task;
        let may_hold = |need: &Need| {
            // A hold that ends at the instant of the start is seen to have ended.
            let mut is_uncertain = task.reads_duration(&need.test);
            need.test.each_variable(&task.vocabulary, &mut |id| is_uncertain |= task.layout.fields[id].held.is_some());
            is_uncertain || task.holds(&need.test, values)
        };
        for &action in self.free_durations.iter().filter(|_| task.loss.get().is_none()) {
            let reads = &task.actions[action].moments[0].reads;
            if reads.iter().all(may_hold) {
                let origin = reads.iter().find(|need| task.asks_for_duration(&need.test)).map(|need| need.origin);
                task.loss.get_or_init(|| (origin, FREE_DURATION));
            }
        }
    }

    fn close(&mut self, state: &mut State) -> Result<(), Blocked> {
        let task = self.context.task;
        if let Some(end) = self.plan_end(state).filter(|end| state.joined.contains(end)) {
            let ends_step =
                |cursor: &Cursor| cursor.action != end.action && cursor.moment + 1 == task.length(cursor.action);
            let is_empty_plan = task.shape(end.action).span.high == Some(0.into());
            if !state.agenda.steps.is_empty() || !(is_empty_plan || state.joined.iter().any(ends_step)) {
                return Err(Blocked::Skipped);
            }
        }
        self.note_free_durations(&state.values);
        self.collect(state)?;
        task.commit(&mut self.updates, &mut state.values)?;
        self.note_free_durations(&state.values);
        if state.agenda.cursors().any(|cursor| task.unmet(task.in_force(cursor), &state.values).is_some()) {
            return Err(Blocked::Broken);
        }
        state.joined.clear();
        for holder in state.agenda.slots() {
            if !task.in_force(state.agenda[holder]).is_empty() {
                for writer in state.agenda.slots() {
                    self.keeper.protect(state, holder, writer)?;
                }
            }
        }
        if self.keeper.wait(state) && state.zone.delay_strictly() { Ok(()) } else { Err(Blocked::Timing) }
    }
}
