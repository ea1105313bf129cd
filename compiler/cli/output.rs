//! Writes results so that nothing is lost: a file is replaced whole or not at all, and an input
//! never is.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use kempe::Language;

use super::request::STANDARD_STREAM;
use crate::host::FileIdentity;

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Plain,
    Executable,
    /// Added to the end of a file, which other processes may be doing too.
    Appended,
}

pub fn to_stdout(bytes: &[u8]) -> Result<(), String> {
    let mut stdout = io::stdout().lock();
    let written = stdout.write_all(bytes).and_then(|()| stdout.flush());
    written.map_err(|error| format!("cannot write to standard output: {error}"))
}

pub fn write(path: &Path, bytes: &[u8], kind: Kind) -> Result<(), String> {
    if path.as_os_str() == STANDARD_STREAM {
        return to_stdout(bytes);
    }
    let appends = kind == Kind::Appended;
    let written = match replaceable_file(path).filter(|_| !appends) {
        Some(file) => replace(&file, bytes, kind),
        None => {
            let file = fs::File::options().append(true).create(appends).open(path);
            file.and_then(|mut it| it.write_all(bytes))
        }
    };
    // Only the kind is shown, since the full error would name the temporary file.
    written.map_err(|error| format!("cannot write `{}`: {}", path.display(), error.kind()))
}

/// The regular file that `path` leads to or would make. `None` for a device, a pipe, or one of
/// the process's own descriptors, which `/dev/stdout` leads to.
fn replaceable_file(path: &Path) -> Option<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let Ok(metadata) = path.symlink_metadata() else { return Some(path) };
        if !metadata.is_symlink() {
            return metadata.is_file().then_some(path);
        }
        let dir =
            directory_of(&path).canonicalize().ok().filter(|dir| !dir.starts_with("/proc"))?;
        path = dir.join(path.read_link().ok()?);
    }
    None
}

fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|dir| !dir.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn replace(path: &Path, bytes: &[u8], kind: Kind) -> io::Result<()> {
    let mut builder = tempfile::Builder::new();
    if let Some(permissions) = permissions(if kind == Kind::Executable { 0o777 } else { 0o666 }) {
        builder.permissions(permissions);
    }
    let mut file = builder.prefix(".kempe").tempfile_in(directory_of(path))?;
    file.write_all(bytes)?;
    file.persist(path)?;
    Ok(())
}

#[cfg(unix)]
fn permissions(mode: u32) -> Option<fs::Permissions> {
    Some(std::os::unix::fs::PermissionsExt::from_mode(mode))
}

#[cfg(not(unix))]
fn permissions(_: u32) -> Option<fs::Permissions> {
    None
}

/// Fails if writing `output` would replace one of `inputs`, by whatever name.
pub fn protect<'a>(
    output: &Path,
    inputs: impl IntoIterator<Item = &'a Path>,
) -> Result<(), String> {
    let identity = |path: &Path| {
        let metadata = path.metadata().ok().filter(|metadata| metadata.is_file())?;
        (path.as_os_str() != STANDARD_STREAM).then(|| FileIdentity::new(path, &metadata))
    };
    let Some(existing) = identity(output) else { return Ok(()) };
    match inputs.into_iter().find(|input| identity(input) == Some(existing)) {
        Some(input) => Err(format!("the output would overwrite the input `{}`", input.display())),
        None => Ok(()),
    }
}

/// Catches `kempe -o main.c util.c`, where the output's name was forgotten.
pub fn protect_source(output: &Path) -> Result<(), String> {
    // The other languages are also outputs.
    let is_source = matches!(Language::of(output), Some(Language::C | Language::SysY));
    if is_source && output.metadata().is_ok_and(|metadata| metadata.len() > 0) {
        return Err(format!("the output would overwrite the source `{}`", output.display()));
    }
    Ok(())
}
