//! One pass through the planner: ground, rule out what the relaxation can, search, and word the result.

use std::time::{Duration, Instant};

use crate::budget::Budget;
use crate::compiled::Binding;
use crate::explain::{self, Examiner, finding};
use crate::ground::{Approximation, Failure, Grounding, Purpose, Symmetry, Task, Usage, ground_compiled};
use crate::heuristic::{Flavor, Graph};
use crate::model::terms;
use crate::model::{
    ArithmeticError, Condition, DurationKind, EndlessDomains, Plan, Problem, Score, Value, with_stack_for,
};
use crate::partial::{Salvage, with_locals};
use crate::portfolio::{Incumbent, Portfolio, Verdict};
use crate::schedule::earlier_steps;
use crate::search::Context;
use crate::structure::known_results;
use crate::{Answer, Finding, FindingKind, GaveUp, Limit, Search, validate};

/// Narrowing down the goals that cannot hold together may take this long, or thrice as long as the proof did.
const NARROWING_TIME: Duration = Duration::from_secs(1);
/// The same for finding the cause of a proof. It has a bounded amount of work, so it seldom takes that long.
const EXPLAINING_TIME: Duration = Duration::from_secs(10);

/// Each changed problem gets 20 times as long as the proof took, within these bounds, and all repairs 8 such shares.
const TRIAL_TIMES: (Duration, Duration) = (Duration::from_millis(250), Duration::from_secs(1));
const TRIALS: u32 = 8;

#[derive(Clone, Copy)]
pub(crate) struct Attempt<'a> {
    pub problem: &'a Problem,
    /// The generated code for its actions, in a generated planner.
    pub binding: Option<&'a Binding>,
    /// The values of the problem's own locals.
    pub locals: &'a [Value],
    pub approximation: Approximation,
    pub search: Search,
    pub threads: Option<usize>,
    pub optimize: bool,
    /// The plan to start from.
    pub from: Option<&'a Plan>,
    /// Whether a proof is followed by a look for its cause, or for the goals to blame.
    pub narrow_down: bool,
}

pub(crate) fn stopped(limit: Limit, findings: Vec<Finding>) -> Answer {
    Answer::GaveUp(GaveUp { limit, partial: None, reached: Vec::new(), unreached: Vec::new(), findings })
}

/// Runs one phase of a solve, and logs how long it took.
fn phase<T>(phase: &str, work: impl FnOnce() -> T) -> T {
    let began = Instant::now();
    let result = work();
    tracing::info!(phase, elapsed_ms = began.elapsed().as_millis() as u64, "finished");
    result
}

/// What the relaxation leaves of a task.
enum Pruned {
    Impossible(Vec<Finding>),
    /// With its relaxation, if that still describes it.
    Open(Usage, Option<Box<Graph>>),
}

