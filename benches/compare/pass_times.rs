//! Reads what `kempe --time-passes` prints.

use std::process::Command;

use anyhow::{Result, ensure};

use crate::process;

/// Runs a compilation, and returns each pass with its seconds.
pub fn measure(mut kempe: Command) -> Result<Vec<(String, f64)>> {
    let output = process::output(kempe.arg("--time-passes"))?;
    let report = String::from_utf8_lossy(&output.stderr);
    let passes: Vec<_> = report.lines().filter_map(parse_line).collect();
    ensure!(!passes.is_empty(), "--time-passes named no pass:\n{report}");
    Ok(passes)
}

fn parse_line(line: &str) -> Option<(String, f64)> {
    let mut words = line.split_whitespace();
    let name = words.next().filter(|&name| name != "total")?;
    let milliseconds: f64 = words.next()?.parse().ok()?;
    Some((name.to_owned(), milliseconds / 1e3))
}
