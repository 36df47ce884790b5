//! Times, constraints and statements in the model's own names.

use planner_core::model::{Comparison, Expr, Number, Parameter, Value};
use planner_core::validate::{Term, describe, describe_effect, describe_variable};

use super::equality::Alias;
use super::frame::{Constraint, Content, Frame, Statement};
use super::linear::{DURATION, Linear};

/// Prints a frame's parts, with objects in the place of some names.
pub struct Wording<'a> {
    frame: &'a Frame<'a>,
    terms: Vec<Term<'a>>,
}

impl<'a> Wording<'a> {
    pub fn new(frame: &'a Frame<'a>, names: &[Option<Value>]) -> Wording<'a> {
        let term = |(place, name): (usize, &&'a Parameter)| {
            names.get(place).copied().flatten().map_or(Term::Name(&name.name), Term::Value)
        };
        Wording { frame, terms: frame.scope.iter().enumerate().map(term).collect() }
    }

    /// The action's name, with its arguments if any is chosen.
    pub fn step(&self) -> String {
        let Some(action) = self.frame.action else { return "the plan".to_owned() };
        let arguments = &self.terms[..action.parameters.len()];
        if arguments.iter().all(|term| matches!(term, Term::Name(_))) {
            return format!("`{}`", action.name);
        }
        let arguments: Vec<_> = (0..arguments.len()).map(|place| self.expr(&Expr::Bound(place as u32))).collect();
        format!("`{}({})`", action.name, arguments.join(", "))
    }

    pub fn expr(&self, expr: &Expr) -> String {
        self.quantified(expr, &[])
    }

    /// An expression that may read `names`, which follow the frame's.
    pub fn quantified(&self, expr: &Expr, names: &[&Parameter]) -> String {
        let terms: Vec<_> = self.terms.iter().copied().chain(names.iter().map(|name| Term::Name(&name.name))).collect();
        describe(self.frame.problem, expr, &terms)
    }

    /// `start + 3`, `end - delay(i)`, `t + 2`; in the problem, a fixed time is its number.
    pub fn time(&self, time: &Linear) -> String {
        let is_anchor = |&(unknown, factor): &(usize, Number)| {
            factor == Number::ONE && self.frame.is_time(self.frame.expression(unknown))
        };
        let mut rest = time.clone();
        let anchor = match time.terms.iter().position(is_anchor).map(|place| rest.terms.remove(place).0) {
            Some(DURATION) => "end".to_owned(),
            Some(point) => self.expr(self.frame.expression(point)),
            None if self.frame.action.is_none() && time.terms.is_empty() && time.constant > Number::ZERO => {
                String::new()
            }
            None => "start".to_owned(),
        };
        self.append(anchor, &rest)
    }

    /// A sum as an amount: `duration`, `2 * size(i) + 1`.
    pub fn amount(&self, sum: &Linear) -> String {
        Some(self.append(String::new(), sum)).filter(|text| !text.is_empty()).unwrap_or_else(|| "0".to_owned())
    }

    fn append(&self, mut text: String, sum: &Linear) -> String {
        let mut add = |negative: bool, part: String| {
            text += match (text.is_empty(), negative) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            text += &part;
        };
        for &(unknown, factor) in &sum.terms {
            let name = self.expr(self.frame.expression(unknown));
            add(
                factor < Number::ZERO,
                if factor.abs() == Number::ONE { name } else { format!("{} * {name}", factor.abs()) },
            );
        }
        if sum.constant != Number::ZERO {
            add(sum.constant < Number::ZERO, sum.constant.abs().to_string());
        }
        text
    }

    /// `[start]`, `(start + 1, end]`.
    pub fn interval(&self, statement: &Statement<'_>) -> String {
        if statement.is_point() {
            return format!("[{}]", self.time(&statement.from));
        }
        let (open, close) = (if statement.from_open { '(' } else { '[' }, if statement.to_open { ')' } else { ']' });
        format!("{open}{}, {}{close}", self.time(&statement.from), self.time(&statement.to))
    }

    /// "at `start`", "over `[start, end]`".
    pub fn when(&self, statement: &Statement<'_>) -> String {
        match statement.is_point() {
            true => format!("at `{}`", self.time(&statement.from)),
            false => format!("over `{}`", self.interval(statement)),
        }
    }

    /// A statement without its time.
    pub fn content(&self, statement: &Statement<'_>) -> String {
        let problem = self.frame.problem;
        match statement.content {
            Content::Condition(test) => self.expr(test),
            Content::Effect(effect) => {
                let terms: Vec<_> = self.terms.iter().copied().chain(Term::names(&effect.forall)).collect();
                describe_effect(problem, effect, &terms)
            }
            Content::Hold(hold) => {
                format!("{} := {}", describe_variable(problem, &hold.target, &self.terms), self.expr(&hold.value))
            }
        }
    }

    pub fn constraint(&self, constraint: &Constraint) -> String {
        let symbol = constraint.comparison.symbol();
        if constraint.left.unknowns().chain(constraint.right.unknowns()).any(|own| self.frame.is_time_point(own)) {
            // The lowering gathers the numbers on the right, and people write `t + 2 <= u`.
            let (mut left, mut right) = (constraint.left.clone(), constraint.right.clone());
            if left.constant == Number::ZERO && right.constant < Number::ZERO && right.factor(DURATION) == Number::ZERO
            {
                (left.constant, right.constant) = (-right.constant, Number::ZERO);
            }
            format!("{} {symbol} {}", self.time(&left), self.time(&right))
        } else {
            let sets = constraint.comparison == Comparison::Equal && constraint.left == Linear::unknown(DURATION);
            let symbol = if sets { ":=" } else { symbol };
            format!("{} {symbol} {}", self.amount(&constraint.left), self.amount(&constraint.right))
        }
    }

    /// Each equality of an alias, with `between` as its sign.
    pub fn alias(&self, alias: &Alias, between: &str) -> Vec<String> {
        let equality = |(name, term): &(u32, Expr)| match (self.expr(&Expr::Bound(*name)), self.expr(term)) {
            (name, other) if matches!(term, Expr::Bound(_)) => format!("{other} {between} {name}"),
            (name, value) => format!("{name} {between} {value}"),
        };
        alias.entries().iter().map(equality).collect()
    }
}
