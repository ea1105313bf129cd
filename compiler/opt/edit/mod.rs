//! Ways of changing a function that several passes share.

mod edges;
mod substitution;

pub use edges::{MAX_EDGES, copy_path, copy_phi_inputs, has_edge, move_edges, split_edge};
pub use substitution::Substitution;

use crate::ir::{BinaryOp, Block, UnaryOp};
use crate::ir::{Inst, MemType, Op, Operand, Origin, Type, Var};

pub fn assign(dest: Var, op: Op, origin: Origin) -> Inst {
    Inst { dest: Some(dest), op, origin }
}

/// What a load of type `ty` gives after `value` was stored there.
pub fn stored_and_loaded(ty: MemType, value: Operand) -> Op {
    match ty {
        MemType::I8 => Op::Unary { op: UnaryOp::Extend8, ty: Type::I32, value },
        MemType::I16 => Op::Unary { op: UnaryOp::Extend16, ty: Type::I32, value },
        MemType::U8 | MemType::U16 => {
            Op::binary(BinaryOp::And, Type::I32, value, Operand::Const(ty.extend(-1)))
        }
        _ => Op::Copy { ty: ty.value_type(), value },
    }
}

/// Removes the instructions at ascending positions.
pub fn remove_insts(block: &mut Block, positions: impl Iterator<Item = usize>) {
    let (mut positions, mut next) = (positions.peekable(), 0..);
    block.insts.retain(|_| positions.next_if_eq(&next.next().unwrap_or_default()).is_none());
}

/// Adds instructions, each before the old one at its position. The positions ascend.
pub fn insert_insts(block: &mut Block, added: impl Iterator<Item = (usize, Inst)>) {
    let mut old = std::mem::take(&mut block.insts).into_iter();
    block.insts.reserve(old.len() + added.size_hint().0);
    let mut copied = 0;
    for (position, inst) in added {
        block.insts.extend(old.by_ref().take(position - copied));
        block.insts.push(inst);
        copied = position;
    }
    block.insts.extend(old);
}
