//! Book-keeping for what steps take and give. Every stock has a level that no plan takes below 0, and here is the most
//! that each step can add to it. So what a plan takes is at most what there is at first and what steps can add.

use std::cell::RefCell;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::demands::Allowance;
use super::hopeless::{Writers, fact_of, undoes};
use crate::ground::{Cursor, DurationUse, FactId, GroundId, Need, Store, Task, Test, VarId, Write};
use crate::model::{Comparison, Number, Origin, Semantics};

/// How far the steps that add to a stock are followed back to what they use up.
const DEEPEST_SUPPLY: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Stock {
    /// One while the fact holds.
    Fact(FactId),
    /// One while no step has the variable in a hold.
    Unheld(VarId),
    /// How far a number is above its lower limit.
    Amount(VarId),
    /// How far it is below its upper limit.
    Room(VarId),
}

impl Stock {
    pub fn is_number(self) -> bool {
        matches!(self, Stock::Amount(_) | Stock::Room(_))
    }

    /// A number, turned so that more of it is more of the stock.
    pub fn signed(self, number: Number) -> Number {
        if let Stock::Room(_) = self { -number } else { number }
    }

    /// The least signed value that `test` leaves the stock's number.
    pub fn least_for(self, test: &Test) -> Option<Number> {
        use Comparison::*;
        let Test::Threshold(threshold) = test else { return None };
        match (self, threshold.comparison) {
            (Stock::Amount(own), Greater | GreaterOrEqual | Equal) | (Stock::Room(own), Less | LessOrEqual | Equal) => {
                (own == threshold.variable).then(|| self.signed(threshold.value))
            }
            _ => None,
        }
    }
}

/// The signed value at which a stock is empty.
#[derive(Clone, Copy)]
pub(super) struct Floor {
    pub value: Number,
    /// The goal that sets it, if one does.
    pub goal: Option<Origin>,
    /// Whether it only has to be kept in the end.
    pub is_final: bool,
}

/// After each of a step's moments, the most that the step can have added to a stock.
pub(super) struct Flow(pub SmallVec<[Number; 4]>);

impl Flow {
    pub fn gain(&self) -> Number {
        self.0.iter().copied().fold(Number::ZERO, Number::max)
    }

    /// The most that it has taken at once, and how much of that it never gives back.
    pub fn peak_and_kept(&self) -> (Number, Number) {
        let lowest = (0..self.0.len()).min_by_key(|&moment| self.0[moment]).filter(|_| self.gain() == Number::ZERO);
        let Some(lowest) = lowest else { return Default::default() };
        (-self.0[lowest], -self.0[lowest..].iter().copied().fold(self.0[lowest], Number::max))
    }
}

/// The most that a whole plan can have of a stock.
#[derive(Clone)]
pub(super) struct Supply {
    pub initial: Number,
    pub total: Number,
    /// What steps can add, by the stock that they use up to do so.
    pub refills: Vec<(Stock, Number)>,
}

pub(super) struct Ledger<'a> {
    pub task: &'a Task,
    pub writers: Writers<'a>,
    timeline: GroundId,
    alive: &'a [bool],
    floors: RefCell<FxHashMap<Stock, Option<Floor>>>,
    supplies: RefCell<FxHashMap<Stock, Option<Supply>>>,
    /// The totals met on the way to one supply. They leave out the sources that were under way, so they are not kept.
    totals: RefCell<FxHashMap<Stock, Option<Number>>>,
    allowance: Allowance,
}

