//! What the caller chooses about code generation.

use crate::ir::{CodeOptions, Level, Linkage, Module, Symbol, Visibility};

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub level: Level,
    pub relocation_model: RelocationModel,
    pub code: CodeOptions,
    /// Write assembly text next to the bytes.
    pub listing: bool,
    /// Record where each instruction came from.
    pub debug: bool,
    /// Allocate only this many registers of each class.
    pub register_limit: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RelocationModel {
    /// An executable at a fixed address, which on x86-64 lies in the lowest 2 GiB.
    Static,
    /// An executable at any address.
    Pie,
    /// A shared library, whose exported symbols others may replace.
    Pic,
}

impl Options {
    /// Whether the code is whole only as a listing, which the assembler then makes the object of.
    pub fn needs_assembler(module: &Module, code: &CodeOptions) -> bool {
        let machine = &module.machine;
        // Only the assembler writes `.debug_frame`, which unlike `.eh_frame` is not loaded.
        let has_debug_frames =
            machine.is_bare_metal && !code.unwind_tables && !module.debug.is_empty();
        machine.invites_relaxation
            || code.shares_prologues(machine)
            || has_debug_frames
            || module.needs_assembler()
    }
}

impl RelocationModel {
    /// Whether the linker fixes the symbol's distance from our code. The address of any other
    /// comes from the global offset table.
    pub fn is_local(self, symbol: &Symbol) -> bool {
        let is_here = symbol.defined && symbol.linkage != Linkage::InlineOnly;
        if symbol.linkage == Linkage::Weak && !is_here {
            return false;
        }
        match self {
            _ if symbol.linkage == Linkage::Internal
                || symbol.traits.visibility != Visibility::Default =>
            {
                true
            }
            RelocationModel::Static => true,
            RelocationModel::Pie => is_here,
            RelocationModel::Pic => false,
        }
    }

    /// Whether the symbol is sure to stand for the definition in this module.
    pub fn is_final(self, symbol: &Symbol) -> bool {
        symbol.is_final() && self.is_local(symbol)
    }
}
