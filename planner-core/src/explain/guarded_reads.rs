//! Tells which reads a model itself rules out.
//!
//! Grounding makes `cleaning_time(residue)` one case for each value of `residue`. Beside the condition
//! `residue != none`, the case for `none` never arises, and it is no mistake that it has no value.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::terms::{self, Evaluator, Valuation};
use crate::model::{Body, Change, Condition, Expr, FluentId, Guard, Interval, Origin, Problem, Time, Value, Variable};

pub(super) struct GuardedReads<'a> {
    problem: &'a Problem,
    sites: FxHashMap<Origin, Vec<Site<'a>>>,
    constants: Constants<'a>,
}

/// An expression of a statement, with what has to hold for it to be read.
struct Site<'a> {
    expr: Expr,
    when: Interval,
    /// The conditions of its action.
    conditions: &'a [Condition],
    guards: &'a [Guard],
}

/// That a read in a site names one particular variable.
struct Supposition<'a> {
    site: &'a Site<'a>,
    read: &'a Variable,
    arguments: &'a [Value],
}

/// What a read is part of.
enum Around<'a> {
    /// A conjunction or a disjunction.
    Junction(&'a Expr),
    /// One result of an `if`.
    Branch { test: &'a Expr, picked_by: bool },
}

impl<'a> GuardedReads<'a> {
    pub fn new(problem: &'a Problem) -> GuardedReads<'a> {
        let mut reads = GuardedReads { problem, sites: FxHashMap::default(), constants: Constants::new(problem) };
        for action in &problem.actions {
            reads.add_body(&action.body, &action.body.conditions);
        }
        reads.add_body(&problem.body, &[]);
        reads
    }

    fn add_body(&mut self, body: &'a Body, conditions: &'a [Condition]) {
        let mut add = |origin: Origin, expr: &Expr, when: Interval, guards: &'a [Guard]| {
            self.sites.entry(origin).or_default().push(Site { expr: expr.clone(), when, conditions, guards });
        };
        let at = |time: &Time| Interval::point(time.clone());
        for bound in &body.duration {
            add(bound.origin, &bound.value, at(&Time::start()), &[]);
        }
        for Condition { interval, test, origin } in &body.conditions {
            for expr in [test, &interval.from.offset, &interval.to.offset] {
                add(*origin, expr, interval.clone(), &[]);
            }
        }
        for effect in &body.effects {
            add(effect.origin, &effect.time.offset, at(&effect.time), &[]);
            for (place, guard) in effect.guards.iter().enumerate() {
                add(effect.origin, &guard.time.offset, at(&guard.time), &[]);
                add(effect.origin, &guard.test, at(&guard.time), &effect.guards[..place]);
            }
            let old_value = (effect.change != Change::Assign).then(|| Expr::Read(effect.target.clone()));
            for expr in effect.target.arguments.iter().chain([&effect.value]).chain(&old_value) {
                add(effect.origin, expr, at(&effect.time), &effect.guards);
            }
        }
        for hold in &body.holds {
            for expr in hold.target.arguments.iter().chain([&hold.value, &hold.from.offset, &hold.to.offset]) {
                add(hold.origin, expr, at(&hold.from), &[]);
            }
        }
    }

    /// Whether the statement with this origin never needs the value of this variable.
    pub fn rule_out(&self, origin: Origin, fluent: FluentId, arguments: &[Value]) -> bool {
        let sites = self.sites.get(&origin);
        sites.is_some_and(|sites| {
            sites.iter().all(|site| !self.needs(site, &site.expr, &mut Vec::new(), fluent, arguments))
        })
    }

    /// Whether `expr` may need the variable. `around` holds the tests that may settle the whole without it.
    fn needs<'e>(
        &self,
        site: &Site,
        expr: &'e Expr,
        around: &mut Vec<Around<'e>>,
        fluent: FluentId,
        arguments: &[Value],
    ) -> bool {
        if let Expr::Read(read) = expr
            && read.fluent == fluent
            && !self.is_harmless(&Supposition { site, read, arguments }, around)
        {
            return true;
        }
        let depth = around.len();
        terms::children(expr).enumerate().any(|(place, child)| {
            match expr {
                Expr::And(_) | Expr::Or(_) => around.push(Around::Junction(expr)),
                Expr::If(parts) if place > 0 => around.push(Around::Branch { test: &parts[0], picked_by: place == 1 }),
                _ => {}
            }
            let needed = self.needs(site, child, around, fluent, arguments);
            around.truncate(depth);
            needed
        })
    }

    fn is_harmless(&self, supposition: &Supposition, around: &[Around]) -> bool {
        let Supposition { site, read, arguments } = *supposition;
        let differs = |(argument, &value): (&Expr, &Value)| terms::literal(argument).is_some_and(|own| own != value);
        let fails = |test: &Expr, when: &Interval| {
            self.value_under(supposition, test, covers(when, &site.when)) == Some(Value::Boolean(false))
        };
        let is_settled = |outer: &Around| match *outer {
            Around::Junction(junction) => self.value_under(supposition, junction, true).is_some(),
            Around::Branch { test, picked_by } => {
                self.value_under(supposition, test, true) == Some(Value::Boolean(!picked_by))
            }
        };
        // Another interval may be empty, and then its condition rules nothing out.
        let is_always_read =
            |when: &Interval| covers(when, &site.when) || covers(when, &Interval::point(when.from.clone()));
        read.arguments.iter().zip(arguments).any(differs)
            || around.iter().any(is_settled)
            || site.guards.iter().any(|guard| fails(&guard.test, &Interval::point(guard.time.clone())))
            || site.conditions.iter().any(|own| is_always_read(&own.interval) && fails(&own.test, &own.interval))
    }

    /// The value of `expr` if the supposition settles it. At another time, an argument that can change tells nothing.
    fn value_under(&self, supposition: &Supposition, expr: &Expr, at_same_time: bool) -> Option<Value> {
        let pairs = supposition.read.arguments.iter().zip(supposition.arguments);
        let known: Vec<_> = pairs.filter(|(own, _)| at_same_time || terms::is_static(self.problem, own)).collect();
        let mut expr = expr.clone();
        replace(&mut expr, &known);
        Evaluator::new(self.problem, &self.constants, &[]).value(&expr).ok()
    }
}

