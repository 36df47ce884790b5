//! The planner's front door.

use crate::any_locals::with_any_locals;
use crate::attempt::Attempt;
use crate::budget::Budget;
use crate::compiled::Binding;
use crate::ground::Approximation;
use crate::model::{EndlessDomains, Problem, with_stack_for};
use crate::standard::Standard;
use crate::{Answer, Options, Outcome, Progress};

/// Finds a plan for `problem`, proves that there is none, or stops at a limit. An ill-formed problem is
/// [refused](Answer::Refused).
///
/// `progress` is called from the solve's own threads, and should return quickly.
///
/// ```
/// use planner_core::model::*;
/// use planner_core::{Answer, Options, solve};
///
/// let mut problem = Problem::default();
/// let mut lit = Fluent::new("lit", Vec::new(), Domain::Boolean, Origin(1));
/// lit.default = Some(Value::Boolean(false));
/// problem.fluents.push(lit);
/// let lit = Variable { fluent: FluentId(0), arguments: Vec::new() };
///
/// let mut light = Action::new("light", Vec::new(), Origin(2));
/// light.body.duration.push(DurationBound { comparison: Comparison::Equal, value: Expr::number(5), origin: Origin(3) });
/// light.body.effects.push(Effect::new(Time::end(), lit.clone(), Change::Assign, Expr::boolean(true), Origin(4)));
/// problem.actions.push(light);
/// problem.body.conditions.push(Condition { interval: Interval::point(Time::end()), test: Expr::Read(lit), origin: Origin(5) });
///
/// let Answer::Solved(solution) = solve(&problem, &Options::default(), &|_| {}).answer else { panic!("no plan") };
/// assert_eq!(solution.makespan, Number::integer(5));
/// ```
pub fn solve(problem: &Problem, options: &Options, progress: &(dyn Fn(Progress<'_>) + Sync)) -> Outcome {
    solve_compiled(problem, None, options, progress)
}

/// As [`solve`], with generated code for the actions if there is a `binding`, which must be for this problem.
pub fn solve_compiled(
    problem: &Problem,
    binding: Option<&Binding>,
    options: &Options,
    progress: &(dyn Fn(Progress<'_>) + Sync),
) -> Outcome {
    let standard = options.from.as_ref().and_then(|plan| Standard::of(problem, plan, &options.limits));
    let listener = |report: Progress<'_>| match (report, &standard) {
        (Progress::Improved(found), Some(standard)) => progress(Progress::Improved(&standard.or_better(found))),
        (report, _) => progress(report),
    };
    let budget = Budget::new(options.limits.clone(), &listener);
    let attempt = Attempt {
        problem,
        binding,
        locals: &[],
        approximation: Approximation::Under,
        search: options.search,
        threads: options.threads,
        optimize: options.optimize,
        from: options.from.as_ref(),
        narrow_down: true,
    };
    let answer = match problem.recursion_depth(EndlessDomains::Refused) {
        Ok(depth) if problem.body.locals.is_empty() => with_stack_for(depth, || attempt.strong_plan(&budget)),
        Ok(depth) => with_stack_for(depth, || with_any_locals(attempt, &budget)),
        Err(error) => Answer::Refused(error.into()),
    };
    let mut answer = match (answer, &standard) {
        (Answer::Solved(found), Some(standard)) => Answer::Solved(standard.or_better(&found)),
        (_, Some(standard)) => Answer::Solved(standard.solution()),
        (answer, None) => answer,
    };
    if let (Answer::NoPlan(reasons), true) = (&mut answer, options.repair && problem.body.locals.is_empty()) {
        attempt.add_repairs(reasons, &budget);
    }
    Outcome { answer, statistics: budget.statistics() }
}
