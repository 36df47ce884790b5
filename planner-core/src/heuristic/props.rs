//! Gives each test a proposition, and says which propositions a write can make true. A numeric test is
//! taken to be made true by any write that moves its variable the right way.

use rustc_hash::FxHashMap;

use super::graph::{Derived, Prop, Strides};
use crate::ground::{FactId, Store, Task, Test, Threshold, VarId, Write, slopes_of_difference};
use crate::model::{Comparison, Number};

/// Up to this many values, `x != v` is tied to each of the others. Beyond, any write of `x` will do.
const LISTED_VALUES: usize = 32;

#[derive(Default)]
struct Listeners {
    thresholds: Vec<(Prop, Threshold)>,
    raised: Option<Prop>,
    lowered: Option<Prop>,
    /// Made true by every write whose result is known.
    assigned: Option<Prop>,
    /// Made true by every write.
    changed: Option<Prop>,
    strides: Strides,
}

pub(super) struct Props<'a> {
    task: &'a Task,
    /// Whether a test of a duration that the plan chooses is taken to hold. Otherwise it never does.
    chooses_durations: bool,
    pub count: usize,
    pub wanted_facts: Vec<bool>,
    pub tests: FxHashMap<Test, Prop>,
    /// Each says that its preconditions together make its proposition true.
    pub axioms: Vec<(Vec<Prop>, Prop)>,
    derived: Vec<(Prop, Test)>,
    listeners: FxHashMap<VarId, Listeners>,
    /// For some facts, propositions that say that it is offered for at least so many ticks.
    pub lasting: FxHashMap<FactId, Vec<(i64, Prop)>>,
}

