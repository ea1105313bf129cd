//! Draws ratios as an SVG: panels side by side, each with groups of horizontal bars.

use std::fmt::{self, Write};
use std::path::Path;

use anyhow::{Context, Result};

/// The Okabe-Ito colours, which stay apart under colour blindness.
const COLOURS: [&str; 6] = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00"];
const LABEL_WIDTH: f64 = 130.0;
const PANEL_WIDTH: f64 = 270.0;
const LONGEST_BAR: f64 = 215.0;
const BAR_HEIGHT: f64 = 14.0;
const GROUP_GAP: f64 = 12.0;
const TOP: f64 = 64.0;

pub struct Chart {
    pub groups: Vec<String>,
    pub series: Vec<String>,
    pub panels: Vec<Panel>,
}

pub struct Panel {
    pub title: String,
    /// Where a dashed line crosses the bars, and what it stands for.
    pub reference: (f64, String),
    /// By group, then by series.
    pub values: Vec<Vec<Option<f64>>>,
}

impl Chart {
    pub fn save(&self, path: &Path) -> Result<()> {
        let mut svg = String::new();
        self.draw(&mut svg)?;
        std::fs::write(path, svg).with_context(|| format!("cannot write {}", path.display()))
    }

    fn group_top(&self, group: usize) -> f64 {
        TOP + group as f64 * (self.series.len() as f64 * BAR_HEIGHT + GROUP_GAP)
    }

    fn draw(&self, svg: &mut String) -> fmt::Result {
        let legend_step = 110.0;
        let content =
            (self.panels.len() as f64 * PANEL_WIDTH).max(self.series.len() as f64 * legend_step);
        let (width, height) = (LABEL_WIDTH + content, self.group_top(self.groups.len()) + 20.0);
        write!(
            svg,
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" "#
        )?;
        writeln!(
            svg,
            r#"viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="12">"#
        )?;
        rectangle(svg, (0.0, 0.0), (width, height), "white")?;
        for (index, (name, colour)) in self.series.iter().zip(COLOURS.iter().cycle()).enumerate() {
            let x = LABEL_WIDTH + index as f64 * legend_step;
            rectangle(svg, (x, 12.0), (12.0, 12.0), colour)?;
            text(svg, (x + 17.0, 22.0), "", name)?;
        }
        for (index, name) in self.groups.iter().enumerate() {
            let y = self.group_top(index) + self.series.len() as f64 * BAR_HEIGHT / 2.0 + 4.0;
            text(svg, (LABEL_WIDTH - 10.0, y), r#" text-anchor="end""#, name)?;
        }
        for (index, panel) in self.panels.iter().enumerate() {
            self.draw_panel(svg, panel, LABEL_WIDTH + index as f64 * PANEL_WIDTH)?;
        }
        writeln!(svg, "</svg>")
    }

    fn draw_panel(&self, svg: &mut String, panel: &Panel, left: f64) -> fmt::Result {
        let (reference, meaning) = &panel.reference;
        let largest = panel.values.iter().flatten().flatten().fold(*reference, |a, &b| a.max(b));
        let scale = LONGEST_BAR / largest;
        text(svg, (left, TOP - 14.0), r#" font-weight="bold""#, &panel.title)?;

        let (x, bottom) = (left + reference * scale, self.group_top(self.groups.len()) - 6.0);
        let dashes = r#"stroke="gray" stroke-dasharray="3 3""#;
        writeln!(svg, r#"<path d="M{x:.1} {}V{bottom}" {dashes}/>"#, TOP - 6.0)?;
        text(svg, (x, bottom + 14.0), r#" text-anchor="middle" fill="gray""#, meaning)?;

        for (group, values) in panel.values.iter().enumerate() {
            for (series, (value, colour)) in values.iter().zip(COLOURS.iter().cycle()).enumerate() {
                let Some(value) = value else { continue };
                let y = self.group_top(group) + series as f64 * BAR_HEIGHT;
                rectangle(svg, (left, y), (value * scale, BAR_HEIGHT - 2.0), colour)?;
                let halo =
                    r#" font-size="11" stroke="white" stroke-width="3" paint-order="stroke""#;
                text(svg, (left + value * scale + 4.0, y + 10.0), halo, &format!("{value:.2}"))?;
            }
        }
        Ok(())
    }
}

fn rectangle(
    svg: &mut String,
    (x, y): (f64, f64),
    (width, height): (f64, f64),
    fill: &str,
) -> fmt::Result {
    writeln!(svg, r#"<rect x="{x}" y="{y}" width="{width:.1}" height="{height}" fill="{fill}"/>"#)
}

fn text(svg: &mut String, (x, y): (f64, f64), attributes: &str, content: &str) -> fmt::Result {
    let content = content.replace('&', "&amp;").replace('<', "&lt;");
    writeln!(svg, r#"<text x="{x:.1}" y="{y}"{attributes}>{content}</text>"#)
}
