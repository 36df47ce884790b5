//! What each action and each goal does to each *track*: a set of variables that can be replayed on its own.

use std::sync::OnceLock;

use super::rewards::{self, Reward};
use crate::ground::{Cursor, GroundId, Need, SoftId, Store, Task, Test, VarId, Vocabulary, Write};
use crate::heuristic::{Window, Windows};
use crate::ids::{DisjointSets, index_type};
use crate::model::{Anchor, Origin, Semantics};
use crate::structure::{Role, Structure};
use crate::temporal::FineTime;

index_type!(
    /// A track.
    TrackId
);
index_type!(
    /// A goal.
    GoalId
);

/// When the goals with no time of their own are read.
pub(super) const FINALLY: FineTime = FineTime::FOR_EVER.halved();

/// A time within a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Place {
    pub anchor: Anchor,
    pub offset: FineTime,
}

impl Place {
    pub const START: Place = Place { anchor: Anchor::Start, offset: FineTime::ZERO };
    pub const END: Place = Place { anchor: Anchor::End, offset: FineTime::ZERO };

    pub fn of(task: &Task, Cursor { action, moment }: Cursor) -> Place {
        let offset = task.timing(action).offsets[moment as usize];
        Place { anchor: offset.anchor, offset: FineTime::at(offset.ticks) }
    }

    /// How long after the start it comes, at this duration.
    pub fn after_start(self, duration: FineTime) -> FineTime {
        if self.anchor == Anchor::End { duration + self.offset } else { self.offset }
    }
}

/// A condition from just after a moment until a later one.
#[derive(Debug)]
pub(super) struct Lasting {
    pub test: Test,
    pub until: Place,
}

/// All that one moment does to one track. One with nothing in it marks the end of a lasting condition.
#[derive(Debug)]
pub(super) struct Touch {
    pub track: TrackId,
    pub moment: u32,
    pub at: Place,
    /// When what it begins is over: its lasting conditions, and the wait for a write that gives back what it takes.
    pub until: Place,
    pub releases: Vec<Write>,
    pub reads: Vec<Test>,
    pub writes: Vec<Write>,
    pub lasting: Vec<Lasting>,
    /// Whether the step's duration is read from this track here.
    pub bounds_duration: bool,
}

impl Touch {
    fn new(track: TrackId, moment: u32, at: Place) -> Touch {
        let (releases, reads, writes, lasting) = Default::default();
        Touch { track, moment, at, until: at, releases, reads, writes, lasting, bounds_duration: false }
    }

    pub fn changes(&self) -> impl Iterator<Item = &Write> {
        self.releases.iter().chain(&self.writes)
    }

    pub fn is_change(&self) -> bool {
        !self.releases.is_empty() || !self.writes.is_empty()
    }

    pub fn tests(&self) -> impl Iterator<Item = &Test> {
        self.reads.iter().chain(self.lasting.iter().map(|lasting| &lasting.test))
    }

    /// Whether it looks at the state from before its instant.
    pub fn looks(&self) -> bool {
        let computes = |write: &Write| write.guard != Test::True || matches!(write.store, Store::Assign(_));
        !self.reads.is_empty() || self.bounds_duration || self.writes.iter().any(computes)
    }

    pub fn looks_at(&self, variable: VarId, vocabulary: &Vocabulary) -> bool {
        let mut is_read = self.bounds_duration || self.reads.iter().any(|test| test.reads(vocabulary, variable));
        for write in &self.writes {
            write.each_read(vocabulary, &mut |read| is_read |= read == variable);
        }
        is_read
    }

    pub fn only_adds(&self) -> bool {
        self.writes.iter().all(|write| matches!(write.store, Store::Add(_)))
    }

    /// The gap that `later` must keep from this, if it is to come after it.
    pub fn gap_before(&self, later: &Touch, semantics: Semantics) -> FineTime {
        let (writes, later_writes) = (!self.writes.is_empty(), !later.writes.is_empty());
        let clashes = later_writes && !(self.only_adds() && later.only_adds());
        let interferes = semantics == Semantics::Pddl && self.looks() && later_writes;
        FineTime::gap_if((writes && (later.looks() || clashes || !later.releases.is_empty())) || interferes)
    }

    /// The order of the touches at one instant.
    pub fn phase(&self) -> u8 {
        match self {
            _ if !self.releases.is_empty() => 1,
            _ if !self.writes.is_empty() => 3,
            _ if self.looks() => 2,
            _ if self.lasting.is_empty() => 0,
            _ => 4,
        }
    }
}

/// Why a plan should have a goal.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Motive {
    Required,
    Preferred(SoftId),
    /// The step that meets it gains by a measure. One that no fact stands for is named here.
    Rewarded(Option<GroundId>),
}

/// One conjunct of the problem's conditions, or a reward.
pub(crate) struct Goal {
    pub need: Need,
    pub motive: Motive,
    /// When it is due, unless that is after everything else.
    pub due: Option<FineTime>,
    pub(super) until: FineTime,
    pub(super) touches: Vec<Touch>,
}

