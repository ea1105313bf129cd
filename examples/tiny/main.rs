//! Tiny, a language of 64-bit integers, with kempe as its back end. `translate` turns it into IR
//! text, and the library does the rest: optimization, register allocation, encoding and linking.
//!
//! ```sh
//! cargo run --example tiny -- examples/tiny/numbers.tiny riscv64 numbers
//! qemu-riscv64 numbers
//! ```

#[cfg(test)]
mod tests;
mod translate;

use std::error::Error;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::ExitCode;

use kempe::{Input, Options};

fn build(source: &str, target: &str, output: &str) -> Result<(), Box<dyn Error>> {
    let ir = translate::translate(&fs::read_to_string(source)?)?;
    let mut options = Options::default();
    options.target = target.parse()?;
    let report = kempe::link(&[Input::memory("tiny.kir", ir)], &options);
    report.diagnostics.iter().for_each(|diagnostic| eprintln!("{diagnostic}"));
    fs::write(output, report.output?)?;
    Ok(fs::set_permissions(output, fs::Permissions::from_mode(0o755))?)
}

fn main() -> ExitCode {
    let result = match &Vec::from_iter(std::env::args().skip(1))[..] {
        [source, target, output] => build(source, target, output),
        _ => Err("usage: tiny SOURCE riscv64|x86_64 OUTPUT".into()),
    };
    result
        .inspect_err(|error| eprintln!("{error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
