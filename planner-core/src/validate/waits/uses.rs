//! Lists what a valid run reads and changes, and when.

use smallvec::SmallVec;

use crate::model::{
    self, Anchor, ArithmeticError, Comparison, Effect, Expr, Number, Origin, Semantics, Time, Value, terms,
};
use crate::validate::conditions::{self, Stretch};
use crate::validate::effects::Write;
use crate::validate::evaluate::{Arguments, Evaluator};
use crate::validate::history::Moment;
use crate::validate::instance::{Instance, Statement};
use crate::validate::run::{Checker, spell};
use crate::validate::uncertain;

type Listed = Result<(), ArithmeticError>;

/// A time-point of a step or of the problem. Only an uncontrollable duration sets `earliest` apart from `latest`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Event {
    pub latest: Number,
    pub earliest: Number,
    /// The place of its instance.
    pub owner: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ChangeKind {
    Assign,
    Add(Number),
    /// The two ends of a hold.
    Take,
    Release,
}

pub(super) struct Change {
    /// The place of its timeline in the history.
    pub variable: usize,
    pub event: Event,
    pub kind: ChangeKind,
    pub origin: Origin,
    /// Whether it writes this variable whatever the state is.
    pub is_sure: bool,
    /// Whether, besides, the state has no say in what it writes.
    pub is_fixed: bool,
}

impl Change {
    pub fn seen_from(&self) -> Moment {
        Moment::Finite { time: self.event.latest, after: self.kind != ChangeKind::Release }
    }

    /// The variable, as a model writes it.
    pub fn name(&self, checker: Checker) -> String {
        checker.history.timelines[self.variable].name(checker.context.problem)
    }
}

/// A bound such as `start >= 8`, on which a condition rests.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Window {
    pub event: Event,
    pub comparison: Comparison,
    pub bound: Number,
}

/// One conjunct of a condition, or a read whose very value matters: in a duration, a guard or an effect.
#[derive(Clone)]
pub(super) struct Read<'a> {
    pub instance: &'a Instance<'a>,
    pub quantified: Arguments,
    /// `None` unless it is a conjunct.
    pub test: Option<&'a Expr>,
    pub from: Event,
    pub to: Event,
    pub stretch: Stretch,
    pub origin: Origin,
    /// The changing variables that decide it.
    pub variables: SmallVec<[usize; 2]>,
    pub windows: Vec<Window>,
    /// PDDL's rule that no other step writes its variables at its instant.
    pub is_exclusive: bool,
    /// Whether it belongs to a preference that the plan meets.
    pub is_soft: bool,
}

impl<'a> Read<'a> {
    pub fn evaluator(&self, checker: Checker<'a>, moment: Moment) -> Evaluator<'a> {
        let mut evaluator = checker.evaluator(self.instance, moment);
        evaluator.quantified = self.quantified.clone();
        evaluator
    }

    pub fn holds_at(&self, checker: Checker<'a>, moment: Moment) -> bool {
        self.test.is_some_and(|test| self.evaluator(checker, moment).truth(test) == Ok(true))
    }

    /// Whether it holds at `moment` with no help from a variable or a window that it does not rest on now.
    pub fn holds_alike_at(&self, checker: Checker<'a>, moment: Moment) -> bool {
        let Some(test) = self.test.filter(|_| self.holds_at(checker, moment)) else { return false };
        let support = Support::of(&mut self.evaluator(checker, moment), test);
        support.windows.is_empty() && support.variables.iter().all(|variable| self.variables.contains(variable))
    }

    pub fn text(&self, checker: Checker<'a>) -> String {
        self.test.map(|test| spell(&self.evaluator(checker, self.stretch.first), test)).unwrap_or_default()
    }
}

/// What the value of an expression rests on. Of a disjunction that is true, that is one part.
#[derive(Default)]
pub(super) struct Support {
    pub variables: SmallVec<[usize; 2]>,
    pub windows: Vec<(Anchor, Comparison, Number)>,
}

impl Support {
    pub fn of(evaluator: &mut Evaluator, expr: &Expr) -> Support {
        let mut support = Support::default();
        support.add(evaluator, expr);
        support
    }

