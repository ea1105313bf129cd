//! Machine functions: blocks, virtual registers, frame slots and jump tables.

use smallvec::{SmallVec, smallvec};

use super::debug::Tracking;
use super::{Class, Constant, Inst, Instruction, Op, Reg, RegSet};
use crate::analysis::Cfg;
use crate::index::{Id, IndexVec, define_id};
use crate::ir::{BlockId, LocalId, Origin, SlotId, SymbolId};

define_id!(TableId, "table");

/// Not in SSA form: a register may be written many times, and read before it is written.
#[derive(Clone, Debug)]
pub struct Function<I> {
    pub symbol: SymbolId,
    /// The first block is the entry, and no edge leads to it. Blocks that nothing reaches hold
    /// only `Unreachable`. The order says nothing of the final layout.
    pub blocks: IndexVec<BlockId, Block<I>>,
    /// By [`Reg::index`], less [`Reg::PHYSICAL`]. Many are never mentioned.
    pub virtuals: Vec<Virtual>,
    /// The IR's slots keep their ids.
    pub slots: IndexVec<SlotId, Slot>,
    /// Each entry is a position in the successors of the block that jumps through the table.
    pub tables: IndexVec<TableId, Vec<u32>>,
    pub labels: Vec<Label>,
    /// The frame pointer is reserved, so the stack pointer may move after the prologue.
    pub dynamic_frame: bool,
    /// It calls something like `setjmp`. That call clobbers every register, and control may
    /// come back to it from any later call, so no two values may share a spill slot.
    pub returns_twice: bool,
    /// Its size counts for more than its speed.
    pub is_for_size: bool,
    /// A shared routine is to save its registers, so one more takes no code.
    pub shares_prologue: bool,
    /// Some value fills a vector register, so such a register is spilled whole.
    pub has_vectors: bool,
    /// The size of the widest other register that it uses.
    pub spill_size: u32,
    /// Registers of [`Instruction::REGISTERS`] that this machine lacks, or that must stay unused.
    pub reserved: RegSet,
    pub debug: Option<Tracking>,
}

#[derive(Clone, Debug)]
pub struct Block<I> {
    /// The last is a terminator, and no other is.
    pub insts: Vec<Inst<I>>,
    /// No block is here twice before allocation.
    pub successors: SmallVec<[BlockId; 2]>,
    /// Estimated runs for each call of the function.
    pub frequency: f32,
    /// The chance that a `Branch` goes to its first successor.
    pub taken: f32,
}

/// A symbol for the block that an edge leads to, whatever is later put on that edge.
#[derive(Clone, Copy, Debug)]
pub struct Label {
    pub symbol: SymbolId,
    /// A block that ends in `Goto`, and a position in its successors.
    pub edge: Option<(BlockId, u32)>,
}

#[derive(Clone, Copy, Debug)]
pub struct Virtual {
    pub class: Class,
    /// Its only definition is an `Op::Constant` of this value, so it is rematerialized, never spilled.
    pub constant: Option<Constant>,
    /// The source variable that it holds.
    pub local: Option<LocalId>,
}

/// Memory in or next to the frame. A slot that no instruction mentions takes no room.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Slot {
    pub size: u64,
    /// At most 16.
    pub align: u32,
    pub kind: SlotKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SlotKind {
    Object,
    /// An object that takes room even if no instruction shows it: a debugger or an `asm` finds it.
    Variable,
    /// The stack protector's word, above all objects.
    Guard,
    /// Holds a register. Its address is never taken.
    Spill,
    /// At this distance from the caller's stack pointer: arguments on the stack, or, below them,
    /// argument registers that a variadic function stores there.
    Incoming(i32),
    /// At the stack pointer: the arguments of calls.
    Outgoing,
}

