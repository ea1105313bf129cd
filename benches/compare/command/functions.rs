//! Where one program's instructions go, function by function, beside the baseline's.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use anyhow::Result;

use crate::report::{Table, Unit, ratio};
use crate::{Session, profile, program};

#[derive(clap::Args)]
pub struct Options {
    /// `lua`, `zlib`, a name from benches/programs, or a file
    program: String,
    /// The compiler to set beside gcc -O2
    #[arg(short, long, default_value = "kempe")]
    compiler: String,
    /// How many functions to show
    #[arg(long, default_value_t = 25)]
    top: usize,
    /// Rank the functions by their growth in code size
    #[arg(long)]
    by_size: bool,
}

/// Both are zero for a function that was inlined everywhere.
#[derive(Clone, Copy, Default)]
struct Cost {
    instructions: u64,
    bytes: u64,
}

pub fn run(session: &Session, options: &Options) -> Result<()> {
    let program = program::load_one(&options.program)?;
    let compilers = [&session.compiler(&options.compiler)?, &session.workshop.baseline];
    let mut costs: BTreeMap<String, [Cost; 2]> = BTreeMap::new();
    let mut totals = [Cost::default(); 2];
    for (side, compiler) in compilers.iter().enumerate() {
        let executable = session.workshop.build(compiler, &program, session.common.target)?;
        let profile = session.workshop.profile(&executable, &program)?;
        totals[side] = Cost { instructions: profile.total(), bytes: executable.code_size()? };
        for function in profile::functions(&executable.path())? {
            let cost = &mut costs.entry(function.name).or_default()[side];
            cost.bytes += function.addresses.end - function.addresses.start;
            cost.instructions += profile.within(function.addresses);
        }
    }

    let mut costs = Vec::from_iter(costs);
    costs.sort_by_key(|(_, [ours, theirs])| {
        Reverse(if options.by_size {
            ours.bytes.saturating_sub(theirs.bytes)
        } else {
            ours.instructions.max(theirs.instructions)
        })
    });
    costs.truncate(options.top);
    costs.push(("whole program".to_owned(), totals));

    let [ours, theirs] = compilers.map(|compiler| compiler.name.as_str());
    let columns = [ours, theirs, "ratio", "excess", "size", "baseline size"];
    let mut table = Table::new(&program.name, columns);
    for (name, [ours, theirs]) in costs {
        let (count, baseline) = (ours.instructions as f64, theirs.instructions as f64);
        let cells = [
            Unit::Instructions.show(count),
            Unit::Instructions.show(baseline),
            Unit::Ratio.show(ratio(Some(count), Some(baseline))),
            format!("{:+.1}%", 100.0 * (count - baseline) / totals[1].instructions as f64),
            Unit::Bytes.show(ours.bytes as f64),
            Unit::Bytes.show(theirs.bytes as f64),
        ];
        table.row(&name, cells);
    }
    println!("{table}");
    Ok(())
}
