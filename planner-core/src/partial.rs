//! What a solve that gave up can still show: a valid plan for the goals that it could meet.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::ground::{Symbol, Task};
use crate::insertion::{Outline, Placed, Shortcoming};
use crate::model::{Condition, Expr, Number, Parameter, Plan, Problem, Step, Value, terms};
use crate::schedule::Schedule;
use crate::temporal::FineTime;
use crate::{GaveUp, Limits, Note, PartialPlan, validate};

/// The limit has been reached by now, and the validator gets this much longer.
const GRACE: Duration = Duration::from_millis(300);
/// A goal under `forall` is split into at most so many.
const MOST_PARTS: u64 = 100_000;
/// The gaps between happenings are tried at one in each of these.
const GAP_DENOMINATORS: [i128; 3] = [100, 1000, 100_000];

pub(crate) struct Salvage<'a> {
    pub problem: &'a Problem,
    pub locals: &'a [Value],
    pub task: &'a Task,
    pub limits: &'a Limits,
}

impl Salvage<'_> {
    /// Adds a schedule that meets every goal, and only ends too late.
    pub fn add_late(&self, report: &mut GaveUp, late: &Schedule) {
        self.add(report, [late.plan.clone()], &[]);
    }

    pub fn add_outline(&self, report: &mut GaveUp, outline: &Outline) {
        let plans = GAP_DENOMINATORS
            .into_iter()
            .filter_map(|denominator| self.plan(outline, Number::ratio(1, denominator).ok()?));
        self.add(report, plans, &outline.shortcomings);
    }

    /// Adds the first of `plans` that the validator accepts for the problem without its `shortcomings`.
    fn add(&self, report: &mut GaveUp, plans: impl IntoIterator<Item = Plan>, shortcomings: &[Shortcoming]) {
        let (mut rest, scope) = (self.problem.clone(), validate::Term::names(&self.problem.body.locals));
        let (mut reached, mut unreached) = (Vec::new(), Vec::new());
        rest.body.conditions.clear();
        rest.body.duration.retain(|_| self.task.horizon.is_none());
        for goal in self.goals() {
            let text = format!("`{}`", validate::describe(self.problem, &goal.test, &scope));
            let origin = goal.origin;
            match shortcomings.iter().find(|shortcoming| self.is_about(shortcoming, &goal)).map(|found| found.late_by) {
                Some(Some(late_by)) => {
                    unreached.push(Note { origin, message: format!("{text} is met {} late", self.amount(late_by)) })
                }
                Some(None) => unreached.push(Note { origin, message: text }),
                None => {
                    reached.push(Note { origin, message: text });
                    rest.body.conditions.push(goal);
                }
            }
        }
        let limits = Limits { deadline: Instant::now() + GRACE, ..self.limits.clone() };
        let settings = validate::Settings { limits: Some(limits), ..Default::default() };
        let mut plans = plans.into_iter().map(|plan| with_locals(self.problem, self.locals, plan));
        let Some(plan) =
            plans.find(|plan| !plan.steps.is_empty() && validate::validate_well_formed(&rest, plan, &settings).is_ok())
        else {
            return;
        };
        let Ok(makespan) = plan.makespan() else { return };
        if let Some(horizon) = self.task.horizon.filter(|horizon| !horizon.allows(makespan)) {
            let bound = format!("`end {} {}`", if horizon.is_strict { "<" } else { "<=" }, horizon.time);
            unreached
                .push(Note { origin: horizon.origin, message: format!("{bound}: the last step ends at {makespan}") });
        }
        (report.reached, report.unreached) = (reached, unreached);
        report.partial = Some(PartialPlan { plan, makespan, problem: Arc::new(rest) });
    }

    /// The problem's conditions, split at each `and` and `forall`.
    fn goals(&self) -> Vec<Condition> {
        let (mut goals, names) = (Vec::new(), self.problem.body.locals.len());
        for goal in &self.problem.body.conditions {
            let mut pending = vec![goal.test.clone()];
            while let Some(test) = pending.pop() {
                let first = pending.len();
                match test {
                    Expr::And(parts) => pending.extend(parts),
                    Expr::Forall(bound, inner) if let Some(parts) = self.instances(&bound, &inner, names) => {
                        pending.extend(parts)
                    }
                    test => goals.push(Condition { test, interval: goal.interval.clone(), origin: goal.origin }),
                }
                pending[first..].reverse();
            }
        }
        goals
    }

    /// `inner` for each value of the names `bound`, which come after so many others.
    fn instances(&self, bound: &[Parameter], inner: &Expr, others: usize) -> Option<Vec<Expr>> {
        let domains: Vec<_> = bound.iter().map(|name| name.domain).collect();
        let instance = |values: Vec<Value>| {
            terms::substituted(inner, |place| {
                let own = (place as usize).checked_sub(others)?;
                Some(
                    values
                        .get(own)
                        .map_or_else(|| Expr::Bound(place - values.len() as u32), |&value| Expr::Value(value)),
                )
            })
        };
        (terms::combination_count(self.problem, &domains) <= MOST_PARTS)
            .then(|| terms::combinations(self.problem, &domains).map(instance).collect())
    }

    /// Whether `goal` is of the statement that falls short, and may read all the variables concerned.
    fn is_about(&self, shortcoming: &Shortcoming, goal: &Condition) -> bool {
        let vocabulary = &self.task.vocabulary;
        let may_be = |argument: &Expr, &value: &Symbol| !matches!(argument, Expr::Value(given) if Some(*given) != vocabulary.value(value));
        let mut is_about = shortcoming.need.origin == goal.origin;
        shortcoming.need.test.each_variable(vocabulary, &mut |id| {
            let Some((fluent, values)) = vocabulary.variables[id].name.as_ref().filter(|_| is_about) else { return };
            let reads_it = |part: &Expr| matches!(part, Expr::Read(read) if read.fluent == *fluent && read.arguments.iter().zip(values).all(|(a, b)| may_be(a, b)));
            is_about = terms::mentions(&goal.test, reads_it);
        });
        is_about
    }

    fn amount(&self, time: FineTime) -> String {
        if time.ticks() == 0 { "a moment".to_owned() } else { self.task.scale.time(time.ticks()).to_string() }
    }

    fn plan(&self, outline: &Outline, gap: Number) -> Option<Plan> {
        let number = |time: FineTime| self.task.scale.time(time.ticks()).plus(gap.times(time.gaps().into()).ok()?).ok();
        let step = |placed: &Placed| {
            let ground = &self.task.actions[placed.action];
            Some(Step::new(
                number(placed.start)?,
                ground.schema?,
                self.task.vocabulary.values(&ground.arguments),
                number(placed.end - placed.start)?,
            ))
        };
        let mut steps: Vec<Step> = outline.steps.iter().map(step).collect::<Option<_>>()?;
        steps.sort_by_key(|step| step.start);
        Some(Plan::new(steps))
    }
}

/// Makes a plan of the ground task one of the problem: moves each step's locals out of its arguments.
pub(crate) fn with_locals(problem: &Problem, locals: &[Value], mut plan: Plan) -> Plan {
    plan.locals = locals.to_vec();
    for step in &mut plan.steps {
        step.locals = step.arguments.split_off(problem[step.action].parameters.len());
    }
    plan
}
