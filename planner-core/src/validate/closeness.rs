//! Finds happenings that interfere and are only just apart. A validator with a tolerance takes them as one.

use super::Settings;
use super::context::Context;
use super::effects::Write;
use super::evaluate::Evaluator;
use super::history::Moment;
use super::instance::{Instance, instantiate};
use super::run::{Checker, Run};
use crate::model::terms::print::variable_name;
use crate::model::{Change, EndlessDomains, Expr, Number, Plan, Problem, Time, with_stack_for};

/// Two happenings that use one variable in ways that do not commute.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CloseHappenings {
    /// The time of the first.
    pub earlier: Number,
    /// The time of the second.
    pub later: Number,
    /// The variable, as a model writes it.
    pub variable: String,
}

/// The first two such happenings of a valid plan that are apart, but by no more than `margin`.
pub fn close_happenings(problem: &Problem, plan: &Plan, margin: Number) -> Option<CloseHappenings> {
    let depth = problem.recursion_depth(EndlessDomains::Refused).ok()?;
    with_stack_for(depth, || {
        let settings = Settings::default();
        let context = Context::new(problem, &settings);
        let (instances, _) = instantiate(problem, plan);
        let mut run = Run::of(&context, &instances, true);
        let checker = Checker { context: &context, instances: &instances, history: &run.history };
        let mut finder = Finder { checker, margin, first: None };
        for step in instances.iter().filter(|instance| instance.step.is_some()) {
            finder.reads_of(step);
        }
        finder.writes(run.writes.take().unwrap_or_default());
        finder.first
    })
}

struct Finder<'a> {
    checker: Checker<'a>,
    margin: Number,
    first: Option<CloseHappenings>,
}

impl<'a> Finder<'a> {
    fn note(&mut self, one: Number, other: Number, variable: impl FnOnce() -> String) {
        let (earlier, later) = (one.min(other), one.max(other));
        let is_close = earlier < later && later.minus(earlier).is_ok_and(|gap| gap <= self.margin);
        if is_close && self.first.as_ref().is_none_or(|first| earlier < first.earlier) {
            self.first = Some(CloseHappenings { earlier, later, variable: variable() });
        }
    }

    fn reads_of(&mut self, step: &'a Instance) {
        let mut evaluator = self.checker.evaluator(step, Moment::at(step.start));
        for bound in &step.body.duration {
            self.read(&mut evaluator, &Time::start(), &bound.value);
        }
        for condition in
            step.body.conditions.iter().filter(|condition| condition.interval.from == condition.interval.to)
        {
            self.read(&mut evaluator, &condition.interval.from, &condition.test);
        }
        for effect in &step.body.effects {
            evaluator.for_each(&effect.forall, &mut |evaluator| {
                for guard in &effect.guards {
                    self.read(evaluator, &guard.time, &guard.test);
                }
                self.read(evaluator, &effect.time, &effect.value);
                true
            });
        }
    }

    fn read(&mut self, evaluator: &mut Evaluator, time: &Time, expr: &Expr) {
        let Ok(time) = evaluator.time(time) else { return };
        evaluator.moment = Moment::at(time);
        let Checker { context, history, .. } = self.checker;
        for (fluent, arguments) in evaluator.variables(expr) {
            let Some(timeline) = history.get(fluent, &arguments) else { continue };
            let (before, _) = timeline.split(Moment::at(time));
            let (_, after) = timeline.split(Moment::after(time));
            for write in before.last().into_iter().chain(after.first()) {
                self.note(write.time, time, || timeline.name(context.problem));
            }
        }
    }

    fn writes(&mut self, mut writes: Vec<Write>) {
        let problem = self.checker.context.problem;
        writes.sort_by(|a, b| (a.fluent, &a.arguments, a.time).cmp(&(b.fluent, &b.arguments, b.time)));
        for (one, next) in writes.iter().zip(writes.iter().skip(1)) {
            let both_add = one.change != Change::Assign && next.change != Change::Assign;
            let same_fact = one.truth().is_some() && one.truth() == next.truth();
            if (one.fluent, &one.arguments) == (next.fluent, &next.arguments) && !both_add && !same_fact {
                self.note(one.time, next.time, || variable_name(problem, one.fluent, &one.arguments));
            }
        }
    }
}
