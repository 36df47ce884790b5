//! Takes the shop's view of a plan.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::precedences::{Ordering, Replay};
use super::variables::Variables;
use super::ways::{WayMaker, millionths};
use super::{Arrangement, Graph, Operation, OperationId, Precedence, Profile, Routes, Shop, Way, WayId};
use crate::ground::{FactId, GroundId, Store, Task, Test, VarId};
use crate::model::Number;
use crate::schedule::{Actor, Schedule};
use crate::structure::{Level, Price, Resource, Structure};
use crate::temporal::FineTime;

/// With more ways than this, further operations keep the action that the plan has.
const MOST_WAYS: usize = 300_000;

impl<'a> Shop<'a> {
    /// `None` if steps of the plan have to overlap, or the problem depends on when it ends.
    pub fn of(task: &'a Task, structure: &'a Structure, plan: &Schedule) -> Option<Shop<'a>> {
        task.sole_timeline().filter(|_| !task.end_matters && !plan.sequence.steps.is_empty())?;
        let sequence = &plan.sequence;
        let variables = Variables::new(task, structure, sequence);
        let replay = Replay::of(task, &variables, sequence)?;
        let mut maker = WayMaker::new(task, structure, &variables);
        let mut shop = Shop {
            task,
            prices: &structure.prices,
            operations: Vec::new(),
            ways: Vec::new(),
            resources: structure
                .resources
                .iter()
                .map(|&resource| calendar(task, sequence.timeline, resource))
                .collect(),
            setups: Vec::new(),
            totals: Vec::new(),
            timeline: sequence.timeline,
            kept: sequence.kept.clone(),
            final_values: None,
            base_price: Price::default(),
            suits_tabu_search: false,
            original: Arrangement::default(),
        };
        shop.add_routes(&variables, &mut maker);
        let is_work = |step: usize| {
            let action = sequence.steps[step];
            replay.makes_progress[step] || !shop.setups.iter().any(|routes| routes.is_changeover(action))
        };
        let mut steps: Vec<usize> = (0..sequence.steps.len()).filter(|&step| is_work(step)).collect();
        steps.sort_by_key(|&step| plan.times[step].0);
        shop.add_operations(plan, &steps, &variables, &mut maker)?;
        shop.add_orderings(&replay.orderings, &steps, sequence.steps.len());
        shop.original.order = shop.topological_order()?;
        for need in &task.goal {
            match variables.asked(&need.test, sequence) {
                Test::Is(fact) if let Some((setup, place)) = variables.setting(fact) => {
                    shop.setups[setup].last = Some(place)
                }
                Test::Threshold(threshold) => maker.limit(&threshold, 0.0),
                _ => {}
            }
        }
        shop.totals = maker.totals;
        shop.settle_prices(plan, replay.values);
        let is_plain = task.objectives.measures.is_empty() && shop.ways.iter().all(|way| way.visit.is_none());
        shop.suits_tabu_search = is_plain
            && shop.operations.iter().any(|operation| !operation.after.is_empty())
            && Graph::new(&shop).is_some();
        Some(shop).filter(|shop| !shop.operations.is_empty())
    }

    fn add_way(&mut self, way: Way) -> WayId {
        self.ways.push(way);
        WayId::new(self.ways.len() - 1)
    }

    /// A changeover can be added anywhere if all that it does to ordered variables is welcome at any time.
    fn add_routes(&mut self, variables: &Variables<'_>, maker: &mut WayMaker<'_, '_>) {
        let task = self.task;
        let is_welcome = if variables.setups.is_empty() { Vec::new() } else { one_way_variables(task) };
        for setup in &variables.setups {
            let mut ways = FxHashMap::default();
            let changeovers = (0..setup.values.len()).flat_map(|place| setup.changeovers_to(place));
            for action in changeovers.map(|changeover| changeover.action) {
                let ground = &task.actions[action];
                let can_go_anywhere = variables.setting(setup.values[0]).is_some()
                    && variables.misused_by(action).is_empty()
                    && maker.has_own_duration(action)
                    && !ground.needs().any(|need| maker.reads_in_order(&need.test))
                    && ground
                        .changes()
                        .all(|write| !variables.is_ordered(write.variable) || is_welcome[write.variable])
                    && self.prices.of_step(action) >= Price::default();
                if can_go_anywhere && self.ways.len() < MOST_WAYS {
                    let each = maker.ways(action, None).into_iter();
                    ways.insert(
                        action,
                        each.map(|way| (way.visit.and_then(|visit| visit.needs), self.add_way(way))).collect(),
                    );
                }
            }
            self.setups.push(Routes::new(setup, ways));
        }
    }

    fn add_operations(
        &mut self,
        plan: &Schedule,
        steps: &[usize],
        variables: &Variables<'_>,
        maker: &mut WayMaker<'_, '_>,
    ) -> Option<()> {
        let task = self.task;
        let signatures = steps.iter().filter_map(|&step| maker.signature(plan.sequence.steps[step]));
        let mut alike: FxHashMap<u64, Vec<GroundId>> = signatures.map(|signature| (signature, Vec::new())).collect();
        for action in task.step_ids() {
            if let Some(actions) = maker.signature(action).and_then(|signature| alike.get_mut(&signature))
                && maker.has_own_duration(action)
                && variables.misused_by(action).is_empty()
            {
                actions.push(action);
            }
        }
        for &step in steps {
            let (own, (start, end)) = (plan.sequence.steps[step], plan.times[step]);
            let length = task.scale.ticks(end.minus(start).ok()?).0;
            let mut operation = Operation::default();
            for way in maker.ways(own, Some(length).filter(|_| !maker.has_own_duration(own))) {
                self.add_choice(&mut operation, way);
            }
            (!operation.choices.is_empty()).then_some(())?;
            let others = maker.signature(own).filter(|_| maker.has_own_duration(own) && self.ways.len() < MOST_WAYS);
            for &other in others.iter().flat_map(|signature| &alike[signature]).filter(|&&other| other != own) {
                for way in maker.ways(other, None) {
                    self.add_choice(&mut operation, way);
                }
            }
            self.operations.push(operation);
            self.original.choices.push(0);
        }
        Some(())
    }

    fn add_choice(&mut self, operation: &mut Operation, way: Way) {
        let resources = |way: &Way| way.uses.iter().map(|one| one.resource).collect::<SmallVec<[usize; 2]>>();
        let outcome = |way: &Way| way.visit.map(|visit| (visit.setup, visit.change.map(|change| change.to)));
        let needs = |way: &Way| way.visit.and_then(|visit| visit.needs);
        let is_variant = |choice: &&mut SmallVec<[WayId; 1]>| {
            let first = &self.ways[choice[0]];
            needs(first).is_some()
                && outcome(first) == outcome(&way)
                && resources(first) == resources(&way)
                && choice.iter().all(|&other| needs(&self.ways[other]) != needs(&way))
        };
        let id = WayId::new(self.ways.len());
        match operation.choices.iter_mut().filter(|_| needs(&way).is_some()).find(is_variant) {
            Some(choice) => choice.push(id),
            None => operation.choices.push([id].into()),
        }
        self.ways.push(way);
    }

    /// `steps` has the step of each operation, of so many in the plan.
    fn add_orderings(&mut self, orderings: &[Ordering], steps: &[usize], count: usize) {
        let mut operations = vec![None; count];
        for (place, &step) in steps.iter().enumerate() {
            operations[step] = Some(OperationId::new(place));
        }
        let offsets = &self.task.timing(self.timeline).offsets;
        let time = |moment: u32| FineTime::at(offsets[moment as usize].ticks);
        for &Ordering { earlier, later, is_strict } in orderings {
            let (gap, operation) = (FineTime::gap_if(is_strict), |actor: Actor| operations[actor.step()?]);
            match (operation(earlier.actor), operation(later.actor)) {
                (Some(first), Some(second)) if first != second => {
                    let precedence =
                        Precedence { earlier: first, earlier_moment: earlier.moment, moment: later.moment, gap };
                    self.operations[second].after.push(precedence);
                    self.operations[first].before.push(second);
                }
                (None, Some(second)) if earlier.actor == Actor::Timeline => {
                    self.operations[second].releases.push((later.moment, time(earlier.moment) + gap));
                }
                (Some(first), None) if later.actor == Actor::Timeline => {
                    self.operations[first].dues.push((earlier.moment, time(later.moment) - gap));
                }
                _ => {}
            }
        }
        for operation in &mut self.operations {
            operation.after.sort_unstable();
            operation.after.dedup();
            operation.before.sort_unstable();
            operation.before.dedup();
        }
    }

    /// As near as it can be to the order of the starts. `None` if the precedences go round in a circle.
    fn topological_order(&self) -> Option<Vec<OperationId>> {
        let mut waiting_for = vec![0; self.operations.len()];
        for &later in self.operations.iter().flat_map(|operation| &operation.before) {
            waiting_for[later] += 1;
        }
        let ids = (0..self.operations.len()).map(OperationId::new);
        let mut ready: BinaryHeap<_> = ids.filter(|&id| waiting_for[id] == 0).map(Reverse).collect();
        let mut order = Vec::new();
        while let Some(Reverse(id)) = ready.pop() {
            order.push(id);
            for &later in &self.operations[id].before {
                waiting_for[later] -= 1;
                ready.extend(Some(Reverse(later)).filter(|_| waiting_for[later] == 0));
            }
        }
        (order.len() == self.operations.len()).then_some(order)
    }

    /// `values` is the state after the plan.
    fn settle_prices(&mut self, plan: &Schedule, mut values: Vec<u64>) {
        let task = self.task;
        let ticks = task.scale.ticks(plan.tight_makespan).0;
        let missed = if plan.is_late {
            Price::default()
        } else {
            Price::of_schedule(plan) - Price::of_end(task, &values, ticks)
        };
        for total in &mut self.totals {
            // The limits suppose the worst order, which the plan need not have.
            let reached = task.number(total.variable, &values).map_or(total.initial, Number::to_f64);
            (total.least, total.most) = (total.least.min(reached), total.most.max(reached));
        }
        if task.objectives.measures.iter().any(|measure| !measure.rest.is_empty()) {
            (self.base_price, self.final_values) = (missed, Some(values));
            return;
        }
        let initial = task.initial_values();
        for total in &self.totals {
            task.layout.put(&mut values, total.variable, task.layout.bits(&initial, total.variable));
        }
        self.base_price = missed + Price::of_end(task, &values, 0);
    }
}

