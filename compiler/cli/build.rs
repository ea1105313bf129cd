//! The default command, which turns files into files.

use std::collections::HashSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use kempe::{Emit, Failure, Header, Language, Level, Report};

use super::console::{Console, Stop};
use super::output::{self, Kind};
use super::request::{Request, STANDARD_STREAM, Stage};

/// One output, and the files that it is made from.
struct Job<'a> {
    sources: Vec<&'a Path>,
    /// `None` if only diagnostics or a make rule are wanted.
    output: Option<PathBuf>,
    /// Where the make rule goes, if one is wanted.
    depfile: Option<PathBuf>,
}

pub fn build(request: &Request, console: Console) -> Result<(), Stop> {
    let emit = match request.stage {
        Stage::Preprocess => request.text_form.unwrap_or(Emit::Preprocessed),
        Stage::Check | Stage::Ir => Emit::Ir,
        Stage::Assembly => Emit::Assembly,
        Stage::Object => Emit::Object,
        Stage::Link => {
            let job = Job::new(request, request.paths().collect());
            check_outputs(request, std::slice::from_ref(&job))?;
            let report = kempe::link(&request.link_inputs()?, &request.options);
            return job.deliver(request, console, report);
        }
    };
    compile_each(request, console, emit)
}

/// Goes on after a file with errors, so that one run shows them all.
fn compile_each(request: &Request, console: Console, emit: Emit) -> Result<(), Stop> {
    let jobs: Vec<_> = request.paths().map(|path| Job::new(request, vec![path])).collect();
    check_outputs(request, &jobs)?;
    let mut options = request.options.clone();
    if request.stage == Stage::Check {
        options.level = Level::O0;
    }
    let mut outcome = Ok(());
    for (job, (path, language)) in jobs.iter().zip(request.files()) {
        // Assembly has no IR, so to check it is to assemble it.
        let emit = match language.or(Language::of(path)) {
            Some(Language::Assembly | Language::AssemblyWithCpp)
                if request.stage == Stage::Check =>
            {
                Emit::Object
            }
            _ => emit,
        };
        let report = kempe::compile(&request.open(path, language)?, emit, &options);
        match job.deliver(request, console, report) {
            rejected @ Err(Stop::Failed(Failure::Rejected)) => outcome = rejected,
            other => other?,
        }
    }
    outcome
}

fn check_outputs(request: &Request, jobs: &[Job<'_>]) -> Result<(), String> {
    let mut written = HashSet::new();
    for path in jobs.iter().flat_map(Job::outputs) {
        output::protect(path, request.paths())?;
        if request.stage != Stage::Preprocess {
            output::protect_source(path)?;
        }
        let is_stream = path.as_os_str() == STANDARD_STREAM || path == Path::new("/dev/null");
        let is_shared = request.depfile.appends && request.depfile.path.as_deref() == Some(path);
        if !is_stream && !is_shared && !written.insert(path) {
            return Err(format!("two outputs would be written to `{}`", path.display()));
        }
    }
    Ok(())
}

impl<'a> Job<'a> {
    fn new(request: &Request, sources: Vec<&'a Path>) -> Self {
        let named = request.output.clone();
        let output = named.clone().unwrap_or_else(|| match request.stage {
            Stage::Preprocess | Stage::Check | Stage::Ir => STANDARD_STREAM.into(),
            Stage::Assembly => named_after(sources[0], "s"),
            Stage::Object => named_after(sources[0], "o"),
            Stage::Link => "a.out".into(),
        });
        let rules = &request.depfile;
        let has_rule = request.stage != Stage::Link || request.sources().next().is_some();
        let depfile = rules.headers.filter(|_| has_rule).map(|_| match (&rules.path, named) {
            (Some(path), _) => path.clone(),
            (None, _) if rules.replaces_output => output.clone(),
            (None, Some(named)) if named.as_os_str() != STANDARD_STREAM => {
                named.with_extension("d")
            }
            (None, _) => named_after(sources[0], "d"),
        });
        let has_output = request.stage != Stage::Check && !rules.replaces_output;
        Job { sources, output: has_output.then_some(output), depfile }
    }

    fn outputs(&self) -> impl Iterator<Item = &Path> {
        self.output.iter().chain(&self.depfile).map(PathBuf::as_path)
    }

    fn deliver(&self, request: &Request, console: Console, mut report: Report) -> Result<(), Stop> {
        let headers = std::mem::take(&mut report.headers);
        let bytes = console.show(report)?;
        for path in self.outputs() {
            output::protect(path, headers.iter().map(|header| header.path.as_path()))?;
        }
        // The rule goes first: make would take a new output without one to be up to date for good.
        if let Some(path) = &self.depfile {
            let kind = if request.depfile.appends { Kind::Appended } else { Kind::Plain };
            output::write(path, &self.rule(request, &headers), kind)?;
        }
        // Asked for its version, say, the linker makes nothing.
        if let Some(path) = &self.output
            && (request.stage != Stage::Link || !bytes.is_empty())
        {
            let kind = if request.stage == Stage::Link { Kind::Executable } else { Kind::Plain };
            output::write(path, &bytes, kind)?;
        }
        Ok(())
    }

    fn rule(&self, request: &Request, headers: &[Header]) -> Vec<u8> {
        let target = match &self.output {
            Some(output) if request.stage > Stage::Ir => output.clone(),
            _ => named_after(self.sources[0], "o"),
        };
        request.depfile.rule(&target, &self.sources, headers)
    }
}

/// A file in the current directory, with the stem of `source`.
fn named_after(source: &Path, extension: &str) -> PathBuf {
    let stem = source.file_stem().unwrap_or_default();
    OsString::from_iter([stem, ".".as_ref(), extension.as_ref()]).into()
}
