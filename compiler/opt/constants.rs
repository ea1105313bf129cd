//! Folds operations on constants, and loads from data that never changes.

use super::Options;
use crate::analysis::{Base, Effects, Location};
use crate::index::IndexVec;
use crate::ir::{BlockId, Function, Linkage};
use crate::ir::{
    Cond, Content, Data, MemType, Module, Op, Operand, SymbolId, Terminator, Test, eval,
};

pub struct ConstantData<'m> {
    module: &'m Module,
    effects: &'m Effects,
    data: IndexVec<SymbolId, Option<&'m Data>>,
    null_is_invalid: bool,
}

impl<'m> ConstantData<'m> {
    pub fn new(module: &'m Module, effects: &'m Effects, options: &Options) -> Self {
        let mut table = IndexVec::filled(None, module.symbols.len());
        module.data.iter().for_each(|data| table[data.symbol] = Some(data));
        ConstantData { module, effects, data: table, null_is_invalid: options.code.null_is_invalid }
    }

    /// The result of `op`, if it is the same in every run.
    #[inline]
    pub fn fold(&self, op: &Op) -> Option<Operand> {
        match *op {
            Op::Load { access, address: Operand::Global(symbol, start), offset }
                if !op.is_volatile() =>
            {
                self.load(access.ty, symbol, i64::from(start) + i64::from(offset))
            }
            _ => eval::fold(op),
        }
    }

    /// The answer of `test`, if it is the same in every run.
    pub fn decide(&self, test: &Test) -> Option<bool> {
        let tests_null = test.rhs == Operand::Const(0) && matches!(test.cond, Cond::Eq | Cond::Ne);
        if tests_null && self.is_non_null(test.lhs) {
            Some(test.cond == Cond::Ne)
        } else {
            eval::test(*test)
        }
    }

    /// Whether an operand is the address of something that surely exists.
    fn is_non_null(&self, address: Operand) -> bool {
        match address {
            Operand::Slot(_, offset) => offset >= 0,
            Operand::Global(symbol, offset) => {
                offset >= 0
                    && self.null_is_invalid
                    && self.module.symbols[symbol].linkage != Linkage::Weak
            }
            Operand::Var(_) | Operand::Const(_) => false,
        }
    }

    /// What the address of `symbol` is surely aligned to. Another definition may be less so.
    pub fn align(&self, symbol: SymbolId) -> u32 {
        let is_final = self.module.symbols[symbol].linkage == Linkage::Internal;
        self.data[symbol].filter(|_| is_final).map_or(1, |data| data.align)
    }

    /// Whether `location` surely lies within a slot or within data, so that a load cannot trap.
    pub fn is_in_bounds(&self, function: &Function, location: &Location) -> bool {
        let size = match location.base {
            _ if location.pointer.is_some() => return false,
            Base::Slot(slot) => function.slots[slot].size,
            Base::Global(symbol) if self.module.symbols[symbol].is_final() => {
                self.data[symbol].map_or(0, |data| data.size)
            }
            Base::Global(_) | Base::Unknown => return false,
        };
        location.offset >= 0 && location.end() as u64 <= size
    }

    fn load(&self, ty: MemType, symbol: SymbolId, offset: i64) -> Option<Operand> {
        let data = self.data[symbol].filter(|_| self.effects.exposure(symbol).constant)?;
        let start = u64::try_from(offset).ok()?;
        let end = Some(start + u64::from(ty.size())).filter(|&end| end <= data.size)?;
        let first = data.chunks.partition_point(|chunk| chunk.end(&self.module.machine) <= start);
        let (mut bytes, is_address) = ([0; 8], ty == self.module.address_type().into());
        for chunk in data.chunks[first..].iter().take_while(|chunk| chunk.offset < end) {
            match chunk.content {
                Content::Bytes(ref content) => {
                    for at in start.max(chunk.offset)..end.min(chunk.end(&self.module.machine)) {
                        bytes[(at - start) as usize] = content[(at - chunk.offset) as usize];
                    }
                }
                Content::Address(target, addend) if chunk.offset == start && is_address => {
                    return eval::displace(Operand::Global(target, 0), addend);
                }
                Content::Address(..) | Content::Distance(_) => return None,
            }
        }
        Some(Operand::Const(ty.extend(i64::from_le_bytes(bytes))))
    }
}

/// The only block that a branch or switch can go to, given its operands.
pub fn fixed_target(terminator: &Terminator) -> Option<BlockId> {
    match *terminator {
        Terminator::Branch { if_true, if_false, .. } if if_true == if_false => Some(if_true),
        Terminator::Branch { test, if_true, if_false, .. } => {
            eval::test(test).map(|holds| if holds { if_true } else { if_false })
        }
        Terminator::Switch(ref switch) => match switch.value {
            Operand::Const(value) => Some(switch.target_of(value)),
            _ => Some(switch.default).filter(|&to| switch.cases.iter().all(|it| it.target == to)),
        },
        _ => None,
    }
}
