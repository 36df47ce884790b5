//! The things that have names, and how a name is used.

use planner_core::model::{ActionId, Domain, FluentId, ObjectId, TypeId};

use super::declarations::{Global, Symbols};

/// Something that has a name. The ids index the lists of the model's problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    Type(TypeId),
    Object(ObjectId),
    Fluent(FluentId),
    Action(ActionId),
    Local(LocalId),
}

/// A parameter, a quantified name, a local constant, a time-point or a label.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LocalId {
    pub(super) piece: u32,
    pub(super) index: u32,
}

/// The problem's own time-points and labels belong to no one piece.
pub(super) const TOP_LEVEL: u32 = u32::MAX;

impl From<Global> for Symbol {
    fn from(global: Global) -> Symbol {
        match global {
            Global::Object(id) => Symbol::Object(id),
            Global::Fluent(id) => Symbol::Fluent(id),
            Global::Point(index) => Symbol::Local(LocalId { piece: TOP_LEVEL, index }),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SymbolKind {
    Type,
    Object,
    Fluent,
    Constant,
    Action,
    Parameter,
    /// Bound by `forall` or `exists`.
    Variable,
    LocalConstant,
    TimePoint,
    Label,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Access {
    Declaration,
    Read,
    Write,
}

impl Symbols {
    /// The type of an object, or of a fluent's value.
    pub(super) fn domain_of(&self, symbol: Symbol) -> Option<Domain> {
        match symbol {
            Symbol::Object(id) => Some(Domain::Object(self.problem.objects.get(id.index())?.declared_type)),
            Symbol::Fluent(id) => self.fluents.get(id.index())?.domain,
            _ => None,
        }
    }
}
