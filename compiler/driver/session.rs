//! The state of one call into the library, and how it becomes a report.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use super::report::{self, Dump, Failure, Header, Report};
use super::warnings::Policy;
use super::{Options, pass_names};
use crate::ir::Observer;
use crate::source::{Diagnostic, Severity, SourceMap, Span};
use crate::threads;

/// Passes that earlier versions had. Options may still name them.
const RETIRED_PASSES: &[&str] = &["sccp"];

/// A step failed, and has reported why.
#[derive(Debug)]
pub struct Rejected(());

pub type Step<T> = Result<T, Rejected>;

pub struct Session<'a> {
    pub options: &'a Options,
    pub sources: Arc<SourceMap>,
    pub observer: Observer,
    pub headers: Vec<Header>,
    /// What the linker printed to standard output and to standard error.
    pub linker_output: [String; 2],
    pub policy: Policy<'a>,
    /// Keep all that `explain` needs.
    pub explains: bool,
    /// No code will be made, so the IR may keep what the machine lacks.
    pub stops_at_ir: bool,
    diagnostics: Vec<Diagnostic>,
}

impl<'a> Session<'a> {
    pub fn run<T: Send>(
        options: &'a Options,
        work: impl FnOnce(&mut Session<'a>) -> Step<T> + Send,
    ) -> Report<T> {
        let mut session = Session::new(options, Arc::default());
        let guarded = || {
            catch_unwind(AssertUnwindSafe(|| {
                Observer::default().run("driver", "the program", || {
                    options.named_machine().map_err(|message| session.error(message))?;
                    session.check_pass_names()?;
                    work(&mut session)
                })
            }))
        };
        let output = match threads::on_one_thread(guarded) {
            Ok(Ok(output)) => output.map_err(|_| Failure::Rejected),
            Ok(Err(panic)) => {
                let panic = panic.downcast().expect("the observer attributes every panic");
                Err(Failure::Internal(*panic))
            }
            Err(error) => {
                session.error(format!("cannot start a thread: {error}"));
                Err(Failure::Rejected)
            }
        };
        session.into_report(output)
    }

    pub fn new(options: &'a Options, sources: Arc<SourceMap>) -> Self {
        let observer = Observer {
            verify: options.verify,
            time_passes: options.time_passes,
            disabled: options.disabled_passes.clone(),
            print_after: options.print_after.clone(),
            ..Observer::default()
        };
        Session {
            options,
            sources,
            observer,
            headers: Vec::new(),
            linker_output: Default::default(),
            policy: Policy::new(options),
            explains: false,
            stops_at_ir: false,
            diagnostics: Vec::new(),
        }
    }

    /// Fails if any of `diagnostics` is an error, or is made into one.
    pub fn report(&mut self, diagnostics: impl IntoIterator<Item = Diagnostic>) -> Step<()> {
        let before = self.diagnostics.len();
        self.diagnostics
            .extend(diagnostics.into_iter().filter_map(|it| self.policy.apply(&self.sources, it)));
        let has_error = self.diagnostics[before..].iter().any(|it| it.severity == Severity::Error);
        if has_error { Err(Rejected(())) } else { Ok(()) }
    }

    pub fn reject(&mut self, errors: impl IntoIterator<Item = Diagnostic>) -> Rejected {
        self.report(errors).expect_err("a failure comes with an error")
    }

    /// Reports an error that no source is at fault for.
    pub fn error(&mut self, message: impl Into<String>) -> Rejected {
        self.reject([Diagnostic::error(Span::NONE, message)])
    }

    pub fn into_diagnostics(self) -> Vec<Diagnostic> {
        self.diagnostics
    }

    fn check_pass_names(&mut self) -> Step<()> {
        let printed = self.options.print_after.iter().filter(|name| *name != "all");
        let named = printed.chain(&self.options.disabled_passes);
        let mut named = named.filter(|name| !RETIRED_PASSES.contains(&name.as_str()));
        let Some(unknown) = named.find(|name| !pass_names().contains(&name.as_str())) else {
            return Ok(());
        };
        let error = Diagnostic::error(Span::NONE, format!("there is no pass named `{unknown}`"));
        let known = format!("the passes are {}", pass_names().join(", "));
        Err(self.reject([error.with_note(Span::NONE, known)]))
    }

    fn into_report<T>(self, output: Result<T, Failure>) -> Report<T> {
        let observations = self.observer.take();
        let dumps = observations.dumps.into_iter();
        let public = |inner| report::Diagnostic { inner, sources: Arc::clone(&self.sources) };
        Report {
            output,
            diagnostics: self.diagnostics.into_iter().map(public).collect(),
            linker_output: self.linker_output.concat(),
            linker_stdout: self.linker_output[0].clone(),
            headers: self.headers,
            dumps: dumps.map(|dump| Dump { pass: dump.pass, text: dump.listing.text }).collect(),
            times: observations.times,
        }
    }
}
