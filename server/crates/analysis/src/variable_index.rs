//! A map from state variables, whose arguments may be wildcards, that is quick to fill and to read.
//!
//! An edit to one fact fills it with tens of thousands, and the timing checks then read as many. A [`Value`] is
//! slow to hash and to compare, so a variable is packed into one integer wherever it fits.

use planner_core::model::{FluentId, Value};
use rustc_hash::FxHashMap;

const ARGUMENT_BITS: u32 = 20;

pub(super) struct VariableIndex<T> {
    packed: FxHashMap<(FluentId, [u32; 3]), T>,
    others: FxHashMap<(FluentId, Vec<Option<Value>>), T>,
}

/// A parameter's values are all of one kind, so a code need not say which. 0 is the wildcard.
fn pack<'a>(arguments: impl Iterator<Item = Option<&'a Value>>) -> Option<[u32; 3]> {
    let mut bits = 0u128;
    for argument in arguments {
        let code = match argument {
            None => 0,
            Some(Value::Boolean(value)) => 1 + u128::from(*value),
            Some(Value::Object(id)) => 1 + u128::from(id.0),
            Some(Value::Number(number)) => {
                1 + u128::try_from(number.numerator()).ok().filter(|_| number.is_integer())?
            }
        };
        if code >> ARGUMENT_BITS != 0 || bits >> (96 - ARGUMENT_BITS) != 0 {
            return None;
        }
        bits = bits << ARGUMENT_BITS | code;
    }
    Some([bits as u32, (bits >> 32) as u32, (bits >> 64) as u32])
}

impl<T: Copy> VariableIndex<T> {
    pub fn with_capacity(capacity: usize) -> VariableIndex<T> {
        let packed = FxHashMap::with_capacity_and_hasher(capacity, Default::default());
        VariableIndex { packed, others: FxHashMap::default() }
    }

    pub fn get<'a>(&self, fluent: FluentId, arguments: impl Iterator<Item = Option<&'a Value>> + Clone) -> Option<T> {
        match pack(arguments.clone()) {
            Some(bits) => self.packed.get(&(fluent, bits)).copied(),
            None => self.others.get(&(fluent, arguments.map(Option::<&Value>::copied).collect())).copied(),
        }
    }

    /// The value that the variable has, which is `new` if it had none.
    pub fn get_or_insert(&mut self, fluent: FluentId, arguments: &[Option<Value>], new: T) -> T {
        match pack(arguments.iter().map(Option::as_ref)) {
            Some(bits) => *self.packed.entry((fluent, bits)).or_insert(new),
            None => *self.others.entry((fluent, arguments.to_vec())).or_insert(new),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn variables_that_differ_never_share_an_entry() {
        let choices = [None, Some(0), Some(1), Some(-1), Some((1 << ARGUMENT_BITS) - 2), Some(1 << ARGUMENT_BITS)];
        let mut index = VariableIndex::with_capacity(0);
        for number in 0..choices.len().pow(6) {
            let digit = |place| choices[number / choices.len().pow(place) % choices.len()];
            let arguments: Vec<_> = (0..6).map(|place| digit(place).map(|n: i64| Value::Number(n.into()))).collect();
            assert_eq!(index.get_or_insert(FluentId(0), &arguments, number), number);
            assert_eq!(index.get(FluentId(0), arguments.iter().map(Option::as_ref)), Some(number));
        }
    }
}
