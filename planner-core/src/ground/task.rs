//! The ground task that the relaxations and the searches work on.

use std::sync::OnceLock;

use super::action::{Cursor, GroundAction, GroundId, Moment, Need, Store};
use super::formula::{Term, Test};
use super::instance::Instances;
use super::layout::Layout;
use super::objectives::Objectives;
use super::shape::Shape;
use super::simplify::{Parts, simplify};
use super::ticks::{Scale, Timing};
use super::vocabulary::{FactId, VarId, Vocabulary};
use crate::Limit;
use crate::budget::{Budget, free};
use crate::model::{Number, Origin, Semantics};
use crate::temporal::TickTime;

/// The time by which every step must have ended.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Horizon {
    pub time: Number,
    /// Whether they must end before it.
    pub is_strict: bool,
    pub origin: Origin,
}

impl Horizon {
    pub fn allows(self, makespan: Number) -> bool {
        makespan < self.time || (makespan == self.time && !self.is_strict)
    }
}

impl std::fmt::Display for Horizon {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} {}", if self.is_strict { "before" } else { "by" }, self.time)
    }
}

pub(crate) struct Task {
    pub vocabulary: Vocabulary,
    pub layout: Layout,
    /// The timelines come first. A plan follows one: they differ in where the plan's end falls.
    pub actions: Vec<GroundAction>,
    pub timelines: usize,
    /// What must hold after every effect.
    pub goal: Vec<Need>,
    pub shapes: Vec<Shape>,
    timings: Vec<Timing>,
    pub scale: Scale,
    pub semantics: Semantics,
    /// Whether a timeline has a moment at the plan's end, which must then be the end of a step.
    pub end_matters: bool,
    /// A bound on the plan's end, if nothing else depends on that.
    pub horizon: Option<Horizon>,
    /// Holds the duration of the step in hand, for the actions of `DurationUse::Free`. No effect writes it.
    pub duration_variable: Option<VarId>,
    pub objectives: Objectives,
    /// Whether each plan of the problem is one of this task, if perhaps with its times rounded.
    pub has_every_plan: bool,
    /// Set if some plans have been left out, with the statement and the reason.
    pub loss: OnceLock<(Option<Origin>, &'static str)>,
    /// Set if an order of happenings was dropped because its times do not fit.
    unwritable_times: OnceLock<()>,
    /// Where the search first met each kind of arithmetic fault.
    pub overflow: OnceLock<Origin>,
    pub division_by_zero: OnceLock<Origin>,
}

impl Task {
    pub(super) fn new(vocabulary: Vocabulary, instances: Instances, semantics: Semantics) -> Task {
        let Instances { actions, shapes, goal, counted, end_matters, horizon, duration_variable, objectives, .. } =
            instances;
        let scale = Scale::new(
            &shapes,
            duration_variable.is_some() || actions.iter().any(|action| !action.live_bounds.is_empty()),
        );
        let loss = OnceLock::new();
        if let Some((origin, reason)) = instances.loss {
            loss.get_or_init(|| (Some(origin), reason));
        }
        if !scale.exact {
            loss.get_or_init(|| (None, ROUNDED));
        }
        Task {
            layout: Layout::new(&vocabulary, &counted),
            vocabulary,
            timelines: actions.iter().take_while(|action| action.is_timeline()).count(),
            actions,
            goal,
            timings: shapes.iter().map(|shape| Timing::new(shape, &scale)).collect(),
            shapes,
            scale,
            semantics,
            end_matters,
            horizon,
            duration_variable,
            objectives,
            has_every_plan: instances.loss.is_none(),
            loss,
            unwritable_times: OnceLock::new(),
            overflow: OnceLock::new(),
            division_by_zero: OnceLock::new(),
        }
    }

    /// Makes the write of each variable at each moment an assignment of the result that it is known to have.
    pub fn assign_results(&mut self, results: &[(Cursor, VarId, Number)], budget: &Budget<'_>) -> Result<(), Limit> {
        if results.is_empty() {
            return Ok(());
        }
        for &(cursor, variable, result) in results {
            let writes = self.actions[cursor.action].moments[cursor.moment as usize].writes.iter_mut();
            for write in writes.filter(|write| write.variable == variable) {
                write.store = Store::Assign(Box::new(Term::Constant(result)));
            }
        }
        let Task { actions, goal, objectives, duration_variable, vocabulary, .. } = self;
        let counted =
            simplify(Parts { actions, goal, objectives, duration_variable: *duration_variable }, vocabulary, budget)?;
        self.layout = Layout::new(&self.vocabulary, &counted);
        Ok(())
    }

    pub fn note_rounding(&self) {
        self.loss.get_or_init(|| (None, ROUNDED));
    }

