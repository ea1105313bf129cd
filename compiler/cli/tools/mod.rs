//! The other tools that a Makefile calls: `kempe ld`, `ar`, `ranlib`, `size` and `objcopy`. Each takes
//! the flags of its namesake in GNU binutils, and refuses those that it lacks.

mod ar;
mod ld;
mod objcopy;
mod sections;
mod size;

use std::ffi::{OsStr, OsString};
use std::path::Path;

use super::console::{Console, Stop};

type Run = fn(Vec<OsString>, Console) -> Result<(), Stop>;

const TOOLS: [(&str, Run); 5] = [
    ("ld", ld::run),
    ("ar", ar::run),
    ("ranlib", ar::index),
    ("size", size::run),
    ("objcopy", objcopy::run),
];

/// The tool that the first argument names, or the end of the program's own name, as in
/// `riscv64-unknown-elf-ld`.
pub fn chosen(program: &OsStr, arguments: &mut Vec<OsString>) -> Option<Run> {
    let named = |word: &str| TOOLS.into_iter().find(|(name, _)| *name == word).map(|(_, run)| run);
    let by_program = Path::new(program).file_name().and_then(OsStr::to_str);
    by_program
        .and_then(|name| named(name.rsplit('-').next()?))
        .or_else(|| named(arguments.first()?.to_str()?).inspect(|_| _ = arguments.remove(0)))
}

fn read(path: &Path) -> Result<Vec<u8>, String> {
    let failed =
        |reason: &dyn std::fmt::Display| format!("cannot read `{}`: {reason}", path.display());
    // A device may have no end.
    match path.metadata().map_err(|error| failed(&error))? {
        metadata if metadata.is_file() => std::fs::read(path).map_err(|error| failed(&error)),
        _ => Err(failed(&"it is not a regular file")),
    }
}

fn unsupported(tool: &str, flag: &OsStr) -> Stop {
    format!("`kempe {tool}` does not support `{}`", flag.display()).into()
}

fn is_flag(word: &OsStr) -> bool {
    word.as_encoded_bytes().starts_with(b"-")
}
