//! The goal, whose parts may be preferences.

use planner_core::model::{Condition, Domain, Expr, Interval, Time, terms};

use super::formula::Scope;
use super::tree::Node;
use super::{Reader, Result, Sections, fail, rules};
use crate::limits::MAX_TIMED_STATEMENTS;
use crate::rules::LIMIT_EXCEEDED;

/// A `(preference NAME GOAL)`, before the metric has given it a weight.
pub(super) struct GoalPreference<'a> {
    pub node: &'a Node,
    pub name: Option<&'a str>,
    /// One for each value of the `forall`s around it.
    pub instances: Vec<Condition>,
}

impl Reader {
    /// Adds the goals that must be met, and returns the others.
    pub(super) fn goals<'a>(&mut self, sections: &Sections<'a>) -> Vec<GoalPreference<'a>> {
        let mut preferences = Vec::new();
        for node in sections.items(&[":goal"]) {
            self.goal_parts(node, &Scope::default(), &mut preferences);
        }
        preferences
    }

    fn goal_parts<'a>(&mut self, node: &'a Node, scope: &Scope, preferences: &mut Vec<GoalPreference<'a>>) {
        for part in node.conjuncts() {
            let result = self.goal(part, scope, preferences);
            if self.keep(result).is_none() && self.has_preference(part) {
                self.names.excuse(part);
            }
        }
    }

    fn has_preference(&self, node: &Node) -> bool {
        let is_one = node.head() == Some("preference") && !self.predicates.contains_key("preference");
        is_one || node.rest().iter().any(|part| self.has_preference(part))
    }

    fn goal<'a>(&mut self, node: &'a Node, scope: &Scope, preferences: &mut Vec<GoalPreference<'a>>) -> Result<()> {
        match node.head().filter(|_| self.has_preference(node)) {
            Some("forall") => {
                let [names, inner] = node.operands()?;
                let names = self.variables(names)?;
                self.goal_parts(inner, &scope.with(&names), preferences);
            }
            Some("preference") => {
                let so_far = preferences.iter().map(|preference| preference.instances.len()).sum();
                preferences.push(self.preference(node, scope, so_far)?);
            }
            _ => {
                let test = self.condition(node, scope)?;
                let test = if scope.names.is_empty() { test } else { Expr::Forall(scope.names.clone(), test.into()) };
                let origin = self.origin(node);
                self.problem.body.conditions.push(Condition { interval: Interval::point(Time::end()), test, origin });
            }
        }
        Ok(())
    }

    fn preference<'a>(&mut self, node: &'a Node, scope: &Scope, so_far: usize) -> Result<GoalPreference<'a>> {
        let (name, goal) = match node.rest() {
            [goal] if goal.list().is_some() => (None, goal),
            [name, goal] => (Some(name.name("a preference")?), goal),
            _ => return fail(&rules::SYNTAX, node, "expected `(preference NAME GOAL)`"),
        };
        let (test, origin) = (self.condition(goal, scope)?, self.origin(node));
        let domains: Vec<Domain> = scope.names.iter().map(|name| name.domain).collect();
        if terms::combination_count(&self.problem, &domains) > (MAX_TIMED_STATEMENTS - so_far) as u64 {
            let message = format!("the goal has more than {MAX_TIMED_STATEMENTS} preferences, which is the limit");
            return fail(&LIMIT_EXCEEDED, node, message);
        }
        let instances = terms::combinations(&self.problem, &domains).map(|values| {
            let test = terms::instantiated(&test, &values);
            Condition { interval: Interval::point(Time::end()), test, origin }
        });
        Ok(GoalPreference { node, name, instances: instances.collect() })
    }
}
