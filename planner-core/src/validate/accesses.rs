//! Lists what a plan may read and write, and when that can be under uncontrollable durations.

use super::context::Context;
use super::evaluate::Evaluator;
use super::footprint::{Footprint, Pattern, expressions, statements};
use super::history::{History, Moment};
use super::instance::{Instance, Statement};
use crate::model::{
    Anchor, ArithmeticError, Change, Comparison, Effect, Expr, Number, Parameter, Semantics, Time, Value,
};

/// When a happening can be. If it moves with a step's duration, `latest` goes with the longest.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Point {
    pub earliest: Number,
    pub latest: Number,
    pub mover: Option<usize>,
}

impl Point {
    fn fixed(time: Number) -> Point {
        Point { earliest: time, latest: time, mover: None }
    }

    pub fn overlaps(self, other: Point) -> bool {
        self.earliest <= other.latest && other.earliest <= self.latest
    }
}

/// What decides whether two writes of one variable can swap without a trace.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum WriteKind {
    Assigns,
    /// A PDDL add or delete.
    Sets(bool),
    /// An increase or a decrease: upwards, downwards, or either.
    Shifts(Option<bool>),
}

pub(super) struct Write {
    pub point: Point,
    pub pattern: Pattern,
    pub kind: WriteKind,
}

pub(super) struct Read {
    pub from: Point,
    /// `None` for a goal that goes on for ever.
    pub to: Option<Point>,
    pub patterns: Vec<Pattern>,
    /// Whether what is read goes into an effect.
    pub lasting: bool,
    /// Whether it is a bound on one variable, which holds between any two values that meet it.
    pub convex: bool,
}

#[derive(Default)]
pub(super) struct Accesses {
    pub writes: Vec<Write>,
    pub reads: Vec<Read>,
    /// The steps that can be the last to end, if some time-point depends on which is.
    pub last_steps: Vec<usize>,
}

/// `instances` have their longest durations, and each can be shorter by its `slack`.
pub(super) fn list(context: &Context, instances: &[Instance], slack: &[Number]) -> Result<Accesses, ArithmeticError> {
    let mut least_makespan = Number::ZERO;
    for (step, &slack) in instances.iter().zip(slack).filter(|(instance, _)| instance.step.is_some()) {
        least_makespan = least_makespan.max(step.end.minus(slack)?);
    }
    let mut lister = Lister { context, instances, slack, least_makespan, found: Accesses::default() };
    for instance in instances.iter().take_while(|_| context.tick()) {
        statements(instance).try_for_each(|statement| lister.statement(instance, statement))?;
    }
    Ok(lister.found)
}

type Listed = Result<(), ArithmeticError>;

struct Lister<'a> {
    context: &'a Context<'a>,
    instances: &'a [Instance<'a>],
    slack: &'a [Number],
    least_makespan: Number,
    found: Accesses,
}

