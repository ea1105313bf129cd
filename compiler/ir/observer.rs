//! Watches the passes: it times them, switches them off, and collects dumps and decisions.
//!
//! Each service costs one test when it is off. Functions compile in parallel, so what is
//! collected is in order within a function only; sorting by function makes it reproducible.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use rustc_hash::FxHashSet;

use super::decision::Decision;
use super::{Origin, SymbolId};

#[derive(Debug, Default)]
pub struct Observer {
    /// Check the IR after every pass, and every register allocation.
    pub verify: bool,
    pub time_passes: bool,
    pub record_decisions: bool,
    pub disabled: Vec<String>,
    /// Pass names, or `all`.
    pub print_after: Vec<String>,
    /// If the dumps are only for a page: the functions on it. It skips passes that change nothing.
    pub page: Option<FxHashSet<SymbolId>>,
    pub collected: Mutex<Observations>,
}

#[derive(Debug, Default)]
pub struct Observations {
    /// Summed over threads, in the order of first use.
    pub times: Vec<(&'static str, Duration)>,
    pub dumps: Vec<Dump>,
    pub decisions: Vec<Decision>,
}

#[derive(Debug)]
pub struct Dump {
    pub function: SymbolId,
    pub pass: &'static str,
    pub listing: Listing,
}

/// Code as text, with the origin of each line.
#[derive(Clone, Debug, Default)]
pub struct Listing {
    pub text: String,
    pub origins: Vec<Origin>,
}

impl Listing {
    /// Adds one line or several.
    pub fn push(&mut self, indent: &str, lines: &str, origin: Origin) {
        self.text.extend([indent, lines, "\n"]);
        self.origins.extend(lines.lines().map(|_| origin));
    }
}

/// A fault in the compiler: a pass panicked, or failed a check.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("internal error in the pass `{pass}`, while compiling `{subject}`: {message}")]
#[non_exhaustive]
pub struct InternalError {
    /// The pass that was running.
    pub pass: &'static str,
    /// The function or file that it worked on.
    pub subject: String,
    /// What went wrong.
    pub message: String,
}

impl Observer {
    pub fn is_enabled(&self, pass: &str) -> bool {
        !self.disabled.iter().any(|name| name == pass)
    }

    /// Runs one pass on `subject`, and names both if it panics.
    pub fn run<R>(&self, pass: &'static str, subject: &str, body: impl FnOnce() -> R) -> R {
        let start = self.time_passes.then(Instant::now);
        let result = catch_unwind(AssertUnwindSafe(body))
            .unwrap_or_else(|payload| resume_unwind(attribute(payload, pass, subject)));
        if let Some(start) = start {
            let elapsed = start.elapsed();
            let times = &mut self.observations().times;
            match times.iter_mut().find(|(name, _)| *name == pass) {
                Some((_, total)) => *total += elapsed,
                None => times.push((pass, elapsed)),
            }
        }
        result
    }

    pub fn dump(&self, pass: &'static str, function: SymbolId, print: impl FnOnce() -> Listing) {
        if self.print_after.iter().any(|name| name == pass || name == "all")
            && self.page.as_ref().is_none_or(|page| page.contains(&function))
        {
            let listing = print();
            self.observations().dumps.push(Dump { function, pass, listing });
        }
    }

    #[inline]
    pub fn decide(&self, decision: impl FnOnce() -> Decision) {
        if self.record_decisions {
            let decision = decision();
            self.observations().decisions.push(decision);
        }
    }

    /// Hands over what was collected, grouped by function.
    pub fn take(&self) -> Observations {
        let mut observations = std::mem::take(&mut *self.observations());
        observations.dumps.sort_by_key(|dump| dump.function);
        observations.decisions.sort_by_key(|decision| decision.function);
        observations
    }

    fn observations(&self) -> MutexGuard<'_, Observations> {
        self.collected.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn attribute(
    payload: Box<dyn Any + Send>,
    pass: &'static str,
    subject: &str,
) -> Box<dyn Any + Send> {
    if payload.is::<InternalError>() {
        return payload;
    }
    let message = match payload.downcast::<String>() {
        Ok(message) => *message,
        Err(payload) => payload.downcast_ref::<&str>().copied().unwrap_or("panic").to_owned(),
    };
    Box::new(InternalError { pass, subject: subject.to_owned(), message })
}
