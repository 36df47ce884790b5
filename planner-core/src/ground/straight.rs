//! The operations of generated code. Where `lower` and `statements` walk an action's expressions and look
//! variables up by name, generated code calls these in a row, with each variable's cell in a fixed layout.
//! Both must give the same ground statements, in the same order.

use std::cell::Cell;

use super::action::Need;
use super::binding::{Binding, Code};
use super::formula::{Term, Test};
use super::lower::{Cases, Place};
use super::shape::Point;
use super::statements::{Grounder, Payload, Rejection, Stretch};
use super::vocabulary::Symbol;

use crate::model::{Anchor, Body, Change, Comparison, Domain, Number, Operator};

/// An object or a Boolean.
#[derive(Clone, Copy)]
pub struct Item {
    symbol: Symbol,
    /// The generated code's number for it, if it is an object.
    pub number: usize,
}

impl Item {
    /// `true`.
    pub const TRUE: Item = Item { symbol: Symbol::TRUE, number: 0 };
    /// `false`.
    pub const FALSE: Item = Item { symbol: Symbol::FALSE, number: 0 };
}

/// A state variable, or the value of one that nothing writes.
#[derive(Clone, Copy)]
pub struct Slot(Place);

/// A ground condition.
pub struct Check(Test);

/// A ground numeric term.
pub struct Amount(Term);

/// A time-point.
#[derive(Clone, Copy)]
pub struct When(Point);

/// `start + offset`.
pub const fn start(offset: Number) -> When {
    When(Point { anchor: Anchor::Start, offset })
}

/// `end + offset`.
pub const fn end(offset: Number) -> When {
    When(Point { anchor: Anchor::End, offset })
}

/// The number with these parts.
pub fn ratio(numerator: i128, denominator: i128) -> Number {
    Number::ratio(numerator, denominator).expect("they were the parts of a number")
}

/// The fixed layout during one grounding. A cell is filled when it is first used, so a smaller problem
/// gets a smaller state.
pub(super) struct Cells<'a> {
    binding: &'a Binding,
    places: Vec<Cell<Option<Place>>>,
}

/// One action's generated code.
#[derive(Clone, Copy)]
pub(super) struct Straight<'a> {
    code: Code,
    cells: &'a Cells<'a>,
}

impl<'a> Cells<'a> {
    pub fn new(binding: &'a Binding) -> Cells<'a> {
        Cells { binding, places: vec![Cell::new(None); binding.cells] }
    }

    pub fn code_of(&self, action: usize) -> Option<Straight<'_>> {
        self.binding.actions[action].map(|code| Straight { code, cells: self })
    }
}

impl Straight<'_> {
    /// Does what `Grounder::body` does.
    pub fn run(self, grounder: &mut Grounder<'_, '_>, body: &Body) -> Result<(), Rejection> {
        let grounder = Grounder { lowering: grounder.lowering, out: grounder.out, is_timeline: false };
        let mut step = Step { grounder, cells: self.cells, body, result: Ok(()) };
        (self.code)(&mut step);
        step.result
    }
}

/// An action with one choice of arguments, while it is being ground.
pub struct Step<'s, 'a> {
    grounder: Grounder<'s, 'a>,
    cells: &'s Cells<'s>,
    body: &'s Body,
    /// After a rejection, the remaining statements do nothing.
    result: Result<(), Rejection>,
}

/// Expressions.
impl Step<'_, '_> {
    /// The argument or local at this place.
    #[inline]
    pub fn argument(&self, place: usize) -> Item {
        let symbol = self.grounder.lowering.scope[place];
        Item { symbol, number: symbol.object().map_or(0, |object| self.cells.binding.numbers[object.index()]) }
    }

    /// The object with this number.
    #[inline]
    pub fn object(&self, number: usize) -> Item {
        Item { symbol: self.cells.binding.objects[number].expect("the action names it").into(), number }
    }

    /// The variable in `cell`, which is `fluent` applied to `arguments`.
    #[inline]
    pub fn variable(&mut self, cell: usize, fluent: usize, arguments: &[Item]) -> Slot {
        Slot(self.cells.places[cell].get().unwrap_or_else(|| self.fill(cell, fluent, arguments)))
    }

    fn fill(&mut self, cell: usize, fluent: usize, arguments: &[Item]) -> Place {
        let fluent = self.cells.binding.fluents[fluent].expect("the action names it");
        let place = self.grounder.lowering.place(fluent, arguments.iter().map(|item| item.symbol).collect());
        // Each read of a missing value has to be recorded.
        if !matches!(place, Place::Fixed(Symbol::UNDEFINED)) {
            self.cells.places[cell].set(Some(place));
        }
        place
    }

    /// That two items are the same, or differ.
    #[inline]
    pub fn same(&self, left: Item, right: Item, equal: bool) -> Check {
        Check(Test::known((left.symbol == right.symbol) == equal))
    }

    /// That a variable has `value`, or has another.
    #[inline]
    pub fn has(&mut self, slot: Slot, value: Item, equal: bool) -> Check {
        let (vocabulary, value) = (&mut self.grounder.lowering.vocabulary, value.symbol);
        Check(match slot.0 {
            Place::Fixed(fixed) => Test::known(fixed.is_value() && (fixed == value) == equal),
            Place::State(id) if equal => Test::Is(vocabulary.fact(id, value)),
            Place::State(id) if vocabulary.variables[id].domain == Domain::Boolean => {
                Test::Is(vocabulary.fact(id, Symbol::boolean(value == Symbol::FALSE)))
            }
            Place::State(id) => Test::IsNot(vocabulary.fact(id, value)),
        })
    }