impl<I: Instruction> Function<I> {
    pub fn new(symbol: SymbolId) -> Self {
        Function {
            symbol,
            blocks: IndexVec::new(),
            virtuals: Vec::new(),
            slots: IndexVec::new(),
            tables: IndexVec::new(),
            labels: Vec::new(),
            dynamic_frame: false,
            returns_twice: false,
            is_for_size: false,
            shares_prologue: false,
            has_vectors: false,
            spill_size: 8,
            reserved: RegSet::EMPTY,
            debug: None,
        }
    }

    pub fn entry(&self) -> BlockId {
        BlockId::new(0)
    }

    pub fn cfg(&self) -> Cfg {
        Cfg::new(self.blocks.len(), |block, out| {
            out.extend_from_slice(&self.blocks[block].successors)
        })
    }

    /// The size of a table that [`Reg::index`] addresses.
    pub fn reg_count(&self) -> usize {
        Reg::PHYSICAL + self.virtuals.len()
    }

    pub fn new_reg(&mut self, info: Virtual) -> Reg {
        self.virtuals.push(info);
        Reg::new(self.reg_count() - 1, info.class)
    }

    /// The register with this [`Reg::index`].
    #[inline]
    pub fn reg(&self, index: usize) -> Reg {
        match index.checked_sub(Reg::PHYSICAL) {
            Some(at) => Reg::new(index, self.virtuals[at].class),
            None => Reg::physical(index),
        }
    }

    #[inline]
    pub fn info(&self, virtual_reg: Reg) -> &Virtual {
        &self.virtuals[virtual_reg.index() - Reg::PHYSICAL]
    }

    /// The registers that the allocator may hand out in this function.
    pub fn allocatable(&self) -> RegSet {
        let mut regs = const { I::REGISTERS.allocatable() } - self.reserved;
        if self.dynamic_frame {
            regs.remove(I::REGISTERS.frame_pointer);
        }
        regs
    }

    pub fn new_spill_slot(&mut self) -> SlotId {
        let size = if self.has_vectors { 16 } else { self.spill_size.into() };
        self.slots.push(Slot { size, align: self.spill_size, kind: SlotKind::Spill })
    }

    /// The estimated runs of the edge to the successor at position `edge`.
    pub fn edge_frequency(&self, from: BlockId, edge: usize) -> f32 {
        let block = &self.blocks[from];
        match block.terminator().op {
            Op::Branch(_) if edge == 0 => block.frequency * block.taken,
            Op::Branch(_) => block.frequency * (1.0 - block.taken),
            _ => block.frequency.min(self.blocks[block.successors[edge]].frequency),
        }
    }

    /// Puts a block that only jumps on the edge to the successor at position `edge`. Layout
    /// removes it again if it stays empty.
    pub fn split_edge(&mut self, from: BlockId, edge: usize) -> BlockId {
        let source = &self.blocks[from];
        let mut middle = Block::jump(source.successors[edge], source.terminator().origin.moved());
        middle.frequency = self.edge_frequency(from, edge);
        let middle = self.blocks.push(middle);
        self.blocks[from].successors[edge] = middle;
        middle
    }
}

impl<I> Block<I> {
    pub fn empty() -> Self {
        Block { insts: Vec::new(), successors: SmallVec::new(), frequency: 1.0, taken: 0.5 }
    }

    pub fn jump(target: BlockId, origin: Origin) -> Self {
        let insts = vec![Inst::new(Op::Jump, origin)];
        Block { insts, successors: smallvec![target], ..Block::empty() }
    }

    #[inline]
    pub fn terminator(&self) -> &Inst<I> {
        self.insts.last().expect("a block ends in a terminator")
    }

    /// All but the terminator.
    #[inline]
    pub fn body(&self) -> &[Inst<I>] {
        &self.insts[..self.insts.len() - 1]
    }

    /// Adds `inst` just before the terminator.
    pub fn append(&mut self, inst: Inst<I>) {
        self.insts.insert(self.insts.len() - 1, inst);
    }
}

impl Virtual {
    pub fn temporary(class: Class) -> Self {
        Virtual { class, constant: None, local: None }
    }
}
