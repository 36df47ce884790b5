//! Makes the ground actions for one action and one choice of arguments, and the problem's own timelines.

use rustc_hash::FxHashMap;

use super::action::{DurationUse, GroundAction, LiveBound, Need};
use super::formula::{Term, Test};
use super::lower::Lowering;
use super::moments::arrange;
use super::objectives::Objectives;
use super::shape::{Point, Shape, ShapeId, Span};
use super::statements::{Grounder, Payload, Rejection, Statements};
use super::straight::Straight;
use super::task::Horizon;
use super::uncertain::Approximation;
use super::vocabulary::{Arguments, Symbol, VarId};
use crate::model::{
    ActionId, Anchor, ArithmeticError, Body, Comparison, Domain, DurationBound, DurationKind, Expr, Number, Origin,
    terms,
};

/// Why a search that tries only some durations proves nothing.
pub(crate) const FREE_DURATION: &str = "its statements read a duration that the plan is free to choose";

/// Collects the ground actions.
pub(super) struct Instances {
    pub actions: Vec<GroundAction>,
    pub shapes: Vec<Shape>,
    pub goal: Vec<Need>,
    /// Set if some plans have no ground form, so that finding none proves nothing.
    pub loss: Option<(Origin, &'static str)>,
    pub unsupported: Option<(Origin, &'static str)>,
    /// Whether the last instance was ruled out by a condition that had all the values it read.
    pub plainly_false: bool,
    /// Whether the problem's own statements depend on when the plan ends.
    pub end_matters: bool,
    pub horizon: Option<Horizon>,
    pub duration_variable: Option<VarId>,
    /// For each variable, whether arithmetic writes it. `simplify` fills this in.
    pub counted: Vec<bool>,
    pub objectives: Objectives,
    /// The statements of the soft goals, which every timeline has.
    soft_goals: Statements,
    approximation: Approximation,
    shape_ids: FxHashMap<Shape, ShapeId>,
    statements: Statements,
}

/// What is being ground.
#[derive(Clone, Copy)]
pub(super) struct Subject<'a> {
    pub schema: Option<ActionId>,
    pub body: &'a Body,
    pub kind: DurationKind,
    pub origin: Origin,
    pub reads_duration: bool,
    /// A generated planner's code for the body.
    pub code: Option<Straight<'a>>,
}

impl<'a> Subject<'a> {
    pub fn new(schema: Option<ActionId>, body: &'a Body, kind: DurationKind, origin: Origin) -> Subject<'a> {
        let reads_duration = terms::expressions(body).any(|expr| terms::mentions(expr, |part| *part == Expr::Duration));
        Subject { schema, body, kind, origin, reads_duration, code: None }
    }
}

impl Instances {
    pub fn new(approximation: Approximation) -> Instances {
        Instances {
            actions: Vec::new(),
            shapes: Vec::new(),
            goal: Vec::new(),
            loss: None,
            unsupported: None,
            plainly_false: false,
            end_matters: false,
            horizon: None,
            duration_variable: None,
            counted: Vec::new(),
            objectives: Objectives::default(),
            soft_goals: Statements::default(),
            approximation,
            shape_ids: FxHashMap::default(),
            statements: Statements::default(),
        }
    }

    /// It must come before the timeline is added.
    pub fn add_objectives(&mut self, lowering: &mut Lowering<'_>) {
        (self.objectives, self.soft_goals) = Objectives::new(lowering);
    }

    /// Grounds `subject` with the values in the lowering's scope.
    pub fn add(&mut self, lowering: &mut Lowering<'_>, subject: Subject<'_>) {
        let first = self.actions.len();
        self.plainly_false = false;
        lowering.nodes = 0;
        if let Err(fault) = self.choose_durations(lowering, subject) {
            lowering.faults.push((fault, subject.origin));
        }
        self.loss = self.loss.or(lowering.rounded_time.map(|origin| (origin, "this time was rounded to 15 decimals")));
        // Most nodes end up inside the needs and writes, which are counted by themselves.
        lowering.nodes = if first == self.actions.len() { 0 } else { lowering.nodes.saturating_sub(8) };
        for (copy, action) in self.actions[first..].iter_mut().enumerate() {
            action.copy = copy as u32;
            lowering.keep(action.bytes());
        }
    }

