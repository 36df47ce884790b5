//! The metric, and the weights that it gives the goal's preferences.
//!
//! A metric is read as an expression plus a multiple of each `(is-violated NAME)`. The multiples become the
//! preferences' weights, and the objective counts the missed weight once, so that its value is the metric's.

use planner_core::model::terms::{self, NoValue};
use planner_core::model::{ArithmeticError, Direction, Expr, Number, Objective, Operator, Preference, Value};
use rustc_hash::FxHashMap;

use super::formula::Scope;
use super::preferences::GoalPreference;
use super::problem::Given;
use super::tree::Node;
use super::{Reader, Result, Sections, fail, refuse, rules};
use crate::valueless::Unchanging;

const IS_VIOLATED: &str = "is-violated";

/// A metric as a sum.
#[derive(Default)]
struct Linear<'a> {
    /// Each with whether it is subtracted.
    terms: Vec<(bool, Expr)>,
    /// For each name of a preference, its factor and where it is first used.
    violations: FxHashMap<&'a str, (Number, &'a Node)>,
}

impl Reader {
    /// Needs every effect to have been read.
    pub(super) fn metric(&mut self, sections: &Sections, preferences: Vec<GoalPreference>, given: &Given) {
        let mut metrics = sections.named(&[":metric"]);
        let Some(metric) = metrics.next() else {
            let goals = preferences.into_iter().flat_map(|preference| preference.instances);
            self.problem.preferences = goals.map(|goal| Preference::new(goal, Number::ONE)).collect();
            return;
        };
        for further in metrics {
            self.note(&rules::METRIC, further, "a problem has one metric, so only the first is optimised");
        }
        let result = self.objective(metric, preferences, given);
        self.keep(result);
    }

    fn objective(&mut self, metric: &Node, preferences: Vec<GoalPreference>, given: &Given) -> Result<()> {
        let [direction, measure] = metric.operands()?;
        let (direction, sign) = match direction.atom() {
            Some("minimize") => (Direction::Minimize, Number::ONE),
            Some("maximize") => (Direction::Maximize, -Number::ONE),
            _ => return fail(&rules::SYNTAX, direction, "expected `minimize` or `maximize`"),
        };
        let mut linear = Linear::default();
        self.add_multiple(measure, Number::ONE, given, &mut linear)?;
        let value = checked(terms::sum(std::mem::take(&mut linear.terms)), measure)?;
        if let Some(reason) = self.with_unchanging(given, |unchanging| unchanging.why_valueless(&value)) {
            return fail(&crate::rules::INVALID_OBJECTIVE, measure, format!("this metric {reason}"));
        }
        self.weigh(preferences, &linear, sign)?;
        let has_preferences = !self.problem.preferences.is_empty();
        // The makespan ranks last in any case.
        if has_preferences || (direction, &value) != (Direction::Minimize, &Expr::Duration) {
            let mut objective = Objective::new(direction, value, self.origin(metric));
            objective.per_missed_weight = if has_preferences { sign } else { Number::ZERO };
            self.problem.objectives.push(objective);
        }
        Ok(())
    }

    /// `sign` is 1 if the metric is minimised, and otherwise -1.
    fn weigh(&mut self, preferences: Vec<GoalPreference>, metric: &Linear, sign: Number) -> Result<()> {
        let mut uses: Vec<_> = metric.violations.iter().collect();
        uses.sort_by_key(|(_, (_, name_node))| name_node.location().range.start);
        for (&name, &(factor, name_node)) in uses {
            let names = || preferences.iter().filter_map(|preference| preference.name);
            if names().all(|known| known != name) {
                return self.unknown(name_node, "preference", names());
            }
            if checked(factor.times(sign), name_node)? < Number::ZERO {
                return refuse(name_node, "metrics that reward a violated preference");
            }
        }
        for GoalPreference { node, name, instances } in preferences {
            // PDDL 3 counts a preference with no name once, and one with a name only as the metric says.
            let weight = name.map_or(Some(Number::ONE), |name| Some(metric.violations.get(name)?.0.abs()));
            match weight {
                Some(weight) => {
                    self.problem.preferences.extend(instances.into_iter().map(|goal| Preference::new(goal, weight)))
                }
                None => {
                    let name = name.unwrap_or_default();
                    let message = format!("the metric has no `(is-violated {name})`, so this preference is ignored");
                    self.note(&rules::METRIC, node, message);
                }
            }
        }
        Ok(())
    }

