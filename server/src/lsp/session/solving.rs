//! A solve from its start to its answer. The planner gets an owned problem, so the user goes on editing.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use planner_core::{Answer, Cancel, Limit, Options, Progress, Statistics};
use serde_json::Value;
use tower_lsp::lsp_types::{MessageType, ProgressToken};

use super::status::{State, Status};
use super::{Handle, Reply, Session};
use crate::analysis::pairing;
use crate::ide::schedule::{Baseline, Failure, Reason, Solved, Stamped, Start, Subject, block};
use crate::logging::timed;
use crate::lsp::context::Context;
use crate::lsp::workers::{self, Fault};
use crate::source::FileId;

const REPORT_INTERVAL: Duration = Duration::from_millis(200);
/// "Solve for longer" gets this many times as long as the solve before it.
const LONGER_BY: u32 = 4;

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Solve,
    /// It does not start from the last schedule, and replaces that even with a worse one.
    Afresh,
    SolveLonger,
    Shorten,
    /// The user did not ask, so it opens no pop-up and changes no text.
    OnSave,
    /// The moment of improvement after another solve has answered.
    Improve,
}

pub struct Solve {
    pub purpose: Purpose,
    pub cancel: Cancel,
    pub progress: Option<ProgressToken>,
    pub reply: Option<Reply<Value>>,
    /// Set when it starts. News under any other number is from a solve that was replaced.
    pub number: u64,
}

impl Solve {
    pub fn unasked(purpose: Purpose) -> Solve {
        Solve { purpose, cancel: Cancel::default(), progress: None, reply: None, number: 0 }
    }

    pub fn answer(self, result: Value) {
        if let Some(reply) = self.reply {
            let _ = reply.send(Ok(result));
        }
    }
}

enum Ending {
    Solved(Box<Solved>),
    Failed(Stamped<Arc<Failure>>, Status),
    Stopped(Status),
}

/// The model to solve and its schedule block, or why it cannot be solved.
fn prepare(cx: &Context) -> Result<(Arc<Subject>, Option<Baseline>), Ending> {
    let model = cx.model();
    let obstacle = match (&cx.link.fault, Subject::of(model)) {
        (None, Ok(subject)) => {
            let block = block::baseline(cx.snapshot.text(cx.main_file()));
            return lone_domain(cx, &subject).map_or(Ok((subject, block)), Err);
        }
        (Some(fault), _) => fault.clone(),
        (None, Err(obstacle)) => *obstacle,
    };
    let (file, line) =
        (obstacle.location.file, cx.position(obstacle.location.file, obstacle.location.range.start).line);
    let name = cx.path(file).file_name().unwrap_or_default().display();
    let message = format!("Cannot solve: {name}, line {}: {}", line + 1, obstacle.message);
    let status = Status::new(State::Refused, message);
    if cx.link.fault.is_some() || model.has_errors() {
        return Err(Ending::Stopped(status));
    }
    Err(Ending::Failed(
        Stamped { fingerprint: model.fingerprint(), value: Arc::new(Failure::unsupported(model.problem())) },
        status,
    ))
}

/// An empty plan for a domain with no goals would be true, and no help.
fn lone_domain(cx: &Context, subject: &Subject) -> Option<Ending> {
    let path = cx.path(cx.main_file());
    let problem = &subject.problem;
    let asks_nothing =
        problem.body.conditions.is_empty() && problem.preferences.is_empty() && problem.objectives.is_empty();
    let name = path.file_name().filter(|_| pairing::is_domain_name(path) && asks_nothing)?;
    let message =
        format!("Cannot solve: no problem goes with {0}. Start one with `// anml: domain {0}`", name.display());
    Some(Ending::Stopped(Status::new(State::Refused, message)))
}

struct LastReport {
    time: Instant,
    statistics: Statistics,
}

