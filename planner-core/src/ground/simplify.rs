//! Uses what is known once every action is ground: a variable that nothing writes is a constant, and a
//! number that is only ever set to constants is a finite-domain variable.

use super::action::{GroundAction, Need, Store};
use super::formula::{Term, Test, Threshold};
use super::moments::substitute;
use super::objectives::Objectives;
use super::vocabulary::{Symbol, VarId, Vocabulary};
use crate::Limit;
use crate::budget::Budget;
use crate::model::{Comparison, Value};

/// How a variable is written.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Written {
    Never,
    WithConstants,
    WithArithmetic,
}

/// What is simplified.
pub(super) struct Parts<'a> {
    pub actions: &'a mut [GroundAction],
    pub goal: &'a mut Vec<Need>,
    pub objectives: &'a mut Objectives,
    pub duration_variable: Option<VarId>,
}

/// Says for each variable whether arithmetic writes it.
pub(super) fn simplify(parts: Parts<'_>, vocabulary: &mut Vocabulary, budget: &Budget<'_>) -> Result<Vec<bool>, Limit> {
    let mut written = vec![Written::Never; vocabulary.variables.len()];
    for variable in parts.duration_variable.into_iter().chain(parts.objectives.makespan) {
        written[variable] = Written::WithArithmetic;
    }
    for waiver in parts.objectives.waivers(vocabulary) {
        written[waiver] = Written::WithConstants;
    }
    for (index, write) in parts.actions.iter().flat_map(GroundAction::changes).enumerate() {
        budget.check_at(index)?;
        let admitted = |term: &Term| term.constant().is_some_and(|n| vocabulary.variables[write.variable].admits(n));
        let how = match &write.store {
            Store::Assign(term) if admitted(term) => Written::WithConstants,
            Store::Set(_) | Store::Take => Written::WithConstants,
            Store::Assign(_) | Store::Add(_) => Written::WithArithmetic,
        };
        written[write.variable] = written[write.variable].max(how);
    }
    for (index, moment) in parts.actions.iter_mut().flat_map(|action| &mut action.moments).enumerate() {
        budget.check_at(index)?;
        for write in moment.releases.iter_mut().chain(&mut moment.writes) {
            match (&write.store, written[write.variable]) {
                (Store::Take, _) => _ = vocabulary.fact(write.variable, Symbol::HELD),
                (Store::Assign(term), Written::WithConstants) if let Some(number) = term.constant() => {
                    let value = vocabulary.symbol(Value::Number(number));
                    write.store = Store::Set(vocabulary.fact(write.variable, value));
                }
                _ => {}
            }
        }
    }

    let vocabulary = &*vocabulary;
    // An unwritten variable with no value stays, so that explanations can name it.
    let known =
        |id: VarId| Some(vocabulary.variables[id].initial).filter(|v| written[id] == Written::Never && v.is_value());
    let tidy = |test: Test| finite_tests(test.given(vocabulary, &known), vocabulary, &written);
    let tidy_needs = |needs: &mut Vec<Need>, keep_false: bool| {
        let mut split = Vec::new();
        needs.retain_mut(|need| {
            if let Test::Is(fact) = need.test
                && written[vocabulary.facts[fact].variable] != Written::Never
            {
                return true;
            }
            let original = keep_false.then(|| need.test.clone());
            need.test = match (tidy(std::mem::replace(&mut need.test, Test::True)), original) {
                (Test::False, Some(original)) => original,
                (Test::All(conjuncts), _) => {
                    split.extend(conjuncts.into_iter().map(|test| Need { test, origin: need.origin }));
                    Test::True
                }
                (test, _) => test,
            };
            need.test != Test::True
        });
        needs.append(&mut split);
    };
    tidy_needs(parts.goal, true);
    for (index, action) in parts.actions.iter_mut().enumerate() {
        budget.check_at(index)?;
        for bound in &mut action.live_bounds {
            bound.value = std::mem::replace(&mut bound.value, Term::Undefined).given(vocabulary, &known);
        }
        let is_timeline = action.is_timeline();
        for moment in &mut action.moments {
            tidy_needs(&mut moment.reads, is_timeline);
            tidy_needs(&mut moment.during, is_timeline);
            substitute(&mut moment.writes, vocabulary, &known);
            for write in moment.writes.iter_mut().filter(|write| write.guard != Test::True) {
                write.guard = tidy(std::mem::replace(&mut write.guard, Test::True));
            }
        }
    }
    for (_, term) in parts.objectives.measures.iter_mut().flat_map(|measure| &mut measure.rest) {
        *term = std::mem::replace(term, Term::Undefined).given(vocabulary, &known);
    }
    Ok(written.iter().map(|&how| how == Written::WithArithmetic).collect())
}

/// Rewrites thresholds on finite-domain numbers as tests of their facts, and drops those that the
/// variable's range rules out.
fn finite_tests(test: Test, vocabulary: &Vocabulary, written: &Vec<Written>) -> Test {
    let recur = |part| finite_tests(part, vocabulary, written);
    match test {
        Test::Threshold(threshold) => {
            let Threshold { variable, comparison, value } = *threshold;
            let declared = &vocabulary.variables[variable];
            if written[variable] == Written::WithConstants {
                let passes = |symbol| vocabulary.number(symbol).is_some_and(|number| comparison.holds(number, value));
                return Test::any(
                    declared.facts.iter().filter(|&&fact| passes(vocabulary.facts[fact].value)).map(|&f| Test::Is(f)),
                );
            }
            let possible = match (comparison, declared.bounds()) {
                (Comparison::Equal, _) => declared.admits(value),
                (Comparison::Less | Comparison::LessOrEqual, (Some(edge), _))
                | (Comparison::Greater | Comparison::GreaterOrEqual, (_, Some(edge))) => comparison.holds(edge, value),
                _ => true,
            };
            if possible { Test::Threshold(threshold) } else { Test::False }
        }
        Test::All(parts) => Test::all(parts.into_iter().map(recur)),
        Test::Any(parts) => Test::any(parts.into_iter().map(recur)),
        Test::Fails(inner) => recur(*inner).fails(),
        test => test,
    }
}
