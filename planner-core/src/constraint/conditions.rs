//! Conditions as supports and threats, and the rules that keep effects from clashing.

use smallvec::SmallVec;

use super::model::{Effect, Model, Phase, Point, Refusal};
use super::solver::{Bool, Time};
use crate::ground::{FactId, Store, Symbol, Test, VarId};
use crate::model::Semantics;

impl<'a> Model<'a> {
    pub(super) fn list_effects(&mut self, step: usize) {
        let (task, present) = (self.task, self.steps[step].present);
        for (index, moment) in task.actions[self.steps[step].action].moments.iter().enumerate() {
            for (writes, phase) in [(&moment.releases, Phase::Release), (&moment.writes, Phase::Write)] {
                for write in writes {
                    let active = if write.guard == Test::True { present } else { self.solver.choice() };
                    let (point, amount) = (self.point(step, index, phase), self.amount_variable(write));
                    self.effects[write.variable].push(Effect { step, point, write, active, amount });
                }
            }
        }
    }

    /// If `when`, `test` holds from `from` to `to`. It is a test of `step`.
    pub(super) fn require(
        &mut self,
        when: Bool,
        test: &Test,
        from: Point,
        to: Point,
        step: usize,
    ) -> Result<(), Refusal> {
        let variables = self.variables(test);
        match variables[..] {
            [variable] if self.is_plain_resource[variable] => return Ok(()),
            [variable] if !self.task.layout.fields[variable].counted && !self.task.reads_duration(test) => {
                return self.support(when, variable, test, from, to);
            }
            _ => self.require_at(when, test, from, step)?,
        }
        // It can only stop holding where one of its variables is written.
        let effects: Vec<Effect<'a>> =
            variables.iter().filter(|_| from != to).flat_map(|&variable| self.effects[variable].clone()).collect();
        for effect in effects {
            let after = effect.point.in_phase(Phase::After);
            let outside = [self.precedes(effect.point, from), self.precedes(to, effect.point)];
            if !outside.contains(&Bool::TRUE) {
                let inside = self.solver.choice();
                self.solver.clause([!when, !effect.active, outside[0], outside[1], inside]);
                self.require_at(inside, test, after, step)?;
            }
        }
        Ok(())
    }

    pub(super) fn require_at(&mut self, when: Bool, test: &Test, point: Point, step: usize) -> Result<(), Refusal> {
        if let [variable] = self.variables(test)[..]
            && !self.task.layout.fields[variable].counted
            && !self.task.reads_duration(test)
        {
            return self.support(when, variable, test, point, point);
        }
        match test {
            Test::True => {}
            Test::False => self.solver.clause([!when]),
            Test::All(parts) => parts.iter().try_for_each(|part| self.require_at(when, part, point, step))?,
            Test::Any(parts) => {
                let choices: Vec<Bool> = parts.iter().map(|_| self.solver.choice()).collect();
                self.solver.clause(choices.iter().copied().chain([!when]));
                choices
                    .into_iter()
                    .zip(parts)
                    .try_for_each(|(choice, part)| self.require_at(choice, part, point, step))?;
            }
            Test::Fails(inner) => {
                let opposite = self.opposite(inner);
                self.require_at(when, &opposite, point, step)?;
            }
            Test::Threshold(threshold) => self.compare_variable(when, threshold, point)?,
            Test::Compare(comparison, sides) => self.compare_terms(when, *comparison, sides, point, step)?,
            Test::Is(_) | Test::IsNot(_) => return Err(Refusal::Unsupported),
        }
        self.check_limits()
    }

    /// A test that implies that `test` fails, with the failure pushed one level down.
    fn opposite(&mut self, test: &Test) -> Test {
        let failures = |parts: &[Test]| parts.iter().map(|part| part.clone().fails()).collect::<Vec<_>>();
        match test {
            Test::All(parts) => Test::any(failures(parts)),
            Test::Any(parts) => Test::all(failures(parts)),
            Test::Fails(inner) => (**inner).clone(),
            // A comparison also fails for want of a value, and those plans are lost.
            Test::Threshold(threshold) => {
                self.is_complete = false;
                Test::threshold(threshold.variable, threshold.comparison.negated(), threshold.value)
            }
            Test::Compare(comparison, sides) => {
                self.is_complete = false;
                Test::Compare(comparison.negated(), sides.clone())
            }
            Test::True | Test::False | Test::Is(_) | Test::IsNot(_) => test.clone().fails(),
        }
    }

