//! Finds the pairs of happenings whose order matters and depends on uncontrollable durations.
//!
//! Steps that take part in the same races form a group. A race that only decides whether something is
//! violated leaves the state afterwards the same, so such groups can be checked apart from each other.
//! A race that can change a value lasts: all of those are in one group, which every other depends on.

use std::collections::{BTreeMap, BTreeSet};

use super::actor::{Actor, Statement};
use super::evaluate::Reader;
use super::footprint::{Pattern, Survey, expressions, statements};
use super::history::{History, Moment};
use super::orders::Race;
use super::world::World;
use crate::model::{Anchor, ArithmeticError, Change, Comparison, Domain, Effect, Expr, Number, Semantics, Time, Value};

/// Steps whose durations must be varied together. A race's `x[i]` is the duration of the step at place
/// `i - 1`, less its longest.
#[derive(Default)]
pub(super) struct Group {
    pub steps: Vec<usize>,
    pub races: Vec<Race>,
    pub lasting: bool,
}

/// When a happening can be. If it moves with a step's duration, `latest` goes with the longest.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Point {
    earliest: Number,
    latest: Number,
    mover: Option<usize>,
}

impl Point {
    fn overlaps(self, other: Point) -> bool {
        self.earliest <= other.latest && other.earliest <= self.latest
    }
}

/// What decides whether two writes of one variable can swap without a trace.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Manner {
    Assigns,
    /// A PDDL add or delete.
    Sets(bool),
    /// An increase or a decrease: upwards, downwards, or either.
    Shifts(Option<bool>),
}

struct Write {
    point: Point,
    pattern: Pattern,
    manner: Manner,
}

struct Read {
    from: Point,
    to: Point,
    patterns: Vec<Pattern>,
    /// Whether what is read goes into an effect.
    lasting: bool,
    /// Whether it is a bound on one variable, which holds between any two values that meet it.
    convex: bool,
}

struct Finder<'a> {
    world: &'a World<'a>,
    actors: &'a [Actor<'a>],
    /// How much shorter than its longest each step can be.
    slack: &'a [Number],
    /// The earliest that the plan can end, and the steps that can make it end later.
    least_makespan: Number,
    last_steps: Vec<usize>,
    writes: Vec<Write>,
    reads: Vec<Read>,
    races: BTreeSet<(usize, Option<usize>, Number)>,
    /// A union-find forest on the steps. The problem's place stands for the lasting group.
    parent: Vec<usize>,
}

/// `actors` have their longest durations.
pub(super) fn groups(world: &World, actors: &[Actor], slack: &[Number]) -> Result<Vec<Group>, ArithmeticError> {
    let own = actors.len() - 1;
    let mut least_makespan = Number::ZERO;
    for step in 0..own {
        least_makespan = least_makespan.max(actors[step].end.minus(slack[step])?);
    }
    let last_steps = (0..own).filter(|&step| actors[step].end > least_makespan).collect();
    let (writes, reads, races, parent) = (Vec::new(), Vec::new(), BTreeSet::new(), (0..=own).collect());
    let mut finder = Finder { world, actors, slack, least_makespan, last_steps, writes, reads, races, parent };
    for actor in 0..=own {
        finder.survey(actor)?;
    }
    finder.pair_up()?;

    let mut groups: BTreeMap<usize, Group> = BTreeMap::new();
    for (left, right, gap) in std::mem::take(&mut finder.races) {
        let root = finder.root(left);
        let group = groups.entry(root).or_default();
        group.lasting = root == finder.root(own);
        let mut place = |step: usize| {
            1 + group.steps.iter().position(|&known| known == step).unwrap_or_else(|| {
                group.steps.push(step);
                group.steps.len() - 1
            })
        };
        let race = Race { left: place(left), right: right.map_or(0, place), gap };
        group.races.push(race);
    }
    Ok(groups.into_values().collect())
}

