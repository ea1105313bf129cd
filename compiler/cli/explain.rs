//! `kempe explain`: answers a question about one source.

use std::path::Path;

use kempe::explain::Format;

use super::console::{Console, Stop};
use super::output::{self, Kind};
use super::request::{self, Request, STANDARD_STREAM};

pub fn explain(request: &Request, console: Console) -> Result<(), Stop> {
    let [(path, language)] = request.files().collect::<Vec<_>>()[..] else {
        return Err("`kempe explain` takes one source".into());
    };
    let destination = request.output.as_deref().unwrap_or(Path::new(STANDARD_STREAM));
    output::protect(destination, [path])?;
    output::protect_source(destination)?;

    let question = request.question.clone().unwrap_or_default();
    let report = kempe::explain(&request::open(path, language)?, &question, &request.options);
    output::protect(destination, report.headers.iter().map(|header| header.path.as_path()))?;
    let mut text = console.show(report)?.text;
    let is_shown = destination == Path::new(STANDARD_STREAM) && question.format == Format::Text;
    if is_shown && console.uses_colour_on(std::io::stdout()) {
        text = coloured(&text);
    }
    Ok(output::write(destination, text.as_bytes(), Kind::Plain)?)
}

/// Headings and the chosen line stand at the margin, and become bold. Code in a sentence is cyan.
fn coloured(text: &str) -> String {
    let colour = |line: &str| {
        if !line.is_empty() && !line.starts_with(' ') {
            return format!("\x1b[1m{line}\x1b[0m\n");
        }
        let is_source = line.split_once(" | ").is_some_and(|it| it.0.trim().parse::<u32>().is_ok());
        if is_source || line.matches('`').count() % 2 == 1 {
            return format!("{line}\n");
        }
        let paint = |(index, part): (usize, &str)| match index % 2 {
            0 => part.to_owned(),
            _ => format!("\x1b[36m`{part}`\x1b[0m"),
        };
        line.split('`').enumerate().map(paint).collect::<String>() + "\n"
    };
    text.lines().map(colour).collect()
}
