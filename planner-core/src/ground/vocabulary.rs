//! Small integers for the values, state variables and facts that grounding meets.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::windows::Edge;
use crate::ids::index_type;
use crate::model::{Domain, FluentId, Number, ObjectId, Problem, Value};

index_type!(
    /// A state variable.
    VarId
);
index_type!(
    /// A variable with one of its values.
    FactId
);

/// A value, or one of the two ways of having none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Symbol(u32);

impl Symbol {
    pub const UNDEFINED: Symbol = Symbol(0);
    /// The variable is in the middle of a hold.
    pub const HELD: Symbol = Symbol(1);
    pub const FALSE: Symbol = Symbol(2);
    pub const TRUE: Symbol = Symbol(3);
    const FIRST_OBJECT: u32 = 4;
    const FIRST_NUMBER: u32 = 1 << 31;

    pub fn boolean(value: bool) -> Symbol {
        if value { Symbol::TRUE } else { Symbol::FALSE }
    }

    pub fn is_value(self) -> bool {
        self >= Symbol::FALSE
    }

    pub fn is_number(self) -> bool {
        self.0 >= Symbol::FIRST_NUMBER
    }

    pub fn object(self) -> Option<ObjectId> {
        (Symbol::FIRST_OBJECT..Symbol::FIRST_NUMBER).contains(&self.0).then(|| ObjectId(self.0 - Symbol::FIRST_OBJECT))
    }
}

impl From<ObjectId> for Symbol {
    fn from(object: ObjectId) -> Symbol {
        Symbol(Symbol::FIRST_OBJECT + object.0)
    }
}

pub(crate) type Arguments = SmallVec<[Symbol; 4]>;

#[derive(Clone, Debug)]
pub(crate) struct StateVariable {
    /// `None` for one that grounding adds: to remember something between two moments, or for the edge of a window.
    pub name: Option<(FluentId, Arguments)>,
    pub domain: Domain,
    pub initial: Symbol,
    pub facts: SmallVec<[FactId; 4]>,
}

impl StateVariable {
    pub fn bounds(&self) -> (Option<Number>, Option<Number>) {
        match self.domain {
            Domain::Integer(least, greatest) | Domain::Rational(least, greatest) => (least, greatest),
            _ => (None, None),
        }
    }

    pub fn is_whole(&self) -> bool {
        matches!(self.domain, Domain::Integer(..))
    }

    pub fn admits(&self, number: Number) -> bool {
        let (least, greatest) = self.bounds();
        (number.is_integer() || !self.is_whole())
            && least.is_none_or(|least| least <= number)
            && greatest.is_none_or(|greatest| number <= greatest)
    }
}

pub(crate) fn is_numeric(domain: Domain) -> bool {
    matches!(domain, Domain::Integer(..) | Domain::Rational(..))
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Fact {
    pub variable: VarId,
    pub value: Symbol,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Vocabulary {
    pub variables: Vec<StateVariable>,
    pub facts: Vec<Fact>,
    /// The variables that stand for bounds on the time of the plan.
    pub edges: BTreeMap<VarId, Edge>,
    numbers: Vec<Number>,
    number_symbols: FxHashMap<Number, Symbol>,
    named: FxHashMap<(FluentId, Arguments), VarId>,
    fact_ids: FxHashMap<(VarId, Symbol), FactId>,
}

impl Vocabulary {
    pub fn symbol(&mut self, value: Value) -> Symbol {
        match value {
            Value::Boolean(value) => Symbol::boolean(value),
            Value::Object(object) => object.into(),
            Value::Number(number) => *self.number_symbols.entry(number).or_insert_with(|| {
                self.numbers.push(number);
                Symbol(Symbol::FIRST_NUMBER + self.numbers.len() as u32 - 1)
            }),
        }
    }

    pub fn number(&self, symbol: Symbol) -> Option<Number> {
        symbol.is_number().then(|| self.numbers[(symbol.0 - Symbol::FIRST_NUMBER) as usize])
    }

    pub fn value(&self, symbol: Symbol) -> Option<Value> {
        match symbol {
            Symbol::FALSE | Symbol::TRUE => Some(Value::Boolean(symbol == Symbol::TRUE)),
            _ => symbol.object().map(Value::Object).or_else(|| self.number(symbol).map(Value::Number)),
        }
    }

    pub fn values(&self, symbols: &[Symbol]) -> Vec<Value> {
        symbols.iter().filter_map(|&symbol| self.value(symbol)).collect()
    }

    pub fn is_in(&self, problem: &Problem, domain: Domain, symbol: Symbol) -> bool {
        self.value(symbol).is_some_and(|value| problem.contains(domain, value))
    }

    pub fn is_initial(&self, fact: FactId) -> bool {
        self.variables[self.facts[fact].variable].initial == self.facts[fact].value
    }

    pub fn find_variable(&self, name: &(FluentId, Arguments)) -> Option<VarId> {
        self.named.get(name).copied()
    }

    pub fn add_variable(&mut self, name: Option<(FluentId, Arguments)>, domain: Domain, initial: Symbol) -> VarId {
        let id = VarId::new(self.variables.len());
        if let Some(name) = &name {
            self.named.insert(name.clone(), id);
        }
        self.variables.push(StateVariable { name, domain, initial, facts: SmallVec::new() });
        self.fact(id, initial);
        id
    }

    pub fn find_fact(&self, variable: VarId, value: Symbol) -> Option<FactId> {
        let known = &self.variables[variable].facts;
        let listed = known.iter().take(FACTS_SCANNED).copied().find(|&fact| self.facts[fact].value == value);
        listed.or_else(|| (known.len() > FACTS_SCANNED).then(|| self.fact_ids.get(&(variable, value)).copied())?)
    }

    pub fn fact(&mut self, variable: VarId, value: Symbol) -> FactId {
        self.find_fact(variable, value).unwrap_or_else(|| {
            let id = FactId::new(self.facts.len());
            self.facts.push(Fact { variable, value });
            self.variables[variable].facts.push(id);
            if self.variables[variable].facts.len() > FACTS_SCANNED {
                self.fact_ids.insert((variable, value), id);
            }
            id
        })
    }

    pub fn bytes(&self) -> usize {
        self.variables.len() * 2 * (size_of::<StateVariable>() + 40) + self.facts.len() * 48 + self.numbers.len() * 128
    }
}

/// Most variables have so few values that a scan beats the hash table.
const FACTS_SCANNED: usize = 4;