    /// Adds `factor` times `node` to `sum`.
    fn add_multiple<'a>(&mut self, node: &'a Node, factor: Number, given: &Given, sum: &mut Linear<'a>) -> Result<()> {
        if !self.counts_violations(node) {
            let term = self.number(node, &Scope::of_metric())?;
            let scaled = match factor.abs() {
                size if size == Number::ONE => term,
                size => Expr::arithmetic(Operator::Multiply, Expr::number(size), term),
            };
            sum.terms.push((factor < Number::ZERO, scaled));
            return Ok(());
        }
        match (node.head(), node.rest()) {
            (Some(IS_VIOLATED), _) => {
                let [name_node] = node.operands()?;
                let name = name_node.name("a preference")?;
                let (total, _) = sum.violations.entry(name).or_insert((Number::ZERO, name_node));
                *total = checked(total.plus(factor), node)?;
                Ok(())
            }
            (Some("+"), parts) => parts.iter().try_for_each(|part| self.add_multiple(part, factor, given, sum)),
            (Some("-"), [only]) => self.add_multiple(only, -factor, given, sum),
            (Some("-"), _) => {
                let [left, right] = node.operands()?;
                self.add_multiple(left, factor, given, sum)?;
                self.add_multiple(right, -factor, given, sum)
            }
            (Some("*"), parts) if let Some(counting) = parts.iter().position(|part| self.counts_violations(part)) => {
                let mut product = factor;
                for other in parts[..counting].iter().chain(&parts[counting + 1..]) {
                    product = checked(product.times(self.fixed_factor(other, given)?), node)?;
                }
                self.add_multiple(&parts[counting], product, given, sum)
            }
            (Some("/"), _) => {
                let [left, right] = node.operands()?;
                let quotient = checked(factor.divided_by(self.fixed_factor(right, given)?), node)?;
                self.add_multiple(left, quotient, given, sum)
            }
            _ => fail(&rules::SYNTAX, node, "expected a number, arithmetic, or `(is-violated NAME)`"),
        }
    }

    fn counts_violations(&self, node: &Node) -> bool {
        !self.functions.contains_key(IS_VIOLATED) && node.mentions(IS_VIOLATED)
    }

    /// The value of what `is-violated` is multiplied or divided by.
    fn fixed_factor(&mut self, node: &Node, given: &Given) -> Result<Number> {
        if !self.counts_violations(node) {
            let factor = self.number(node, &Scope::of_metric())?;
            let value = self.with_unchanging(given, |unchanging| {
                unchanging.value_of(&factor).map_err(|reason: NoValue| unchanging.in_words(reason))
            });
            match value {
                Ok(Value::Number(number)) => return Ok(number),
                Err(Some(reason)) => {
                    return fail(&crate::rules::INVALID_OBJECTIVE, node, format!("this weight {reason}"));
                }
                Ok(_) | Err(None) => {}
            }
        }
        refuse(node, "weights of preferences that depend on the plan")
    }

    fn with_unchanging<T>(&self, given: &Given, work: impl FnOnce(&Unchanging) -> T) -> T {
        let problem = &self.problem;
        let initial = |fluent, arguments: &[Value]| {
            let place = given.get(&(fluent, arguments.iter().copied().map(Expr::Value).collect()));
            place.map(|&place| problem.initial[place].value).or(problem[fluent].default)
        };
        let bodies = problem.actions.iter().map(|action| &action.body).chain([&problem.body]);
        work(&Unchanging::new(problem, &initial, bodies))
    }
}

fn checked<T>(result: Result<T, ArithmeticError>, node: &Node) -> Result<T> {
    result.or_else(|error| fail(&crate::rules::INVALID_OBJECTIVE, node, format!("this cannot be worked out: {error}")))
}