    pub fn note_unwritable_times(&self) {
        self.unwritable_times.get_or_init(|| ());
        self.loss.get_or_init(|| (None, UNWRITABLE));
    }

    /// The loss to tell the user of. A plan that was found and dropped matters more than those that may exist.
    pub fn chief_loss(&self) -> Option<(Option<Origin>, &'static str)> {
        self.unwritable_times.get().map(|()| (None, UNWRITABLE)).or(self.loss.get().copied())
    }

    pub fn initial_values(&self) -> Vec<u64> {
        self.layout.initial(&self.vocabulary)
    }

    /// The first time at which no step may end. Earliest times are whole ticks, so one between two is rounded up.
    pub fn horizon_ticks(&self) -> Option<TickTime> {
        let Horizon { time, is_strict, .. } = self.horizon?;
        let (ticks, is_exact) = self.scale.ticks(time);
        Some(match is_exact {
            true => TickTime::new(ticks, !is_strict),
            false => TickTime::at(ticks + i64::from(self.scale.time(ticks) < time)),
        })
    }

    pub fn set_duration(&self, values: &mut [u64], duration: Number) {
        if let Some(variable) = self.duration_variable {
            self.layout.put(values, variable, self.layout.encode(duration));
        }
    }

    pub fn reads_duration(&self, test: &Test) -> bool {
        self.duration_variable.is_some_and(|variable| test.reads(&self.vocabulary, variable))
    }

    /// Whether `test` is the one that keeps a step from starting with no duration set.
    pub fn asks_for_duration(&self, test: &Test) -> bool {
        let is_duration =
            |term: &Term| self.duration_variable.is_some_and(|variable| *term == Term::Variable(variable));
        matches!(test, Test::Compare(_, sides) if sides.iter().all(is_duration))
    }

    pub fn timeline_ids(&self) -> impl Iterator<Item = GroundId> + use<> {
        (0..self.timelines).map(GroundId::new)
    }

    /// The timeline, unless there are several forms of it.
    pub fn sole_timeline(&self) -> Option<GroundId> {
        self.timeline_ids().next().filter(|_| self.timelines == 1)
    }

    #[inline]
    pub fn is_timeline(&self, action: GroundId) -> bool {
        (action.0 as usize) < self.timelines
    }

    #[inline]
    pub fn is_finished(&self, cursor: Cursor) -> bool {
        cursor.moment == self.length(cursor.action)
    }

    /// The ground actions that a plan can start.
    pub fn step_ids(&self) -> impl Iterator<Item = GroundId> + Clone + use<> {
        (self.timelines..self.actions.len()).map(GroundId::new)
    }

    #[inline]
    pub fn timing(&self, action: GroundId) -> &Timing {
        &self.timings[self.actions[action].shape]
    }

    pub fn shape(&self, action: GroundId) -> &Shape {
        &self.shapes[self.actions[action].shape]
    }

    #[inline]
    pub fn moment(&self, cursor: Cursor) -> &Moment {
        &self.actions[cursor.action].moments[cursor.moment as usize]
    }

    #[inline]
    pub fn length(&self, action: GroundId) -> u32 {
        self.actions[action].moments.len() as u32
    }

    /// What a step in progress needs until its next moment.
    #[inline]
    pub fn in_force(&self, cursor: Cursor) -> &[Need] {
        cursor.moment.checked_sub(1).map_or(&[], |moment| &self.moment(Cursor { moment, ..cursor }).during)
    }

    /// Whether a moment has a conditional write of `fact`, which in PDDL wins over its own delete.
    pub fn may_restore(&self, cursor: Cursor, fact: FactId) -> bool {
        self.moment(cursor).writes.iter().any(|write| write.store == Store::Set(fact))
    }

    /// Whether the problem itself does or wants anything after time 0 and before the end.
    pub fn has_timed_statements(&self) -> bool {
        self.timeline_ids().any(|timeline| self.length(timeline) > 1)
    }

    /// Keeps the timelines, and the other ground actions that `keep` marks. Says whether any went.
    pub fn retain(&mut self, keep: &[bool]) -> bool {
        let (before, mut flags) = (self.actions.len(), keep.iter());
        let dropped = self.actions.extract_if(.., |action| flags.next() != Some(&true) && !action.is_timeline());
        discard(dropped.collect());
        self.actions.len() < before
    }
}

const ROUNDED: &str = "its times have no common unit that fits a machine word, so the search rounded them";
const UNWRITABLE: &str = "it reached the goal, but with steps that must meet exactly, at times of over 38 digits; \
                          round the durations, or leave some room between the steps";

impl Drop for Task {
    fn drop(&mut self) {
        discard(std::mem::take(&mut self.actions));
    }
}

pub(super) fn discard(actions: Vec<GroundAction>) {
    let is_large = actions.len() > 20_000;
    free(actions, is_large);
}
