//! What an instruction set supplies to the shared back end, in the order that it is asked.

use object::elf::RelocationType;
use smallvec::SmallVec;

use super::RelocationModel;
use super::abi::Convention;
use super::asm::Dialect;
use super::emit::{Assembler, Jump};
use super::schedule::Description;
use super::select::Selector;
use crate::arch::Machine;
use crate::ir::{self, Operand, SymbolId, Test, Var};
use crate::machine::{Frame, FrameRules, Instruction, Op, Reg, RegSet};

/// A value of this type encodes one function, and may keep state while it does.
pub trait Target: Default + 'static {
    type Inst: Instruction;
    /// What selection wants to know of a whole function.
    type Analysis: Default;

    const CONVENTION: &'static Convention;
    const FRAME: &'static FrameRules;
    const DIALECT: &'static Dialect;
    /// Whether gdb needs a frame pointer to step over the code that stores the parameters.
    const PROLOGUE_IS_KNOWN_BY_FRAME_POINTER: bool = false;

    /// The registers that the allocator may hand out on some machines, but not on this one.
    fn reserved(_machine: &Machine) -> RegSet {
        RegSet::EMPTY
    }

    /// The registers that unknown code may change, but for the one with the return address.
    fn volatile(_machine: &Machine) -> RegSet {
        Self::Inst::REGISTERS.allocatable() - Self::Inst::REGISTERS.callee_saved
    }

    /// Runs once before selection.
    fn analyze(_selector: &Selector<Self>) -> Self::Analysis {
        Self::Analysis::default()
    }

    /// The operand whose register already holds the result of `op`. Asked in SSA form only.
    fn identity(_selector: &Selector<Self>, _dest: Var, _op: &ir::Op) -> Option<Var> {
        None
    }

    /// Selects a `Load` or a legal pure operation other than `Copy`. Outside SSA form,
    /// `dest` may also be the register of an operand.
    fn select(selector: &mut Selector<Self>, dest: Reg, op: &ir::Op);

    /// A `Slot` address must become an operand of the store itself, not a register.
    fn select_store(
        selector: &mut Selector<Self>,
        access: ir::Access,
        address: Operand,
        offset: i32,
        value: Operand,
    );

    /// Selects a `MemCopy` or `MemFill` of whole blocks, on a machine that moves blocks.
    fn select_transfer(_selector: &mut Selector<Self>, op: &ir::Op) {
        unreachable!("{op:?} was legalized")
    }

    /// Selects an operation on long floats, on a machine that has instructions for them.
    fn select_long_float(_selector: &mut Selector<Self>, _dest: Option<Reg>, long: &ir::LongFloat) {
        unreachable!("the verifier refuses {long:?}")
    }

    /// Selects a legal atomic operation.
    fn select_atomic(selector: &mut Selector<Self>, dest: Option<Reg>, atomic: &ir::Atomic);

    /// A target may ignore it.
    fn select_prefetch(_: &mut Selector<Self>, _address: Operand) {}

    fn select_fence(selector: &mut Selector<Self>, ordering: ir::Ordering);

    /// The instruction that puts the address of a place in the thread's own block into `dest`.
    fn thread_address(dest: Reg, place: ThreadPlace) -> Self::Inst;

    /// Gives the instruction for an `Op::Branch` that is taken if `test` holds.
    fn select_branch(selector: &mut Selector<Self>, test: Test) -> Self::Inst;

    /// Gives the address to jump to for entry `index`, a whole register, of the table at address `table`.
    fn select_table_entry(selector: &mut Selector<Self>, table: Reg, index: Operand) -> Reg;

    fn table_format(machine: &Machine, model: RelocationModel) -> TableFormat;

    /// The registers that a shared routine would save in the place of this frame's own prologue, if
    /// that makes the code shorter.
    fn shared_saves(_machine: &Machine, _frame: &Frame) -> Option<RegSet> {
        None
    }

    /// Encodes an `Epilogue` and a `Return` together, for a frame that is shared.
    fn emit_shared_return(&mut self, _out: &mut Assembler) {
        unreachable!("no frame is shared")
    }

    /// `None` for an instruction that the scheduler must leave where it is, and let nothing cross.
    fn describe(_inst: &Self::Inst) -> Option<Description> {
        None
    }

    /// The steps of an instruction that stands for several, if they may be scheduled apart.
    fn split(
        _machine: &Machine,
        _inst: &Self::Inst,
        _temp: impl FnMut() -> Reg,
    ) -> SmallVec<[Self::Inst; 3]> {
        SmallVec::new()
    }

    /// The branch that is taken exactly when this one is not.
    fn invert(branch: Self::Inst) -> Self::Inst;

    /// A block starts. If `falls_in`, it is entered only from the end of the one before.
    fn begin_block(&mut self, _falls_in: bool) {}

    /// Encodes any operation but `Entry`, `Asm`, `Jump` and `Unreachable`. Of a `Branch` it encodes
    /// only what comes before the jump, such as a comparison. `Return` and `TailCall` come after
    /// their own `Epilogue`.
    fn emit(&mut self, out: &mut Assembler, op: &Op<Self::Inst>);

    /// The size of the shortest jump that reaches `distance` bytes from its own start. It must
    /// not shrink as the distance grows.
    fn jump_size(machine: &Machine, branch: Option<&Self::Inst>, distance: i64) -> u32;

    /// Encodes a jump in exactly `jump.size` bytes, which may be more than its distance needs.
    /// Jumps are encoded after everything else.
    fn emit_jump(&mut self, out: &mut Assembler, branch: Option<&Self::Inst>, jump: Jump);

    /// Encodes `size` bytes that do nothing, and lists nothing.
    fn emit_padding(out: &mut Assembler, size: u32);

    fn emit_routine(&mut self, out: &mut Assembler, routine: Routine);
}

/// A distance from the thread pointer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ThreadPlace {
    Fixed(i32),
    /// The linker knows it.
    Linked(SymbolId),
    /// The loader puts it into the global offset table.
    Loaded(SymbolId),
}

/// How a jump table holds its targets.
#[derive(Clone, Copy, Debug)]
pub struct TableFormat {
    /// Four or eight bytes.
    pub entry_size: u32,
    /// Whether an entry is a distance from the table's start, and `relocation` is pc-relative.
    pub is_relative: bool,
    pub relocation: RelocationType,
}

/// The parts of the embedded C library that C cannot express.
#[derive(Clone, Copy, Debug)]
pub enum Routine {
    /// `_start`, which calls `then` with the initial stack pointer.
    Start { then: SymbolId },
    /// `long __kempe_syscall(a, b, c, d, e, f, number)`
    SystemCall,
    /// `int setjmp(long buffer[32])`
    SetJump,
    /// `void longjmp(long buffer[32], int value)`
    LongJump,
}
