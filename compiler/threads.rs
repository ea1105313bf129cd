//! The threads that the compiler runs on.
//!
//! The limits on nesting assume large stacks, so no pass runs on the caller's thread. Each call
//! has a pool of one thread, which keeps `rayon` from making its global pool, and a step with
//! enough work to share gets a wider pool for its duration.

use std::num::NonZeroUsize;
use std::thread::available_parallelism;

use rayon::{ThreadPoolBuildError, ThreadPoolBuilder};

/// Address space only: pages that are never touched cost nothing.
const STACK_SIZE: usize = 256 << 20;
/// Unless more are asked for. The stacks of these fit under an address-space limit of 4 GiB.
const DEFAULT_MAX_THREADS: usize = 8;

pub fn on_one_thread<R: Send>(work: impl FnOnce() -> R + Send) -> Result<R, ThreadPoolBuildError> {
    if cfg!(target_family = "wasm") {
        // It has no threads, and its stack is chosen when it is linked.
        return Ok(work());
    }
    builder(1).build().map(|pool| pool.install(work))
}

/// Lets the parallel iterators in `work` use up to `useful` threads.
pub fn widened<R: Send>(
    useful: usize,
    limit: Option<NonZeroUsize>,
    work: impl FnOnce() -> R + Send,
) -> R {
    let cores = || available_parallelism().map_or(1, usize::from).min(DEFAULT_MAX_THREADS);
    let count = if useful > 1 { useful.min(limit.map_or_else(cores, usize::from)) } else { 1 };
    // Where the system grants no more threads, the one that we have will do.
    match (count > 1).then(|| builder(count).build()) {
        Some(Ok(pool)) => pool.install(work),
        _ => work(),
    }
}

fn builder(threads: usize) -> ThreadPoolBuilder {
    ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_SIZE)
}