/// Runs on the solve's own thread.
fn search(
    subject: &Arc<Subject>,
    options: &Options,
    start: &Start,
    session: &Handle,
    key: FileId,
    number: u64,
) -> Ending {
    let last = Mutex::new(LastReport { time: Instant::now(), statistics: Statistics::default() });
    let report = |progress: Progress<'_>| {
        let mut last = last.lock().unwrap_or_else(PoisonError::into_inner);
        match progress {
            Progress::Improved(solution) => {
                let solved = start.compared(Solved::found(subject, solution, last.statistics));
                session.post(move |session| session.improve(key, number, solved));
            }
            Progress::Grounding(statistics) | Progress::Searching(statistics)
                if last.time.elapsed() >= REPORT_INTERVAL =>
            {
                *last = LastReport { time: Instant::now(), statistics };
                let is_grounding = matches!(progress, Progress::Grounding(_));
                session.post(move |session| session.report_work(key, number, is_grounding, statistics));
            }
            _ => {}
        }
    };
    let outcome = timed("solving", || planner_core::solve(&subject.problem, options, &report));
    let (state, reason) = match outcome.answer {
        Answer::Solved(solution) => {
            return Ending::Solved(Box::new(start.compared(Solved::found(subject, &solution, outcome.statistics))));
        }
        Answer::GaveUp(gave_up) if gave_up.limit == Limit::Cancelled => return Ending::Stopped(Status::cancelled()),
        Answer::GaveUp(gave_up) => (State::GaveUp, Reason::GaveUp(gave_up)),
        Answer::NoPlan(reasons) => (State::NoPlan, Reason::NoPlan(reasons)),
        Answer::Refused(reason) => (State::Refused, Reason::Refused(reason)),
    };
    let failure = Failure::of_solve(subject, reason, outcome.statistics.elapsed);
    let status = Status::new(state, failure.message());
    Ending::Failed(Stamped { fingerprint: subject.fingerprint, value: Arc::new(failure) }, status)
}

pub fn solved_status(solved: &Solved) -> Status {
    Status::new(State::Solved, format!("Solved: {}", solved.summary()))
}

impl From<Fault> for Ending {
    fn from(fault: Fault) -> Ending {
        Ending::Stopped(match fault {
            Fault::Outdated => Status::cancelled(),
            Fault::Panicked(message) => Status::new(State::Refused, format!("Cannot solve: {message}")),
        })
    }
}

impl Session {
    pub(super) fn start_solve(&mut self, key: FileId, mut solve: Solve) {
        if let Some(unit) = self.units.get_mut(&key) {
            // The new solve's first status says that an improvement is over.
            unit.ended.take_if(|(old, _)| old.purpose == Purpose::Improve);
            if let Some(old) = unit.solve.take_if(|old| old.purpose == Purpose::Improve) {
                old.cancel.cancel();
            }
        }
        self.abandon_solve(key);
        self.favour(key);
        let number = self.tick();
        let shown = self.units.get(&key).and_then(|unit| unit.results.schedule.as_ref());
        let verb = match solve.purpose {
            Purpose::Shorten if shown.is_some_and(|shown| !shown.quality.has_objectives()) => "Shortening",
            Purpose::Shorten | Purpose::Improve => "Improving",
            Purpose::Solve | Purpose::Afresh | Purpose::SolveLonger | Purpose::OnSave => "Solving",
        };
        let title = format!("{verb} {}", self.files.path(key).file_name().unwrap_or_default().display());
        solve.number = number;
        self.start_progress(key, &solve, title);
        self.report(key, None, &Status::new(State::Running, verb));
        let mut options = Options::default();
        options.limits = self.settings.limits(&solve.cancel);
        options.repair = true;
        options.optimize = solve.purpose == Purpose::Shorten;
        let is_afresh = solve.purpose == Purpose::Afresh;
        let (Some(past), Some(unit)) = (self.recollect(key), self.touch(key)) else { return };
        if solve.purpose == Purpose::SolveLonger {
            let (now, last) = (Instant::now(), unit.results.failure.as_ref().and_then(|it| it.value.timed_out_after));
            let usual = options.limits.deadline.saturating_duration_since(now);
            options.limits.deadline = now + usual.max(last.unwrap_or_default()) * LONGER_BY;
        }
        unit.solve = Some(solve);
        unit.results.failure = None;
        self.read(key, prepare, move |session, prepared| match prepared.unwrap_or_else(|fault| Err(fault.into())) {
            Ok((subject, block)) if session.running(key, number).is_some() => {
                session.spawn_search(key, number, subject, options, move |subject| {
                    let start = Start::new(subject, past.baseline(), block, &past.renames);
                    if is_afresh { start.afresh() } else { start }
                });
            }
            Ok(_) => {}
            Err(ending) => session.end_solve(key, number, ending),
        });
    }

