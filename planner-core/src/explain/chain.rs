//! Words a path through the causes: the step that would make a test true, what that step needs, and so on to the root.

use super::causes::{Causes, NodeId};
use super::note;
use super::path::{End, Link, path};
use super::way::{Lack, Way, unreached_parts};
use super::words::Words;
use crate::Note;
use crate::ground::{Symbol, Test};
use crate::model::ActionId;

/// A longer chain loses its middle.
const LONGEST_CHAIN: usize = 12;

#[derive(Default)]
pub(super) struct Chain {
    pub notes: Vec<Note>,
    /// Whether the cause is an envelope that is too short.
    pub ends_in_window: bool,
}

impl Chain {
    /// Why `test` is never true. It has no notes if no cause can be shown.
    pub fn for_test(causes: &mut Causes<'_, '_>, test: &Test) -> Chain {
        let starts = causes.of_tests(&unreached_parts(causes.reachable, &causes.lowering.vocabulary, test));
        Teller { causes }.chain(&starts)
    }

    /// Why an action never runs. It has no notes if the cause is a flaw of the action, which other checks report.
    pub fn for_action(causes: &mut Causes<'_, '_>, action: ActionId) -> Chain {
        let start = causes.of_action(action);
        Teller { causes }.chain(&[start])
    }

    /// The whole chain as one sentence.
    pub fn summary(&self) -> String {
        let parts: Vec<&str> = self.notes.iter().map(|note| note.message.as_str()).collect();
        match parts[..] {
            [first, .., next_to_last, last] if parts.len() > 4 => format!("{first}; …; {next_to_last}; {last}"),
            _ => parts.join("; "),
        }
    }
}

struct Teller<'t, 'c, 'a> {
    causes: &'t Causes<'c, 'a>,
}

impl Teller<'_, '_, '_> {
    fn words(&self) -> Words<'_> {
        Words::of(self.causes.lowering)
    }

    fn chain(&self, starts: &[NodeId]) -> Chain {
        let Some(path) = path(self.causes, starts) else { return Chain::default() };
        let mut notes: Vec<Note> = path.links.iter().map(|link| self.link(link)).collect();
        let ends_in_window = matches!(path.end, End::Misfit(_, _, misfit) if misfit.is_window);
        let takes = |node, way: &Way, origin, rest: &str| {
            self.takes(node, way, false).map(|takes| note(origin, format!("{takes}{rest}")))
        };
        match path.end {
            End::Stopper => {}
            End::Deadlock => {
                if let Some(last) = notes.last_mut() {
                    last.message += " first";
                }
            }
            End::Flaw(node, way, flaw) => {
                notes.extend(takes(node, way, flaw.origin, &format!(", which {}", flaw.predicate)));
            }
            End::Misfit(node, way, misfit) => {
                notes.extend(takes(node, way, way.origin, ""));
                notes.extend(misfit.notes.iter().cloned());
            }
            End::NeverRuns(node, way) => notes.extend(takes(node, way, way.origin, ", which can never run")),
            End::StaysFalse(node) => notes.extend(self.stays_false(node)),
        }
        if notes.len() > LONGEST_CHAIN {
            notes.drain(LONGEST_CHAIN / 2..notes.len() - LONGEST_CHAIN / 2);
        }
        Chain { notes, ends_in_window }
    }

    /// "`lit` takes `strike`". `None` for the node of an action.
    fn takes(&self, node: NodeId, way: &Way, is_for_effect: bool) -> Option<String> {
        let node = &self.causes.nodes[node];
        let part = if is_for_effect { "an effect of " } else { "" };
        let means = match (&way.step, node.has_choice) {
            (Some(step), false) => format!("{part}`{step}`"),
            (Some(step), true) => format!("{part}a step such as `{step}`"),
            (None, false) => "a timed effect".to_owned(),
            (None, true) => "a step or a timed effect".to_owned(),
        };
        Some(format!("`{}` takes {means}", self.words().test(node.test.as_ref()?)))
    }

    fn link(&self, Link { node, way, stopper }: &Link<'_>) -> Note {
        let lead = match self.takes(*node, way, stopper.is_for_effect) {
            Some(takes) => format!("{takes}, which"),
            None => format!("`{}`", way.step.as_deref().unwrap_or_default()),
        };
        let ending = match &stopper.lack {
            Lack::False => ", which is false, and nothing makes it true".to_owned(),
            Lack::NoValue(Some(constant)) if *constant != stopper.text => format!(", and `{constant}` has no value"),
            Lack::NoValue(_) => ", which has no value".to_owned(),
            Lack::SetTooLate(time) => format!(" at `{time}` already, but its own effect there is seen only afterwards"),
            Lack::Unreached(_) => String::new(),
        };
        note(stopper.origin, format!("{lead} needs `{}`{ending}", stopper.text))
    }

    /// The note on the initial value of the first variable that the node's test reads.
    fn stays_false(&self, node: NodeId) -> Option<Note> {
        let (node, words, reachable) = (&self.causes.nodes[node], self.words(), self.causes.reachable);
        let (test, problem, vocabulary) = (node.test.as_ref()?, words.problem, words.vocabulary);
        let mut variables = Vec::new();
        test.each_variable(vocabulary, &mut |variable| variables.push(variable));
        let unset = variables.iter().find(|&&variable| reachable.never_has_value(vocabulary, variable));
        let variable = *unset.or(variables.first())?;
        let declared = &vocabulary.variables[variable];
        let (fluent, arguments) = declared.name.as_ref()?;
        let start = match declared.initial {
            Symbol::UNDEFINED => "has no initial value".to_owned(),
            initial => format!("starts as {}", words.value(initial)),
        };
        let nothing = if node.has_no_writer { "nothing" } else { "no step that can run" };
        let lack = match (test, reachable.range_end_before(vocabulary, test)) {
            _ if unset.is_some() && !node.has_no_writer => format!("{nothing} gives it one"),
            (_, Some(end)) => format!("its range ends at {end}"),
            (Test::Is(fact), _) => format!("{nothing} sets it to {}", words.value(vocabulary.facts[*fact].value)),
            _ => format!("{nothing} makes `{}` true", words.test(test)),
        };
        let arguments: Vec<_> = vocabulary.values(arguments).into_iter().map(Some).collect();
        let entry = problem.initial.iter().find(|entry| entry.fluent == *fluent && entry.arguments == arguments);
        let origin = entry.map_or(problem[*fluent].origin, |entry| entry.origin);
        Some(note(origin, format!("`{}` {start}, and {lack}", words.variable(variable))))
    }
}
