//! Tells the client how a solve is going: `$/progress` for any client, `anml/status` for ours.

use serde::Serialize;
use serde_json::{Value, json};
use tower_lsp::lsp_types::notification::Progress;
use tower_lsp::lsp_types::request::WorkDoneProgressCreate;
use tower_lsp::lsp_types::{
    ProgressParams, ProgressParamsValue, ProgressToken, Url, WorkDoneProgress, WorkDoneProgressBegin,
    WorkDoneProgressCreateParams, WorkDoneProgressEnd, WorkDoneProgressReport,
};

use super::Session;
use super::solving::Solve;
use crate::source::FileId;

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum State {
    Running,
    Solved,
    NoPlan,
    GaveUp,
    Cancelled,
    Refused,
}

pub struct Status {
    pub state: State,
    pub message: String,
    /// It is about the moment of improvement after a solve has answered.
    pub is_improving: bool,
}

impl Status {
    pub fn new(state: State, message: impl Into<String>) -> Status {
        Status { state, message: message.into(), is_improving: false }
    }

    pub fn cancelled() -> Status {
        Status::new(State::Cancelled, "Cancelled")
    }

    pub fn to_json(&self, uri: Url, files: Vec<Url>) -> Value {
        let mut value = json!({ "uri": uri, "files": files, "state": self.state, "message": self.message });
        if self.is_improving {
            value["improving"] = true.into();
        }
        value
    }
}

impl Session {
    /// Starts a progress display under the client's token, or under one of ours once the client has accepted that.
    pub(super) fn start_progress(&self, key: FileId, solve: &Solve, title: String) {
        if let Some(token) = &solve.progress {
            return self.begin_progress(token, title);
        }
        if !self.abilities.progress {
            return;
        }
        let (session, number) = (self.handle.clone(), solve.number);
        let token = ProgressToken::String(format!("anml/solve/{number}"));
        let params = WorkDoneProgressCreateParams { token: token.clone() };
        self.outbox.request::<WorkDoneProgressCreate>(params, move |accepted| {
            if accepted.is_some() {
                session.post(move |session| session.adopt_token(key, number, token, title));
            }
        });
    }

    fn adopt_token(&mut self, key: FileId, number: u64, token: ProgressToken, title: String) {
        self.begin_progress(&token, title);
        let unanswered = self.units.get_mut(&key).and_then(|unit| {
            let ended = unit.ended.as_mut().map(|(solve, _)| solve);
            unit.solve.as_mut().or(ended).filter(|solve| solve.number == number)
        });
        match unanswered {
            Some(solve) => solve.progress = Some(token),
            // The solve was quicker than the client, which keeps a token until its end.
            None => self.send_progress(&token, WorkDoneProgress::End(WorkDoneProgressEnd::default())),
        }
    }

    fn begin_progress(&self, token: &ProgressToken, title: String) {
        let begin = WorkDoneProgressBegin { title, cancellable: Some(true), ..WorkDoneProgressBegin::default() };
        self.send_progress(token, WorkDoneProgress::Begin(begin));
    }

    /// Reports a status, and returns it as the result of a command.
    pub(super) fn report(&self, key: FileId, token: Option<&ProgressToken>, status: &Status) -> Value {
        if let Some(token) = token {
            let message = Some(status.message.clone());
            let report = WorkDoneProgressReport { message: message.clone(), cancellable: Some(true), percentage: None };
            self.send_progress(
                token,
                match status.state {
                    State::Running => WorkDoneProgress::Report(report),
                    _ => WorkDoneProgress::End(WorkDoneProgressEnd { message }),
                },
            );
        }
        let (uri, files) = self.uris(key);
        let value = status.to_json(uri, files);
        if self.abilities.follows_solves {
            self.outbox.notify_custom("anml/status", &value);
        }
        value
    }

    fn send_progress(&self, token: &ProgressToken, progress: WorkDoneProgress) {
        let value = ProgressParamsValue::WorkDone(progress);
        self.outbox.notify::<Progress>(ProgressParams { token: token.clone(), value });
    }
}
