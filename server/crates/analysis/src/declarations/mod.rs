//! What a model declares. Nothing here holds a position, so only an edit to a declaration changes it.

mod build;
mod outline;
mod shape;

pub(super) use outline::{Outline, PointKind, Site, implicit_points, labels, outline};
use planner_core::model::{ActionId, Domain, FluentId, Number, ObjectId, Origin, Problem, TypeId};
use rustc_hash::{FxHashMap, FxHashSet};
pub(super) use shape::{Shape, ShapeError, number};
use smol_str::SmolStr;

use super::report::Report;
use super::rules;

/// The name of the type that everything belongs to, where a model uses it without declaring it.
pub(super) const ROOT_TYPE: &str = "object";

/// What a name at the top level stands for in an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Global {
    Object(ObjectId),
    Fluent(FluentId),
    /// A place in [`Symbols::points`].
    Point(u32),
}

/// A fluent's types. `None` stands for one that has an error.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct FluentInfo {
    pub name: SmolStr,
    pub owner: Option<TypeId>,
    pub parameters: Vec<Option<Domain>>,
    pub domain: Option<Domain>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct TypeInfo {
    /// A union and the root type have none.
    pub origin: Option<Origin>,
    /// Itself first, then the nearer before the farther.
    pub ancestors: Vec<TypeId>,
    /// The parts of a union; any other type is its own only part.
    pub parts: Vec<TypeId>,
    /// The declaration that lists all its values, if it is an enumerated type.
    pub enumeration: Option<Origin>,
}

/// The types, objects and fluents of a model.
#[derive(Debug, Default, PartialEq)]
pub(super) struct Symbols {
    /// It has no actions, no statements and no defaults.
    pub problem: Problem,
    pub types: Vec<TypeInfo>,
    pub object_origins: Vec<Origin>,
    pub fluents: Vec<FluentInfo>,
    /// The problem's own named time-points and labels.
    pub points: Vec<(SmolStr, PointKind, Origin)>,
    /// The places of the labels among those. A label may share its name with a value.
    pub labels: FxHashMap<SmolStr, u32>,
    pub type_names: FxHashMap<SmolStr, TypeId>,
    pub values: FxHashMap<SmolStr, Global>,
    members: FxHashMap<(TypeId, SmolStr), FluentId>,
    unions: FxHashMap<Vec<TypeId>, TypeId>,
    /// The constants that ranges are written with.
    numbers: FxHashMap<SmolStr, Number>,
    /// Names whose declaration has an error. A use of one is not a further mistake.
    pub excused: FxHashSet<SmolStr>,
    /// Whether declarations were dropped at a limit, which excuses every unknown name.
    pub overflowed: bool,
    pub reports: Vec<Report>,
}

impl Symbols {
    fn info(&self, id: TypeId) -> &TypeInfo {
        &self.types[id.index()]
    }

    /// Whether every member of `part` belongs to `whole`, whatever instances a problem adds.
    pub fn is_subtype(&self, part: TypeId, whole: TypeId) -> bool {
        let within = |own: &TypeId| self.info(*own).ancestors.iter().any(|id| self.info(whole).parts.contains(id));
        part == whole || self.info(part).parts.iter().all(within)
    }

    /// Whether an object could belong to both.
    pub fn overlap(&self, a: TypeId, b: TypeId) -> bool {
        let shared = |id| self.is_subtype(id, a) && self.is_subtype(id, b);
        shared(a) || shared(b) || (0..self.types.len() as u32).map(TypeId).any(shared)
    }

    /// Whether it makes sense to compare their members: they overlap, or have an ancestor in common.
    pub fn related(&self, a: TypeId, b: TypeId) -> bool {
        let ancestors = |id| self.info(id).parts.iter().flat_map(|&part| &self.info(part).ancestors);
        self.overlap(a, b) || ancestors(a).any(|mine| ancestors(b).any(|theirs| mine == theirs))
    }

    /// The member that `owner` declares or inherits under this name.
    pub fn member(&self, owner: TypeId, name: &SmolStr) -> Option<FluentId> {
        let ancestors = &self.info(self.info(owner).parts[0]).ancestors;
        let mut shared = ancestors.iter().filter(|&&ancestor| self.is_subtype(owner, ancestor));
        shared.find_map(|&ancestor| self.members.get(&(ancestor, name.clone())).copied())
    }

    pub fn members(&self, owner: TypeId) -> impl Iterator<Item = FluentId> {
        let ids = (0..).map(FluentId).zip(&self.fluents);
        ids.filter(move |(id, info)| info.owner.is_some() && self.member(owner, &info.name) == Some(*id))
            .map(|(id, _)| id)
    }

    pub fn domain_name(&self, domain: Domain) -> String {
        domain_name(&self.problem, domain)
    }
}

/// A domain as a declaration spells it.
pub(super) fn domain_name(problem: &Problem, domain: Domain) -> String {
    let (keyword, least, greatest) = match domain {
        Domain::Boolean => return "boolean".into(),
        Domain::Object(id) => return problem[id].name.clone(),
        Domain::Integer(least, greatest) => ("integer", least, greatest),
        Domain::Rational(least, greatest) => ("float", least, greatest),
    };
    if least.is_none() && greatest.is_none() {
        return keyword.into();
    }
    let least = least.map_or("(-infinity".into(), |least| format!("[{least}"));
    let greatest = greatest.map_or("infinity)".into(), |greatest| format!("{greatest}]"));
    format!("{keyword} {least}, {greatest}")
}

/// An action's name and parameters.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Signature {
    pub name: SmolStr,
    pub origin: Origin,
    /// `None` if they do not parse.
    pub parameters: Option<Vec<(SmolStr, Option<Domain>)>>,
}

/// The actions of a model. They are kept apart from [`Symbols`] so that editing one's head leaves facts alone.
#[derive(Debug, Default, PartialEq)]
pub(super) struct Signatures {
    pub actions: Vec<Signature>,
    pub names: FxHashMap<SmolStr, ActionId>,
    pub reports: Vec<Report>,
}

impl Signatures {
    pub fn new(outlines: &[&Outline], symbols: &Symbols) -> Signatures {
        let mut signatures = Signatures::default();
        for action in outlines.iter().flat_map(|outline| &outline.actions) {
            let (name, origin) = (action.name.clone(), action.origin);
            if let Some(first) = signatures.names.get(&name) {
                let report =
                    Report::new(&rules::DUPLICATE_NAME, origin, format!("there is already an action `{name}`"));
                signatures.reports.push(report.with_related(signatures.actions[first.index()].origin, "declared here"));
                continue;
            }
            let typed = |(name, shape): &(SmolStr, Shape)| (name.clone(), symbols.domain(shape).ok());
            let parameters = action.parameters.as_ref().map(|parameters| parameters.iter().map(typed).collect());
            signatures.names.insert(name.clone(), ActionId(signatures.actions.len() as u32));
            signatures.actions.push(Signature { name, origin, parameters });
        }
        signatures
    }
}
