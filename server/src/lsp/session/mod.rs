//! The server's state, and the one thread that changes it.
//!
//! Everything reaches the session as a closure, in order. It never analyses and never waits for the client. Once
//! its queue is empty it starts the background work that is due, so a burst of edits costs one analysis.

mod checking;
mod commands;
mod configuration;
mod files;
mod improving;
mod linking;
mod publishing;
mod reading;
mod remembering;
mod saving;
mod solving;
mod status;
mod sync;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;
use tokio::sync::oneshot;
use tower_lsp::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp::lsp_types::MessageType;

use super::capabilities::Abilities;
use super::context::Link;
use super::settings::Settings;
use super::transport::Outbox;
use super::workers::{self, Fault, Pool};
use crate::ide::schedule::Results;
use crate::source::FileId;
pub use commands::Command;
use files::Files;
pub use reading::Scope;

/// How often files that are not open are looked at. Not every client watches files, and none watches everywhere.
const DISK_POLL: Duration = Duration::from_secs(1);

type Task = Box<dyn FnOnce(&mut Session) + Send>;
/// Where a request's answer goes. Dropping it, as a panic does, answers `InternalError`.
pub type Reply<T> = oneshot::Sender<Result<T>>;

#[derive(Clone)]
pub struct Handle(Sender<Task>);

impl Handle {
    pub fn post(&self, task: impl FnOnce(&mut Session) + Send + 'static) {
        let _ = self.0.send(Box::new(task));
    }

    pub async fn call<T: Send + 'static>(
        &self,
        task: impl FnOnce(&mut Session, Reply<T>) + Send + 'static,
    ) -> Result<T> {
        let (reply, answer) = oneshot::channel();
        self.post(move |session| task(session, reply));
        answer.await.unwrap_or_else(|_| Err(Error::internal_error()))
    }
}

/// LSP's `RequestFailed`: the request was in order, and this is why it cannot be done.
pub fn refusal(message: String) -> Error {
    Error { code: ErrorCode::ServerError(-32803), message: message.into(), data: None }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Error {
        match fault {
            Fault::Outdated => {
                Error { code: ErrorCode::ContentModified, message: "the text changed".into(), data: None }
            }
            Fault::Panicked(message) => Error { message: message.into(), ..Error::internal_error() },
        }
    }
}

pub struct Session {
    handle: Handle,
    outbox: Outbox,
    pool: Pool,
    abilities: Arc<Abilities>,
    settings: Settings,
    /// The defaults with `initializationOptions` laid over them.
    base_settings: Settings,
    complaints: Vec<String>,
    roots: Vec<PathBuf>,
    files: Files,
    /// The models and plans in use, by their main file.
    units: BTreeMap<FileId, Unit>,
    /// For each file in use, the unit that speaks for it.
    owners: FxHashMap<FileId, FileId>,
    /// For each domain, the problem that the user last worked on.
    favourites: FxHashMap<FileId, FileId>,
    published: FxHashMap<FileId, publishing::Published>,
    links_are_outdated: bool,
    is_analysing: bool,
    check: Option<checking::Running>,
    idle_waiters: Vec<Reply<()>>,
    clock: u64,
}

/// A model or a plan, and all that is known about it.
#[derive(Default)]
struct Unit {
    link: Link,
    results: Results,
    memory: remembering::Memory,
    /// When it last changed in a way that the client has yet to hear of.
    changed: Option<u64>,
    wants_check: bool,
    wants_restore: bool,
    solve: Option<solving::Solve>,
    /// A solve that has ended, and whose caller is answered once its results are published.
    ended: Option<(solving::Solve, status::Status)>,
    shown: publishing::Shown,
}

impl Session {
    pub fn start(outbox: Outbox) -> std::io::Result<Handle> {
        let (tasks, queue) = mpsc::channel();
        let session = Session {
            handle: Handle(tasks.clone()),
            outbox,
            pool: Pool::new()?,
            abilities: Arc::new(Abilities::new(&serde_json::Value::Null)),
            settings: Settings::default(),
            base_settings: Settings::default(),
            complaints: Vec::new(),
            roots: Vec::new(),
            files: Files::default(),
            units: BTreeMap::new(),
            owners: FxHashMap::default(),
            favourites: FxHashMap::default(),
            published: FxHashMap::default(),
            links_are_outdated: false,
            is_analysing: false,
            check: None,
            idle_waiters: Vec::new(),
            clock: 0,
        };
        workers::spawn("session", move || session.run(&queue))?;
        Ok(Handle(tasks))
    }

    fn run(mut self, queue: &Receiver<Task>) {
        loop {
            match queue.recv_timeout(DISK_POLL) {
                Ok(task) => self.perform(task),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return,
            }
            let busy_since = Instant::now();
            while busy_since.elapsed() < DISK_POLL
                && let Ok(task) = queue.try_recv()
            {
                self.perform(task);
            }
            self.links_are_outdated |= self.files.last_look.is_none_or(|time| time.elapsed() >= DISK_POLL);
            self.perform(Session::start_due_work);
        }
    }

    fn perform(&mut self, task: impl FnOnce(&mut Session)) {
        if let Err(Fault::Panicked(message)) = workers::guarded(|| task(self)) {
            self.outbox.log(MessageType::ERROR, message);
        }
    }

    fn start_due_work(&mut self) {
        self.update_links();
        self.start_analysis();
        self.start_check();
        if !self.is_analysing && self.check.is_none() {
            for waiter in self.idle_waiters.drain(..) {
                drop(waiter.send(Ok(())));
            }
        }
    }

    pub fn when_idle(&mut self, reply: Reply<()>) {
        self.links_are_outdated = true;
        self.idle_waiters.push(reply);
    }

    pub fn shut_down(&mut self, reply: Reply<()>) {
        for key in self.units.keys().copied().collect::<Vec<_>>() {
            self.abandon_solve(key);
            self.store_schedule(key);
        }
        self.cancel_check(|_| true);
        let _ = reply.send(Ok(()));
    }

    /// A number that was never given out before.
    fn tick(&mut self) -> u64 {
        self.clock += 1;
        self.clock
    }

    /// Notes that a unit's diagnostics, hints or lenses may have changed.
    fn touch(&mut self, key: FileId) -> Option<&mut Unit> {
        let now = self.tick();
        let unit = self.units.get_mut(&key)?;
        unit.changed = Some(now);
        Some(unit)
    }

    /// The models and plans that read this file.
    fn units_using(&self, file: FileId) -> Vec<FileId> {
        let users = self.units.iter().filter(|(key, unit)| **key == file || unit.link.files.contains(&file));
        users.map(|(&key, _)| key).collect()
    }
}
