//! Markdown tables, the numbers in them, and the failures that leave gaps.

use std::fmt;

use anyhow::{Result, ensure};

pub struct Table {
    /// The header comes first.
    rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new(label: &str, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let mut table = Self { rows: Vec::new() };
        table.row(label, columns);
        table
    }

    pub fn row(&mut self, label: &str, cells: impl IntoIterator<Item = impl Into<String>>) {
        self.rows.push(
            [label.to_owned()].into_iter().chain(cells.into_iter().map(Into::into)).collect(),
        );
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = |column: usize| {
            let cells = self.rows.iter().filter_map(|row| row.get(column));
            cells.map(|cell| cell.chars().count()).fold(2, usize::max)
        };
        let widths: Vec<_> = (0..self.rows[0].len()).map(width).collect();
        for (index, row) in self.rows.iter().enumerate() {
            write!(f, "| {:<1$} |", row[0], widths[0])?;
            for (column, &width) in widths.iter().enumerate().skip(1) {
                write!(f, " {:>width$} |", row.get(column).map_or("", String::as_str))?;
            }
            if index == 0 {
                write!(f, "\n|{}|", "-".repeat(widths[0] + 2))?;
                widths[1..]
                    .iter()
                    .try_for_each(|width| write!(f, "{}:|", "-".repeat(width + 1)))?;
            }
            writeln!(f)?;
        }
        Ok(())
    }
}

#[derive(Clone, Copy)]
pub enum Unit {
    Instructions,
    Bytes,
    Megabytes,
    Seconds,
    Ratio,
}

impl Unit {
    /// A missing value is a dash.
    pub fn show(self, value: impl Into<Option<f64>>) -> String {
        let Some(value) = value.into() else { return "-".to_owned() };
        match self {
            Self::Instructions if value < 1e5 => format!("{value}"),
            Self::Instructions => format!("{:.2} M", value / 1e6),
            Self::Bytes => format!("{value} B"),
            Self::Megabytes => format!("{:.1} MB", value / 1e6),
            Self::Seconds => format!("{:.1} ms", value * 1e3),
            Self::Ratio if value < 2.0 => format!("{value:.3}"),
            Self::Ratio => format!("{value:.2}"),
        }
    }
}

pub fn ratio(value: Option<f64>, baseline: Option<f64>) -> Option<f64> {
    Some(value? / baseline.filter(|&baseline| baseline > 0.0)?)
}

/// `None` if any ratio is missing: a mean over fewer programs would not compare with the others.
pub fn geometric_mean(ratios: impl IntoIterator<Item = Option<f64>>) -> Option<f64> {
    let logarithms: Vec<f64> =
        ratios.into_iter().map(|it| it.map(f64::ln)).collect::<Option<_>>()?;
    Some((logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp())
}

/// Lets a report go on past a failed measurement, and fails the run at its end.
#[derive(Default)]
pub struct Failures {
    seen: Vec<String>,
}

impl Failures {
    pub fn note<T>(&mut self, subject: &str, result: Result<T>) -> Option<T> {
        let message = match result {
            Ok(value) => return Some(value),
            Err(error) => format!("{subject}: {error:#}"),
        };
        if !self.seen.contains(&message) {
            eprintln!("error: {message}");
            self.seen.push(message);
        }
        None
    }

    pub fn finish(self) -> Result<()> {
        ensure!(self.seen.is_empty(), "some measurements failed, as shown above");
        Ok(())
    }
}
