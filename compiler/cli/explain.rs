//! `kempe explain`: answers a question about one source.

use std::path::Path;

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
    Ok(output::write(destination, console.show(report)?.text.as_bytes(), Kind::Plain)?)
}
