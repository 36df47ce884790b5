//! The lifted problem (Definition 2.3): its declarations, its initial state and its own statements.

use super::{Body, Number, Objective, Preference, Value};

macro_rules! id {
    ($(#[$doc:meta])* $name:ident, $field:ident, $item:ty) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(pub u32);

        impl $name {
            /// Its place in the problem's list.
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl std::ops::Index<$name> for Problem {
            type Output = $item;

            fn index(&self, id: $name) -> &$item {
                &self.$field[id.index()]
            }
        }
    };
}

id!(
    /// A place in [`Problem::types`].
    TypeId, types, Type
);
id!(
    /// A place in [`Problem::objects`].
    ObjectId, objects, Object
);
id!(
    /// A place in [`Problem::fluents`].
    FluentId, fluents, Fluent
);
id!(
    /// A place in [`Problem::actions`].
    ActionId, actions, Action
);

/// The caller's own tag for a statement or declaration. Findings hand it back untouched.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Origin(pub u64);

/// A named set of objects.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Type {
    /// Its name.
    pub name: String,
    /// The types that it is declared to be part of. The planner goes by `objects` alone.
    pub parents: Vec<TypeId>,
    /// Every member, those of its subtypes too, in ascending order.
    pub objects: Vec<ObjectId>,
}

impl Type {
    /// A type with these members and no parent.
    pub fn new(name: impl Into<String>, objects: Vec<ObjectId>) -> Type {
        Type { name: name.into(), parents: Vec::new(), objects }
    }
}

/// An instance of a type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Object {
    /// Its name.
    pub name: String,
    /// The type that it was declared with.
    pub declared_type: TypeId,
}

impl Object {
    /// An object of this type.
    pub fn new(name: impl Into<String>, declared_type: TypeId) -> Object {
        Object { name: name.into(), declared_type }
    }
}

/// The values that a fluent or a parameter may take. Bounds are inclusive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Domain {
    /// True and false.
    Boolean,
    /// The members of a type.
    Object(TypeId),
    /// Whole numbers, between the least and the greatest where those are given.
    Integer(Option<Number>, Option<Number>),
    /// Rationals, between the least and the greatest where those are given.
    Rational(Option<Number>, Option<Number>),
}

/// A typed name. Its domain is finite, unless it is a time-point in [`Body::locals`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Parameter {
    /// Its name.
    pub name: String,
    /// What it ranges over.
    pub domain: Domain,
}

/// A family of state variables, one for each choice of arguments.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Fluent {
    /// Its name.
    pub name: String,
    /// Its parameters.
    pub parameters: Vec<Parameter>,
    /// The values of its variables.
    pub domain: Domain,
    /// Whether it was declared a constant. Nothing writes those.
    pub constant: bool,
    /// The initial value of each variable that [`Problem::initial`] does not cover.
    pub default: Option<Value>,
    /// Its declaration.
    pub origin: Origin,
}

impl Fluent {
    /// A fluent that is not constant and has no default.
    pub fn new(name: impl Into<String>, parameters: Vec<Parameter>, domain: Domain, origin: Origin) -> Fluent {
        Fluent { name: name.into(), parameters, domain, constant: false, default: None, origin }
    }
}

/// Who decides how long a step lasts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DurationKind {
    /// The plan does, within the bounds.
    #[default]
    Controllable,
    /// The world does, within a closed lower and upper bound. A plan lists the upper bound, and must be
    /// valid for every duration.
    Uncontrollable,
    /// It takes no time, and a plan lists no duration for it.
    Instantaneous,
}

/// Something that a plan can do.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Action {
    /// Its name.
    pub name: String,
    /// Its parameters.
    pub parameters: Vec<Parameter>,
    /// Who decides its duration.
    pub duration_kind: DurationKind,
    /// Its statements.
    pub body: Body,
    /// Its declaration.
    pub origin: Origin,
}

impl Action {
    /// An action with an empty body and a controllable duration.
    pub fn new(name: impl Into<String>, parameters: Vec<Parameter>, origin: Origin) -> Action {
        Action { name: name.into(), parameters, duration_kind: DurationKind::default(), body: Body::default(), origin }
    }
}

/// The value of one or many variables at time 0, where conditions can already read it.
///
/// Of the entries that cover a variable, the one with the fewest wildcards counts, and of those the first.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct InitialValue {
    /// The fluent or constant.
    pub fluent: FluentId,
    /// One for each parameter. `None` is a wildcard.
    pub arguments: Vec<Option<Value>>,
    /// The value.
    pub value: Value,
    /// The statement that it came from.
    pub origin: Origin,
}

