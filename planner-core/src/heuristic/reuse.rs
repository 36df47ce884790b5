//! Carries a relaxed plan over to the next state. If a move took steps of the plan and made nothing false
//! that the rest counts on, the rest is a relaxed plan as it stands, and no exploration is needed.

use super::graph::{Graph, Prop, StateView};
use super::relaxed_plan::RelaxedPlan;
use crate::ground::{Cursor, FactId, Store, Task, Test};

#[derive(Default)]
pub(crate) struct Reuse {
    /// The state that the plan is for.
    values: Vec<u64>,
    happenings: u32,
    /// For each proposition, how many of the plan's operators and goals need it. Empty until first needed.
    needed_by: Vec<u32>,
}

impl Reuse {
    /// Records that the plan has just been extracted in a state.
    pub fn reset(&mut self, values: &[u64], happenings: u32) {
        values.clone_into(&mut self.values);
        self.happenings = happenings;
        self.needed_by.clear();
    }

    /// Takes the happenings `taken` off the plan, and returns what is left of its length. On `None` the
    /// plan is spoilt, and must be extracted afresh.
    pub fn carry_over(
        &mut self,
        task: &Task,
        graph: &Graph,
        plan: &mut RelaxedPlan,
        taken: impl Iterator<Item = Cursor> + Clone,
        view: StateView<'_>,
    ) -> Option<u32> {
        if self.needed_by.is_empty() {
            self.needed_by.resize(graph.props, 0);
            let needs = plan.ops.iter().flat_map(|&op| graph.preconditions(op)).chain(&graph.goal);
            for &prop in needs {
                self.needed_by[prop] += 1;
            }
        }
        for cursor in taken.clone() {
            if task.is_timeline(cursor.action) {
                return None;
            }
            self.happenings = self.happenings.checked_sub(1)?;
            if cursor.moment == 0 {
                plan.starts.remove(plan.starts.iter().position(|start| start.action == cursor.action)?);
                for &prop in graph.preconditions(graph.starts[cursor.action]).iter() {
                    self.needed_by[prop] -= 1;
                }
            }
        }
        let can_be_spared = |prop: Prop| self.needed_by[prop] == 0 || graph.is_pending(view, prop);
        let is_safe = |fact: FactId| task.layout.has(view.values, fact) || can_be_spared(Prop(fact.0));
        let mut writes = taken.flat_map(|cursor| task.moment(cursor).changes());
        let keeps_facts = writes.all(|write| {
            write.guard == Test::True
                && (task.layout.fields[write.variable].counted
                    || is_safe(task.layout.fact(&self.values, write.variable)))
                && !matches!(write.store, Store::Set(fact) if !is_safe(fact))
        });
        let keeps_tests = || graph.derived.iter().all(|d| can_be_spared(d.prop) || task.holds(&d.test, view.values));
        if !keeps_facts || !keeps_tests() {
            return None;
        }
        self.values.copy_from_slice(view.values);
        for start in &mut plan.starts {
            if start.lacks.is_some_and(|fact| !task.layout.has(view.values, fact)) {
                continue;
            }
            let needs = task.actions[start.action].moments[0].reads.iter();
            let mut facts = needs.filter_map(|need| if let Test::Is(fact) = need.test { Some(fact) } else { None });
            start.lacks = facts.find(|&fact| !task.layout.has(view.values, fact));
            let is_ready = start.lacks.is_none() && task.can_start(start.action, view.values, true);
            start.distance = if is_ready { 0 } else { start.distance.max(1) };
        }
        Some(self.happenings)
    }
}
