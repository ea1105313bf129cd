//! The folders of headers, in gcc's order.

use std::path::{Path, PathBuf};
use std::{ffi::OsStr, fs};

use rustc_hash::FxHashSet;

use super::{HeaderDir, Options, embedded, system};
use crate::front::{EmbeddedFiles, IncludeDir};
use crate::host::{FileIdentity, os_str};

/// glibc takes `__builtin_va_arg_pack` for granted in any recent gcc. And its fortified functions
/// could check nothing, since `__builtin_object_size` is answered before they are inlined.
const GLIBC_WRAPPERS: EmbeddedFiles = &[
    (
        "sys/cdefs.h",
        br#"#ifndef _SYS_CDEFS_H
#include_next <sys/cdefs.h>
#undef __va_arg_pack
#undef __va_arg_pack_len
#endif
"#,
    ),
    (
        "features.h",
        br#"#ifndef _FEATURES_H
#pragma push_macro("_FORTIFY_SOURCE")
#undef _FORTIFY_SOURCE
#include_next <features.h>
#pragma pop_macro("_FORTIFY_SOURCE")
#endif
"#,
    ),
];

/// A folder is searched once, however it is spelled, or `#include_next` would find a header again.
/// A system folder keeps its place even if `-I` names it.
pub fn include_dirs(options: &Options) -> Vec<IncludeDir> {
    let (mut quoted, mut user, mut system, mut last) = (vec![], vec![], vec![], vec![]);
    let mut resources = Vec::new();
    for dir in &options.header_dirs {
        let (list, dir) = match dir {
            HeaderDir::Quote(dir) => (&mut quoted, dir),
            HeaderDir::User(dir) => (&mut user, dir),
            HeaderDir::System(dir) => (&mut system, dir),
            HeaderDir::Last(dir) => (&mut last, dir),
            HeaderDir::Embed(dir) => (&mut resources, dir),
        };
        list.push(under_sysroot(dir, options));
    }
    let uses_glibc = options.target.uses_system_library() && options.standard_headers;
    if uses_glibc {
        last.splice(..0, system::header_dirs(options));
    }

    let mut seen = FxHashSet::default();
    keep_unseen(&mut system, &mut seen);
    keep_unseen(&mut last, &mut seen);
    keep_unseen(&mut quoted, &mut seen.clone());
    keep_unseen(&mut user, &mut seen);
    quoted.pop_if(|dir| user.first().is_some_and(|next| identity(next) == identity(dir)));

    let mut dirs: Vec<_> = quoted.into_iter().map(IncludeDir::Quote).collect();
    dirs.extend(user.into_iter().map(IncludeDir::User));
    dirs.extend(uses_glibc.then_some(IncludeDir::Embedded(GLIBC_WRAPPERS)));
    dirs.extend(system.into_iter().map(IncludeDir::System));
    if options.standard_headers {
        dirs.push(IncludeDir::Embedded(embedded::FREESTANDING_HEADERS));
        dirs.extend((!uses_glibc).then_some(IncludeDir::Embedded(embedded::LIBRARY_HEADERS)));
    }
    dirs.extend(last.into_iter().map(IncludeDir::System));
    dirs.extend(resources.into_iter().map(IncludeDir::Resources));
    dirs
}

impl Options {
    /// The folders on disk that `#include` searches, in order. kempe's own headers are in none.
    pub fn searched_header_dirs(&self) -> Vec<HeaderDir> {
        let on_disk = |dir| match dir {
            IncludeDir::Quote(dir) => Some(HeaderDir::Quote(dir)),
            IncludeDir::User(dir) => Some(HeaderDir::User(dir)),
            IncludeDir::System(dir) => Some(HeaderDir::System(dir)),
            IncludeDir::Embedded(_) | IncludeDir::Resources(_) => None,
        };
        include_dirs(self).into_iter().filter_map(on_disk).collect()
    }
}

/// A leading `=` or `$SYSROOT` stands for the system's root, if one is named.
fn under_sysroot(dir: &Path, options: &Options) -> PathBuf {
    let bytes = dir.as_os_str().as_encoded_bytes();
    match (&options.sysroot, bytes.strip_prefix(b"=").or(bytes.strip_prefix(b"$SYSROOT"))) {
        (Some(root), Some(rest)) => [root.as_os_str(), os_str(rest)].join(OsStr::new("")).into(),
        _ => dir.to_owned(),
    }
}

/// Drops the folders that do not exist, too.
fn keep_unseen(dirs: &mut Vec<PathBuf>, seen: &mut FxHashSet<FileIdentity>) {
    dirs.retain(|dir| identity(dir).is_some_and(|identity| seen.insert(identity)));
}

fn identity(dir: &Path) -> Option<FileIdentity> {
    let dir = Path::new(".").join(dir);
    Some(FileIdentity::new(&dir, &fs::metadata(&dir).ok()?))
}
