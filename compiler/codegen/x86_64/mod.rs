//! x86-64 with SSE2, and the scalar instructions of its later levels, under the System V ABI.

mod abi;
mod dialect;
mod display;
mod emit;
mod fold;
mod inst;
mod microsoft;
mod operand;
mod registers;
mod select;
mod variadic;
mod x87;

use object::elf;

use self::inst::X86;
use self::operand::Test;
use super::RelocationModel;
use super::abi::Convention;
use super::asm::Dialect;
use super::emit::{Assembler, Jump};
use super::isa::{Routine, TableFormat, Target, ThreadPlace};
use super::select::Selector;
use crate::arch::Machine;
use crate::ir::{self, Operand, Var};
use crate::machine::{FrameRules, Op, Reg};

#[derive(Default)]
pub struct X86_64(emit::State);

impl Target for X86_64 {
    type Inst = X86;
    type Analysis = select::RegisterContents;

    const CONVENTION: &'static Convention = &abi::CONVENTION;
    const FRAME: &'static FrameRules =
        &FrameRules { pushed_by_call: 8, link_register: None, frame_pointer_offset: 16 };
    const DIALECT: &'static Dialect = &dialect::DIALECT;
    const PROLOGUE_IS_KNOWN_BY_FRAME_POINTER: bool = true;

    fn analyze(selector: &Selector<Self>) -> select::RegisterContents {
        select::RegisterContents::new(selector)
    }

    fn identity(selector: &Selector<Self>, _dest: Var, op: &ir::Op) -> Option<Var> {
        selector.analysis.unchanged_by(op)
    }

    fn select(selector: &mut Selector<Self>, dest: Reg, op: &ir::Op) {
        selector.select_value(dest, op);
    }

    fn select_store(
        selector: &mut Selector<Self>,
        access: ir::Access,
        address: Operand,
        offset: i32,
        value: Operand,
    ) {
        selector.store(access, address, offset, value);
    }

    fn select_transfer(selector: &mut Selector<Self>, op: &ir::Op) {
        selector.transfer(op);
    }

    fn select_long_float(selector: &mut Selector<Self>, dest: Option<Reg>, long: &ir::LongFloat) {
        selector.long_float(dest, long);
    }

    fn select_atomic(selector: &mut Selector<Self>, dest: Option<Reg>, atomic: &ir::Atomic) {
        selector.atomic(dest, atomic);
    }

    fn select_prefetch(selector: &mut Selector<Self>, address: Operand) {
        selector.prefetch(address);
    }

    /// Only a store and a later load ever pass each other.
    fn select_fence(selector: &mut Selector<Self>, ordering: ir::Ordering) {
        if ordering == ir::Ordering::SequentiallyConsistent {
            selector.emit(X86::Fence);
        }
    }

    fn thread_address(dest: Reg, place: ThreadPlace) -> X86 {
        X86::ThreadAddress { dest, place }
    }

    fn select_branch(selector: &mut Selector<Self>, test: ir::Test) -> X86 {
        X86::Test(selector.test(test))
    }

    fn select_table_entry(selector: &mut Selector<Self>, table: Reg, index: Operand) -> Reg {
        selector.table_entry(
            table,
            index,
            Self::table_format(&selector.module.machine, selector.options.relocation_model),
        )
    }

    fn table_format(_: &Machine, model: RelocationModel) -> TableFormat {
        if model == RelocationModel::Static {
            TableFormat { entry_size: 8, is_relative: false, relocation: elf::R_X86_64_64 }
        } else {
            TableFormat { entry_size: 4, is_relative: true, relocation: elf::R_X86_64_PC32 }
        }
    }

    fn invert(branch: X86) -> X86 {
        X86::Test(test_of(&branch).negated())
    }

    fn begin_block(&mut self, falls_in: bool) {
        if !falls_in {
            self.0.join();
        }
    }

    fn emit(&mut self, out: &mut Assembler, op: &Op<X86>) {
        self.0.emitter(out).op(op);
    }

    fn jump_size(_: &Machine, branch: Option<&X86>, distance: i64) -> u32 {
        emit::jump_size(branch.map(test_of), distance)
    }

    fn emit_jump(&mut self, out: &mut Assembler, branch: Option<&X86>, jump: Jump) {
        self.0.emitter(out).jump(branch.map(test_of), jump);
    }

    fn emit_padding(out: &mut Assembler, size: u32) {
        crate::arch::x86::pad(out.text_mut(), size as usize);
    }

    fn emit_routine(&mut self, out: &mut Assembler, routine: Routine) {
        self.0.emitter(out).routine(routine);
    }
}

fn test_of(branch: &X86) -> &Test {
    let X86::Test(test) = branch else { unreachable!("a branch holds a test") };
    test
}
