//! The variables that each statement reads and writes.

use planner_core::model::terms::{children, is_static};
use planner_core::model::{Change, Comparison, Expr, Guard, Parameter, Problem, Value, Variable};

use super::equality::Demand;
use super::frame::{Content, Frame};

/// One use of a variable by a statement.
#[derive(Clone)]
pub struct Touch<'a> {
    /// Its place in the frame's statements.
    pub statement: usize,
    pub variable: &'a Variable,
    /// The names that follow the frame's in scope. It is about every value of them.
    pub forall: &'a [Parameter],
    pub usage: Usage<'a>,
}

#[derive(Clone)]
pub enum Usage<'a> {
    /// A condition fails unless the variable meets this.
    Needs(Demand),
    /// Any other read.
    Reads,
    Writes {
        change: Change,
        value: &'a Expr,
        guards: &'a [Guard],
    },
}

impl Touch<'_> {
    pub fn writes(&self) -> bool {
        matches!(self.usage, Usage::Writes { .. })
    }
}

pub fn touches<'a>(frame: &Frame<'a>) -> Vec<Touch<'a>> {
    let mut gatherer = Gatherer { problem: frame.problem, statement: 0, forall: &[], touches: Vec::new() };
    for (place, statement) in frame.statements.iter().enumerate() {
        (gatherer.statement, gatherer.forall) = (place, &[]);
        match statement.content {
            Content::Condition(test) => gatherer.condition(test, true),
            Content::Effect(effect) => {
                gatherer.forall = &effect.forall;
                let usage = Usage::Writes { change: effect.change, value: &effect.value, guards: &effect.guards };
                gatherer.add(&effect.target, usage);
                gatherer.reads(&effect.value);
            }
            Content::Hold(hold) => {
                gatherer.add(&hold.target, Usage::Writes { change: Change::Assign, value: &hold.value, guards: &[] });
            }
        }
    }
    gatherer.touches
}

/// What a guard needs of single variables.
pub fn demands<'a>(problem: &'a Problem, test: &'a Expr) -> Vec<(&'a Variable, Demand)> {
    let mut gatherer = Gatherer { problem, statement: 0, forall: &[], touches: Vec::new() };
    gatherer.condition(test, true);
    let demand = |touch: Touch<'a>| match touch.usage {
        Usage::Needs(demand) => Some((touch.variable, demand)),
        _ => None,
    };
    gatherer.touches.into_iter().filter_map(demand).collect()
}

struct Gatherer<'a> {
    problem: &'a Problem,
    statement: usize,
    forall: &'a [Parameter],
    touches: Vec<Touch<'a>>,
}

impl<'a> Gatherer<'a> {
    fn add(&mut self, variable: &'a Variable, usage: Usage<'a>) {
        self.touches.push(Touch { statement: self.statement, variable, forall: self.forall, usage });
    }

    /// A test that must come out as `wanted`.
    fn condition(&mut self, test: &'a Expr, wanted: bool) {
        match (test, wanted) {
            (Expr::And(parts), true) | (Expr::Or(parts), false) => {
                for part in parts.iter() {
                    self.condition(part, wanted);
                }
            }
            (Expr::Not(inner), _) => self.condition(inner, !wanted),
            (Expr::Forall(names, inner), true) | (Expr::Exists(names, inner), false) if self.forall.is_empty() => {
                self.forall = names;
                self.condition(inner, wanted);
                self.forall = &[];
            }
            (Expr::Read(variable), _) => self.needs(variable, Comparison::Equal, &Expr::boolean(wanted)),
            (Expr::Compare(comparison, left, right), _) => {
                let comparison = if wanted { *comparison } else { comparison.negated() };
                match (&**left, &**right) {
                    (Expr::Read(variable), term) if is_static(self.problem, term) => {
                        self.needs(variable, comparison, term)
                    }
                    (term, Expr::Read(variable)) if is_static(self.problem, term) => {
                        self.needs(variable, comparison.mirrored(), term);
                    }
                    _ => self.reads(test),
                }
            }
            _ => self.reads(test),
        }
    }

    fn needs(&mut self, variable: &'a Variable, comparison: Comparison, term: &Expr) {
        let demand = match (comparison, term) {
            (Comparison::NotEqual, Expr::Value(Value::Boolean(value))) => {
                Demand { comparison: Comparison::Equal, term: Expr::boolean(!value) }
            }
            _ => Demand { comparison, term: term.clone() },
        };
        self.add(variable, Usage::Needs(demand));
        for argument in variable.arguments.iter() {
            self.reads(argument);
        }
    }

    fn reads(&mut self, expr: &'a Expr) {
        match expr {
            // What these read depends on names that a touch does not have.
            Expr::Forall(..) | Expr::Exists(..) | Expr::Sum(..) => return,
            // Either result may go unread.
            Expr::If(parts) => return self.reads(&parts[0]),
            Expr::Read(variable) if !self.problem[variable.fluent].constant => self.add(variable, Usage::Reads),
            _ => {}
        }
        for child in children(expr) {
            self.reads(child);
        }
    }
}
