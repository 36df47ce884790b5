//! Decides how the shop treats each variable. One that some step of the plan uses in an unusual way is `Ordered`.

use smallvec::SmallVec;

use crate::ground::{FactId, GroundId, Store, Task, Test, VarId, Write};
use crate::heuristic::Windows;
use crate::schedule::Sequence;
use crate::structure::{Role, Setup, Structure};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Treatment {
    Resource,
    Calendar,
    /// A place in `Variables::setups`.
    Setup(usize),
    /// Steps only add to it, and at most ask that it has not gone too far.
    Total,
    /// The steps that use it keep their order.
    Ordered,
}

type VariableList = SmallVec<[VarId; 2]>;

pub(super) struct Variables<'a> {
    task: &'a Task,
    structure: &'a Structure,
    pub windows: Windows,
    pub treatments: Vec<Treatment>,
    pub setups: Vec<&'a Setup>,
    /// For each fact, its place among its setup's values.
    pub places: Vec<Option<usize>>,
}

impl<'a> Variables<'a> {
    pub fn new(task: &'a Task, structure: &'a Structure, plan: &Sequence) -> Variables<'a> {
        let treatment = |(variable, role): (usize, &Role)| match *role {
            Role::Resource(id) if !structure.resources[id].is_watched => Treatment::Resource,
            Role::Calendar => Treatment::Calendar,
            _ if structure.is_only_spent(VarId::new(variable)) => Treatment::Total,
            _ => Treatment::Ordered,
        };
        let mut variables = Variables {
            task,
            structure,
            windows: Windows::new(task),
            treatments: structure.roles.iter().enumerate().map(treatment).collect(),
            setups: structure.setups.iter().chain(&structure.sequences).collect(),
            places: vec![None; task.vocabulary.facts.len()],
        };
        for (id, setup) in variables.setups.iter().enumerate() {
            for (place, &fact) in setup.values.iter().enumerate() {
                variables.places[fact] = Some(place);
                variables.treatments[task.vocabulary.facts[fact].variable] = Treatment::Setup(id);
            }
        }
        let mut misused = variables.misused_by_problem(plan);
        loop {
            for variable in misused.drain(..) {
                variables.keep_in_order(variable);
            }
            misused.extend(plan.steps.iter().flat_map(|&action| variables.misused_by(action)));
            if misused.is_empty() {
                return variables;
            }
        }
    }

    fn keep_in_order(&mut self, variable: VarId) {
        if let Treatment::Setup(setup) = self.treatments[variable] {
            for &fact in &self.setups[setup].values {
                self.treatments[self.task.vocabulary.facts[fact].variable] = Treatment::Ordered;
            }
        }
        self.treatments[variable] = Treatment::Ordered;
    }

    pub fn is_ordered(&self, variable: VarId) -> bool {
        self.treatments[variable] == Treatment::Ordered
    }

    pub fn read_by(&self, test: &Test) -> VariableList {
        let mut variables = VariableList::new();
        test.each_variable(&self.task.vocabulary, &mut |variable| {
            if !variables.contains(&variable) && Some(variable) != self.task.duration_variable {
                variables.push(variable);
            }
        });
        variables
    }

    /// The setup and the place of a fact that is one of its values.
    pub fn setting(&self, fact: FactId) -> Option<(usize, usize)> {
        let Treatment::Setup(setup) = self.treatments[self.task.vocabulary.facts[fact].variable] else { return None };
        Some((setup, self.places[fact]?))
    }

    /// What a condition of the problem asks of the plan, which may be nothing.
    pub fn asked(&self, test: &Test, plan: &Sequence) -> Test {
        match self.task.objectives.soft_part(test) {
            Some((id, test)) if plan.kept.contains(&id) => test,
            Some(_) => Test::True,
            None => test.clone(),
        }
    }

    fn misused_by_problem(&self, plan: &Sequence) -> Vec<VarId> {
        let (task, timeline) = (self.task, &self.task.actions[plan.timeline]);
        let mut misused: Vec<VarId> =
            timeline.needs().flat_map(|need| self.read_by(&self.asked(&need.test, plan))).collect();
        for write in timeline.changes() {
            let is_constant = write.guard == Test::True && write.term().is_none_or(|term| term.constant().is_some());
            if !is_constant || !matches!(self.treatments[write.variable], Treatment::Calendar | Treatment::Resource) {
                misused.push(write.variable);
                write.each_read(&task.vocabulary, &mut |variable| misused.push(variable));
            }
        }
        for need in &task.goal {
            match self.asked(&need.test, plan) {
                Test::Is(fact) if self.setting(fact).is_some() => {}
                Test::Threshold(threshold) if self.treatments[threshold.variable] == Treatment::Total => {}
                test => misused.extend(self.read_by(&test)),
            }
        }
        let mut unless_total =
            |variable| misused.extend(Some(variable).filter(|&id| self.treatments[id] != Treatment::Total));
        task.objectives.each_nonlinear_read(&task.vocabulary, &mut unless_total);
        for &variable in task.objectives.measures.iter().flat_map(|measure| measure.slopes.keys()) {
            unless_total(variable);
        }
        misused
    }

    /// The variables that `action` uses in a way that their treatment does not cover.
    pub fn misused_by(&self, action: GroundId) -> VariableList {
        let (task, ground) = (self.task, &self.task.actions[action]);
        let (mut misused, mut used) = (VariableList::new(), VariableList::new());
        for (index, moment) in ground.moments.iter().enumerate() {
            for need in moment.needs() {
                let read = self.read_by(&need.test);
                let at = moment.reads.contains(need).then_some(index as u32).filter(|_| !moment.during.contains(need));
                used.extend(read.iter().copied());
                misused.extend(read.iter().copied().filter(|_| !self.is_plain_test(action, at, &need.test, &read)));
            }
        }
        let mut computed_from = VariableList::new();
        for bound in &ground.live_bounds {
            bound.value.each_variable(&task.vocabulary, &mut |variable| computed_from.push(variable));
        }
        for write in ground.changes() {
            used.push(write.variable);
            if write.guard == Test::True && (write.term().is_none() || write.delta().is_some()) {
                continue;
            }
            let is_total = self.treatments[write.variable] == Treatment::Total;
            let read = if is_total { &mut computed_from } else { &mut misused };
            write.each_read(&task.vocabulary, &mut |variable| read.push(variable));
            misused.extend(Some(write.variable).filter(|_| !is_total));
        }
        used.extend(computed_from.iter().copied());
        let visited = self.chief_setup(&used);
        let is_visited =
            |variable: VarId| visited.is_some_and(|setup| self.treatments[variable] == Treatment::Setup(setup));
        misused.extend(computed_from.into_iter().filter(|&id| !is_visited(id) || !self.is_whole_setup(id)));
        misused.extend(
            used.into_iter().filter(|&id| matches!(self.treatments[id], Treatment::Setup(_)) && !is_visited(id)),
        );
        let mut changes = ground.changes().filter(|write| is_visited(write.variable));
        if let Some(first) = changes.clone().next().filter(|_| !changes.any(|write| self.sets(write).is_some())) {
            misused.push(first.variable);
        }
        misused.retain(|&mut variable| !self.is_ordered(variable));
        misused
    }

    /// The place of the value that `write` gives to a setup.
    pub fn sets(&self, write: &Write) -> Option<usize> {
        if let Store::Set(fact) = write.store { self.setting(fact).map(|(_, place)| place) } else { None }
    }

    /// A way visits one setup at most: of those that its action uses, the one with the most values.
    fn chief_setup(&self, used: &[VarId]) -> Option<usize> {
        let setups = used
            .iter()
            .filter_map(|&id| if let Treatment::Setup(setup) = self.treatments[id] { Some(setup) } else { None });
        setups.max_by_key(|&setup| (self.setups[setup].values.len(), setup))
    }

    /// Whether the variable is all of its setup, and not one flag of several.
    fn is_whole_setup(&self, variable: VarId) -> bool {
        let Treatment::Setup(setup) = self.treatments[variable] else { return false };
        self.setups[setup].values.iter().all(|&fact| self.task.vocabulary.facts[fact].variable == variable)
    }

    /// `at` is the moment, for a test that is only read there.
    fn is_plain_test(&self, action: GroundId, at: Option<u32>, test: &Test, read: &[VarId]) -> bool {
        if read.iter().all(|&variable| self.treatments[variable] == Treatment::Calendar) {
            return self.task.shape(action).span.is_fixed() && self.windows.stretches(test).is_some();
        }
        let &[variable] = read else { return false };
        match (self.treatments[variable], test) {
            (Treatment::Resource, _) => self.structure.borrows(action).iter().any(|borrow| {
                Some(borrow.from) == at && self.structure.resources[borrow.resource].variable == variable
            }),
            (Treatment::Setup(_), Test::Is(fact)) => self.setting(*fact).is_some(),
            (Treatment::Total, Test::Threshold(_)) => true,
            _ => false,
        }
    }
}
