//! A quantifier that is guarded by a constant relation, as in `forall (Op p) { before(p, o) implies done(p); }`,
//! only has to look at the few values for which the relation is listed as true.

use rustc_hash::FxHashMap;

use super::lower::Lowering;
use super::vocabulary::{Arguments, Symbol};
use crate::model::{Expr, FluentId, Variable};

/// For a relation and a place among its arguments: the values at that place that make it true, by the other arguments.
pub(super) type Relations = FxHashMap<(FluentId, usize), FxHashMap<Arguments, Vec<Symbol>>>;

/// The relation that has to be true for the body of a quantifier to count, if the body begins with one.
fn guard(quantifier: &Expr) -> Option<&Variable> {
    let test = match quantifier {
        Expr::Forall(_, inner)
            if let Expr::Or(parts) = &**inner
                && let Some(Expr::Not(test)) = parts.first() =>
        {
            test
        }
        Expr::Exists(_, inner) if let Expr::And(parts) = &**inner => parts.first()?,
        _ => return None,
    };
    if let Expr::Read(relation) = test { Some(relation) } else { None }
}

impl Lowering<'_> {
    /// The values of a quantifier's one name that can matter, in order. `None` if any may.
    pub(super) fn guarded_values(&mut self, quantifier: &Expr) -> Option<Vec<Symbol>> {
        let (Expr::Forall(names, _) | Expr::Exists(names, _)) = quantifier else { return None };
        let ([name], relation) = (&names[..], guard(quantifier)?) else { return None };
        let (declared, table) = (&self.problem[relation.fluent], self.initial.table(relation.fluent));
        let is_false_unless_listed =
            matches!(&table.patterns[..], [(pattern, Symbol::FALSE)] if pattern.iter().all(Option::is_none));
        let place = relation.arguments.iter().position(|argument| *argument == Expr::Bound(self.scope.len() as u32))?;
        if self.written[relation.fluent.index()]
            || !is_false_unless_listed
            || declared.parameters[place].domain != name.domain
        {
            return None;
        }
        let others =
            relation.arguments.iter().zip(&declared.parameters).enumerate().filter(|(other, _)| *other != place);
        let others = others.map(|(_, (argument, parameter))| {
            let Expr::Bound(bound) = argument else { return None };
            self.scope
                .get(*bound as usize)
                .copied()
                .filter(|&value| self.vocabulary.is_in(self.problem, parameter.domain, value))
        });
        let others: Arguments = others.collect::<Option<_>>()?;
        let index = self.relations.entry((relation.fluent, place)).or_insert_with(|| {
            let mut index: FxHashMap<Arguments, Vec<Symbol>> = FxHashMap::default();
            for (arguments, _) in table.listed.iter().filter(|(_, value)| **value != Symbol::FALSE) {
                let mut others = arguments.clone();
                let value = others.remove(place);
                index.entry(others).or_default().push(value);
            }
            for values in index.values_mut() {
                values.sort_unstable();
            }
            index
        });
        Some(index.get(&others).cloned().unwrap_or_default())
    }
}
