//! Pairs of statements that touch one variable, and what each would do to the other if their times met.

use planner_core::model::terms::{is_static, mentions, shifted};
use planner_core::model::{Change, Comparison, Domain, DurationKind, Expr, Guard, Parameter, Variable};
use rustc_hash::FxHashMap;

use super::equality::{Alias, Demand, equal, is_within};
use super::frame::{Content, Frame};
use super::touches::{Touch, Usage, demands, touches};

/// How many pairs of touches are looked at in one body.
const MAX_PAIRS: usize = 20_000;

pub struct Pair<'a> {
    /// Places in the frame's statements. Of a write and a read, the write is first.
    pub first: usize,
    pub second: usize,
    /// The variable, as the first statement or the alias names it.
    pub variable: Variable,
    /// The two statements' quantified names, which follow the frame's in `variable` and `unless`.
    pub forall: Vec<&'a Parameter>,
    /// The parameters that must be equal for the two to be about one variable.
    pub alias: Alias,
    pub relation: Relation,
    /// Whether it takes a `when` to fire, a quantified type to have objects, or two values to differ.
    pub conditional: bool,
    /// The tests of the `when`s that it takes.
    pub guards: Vec<Expr>,
    /// Values that make the pair harmless if they are equal.
    pub unless: Option<(Expr, Expr)>,
    /// Whether the variable is chosen by the state, so that the two are one only at one instant.
    pub same_instant_only: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    /// Two writes that cannot share an instant.
    Clash,
    /// Two writes that can.
    Commute,
    /// A write of a value that a condition rejects.
    Violates,
    /// A write of a value that a condition accepts.
    Supports,
    /// A write of what a condition needs something of, to an unknown effect.
    Affects,
    /// A write and any other read.
    Feeds,
    /// Two conditions that no value meets.
    Excludes,
}

pub struct Pairs<'a> {
    frame: &'a Frame<'a>,
    touches: Vec<Touch<'a>>,
    pub pairs: Vec<Pair<'a>>,
}

