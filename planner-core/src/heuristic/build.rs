//! Builds the relaxation of a task (Algorithm 5). A moment that asks for nothing new shares the operator
//! of the moment before it.

use super::graph::{COUNTER, EffectTime, Flavor, Graph, MomentEffects, Op, OpId, OpTiming, Prop, READ};
use super::offers::{Offers, offered_for};
use super::props::Props;
use super::windows::Windows;
use crate::Limit;
use crate::budget::Budget;
use crate::ground::{Cursor, GroundAction, GroundId, Moment, Need, Store, Task, Test, Usage, VarId, Write};
use crate::ids::Groups;
use crate::model::{Comparison, Number};
use crate::temporal::TickTime;

struct Builder<'a> {
    task: &'a Task,
    usage: &'a Usage,
    flavor: Flavor,
    graph: Graph,
    props: Props<'a>,
    /// Variables written by a moment that opens an interval condition. Such moments can support each other.
    entangled: Vec<bool>,
    windows: Windows,
    offers: Offers,
    /// These become operators once the action's own are done.
    conditional: Vec<ConditionalWrite<'a>>,
    /// The preconditions of the next operator, each with `READ` or for how long it must have held.
    asked: Vec<(Prop, i64)>,
}

struct ConditionalWrite<'a> {
    /// True once its moment has taken place.
    trigger: Prop,
    write: &'a Write,
    is_seen_afterwards: bool,
}

impl Graph {
    pub fn new(task: &Task, usage: &Usage, flavor: Flavor, budget: &Budget<'_>) -> Result<Graph, Limit> {
        let mut builder = Builder {
            task,
            usage,
            flavor,
            graph: Graph { precondition_ends: vec![0], effect_ends: vec![0], ..Graph::default() },
            props: Props::new(task, flavor == Flavor::Sound),
            entangled: vec![false; task.vocabulary.variables.len()],
            windows: Windows::new(task),
            offers: if flavor != Flavor::Paper && task.scale.exact {
                Offers::new(task, usage)
            } else {
                Offers::default()
            },
            conditional: Vec::new(),
            asked: Vec::new(),
        };
        builder.graph.goal = task.goal.iter().map(|need| builder.props.of(&need.test)).collect();
        for pass in [Builder::meet_tests, Builder::add_action] {
            for index in 0..task.actions.len() {
                budget.check_at(index)?;
                pass(&mut builder, GroundId::new(index));
            }
        }
        let graph = builder.finish();
        budget.check().map(|()| graph)
    }
}

impl<'a> Builder<'a> {
    fn meet_tests(&mut self, id: GroundId) {
        for (index, moment) in self.task.actions[id].moments.iter().enumerate() {
            let demands = self.offers.demands(self.task, Cursor { action: id, moment: index as u32 });
            for (fact, ticks) in demands {
                self.props.lasting(fact, ticks);
            }
            for need in moment.needs() {
                self.props.of(&need.test);
            }
            for write in moment.changes() {
                self.entangled[write.variable] |= !moment.during.is_empty();
                let guard = Some(&write.guard).filter(|guard| **guard != Test::True);
                for test in guard.into_iter().chain(&self.room_for(write)) {
                    self.props.of(test);
                }
            }
        }
    }

    /// That the variable is far enough from the end of its range for `write`.
    fn room_for(&self, write: &Write) -> Option<Test> {
        let delta = write.delta().filter(|_| write.guard == Test::True && !write.gives_back)?;
        let (floor, cap) = self.task.vocabulary.variables[write.variable].bounds();
        let moves = self.usage.moves[write.variable];
        let (edge, comparison, can_be_offset) = match delta > Number::ZERO {
            true => (cap?, Comparison::LessOrEqual, moves.falls),
            false => (floor?, Comparison::GreaterOrEqual, moves.rises),
        };
        // An opposite change at the same instant makes room too.
        let exempt = can_be_offset && matches!(write.store, Store::Add(_)) && self.flavor != Flavor::Guide;
        (!exempt).then_some(Test::threshold(write.variable, comparison, edge.minus(delta).ok()?))
    }

    /// The interval conditions that open at moment `index` and that its own effects do not make true.
    fn opened(action: &GroundAction, index: usize) -> impl Iterator<Item = &Need> {
        let moment = &action.moments[index];
        let before = index.checked_sub(1).map_or(&[][..], |before| &action.moments[before].during);
        moment.during.iter().filter(move |need| {
            let sets_it = |write: &Write| matches!((&write.store, &need.test), (Store::Set(a), Test::Is(b)) if a == b);
            !before.iter().take(64).any(|known| known == *need) && !moment.changes().any(sets_it)
        })
    }

