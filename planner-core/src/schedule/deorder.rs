//! Builds the one temporal network of a plan. Two happenings are ordered only if they use one variable in
//! ways that do not commute.

use rustc_hash::FxHashMap;

use super::sequence::{Actor, Happening, Sequence};
use crate::ground::{Cursor, Need, Task, Update, VarId};
use crate::model::{Anchor, ArithmeticError, Comparison, Number, Operator, Semantics, Wide};
use crate::temporal::Network;

/// How often happenings that fell on one instant are moved apart before that is given up.
const MOST_ROUNDS: usize = 30;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Freedom {
    /// Writes that commute may swap: those of one value, and increases of one sign.
    Most,
    WritesInOrder,
    /// Every happening keeps its place.
    None,
    /// Every instant is also strictly after the last. PDDL keeps a write apart from a mere mention of its
    /// variable, and grounding may have simplified the mention away.
    AllApart,
}

pub(super) struct Times {
    /// The start and end of each step.
    pub steps: Vec<(Number, Number)>,
    pub happenings: Vec<Number>,
    pub tight_makespan: Number,
}

/// A node of the network plus a fixed offset.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Event {
    node: u32,
    offset: Number,
}

/// An event that a later one must follow.
#[derive(Clone, Copy)]
struct Predecessor {
    event: Event,
    is_strict: bool,
    /// Whether it is an increase, with which another may coincide.
    adds: bool,
}

/// A use of a variable by a happening that may swap with others, and must not coincide with them.
#[derive(Clone, Copy)]
struct Access {
    event: Event,
    /// Its instant in the sequence. Happenings that were applied together may coincide.
    instant: usize,
    writes: bool,
    adds: bool,
}

/// The nodes of a step or of the timeline.
#[derive(Clone, Copy, Default)]
struct Nodes {
    start: u32,
    /// Only if its duration is not fixed.
    end: Option<u32>,
    least_duration: Number,
}

impl Nodes {
    fn start_and_end(&self, times: &[Number]) -> Result<(Number, Number), ArithmeticError> {
        let start = times[self.start as usize];
        Ok((start, self.end.map_or(start.plus(self.least_duration), |end| Ok(times[end as usize]))?))
    }
}

/// What has happened to a variable since its value last changed in a way that does not commute.
#[derive(Default)]
struct History {
    /// A reader must follow these, strictly if they are writes and not releases.
    setters: Vec<Predecessor>,
    /// The next change must follow these.
    users: Vec<Predecessor>,
    /// A commuting write must follow these: the users of the value before.
    earlier_users: Vec<Predecessor>,
    /// Set while only increases have happened, to whether they are positive.
    rising: Option<bool>,

    apart: Vec<Access>,
}

struct Orderer<'a> {
    task: &'a Task,
    freedom: Freedom,
    network: Network,
    timeline: Nodes,
    steps: Vec<Nodes>,
    histories: FxHashMap<VarId, History>,
    apart: Vec<Vec<Access>>,
    /// Counts the instants, so that happenings that were applied together are not moved apart.
    instant: usize,
    fault: Option<ArithmeticError>,
    /// Whether the network has been told of the horizon.
    keeps_horizon: bool,
}

/// `None` if the sequence cannot be replayed or has no times.
pub(super) fn earliest_times(
    task: &Task,
    sequence: &Sequence,
    freedom: Freedom,
) -> Result<Option<Times>, ArithmeticError> {
    let mut orderer = Orderer {
        task,
        freedom,
        network: Network::new(),
        timeline: Nodes::default(),
        steps: vec![Nodes::default(); sequence.steps.len()],
        histories: FxHashMap::default(),
        apart: Vec::new(),
        instant: 0,
        fault: None,
        keeps_horizon: false,
    };
    if orderer.replay(sequence).is_none() {
        return Ok(None);
    }
    let mut groups = std::mem::take(&mut orderer.apart);
    groups.extend(orderer.histories.values_mut().map(|history| std::mem::take(&mut history.apart)));
    groups.retain(|group| group.len() > 1);
    for _ in 0..MOST_ROUNDS {
        orderer.fault.map_or(Ok(()), Err)?;
        let Some(tight) = orderer.network.infimum()? else { break };
        let earliest =
            if task.semantics == Semantics::Pddl { Network::earliest_in_decimals } else { Network::earliest };
        let times = earliest(&orderer.network)?;
        if orderer.separate(&groups, &times)? {
            continue;
        }
        if orderer.fit_horizon(&times)? || orderer.narrow_gaps(&times, &tight)? {
            continue;
        }
        let time = |&happening: &Happening| orderer.event(sequence, happening).at(&times);
        return Ok(Some(Times {
            steps: orderer.steps.iter().map(|step| step.start_and_end(&times)).collect::<Result<_, _>>()?,
            happenings: sequence.happenings.iter().map(time).collect::<Result<_, _>>()?,
            tight_makespan: orderer.makespan(&tight)?,
        }));
    }
    Ok(None)
}

