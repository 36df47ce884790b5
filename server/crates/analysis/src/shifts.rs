//! `[30, 330] on_shift := true;` at the top level, which reads as a shift and means something else.

use anml_syntax::source::Location;
use planner_core::model::{Anchor, Hold, InitialValue, Problem, Value, terms};

use super::{Diagnostic, Fix, Model, rules};

impl Model<'_> {
    pub(super) fn false_shifts(self, problem: &Problem) -> impl Iterator<Item = Diagnostic> {
        problem.body.holds.iter().filter_map(move |hold| self.false_shift(problem, hold))
    }

    fn false_shift(self, problem: &Problem, hold: &Hold) -> Option<Diagnostic> {
        let (Some(Value::Boolean(value)), Anchor::Start) = (terms::literal(&hold.value), hold.to.anchor) else {
            return None;
        };
        // With the value that the variable starts with, it is a break: out of use, and then back.
        let arguments: Vec<Option<Value>> = hold.target.arguments.iter().map(terms::literal).collect();
        let covers = |entry: &&InitialValue| {
            entry.fluent == hold.target.fluent
                && entry.arguments.iter().zip(&arguments).all(|(own, it)| own.is_none() || own == it)
        };
        let initial =
            problem.initial.iter().find(covers).map(|entry| entry.value).or(problem[hold.target.fluent].default);
        let parts = self.parts(hold.origin).filter(|_| initial != Some(Value::Boolean(value)))?;
        let text = self.snapshot.text(parts.file).as_str();
        let name = text[parts.expression].split_once(":=").filter(|(name, _)| !name.contains("=="))?.0.trim();
        let (from, to) = (&text[parts.from?], &text[parts.to?]);
        let message =
            format!("this leaves `{name}` with no value from {from} to {to}, and makes it {value} from then on");
        let place = Location::new(parts.file, parts.statement);
        let mut diagnostic = Diagnostic::new(&rules::NOT_A_SHIFT, place.clone(), message);
        if !parts.shared_time {
            let shift = format!("[{from}] {name} := {value}; [{to}] {name} := {}", !value);
            diagnostic.fixes.push(Fix::replace(format!("Write `{shift};`"), place, shift));
        }
        Some(diagnostic)
    }
}
