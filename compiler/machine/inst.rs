//! Machine instructions: a few that every target shares, around the target's own.
//!
//! Nothing but registers and memory carries a value from one instruction to the next. Condition
//! flags live inside a single instruction, so a move or a spill fits between any two.

use std::fmt::{Debug, Display};

use super::asm::InlineAsm;
use super::{Reg, RegSet, RegisterFile, TableId};
use crate::ir::{AliasTag, Origin, SlotId, SymbolId, Type};

/// What an instruction does with a register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Use,
    /// Written after every use is read, so it may share a register with a use that ends here.
    Def,
    /// Read and then written in place, as in a two-address form.
    UseDef,
    /// Written while uses are still needed, so it shares a register with no other operand.
    EarlyDef,
}

impl Role {
    #[inline]
    pub fn reads(self) -> bool {
        matches!(self, Role::Use | Role::UseDef)
    }

    #[inline]
    pub fn writes(self) -> bool {
        self != Role::Use
    }
}

/// What an instruction does to memory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct MemoryEffects {
    pub reads: bool,
    pub writes: bool,
    /// The read is observable, so it stays even if nothing uses its result.
    pub volatile: bool,
}

impl MemoryEffects {
    pub const NONE: Self = MemoryEffects { reads: false, writes: false, volatile: false };
    pub const READS: Self = MemoryEffects { reads: true, ..Self::NONE };
    pub const WRITES: Self = MemoryEffects { writes: true, ..Self::NONE };
    pub const UPDATES: Self = MemoryEffects { reads: true, ..Self::WRITES };
}

/// A target's own instructions. Its `Display` form appears in dumps and explanations.
///
/// An operand that must be in a certain register names that physical register, with moves to and
/// from it close by. Such a physical register is never live across blocks before allocation.
pub trait Instruction: Copy + PartialEq + Debug + Display + Send + Sync {
    const REGISTERS: &'static RegisterFile;

    /// Visits every register operand, implicit ones too, always in the same order. A change to a
    /// physical register may be ignored.
    fn visit_operands(&mut self, visit: impl FnMut(&mut Reg, Role));

    /// Visits each pair of a def and a use that save a move by sharing a register, the better
    /// pair first. One such pair is enough, and the instruction is correct with none.
    fn for_each_tie(&self, _visit: impl FnMut(Reg, Reg)) {}

    /// The frame slot that it addresses, if any.
    fn slot(&self) -> Option<SlotId>;

    fn memory(&self) -> MemoryEffects;

    /// Whether it leaves a result where no operand shows it, such as in a scratch register.
    fn has_hidden_result(&self) -> bool {
        false
    }

    /// The same operation with every occurrence of `reg`, whatever its role, replaced by the
    /// eight bytes of a spill slot.
    fn fold_slot(&self, _reg: Reg, _slot: SlotId) -> Option<Self> {
        None
    }

    /// The same operation with every use of `reg` replaced by the constant that it holds, where
    /// that is cheaper than making the constant first.
    fn fold_constant(&self, _reg: Reg, _value: Constant) -> Option<Self> {
        None
    }

    /// How many instructions it takes to put `value` into a register.
    fn constant_cost(value: Constant) -> u32;
}

/// A value that can be made anywhere in the function, from no allocatable register.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    /// The bits of an integer or a float, as [`Type::normalize`] leaves them.
    Bits(Type, i64),
    /// An address in this executable or library, which the linker fixes.
    Symbol(SymbolId, i32),
    /// An address that is loaded from the global offset table.
    Got(SymbolId),
    Slot(SlotId, i32),
    /// The address of a jump table.
    Table(TableId),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Inst<I> {
    pub op: Op<I>,
    pub origin: Origin,
    /// Of a plain load or store. An access without one keeps its order with others like it.
    pub reach: Option<Reach>,
}

impl<I> Inst<I> {
    #[inline]
    pub fn new(op: Op<I>, origin: Origin) -> Self {
        Inst { op, origin, reach: None }
    }
}

/// What alias analysis knew of an access.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reach {
    pub tag: AliasTag,
    /// Accesses with different numbers reach different objects, unless one is `ANY_OBJECT`.
    pub object: u16,
    /// A pointer that may lead anywhere may lead here.
    pub is_exposed: bool,
}

impl Reach {
    pub const ANY_OBJECT: u16 = 0;