    /// Those that effects can write.
    pub(super) fn variables(&self, test: &Test) -> SmallVec<[VarId; 2]> {
        let mut variables = SmallVec::new();
        test.each_variable(&self.task.vocabulary, &mut |variable| {
            if !variables.contains(&variable) && Some(variable) != self.task.duration_variable {
                variables.push(variable);
            }
        });
        variables
    }

    /// Whether a test of one finite variable holds when that has the value of `fact`.
    fn holds_with(&self, test: &Test, fact: FactId) -> bool {
        if let Test::Is(wanted) = test {
            return *wanted == fact;
        }
        let (vocabulary, value) = (&self.task.vocabulary, self.task.vocabulary.facts[fact].value);
        test.clone().given(vocabulary, &|_| Some(value)) == Test::True
    }

    /// Some write makes `test` true before `from`, and each write that makes it false is before that or after `to`.
    fn support(&mut self, when: Bool, variable: VarId, test: &Test, from: Point, to: Point) -> Result<(), Refusal> {
        let vocabulary = &self.task.vocabulary;
        let value = |effect: &Effect<'_>| match effect.write.store {
            Store::Set(fact) => Some(fact),
            _ => vocabulary.find_fact(variable, Symbol::HELD),
        };
        let is_helpful = |effect: &Effect<'_>| value(effect).is_some_and(|fact| self.holds_with(test, fact));
        let (mut supporters, mut threats): (Vec<_>, Vec<_>) =
            self.effects[variable].iter().copied().partition(is_helpful);
        supporters.retain(|effect| self.solver.order_of(effect.point.first_time_for(from), from.time) != Some(false));
        threats.retain(|effect| self.solver.order_of(to.first_time_for(effect.point), effect.point.time) != Some(true));
        let holds_at_first = self.holds_with(test, vocabulary.variables[variable].facts[0]);
        if holds_at_first && threats.is_empty() {
            return Ok(());
        }
        self.follow_group(when, &supporters, holds_at_first, from);