impl Lister<'_> {
    /// Where a time-point can be. The plan's end is the latest of several ends, so it gives one for each.
    fn points(&mut self, instance: &Instance, time: &Time) -> Result<Vec<Point>, ArithmeticError> {
        let Ok(latest) = Evaluator::new(self.context, &History::default(), instance, Moment::Final).time(time) else {
            return Ok(Vec::new());
        };
        let moving = |step: usize, latest: Number| {
            Ok(Point { earliest: latest.minus(self.slack[step])?, latest, mover: Some(step) })
        };
        match (time.anchor, instance.step) {
            (Anchor::End, Some(step)) if self.slack[step] > Number::ZERO => Ok(vec![moving(step, latest)?]),
            (Anchor::End, None) => {
                if self.found.last_steps.is_empty() {
                    let late = self.instances.iter().filter(|instance| instance.end > self.least_makespan);
                    self.found.last_steps = late.filter_map(|instance| instance.step).collect();
                }
                let offset = latest.minus(instance.end)?;
                let ends =
                    self.found.last_steps.iter().map(|&step| moving(step, self.instances[step].end.plus(offset)?));
                ends.chain([self.least_makespan.plus(offset).map(Point::fixed)]).collect()
            }
            _ => Ok(vec![Point::fixed(latest)]),
        }
    }

    fn statement(&mut self, instance: &Instance, statement: Statement) -> Listed {
        let (body, footprint) = (instance.body, Footprint::of(self.context, instance));
        match statement {
            Statement::Duration(place) => {
                self.read_at(instance, &Time::start(), [&body.duration[place].value], false)?
            }
            Statement::Condition(place) => {
                let (interval, end) = (&body.conditions[place].interval, Time::end());
                let for_ever = instance.step.is_none() && interval.to == end && !interval.to_open;
                if !(for_ever && interval.from == end && !interval.from_open) {
                    let times = (&interval.from, (!for_ever).then_some(&interval.to));
                    self.condition(&mut instance.clone(), times, &[], &body.conditions[place].test)?;
                }
            }
            Statement::Effect(place) => {
                let effect = &body.effects[place];
                effect.guards.iter().try_for_each(|guard| self.read_at(instance, &guard.time, [&guard.test], true))?;
                self.read_at(instance, &effect.time, effect.target.arguments.iter().chain([&effect.value]), true)?;
                self.write(instance, &effect.time, footprint.pattern(&effect.target), kind(&footprint, effect))?;
                for guard in &effect.guards {
                    self.read(instance, (&guard.time, Some(&effect.time)), Vec::new(), false, false)?;
                }
            }
            Statement::Hold(place) => {
                let hold = &body.holds[place];
                self.read_at(instance, &hold.from, hold.target.arguments.iter().chain([&hold.value]), true)?;
                self.read(instance, (&hold.from, Some(&hold.to)), Vec::new(), false, false)?;
                self.write(instance, &hold.from, footprint.pattern(&hold.target), WriteKind::Assigns)?;
                self.write(instance, &hold.to, footprint.pattern(&hold.target), WriteKind::Assigns)?;
            }
            Statement::Declaration => {}
        }
        let mut reads_duration = false;
        for expr in expressions(body, statement) {
            expr.walk(&mut |part| reads_duration |= matches!(part, Expr::Duration | Expr::Window(Anchor::End, ..)));
        }
        // Ordering an end against its own extremes tries the shortest duration, the longest and one between.
        for end in if reads_duration { self.points(instance, &Time::end())? } else { Vec::new() } {
            let lasting = !matches!(statement, Statement::Condition(_));
            let against =
                |time| Read { from: end, to: Some(Point::fixed(time)), patterns: Vec::new(), lasting, convex: false };
            self.found.reads.extend([end.earliest, end.latest].map(against));
        }
        Ok(())
    }

    /// Lists each conjunct by itself, since writes of different conjuncts' variables can swap freely.
    /// `open` are universal names that still need their values.
    fn condition(
        &mut self,
        instance: &mut Instance,
        times: (&Time, Option<&Time>),
        open: &[Parameter],
        test: &Expr,
    ) -> Listed {
        let context = self.context;
        match (open.split_first(), test) {
            (Some((name, rest)), _) => {
                context.problem.values(name.domain).take_while(|_| context.tick()).try_for_each(|value| {
                    instance.scope.push(value);
                    let listed = self.condition(instance, times, rest, test);
                    instance.scope.pop();
                    listed
                })
            }
            (None, Expr::And(parts)) => parts.iter().try_for_each(|part| self.condition(instance, times, &[], part)),
            (None, Expr::Forall(names, inner)) => self.condition(instance, times, names, inner),
            (None, _) => {
                let patterns = Footprint::of(context, instance).reads([test]);
                let is_bound = matches!(test, Expr::Compare(comparison, left, right)
                    if *comparison != Comparison::NotEqual && [left, right].iter().any(|side| matches!(***side, Expr::Read(_))));
                let convex = is_bound && matches!(&patterns[..], [only] if only.is_one_variable());
                self.read(instance, times, patterns, false, convex)
            }
        }
    }

    fn write(&mut self, instance: &Instance, time: &Time, pattern: Pattern, kind: WriteKind) -> Listed {
        let points = self.points(instance, time)?;
        self.found.writes.extend(points.into_iter().map(|point| Write { point, pattern: pattern.clone(), kind }));
        Ok(())
    }

    fn read_at<'e>(
        &mut self,
        instance: &Instance,
        time: &Time,
        exprs: impl IntoIterator<Item = &'e Expr>,
        lasting: bool,
    ) -> Listed {
        let patterns = Footprint::of(self.context, instance).reads(exprs);
        if patterns.is_empty() { Ok(()) } else { self.read(instance, (time, Some(time)), patterns, lasting, false) }
    }

    /// With no patterns, this only says that the order of the two times matters.
    fn read(
        &mut self,
        instance: &Instance,
        (from, to): (&Time, Option<&Time>),
        patterns: Vec<Pattern>,
        lasting: bool,
        convex: bool,
    ) -> Listed {
        let ends = match to {
            Some(to) => self.points(instance, to)?.into_iter().map(Some).collect(),
            None => vec![None],
        };
        for first in self.points(instance, from)? {
            let ends = ends.iter().filter(|&&last| Some(from) != to || last == Some(first));
            self.found.reads.extend(ends.map(|&last| Read {
                from: first,
                to: last,
                patterns: patterns.clone(),
                lasting,
                convex,
            }));
        }
        Ok(())
    }
}

fn kind(footprint: &Footprint, effect: &Effect) -> WriteKind {
    match (effect.change, footprint.fixed_value(&effect.value)) {
        (Change::Assign, Some(Value::Boolean(truth))) if footprint.context.problem.semantics == Semantics::Pddl => {
            WriteKind::Sets(truth)
        }
        (Change::Assign, _) => WriteKind::Assigns,
        (change, Some(Value::Number(amount))) => {
            WriteKind::Shifts(Some((amount >= Number::ZERO) == (change == Change::Increase)))
        }
        _ => WriteKind::Shifts(None),
    }
}
