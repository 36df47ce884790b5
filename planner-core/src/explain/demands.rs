//! The steps that every plan has, as disjunctive landmarks: from each goal back through what all its achievers need.
//! Unlike `structure::Required`, a need may differ from one achiever to the next, as the tank that holds a batch does.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use super::goals::Examiner;
use super::hopeless::{fact_of, offer_margin};
use super::stocks::{Ledger, Stock};
use crate::ground::{Cursor, FactId, GroundId, Need, Symbol, Test};
use crate::model::{FluentId, Number, Origin};

/// The look for demands, and each proof from them, visits about this many steps at most. Less work proves less.
const MOST_WORK: usize = 300_000;

pub(super) struct Allowance(Cell<usize>);

impl Allowance {
    pub fn new() -> Allowance {
        Allowance(Cell::new(MOST_WORK))
    }

    /// `None` once it has run out.
    pub fn spend(&self, work: usize) -> Option<()> {
        self.0.set(self.0.get().saturating_sub(work));
        (self.0.get() > 0).then_some(())
    }
}

/// One way to meet a demand.
pub(super) struct Choice {
    /// The moment that does.
    pub effect: Cursor,
    /// How long the step must last for that.
    pub least: Number,
    pub takings: Vec<(Stock, Origin)>,
}

/// Every plan has `times` steps among `choices`, each with its effect by `due`.
pub(super) struct Demand<'a> {
    pub choices: Vec<Choice>,
    pub times: Number,
    pub due: Option<i64>,
    /// A goal that needs it by then.
    pub goal: &'a Need,
}

impl Demand<'_> {
    pub fn actions(&self) -> impl Iterator<Item = GroundId> {
        self.choices.iter().map(|choice| choice.effect.action)
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Want {
    /// One of these facts, for so many ticks on end.
    Facts(Vec<FactId>, i64),
    /// A number that is at least this, signed.
    Level(Stock, Number),
}

pub(super) struct Demands<'a> {
    pub ledger: Ledger<'a>,
    pub list: Vec<Demand<'a>>,
    /// For each stock, the demands whose first choice takes from it.
    by_stock: FxHashMap<Stock, Vec<usize>>,
}

