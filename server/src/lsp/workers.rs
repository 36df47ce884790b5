//! Threads for analysis, with stacks deep enough for the nesting that a model may have.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex, PoisonError};

use crate::analysis::cancellable;

/// Twice the command line's. Only the pages that are touched take memory.
const STACK_BYTES: usize = 16 << 20;
/// One for diagnostics, one for a long request, and one that stays free for hover and completion.
const POOL_SIZE: usize = 3;

pub fn spawn(name: &str, work: impl FnOnce() + Send + 'static) -> std::io::Result<()> {
    std::thread::Builder::new().name(name.to_owned()).stack_size(STACK_BYTES).spawn(work).map(drop)
}

/// Why work gave no answer.
#[derive(Debug)]
pub enum Fault {
    /// An edit came first.
    Outdated,
    Panicked(String),
}

/// Runs work that may be cancelled by an edit, or may panic.
pub fn guarded<T>(work: impl FnOnce() -> T) -> Result<T, Fault> {
    match catch_unwind(AssertUnwindSafe(|| cancellable(work))) {
        Ok(Ok(answer)) => Ok(answer),
        Ok(Err(_)) => Err(Fault::Outdated),
        Err(payload) => Err(Fault::Panicked(format!("internal error: {}", panic_text(&*payload)))),
    }
}

fn panic_text(payload: &(dyn Any + Send)) -> &str {
    let text = payload.downcast_ref::<String>().map(String::as_str);
    text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("a panic with no message")
}

type Job = Box<dyn FnOnce() + Send>;

pub struct Pool(Sender<Job>);

impl Pool {
    pub fn new() -> std::io::Result<Pool> {
        let (jobs, queue) = mpsc::channel::<Job>();
        let queue = Arc::new(Mutex::new(queue));
        for _ in 0..POOL_SIZE {
            let queue = queue.clone();
            let next = move || queue.lock().unwrap_or_else(PoisonError::into_inner).recv().ok();
            spawn("worker", move || {
                while let Some(job) = next() {
                    job();
                }
            })?;
        }
        Ok(Pool(jobs))
    }

    /// The job must not unwind: see [`guarded`].
    pub fn run(&self, job: impl FnOnce() + Send + 'static) {
        let _ = self.0.send(Box::new(job));
    }
}
