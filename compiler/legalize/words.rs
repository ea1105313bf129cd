//! Operations on words that a small core lacks: multiplication, division and atomic changes.
//!
//! Most become calls. This comes after the last simplification, which would turn the shifts and
//! additions that multiply by a constant into a product again.

use smallvec::SmallVec;

use super::rewrite::{self, Rewriter};
use crate::arch::Features;
use crate::ir::BinaryOp::{Add, And, Mul, SDiv, SMulHigh, SRem, SShr, Shl, Sub, UMulHigh, UShr};
use crate::ir::{
    Atomic, AtomicOp, BinaryOp, Builder, CodeOptions, Conversion, Function, Inst, MemType, Module,
    Op, Operand, Ordering, Routine, Slot, SymbolId, Type, UnaryOp,
};

/// With more terms than this, a call is shorter.
const MAX_TERMS_FOR_SIZE: usize = 3;

fn is_lacking(features: &Features, op: &Op) -> bool {
    match op {
        Op::Binary { op: Mul | SMulHigh | UMulHigh, .. } => !features.multiply,
        Op::Binary { op, .. } => op.is_integer_division() && !features.divide,
        Op::Atomic(it) => !features.atomics && !matches!(it.op, AtomicOp::Load | AtomicOp::Store),
        _ => false,
    }
}

pub fn call_routines(module: &mut Module, options: &CodeOptions) -> Vec<SymbolId> {
    let features = module.machine.features;
    if features.divide && features.atomics {
        return Vec::new();
    }
    let needs_it = |function: &Function| function.insts().any(|it| is_lacking(&features, &it.op));
    rewrite::each_function(module, needs_it, |mut this| {
        for id in this.code.function.blocks.ids() {
            for Inst { dest, op, origin } in this.reopen(id) {
                this.code.origin = origin;
                let mark = this.code.function.vars.next_id();
                let value = match op {
                    _ if !is_lacking(&features, &op) => {
                        this.code.push(dest, op);
                        continue;
                    }
                    Op::Binary { op, ty, lhs, rhs, .. } => this.binary(op, ty, [lhs, rhs], options),
                    Op::Atomic(atomic) => this.atomic(*atomic),
                    _ => unreachable!("nothing else is lacking"),
                };
                dest.into_iter().for_each(|dest| this.code.define(dest, value, mark));
            }
        }
    })
}

/// The fewest powers of two that add up to `factor` modulo `2^bits`, from the highest down: each
/// exponent, and whether that term is subtracted.
pub(super) fn terms(factor: i64, bits: u32) -> SmallVec<[(u32, bool); 8]> {
    let (mut rest, mut terms) = (i128::from(factor), SmallVec::new());
    while rest.trailing_zeros() < bits {
        let exponent = rest.trailing_zeros();
        // A run of ones is the power above it, less its lowest.
        let is_negative = rest >> exponent & 3 == 3 && exponent < bits - 1;
        rest += if is_negative { 1 << exponent } else { -1 << exponent };
        terms.insert(0, (exponent, is_negative));
    }
    terms
}

