//! Relaxed plans: follows an exploration's supports back from the goals, and counts the happenings on the way.

use super::graph::{Graph, OpId, Prop, StateView, Support};
use crate::ground::{FactId, GroundId, Task, Test};
use crate::model::Number;

/// A numeric test that needs more repeats than this counts as this many.
const MOST_REPEATS: u32 = 100_000;

/// What an unmet goal counts as in a plan for a few goals: more than any of them is likely to take.
const UNMET_GOAL: u32 = 1000;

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
    /// A fact that it was last seen to lack.
    pub(super) lacks: Option<FactId>,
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
    /// If set, the plan is for only so many of the unmet goals.
    focus: Option<usize>,
    targets: Vec<Prop>,
    seen_props: Vec<u32>,
    seen_ops: Vec<u32>,
    epoch: u32,
    stack: Vec<Visit>,
    to_finish: Vec<Prop>,
}

impl RelaxedPlan {
    pub fn new(graph: &Graph, focus: Option<usize>) -> RelaxedPlan {
        RelaxedPlan {
            focus,
            seen_props: vec![0; graph.props],
            seen_ops: vec![0; graph.ops.len()],
            ..RelaxedPlan::default()
        }
    }

    /// The number of happenings in the plan. `None` is a dead end.
    pub fn extract(
        &mut self,
        task: &Task,
        graph: &Graph,
        view: StateView<'_>,
        explorer: &mut impl Explorer,
    ) -> Option<u32> {
        let mut targets = std::mem::take(&mut self.targets);
        targets.clear();
        targets.extend(graph.targets(task, view));
        let is_open = targets.iter().all(|&target| explorer.support(target).is_some());
        let happenings = is_open.then(|| {
            let left_out = self.focus.map_or(0, |focus| narrow(&mut targets, focus, task, graph, view, explorer));
            self.follow(&targets, task, graph, view, explorer).saturating_add(left_out)
        });
        self.targets = targets;
        happenings
    }

    /// Makes the plan for `targets`, which are all supported, and returns its number of happenings.
    pub fn follow(
        &mut self,
        targets: &[Prop],
        task: &Task,
        graph: &Graph,
        view: StateView<'_>,
        explorer: &mut impl Explorer,
    ) -> u32 {
        self.epoch += 1;
        self.starts.clear();
        self.ops.clear();
        let mut happenings: u32 =
            view.agenda.steps.iter().map(|cursor| task.length(cursor.action) - cursor.moment).sum();
        let mut timeline_until = view.agenda.timeline.moment;
        for &target in targets {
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
                        self.starts.push(PlannedStart { action: start.action, purpose, distance, lacks: None });
                        self.to_finish.extend(graph.finished[start.action]);
                        happenings = happenings.saturating_add(task.length(start.action));
                        continue;
                    }
                };
                match explorer.support(prop) {
                    Some(Support::Op(op)) => {
                        happenings = happenings.saturating_add(repeats(task, graph, prop, view.values));
                        self.visit_op(task, graph, op, prop);
                    }
                    Some(Support::Timeline(moment)) => timeline_until = timeline_until.max(moment.wrapping_add(1)),
                    Some(Support::State | Support::Pending) | None => {}
                }
            }
        }

        happenings.saturating_add(timeline_until - view.agenda.timeline.moment)
    }

    fn visit_op(&mut self, task: &Task, graph: &Graph, op: OpId, purpose: Prop) {
        if std::mem::replace(&mut self.seen_ops[op], self.epoch) == self.epoch {
            return;
        }
        self.ops.push(op);
        if graph.ops[op].moment.is_some_and(|cursor| cursor.moment == 0 && !task.is_timeline(cursor.action)) {
            self.stack.push(Visit::Started(op, purpose));
        }
        let unseen = graph.preconditions(op).iter().rev().filter(|&&prop| self.seen_props[prop] != self.epoch);
        self.stack.extend(unseen.map(|&prop| Visit::Prop(prop)));
    }
}

/// Keeps the running steps' targets and the `focus` most pressing unmet goals: the timed ones in order, then
/// the nearest. Returns what the unmet goals count as.
fn narrow(
    targets: &mut Vec<Prop>,
    focus: usize,
    task: &Task,
    graph: &Graph,
    view: StateView<'_>,
    explorer: &mut impl Explorer,
) -> u32 {
    targets.clear();
    targets.extend(view.agenda.steps.iter().filter_map(|cursor| graph.finished[cursor.action]));
    let commitments = targets.len();
    let mut is_unmet = |&prop: &Prop| explorer.support(prop).is_some() && explorer.distance(prop) > 0;
    let timeline = view.agenda.timeline;
    let timed =
        task.actions[timeline.action].moments[timeline.moment as usize..].iter().flat_map(|moment| moment.needs());
    targets.extend(timed.filter_map(|need| graph.prop_of(&need.test)).filter(&mut is_unmet));
    let untimed = targets.len();
    targets.extend(graph.goal.iter().copied().filter(&mut is_unmet));
    targets[untimed..].sort_unstable_by_key(|&prop| (explorer.distance(prop), prop));
    let unmet = (targets.len() - commitments) as u32;
    targets.truncate(commitments + focus);
    if unmet == 0 { task.length(timeline.action) - timeline.moment } else { unmet.saturating_mul(UNMET_GOAL) }
}

/// The further happenings that a linear test needs, beyond the one step that the relaxation asks for.
#[inline]
fn repeats(task: &Task, graph: &Graph, prop: Prop, values: &[u64]) -> u32 {
    let estimate = || {
        let derived = graph.derived.get(graph.derived_places[prop] as usize)?;
        let (left, right) = match &derived.test {
            Test::Threshold(threshold) => (task.number(threshold.variable, values)?, threshold.value),
            Test::Compare(_, sides) => (task.evaluate(&sides[0], values)?, task.evaluate(&sides[1], values)?),
            _ => return None,
        };
        let gap = right.minus(left).ok()?;
        let stride = if gap > Number::ZERO { derived.strides.rise } else { derived.strides.fall }?;
        Some(((gap.abs().to_f64() / stride.to_f64()).ceil() as u32).clamp(1, MOST_REPEATS) - 1)
    };
    2 * estimate().unwrap_or(0)
}
