//! Times each phase of the compiler on one thread, through the public API.
//!
//! The input is all of benches/programs, in memory and with the embedded headers, so nothing
//! touches the disk.

use std::fs;
use std::num::NonZeroUsize;
use std::time::Duration;

use criterion::{Criterion, SamplingMode, Throughput, criterion_group, criterion_main};
use kempe::{Emit, Input, Level, Options, Report, Target};

const TARGETS: [Target; 2] = [Target::Riscv64, Target::X86_64];

struct Programs {
    inputs: Vec<Input>,
    bytes: u64,
}

impl Programs {
    fn load() -> Self {
        let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/programs");
        let mut paths: Vec<_> =
            fs::read_dir(folder).unwrap().map(|it| it.unwrap().path()).collect();
        paths.retain(|path| path.extension().is_some_and(|ending| ending == "c"));
        paths.sort();
        let mut programs = Self { inputs: Vec::new(), bytes: 0 };
        for path in paths {
            let text = fs::read(&path).unwrap();
            programs.bytes += text.len() as u64;
            programs.inputs.push(Input::memory(path.to_string_lossy(), text));
        }
        programs
    }

    fn compile(&self, emit: Emit, options: &Options) -> Vec<Report> {
        self.inputs.iter().map(|input| succeeded(kempe::compile(input, emit, options))).collect()
    }

    fn pass_times(&self, options: &Options) -> impl Iterator<Item = (&'static str, Duration)> {
        self.compile(Emit::Object, options).into_iter().flat_map(|report| report.times)
    }
}

fn succeeded(report: Report) -> Report {
    assert!(report.output.is_ok(), "{report:?}");
    report
}

fn options(target: Target, level: Level) -> Options {
    let mut options = Options::default();
    options.target = target;
    options.level = level;
    options.threads = Some(NonZeroUsize::MIN);
    options
}

/// From source to each kind of output.
fn outputs(criterion: &mut Criterion) {
    let programs = Programs::load();
    for target in TARGETS {
        let mut group = criterion.benchmark_group(format!("{target}/output"));
        group.sampling_mode(SamplingMode::Flat).throughput(Throughput::Bytes(programs.bytes));
        for (name, emit, level) in [
            ("preprocessed", Emit::Preprocessed, Level::O0),
            ("ir-O0", Emit::Ir, Level::O0),
            ("object-O0", Emit::Object, Level::O0),
            ("object-O1", Emit::Object, Level::O1),
            ("object-O2", Emit::Object, Level::O2),
            ("assembly-O2", Emit::Assembly, Level::O2),
        ] {
            let options = options(target, level);
            group.bench_function(name, |bencher| bencher.iter(|| programs.compile(emit, &options)));
        }
        let options = options(target, Level::O2);
        group.bench_function("executable-O2", |bencher| {
            let link = |input| succeeded(kempe::link(std::slice::from_ref(input), &options));
            bencher.iter(|| Vec::from_iter(programs.inputs.iter().map(link)));
        });
    }
}

/// Each pass at `-O2`, as the compiler itself times it within a whole compilation.
fn passes(criterion: &mut Criterion) {
    let programs = Programs::load();
    for target in TARGETS {
        let mut options = options(target, Level::O2);
        options.time_passes = true;
        let mut names = Vec::new();
        for (name, _) in programs.pass_times(&options) {
            if !names.contains(&name) {
                names.push(name);
            }
        }

        let mut group = criterion.benchmark_group(format!("{target}/pass"));
        group.sampling_mode(SamplingMode::Flat);
        for name in names {
            group.bench_function(name, |bencher| {
                bencher.iter_custom(|iterations| {
                    let times = (0..iterations).flat_map(|_| programs.pass_times(&options));
                    times.filter(|&(pass, _)| pass == name).map(|(_, time)| time).sum()
                });
            });
        }
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(2));
    targets = outputs, passes
}
criterion_main!(benches);
