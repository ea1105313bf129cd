//! The files of `runtime/`, which `build.rs` puts into the compiler.

use super::{Input, Target};
use crate::front::EmbeddedFiles;

include!(concat!(env!("OUT_DIR"), "/runtime.rs"));

/// A file of the embedded library.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LibraryFile(usize);

impl LibraryFile {
    /// The file that defines the symbol `name`.
    pub fn providing(name: &str, target: Target) -> Option<Self> {
        let found = PROVIDERS.binary_search_by_key(&(name, target.is_bare_metal()), |it| it.0);
        Some(LibraryFile(PROVIDERS[found.ok()?].1))
    }

    /// The first code on bare metal.
    pub fn entry() -> Self {
        LibraryFile(LIBRARY.iter().position(|it| it.0 == "bare/entry.S").expect("it is embedded"))
    }

    /// The names of all that libgcc and libatomic would have.
    pub fn routines() -> impl Iterator<Item = &'static str> {
        let names = PROVIDERS.iter().filter(|((_, is_bare_metal), _)| !is_bare_metal);
        names.filter(|it| LibraryFile(it.1).holds_routine(it.0.0)).map(|it| it.0.0)
    }

    pub fn holds_routine(self, name: &str) -> bool {
        name.starts_with("__") && self.name().starts_with("routines/")
    }

    pub fn input(self) -> Input {
        Input::memory(format!("<kempe>/{}", self.name()), LIBRARY[self.0].1)
    }

    fn name(self) -> &'static str {
        LIBRARY[self.0].0
    }

    /// The SysY library stands on standard C alone, so it serves the `-gnu` targets too.
    pub fn is_sysy(self) -> bool {
        self.name().starts_with("sysy")
    }
}
