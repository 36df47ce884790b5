//! The choices of values for a problem's own locals, such as its named time-points. Each choice is a
//! problem of its own.

use crate::Limit;
use crate::budget::Budget;
use crate::ground::{Lowering, Test, finite_domain, is_never_empty};
use crate::model::{Expr, Parameter, Problem, Value, terms};

const MOST_CHOICES: usize = 100_000;

pub(crate) struct Choice {
    pub values: Vec<Value>,
    /// How many preferences no plan can meet with these values.
    pub lost: usize,
}

pub(crate) struct Choices {
    pub list: Vec<Choice>,
    /// Whether there are no others.
    pub are_all: bool,
}

/// The choices that the conditions on constants allow, those that lose the fewest preferences first, and then
/// the smallest values.
pub(crate) fn choices(problem: &Problem, budget: &Budget<'_>) -> Result<Choices, Limit> {
    if problem.body.locals.is_empty() {
        return Ok(Choices { list: vec![Choice { values: Vec::new(), lost: 0 }], are_all: true });
    }
    let mut was_cut = false;
    let finite =
        |local: &Parameter| Parameter { name: String::new(), domain: finite_domain(problem, local, &mut was_cut) };
    let locals: Vec<Parameter> = problem.body.locals.iter().map(finite).collect();
    let mut tests: Vec<&Expr> = Vec::new();
    for condition in &problem.body.conditions {
        if is_never_empty(&condition.interval, false) {
            tests.extend(terms::conjuncts(&condition.test));
        }
    }
    let (mut lowering, mut list) = (Lowering::new(problem, budget), Vec::new());
    lowering.each_binding(&locals, &mut |lowering| {
        if tests.iter().all(|test| lowering.test(test, true) != Test::False) {
            let preferences = problem.preferences.iter();
            let lost = preferences.filter(|wish| lowering.test(&wish.goal.test, true) == Test::False).count();
            list.push(Choice { lost, values: lowering.vocabulary.values(&lowering.scope) });
        }
        lowering.nodes = 0;
        if list.len() >= MOST_CHOICES {
            lowering.stopped.get_or_insert(Limit::Size);
        }
    });
    list.sort_by_key(|choice| choice.lost);
    match lowering.stopped {
        None | Some(Limit::Size) => Ok(Choices { list, are_all: !was_cut && lowering.stopped.is_none() }),
        Some(limit) => Err(limit),
    }
}