    /// Whether an interval condition can be asked of the moment that opens it, rather than of the next.
    fn is_needed_up_front(&self, action: &GroundAction, moment: &Moment, test: &Test) -> bool {
        let mut entangled = false;
        if self.flavor != Flavor::Guide {
            test.each_variable(&self.task.vocabulary, &mut |variable: VarId| entangled |= self.entangled[variable]);
        }
        !action.is_timeline() && !entangled && !moment.touches(test, &self.task.vocabulary)
    }

    /// Collects in `asked` the preconditions of moment `index`.
    fn ask(&mut self, id: GroundId, index: usize) {
        let (action, earliest) = (&self.task.actions[id], &self.task.timing(id).earliest);
        let moment = &action.moments[index];
        self.asked.clear();
        for need in &moment.reads {
            self.asked.push((self.props.of(&need.test), READ));
        }
        for write in &moment.writes {
            self.asked.extend(self.room_for(write).map(|test| (self.props.of(&test), READ)));
        }
        for opening in index.saturating_sub(1)..=index {
            for (fact, ticks) in self.offers.demands(self.task, Cursor { action: id, moment: opening as u32 }) {
                if self.is_needed_up_front(action, &action.moments[opening], &Test::Is(fact)) == (opening == index) {
                    self.asked.push((self.props.lasting(fact, ticks), 0));
                }
            }
        }
        let is_read = |moment: &Moment, need: &Need| moment.reads.iter().take(64).any(|read| read == need);
        for need in Self::opened(action, index).filter(|need| !is_read(moment, need)) {
            if self.is_needed_up_front(action, moment, &need.test) {
                self.asked.push((self.props.of(&need.test), 0));
            }
        }
        if let Some(before) = index.checked_sub(1) {
            for need in Self::opened(action, before).filter(|need| !is_read(&action.moments[before], need)) {
                if !self.is_needed_up_front(action, &action.moments[before], &need.test) {
                    self.asked.push((self.props.of(&need.test), earliest[index] - earliest[before]));
                }
            }
        }
    }

    fn add_action(&mut self, id: GroundId) {
        let task = self.task;
        let (action, timing) = (&task.actions[id], task.timing(id));
        let is_timeline = action.is_timeline();
        let first_moment = self.graph.moments.len();
        self.graph.first_moments.push(first_moment as u32);
        let least_duration = task.scale.ticks(task.shape(id).span.low).0;
        let mut awaiting_end = first_moment;
        let mut operators = 0;
        if is_timeline {
            // Nothing starts a timeline: its first counter is only ever seeded.
            let never = self.props.fresh();
            self.open(None, &[(never, READ)], OpTiming::default());
        }
        for (index, moment) in action.moments.iter().enumerate() {
            let (offset, cursor) = (timing.earliest[index], Cursor { action: id, moment: index as u32 });
            let pending = self.graph.effects.len() as u32;
            self.graph.moments.push(MomentEffects { pending: pending..pending, writes: 0..0 });
            self.add_writes(&moment.releases, cursor, offset, false);
            self.ask(id, index);
            if index == 0 || !self.asked.is_empty() || self.flavor == Flavor::Paper {
                if index > 0 || is_timeline {
                    let counter = self.count(offset);
                    self.asked.push((counter, READ));
                    self.close(&mut awaiting_end);
                }
                let remaining = timing.least_after(cursor.moment);
                let remaining = if index == 0 { remaining.max(least_duration) } else { remaining };
                let windows = self.windows.of(task, cursor, &mut self.graph.windows);
                let asked = std::mem::take(&mut self.asked);
                let op = self.open(Some(cursor), &asked, OpTiming { offset, remaining, windows });
                self.asked = asked;
                if index == 0 {
                    self.graph.starts.push(op);
                }
                operators += 1;
            }
            let first_write = self.graph.effects.len() as u32;
            self.add_writes(&moment.writes, cursor, offset, true);
            self.graph.moments[first_moment + index].writes = first_write..self.graph.effects.len() as u32;
        }
        let end = timing.least_after(0);
        let mut finished = (operators > 1 || is_timeline).then(|| self.count(end));
        self.close(&mut awaiting_end);
        if let (true, Some(counter), Some(last)) = (is_timeline, finished, action.moments.last()) {
            let lasting = last.during.iter().map(|need| self.props.of(&need.test));
            let premises = lasting.chain([counter]).collect();
            let conclusion = *finished.insert(self.props.fresh());
            self.props.axioms.push((premises, conclusion));
        }
        self.graph.finished.push(finished);
        for ConditionalWrite { trigger, write, is_seen_afterwards } in std::mem::take(&mut self.conditional) {
            let guard = self.props.of(&write.guard);
            self.open(None, &[(trigger, READ), (guard, READ)], OpTiming::default());
            let delay = TickTime::new(0, is_seen_afterwards);
            self.props.made_true_by(write, None, |prop| self.graph.add_effect(prop, delay, 0));
            self.graph.effect_ends.push(self.graph.effects.len() as u32);
        }
    }

