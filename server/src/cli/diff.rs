//! `anml diff`, and the reading of a plan that may be for an earlier version of its model.

use std::path::Path;
use std::time::Instant;

use planner_core::Limits;
use planner_core::model::{Plan, Problem};
use planner_core::validate::{Settings, ViolationKind};
use serde_json::json;

use super::arguments::{DiffArguments, DiffFormat};
use super::input::{Input, is_stdin, name_of, read_or_stdin};
use super::message::Message;
use super::output::{self, cannot_run, remark};
use super::{Ending, Exit};
use crate::schedule::{self, Changes, Exact, Quality, Version, count};
use crate::source;

/// A plan file, carried over to the model as it is now.
pub struct OldPlan {
    /// The steps that the model can still name.
    pub plan: Plan,
    pub version: Version,
    /// `None` if the validator gave up.
    pub is_valid: Option<bool>,
    /// Why it is not known to be valid.
    pub fault: Option<String>,
}

impl OldPlan {
    /// Of a malformed plan, the first error is shown.
    pub fn read(input: &mut Input, path: &Path, problem: &Problem, deadline: Instant) -> Ending<OldPlan> {
        let text = read_or_stdin(path, source::read_allowing_empty)?.text;
        let syntax = schedule::parse_plan(&text);
        if let Some(error) = syntax.errors.first() {
            let file = input.sources.add_other(name_of(path), &text);
            return Err(input.refuse(&[Message::of_plan_error(error, file)]));
        }
        let carried = schedule::carry_over(problem, &syntax);
        let mut version = Version { steps: carried.listed, objectives: Vec::new() };
        if let Some(first) = carried.dropped.first() {
            let fault = format!("the model cannot take {}, such as `{first}`", count(carried.dropped.len(), "step"));
            return Ok(OldPlan { plan: carried.plan, version, is_valid: Some(false), fault: Some(fault) });
        }
        let (mut settings, mut limits) = (Settings::default(), Limits::default());
        limits.deadline = deadline;
        settings.limits = Some(limits);
        let (is_valid, fault) = match planner_core::validate::score_with(problem, &carried.plan, &settings) {
            Ok(score) => {
                version.objectives = Quality::of_score(problem, &score).objective_values();
                (Some(true), None)
            }
            Err(violation) => ((violation.kind != ViolationKind::Undecided).then_some(false), Some(violation.message)),
        };
        Ok(OldPlan { plan: carried.plan, version, is_valid, fault })
    }

    /// Says on standard error what is wrong with it, if anything is.
    pub fn remark_on_fault(&self, path: &Path) {
        let verdict = if self.is_valid.is_some() { "is not valid for this model" } else { "could not be checked" };
        if let Some(fault) = &self.fault {
            remark(format_args!("{} {verdict}: {fault}", name_of(path)));
        }
    }
}

pub fn diff(arguments: &DiffArguments, started: Instant) -> Ending {
    let [first, second] = &arguments.plan[..] else {
        return Err(cannot_run("name two plans: `--plan BEFORE --plan AFTER`"));
    };
    refuse_shared_stdin(arguments.files.iter().chain(&arguments.plan))?;
    let mut input = Input::read_with_problem(&arguments.files)?;
    let problem = input.problem().map_err(|errors| input.refuse(&errors))?;
    let before = OldPlan::read(&mut input, first, &problem, started + arguments.timeout)?;
    let after = OldPlan::read(&mut input, second, &problem, started + arguments.timeout)?;
    before.remark_on_fault(first);
    after.remark_on_fault(second);

    let changes = Changes::between(&before.version, &after.version);
    match arguments.format {
        DiffFormat::Text => output::result(changes.lines(input.clock()).map(|line| line + "\n").collect::<String>())?,
        DiffFormat::Json => {
            let side = |path: &Path, side: &OldPlan| {
                let makespan = Exact(side.version.makespan());
                json!({ "file": name_of(path), "valid": side.is_valid, "reason": side.fault, "makespan": makespan })
            };
            let (before, after) = (side(first, &before), side(second, &after));
            output::json(&json!({ "version": 1, "before": before, "after": after, "changes": changes }))?;
        }
    }
    Ok(Exit::Yes)
}

/// The second to read it would get an empty text, and that is a plan.
pub fn refuse_shared_stdin(paths: impl Iterator<Item = impl AsRef<Path>>) -> Ending<()> {
    match paths.filter(|path| is_stdin(path.as_ref())).count() {
        0 | 1 => Ok(()),
        _ => Err(cannot_run("only one file can be `-`, the standard input")),
    }
}
