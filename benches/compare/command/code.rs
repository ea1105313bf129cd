//! The table of generated code: each metric of each program, as a ratio to the best peer's.

use std::path::PathBuf;

use anyhow::Result;
use rayon::prelude::*;

use crate::chart::{Chart, Panel};
use crate::compiler::{Compiler, Target};
use crate::process::best_of;
use crate::program::{Program, Selection, Set};
use crate::report::{Failures, Table, Unit, geometric_mean, ratio};
use crate::{Session, cycles};

#[derive(clap::Args)]
#[group(id = "code")]
pub struct Options {
    #[command(flatten)]
    selection: Selection,
    /// What to measure
    #[arg(short, long, value_delimiter = ',', default_value = "cycles,instructions,time")]
    metrics: Vec<Metric>,
    /// kempe, gcc, clang, tcc or the path of another kempe, each with an optional level: gcc-O1
    #[arg(short, long, value_delimiter = ',', default_value = "kempe")]
    compilers: Vec<String>,
    /// The compilers whose best value on each program the others are measured by
    #[arg(long, value_delimiter = ',', default_value = "gcc,clang")]
    peers: Vec<String>,
    /// Draw the geometric means in this SVG file
    #[arg(long, value_name = "FILE")]
    chart: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Metric {
    /// Cycles on a SiFive U74, as llvm-mca models them
    Cycles,
    /// Instructions executed under QEMU
    Instructions,
    /// Copies between registers and accesses to the stack, executed on RISC-V
    Copies,
    /// Misaligned accesses on RISC-V, as counts and not as ratios
    Misaligned,
    /// Native run time on x86-64
    Time,
    /// Bytes of code
    Size,
    /// Compile time on one core; for x86-64, the one target that every compiler has
    Compile,
}

impl Metric {
    fn target(self, session: &Session) -> Target {
        match self {
            Self::Instructions | Self::Size => session.common.target,
            Self::Cycles | Self::Copies | Self::Misaligned => Target::Riscv64,
            Self::Time | Self::Compile => Target::X86_64,
        }
    }

    fn title(self, session: &Session) -> String {
        let arch = self.target(session).arch();
        match self {
            Self::Instructions => format!("{arch} instructions"),
            Self::Cycles => "U74 cycles".to_owned(),
            Self::Copies => "copies and stack accesses".to_owned(),
            Self::Misaligned => "misaligned accesses".to_owned(),
            Self::Time => format!("{arch} time"),
            Self::Size => format!("{arch} code size"),
            Self::Compile => "compile time".to_owned(),
        }
    }

    fn unit(self) -> Unit {
        match self {
            Self::Cycles | Self::Instructions | Self::Copies | Self::Misaligned => {
                Unit::Instructions
            }
            Self::Size => Unit::Bytes,
            Self::Time | Self::Compile => Unit::Seconds,
        }
    }

    /// `None` for a compiler that lacks the target or the language.
    fn measure(
        self,
        session: &Session,
        program: &Program,
        compilers: &[Compiler],
    ) -> Vec<Option<Result<f64>>> {
        let (workshop, target) = (&session.workshop, self.target(session));
        let is_able = |compiler: &&Compiler| compiler.supports(target, program.language);
        let able: Vec<_> = compilers.iter().filter(is_able).collect();
        let runs = if self.is_timed() { session.common.runs } else { 1 };
        let mut results = best_of(runs, &able, |compiler| {
            let build = || workshop.build(compiler, program, target);
            match self {
                Self::Instructions => Ok(workshop.profile(&build()?, program)?.total() as f64),
                Self::Cycles => workshop.cycles(&build()?, program),
                Self::Copies => {
                    let profile = workshop.profile(&build()?, program)?;
                    Ok(profile.matching(cycles::is_copy_or_stack_access) as f64)
                }
                Self::Misaligned => workshop.misaligned_accesses(&build()?, program),
                Self::Time => workshop.run_time(&build()?, program),
                Self::Size => Ok(build()?.code_size()? as f64),
                Self::Compile => workshop.compile_time(compiler, program, target),
            }
        })
        .into_iter();
        compilers.iter().map(|it| if is_able(&it) { results.next() } else { None }).collect()
    }