/// An action's touches, and the only times at which it can start. They are worked out when first asked for.
#[derive(Default)]
struct Footprint {
    touches: OnceLock<Vec<Touch>>,
    windows: OnceLock<Option<Vec<Window>>>,
}

pub(crate) struct Footprints {
    pub timeline: GroundId,
    pub goals: Vec<Goal>,
    /// The variables of each track. The last has none, and is for tests that read none.
    pub(super) tracks: Vec<Vec<VarId>>,
    /// The tracks that measures read.
    pub(super) measured: Vec<TrackId>,
    track_of: Vec<TrackId>,
    actions: Vec<Footprint>,
    windows: Windows,
}

impl Footprints {
    /// `None` if the problem's own statements depend on when the plan ends.
    pub fn new(task: &Task, structure: &Structure) -> Option<Footprints> {
        let timeline = task.sole_timeline().filter(|_| !task.end_matters)?;
        let (tracks, track_of) = partition(task, structure);
        let actions = task.actions.iter().map(|_| Footprint::default()).collect();
        let mut measured = Vec::new();
        task.objectives.each_nonlinear_read(&task.vocabulary, &mut |variable| measured.push(track_of[variable]));
        measured
            .extend(task.objectives.measures.iter().flat_map(|measure| measure.slopes.keys().map(|&id| track_of[id])));
        measured.sort_unstable();
        measured.dedup();
        let mut footprints = Footprints {
            timeline,
            goals: Vec::new(),
            tracks,
            measured,
            track_of,
            actions,
            windows: Windows::new(task),
        };
        footprints.goals = footprints.find_goals(task);
        for reward in rewards::find(task, structure) {
            let (test, step) = match reward {
                Reward::Fact(fact) => (Test::Is(fact), None),
                Reward::Step(action) => (Test::True, Some(action)),
            };
            let goal = footprints.goal(task, &Need { test, origin: Origin::default() }, None, true, None);
            footprints.goals.push(Goal { motive: Motive::Rewarded(step), ..goal });
        }
        Some(footprints)
    }

    pub fn goal_ids(&self) -> impl Iterator<Item = GoalId> + use<> {
        (0..self.goals.len()).map(GoalId::new)
    }

    /// Whether a plan may do without the goal. It is then met in time, or not at all.
    pub fn is_optional(&self, goal: GoalId) -> bool {
        self.goals[goal].motive != Motive::Required
    }

    pub(super) fn track_of(&self, variable: VarId) -> TrackId {
        self.track_of[variable]
    }

    pub(super) fn track_of_test(&self, task: &Task, test: &Test) -> TrackId {
        let mut track = TrackId::new(self.tracks.len() - 1);
        test.each_variable(&task.vocabulary, &mut |variable| track = track.min(self.track_of[variable]));
        track
    }

    pub(super) fn windows(&self, task: &Task, action: GroundId) -> Option<&[Window]> {
        self.actions[action].windows.get_or_init(|| self.windows.starts(task, action)).as_deref()
    }

    /// The last time at which `action` can start, if a window closes for good. The last of many windows is only
    /// where the calendar ends.
    pub fn latest_start(&self, task: &Task, action: GroundId) -> Option<i64> {
        let last = self
            .windows(task, action)
            .filter(|windows| windows.len() <= 2)?
            .last()
            .map_or(0, |window| window.last.ticks());
        (last < FINALLY.ticks()).then_some(last)
    }

    /// In the order of the moments. The timeline's conditions are goals, and are not among its touches.
    pub(super) fn touches(&self, task: &Task, action: GroundId) -> &[Touch] {
        self.actions[action].touches.get_or_init(|| self.find_touches(task, action))
    }

    fn find_touches(&self, task: &Task, action: GroundId) -> Vec<Touch> {
        let ground = &task.actions[action];
        let place = |moment: usize| Place::of(task, Cursor { action, moment: moment as u32 });
        let mut touches = Touches { list: Vec::new(), place: &place };
        for (index, moment) in ground.moments.iter().enumerate() {
            for write in &moment.releases {
                touches.at(index, self.track_of[write.variable]).releases.push(write.clone());
            }
            for write in &moment.writes {
                touches.at(index, self.track_of[write.variable]).writes.push(write.clone());
            }
            if ground.is_timeline() {
                continue;
            }
            for need in moment.reads.iter().filter(|need| !task.asks_for_duration(&need.test)) {
                touches.at(index, self.track_of_test(task, &need.test)).reads.push(need.test.clone());
            }
            let before = task.in_force(Cursor { action, moment: index as u32 });
            for need in moment.during.iter().filter(|need| !before.contains(need)) {
                let length = ground.moments[index..].iter().take_while(|later| later.during.contains(need)).count();
                let (track, end) =
                    (self.track_of_test(task, &need.test), (index + length).min(ground.moments.len() - 1));
                let touch = touches.at(index, track);
                touch.lasting.push(Lasting { test: need.test.clone(), until: place(end) });
                touch.until = place(end);
                touches.at(end, track);
            }
        }
        for bound in &ground.live_bounds {
            bound
                .value
                .each_variable(&task.vocabulary, &mut |id| touches.at(0, self.track_of[id]).bounds_duration = true);
        }
        let mut touches = touches.list;
        touches.sort_by_key(|touch| (touch.track, touch.moment));
        for same_track in touches.chunk_by_mut(|a, b| a.track == b.track) {
            let mut changes = same_track.iter_mut().filter(|touch| touch.is_change());
            while let (Some(take), Some(give)) = (changes.next(), changes.next()) {
                take.until = give.at;
            }
        }
        touches.sort_by_key(|touch| touch.moment);
        touches
    }

