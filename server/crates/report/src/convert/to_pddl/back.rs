//! Turns a plan for the encoding into a plan for the original model.
//!
//! The parts of an action run a little late, by the gaps between them. If the exact offsets change the order
//! of happenings that interfere, steps are delayed or stretched just enough to bring that order back.

use planner_core::model::terms::literal;
use planner_core::model::{
    ActionId, Anchor, ArithmeticError, Comparison, Effect, Expr, FluentId, Number, Plan, Problem, Step, Value, Variable,
};
use planner_core::validate::validate;
use rustc_hash::FxHashMap;

use super::Pddl;
use super::timeline::Timeline;

/// A step of the original, with the times that the encoded plan gives its time-points.
struct Run<'a> {
    step: Step,
    timeline: &'a Timeline,
    times: Vec<Number>,
}

/// A read or a write at a time-point of a run. An argument of `None` may be anything.
struct Access {
    /// The start or the end that it is measured from: twice the run's place, and one more for the end.
    /// After those of the runs comes time 0, for timed effects.
    anchor: usize,
    time: Number,
    offset: Number,
    writes: bool,
    fluent: FluentId,
    arguments: Vec<Option<Value>>,
}

impl Pddl {
    /// `encoded` is the model read from this PDDL, and `plan` is for it. The result still needs validating.
    /// An error names a step of `plan` whose chain is incomplete.
    pub fn map_back(&self, encoded: &Problem, plan: &Plan) -> Result<Plan, (usize, String)> {
        let problem = &self.folded;
        let runs = self.runs(problem, encoded, plan)?;
        let direct = Plan::new(runs.iter().map(|run| run.step.clone()).collect());
        let gaps = (2..=5).filter_map(|places| Number::ratio(1, 10i128.pow(places)).ok());
        let delayed = gaps.filter_map(|gap| reorder(problem, &runs, gap).ok().flatten());
        let mut candidates = std::iter::once(direct.clone()).chain(delayed);
        let mut plan = candidates.find(|plan| validate(problem, plan).is_ok()).unwrap_or(direct);
        for step in plan.steps.iter_mut() {
            step.action = self.originals[step.action.index()];
        }
        Ok(plan)
    }

    fn runs(&self, problem: &Problem, encoded: &Problem, plan: &Plan) -> Result<Vec<Run<'_>>, (usize, String)> {
        let values: FxHashMap<String, Value> =
            self.vocabulary.values().map(|value| (self.vocabulary.object(value), value)).collect();
        let mut order: Vec<usize> = (0..plan.steps.len()).collect();
        order.sort_by_key(|&place| plan.steps[place].start);
        let mut runs = Vec::new();
        for (rank, &place) in order.iter().enumerate() {
            let (first, is) = (&plan.steps[place], |step: &Step, name: &String| encoded[step.action].name == *name);
            let opens =
                |chain: &super::Chain| chain.whole.as_ref().or(chain.parts.first()).is_some_and(|name| is(first, name));
            let Some(index) = self.chains.iter().position(opens) else { continue };
            let (chain, action) = (&self.chains[index], &problem.actions[index]);
            let shared = &first.arguments[..action.parameters.len() + action.body.locals.len()];
            let fault = |error: ArithmeticError| (place, error.to_string());

            let (mut times, mut duration) = (vec![first.start], Number::ZERO);
            for name in &chain.parts {
                let mut later = order[rank..].iter().map(|&place| &plan.steps[place]);
                let Some(part) = later.find(|step| is(step, name) && step.arguments.starts_with(shared)) else {
                    return Err((place, format!("this step needs `{name}` after it, with the same arguments")));
                };
                times.push(part.end().map_err(fault)?);
                duration = duration.plus(part.duration).map_err(fault)?;
            }
            if chain.whole.is_some() {
                times.truncate(chain.timeline.stretches().max(1));
                if chain.timeline.stretches() > 0 {
                    times.push(first.end().map_err(fault)?);
                }
                duration = first.duration;
            }
            let mut arguments: Vec<Value> = shared.iter().map(|&value| values[&encoded.value_name(value)]).collect();
            let locals = arguments.split_off(action.parameters.len());
            let mut step =
                Step::new(first.start, ActionId(index as u32), arguments, chain.timeline.fixed.unwrap_or(duration));
            step.locals = locals;
            runs.push(Run { step, timeline: &chain.timeline, times });
        }
        Ok(runs)
    }
}