impl Event {
    fn at(self, times: &[Number]) -> Result<Number, ArithmeticError> {
        times[self.node as usize].plus(self.offset)
    }
}

impl Orderer<'_> {
    fn event(&self, sequence: &Sequence, happening: Happening) -> Event {
        let point = self.task.shape(sequence.action(happening.actor)).points[happening.moment as usize];
        let Nodes { start, end, .. } = happening.actor.step().map_or(self.timeline, |step| self.steps[step]);
        Event { node: end.filter(|_| point.anchor == Anchor::End).unwrap_or(start), offset: point.offset }
    }

    fn order(&mut self, earlier: Event, later: Event, strict: bool) {
        // Within one step, or one happening, the shape has already settled the order.
        if earlier.node != later.node {
            match Wide::from(earlier.offset).apply(Operator::Subtract, &later.offset.into()) {
                Ok(gap) => self.network.require_wide(earlier.node, later.node, gap, strict),
                Err(fault) => self.fault = Some(fault),
            }
        }
    }

    fn tie(&mut self, a: Event, b: Event) {
        self.order(a, b, false);
        self.order(b, a, false);
    }

    /// If only the gaps make the plan late, bounds the steps' ends so that the gaps shrink. Says whether it did.
    fn fit_horizon(&mut self, times: &[Number]) -> Result<bool, ArithmeticError> {
        let Some(horizon) = self.task.horizon.filter(|_| !self.keeps_horizon) else { return Ok(false) };
        if horizon.allows(self.makespan(times)?) {
            return Ok(false);
        }
        let mut bounded = self.network.clone();
        for step in &self.steps {
            let (node, offset) = step.end.map_or((step.start, step.least_duration), |end| (end, Number::ZERO));
            bounded.require(node, Network::ORIGIN, offset.minus(horizon.time)?, horizon.is_strict);
        }
        self.keeps_horizon = bounded.infimum()?.is_some();
        if self.keeps_horizon {
            self.network = bounded;
        }
        Ok(self.keeps_horizon)
    }

    /// If the gaps add up to a unit of time, makes them narrower by powers of ten. Says whether it did. A plan in PDDL
    /// keeps its gaps, which other validators need.
    fn narrow_gaps(&mut self, times: &[Number], tight: &[Number]) -> Result<bool, ArithmeticError> {
        let added = self.makespan(times)?.to_f64() - self.makespan(tight)?.to_f64();
        let narrows =
            added > 0.999 && self.task.semantics != Semantics::Pddl && self.network.widest_separation == Number::ONE;
        if narrows {
            self.network.widest_separation = Number::ratio(1, 10i128.pow(3 + (added + 0.001).log10().min(9.0) as u32))?;
        }
        Ok(narrows)
    }

    fn makespan(&self, times: &[Number]) -> Result<Number, ArithmeticError> {
        self.steps
            .iter()
            .try_fold(Number::ZERO, |latest, step| step.start_and_end(times).map(|(_, end)| latest.max(end)))
    }

    fn begin(&mut self, actor: Actor, cursor: Cursor, chosen: Option<Number>, values: &[u64]) -> Option<()> {
        let mut span = self.task.span(cursor.action, values).ok()?;
        if let Some(duration) = chosen {
            span.restrict(Comparison::Equal, duration);
        }
        let start = if actor == Actor::Timeline { Network::ORIGIN } else { self.network.add_node() };
        let end = (!self.task.shape(cursor.action).span.is_fixed()).then(|| self.network.add_node());
        if let Some(end) = end {
            self.network.require(start, end, span.low, span.low_open);
            if let Some(high) = span.high {
                self.network.require(end, start, -high, span.high_open);
            }
        }
        let nodes = actor.step().map_or(&mut self.timeline, |step| &mut self.steps[step]);
        *nodes = Nodes { start, end, least_duration: span.low };
        Some(())
    }

    fn replay(&mut self, sequence: &Sequence) -> Option<()> {
        let (task, vocabulary) = (self.task, &self.task.vocabulary);
        let (mut values, mut updates) = (task.values_keeping(&sequence.kept), Vec::new());
        let mut in_force: Vec<(Actor, &[Need])> = Vec::new();
        let (mut events, mut previous) = (Vec::new(), None);
        for instant in sequence.instants() {
            self.instant += 1;
            for &happening in instant.iter().filter(|happening| happening.moment > 0) {
                updates.clear();
                sequence.enter(task, happening.actor, &mut values);
                task.collect(&task.moment(sequence.cursor(happening)).releases, 0, &values, &mut updates).ok()?;
                task.commit(&mut updates, &mut values).ok()?;
                for update in updates.iter() {
                    self.change(update.variable, self.event(sequence, happening), false, false);
                }
            }
            events.clear();
            updates.clear();
            for (owner, &happening) in instant.iter().enumerate() {
                let cursor = sequence.cursor(happening);
                sequence.enter(task, happening.actor, &mut values);
                if happening.moment == 0 {
                    self.begin(happening.actor, cursor, sequence.chosen_duration(happening.actor), &values)?;
                }
                let event = self.event(sequence, happening);
                events.push(event);
                for need in task.in_force(cursor).iter().filter(|need| !task.is_excused(need, &values)) {
                    need.test.each_variable(vocabulary, &mut |variable| self.keep_until(variable, event));
                }
                let mut read = |id| self.read(id, event, true);
                for need in task.moment(cursor).reads.iter().filter(|need| !task.is_excused(need, &values)) {
                    need.test.each_variable(vocabulary, &mut read);
                }
                task.actions[cursor.action].each_computed_read(cursor.moment as usize, vocabulary, &mut read);
                task.collect(&task.moment(cursor).writes, owner as u32, &values, &mut updates).ok()?;
                in_force.retain(|(actor, _)| *actor != happening.actor);
                if let (Freedom::None | Freedom::AllApart, Some(previous)) = (self.freedom, previous.replace(event)) {
                    if owner == 0 {
                        self.order(previous, event, self.freedom == Freedom::AllApart)
                    } else {
                        self.tie(previous, event)
                    }
                }
            }
            updates.sort_by_key(|update| update.variable);
            for group in updates.chunk_by(|a, b| a.variable == b.variable) {
                self.write(group, &events, &values);
            }
            task.commit(&mut updates, &mut values).ok()?;
            // A write under an interval condition keeps its place among the others that the condition reads.
            for need in in_force
                .iter()
                .flat_map(|(_, needs)| *needs)
                .filter(|need| !matches!(need.test, crate::ground::Test::Is(_)) && !task.is_excused(need, &values))
            {
                for update in updates.iter().filter(|update| need.test.reads(vocabulary, update.variable)) {
                    need.test.each_variable(vocabulary, &mut |id| self.read(id, events[update.owner as usize], false));
                }
            }
            for (&happening, &event) in instant.iter().zip(&events) {
                let during = &task.moment(sequence.cursor(happening)).during;
                for need in during.iter().filter(|need| !task.is_excused(need, &values)) {
                    need.test.each_variable(vocabulary, &mut |id| self.read(id, event, false));
                }
                if !during.is_empty() {
                    in_force.push((happening.actor, during));
                }
            }
            if task.end_matters {
                self.pin_plan_end(sequence, instant);
            }
        }
        Some(())
    }

    /// If the plan ends at this instant, ties its end to a step that ends there, and keeps the others before.
    fn pin_plan_end(&mut self, sequence: &Sequence, instant: &[Happening]) {
        let end = self.task.shape(sequence.timeline).end;
        let Some(&closing) =
            instant.iter().find(|happening| happening.actor == Actor::Timeline && Some(happening.moment) == end)
        else {
            return;
        };
        let closing = self.event(sequence, closing);
        let is_last =
            |h: &&Happening| h.actor != Actor::Timeline && h.moment + 1 == self.task.length(sequence.action(h.actor));
        let ends: Vec<Event> = sequence.happenings.iter().filter(is_last).map(|&h| self.event(sequence, h)).collect();
        let last = instant.iter().find(is_last).map(|&happening| self.event(sequence, happening));
        for end in ends {
            self.order(end, closing, false);
        }
        if let Some(last) = last {
            self.tie(last, closing);
        }
    }

    fn follow(&mut self, predecessors: &[Predecessor], event: Event, may_be_strict: bool) {
        for earlier in predecessors {
            self.order(earlier.event, event, earlier.is_strict && may_be_strict);
        }
    }

    /// `follow` for a write. Increases at one instant add up, so they need no gap.
    fn write_after(&mut self, predecessors: &[Predecessor], event: Event, adds: bool) {
        for earlier in predecessors {
            self.order(earlier.event, event, earlier.is_strict && !(adds && earlier.adds));
        }
    }

    fn with_history(&mut self, variable: VarId, work: impl FnOnce(&mut Self, &mut History)) {
        let mut history = std::mem::take(self.histories.entry(variable).or_default());
        work(self, &mut history);
        self.histories.insert(variable, history);
    }

    /// A read at an instant comes strictly after the write that it sees. One just after the instant need not.
    fn read(&mut self, variable: VarId, event: Event, at_instant: bool) {
        self.with_history(variable, |this, history| {
            this.follow(&history.setters, event, at_instant);
            let exclusive = at_instant && this.task.semantics == Semantics::Pddl;
            history.users.push(Predecessor { event, is_strict: exclusive, adds: false });
            if exclusive {
                history.apart.push(Access { event, instant: this.instant, writes: false, adds: false });
            }
            history.rising = None;
        });
    }

    fn keep_until(&mut self, variable: VarId, event: Event) {
        let history = self.histories.entry(variable).or_default();
        history.users.push(Predecessor { event, is_strict: false, adds: false });
        history.rising = None;
    }

    fn change(&mut self, variable: VarId, event: Event, seen_afterwards: bool, adds: bool) {
        self.with_history(variable, |this, history| {
            this.write_after(&history.users, event, adds);
            let change = Predecessor { event, is_strict: seen_afterwards, adds };
            history.earlier_users = std::mem::replace(&mut history.users, vec![change]);
            history.setters = vec![change];
            history.rising = None;
            if history.apart.len() > 1 {
                this.apart.push(std::mem::take(&mut history.apart));
            }
            history.apart.clear();
            if seen_afterwards {
                history.apart.push(Access { event, instant: this.instant, writes: true, adds });
            }
        });
    }

    /// `group` is all the updates of one variable at one instant.
    fn write(&mut self, group: &[Update], events: &[Event], values: &[u64]) {
        let (first, event) = (group[0], events[group[0].owner as usize]);
        for other in &group[1..] {
            self.tie(event, events[other.owner as usize]);
        }
        let rising =
            self.task.layout.decode(first.bits).filter(|_| first.adds && group.len() == 1).map(|n| n > Number::ZERO);
        let keeps_value =
            !first.adds && group.iter().all(|update| update.bits == self.task.layout.bits(values, first.variable));
        let adds = first.adds && self.freedom == Freedom::Most;
        let history = self.histories.entry(first.variable).or_default();
        let commutes = keeps_value || (rising.is_some() && history.rising == rising);
        if !commutes || self.freedom != Freedom::Most {
            self.change(first.variable, event, true, adds);
            self.histories.entry(first.variable).or_default().rising = rising;
            return;
        }
        self.with_history(first.variable, |this, history| {
            this.write_after(&history.earlier_users, event, adds);
            // The end of a hold, or an increase, is not something that this write could stand in for.
            if keeps_value
                && (history.setters.iter().any(|setter| !setter.is_strict)
                    || this.task.layout.fields[first.variable].counted)
            {
                this.follow(&history.setters, event, true);
            }
            let write = Predecessor { event, is_strict: true, adds };
            if !keeps_value {
                history.setters.push(write);
            }
            history.users.push(write);
            history.apart.push(Access { event, instant: this.instant, writes: true, adds });
            history.rising = rising;
        });
    }

    /// Orders the happenings that have fallen on one instant and must not. Says whether there were any.
    fn separate(&mut self, groups: &[Vec<Access>], times: &[Number]) -> Result<bool, ArithmeticError> {
        let mut found = false;
        for group in groups.iter().filter(|group| group.iter().any(|access| access.writes)) {
            let timed = group.iter().map(|&access| Ok((access.event.at(times)?, access)));
            let mut timed = timed.collect::<Result<Vec<_>, ArithmeticError>>()?;
            timed.sort_by_key(|&(time, access)| (time, access.instant));
            for crowd in timed.chunk_by(|(a, _), (b, _)| a == b) {
                for (index, (_, access)) in crowd.iter().enumerate() {
                    let is_rival = |other: &Access| {
                        other.instant != access.instant
                            && (access.writes || other.writes)
                            && !(access.adds && other.adds)
                            && other.event.node != access.event.node
                    };
                    if let Some((_, rival)) = crowd[..index].iter().rfind(|(_, other)| is_rival(other)) {
                        self.order(rival.event, access.event, true);
                        found = true;
                    }
                }
            }
        }
        Ok(found)
    }
}
