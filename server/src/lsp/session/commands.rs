//! The commands of `docs/protocol.md`: their arguments, and which model each is about.

use std::path::{Path, PathBuf};

use planner_core::Cancel;
use serde_json::Value;
use tower_lsp::jsonrpc::Error;
use tower_lsp::lsp_types::request::ShowMessageRequest;
use tower_lsp::lsp_types::{ExecuteCommandParams, MessageActionItem, MessageType, ShowMessageRequestParams, Url};

use super::saving::ExportFormat;
use super::solving::{Purpose, Solve};
use super::status::{State, Status};
use super::{Reply, Session};
use crate::lsp::convert::failures;
use crate::lsp::convert::schedules::{self, ViewOptions};
use crate::source::FileId;

#[derive(Clone, Copy, PartialEq)]
pub enum Command {
    Solve,
    SolveAfresh,
    SolveLonger,
    Shorten,
    Cancel,
    Clear,
    WriteSchedule,
    SavePlan,
    Export,
    ShowChart,
    Schedule,
    Failure,
}

impl Command {
    pub const ALL: [Command; 12] = {
        use Command::*;
        [
            Solve,
            SolveAfresh,
            SolveLonger,
            Shorten,
            Cancel,
            Clear,
            WriteSchedule,
            SavePlan,
            Export,
            ShowChart,
            Schedule,
            Failure,
        ]
    };

    pub fn name(self) -> &'static str {
        match self {
            Command::Solve => "anml.solve",
            Command::SolveAfresh => "anml.solveAfresh",
            Command::SolveLonger => "anml.solveLonger",
            Command::Shorten => "anml.shorten",
            Command::Cancel => "anml.cancel",
            Command::Clear => "anml.clear",
            Command::WriteSchedule => "anml.writeSchedule",
            Command::SavePlan => "anml.savePlan",
            Command::Export => "anml.export",
            Command::ShowChart => "anml.showChart",
            Command::Schedule => "anml.schedule",
            Command::Failure => "anml.failure",
        }
    }
}

fn document_of(params: &ExecuteCommandParams) -> Option<Url> {
    Url::parse(params.arguments.first()?.as_str()?).ok()
}

impl Session {
    pub fn execute(&mut self, params: ExecuteCommandParams, cancel: Cancel, reply: Reply<Value>) {
        // Of two buffers on one file, the command is about the one that it names.
        if let Some(file) = document_of(&params).and_then(|uri| self.files.find_open(&uri)) {
            self.files.put_first(file);
        }
        self.files.forget_folders();
        self.links_are_outdated = true;
        self.update_links();
        let Some(command) = Command::ALL.into_iter().find(|command| command.name() == params.command) else {
            return drop(reply.send(Err(Error::invalid_params(format!("there is no command `{}`", params.command)))));
        };
        if command == Command::Cancel && params.arguments.first().is_none_or(Value::is_null) {
            return drop(reply.send(Ok(self.cancel_solves(|_, _| true).into())));
        }
        let (file, options) = match self.arguments(&params) {
            Ok(arguments) => arguments,
            Err(problem) => {
                return drop(reply.send(Err(Error::invalid_params(format!("{}: {problem}", params.command)))));
            }
        };
        // A plan's commands are its model's, if that is in use.
        let model_file = self.units[&self.owners[&file]].link.files.last().filter(|_| self.files.is_plan(file));
        let model_file = model_file.copied().unwrap_or(file);
        let key = self.owners.get(&model_file).copied().unwrap_or(file);
        match command {
            Command::Solve | Command::SolveAfresh | Command::SolveLonger | Command::Shorten => {
                let purpose = match command {
                    Command::Shorten => Purpose::Shorten,
                    Command::SolveLonger => Purpose::SolveLonger,
                    Command::SolveAfresh => Purpose::Afresh,
                    _ => Purpose::Solve,
                };
                let progress = params.work_done_progress_params.work_done_token;
                self.choose_problem(
                    model_file,
                    key,
                    Solve { purpose, cancel, progress, reply: Some(reply), number: 0 },
                );
            }
            Command::Cancel => drop(reply.send(Ok(self.cancel_solves(|files, _| files.contains(&model_file)).into()))),
            Command::Clear => self.clear(key, reply),
            Command::WriteSchedule => self.write_schedule(key, move |applied| drop(reply.send(Ok(applied.into())))),
            Command::SavePlan => self.save_plan(key, reply),
            Command::Export => match params.arguments.get(1).and_then(Value::as_str).and_then(ExportFormat::named) {
                Some(format) => self.export(file, format, reply),
                None => drop(reply.send(Err(Error::invalid_params("anml.export: the format must be csv or html")))),
            },
            Command::ShowChart => self.show_chart(file, reply),
            Command::Failure => self.read(
                file,
                |cx| serde_json::to_value(failures::view(cx)).unwrap_or_default(),
                move |_, view| drop(reply.send(view.map_err(Into::into))),
            ),
            Command::Schedule => self.read(
                file,
                move |cx| serde_json::to_value(schedules::view(cx, options)).unwrap_or_default(),
                move |_, view| drop(reply.send(view.map_err(Into::into))),
            ),
        }
    }

