//! Functions: blocks, variables and stack slots.

use std::sync::Arc;

use super::debug::Tracking;
use super::{AbiType, Inst, LayoutId, Operand, Origin, SymbolId, Terminator, Type};
use crate::index::{Id, IndexVec, define_id};
use crate::source::Span;

define_id!(BlockId, "b");
define_id!(
    /// A scalar that has no address.
    Var,
    "%"
);
define_id!(SlotId, "$");
define_id!(LocalId, "local");
define_id!(InlineId, "inline");

#[derive(Clone, Debug, PartialEq)]
pub struct Function {
    pub symbol: SymbolId,
    pub span: Span,
    /// That of its module.
    pub address_type: Type,
    pub params: Vec<Param>,
    pub variadic: bool,
    pub result: Option<AbiType>,
    pub inlining: Inlining,
    /// The least alignment of its address.
    pub align: u32,
    pub section: Option<Box<str>>,
    /// It has no prologue and no epilogue, and its body is inline assembly without operands.
    pub is_naked: bool,
    /// It checks, before it returns, that nothing has overwritten the end of its frame.
    pub guards_stack: bool,
    /// It follows Microsoft's calling convention.
    pub ms_abi: bool,
    /// It handles traps in this mode, and so leaves every register as it was.
    pub interrupt: Option<Privilege>,
    /// The first block is the entry, and no edge leads to it.
    pub blocks: IndexVec<BlockId, Block>,
    /// The labels that it defines, so that it is never inlined. One that is on no edge of a
    /// [`Goto`](super::Goto) still gets an address of its own in the code.
    pub labels: Vec<SymbolId>,
    pub vars: IndexVec<Var, VarInfo>,
    pub slots: IndexVec<SlotId, Slot>,
    pub locals: IndexVec<LocalId, Local>,
    pub inlined_calls: IndexVec<InlineId, InlinedCall>,
    /// Each variable has one assignment, which dominates its uses. Only then may there be phis.
    /// Otherwise a variable may be read before it is set, which gives an unspecified value.
    pub ssa: bool,
    pub debug: Option<Box<Tracking>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Param {
    Scalar(Var),
    /// The slot holds the function's own copy on entry.
    Aggregate(LayoutId, SlotId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Privilege {
    User,
    Supervisor,
    Machine,
}

/// What the source asked of the inliner.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Inlining {
    Never,
    #[default]
    Auto,
    Hint,
    Always,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Block {
    pub phis: Vec<Phi>,
    pub insts: Vec<Inst>,
    pub terminator: Terminator,
    pub terminator_origin: Origin,
}

/// The phis of a block take their values together, on entry to it.
#[derive(Clone, Debug, PartialEq)]
pub struct Phi {
    pub dest: Var,
    /// One for each predecessor, however many edges come from it, in any order.
    pub inputs: Vec<(BlockId, Operand)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct VarInfo {
    pub ty: Type,
    /// `None` for a temporary.
    pub local: Option<LocalId>,
}

/// Memory that lasts as long as the call.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Slot {
    pub size: u64,
    pub align: u32,
    pub local: Option<LocalId>,
}

/// A variable of the source program.
#[derive(Clone, Debug, PartialEq)]
pub struct Local {
    pub name: Arc<str>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct InlinedCall {
    pub callee: SymbolId,
    pub site: Origin,
    /// What the callee's first slot became, as long as the function is not optimized.
    pub first_slot: SlotId,
}

impl Function {
    /// A function with an empty entry block.
    pub fn new(symbol: SymbolId, span: Span, address_type: Type) -> Self {
        Function {
            symbol,
            span,
            address_type,
            params: Vec::new(),
            variadic: false,
            result: None,
            inlining: Inlining::Auto,
            align: 1,
            section: None,
            is_naked: false,
            guards_stack: false,
            ms_abi: false,
            interrupt: None,
            blocks: vec![Block::new(Terminator::Unreachable, span.into())].into(),
            labels: Vec::new(),
            vars: IndexVec::new(),
            slots: IndexVec::new(),
            locals: IndexVec::new(),
            inlined_calls: IndexVec::new(),
            ssa: false,
            debug: None,
        }
    }

    pub fn entry(&self) -> BlockId {
        BlockId::new(0)
    }

    pub fn new_temp(&mut self, ty: Type) -> Var {
        self.vars.push(VarInfo { ty, local: None })
    }

    /// An empty block that ends in `Unreachable`.
    pub fn new_block(&mut self) -> BlockId {
        self.blocks.push(Block::new(Terminator::Unreachable, Origin::default()))
    }

    pub fn param_type(&self, param: Param) -> AbiType {
        match param {
            Param::Scalar(var) => AbiType::Scalar(self.vars[var].ty),
            Param::Aggregate(layout, _) => AbiType::Aggregate(layout),
        }
    }

    pub fn local_name(&self, local: Option<LocalId>) -> Option<Arc<str>> {
        local.map(|local| self.locals[local].name.clone())
    }

    /// The number of instructions and terminators.
    pub fn size(&self) -> usize {
        self.blocks.iter().map(|block| block.size() + 1).sum()
    }

    /// Tells the phis of the blocks in `ends` where the terminator of each of those has moved to.
    pub fn rename_predecessors(&mut self, ends: &IndexVec<BlockId, BlockId>) {
        if ends.len() < self.blocks.len() {
            let phis = self.blocks.iter_mut().take(ends.len()).flat_map(|block| &mut block.phis);
            phis.flat_map(|phi| &mut phi.inputs).for_each(|(from, _)| *from = ends[*from]);
        }
    }

    pub fn insts(&self) -> impl Iterator<Item = &Inst> {
        self.blocks.iter().flat_map(|block| &block.insts)
    }

    pub fn for_each_operand(&self, mut visit: impl FnMut(Operand)) {
        self.blocks.iter().for_each(|block| block.for_each_operand(&mut visit));
    }

    /// Each mention of a symbol as an operand.
    pub fn for_each_symbol(&self, mut visit: impl FnMut(SymbolId)) {
        self.for_each_operand(|operand| {
            if let Operand::Global(symbol, _) = operand {
                visit(symbol);
            }
        });
    }

    pub fn for_each_operand_mut(&mut self, mut visit: impl FnMut(&mut Operand)) {
        self.blocks.iter_mut().for_each(|block| block.for_each_operand_mut(&mut visit));
    }
}

impl Block {
    pub fn new(terminator: Terminator, terminator_origin: Origin) -> Self {
        Block { phis: Vec::new(), insts: Vec::new(), terminator, terminator_origin }
    }

    /// The number of instructions, by which passes weigh the block.
    #[inline]
    pub fn size(&self) -> usize {
        self.insts.len()
    }

    pub fn origins_mut(&mut self) -> impl Iterator<Item = &mut Origin> {
        self.insts.iter_mut().map(|inst| &mut inst.origin).chain([&mut self.terminator_origin])
    }

    /// Visits the operands of the phis, the instructions and the terminator.
    #[inline]
    pub fn for_each_operand(&self, mut visit: impl FnMut(Operand)) {
        self.phis.iter().flat_map(|phi| &phi.inputs).for_each(|&(_, value)| visit(value));
        self.insts.iter().for_each(|inst| inst.op.for_each_operand(&mut visit));
        self.terminator.for_each_operand(visit);
    }

    #[inline]
    pub fn for_each_operand_mut(&mut self, mut visit: impl FnMut(&mut Operand)) {
        self.phis.iter_mut().flat_map(|phi| &mut phi.inputs).for_each(|(_, value)| visit(value));
        self.insts.iter_mut().for_each(|inst| inst.op.for_each_operand_mut(&mut visit));
        self.terminator.for_each_operand_mut(visit);
    }
}

impl Phi {
    pub fn input_from(&self, predecessor: BlockId) -> Operand {
        let input = self.inputs.iter().find(|(from, _)| *from == predecessor);
        input.expect("a phi has an input for each predecessor").1
    }
}
