//! One instance that could make a test true, with everything that can be shown to stop it.

use super::candidates::{Candidates, Requirement};
use super::flaw::{Flaw, Inspector, missing_constant};
use super::frame::Frame;
use super::misfit::Misfit;
use super::reachable::Reachable;
use super::writer::{Writer, writers};
use crate::ground::{Lowering, Place, Symbol, Test, VarId, Vocabulary};
use crate::model::{ActionId, Expr, Origin, Value, terms};
use crate::validate;

/// Of a condition with more parts that are out of reach, only this many are followed.
const MOST_PARTS: usize = 8;
/// No more instances of a `forall` than this are looked at for one that is false.
const MOST_INSTANCES: usize = 1000;

pub(super) struct Way {
    /// The instance, as a plan would name it. `None` for a timed effect.
    pub step: Option<String>,
    /// The effect, or the action if no effect is asked of it.
    pub origin: Origin,
    pub stoppers: Vec<Stopper>,
    pub flaw: Option<Flaw>,
    /// The action, and the values of its parameters and locals.
    pub instance: Option<(ActionId, Vec<Value>)>,
    pub misfit: Option<Misfit>,
    /// Whether it is proved that no plan has this step.
    pub never_runs: bool,
}

/// A requirement that holds in no plan.
pub(super) struct Stopper {
    pub origin: Origin,
    pub text: String,
    /// The requirement, and the values of the names that it reads.
    pub test: (Expr, Vec<Value>),
    pub lack: Lack,
    /// Whether the step can run without it, and only lacks the effect.
    pub is_for_effect: bool,
    /// Whether it is always read before the effect can be seen. Only such needs can wait for each other.
    pub comes_first: bool,
    /// Whether the step changes what it reads, as a move does with the place that it leaves.
    pub is_used_up: bool,
}

pub(super) enum Lack {
    /// It reads only constants and what nothing changes, and is false. If it has several parts, this one is.
    False(Option<String>),
    /// It has no value, perhaps for want of this constant's.
    NoValue(Option<String>),
    /// The step makes it true at this time-point, where its closed interval already reads it.
    SetTooLate(String),
    /// Nothing reaches these parts of it.
    Unreached(Vec<Test>),
}

impl Way {
    /// `binding` is one of the instances of `candidates`.
    pub fn new(
        candidates: &Candidates<'_>,
        binding: &[Symbol],
        lowering: &mut Lowering<'_>,
        reachable: &Reachable<'_>,
    ) -> Way {
        let (problem, arguments) = (lowering.problem, &binding[..candidates.own_names]);
        let action = candidates.schema.map(|id| &problem[id]);
        let step = action.map(|action| {
            problem.call_name(&action.name, &lowering.vocabulary.values(&arguments[..action.parameters.len()]))
        });
        let effect = candidates.aim.as_ref().map(|aim| aim.writer.origin);
        let origin = effect.or(action.map(|action| action.origin)).unwrap_or_default();
        let never_runs = candidates.schema.is_some_and(|schema| reachable.never_runs(schema, arguments));
        let instance = candidates.schema.map(|schema| (schema, lowering.vocabulary.values(arguments)));
        let mut way = Way { step, instance, origin, stoppers: Vec::new(), flaw: None, misfit: None, never_runs };

        lowering.scope = arguments.to_vec();
        let frame = Frame::new(lowering, candidates.schema, candidates.body);
        if let (true, Some(schema)) = (never_runs, candidates.schema) {
            way.flaw = match &frame {
                Ok(frame) => Inspector { lowering, reachable, frame: *frame }.flaw(candidates.body),
                Err(flaw) => Some(flaw.clone()),
            };
            way.misfit = reachable.misfit(problem, schema, arguments);
        }
        let own_writes = own_writes(candidates, lowering);
        let mut reader =
            Reader { candidates, binding, lowering, reachable, frame: frame.unwrap_or_default(), own_writes };
        way.stoppers = candidates.requirements.iter().filter_map(|requirement| reader.stopper(requirement)).collect();
        way
    }
}

/// The variables that the instance in the lowering's scope may write.
fn own_writes<'a>(candidates: &Candidates<'a>, lowering: &mut Lowering<'_>) -> Vec<(Writer<'a>, VarId)> {
    let mut writes = Vec::new();
    for writer in writers(candidates.body).filter(|writer| writer.forall.is_empty() && candidates.schema.is_some()) {
        for (_, place) in lowering.places(writer.target) {
            if let Place::State(variable) = place {
                writes.push((writer, variable));
            }
        }
    }
    writes
}

