//! Checks that a plan is valid for every duration that the world can give its uncontrollable steps.
//!
//! Validity depends on durations through the order of happenings that interfere. So it is enough to run
//! the longest durations, the shortest, and one choice for each order of the races. Independent groups
//! share their runs. A plan in which nothing races costs two runs.

use super::conditions::duration_range;
use super::context::Context;
use super::history::{History, Moment};
use super::instance::{Instance, Statement, fit_makespan};
use super::races::{self, Group};
use super::run::{Checker, Failure, Run};
use super::{Violation, ViolationKind, orders};
use crate::model::{ArithmeticError, Number};

/// The work after which the check gives up: some seconds of it.
const MOST_WORK: u64 = 20_000_000;
/// The most orders that are listed for one group, and the most steps in it.
const MOST_ORDERS: usize = 100_000;
const MOST_STEPS: usize = 40;
/// How many steps' durations are put back, one by one, to name only those that matter.
const MOST_SHRINKS: usize = 200;

/// `history` is that of the listed durations, with which the plan is valid.
pub(super) fn check(context: &Context, instances: &[Instance], history: &History) -> Result<(), Failure> {
    if !instances.iter().any(Instance::is_uncontrollable) {
        return Ok(());
    }
    let checker = Checker { context, instances, history };
    let trial = Trial::new(&checker, MOST_SHRINKS);
    trial.verdict()?;

    let is_short =
        |(instance, (_, longest)): &(&Instance, &(Number, Number))| !checker.is_tolerated(instance.listed, *longest);
    match instances.iter().zip(&trial.ranges).find(is_short).filter(|_| !context.settings.any_listed_duration) {
        None => Ok(()),
        Some((instance, (_, longest))) => {
            let (name, listed) = (instance.name(context.problem), instance.listed);
            let message = format!(
                "the world picks the duration of {name}, so a plan lists the longest, {longest}, and not {listed}"
            );
            let violation = Violation::new(ViolationKind::Duration, message);
            Err(Failure::new(instance, Statement::Declaration, Moment::at(instance.start), violation))
        }
    }
}

/// Whether some durations break the plan, with no work spent on which of them matter.
pub(super) fn find_failure(context: &Context, instances: &[Instance], history: &History) -> Result<(), Failure> {
    Trial::new(&Checker { context, instances, history }, 0).verdict()
}

/// The shortest and the longest that an instance can last.
pub(super) fn range<'a>(checker: &Checker<'a>, instance: &'a Instance) -> (Number, Number) {
    if instance.is_uncontrollable()
        && let (least, Some(greatest)) = duration_range(checker, instance)
        && least <= greatest
    {
        return (least, greatest);
    }
    (instance.listed, instance.listed)
}

struct Trial<'a> {
    context: &'a Context<'a>,
    instances: &'a [Instance<'a>],
    ranges: Vec<(Number, Number)>,
    budget: u64,
    most_shrinks: usize,
}

type Verdict = Result<Result<(), Failure>, ArithmeticError>;