    /// `start` runs on the solve's thread, since it may validate a plan.
    pub(super) fn spawn_search(
        &mut self,
        key: FileId,
        number: u64,
        subject: Arc<Subject>,
        mut options: Options,
        start: impl FnOnce(&Arc<Subject>) -> Start + Send + 'static,
    ) {
        let session = self.handle.clone();
        let spawned = workers::spawn("solve", move || {
            let ending = workers::guarded(|| {
                let mut start = start(&subject);
                options.from = start.plan.take();
                search(&subject, &options, &start, &session, key, number)
            });
            session.post(move |session| session.end_solve(key, number, ending.unwrap_or_else(Into::into)));
        });
        if let Err(error) = spawned {
            self.end_solve(key, number, Ending::Stopped(Status::new(State::Refused, format!("Cannot solve: {error}"))));
        }
    }

    /// Solves the saved file's model, unless that is a domain with a problem still to choose, or its schedule still holds.
    pub(super) fn solve_on_save(&mut self, file: FileId) {
        let Some(&key) = self.owners.get(&file) else { return };
        if !self.problems_of(key).is_empty() {
            return;
        }
        self.read(
            key,
            |cx| cx.schedule.is_some(),
            move |session, is_fresh| {
                if matches!(is_fresh, Ok(false)) && session.units.contains_key(&key) {
                    let solve = Solve::unasked(Purpose::OnSave);
                    session.start_solve(key, solve);
                }
            },
        );
    }

    fn running(&self, key: FileId, number: u64) -> Option<&Solve> {
        self.units.get(&key)?.solve.as_ref().filter(|solve| solve.number == number)
    }

    fn report_work(&self, key: FileId, number: u64, is_grounding: bool, statistics: Statistics) {
        let Some(solve) = self.running(key, number) else { return };
        let is_improving = solve.purpose == Purpose::Improve;
        let unit = &self.units[&key];
        let optimizes = is_improving || (solve.purpose == Purpose::Shorten && unit.shown.is_fresh);
        let best = unit.results.schedule.as_ref().filter(|_| optimizes);
        let work = match best {
            _ if is_grounding && !is_improving => format!("Grounding: {} actions", statistics.ground_actions),
            Some(best) => format!("Best so far: {}", best.summary()),
            None => format!("Searching: {} states", statistics.expanded),
        };
        let status = Status::new(State::Running, format!("{work}, {} s", statistics.elapsed.as_secs()));
        self.report(key, solve.progress.as_ref(), &Status { is_improving, ..status });
    }

    /// Shows a schedule of a running solve, unless the one on show is as good.
    fn improve(&mut self, key: FileId, number: u64, solved: Solved) {
        let Some(purpose) = self.running(key, number).map(|solve| solve.purpose) else { return };
        let rival = self.units[&key].results.schedule.as_ref();
        let Some(old) = rival.filter(|old| old.fingerprint() == solved.fingerprint() && purpose != Purpose::Afresh)
        else {
            return self.set_schedule(key, solved);
        };
        let best = old.or_better(solved);
        // Whoever asked gets a schedule, even one that they have.
        if purpose != Purpose::Improve || best.summary() != old.summary() {
            self.set_schedule(key, best);
        }
    }

