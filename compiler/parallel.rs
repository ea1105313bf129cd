//! Work that spreads over the caller's thread pool, if it runs in one.

use std::cmp::Reverse;

use rayon::prelude::*;

/// The results in order. Outside a pool no thread is started.
///
/// The largest items are taken first, so that no thread is left alone with one at the end.
pub fn map<T: Send, R: Send>(
    items: Vec<T>,
    size: impl Fn(&T) -> usize,
    work: impl Fn(T) -> R + Send + Sync,
) -> Vec<R> {
    let in_pool = rayon::current_thread_index().is_some();
    if items.len() <= 1 || !in_pool || rayon::current_num_threads() == 1 {
        return items.into_iter().map(work).collect();
    }
    let mut results: Vec<Option<R>> = items.iter().map(|_| None).collect();
    let mut queue: Vec<_> = items.into_iter().zip(&mut results).collect();
    queue.sort_by_cached_key(|(item, _)| Reverse(size(item)));
    queue.into_iter().par_bridge().for_each(|(item, result)| *result = Some(work(item)));
    results.into_iter().flatten().collect()
}