impl Finder<'_> {
    fn root(&mut self, mut step: usize) -> usize {
        while self.parent[step] != step {
            self.parent[step] = self.parent[self.parent[step]];
            step = self.parent[step];
        }
        step
    }

    fn join(&mut self, one: Option<usize>, other: Option<usize>) {
        if let (Some(one), Some(other)) = (one, other) {
            let root = self.root(one);
            self.parent[root] = self.root(other);
        }
    }

    fn race(&mut self, one: Point, other: Point, lasting: bool) -> Result<(), ArithmeticError> {
        let (left, right) = if one.mover > other.mover { (one, other) } else { (other, one) };
        if let Some(mover) = left.mover.filter(|_| left.mover != right.mover && left.overlaps(right)) {
            self.races.insert((mover, right.mover, right.latest.minus(left.latest)?));
            self.join(left.mover, right.mover);
            self.join(left.mover, lasting.then_some(self.actors.len() - 1));
        }
        Ok(())
    }

    /// Where a time-point can be. The plan's end is the latest of several ends, so it gives one for each.
    fn points(&mut self, index: usize, time: &Time) -> Result<Vec<Point>, ArithmeticError> {
        let actor = &self.actors[index];
        let Ok(latest) = Reader::new(self.world, &History::default(), actor, Moment::Final).time(time) else {
            return Ok(Vec::new());
        };
        let fixed = |time| Point { earliest: time, latest: time, mover: None };
        let moving = |step: usize, latest: Number| {
            Ok(Point { earliest: latest.minus(self.slack[step])?, latest, mover: Some(step) })
        };
        if time.anchor == Anchor::Start || (actor.step.is_some() && self.slack[index] == Number::ZERO) {
            return Ok(vec![fixed(latest)]);
        } else if actor.step.is_some() {
            return Ok(vec![moving(index, latest)?]);
        }
        let offset = latest.minus(actor.end)?;
        let mut points = vec![fixed(self.least_makespan.plus(offset)?)];
        for &step in &self.last_steps {
            points.push(moving(step, self.actors[step].end.plus(offset)?)?);
        }
        let first = self.last_steps.first().copied();
        points.iter().for_each(|point| self.join(point.mover, first));
        Ok(points)
    }

    fn survey(&mut self, index: usize) -> Result<(), ArithmeticError> {
        let (actor, start) = (&self.actors[index], Time::start());
        let survey = Survey::of(self.world, actor);
        for statement in statements(actor) {
            match statement {
                Statement::Duration(place) => {
                    self.read(index, [&start, &start], [&actor.body.duration[place].value], false)?
                }
                Statement::Condition(place) => {
                    let condition = &actor.body.conditions[place];
                    let (interval, end) = (&condition.interval, Time::end());
                    let is_final = actor.step.is_none() && *interval == crate::model::Interval::point(end);
                    for part in conjuncts(&condition.test).into_iter().filter(|_| !is_final) {
                        self.read(index, [&interval.from, &interval.to], [part], false)?;
                    }
                }
                Statement::Effect(place) => {
                    let effect = &actor.body.effects[place];
                    for guard in &effect.guards {
                        self.read(index, [&guard.time, &guard.time], [&guard.test], true)?;
                    }
                    self.read(
                        index,
                        [&effect.time, &effect.time],
                        effect.target.arguments.iter().chain([&effect.value]),
                        true,
                    )?;
                    self.write(index, &effect.time, survey.pattern(&effect.target), manner(&survey, effect))?;
                }
                Statement::Hold(place) => {
                    let hold = &actor.body.holds[place];
                    self.read(
                        index,
                        [&hold.from, &hold.from],
                        hold.target.arguments.iter().chain([&hold.value]),
                        true,
                    )?;
                    self.write(index, &hold.from, survey.pattern(&hold.target), Manner::Assigns)?;
                    self.write(index, &hold.to, survey.pattern(&hold.target), Manner::Assigns)?;
                }
                Statement::Declaration => {}
            }
            let mut reads_duration = false;
            for expr in expressions(actor.body, statement) {
                expr.walk(&mut |part| reads_duration |= *part == Expr::Duration);
            }
            // Racing an end against its own extremes tries the shortest duration, the longest and one between.
            for end in if reads_duration { self.points(index, &Time::end())? } else { Vec::new() } {
                for extreme in [end.earliest, end.latest] {
                    let lasting = !matches!(statement, Statement::Condition(_));
                    self.race(end, Point { earliest: extreme, latest: extreme, mover: None }, lasting)?;
                }
            }
        }
        Ok(())
    }

    fn write(&mut self, index: usize, time: &Time, pattern: Pattern, manner: Manner) -> Result<(), ArithmeticError> {
        let points = self.points(index, time)?;
        self.writes.extend(points.into_iter().map(|point| Write { point, pattern: pattern.clone(), manner }));
        Ok(())
    }

    fn read<'e>(
        &mut self,
        index: usize,
        [from, to]: [&Time; 2],
        exprs: impl IntoIterator<Item = &'e Expr> + Clone,
        lasting: bool,
    ) -> Result<(), ArithmeticError> {
        let patterns = Survey::of(self.world, &self.actors[index]).reads(exprs.clone());
        let is_bound = |expr: &Expr| {
            matches!(expr, Expr::Compare(comparison, left, right)
                if *comparison != Comparison::NotEqual && [left, right].iter().any(|side| matches!(***side, Expr::Read(_))))
        };
        let convex = matches!(&patterns[..], [only] if only.is_one_variable()) && exprs.into_iter().all(is_bound);
        let (starts, ends) = (self.points(index, from)?, self.points(index, to)?);
        for &first in &starts {
            for &last in ends.iter().filter(|&&last| from != to || last == first) {
                self.race(first, last, false)?;
                if !patterns.is_empty() {
                    self.reads.push(Read { from: first, to: last, patterns: patterns.clone(), lasting, convex });
                }
            }
        }
        Ok(())
    }

    fn pair_up(&mut self) -> Result<(), ArithmeticError> {
        let mut writes = std::mem::take(&mut self.writes);
        writes.sort_by_key(|write| (write.pattern.fluent, write.point.earliest));
        let widest = self.slack.iter().copied().max().unwrap_or_default();
        for (one, other) in overlapping(&writes.iter().collect::<Vec<_>>()) {
            if one.pattern.meets(&other.pattern) && self.world.tick() {
                let unbounded = matches!(self.world.problem[one.pattern.fluent].domain, Domain::Rational(None, None));
                self.join(one.point.mover, other.point.mover);
                match (one.manner, other.manner) {
                    (Manner::Sets(_) | Manner::Shifts(Some(_)), _) if one.manner == other.manner => {}
                    (Manner::Shifts(_), Manner::Shifts(_)) if unbounded => {}
                    (Manner::Shifts(_), Manner::Shifts(_)) => self.race(one.point, other.point, false)?,
                    _ => self.race(one.point, other.point, true)?,
                }
            }
        }
        let world = self.world;
        for read in std::mem::take(&mut self.reads).iter().take_while(|_| world.tick()) {
            let first = read.from.earliest.minus(widest)?;
            let mut touching: Vec<&Write> = Vec::new();
            for pattern in &read.patterns {
                let key = |write: &Write| (write.pattern.fluent, write.point.earliest);
                let near = writes[writes.partition_point(|write| key(write) < (pattern.fluent, first))..].iter();
                let near = near.take_while(|write| key(write) <= (pattern.fluent, read.to.latest));
                touching.extend(
                    near.filter(|write| write.point.latest >= read.from.earliest && write.pattern.meets(pattern)),
                );
            }
            touching.sort_by_key(|write| write.point.earliest);
            for write in &touching {
                self.race(write.point, read.from, read.lasting)?;
                self.race(write.point, read.to, read.lasting)?;
            }
            for (one, other) in overlapping(&touching) {
                self.join(one.point.mover, other.point.mover);
                let one_way = one.manner == other.manner && matches!(one.manner, Manner::Shifts(Some(_)));
                if read.from != read.to && !(read.convex && one_way) {
                    self.race(one.point, other.point, false)?;
                }
            }
        }
        Ok(())
    }
}