impl<'a> Demands<'a> {
    pub fn new(examiner: &'a Examiner<'_>) -> Demands<'a> {
        let ledger = Ledger::new(examiner.task, examiner.timeline, &examiner.survey.alive);
        let mut all = Demands { ledger, list: Vec::new(), by_stock: FxHashMap::default() };
        let (mut places, allowance) = (FxHashMap::default(), Allowance::new());
        let mut pending: VecDeque<(Want, Option<i64>, &Need)> = (examiner.goals())
            .filter_map(|(goal, _, due)| Some((all.want(&goal.test, 0)?, due.map(|due| due.ticks()), goal)))
            .collect();
        while let Some((want, due, goal)) = pending.pop_front() {
            let mut is_new = false;
            let place = *places.entry(want).or_insert_with_key(|want| {
                is_new = true;
                let (choices, times) = all.choices(want, &allowance)?;
                all.list.push(Demand { choices, times, due, goal });
                Some(all.list.len() - 1)
            });
            let Some(demand) = place.map(|place| &mut all.list[place]) else { continue };
            if !is_new && due.unwrap_or(i64::MAX) >= demand.due.unwrap_or(i64::MAX) {
                continue;
            }
            (demand.due, demand.goal) = (due, goal);
            if allowance.spend(demand.choices.len()).is_none() {
                break;
            }
            let before = place.map(|place| all.wants_before(&all.list[place])).unwrap_or_default();
            pending.extend(before.into_iter().map(|(want, lag)| (want, due.map(|due| due - lag), goal)));
        }
        for (place, demand) in all.list.iter().enumerate() {
            for &(stock, _) in &demand.choices[0].takings {
                all.by_stock.entry(stock).or_default().push(place);
            }
        }
        all
    }

    /// `None` if the test may hold at first.
    fn want(&self, test: &Test, lasting: i64) -> Option<Want> {
        let (facts, lasting) = match test {
            Test::Is(fact) => (vec![*fact], lasting),
            Test::Any(parts) => {
                let fact = |part: &Test| if let Test::Is(fact) = part { Some(*fact) } else { None };
                (parts.iter().map(fact).collect::<Option<_>>()?, 0)
            }
            Test::Threshold(threshold) => {
                return [Stock::Amount(threshold.variable), Stock::Room(threshold.variable)].into_iter().find_map(
                    |stock| {
                        let least = stock.least_for(test)?;
                        (self.ledger.start(stock)? < least).then_some(Want::Level(stock, least))
                    },
                );
            }
            _ => return None,
        };
        let is_given = facts.iter().any(|&fact| self.ledger.task.vocabulary.is_initial(fact));
        (!is_given).then_some(Want::Facts(facts, lasting))
    }

    /// `None` if it may take no step.
    fn choices(&self, want: &Want, allowance: &Allowance) -> Option<(Vec<Choice>, Number)> {
        let (ledger, task) = (&self.ledger, self.ledger.task);
        let (mut effects, mut times) = (Vec::new(), Number::ONE);
        match want {
            Want::Facts(facts, lasting) => {
                for &fact in facts {
                    allowance.spend(ledger.writers.of(task.vocabulary.facts[fact].variable).len() / 16)?;
                    for setter in ledger.writers.setters(fact).filter(|setter| ledger.can_run(setter.action)) {
                        // The step that sets it last before it is needed must not take it back too soon.
                        let least = offer_margin(task, setter, fact).map(|margin| task.scale.time(margin + lasting));
                        effects.push((setter, least.filter(|_| *lasting > 0 && task.scale.exact).unwrap_or_default()));
                    }
                }
                // Otherwise the demand is for the first step to set one, and that has read none of them.
                if effects.iter().all(|(_, least)| *least == Number::ZERO) {
                    effects.retain(|&(Cursor { action, moment }, _)| {
                        let earlier = task.actions[action].moments[..moment as usize].iter();
                        !earlier.flat_map(|own| &own.reads).filter_map(fact_of).any(|fact| facts.contains(&fact))
                    });
                }
            }
            &Want::Level(stock, least) => {
                let mut stride = Number::ZERO;
                for action in ledger.users(stock) {
                    allowance.spend(1)?;
                    let flow = ledger.flow(action, stock, Number::ZERO)?;
                    let moment = flow.0.iter().position(|&level| level > Number::ZERO);
                    effects.extend(moment.map(|moment| (Cursor { action, moment: moment as u32 }, Number::ZERO)));
                    stride = stride.max(flow.gain());
                }
                times = least.minus(ledger.start(stock)?).ok()?.divided_by(stride).ok()?.ceil();
            }
        }
        if effects.is_empty() || effects.iter().any(|(effect, _)| task.is_timeline(effect.action)) {
            return None;
        }
        let choice = |(effect, least): (Cursor, Number)| Choice {
            effect,
            least,
            takings: ledger.takings(effect.action).to_vec(),
        };
        Some((effects.into_iter().map(choice).collect(), times))
    }

    /// What every choice needs first, with the least ticks from then to its effect. Needs that differ count as one
    /// if they are of one fluent.
    fn wants_before(&self, demand: &Demand<'_>) -> Vec<(Want, i64)> {
        let each: Vec<Vec<(Want, i64)>> = demand.choices.iter().map(|choice| self.wants_of(choice.effect)).collect();
        let vocabulary = &self.ledger.task.vocabulary;
        let kind = |want: &Want| -> Option<(FluentId, bool)> {
            let Want::Facts(facts, _) = want else { return None };
            let fact = vocabulary.facts[facts[0]];
            Some((vocabulary.variables[fact.variable].name.as_ref()?.0, fact.value == Symbol::FALSE))
        };
        let mut common = Vec::new();
        for (want, _) in &each[0] {
            let (mut joined, mut least_lag) = (BTreeSet::new(), i64::MAX);
            let mut is_same = true;
            let is_shared = each.iter().all(|own| {
                let same = own.iter().find(|(other, _)| other == want);
                is_same &= same.is_some();
                let like = || own.iter().find(|(other, _)| kind(want).is_some() && kind(other) == kind(want));
                let Some((other, lag)) = same.or_else(like) else { return false };
                if let Want::Facts(facts, _) = other {
                    joined.extend(facts);
                }
                least_lag = least_lag.min(*lag);
                true
            });
            if is_shared {
                common.push((if is_same { want.clone() } else { Want::Facts(Vec::from_iter(joined), 0) }, least_lag));
            }
        }
        common
    }

    fn wants_of(&self, effect: Cursor) -> Vec<(Want, i64)> {
        let (task, last) = (self.ledger.task, effect.moment as usize);
        let (ground, earliest) = (&task.actions[effect.action], &task.timing(effect.action).earliest);
        let mut wants = Vec::new();
        for (index, moment) in ground.moments[..=last].iter().enumerate() {
            let lasting =
                |need| fact_of(need).map_or(0, |fact| earliest[ground.needed_until(index, fact)] - earliest[index]);
            let own = moment.needs().filter_map(|need| self.want(&need.test, lasting(need)));
            wants.extend(own.map(|want| (want, earliest[last] - earliest[index])));
        }
        wants.dedup();
        wants
    }

    /// Sets of stocks among which some demand chooses, smallest first: those of one statement or of one fluent, and
    /// all of a fluent's. `matters` picks the takings that count.
    pub fn pools(&self, matters: impl Fn(&Demand<'_>, &Choice, Stock) -> bool) -> Vec<Vec<Stock>> {
        let mut pools = BTreeSet::new();
        let mut whole: BTreeMap<_, BTreeSet<Stock>> = BTreeMap::new();
        for demand in &self.list {
            let mut groups: BTreeMap<_, BTreeSet<Stock>> = BTreeMap::new();
            for choice in &demand.choices {
                for &(stock, origin) in choice.takings.iter().filter(|(stock, _)| matters(demand, choice, *stock)) {
                    let name = &self.ledger.task.vocabulary.variables[self.ledger.variable(stock)].name;
                    let Some((fluent, _)) = name else { continue };
                    let kind = (*fluent, matches!(stock, Stock::Room(_)));
                    whole.entry(kind).or_default().insert(stock);
                    groups.entry((kind, None)).or_default().insert(stock);
                    groups.entry((kind, Some(origin))).or_default().insert(stock);
                    pools.insert((1, vec![stock]));
                }
            }
            pools.extend(groups.into_values().map(|pool| (pool.len(), Vec::from_iter(pool))));
        }
        pools.extend(whole.into_values().map(|pool| (pool.len(), Vec::from_iter(pool))));
        pools.into_iter().map(|(_, pool)| pool).collect()
    }

    /// Whether the demand is for one given step, and no other is known to take from the stock. A fact that the
    /// relaxation reaches is then there often enough.
    pub fn has_to_itself(&self, demand: &Demand<'_>, stock: Stock) -> bool {
        (demand.choices.len(), demand.times) == (1, Number::ONE)
            && self.by_stock.get(&stock).is_some_and(|takers| takers.iter().all(|&it| self.is_like(it, demand)))
    }

    fn is_like(&self, place: usize, demand: &Demand<'_>) -> bool {
        self.list[place].times == demand.times && self.list[place].actions().eq(demand.actions())
    }

    /// Demands that no one step can meet two of, each with the least that its steps cost the pool. `cost` is that of
    /// one stock to one choice.
    pub fn charges(
        &self,
        pool: &[Stock],
        allowance: &Allowance,
        cost: impl Fn(&Demand<'_>, &Choice, Stock) -> Option<Number>,
    ) -> Option<Vec<(&Demand<'a>, Number)>> {
        let places: BTreeSet<usize> = pool.iter().filter_map(|own| self.by_stock.get(own)).flatten().copied().collect();
        let mut charges = Vec::new();
        for demand in places.into_iter().map(|place| &self.list[place]) {
            let least = demand.choices.iter().try_fold(None, |least: Option<Number>, choice| {
                allowance.spend(1)?;
                let mut stocks = choice.takings.iter().filter(|(stock, _)| pool.binary_search(stock).is_ok());
                let sum = stocks.try_fold(Number::ZERO, |sum, own| sum.plus(cost(demand, choice, own.0)?).ok())?;
                (sum > Number::ZERO).then(|| Some(least.map_or(sum, |least| least.min(sum))))
            });
            charges.extend(least.flatten().and_then(|least| Some((demand, least.times(demand.times).ok()?))));
        }
        allowance.spend(1)?;
        charges.sort_by_key(|(demand, charge)| (std::cmp::Reverse(*charge), demand.choices.len()));
        let mut counted = FxHashSet::default();
        charges.retain(|(demand, _)| {
            let is_apart = demand.actions().all(|action| !counted.contains(&action));
            counted.extend(demand.actions().filter(|_| is_apart));
            is_apart
        });
        charges.sort_by_key(|(demand, _)| demand.choices[0].effect);
        Some(charges)
    }
}

pub(super) fn sum(numbers: impl IntoIterator<Item = Number>) -> Option<Number> {
    numbers.into_iter().try_fold(Number::ZERO, Number::plus).ok()
}