/// What may happen at one instant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Semantics {
    /// Any step may read what another writes. Increases and decreases of a variable add up. An assignment
    /// clashes with every other write of its variable, but for one of the same value by the same step.
    /// The problem's timed effects count as one step.
    #[default]
    Anml,
    /// As `Anml`, with PDDL 2.1's differences. No step may write what another reads in a point
    /// condition, a duration, a guard or a value. Within one end of a step an add wins over a delete;
    /// across the two ends of a step of no length, they clash. Different steps may add, or delete, the same
    /// fact. A duration that no decimal can write may be given to nine decimals.
    Pddl,
}

/// A planning problem. Ids index its lists, and its expressions are well typed: see [`Problem::check_well_formed`].
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Problem {
    /// The types.
    pub types: Vec<Type>,
    /// The objects.
    pub objects: Vec<Object>,
    /// The fluents and constants.
    pub fluents: Vec<Fluent>,
    /// The actions.
    pub actions: Vec<Action>,
    /// The initial state. A variable that neither this nor a default covers has no value.
    pub initial: Vec<InitialValue>,
    /// The goals and the timed effects.
    pub body: Body,
    /// The rules for simultaneous happenings.
    pub semantics: Semantics,
    /// What a plan is judged by, the weightiest first. See [`Problem::criteria`].
    pub objectives: Vec<Objective>,
    /// The goals that a plan may miss.
    pub preferences: Vec<Preference>,
}

impl Problem {
    /// A type that the problem lacks has no members.
    fn members(&self, id: TypeId) -> &[ObjectId] {
        self.types.get(id.index()).map_or(&[], |declared| &declared.objects)
    }

    /// Whether `value` lies in `domain`.
    pub fn contains(&self, domain: Domain, value: Value) -> bool {
        let within = |n: Number, least: Option<Number>, greatest: Option<Number>| {
            least.is_none_or(|least| least <= n) && greatest.is_none_or(|greatest| n <= greatest)
        };
        match (domain, value) {
            (Domain::Boolean, Value::Boolean(_)) => true,
            (Domain::Object(id), Value::Object(object)) => self.members(id).binary_search(&object).is_ok(),
            (Domain::Integer(least, greatest), Value::Number(n)) => n.is_integer() && within(n, least, greatest),
            (Domain::Rational(least, greatest), Value::Number(n)) => within(n, least, greatest),
            _ => false,
        }
    }

    /// How many values `domain` has, or `None` if they are endless. It saturates.
    pub fn size(&self, domain: Domain) -> Option<u64> {
        match domain {
            Domain::Boolean => Some(2),
            Domain::Object(id) => Some(self.members(id).len() as u64),
            Domain::Integer(Some(least), Some(greatest)) => {
                let span = greatest.floor().numerator().saturating_sub(least.ceil().numerator());
                Some(span.saturating_add(1).clamp(0, u64::MAX.into()) as u64)
            }
            Domain::Integer(..) | Domain::Rational(..) => None,
        }
    }

    /// The values of a finite domain in ascending order. An endless one gives none.
    pub fn values(&self, domain: Domain) -> impl Iterator<Item = Value> + Clone + '_ {
        (0..self.size(domain).unwrap_or(0)).filter_map(move |place| match domain {
            Domain::Boolean => Some(Value::Boolean(place == 1)),
            Domain::Object(id) => Some(Value::Object(self[id].objects[place as usize])),
            Domain::Integer(least, _) | Domain::Rational(least, _) => {
                least?.ceil().plus(Number::ratio(place.into(), 1).ok()?).ok().map(Value::Number)
            }
        })
    }

    /// A value as a model writes it. An object that the problem lacks is `?`.
    pub fn value_name(&self, value: Value) -> String {
        match value {
            Value::Boolean(value) => value.to_string(),
            Value::Object(id) => self.objects.get(id.index()).map_or("?", |object| &object.name).to_owned(),
            Value::Number(number) => number.to_string(),
        }
    }

    /// `name(a, b)`, or `name` alone if there are no arguments.
    pub fn call_name(&self, name: &str, arguments: &[Value]) -> String {
        if arguments.is_empty() {
            return name.to_owned();
        }
        let arguments: Vec<String> = arguments.iter().map(|&value| self.value_name(value)).collect();
        format!("{name}({})", arguments.join(", "))
    }
}
