//! Finds and reads headers, each path at most once.

use super::{Dependency, limits};
use crate::front::lex::replace_trigraphs;
use crate::front::names::Name;
use crate::front::options::{EmbeddedFiles, IncludeDir, Options, Standard};
use crate::host::{FileIdentity, os_str};
use crate::index::{IndexVec, define_id};
use crate::source::{LineMark, SourceFile, SourceMap};
use rustc_hash::FxHashMap;
use std::ffi::OsString;
use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

define_id!(HeaderId, "header");

/// What embedded headers appear to lie in.
const EMBEDDED_DIR: &str = "<kempe>";

/// A file of the unit, the main one included.
pub struct Header {
    pub file: Arc<SourceFile>,
    /// `None` if it is not on disk.
    pub path: Option<PathBuf>,
    pub system: bool,
    pub entered: bool,
    /// Including it does nothing while this macro is defined.
    pub guard: Option<Name>,
    /// It holds `#pragma once`.
    pub once: bool,
    identity: Option<FileIdentity>,
}

#[derive(Clone, Copy)]
pub struct Found {
    pub header: HeaderId,
    /// The directory after the one that has it.
    pub next_dir: usize,
}

pub struct Headers<'a> {
    sources: &'a SourceMap,
    options: &'a Options,
    headers: IndexVec<HeaderId, Header>,
    /// Every path that was tried.
    by_path: FxHashMap<OsString, Option<HeaderId>>,
    /// Whether the folder exists, for each in which a file was missing.
    folders: FxHashMap<OsString, bool>,
    /// The files that hold `#pragma once`, which other paths may lead to.
    once: FxHashMap<FileIdentity, HeaderId>,
    pub dependencies: Vec<Dependency>,
    pub repeated_bytes: usize,
    pub embedded_bytes: usize,
}

impl std::ops::Index<HeaderId> for Headers<'_> {
    type Output = Header;

    fn index(&self, id: HeaderId) -> &Header {
        &self.headers[id]
    }
}

impl std::ops::IndexMut<HeaderId> for Headers<'_> {
    fn index_mut(&mut self, id: HeaderId) -> &mut Header {
        &mut self.headers[id]
    }
}

impl<'a> Headers<'a> {
    pub fn new(sources: &'a SourceMap, options: &'a Options) -> Self {
        Headers {
            sources,
            options,
            headers: IndexVec::new(),
            by_path: FxHashMap::default(),
            folders: FxHashMap::default(),
            once: FxHashMap::default(),
            dependencies: Vec::new(),
            repeated_bytes: 0,
            embedded_bytes: 0,
        }
    }

    pub fn add_main(&mut self, file: &Arc<SourceFile>) -> HeaderId {
        let id = self.add(Arc::clone(file), false);
        self[id].path = self.options.main_path.clone().or_else(|| Some(PathBuf::from(&*file.name)));
        id
    }

    pub fn add_text(&mut self, name: &str, text: Vec<u8>, system: bool) -> HeaderId {
        self.add(self.sources.add(name, text), system)
    }

    fn add(&mut self, mut file: Arc<SourceFile>, system: bool) -> HeaderId {
        let Options { gnu, standard, preprocessed, .. } = *self.options;
        if system {
            file.add_mark(LineMark { system, ..file.mark(0) });
        } else if !gnu
            && !preprocessed
            && standard < Standard::C23
            && let Some(text) = replace_trigraphs(&file.text)
        {
            file = self.sources.add(&file.name, text);
        }
        let (path, guard, identity) = (None, None, None);
        self.headers.push(Header {
            file,
            path,
            system,
            entered: false,
            guard,
            once: false,
            identity,
        })
    }

    pub fn include_only_once(&mut self, id: HeaderId) {
        let header = &mut self.headers[id];
        header.once = true;
        let of_path = || {
            header.path.as_ref().and_then(|it| Some(FileIdentity::new(it, &it.metadata().ok()?)))
        };
        self.once.extend(header.identity.or_else(of_path).map(|identity| (identity, id)));
    }

    /// Whether the file has been read, by this path or another, and holds `#pragma once`.
    pub fn is_spent(&self, id: HeaderId) -> bool {
        self[id].once || self[id].identity.is_some_and(|identity| self.once.contains_key(&identity))
    }

