//! All files of a compilation share one offset space, so that a span is two integers.

use super::encoding;
use std::ops::Range;
use std::sync::{Arc, OnceLock, PoisonError, RwLock};

/// The size of all files together. The rest of the offsets is for the files that do not fit.
const MAX_TOTAL_SIZE: usize = 0xf000_0000;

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

/// What a file says of its own lines from some offset on, as with `#line`.
#[derive(Clone, Debug)]
pub struct LineMark {
    /// The start of a line, from the start of the file.
    pub offset: u32,
    pub name: Arc<str>,
    pub line: u32,
    /// Warnings are dropped in system headers.
    pub system: bool,
}

/// The text of one file, with its place in the offset space.
#[derive(Debug)]
pub struct SourceFile {
    pub name: Arc<str>,
    pub text: Vec<u8>,
    /// The offset of the first byte.
    pub base: u32,
    /// The text did not fit in the offset space, and was dropped.
    pub too_large: bool,
    line_starts: OnceLock<Vec<u32>>,
    /// Ascending, and the first is at offset zero.
    marks: RwLock<Vec<LineMark>>,
}

impl SourceFile {
    #[inline]
    pub fn span(&self, start: usize, end: usize) -> Span {
        Span { start: self.base + start as u32, end: self.base + end as u32 }
    }

    pub fn add_mark(&self, mark: LineMark) {
        let mut marks = self.marks.write().unwrap_or_else(PoisonError::into_inner);
        match marks.binary_search_by_key(&mark.offset, |other| other.offset) {
            Ok(index) => marks[index] = mark,
            Err(index) => marks.insert(index, mark),
        }
    }

    /// The mark in force at `offset` from the start of the file.
    pub fn mark(&self, offset: usize) -> LineMark {
        let marks = self.marks.read().unwrap_or_else(PoisonError::into_inner);
        marks[marks.partition_point(|mark| mark.offset as usize <= offset) - 1].clone()
    }

    /// The place of `offset` from the start of the file, by the file's own account.
    pub fn position(&self, offset: usize) -> Position {
        let mark = self.mark(offset);
        let line = self.line_index(offset);
        let lines_since_mark = line - self.line_index(mark.offset as usize);
        Position {
            file: mark.name,
            line: mark.line.saturating_add(lines_since_mark as u32),
            column: offset as u32 - self.line_starts()[line] + 1,
        }
    }

    /// The line around `offset`, without its newline.
    pub fn line_range(&self, offset: usize) -> Range<usize> {
        let (starts, line) = (self.line_starts(), self.line_index(offset));
        starts[line] as usize
            ..starts.get(line + 1).map_or(self.text.len(), |&next| next as usize - 1)
    }

    fn line_index(&self, offset: usize) -> usize {
        self.line_starts().partition_point(|&start| start as usize <= offset) - 1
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
    pub warnings: super::control::WarningControl,
}

impl SourceMap {
    /// Takes the bytes as they were saved: a byte-order mark is dropped, and UTF-16 is decoded.
    pub fn add(&self, name: &str, text: Vec<u8>) -> Arc<SourceFile> {
        let text = encoding::normalize(text);
        let name: Arc<str> = name.into();
        let mark = LineMark { offset: 0, name: Arc::clone(&name), line: 1, system: false };
        let mut files = self.files.write().unwrap_or_else(PoisonError::into_inner);
        let base = files.last().map_or(1, |last| last.base + last.text.len() as u32 + 1);
        let too_large = base as usize + text.len() > MAX_TOTAL_SIZE;
        let file = Arc::new(SourceFile {
            name,
            text: if too_large { Vec::new() } else { text },
            base,
            too_large,
            line_starts: OnceLock::new(),
            marks: RwLock::new(vec![mark]),
        });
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
        self.file(span).is_some_and(|file| file.mark((span.start - file.base) as usize).system)
    }

    /// Where `span` starts.
    pub fn position(&self, span: Span) -> Option<Position> {
        self.file(span).map(|file| file.position((span.start - file.base) as usize))
    }
}
