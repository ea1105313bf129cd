//! All files of a compilation share one offset space, so that a span is two integers.

use std::sync::{Arc, OnceLock, PoisonError, RwLock};

/// A byte range in a [`SourceMap`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// The span of what the compiler made up. No file contains offset zero.
    pub const NONE: Span = Span { start: 0, end: 0 };
}

/// The text of one file, with its place in the offset space.
#[derive(Debug)]
pub struct SourceFile {
    pub name: Arc<str>,
    pub text: Vec<u8>,
    /// The offset of the first byte.
    pub base: u32,
    line_starts: OnceLock<Vec<u32>>,
}

impl SourceFile {
    pub fn span(&self, start: usize, end: usize) -> Span {
        Span { start: self.base + start as u32, end: self.base + end as u32 }
    }

    fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            let after_newlines = memchr::memchr_iter(b'\n', &self.text).map(|at| at as u32 + 1);
            std::iter::once(0).chain(after_newlines).collect()
        })
    }
}

/// A place as people name it. Lines and columns count from one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Position {
    pub file: Arc<str>,
    pub line: u32,
    pub column: u32,
}

/// The files of one compilation. Threads may add to it at the same time.
#[derive(Debug, Default)]
pub struct SourceMap {
    files: RwLock<Vec<Arc<SourceFile>>>,
}

impl SourceMap {
    pub fn add(&self, name: &str, text: Vec<u8>) -> Arc<SourceFile> {
        let mut files = self.files.write().unwrap_or_else(PoisonError::into_inner);
        let base = files.last().map_or(1, |last| last.base + last.text.len() as u32 + 1);
        let file =
            Arc::new(SourceFile { name: name.into(), text, base, line_starts: OnceLock::new() });
        files.push(Arc::clone(&file));
        file
    }

    pub fn file(&self, span: Span) -> Option<Arc<SourceFile>> {
        let files = self.files.read().unwrap_or_else(PoisonError::into_inner);
        let after = files.partition_point(|file| file.base <= span.start);
        after.checked_sub(1).map(|index| Arc::clone(&files[index]))
    }

    /// Whether `span` lies in a system header, where warnings are dropped.
    pub fn is_system(&self, span: Span) -> bool {
        self.file(span).is_some_and(|file| file.name.starts_with("/usr/"))
    }

    /// Where `span` starts.
    pub fn position(&self, span: Span) -> Option<Position> {
        let file = self.file(span)?;
        let offset = span.start - file.base;
        let line = file.line_starts().partition_point(|&start| start <= offset);
        let column = offset - file.line_starts()[line - 1] + 1;
        Some(Position { file: Arc::clone(&file.name), line: line as u32, column })
    }
}
