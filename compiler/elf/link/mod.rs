//! The static linker: objects and archives in, an executable out.
//!
//! `input` checks each file once, so that the later steps can trust their indices. `symbols` binds
//! names and loads the archive members that are needed, where the archive stands and once more at
//! the end. `layout` gives each section an address, `relocate` fills in the references, and `image`
//! writes the file. No code is moved or shortened.

mod error;
mod image;
mod input;
mod layout;
mod relocate;
mod riscv64;
mod symbols;
mod x86_64;

pub use error::LinkError;
pub use symbols::Linker;

use layout::Layout;

/// Where execution starts.
pub const ENTRY: &str = "_start";

impl Linker<'_> {
    pub fn finish(mut self) -> Result<Vec<u8>, Vec<LinkError>> {
        self.search_archives();
        self.check_symbols()?;
        let layout = Layout::new(&self).map_err(|error| vec![error])?;
        let contents = relocate::fill_sections(&self, &layout).map_err(|error| vec![error])?;
        image::write(&self, &layout, &contents).map_err(|error| vec![error])
    }
}
