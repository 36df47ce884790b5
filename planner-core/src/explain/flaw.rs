//! What keeps an instance from running whatever its conditions say: a value that is missing or out of range, or two
//! effects that clash.

use super::frame::Frame;
use super::reachable::Reachable;
use super::valueless::each_needed_variable;
use super::words::Words;
use super::writer::{Writer, reads_duration, writers};
use crate::ground::{Lowering, Place, Symbol, Term, Test, VarId, is_numeric};
use crate::model::terms::print::describe_domain;
use crate::model::{Body, Change, Origin, Semantics};

#[derive(Clone)]
pub(super) struct Flaw {
    pub origin: Origin,
    /// What follows the step's name in a sentence, such as "has bounds that no duration meets".
    pub predicate: String,
}

impl Flaw {
    pub fn new(origin: Origin, predicate: String) -> Flaw {
        Flaw { origin, predicate }
    }

    /// The sentence for a flaw of the problem's own body.
    pub fn of_problem(&self) -> String {
        format!("the problem {}", self.predicate)
    }
}

/// The first constant with no value that was read since the lowering's list was cleared.
pub(super) fn missing_constant(lowering: &Lowering<'_>) -> Option<String> {
    let (fluent, arguments, _) = lowering.missing.first()?;
    Some(Words::of(lowering).named(*fluent, arguments))
}

/// The flaw of an expression that has just been lowered to no value.
pub(super) fn no_value(lowering: &Lowering<'_>, origin: Origin, what: &str) -> Flaw {
    let predicate = match missing_constant(lowering) {
        Some(constant) => format!("reads `{constant}` for {what}, and that has no value"),
        None => format!("has no value for {what}"),
    };
    Flaw::new(origin, predicate)
}

/// Looks at the statements of one body, with the values in the lowering's scope.
pub(super) struct Inspector<'i, 'a> {
    pub lowering: &'i mut Lowering<'a>,
    pub reachable: &'i Reachable<'i>,
    pub frame: Frame,
}

impl Inspector<'_, '_> {
    pub fn flaw(&mut self, body: &Body) -> Option<Flaw> {
        for bound in &body.duration {
            let value = self.lowering.term(&bound.value);
            if let Some(flaw) = self.unset_read(&value, bound.origin, "its duration") {
                return Some(flaw);
            }
        }
        let mut assignments: Vec<(Writer<'_>, VarId, Symbol)> = Vec::new();
        for writer in writers(body) {
            if !self.always_happens(&writer) {
                continue;
            }
            if writer.is_hold && self.frame.is_no_later(self.lowering, writer.to, writer.from) {
                return Some(Flaw::new(writer.origin, "has a transition that takes no time".to_owned()));
            }
            self.lowering.missing.clear();
            let variable = match self.lowering.places(writer.target).as_slice() {
                [(Test::True, Place::State(variable))] => *variable,
                [] | [(Test::True, Place::Fixed(_))] => {
                    return Some(no_value(self.lowering, writer.origin, "the target of an effect"));
                }
                _ => continue,
            };
            if let Some(flaw) = self.bad_value(&writer, variable) {
                return Some(flaw);
            }
            if let (Change::Assign, false, Some(value)) =
                (writer.change, writer.is_hold, self.lowering.constant(writer.value))
            {
                if let Some(flaw) = self.clash(&assignments, &writer, variable, value) {
                    return Some(flaw);
                }
                assignments.push((writer, variable, value));
            }
        }
        None
    }

    fn always_happens(&mut self, writer: &Writer<'_>) -> bool {
        let mut expressions = writer.target.arguments.iter().chain([writer.value]);
        writer.forall.is_empty()
            && !expressions.any(reads_duration)
            && writer.guards.iter().all(|guard| self.lowering.test(&guard.test, true) == Test::True)
    }

    fn bad_value(&mut self, writer: &Writer<'_>, variable: VarId) -> Option<Flaw> {
        let name = Words::of(self.lowering).variable(variable);
        let (domain, what) = (self.lowering.vocabulary.variables[variable].domain, format!("its effect on `{name}`"));
        if writer.change != Change::Assign && self.reachable.never_has_value(&self.lowering.vocabulary, variable) {
            let verb = if writer.change == Change::Increase { "increases" } else { "decreases" };
            return Some(Flaw::new(writer.origin, format!("{verb} `{name}`, and that has no initial value")));
        }
        self.lowering.missing.clear();
        match self.lowering.constant(writer.value) {
            Some(Symbol::UNDEFINED) => Some(no_value(self.lowering, writer.origin, &what)),
            Some(value) if writer.change == Change::Assign => {
                let (problem, words) = (self.lowering.problem, Words::of(self.lowering));
                let (text, kind) = (words.value(value), describe_domain(problem, domain));
                let predicate = format!("sets `{name}` to {text}, which is outside its type, `{kind}`");
                (!words.vocabulary.is_in(problem, domain, value)).then(|| Flaw::new(writer.origin, predicate))
            }
            None if is_numeric(domain) => {
                let value = self.lowering.term(writer.value);
                self.unset_read(&value, writer.origin, &what)
            }
            _ => None,
        }
    }

    fn unset_read(&self, value: &Term, origin: Origin, what: &str) -> Option<Flaw> {
        let mut unset = None;
        each_needed_variable(value, &mut |variable| {
            if self.reachable.never_has_value(&self.lowering.vocabulary, variable) {
                unset.get_or_insert(variable);
            }
        });
        let name = Words::of(self.lowering).variable(unset?);
        Some(Flaw::new(origin, format!("reads `{name}` for {what}, and that has no initial value")))
    }

    fn clash(
        &mut self,
        earlier: &[(Writer<'_>, VarId, Symbol)],
        writer: &Writer<'_>,
        variable: VarId,
        value: Symbol,
    ) -> Option<Flaw> {
        // In PDDL an add can win over a delete.
        if self.lowering.problem.semantics == Semantics::Pddl && matches!(value, Symbol::TRUE | Symbol::FALSE) {
            return None;
        }
        let &(_, _, other) = earlier.iter().find(|(rival, target, other)| {
            *target == variable && *other != value && self.frame.coincide(self.lowering, rival.to, writer.to)
        })?;
        let words = Words::of(self.lowering);
        let (name, first, second) = (words.variable(variable), words.value(other), words.value(value));
        Some(Flaw::new(writer.origin, format!("sets `{name}` to both {first} and {second} at one instant")))
    }
}