/// For each variable, whether all writes give it one value and all tests want that.
fn one_way_variables(task: &Task) -> Vec<bool> {
    let mut is_one_way = vec![true; task.vocabulary.variables.len()];
    let mut values = vec![None::<Option<FactId>>; is_one_way.len()];
    let mut note = |variable: VarId, fact: Option<FactId>| {
        is_one_way[variable] &= fact.is_some() && *values[variable].get_or_insert(fact) == fact
    };
    for write in task.actions.iter().flat_map(|action| action.changes()) {
        note(write.variable, if let Store::Set(fact) = write.store { Some(fact) } else { None });
        write.each_read(&task.vocabulary, &mut |variable| note(variable, None));
    }
    for need in task.actions.iter().flat_map(|action| action.needs()).chain(&task.goal) {
        let soft = task.objectives.soft_part(&need.test).map(|(_, test)| test);
        let test = soft.as_ref().unwrap_or(&need.test);
        let wanted = if let Test::Is(fact) = test { Some(*fact) } else { None };
        test.each_variable(&task.vocabulary, &mut |variable| note(variable, wanted));
    }
    is_one_way
}

/// How much of a resource the problem's timed effects leave free.
fn calendar(task: &Task, timeline: GroundId, Resource { variable, level, .. }: Resource) -> Profile {
    let vocabulary = &task.vocabulary;
    let signed = |value: Number| millionths(if level == Level::Negated { -value } else { value });
    let of_fact = |fact: FactId| match level {
        Level::FreeWhile(free) => millionths(Number::integer(i64::from(fact == free))),
        _ => vocabulary.number(vocabulary.facts[fact].value).map_or(i64::MIN / 2, signed),
    };
    let mut profile = Profile::new(of_fact(vocabulary.variables[variable].facts[0]));
    for (moment, offset) in task.actions[timeline].moments.iter().zip(&task.timing(timeline).offsets) {
        for write in moment.changes().filter(|write| write.variable == variable) {
            let (_, before) = profile.last();
            let free = match (&write.store, write.delta()) {
                (Store::Set(fact), _) => of_fact(*fact),
                (_, Some(delta)) => before + signed(delta),
                _ => write.term().and_then(|term| term.constant()).map_or(i64::MIN / 2, signed),
            };
            profile.set_from(FineTime::at(offset.ticks) + FineTime::gap_if(free > before && !write.gives_back), free);
        }
    }
    profile
}
