//! What a target sees while it selects one instruction.

use super::values::{Position, Value};
use crate::analysis::Cfg;
use crate::codegen::Options;
use crate::codegen::isa::Target;
use crate::index::{Id, IndexVec};
use crate::ir::{self, Access, BinaryOp, Module, Operand, Origin, SlotId, SymbolId, Type, Var};
use crate::machine::{
    Class, Constant, Function, Inst, Instruction, Op, Reg, RegSet, Slot, SlotKind, Virtual,
};
use crate::source::Diagnostic;

/// Instructions are selected last to first, and a definition only if a later instruction asked
/// for its register. So a target folds a definition simply by using its operands instead.
pub struct Selector<'a, T: Target> {
    pub module: &'a Module,
    pub options: &'a Options,
    pub function: &'a ir::Function,
    pub cfg: &'a Cfg,
    pub analysis: T::Analysis,
    pub(super) machine: Function<T::Inst>,
    pub(super) values: IndexVec<Var, Value>,
    pub(super) is_wanted: IndexVec<Var, bool>,
    /// Variables that share the register of another.
    pub(super) aliases: IndexVec<Var, Var>,
    pub(super) position: Position,
    pub(super) origin: Origin,
    pub(super) code: Vec<Inst<T::Inst>>,
    /// What a call of unknown code changes.
    pub(super) volatile: RegSet,
    pub(super) has_asm: bool,
    pub(super) scratch: Option<SlotId>,
    /// Registers to hand back on return, each with the copy of what it held on entry.
    pub(super) preserved: Vec<(Reg, Reg)>,
    pub(super) errors: Vec<Diagnostic>,
}

/// A load that has not been selected.
#[derive(Clone, Copy, Debug)]
pub struct Load {
    pub access: Access,
    pub address: Operand,
    pub offset: i32,
}

impl<'a, T: Target> Selector<'a, T> {
    #[inline]
    pub fn emit(&mut self, inst: T::Inst) {
        self.push(Op::Target(inst));
    }

    #[inline]
    pub fn push(&mut self, op: Op<T::Inst>) {
        self.code.push(Inst::new(op, self.origin));
    }

    pub fn copy(&mut self, dest: Reg, source: Reg) {
        if dest != source {
            self.push(Op::Move { dest, source });
        }
    }

    #[inline]
    pub fn temp(&mut self, class: Class) -> Reg {
        self.machine.new_reg(Virtual::temporary(class))
    }

    /// Sixteen bytes of the frame, which keep nothing from one IR instruction to the next.
    pub fn scratch_slot(&mut self) -> SlotId {
        let slot = Slot { size: 16, align: 8, kind: SlotKind::Object };
        *self.scratch.get_or_insert_with(|| self.machine.slots.push(slot))
    }

    /// Gives a slot its room even if no instruction shows it.
    pub fn reserve_slot(&mut self, slot: SlotId) {
        if let kind @ SlotKind::Object = &mut self.machine.slots[slot].kind {
            *kind = SlotKind::Variable;
        }
    }

    /// A register that holds `operand`, and must not be written.
    #[inline]
    pub fn reg(&mut self, operand: Operand, ty: Type) -> Reg {
        if let Operand::Var(var) = operand {
            let var = self.aliases[var];
            self.is_wanted[var] = true;
            return self.register_of(var);
        }
        match self.as_constant(operand, ty) {
            Some(value) => self.constant(value),
            None => {
                let dest = self.temp(Class::Int);
                self.assign(dest, operand, ty);
                dest
            }
        }
    }

    /// A register that holds `value`, and must not be written. A later pass shares it, hoists
    /// it out of loops, or offers it to `Instruction::fold_constant`.
    pub fn constant(&mut self, value: Constant) -> Reg {
        let class = if let Constant::Bits(ty, _) = value { Class::of(ty) } else { Class::Int };
        let zero = T::Inst::REGISTERS.zero;
        if let (Constant::Bits(_, 0), Class::Int, Some(zero)) = (value, class, zero) {
            return zero;
        }
        let dest = self.machine.new_reg(Virtual { class, constant: Some(value), local: None });
        self.push(Op::Constant { dest, value });
        dest
    }

