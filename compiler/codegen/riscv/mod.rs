//! RV32 and RV64, with whatever extensions and calling convention the machine has.

mod abi;
mod arithmetic;
mod atomic;
mod bits;
mod compare;
mod dialect;
mod display;
mod emit;
pub mod encode;
mod extension;
mod frame;
mod immediate;
mod inst;
mod jump;
mod memory;
pub mod opcode;
mod places;
pub mod registers;
mod routines;
pub mod shared_frames;
#[cfg(test)]
mod tests;
mod thread;
mod timing;

use object::elf::{R_RISCV_32, R_RISCV_32_PCREL, R_RISCV_64};
use smallvec::SmallVec;

use super::RelocationModel;
use super::abi::Convention;
use super::asm::Dialect;
use super::emit::{Assembler, Jump};
use super::isa::{Routine, TableFormat, Target, ThreadPlace};
use super::schedule::Description;
use crate::arch::Machine;
use crate::ir::{self, Access, Operand, Test, Var};
use crate::machine::{Frame, FrameRules, Op, Reg, RegSet};
use encode::Encoder;
use inst::Inst;

#[derive(Default)]
pub struct Riscv;

type Selector<'a> = super::select::Selector<'a, Riscv>;

impl Target for Riscv {
    type Inst = Inst;
    type Analysis = extension::Extensions;

    const CONVENTION: &'static Convention = &abi::CONVENTION;
    const FRAME: &'static FrameRules = &frame::RULES;
    const DIALECT: &'static Dialect = &dialect::DIALECT;

    fn reserved(machine: &Machine) -> RegSet {
        registers::reserved(machine)
    }

    fn volatile(machine: &Machine) -> RegSet {
        registers::volatile(machine)
    }

    fn analyze(selector: &Selector) -> Self::Analysis {
        extension::Extensions::new(selector)
    }

    fn identity(selector: &Selector, dest: Var, op: &ir::Op) -> Option<Var> {
        selector.analysis.identity(dest, op)
    }

    fn select(selector: &mut Selector, dest: Reg, op: &ir::Op) {
        let identity = selector.var_of(dest).and_then(|var| selector.analysis.identity(var, op));
        if let Some(same) = identity {
            return selector.assign(dest, same.into(), selector.word());
        }
        if selector.bit_manipulation(dest, op) {
            return;
        }
        if let Some(fused) = selector.as_fused(op) {
            return selector.fused(dest, fused);
        }
        match *op {
            ir::Op::Unary { op, ty, value } => selector.unary(dest, op, ty, value),
            ir::Op::Binary { op, ty, lhs, rhs, .. } => selector.binary(dest, op, ty, lhs, rhs),
            ir::Op::Convert { op, from, to, value } => selector.convert(dest, op, from, to, value),
            ir::Op::Compare(test) => selector.compare(dest, test),
            ir::Op::Load { access, address, offset } => {
                selector.load(dest, access, address, offset)
            }
            _ => unreachable!("{op:?} is not the target's to select"),
        }
    }

    fn select_store(
        selector: &mut Selector,
        access: Access,
        address: Operand,
        offset: i32,
        value: Operand,
    ) {
        selector.store(access, address, offset, value);
    }

    fn select_atomic(selector: &mut Selector, dest: Option<Reg>, atomic: &ir::Atomic) {
        selector.atomic(dest, atomic);
    }

    fn select_fence(selector: &mut Selector, ordering: ir::Ordering) {
        selector.fence(ordering);
    }

    fn thread_address(dest: Reg, place: ThreadPlace) -> Inst {
        Inst::ThreadAddress { dest, place }
    }

    fn select_branch(selector: &mut Selector, test: Test) -> Inst {
        selector.branch_on(test)
    }

    fn select_table_entry(selector: &mut Selector, table: Reg, index: Operand) -> Reg {
        selector.table_entry(table, index)
    }

    fn table_format(machine: &Machine, model: RelocationModel) -> TableFormat {
        // Addresses save an instruction, but would keep a library's processes from sharing the page.
        let (entry_size, is_relative, relocation) = match model {
            RelocationModel::Static if machine.has_low_addresses => (4, false, R_RISCV_32),
            _ if machine.pointer_bits == 32 && model != RelocationModel::Pic => {
                (4, false, R_RISCV_32)
            }
            RelocationModel::Static | RelocationModel::Pie => (8, false, R_RISCV_64),
            RelocationModel::Pic => (4, true, R_RISCV_32_PCREL),
        };
        TableFormat { entry_size, is_relative, relocation }
    }

    fn shared_saves(machine: &Machine, frame: &Frame) -> Option<RegSet> {
        shared_frames::saves(machine, frame)
    }

    fn emit_shared_return(&mut self, out: &mut Assembler) {
        Encoder(out).shared_return();
    }

    fn describe(inst: &Inst) -> Option<Description> {
        timing::describe(inst)
    }

    fn split(machine: &Machine, inst: &Inst, temp: impl FnMut() -> Reg) -> SmallVec<[Inst; 3]> {
        timing::split(inst, machine.register_bits, temp)
    }

    fn invert(branch: Inst) -> Inst {
        let (op, lhs, rhs) = branch.as_branch();
        Inst::Branch { op: op.opposite_branch(), lhs, rhs }
    }

    fn emit(&mut self, out: &mut Assembler, op: &Op<Inst>) {
        Encoder(out).operation(op);
    }

    fn jump_size(machine: &Machine, branch: Option<&Inst>, distance: i64) -> u32 {
        jump::size(machine, branch, distance)
    }

    fn emit_jump(&mut self, out: &mut Assembler, branch: Option<&Inst>, jump: Jump) {
        Encoder(out).jump(branch, jump);
    }

    fn emit_padding(out: &mut Assembler, size: u32) {
        if size % 4 == 2 {
            out.bytes(&encode::C_NOP.to_le_bytes());
        }
        (0..size / 4).for_each(|_| out.bytes(&opcode::Opcode::Addi.bits().to_le_bytes()));
    }

    fn emit_routine(&mut self, out: &mut Assembler, routine: Routine) {
        Encoder(out).routine(routine);
    }
}
