//! Prepares named time-points for the planner, which tries each whole offset that one may have.

use planner_core::model::{Anchor, Comparison, Domain, Expr, Number, Operator, Problem, Time, terms};

use super::draft::{Base, Draft, DraftLocal, split, uses_duration};

/// Ties are followed only while the offsets that they build stay this small.
const LARGEST_OFFSET: u64 = 64;
/// Bounds that are not yet the tightest are still right, so the work can stop after this many rounds.
const MOST_ROUNDS: usize = 64;

/// Replaces each time-point that an equation ties to another time, and drops it and that equation.
pub(super) fn substitute_tied(draft: &mut Draft, problem: &Problem) {
    let mut ties: Vec<Option<(Base, Expr)>> = vec![None; draft.locals.len()];
    let locals = &draft.locals;
    draft.constraints.retain(|constraint| {
        let (left, right) = (resolve(locals, &ties, &constraint.left), resolve(locals, &ties, &constraint.right));
        let (point, own, base, other) = match (left, right) {
            ((a, _), (b, _)) if a == b || constraint.comparison != Comparison::Equal => return true,
            ((Base::Point(point), own), (base, other)) | ((base, other), (Base::Point(point), own)) => {
                (point, own, base, other)
            }
            _ => return true,
        };
        let offset = terms::offset(other, Operator::Subtract, own);
        let usable = terms::is_static(problem, &offset)
            && !has_own_names(&offset)
            && terms::size(&offset) <= LARGEST_OFFSET
            && !uses_duration(&offset);
        if usable {
            ties[point as usize] = Some((base, offset));
        }
        !usable
    });
    let constraints = draft.constraints.iter_mut().flat_map(|constraint| [&mut constraint.left, &mut constraint.right]);
    for time in terms::times_mut(&mut draft.body).chain(constraints) {
        let (base, offset) = resolve(locals, &ties, time);
        *time = base.plus(offset);
    }
    let places: Vec<u32> =
        ties.iter().scan(0, |kept, tie| Some(std::mem::replace(kept, *kept + u32::from(tie.is_none())))).collect();
    draft.move_locals(&places);
    let mut tied = ties.iter().map(Option::is_some);
    draft.locals.retain(|_| tied.next() == Some(false));
}

/// The names of a `sum` are numbered for one scope, and a time-point may be used in several.
fn has_own_names(offset: &Expr) -> bool {
    terms::mentions(offset, |part| !terms::declared_names(part).is_empty())
}

fn resolve(locals: &[DraftLocal], ties: &[Option<(Base, Expr)>], time: &Time) -> (Base, Expr) {
    let (mut base, offset) = split(locals, time);
    let mut offsets = vec![(false, offset)];
    while let Base::Point(point) = base
        && let Some((next, step)) = &ties[point as usize]
    {
        base = *next;
        offsets.push((false, step.clone()));
    }
    // Numbers too large to add are left for the planner to report.
    let unfolded =
        || offsets.iter().fold(Expr::number(0), |sum, (_, step)| terms::offset(sum, Operator::Add, step.clone()));
    (base, terms::sum(offsets.clone()).unwrap_or_else(|_| unfolded()))
}

/// `later - earlier <= most`, or `<` if strict. The times are places among the locals, then the end, then the start.
struct Gap {
    later: usize,
    earlier: usize,
    most: Number,
    strict: bool,
}

/// Gives each time-point the least and the greatest offset that the constraints with numbers allow.
pub(super) fn tighten(draft: &mut Draft, in_action: bool) {
    let (end, start) = (draft.locals.len(), draft.locals.len() + 1);
    let gaps = gaps(draft, in_action);
    let mut least = vec![Number::ZERO; start + 1];
    let mut greatest: Vec<Option<Number>> = vec![None; start + 1];
    greatest[start] = Some(Number::ZERO);
    let whole_below =
        |limit: Number, strict| if strict { limit.ceil().minus(Number::ONE).ok() } else { Some(limit.floor()) };
    for _ in 0..MOST_ROUNDS {
        let mut changed = false;
        for &Gap { later, earlier, most, strict } in &gaps {
            let rounded = |place: usize, limit| if place < end { whole_below(limit, strict) } else { Some(limit) };
            let upper = greatest[earlier].and_then(|own| rounded(later, own.plus(most).ok()?));
            if later != start && upper.is_some_and(|upper| greatest[later].is_none_or(|known| upper < known)) {
                (greatest[later], changed) = (upper, true);
            }
            let lower = most.minus(least[later]).ok().and_then(|negated| rounded(earlier, negated)).map(|own| -own);
            if let Some(lower) = lower.filter(|&lower| earlier != start && lower > least[earlier]) {
                (least[earlier], changed) = (lower, true);
            }
        }
        if !changed {
            break;
        }
    }
    for (place, local) in draft.locals.iter_mut().enumerate().filter(|(_, local)| local.is_point) {
        local.parameter.domain = Domain::Integer(Some(least[place]), greatest[place]);
    }
}

fn gaps(draft: &mut Draft, in_action: bool) -> Vec<Gap> {
    let end = draft.locals.len();
    let numeric = |time: &Time| {
        let (base, offset) = split(&draft.locals, time);
        let place = match base {
            Base::Point(point) => point as usize,
            Base::Anchor(Anchor::End) => end,
            Base::Anchor(Anchor::Start) => end + 1,
        };
        Some((place, terms::number(&offset)?))
    };
    let mut gaps = Vec::new();
    let mut at_most = |left: &Time, right: &Time, strict| {
        if let (Some((later, a)), Some((earlier, b))) = (numeric(left), numeric(right)) {
            gaps.extend(b.minus(a).ok().map(|most| Gap { later, earlier, most, strict }));
        }
    };
    for constraint in &draft.constraints {
        let (left, right) = (&constraint.left, &constraint.right);
        match constraint.comparison {
            Comparison::Less => at_most(left, right, true),
            Comparison::LessOrEqual => at_most(left, right, false),
            Comparison::Greater => at_most(right, left, true),
            Comparison::GreaterOrEqual => at_most(right, left, false),
            Comparison::Equal => {
                at_most(left, right, false);
                at_most(right, left, false);
            }
            Comparison::NotEqual => {}
        }
    }
    for hold in draft.body.holds.iter() {
        at_most(&hold.from, &hold.to, true);
    }
    for time in terms::times_mut(&mut draft.body) {
        at_most(&Time::start(), time, false);
        if in_action {
            at_most(time, &Time::end(), false);
        }
    }
    gaps
}
