//! The legalizer: rewrites the operations that a machine lacks into those that it has, IR to IR.
//!
//! One walk finds the blocks that hold an illegal instruction, and builds those again. What is
//! legal follows from the [`Machine`] alone. Afterwards:
//!
//! - every pure or atomic operation is one that the machine has an instruction for;
//! - no access is misaligned, if the machine forbids that;
//! - a copy or a fill remains only where the machine moves blocks, and then in whole blocks.
//!
//! It keeps SSA form if there is one, and may add phis even if there is none.
//!
//! What becomes a call or changes a type is rewritten earlier, a module at a time, so that the
//! optimizer can clean up: see `floats`, `wide` and `words`.

mod arithmetic;
mod atomic;
mod floats;
mod misaligned;
mod rewrite;
mod transfer;
mod wide;
mod words;

pub use misaligned::{Bytes, load_bytes, store_bytes};
pub use transfer::{MAX_IN_A_ROW, fits_in_a_row};
pub use wide::split as split_wide_integers;
pub use words::call_routines;

use crate::arch::Machine;
use crate::index::IndexVec;
use crate::ir::{
    BinaryOp, BlockId, Builder, Conversion, Function, Inst, MemType, Module, Op, Operand, SymbolId,
    Terminator, UnaryOp,
};
use transfer::Source;

/// What the address of each symbol is surely aligned to.
pub type SymbolAligns = IndexVec<SymbolId, u32>;

struct Legalizer<'a> {
    code: Builder<'a>,
    machine: &'a Machine,
    symbol_aligns: &'a SymbolAligns,
}

/// Whether the machine has all that the optimizer's IR does, so that no routine stands in.
pub fn is_complete(machine: &Machine) -> bool {
    let features = &machine.features;
    machine.register_bits == 64
        && machine.abi.float_bits == 64
        && features.divide
        && features.atomics
}

/// Leaves only the types that a register holds. Gives the functions that changed.
pub fn narrow_types(module: &mut Module) -> Vec<SymbolId> {
    let mut changed = floats::soften(module);
    changed.extend(wide::split(module));
    changed
}

pub fn run(function: &mut Function, machine: &Machine, symbol_aligns: &SymbolAligns) {
    let (blocks, entry, origin) = (function.blocks.ids(), function.entry(), function.span.into());
    let mut ends: IndexVec<BlockId, BlockId> = function.blocks.ids().collect();
    let mut legalizer =
        Legalizer { code: Builder::new(function, entry, origin), machine, symbol_aligns };
    for id in blocks {
        if !legalizer.code.function.blocks[id]
            .insts
            .iter()
            .all(|it| legalizer.is_plainly_legal(&it.op))
        {
            ends[id] = legalizer.rebuild(id);
        }
    }
    function.rename_predecessors(&ends);
}

impl Legalizer<'_> {
    /// If not, it may still turn out to be legal.
    #[inline]
    fn is_plainly_legal(&self, op: &Op) -> bool {
        let features = &self.machine.features;
        match *op {
            Op::Select(ref select) => {
                features.conditional_move || features.min_max && select.extreme().is_some()
            }
            Op::Binary { op: BinaryOp::RotateLeft, .. } => features.rotate,
            Op::Unary { op: UnaryOp::SwapBytes, .. } => features.swap_bytes,
            Op::Unary { op: UnaryOp::CountOnes, .. } => features.count_ones,
            Op::Unary { op: UnaryOp::LeadingZeros | UnaryOp::TrailingZeros, .. } => {
                features.count_zeros
            }
            Op::Convert {
                op: Conversion::UnsignedToFloat | Conversion::FloatToUnsigned, ..
            } => features.unsigned_conversions,
            Op::Load { access, address, offset } | Op::Store { access, address, offset, .. } => {
                self.widest_access(address, offset, access.align.into()) >= access.ty.size()
                    || access.ty == MemType::V128
            }
            Op::Atomic(ref atomic) => self.has_atomic(atomic, true),
            Op::MemCopy { .. } | Op::MemFill { .. } => false,
            _ => true,
        }
    }

    /// Gives the block that the terminator ends up in.
    fn rebuild(&mut self, id: BlockId) -> BlockId {
        let block = &mut self.code.function.blocks[id];
        let room = Vec::with_capacity(2 * block.insts.len());
        let (insts, origin) = (std::mem::replace(&mut block.insts, room), block.terminator_origin);
        let terminator = std::mem::replace(&mut block.terminator, Terminator::Unreachable);
        self.code.block = id;
        insts.into_iter().for_each(|inst| self.instruction(inst));
        self.code.origin = origin;
        self.code.terminate(terminator);
        self.code.block
    }

    fn instruction(&mut self, Inst { dest, op, origin }: Inst) {
        self.code.origin = origin;
        let mark = self.code.function.vars.next_id();
        let value = match op {
            _ if self.is_plainly_legal(&op) => return self.code.push(dest, op),
            Op::Load { access, address, offset } => {
                match self.misaligned(access, address, offset) {
                    Some((bytes, unit)) => self.load_misaligned(access.ty, bytes, unit),
                    None => return self.code.push(dest, op),
                }
            }
            Op::Store { access, address, offset, value } => {
                return match self.misaligned(access, address, offset) {
                    Some((bytes, unit)) => {
                        store_bytes(&mut self.code, access.ty.value_type(), bytes, unit, value)
                    }
                    None => self.code.push(dest, op),
                };
            }
            Op::MemCopy { to, from, size, align } => {
                return self.transfer(to, Source::Memory(from), size, align.into());
            }
            Op::MemFill { to, byte, size, align } => {
                return self.transfer(to, Source::Byte(byte), size, align.into());
            }
            Op::Atomic(ref atomic) if dest.is_none() && self.has_atomic(atomic, false) => {
                return self.code.push(dest, op);
            }
            Op::Atomic(atomic) => self.atomic(*atomic),
            _ => self.expand(&op),
        };
        dest.into_iter().for_each(|dest| self.code.define(dest, value, mark));
    }

    /// Appends a pure operation that the machine may lack in turn.
    fn pure(&mut self, op: Op) -> Operand {
        if self.is_plainly_legal(&op) { self.code.value(op) } else { self.expand(&op) }
    }
}
