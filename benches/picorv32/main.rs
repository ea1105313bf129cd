//! Cycles and bytes on PicoRV32, beside riscv64-unknown-elf-gcc. benches/README.md gives the method.

mod firmware;
#[allow(dead_code, reason = "only zlib is needed here")]
#[path = "../libraries/mod.rs"]
mod libraries;
mod simulator;

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::Parser;
use rayon::prelude::*;

use firmware::{Compiler, Program};
use simulator::{Core, Isa};

/// Cycles at -O2 and bytes at -Os on PicoRV32, beside gcc
#[derive(Parser)]
#[command(name = "picorv32")]
struct Arguments {
    /// The programs to measure [default: all]
    programs: Vec<String>,
    #[arg(long, value_delimiter = ',', default_value = "rv32i,rv32imc")]
    isa: Vec<Isa>,
    #[arg(short, long, value_delimiter = ',', default_value = "cycles,bytes")]
    metrics: Vec<Metric>,
    /// Show each function's share
    #[arg(long)]
    functions: bool,
    /// The kempe binary to measure
    #[arg(long, value_name = "PATH", default_value = env!("CARGO_BIN_EXE_kempe"))]
    kempe: PathBuf,
    /// Where the simulators, the builds and their results are kept
    #[arg(long, value_name = "FOLDER", default_value = concat!(env!("CARGO_TARGET_TMPDIR"), "/picorv32"))]
    cache: PathBuf,
    /// Passed by `cargo bench`
    #[arg(long, hide = true)]
    bench: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Metric {
    Cycles,
    Bytes,
}

impl Metric {
    fn name(self) -> &'static str {
        match self {
            Metric::Cycles => "cycles",
            Metric::Bytes => "bytes",
        }
    }

    /// Each compiler counts with the best of these.
    fn settings(self) -> &'static [&'static str] {
        match self {
            Metric::Cycles => &["-O2"],
            Metric::Bytes => &["-Os", "-Os -msave-restore"],
        }
    }
}

struct Measure {
    total: u64,
    /// That of each function.
    shares: BTreeMap<String, u64>,
    output: String,
}

/// One column of the report.
struct Column<'a> {
    core: &'a Core,
    isa: Isa,
    metric: Metric,
    arguments: &'a Arguments,
}

impl Column<'_> {
    /// kempe's figure and gcc's.
    fn compare(&self, program: &Program) -> Result<[Measure; 2]> {
        let kempe = self.best("kempe", &Compiler::Kempe(self.arguments.kempe.clone()), program)?;
        let gcc = self.best("gcc", &Compiler::Gcc, program)?;
        ensure!(kempe.output == gcc.output, "it printed\n{}and not\n{}", kempe.output, gcc.output);
        Ok([kempe, gcc])
    }

    fn best(&self, label: &str, compiler: &Compiler, program: &Program) -> Result<Measure> {
        let build = |flags: &&str| {
            let folder =
                format!("{}-{}-{label}{}", program.name, self.isa.name(), flags.replace(' ', ""));
            let firmware =
                compiler.build(program, self.isa, flags, &self.arguments.cache.join(folder))?;
            Ok((firmware.size()?, firmware))
        };
        let builds = self.metric.settings().iter().map(build).collect::<Result<Vec<_>>>()?;
        let (size, firmware) = builds.into_iter().min_by_key(|it| it.0).context("no settings")?;
        let (run, functions) = (self.core.run(&firmware.image)?, firmware.functions()?);
        let mut shares = BTreeMap::new();
        let mut add = |name: &str, share| *shares.entry(name.to_owned()).or_default() += share;
        let total = match self.metric {
            Metric::Bytes => {
                functions.iter().for_each(|(name, _, size)| add(name, *size));
                size
            }
            Metric::Cycles => {
                for &(address, cycles) in &run.profile {
                    // A fetch takes a whole word, in which a function may start.
                    let after = functions.partition_point(|it| it.1 <= address + 2);
                    add(after.checked_sub(1).map_or("_start", |at| &functions[at].0), cycles);
                }
                run.profile.iter().map(|it| it.1).sum()
            }
        };
        Ok(Measure { total, shares, output: run.output })
    }

    fn print(&self, programs: &[Program]) -> Result<()> {
        let compare = |program: &Program| self.compare(program).context(program.name.clone());
        let rows = programs.par_iter().map(compare).collect::<Result<Vec<_>>>()?;
        println!(
            "| {} {} | kempe | gcc | ratio |\n|---|--:|--:|--:|",
            self.isa.name(),
            self.metric.name()
        );
        let mut logarithms = 0.0;
        for (program, [kempe, gcc]) in programs.iter().zip(&rows) {
            let ratio = kempe.total as f64 / gcc.total as f64;
            logarithms += ratio.ln();
            println!("| {} | {} | {} | {ratio:.3} |", program.name, kempe.total, gcc.total);
            if self.arguments.functions {
                print_shares(kempe, gcc);
            }
        }
        println!("| geometric mean | | | {:.3} |\n", (logarithms / rows.len() as f64).exp());
        Ok(())
    }
}

/// Those that are at least a hundredth of either total, the largest first.
fn print_shares(kempe: &Measure, gcc: &Measure) {
    let shares = |name| [kempe, gcc].map(|it| it.shares.get(name).copied().unwrap_or(0));
    let names = kempe.shares.keys().chain(gcc.shares.keys());
    let mut rows: Vec<_> = names.map(|name| (shares(name), name)).collect();
    rows.retain(|([own, other], _)| 100 * own >= kempe.total || 100 * other >= gcc.total);
    rows.sort_by_key(|&([own, other], name)| (Reverse(own.max(other)), name));
    rows.dedup();
    rows.iter().for_each(|([own, other], name)| println!("| `{name}` | {own} | {other} | |"));
}

fn main() -> Result<()> {
    let mut arguments = Arguments::parse();
    arguments.cache = std::path::absolute(&arguments.cache)?;
    let mut programs = firmware::programs()?;
    for name in &arguments.programs {
        ensure!(programs.iter().any(|it| it.name == *name), "there is no program `{name}`");
    }
    programs.retain(|it| arguments.programs.is_empty() || arguments.programs.contains(&it.name));
    for &isa in &arguments.isa {
        let core = Core::new(isa, &arguments.cache)?;
        for &metric in &arguments.metrics {
            Column { core: &core, isa, metric, arguments: &arguments }.print(&programs)?;
        }
    }
    Ok(())
}
