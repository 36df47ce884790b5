//! The on-save check: one model at a time, in the background, giving way to the next edit.

use std::sync::Arc;
use std::time::{Duration, Instant};

use planner_core::Cancel;
use planner_core::model::Problem;
use tower_lsp::lsp_types::MessageType;

use super::{Session, remembering};
use crate::ide::schedule::{Checked, Solved, Stamped};
use crate::logging::timed;
use crate::lsp::context::Context;
use crate::lsp::workers::{self, Fault};
use crate::source::FileId;

/// A check that needs more is cut short, and says so. Nobody asked for it, so it gets less than a solve.
const CHECK_TIME: Duration = Duration::from_secs(10);
const CHECK_BYTES: usize = 200_000_000;

pub struct Running {
    key: FileId,
    cancel: Cancel,
}

struct Input {
    /// `None` if the last check still holds.
    problem: Option<Stamped<Option<Arc<Problem>>>>,
    restored: Option<Solved>,
}

fn prepare(cx: &Context, restore: bool) -> Input {
    let model = cx.model();
    if cx.link.fault.is_some() {
        return Input { problem: None, restored: None };
    }
    let is_checked = cx.results.check.as_ref().is_some_and(|check| check.valid_for(model).is_some());
    Input {
        problem: (!is_checked).then(|| Stamped { fingerprint: model.fingerprint(), value: model.check_input() }),
        restored: restore.then(|| remembering::restore(cx)).flatten(),
    }
}

impl Session {
    pub(super) fn request_checks(&mut self, file: FileId) {
        for key in self.units_using(file) {
            let is_model = !self.files.is_plan(key);
            self.units.entry(key).and_modify(|unit| unit.wants_check = is_model);
        }
    }

    pub(super) fn cancel_check(&self, is_affected: impl Fn(FileId) -> bool) {
        if let Some(check) = self.check.as_ref().filter(|check| is_affected(check.key)) {
            check.cancel.cancel();
        }
    }

    /// Diagnostics as you type go first.
    pub(super) fn start_check(&mut self) {
        if self.check.is_some() || self.is_analysing {
            return;
        }
        let Some((&key, unit)) = self.units.iter_mut().find(|(_, unit)| unit.wants_check) else { return };
        unit.wants_check = false;
        let restore = std::mem::take(&mut unit.wants_restore);
        let cancel = Cancel::default();
        self.check = Some(Running { key, cancel: cancel.clone() });
        let stop = cancel.clone();
        let work = move |cx: &Context| (!stop.is_cancelled()).then(|| prepare(cx, restore));
        self.read(key, work, move |session, input| match input {
            Ok(Some(input)) => session.run_check(key, input, cancel),
            Ok(None) | Err(_) => session.check = None,
        });
    }

    fn run_check(&mut self, key: FileId, input: Input, cancel: Cancel) {
        if let Some(restored) = input.restored {
            self.restore_schedule(key, restored);
        }
        let Some(Stamped { fingerprint, value: problem }) = input.problem else { return self.check = None };
        let mut limits = self.settings.limits(&cancel);
        limits.deadline = Instant::now() + CHECK_TIME;
        limits.memory = limits.memory.min(CHECK_BYTES);
        let session = self.handle.clone();
        let spawned = workers::spawn("check", move || {
            let check = |problem: Arc<Problem>| {
                Arc::new(Checked { consistency: timed("checking", || planner_core::check(&problem, &limits)), problem })
            };
            let checked = workers::guarded(|| problem.map(check));
            session.post(move |session| {
                session.check = None;
                match checked {
                    Err(Fault::Panicked(message)) => session.outbox.log(MessageType::ERROR, message),
                    Ok(value) if !cancel.is_cancelled() => {
                        if let Some(unit) = session.touch(key) {
                            unit.results.check = Some(Stamped { fingerprint, value });
                        }
                    }
                    _ => {}
                }
            });
        });
        if let Err(error) = spawned {
            self.check = None;
            self.outbox.log(MessageType::ERROR, format!("cannot start the on-save check: {error}"));
        }
    }
}
