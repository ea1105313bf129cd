//! The static linker: objects and archives in, an executable out, laid out by a script.
//!
//! | step | what it does |
//! |---|---|
//! | `input` | checks each file once, so that the later steps can trust their indices |
//! | `symbols` | binds names, and loads the archive members that are needed |
//! | `claims`, `collect` | find the rule for each section, and drop those that nothing reaches |
//! | `plan` | orders the sections, also those that no rule mentions |
//! | `layout`, `relax` | give out addresses and shorten code, in turn, until neither changes |
//! | `landmarks` | tells the library's start-up code where the stack, the heap and the variables are |
//! | `limits` | checks that it all fits |
//! | `relocate` | fills in the references |
//! | `segments`, `image`, `map` | write the executable, and say where everything went |

mod attributes;
mod check;
mod claims;
mod collect;
mod cuts;
mod error;
mod evaluate;
mod image;
mod input;
mod landmarks;
mod layout;
mod limits;
mod map;
mod offset_table;
mod plan;
mod relax;
mod relocate;
mod riscv;
pub mod script;
mod scripted;
mod segments;
mod symbols;
mod x86_64;

pub use error::LinkError;
pub use symbols::Linker;

use super::platform::Platform;
use crate::ir::Arch;

/// What the linker's flags ask for, beyond files and scripts.
#[derive(Clone, Debug)]
pub struct Settings {
    /// A symbol or an address. It counts more than the script's.
    pub entry: Option<String>,
    /// Symbols to look for and to keep, though nothing may use them.
    pub undefined: Vec<String>,
    /// Addresses for output sections, by their names.
    pub section_starts: Vec<(String, u64)>,
    /// What a use of each name means instead, in an object that does not define it.
    pub renames: Vec<(String, String)>,
    /// One if sections are not kept apart in pages.
    pub page_size: u64,
    pub collects_sections: bool,
    pub relaxes: bool,
    pub keeps_symbols: bool,
    pub keeps_debug_information: bool,
    pub wants_map: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Settings {
            entry: None,
            undefined: Vec::new(),
            section_starts: Vec::new(),
            renames: Vec::new(),
            page_size: 4096,
            collects_sections: false,
            relaxes: true,
            keeps_symbols: true,
            keeps_debug_information: true,
            wants_map: false,
        }
    }
}

pub struct Linked {
    pub executable: Vec<u8>,
    /// Empty unless it was wanted.
    pub map: String,
    /// How full each region is.
    pub memory_usage: String,
    /// A line for each section that nothing reached.
    pub unused_sections: String,
}

pub fn default_script(arch: Arch, is_bare_metal: bool) -> String {
    if is_bare_metal {
        return include_str!("virt.ld").into();
    }
    let base = format!("{:#x}", Platform::of(arch).base_address);
    include_str!("default.ld").replace("BASE_ADDRESS", &base)
}

impl Linker<'_> {
    pub fn finish(mut self) -> Result<Linked, Vec<LinkError>> {
        self.search_archives();
        self.bind_script_symbols();
        self.add_offset_table();
        self.add_section_table();
        let claims = claims::claim(&mut self);
        collect::collect(&mut self, &claims);
        self.check()?;
        self.number_offset_table();
        let plan = plan::Plan::new(&self, &claims).map_err(|error| vec![error])?;
        self.size_section_table(&plan);
        let layout = relax::lay_out(&mut self, &plan)?;
        let executable = image::write(&self, &plan, &layout).map_err(|error| vec![error])?;
        Ok(Linked {
            executable,
            map: if self.settings.wants_map {
                map::map(&self, &plan, &layout)
            } else {
                String::new()
            },
            memory_usage: map::memory_usage(&self, &layout),
            unused_sections: map::unused_sections(&self),
        })
    }
}