impl<'a> Ledger<'a> {
    pub fn new(task: &'a Task, timeline: GroundId, alive: &'a [bool]) -> Ledger<'a> {
        let (floors, supplies, totals) = Default::default();
        Ledger {
            task,
            writers: Writers::new(task),
            timeline,
            alive,
            floors,
            supplies,
            totals,
            allowance: Allowance::new(),
        }
    }

    /// A sample of a duration is left out, as the action's free form covers it.
    pub fn can_run(&self, action: GroundId) -> bool {
        self.alive[action] && self.task.actions[action].duration_use != DurationUse::Sampled
    }

    pub fn variable(&self, stock: Stock) -> VarId {
        match stock {
            Stock::Fact(fact) => self.task.vocabulary.facts[fact].variable,
            Stock::Unheld(variable) | Stock::Amount(variable) | Stock::Room(variable) => variable,
        }
    }

    /// The actions that can write the stock's variable. The timeline is one.
    pub fn users(&self, stock: Stock) -> impl Iterator<Item = GroundId> {
        let by_action = self.writers.of(self.variable(stock)).chunk_by(|a, b| a.action == b.action);
        by_action.map(|cursors| cursors[0].action).filter(|&action| self.can_run(action))
    }

    /// The stocks that `action` may take from, each with the first statement that does.
    pub fn takings(&self, action: GroundId) -> SmallVec<[(Stock, Origin); 4]> {
        let mut takings = SmallVec::<[(Stock, Origin); 4]>::new();
        for cursor in (0..self.task.length(action)).map(|moment| Cursor { action, moment }) {
            for write in &self.task.moment(cursor).writes {
                let (variable, mut read) = (write.variable, self.facts_read(cursor));
                let stock = match write.store {
                    Store::Add(_) | Store::Assign(_) => {
                        let is_fall = self.most_added(action, write, Stock::Amount(variable), Number::ZERO);
                        let is_fall = is_fall.is_some_and(|added| added <= Number::ZERO);
                        Some(if is_fall { Stock::Amount(variable) } else { Stock::Room(variable) })
                    }
                    _ => (read.find(|&fact| write.falsifies(fact, &self.task.vocabulary)).map(Stock::Fact))
                        .or((write.store == Store::Take).then_some(Stock::Unheld(variable))),
                };
                if let Some(stock) =
                    stock.filter(|&new| takings.iter().all(|(known, _)| self.variable(*known) != self.variable(new)))
                {
                    takings.push((stock, write.origin));
                }
            }
        }
        takings
    }

    /// The facts that a moment finds true, where no other step can make them false at that instant too.
    fn facts_read(&self, cursor: Cursor) -> impl Iterator<Item = FactId> {
        let (moment, is_pddl) = (self.task.moment(cursor), self.task.semantics == Semantics::Pddl);
        let reads = moment.reads.iter().filter(move |need| !(is_pddl && moment.during.contains(need)));
        reads.chain(self.task.in_force(cursor).iter().filter(move |_| !is_pddl)).filter_map(fact_of)
    }

    /// For a step that lasts `least` or more. `None` if there is no telling how much it adds.
    pub fn flow(&self, action: GroundId, stock: Stock, least: Number) -> Option<Flow> {
        let (task, variable) = (self.task, self.variable(stock));
        let (mut levels, mut level) = (SmallVec::new(), Number::ZERO);
        for cursor in (0..task.length(action)).map(|moment| Cursor { action, moment }) {
            for write in task.moment(cursor).changes().filter(|write| write.variable == variable) {
                let added = match stock {
                    Stock::Amount(_) | Stock::Room(_) => self.most_added(action, write, stock, least)?,
                    Stock::Unheld(_) if write.store == Store::Take => -Number::ONE,
                    Stock::Unheld(_) => i64::from(write.gives_back).into(),
                    Stock::Fact(fact) if write.store == Store::Set(fact) => {
                        let is_true = !write.gives_back && self.facts_read(cursor).any(|read| read == fact);
                        i64::from(!is_true && !self.writers.is_redundant(cursor, fact)).into()
                    }
                    Stock::Fact(fact) => {
                        let undoing = undoes(task, action, cursor.moment as usize, fact);
                        let is_taken = undoing.is_some_and(|own| std::ptr::eq(own, write));
                        (-i64::from(is_taken && self.facts_read(cursor).any(|read| read == fact))).into()
                    }
                };
                // What may not happen takes nothing. Nor does the timeline, so that its gains add up.
                let is_certain = write.guard == Test::True && action != self.timeline;
                level = level.plus(if is_certain { added } else { added.max(Number::ZERO) }).ok()?;
            }
            levels.push(level);
        }
        Some(Flow(levels))
    }

    fn most_added(&self, action: GroundId, write: &Write, stock: Stock, least: Number) -> Option<Number> {
        if let Some(delta) = write.delta() {
            return Some(stock.signed(delta));
        }
        let line = write.term()?.line()?;
        match write.store {
            Store::Add(_) if line.variable == self.task.duration_variable => {
                let (span, slope) = (self.task.shape(action).span, stock.signed(line.slope));
                let duration = if slope > Number::ZERO { span.high? } else { span.low.max(least) };
                slope.times(duration).ok()?.plus(stock.signed(line.constant)).ok()
            }
            Store::Assign(_) if line.variable.is_none() => {
                let floor = self.floor(stock).filter(|floor| !floor.is_final)?;
                stock.signed(line.constant).minus(floor.value).ok()
            }
            _ => None,
        }
    }

    /// The signed value that the stock's variable starts with.
    pub fn start(&self, stock: Stock) -> Option<Number> {
        let vocabulary = &self.task.vocabulary;
        match stock {
            Stock::Fact(fact) => Some(i64::from(vocabulary.is_initial(fact)).into()),
            Stock::Unheld(_) => Some(Number::ONE),
            _ => Some(stock.signed(vocabulary.number(vocabulary.variables[self.variable(stock)].initial)?)),
        }
    }

    /// The highest that the range, the goals or the takers' own conditions give.
    pub fn floor(&self, stock: Stock) -> Option<Floor> {
        let plain = |value| Floor { value, goal: None, is_final: false };
        if !stock.is_number() {
            return Some(plain(Number::ZERO));
        }
        *self.floors.borrow_mut().entry(stock).or_insert_with(|| {
            let (least, greatest) = self.task.vocabulary.variables[self.variable(stock)].bounds();
            let edge = if let Stock::Room(_) = stock { greatest.map(|greatest| -greatest) } else { least };
            let moments = &self.task.actions[self.timeline].moments;
            let of_goal = |need: &Need, is_final| {
                Some(Floor { value: stock.least_for(&need.test)?, goal: Some(need.origin), is_final })
            };
            let is_kept = |need: &&Need| moments.iter().all(|moment| moment.during.contains(need));
            let always = moments[0].reads.iter().filter(is_kept).filter_map(|need| of_goal(need, false));
            let finally = self.task.goal.iter().filter_map(|need| of_goal(need, true));
            let all = finally.chain(always).chain(self.guarded_floor(stock).map(plain)).chain(edge.map(plain));
            all.max_by_key(|floor| floor.value)
        })
    }

    /// A step that checks the level before it takes leaves at least the difference, unless others take at the same
    /// instant. None can where each assigns, or in PDDL, or where all take one and the same fact then.
    fn guarded_floor(&self, stock: Stock) -> Option<Number> {
        let (task, variable) = (self.task, self.variable(stock));
        let (mut floor, mut is_exclusive, mut locks) = (self.start(stock)?, true, None::<Vec<FactId>>);
        for &cursor in self.writers.of(variable).iter().filter(|cursor| self.can_run(cursor.action)) {
            let moment = task.moment(cursor);
            let writes: Vec<&Write> = moment.changes().filter(|write| write.variable == variable).collect();
            let [write] = writes[..] else { return None };
            let delta = stock.signed(write.delta()?);
            if delta < Number::ZERO {
                let checks = moment.reads.iter().filter(|need| !moment.during.contains(need));
                floor = floor.min(checks.filter_map(|need| stock.least_for(&need.test)).max()?.plus(delta).ok()?);
                is_exclusive &= task.semantics == Semantics::Pddl || matches!(write.store, Store::Assign(_));
                let locks = locks.get_or_insert_with(|| self.facts_read(cursor).collect());
                locks.retain(|&lock| undoes(task, cursor.action, cursor.moment as usize, lock).is_some());
            }
        }
        (is_exclusive || locks.is_some_and(|locks| !locks.is_empty())).then_some(floor)
    }

    /// How much of the stock there is at first.
    pub fn initial(&self, stock: Stock) -> Option<Number> {
        self.start(stock)?.minus(self.floor(stock)?.value).ok()
    }

    /// `None` if no limit can be shown.
    pub fn supply(&self, stock: Stock) -> Option<Supply> {
        let mut supplies = self.supplies.borrow_mut();
        let work_out = || {
            self.totals.replace(FxHashMap::from_iter([(stock, None)]));
            self.add_up_supply(stock, DEEPEST_SUPPLY)
        };
        supplies.entry(stock).or_insert_with(work_out).clone()
    }

    fn total(&self, stock: Stock, depth: usize) -> Option<Number> {
        if let Some(&known) = self.totals.borrow().get(&stock) {
            return known;
        }
        let depth = depth.checked_sub(1)?;
        // Until it is known, a stock that feeds itself has no limit.
        self.totals.borrow_mut().insert(stock, None);
        let total = self.add_up_supply(stock, depth).map(|supply| supply.total.max(Number::ZERO));
        self.totals.borrow_mut().insert(stock, total);
        total
    }

    /// A step that adds to the stock must use up another that is limited, which limits how often it runs.
    fn add_up_supply(&self, stock: Stock, depth: usize) -> Option<Supply> {
        let initial = self.initial(stock)?;
        let mut supply = Supply { initial, total: initial, refills: Vec::new() };
        if self.idle_refills(stock).is_some() {
            return Some(supply);
        }
        for action in self.users(stock) {
            self.allowance.spend(1)?;
            let gain = self.flow(action, stock, Number::ZERO)?.gain();
            if action == self.timeline {
                supply.total = supply.total.plus(gain).ok()?;
            } else if gain > Number::ZERO {
                let sources =
                    self.takings(action).into_iter().filter(|(own, _)| self.variable(*own) != self.variable(stock));
                let limits = sources.filter_map(|(source, _)| {
                    let (_, kept) = self.flow(action, source, Number::ZERO)?.peak_and_kept();
                    let rate = gain.divided_by(kept).ok()?;
                    Some((source, self.total(source, depth)?.times(rate).ok()?))
                });
                let (source, most) = limits.min_by_key(|(_, most)| *most)?;
                match supply.refills.iter_mut().find(|(known, _)| *known == source) {
                    Some((_, known)) => *known = most.max(*known),
                    None => supply.refills.push((source, most)),
                }
            }
        }
        supply.total = supply.refills.iter().try_fold(supply.total, |total, (_, most)| total.plus(*most)).ok()?;
        Some(supply)
    }

    /// The effects that could raise a number, if each waits for it to be higher than it starts. Then it never rises.
    pub fn idle_refills(&self, stock: Stock) -> Option<Vec<(GroundId, Origin)>> {
        let start = self.start(stock).filter(|_| stock.is_number())?;
        let opposite =
            |variable| if let Stock::Room(_) = stock { Stock::Amount(variable) } else { Stock::Room(variable) };
        let waits = |write: &Write| match &write.guard {
            Test::Fails(test) if let Test::Threshold(threshold) = &**test => {
                let most = opposite(write.variable).least_for(test).map(|least| -least);
                threshold.comparison != Comparison::Equal && most.is_some_and(|most| most > start)
            }
            test => stock.least_for(test).is_some_and(|least| least > start),
        };
        let mut idle = Vec::new();
        for action in self.users(stock) {
            for write in self.task.actions[action].changes().filter(|own| own.variable == self.variable(stock)) {
                let is_change = write.delta().is_some() || matches!(write.store, Store::Add(_));
                let added = self.most_added(action, write, stock, Number::ZERO).filter(|_| is_change);
                if added.is_none_or(|added| added > Number::ZERO) {
                    idle.push(waits(write).then_some((action, write.origin))?);
                }
            }
        }
        Some(idle)
    }

    /// Whether `fact` can only come from one of `actions`, after the last moment at which that takes from `stock`.
    pub fn comes_after(&self, fact: FactId, actions: &[GroundId], stock: Stock) -> bool {
        let is_after = |setter: Cursor| {
            let writers = self.writers.of(self.variable(stock));
            actions.contains(&setter.action) && writers.iter().all(|own| own.action != setter.action || *own < setter)
        };
        let mut setters = self.writers.setters(fact).filter(|setter| self.can_run(setter.action));
        !self.task.vocabulary.is_initial(fact) && setters.all(is_after)
    }

    /// Whether a step of `action` only borrows. What it raises or makes true for a while might be of use to others.
    pub fn only_borrows(&self, action: GroundId) -> bool {
        let takings = self.takings(action);
        let is_borrowed = |write: &Write, stock: Stock| {
            let is_plain = match (stock, &write.store) {
                (Stock::Fact(free), Store::Set(fact)) => *fact == free,
                (stock, _) => matches!(stock, Stock::Fact(_) | Stock::Amount(_)),
            };
            let is_returned = |flow: Flow| flow.0.last() == Some(&Number::ZERO);
            is_plain && self.flow(action, stock, Number::ZERO).is_some_and(is_returned)
        };
        self.task.actions[action].changes().all(|write| {
            takings.iter().any(|&(stock, _)| self.variable(stock) == write.variable && is_borrowed(write, stock))
        })
    }
}
