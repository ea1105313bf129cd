//! The addresses that an access of a loop goes through: where they start, and how far apart they are.

use smallvec::SmallVec;

use super::Loop;
use super::counted::{Counter, MAX_STEP};
use crate::analysis::Definitions;
use crate::ir::BinaryOp::{Add, Mul, PtrAdd, Shl, Sub};
use crate::ir::Operand::Const;
use crate::ir::{Builder, Conversion, Function, Op, Operand, Overflow};

/// How many operations are taken apart for one address.
const FUEL: u32 = 32;

/// In iteration `t` the address is the sum of the terms, plus `offset`, plus `t * stride`.
#[derive(Clone, Default)]
pub struct Stream {
    /// Invariants with their factors, sorted. A narrow one stands for its sign extension.
    pub terms: SmallVec<[(Operand, i64); 4]>,
    pub offset: i64,
    pub stride: i64,
    pub size: i64,
}

impl Stream {
    /// How far it runs ahead of `other`, if that is the same in each iteration and known now.
    pub fn lead_over(&self, other: &Stream) -> Option<i64> {
        (self.terms == other.terms && self.stride == other.stride)
            .then(|| self.offset - other.offset)
    }

    /// Whether an access of this stream shares a byte with one of `other` that starts `gap` before it.
    pub fn overlaps(&self, other: &Stream, gap: i64) -> bool {
        -self.size < gap && gap < other.size
    }
}

#[derive(Clone, Copy)]
pub struct Streams<'a> {
    pub(super) it: &'a Loop<'a>,
    pub definitions: &'a Definitions,
    pub counters: &'a [Counter],
}

impl Streams<'_> {
    /// That of a plain load or store.
    pub fn of(&self, function: &Function, op: &Op) -> Option<Stream> {
        let (Op::Load { access, address, offset } | Op::Store { access, address, offset, .. }) =
            *op
        else {
            return None;
        };
        let stream = self
            .of_address(function, address)
            .filter(|_| !access.volatile && offset.unsigned_abs() < 1 << 28)?;
        Some(Stream {
            offset: stream.offset + i64::from(offset),
            size: access.ty.size().into(),
            ..stream
        })
    }

    /// The bytes from one address to another, if that is a constant.
    pub fn distance(&self, function: &Function, from: Operand, to: Operand) -> Option<i64> {
        self.of_address(function, to)?.lead_over(&self.of_address(function, from)?)
    }

    fn of_address(&self, function: &Function, address: Operand) -> Option<Stream> {
        let mut walk = Walk { streams: self, function, stream: Stream::default(), fuel: FUEL };
        walk.add(address, 1, false)?;
        let mut stream = walk.stream;
        stream.terms.retain(|term| term.1 != 0);
        stream.terms.sort_unstable();
        // Within these bounds, no sum of a few offsets and strides wraps round.
        (stream.offset.unsigned_abs() < 1 << 28 && stream.stride.unsigned_abs() < MAX_STEP)
            .then_some(stream)
    }

    /// Computes, before the loop, what a part of a stream's address is in the first iteration.
    pub fn first_value(&self, builder: &mut Builder, value: Operand) -> Operand {
        if self.it.is_invariant(self.definitions, value) {
            return value;
        }
        if let Some(counter) = self.counters.iter().find(|it| value == it.phi.into()) {
            return counter.start;
        }
        let op = self.definitions.op(builder.function, value);
        let mut op = op.expect("a stream comes from counters and invariants").clone();
        op.for_each_operand_mut(|operand| *operand = self.first_value(builder, *operand));
        builder.value(op)
    }
}

struct Walk<'a> {
    streams: &'a Streams<'a>,
    function: &'a Function,
    stream: Stream,
    fuel: u32,
}

impl Walk<'_> {
    /// Adds `value * factor`, where the value is sign-extended if it `is_narrow`.
    fn add(&mut self, value: Operand, factor: i64, is_narrow: bool) -> Option<()> {
        let Streams { it, definitions, counters } = *self.streams;
        let (term, constant) = match value {
            Const(bits) => (None, bits),
            Operand::Slot(slot, offset) => (Some(Operand::Slot(slot, 0)), offset.into()),
            Operand::Global(symbol, offset) => (Some(Operand::Global(symbol, 0)), offset.into()),
            Operand::Var(var) if let Some(counter) = counters.iter().find(|it| it.phi == var) => {
                let step = counter.step.constant().filter(|_| counter.is_exact || !is_narrow)?;
                self.stream.stride = self.stream.stride.wrapping_add(step.wrapping_mul(factor));
                return self.add(counter.start, factor, is_narrow);
            }
            _ if let Some((parts, is_narrow)) = self.parts(value, is_narrow) => {
                let add = |(part, by): (_, i64)| self.add(part, by.wrapping_mul(factor), is_narrow);
                return parts.into_iter().try_for_each(add);
            }
            _ => (Some(it.is_invariant(definitions, value).then_some(value)?), 0),
        };
        self.stream.offset = self.stream.offset.wrapping_add(constant.wrapping_mul(factor));
        if let Some(term) = term {
            match self.stream.terms.iter_mut().find(|it| it.0 == term) {
                Some(known) => known.1 = known.1.wrapping_add(factor),
                None => self.stream.terms.push((term, factor)),
            }
        }
        Some(())
    }

    /// Two values with factors whose sum is `value`, and whether those are narrow.
    fn parts(&mut self, value: Operand, is_narrow: bool) -> Option<([(Operand, i64); 2], bool)> {
        const NOTHING: (Operand, i64) = (Const(0), 0);
        self.fuel = self.fuel.checked_sub(1)?;
        let parts = match *self.streams.definitions.op(self.function, value)? {
            Op::Convert { op: Conversion::SignExtend, value, .. } => {
                return Some(([(value, 1), NOTHING], true));
            }
            Op::Binary { overflow: Overflow::Wraps, .. } if is_narrow => return None,
            Op::Binary { op: Add | PtrAdd, lhs, rhs, .. } => [(lhs, 1), (rhs, 1)],
            Op::Binary { op: Sub, lhs, rhs, .. } => [(lhs, 1), (rhs, -1)],
            Op::Binary { op: Mul, lhs, rhs: Const(factor), .. } => [(lhs, factor), NOTHING],
            Op::Binary { op: Shl, lhs, rhs: Const(count @ 0..31), .. } => {
                [(lhs, 1 << count), NOTHING]
            }
            _ => return None,
        };
        Some((parts, is_narrow))
    }
}
