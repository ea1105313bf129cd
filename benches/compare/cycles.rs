//! Cycles on a SiFive U74, as llvm-mca models them: from sampled windows of executed instructions.
//!
//! The model has no caches, and predicts every branch.

use std::collections::{BTreeSet, HashMap};
use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::process;
use crate::profile::{Address, Profile};

const EXTENSIONS: &str = "-mattr=+m,+a,+f,+d,+c,+zba,+zbb,+zbs";

/// The cycles for each instruction, given the plugin's windows and a folder to work in.
pub fn per_instruction(profile: &Profile, windows: &str, folder: &Path) -> Result<f64> {
    let word_at = |address| Ok(profile.word(Address::from_str_radix(address, 16)?));
    let windows: Vec<Vec<u32>> = windows
        .lines()
        .map(|line| line.split(' ').map(word_at).collect())
        .collect::<Result<_>>()?;
    ensure!(!windows.is_empty(), "the run is too short to sample");
    let texts = disassemble(windows.iter().flatten().copied().collect(), folder)?;

    // One region, so that the pipeline does not fill and drain for each window.
    let listing: String = windows.iter().flatten().map(|word| texts[word].as_str()).collect();
    fs::write(folder.join("windows.s"), listing)?;
    let mut mca = Command::new("llvm-mca-22");
    mca.args(["-mtriple=riscv64", "-mcpu=sifive-u74", EXTENSIONS, "-iterations=1"]);
    // The model lacks fences, which only the C library has.
    mca.arg("-skip-unsupported-instructions=lack-sched");
    mca.args(["-call-latency=3", "-all-views=0", "-summary-view"]).arg(folder.join("windows.s"));
    let report = process::stdout(&mut mca)?;
    fs::remove_file(folder.join("windows.s"))?;
    let field = |name: &str| -> Result<f64> {
        let value = report.lines().find_map(|line| line.strip_prefix(name));
        Ok(value.context("llvm-mca printed no summary")?.trim().parse()?)
    };
    Ok(field("Total Cycles:")? / field("Instructions:")?)
}

/// A line of assembly for each word.
fn disassemble(words: BTreeSet<u32>, folder: &Path) -> Result<HashMap<u32, String>> {
    let mut bytes = String::new();
    for word in &words {
        let size = if word & 3 == 3 { 4 } else { 2 };
        word.to_le_bytes()[..size].iter().try_for_each(|byte| writeln!(bytes, "{byte:#x}"))?;
    }
    fs::write(folder.join("bytes"), bytes)?;
    let mut mc = Command::new("llvm-mc-22");
    mc.args(["--disassemble", "-triple=riscv64", EXTENSIONS]).arg(folder.join("bytes"));
    let listing = process::stdout(&mut mc)?;
    let lines = listing.lines().filter(|line| !line.trim_start().starts_with('.'));
    let lines: Vec<_> = lines.map(|line| format!("{line}\n")).collect();
    ensure!(lines.len() == words.len(), "llvm-mc does not know an instruction");
    Ok(words.into_iter().zip(lines).collect())
}

/// Whether a RISC-V instruction copies a register, or loads or stores relative to `sp`.
pub fn is_copy_or_stack_access(word: u32) -> bool {
    let field = |first: u32, bits: u32| word >> first & ((1 << bits) - 1);
    if field(0, 2) != 3 {
        let is_move = field(12, 4) == 0b1000 && field(2, 5) != 0;
        return field(0, 2) == 2 && (is_move || field(13, 2) != 0);
    }
    let (funct3, first, second) = (field(12, 3), field(15, 5), field(20, 5));
    match field(0, 7) {
        0x03 | 0x07 | 0x23 | 0x27 => first == 2,
        0x13 => funct3 == 0 && first != 0 && field(20, 12) == 0,
        0x53 => funct3 == 0 && field(27, 5) == 0b00100 && first == second,
        _ => false,
    }
}
