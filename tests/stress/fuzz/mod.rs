//! Mutation fuzzers: whatever the input, kempe gives an output or an error, and gives it soon.
//!
//! A mutant joins the samples if it draws a kind of message that none has before, and now and then
//! if it is accepted, so that changes pile up. `KEMPE_SECONDS` replaces the fixed number of cases.

mod mutate;
mod samples;

use std::collections::{BTreeMap, HashSet};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use fastrand::Rng;
use kempe::explain::{Format, Question};
use kempe::{Emit, Failure, Input, Level, Options, Report, Severity, Target};

use crate::tools::{Verdict, keep_failure, seeds};
use samples::Sample;

/// An input that takes this long counts as a hang.
const PATIENCE: Duration = Duration::from_secs(60);
const MAX_MUTANT_SIZE: usize = 50_000;

struct Fuzzer {
    name: &'static str,
    default_cases: u64,
    samples: Vec<Sample>,
    /// What to insert into text. `None` for binary files.
    words: Option<&'static str>,
    /// `None` takes both in turn.
    target: Option<Target>,
    subject: fn(Input, &Options) -> Verdict<Option<String>>,
}

/// The first words of a message, without its names and numbers.
fn kind(message: &str) -> String {
    let outside_quotes = message.split('`').step_by(2).flat_map(str::chars);
    outside_quotes.filter(char::is_ascii_alphabetic).take(80).collect()
}

/// Gives the first error's message, if the input was refused.
fn judge<T>(report: &Report<T>) -> Verdict<Option<String>> {
    // Showing a diagnostic is part of the job.
    report.diagnostics.iter().take(5).for_each(|diagnostic| _ = diagnostic.render(false));
    let error = report.diagnostics.iter().find(|it| it.severity() == Severity::Error);
    match (&report.output, error) {
        (Ok(_), None) => Ok(None),
        (Err(Failure::Rejected), Some(error)) => Ok(Some(error.message().to_owned())),
        (Ok(_), Some(_)) => Err("an output despite an error".to_owned()),
        (Err(failure), _) => Err(failure.to_string()),
    }
}

impl Fuzzer {
    /// Few start from a `refused` input, since those never reach the later passes.
    fn mutant(&self, rng: &mut Rng, refused: &[Sample]) -> Sample {
        let parent = rng.choice(refused).filter(|_| rng.u32(..6) == 0);
        let mut mutant = parent.or(rng.choice(&self.samples)).unwrap().clone();
        for _ in 0..rng.choice([1, 1, 1, 2, 2, 4]).unwrap() {
            let donor = &rng.choice(&self.samples).unwrap().bytes;
            match self.words {
                Some(words) => mutate::text(rng, &mut mutant.bytes, donor, words),
                None => mutate::binary(rng, &mut mutant.bytes),
            }
        }
        mutant.bytes.truncate(MAX_MUTANT_SIZE);
        mutant
    }

    fn options(&self, rng: &mut Rng) -> Options {
        let mut options = Options::default();
        options.target = self.target.or(rng.choice([Target::Riscv64, Target::X86_64])).unwrap();
        options.level = rng.choice([Level::O0, Level::O1, Level::O2, Level::O2]).unwrap();
        options.debug_info = rng.bool();
        options.warnings = vec!["all".to_owned()];
        options.verify = true;
        options.threads = 1.try_into().ok();
        options.source_date_epoch = Some(0);
        options
    }