    /// Grounds the problem's own statements anew, in the place of the timelines that there are.
    pub fn replace_timelines(&mut self, lowering: &mut Lowering<'_>, timeline: Subject<'_>) {
        let mut steps = std::mem::take(&mut self.actions);
        steps.retain(|action| !action.is_timeline());
        self.add(lowering, timeline);
        self.actions.append(&mut steps);
    }

    fn choose_durations(&mut self, lowering: &mut Lowering<'_>, subject: Subject<'_>) -> Result<(), ArithmeticError> {
        let mut span =
            if subject.kind == DurationKind::Instantaneous { Span::exactly(Number::ZERO) } else { Span::default() };
        let mut live = Vec::new();
        lowering.duration = Term::Undefined;
        for bound in &subject.body.duration {
            lowering.origin = bound.origin;
            match lowering.time(&bound.value) {
                Term::Undefined => span.restrict(Comparison::Less, Number::ZERO),
                Term::Constant(value) => span.restrict(bound.comparison, value),
                value => live.push(LiveBound { comparison: bound.comparison, value, origin: bound.origin }),
            }
        }
        for bound in live.iter().filter(|bound| !matches!(bound.comparison, Comparison::Less | Comparison::LessOrEqual))
        {
            span.restrict(Comparison::GreaterOrEqual, bound.value.least(&lowering.vocabulary).unwrap_or_default());
        }
        let uncertain = subject.kind == DurationKind::Uncontrollable && !span.is_fixed();
        if uncertain && (!live.is_empty() || span.high.is_none()) {
            self.unsupported = Some((subject.origin, "an uncontrollable duration whose bounds are not constant"));
            return Ok(());
        }
        if span.is_fixed() || uncertain || !subject.reads_duration {
            let duration = span.high.filter(|_| span.is_fixed() || uncertain).map_or(Term::Undefined, Term::Constant);
            return self.ground(lowering, subject, span, live, duration);
        }
        if let Some(bound) = live.iter().find(|bound| bound.comparison == Comparison::Equal) {
            let duration = bound.value.clone();
            return self.ground(lowering, subject, span, live, duration);
        }
        // The duration is both free and read. Zones cannot say that, so their searches try only the likely values.
        let first = self.actions.len();
        for value in [Some(span.low), span.high, Some(span.sample()?)].into_iter().flatten() {
            let mut fixed = span;
            fixed.restrict(Comparison::Equal, value);
            self.ground(lowering, subject, fixed, live.clone(), Term::Constant(value))?;
        }
        for bound in &live {
            let pinned = live.iter().cloned().chain([LiveBound { comparison: Comparison::Equal, ..bound.clone() }]);
            self.ground(lowering, subject, span, pinned.collect(), bound.value.clone())?;
        }
        let samples = first..self.actions.len();
        if subject.schema.is_some() && self.ground_free(lowering, subject, span, live)? {
            for action in &mut self.actions[samples] {
                action.duration_use = DurationUse::Sampled;
            }
        } else {
            self.loss = Some((subject.origin, FREE_DURATION));
        }
        Ok(())
    }

    /// Grounds `subject` for every duration at once. False if a time-point depends on the duration.
    fn ground_free(
        &mut self,
        lowering: &mut Lowering<'_>,
        subject: Subject<'_>,
        span: Span,
        live: Vec<LiveBound>,
    ) -> Result<bool, ArithmeticError> {
        let add_variable = || lowering.vocabulary.add_variable(None, Domain::Rational(None, None), Symbol::UNDEFINED);
        let duration = Term::Variable(*self.duration_variable.get_or_insert_with(add_variable));
        let (first, unsupported) = (self.actions.len(), self.unsupported.take());
        self.ground(lowering, subject, span, live, duration.clone())?;
        let is_set = Test::Compare(Comparison::Equal, Box::new([duration.clone(), duration]));
        for action in &mut self.actions[first..] {
            action.duration_use = DurationUse::Free;
            action.moments[0].reads.push(Need { test: is_set.clone(), origin: subject.origin });
        }
        Ok(std::mem::replace(&mut self.unsupported, unsupported).is_none())
    }