        // With many supporters, the threats are kept from one time that stands for whichever is chosen.
        let seen = |effect: &Effect<'_>| effect.point.first_time_for(effect.point.in_phase(Phase::Read));
        let since = match (&supporters[..], holds_at_first) {
            _ if threats.is_empty() => Time::ORIGIN,
            ([], _) => Time::ORIGIN.plus(-1),
            ([only], false) => seen(only),
            _ => self.solver.time(-1, self.solver.bounds(from.time).1 + 1),
        };
        let is_forced = supporters.len() + usize::from(holds_at_first) == 1;
        let mut choices = vec![!when];
        if holds_at_first {
            let choice = if is_forced { when } else { self.solver.choice() };
            self.solver.order_if(choice, since, Time::ORIGIN.plus(-1));
            choices.push(choice);
        }
        for effect in &supporters {
            let choice = if is_forced { when } else { self.solver.choice() };
            self.solver.clause([!choice, effect.active]);
            self.solver.order_if(choice, effect.point.first_time_for(from), from.time);
            self.solver.order_if(choice, since, seen(effect));
            choices.push(choice);
        }
        self.solver.clause(choices);
        for threat in &threats {
            let ways = [self.order(seen(threat).plus(1), since, false), self.precedes(to, threat.point)];
            self.solver.clause([!when, !threat.active, ways[0], ways[1]]);
        }
        self.check_limits()
    }

    /// If all the supporters are steps of one group, that group is needed, and `from` follows the quickest of them.
    fn follow_group(&mut self, when: Bool, supporters: &[Effect<'a>], holds_at_first: bool, from: Point) {
        let ([first, _, ..], false) = (supporters, holds_at_first) else { return };
        let step = self.steps[first.step];
        if supporters.iter().all(|effect| self.steps[effect.step].group == step.group) {
            self.solver.clause([!when, step.any_present]);
            let times = supporters.iter().map(|effect| effect.point.first_time_for(from));
            let offsets = times.map(|time| if time.variable == step.start.variable { time.offset } else { 0 });
            self.solver.order_if(when, step.start.plus(offsets.min().unwrap_or(0)), from.time);
        }
    }

    pub(super) fn add_effects(&mut self) -> Result<(), Refusal> {
        let exclusive_reads = self.exclusive_reads();
        for variable in (0..self.effects.len()).map(VarId::new) {
            if self.is_plain_resource[variable] {
                continue;
            }
            let effects = self.effects[variable].clone();
            for (index, effect) in effects.iter().enumerate() {
                self.unless_unsupported(effect.step, |model| model.add_effect(effect))?;
                for other in effects[..index].iter().filter(|other| self.clash(effect, other)).collect::<Vec<_>>() {
                    self.keep_apart(effect, other.step, other.point.time, other.active);
                }
                for &(step, time) in exclusive_reads[variable].iter().filter(|(step, _)| *step != effect.step) {
                    self.keep_apart(effect, step, time, self.steps[step].present);
                }
                self.check_limits()?;
            }
        }
        Ok(())
    }

    fn add_effect(&mut self, effect: &Effect<'a>) -> Result<(), Refusal> {
        let (write, present, read) =
            (effect.write, self.steps[effect.step].present, effect.point.in_phase(Phase::Read));
        if write.guard != Test::True {
            // A release is computed from a memory that only its own step writes, so the phase does not matter.
            let idle = self.solver.choice();
            self.solver.clause([!effect.active, present]);
            self.solver.clause([!present, effect.active, idle]);
            self.require_at(effect.active, &write.guard, read, effect.step)?;
            self.require_at(idle, &write.guard.clone().fails(), read, effect.step)?;
        }
        let field = &self.task.layout.fields[write.variable];
        match self.task.vocabulary.find_fact(write.variable, Symbol::HELD).filter(|_| !write.gives_back) {
            Some(_) if field.counted => Err(Refusal::Unsupported),
            Some(held) => self.support(effect.active, write.variable, &Test::Is(held).fails(), read, read),
            None if field.counted => self.add_arithmetic(effect),
            None => Ok(()),
        }
    }

    /// Whether two writes of one variable cannot share an instant.
    fn clash(&mut self, a: &Effect<'a>, b: &Effect<'a>) -> bool {
        let is_pddl = self.task.semantics == Semantics::Pddl;
        let agree = match (&a.write.store, &b.write.store) {
            (Store::Add(_), Store::Add(_)) => true,
            (Store::Set(first), Store::Set(second)) => first == second && a.step == b.step,
            _ => false,
        };
        let clashes = !agree && a.point.phase == Phase::Write && b.point.phase == Phase::Write;
        // One step's conditional writes can agree, or an add can win, in ways that the model does not know.
        self.is_complete &= !(clashes && a.step == b.step && a.point == b.point);
        // PDDL lets two steps add one fact together, but not every validator does.
        self.is_complete &= !(clashes && is_pddl && a.write.store == b.write.store && !self.are_rivals(a.step, b.step));
        clashes
    }

    /// For each variable, the steps that read it and when, under PDDL's rule that no other step writes it then.
    fn exclusive_reads(&self) -> Vec<Vec<(usize, Time)>> {
        let mut reads = vec![Vec::new(); self.effects.len()];
        for (index, step) in self.steps.iter().enumerate().skip(1).filter(|_| self.task.semantics == Semantics::Pddl) {
            let ground = &self.task.actions[step.action];
            for moment in 0..ground.moments.len() {
                let time = self.point(index, moment, Phase::Read).time;
                ground.each_exclusive_read(moment, &self.task.vocabulary, &mut |variable| {
                    reads[variable].push((index, time))
                });
            }
        }
        reads
    }

    fn keep_apart(&mut self, effect: &Effect<'a>, step: usize, time: Time, when: Bool) {
        if !self.are_rivals(step, effect.step) && !self.solver.is_true(!when) && !self.solver.is_true(!effect.active) {
            let ways = [
                self.order(effect.point.time.plus(1), time, false),
                self.order(time.plus(1), effect.point.time, false),
            ];
            self.solver.clause([!effect.active, !when, ways[0], ways[1]]);
        }
    }
}
