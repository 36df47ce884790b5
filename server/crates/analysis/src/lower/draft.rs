//! A body under construction, and its completion.
//!
//! The model numbers bound names as parameters, then locals, then quantified names. How many locals there are
//! is known only at the end, so a draft numbers each of the three from a base of its own.

use planner_core::model::{
    Anchor, Body, Comparison, Condition, Domain, DurationBound, Expr, Interval, Number, Objective, Operator, Origin,
    Parameter, Problem, Time, terms,
};
use rustc_hash::FxHashMap;

use super::{time_points, windows};
use crate::report::Report;
use crate::rules;

pub(super) const LOCAL: u32 = 1 << 28;
pub(crate) const QUANTIFIED: u32 = 1 << 30;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Draft {
    /// Its own locals and duration bounds stay empty.
    pub(super) body: Body,
    pub(super) locals: Vec<DraftLocal>,
    pub(super) constraints: Vec<Constraint>,
    /// The statement `duration :in [l, u]`.
    pub(super) uncontrollable: Option<Origin>,
    /// Whether it has tasks or labels, whose time-points may lie outside it.
    pub(super) hierarchical: bool,
    /// They read no locals.
    pub objectives: Vec<Objective>,
    pub preferences: Vec<DraftPreference>,
}

/// One instance of a `prefer`. What it needs of the constants is worked out once all their values are known.
#[derive(Clone, Debug, PartialEq)]
pub struct DraftPreference {
    pub goal: Condition,
    /// The tests on constants of the `when`s around it.
    pub applies: Expr,
    pub weight: Expr,
}

impl DraftPreference {
    pub(super) fn expressions(&self) -> impl Iterator<Item = &Expr> {
        let Condition { interval, test, .. } = &self.goal;
        [&interval.from.offset, &interval.to.offset, test, &self.applies, &self.weight].into_iter()
    }

    pub(super) fn expressions_mut(&mut self) -> impl Iterator<Item = &mut Expr> {
        let Condition { interval, test, .. } = &mut self.goal;
        [&mut interval.from.offset, &mut interval.to.offset, test, &mut self.applies, &mut self.weight].into_iter()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct DraftLocal {
    pub parameter: Parameter,
    pub is_point: bool,
    /// Whether other pieces of the problem mean the same by its name.
    pub shared: bool,
}

/// `left <comparison> right`.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Constraint {
    pub left: Time,
    pub comparison: Comparison,
    pub right: Time,
    pub origin: Origin,
}

/// What a time is measured from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Base {
    Anchor(Anchor),
    /// A place among the draft's locals.
    Point(u32),
}

impl Base {
    pub const START: Base = Base::Anchor(Anchor::Start);
    pub const END: Base = Base::Anchor(Anchor::End);

    pub fn time(self) -> Time {
        self.plus(Expr::number(0))
    }

    pub fn plus(self, offset: Expr) -> Time {
        match self {
            Base::Anchor(anchor) => Time { anchor, offset },
            Base::Point(place) => {
                Time { anchor: Anchor::Start, offset: terms::offset(Expr::Bound(LOCAL + place), Operator::Add, offset) }
            }
        }
    }
}

/// The inverse of [`Base::plus`].
pub(super) fn split(locals: &[DraftLocal], time: &Time) -> (Base, Expr) {
    let point = |expr: &Expr| match *expr {
        Expr::Bound(place @ LOCAL..QUANTIFIED) if locals[(place - LOCAL) as usize].is_point => {
            Some(Base::Point(place - LOCAL))
        }
        _ => None,
    };
    match &time.offset {
        Expr::Arithmetic(Operator::Add, left, right) if let Some(base) = point(left) => (base, (**right).clone()),
        offset if let Some(base) = point(offset) => (base, Expr::number(0)),
        offset => (Base::Anchor(time.anchor), offset.clone()),
    }
}

pub(super) fn uses_duration(expr: &Expr) -> bool {
    terms::mentions(expr, |part| *part == Expr::Duration)
}