    fn run(mut self) {
        let (cases, inbox) = mpsc::channel::<(Input, Options)>();
        let (outbox, verdicts) = mpsc::channel();
        let subject = self.subject;
        std::thread::spawn(move || {
            inbox.iter().try_for_each(|(input, options)| outbox.send(subject(input, &options)))
        });
        let seconds = std::env::var("KEMPE_SECONDS").ok().map(|it| it.parse::<u64>().unwrap());
        let seeds = seeds(self.default_cases);
        let (start, end) = (Instant::now(), if seconds.is_some() { u64::MAX } else { seeds.end });
        let in_time = |_: &u64| seconds.is_none_or(|limit| start.elapsed().as_secs() < limit);
        let (mut messages, mut faults) = (HashSet::new(), BTreeMap::new());
        let (mut count, mut accepted, mut refused) = (0, 0, Vec::new());
        let mut last = String::new();
        for seed in (seeds.start..end).take_while(in_time) {
            let mut rng = Rng::with_seed(seed);
            let (mutant, options) = (self.mutant(&mut rng, &refused), self.options(&mut rng));
            let debug = if options.debug_info { " with -g" } else { "" };
            let flags = format!("{:?} at {:?}{debug}", options.target, options.level);
            // A hang, a stack overflow or an abort leaves this file behind.
            last = keep_failure(&format!("fuzz-{}-last", self.name), &mutant.bytes);
            cases.send((mutant.input(), options)).unwrap();
            count += 1;
            let verdict = verdicts.recv_timeout(PATIENCE);
            match verdict.unwrap_or_else(|error| panic!("{last}, {flags}: {error}")) {
                Ok(None) => {
                    accepted += 1;
                    self.samples.extend((rng.u32(..5) == 0).then_some(mutant));
                }
                Ok(Some(error)) => refused.extend(messages.insert(kind(&error)).then_some(mutant)),
                Err(fault) => {
                    faults.entry(kind(&fault)).or_insert_with(|| {
                        let name = format!("fuzz-{}-{seed}.{}", self.name, mutant.ending);
                        eprintln!("{}, {flags}: {fault:.600}", keep_failure(&name, &mutant.bytes));
                    });
                }
            }
        }
        std::fs::remove_file(last).unwrap();
        let (name, kinds) = (self.name, messages.len());
        eprintln!("{name}: {count} inputs, {accepted} accepted, {kinds} kinds of error");
        assert!(faults.is_empty(), "{} kinds of fault", faults.len());
        assert!(accepted > 0 && kinds > 0, "the mutants are too tame or too wild");
    }
}

fn compile(input: Input, options: &Options) -> Verdict<Option<String>> {
    judge(&kempe::compile(&input, Emit::Object, options))
}

#[test]
fn sources() {
    let (samples, words) = (samples::sources(), Some(mutate::C_WORDS));
    Fuzzer { name: "sources", default_cases: 400, samples, words, target: None, subject: compile }
        .run();
}

#[test]
fn preprocessor() {
    let (samples, words) = (samples::with_directives(), Some(mutate::PREPROCESSOR_WORDS));
    let subject = |input, options: &_| judge(&kempe::compile(&input, Emit::Preprocessed, options));
    Fuzzer { name: "preprocessor", default_cases: 1000, samples, words, target: None, subject }
        .run();
}

#[test]
fn ir_text() {
    let (samples, words) = (samples::ir(), Some(mutate::IR_WORDS));
    Fuzzer { name: "ir", default_cases: 1000, samples, words, target: None, subject: compile }
        .run();
}

/// The page has every line in full detail, and the text has every table.
fn explain(input: Input, options: &Options) -> Verdict<Option<String>> {
    let mut question = Question::default();
    question.iterations = true;
    if let refusal @ Some(_) = judge(&kempe::explain(&input, &question, options))? {
        return Ok(refusal);
    }
    question.format = Format::Html;
    judge(&kempe::explain(&input, &question, options))
}

#[test]
fn explained_sources() {
    let (name, samples, words) = ("explained-sources", samples::sources(), Some(mutate::C_WORDS));
    Fuzzer { name, default_cases: 40, samples, words, target: None, subject: explain }.run();
}

#[test]
fn explained_ir() {
    let (name, samples, words) = ("explained-ir", samples::ir(), Some(mutate::IR_WORDS));
    Fuzzer { name, default_cases: 100, samples, words, target: None, subject: explain }.run();
}

fn fuzz_linker(name: &'static str, target: Target) {
    let (samples, target) = (samples::objects(name), Some(target));
    let subject = |input, options: &_| judge(&kempe::link(&[input], options));
    Fuzzer { name, default_cases: 300, samples, words: None, target, subject }.run();
}

#[test]
fn riscv64_objects() {
    fuzz_linker("riscv64", Target::Riscv64);
}

#[test]
fn x86_64_objects() {
    fuzz_linker("x86_64", Target::X86_64);
}
