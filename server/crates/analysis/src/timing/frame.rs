//! An action or the problem's own body, with every time as a sum and every timing constraint gathered.

use planner_core::model::terms::{Evaluator, is_static, mentions};
use planner_core::model::{
    Action, Anchor, Body, Comparison, Domain, Effect, Expr, Hold, Number, Origin, Parameter, Problem, Time, Value,
};

use super::environment::Environment;
use super::finding::{Part, Place};
use super::linear::{DURATION, Linear, Unknown, Unknowns};
use super::windows::Window;

pub struct Frame<'a> {
    pub environment: &'a dyn Environment,
    pub problem: &'a Problem,
    /// `None` for the problem's own body.
    pub action: Option<&'a Action>,
    pub body: &'a Body,
    /// The parameters, then the locals.
    pub scope: Vec<&'a Parameter>,
    pub unknowns: Unknowns<'a>,
    pub constraints: Vec<Constraint>,
    /// Whether the constraints say all that the statements say about the duration.
    pub complete: bool,
    pub statements: Vec<Statement<'a>>,
    /// The conditions that are not about timing, split at each `and`.
    pub requirements: Vec<&'a Expr>,
    pub windows: Vec<Window<'a>>,
}

/// `left <comparison> right`, on offsets from the start.
pub struct Constraint {
    pub left: Linear,
    pub comparison: Comparison,
    pub right: Linear,
    pub origin: Origin,
}

/// A condition, an effect or a hold. At a point, `from` and `to` are equal.
pub struct Statement<'a> {
    pub from: Linear,
    pub to: Linear,
    pub from_open: bool,
    pub to_open: bool,
    pub content: Content<'a>,
    pub origin: Origin,
}