    fn ground(
        &mut self,
        lowering: &mut Lowering<'_>,
        subject: Subject<'_>,
        mut span: Span,
        live: Vec<LiveBound>,
        duration: Term,
    ) -> Result<(), ArithmeticError> {
        let is_timeline = subject.schema.is_none();
        let is_free = self.duration_variable.is_some_and(|variable| duration == Term::Variable(variable));
        let out = &mut self.statements;
        out.clear();
        if is_timeline {
            out.clone_from(&self.soft_goals);
        }
        out.points.push(Point::START);
        lowering.calendar.step_lasts = span.low > Number::ZERO || span.low_open;
        let mut grounder = Grounder { lowering, out, is_timeline };
        grounder.lowering.duration = match duration {
            Term::Undefined | Term::Constant(_) => duration,
            _ if is_free => duration,
            changing => {
                let memory = grounder.memory(Domain::Rational(None, None));
                grounder.store(Point::START, memory, Test::True, &Payload::Number(changing), false);
                Term::Variable(memory)
            }
        };
        let result = match subject.code {
            Some(code) => code.run(&mut grounder, subject.body),
            None => grounder.body(subject.body),
        };
        if is_timeline {
            grounder.switch_windows();
        }
        self.plainly_false = grounder.out.plainly_false;
        match result {
            Ok(()) => {}
            Err(Rejection::Impossible) => return Ok(()),
            Err(Rejection::Unsupported(origin, what)) => {
                self.unsupported = Some((origin, what));
                return Ok(());
            }
        }

        let allowed = span;
        for point in &grounder.out.points {
            match point.anchor {
                Anchor::Start if point.offset < Number::ZERO => return Ok(()),
                Anchor::End if point.offset > Number::ZERO => return Ok(()),
                Anchor::Start if is_timeline => {}
                Anchor::Start | Anchor::End => span.restrict(Comparison::GreaterOrEqual, point.offset.abs()),
            }
        }
        if span.is_empty() {
            return Ok(());
        }
        if let (DurationKind::Uncontrollable, false, Some(longest)) = (subject.kind, allowed.is_fixed(), span.high) {
            if span != allowed {
                return Ok(());
            }
            // An earlier end can move the plan's end, and with it what the problem does before then.
            if self.approximation == Approximation::Under || !self.end_matters {
                grounder.allow_for_any_end(span.low, self.approximation)?;
            }
            span = Span::exactly(longest);
        }
        let names_end = grounder.out.points.iter().any(|point| point.anchor == Anchor::End);
        if is_timeline {
            let is_only_capped =
                span.low == Number::ZERO && !span.low_open && live.is_empty() && !subject.reads_duration;
            self.end_matters = names_end || (!subject.body.duration.is_empty() && !is_only_capped);
            self.horizon = span.high.filter(|_| !self.end_matters).map(|time| {
                let is_tightest = |bound: &&DurationBound| grounder.lowering.term(&bound.value) == Term::Constant(time);
                let origin =
                    subject.body.duration.iter().find(is_tightest).map_or(subject.origin, |bound| bound.origin);
                Horizon { time, is_strict: span.high_open, origin }
            });
            self.goal = std::mem::take(&mut grounder.out.finally);
        }
        if !names_end && !self.end_matters && live.is_empty() && !span.low_open && !is_free {
            span = Span::exactly(span.low);
        }
        if !is_timeline || self.end_matters {
            grounder.out.points.push(Point::END);
        }

        let parts = span.split(&self.statements.points)?;
        for (index, &part) in parts.iter().enumerate() {
            let mut copy = (index + 1 < parts.len()).then(|| self.statements.clone());
            let statements = copy.as_mut().unwrap_or(&mut self.statements);
            let (shape, moments) = arrange(statements, part, &mut lowering.vocabulary, lowering.problem.semantics)?;
            // A timeline that cannot be followed is kept, so that its false need can be explained.
            if !is_timeline && moments.iter().flat_map(|moment| moment.needs()).any(|need| need.test == Test::False) {
                continue;
            }
            let shape = *self.shape_ids.entry(shape).or_insert_with_key(|shape| {
                self.shapes.push(shape.clone());
                lowering.kept_bytes += 4 * (size_of::<Shape>() + shape.points.len() * size_of::<Point>());
                ShapeId::new(self.shapes.len() - 1)
            });
            let arguments = Arguments::from_slice(&lowering.scope);
            let (schema, live_bounds, remembers) = (subject.schema, live.clone(), statements.remembers);
            self.actions.push(GroundAction {
                schema,
                arguments,
                copy: 0,
                shape,
                live_bounds,
                duration_use: DurationUse::Settled,
                moments,
                remembers,
                earliest_start: 0,
            });
            lowering.nodes += if index > 0 { self.actions[self.actions.len() - 1].bytes() / 256 } else { 0 };
            if !lowering.proceed() {
                break;
            }
        }
        Ok(())
    }
}