    fn is_timed(self) -> bool {
        matches!(self, Self::Time | Self::Compile)
    }
}

/// One metric of one set.
struct Measurements {
    metric: Metric,
    /// By program, then by compiler, with the best of the peers first.
    values: Vec<Vec<Option<f64>>>,
}

impl Measurements {
    fn take(
        session: &Session,
        metric: Metric,
        set: &Set,
        (compilers, peers): (&[Compiler], usize),
        failures: &mut Failures,
    ) -> Self {
        let measure = |program| metric.measure(session, program, compilers);
        let results: Vec<_> = if metric.is_timed() {
            set.programs.iter().map(measure).collect()
        } else {
            set.programs.par_iter().map(measure).collect()
        };
        let values = set.programs.iter().zip(results).map(|(program, results)| {
            let values = compilers.iter().zip(results).map(|(compiler, result)| {
                failures.note(&format!("{}, {}", program.name, compiler.name), result?)
            });
            let mut values: Vec<_> = values.collect();
            let best = values.drain(..peers).reduce(|a, b| Some(a?.min(b?)));
            best.into_iter().chain(values).collect()
        });
        Self { metric, values: values.collect() }
    }

    /// The peers' value, then the ratio of each other compiler.
    fn cells(&self, program: usize) -> impl Iterator<Item = String> {
        let values = &self.values[program];
        let ratios = values[1..].iter().map(|&value| match self.metric {
            Metric::Misaligned => self.metric.unit().show(value),
            _ => Unit::Ratio.show(ratio(value, values[0])),
        });
        [self.metric.unit().show(values[0])].into_iter().chain(ratios)
    }

    fn means(&self) -> Vec<Option<f64>> {
        let mean =
            |compiler| geometric_mean(self.values.iter().map(|it| ratio(it[compiler], it[0])));
        let has_mean = |_: &f64| self.metric != Metric::Misaligned;
        (1..self.values[0].len()).map(|compiler| mean(compiler).filter(has_mean)).collect()
    }
}

pub fn run(session: &Session, options: &Options) -> Result<()> {
    let compilers = session.compilers(&[&options.peers[..], &options.compilers].concat())?;
    let (peers, contenders) = compilers.split_at(options.peers.len());
    let reference = if let [only] = peers { only.name.as_str() } else { "best peer" };
    let names: Vec<_> = contenders.iter().map(|compiler| compiler.name.clone()).collect();
    let sets = options.selection.load()?;
    let mut failures = Failures::default();
    let mut panels: Vec<_> = (options.metrics.iter())
        .map(|metric| Panel {
            title: metric.title(session),
            reference: (1.0, reference.to_owned()),
            values: Vec::new(),
        })
        .collect();

    for set in &sets {
        let take = |&metric| {
            Measurements::take(session, metric, set, (&compilers, peers.len()), &mut failures)
        };
        let measurements: Vec<_> = options.metrics.iter().map(take).collect();
        // With several contenders, one table for all the metrics would be too wide to read.
        let metrics_per_table = if names.len() == 1 { measurements.len() } else { 1 };
        for measurements in measurements.chunks(metrics_per_table) {
            println!("{}", set_table(session, set, reference, &names, measurements));
        }
        for (panel, measurements) in panels.iter_mut().zip(&measurements) {
            panel.values.push(measurements.means());
        }
    }

    let chart =
        Chart { groups: sets.into_iter().map(|set| set.name).collect(), series: names, panels };
    if chart.groups.len() > 1 || chart.series.len() > 1 {
        println!("{}", summary(&chart));
    }
    if let Some(path) = &options.chart {
        chart.save(path)?;
    }
    failures.finish()
}

fn set_table(
    session: &Session,
    set: &Set,
    reference: &str,
    names: &[String],
    measurements: &[Measurements],
) -> Table {
    let columns = measurements.iter().flat_map(|it| {
        let baseline = format!("{}, {reference}", it.metric.title(session));
        [baseline].into_iter().chain(names.iter().cloned())
    });
    let mut table = Table::new(&set.name, columns);
    for (index, program) in set.programs.iter().enumerate() {
        table.row(&program.name, measurements.iter().flat_map(|it| it.cells(index)));
    }
    let means = measurements.iter().flat_map(|it| {
        [String::new()].into_iter().chain(it.means().into_iter().map(|mean| Unit::Ratio.show(mean)))
    });
    table.row("geometric mean", means);
    table
}

fn summary(chart: &Chart) -> Table {
    let mut table = Table::new("geometric means", chart.panels.iter().map(|panel| &panel.title));
    for (group, set) in chart.groups.iter().enumerate() {
        for (series, compiler) in chart.series.iter().enumerate() {
            let means = chart.panels.iter().map(|it| Unit::Ratio.show(it.values[group][series]));
            table.row(&format!("{set}, {compiler}"), means);
        }
    }
    table
}