/// Reads the requirements of one instance.
struct Reader<'r, 'a> {
    candidates: &'r Candidates<'r>,
    binding: &'r [Symbol],
    lowering: &'r mut Lowering<'a>,
    reachable: &'r Reachable<'r>,
    frame: Frame,
    own_writes: Vec<(Writer<'r>, VarId)>,
}

impl<'r> Reader<'r, '_> {
    fn stopper(&mut self, requirement: &Requirement) -> Option<Stopper> {
        self.lowering.scope = self.binding[..requirement.scope].to_vec();
        if !self.frame.is_never_empty(self.lowering, &requirement.interval) {
            return None;
        }
        let scope = validate::Term::values(&self.lowering.vocabulary.values(&self.lowering.scope));
        self.lowering.missing.clear();
        let test = self.lowering.test(&requirement.test, true);
        let lack = if test == Test::False {
            let missing = missing_constant(self.lowering);
            let is_false = self.lowering.test(&requirement.test, false) != Test::False;
            if is_false { Lack::False(self.false_part(&requirement.test)) } else { Lack::NoValue(missing) }
        } else {
            let mut parts = unreached_parts(self.reachable, &self.lowering.vocabulary, &test);
            self.lowering.scope.truncate(self.candidates.own_names);
            // What the step provides for itself is out of reach only because the step is.
            parts.retain(|part| self.own_suppliers(part).iter().all(|own| self.is_read_before(requirement, own)));
            match &parts[..] {
                [] => return None,
                [only] if self.is_set_as_it_opens(requirement, only) => {
                    Lack::SetTooLate(validate::describe_time(self.lowering.problem, &requirement.interval.from, &scope))
                }
                _ => Lack::Unreached(parts),
            }
        };
        let effect = self.candidates.aim.as_ref().map(|aim| aim.writer);
        Some(Stopper {
            origin: requirement.origin,
            text: validate::describe(self.lowering.problem, &requirement.test, &scope),
            test: (requirement.test.clone(), self.lowering.vocabulary.values(&self.binding[..requirement.scope])),
            lack,
            is_for_effect: requirement.is_for_effect,
            comes_first: effect.is_some_and(|effect| self.is_read_before(requirement, &effect)),
            is_used_up: self.own_writes.iter().any(|(_, variable)| test.reads(&self.lowering.vocabulary, *variable)),
        })
    }

    /// The first instance and conjunct of a `forall` that is false, with the lowering's scope filled in.
    fn false_part(&mut self, test: &Expr) -> Option<String> {
        let Expr::Forall(names, inner) = test else { return None };
        let (problem, depth) = (self.lowering.problem, self.lowering.scope.len());
        let domains = Vec::from_iter(names.iter().map(|name| name.domain));
        let found = terms::combinations(problem, &domains).take(MOST_INSTANCES).find_map(|values| {
            let symbols = Vec::from_iter(values.into_iter().map(|value| self.lowering.vocabulary.symbol(value)));
            self.lowering.scope.splice(depth.., symbols);
            let mut is_false = |part: &&Expr| {
                self.lowering.test(part, true) == Test::False && self.lowering.test(part, false) != Test::False
            };
            let part = terms::conjuncts(inner).into_iter().find(&mut is_false)?;
            let scope = validate::Term::values(&self.lowering.vocabulary.values(&self.lowering.scope));
            Some(validate::describe(problem, part, &scope))
        });
        self.lowering.scope.truncate(depth);
        found
    }

    /// Whether the requirement is always read before what `writer` stores can be seen.
    fn is_read_before(&mut self, requirement: &Requirement, writer: &Writer<'_>) -> bool {
        match requirement.interval.from_open || writer.is_hold {
            true => self.frame.is_earlier(self.lowering, &requirement.interval.from, writer.to),
            false => self.frame.is_no_later(self.lowering, &requirement.interval.from, writer.to),
        }
    }

    fn is_set_as_it_opens(&mut self, requirement: &Requirement, test: &Test) -> bool {
        let interval = &requirement.interval;
        matches!(test, Test::Is(_))
            && self.frame.is_earlier(self.lowering, &interval.from, &interval.to)
            && self.own_suppliers(test).iter().any(|own| {
                own.guards.is_empty()
                    && self.lowering.constant(own.value).is_some_and(Symbol::is_value)
                    && self.lowering.places(own.target).len() == 1
                    && self.frame.coincide(self.lowering, &interval.from, own.to)
            })
    }

    /// The step's own effects that can make `test` true.
    fn own_suppliers(&mut self, test: &Test) -> Vec<Writer<'r>> {
        let mut suppliers = Vec::new();
        for &(writer, variable) in &self.own_writes {
            if test.reads(&self.lowering.vocabulary, variable)
                && writer.alteration(self.lowering, variable).can_help(&self.lowering.vocabulary, variable, test)
            {
                suppliers.push(writer);
            }
        }
        suppliers
    }
}

/// The comparisons and facts that keep `test` from ever being true. There are none if it can be.
pub(super) fn unreached_parts(reachable: &Reachable<'_>, vocabulary: &Vocabulary, test: &Test) -> Vec<Test> {
    match test {
        _ if reachable.allows(vocabulary, test) => Vec::new(),
        Test::All(parts) | Test::Any(parts) => {
            parts.iter().flat_map(|part| unreached_parts(reachable, vocabulary, part)).take(MOST_PARTS).collect()
        }
        test => vec![test.clone()],
    }
}
