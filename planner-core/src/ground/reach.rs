//! Drives grounding to a fixed point: actions that can start add facts, which let further actions start.

use super::action::{GroundAction, Store};
use super::binding::Binding;
use super::instance::{Instances, Subject};
use super::join::{Query, Relation};
use super::lower::Lowering;
use super::simplify::{Parts, simplify};
use super::straight::Cells;
use super::task::Task;
use super::uncertain::Approximation;
use super::vocabulary::{Arguments, Symbol};
use crate::Limit;
use crate::budget::Budget;

use crate::model::{
    ActionId, ArithmeticError, Domain, DurationKind, FluentId, Number, Origin, Parameter, Problem, Value,
};

/// More ground actions than this are refused.
const MOST_ACTIONS: u64 = 2_000_000;
/// How many whole times are tried for a named time-point that nothing bounds.
const UNBOUNDED_POINT_TRIES: i64 = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// Leaves out the objectives and preferences, which have no part in whether there is a plan.
    Solve(Approximation),
    /// Has them too.
    Rank(Approximation),
    /// Also looks for reads of variables with no value.
    Diagnose,
}

pub(crate) enum Failure {
    Stopped(Limit),
    /// Grounding stopped at `made` instances of `action`, of the `possible` that its parameters allow.
    Exploded {
        limit: Limit,
        action: ActionId,
        made: u64,
        possible: u64,
    },
    Unsupported(Origin, &'static str),
}

impl From<Limit> for Failure {
    fn from(limit: Limit) -> Failure {
        Failure::Stopped(limit)
    }
}

/// The ground task, and what was learnt on the way.
pub(crate) struct Grounding<'a> {
    pub task: Task,
    /// Grounds further expressions, for explanations. The task has its vocabulary.
    pub lowering: Lowering<'a>,
    /// The first fault in constant arithmetic for each statement, with the instance that has it.
    pub faults: Vec<(ArithmeticError, Origin, Option<ActionId>, Arguments)>,
    /// Constants with no value that an instance reads, when diagnosing.
    pub missing: Vec<(FluentId, Arguments, Origin)>,
}

#[derive(Default)]
struct Complaints {
    faults: Vec<(ArithmeticError, Origin, Option<ActionId>, Arguments)>,
    missing: Vec<(FluentId, Arguments, Origin)>,
}

impl Complaints {
    fn instantiate(&mut self, instances: &mut Instances, lowering: &mut Lowering<'_>, subject: Subject<'_>) {
        lowering.faults.clear();
        lowering.missing.clear();
        instances.add(lowering, subject);
        if instances.plainly_false {
            return;
        }
        for (fault, origin) in lowering.faults.drain(..) {
            if self.faults.iter().all(|known| (known.0, known.1) != (fault, origin)) {
                self.faults.push((fault, origin, subject.schema, Arguments::from_slice(&lowering.scope)));
            }
        }
        if self.missing.len() < 10_000 {
            self.missing.append(&mut lowering.missing);
        }
    }
}

/// The domain of a parameter or local, cut short if it is endless.
pub(crate) fn finite_domain(problem: &Problem, parameter: &Parameter, was_cut: &mut bool) -> Domain {
    match parameter.domain {
        Domain::Integer(least, _) | Domain::Rational(least, _) if problem.size(parameter.domain).is_none() => {
            *was_cut = true;
            let least = least.unwrap_or(Number::ZERO);
            Domain::Integer(Some(least), least.plus(UNBOUNDED_POINT_TRIES.into()).ok())
        }
        domain => domain,
    }
}

/// Grounds `problem`, whose own locals have the values `locals`.
pub(crate) fn ground<'a>(
    problem: &'a Problem,
    locals: &[Value],
    purpose: Purpose,
    budget: &'a Budget<'a>,
) -> Result<Grounding<'a>, Failure> {
    ground_compiled(problem, None, locals, purpose, budget)
}