impl<'a> Props<'a> {
    pub fn new(task: &'a Task, chooses_durations: bool) -> Props<'a> {
        let count = task.vocabulary.facts.len();
        let (tests, listeners, lasting) = Default::default();
        Props {
            task,
            chooses_durations,
            count,
            wanted_facts: vec![false; count],
            tests,
            axioms: Vec::new(),
            derived: Vec::new(),
            listeners,
            lasting,
        }
    }

    pub fn fresh(&mut self) -> Prop {
        self.count += 1;
        Prop::new(self.count - 1)
    }

    /// The proposition for `test`. All tests must be met here before any write is.
    pub fn of(&mut self, test: &Test) -> Prop {
        if let Test::Is(fact) = test {
            self.wanted_facts[*fact] = true;
            return Prop(fact.0);
        }
        if let Some(&prop) = self.tests.get(test) {
            return prop;
        }
        let (prop, vocabulary) = (self.fresh(), &self.task.vocabulary);
        self.tests.insert(test.clone(), prop);
        match test {
            Test::Is(_) | Test::False => {}
            Test::True | Test::Fails(_) => self.axioms.push((Vec::new(), prop)),
            Test::All(parts) => {
                let parts = parts.iter().map(|part| self.of(part)).collect();
                self.axioms.push((parts, prop));
            }
            Test::Any(parts) => {
                for part in parts.iter() {
                    self.imply(part, prop);
                }
            }
            _ if self.task.reads_duration(test) => {
                self.axioms.extend(self.chooses_durations.then_some((Vec::new(), prop)))
            }
            Test::IsNot(fact)
                if vocabulary.variables[vocabulary.facts[*fact].variable].facts.len() <= LISTED_VALUES =>
            {
                let others = vocabulary.variables[vocabulary.facts[*fact].variable].facts.iter();
                let others = others.filter(|&other| other != fact && vocabulary.facts[*other].value.is_value());
                for &other in others {
                    self.imply(&Test::Is(other), prop);
                }
            }
            Test::Threshold(threshold) if self.task.layout.fields[threshold.variable].counted => {
                self.derived.push((prop, test.clone()));
                self.listeners.entry(threshold.variable).or_default().thresholds.push((prop, (**threshold).clone()));
                self.listen_for_moves(threshold.variable, threshold.comparison, prop);
            }
            Test::Compare(comparison, sides)
                if let Some(slopes) = slopes_of_difference(sides)
                    && slopes.iter().all(|&(variable, _)| self.task.layout.fields[variable].counted) =>
            {
                self.derived.push((prop, test.clone()));
                for (variable, slope) in slopes {
                    // How the variable itself has to compare, if the others stay as they are.
                    let comparison = if slope < Number::ZERO { comparison.mirrored() } else { *comparison };
                    self.listen(variable, |listeners| &mut listeners.assigned, prop);
                    self.listen_for_moves(variable, comparison, prop);
                }
            }
            Test::IsNot(_) | Test::Threshold(_) | Test::Compare(..) => {
                self.derived.push((prop, test.clone()));
                test.each_variable(vocabulary, &mut |id| self.listen(id, |listeners| &mut listeners.changed, prop));
            }
        }
        prop
    }

    pub fn lasting(&mut self, fact: FactId, ticks: i64) -> Prop {
        if let Some(&(_, prop)) = self.lasting.get(&fact).into_iter().flatten().find(|(known, _)| *known == ticks) {
            return prop;
        }
        let prop = self.fresh();
        self.lasting.entry(fact).or_default().push((ticks, prop));
        self.derived.push((prop, Test::Is(fact)));
        prop
    }

    fn imply(&mut self, test: &Test, conclusion: Prop) {
        let premises = match test {
            Test::All(parts) => parts.iter().map(|part| self.of(part)).collect(),
            test => vec![self.of(test)],
        };
        self.axioms.push((premises, conclusion));
    }

    /// Makes `listener` true when `variable` moves towards comparing in this way with some number.
    fn listen_for_moves(&mut self, variable: VarId, comparison: Comparison, listener: Prop) {
        if !matches!(comparison, Comparison::Less | Comparison::LessOrEqual) {
            self.listen(variable, |listeners| &mut listeners.raised, listener);
        }
        if !matches!(comparison, Comparison::Greater | Comparison::GreaterOrEqual) {
            self.listen(variable, |listeners| &mut listeners.lowered, listener);
        }
    }

    fn listen(&mut self, variable: VarId, event: fn(&mut Listeners) -> &mut Option<Prop>, listener: Prop) {
        let spare = Prop::new(self.count);
        let event = *event(self.listeners.entry(variable).or_default()).get_or_insert(spare);
        self.count += usize::from(event == spare);
        self.axioms.push((vec![event], listener));
    }

    /// Calls `add` with what `write` can make true. `result` is its variable's new value, where known.
    pub fn made_true_by(&mut self, write: &Write, result: Option<Number>, mut add: impl FnMut(Prop)) {
        match write.store {
            Store::Set(fact) if self.wanted_facts[fact] => add(Prop(fact.0)),
            Store::Take => return,
            _ => {}
        }
        let Some(listeners) = self.listeners.get_mut(&write.variable) else { return };
        if let Some(changed) = listeners.changed {
            add(changed);
        }
        let assigned = if let Store::Assign(value) = &write.store { value.constant() } else { None };
        if let Some(value) = assigned.or(result) {
            let met = listeners.thresholds.iter().filter(|(_, test)| test.comparison.holds(value, test.value));
            for prop in met.map(|(prop, _)| *prop).chain(listeners.assigned) {
                add(prop);
            }
            return;
        }
        let delta = write.delta();
        if delta.is_none_or(|delta| delta > Number::ZERO) {
            if let Some(raised) = listeners.raised {
                add(raised);
            }
            listeners.strides.rise = listeners.strides.rise.max(delta);
        }
        if delta.is_none_or(|delta| delta < Number::ZERO) {
            if let Some(lowered) = listeners.lowered {
                add(lowered);
            }
            listeners.strides.fall = listeners.strides.fall.max(delta.map(Number::abs));
        }
    }

    pub fn take_derived(&mut self) -> Vec<Derived> {
        let derived = std::mem::take(&mut self.derived).into_iter();
        derived.map(|(prop, test)| Derived { prop, strides: self.strides(&test).unwrap_or_default(), test }).collect()
    }

    /// The most that one write raises and lowers the left side of a linear test, against its right side.
    fn strides(&self, test: &Test) -> Option<Strides> {
        let sides = match test {
            Test::Threshold(threshold) => return Some(self.listeners.get(&threshold.variable)?.strides),
            Test::Compare(_, sides) => sides,
            _ => return None,
        };
        let mut most = Strides::default();
        for (variable, slope) in slopes_of_difference(sides)?.into_iter().filter(|&(_, slope)| slope != Number::ZERO) {
            let Strides { rise, fall } = self.listeners.get(&variable)?.strides;
            let [rise, fall] = if slope < Number::ZERO { [fall, rise] } else { [rise, fall] }
                .map(|stride| stride?.times(slope.abs()).ok());
            most = Strides { rise: most.rise.max(rise), fall: most.fall.max(fall) };
        }
        Some(most)
    }
}
