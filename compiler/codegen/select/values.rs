//! Where each variable is defined and how often it is used, and so what may be folded where.
//!
//! To fold a definition is to read its operands later than it did. In SSA form they never
//! change. Otherwise only a temporary that lives within one block is folded, and only up to the
//! next assignment to one of its operands.

use crate::index::IndexVec;
use crate::ir::{BlockId, Function, Op, Operand, Var};

/// An instruction, or the terminator if `index` is past the last.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub block: BlockId,
    pub index: u32,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Value {
    /// The one instruction that defines it, if that comes before all of its uses.
    pub def: Option<Position>,
    pub uses: u32,
    /// The last index at which the operands of its definition are unchanged.
    pub operands_hold_until: u32,
    /// The last index at which memory is as its definition found it.
    pub memory_holds_until: u32,
}

pub fn survey(function: &Function) -> IndexVec<Var, Value> {
    let mut values = IndexVec::filled(Value::default(), function.vars.len());
    let mut next_write: IndexVec<Var, Option<Position>> =
        IndexVec::filled(None, if function.ssa { 0 } else { function.vars.len() });
    let mut is_irregular = IndexVec::filled(false, next_write.len());

    for (id, block) in function.blocks.entries() {
        let mut memory_holds_until = u32::MAX;
        for (index, inst) in block.insts.iter().enumerate().rev() {
            let here = Position { block: id, index: index as u32 };
            if let Some(dest) = inst.dest {
                let mut operands_hold_until = u32::MAX;
                if !function.ssa {
                    is_irregular[dest] |= next_write[dest].replace(here).is_some();
                    inst.op.for_each_use(|var| {
                        if let Some(write) = next_write[var].filter(|write| write.block == id) {
                            operands_hold_until = operands_hold_until.min(write.index);
                        }
                    });
                }
                let def = Some(here);
                values[dest] = Value { def, uses: 0, operands_hold_until, memory_holds_until };
            }
            let only_reads = matches!(inst.op, Op::Load { access, .. } if !access.volatile);
            if !only_reads && !inst.op.is_pure() {
                memory_holds_until = here.index;
            }
        }
    }

    for (id, block) in function.blocks.entries() {
        let mut count = |operand: Operand, index: usize| {
            let Operand::Var(var) = operand else { return };
            let value = &mut values[var];
            value.uses += 1;
            if !function.ssa {
                let follows = |def: &Position| def.block == id && (def.index as usize) < index;
                value.def = value.def.filter(|def| follows(def) && !is_irregular[var]);
            }
        };
        block.phis.iter().flat_map(|phi| &phi.inputs).for_each(|&(_, input)| count(input, 0));
        for (index, inst) in block.insts.iter().enumerate() {
            inst.op.for_each_operand(|operand| count(operand, index));
        }
        block.terminator.for_each_operand(|operand| count(operand, block.insts.len()));
    }
    values
}