    /// Puts `operand` into `dest`.
    pub fn assign(&mut self, dest: Reg, operand: Operand, ty: Type) {
        match (self.as_constant(operand, ty), operand) {
            (Some(value), _) if T::Inst::constant_cost(value) <= 1 => {
                self.push(Op::Constant { dest, value })
            }
            (None, Operand::Global(symbol, offset)) => {
                let (base, offset) = (Operand::Global(symbol, 0), Operand::Const(offset.into()));
                T::select(self, dest, &ir::Op::binary(BinaryOp::Add, ty, base, offset));
            }
            _ => {
                let source = self.reg(operand, ty);
                self.copy(dest, source);
            }
        }
    }

    /// Takes a result from the register that an instruction left it in.
    pub fn receive(&mut self, var: Var, source: Reg) {
        if self.is_wanted[var] || !self.has_one_def(var) {
            self.copy(self.register_of(var), source);
        }
    }

    /// `None` for a variable, and for an offset from a symbol that is not local.
    pub fn as_constant(&self, operand: Operand, ty: Type) -> Option<Constant> {
        match operand {
            Operand::Var(_) => None,
            Operand::Const(bits) => Some(Constant::Bits(ty, bits)),
            Operand::Slot(slot, offset) => Some(Constant::Slot(slot, offset)),
            Operand::Global(symbol, offset) if self.is_local(symbol) => {
                Some(Constant::Symbol(symbol, offset))
            }
            Operand::Global(symbol, offset) => (offset == 0).then_some(Constant::Got(symbol)),
        }
    }

    /// Whether code may address the symbol directly.
    pub fn is_local(&self, symbol: SymbolId) -> bool {
        self.options.relocation_model.is_local(&self.module.symbols[symbol])
    }

    /// The pure operation that gives `operand`, if its own operands may be read here. It may
    /// have other uses, and may lie outside the current loop.
    #[inline]
    pub fn def(&self, operand: Operand) -> Option<&'a ir::Op> {
        self.any_def(operand).map(|(_, op)| op).filter(|op| op.is_pure())
    }

    /// Like [`Selector::def`], if this use runs no more often than the definition.
    #[inline]
    pub fn near_def(&self, operand: Operand) -> Option<&'a ir::Op> {
        let (def, op) = self.any_def(operand)?;
        let frequency = |position: Position| self.machine.blocks[position.block].frequency;
        (op.is_pure() && frequency(self.position) <= frequency(def)).then_some(op)
    }

    /// Like [`Selector::near_def`], if this is the only use: folding it then saves its
    /// instructions. In a pattern of several levels, each level must come from here.
    #[inline]
    pub fn sole_def(&self, operand: Operand) -> Option<&'a ir::Op> {
        if self.uses(operand) == 1 { self.near_def(operand) } else { None }
    }

    /// The load that gives `operand`, if this is its only use and it may as well happen here.
    #[inline]
    pub fn sole_load(&self, operand: Operand) -> Option<Load> {
        let (def, &ir::Op::Load { access, address, offset }) = self.any_def(operand)? else {
            return None;
        };
        let value = &self.values[operand.var()?];
        let may_move =
            def.block == self.position.block && self.position.index <= value.memory_holds_until;
        (may_move && value.uses == 1 && !access.volatile).then_some(Load {
            access,
            address,
            offset,
        })
    }

    /// How many operands of the function are this variable.
    #[inline]
    pub fn uses(&self, operand: Operand) -> u32 {
        operand.var().map_or(0, |var| self.values[var].uses)
    }

    #[inline]
    fn any_def(&self, operand: Operand) -> Option<(Position, &'a ir::Op)> {
        let value = &self.values[operand.var()?];
        let def = value.def.filter(|_| self.position.index <= value.operands_hold_until)?;
        Some((def, &self.function.blocks[def.block].insts[def.index as usize].op))
    }

    /// The variable that `reg`, from [`Target::select`], is the register of.
    #[inline]
    pub fn var_of(&self, reg: Reg) -> Option<Var> {
        let index = reg.index().checked_sub(Reg::PHYSICAL)?;
        (index < self.values.len()).then(|| Var::new(index))
    }

    /// Whether every use of `var` sees the value of one instruction.
    #[inline]
    pub fn has_one_def(&self, var: Var) -> bool {
        self.values[var].def.is_some()
    }

    #[inline]
    pub(super) fn register_of(&self, var: Var) -> Reg {
        self.machine.reg(Reg::PHYSICAL + var.index())
    }
}