impl<'a> Pairs<'a> {
    pub fn new(frame: &'a Frame<'a>) -> Pairs<'a> {
        let mut pairs = Pairs { frame, touches: touches(frame), pairs: Vec::new() };
        let candidates = pairs.candidates();
        pairs.pairs =
            candidates.into_iter().filter_map(|(a, b)| pairs.pair(&pairs.touches[a], &pairs.touches[b])).collect();
        // Two statements get one finding, and two transitions that overlap are best described as that.
        pairs.pairs.sort_by_key(|pair| !matches!(pair.relation, Relation::Clash | Relation::Commute));
        pairs
    }

    /// Touches of one fluent that may be of one variable, at times that may meet or swap.
    fn candidates(&self) -> Vec<(usize, usize)> {
        let is_ground = |touch: &Touch<'_>| touch.variable.arguments.iter().all(|part| matches!(part, Expr::Value(_)));
        let statement = |touch: usize| &self.frame.statements[self.touches[touch].statement];
        let is_fixed = |touch: usize| statement(touch).from.terms.is_empty() && statement(touch).to.terms.is_empty();
        let mut order: Vec<usize> = (0..self.touches.len()).collect();
        // Writes go first, so that their pairs are the last to be left out.
        order.sort_by_key(|&touch| (self.touches[touch].variable.fluent, !self.touches[touch].writes()));
        let mut found = Vec::new();
        for group in order.chunk_by(|&a, &b| self.touches[a].variable.fluent == self.touches[b].variable.fluent) {
            if group.len() == 1 {
                continue;
            }
            // A problem has thousands of timed effects, nearly all on named variables at fixed times.
            let (ground, lifted): (Vec<usize>, Vec<usize>) =
                group.iter().partition(|&&touch| is_ground(&self.touches[touch]));
            let mut variables: FxHashMap<&Variable, Vec<usize>> = FxHashMap::default();
            for &touch in &ground {
                variables.entry(self.touches[touch].variable).or_default().push(touch);
            }
            for mut own in variables.into_values() {
                own.sort_by_key(|&touch| (is_fixed(touch), statement(touch).from.constant));
                for (place, &a) in own.iter().enumerate() {
                    let reaches = |b: &&usize| !is_fixed(a) || statement(**b).from.constant <= statement(a).to.constant;
                    found.extend(
                        own[place + 1..].iter().take_while(reaches).map(|&b| (a, b)).take(MAX_PAIRS - found.len()),
                    );
                }
            }
            for (place, &a) in lifted.iter().enumerate() {
                found.extend(lifted[place + 1..].iter().chain(&ground).map(|&b| (a, b)).take(MAX_PAIRS - found.len()));
            }
        }
        for pair in found.iter_mut() {
            *pair = (pair.0.min(pair.1), pair.0.max(pair.1));
        }
        found.sort_unstable();
        found
    }

    fn pair(&self, a: &Touch<'a>, b: &Touch<'a>) -> Option<Pair<'a>> {
        let frame = self.frame;

        let (a, b) = if b.writes() && !a.writes() { (b, a) } else { (a, b) };
        let one_origin = frame.statements[a.statement].origin == frame.statements[b.statement].origin;
        // Goals that contradict each other are for the consistency check, which also knows the initial state.
        if (!a.writes() && frame.action.is_none()) || (one_origin && a.writes() != b.writes()) {
            return None;
        }

        // The second statement's quantified names go after the first's.
        let own = frame.scope.len() as u32;
        let shift = |expr: &Expr| shifted(expr, own as usize, a.forall.len());
        let domain = |name: u32| {
            frame.scope.iter().copied().chain(a.forall).chain(b.forall).nth(name as usize).map(|name| name.domain)
        };
        let other = Variable { fluent: b.variable.fluent, arguments: b.variable.arguments.iter().map(shift).collect() };
        let whole = Alias::unifying(frame.problem, &domain, a.variable, &other)?;
        let of_a = |expr: &Expr| whole.apply(expr);
        let of_b = |expr: &Expr| whole.apply(&shift(expr));
        let covers = |(name, term): &(u32, Expr)| match (domain(*name), term) {
            (Some(Domain::Object(wide)), Expr::Bound(narrow)) if *name >= own && *narrow < own => {
                matches!(domain(*narrow), Some(Domain::Object(narrow)) if is_within(frame.problem, narrow, wide))
            }
            _ => true,
        };
        if !whole.entries().iter().all(covers) {
            return None;
        }

        let variable = whole.variable(a.variable);
        let mut pair = Pair {
            first: a.statement,
            second: b.statement,
            same_instant_only: !variable.arguments.iter().all(|argument| is_static(frame.problem, argument)),
            variable,
            forall: a.forall.iter().chain(b.forall).collect(),
            alias: whole.of_first(frame.scope.len()),
            relation: Relation::Feeds,
            conditional: whole.entries().iter().filter(|&&(name, _)| name >= own).count()
                < a.forall.len() + b.forall.len(),
            guards: Vec::new(),
            unless: None,
        };
        let guards = self.open_guards(a, &of_a)?;
        let other_guards = self.open_guards(b, &of_b)?;
        // With different guards on each, the state may keep them from ever firing together.
        let within = |few: &[Guard], many: &[Guard]| few.iter().all(|guard| many.contains(guard));
        if !within(&guards, &other_guards) && !within(&other_guards, &guards) {
            return None;
        }
        let strictest = if guards.len() < other_guards.len() { other_guards } else { guards };
        pair.guards = strictest.into_iter().map(|guard| guard.test).collect();
        pair.conditional |= !pair.guards.is_empty();

        pair.relation = match (&a.usage, &b.usage) {
            (Usage::Writes { change, value, .. }, Usage::Writes { change: other_change, value: other, .. }) => {
                let (value, other) = (of_a(value), of_b(other));
                match (*change == Change::Assign, *other_change == Change::Assign) {
                    (false, false) => Relation::Commute,
                    (true, true) if self.add_wins(a.variable) => Relation::Commute,
                    (true, true) => match equal(frame, &value, &other) {
                        Some(true) => Relation::Commute,
                        Some(false) => Relation::Clash,
                        None => {
                            pair.unless = Some((value, other));
                            Relation::Clash
                        }
                    },
                    _ => Relation::Clash,
                }
            }
            (Usage::Writes { change: Change::Assign, value, .. }, Usage::Needs(demand)) => {
                let (value, demand) = (of_a(value), Demand { term: of_b(&demand.term), ..*demand });
                let simple = |expr: &Expr| matches!(expr, Expr::Bound(_) | Expr::Value(_));
                match demand.accepts(frame, &value) {
                    Some(true) => Relation::Supports,
                    Some(false) => Relation::Violates,
                    None if demand.comparison == Comparison::Equal && simple(&value) && simple(&demand.term) => {
                        pair.unless = Some((value, demand.term));
                        Relation::Violates
                    }
                    None => Relation::Affects,
                }
            }
            (Usage::Writes { .. }, Usage::Needs(_)) => Relation::Affects,
            (Usage::Writes { .. }, Usage::Reads) => Relation::Feeds,
            // Conditions that exclude each other for equal parameters are how models keep those apart.
            (Usage::Needs(demand), Usage::Needs(other)) if pair.alias.is_empty() => {
                let other = Demand { term: of_b(&other.term), ..*other };
                demand.under(&whole).excludes(frame, &other).then_some(Relation::Excludes)?
            }
            _ => return None,
        };
        pair.conditional |= pair.unless.is_some();
        Some(pair)
    }

    fn add_wins(&self, variable: &Variable) -> bool {
        self.frame.action.is_some_and(|action| action.duration_kind == DurationKind::Instantaneous)
            && self.frame.problem[variable.fluent].domain == Domain::Boolean
    }

    /// The guards of a write that the state decides, or `None` if it cannot be shown to fire.
    fn open_guards(&self, touch: &Touch<'a>, resolve: &dyn Fn(&Expr) -> Expr) -> Option<Vec<Guard>> {
        let Usage::Writes { guards, .. } = touch.usage else { return Some(Vec::new()) };
        let mut open = Vec::new();
        for guard in guards {
            let test = resolve(&guard.test);
            if self.frame.never_holds(&test, &[]) {
                return None;
            }
            match self.frame.evaluator(&[]).value(&test) {
                Ok(_) => continue,
                Err(_) if !touch.forall.is_empty() || is_static(self.frame.problem, &test) => return None,
                Err(_) => {}
            }
            let denied = |(variable, demand): &(&Variable, Demand)| {
                self.needs().any(|(touch, other)| touch.variable == *variable && demand.excludes(self.frame, other))
            };
            if demands(self.frame.problem, &test).iter().any(denied) {
                return None;
            }
            open.push(Guard { time: guard.time.clone(), test });
        }
        Some(open)
    }

    fn needs(&self) -> impl Iterator<Item = (&Touch<'a>, &Demand)> {
        self.touches.iter().filter_map(|touch| match &touch.usage {
            Usage::Needs(demand) if touch.forall.is_empty() => Some((touch, demand)),
            _ => None,
        })
    }

    /// Whether the action's own conditions may keep these parameters from being equal.
    ///
    /// `overlap` says whether two statements certainly share an instant.
    pub fn rules_out(&self, alias: &Alias, overlap: &dyn Fn(usize, usize) -> bool) -> bool {
        let frame = self.frame;
        if frame.requirements.iter().any(|test| frame.never_holds(&alias.apply(test), &[])) {
            return true;
        }
        // `link(from, to)` may never hold of one place, though only the state can tell.
        let relates = |(touch, demand): (&Touch<'a>, &Demand)| {
            let names = |wanted: &Expr| {
                touch
                    .variable
                    .arguments
                    .iter()
                    .chain([&demand.term])
                    .any(|part| mentions(part, |inner| inner == wanted))
            };
            !frame.problem[touch.variable.fluent].constant
                && demand.term != Expr::boolean(false)
                && alias.entries().iter().any(|(name, term)| names(&Expr::Bound(*name)) && names(term))
        };
        if self.needs().any(relates) {
            return true;
        }
        let needs: Vec<_> = (self.needs().take(MAX_PAIRS.isqrt()))
            .map(|(touch, demand)| (touch.statement, alias.variable(touch.variable), demand.under(alias)))
            .collect();
        needs.iter().enumerate().any(|(place, (statement, variable, demand))| {
            needs[..place]
                .iter()
                .any(|other| other.1 == *variable && demand.excludes(frame, &other.2) && overlap(*statement, other.0))
        })
    }

    /// Whether the condition of a `Supports` pair is meant to hold before its effect too.
    ///
    /// It is if another of the action's statements provides or asks for the same, and `comes_first` accepts it.
    pub fn is_supported_otherwise(&self, pair: &Pair<'_>, comes_first: &dyn Fn(usize) -> bool) -> bool {
        let own = self.needs().find(|(touch, _)| touch.statement == pair.second && *touch.variable == pair.variable);
        let Some((_, demand)) = own else { return false };
        self.touches.iter().any(|touch| {
            let same = match &touch.usage {
                Usage::Needs(other) => other == demand,
                Usage::Writes { value, .. } => demand.accepts(self.frame, value) == Some(true),
                Usage::Reads => false,
            };
            same && ![pair.first, pair.second].contains(&touch.statement)
                && *touch.variable == pair.variable
                && comes_first(touch.statement)
        })
    }

    pub fn is_hold(&self, statement: usize) -> bool {
        matches!(self.frame.statements[statement].content, Content::Hold(_))
    }
}
