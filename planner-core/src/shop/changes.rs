//! Random changes to an arrangement. One that breaks a precedence is refused when the timetable is filled.

use fastrand::Rng;

use super::{Arrangement, Shop};

/// A run that is moved as one has at most so many operations.
const LONGEST_RUN: usize = 8;

impl Arrangement {
    /// False if chance picked a change that comes to nothing.
    pub fn change_at_random(&mut self, shop: &Shop<'_>, random: &mut Rng) -> bool {
        let (place, other) = (random.usize(0..self.order.len()), random.usize(0..self.order.len()));
        let has_choices = shop.operations[self.order[place]].choices.len() > 1;
        let is_visit = self.setting(shop, place).is_some();
        match random.u8(0..10) {
            0..=1 if has_choices => self.choose_again(shop, place, random),
            2..=4 if has_choices => self.exchange(shop, place, other),
            5..=6 if is_visit => self.move_run(shop, place, other, random),
            7 if is_visit => self.reverse(shop, place.min(other), place.max(other)),
            8 => self.exchange(shop, place, other),
            _ => self.shift(shop, place, random),
        }
    }

    fn machine(&self, shop: &Shop<'_>, place: usize) -> Option<usize> {
        shop.machine(self.order[place], self.choices[self.order[place]])
    }

    fn setting(&self, shop: &Shop<'_>, place: usize) -> Option<usize> {
        shop.setting(self.order[place], self.choices[self.order[place]])
    }

    /// The places that the operation at `place` can go to, between those that it must follow and precede.
    fn room(&self, shop: &Shop<'_>, place: usize) -> std::ops::RangeInclusive<usize> {
        let operation = &shop.operations[self.order[place]];
        let is_earlier = |id| operation.after.binary_search_by_key(id, |precedence| precedence.earlier).is_ok();
        let first = self.order[..place].iter().rposition(is_earlier).map_or(0, |earlier| earlier + 1);
        let later = self.order[place..].iter().position(|id| operation.before.binary_search(id).is_ok());
        first..=later.map_or(self.order.len(), |later| place + later) - 1
    }

    fn move_to(&mut self, from: usize, to: usize) {
        if from < to { self.order[from..=to].rotate_left(1) } else { self.order[to..=from].rotate_right(1) }
    }

    fn shift(&mut self, shop: &Shop<'_>, place: usize, random: &mut Rng) -> bool {
        let to = random.usize(self.room(shop, place));
        self.move_to(place, to);
        to != place
    }

    /// Takes another choice, and often goes beside an operation that has its setup as it needs it.
    fn choose_again(&mut self, shop: &Shop<'_>, place: usize, random: &mut Rng) -> bool {
        let id = self.order[place];
        let count = shop.operations[id].choices.len();
        self.choices[id] = (self.choices[id] + random.usize(1..count)) % count;
        let own = (self.machine(shop, place), self.setting(shop, place));
        let room = self.room(shop, place);
        let is_alike = |&other: &usize| other != place && (self.machine(shop, other), self.setting(shop, other)) == own;
        let beside = if own.1.is_some() { room.clone().find(is_alike) } else { None };
        let to = beside.unwrap_or_else(|| if random.bool() { place } else { random.usize(room) });
        self.move_to(place, to);
        true
    }

    /// Puts an operation on `machine`, if it can be done there.
    fn put_on(&mut self, shop: &Shop<'_>, place: usize, machine: Option<usize>) {
        let id = self.order[place];
        let count = shop.operations[id].choices.len();
        let mut choices = (self.choices[id]..count).chain(0..self.choices[id]);
        self.choices[id] = choices.find(|&choice| shop.machine(id, choice) == machine).unwrap_or(self.choices[id]);
    }

    /// Two operations take each other's machines, and each other's places if their precedences allow.
    fn exchange(&mut self, shop: &Shop<'_>, place: usize, other: usize) -> bool {
        let (before, machines) = (
            [place, other].map(|place| self.choices[self.order[place]]),
            [place, other].map(|place| self.machine(shop, place)),
        );
        self.put_on(shop, place, machines[1]);
        self.put_on(shop, other, machines[0]);
        let has_changed = before != [place, other].map(|place| self.choices[self.order[place]]);
        let can_swap =
            place != other && self.room(shop, place).contains(&other) && self.room(shop, other).contains(&place);
        if can_swap {
            self.order.swap(place, other);
        }
        has_changed || can_swap
    }

    /// Moves the next few operations of one machine, or those with one setting, to before the one at `other`.
    fn move_run(&mut self, shop: &Shop<'_>, place: usize, other: usize, random: &mut Rng) -> bool {
        let (machine, setting) = (self.machine(shop, place), self.setting(shop, place));
        let on_machine = (0..self.order.len()).filter(|&member| self.machine(shop, member) == machine);
        let run: Vec<usize> = match random.bool() {
            true => on_machine.filter(|&member| self.setting(shop, member) == setting).take(LONGEST_RUN).collect(),
            false => on_machine.filter(|&member| member >= place).take(random.usize(2..=3)).collect(),
        };
        let (target, is_last) = (self.machine(shop, other), random.u8(0..8) == 0);
        for &member in &run {
            self.put_on(shop, member, target);
        }
        let ids: Vec<_> = run.iter().rev().map(|&member| self.order.remove(member)).collect();
        let to = if is_last { self.order.len() } else { other - run.partition_point(|&member| member < other) };
        self.order.splice(to..to, ids.into_iter().rev());
        true
    }

    /// Reverses the route of one machine between two places.
    fn reverse(&mut self, shop: &Shop<'_>, first: usize, last: usize) -> bool {
        let machine = self.machine(shop, first);
        let members: Vec<usize> = (first..=last).filter(|&member| self.machine(shop, member) == machine).collect();
        for (&early, &late) in members.iter().zip(members.iter().rev()).take(members.len() / 2) {
            self.order.swap(early, late);
        }
        members.len() > 1
    }
}
