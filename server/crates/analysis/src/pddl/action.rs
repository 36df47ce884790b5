//! Instantaneous and durative actions.

use planner_core::model::{Action, Anchor, Body, Change, Comparison, Condition, DurationBound, DurationKind, Effect};
use planner_core::model::{Expr, Guard, Interval, Number, Operator, Parameter, Time, Value};

use super::formula::{Scope, comparison};
use super::tree::Node;
use super::{Reader, Result, fail, refuse, rules};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum When {
    At(Anchor),
    OverAll,
}

/// Splits `(at start X)`, `(at end X)` or `(over all X)`. A predicate named `at` has no list among its arguments.
pub(super) fn timed(node: &Node) -> Option<(When, &Node)> {
    let [which, inner] = node.rest() else { return None };
    let when = match (node.head()?, which.atom()?) {
        ("at", "start") => When::At(Anchor::Start),
        ("at", "end") => When::At(Anchor::End),
        ("over", "all") => When::OverAll,
        _ => return None,
    };
    inner.list().map(|_| (when, inner))
}

fn time(anchor: Anchor) -> Time {
    Time { anchor, offset: Expr::number(0) }
}

/// A condition with the `forall`s that stand outside its time.
struct Timed<'a> {
    when: When,
    quantified: Vec<Parameter>,
    node: &'a Node,
}

/// What encloses an effect.
#[derive(Clone)]
struct Context<'a> {
    scope: Scope,
    parameters: usize,
    anchor: Option<Anchor>,
    /// How long after the anchor it happens. Only a problem's timed effects come later.
    offset: Number,
    /// Each `when`'s condition, with how much of the scope it sees and the time that encloses it.
    guards: Vec<(&'a Node, usize, Option<Anchor>)>,
}

impl Context<'_> {
    fn new(scope: Scope, anchor: Option<Anchor>, offset: Number) -> Self {
        Context { parameters: scope.names.len(), scope, anchor, offset, guards: Vec::new() }
    }

    fn time(&self, anchor: Anchor) -> Time {
        Time { anchor, offset: Expr::number(self.offset) }
    }
}

impl Reader {
    pub(super) fn action(&mut self, node: &Node) -> Result<()> {
        let durative = node.head() == Some(":durative-action");
        let name_node = node.rest().first().unwrap_or(node);
        let name = name_node.name("an action")?;
        if self.problem.actions.iter().any(|action| action.name == name) {
            return fail(&rules::DUPLICATE, name_node, format!("the action `{name}` is declared twice"));
        }
        let keys = [":parameters", if durative { ":condition" } else { ":precondition" }, ":effect", ":duration"];
        let keys = &keys[..if durative { 4 } else { 3 }];
        let mut parts = [None; 4];
        for pair in node.rest()[1..].chunks(2) {
            match (keys.iter().position(|&key| pair[0].atom() == Some(key)), pair.get(1)) {
                (Some(place), Some(value)) if parts[place].is_none() => parts[place] = Some(value),
                (Some(place), Some(_)) => {
                    return fail(&rules::SYNTAX, &pair[0], format!("`{}` is given twice", keys[place]));
                }
                (Some(place), None) => {
                    return fail(&rules::SYNTAX, &pair[0], format!("expected a list after `{}`", keys[place]));
                }
                (None, _) => return fail(&rules::SYNTAX, &pair[0], format!("expected one of {}", keys.join(", "))),
            }
        }
        let [parameters, condition, effect, duration] = parts;
        let parameters = parameters.map(|node| self.variables(node)).transpose()?.unwrap_or_default();
        let scope = Scope { names: parameters.clone(), has_duration: durative, has_total_time: false };
        let mut action = Action::new(name, parameters, self.origin(name_node));
        let anchor = (!durative).then_some(Anchor::Start);
        if durative {
            let Some(duration) = duration else {
                return fail(&rules::SYNTAX, name_node, format!("`{name}` has no `:duration`"));
            };
            let result = self.duration(duration, &scope, &mut action.body);
            self.keep(result);
        } else {
            action.duration_kind = DurationKind::Instantaneous;
            action.body.duration.push(DurationBound {
                comparison: Comparison::Equal,
                value: Expr::number(0),
                origin: action.origin,
            });
        }
        for part in condition.iter().flat_map(|node| node.conjuncts()) {
            let result = self.conditions(part, anchor, &scope, &mut action.body);
            self.keep(result);
        }
        let context = Context::new(scope, anchor, Number::ZERO);
        for node in effect.iter() {
            self.effects(node, &context, &mut action.body);
        }
        self.problem.actions.push(action);
        Ok(())
    }

