//! Follows an unreachable test down to its cause: the action that would make it true, what that action
//! needs, and so on to a fact that nothing provides.

use super::blocker::{Blocker, Probe, Stopper};
use super::note;
use super::reachable::Reachable;
use super::words::Words;
use crate::Note;
use crate::ground::{Lowering, Symbol, Test, VarId};
use crate::model::{Action, ActionId, Change, Comparison, Expr, FluentId, Guard, Origin, Time, Variable};

const LONGEST_CHAIN: usize = 12;

pub(super) struct Chain<'c, 'a> {
    lowering: &'c mut Lowering<'a>,
    reachable: &'c Reachable<'c>,
    explained: Vec<Test>,
    pub notes: Vec<Note>,
    /// Whether the cause is an envelope that is too short.
    pub ends_in_window: bool,
}

impl<'c, 'a> Chain<'c, 'a> {
    pub fn new(lowering: &'c mut Lowering<'a>, reachable: &'c Reachable<'c>) -> Chain<'c, 'a> {
        Chain { lowering, reachable, explained: Vec::new(), notes: Vec::new(), ends_in_window: false }
    }

    fn words(&self) -> Words<'_> {
        Words { problem: self.lowering.problem, vocabulary: &self.lowering.vocabulary }
    }

    /// The whole chain as one sentence.
    pub fn summary(&self) -> String {
        let parts: Vec<&str> = self.notes.iter().map(|note| note.message.as_str()).collect();
        match parts[..] {
            [first, _, _, .., last] if parts.len() > 4 => format!("{first}; …; {last}"),
            _ => parts.join("; "),
        }
    }

    /// Explains why an action never runs. There are no notes afterwards if the cause is within the action.
    pub fn follow_action(&mut self, id: ActionId) {
        let action = &self.lowering.problem[id];
        let mut probe = Probe { lowering: self.lowering, reachable: self.reachable, explained: &[] };
        match probe.closest(action, &[], &[], action.origin) {
            Some(Blocker { step, condition: Some(stopper), .. }) => {
                self.follow_stopper(format!("`{step}` needs"), stopper)
            }
            Some(Blocker { step, .. }) => self.follow_misfit(id, &step),
            None => {}
        }
    }

    fn follow_misfit(&mut self, action: ActionId, step: &str) {
        if let Some(misfit) = self.reachable.misfit(self.lowering.problem, action, step) {
            self.ends_in_window = misfit.is_window;
            self.notes.extend(misfit.notes);
        }
    }

    fn follow_stopper(&mut self, lead: String, Stopper { origin, text, test, missing }: Stopper) {
        let ending = match (&test, missing) {
            (_, Some(missing)) => format!(", and `{missing}` has no value"),
            (Test::False, None) => ", which is false, and nothing makes it true".to_owned(),
            _ if self.explained.contains(&test) => " first".to_owned(),
            _ => String::new(),
        };
        self.notes.push(note(origin, format!("{lead} `{text}`{ending}")));
        if ending.is_empty() {
            self.follow(&test);
        }
    }

    pub fn follow(&mut self, test: &Test) {
        if self.notes.len() >= LONGEST_CHAIN || self.explained.contains(test) {
            return;
        }
        self.explained.push(test.clone());
        let vocabulary = &self.lowering.vocabulary;
        let (variable, value) = match test {
            Test::All(parts) | Test::Any(parts) => {
                if let Some(part) = parts.iter().find(|part| !self.reachable.allows(vocabulary, part)) {
                    self.follow(part);
                }
                return;
            }
            Test::Is(fact) => (Some(vocabulary.facts[*fact].variable), Some(vocabulary.facts[*fact].value)),
            test => {
                let mut first = None;
                test.each_variable(vocabulary, &mut |variable| _ = first.get_or_insert(variable));
                (first, None)
            }
        };
        let Some((variable, (fluent, arguments))) =
            variable.and_then(|id| Some((id, vocabulary.variables[id].name.clone()?)))
        else {
            return;
        };
        let wanted = self.words().test(test);
        let is_moved_the_wrong_way = value.is_none() && self.reachable.is_written(variable);
        let writer = self.closest_writer(fluent, &arguments, value);
        match writer.filter(|(_, _, writer)| writer.condition.is_some() || !is_moved_the_wrong_way) {
            Some((_, _, Blocker { step, condition: Some(stopper), .. })) => {
                self.follow_stopper(format!("`{wanted}` takes `{step}`, which needs"), stopper);
            }
            Some((action, origin, Blocker { step, .. })) => {
                let place = self.notes.len();
                self.follow_misfit(action, &step);
                let cause = if self.notes.len() > place {
                    ""
                } else {
                    ", whose duration, time-points or effects contradict each other"
                };
                self.notes.insert(place, note(origin, format!("`{wanted}` takes `{step}`{cause}")));
            }
            None => self.dead_end(variable, fluent, &wanted, value),
        }
    }

    fn dead_end(&mut self, variable: VarId, fluent: FluentId, wanted: &str, value: Option<Symbol>) {
        let (words, problem) = (self.words(), self.lowering.problem);
        let declared = &words.vocabulary.variables[variable];
        let start = match declared.initial {
            Symbol::UNDEFINED => "has no initial value".to_owned(),
            initial => format!("starts as {}", words.value(initial)),
        };
        let lack = match value {
            Some(value) => format!("nothing sets it to {}", words.value(value)),
            None => format!("nothing makes `{wanted}` true"),
        };
        let arguments: Vec<_> =
            declared.name.iter().flat_map(|(_, arguments)| words.vocabulary.values(arguments)).map(Some).collect();
        let entry = problem.initial.iter().find(|entry| entry.fluent == fluent && entry.arguments == arguments);
        let message = format!("`{}` {start}, and {lack}", words.variable(variable));
        self.notes.push(note(entry.map_or(problem[fluent].origin, |entry| entry.origin), message));
    }

    /// Of the actions with an effect that could give the variable `value`, the one closest to running.
    fn closest_writer(
        &mut self,
        fluent: FluentId,
        arguments: &[Symbol],
        value: Option<Symbol>,
    ) -> Option<(ActionId, Origin, Blocker)> {
        let mut closest: Option<(ActionId, Origin, Blocker)> = None;
        for (id, action) in (0..).map(ActionId).zip(&self.lowering.problem.actions) {
            let effects = action.body.effects.iter().map(|effect| {
                let guards = Some(&effect.guards[..]).filter(|_| effect.forall.is_empty());
                (&effect.target, Some(&effect.value).filter(|_| effect.change == Change::Assign), guards, effect.origin)
            });
            let holds =
                action.body.holds.iter().map(|hold| (&hold.target, Some(&hold.value), Some(&[][..]), hold.origin));
            for (target, assigned, guards, origin) in
                effects.chain(holds).filter(|(target, ..)| target.fluent == fluent)
            {
                let Some((fixed, mut equations)) = self.unify(action, target, arguments, assigned.zip(value)) else {
                    continue;
                };
                // Under a `forall`, these would read names that an instance does not bind.
                equations.retain(|_| guards.is_some());
                let guards = &[guards.unwrap_or_default(), &equations].concat();
                let mut probe =
                    Probe { lowering: self.lowering, reachable: self.reachable, explained: &self.explained };
                let found = probe.closest(action, &fixed, guards, origin).map(|blocker| (id, origin, blocker));
                closest = closest.into_iter().chain(found).min_by_key(|(_, _, blocker)| blocker.distance);
            }
        }
        closest
    }

    /// The arguments that `action` must have for an effect to name this variable and value, and what
    /// its computed arguments and value must then equal.
    fn unify(
        &mut self,
        action: &Action,
        target: &Variable,
        arguments: &[Symbol],
        value: Option<(&Expr, Symbol)>,
    ) -> Option<(Vec<Option<Symbol>>, Vec<Guard>)> {
        let mut equations = Vec::new();
        let mut fixed = vec![None; action.parameters.len() + action.body.locals.len()];
        for (expr, symbol) in target.arguments.iter().zip(arguments.iter().copied()).chain(value) {
            let given = match expr {
                Expr::Value(value) => self.lowering.vocabulary.symbol(*value),
                Expr::Bound(name) => fixed.get_mut(*name as usize).map_or(symbol, |slot| *slot.get_or_insert(symbol)),
                computed => {
                    let wanted = Expr::Value(self.lowering.vocabulary.value(symbol)?);
                    equations.push(Guard {
                        time: Time::start(),
                        test: Expr::compare(Comparison::Equal, computed.clone(), wanted),
                    });
                    symbol
                }
            };
            if given != symbol {
                return None;
            }
        }
        Some((fixed, equations))
    }
}