    #[inline]
    pub fn may_share_object(self, other: Reach) -> bool {
        let is_any = self.object == Reach::ANY_OBJECT || other.object == Reach::ANY_OBJECT;
        self.object == other.object || is_any && self.is_exposed && other.is_exposed
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Op<I> {
    Target(I),
    /// Copies a whole register, within a class.
    Move {
        dest: Reg,
        source: Reg,
    },
    Constant {
        dest: Reg,
        value: Constant,
    },
    /// Stores all 64 bits.
    Spill {
        source: Reg,
        slot: SlotId,
    },
    Reload {
        dest: Reg,
        slot: SlotId,
    },
    Call(Box<Call>),
    Asm(Box<InlineAsm>),
    /// The first instruction of a function. It defines the registers that hold arguments.
    Entry {
        defs: RegSet,
    },
    /// Sets up the frame. Only after allocation.
    Prologue,
    /// Undoes the prologue.
    Epilogue,

    // The rest are terminators. They write no register, and the block lists their targets.
    Jump,
    /// Goes to the first successor if the target's test holds, else to the second.
    Branch(I),
    /// Jumps to `address`, which was computed from an entry of `table`.
    JumpTable {
        address: Reg,
        table: TableId,
    },
    /// Jumps to `address`, which is that of a [`Label`](super::Label) on one of its edges.
    Goto {
        address: Reg,
    },
    Return {
        uses: RegSet,
    },
    /// A register callee is a physical register that the epilogue leaves alone.
    TailCall(Box<Call>),
    Trap,
    Unreachable,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Call {
    pub callee: Callee,
    /// The registers that hold arguments.
    pub uses: RegSet,
    /// The registers that hold the result.
    pub defs: RegSet,
    /// All that the call may change, `defs` included.
    pub clobbers: RegSet,
}

#[derive(Clone, Copy, Debug, PartialEq, Hash)]
pub enum Callee {
    Symbol(SymbolId),
    Reg(Reg),
    /// Passes `resolver` the descriptor of a thread-local variable, in the sequence that linkers know.
    ThreadResolver {
        symbol: SymbolId,
        resolver: SymbolId,
    },
}

/// States the roles of the shared instructions once, for the shared and the mutable visitor.
macro_rules! visit_operands {
    ($op:expr, $visit:ident, $fixed:ident, $target:ident, $($mut:tt)?) => {
        match $op {
            Op::Target(inst) | Op::Branch(inst) => $target!(inst),
            Op::Move { dest, source } => {
                $visit(source, Role::Use);
                $visit(dest, Role::Def);
            }
            Op::Constant { dest, .. } | Op::Reload { dest, .. } => $visit(dest, Role::Def),
            Op::Spill { source, .. }
            | Op::JumpTable { address: source, .. }
            | Op::Goto { address: source } => $visit(source, Role::Use),
            Op::Call(call) | Op::TailCall(call) => {
                if let Callee::Reg(address) = &$($mut)? call.callee {
                    $visit(address, Role::Use);
                }
                call.uses.iter().for_each(|$($mut)? $fixed| $visit(&$($mut)? $fixed, Role::Use));
                call.defs.iter().for_each(|$($mut)? $fixed| $visit(&$($mut)? $fixed, Role::Def));
            }
            Op::Asm(asm) => {
                for (reg, role) in &$($mut)? asm.registers {
                    $visit(reg, *role);
                }
                let clobbers = asm.clobbers.iter();
                clobbers.for_each(|$($mut)? $fixed| $visit(&$($mut)? $fixed, Role::EarlyDef));
            }
            Op::Entry { defs } => {
                defs.iter().for_each(|$($mut)? $fixed| $visit(&$($mut)? $fixed, Role::Def))
            }
            Op::Return { uses } => {
                uses.iter().for_each(|$($mut)? $fixed| $visit(&$($mut)? $fixed, Role::Use))
            }
            Op::Prologue | Op::Epilogue | Op::Jump | Op::Trap | Op::Unreachable => {}
        }
    };
}

impl<I: Instruction> Op<I> {
    /// Visits every register operand. Clobbers are not operands.
    #[inline]
    pub fn for_each_operand(&self, mut visit: impl FnMut(Reg, Role)) {
        let mut visit = |reg: &Reg, role| visit(*reg, role);
        macro_rules! target {
            ($inst:expr) => {{ *$inst }.visit_operands(|reg, role| visit(reg, role))};
        }
        visit_operands!(self, visit, fixed, target,);
    }

    /// Visits the same operands in the same order. A change to a physical one may be ignored.
    #[inline]
    pub fn for_each_operand_mut(&mut self, mut visit: impl FnMut(&mut Reg, Role)) {
        macro_rules! target {
            ($inst:expr) => {
                $inst.visit_operands(&mut visit)
            };
        }
        visit_operands!(self, visit, fixed, target, mut);
    }

    /// The registers that it reads and those that it writes, after allocation.
    #[inline]
    pub fn reads_and_writes(&self) -> (RegSet, RegSet) {
        let (mut reads, mut writes) = (RegSet::EMPTY, RegSet::EMPTY);
        self.for_each_operand(|reg, role| {
            reads.0 |= u64::from(role.reads()) << reg.index();
            writes.0 |= u64::from(role.writes()) << reg.index();
        });
        (reads, writes)
    }

    /// The registers that it writes, after allocation. Clobbers are not among them.
    #[inline]
    pub fn writes(&self) -> RegSet {
        self.reads_and_writes().1
    }

    /// Registers that lose their values, after the uses are read and before the defs are written.
    #[inline]
    pub fn clobbers(&self) -> RegSet {
        if let Op::Call(call) = self { call.clobbers } else { RegSet::EMPTY }
    }

    /// The frame slot that it addresses, if any.
    pub fn slot(&self) -> Option<SlotId> {
        match self {
            Op::Target(inst) | Op::Branch(inst) => inst.slot(),
            Op::Spill { slot, .. }
            | Op::Reload { slot, .. }
            | Op::Constant { value: Constant::Slot(slot, _), .. } => Some(*slot),
            _ => None,
        }
    }

    pub fn memory(&self) -> MemoryEffects {
        match self {
            Op::Target(inst) | Op::Branch(inst) => inst.memory(),
            Op::Reload { .. } | Op::Epilogue => MemoryEffects::READS,
            Op::Spill { .. } | Op::Prologue => MemoryEffects::WRITES,
            Op::Call(_) | Op::TailCall(_) => MemoryEffects::UPDATES,
            Op::Asm(asm) => asm.memory,
            // Literals and the offset table never change, so reading them counts as nothing.
            Op::Constant { .. }
            | Op::Move { .. }
            | Op::Entry { .. }
            | Op::Jump
            | Op::JumpTable { .. }
            | Op::Goto { .. }
            | Op::Return { .. }
            | Op::Trap
            | Op::Unreachable => MemoryEffects::NONE,
        }
    }

    pub fn is_terminator(&self) -> bool {
        use Op::{Branch, Goto, Jump, JumpTable, Return, TailCall, Trap, Unreachable};
        matches!(
            self,
            Jump | Branch(_)
                | JumpTable { .. }
                | Goto { .. }
                | Return { .. }
                | TailCall(_)
                | Trap
                | Unreachable
        )
    }

    /// Whether it may go if the registers that it writes are dead.
    #[inline]
    pub fn is_removable(&self) -> bool {
        match self {
            Op::Target(inst) => {
                let MemoryEffects { writes, volatile, .. } = inst.memory();
                !writes && !volatile && !inst.has_hidden_result()
            }
            Op::Move { .. } | Op::Constant { .. } | Op::Reload { .. } => true,
            _ => false,
        }
    }

    /// See [`Instruction::fold_slot`].
    pub fn fold_slot(&self, reg: Reg, slot: SlotId) -> Option<Self> {
        match *self {
            Op::Target(inst) => inst.fold_slot(reg, slot).map(Op::Target),
            Op::Branch(inst) => inst.fold_slot(reg, slot).map(Op::Branch),
            Op::Move { dest, source } if dest == source => None,
            Op::Move { dest, source } if source == reg => Some(Op::Reload { dest, slot }),
            Op::Move { dest, source } if dest == reg => Some(Op::Spill { source, slot }),
            _ => None,
        }
    }

    /// See [`Instruction::fold_constant`].
    pub fn fold_constant(&self, reg: Reg, value: Constant) -> Option<Self> {
        match *self {
            Op::Target(inst) => inst.fold_constant(reg, value).map(Op::Target),
            Op::Branch(inst) => inst.fold_constant(reg, value).map(Op::Branch),
            Op::Move { dest, source } if source == reg => Some(Op::Constant { dest, value }),
            _ => None,
        }
    }
}