    /// Looks for `name` in the directory of `includer`.
    pub fn find_beside(&mut self, name: &[u8], includer: HeaderId) -> io::Result<Option<HeaderId>> {
        let Header { path: Some(path), system, .. } = &self[includer] else { return Ok(None) };
        let dir = path.parent().unwrap_or(Path::new(""));
        self.load(dir.join(os_str(name)), *system)
    }

    /// Looks for `name` in the include directories from `first_dir` on.
    pub fn search(
        &mut self,
        name: &[u8],
        quoted: bool,
        first_dir: usize,
    ) -> io::Result<Option<Found>> {
        let relative = Path::new(os_str(name));
        if relative.is_absolute() {
            let header = self.load(relative.to_owned(), false)?;
            return Ok(header.map(|header| Found { header, next_dir: 0 }));
        }
        for (index, dir) in self.options.include_dirs.iter().enumerate().skip(first_dir) {
            let header = match dir {
                IncludeDir::Quote(_) if !quoted => None,
                IncludeDir::Resources(_) => None,
                IncludeDir::Quote(dir) | IncludeDir::User(dir) => {
                    self.load(dir.join(relative), false)?
                }
                IncludeDir::System(dir) => self.load(dir.join(relative), true)?,
                IncludeDir::Embedded(files) => self.load_embedded(files, name),
            };
            if let Some(header) = header {
                return Ok(Some(Found { header, next_dir: index + 1 }));
            }
        }
        Ok(None)
    }

    fn load_embedded(&mut self, files: EmbeddedFiles, name: &[u8]) -> Option<HeaderId> {
        let (name, text) = files.iter().find(|(own, _)| own.as_bytes() == name)?;
        let path = format!("{EMBEDDED_DIR}/{name}");
        // Two tables may have a header of the same name.
        let key = OsString::from(format!("{path}\0{:p}", files.as_ptr()));
        if let Some(&known) = self.by_path.get(&key) {
            return known;
        }
        let header = Some(self.add_text(&path, text.to_vec(), true));
        self.by_path.insert(key, header);
        header
    }

    fn load(&mut self, path: PathBuf, system: bool) -> io::Result<Option<HeaderId>> {
        if let Some(&known) = self.by_path.get(path.as_os_str()) {
            return Ok(known);
        }
        // Most of the C library's headers lie in a subfolder that the earlier directories lack.
        let name_start =
            memchr::memrchr(b'/', path.as_os_str().as_encoded_bytes()).map_or(0, |at| at + 1);
        let folder = os_str(&path.as_os_str().as_encoded_bytes()[..name_start]);
        if self.folders.get(folder) == Some(&false) {
            return Ok(None);
        }
        let header = read(&path)?.map(|(text, identity)| {
            let id = self.add_text(&path.to_string_lossy(), text, system);
            self[id].path = Some(path.clone());
            self[id].identity = Some(identity);
            self.dependencies.push(Dependency { path: path.clone(), system });
            id
        });
        if header.is_none() && !self.folders.contains_key(folder) {
            self.folders.insert(folder.into(), Path::new(".").join(folder).exists());
        }
        self.by_path.insert(path.into_os_string(), header);
        Ok(header)
    }
}

/// `None` if there is no such file.
fn read(path: &Path) -> io::Result<Option<(Vec<u8>, FileIdentity)>> {
    let file = match File::open(path) {
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
            return Ok(None);
        }
        other => other?,
    };
    let metadata = file.metadata()?;
    if metadata.is_dir() {
        return Ok(None);
    }
    // Trusting a regular file's size saves the call that would find its end.
    let size = if metadata.is_file() { metadata.len() } else { limits::HEADER_SIZE + 1 };
    let mut text = Vec::new();
    if metadata.len() <= limits::HEADER_SIZE {
        text.reserve_exact(metadata.len() as usize);
        file.take(size).read_to_end(&mut text)?;
    }
    if metadata.len().max(text.len() as u64) > limits::HEADER_SIZE {
        return Err(io::Error::other(format!("it is over {} MiB", limits::HEADER_SIZE >> 20)));
    }
    Ok(Some((text, FileIdentity::new(path, &metadata))))
}
