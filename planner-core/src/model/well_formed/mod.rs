//! Whether a problem is well formed. The entry points check this once, so that no later phase has to.

mod declarations;
mod statements;

use super::{ActionId, Origin, Problem};

/// Why a [`Problem`] has no meaning. It is a mistake of the program that built the problem.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct IllFormed {
    /// What kind of thing is wrong.
    pub kind: IllFormedKind,
    /// The action that it is in, if it is in one.
    pub action: Option<ActionId>,
    /// The statement or declaration. Types and objects have none, nor have the problem's own locals.
    pub origin: Option<Origin>,
    /// The place and the cause, such as "`move`, `conditions[1]`: `at` takes 1 argument, and is given 2".
    pub message: String,
}

/// The kinds of [`IllFormed`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum IllFormedKind {
    /// An id is past the end of its list.
    UnknownId,
    /// A variable or an initial value has too few or too many arguments.
    Arity,
    /// An [`Expr::Bound`](super::Expr::Bound) is past the end of its scope.
    OutOfScope,
    /// A Boolean, an object or a number stands where another of the three is needed.
    Type,
    /// Endlessly many values would have to be tried: for a quantified name, or for an argument that can change.
    EndlessDomain,
    /// A type's members are not in strictly ascending order.
    UnsortedMembers,
    /// A default, an initial value or one of its arguments lies outside its domain.
    OutOfDomain,
    /// A duration bound uses `!=`, or reads the duration.
    DurationBound,
    /// An expression has more than 10,000 levels.
    TooDeep,
    /// A preference has a negative weight.
    NegativeWeight,
    /// An [`Expr::Window`](super::Expr::Window) stands where it cannot, or its bound can change.
    Window,
}

impl Problem {
    /// Finds the first thing that makes this problem ill formed, in time proportional to its size.
    ///
    /// [`solve`](crate::solve), [`check`](crate::check) and the validator do this themselves, and report the
    /// error in their own results.
    ///
    /// ```
    /// use planner_core::model::*;
    ///
    /// let mut problem = Problem::default();
    /// let test = Expr::Read(Variable { fluent: FluentId(7), arguments: Vec::new() });
    /// problem.body.conditions.push(Condition { interval: Interval::point(Time::end()), test, origin: Origin(1) });
    ///
    /// let error = problem.check_well_formed().unwrap_err();
    /// assert_eq!((error.kind, error.origin), (IllFormedKind::UnknownId, Some(Origin(1))));
    /// assert_eq!(error.message, "the problem, `conditions[0]`: there is no `FluentId(7)`; the problem has 0 fluents");
    /// ```
    pub fn check_well_formed(&self) -> Result<(), IllFormed> {
        self.recursion_depth(EndlessDomains::Refused).map(drop)
    }

    /// If the problem is well formed, how deep a phase may recurse on it: once for each level and name in scope.
    pub(crate) fn recursion_depth(&self, endless: EndlessDomains) -> Result<usize, IllFormed> {
        declarations::check(self)?;
        statements::check(self, endless)
    }
}

/// An endless domain would make a verdict wrong, but does no harm where none is given.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum EndlessDomains {
    Refused,
    Allowed,
}

/// A cause that has no place yet.
struct Defect {
    kind: IllFormedKind,
    cause: String,
}

type Checked<T = ()> = Result<T, Defect>;

impl Defect {
    #[cold]
    fn at(self, place: String, origin: Option<Origin>) -> IllFormed {
        IllFormed { kind: self.kind, action: None, origin, message: format!("{place}: {}", self.cause) }
    }
}

#[cold]
fn defect<T>(kind: IllFormedKind, cause: String) -> Checked<T> {
    Err(Defect { kind, cause })
}

/// "1 argument", "2 arguments".
fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
