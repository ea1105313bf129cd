//! What the front end needs to know besides the source text.

use crate::arch::Machine;
use crate::ir::{CodeOptions, Level};
use std::num::NonZeroUsize;
use std::path::PathBuf;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    C,
    SysY,
}

/// The edition of C that `-std=` names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Standard {
    C89,
    C99,
    C11,
    C17,
    C23,
}

/// The C library that the program will be linked with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Library {
    Embedded,
    Glibc,
}

/// How position-independent the code is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pic {
    /// For an executable with a fixed address.
    Off,
    /// For an executable at any address.
    Executable,
    /// For a shared library, or any executable.
    Library,
}

/// Files by their names.
pub type EmbeddedFiles = &'static [(&'static str, &'static [u8])];

/// A place to look for headers. Warnings are dropped in system and embedded headers.
#[derive(Clone, Debug)]
pub enum IncludeDir {
    /// Searched for `#include "..."` alone.
    Quote(PathBuf),
    User(PathBuf),
    System(PathBuf),
    Embedded(EmbeddedFiles),
    /// Searched for `#embed` alone.
    Resources(PathBuf),
}

/// A change to the predefined macros.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MacroOption {
    /// `NAME`, `NAME=BODY` or `NAME(PARAMETERS)=BODY`.
    Define(String),
    Undefine(String),
}

#[derive(Clone, Debug)]
pub struct Options {
    pub machine: Machine,
    pub dialect: Dialect,
    pub standard: Standard,
    /// `-std=gnu17` as opposed to `-std=c17`.
    pub gnu: bool,
    pub level: Level,
    pub library: Library,
    pub pic: Pic,
    pub code: CodeOptions,
    /// That of the source, whose name may have lost bytes that are not UTF-8.
    pub main_path: Option<PathBuf>,
    /// In the order of the search.
    pub include_dirs: Vec<IncludeDir>,
    /// `-D` and `-U`, in order.
    pub macros: Vec<MacroOption>,
    /// Starts of paths, and what `__FILE__` has in their place. The last that fits counts.
    pub macro_prefixes: Vec<(String, String)>,
    /// `-include`, in order.
    pub forced_includes: Vec<PathBuf>,
    /// The input is the output of `-E`: no macro is expanded again.
    pub preprocessed: bool,
    /// The moment of `__DATE__` and `__TIME__`, in seconds since 1970. `None` asks the clock.
    pub source_date_epoch: Option<u64>,
    pub strict_aliasing: bool,
    /// Signed overflow wraps.
    pub wrapv: bool,
    /// Functions with the C library's names have the library's meaning.
    pub builtins: bool,
    /// The exceptions to that.
    pub no_builtins: Vec<String>,
    pub signed_char: bool,
    pub debug_info: bool,
    /// The most threads to use, or `None` for one a core.
    pub threads: Option<NonZeroUsize>,

    /// Lower the static and inline functions that nothing reaches, too.
    pub keep_unreachable: bool,
    /// Also fill in [`Unit::written`](super::Unit::written).
    pub as_written: bool,
}

impl Options {
    pub fn is_c23(&self) -> bool {
        self.dialect == Dialect::C && self.standard >= Standard::C23
    }

    /// Whether a function called `name` is taken for the C library's.
    pub fn is_builtin(&self, name: &str) -> bool {
        self.builtins && !self.no_builtins.iter().any(|refused| refused == name)
    }

    /// GNU C17 at the default level, with no place to look for headers.
    pub fn new(machine: Machine) -> Self {
        Options {
            machine,
            dialect: Dialect::C,
            standard: Standard::C17,
            gnu: true,
            level: Level::default(),
            library: Library::Embedded,
            pic: Pic::Off,
            code: CodeOptions::default(),
            main_path: None,
            include_dirs: Vec::new(),
            macros: Vec::new(),
            macro_prefixes: Vec::new(),
            forced_includes: Vec::new(),
            preprocessed: false,
            source_date_epoch: None,
            strict_aliasing: true,
            wrapv: false,
            threads: None,
            builtins: true,
            no_builtins: Vec::new(),
            signed_char: machine.abi.char_is_signed,
            debug_info: false,

            keep_unreachable: false,
            as_written: false,
        }
    }
}