    fn end_solve(&mut self, key: FileId, number: u64, ending: Ending) {
        let Some(purpose) = self.running(key, number).map(|solve| solve.purpose) else { return };
        let status = match ending {
            Ending::Stopped(_) | Ending::Failed(..) if purpose == Purpose::Improve => None,
            Ending::Stopped(status) => Some(status),
            Ending::Solved(solved) => {
                self.improve(key, number, *solved);
                None
            }
            Ending::Failed(failure, status) => self.record_failure(key, purpose, failure, status),
        };
        let Some(unit) = self.touch(key) else { return };
        let status = status.or_else(|| unit.results.schedule.as_deref().map(solved_status));
        unit.ended = unit.solve.take().zip(status);
    }

    /// Returns the status, unless the schedule on show stands for it.
    fn record_failure(
        &mut self,
        key: FileId,
        purpose: Purpose,
        failure: Stamped<Arc<Failure>>,
        status: Status,
    ) -> Option<Status> {
        let results = &mut self.units.get_mut(&key)?.results;
        let has_valid_plan = results.schedule.as_ref().is_some_and(|it| it.fingerprint() == failure.fingerprint);
        if has_valid_plan && status.state == State::GaveUp {
            return (purpose != Purpose::Shorten).then_some(status);
        }
        if status.state == State::NoPlan {
            results.schedule = None;
        }
        results.failure = Some(failure);
        Some(status)
    }

    /// Gives the verdict of a solve whose schedule or reasons have been published.
    pub(super) fn answer_ended_solve(&mut self, key: FileId) {
        let Some((solve, status)) = self.units.get_mut(&key).and_then(|unit| unit.ended.take()) else { return };
        let status = Status { is_improving: solve.purpose == Purpose::Improve, ..status };
        let result = self.report(key, solve.progress.as_ref(), &status);
        let has_improved = matches!(solve.purpose, Purpose::Shorten | Purpose::Improve);
        if status.state == State::Solved && !has_improved && !solve.cancel.is_cancelled() {
            self.start_improving(key);
        }
        let Some(reply) = solve.reply else { return };
        match status.state {
            State::Solved if !self.abilities.shows_new_schedules() => {
                return self.show_without_hints(key, status.message, move || drop(reply.send(Ok(result))));
            }
            // An editor may have its hints turned off, and Solve must never look as if it did nothing.
            State::Solved if !self.abilities.follows_solves => {
                self.outbox.show(MessageType::INFO, status.message);
            }
            State::NoPlan | State::GaveUp => self.outbox.show(MessageType::WARNING, status.message),
            State::Refused => self.outbox.show(MessageType::ERROR, status.message),
            State::Solved | State::Cancelled | State::Running => {}
        }
        let _ = reply.send(Ok(result));
    }

    /// Stops a unit's solve and answers its caller at once, without waiting for what it has found.
    pub(super) fn abandon_solve(&mut self, key: FileId) {
        let Some(unit) = self.units.get_mut(&key) else { return };
        let running = unit.solve.take().map(|solve| (solve, Status::cancelled()));
        for (solve, status) in unit.ended.take().into_iter().chain(running) {
            solve.cancel.cancel();
            let status = Status { is_improving: solve.purpose == Purpose::Improve, ..status };
            let result = self.report(key, solve.progress.as_ref(), &status);
            solve.answer(result);
            self.touch(key);
        }
    }

    /// Asks these solves to stop and hand in what they have. Returns whether there was one.
    pub(super) fn cancel_solves(&self, is_meant: impl Fn(&[FileId], &Solve) -> bool) -> bool {
        let solves =
            self.units.values().filter_map(|unit| unit.solve.as_ref().filter(|it| is_meant(&unit.link.files, it)));
        solves.inspect(|solve| solve.cancel.cancel()).count() > 0
    }

    pub fn cancel_progress(&mut self, token: &ProgressToken) {
        self.cancel_solves(|_, solve| solve.progress.as_ref() == Some(token));
    }
}