impl Attempt<'_> {
    /// With uncontrollable durations, one rewriting finds the plans and another gives the proofs.
    pub fn strong_plan(self, budget: &Budget<'_>) -> Answer {
        if self.problem.actions.iter().all(|action| action.duration_kind != DurationKind::Uncontrollable) {
            return self.run(budget);
        }
        match (Attempt { narrow_down: false, ..self }).run(budget) {
            Answer::NoPlan(_) | Answer::GaveUp(GaveUp { limit: Limit::Incomplete, .. }) => {
                Attempt { approximation: Approximation::Over, ..self }.run(budget)
            }
            answer => answer,
        }
    }

    pub fn run(&self, budget: &Budget<'_>) -> Answer {
        match self.ground_and_search(budget) {
            Ok(answer) => answer,
            Err(Failure::Stopped(limit)) => stopped(limit, Vec::new()),
            Err(Failure::Exploded { limit, action, made, possible }) => {
                stopped(limit, vec![explain::explosion(self.problem, action, made, possible)])
            }
            Err(Failure::Unsupported(origin, what)) => Answer::Refused(explain::unsupported(origin, what)),
        }
    }

    fn ground_and_search(&self, budget: &Budget<'_>) -> Result<Answer, Failure> {
        let began = Instant::now();
        let purpose = Purpose::Rank(self.approximation);
        let mut grounding =
            phase("grounding", || ground_compiled(self.problem, self.binding, self.locals, purpose, budget))?;
        grounding.task.has_every_plan &= self.is_whole_problem();
        let (usage, graph) = match phase("pruning", || self.prune(&mut grounding.task, budget))? {
            Pruned::Impossible(findings) => {
                return Ok(self.proved(&grounding, || self.causes(budget, began.elapsed()).unwrap_or(findings)));
            }
            Pruned::Open(usage, graph) => (usage, graph),
        };
        let task = &grounding.task;
        budget.finish_grounding(
            task.actions.len() - task.timelines,
            task.layout.fields.iter().filter(|field| field.mask != 0).count(),
        );
        let symmetry = if self.search == Search::Paper {
            Symmetry::default()
        } else {
            Symmetry::find(&grounding.lowering, self.locals)
        };
        let context = Context::new(task, usage, symmetry, graph.map(|graph| *graph), budget);
        let judge = |plan: &mut Plan| self.score(plan, budget);
        let incumbent = Incumbent::new(&context, &judge, self.optimize);
        let portfolio = Portfolio::new(&context, &incumbent, self.threads);
        let resume = |plan| phase("mending", || portfolio.resume(&earlier_steps(self.problem, task, plan)));
        let verdict =
            self.from.and_then(resume).unwrap_or_else(|| phase("searching", || portfolio.first_plan(self.search)));
        if verdict == Verdict::Solved && self.optimize {
            phase("optimizing", || portfolio.improve(self.search));
        }
        Ok(match (incumbent.solution(), verdict) {
            (Some(solution), _) => Answer::Solved(solution),
            (None, Verdict::Exhausted) if task.loss.get().is_none() => {
                let proof_time = began.elapsed();
                let blame_goals = || {
                    let (goals, is_smallest) = self.goals_to_blame(budget, proof_time);
                    vec![explain::exhaustion(self.problem, &context, &goals, is_smallest)]
                };
                self.proved(&grounding, || self.causes(budget, proof_time).unwrap_or_else(blame_goals))
            }
            (None, Verdict::Stopped(limit)) => self.gave_up(&context, &incumbent, limit),
            (None, _) => self.gave_up(&context, &incumbent, Limit::Incomplete),
        })
    }

    /// What is proved of one choice of locals, or of the rewriting that finds strong plans, says nothing of the problem.
    fn is_whole_problem(&self) -> bool {
        let is_uncertain =
            self.problem.actions.iter().any(|action| action.duration_kind == DurationKind::Uncontrollable);
        self.locals.is_empty() && !(is_uncertain && self.approximation == Approximation::Under)
    }

    fn gave_up(&self, context: &Context<'_>, incumbent: &Incumbent<'_>, limit: Limit) -> Answer {
        let mut report = explain::gave_up(self.problem, context, limit);
        let salvage =
            Salvage { problem: self.problem, locals: self.locals, task: context.task, limits: &context.budget.limits };
        match (incumbent.best_late(), context.best_outline()) {
            (Some(late), _) => salvage.add_late(&mut report, &late),
            (None, Some(outline)) => salvage.add_outline(&mut report, &outline),
            (None, None) => {}
        }
        Answer::GaveUp(report)
    }

    /// Drops the actions that cannot matter, or can never run.
    fn prune(&self, task: &mut Task, budget: &Budget<'_>) -> Result<Pruned, Limit> {
        explain::stop_hopeless_steps(task);
        task.assign_results(&known_results(task), budget)?;
        let relevant = task.relevant_actions(budget)?;
        task.retain(&relevant);
        let usage = Usage::new(task, budget)?;
        let graph = Graph::new(task, &usage, Flavor::Sound, budget)?;
        let (mut alive, mut each) = (vec![false; task.actions.len()], Vec::new());
        let mut earliest_starts = Vec::new();
        for timeline in task.timeline_ids() {
            let examiner = Examiner::new(self.problem, task, &graph, timeline, budget)?;
            each.push(examiner.findings()?);
            for (alive, here) in alive.iter_mut().zip(&examiner.survey.alive) {
                *alive |= here;
            }
            if task.timelines == 1 {
                earliest_starts =
                    task.step_ids().map(|action| examiner.survey.timed.op_time(graph.starts[action])).collect();
            }
        }
        for (action, start) in task.step_ids().zip(earliest_starts) {
            task.actions[action].earliest_start = start.map_or(0, |start| start.ticks());
        }
        let findings =
            if each.is_empty() { vec![explain::no_timeline()] } else { explain::across_timelines(task, each) };
        Ok(match findings.is_empty() {
            false => Pruned::Impossible(findings),
            true if task.retain(&alive) => Pruned::Open(Usage::new(task, budget)?, None),
            true => Pruned::Open(usage, Some(Box::new(graph))),
        })
    }

    /// The answer when the ground task has no plan, which is a proof only if the task is the whole problem.
    fn proved(&self, grounding: &Grounding<'_>, reasons: impl FnOnce() -> Vec<Finding>) -> Answer {
        let task = &grounding.task;
        let mut faults = explain::arithmetic_findings(self.problem, grounding);
        let mut overflow = grounding.faults.iter().position(|(fault, ..)| *fault == ArithmeticError::Overflow);
        for (fault, origin) in
            [(ArithmeticError::DivisionByZero, &task.division_by_zero), (ArithmeticError::Overflow, &task.overflow)]
        {
            if let Some(&origin) = origin.get() {
                overflow = overflow.or((fault == ArithmeticError::Overflow).then_some(faults.len()));
                faults.push(finding(
                    FindingKind::Arithmetic,
                    origin,
                    format!("{fault} in a state that the search reached"),
                    Vec::new(),
                ));
            }
        }
        if let Some(overflow) = overflow {
            return Answer::Refused(faults.swap_remove(overflow));
        }
        match explain::loss(task) {
            Some(loss) => stopped(Limit::Incomplete, vec![loss]),
            None => Answer::NoPlan([reasons(), faults].concat()),
        }
    }

    /// The reasons that `check` gives, if it can see that there is no plan.
    fn causes(&self, budget: &Budget<'_>, proof_time: Duration) -> Option<Vec<Finding>> {
        let slice = self.narrow_down.then(|| budget.until(Instant::now() + EXPLAINING_TIME.max(3 * proof_time)))?;
        phase("explaining", || explain::why_no_plan(self.problem, self.locals, &slice))
    }

    /// Gives the first reason the repairs that can be found soon. Each mends the whole problem, so one has them all.
    pub fn add_repairs(&self, reasons: &mut [Finding], budget: &Budget<'_>) {
        let share = (20 * budget.statistics().elapsed).clamp(TRIAL_TIMES.0, TRIAL_TIMES.1);
        let all = budget.until(Instant::now() + TRIALS * share);
        let trial = |changed: &Problem| {
            all.check()?;
            if let Err(error) = changed.check_well_formed() {
                return Ok(Answer::Refused(error.into()));
            }
            let (binding, from, search) = (None, None, Search::Portfolio);
            let attempt =
                Attempt { problem: changed, binding, from, search, optimize: false, narrow_down: false, ..*self };
            Ok(attempt.run(&all.until(Instant::now() + share)))
        };
        let depth = self.problem.recursion_depth(EndlessDomains::Refused);
        if let (Some(first), Ok(depth)) = (reasons.first_mut(), depth) {
            first.repairs =
                phase("repairing", || with_stack_for(depth, || explain::repairs(self.problem, first, &trial)));
        }
    }

    /// Moves each step's locals out of its arguments, and asks the validator.
    fn score(&self, plan: &mut Plan, budget: &Budget<'_>) -> Option<Score> {
        *plan = with_locals(self.problem, self.locals, std::mem::take(plan));
        let settings = validate::Settings { limits: Some(budget.limits.clone()), ..Default::default() };
        validate::score_well_formed(self.problem, plan, &settings).ok()
    }

    /// Leaves goals out for as long as the rest still have no plan. Also says whether none can go.
    fn goals_to_blame(&self, budget: &Budget<'_>, proof_time: Duration) -> (Vec<Condition>, bool) {
        let mut goals = Vec::new();
        for goal in &self.problem.body.conditions {
            let parts = terms::conjuncts(&goal.test);
            goals.extend(parts.into_iter().map(|test| Condition {
                test: test.clone(),
                interval: goal.interval.clone(),
                origin: goal.origin,
            }));
        }
        if !self.narrow_down || goals.len() < 2 {
            return (goals, false);
        }
        let deadline = Instant::now() + NARROWING_TIME.max(3 * proof_time);
        let mut smaller = Problem { objectives: Vec::new(), preferences: Vec::new(), ..self.problem.clone() };
        let (mut kept, mut run, mut is_smallest) = (0, goals.len().div_ceil(2), true);
        while kept < goals.len() && goals.len() > 1 {
            let end = (kept + run).min(goals.len());
            smaller.body.conditions = [&goals[..kept], &goals[end..]].concat();
            let slice = budget.until(deadline.min(Instant::now() + NARROWING_TIME / 4 + 2 * proof_time));
            match (Attempt { problem: &smaller, optimize: false, narrow_down: false, ..*self }).run(&slice) {
                Answer::NoPlan(_) => _ = goals.drain(kept..end),
                _ if Instant::now() >= deadline || budget.check().is_err() => return (goals, false),
                _ if run > 1 => run = run.div_ceil(2),
                answer => {
                    is_smallest &= matches!(answer, Answer::Solved(_));
                    kept += 1;
                }
            }
        }
        (goals, is_smallest)
    }
}
