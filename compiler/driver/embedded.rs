//! The files of `runtime/`, which `build.rs` puts into the compiler.

use crate::front::EmbeddedFiles;

include!(concat!(env!("OUT_DIR"), "/runtime.rs"));

/// A file of the embedded library.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LibraryFile(usize);

impl LibraryFile {
    /// The file that defines the symbol `name`.
    pub fn providing(name: &str) -> Option<Self> {
        let found = PROVIDERS.binary_search_by_key(&name, |&(provided, _)| provided).ok()?;
        Some(LibraryFile(PROVIDERS[found].1))
    }

    pub fn name(self) -> &'static str {
        LIBRARY[self.0].0
    }

    pub fn text(self) -> &'static [u8] {
        LIBRARY[self.0].1
    }

    /// The SysY library stands on standard C alone, so it serves the `-gnu` targets too.
    pub fn is_sysy(self) -> bool {
        self.name().starts_with("sysy")
    }
}
