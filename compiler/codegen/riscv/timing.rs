//! What the scheduler needs to know of each instruction.

use smallvec::{SmallVec, smallvec};

use super::inst::{Address, Inst};
use super::opcode::OP_FP;
use super::opcode::Opcode::{self, *};
use crate::arch::tuning::Kind;
use crate::codegen::schedule::{Base, Description, Place};
use crate::machine::Reg;

/// The cycles from an `auipc` to the access that uses it.
const SYMBOL_LEAD: u8 = 3;

fn kind(op: Opcode) -> Kind {
    match op {
        Mul | Mulw | Mulh | Mulhu | Mulhsu => Kind::Multiply,
        Divw | Divuw | Remw | Remuw => Kind::Divide,
        Div | Divu | Rem | Remu => Kind::WideDivide,
        Sh1add | Sh2add | Sh3add | Sh1addUw | Sh2addUw | Sh3addUw => Kind::Bits,
        Min | Minu | Max | Maxu | Rol | Ror | Rolw | Rorw | Rori | Roriw => Kind::Bits,
        Clz | Ctz | Cpop | Clzw | Ctzw | Cpopw => Kind::Bits,
        Bclr | Binv | Bset | Bclri | Binvi | Bseti => Kind::Bits,
        FaddS | FsubS | FmulS | FmaddS | FmsubS | FnmaddS | FnmsubS => Kind::Single,
        FaddD | FsubD | FmulD | FmaddD | FmsubD | FnmaddD | FnmsubD => Kind::Double,
        FdivS | FsqrtS => Kind::SingleDivide,
        FdivD | FsqrtD => Kind::DoubleDivide,
        _ if op.bits() & 0x7f == OP_FP => Kind::FloatMove,
        _ => Kind::Simple,
    }
}

fn access(kind: Kind, op: Opcode, address: Address) -> Description {
    let (base, offset, lead) = match address {
        Address::Base(reg, offset) => (Base::Reg(reg), offset.into(), 0),
        Address::Slot(slot, offset) => (Base::Slot(slot), offset, 0),
        Address::Symbol(symbol, offset) => (Base::Symbol(symbol), offset, SYMBOL_LEAD),
    };
    // The low bits of `funct3` give the width.
    let size = 1 << (op.bits() >> 12 & 3);
    Description { kind: Some(kind), lead, place: Some(Place { base, offset, size }) }
}

pub fn describe(inst: &Inst) -> Option<Description> {
    let sequence = |lead| Description { lead, ..Kind::Simple.into() };
    Some(match *inst {
        Inst::Binary { op, .. }
        | Inst::Immediate { op, .. }
        | Inst::Unary { op, .. }
        | Inst::Fused { op, .. } => kind(op).into(),
        Inst::Chain { .. } | Inst::LowBits { .. } | Inst::ShiftAdd { .. } | Inst::Field { .. } => {
            sequence(1)
        }
        Inst::Extract { .. } | Inst::ThreadAddress { .. } => sequence(2),
        Inst::Load { op, address, .. } => access(Kind::Load, op, address),
        Inst::Store { op, address, .. } => access(Kind::Store, op, address),
        Inst::Branch { .. } | Inst::Fence(_) | Inst::Exchange(_) => return None,
    })
}

/// The steps of a sequence, each with a register of its own from `temp`.
pub fn split(inst: &Inst, xlen: u32, mut temp: impl FnMut() -> Reg) -> SmallVec<[Inst; 3]> {
    let mut step = |op, source, value| {
        let dest = temp();
        (Inst::Immediate { op, dest, source, value }, dest)
    };
    let last = |op, dest, source, value| Inst::Immediate { op, dest, source, value };
    match *inst {
        Inst::Chain { steps: [first, second], dest, source } => {
            let (start, source) = step(first.0, source, first.1);
            smallvec![start, last(second.0, dest, source, second.1)]
        }
        Inst::LowBits { dest, source, width } => {
            let zeros = xlen as i16 - i16::from(width);
            let (start, source) = step(Slli, source, zeros);
            smallvec![start, last(Srli, dest, source, zeros)]
        }
        Inst::ShiftAdd { op, dest, source, shift } => {
            let (start, lhs) = step(Slli, source, shift.into());
            smallvec![start, Inst::Binary { op, dest, lhs, rhs: source }]
        }
        Inst::Field { dest, source, mask, shift, .. } => {
            let (start, lhs) = step(Srli, source, shift.into());
            smallvec![start, Inst::Binary { op: And, dest, lhs, rhs: mask }]
        }
        Inst::Extract { dest, source, shift, mask, scale } => {
            let (start, source) = step(Srli, source, shift.into());
            let (middle, source) = step(Andi, source, mask);
            smallvec![start, middle, last(Slli, dest, source, scale.into())]
        }
        _ => SmallVec::new(),
    }
}
