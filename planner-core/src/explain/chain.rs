//! Words a path through the causes: the step that would make a test true, what that step needs, and so on to the root.

use super::causes::{Causes, NodeId};
use super::forgotten::{is_never_given, never_given, suspect};
use super::given::{constants_read, source_of};
use super::note;
use super::path::{End, Link, Path, path};
use super::way::{Lack, Stopper, Way, unreached_parts};
use super::words::Words;
use crate::Note;
use crate::ground::{Symbol, Test};
use crate::model::{ActionId, Expr, FluentId, Origin};

/// A longer chain loses its middle.
const LONGEST_CHAIN: usize = 5;
const MOST_CONSTANTS: usize = 2;

#[derive(Default)]
pub(super) struct Chain {
    pub notes: Vec<Note>,
    /// The statement that is likeliest to need a change, and the end of the chain as one sentence.
    pub root: Option<Origin>,
    pub cause: String,
    pub names_a_step: bool,
    /// Whether the cause is an envelope that is too short.
    pub ends_in_window: bool,
    /// The values of the constants that the root reads.
    constants: Vec<Note>,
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

    pub fn into_notes(self) -> Vec<Note> {
        [self.notes, self.constants].concat()
    }

    /// The notes of the chain's end alone.
    pub fn root_notes(mut self) -> Vec<Note> {
        self.notes.drain(..self.notes.len().saturating_sub(1));
        self.into_notes()
    }
}

/// "`clean` waits for `board`, and `board` for `clean`".
fn waiting(steps: &[&str]) -> String {
    let onward: String = steps[1..].windows(2).map(|pair| format!(", `{}` for `{}`", pair[0], pair[1])).collect();
    format!("`{0}` waits for `{1}`{onward}, and `{2}` for `{0}`", steps[0], steps[1], steps[steps.len() - 1])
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
        let (mut root, mut deadlock, mut constants) = (None, None, Vec::new());
        let last = path.links.last().map(|link| link.stopper);
        if let (End::Stopper | End::StaysFalse(_), Some(Stopper { test: (test, scope), .. })) = (&path.end, last) {
            constants = constants_read(self.words().problem, test, scope);
            // A link that is false is more likely to be missing than to be asked for by mistake.
            // Likewise a constant that asks more of a variable than it ever has.
            let is_suspect = matches!(test, Expr::Read(_)) || matches!(path.end, End::StaysFalse(_));
            root = constants.first().filter(|_| is_suspect).map(|constant| constant.origin);
        }
        let suspect = self.forgotten_fluent(&path).and_then(|fluent| suspect(self.words().problem, fluent));
        match path.end {
            End::Stopper => {}
            End::Deadlock(first) => {
                if let Some(last) = notes.last_mut() {
                    last.message += " first";
                }
                let steps: Option<Vec<&str>> = path.links[first..].iter().map(|own| own.way.step.as_deref()).collect();
                deadlock = steps.filter(|steps| steps.len() > 1).map(|steps| waiting(&steps));
            }
            End::Flaw(node, way, flaw) => {
                notes.extend(takes(node, way, flaw.origin, &format!(", which {}", flaw.predicate)));
                if let Some((action, scope)) = &way.instance {
                    let problem = self.words().problem;
                    let bounds = problem[*action].body.duration.iter();
                    constants = bounds.flat_map(|bound| constants_read(problem, &bound.value, scope)).collect();
                }
            }
            End::Misfit(node, way, misfit) => {
                notes.extend(takes(node, way, way.origin, ""));
                notes.extend(misfit.notes.iter().cloned());
                (root, constants) = (misfit.notes.first().map(|first| first.origin), misfit.constants.clone());
            }
            End::NeverRuns(node, way) => notes.extend(takes(node, way, way.origin, ", which can never run")),
            End::StaysFalse(node) => notes.extend(self.stays_false(node)),
        }
        if let Some(suspect) = suspect {
            root = Some(suspect.origin);
            notes.push(suspect);
        }
        // Notes that only point at a statement make no sense in a sentence.
        let told: Vec<&str> =
            notes.iter().map(|own| own.message.as_str()).filter(|own| !own.starts_with("this ")).collect();
        let ending = &told[told.len().saturating_sub(2)..];
        let cause = deadlock.unwrap_or_else(|| ending.join("; "));
        if notes.len() > LONGEST_CHAIN && !matches!(path.end, End::Deadlock(_)) {
            notes.drain(1..notes.len() + 1 - LONGEST_CHAIN);
        }
        constants.truncate(MOST_CONSTANTS);
        let names_a_step = !path.links.is_empty() || !matches!(path.end, End::StaysFalse(_));
        Chain {
            root: root.or(notes.last().map(|last| last.origin)),
            notes,
            cause,
            names_a_step,
            ends_in_window,
            constants,
        }
    }

    /// The fluent at the path's end, if no statement at all gives it the value that is wanted.
    fn forgotten_fluent(&self, path: &Path<'_>) -> Option<FluentId> {
        let Words { problem, vocabulary } = self.words();
        match path.end {
            End::Stopper => Some(never_given(problem, &path.links.last()?.stopper.test.0).first()?.0),
            End::StaysFalse(node) => {
                let Some(Test::Is(fact)) = self.causes.nodes[node].test else { return None };
                let (fluent, _) = vocabulary.variables[vocabulary.facts[fact].variable].name.as_ref()?;
                is_never_given(problem, *fluent, vocabulary.value(vocabulary.facts[fact].value)?).then_some(*fluent)
            }
            _ => None,
        }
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
            Lack::False(None) => ", which is false, and nothing makes it true".to_owned(),
            Lack::False(Some(part)) => format!(", which is false, since `{part}` is never true"),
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
        let (_, origin) = source_of(problem, *fluent, &vocabulary.values(arguments));
        Some(note(origin, format!("`{}` {start}, and {lack}", words.variable(variable))))
    }
}