/// The pairs of writes that can coincide. The list is in order of earliest time, within each fluent at least.
fn overlapping<'w>(writes: &[&'w Write]) -> Vec<(&'w Write, &'w Write)> {
    let mut pairs = Vec::new();
    for (place, &one) in writes.iter().enumerate() {
        let later = writes[place + 1..].iter().take_while(|other| one.point.overlaps(other.point));
        pairs.extend(later.filter(|other| other.point.mover != one.point.mover).map(|&other| (one, other)));
    }
    pairs
}

fn manner(survey: &Survey, effect: &Effect) -> Manner {
    match (effect.change, survey.fixed_value(&effect.value)) {
        (Change::Assign, Some(Value::Boolean(truth))) if survey.world.problem.semantics == Semantics::Pddl => {
            Manner::Sets(truth)
        }
        (Change::Assign, _) => Manner::Assigns,
        (change, Some(Value::Number(amount))) => {
            Manner::Shifts(Some((amount >= Number::ZERO) == (change == Change::Increase)))
        }
        _ => Manner::Shifts(None),
    }
}

fn conjuncts(expr: &Expr) -> Vec<&Expr> {
    match expr {
        Expr::And(parts) => parts.iter().flat_map(conjuncts).collect(),
        _ => vec![expr],
    }
}
