//! What is compiled or linked.

use std::borrow::Cow;
use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

/// The language of a source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// Mini-C: `.c` and `.h`.
    C,
    /// Mini-C whose macros have been expanded: `.i`.
    PreprocessedC,
    /// SysY: `.sy`.
    SysY,
    /// The IR's text form: `.kir`.
    Ir,
    /// Assembly in the syntax of GNU as: `.s`.
    Assembly,
    /// Assembly that goes through the preprocessor first: `.S` and `.sx`.
    AssemblyWithCpp,
}

impl Language {
    /// The language that the ending of a file's name stands for.
    pub fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()? {
            "c" | "h" => Some(Language::C),
            "i" => Some(Language::PreprocessedC),
            "sy" | "SY" => Some(Language::SysY),
            "kir" | "KIR" => Some(Language::Ir),
            "s" => Some(Language::Assembly),
            "S" | "sx" => Some(Language::AssemblyWithCpp),
            _ => None,
        }
    }
}

/// A source, an object, a library, or a flag for the linker.
///
/// The ending of its name gives a source's [`Language`]. Any other file is for the linker.
#[derive(Clone, Debug)]
pub struct Input {
    pub(super) content: Content,
    pub(super) language: Option<Language>,
    pub(super) assembler_flags: Vec<String>,
}

#[derive(Clone, Debug)]
pub(super) enum Content {
    File(PathBuf),
    Memory { name: String, bytes: Vec<u8> },
    LinkFlag(OsString),
}

impl Input {
    /// The most bytes that an input may have.
    pub const MAX_SIZE: u64 = 1 << 30;

    /// A file, which is read when it is needed.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Input::new(Content::File(path.into()))
    }

    /// A file that exists only in memory. Diagnostics call it `name`.
    pub fn memory(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        Input::new(Content::Memory { name: name.into(), bytes: bytes.into() })
    }

    /// One word for the linker as gcc spells it, such as `-lm`, `-Llib` or `-shared`.
    pub fn link_flag(flag: impl Into<OsString>) -> Self {
        Input::new(Content::LinkFlag(flag.into()))
    }

    /// Takes the file to be in `language`, whatever its name.
    pub fn with_language(self, language: Language) -> Self {
        Input { language: self.flag().is_none().then_some(language), ..self }
    }

    /// Gives the assembler these words, as gcc's `-Wa,` does.
    pub fn with_assembler_flags(self, flags: Vec<String>) -> Self {
        Input { assembler_flags: flags, ..self }
    }

    /// The object that was made from the source `name`.
    pub(super) fn object(name: &str, bytes: Vec<u8>) -> Self {
        Input { language: None, ..Input::memory(name, bytes) }
    }

    fn new(content: Content) -> Self {
        let mut input = Input { content, language: None, assembler_flags: Vec::new() };
        input.language = input.path().and_then(Language::of);
        input
    }

    pub(super) fn path(&self) -> Option<&Path> {
        match &self.content {
            Content::File(path) => Some(path),
            Content::Memory { name, .. } => Some(Path::new(name)),
            Content::LinkFlag(_) => None,
        }
    }

    pub(super) fn name(&self) -> Cow<'_, str> {
        match &self.content {
            Content::File(path) => path.to_string_lossy(),
            Content::Memory { name, .. } => name.into(),
            Content::LinkFlag(flag) => flag.to_string_lossy(),
        }
    }

    pub(super) fn flag(&self) -> Option<&OsStr> {
        if let Content::LinkFlag(flag) = &self.content { Some(flag) } else { None }
    }

    pub(super) fn is_assembly(&self) -> bool {
        matches!(self.language, Some(Language::Assembly | Language::AssemblyWithCpp))
    }

    /// Whether it is neither a source nor a flag.
    pub(super) fn is_binary(&self) -> bool {
        self.language.is_none() && self.flag().is_none()
    }

    /// Fails for a source that gcc would compile and we cannot.
    pub(super) fn check_language(&self) -> Result<(), String> {
        let ending = self.path().and_then(|path| path.extension()?.to_str());
        let language = match ending.filter(|_| self.language.is_none()) {
            Some("asm") => "assembly for NASM or MASM",
            Some("cc" | "cpp" | "cxx" | "c++" | "C" | "ii" | "hpp") => "C++",
            Some("m" | "mm") => "Objective-C",
            _ => return Ok(()),
        };
        Err(format!("`{}` is {language}, which kempe does not compile", self.name()))
    }

    pub(super) fn read(&self) -> Result<Cow<'_, [u8]>, String> {
        let bytes = match &self.content {
            Content::File(path) => read_file(path).map(Cow::Owned),
            Content::Memory { bytes, .. } => check_size(bytes.len() as u64).map(|()| bytes.into()),
            Content::LinkFlag(_) => Err(io::Error::other("it is a flag for the linker")),
        };
        bytes.map_err(|error| format!("cannot read `{}`: {error}", self.name()))
    }
}

fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let size = file.metadata()?.len();
    check_size(size)?;
    let mut bytes = Vec::with_capacity(size as usize);
    // A device or a pipe has no size, and may have no end.
    file.take(Input::MAX_SIZE + 1).read_to_end(&mut bytes)?;
    check_size(bytes.len() as u64).map(|()| bytes)
}

fn check_size(size: u64) -> io::Result<()> {
    if size > Input::MAX_SIZE {
        return Err(io::Error::other(format!("it is over {} GiB", Input::MAX_SIZE >> 30)));
    }
    Ok(())
}
