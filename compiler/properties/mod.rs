//! Properties of the whole middle and back of the compiler, checked on seeded random inputs.
//!
//! `KEMPE_SEEDS=100..5000` replaces the few seeds that run by default.

mod dataflow;
mod folding;
mod host;
mod programs;
mod random;
mod summaries;

use std::collections::BTreeSet;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::time::{Duration, Instant};

use crate::ir::text::parse_for_test;
use crate::ir::{Arch, InternalError, Module};

const ARCHES: [Arch; 2] = [Arch::Riscv, Arch::X86_64];

/// A campaign stops after this many failures, since shrinking them is slow.
const MAX_FAILURES: usize = 3;
const SHRINKING_TIME: Duration = Duration::from_secs(20);

/// What went wrong, if anything.
type Verdict<T = ()> = Result<T, String>;

fn seeds(default_count: u64) -> Range<u64> {
    let Ok(range) = std::env::var("KEMPE_SEEDS") else { return 0..default_count };
    let parse = || {
        let (start, end) = range.split_once("..")?;
        Some(start.parse().ok()?..end.parse().ok()?)
    };
    parse().expect("KEMPE_SEEDS is a range such as 0..100")
}

fn parse(seed: u64, text: &str) -> Module {
    parse_for_test(text).on(ARCHES[seed as usize % ARCHES.len()])
}

/// Turns a panic of the compiler into a verdict.
fn guarded<T>(body: impl FnOnce() -> Verdict<T>) -> Verdict<T> {
    catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|payload| {
        Err(match payload.downcast::<InternalError>() {
            Ok(it) => format!("`{}` panics on `{}`: {}", it.pass, it.subject, it.message),
            Err(payload) => format!("a panic: {:?}", payload.downcast_ref::<String>()),
        })
    })
}

/// Checks a property of each seed's program in each variant. A program that fails is shrunk and
/// kept under `target/failures`.
fn for_all_programs<Variant: std::fmt::Debug>(
    name: &str,
    default_count: u64,
    variants: impl Fn(u64) -> Vec<Variant>,
    property: impl Fn(&Module, &Variant) -> Verdict,
) {
    let failure = |seed| {
        let module = parse(seed, &random::program(seed, &BTreeSet::new()).text);
        let mut variants = variants(seed).into_iter();
        let variant = variants.find(|variant| guarded(|| property(&module, variant)).is_err())?;
        let (text, fault) = shrink(seed, |module| guarded(|| property(module, &variant)));
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("target/failures");
        let path = folder.join(format!("{name}-{seed}.kir"));
        std::fs::create_dir_all(folder).and_then(|()| std::fs::write(&path, text)).unwrap();
        Some(format!("{} with {variant:?}: {fault}", path.display()))
    };
    let failures: Vec<String> =
        seeds(default_count).filter_map(failure).take(MAX_FAILURES).collect();
    assert!(failures.is_empty(), "\n{}", failures.join("\n"));
}

/// Leaves out parts of a program for as long as it still fails. Gives its text and the fault.
fn shrink(seed: u64, property: impl Fn(&Module) -> Verdict) -> (String, String) {
    let mut omitted = BTreeSet::new();
    let mut program = random::program(seed, &omitted);
    let mut fault = property(&parse(seed, &program.text)).expect_err("the failure repeats");
    let start = Instant::now();
    loop {
        let before = omitted.len();
        for part in program.parts.clone() {
            if !program.parts.contains(&part) || start.elapsed() > SHRINKING_TIME {
                continue;
            }
            omitted.insert(part);
            let smaller = random::program(seed, &omitted);
            match property(&parse(seed, &smaller.text)) {
                Err(new_fault) => (program, fault) = (smaller, new_fault),
                Ok(()) => _ = omitted.remove(&part),
            }
        }
        if omitted.len() == before {
            return (program.text, fault);
        }
    }
}
