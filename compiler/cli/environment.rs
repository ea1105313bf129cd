//! The environment variables that gcc and cpp document.
//!
//! `COMPILER_PATH`, `GCC_EXEC_PREFIX` and `LIBRARY_PATH` reach the system's `cc` by themselves.

use std::env;
use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

use kempe::HeaderDir;

use super::depfile::{DepfileRequest, Headers};
use super::request::{Command, Operand, Request};
use crate::host::os_str;

/// Adds to what the flags said.
pub fn apply(request: &mut Request) -> Result<(), &'static str> {
    let options = &mut request.options;
    options.source_date_epoch = source_date_epoch()?;
    options.header_dirs.extend(folders("CPATH").into_iter().map(HeaderDir::User));
    options.header_dirs.extend(folders("C_INCLUDE_PATH").into_iter().map(HeaderDir::System));
    if !options.target.uses_system_library() {
        let flag = |dir: PathBuf| {
            Operand::LinkFlag(["-L".into(), dir.into_os_string()].join(OsStr::new("")))
        };
        request.operands.extend(folders("LIBRARY_PATH").into_iter().map(flag));
    }
    if env::var_os("GCC_COLORS").is_some_and(|colours| colours.is_empty()) {
        request.colour = Some(false);
    }
    if request.command == Command::Build && request.depfile.headers.is_none() {
        ask_for_rules(&mut request.depfile);
    }
    Ok(())
}

fn variable(name: &str) -> Option<OsString> {
    env::var_os(name).filter(|value| !value.is_empty())
}

/// An empty element means the working folder.
fn folders(name: &str) -> Vec<PathBuf> {
    let or_current = |dir: PathBuf| if dir.as_os_str().is_empty() { ".".into() } else { dir };
    variable(name).iter().flat_map(env::split_paths).map(or_current).collect()
}

fn source_date_epoch() -> Result<Option<u64>, &'static str> {
    let seconds = variable("SOURCE_DATE_EPOCH").map(|value| value.to_string_lossy().parse());
    seconds.transpose().map_err(|_| "SOURCE_DATE_EPOCH must be a number of seconds")
}

/// Either variable holds `FILE` or `FILE TARGET`.
fn ask_for_rules(depfile: &mut DepfileRequest) {
    let user = variable("DEPENDENCIES_OUTPUT").map(|value| (value, Headers::User));
    let all = || variable("SUNPRO_DEPENDENCIES").map(|value| (value, Headers::All));
    let Some((value, headers)) = user.or_else(all) else { return };
    let mut words = value.as_encoded_bytes().splitn(2, |&byte| byte == b' ').map(os_str);
    let path = words.next().map(PathBuf::from);
    depfile.path = depfile.path.take().or(path);
    depfile.targets.extend(words.next().map(OsStr::to_owned));
    depfile.headers = Some(headers);
    (depfile.appends, depfile.omits_sources) = (true, headers == Headers::All);
}