/// As `ground`, with generated code in place of the actions' statements if there is a `binding`.
pub(crate) fn ground_compiled<'a>(
    problem: &'a Problem,
    binding: Option<&Binding>,
    locals: &[Value],
    purpose: Purpose,
    budget: &'a Budget<'a>,
) -> Result<Grounding<'a>, Failure> {
    let cells = binding.map(Cells::new);
    let mut lowering = Lowering::new(problem, budget);
    let mut instances = Instances::new(match purpose {
        Purpose::Solve(approximation) | Purpose::Rank(approximation) => approximation,
        Purpose::Diagnose => Approximation::Over,
    });
    let mut complaints = Complaints::default();
    lowering.scope = locals.iter().map(|&value| lowering.vocabulary.symbol(value)).collect();
    if matches!(purpose, Purpose::Rank(_)) {
        instances.add_objectives(&mut lowering);
    }
    let timeline = Subject::new(None, &problem.body, DurationKind::Controllable, Origin::default());
    complaints.instantiate(&mut instances, &mut lowering, timeline);

    let mut relations: Vec<Relation> = problem.fluents.iter().map(|_| Relation::default()).collect();
    let mut queries = Vec::new();
    for (index, action) in problem.actions.iter().enumerate() {
        let mut was_cut = false;
        let names = action.parameters.iter().chain(&action.body.locals);
        let domains = names.map(|parameter| finite_domain(problem, parameter, &mut was_cut)).collect();
        if was_cut {
            instances.loss = Some((action.origin, "it names a time-point with no latest time"));
        }
        let query = Query::new(action, domains, &mut lowering, purpose == Purpose::Diagnose);
        for fluent in query.fluents() {
            relations[fluent.index()].used = true;
        }
        let subject = Subject::new(Some(ActionId(index as u32)), &action.body, action.duration_kind, action.origin);
        let code = cells.as_ref().and_then(|cells| cells.code_of(index));
        queries.push((query, Subject { code, ..subject }));
    }
    for (index, relation) in relations.iter_mut().enumerate().filter(|(_, relation)| relation.used) {
        let mut listed: Vec<_> = lowering.initial.table(FluentId(index as u32)).listed.iter().collect();
        listed.sort_unstable();
        for (arguments, &value) in listed {
            relation.insert(arguments, value);
        }
    }

    let mut made = vec![0u64; problem.actions.len()];
    let mut total = 0;
    let (mut published, mut fact_is_known) = (0, Vec::new());
    for round in 0.. {
        publish(&instances.actions[published..], &lowering, &mut fact_is_known, &mut relations);
        published = instances.actions.len();
        let news = relations.iter_mut().map(Relation::begin_round).filter(|&news| news).count();
        if round > 0 && news == 0 {
            break;
        }
        for (index, ((query, subject), made)) in queries.iter().zip(&mut made).enumerate() {
            // Counting costs far less than grounding, so an action that may explode is counted first.
            if lowering.stopped.is_none() && possible_instances(problem, index) > MOST_ACTIONS {
                let mut count = 0;
                query.run(round == 0, &mut relations, &mut lowering, &mut |lowering| {
                    count += 1;
                    if total + count > MOST_ACTIONS {
                        lowering.stopped = Some(Limit::Size);
                    }
                });
                *made += if lowering.stopped.is_some() { count } else { 0 };
            }
            if lowering.stopped.is_some() {
                break;
            }
            query.run(round == 0, &mut relations, &mut lowering, &mut |lowering| {
                complaints.instantiate(&mut instances, lowering, *subject);
                *made += 1;
                total += 1;
                if total > MOST_ACTIONS || instances.unsupported.is_some() {
                    lowering.stopped = Some(Limit::Size);
                }
            });
        }
        if let Some((origin, what)) = instances.unsupported {
            return Err(Failure::Unsupported(origin, what));
        }
        if let Some(limit) = lowering.stopped {
            super::task::discard(instances.actions);
            return Err(blame(problem, limit, &made));
        }
    }

    lowering.calendar.is_complete = true;
    if !lowering.calendar.is_empty() {
        lowering.scope = locals.iter().map(|&value| lowering.vocabulary.symbol(value)).collect();
        instances.replace_timelines(&mut lowering, timeline);
        lowering.stopped.map_or(Ok(()), Err)?;
    }

    let Instances { actions, goal, objectives, duration_variable, .. } = &mut instances;
    let parts = Parts { actions, goal, objectives, duration_variable: *duration_variable };
    instances.counted = simplify(parts, &mut lowering.vocabulary, budget)?;
    // The lowering keeps its claim on the memory that the task takes over.
    lowering.kept_bytes += lowering.vocabulary.bytes();
    let task = Task::new(std::mem::take(&mut lowering.vocabulary), instances, problem.semantics);
    Ok(Grounding { task, lowering, faults: complaints.faults, missing: complaints.missing })
}

/// Adds what `actions` can make true to the relations.
fn publish(actions: &[GroundAction], lowering: &Lowering<'_>, is_known: &mut Vec<bool>, relations: &mut [Relation]) {
    let vocabulary = &lowering.vocabulary;
    is_known.resize(vocabulary.facts.len(), false);
    for write in actions.iter().flat_map(GroundAction::changes) {
        if let Store::Set(fact) = write.store
            && !std::mem::replace(&mut is_known[fact], true)
            && let Some((fluent, arguments)) = &vocabulary.variables[write.variable].name
            && relations[fluent.index()].used
        {
            let value: Symbol = vocabulary.facts[fact].value;
            relations[fluent.index()].insert(arguments, value);
        }
    }
}

/// How many instances the parameters of an action allow, whatever its conditions say.
fn possible_instances(problem: &Problem, index: usize) -> u64 {
    let action = &problem.actions[index];
    let sizes = action.parameters.iter().chain(&action.body.locals).map(|name| problem.size(name.domain));
    sizes.map(|size| size.unwrap_or(1)).fold(1, u64::saturating_mul)
}

/// Names the action with the most instances, unless the work was cancelled or no action is out of the ordinary.
fn blame(problem: &Problem, limit: Limit, made: &[u64]) -> Failure {
    let possible = |index| possible_instances(problem, index);
    match (0..made.len()).max_by_key(|&index| (made[index], possible(index))) {
        Some(index) if limit != Limit::Cancelled && possible(index) > MOST_ACTIONS / 4 => {
            Failure::Exploded { limit, action: ActionId(index as u32), made: made[index], possible: possible(index) }
        }
        _ => Failure::Stopped(limit),
    }
}
