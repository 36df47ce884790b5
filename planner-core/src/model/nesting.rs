//! Makes room on the stack for deep expressions, which nearly every phase follows by recursion.

use std::thread;

/// The most levels that an expression may have. The readers of ANML and PDDL stay well below it: they take 200
/// levels of text, and a balanced sum at each adds the logarithm of its length.
pub(crate) const MAX_DEPTH: usize = 10_000;

/// This many levels fit in any thread's stack.
const SHALLOW: usize = 100;
/// Generous for the frames of an unoptimised build. Only the pages that are touched take memory.
const BYTES_PER_LEVEL: usize = 16 << 10;
/// For the frames above and below the recursion.
const BASE_BYTES: usize = 8 << 20;

/// Runs `work`, on a thread of its own if `levels` of recursion might overflow the caller's stack.
pub(crate) fn with_stack_for<T: Send>(levels: usize, work: impl Fn() -> T + Sync) -> T {
    if levels <= SHALLOW {
        return work();
    }
    let builder = thread::Builder::new().stack_size(levels.saturating_mul(BYTES_PER_LEVEL).saturating_add(BASE_BYTES));
    thread::scope(|scope| match builder.spawn_scoped(scope, &work) {
        Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        // With no thread to be had, the caller's stack may still be enough.
        Err(_) => work(),
    })
}
