//! Turns an action's bounds on the time of the plan, such as `start >= 8`, into a calendar: Boolean variables that the
//! timeline switches once. It is a calendar that a model could have spelt out, so no search needs to know of windows.
//!
//! | Bound | Its variable | Is needed |
//! |---|---|---|
//! | `start >= 8` or `end <= 8`, in a step that takes time | Set or cleared at 8 | Over `(start, end]` |
//! | Any other `>` or `<=` | The same | At its instant |
//! | Any other `>=`, and its opposite `<` | Held until 8, since the end of a hold is seen at once | At its instant |

use rustc_hash::FxHashMap;

use super::formula::{Term, Test};
use super::lower::Lowering;
use super::shape::Point;
use super::statements::{Grounder, Payload};
use super::vocabulary::{Symbol, VarId};
use crate::model::{Anchor, Comparison, Domain, Expr, Number, Origin, Problem, terms};

/// What the variable of a window says: `anchor <comparison> time`, with `>`, `>=` or `<=`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Edge {
    anchor: Anchor,
    comparison: Comparison,
    time: Number,
    is_held: bool,
    origin: Origin,
}

impl Edge {
    fn opens(self) -> bool {
        self.comparison != Comparison::LessOrEqual
    }
}

impl std::fmt::Display for Edge {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} {} {}", self.anchor.name(), self.comparison.symbol(), self.time)
    }
}

#[derive(Default)]
pub(super) struct Calendar {
    variables: FxHashMap<Edge, VarId>,
    /// Whether the step in hand is sure to take time.
    pub step_lasts: bool,
    /// Whether the test in hand will be needed throughout its step, and not at its own instant.
    pub is_throughout: bool,
    /// Set once the timeline has its switches, so that no variable is made that nothing would switch.
    pub is_complete: bool,
}

impl Calendar {
    pub fn is_empty(&self) -> bool {
        self.variables.is_empty()
    }

    /// Whether `test` has a window, and says the same if it is needed over `(start, end]`.
    pub fn can_be_throughout(&self, problem: &Problem, test: &Expr) -> bool {
        match test {
            Expr::Window(Anchor::Start, Comparison::GreaterOrEqual, _)
            | Expr::Window(Anchor::End, Comparison::LessOrEqual, _) => self.step_lasts,
            Expr::Forall(_, inner) => self.can_be_throughout(problem, inner),
            Expr::Or(parts) if let Some((last, guards)) = parts.split_last() => {
                self.can_be_throughout(problem, last) && guards.iter().all(|guard| terms::is_static(problem, guard))
            }
            _ => false,
        }
    }
}

impl Lowering<'_> {
    /// That a step's `anchor` compares this way with `bound`.
    pub(super) fn window(&mut self, anchor: Anchor, comparison: Comparison, bound: &Expr) -> Test {
        let Term::Constant(time) = self.time(bound) else { return Test::False };
        // An explanation asks about steps that were never ground, and must not blame a variable that it made itself.
        if self.calendar.is_complete {
            return Test::True;
        }
        let mut edge = |comparison| self.edge(anchor, comparison, time);
        match comparison {
            Comparison::Equal => Test::all([edge(Comparison::GreaterOrEqual), edge(Comparison::LessOrEqual)]),
            Comparison::NotEqual => Test::any([edge(Comparison::GreaterOrEqual).fails(), edge(Comparison::Greater)]),
            Comparison::Less => edge(Comparison::GreaterOrEqual).fails(),
            _ => edge(comparison),
        }
    }

    fn edge(&mut self, anchor: Anchor, comparison: Comparison, time: Number) -> Test {
        let is_held = comparison == Comparison::GreaterOrEqual && !self.calendar.is_throughout;
        let edge = Edge { anchor, comparison, time, is_held, origin: self.origin };
        if comparison.holds(Number::ZERO, time) == edge.opens() {
            return Test::known(edge.opens());
        }
        let variable = *self.calendar.variables.entry(edge).or_insert_with(|| {
            let variable = self.vocabulary.add_variable(None, Domain::Boolean, Symbol::boolean(!edge.opens()));
            self.vocabulary.edges.insert(variable, edge);
            variable
        });
        Test::Is(self.vocabulary.fact(variable, Symbol::TRUE))
    }
}

impl Grounder<'_, '_> {
    /// Adds the switch of every window so far to the timeline.
    pub(super) fn switch_windows(&mut self) {
        for (variable, edge) in self.lowering.vocabulary.edges.clone() {
            self.lowering.origin = edge.origin;
            let at = self.note(Point::after_start(edge.time));
            let payload = Payload::Finite([(Test::True, Symbol::boolean(edge.opens()))].into());
            if edge.is_held {
                let ending = self.take(Point::START, at, variable, payload);
                self.out.releases.extend(ending);
            } else {
                self.store(at, variable, Test::True, &payload, false);
            }
        }
    }
}
