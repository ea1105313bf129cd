//! `kempe test`: builds and runs programs, and compares what they do with what is expected.

mod case;
mod execute;

use std::num::NonZeroUsize;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use super::console::Stop;
use super::output;
use super::request::Request;
use case::{Case, Cases};

pub fn test(request: &Request) -> Result<ExitCode, Stop> {
    let Cases { cases, skipped } = Cases::find(request.paths())?;
    if cases.is_empty() {
        return Err("found no program with an expected result (NAME.out or NAME.c.expected)".into());
    }
    let cores = || thread::available_parallelism().ok();
    let workers = request.options.threads.or_else(cores).map_or(1, usize::from).min(cases.len());
    let mut request = request.clone();
    if workers > 1 {
        request.options.threads = Some(NonZeroUsize::MIN);
    }
    let (request, next) = (Arc::new(request), AtomicUsize::new(0));
    let take = || cases.get(next.fetch_add(1, Ordering::Relaxed));
    let failed = thread::scope(|scope| {
        let work = || count_failures(std::iter::from_fn(take), &request);
        let workers: Vec<_> = (0..workers).map(|_| scope.spawn(work)).collect();
        let counts = workers.into_iter().map(|it| it.join().unwrap_or(Err("a worker died".into())));
        counts.sum::<Result<usize, String>>()
    })?;

    let skipped = if skipped == 0 { String::new() } else { format!(", {skipped} skipped") };
    let passed = cases.len() - failed;
    output::to_stdout(format!("{passed} passed, {failed} failed{skipped}\n").as_bytes())?;
    Ok(if failed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn count_failures<'a>(
    cases: impl Iterator<Item = &'a Case>,
    request: &Arc<Request>,
) -> Result<usize, String> {
    let mut failed = 0;
    for case in cases {
        if let Err(reason) = check(case, request) {
            failed += 1;
            let reason = reason.trim_end().replace('\n', "\n    ");
            output::to_stdout(format!("FAIL {}: {reason}\n", case.source.display()).as_bytes())?;
        }
    }
    Ok(failed)
}

fn check(case: &Case, request: &Arc<Request>) -> Result<(), String> {
    let expected = case.expected()?;
    let actual = execute::execute(case, request, expected.output_limit())?;
    expected.compare(&actual)
}