    fn add_writes(&mut self, writes: &'a [Write], cursor: Cursor, offset: i64, is_seen_afterwards: bool) {
        let seen = TickTime::new(offset, is_seen_afterwards);
        let (moment, index) = (self.task.moment(cursor), cursor.moment);
        let mut trigger = None;
        for write in writes {
            if let Store::Set(fact) = write.store
                && let Some(demands) = self.props.lasting.get(&fact)
            {
                let met = demands.iter().filter(|(ticks, _)| *ticks <= offered_for(self.task, cursor, fact));
                for (_, prop) in met {
                    self.graph.add_effect(*prop, seen, index);
                }
            }
            if write.guard != Test::True {
                let trigger = *trigger.get_or_insert_with(|| self.props.fresh());
                self.conditional.push(ConditionalWrite { trigger, write, is_seen_afterwards });
                continue;
            }
            let result = write.delta().filter(|_| self.flavor == Flavor::Guide).and_then(|delta| {
                moment.reads.iter().find_map(|need| match &need.test {
                    Test::Threshold(t) if t.variable == write.variable && t.comparison == Comparison::Equal => {
                        t.value.plus(delta).ok()
                    }
                    _ => None,
                })
            });
            self.props.made_true_by(write, result, |prop| self.graph.add_effect(prop, seen, index));
        }
        if let Some(trigger) = trigger {
            self.graph.add_effect(trigger, TickTime::at(offset), index);
        }
    }

    fn count(&mut self, offset: i64) -> Prop {
        let counter = self.props.fresh();
        self.graph.add_effect(counter, TickTime::at(offset), COUNTER);
        counter
    }

    fn open(&mut self, moment: Option<Cursor>, asked: &[(Prop, i64)], timing: OpTiming) -> OpId {
        let graph = &mut self.graph;
        graph.ops.push(Op { moment, cost: u32::from(moment.is_some()) });
        graph.timings.push(timing);
        graph.preconditions.extend(asked.iter().map(|(prop, _)| prop));
        graph.held_for.extend(asked.iter().map(|(_, held_for)| held_for));
        graph.precondition_ends.push(graph.preconditions.len() as u32);
        OpId::new(graph.ops.len() - 1)
    }

    /// Ends the open operator, and with it the pending effects of the moments from `awaiting_end` on.
    fn close(&mut self, awaiting_end: &mut usize) {
        let end = self.graph.effects.len() as u32;
        self.graph.effect_ends.push(end);
        for moment in self.graph.moments[*awaiting_end..].iter_mut() {
            moment.pending.end = end;
        }
        *awaiting_end = self.graph.moments.len();
    }

    fn finish(mut self) -> Graph {
        let mut axioms = std::mem::take(&mut self.props.axioms);
        axioms.sort_unstable();
        axioms.dedup();
        for group in axioms.chunk_by(|a, b| a.0 == b.0) {
            let asked: Vec<_> = group[0].0.iter().map(|&prop| (prop, READ)).collect();
            self.open(None, &asked, OpTiming::default());
            for (_, conclusion) in group.iter() {
                self.graph.add_effect(*conclusion, TickTime::ZERO, 0);
            }
            self.graph.effect_ends.push(self.graph.effects.len() as u32);
        }
        let (mut graph, vocabulary) = (self.graph, &self.task.vocabulary);
        let ops = (0..graph.ops.len()).map(OpId::new);
        graph.props = self.props.count;
        graph.consumers =
            Groups::new(graph.props, ops.clone().flat_map(|op| graph.preconditions(op).iter().map(move |p| (p.0, op))));
        graph.free_ops = ops.filter(|&op| graph.preconditions(op).is_empty()).collect();
        graph.derived = self.props.take_derived();
        graph.derived_places = vec![u32::MAX; graph.props];
        for (place, derived) in graph.derived.iter().enumerate() {
            graph.derived_places[derived.prop] = place as u32;
        }
        graph.watched = (0..vocabulary.variables.len()).map(VarId::new).collect();
        graph.watched.retain(|&id| vocabulary.variables[id].facts.iter().any(|&fact| self.props.wanted_facts[fact]));
        graph.tests = self.props.tests;
        graph
    }
}

impl Graph {
    fn add_effect(&mut self, prop: Prop, offset: TickTime, moment: u32) {
        self.effects.push(prop);
        self.effect_times.push(EffectTime { offset, moment });
    }
}
