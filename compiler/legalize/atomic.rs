//! Atomic operations that a machine lacks, as loops around a compare-and-swap of a width it has.

use super::Legalizer;
use crate::ir::BinaryOp::{Add, And, Or, Shl, Sub, UShr, Xor};
use crate::ir::{
    Atomic, AtomicOp, Builder, Cond, Conversion, MemType, Op, Operand, Ordering, Phi, Terminator,
    Test, Type, UnaryOp,
};

impl Legalizer<'_> {
    pub(super) fn has_atomic(&self, atomic: &Atomic, gives_result: bool) -> bool {
        let features = &self.machine.features;
        let is_wide_enough = atomic.ty.size() >= features.least_atomic_bytes;
        match atomic.op {
            AtomicOp::Load | AtomicOp::Store => true,
            AtomicOp::Swap | AtomicOp::Add | AtomicOp::CompareSwap => is_wide_enough,
            AtomicOp::And | AtomicOp::Or | AtomicOp::Xor => {
                is_wide_enough && (features.atomic_fetch_logic || !gives_result)
            }
            AtomicOp::Sub | AtomicOp::Nand => false,
        }
    }

    /// Gives what the memory held before.
    pub(super) fn atomic(&mut self, mut atomic: Atomic) -> Operand {
        if atomic.op == AtomicOp::Sub {
            let value =
                self.code.binary(Sub, atomic.ty.value_type(), Operand::Const(0), atomic.value);
            atomic = Atomic { op: AtomicOp::Add, value, ..atomic };
        }
        if self.has_atomic(&atomic, true) {
            return self.code.value(Op::Atomic(Box::new(atomic)));
        }
        let is_narrow = atomic.ty.size() < self.machine.features.least_atomic_bytes;
        let code = &mut self.code;
        let unit = if is_narrow { MemType::I32 } else { atomic.ty };
        let address =
            if is_narrow { code.align_down(atomic.address, unit.size()) } else { atomic.address };
        let shift = is_narrow.then(|| bit_position(code, atomic.address));
        let (ty, none) = (unit.value_type(), Operand::Const(0));

        // A comparison that fails stores nothing, so this load must order it.
        let ordering =
            if atomic.op == AtomicOp::CompareSwap { atomic.ordering } else { Ordering::Relaxed };
        let load =
            Atomic { op: AtomicOp::Load, ty: unit, ordering, address, value: none, expected: none };
        let (first, before) = (code.value(Op::Atomic(Box::new(load))), code.block);
        let [head, again, done] = [(); 3].map(|()| code.function.new_block());
        code.terminate(Terminator::Jump(head));
        code.block = head;
        let word = code.function.new_temp(ty);
        let old = shift.map_or(word.into(), |shift| extract(code, atomic.ty, word.into(), shift));
        if atomic.op == AtomicOp::CompareSwap {
            let equal = code.function.new_block();
            code.branch(Test { cond: Cond::Eq, ty, lhs: old, rhs: atomic.expected }, equal, done);
            code.block = equal;
        }
        let mut value = combine(code, &atomic, old);
        if let Some(shift) = shift {
            let change = code.binary(Xor, ty, old, value);
            let change = code.immediate(And, ty, change, (1 << (8 * atomic.ty.size())) - 1);
            let change = code.binary(Shl, ty, change, shift);
            value = code.binary(Xor, ty, word.into(), change);
        }
        let swap = Atomic {
            op: AtomicOp::CompareSwap,
            ordering: atomic.ordering,
            value,
            expected: word.into(),
            ..load
        };
        let found = code.value(Op::Atomic(Box::new(swap)));
        code.branch(Test { cond: Cond::Eq, ty, lhs: found, rhs: word.into() }, done, again);
        code.block = again;
        code.terminate(Terminator::Jump(head));
        code.function.blocks[head]
            .phis
            .push(Phi { dest: word, inputs: vec![(before, first), (again, found)] });
        code.block = done;
        old
    }
}

/// How many bits into its aligned word the byte at `address` lies.
fn bit_position(code: &mut Builder, mut address: Operand) -> Operand {
    if code.function.address_type != Type::I32 {
        address =
            code.convert(Conversion::Truncate, code.function.address_type, Type::I32, address);
    }
    let byte = code.immediate(And, Type::I32, address, 3);
    code.immediate(Shl, Type::I32, byte, 3)
}

fn extract(code: &mut Builder, ty: MemType, word: Operand, shift: Operand) -> Operand {
    let low = code.binary(UShr, Type::I32, word, shift);
    match ty {
        MemType::I8 => code.unary(UnaryOp::Extend8, Type::I32, low),
        MemType::I16 => code.unary(UnaryOp::Extend16, Type::I32, low),
        _ => code.immediate(And, Type::I32, low, ty.extend(-1)),
    }
}

/// What is to be stored where `old` was.
fn combine(code: &mut Builder, &Atomic { op, ty, value, .. }: &Atomic, old: Operand) -> Operand {
    let binary = match op {
        AtomicOp::Load | AtomicOp::Store | AtomicOp::Swap | AtomicOp::CompareSwap => return value,
        AtomicOp::Add => Add,
        AtomicOp::Sub => Sub,
        AtomicOp::And | AtomicOp::Nand => And,
        AtomicOp::Or => Or,
        AtomicOp::Xor => Xor,
    };
    let result = code.binary(binary, ty.value_type(), old, value);
    if op == AtomicOp::Nand { code.immediate(Xor, ty.value_type(), result, -1) } else { result }
}