    fn add(&mut self, evaluator: &mut Evaluator, expr: &Expr) {
        let decisive = Ok(matches!(expr, Expr::Or(_) | Expr::Exists(..)));
        match expr {
            Expr::And(parts) | Expr::Or(parts)
                if let Some(part) = parts.iter().find(|part| evaluator.truth(part) == decisive) =>
            {
                self.add(evaluator, part)
            }
            Expr::Forall(names, inner) | Expr::Exists(names, inner) | Expr::Sum(names, inner) => {
                let is_undecided = matches!(expr, Expr::Sum(..))
                    || evaluator.for_each(names, &mut |evaluator| {
                        let decides = evaluator.truth(inner) == decisive;
                        if decides {
                            self.add(evaluator, inner);
                        }
                        !decides
                    });
                if is_undecided {
                    evaluator.for_each(names, &mut |evaluator| {
                        self.add(evaluator, inner);
                        true
                    });
                }
            }
            Expr::Window(anchor, comparison, bound) => {
                self.windows.extend(evaluator.number(bound).map(|bound| (*anchor, *comparison, bound.to_time())));
            }
            _ => {
                for child in terms::children(expr) {
                    self.add(evaluator, child);
                }
                if let Expr::Read(variable) = expr
                    && !evaluator.context.problem[variable.fluent].constant
                    && let Ok(arguments) = evaluator.arguments(variable)
                {
                    // The read tells the evaluator when the variable next changes.
                    evaluator.read(variable.fluent, &arguments);
                    self.variables.extend(evaluator.history.place(variable.fluent, &arguments));
                }
            }
        }
    }
}

pub(super) struct Uses<'a> {
    /// For each variable, in the order in which they are seen.
    pub changes: Vec<Vec<Change>>,
    pub reads: Vec<Read<'a>>,
    /// Whether an uncontrollable duration decides more than when things happen.
    pub depends_on_durations: bool,
    /// Whether the problem's own statements depend on when the plan ends, other than that it is soon enough.
    pub depends_on_makespan: bool,
}

impl<'a> Uses<'a> {
    pub fn of(checker: Checker<'a>, writes: &[Write], preferences: &'a Instance<'a>) -> Result<Self, ArithmeticError> {
        let leeway = |instance: &'a Instance| instance.listed.minus(uncertain::range(&checker, instance).0);
        let changes = checker.history.timelines.iter().map(|_| Vec::new()).collect();
        let uses = Uses { changes, reads: Vec::new(), depends_on_durations: false, depends_on_makespan: false };
        let mut lister =
            Lister { checker, leeway: checker.instances.iter().map(leeway).collect::<Result<_, _>>()?, uses };
        writes.iter().try_for_each(|write| lister.write(write))?;
        for changes in &mut lister.uses.changes {
            changes.sort_by_key(Change::seen_from);
        }
        checker.instances.iter().try_for_each(|instance| lister.instance(instance))?;
        for place in 0..preferences.body.conditions.len() {
            if conditions::check_one(&checker, preferences, Statement::Condition(place)).is_ok() {
                lister.condition(preferences, place, true)?;
            }
        }
        let is_uncertain = lister.leeway.iter().any(|&leeway| leeway > Number::ZERO);
        lister.uses.depends_on_durations |= is_uncertain && lister.uses.depends_on_makespan;
        Ok(lister.uses)
    }
}

struct Lister<'a> {
    checker: Checker<'a>,
    /// How much sooner than listed each instance can end.
    leeway: Vec<Number>,
    uses: Uses<'a>,
}

impl<'a> Lister<'a> {
    fn owner(&self, instance: &Instance) -> usize {
        instance.step.unwrap_or(self.leeway.len() - 1)
    }

    fn event_at(&self, instance: &Instance, anchor: Anchor, latest: Number) -> Result<Event, ArithmeticError> {
        let owner = self.owner(instance);
        let is_uncertain = anchor == Anchor::End && self.leeway[owner] > Number::ZERO;
        Ok(Event { owner, latest, earliest: if is_uncertain { latest.minus(self.leeway[owner])? } else { latest } })
    }

    fn event(&self, instance: &'a Instance, time: &Time) -> Result<Event, ArithmeticError> {
        let latest = self.checker.evaluator(instance, Moment::Final).time(time).or(Err(ArithmeticError::Overflow))?;
        self.event_at(instance, time.anchor, latest)
    }

