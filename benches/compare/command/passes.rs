//! What each pass costs in compile time, and what the code loses when it is switched off.

use anyhow::Result;
use rayon::prelude::*;

use crate::compiler::Compiler;
use crate::program::{Program, Selection};
use crate::report::{Failures, Table, Unit, geometric_mean, ratio};
use crate::{Session, pass_times, process};

#[derive(clap::Args)]
pub struct Options {
    #[command(flatten)]
    selection: Selection,
    /// The passes to switch off, one at a time [default: all that can be]
    #[arg(short, long, value_delimiter = ',')]
    passes: Vec<String>,
}

#[derive(Clone, Copy, PartialEq)]
struct Code {
    instructions: f64,
    bytes: f64,
}

pub fn run(session: &Session, options: &Options) -> Result<()> {
    let sets = options.selection.load()?;
    let programs: Vec<_> = sets.into_iter().flat_map(|set| set.programs).collect();
    let kempe = session.compiler("kempe")?;
    let times = times_by_pass(session, &kempe, &programs)?;
    let total_time: f64 = times.iter().map(|(_, seconds)| seconds).sum();
    let without = |pass: &str| kempe.clone().with_flags(["--disable", pass]);
    let mut passes = options.passes.clone();
    if passes.is_empty() {
        for (pass, _) in &times {
            if accepts_its_flags(session, &without(pass))? {
                passes.push(pass.clone());
            }
        }
    }

    let mut failures = Failures::default();
    let mut measure_all = |compiler: &Compiler, subject: &str| -> Vec<Option<Code>> {
        let results: Vec<_> =
            programs.par_iter().map(|it| measure(session, compiler, it)).collect();
        let named = programs.iter().zip(results);
        named
            .map(|(it, result)| failures.note(&format!("{}, {subject}", it.name), result))
            .collect()
    };
    let complete = measure_all(&kempe, &kempe.name);

    let columns = ["instructions", "worst program", "code size", "share of compile time"];
    let mut table = Table::new("switched off", columns);
    let mut unchanged = Vec::new();
    for pass in &passes {
        let reduced = measure_all(&without(pass), &format!("without {pass}"));
        if reduced == complete {
            unchanged.push(pass.as_str());
            continue;
        }
        let ratios = |part: fn(Code) -> f64| {
            reduced.iter().zip(&complete).map(move |(a, b)| ratio(a.map(part), b.map(part)))
        };
        let worst = (ratios(|code| code.instructions).zip(&programs))
            .filter_map(|(ratio, program)| Some((ratio?, &program.name)))
            .max_by(|a, b| a.0.total_cmp(&b.0));
        let seconds = times.iter().find(|(name, _)| name == pass).map_or(0.0, |(_, it)| *it);
        let cells = [
            Unit::Ratio.show(geometric_mean(ratios(|code| code.instructions))),
            worst.map_or(String::new(), |(ratio, name)| format!("{name} {ratio:.3}")),
            Unit::Ratio.show(geometric_mean(ratios(|code| code.bytes))),
            format!("{:.1}%", 100.0 * seconds / total_time),
        ];
        table.row(pass, cells);
    }
    println!("{table}");
    if !unchanged.is_empty() {
        println!("These always run, or change none of the programs: {}.", unchanged.join(", "));
    }
    failures.finish()
}

fn measure(session: &Session, compiler: &Compiler, program: &Program) -> Result<Code> {
    let executable = session.workshop.build(compiler, program, session.common.target)?;
    let instructions = session.workshop.profile(&executable, program)?.total() as f64;
    Ok(Code { instructions, bytes: executable.code_size()? as f64 })
}

/// Sums each pass's time over all the programs, in the order of first use.
fn times_by_pass(
    session: &Session,
    kempe: &Compiler,
    programs: &[Program],
) -> Result<Vec<(String, f64)>> {
    let (scratch, target) = (tempfile::tempdir()?, session.common.target);
    let mut totals: Vec<(String, f64)> = Vec::new();
    for program in programs {
        for command in session.workshop.compile_commands(kempe, program, target, scratch.path())? {
            for (pass, seconds) in process::pinned(1, || pass_times::measure(command))? {
                match totals.iter_mut().find(|(name, _)| *name == pass) {
                    Some((_, total)) => *total += seconds,
                    None => totals.push((pass, seconds)),
                }
            }
        }
    }
    Ok(totals)
}

/// Some of the timed phases, such as parsing, are not passes that `--disable` knows.
fn accepts_its_flags(session: &Session, kempe: &Compiler) -> Result<bool> {
    let empty = tempfile::Builder::new().suffix(".c").tempfile()?;
    let mut command = kempe.executable(session.common.target);
    Ok(process::output(command.args(["-S", "-o", "-"]).arg(empty.path())).is_ok())
}