    fn duration(&mut self, node: &Node, scope: &Scope, body: &mut Body) -> Result<()> {
        let without_duration = Scope { has_duration: false, ..scope.clone() };
        for part in node.conjuncts() {
            let (when, bound) = timed(part).unwrap_or((When::At(Anchor::Start), part));
            let is_duration = |node: &Node| node.atom() == Some("?duration");
            let (comparison, value) = match (comparison(bound), bound.rest()) {
                (Some(comparison), [left, value]) if is_duration(left) && when != When::OverAll => (comparison, value),
                (Some(comparison), [value, right]) if is_duration(right) && when != When::OverAll => {
                    (comparison.mirrored(), value)
                }
                _ => {
                    return fail(
                        &rules::SYNTAX,
                        part,
                        "expected a duration such as `(= ?duration 5)` or `(<= ?duration 5)`",
                    );
                }
            };
            let (value, origin) = (self.number(value, &without_duration)?, self.origin(part));
            if when == When::At(Anchor::End) {
                let test = Expr::compare(comparison, Expr::Duration, value);
                body.conditions.push(Condition { interval: Interval::point(Time::end()), test, origin });
            } else {
                body.duration.push(DurationBound { comparison, value, origin });
            }
        }
        // A durative action takes some time, unless its duration is said to be 0.
        let settles_it = |bound: &DurationBound| match (bound.comparison, &bound.value) {
            (Comparison::GreaterOrEqual | Comparison::Greater, &Expr::Value(Value::Number(least))) => {
                least > Number::ZERO
            }
            (comparison, _) => comparison == Comparison::Equal,
        };
        if !body.duration.iter().any(settles_it) {
            body.duration.push(DurationBound {
                comparison: Comparison::Greater,
                value: Expr::number(0),
                origin: self.origin(node),
            });
        }
        Ok(())
    }

    fn conditions(&mut self, node: &Node, anchor: Option<Anchor>, scope: &Scope, body: &mut Body) -> Result<()> {
        for part in self.timed_parts(node, anchor)? {
            let interval = match part.when {
                When::At(anchor) => Interval::point(time(anchor)),
                When::OverAll => {
                    Interval { from_open: true, to_open: true, ..Interval::closed(Time::start(), Time::end()) }
                }
            };
            let test = self.quantified(&part, scope)?;
            body.conditions.push(Condition { interval, test, origin: self.origin(part.node) });
        }
        Ok(())
    }