impl<'a> Trial<'a> {
    fn new(checker: &Checker<'a>, most_shrinks: usize) -> Trial<'a> {
        let &Checker { context, instances, .. } = checker;
        let ranges = instances.iter().map(|instance| range(checker, instance)).collect();
        Trial { context, instances, ranges, budget: context.work() + MOST_WORK, most_shrinks }
    }

    fn verdict(&self) -> Result<(), Failure> {
        self.every_order().unwrap_or_else(|error| Err(self.overall(Violation::arithmetic(error, "a duration"))))
    }

    fn every_order(&self) -> Verdict {
        let (shortest, longest): (Vec<Number>, Vec<Number>) = self.ranges.iter().copied().unzip();
        let listed = self.instances.iter().zip(&longest).all(|(instance, &longest)| instance.listed == longest);
        for durations in [&longest, &shortest].into_iter().skip(usize::from(listed)) {
            if let Err(failure) = self.run(durations)? {
                return self.name_durations(durations.clone(), failure).map(Err);
            }
        }
        let slack: Vec<Number> =
            self.ranges.iter().map(|&(least, most)| most.minus(least)).collect::<Result<_, _>>()?;
        let groups = races::groups(self.context, &self.with(&longest)?, &slack)?;
        let mut complete = groups.is_some();
        let (mut lasting_steps, mut lasting_samples) = (Vec::new(), vec![Vec::new()]);
        let mut passing = Vec::new();
        for Group { steps, races, lasting: lasts } in groups.unwrap_or_default() {
            if steps.len() > MOST_STEPS {
                complete = false;
                continue;
            }
            let ranges: Vec<_> = steps.iter().map(|&step| (-slack[step], Number::ZERO)).collect();
            let (samples, all) =
                orders::samples(self.context, &ranges, &races, MOST_ORDERS, self.budget - MOST_WORK / 2)?;
            complete &= all;
            if lasts {
                (lasting_steps, lasting_samples) = (steps, samples);
            } else {
                passing.push((steps, samples));
            }
        }
        let rounds = passing.iter().map(|(_, samples)| samples.len()).max().unwrap_or(1);
        let needed = !passing.is_empty() || !lasting_steps.is_empty();
        for (sample, round) in
            lasting_samples.iter().filter(|_| needed).flat_map(|sample| (0..rounds).map(move |round| (sample, round)))
        {
            if !self.context.tick() || self.context.work() > self.budget {
                complete = false;
                break;
            }
            let mut durations = longest.clone();
            let others = passing.iter().filter_map(|(steps, samples)| Some((steps, samples.get(round)?)));
            for (steps, sample) in others.chain([(&lasting_steps, sample)]) {
                for (&step, &shift) in steps.iter().zip(sample) {
                    durations[step] = longest[step].plus(shift)?;
                }
            }
            if let Err(failure) = self.run(&durations)? {
                return self.name_durations(durations, failure).map(Err);
            }
        }
        let too_many = || {
            Violation::undecided("the uncontrollable durations allow too many orders of happenings to check them all")
        };
        Ok(if complete { Ok(()) } else { Err(self.overall(too_many())) })
    }

    fn with(&self, durations: &[Number]) -> Result<Vec<Instance<'a>>, ArithmeticError> {
        let mut instances = self.instances.to_vec();
        for (instance, &duration) in
            instances.iter_mut().zip(durations).filter(|(instance, _)| instance.is_uncontrollable())
        {
            (instance.duration, instance.end) = (duration, instance.start.plus(duration)?);
        }
        fit_makespan(&mut instances);
        Ok(instances)
    }

    fn run(&self, durations: &[Number]) -> Verdict {
        let instances = self.with(durations)?;
        let run = Run::of(self.context, &instances, false);
        if let Some(failure) = run.failure {
            return Ok(Err(failure));
        }
        let checker = Checker { context: self.context, instances: &instances, history: &run.history };
        let moved = |(instance, known): &(&Instance, &(Number, Number))| {
            instance.is_uncontrollable() && range(&checker, instance) != **known
        };
        Ok(match instances.iter().zip(&self.ranges).find(moved) {
            None => Ok(()),
            Some((instance, _)) => {
                let message = format!(
                    "the bounds on the duration of {} depend on another uncontrollable duration",
                    instance.name(self.context.problem)
                );
                Err(Failure::new(
                    instance,
                    Statement::Declaration,
                    Moment::at(instance.start),
                    Violation::undecided(&message),
                ))
            }
        })
    }

    /// Puts back the listed durations that the failure does not need, and names the others.
    fn name_durations(&self, mut durations: Vec<Number>, mut failure: Failure) -> Result<Failure, ArithmeticError> {
        let differing = |durations: &[Number]| -> Vec<usize> {
            (0..self.instances.len() - 1).filter(|&step| durations[step] != self.instances[step].listed).collect()
        };
        let mut chunks = vec![differing(&durations)];
        for _ in 0..self.most_shrinks {
            let Some(mut chunk) = chunks.pop() else { break };
            let mut fewer = durations.clone();
            for &step in &chunk {
                fewer[step] = self.instances[step].listed;
            }
            match self.run(&fewer)? {
                Err(still) => (durations, failure) = (fewer, still),
                Ok(()) if chunk.len() > 1 => chunks.extend([chunk.split_off(chunk.len() / 2), chunk]),
                Ok(()) => {}
            }
        }
        let violation = &mut failure.violation;
        violation.durations = differing(&durations).into_iter().map(|step| (step, durations[step])).collect();
        let supposed = |&(step, duration): &(usize, Number)| {
            format!(
                "{} from {} lasts {duration}",
                self.instances[step].name(self.context.problem),
                self.instances[step].start
            )
        };
        let supposed: Vec<String> = violation.durations.iter().map(supposed).collect();
        violation.message = format!("if {}: {}", supposed.join(" and "), violation.message);
        Ok(failure)
    }

    fn overall(&self, violation: Violation) -> Failure {
        Failure { violation: Box::new(violation), moment: Moment::Final, statement: Statement::Declaration }
    }
}
