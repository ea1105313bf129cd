//! The make rules of `-M` and its kin.

use std::collections::HashSet;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use kempe::Header;

use super::request::STANDARD_STREAM;
use crate::host::os_str;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Headers {
    All,
    User,
}

#[derive(Clone, Debug, Default)]
pub struct DepfileRequest {
    /// `None` if no rule is asked for.
    pub headers: Option<Headers>,
    /// The rule is all that is written.
    pub replaces_output: bool,
    pub path: Option<PathBuf>,
    /// Ready for make.
    pub targets: Vec<OsString>,
    pub phony_headers: bool,
    /// The rule is added to what the file holds.
    pub appends: bool,
    pub omits_sources: bool,
}

impl DepfileRequest {
    pub fn rule(&self, default_target: &Path, sources: &[&Path], headers: &[Header]) -> Vec<u8> {
        let mut seen = HashSet::new();
        let headers: Vec<_> = headers
            .iter()
            .filter(|header| self.headers == Some(Headers::All) || !header.system)
            .map(|header| header.path.strip_prefix(".").unwrap_or(&header.path))
            .filter(|&path| seen.insert(path))
            .collect();
        let sources = sources
            .iter()
            .filter(|path| !self.omits_sources && path.as_os_str() != STANDARD_STREAM);

        let mut rule = match &self.targets[..] {
            [] => quote(default_target.as_os_str()),
            targets => targets.join(OsStr::new(" ")),
        };
        rule.push(":");
        for (index, path) in sources.chain(&headers).enumerate() {
            rule.push(if index == 0 { " " } else { " \\\n " });
            rule.push(quote(path.as_os_str()));
        }
        rule.push("\n");
        for header in headers.iter().filter(|_| self.phony_headers) {
            rule.push(quote(header.as_os_str()));
            rule.push(":\n");
        }
        rule.into_encoded_bytes()
    }
}

pub fn quote(name: &OsStr) -> OsString {
    let mut quoted = Vec::new();
    for &byte in name.as_encoded_bytes() {
        match byte {
            b' ' | b'\t' | b'#' => quoted.push(b'\\'),
            b'$' => quoted.push(b'$'),
            _ => {}
        }
        quoted.push(byte);
    }
    os_str(&quoted).to_owned()
}
