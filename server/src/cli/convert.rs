//! `anml convert`.

use std::path::Path;

use planner_core::model::Problem;

use super::arguments::{ConvertArguments, Language};
use super::input::Input;
use super::message::Message;
use super::output::{self, cannot_run, remark};
use super::{Ending, Exit, validate};
use crate::analysis::Severity;
use crate::convert::{self, Pddl, Refusal};
use crate::logging::timed;
use crate::schedule::{judge, print_plan};
use crate::source::Location;

pub fn convert(arguments: &ConvertArguments) -> Ending {
    let mut input = Input::read(&arguments.files)?;
    match (arguments.to, input.is_pddl()) {
        (Language::Anml, false) => return Err(cannot_run("this model is in ANML already; `anml fmt` lays it out")),
        (Language::Pddl, true) => return Err(cannot_run("this model is in PDDL already")),
        (Language::Anml, _) if arguments.plan.is_some() => {
            return Err(cannot_run(
                "--plan goes with `--to pddl`; a plan for converted ANML is valid for the PDDL as it is",
            ));
        }
        _ => {}
    }
    let problem = input.model().map_err(|errors| input.refuse(&errors))?;
    let refuse = |refusal: Refusal| {
        let location = refusal.origin.and_then(|origin| input.locate(origin));
        input.refuse(&[Message::new(Severity::Error, "cannot-convert", refusal.to_string(), location)])
    };
    if arguments.to == Language::Anml {
        let text = timed("converting", || convert::to_anml(&problem)).map_err(refuse)?;
        input.show(&input.diagnostics());
        match &arguments.output {
            Some(folder) if folder.is_dir() => write(&folder.join("model.anml"), &text)?,
            Some(file) => write(file, &text)?,
            None => output::result(text)?,
        }
        return Ok(Exit::Yes);
    }
    let pddl = timed("converting", || convert::to_pddl(&problem, arguments.encoding.into())).map_err(refuse)?;
    if let Some(plan) = &arguments.plan {
        return map_back(&mut input, &problem, &pddl, plan);
    }
    let folder =
        arguments.output.as_ref().ok_or_else(|| cannot_run("PDDL is two files: name their folder with `-o FOLDER`"))?;
    std::fs::create_dir_all(folder)
        .map_err(|error| cannot_run(format!("cannot make the folder {}: {error}", folder.display())))?;
    write(&folder.join("domain.pddl"), &pddl.domain)?;
    write(&folder.join("problem.pddl"), &pddl.problem)?;
    Ok(Exit::Yes)
}

fn write(path: &Path, text: &str) -> Ending<()> {
    output::write_file(path, text.as_bytes())?;
    remark(format_args!("wrote {}", path.display()));
    Ok(())
}

fn map_back(input: &mut Input, problem: &Problem, pddl: &Pddl, path: &Path) -> Ending {
    let encoded = crate::pddl::read(&[&pddl.domain, &pddl.problem]).problem;
    let (read, file) = input.read_plan(path, &encoded)?;
    let plan = pddl.map_back(&encoded, &read.plan).map_err(|(step, text)| {
        let location = Location::new(file, read.steps[step].span.clone());
        input.show(&[Message::new(Severity::Error, "broken-chain", text, Some(location))]);
        Exit::No
    })?;
    if let Err(violation) = judge(problem, &plan, &Default::default()) {
        input.show(&[validate::message(input, &violation, |_| None)]);
        remark("\nthe plan does not map back: it is not valid for the encoding, or it relies on the encoding's slack");
        return Ok(Exit::No);
    }
    output::result(print_plan(problem, &plan, None))?;
    Ok(Exit::Yes)
}
