//! Aligned columns of text.

/// A wider cell pushes its own row out, and no other.
const MAX_WIDTH: usize = 60;

#[derive(Default)]
pub struct Grid {
    rows: Vec<Vec<String>>,
}

impl Grid {
    pub fn row(&mut self, cells: impl IntoIterator<Item = impl Into<String>>) {
        self.rows.push(cells.into_iter().map(Into::into).collect());
    }

    /// Indents the rows, and ends them with an empty line.
    pub fn write(self, out: &mut String) {
        let mut widths = Vec::new();
        for row in &self.rows {
            widths.resize(widths.len().max(row.len()), 0);
            // The last cell of a row has nothing to its right to align.
            for (width, cell) in widths.iter_mut().zip(&row[..row.len().saturating_sub(1)]) {
                *width = cell.chars().count().min(MAX_WIDTH).max(*width);
            }
        }
        for row in &self.rows {
            let padded = row.iter().zip(&widths).map(|(cell, &width)| format!("  {cell:width$}"));
            out.extend([padded.collect::<String>().trim_end(), "\n"]);
        }
        out.push('\n');
    }
}