impl Rewriter<'_> {
    fn binary(
        &mut self,
        op: BinaryOp,
        ty: Type,
        args: [Operand; 2],
        options: &CodeOptions,
    ) -> Operand {
        match (op, args) {
            (Mul, [value, Operand::Const(factor)] | [Operand::Const(factor), value])
                if !options.optimize_size
                    || terms(factor, ty.bits()).len() <= MAX_TERMS_FOR_SIZE =>
            {
                self.scale(ty, value, factor)
            }
            (SMulHigh | UMulHigh, _) => self.upper_product(op, ty, args),
            _ => self.arithmetic_routine(op, ty, args),
        }
    }

    /// libgcc has no routine that multiplies less than a register.
    fn arithmetic_routine(&mut self, op: BinaryOp, ty: Type, args: [Operand; 2]) -> Operand {
        let word = self.module.register_type();
        if ty == word {
            return self.call(Routine::Binary(op, ty.into()), &args.map(|it| (ty, it)), ty);
        }
        let extension =
            if matches!(op, SDiv | SRem) { Conversion::SignExtend } else { Conversion::ZeroExtend };
        let args = args.map(|value| self.code.convert(extension, ty, word, value));
        let value = self.arithmetic_routine(op, word, args);
        self.code.convert(Conversion::Truncate, word, ty, value)
    }

    /// Horner's rule, which needs one register.
    fn scale(&mut self, ty: Type, value: Operand, factor: i64) -> Operand {
        let (zero, mut so_far) = (Operand::Const(0), None);
        let shifted = |code: &mut Builder, sum, count: u32| match count {
            0 => sum,
            _ => code.immediate(Shl, ty, sum, count.into()),
        };
        for (exponent, is_negative) in terms(factor, ty.bits()) {
            let sum = match so_far {
                None if is_negative => self.code.binary(Sub, ty, zero, value),
                None => value,
                Some((sum, above)) => {
                    let sum = shifted(&mut self.code, sum, above - exponent);
                    self.code.binary(if is_negative { Sub } else { Add }, ty, sum, value)
                }
            };
            so_far = Some((sum, exponent));
        }
        so_far.map_or(zero, |(sum, exponent)| shifted(&mut self.code, sum, exponent))
    }

    /// Long multiplication of half words, in which no sum overflows.
    fn upper_product(&mut self, op: BinaryOp, ty: Type, [a, b]: [Operand; 2]) -> Operand {
        let half = i64::from(ty.bits() / 2);
        let halves = |this: &mut Self, word| {
            [(And, (1 << half) - 1), (UShr, half)]
                .map(|it| this.code.immediate(it.0, ty, word, it.1))
        };
        let step = |this: &mut Self, x, y, carry| {
            let product = this.arithmetic_routine(Mul, ty, [x, y]);
            this.code.binary(Add, ty, product, carry)
        };
        let ([a_low, a_high], [b_low, b_high]) = (halves(self, a), halves(self, b));
        let lowest = self.arithmetic_routine(Mul, ty, [a_low, b_low]);
        let carry = halves(self, lowest)[1];
        let first = step(self, a_high, b_low, carry);
        let [first_low, first_high] = halves(self, first);
        let second = step(self, a_low, b_high, first_low);
        let (top, carry) = (step(self, a_high, b_high, first_high), halves(self, second)[1]);
        let unsigned = self.code.binary(Add, ty, top, carry);
        // Read without its sign, a negative factor adds the other one to the upper product.
        let factors = [(a, b), (b, a)].into_iter().filter(|_| op == SMulHigh);
        factors.fold(unsigned, |product, (factor, other)| {
            let sign = self.code.immediate(SShr, ty, factor, 2 * half - 1);
            let excess = self.code.binary(And, ty, other, sign);
            self.code.binary(Sub, ty, product, excess)
        })
    }

    /// Gives what the memory held before.
    fn atomic(&mut self, Atomic { op, ty, ordering, address, value, expected }: Atomic) -> Operand {
        let (pointer, held) = (self.module.address_type(), ty.value_type());
        let order = |ordering| (Type::I32, Operand::Const(c_order(ordering)));
        let (routine, value) = (Routine::Atomic(op, ty.size()), self.extend(ty.unsigned(), value));
        if op != AtomicOp::CompareSwap {
            let old =
                self.call(routine, &[(pointer, address), (held, value), order(ordering)], held);
            return self.extend(Some(ty), old);
        }
        let slot = Slot { size: ty.size().into(), align: ty.size(), local: None };
        let found = Operand::Slot(self.code.function.slots.push(slot), 0);
        self.code.store(ty, found, 0, expected);
        let on_failure = match ordering {
            Ordering::Release => Ordering::Relaxed,
            Ordering::AcquireRelease => Ordering::Acquire,
            other => other,
        };
        let args = [
            (pointer, address),
            (pointer, found),
            (held, value),
            order(ordering),
            order(on_failure),
        ];
        self.call(routine, &args, Type::I32);
        self.code.load(ty, found, 0)
    }

    /// The routines take and give narrow integers without a sign.
    fn extend(&mut self, narrow: Option<MemType>, value: Operand) -> Operand {
        match narrow {
            Some(MemType::I8) => self.code.unary(UnaryOp::Extend8, Type::I32, value),
            Some(MemType::I16) => self.code.unary(UnaryOp::Extend16, Type::I32, value),
            Some(ty @ (MemType::U8 | MemType::U16)) => {
                self.code.immediate(And, Type::I32, value, ty.extend(-1))
            }
            _ => value,
        }
    }
}

/// The value of C's `memory_order`.
fn c_order(ordering: Ordering) -> i64 {
    match ordering {
        Ordering::Relaxed => 0,
        Ordering::Acquire => 2,
        Ordering::Release => 3,
        Ordering::AcquireRelease => 4,
        Ordering::SequentiallyConsistent => 5,
    }
}
