//! Where each byte of an integer comes from.

use rustc_hash::FxHashMap;

use super::place::{Place, Sums};
use crate::ir::{BinaryOp, Conversion, Inst, MemType, Op, Operand, Type, Var};

#[derive(Clone, Copy)]
pub enum Source {
    Value(Var, Type),
    /// Loads that have no write between them. The last is at index `latest` of the block.
    Memory {
        place: Place,
        writes_before: u32,
        latest: usize,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Byte {
    Zero,
    Unknown,
    /// The byte at this position in the value, or this far from the terms of the place.
    From(i64),
}

/// The lowest comes first. Those beyond the value's width are zero.
#[derive(Clone, Copy)]
pub struct Bytes {
    pub source: Source,
    pub bytes: [Byte; 8],
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    Same,
    Reversed,
}

/// The first position and the order of bytes that are neighbours in their source.
pub fn as_range(bytes: &[Byte]) -> Option<(i64, Order)> {
    let (&Byte::From(first), &Byte::From(last)) = (bytes.first()?, bytes.last()?) else {
        return None;
    };
    let (step, order) = if first < last { (1, Order::Same) } else { (-1, Order::Reversed) };
    let is_in_step = |(&byte, at): (&Byte, i64)| byte == Byte::From(first + step * at);
    bytes.iter().zip(0..).all(is_in_step).then_some((first.min(last), order))
}

impl Bytes {
    /// The first position, the size and the order, if it is a range of its source and then zeros.
    pub fn as_word(&self) -> Option<(i64, i64, Order)> {
        let size = self.bytes.iter().rposition(|&byte| byte != Byte::Zero)? + 1;
        as_range(&self.bytes[..size]).map(|(first, order)| (first, size as i64, order))
    }

    /// A `ty` with the byte that `pick` gives at each position.
    fn new(source: Source, ty: Type, pick: impl Fn(usize) -> Byte) -> Bytes {
        let bytes = std::array::from_fn(|at| if at < width(ty) { pick(at) } else { Byte::Zero });
        Bytes { source, bytes }
    }

    /// Of a sum or a bitwise union in which each byte has only one side that is not zero.
    fn union(mut self, other: Bytes) -> Option<Bytes> {
        match (&mut self.source, other.source) {
            (Source::Value(var, _), Source::Value(other, _)) if *var == other => {}
            (
                Source::Memory { place, writes_before, latest },
                Source::Memory { place: there, writes_before: writes, latest: then },
            ) if (place.terms, *writes_before) == (there.terms, writes) => {
                *latest = then.max(*latest);
            }
            _ => return None,
        }
        for (own, other) in self.bytes.iter_mut().zip(other.bytes) {
            *own = match (*own, other) {
                (Byte::Zero, only) | (only, Byte::Zero) => only,
                _ => return None,
            };
        }
        Some(self)
    }
}

fn width(ty: Type) -> usize {
    ty.bits() as usize / 8
}

/// Follows the instructions of one block.
#[derive(Default)]
pub struct Tracker {
    known: FxHashMap<Var, Bytes>,
    writes: u32,
}

impl Tracker {
    /// A variable of which nothing more is known is its own source.
    pub fn get(&self, operand: Operand, ty: Type) -> Option<Bytes> {
        let var = operand.var()?;
        let itself = || Bytes::new(Source::Value(var, ty), ty, |at| Byte::From(at as i64));
        Some(self.known.get(&var).copied().unwrap_or_else(itself))
    }

    /// Gives the bytes of the result, if they come from elsewhere.
    pub fn follow(&mut self, inst: &Inst, index: usize, sums: &Sums) -> Option<Bytes> {
        let bytes = match inst.op {
            Op::Load { access, address, offset } if !access.volatile => {
                let above = match access.ty {
                    MemType::U8 | MemType::U16 => Byte::Zero,
                    MemType::I8 | MemType::I16 => Byte::Unknown,
                    _ => return None,
                };
                let (place, size) = (sums.place(address, offset), access.ty.size() as usize);
                let source = Source::Memory { place, writes_before: self.writes, latest: index };
                let pick =
                    |at| if at < size { Byte::From(place.offset + at as i64) } else { above };
                Bytes::new(source, Type::I32, pick)
            }
            Op::Convert { op, from, to, value } if !from.is_float() && !to.is_float() => {
                let Bytes { source, bytes } = self.get(value, from)?;
                let copies_sign = op == Conversion::SignExtend && bytes[3] != Byte::Zero;
                Bytes::new(source, to, |at| {
                    if at > 3 && copies_sign { Byte::Unknown } else { bytes[at] }
                })
            }
            Op::Binary { op, ty, lhs, rhs: Operand::Const(constant), .. } => {
                self.with_constant(op, ty, lhs, constant)?
            }
            Op::Binary {
                op: BinaryOp::Or | BinaryOp::Xor | BinaryOp::Add, ty, lhs, rhs, ..
            } => self.get(lhs, ty)?.union(self.get(rhs, ty)?)?,
            ref op => {
                self.writes += u32::from(!op.is_pure());
                return None;
            }
        };
        self.known.insert(inst.dest?, bytes);
        Some(bytes)
    }

    fn with_constant(
        &self,
        op: BinaryOp,
        ty: Type,
        value: Operand,
        constant: i64,
    ) -> Option<Bytes> {
        use BinaryOp::{And, RotateLeft, SShr, Shl, UShr};
        let is_whole_bytes = match op {
            And => constant.to_le_bytes().iter().all(|byte| matches!(byte, 0 | 0xff)),
            Shl | UShr | SShr | RotateLeft => constant % 8 == 0,
            _ => false,
        };
        let Bytes { source, bytes } = is_whole_bytes.then(|| self.get(value, ty))??;
        let (width, by) = (width(ty), (constant / 8) as usize % width(ty));
        Some(Bytes::new(source, ty, |at| match op {
            And if constant.to_le_bytes()[at] != 0 => bytes[at],
            Shl if at >= by => bytes[at - by],
            UShr | SShr if at + by < width => bytes[at + by],
            SShr if bytes[width - 1] != Byte::Zero => Byte::Unknown,
            RotateLeft => bytes[(at + width - by) % width],
            _ => Byte::Zero,
        }))
    }
}
