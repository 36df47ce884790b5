//! Ground actions as sequences of moments. A moment is all of an action's time-points at one instant (the
//! paper's simultaneity optimisation); a moment of one step is a happening.

use super::formula::{Term, Test};
use super::shape::ShapeId;
use super::vocabulary::{Arguments, FactId, VarId, Vocabulary};
use crate::ids::index_type;
use crate::model::{ActionId, Comparison, Number, Origin};

index_type!(
    /// A ground action, or one form of the problem's own timeline.
    GroundId
);

/// One conjunct of a condition.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Need {
    pub test: Test,
    pub origin: Origin,
}

impl Need {
    pub fn is(&self, fact: FactId) -> bool {
        matches!(self.test, Test::Is(needed) if needed == fact)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Store {
    Set(FactId),
    Assign(Box<Term>),
    Add(Box<Term>),
    /// Begins a hold.
    Take,
}

#[derive(Clone, Debug)]
pub(crate) struct Write {
    pub variable: VarId,
    pub guard: Test,
    pub store: Store,
    /// Whether it ends a hold. No other write may touch a held variable.
    pub gives_back: bool,
    pub origin: Origin,
}

impl Write {
    /// How much it adds to its variable, if that is always the same.
    pub fn delta(&self) -> Option<Number> {
        match &self.store {
            Store::Add(amount) => amount.constant(),
            Store::Assign(value) => value
                .line()
                .filter(|line| line.variable == Some(self.variable) && line.slope == Number::ONE)
                .map(|line| line.constant),
            Store::Set(_) | Store::Take => None,
        }
    }

    pub fn term(&self) -> Option<&Term> {
        match &self.store {
            Store::Assign(term) | Store::Add(term) => Some(term),
            Store::Set(_) | Store::Take => None,
        }
    }

    /// The variables that its guard and its value read.
    pub fn each_read(&self, vocabulary: &Vocabulary, visit: &mut impl FnMut(VarId)) {
        self.guard.each_variable(vocabulary, visit);
        if let Some(term) = self.term() {
            term.each_variable(vocabulary, visit);
        }
    }

    /// Whether it always leaves `fact` false.
    pub fn falsifies(&self, fact: FactId, vocabulary: &Vocabulary) -> bool {
        self.variable == vocabulary.facts[fact].variable && self.guard == Test::True && self.store != Store::Set(fact)
    }
}

/// The parts take place in the order of the fields.
#[derive(Clone, Debug, Default)]
pub(crate) struct Moment {
    /// Ends of holds, which every read at this instant sees.
    pub releases: Vec<Write>,
    pub reads: Vec<Need>,
    pub writes: Vec<Write>,
    /// What must hold from just after this instant until the next moment, or for ever if there is none.
    pub during: Vec<Need>,
}

impl Moment {
    pub fn needs(&self) -> impl Iterator<Item = &Need> + Clone {
        self.reads.iter().chain(&self.during)
    }

    pub fn changes(&self) -> impl Iterator<Item = &Write> + Clone {
        self.releases.iter().chain(&self.writes)
    }

    /// Whether one of its own effects touches what `test` reads.
    pub fn touches(&self, test: &Test, vocabulary: &Vocabulary) -> bool {
        self.changes().any(|write| test.reads(vocabulary, write.variable))
    }
}

/// A bound on the duration that reads the state at the start.
#[derive(Clone, Debug)]
pub(crate) struct LiveBound {
    pub comparison: Comparison,
    pub value: Term,
    pub origin: Origin,
}

/// An action whose statements read a duration that the plan is free to choose is ground in both of the last two ways.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DurationUse {
    /// Its statements do not read its duration, or that is settled when it starts.
    Settled,
    /// At one likely duration, for the searches that go from state to state.
    Sampled,
    /// At every duration. Its statements read `Task::duration_variable`, and it cannot start unless that is set.
    Free,
}

#[derive(Clone, Debug)]
pub(crate) struct GroundAction {
    /// `None` for a timeline.
    pub schema: Option<ActionId>,
    /// The parameters, then the locals.
    pub arguments: Arguments,
    /// Tells apart the ground actions that share a schema and arguments.
    pub copy: u32,
    pub shape: ShapeId,
    pub live_bounds: Vec<LiveBound>,
    pub duration_use: DurationUse,
    pub moments: Vec<Moment>,
    /// It keeps something in a variable of its own, so two runs of it must not overlap.
    pub remembers: bool,
    /// No step of it starts before so many ticks.
    pub earliest_start: i64,
}

impl GroundAction {
    pub fn is_timeline(&self) -> bool {
        self.schema.is_none()
    }

    pub fn needs(&self) -> impl Iterator<Item = &Need> + Clone {
        self.moments.iter().flat_map(Moment::needs)
    }

    pub fn changes(&self) -> impl Iterator<Item = &Write> + Clone {
        self.moments.iter().flat_map(Moment::changes)
    }

    /// The variables that a moment reads at its instant.
    pub fn each_read(&self, moment: usize, vocabulary: &Vocabulary, visit: &mut impl FnMut(VarId)) {
        for need in &self.moments[moment].reads {
            need.test.each_variable(vocabulary, visit);
        }
        self.each_computed_read(moment, vocabulary, visit);
    }

    /// The reads that PDDL keeps apart from other steps' writes: all but the closed start of an interval.
    pub fn each_exclusive_read(&self, moment: usize, vocabulary: &Vocabulary, visit: &mut impl FnMut(VarId)) {
        let Moment { reads, during, .. } = &self.moments[moment];
        for need in reads.iter().filter(|need| !during.contains(need)) {
            need.test.each_variable(vocabulary, visit);
        }
        self.each_computed_read(moment, vocabulary, visit);
    }

    /// The variables that a moment's effects read, and at the start its bounds on the duration.
    pub fn each_computed_read(&self, moment: usize, vocabulary: &Vocabulary, visit: &mut impl FnMut(VarId)) {
        for write in &self.moments[moment].writes {
            write.each_read(vocabulary, visit);
        }
        if moment == 0 {
            for bound in &self.live_bounds {
                bound.value.each_variable(vocabulary, visit);
            }
        }
    }

    /// The first moment after `from` that makes `fact` false.
    pub fn undoing(&self, from: usize, fact: FactId, vocabulary: &Vocabulary) -> Option<usize> {
        let undoes = |&later: &usize| self.moments[later].writes.iter().any(|write| write.falsifies(fact, vocabulary));
        (from + 1..self.moments.len()).find(undoes)
    }

    /// The variables that one moment writes and a later one writes again.
    pub fn undone_variables(&self) -> impl Iterator<Item = VarId> + '_ {
        self.moments.iter().enumerate().flat_map(|(index, moment)| {
            let later = self.moments[index + 1..].iter().flat_map(Moment::changes);
            moment
                .changes()
                .map(|write| write.variable)
                .filter(move |&variable| later.clone().any(|write| write.variable == variable))
        })
    }

    /// The moment until which `fact` must hold without a break from moment `from` on.
    pub fn needed_until(&self, from: usize, fact: FactId) -> usize {
        from + self.moments[from..].iter().take_while(|moment| moment.during.iter().any(|need| need.is(fact))).count()
    }

    pub fn bytes(&self) -> usize {
        size_of::<GroundAction>() * 2
            + self.moments.len() * (size_of::<Moment>() + 32)
            + self.needs().count() * size_of::<Need>()
            + self.changes().count() * size_of::<Write>()
    }
}

/// A step in progress, or one of its moments.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Cursor {
    pub action: GroundId,
    /// In an agenda, the moment that comes next.
    pub moment: u32,
}