pub(crate) fn uses_locals(expr: &Expr) -> bool {
    terms::mentions(expr, |part| matches!(part, Expr::Bound(LOCAL..QUANTIFIED)))
}

/// Puts `value` in the place of `duration`, in an expression that stands under `quantified` names.
fn replace_duration(expr: &mut Expr, value: &Expr, quantified: usize) {
    if *expr == Expr::Duration {
        *expr = terms::shifted(value, QUANTIFIED as usize, quantified);
        return;
    }
    let inside = quantified + terms::declared_names(expr).len();
    for child in terms::children_mut(expr) {
        replace_duration(child, value, inside);
    }
    terms::fold_arithmetic(expr);
}

impl Constraint {
    /// The same as a bound on the duration, if it compares a time from the end with one from the start.
    pub fn on_duration(&self) -> Option<DurationBound> {
        let (end, comparison, start) = match (self.left.anchor, self.right.anchor) {
            (Anchor::End, Anchor::Start) => (&self.left, self.comparison, &self.right),
            (Anchor::Start, Anchor::End) => (&self.right, self.comparison.mirrored(), &self.left),
            _ => return None,
        };
        let value = terms::offset(start.offset.clone(), Operator::Subtract, end.offset.clone());
        Some(DurationBound { comparison, value, origin: self.origin })
    }
}

impl Draft {
    pub(super) fn add_point(&mut self, name: String, shared: bool) -> u32 {
        let parameter = Parameter { name, domain: Domain::Integer(Some(Number::ZERO), None) };
        self.locals.push(DraftLocal { parameter, is_point: true, shared });
        self.locals.len() as u32 - 1
    }

    pub(super) fn constrain(&mut self, left: Time, comparison: Comparison, right: Time, origin: Origin) {
        self.constraints.push(Constraint { left, comparison, right, origin });
    }

    /// One for each condition, effect, hold, constraint and preference.
    pub fn origins(&self) -> impl Iterator<Item = Origin> {
        let Body { conditions, effects, holds, .. } = &self.body;
        let timed = conditions.iter().map(|own| own.origin).chain(effects.iter().map(|own| own.origin));
        let hard = timed.chain(holds.iter().map(|own| own.origin)).chain(self.constraints.iter().map(|own| own.origin));
        hard.chain(self.preferences.iter().map(|own| own.goal.origin))
    }

    pub fn has_goals(&self) -> bool {
        !self.body.conditions.is_empty() || self.has_criteria()
    }

    pub fn has_criteria(&self) -> bool {
        !(self.objectives.is_empty() && self.preferences.is_empty())
    }

    pub fn body(&self) -> &Body {
        &self.body
    }

    /// A body with a condition that asks nothing at the time of each preference that no `when` can rule out.
    pub fn times_of_preferences(&self) -> Option<Body> {
        let always = self.preferences.iter().filter(|own| own.applies == terms::all([]));
        let mut times = Draft { locals: self.locals.clone(), ..Draft::default() };
        times.prepend(
            always
                .map(|DraftPreference { goal, .. }| Condition {
                    test: Expr::boolean(true),
                    interval: goal.interval.clone(),
                    origin: goal.origin,
                })
                .collect(),
        );
        times.has_goals().then(|| times.into_body(0))
    }

    /// Makes these the first of its conditions.
    pub fn prepend(&mut self, conditions: Vec<Condition>) {
        self.body.conditions.splice(..0, conditions);
    }

    pub(super) fn has_points(&self) -> bool {
        self.locals.iter().any(|local| local.is_point)
    }

    pub(super) fn rewrite(&mut self, change: &impl Fn(&mut Expr)) {
        terms::rewrite_body(&mut self.body, change);
        let times = self.constraints.iter_mut().flat_map(|constraint| [&mut constraint.left, &mut constraint.right]);
        for time in times {
            terms::rewrite(&mut time.offset, change);
        }
        for expr in self.preferences.iter_mut().flat_map(DraftPreference::expressions_mut) {
            terms::rewrite(expr, change);
        }
    }

