//! The finished code of a function: what the back end hands to the object writer.

use object::elf::RelocationType;

use super::data::DataSection;
use super::debug::Snapshots;
use crate::ir::{Origin, SymbolId};
use crate::source::{Diagnostic, Span};

#[derive(Clone, Debug)]
pub struct FunctionCode {
    pub symbol: SymbolId,
    pub text: Fragment,
    /// The offset of each label in the text.
    pub labels: Vec<(SymbolId, u32)>,
    /// Read-only bytes that only this function uses: float constants and jump tables.
    pub pool: Fragment,
    pub pool_section: DataSection,
    /// Some call reaches its target only if the module is small.
    pub has_short_calls: bool,
    /// The registers that it changes within the sequences that instructions are encoded as.
    pub scratch: super::RegSet,
    /// How to find the caller's frame, by ascending offset.
    pub unwind: Vec<(u32, UnwindStep)>,
    /// The origin of the code from each offset on. Empty unless debug information is asked for.
    pub origins: Vec<(u32, Origin)>,
    /// The offset in the listing for each of the origins, if there is a listing.
    pub listed_origins: Vec<u32>,
    /// What the origins' states stand for, if the source has any.
    pub snapshots: Option<Snapshots>,
    /// The body and pool for GNU as, without the symbol's own directives. Only if asked for.
    pub listing: Option<String>,
    /// The text of routines that the listing calls, and that all functions like it share.
    pub shared_routines: Option<String>,
    /// Where the pool starts in the listing, if there is one.
    pub pool_listing: usize,
    /// Where each piece of inline assembly in the listing comes from. If there is any, `text`
    /// lacks it, and only the listing is whole.
    pub inline_assembly: Vec<Span>,
    /// Why there is no code: the function has inline assembly that cannot be served.
    pub errors: Vec<Diagnostic>,
}

/// The lines that stand around inline assembly in a listing.
pub const INLINE_MARKS: [&str; 2] = ["#APP\n", "#NO_APP\n"];

/// Bytes that the linker places as one.
#[derive(Clone, Debug, Default)]
pub struct Fragment {
    pub bytes: Vec<u8>,
    pub align: u32,
    pub relocations: Vec<Relocation>,
}

#[derive(Clone, Copy, Debug)]
pub struct Relocation {
    pub offset: u32,
    pub kind: RelocationType,
    pub target: RelocationTarget,
    pub addend: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RelocationTarget {
    Symbol(SymbolId),
    /// An offset in this function's text. RISC-V's `PCREL_LO12` needs a real label there.
    Text(u32),
    /// An offset in this function's pool.
    Pool(u32),
}

/// A register's number in DWARF.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DwarfRegister(pub u16);

/// A change to the call-frame rules, which start as they are on entry to any function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnwindStep {
    /// The canonical frame address is now `register + offset`.
    FrameAddress { register: DwarfRegister, offset: i32 },
    /// The caller's value is at this offset from the canonical frame address.
    Saved { register: DwarfRegister, offset: i32 },
    /// The register holds the caller's value again.
    Restored(DwarfRegister),
}