    fn write(&mut self, write: &Write) -> Listed {
        let (problem, instance) = (self.checker.context.problem, &self.checker.instances[write.instance]);
        let Some(variable) = self.checker.history.place(write.fluent, &write.arguments) else { return Ok(()) };
        let (ends, target, value, is_guarded): (SmallVec<[_; 2]>, _, _, _) = match write.statement {
            Statement::Hold(place) => {
                let hold = &instance.body.holds[place];
                let ends = [(&hold.from, ChangeKind::Take), (&hold.to, ChangeKind::Release)];
                (ends.into(), &hold.target, &hold.value, false)
            }
            Statement::Effect(place) => {
                let effect = &instance.body.effects[place];
                let mut evaluator = self.checker.evaluator(instance, Moment::at(write.time));
                evaluator.quantified = write.quantified.clone();
                let kind = match effect.change {
                    model::Change::Assign => ChangeKind::Assign,
                    // An amount with too many digits to add up exactly keeps its place, as an assignment does.
                    change => match evaluator.number(&effect.value).ok().and_then(|amount| amount.to_number()) {
                        Some(amount) => {
                            ChangeKind::Add(if change == model::Change::Decrease { -amount } else { amount })
                        }
                        None => ChangeKind::Assign,
                    },
                };
                let is_guarded = effect.guards.iter().any(|guard| !terms::is_static(problem, &guard.test));
                ([(&effect.time, kind)].into_iter().collect(), &effect.target, &effect.value, is_guarded)
            }
            _ => return Ok(()),
        };
        let is_sure = !is_guarded && target.arguments.iter().all(|argument| terms::is_static(problem, argument));
        let is_fixed = is_sure && terms::is_static(problem, value);
        let origin = instance.origin(write.statement).unwrap_or_default();
        for (time, kind) in ends {
            let event = self.event(instance, time)?;
            self.uses.changes[variable].push(Change { variable, event, kind, origin, is_sure, is_fixed });
        }
        Ok(())
    }

    fn instance(&mut self, instance: &'a Instance) -> Listed {
        let (body, start) = (instance.body, Time::start());
        let at_start = &mut self.checker.evaluator(instance, Moment::at(instance.start));
        for bound in &body.duration {
            self.value(at_start, &start, [&bound.value], bound.origin)?;
        }
        for hold in &body.holds {
            self.value(at_start, &hold.from, hold.target.arguments.iter().chain([&hold.value]), hold.origin)?;
        }
        for effect in &body.effects {
            let mut listed = Ok(());
            at_start.for_each(&effect.forall, &mut |evaluator| {
                listed = self.effect(evaluator, effect);
                listed.is_ok()
            });
            listed?;
        }
        (0..body.conditions.len()).try_for_each(|place| self.condition(instance, place, false))?;

        let reads_duration =
            || terms::expressions(body).any(|expr| terms::mentions(expr, |part| *part == Expr::Duration));
        if instance.step.is_none() {
            let guards = body.effects.iter().flat_map(|effect| &effect.guards).map(|guard| &guard.time);
            let holds = body.holds.iter().flat_map(|hold| [&hold.from, &hold.to]);
            let mut times = body.effects.iter().map(|effect| &effect.time).chain(guards).chain(holds);
            self.uses.depends_on_makespan |= reads_duration()
                || times.any(|time| time.anchor == Anchor::End)
                || body.duration.iter().any(|it| !matches!(it.comparison, Comparison::Less | Comparison::LessOrEqual));
        } else if self.leeway[self.owner(instance)] > Number::ZERO {
            self.uses.depends_on_durations |= reads_duration();
        }
        Ok(())
    }

    fn effect(&mut self, evaluator: &mut Evaluator<'a>, effect: &'a Effect) -> Listed {
        let mut happens = true;
        for guard in &effect.guards {
            self.value(evaluator, &guard.time, [&guard.test], effect.origin)?;
            happens &= evaluator.truth(&guard.test) == Ok(true);
        }
        let read = effect.target.arguments.iter().chain([&effect.value]);
        if happens { self.value(evaluator, &effect.time, read, effect.origin) } else { Ok(()) }
    }

    /// Lists every variable that `exprs` mention. It leaves the evaluator at `time` if there can be any.
    fn value(
        &mut self,
        evaluator: &mut Evaluator<'a>,
        time: &Time,
        exprs: impl IntoIterator<Item = &'a Expr>,
        origin: Origin,
    ) -> Listed {
        let (problem, instance) = (self.checker.context.problem, evaluator.instance);
        for expr in exprs.into_iter().filter(|expr| !terms::is_static(problem, expr)) {
            let event = self.event(instance, time)?;
            let moment = Moment::at(event.latest);
            evaluator.moment = moment;
            let mentioned = evaluator.variables(expr);
            let variables =
                mentioned.iter().filter_map(|(fluent, arguments)| self.checker.history.place(*fluent, arguments));
            self.push(Read {
                instance,
                quantified: Arguments::new(),
                test: None,
                from: event,
                to: event,
                stretch: Stretch { first: moment, last: moment, last_open: false },
                origin,
                variables: variables.collect(),
                windows: Vec::new(),
                is_exclusive: problem.semantics == Semantics::Pddl,
                is_soft: false,
            });
        }
        Ok(())
    }

