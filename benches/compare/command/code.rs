//! The table of generated code: each metric of each program, as a ratio to the baseline's.

use std::path::PathBuf;

use anyhow::Result;
use rayon::prelude::*;

use crate::Session;
use crate::chart::{Chart, Panel};
use crate::compiler::{Compiler, Target};
use crate::process::best_of;
use crate::program::{Program, Selection, Set};
use crate::report::{Failures, Table, Unit, geometric_mean, ratio};

#[derive(clap::Args)]
#[group(id = "code")]
pub struct Options {
    #[command(flatten)]
    selection: Selection,
    /// What to measure
    #[arg(short, long, value_delimiter = ',', default_value = "instructions,time,size,compile")]
    metrics: Vec<Metric>,
    /// kempe, gcc, clang, tcc or the path of another kempe, each with an optional level: gcc-O1
    #[arg(short, long, value_delimiter = ',', default_value = "kempe")]
    compilers: Vec<String>,
    /// Draw the geometric means in this SVG file
    #[arg(long, value_name = "FILE")]
    chart: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Metric {
    /// Instructions executed under QEMU
    Instructions,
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
            Self::Time | Self::Compile => Target::X86_64,
        }
    }

    fn title(self, session: &Session) -> String {
        let arch = self.target(session).arch();
        match self {
            Self::Instructions => format!("{arch} instructions"),
            Self::Time => format!("{arch} time"),
            Self::Size => format!("{arch} code size"),
            Self::Compile => "compile time".to_owned(),
        }
    }

    fn unit(self) -> Unit {
        match self {
            Self::Instructions => Unit::Instructions,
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
    /// By program, then by compiler, with the baseline first.
    values: Vec<Vec<Option<f64>>>,
}

impl Measurements {
    fn take(
        session: &Session,
        metric: Metric,
        set: &Set,
        compilers: &[Compiler],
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
            values.collect()
        });
        Self { metric, values: values.collect() }
    }

    /// The baseline's value, then the ratio of each other compiler.
    fn cells(&self, program: usize) -> impl Iterator<Item = String> {
        let values = &self.values[program];
        let ratios = values[1..].iter().map(|&value| Unit::Ratio.show(ratio(value, values[0])));
        [self.metric.unit().show(values[0])].into_iter().chain(ratios)
    }

    fn means(&self) -> Vec<Option<f64>> {
        let mean =
            |compiler| geometric_mean(self.values.iter().map(|it| ratio(it[compiler], it[0])));
        (1..self.values[0].len()).map(mean).collect()
    }
}

pub fn run(session: &Session, options: &Options) -> Result<()> {
    let mut compilers = vec![session.workshop.baseline.clone()];
    compilers.extend(session.compilers(&options.compilers)?);
    let sets = options.selection.load()?;
    let mut failures = Failures::default();
    let mut panels: Vec<_> = (options.metrics.iter())
        .map(|metric| Panel {
            title: metric.title(session),
            reference: (1.0, compilers[0].name.clone()),
            values: Vec::new(),
        })
        .collect();

    for set in &sets {
        let take = |&metric| Measurements::take(session, metric, set, &compilers, &mut failures);
        let measurements: Vec<_> = options.metrics.iter().map(take).collect();
        // With several contenders, one table for all the metrics would be too wide to read.
        let metrics_per_table = if compilers.len() == 2 { measurements.len() } else { 1 };
        for measurements in measurements.chunks(metrics_per_table) {
            println!("{}", set_table(session, set, &compilers, measurements));
        }
        for (panel, measurements) in panels.iter_mut().zip(&measurements) {
            panel.values.push(measurements.means());
        }
    }

    let chart = Chart {
        groups: sets.into_iter().map(|set| set.name).collect(),
        series: compilers.drain(1..).map(|compiler| compiler.name).collect(),
        panels,
    };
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
    compilers: &[Compiler],
    measurements: &[Measurements],
) -> Table {
    let columns = measurements.iter().flat_map(|it| {
        let baseline = format!("{}, {}", it.metric.title(session), compilers[0].name);
        [baseline].into_iter().chain(compilers[1..].iter().map(|it| it.name.clone()))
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
