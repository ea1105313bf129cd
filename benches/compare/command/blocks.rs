//! The hottest blocks of one function, in address order, with how often each ran.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use anyhow::Result;

use crate::profile::{self, Address, Function, Profile};
use crate::workshop::Executable;
use crate::{Session, process, program};

#[derive(clap::Args)]
pub struct Options {
    /// `lua`, `zlib`, a name from benches/programs, or a file
    program: String,
    /// The function [default: each compiler's hottest]
    function: Option<String>,
    /// Whose code to show
    #[arg(short, long, value_delimiter = ',', default_value = "kempe,gcc")]
    compilers: Vec<String>,
    /// How many blocks to show
    #[arg(long, default_value_t = 12)]
    top: usize,
}

struct Instruction {
    address: Address,
    text: String,
    runs: u64,
}

impl Instruction {
    /// The address that objdump resolved to a symbol, as in `bnez a0,10a4e <main+0x2a>`.
    fn destination(&self) -> Option<Address> {
        let (before, _) = self.text.rsplit_once(" <")?;
        Address::from_str_radix(before.rsplit([' ', ',']).next()?, 16).ok()
    }

    /// Jumps and branches start with `j` on both targets, or with `b` and have a destination.
    fn ends_block(&self) -> bool {
        let is_call = self.text.starts_with("jal");
        let is_branch = self.text.starts_with('b') && self.destination().is_some();
        (self.text.starts_with('j') && !is_call) || is_branch || self.text.starts_with("ret")
    }
}

pub fn run(session: &Session, options: &Options) -> Result<()> {
    let program = program::load_one(&options.program)?;
    for compiler in session.compilers(&options.compilers)? {
        let executable = session.workshop.build(&compiler, &program, session.common.target)?;
        let profile = session.workshop.profile(&executable, &program)?;
        let functions = profile::functions(&executable.path())?;
        let hottest = functions.iter().max_by_key(|it| profile.within(it.addresses.clone()));
        let name = options.function.as_ref().or(hottest.map(|function| &function.name));
        let name = name.map_or("main", String::as_str);

        let mut listing = Vec::new();
        for function in functions.iter().filter(|function| function.name == name) {
            listing.extend(disassemble(&executable, function, &profile)?);
        }
        if listing.is_empty() {
            println!("{}: no function `{name}`; it may have been inlined\n", compiler.name);
        } else {
            println!("{}: `{name}` executes {} instructions\n", compiler.name, weight(&listing));
            print_hottest(&listing, options.top);
        }
    }
    Ok(())
}

fn disassemble(
    executable: &Executable,
    function: &Function,
    profile: &Profile,
) -> Result<Vec<Instruction>> {
    let mut objdump = executable.target.tool("objdump");
    objdump.args(["-d", "--no-show-raw-insn"]).arg(executable.path());
    objdump.arg(format!("--start-address={}", function.addresses.start));
    objdump.arg(format!("--stop-address={}", function.addresses.end));
    let listing = process::stdout(&mut objdump)?;
    let instructions = listing.lines().filter_map(|line| {
        let (address, text) = line.split_once(":\t")?;
        let address = Address::from_str_radix(address.trim(), 16).ok()?;
        Some(Instruction { address, text: text.replace('\t', " "), runs: profile.at(address) })
    });
    Ok(instructions.collect())
}

fn weight(instructions: &[Instruction]) -> u64 {
    instructions.iter().map(|instruction| instruction.runs).sum()
}

fn print_hottest(listing: &[Instruction], top: usize) {
    let destinations: BTreeSet<_> = listing.iter().filter_map(Instruction::destination).collect();
    let mut blocks: Vec<_> = listing
        .chunk_by(|a, b| a.runs == b.runs && !a.ends_block() && !destinations.contains(&b.address))
        .filter(|block| block[0].runs > 0)
        .collect();
    blocks.sort_by_key(|block| Reverse(weight(block)));
    blocks.truncate(top);
    blocks.sort_by_key(|block| block[0].address);

    println!("```");
    for block in blocks {
        let share = 100.0 * weight(block) as f64 / weight(listing) as f64;
        println!("{share:.1}%: {} runs of {} instructions", block[0].runs, block.len());
        for instruction in block {
            println!("    {:x}  {}", instruction.address, instruction.text);
        }
    }
    println!("```\n");
}