    fn push(&mut self, mut read: Read<'a>) {
        read.variables.sort_unstable();
        read.variables.dedup();
        if !read.variables.is_empty() || !read.windows.is_empty() {
            self.uses.reads.push(read);
        }
    }

    fn condition(&mut self, instance: &'a Instance, place: usize, is_soft: bool) -> Listed {
        let condition = &instance.body.conditions[place];
        let (interval, evaluator) = (&condition.interval, &mut self.checker.evaluator(instance, Moment::Final));
        let Ok(stretch) = conditions::stretch(&self.checker, evaluator, place) else { return Ok(()) };
        let (from, to) = (self.event(instance, &interval.from)?, self.event(instance, &interval.to)?);
        // A shorter run would need it for longer.
        self.uses.depends_on_durations |= from.earliest < from.latest && to.earliest == to.latest;
        if instance.step.is_none() && !is_soft {
            let moves = |time: &Time, moment| time.anchor == Anchor::End && moment != Moment::Final;
            self.uses.depends_on_makespan |= moves(&interval.from, stretch.first) || moves(&interval.to, stretch.last);
        }
        if stretch.is_empty() {
            return Ok(());
        }
        let whole = Read {
            instance,
            quantified: Arguments::new(),
            test: None,
            from,
            to,
            stretch,
            origin: condition.origin,
            variables: SmallVec::new(),
            windows: Vec::new(),
            is_exclusive: false,
            is_soft,
        };
        let is_instant = (interval.from == interval.to || stretch.is_instant()) && stretch.first != Moment::Final;
        if is_instant && self.checker.context.problem.semantics == Semantics::Pddl {
            self.value(evaluator, &interval.from, [&condition.test], condition.origin)?;
        }
        self.conjuncts(evaluator, &condition.test, &whole)
    }

    /// Lists each conjunct by itself. Of `constant implies test`, that is `test` or nothing.
    fn conjuncts(&mut self, evaluator: &mut Evaluator<'a>, test: &'a Expr, whole: &Read<'a>) -> Listed {
        let problem = self.checker.context.problem;
        let is_static = |part: &&Expr| terms::is_static(problem, part);
        match test {
            Expr::And(parts) => parts.iter().try_for_each(|part| self.conjuncts(evaluator, part, whole)),
            Expr::Forall(names, inner) if let Some(values) = evaluator.values_that_matter(names, inner) => {
                values.into_iter().try_for_each(|value: Value| {
                    evaluator.quantified.push(value);
                    let listed = self.conjuncts(evaluator, inner, whole);
                    evaluator.quantified.pop();
                    listed
                })
            }
            Expr::Forall(names, inner) => {
                let mut listed = Ok(());
                evaluator.for_each(names, &mut |evaluator| {
                    listed = self.conjuncts(evaluator, inner, whole);
                    listed.is_ok()
                });
                listed
            }
            Expr::Or(parts) if parts.iter().filter(is_static).any(|part| evaluator.truth(part) == Ok(true)) => Ok(()),
            Expr::Or(parts) if let [only] = Vec::from_iter(parts.iter().filter(|part| !is_static(part)))[..] => {
                self.conjuncts(evaluator, only, whole)
            }
            _ => self.conjunct(evaluator, test, whole),
        }
    }

    fn conjunct(&mut self, evaluator: &mut Evaluator<'a>, test: &'a Expr, whole: &Read<'a>) -> Listed {
        let mut support = Support::default();
        evaluator.next_change = Some(whole.stretch.first);
        while let Some(moment) =
            evaluator.next_change.take().filter(|&next| whole.stretch.reaches(next) && evaluator.context.tick())
        {
            evaluator.moment = moment;
            support.add(evaluator, test);
            support.variables.sort_unstable();
            support.variables.dedup();
        }
        let window = |(anchor, comparison, bound)| {
            Ok(Window {
                event: self.event_at(whole.instance, anchor, whole.instance.time_of(anchor))?,
                comparison,
                bound,
            })
        };
        let windows = support.windows.into_iter().map(window).collect::<Result<_, ArithmeticError>>()?;
        let (quantified, variables) = (evaluator.quantified.clone(), support.variables);
        self.push(Read { test: Some(test), quantified, variables, windows, ..whole.clone() });
        Ok(())
    }
}
