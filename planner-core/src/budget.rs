//! The limits of one solve, shared by all its phases and threads, and its progress reports.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use crate::{Limit, Limits, Progress, Statistics};

const REPORT_EVERY_MILLIS: u64 = 100;

pub(crate) type Listener<'a> = &'a (dyn Fn(Progress<'_>) + Sync);

pub(crate) struct Budget<'a> {
    pub limits: Limits,
    pub listener: Listener<'a>,
    began: Instant,
    bytes: AtomicUsize,
    expanded: AtomicU64,
    next_report: AtomicU64,
    /// Set once grounding is over.
    grounded: Mutex<Option<Statistics>>,
}

impl<'a> Budget<'a> {
    pub fn new(limits: Limits, listener: Listener<'a>) -> Budget<'a> {
        Budget {
            limits,
            listener,
            began: Instant::now(),
            bytes: AtomicUsize::new(0),
            expanded: AtomicU64::new(0),
            next_report: AtomicU64::new(REPORT_EVERY_MILLIS),
            grounded: Mutex::new(None),
        }
    }

    /// The same limits, but for a deadline that may be sooner.
    pub fn until(&self, deadline: Instant) -> Budget<'static> {
        Budget::new(Limits { deadline: deadline.min(self.limits.deadline), ..self.limits.clone() }, &|_| {})
    }

    /// Fails if the work must stop. It reads the clock, so tight loops call it only now and then.
    pub fn check(&self) -> Result<(), Limit> {
        if self.limits.cancel.is_cancelled() {
            return Err(Limit::Cancelled);
        }
        // The rest is headroom for what is not counted: the model, the allocator, a table as it doubles.
        if self.bytes.load(Relaxed) > self.limits.memory / 4 * 3 {
            return Err(Limit::Memory);
        }
        let now = Instant::now();
        if now >= self.limits.deadline {
            return Err(Limit::Time);
        }
        let millis = (now - self.began).as_millis() as u64;
        let due = self.next_report.load(Relaxed);
        if millis >= due
            && self.next_report.compare_exchange(due, millis + REPORT_EVERY_MILLIS, Relaxed, Relaxed).is_ok()
        {
            let report = if self.grounding().is_some() { Progress::Searching } else { Progress::Grounding };
            (self.listener)(report(self.statistics()));
        }
        Ok(())
    }

    /// `check` for a loop over ground actions, which reads the clock only now and then.
    #[inline]
    pub fn check_at(&self, index: usize) -> Result<(), Limit> {
        if index % 2048 == 2047 { self.check() } else { Ok(()) }
    }

    /// Whether work that can be done without should give its memory back.
    pub fn is_short_of_memory(&self) -> bool {
        self.bytes.load(Relaxed) > self.limits.memory / 3
    }

    pub fn count_expansion(&self) {
        self.expanded.fetch_add(1, Relaxed);
    }

    pub fn finish_grounding(&self, ground_actions: usize, variables: usize) {
        let statistics = Statistics {
            ground_actions: ground_actions as u64,
            variables: variables as u64,
            grounding: self.began.elapsed(),
            ..Statistics::default()
        };
        if let Ok(mut grounded) = self.grounded.lock() {
            grounded.get_or_insert(statistics);
        }
    }

    fn grounding(&self) -> Option<Statistics> {
        self.grounded.lock().ok().and_then(|grounded| *grounded)
    }

    pub fn statistics(&self) -> Statistics {
        let elapsed = self.began.elapsed();
        let grounding = self.grounding().unwrap_or(Statistics { grounding: elapsed, ..Statistics::default() });
        Statistics { expanded: self.expanded.load(Relaxed), elapsed, ..grounding }
    }

    pub fn claim(&self) -> Claim<'_> {
        Claim { total: &self.bytes, bytes: 0 }
    }
}

/// One owner's share of the memory in use. Dropping it gives the share back.
pub(crate) struct Claim<'a> {
    total: &'a AtomicUsize,
    bytes: usize,
}

impl Claim<'_> {
    pub fn set(&mut self, bytes: usize) {
        if bytes != self.bytes {
            self.total.fetch_add(bytes.wrapping_sub(self.bytes), Relaxed);
            self.bytes = bytes;
        }
    }
}

impl Drop for Claim<'_> {
    fn drop(&mut self) {
        self.set(0);
    }
}

/// Drops `value`, on another thread if it is large: freeing it here would overrun a deadline or a cancel.
pub(crate) fn free(value: impl Send + 'static, is_large: bool) {
    if is_large {
        // If no thread can be had, the closure is dropped here, which does the same job.
        _ = std::thread::Builder::new().spawn(move || drop(value));
    }
}
