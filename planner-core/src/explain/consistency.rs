//! The consistency check of a whole model: its goals, its actions, and the values that it lacks.

use std::cell::LazyCell;
use std::collections::BTreeMap;

use super::cases::{keep_common, timeline_case};
use super::causes::Causes;
use super::chain::Chain;
use super::goals::Examiner;
use super::guarded_reads::GuardedReads;
use super::misfit::oversized_change;
use super::reasons::{against_goals, examiners, relax};
use super::valueless::stops_for_a_value;
use super::words::{earliest, listed};
use super::{finding, note};
use crate::budget::Budget;
use crate::ground::{Arguments, Grounding, Lowering, Store, Symbol, VarId};
use crate::heuristic::Windows;
use crate::model::{ActionId, FluentId, Origin, Problem, Value};
use crate::temporal::TickTime;
use crate::{Consistency, Finding, FindingKind, Limit};

/// A quick fix is offered for at most this many variables of one fluent.
const MOST_NAMED: usize = 100;

/// `locals` are the values that the problem's own locals have in `grounding`.
pub(crate) fn examine(
    problem: &Problem,
    locals: &[Value],
    grounding: &mut Grounding<'_>,
    budget: &Budget<'_>,
) -> Result<Consistency, Limit> {
    let mut findings = arithmetic_findings(problem, grounding);
    let graph = relax(&mut grounding.task, budget)?;
    let Grounding { task, lowering, missing, .. } = grounding;
    let examiners = examiners(problem, task, &graph, budget)?;
    findings.extend(against_goals(&examiners, task, locals, lowering)?);
    let mut common: Option<Consistency> = None;
    for examiner in &examiners {
        let mut report = Consistency::default();
        examiner.add_missing_values(missing, &mut report)?;
        examiner.add_actions(lowering, &mut report)?;
        examiner.add_goal_times(&mut report);
        report.findings.extend(oversized_change(examiner));
        common = Some(match common {
            Some(so_far) => so_far.in_common_with(&timeline_case(task, examiners[0].timeline), report),
            None => report,
        });
    }
    let mut common = common.unwrap_or_default();
    findings.append(&mut common.findings);
    Ok(Consistency { findings, ..common })
}

impl Consistency {
    /// What holds whichever of two cases a plan falls in. `case` names the one that the findings of `self` are from.
    pub(crate) fn in_common_with(mut self, case: &str, other: Consistency) -> Consistency {
        keep_common(&mut self.findings, case, &other.findings);
        self.goals.extend(other.goals);
        self.goals.sort_by_key(|(goal, earliest)| (*goal, earliest.time, earliest.strictly_after));
        self.goals.dedup_by_key(|(goal, _)| *goal);
        self.actions.extend(other.actions);
        self.actions.sort_by_key(|(action, earliest)| (*action, earliest.time, earliest.strictly_after));
        self.actions.dedup_by_key(|(action, _)| *action);
        self
    }
}

/// The faults in constant arithmetic that grounding met.
pub(crate) fn arithmetic_findings(problem: &Problem, grounding: &Grounding<'_>) -> Vec<Finding> {
    let describe = |(fault, origin, action, arguments): &(_, Origin, Option<ActionId>, Arguments)| {
        let place = action.map_or(String::new(), |action| {
            let arguments = grounding.task.vocabulary.values(&arguments[..problem[action].parameters.len()]);
            format!(" in `{}`, which therefore cannot run", problem.call_name(&problem[action].name, &arguments))
        });
        finding(FindingKind::Arithmetic, *origin, format!("{fault}{place}"), Vec::new())
    };
    grounding.faults.iter().map(describe).collect()
}

