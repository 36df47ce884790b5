//! Checks that a plan is valid for every duration that the world can give its uncontrollable steps.
//!
//! Validity depends on durations through the order of happenings that interfere. So it is enough to run
//! the longest durations, the shortest, and one choice for each order of the races. Independent groups
//! share their runs. A plan in which nothing races costs two runs.

use super::actor::{Actor, Statement, fit_makespan};
use super::conditions::duration_range;
use super::history::{History, Moment};
use super::races::{self, Group};
use super::run::{Failure, Judge, Run};
use super::world::World;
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
pub(super) fn check(world: &World, actors: &[Actor], history: &History) -> Result<(), Failure> {
    if !actors.iter().any(Actor::is_uncontrollable) {
        return Ok(());
    }
    let judge = Judge { world, actors, history };
    let ranges: Vec<_> = actors.iter().map(|actor| range(&judge, actor)).collect();
    let trial = Trial { world, actors, ranges, budget: world.work() + MOST_WORK };
    trial.every_order().unwrap_or_else(|error| Err(trial.overall(Violation::arithmetic(error, "a duration"))))?;

    let is_short = |(actor, (_, longest)): &(&Actor, &(Number, Number))| !judge.is_tolerated(actor.listed, *longest);
    match actors.iter().zip(&trial.ranges).find(is_short).filter(|_| !world.settings.any_listed_duration) {
        None => Ok(()),
        Some((actor, (_, longest))) => {
            let (name, listed) = (actor.name(world.problem), actor.listed);
            let message = format!(
                "the world picks the duration of {name}, so a plan lists the longest, {longest}, and not {listed}"
            );
            let violation = Violation::new(ViolationKind::Duration, message);
            Err(Failure::new(actor, Statement::Declaration, Moment::at(actor.start), violation))
        }
    }
}

/// The shortest and the longest that an actor can last.
pub(super) fn range<'a>(judge: &Judge<'a>, actor: &'a Actor) -> (Number, Number) {
    match actor.is_uncontrollable().then(|| duration_range(judge, actor)) {
        Some((least, Some(greatest))) if least <= greatest => (least, greatest),
        _ => (actor.listed, actor.listed),
    }
}

struct Trial<'a> {
    world: &'a World<'a>,
    actors: &'a [Actor<'a>],
    ranges: Vec<(Number, Number)>,
    budget: u64,
}

type Verdict = Result<Result<(), Failure>, ArithmeticError>;

impl<'a> Trial<'a> {
    fn every_order(&self) -> Verdict {
        let (shortest, longest): (Vec<Number>, Vec<Number>) = self.ranges.iter().copied().unzip();
        let listed = self.actors.iter().zip(&longest).all(|(actor, &longest)| actor.listed == longest);
        for durations in [&longest, &shortest].into_iter().skip(usize::from(listed)) {
            if let Err(failure) = self.run(durations)? {
                return self.name_durations(durations.clone(), failure).map(Err);
            }
        }
        let slack: Vec<Number> =
            self.ranges.iter().map(|&(least, most)| most.minus(least)).collect::<Result<_, _>>()?;
        let groups = races::groups(self.world, &self.with(&longest)?, &slack)?;
        let mut complete = groups.is_some();
        let (mut lasting, mut passing) = ((Vec::new(), vec![Vec::new()]), Vec::new());
        for Group { steps, races, lasting: lasts } in groups.unwrap_or_default() {
            if steps.len() > MOST_STEPS {
                complete = false;
                continue;
            }
            let ranges: Vec<_> = steps.iter().map(|&step| (-slack[step], Number::ZERO)).collect();
            let (samples, all) =
                orders::samples(self.world, &ranges, &races, MOST_ORDERS, self.budget - MOST_WORK / 2)?;
            complete &= all;
            if lasts { lasting = (steps, samples) } else { passing.push((steps, samples)) }
        }
        let rounds = passing.iter().map(|(_, samples)| samples.len()).max().unwrap_or(1);
        let needed = !passing.is_empty() || !lasting.0.is_empty();
        for (sample, round) in
            lasting.1.iter().filter(|_| needed).flat_map(|sample| (0..rounds).map(move |round| (sample, round)))
        {
            if !self.world.tick() || self.world.work() > self.budget {
                complete = false;
                break;
            }
            let mut durations = longest.clone();
            let others = passing.iter().filter_map(|(steps, samples)| Some((steps, samples.get(round)?)));
            for (steps, sample) in others.chain([(&lasting.0, sample)]) {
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

    fn with(&self, durations: &[Number]) -> Result<Vec<Actor<'a>>, ArithmeticError> {
        let mut actors = self.actors.to_vec();
        for (actor, &duration) in actors.iter_mut().zip(durations).filter(|(actor, _)| actor.is_uncontrollable()) {
            (actor.duration, actor.end) = (duration, actor.start.plus(duration)?);
        }
        fit_makespan(&mut actors);
        Ok(actors)
    }

    fn run(&self, durations: &[Number]) -> Verdict {
        let actors = self.with(durations)?;
        let run = Run::of(self.world, &actors, false);
        if let Some(failure) = run.failure {
            return Ok(Err(failure));
        }
        let judge = Judge { world: self.world, actors: &actors, history: &run.history };
        let moved =
            |(actor, known): &(&Actor, &(Number, Number))| actor.is_uncontrollable() && range(&judge, actor) != **known;
        Ok(match actors.iter().zip(&self.ranges).find(moved) {
            None => Ok(()),
            Some((actor, _)) => {
                let message = format!(
                    "the bounds on the duration of {} depend on another uncontrollable duration",
                    actor.name(self.world.problem)
                );
                Err(Failure::new(
                    actor,
                    Statement::Declaration,
                    Moment::at(actor.start),
                    Violation::undecided(&message),
                ))
            }
        })
    }

    /// Puts back the listed durations that the failure does not need, and names the others.
    fn name_durations(&self, mut durations: Vec<Number>, mut failure: Failure) -> Result<Failure, ArithmeticError> {
        let differing = |durations: &[Number]| -> Vec<usize> {
            (0..self.actors.len() - 1).filter(|&step| durations[step] != self.actors[step].listed).collect()
        };
        let mut chunks = vec![differing(&durations)];
        for _ in 0..MOST_SHRINKS {
            let Some(mut chunk) = chunks.pop() else { break };
            let mut fewer = durations.clone();
            chunk.iter().for_each(|&step| fewer[step] = self.actors[step].listed);
            match self.run(&fewer)? {
                Err(still) => (durations, failure) = (fewer, still),
                Ok(()) if chunk.len() > 1 => chunks.extend([chunk.split_off(chunk.len() / 2), chunk]),
                Ok(()) => {}
            }
        }
        let violation = &mut failure.violation;
        violation.durations = differing(&durations).into_iter().map(|step| (step, durations[step])).collect();
        let supposed = |&(step, duration): &(usize, Number)| {
            format!("{} from {} lasts {duration}", self.actors[step].name(self.world.problem), self.actors[step].start)
        };
        let supposed: Vec<String> = violation.durations.iter().map(supposed).collect();
        violation.message = format!("if {}: {}", supposed.join(" and "), violation.message);
        Ok(failure)
    }

    fn overall(&self, violation: Violation) -> Failure {
        Failure { violation: Box::new(violation), moment: Moment::Final, statement: Statement::Declaration }
    }
}
