//! Whether compilation stays near-linear: time and memory on each shape at n and at 10n.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use clap::ValueEnum;

use crate::chart::{Chart, Panel};
use crate::compiler::Compiler;
use crate::process::{self, best_of, pinned};
use crate::program::Language;
use crate::report::{Failures, Table, Unit};
use crate::shapes::Shape;
use crate::{Session, pass_times};

/// What ten times the input may cost.
const TIME_LIMIT: f64 = 15.0;
const MEMORY_LIMIT: f64 = 12.0;

#[derive(clap::Args)]
pub struct Options {
    /// The shapes to measure [default: all]
    #[arg(value_delimiter = ',')]
    shapes: Vec<Shape>,
    /// The compilers and levels to measure
    #[arg(short, long, value_delimiter = ',', default_value = "kempe-O0,kempe-O1,kempe-O2")]
    compilers: Vec<String>,
    /// The smaller size [default: 2000, and 100000 for the initializer]
    #[arg(short, value_parser = clap::value_parser!(u32).range(1..))]
    n: Option<u32>,
    /// Keep the generated sources in this folder
    #[arg(long, value_name = "FOLDER")]
    keep: Option<PathBuf>,
    /// Draw the growth in this SVG file
    #[arg(long, value_name = "FILE")]
    chart: Option<PathBuf>,
}

/// Each pair is for n and for 10n.
struct Growth {
    seconds: [f64; 2],
    bytes: [f64; 2],
    /// The pass that takes the most time beyond linear growth.
    steepest_pass: String,
}

impl Growth {
    fn time(&self) -> f64 {
        self.seconds[1] / self.seconds[0]
    }

    fn memory(&self) -> f64 {
        self.bytes[1] / self.bytes[0]
    }

    fn cells(&self) -> Vec<String> {
        let factor = |value: f64, limit: f64| {
            if value > limit { format!("**{value:.1}×**") } else { format!("{value:.1}×") }
        };
        let mut cells = Vec::from(self.seconds.map(|it| Unit::Seconds.show(it)));
        cells.push(factor(self.time(), TIME_LIMIT));
        cells.extend(self.bytes.map(|it| Unit::Megabytes.show(it)));
        cells.extend([factor(self.memory(), MEMORY_LIMIT), self.steepest_pass.clone()]);
        cells
    }
}

pub fn run(session: &Session, options: &Options) -> Result<()> {
    let shapes = if options.shapes.is_empty() { Shape::value_variants() } else { &options.shapes };
    let compilers = session.compilers(&options.compilers)?;
    let scratch = tempfile::tempdir()?;
    let folder = options.keep.as_deref().unwrap_or(scratch.path());
    fs::create_dir_all(folder)?;

    let columns =
        ["n", "time at n", "at 10n", "growth", "memory at n", "at 10n", "growth", "steepest pass"];
    let mut table = Table::new("shape", columns);
    let mut failures = Failures::default();
    let (mut names, mut results) = (Vec::new(), Vec::new());
    for shape in shapes {
        let name = shape.to_possible_value().map_or(String::new(), |it| it.get_name().to_owned());
        let n = options.n.map_or(shape.base_size(), |n| n as usize);
        let write = |size: usize| {
            let path = folder.join(format!("{name}-{size}.c"));
            fs::write(&path, shape.source(size)).map(|()| path)
        };
        let sources = [write(n)?, write(10 * n)?];
        let growths = compilers.iter().map(|compiler| {
            let label = format!("{name}, {}", compiler.name);
            eprintln!("measuring {label}");
            let growth =
                failures.note(&label, measure(session, compiler, &sources, scratch.path()));
            let cells = growth.as_ref().map_or(vec!["failed".to_owned()], Growth::cells);
            table.row(&label, [n.to_string()].into_iter().chain(cells));
            growth
        });
        results.push(Vec::from_iter(growths));
        names.push(name);
    }
    println!("{table}");

    if let Some(path) = &options.chart {
        let panel = |what: &str, limit: f64, factor: fn(&Growth) -> f64| Panel {
            title: format!("{what} for ten times the input"),
            reference: (limit, format!("limit {limit}×")),
            values: results
                .iter()
                .map(|row| row.iter().map(|it| it.as_ref().map(factor)).collect())
                .collect(),
        };
        let panels = vec![
            panel("time", TIME_LIMIT, Growth::time),
            panel("memory", MEMORY_LIMIT, Growth::memory),
        ];
        let series = compilers.into_iter().map(|compiler| compiler.name).collect();
        Chart { groups: names, series, panels }.save(path)?;
    }
    failures.finish()
}

fn measure(
    session: &Session,
    compiler: &Compiler,
    sources: &[PathBuf; 2],
    scratch: &Path,
) -> Result<Growth> {
    let object = scratch.join("shape.o");
    let compile =
        |source: &Path| compiler.compile(session.common.target, Language::C, source, &object);
    pinned(1, || {
        let time = |source: &PathBuf| {
            Ok(session.workshop.clock.time(|| process::output(&mut compile(source)))?.0)
        };
        let seconds: Vec<_> =
            best_of(session.common.runs, sources, time).into_iter().collect::<Result<_>>()?;
        let [small, large] = sources;
        let bytes =
            [process::peak_memory(&compile(small))?, process::peak_memory(&compile(large))?];
        let steepest_pass = if compiler.is_kempe() {
            steepest(&pass_times::measure(compile(small))?, &pass_times::measure(compile(large))?)?
        } else {
            String::new()
        };
        Ok(Growth { seconds: [seconds[0], seconds[1]], bytes, steepest_pass })
    })
}

fn steepest(small: &[(String, f64)], large: &[(String, f64)]) -> Result<String> {
    let before = |pass: &str| small.iter().find(|it| it.0 == pass).map_or(0.0, |it| it.1);
    let excess = |(pass, seconds): &(String, f64)| seconds - 10.0 * before(pass);
    let (pass, seconds) = large
        .iter()
        .max_by(|a, b| excess(a).total_cmp(&excess(b)))
        .ok_or(anyhow!("no pass ran"))?;
    Ok(format!("{pass}: {} to {}", Unit::Seconds.show(before(pass)), Unit::Seconds.show(*seconds)))
}