    fn find_goals(&self, task: &Task) -> Vec<Goal> {
        let moments = &task.actions[self.timeline].moments;
        let time =
            |moment: usize| task.timing(self.timeline).offsets.get(moment).map(|offset| FineTime::at(offset.ticks));
        let mut goals = Vec::new();
        for (index, moment) in moments.iter().enumerate() {
            let before = task.in_force(Cursor { action: self.timeline, moment: index as u32 });
            let opened = moment.during.iter().filter(|need| !moment.reads.contains(need));
            for need in moment.reads.iter().chain(opened).filter(|need| !before.contains(need)) {
                let length = moments[index..].iter().take_while(|later| later.during.contains(need)).count();
                let until = (length > 0).then(|| time(index + length).unwrap_or(FINALLY));
                goals.push(self.goal(task, need, time(index), moment.reads.contains(need), until));
            }
        }
        goals.extend(task.goal.iter().map(|need| self.goal(task, need, None, true, None)));
        goals
    }

    fn goal(&self, task: &Task, need: &Need, due: Option<FineTime>, is_read: bool, until: Option<FineTime>) -> Goal {
        let (motive, test) = match task.objectives.soft_part(&need.test) {
            Some((id, test)) => (Motive::Preferred(id), test),
            None => (Motive::Required, need.test.clone()),
        };
        let need = Need { test, origin: need.origin };
        let track = self.track_of_test(task, &need.test);
        let mut touches = vec![Touch::new(track, 0, Place::START)];
        if is_read {
            touches[0].reads.push(need.test.clone());
        }
        if until.is_some() {
            touches[0].lasting.push(Lasting { test: need.test.clone(), until: Place::END });
            touches[0].until = Place::END;
            touches.push(Touch::new(track, 1, Place::END));
        }
        Goal { need, motive, due, until: until.or(due).unwrap_or(FINALLY), touches }
    }
}

/// The touches of one action while they are collected.
struct Touches<'a> {
    list: Vec<Touch>,
    place: &'a dyn Fn(usize) -> Place,
}

impl Touches<'_> {
    fn at(&mut self, moment: usize, track: TrackId) -> &mut Touch {
        let known = self.list.iter().rposition(|touch| touch.track == track && touch.moment as usize == moment);
        let index = known.unwrap_or_else(|| {
            self.list.push(Touch::new(track, moment as u32, (self.place)(moment)));
            self.list.len() - 1
        });
        &mut self.list[index]
    }
}

/// Variables share a track if one statement reads them together, or if they are one setup.
fn partition(task: &Task, structure: &Structure) -> (Vec<Vec<VarId>>, Vec<TrackId>) {
    let vocabulary = &task.vocabulary;
    let mut sets = DisjointSets::new(vocabulary.variables.len());
    let mut join = |first: &mut Option<VarId>, variable: VarId| {
        if Some(variable) != task.duration_variable {
            sets.join(first.get_or_insert(variable).0, variable.0);
        }
    };
    for need in task.actions.iter().flat_map(|action| action.needs()).chain(&task.goal) {
        let (mut first, soft) = (None, task.objectives.soft_part(&need.test));
        soft.as_ref()
            .map_or(&need.test, |(_, test)| test)
            .each_variable(vocabulary, &mut |variable| join(&mut first, variable));
    }
    for action in &task.actions {
        for write in action.changes() {
            write.each_read(vocabulary, &mut |variable| join(&mut Some(write.variable), variable));
        }
        let mut first = None;
        for bound in &action.live_bounds {
            bound.value.each_variable(vocabulary, &mut |variable| join(&mut first, variable));
        }
    }
    let mut firsts = vec![None; structure.setups.len()];
    for (variable, role) in structure.roles.iter().enumerate() {
        if let Role::Setup(setup) = role {
            join(&mut firsts[*setup], VarId::new(variable));
        }
    }
    let (mut tracks, mut of_set) = (Vec::<Vec<VarId>>::new(), vec![None; vocabulary.variables.len()]);
    let mut track_of = Vec::new();
    for variable in (0..vocabulary.variables.len()).map(VarId::new) {
        let track = *of_set[sets.find(variable.0) as usize].get_or_insert_with(|| {
            tracks.push(Vec::new());
            TrackId::new(tracks.len() - 1)
        });
        tracks[track].push(variable);
        track_of.push(track);
    }
    tracks.push(Vec::new());
    if let Some(duration) = task.duration_variable {
        tracks[track_of[duration]].clear();
        track_of[duration] = TrackId::new(tracks.len() - 1);
    }
    (tracks, track_of)
}