/// It works from the outside in, as one argument may be part of another.
fn replace(expr: &mut Expr, known: &[(&Expr, &Value)]) {
    if let Some(&(_, &value)) = known.iter().find(|(argument, _)| *argument == expr) {
        *expr = Expr::Value(value);
    }
    for child in terms::children_mut(expr) {
        replace(child, known);
    }
}

/// Whether a condition over `outer` holds whenever something over `inner` is read, whatever the duration.
fn covers(outer: &Interval, inner: &Interval) -> bool {
    let is_closed = !outer.from_open && !outer.to_open;
    let is_from_start = outer.from == Time::start() && !outer.from_open;
    let is_to_end = outer.to == Time::end() && !outer.to_open;
    let is_point_at = |time: &Time| inner.from == *time && inner.to == *time;
    outer == inner
        || (is_from_start && is_to_end)
        || (is_closed && (is_from_start || is_to_end) && (is_point_at(&outer.from) || is_point_at(&outer.to)))
}

/// The constants whose values are listed one by one, or given by a default.
struct Constants<'a> {
    problem: &'a Problem,
    listed: FxHashMap<(FluentId, Vec<Value>), Value>,
    with_wildcards: FxHashSet<FluentId>,
}

impl<'a> Constants<'a> {
    fn new(problem: &'a Problem) -> Constants<'a> {
        let mut constants = Constants { problem, listed: FxHashMap::default(), with_wildcards: FxHashSet::default() };
        for entry in problem.initial.iter().filter(|entry| problem[entry.fluent].constant) {
            match entry.arguments.iter().copied().collect() {
                Some(arguments) => _ = constants.listed.entry((entry.fluent, arguments)).or_insert(entry.value),
                None => _ = constants.with_wildcards.insert(entry.fluent),
            }
        }
        constants
    }
}

impl Valuation for Constants<'_> {
    fn knows(&self, fluent: FluentId) -> bool {
        self.problem[fluent].constant && !self.with_wildcards.contains(&fluent)
    }

    fn value(&self, fluent: FluentId, arguments: &[Value]) -> Option<Value> {
        self.listed.get(&(fluent, arguments.to_vec())).copied().or(self.problem[fluent].default)
    }
}
