//! h_FF: follows an exploration's supports back from the goals, and counts the happenings on the way.

use super::graph::{Graph, OpId, Prop, Situation, Support};
use crate::ground::{GroundId, Task, Test};
use crate::model::Number;

/// A numeric test that needs more repeats than this counts as this many.
const MOST_REPEATS: u32 = 100_000;

pub(crate) trait Explorer {
    /// What best makes `prop` true. `None` if nothing does.
    fn support(&mut self, prop: Prop) -> Option<Support>;
    /// How far off a supported proposition is. 0 if it is true now.
    fn distance(&self, prop: Prop) -> u64;
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct PlannedStart {
    pub action: GroundId,
    /// What it is in the plan for.
    pub purpose: Prop,
    /// The sum of its preconditions' distances. At 0 it can start now.
    pub distance: u64,
}

enum Visit {
    Prop(Prop),
    Started(OpId, Prop),
}

#[derive(Default)]
pub(crate) struct RelaxedPlan {
    /// Each comes after those that it depends on, and those for the more urgent targets come first.
    pub starts: Vec<PlannedStart>,
    pub(super) ops: Vec<OpId>,
    seen_props: Vec<u32>,
    seen_ops: Vec<u32>,
    epoch: u32,
    stack: Vec<Visit>,
    to_finish: Vec<Prop>,
}

impl RelaxedPlan {
    pub fn new(graph: &Graph) -> RelaxedPlan {
        RelaxedPlan { seen_props: vec![0; graph.props], seen_ops: vec![0; graph.ops.len()], ..RelaxedPlan::default() }
    }

    /// The number of happenings in the plan. `None` is a dead end.
    pub fn extract(
        &mut self,
        task: &Task,
        graph: &Graph,
        situation: Situation<'_>,
        explorer: &mut impl Explorer,
    ) -> Option<u32> {
        self.epoch += 1;
        self.starts.clear();
        self.ops.clear();
        let mut happenings: u32 =
            situation.agenda[1..].iter().map(|cursor| task.length(cursor.action) - cursor.moment).sum();
        let mut timeline_until = situation.agenda[0].moment;
        for target in graph.targets(task, situation) {
            explorer.support(target)?;
            self.stack.push(Visit::Prop(target));
            // An action that is started for an early effect must also be able to finish.
            while let Some(visit) = self.stack.pop().or_else(|| self.to_finish.pop().map(Visit::Prop)) {
                let prop = match visit {
                    Visit::Prop(prop) if std::mem::replace(&mut self.seen_props[prop], self.epoch) != self.epoch => {
                        prop
                    }
                    Visit::Prop(_) => continue,
                    Visit::Started(op, purpose) => {
                        let Some(start) = graph.ops[op].moment else { continue };
                        let distance = graph
                            .preconditions(op)
                            .iter()
                            .fold(0u64, |sum, &p| sum.saturating_add(explorer.distance(p)));
                        self.starts.push(PlannedStart { action: start.action, purpose, distance });
                        self.to_finish.extend(graph.finished[start.action]);
                        happenings = happenings.saturating_add(task.length(start.action));
                        continue;
                    }
                };
                match explorer.support(prop) {
                    Some(Support::Op(op)) => {
                        happenings = happenings.saturating_add(repeats(task, graph, prop, situation.values));
                        self.visit_op(task, graph, op, prop);
                    }
                    Some(Support::Timeline(moment)) => timeline_until = timeline_until.max(moment + 1),
                    Some(Support::State | Support::Pending) | None => {}
                }
            }
        }

        Some(happenings.saturating_add(timeline_until - situation.agenda[0].moment))
    }

    fn visit_op(&mut self, task: &Task, graph: &Graph, op: OpId, purpose: Prop) {
        if std::mem::replace(&mut self.seen_ops[op], self.epoch) == self.epoch {
            return;
        }
        self.ops.push(op);
        if graph.ops[op].moment.is_some_and(|cursor| cursor.moment == 0 && cursor.action.0 as usize >= task.timelines) {
            self.stack.push(Visit::Started(op, purpose));
        }
        let unseen = graph.preconditions(op).iter().rev().filter(|&&prop| self.seen_props[prop] != self.epoch);
        self.stack.extend(unseen.map(|&prop| Visit::Prop(prop)));
    }
}

/// The further happenings that a threshold needs, beyond the one step that the relaxation asks for.
#[inline]
fn repeats(task: &Task, graph: &Graph, prop: Prop, values: &[u64]) -> u32 {
    let estimate = || {
        let derived = graph.derived.get(graph.derived_places[prop] as usize)?;
        let Test::Threshold(threshold) = &derived.test else { return None };
        let gap = threshold.value.minus(task.number(threshold.variable, values)?).ok()?;
        let stride = if gap > Number::ZERO { derived.strides.0 } else { derived.strides.1 }?;
        Some(((gap.abs().to_f64() / stride.to_f64()).ceil() as u32).clamp(1, MOST_REPEATS) - 1)
    };
    2 * estimate().unwrap_or(0)
}