impl Examiner<'_> {
    fn add_goal_times(&self, report: &mut Consistency) {
        let mut times: BTreeMap<Origin, Option<TickTime>> =
            self.problem.body.conditions.iter().map(|goal| (goal.origin, Some(TickTime::ZERO))).collect();
        for (need, prop, _) in self.goals() {
            let time = self.survey.timed.time(prop);
            times.entry(need.origin).and_modify(|latest| *latest = latest.zip(time).map(|(a, b)| a.max(b)));
        }
        let known = times.into_iter().filter(|_| self.task.scale.exact);
        report.goals = known.filter_map(|(goal, time)| Some((goal, earliest(self.task, time?)))).collect();
    }

    fn add_actions(&self, lowering: &mut Lowering<'_>, report: &mut Consistency) -> Result<(), Limit> {
        let (task, problem) = (self.task, self.problem);
        let mut starts: Vec<Option<TickTime>> = vec![None; problem.actions.len()];
        for action in task.step_ids().filter(|&action| self.survey.alive[action]) {
            if let (Some(schema), Some(time)) =
                (task.actions[action].schema, self.survey.timed.op_time(self.graph.starts[action]))
            {
                starts[schema.index()] = Some(starts[schema.index()].map_or(time, |known| known.min(time)));
            }
        }
        let ids = || (0..problem.actions.len() as u32).map(ActionId);
        report.actions = ids()
            .filter(|_| task.scale.exact)
            .filter_map(|id| Some((id, earliest(task, starts[id.index()]?))))
            .collect();
        if starts.iter().all(Option::is_some) || task.loss.get().is_some() {
            return Ok(());
        }
        let (untimed, windows) = (self.untimed()?, Windows::new(task));
        let reachable = self.reachable()?;
        lowering.vocabulary = task.vocabulary.clone();
        let mut causes = Causes::new(lowering, &reachable);
        for id in ids().filter(|id| starts[id.index()].is_none()) {
            let action = &problem[id];
            let mut but_for_time = task
                .step_ids()
                .filter(|&ground| task.actions[ground].schema == Some(id) && untimed.alive[ground])
                .peekable();
            if but_for_time.peek().is_some() {
                report.findings.extend(but_for_time.find_map(|ground| self.lateness().missed_window(ground, &windows)));
                continue;
            }
            let chain = Chain::for_action(&mut causes, id);
            if let (true, [need, offer]) = (chain.ends_in_window, &chain.notes[..]) {
                let message = format!("{}, but {}", need.message, offer.message);
                report.findings.push(finding(FindingKind::WindowTooShort, need.origin, message, vec![offer.clone()]));
            } else if !chain.notes.is_empty() {
                let message = format!("`{}` can never run: {}", action.name, chain.cause);
                let pointer = note(action.origin, "this is the action".to_owned());
                let (root, related) = (chain.root, [vec![pointer], chain.into_notes()].concat());
                report.findings.push(finding(FindingKind::ActionNeverRuns, root, message, related));
            }
        }
        lowering.stopped.map_or(Ok(()), Err)
    }

    fn add_missing_values(
        &self,
        constants: &[(FluentId, Arguments, Origin)],
        report: &mut Consistency,
    ) -> Result<(), Limit> {
        let (task, vocabulary) = (self.task, &self.task.vocabulary);
        let mut lacking: Vec<bool> =
            vocabulary.variables.iter().map(|v| v.initial == Symbol::UNDEFINED && v.name.is_some()).collect();
        let mut missing: BTreeMap<FluentId, BTreeMap<&Arguments, Origin>> = BTreeMap::new();
        let guards = LazyCell::new(|| GuardedReads::new(self.problem));
        let mut note_missing = |fluent: FluentId, arguments, origin: Origin| {
            let is_known = missing.get(&fluent).is_some_and(|known| known.contains_key(&arguments));
            if !is_known && !guards.rule_out(origin, fluent, &vocabulary.values(Arguments::as_slice(arguments))) {
                missing.entry(fluent).or_default().insert(arguments, origin);
            }
        };
        for (fluent, arguments, origin) in constants.iter() {
            note_missing(*fluent, arguments, *origin);
        }
        for action in task.actions.iter().filter(|_| lacking.contains(&true)).collect::<Vec<_>>() {
            for write in action.changes().filter(|write| !matches!(write.store, Store::Add(_) | Store::Take)) {
                let mut needs_it = !action.is_timeline()
                    && action.moments[0].reads.iter().any(|need| need.test.reads(vocabulary, write.variable));
                write.each_read(vocabulary, &mut |variable| needs_it |= variable == write.variable);
                lacking[write.variable] &= needs_it;
            }
        }
        if lacking.contains(&true) {
            let reachable = self.reachable()?;
            let mut note_read = |variable: VarId, origin: Origin| {
                if let (true, Some((fluent, arguments))) = (lacking[variable], &vocabulary.variables[variable].name) {
                    note_missing(*fluent, arguments, origin);
                }
            };
            for need in &task.goal {
                need.test.each_variable(vocabulary, &mut |variable| note_read(variable, need.origin));
            }
            for action in &task.actions {
                // An instance that cannot start anyway reads nothing.
                let is_stopped_otherwise = action.moments[0].reads.iter().any(|need| {
                    let mut lacks = false;
                    need.test.each_variable(vocabulary, &mut |variable| lacks |= lacking[variable]);
                    !lacks && !stops_for_a_value(action, need) && !reachable.allows(vocabulary, &need.test)
                });
                if is_stopped_otherwise {
                    continue;
                }
                for need in action.needs() {
                    need.test.each_variable(vocabulary, &mut |id| note_read(id, need.origin));
                }
                for bound in action.live_bounds.iter() {
                    bound.value.each_variable(vocabulary, &mut |id| note_read(id, bound.origin));
                }
                for write in action.changes() {
                    write.each_read(vocabulary, &mut |variable| note_read(variable, write.origin));
                    if matches!(write.store, Store::Add(_)) {
                        note_read(write.variable, write.origin);
                    }
                }
            }
        }
        report.findings.extend(missing.into_iter().map(|(fluent, reads)| self.missing_value(fluent, &reads)));
        Ok(())
    }

    fn missing_value(&self, fluent: FluentId, reads: &BTreeMap<&Arguments, Origin>) -> Finding {
        let (problem, declared) = (self.problem, &self.problem[fluent]);
        let arguments: Vec<_> = reads.keys().map(|arguments| self.task.vocabulary.values(arguments)).collect();
        let names: Vec<String> =
            arguments.iter().map(|arguments| problem.call_name(&declared.name, arguments)).collect();
        let message = format!(
            "{} {} no value",
            listed(&names),
            if names.len() == 1 { "is read and has" } else { "are read and have" }
        );
        let related =
            reads.values().zip(&names).take(1).map(|(origin, name)| note(*origin, format!("`{name}` is read here")));
        let kind =
            FindingKind::MissingValue { fluent, arguments: arguments.iter().take(MOST_NAMED).cloned().collect() };
        finding(kind, declared.origin, message, related.collect())
    }
}