    fn arguments(&self, params: &ExecuteCommandParams) -> Result<(FileId, ViewOptions), String> {
        let uri = document_of(params).ok_or("the first argument must be a document's URI")?;
        let file = self.files.find(&uri).filter(|file| self.owners.contains_key(file));
        // Lua sends an empty table as a list.
        let options = params.arguments.get(1).filter(|options| options.is_object());
        let options = options.map_or(Ok(ViewOptions::default()), |options| serde_json::from_value(options.clone()));
        Ok((file.ok_or(format!("{uri} is not open"))?, options.map_err(|error| error.to_string())?))
    }

    /// Solves `key`, the model that `file` is shown with, unless `file` is a domain that needs a choice.
    fn choose_problem(&mut self, file: FileId, key: FileId, solve: Solve) {
        if self.files.is_plan(key) {
            return self.refuse(key, solve, "Cannot solve: open this plan's model first".to_owned());
        }
        let problems = self.problems_of(file);
        let path = self.files.path(file);
        let name = path.file_name().unwrap_or_default().display().to_string();
        let goes_on = solve.purpose == Purpose::Shorten && self.units[&key].results.schedule.is_some();
        if problems.len() < 2 || goes_on {
            return self.start_solve(key, solve);
        }
        let folder = path.parent().map(ToOwned::to_owned).unwrap_or_default();
        let title = move |path: &PathBuf| path.strip_prefix(&folder).unwrap_or(path).display().to_string();
        let actions =
            problems.iter().map(|path| MessageActionItem { title: title(path), properties: Default::default() });
        let question = ShowMessageRequestParams {
            typ: MessageType::INFO,
            message: format!("Solve {name} with which problem?"),
            actions: Some(actions.collect()),
        };
        let advice = format!(
            "{name} has {} problems. Open one, such as {}, and solve that",
            problems.len(),
            title(&problems[0])
        );
        let (session, (uri, files)) = (self.handle.clone(), self.uris(key));
        self.outbox.request::<ShowMessageRequest>(question, move |answer| {
            let has_failed = answer.is_none();
            let chosen = answer.flatten().and_then(|answer| problems.into_iter().find(|it| title(it) == answer.title));
            session.post(move |session| match chosen {
                Some(problem) => session.solve_chosen(&problem, (uri, files), solve),
                None => solve.answer(session.status_without_choice(has_failed, advice).to_json(uri, files)),
            });
        });
    }

    fn status_without_choice(&self, has_failed: bool, advice: String) -> Status {
        if has_failed {
            let message = format!("Cannot solve: {advice}");
            self.outbox.show(MessageType::ERROR, &message);
            return Status::new(State::Refused, message);
        }
        // Such a client may have answered without asking the user.
        if !self.abilities.declares_questions {
            self.outbox.show(MessageType::INFO, &advice);
            return Status::new(State::Cancelled, advice);
        }
        Status::cancelled()
    }

    fn solve_chosen(&mut self, chosen: &Path, (uri, files): (Url, Vec<Url>), solve: Solve) {
        let problem = self.files.load_main(chosen).ok().filter(|_| !solve.cancel.is_cancelled());
        if let Some(problem) = problem {
            self.favour(problem);
            self.update_links();
        }
        match problem.and_then(|problem| self.owners.get(&problem)) {
            Some(&key) => self.start_solve(key, solve),
            None => solve.answer(Status::cancelled().to_json(uri, files)),
        }
    }

    fn refuse(&mut self, key: FileId, solve: Solve, message: String) {
        self.outbox.show(MessageType::ERROR, &message);
        solve.answer(self.report(key, None, &Status::new(State::Refused, message)));
    }

    fn clear(&mut self, key: FileId, reply: Reply<Value>) {
        self.abandon_solve(key);
        self.forget_schedule(key);
        if let Some(unit) = self.touch(key) {
            unit.results.failure = None;
        }
        let _ = reply.send(Ok(Value::Null));
    }
}
