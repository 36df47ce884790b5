//! Skips the parts of `forall (Op p) { before(p, o) implies done(p); }` that hold because a constant is false. With
//! thousands of objects they would be nearly all of the work.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::evaluate::{Arguments, Evaluator};
use crate::model::{Body, Expr, FluentId, Parameter, Problem, Value};

/// For a constant and a place among its arguments: the values at that place for which the initial state lists it, by
/// the other arguments. `None` if it is written, or can be true where it is not listed.
pub(super) type Listings = RefCell<FxHashMap<(FluentId, usize), Option<FxHashMap<Arguments, Vec<Value>>>>>;

impl Evaluator<'_> {
    /// The values of `names` for which `inner` may be other than true. `None` if that is not known.
    pub fn values_that_matter(&mut self, names: &[Parameter], inner: &Expr) -> Option<Vec<Value>> {
        let ([name], Expr::Or(parts)) = (names, inner) else { return None };
        let Expr::Not(guard) = parts.first()? else { return None };
        let Expr::Read(constant) = &**guard else { return None };
        let (problem, own) = (self.context.problem, self.instance.scope.len() + self.quantified.len());
        let declared = &problem[constant.fluent];
        let place = constant.arguments.iter().position(|argument| *argument == Expr::Bound(own as u32))?;
        if declared.parameters[place].domain != name.domain {
            return None;
        }
        let mut others = Arguments::new();
        for (other, (argument, parameter)) in constant.arguments.iter().zip(&declared.parameters).enumerate() {
            match argument {
                _ if other == place => {}
                Expr::Bound(bound) if (*bound as usize) < own => {
                    others.push(self.value(argument).ok().filter(|&value| problem.contains(parameter.domain, value))?);
                }
                _ => return None,
            }
        }
        let mut listings = self.context.listings.borrow_mut();
        let listing =
            listings.entry((constant.fluent, place)).or_insert_with(|| listing(problem, constant.fluent, place));
        Some(listing.as_ref()?.get(&others).cloned().unwrap_or_default())
    }
}

fn listing(problem: &Problem, fluent: FluentId, place: usize) -> Option<FxHashMap<Arguments, Vec<Value>>> {
    let mut bodies = problem.actions.iter().map(|action| &action.body).chain([&problem.body]);
    let writes_it = |body: &Body| {
        body.effects
            .iter()
            .map(|effect| &effect.target)
            .chain(body.holds.iter().map(|hold| &hold.target))
            .any(|target| target.fluent == fluent)
    };
    if bodies.any(writes_it) {
        return None;
    }
    let no = Value::Boolean(false);
    let (mut listing, mut is_false_elsewhere) =
        (FxHashMap::<Arguments, Vec<Value>>::default(), problem[fluent].default == Some(no));
    for entry in problem.initial.iter().filter(|entry| entry.fluent == fluent) {
        is_false_elsewhere |= entry.value == no && entry.arguments.iter().all(Option::is_none);
        if entry.value != no {
            let mut others: Arguments = entry.arguments.iter().copied().collect::<Option<_>>()?;
            let value = others.remove(place);
            listing.entry(others).or_default().push(value);
        }
    }
    for values in listing.values_mut() {
        values.sort_unstable();
    }
    is_false_elsewhere.then_some(listing)
}