    /// Gives each local the place listed for it.
    pub(super) fn move_locals(&mut self, places: &[u32]) {
        if !places.is_empty() {
            let is_local = |place| (LOCAL..QUANTIFIED).contains(&place);
            let moved = |place| if is_local(place) { LOCAL + places[(place - LOCAL) as usize] } else { place };
            self.rewrite(&terms::renumbering(moved));
        }
    }

    /// The drafts of a problem's pieces as one.
    pub fn merge<'a>(parts: impl Iterator<Item = &'a Draft>) -> Draft {
        let mut merged = Draft::default();
        let mut shared: FxHashMap<&str, u32> = FxHashMap::default();
        for part in parts {
            let mut places = Vec::new();
            for local in &part.locals {
                let fresh = merged.locals.len() as u32;
                let place = if local.shared { *shared.entry(&local.parameter.name).or_insert(fresh) } else { fresh };
                if place == fresh {
                    merged.locals.push(local.clone());
                }
                places.push(place);
            }
            let mut part = part.clone();
            part.move_locals(&places);
            merged.body.conditions.append(&mut part.body.conditions);
            merged.body.effects.append(&mut part.body.effects);
            merged.body.holds.append(&mut part.body.holds);
            merged.constraints.append(&mut part.constraints);
            merged.objectives.append(&mut part.objectives);
            merged.preferences.append(&mut part.preferences);
            merged.hierarchical |= part.hierarchical;
        }
        merged
    }

    /// The body for the planner: time-points that are tied to another time are replaced by it, and the others
    /// get the bounds that the constraints imply.
    pub fn for_planning(mut self, problem: &Problem, parameters: usize, in_action: bool) -> Body {
        if self.has_points() && !self.hierarchical {
            time_points::substitute_tied(&mut self, problem);
            time_points::tighten(&mut self, in_action);
        }
        self.into_body(parameters)
    }

    /// The body with every time-point as it is written.
    pub fn into_body(mut self, parameters: usize) -> Body {
        let mut body = std::mem::take(&mut self.body);
        for condition in &mut body.conditions {
            windows::move_to_anchor(condition);
        }
        for constraint in self.constraints {
            let test = match constraint.on_duration() {
                Some(bound) if bound.comparison != Comparison::NotEqual && !uses_duration(&bound.value) => {
                    body.duration.push(bound);
                    continue;
                }
                Some(bound) => Expr::compare(bound.comparison, Expr::Duration, bound.value),
                None => Expr::compare(constraint.comparison, constraint.left.offset, constraint.right.offset),
            };
            body.conditions.push(Condition {
                interval: Interval::point(Time::start()),
                test,
                origin: constraint.origin,
            });
        }
        body.locals = self.locals.into_iter().map(|local| local.parameter).collect();
        let (parameters, locals) = (parameters as u32, body.locals.len() as u32);
        let place = |place| match place {
            QUANTIFIED.. => place - QUANTIFIED + parameters + locals,
            LOCAL.. => place - LOCAL + parameters,
            _ => place,
        };
        terms::rewrite_body(&mut body, &terms::renumbering(place));
        body
    }

    /// Settles what needs all of a body's duration bounds, and reports what the planner cannot work with.
    pub fn settle(&mut self, problem: &Problem, in_action: bool) -> Vec<Report> {
        let bounds: Vec<DurationBound> = self.constraints.iter().filter_map(Constraint::on_duration).collect();
        let mut reports = self.replace_duration_in_times(problem, &bounds);
        let is_lower = |bound: &&DurationBound| {
            matches!(bound.comparison, Comparison::Equal | Comparison::Greater | Comparison::GreaterOrEqual)
        };
        if in_action && !bounds.iter().any(|bound| is_lower(&bound)) {
            self.give_holds_time();
        }
        let shortest = bounds.iter().filter(is_lower).filter_map(|bound| terms::number(&bound.value)).max();
        for effect in &self.body.effects {
            if effect.guards.iter().any(|guard| !self.is_at_or_before(&guard.time, &effect.time, shortest)) {
                let message =
                    "the test of this `when` may come after its effect, and the planner needs it at or before";
                reports.push(Report::new(&rules::UNSUPPORTED, effect.origin, message));
            }
        }
        if let Some(range) = self.uncontrollable {
            let message = "the world picks this action's duration, so the planner cannot bound it further";
            let others = bounds.iter().filter(|bound| bound.origin != range);
            let report = |bound: &DurationBound| Report::new(&rules::UNSUPPORTED, bound.origin, message);
            reports.extend(others.map(|bound| report(bound).with_related(range, "`:in` leaves it to the world")));
        }
        reports
    }

    /// `[start + duration / 2]` has a fixed offset if the duration is fixed.
    fn replace_duration_in_times(&mut self, problem: &Problem, bounds: &[DurationBound]) -> Vec<Report> {
        const LARGEST_FORMULA: u64 = 100;
        let usable =
            |value| terms::is_static(problem, value) && !uses_duration(value) && terms::size(value) <= LARGEST_FORMULA;
        if let Some(fixed) = bounds.iter().find(|bound| bound.comparison == Comparison::Equal && usable(&bound.value)) {
            for effect in &mut self.body.effects {
                for guard in &mut effect.guards {
                    replace_duration(&mut guard.time.offset, &fixed.value, effect.forall.len());
                }
            }
            for time in terms::times_mut(&mut self.body) {
                replace_duration(&mut time.offset, &fixed.value, 0);
            }
            return Vec::new();
        }
        let mut reports = Vec::new();
        let mut keep = |origin: Origin, times: &[&Time]| {
            let fixed = !times.iter().any(|time| uses_duration(&time.offset));
            let message = "a time that is a fraction of `duration` is planned with only where the duration is fixed";
            if !fixed {
                reports.push(Report::new(&rules::UNSUPPORTED, origin, message));
            }
            fixed
        };
        self.body.conditions.retain(|own| keep(own.origin, &[&own.interval.from, &own.interval.to]));
        self.body.holds.retain(|own| keep(own.origin, &[&own.from, &own.to]));
        self.body.effects.retain(|own| {
            keep(own.origin, &own.guards.iter().map(|guard| &guard.time).chain([&own.time]).collect::<Vec<_>>())
        });
        reports
    }

    /// FAPE's time is in whole numbers, so a change over an interval takes at least 1.
    fn give_holds_time(&mut self) {
        let needs = self.body.holds.iter().filter_map(|hold| {
            let (from, to) = (terms::number(&hold.from.offset)?, terms::number(&hold.to.offset)?);
            let least = from.minus(to).and_then(|gap| gap.plus(Number::ONE)).ok()?;
            (hold.from.anchor == Anchor::Start && hold.to.anchor == Anchor::End).then_some((least, hold.origin))
        });
        if let Some((least, origin)) = needs.rev().max_by_key(|(least, _)| *least) {
            self.constrain(Time::end(), Comparison::GreaterOrEqual, Base::START.plus(Expr::number(least)), origin);
        }
    }

    fn is_at_or_before(&self, early: &Time, late: &Time, shortest: Option<Number>) -> bool {
        if early == late || *early == Time::start() || *late == Time::end() {
            return true;
        }
        let ((early_base, early), (late_base, late)) = (split(&self.locals, early), split(&self.locals, late));
        let Some((early, late)) = terms::number(&early).zip(terms::number(&late)) else { return false };
        let room = match (early_base, late_base) {
            (a, b) if a == b => Number::ZERO,
            (Base::START, Base::END) => shortest.unwrap_or_default(),
            _ => return false,
        };
        late.plus(room).is_ok_and(|late| early <= late)
    }
}