#[derive(Clone, Copy)]
pub enum Content<'a> {
    Condition(&'a Expr),
    Effect(&'a Effect),
    Hold(&'a Hold),
}

impl Statement<'_> {
    pub fn is_point(&self) -> bool {
        self.from == self.to && !self.from_open && !self.to_open && !matches!(self.content, Content::Hold(_))
    }

    pub fn place(&self, part: Part) -> Place {
        Place { origin: self.origin, part }
    }

    /// Its one or two time-points.
    pub fn points(&self) -> impl Iterator<Item = (Part, &Linear)> {
        let second = (!self.is_point()).then_some((Part::To, &self.to));
        [(Part::From, &self.from)].into_iter().chain(second)
    }

    pub fn time(&self, part: Part) -> &Linear {
        if part == Part::To { &self.to } else { &self.from }
    }
}

impl<'a> Frame<'a> {
    /// Evaluates as far as the constants and the values of `names` allow.
    pub fn evaluator<'e>(&'e self, names: &'e [Option<Value>]) -> Evaluator<'e> {
        Evaluator::new(self.problem, &self.environment, names)
    }

    /// Whether a test is false wherever it has a value.
    pub fn never_holds(&self, test: &Expr, names: &[Option<Value>]) -> bool {
        self.evaluator(names).value_if_any(test) == Some(Value::Boolean(false))
    }

    pub fn of_action(environment: &'a dyn Environment, action: &'a Action) -> Frame<'a> {
        Frame::new(environment, Some(action), &action.body)
    }

    pub fn new(environment: &'a dyn Environment, action: Option<&'a Action>, body: &'a Body) -> Frame<'a> {
        let mut frame = Frame {
            environment,
            problem: environment.declarations(),
            action,
            body,
            scope: action.iter().flat_map(|action| &action.parameters).chain(&body.locals).collect(),
            unknowns: Unknowns::new(),
            constraints: Vec::new(),
            complete: true,
            statements: Vec::with_capacity(body.conditions.len() + body.effects.len() + body.holds.len()),
            requirements: Vec::new(),
            windows: Vec::new(),
        };
        for bound in &body.duration {
            frame.constrain(&Expr::Duration, bound.comparison, &bound.value, bound.origin);
        }
        for condition in &body.conditions {
            let interval = &condition.interval;
            let at_point = interval.from == interval.to && !interval.from_open && !interval.to_open;
            if frame.require(&condition.test, at_point, condition.origin) {
                let open = (interval.from_open, interval.to_open);
                frame.add(&interval.from, &interval.to, open, Content::Condition(&condition.test), condition.origin);
            }
        }
        for effect in &body.effects {
            frame.add(&effect.time, &effect.time, (false, false), Content::Effect(effect), effect.origin);
        }
        for hold in &body.holds {
            frame.add(&hold.from, &hold.to, (false, false), Content::Hold(hold), hold.origin);
        }
        frame
    }

    /// Sorts a condition's parts into constraints and requirements, and says whether it has any of the latter.
    fn require(&mut self, test: &'a Expr, at_point: bool, origin: Origin) -> bool {
        if let Expr::And(parts) = test {
            return parts.iter().fold(false, |any, part| self.require(part, at_point, origin) | any);
        }
        if let Expr::Window(anchor, comparison, bound) = test {
            self.add_windows(test, *anchor, *comparison, bound, origin);
        }
        if mentions(test, |part| self.is_time(part)) {
            match test {
                Expr::Compare(comparison, left, right) if at_point && is_static(self.problem, test) => {
                    self.constrain(left, *comparison, right, origin);
                    return false;
                }
                _ => self.complete = false,
            }
        }
        self.requirements.push(test);
        true
    }

    fn add_windows(&mut self, test: &'a Expr, anchor: Anchor, comparison: Comparison, bound: &'a Expr, origin: Origin) {
        let Some(bound) = self.unknowns.sum(bound) else { return };
        let comparisons = match comparison {
            Comparison::Equal => &[Comparison::GreaterOrEqual, Comparison::LessOrEqual][..],
            Comparison::NotEqual => &[],
            _ => &[comparison],
        };
        for &comparison in comparisons {
            self.windows.push(Window { test, anchor, comparison, bound: bound.clone(), origin });
        }
    }

    fn constrain(&mut self, left: &'a Expr, comparison: Comparison, right: &'a Expr, origin: Origin) {
        match (self.unknowns.sum(left), self.unknowns.sum(right)) {
            (Some(left), Some(right)) => self.constraints.push(Constraint { left, comparison, right, origin }),
            _ => self.complete = false,
        }
    }

    fn add(&mut self, from: &'a Time, to: &'a Time, open: (bool, bool), content: Content<'a>, origin: Origin) {
        if let (Some(from), Some(to)) = (self.offset(from), self.offset(to)) {
            self.statements.push(Statement { from, to, from_open: open.0, to_open: open.1, content, origin });
        }
    }

    fn offset(&mut self, time: &'a Time) -> Option<Linear> {
        let offset = self.unknowns.sum(&time.offset)?;
        match time.anchor {
            Anchor::Start => Some(offset),
            Anchor::End => offset.plus_times(Number::ONE, &Linear::unknown(DURATION)),
        }
    }

    /// Whether this is the duration or a named time-point. A local integer is picked as freely, and counts as one.
    pub fn is_time(&self, expr: &Expr) -> bool {
        let parameters = self.scope.len() - self.body.locals.len();
        match *expr {
            Expr::Duration => true,
            Expr::Bound(place) if place as usize >= parameters => {
                matches!(self.scope.get(place as usize), Some(Parameter { domain: Domain::Integer(..), .. }))
            }
            _ => false,
        }
    }

    pub fn expression(&self, unknown: Unknown) -> &'a Expr {
        self.unknowns.expressions()[unknown]
    }

    pub fn is_time_point(&self, unknown: Unknown) -> bool {
        unknown != DURATION && self.is_time(self.expression(unknown))
    }

    /// The unknowns that a choice of objects settles.
    pub fn settled_by_objects(&self) -> Vec<Unknown> {
        let settled = |expr: &Expr| is_static(self.problem, expr) && !mentions(expr, |part| self.is_time(part));
        (0..self.unknowns.expressions().len()).filter(|&unknown| settled(self.expression(unknown))).collect()
    }

    /// Whether any statement is at a time other than `start` and `end` themselves.
    pub fn has_inner_points(&self) -> bool {
        let end = Linear::unknown(DURATION);
        let inner = |time: &Linear| *time != end && *time != Linear::default();
        self.statements.iter().any(|statement| inner(&statement.from) || inner(&statement.to))
    }

    /// The constraints that mention the duration and no named time-point.
    pub fn duration_bounds(&self) -> impl Iterator<Item = &Constraint> {
        self.constraints.iter().filter(|constraint| {
            let mut unknowns = constraint.left.unknowns().chain(constraint.right.unknowns());
            unknowns.all(|unknown| !self.is_time_point(unknown))
        })
    }

    /// Whether a condition is the first half of a transition, whose hold has its time-points already.
    pub fn starts_transition(&self, statement: &Statement<'_>) -> bool {
        matches!(statement.content, Content::Condition(_))
            && self.body.holds.iter().any(|hold| hold.origin == statement.origin)
    }
}