    /// Splits a condition into conjuncts that each have one time. `anchor` is the time that encloses it.
    fn timed_parts<'a>(&mut self, node: &'a Node, anchor: Option<Anchor>) -> Result<Vec<Timed<'a>>> {
        let mut parts = Vec::new();
        for node in node.conjuncts() {
            if let Some((when, inner)) = anchor.map(|anchor| (When::At(anchor), node)).or_else(|| timed(node)) {
                parts.extend(inner.conjuncts().into_iter().map(|node| Timed { when, quantified: Vec::new(), node }));
            } else if node.head() == Some("forall") {
                let [names, inner] = node.operands()?;
                let names = self.variables(names)?;
                let inner = self.timed_parts(inner, None)?.into_iter();
                parts.extend(inner.map(|part| Timed { quantified: [&names[..], &part.quantified].concat(), ..part }));
            } else if node.head() == Some("preference") {
                return refuse(node, "preferences in an action");
            } else {
                return fail(
                    &rules::SYNTAX,
                    node,
                    "a durative action's condition needs `at start`, `at end` or `over all`",
                );
            }
        }
        Ok(parts)
    }

    fn quantified(&mut self, part: &Timed, scope: &Scope) -> Result<Expr> {
        let test = self.condition(part.node, &scope.with(&part.quantified))?;
        Ok(if part.quantified.is_empty() { test } else { Expr::Forall(part.quantified.clone(), Box::new(test)) })
    }

    /// The `EFFECT` of a problem's `(at TIME EFFECT)`.
    pub(super) fn timed_effect(&mut self, node: &Node, time: Number) {
        let mut body = std::mem::take(&mut self.problem.body);
        self.effects(node, &Context::new(Scope::default(), Some(Anchor::Start), time), &mut body);
        self.problem.body = body;
    }

    fn effects<'a>(&mut self, node: &'a Node, context: &Context<'a>, body: &mut Body) {
        for part in node.conjuncts() {
            let result = self.effect(part, context.clone(), body);
            self.keep(result);
        }
    }

    fn effect<'a>(&mut self, node: &'a Node, mut context: Context<'a>, body: &mut Body) -> Result<()> {
        let inner = match (node.head(), timed(node), context.anchor) {
            (Some("forall"), ..) => {
                let [names, inner] = node.operands()?;
                context.scope.names.extend(self.variables(names)?);
                inner
            }
            (Some("when"), ..) => {
                let [test, inner] = node.operands()?;
                context.guards.push((test, context.scope.names.len(), context.anchor));
                inner
            }
            (_, Some((When::At(anchor), inner)), None) => {
                context.anchor = Some(anchor);
                inner
            }
            (_, None, Some(anchor)) => {
                let mut effect = self.simple_effect(node, context.time(anchor), &context.scope)?;
                effect.forall = context.scope.names[context.parameters..].to_vec();
                effect.guards = self.guards(&context, anchor)?;
                body.effects.push(effect);
                return Ok(());
            }
            _ if node.mentions("#t") => return refuse(node, "continuous effects"),
            (_, Some(_), Some(_)) => return fail(&rules::SYNTAX, node, "this effect cannot have a time of its own"),
            _ => return fail(&rules::SYNTAX, node, "a durative action's effect needs `at start` or `at end`"),
        };
        self.effects(inner, &context, body);
        Ok(())
    }

    fn guards(&mut self, context: &Context, effect_anchor: Anchor) -> Result<Vec<Guard>> {
        let mut guards = Vec::new();
        for &(node, visible, anchor) in &context.guards {
            // The names of a `forall` inside the `when` have their places in the scope, and cannot be seen.
            let mut scope = context.scope.clone();
            for hidden in scope.names[visible..].iter_mut() {
                hidden.name.insert(0, ' ');
            }
            for part in self.timed_parts(node, anchor)? {
                match part.when {
                    When::OverAll => return refuse(part.node, "conditional effects whose condition is `over all`"),
                    When::At(anchor) if anchor > effect_anchor => {
                        return fail(
                            &rules::SYNTAX,
                            part.node,
                            "an effect at the start cannot depend on a condition at the end",
                        );
                    }
                    When::At(anchor) => {
                        guards.push(Guard { time: context.time(anchor), test: self.quantified(&part, &scope)? })
                    }
                }
            }
        }
        Ok(guards)
    }

    /// An add, a delete or a numeric change.
    fn simple_effect(&mut self, node: &Node, time: Time, scope: &Scope) -> Result<Effect> {
        let keyword = node.head().filter(|&head| !self.predicates.contains_key(head));
        let (change, scale) = match keyword {
            Some("assign") => (Change::Assign, None),
            Some("increase") => (Change::Increase, None),
            Some("decrease") => (Change::Decrease, None),
            Some("scale-up") => (Change::Assign, Some(Operator::Multiply)),
            Some("scale-down") => (Change::Assign, Some(Operator::Divide)),
            _ => {
                let adds = keyword != Some("not");
                let target = self.fact(if adds { node } else { &node.operands::<1>()?[0] }, scope)?;
                return Ok(Effect::new(time, target, Change::Assign, Expr::boolean(adds), self.origin(node)));
            }
        };
        let [target, value] = node.operands()?;
        let (target, mut value) = (self.function(target, scope)?, self.number(value, scope)?);
        if let Some(operator) = scale {
            value = Expr::arithmetic(operator, Expr::Read(target.clone()), value);
        }
        Ok(Effect::new(time, target, change, value, self.origin(node)))
    }
}