    /// That all of the parts hold. Those after a false one are not ground.
    #[inline]
    pub fn all(&mut self, parts: usize, part: impl Fn(&mut Self, usize) -> Check) -> Check {
        Check(Test::all((0..parts).map(|index| part(self, index).0)))
    }

    /// That one of the parts holds. Those after a true one are not ground.
    #[inline]
    pub fn any(&mut self, parts: usize, part: impl Fn(&mut Self, usize) -> Check) -> Check {
        Check(Test::any((0..parts).map(|index| part(self, index).0)))
    }

    /// That two amounts compare this way.
    pub fn compare(&self, comparison: Comparison, left: Amount, right: Amount) -> Check {
        Check(Test::compare(comparison, left.0, right.0))
    }

    /// A number.
    #[inline]
    pub fn literal(&self, number: Number) -> Amount {
        Amount(Term::Constant(number))
    }

    /// The step's duration.
    pub fn duration(&self) -> Amount {
        Amount(self.grounder.lowering.duration.clone())
    }

    /// The value of a numeric variable.
    pub fn amount(&self, slot: Slot) -> Amount {
        Amount(match slot.0 {
            Place::Fixed(value) => {
                self.grounder.lowering.vocabulary.number(value).map_or(Term::Undefined, Term::Constant)
            }
            Place::State(id) => Term::Variable(id),
        })
    }

    /// The value of a numeric argument.
    pub fn numeric_argument(&self, place: usize) -> Amount {
        self.amount(Slot(Place::Fixed(self.grounder.lowering.scope[place])))
    }

    /// Two amounts combined.
    pub fn arithmetic(&mut self, operator: Operator, left: Amount, right: Amount) -> Amount {
        Amount(self.grounder.lowering.arithmetic(operator, left.0, right.0))
    }
}

/// Statements. `index` is the statement's place among the action's conditions, effects or holds.
impl Step<'_, '_> {
    /// A condition from one time-point to another.
    #[inline]
    pub fn require(&mut self, index: usize, from: When, to: When, test: impl FnOnce(&mut Self) -> Check) {
        if self.result.is_ok() {
            self.grounder.lowering.origin = self.body.conditions[index].origin;
            let complaints = self.complaints();
            let test = test(self).0;
            self.grounder.out.plainly_false |= test == Test::False && complaints == self.complaints();
            self.stretch(index, from.0, to.0, test);
        }
    }

    fn complaints(&self) -> usize {
        self.grounder.lowering.missing.len() + self.grounder.lowering.faults.len()
    }

    fn stretch(&mut self, index: usize, from: Point, to: Point, test: Test) {
        let condition = &self.body.conditions[index];
        let (from_open, to_open, origin) = (condition.interval.from_open, condition.interval.to_open, condition.origin);
        let (from, to) = (self.grounder.note(from), Some(self.grounder.note(to)));
        test.each_conjunct(&mut |test| {
            self.grounder.out.stretches.push(Stretch { from, to, from_open, to_open, need: Need { test, origin } });
        });
    }

    /// An effect that gives a variable an object or a Boolean.
    #[inline]
    pub fn set(&mut self, index: usize, at: When, value: Item, target: impl FnOnce(&mut Self) -> Slot) {
        if self.result.is_ok() {
            self.grounder.lowering.origin = self.body.effects[index].origin;
            let target = target(self);
            self.write_item(index, at, target, value);
        }
    }

    fn write_item(&mut self, index: usize, at: When, target: Slot, value: Item) {
        let lowering = &self.grounder.lowering;
        let domain = lowering.problem[self.body.effects[index].target.fluent].domain;
        let exists = lowering.vocabulary.is_in(lowering.problem, domain, value.symbol);
        let payload = Payload::Finite(Cases::from_iter(exists.then_some((Test::True, value.symbol))));
        self.write(at, target, &payload, exists, false);
    }

    /// An effect on a number. `parts` grounds the value, then the target.
    #[inline]
    pub fn change(&mut self, index: usize, at: When, parts: impl FnOnce(&mut Self) -> (Amount, Slot)) {
        if self.result.is_ok() {
            self.grounder.lowering.origin = self.body.effects[index].origin;
            let (Amount(term), target) = parts(self);
            let (exists, adds) = (term != Term::Undefined, self.body.effects[index].change != Change::Assign);
            self.write(at, target, &Payload::Number(term), exists, adds);
        }
    }

    fn write(&mut self, at: When, target: Slot, payload: &Payload, exists: bool, adds: bool) {
        let at = self.grounder.note(at.0);
        if !exists || matches!(target.0, Place::Fixed(_)) {
            self.grounder.require(at, Test::False);
        }
        if let Place::State(variable) = target.0 {
            self.grounder.store(at, variable, Test::True, payload, adds);
        }
    }

    /// A condition that has no straight code.
    pub fn general_condition(&mut self, index: usize) {
        if self.result.is_ok() {
            self.result = self.grounder.condition(&self.body.conditions[index]);
        }
    }

    /// An effect that has no straight code.
    pub fn general_effect(&mut self, index: usize) {
        if self.result.is_ok() {
            self.result = self.grounder.effect(&self.body.effects[index]);
        }
    }

    /// An assignment over an interval. Those have no straight code.
    pub fn general_hold(&mut self, index: usize) {
        if self.result.is_ok() {
            self.result = self.grounder.hold(&self.body.holds[index]);
        }
    }
}
