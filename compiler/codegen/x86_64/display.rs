//! Instructions before emission, as text for people: `%3 = add.32 %1, [rdi+8]`.

use std::fmt;

use super::inst::{Conversion, X86};
use super::operand::{Address, Base, Condition, Index, Scale, Size, Source, Test, TestKind};
use super::registers::REGISTERS;
use crate::machine::displaced;

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let base = match self.base {
            Base::None => None,
            Base::Reg(base) => Some(REGISTERS.show(base)),
            Base::Slot(slot) => Some(format!("{slot:?}")),
            Base::Symbol(symbol) => Some(format!("{symbol:?}")),
        };
        let index = self.index.map(|Index { reg, scale }| match scale {
            Scale::One => REGISTERS.show(reg),
            _ => format!("{}*{}", REGISTERS.show(reg), scale as u8),
        });
        let parts: Vec<String> = base.into_iter().chain(index).collect();
        write!(f, "[{}]", displaced(parts.join("+"), self.offset))
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Source::Reg(reg) => f.write_str(&REGISTERS.show(reg)),
            Source::Imm(value) => value.fmt(f),
            Source::Mem(address) => address.fmt(f),
            Source::Literal(bytes) => write!(f, "[={:#x}]", u64::from_le_bytes(bytes)),
        }
    }
}

impl Condition {
    pub fn relation(self) -> &'static str {
        match self {
            Condition::Equal => "==",
            Condition::NotEqual => "!=",
            Condition::Less | Condition::Below => "<",
            Condition::LessOrEqual | Condition::BelowOrEqual => "<=",
            Condition::Greater | Condition::Above => ">",
            Condition::GreaterOrEqual | Condition::AboveOrEqual => ">=",
            Condition::Sign => "sign",
            Condition::NoSign => "no sign",
            Condition::Parity => "unordered",
            Condition::NoParity => "ordered",
        }
    }
}

impl fmt::Display for Test {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let relation = self.condition.relation();
        let Test { lhs, rhs, condition, .. } = *self;
        match self.kind {
            TestKind::Compare | TestKind::Float => write!(f, "{lhs} {relation} {rhs}"),
            TestKind::And if lhs == rhs => write!(f, "{lhs} {relation} 0"),
            TestKind::And => write!(f, "({lhs} & {rhs}) {relation} 0"),
            TestKind::Bit if condition == Condition::Below => write!(f, "bit {rhs} of {lhs}"),
            TestKind::Bit => write!(f, "not bit {rhs} of {lhs}"),
        }
    }
}

fn sized(op: impl fmt::Debug, size: Size) -> String {
    format!("{op:?}.{}", size.bits()).to_lowercase()
}

impl fmt::Display for X86 {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let show = |reg| REGISTERS.show(reg);
        let sign = |signed| if signed { "i" } else { "" };
        match *self {
            X86::Load { ty, wide, dest, source, .. } => {
                let (op, ty) = (if wide { "movsx" } else { "mov" }, format!("{ty:?}"));
                write!(f, "{} = {op}.{} {source}", show(dest), ty.to_lowercase())
            }
            X86::Store { size, to, value } => write!(f, "{to} = mov.{} {value}", size.bits()),
            X86::Lea { size, dest, address } => {
                write!(f, "{} = lea.{} {address}", show(dest), size.bits())
            }
            X86::Binary { op, size, dest, lhs, rhs, .. } => {
                write!(f, "{} = {} {}, {rhs}", show(dest), sized(op, size), show(lhs))
            }
            X86::Update { op, size, place, value, .. } => {
                write!(f, "{place} = {} {place}, {value}", sized(op, size))
            }
            X86::Bits { op, size, dest, source } => {
                write!(f, "{} = {} {}", show(dest), sized(op, size), show(source))
            }
            X86::Bmi { op, size, dest, lhs, rhs } => {
                let not = if op.is_shift() { "" } else { "~" };
                write!(f, "{} = {} {not}{}, {}", show(dest), sized(op, size), show(lhs), show(rhs))
            }
            X86::Fused { negates, size, dest, lhs, rhs, addend } => {
                let [product, sum] = negates.map(|it| if it { "-" } else { "" });
                let (lhs, addend) = (show(lhs), show(addend));
                write!(
                    f,
                    "{} = fma.{} {product}{lhs}, {rhs}, {sum}{addend}",
                    show(dest),
                    size.bits()
                )
            }
            X86::MultiplyWide { signed, factor } => {
                write!(f, "rdx, rax = {}mul rax, {factor}", sign(signed))
            }
            X86::Divide { signed, size, divisor } => {
                write!(f, "rax, rdx = {}div.{} rax, {divisor}", sign(signed), size.bits())
            }
            X86::Float { op, size, dest, lhs, rhs } => {
                write!(f, "{} = f{} {}, {rhs}", show(dest), sized(op, size), show(lhs))
            }
            X86::Convert { op, from, to, dest, source } => {
                let (from, to) = (from.bits(), to.bits());
                let op = match op {
                    Conversion::IntToFloat => format!("cvt.i{from}.f{to}"),
                    Conversion::FloatToInt => format!("cvt.f{from}.i{to}"),
                    Conversion::FloatToFloat => format!("cvt.f{from}.f{to}"),
                    Conversion::SquareRoot => format!("fsqrt.{to}"),
                    Conversion::Transfer => format!("mov.{to}"),
                };
                write!(f, "{} = {op} {source}", show(dest))
            }
            X86::Set { test, dest } => write!(f, "{} = {test}", show(dest)),
            X86::Select { test, dest, if_true, if_false, .. } => {
                write!(f, "{} = {test} ? {} : {}", show(dest), show(if_true), show(if_false))
            }
            X86::Test(test) => write!(f, "if {test}"),
            X86::LoadScratch(address) => write!(f, "scratch = mov.128 {address}"),
            X86::ClearScratch => f.write_str("scratch = 0"),
            X86::StoreScratch(address) => write!(f, "{address} = mov.128 scratch"),
            X86::Locked { op, size, to, value } => {
                write!(f, "lock {} {to}, {}", sized(op, size), show(value))
            }
            X86::X87(inst) => inst.fmt(f),
            X86::Prefetch(address) => write!(f, "prefetch {address}"),
            X86::Fence => f.write_str("mfence"),
            X86::ThreadAddress { dest, place } => write!(f, "{} = fs + {place:?}", show(dest)),
            X86::RepeatCopy => f.write_str("rep movsq"),
            X86::RepeatFill => f.write_str("rep stosq"),
        }
    }
}