/// The least delays that keep interfering happenings in their order, a write `gap` before what follows it.
fn reorder(problem: &Problem, runs: &[Run], gap: Number) -> Result<Option<Plan>, ArithmeticError> {
    let mut accesses = Vec::new();
    for (place, run) in runs.iter().enumerate() {
        list_accesses(problem, place, run, &mut accesses);
    }
    let origin = 2 * runs.len();
    for Effect { time, target, .. } in &problem.body.effects {
        let Some(Value::Number(time)) = literal(&time.offset) else { continue };
        let (fluent, arguments) = (target.fluent, target.arguments.iter().map(literal).collect());
        accesses.push(Access { anchor: origin, time, offset: time, writes: true, fluent, arguments });
    }
    accesses.sort_by_key(|access| (access.fluent, access.time));
    let mut edges = Vec::new();
    for (place, one) in accesses.iter().enumerate() {
        for other in accesses[place + 1..].iter().take_while(|other| other.fluent == one.fluent) {
            let meet = one.arguments.iter().zip(&other.arguments).all(|(a, b)| a.is_none() || b.is_none() || a == b);
            if one.anchor / 2 == other.anchor / 2 || !(one.writes || other.writes) || !meet {
                continue;
            }
            let distance = one.offset.minus(other.offset)?;
            if one.time == other.time && one.writes != other.writes {
                edges.extend([(one.anchor, other.anchor, distance), (other.anchor, one.anchor, -distance)]);
            } else {
                edges.push((one.anchor, other.anchor, if one.writes { distance.plus(gap)? } else { distance }));
            }
        }
    }
    let mut times = Vec::new();
    for Run { step, .. } in runs {
        let (start, end) = (times.len(), times.len() + 1);
        edges.push((start, end, step.duration));
        edges.extend(longest(problem, step).map(|longest| (end, start, -longest)));
        times.extend([step.start, step.end()?]);
    }
    times.push(Number::ZERO);
    for _ in 0..=times.len() {
        let mut settled = true;
        for &(from, to, distance) in &edges {
            let earliest = times[from].plus(distance)?;
            if times[to] < earliest {
                (times[to], settled) = (earliest, false);
            }
        }
        if times[origin] > Number::ZERO {
            break;
        } else if settled {
            let mut steps: Vec<Step> = runs.iter().map(|run| run.step.clone()).collect();
            for (step, ends) in steps.iter_mut().zip(times.chunks(2)) {
                (step.start, step.duration) = (ends[0], ends[1].minus(ends[0])?);
            }
            steps.sort_by_key(|step| step.start);
            return Ok(Some(Plan::new(steps)));
        }
    }
    Ok(None)
}

/// How far a step can be stretched for sure. `None` is without end.
fn longest(problem: &Problem, step: &Step) -> Option<Number> {
    let limits = problem[step.action].body.duration.iter().filter_map(|bound| match (bound.comparison, &bound.value) {
        (Comparison::Greater | Comparison::GreaterOrEqual, _) => None,
        (Comparison::LessOrEqual, &Expr::Value(Value::Number(greatest))) => Some(greatest),
        _ => Some(step.duration),
    });
    limits.min()
}

fn list_accesses(problem: &Problem, place: usize, run: &Run, accesses: &mut Vec<Access>) {
    let (step, body) = (&run.step, &problem[run.step.action].body);
    let scope = [&step.arguments[..], &step.locals].concat();
    let mut touched: Vec<(usize, &Variable, bool)> = Vec::new();
    let mut reads: Vec<(usize, &Expr)> = body.duration.iter().map(|bound| (0, &bound.value)).collect();
    for condition in &body.conditions {
        reads.extend(
            [&condition.interval.from, &condition.interval.to].map(|time| (run.timeline.place(time), &condition.test)),
        );
    }
    for effect in &body.effects {
        let point = run.timeline.place(&effect.time);
        let guards = effect.guards.iter().map(|guard| &guard.test);
        reads.extend(guards.chain(&effect.target.arguments).chain([&effect.value]).map(|expr| (point, expr)));
        touched.push((point, &effect.target, true));
    }
    for (point, expr) in reads {
        expr.walk(&mut |part| match part {
            Expr::Read(variable) if !problem[variable.fluent].constant => touched.push((point, variable, false)),
            _ => {}
        });
    }
    for (point, variable, writes) in touched {
        let (anchor, offset) = run.timeline.points[point];
        let anchor = 2 * place + usize::from(anchor == Anchor::End);
        let known = |argument: &Expr| match *argument {
            Expr::Value(value) => Some(value),
            Expr::Bound(place) => scope.get(place as usize).copied(),
            _ => None,
        };
        let arguments = variable.arguments.iter().map(known).collect();
        accesses.push(Access { anchor, time: run.times[point], offset, writes, fluent: variable.fluent, arguments });
    }
}
