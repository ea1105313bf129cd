//! The instructions that selection produces and allocation sees.
//!
//! Most have three addresses, and become a `lea`, a two-address form, or a move and one, once
//! their registers are known. One that reads the flags also holds the test that sets them. The
//! upper half of a register that holds a 32-bit value is unspecified.

use super::operand::{Address, Base, Size, Source, Test};
use super::registers::{RAX, RCX, RDI, RDX, REGISTERS, RSI};
use super::x87::X87;
use crate::codegen::isa::ThreadPlace;
use crate::ir::{AtomicOp, BinaryOp, MemType, SlotId};
use crate::machine::{Constant, Instruction, MemoryEffects, Reg, RegisterFile, Role};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum X86 {
    /// Reads a `ty` from a register or memory. Integers are extended to 64 bits: by their sign
    /// if `wide`, else to 32 bits as `ty` says and then by zeros.
    Load {
        ty: MemType,
        wide: bool,
        volatile: bool,
        dest: Reg,
        source: Source,
    },
    /// The value is a register of either class, or an immediate.
    Store {
        size: Size,
        to: Address,
        value: Source,
    },
    Lea {
        size: Size,
        dest: Reg,
        address: Address,
    },
    /// The operation commutes, or `rhs` is an immediate. If `widens`, the upper half of an
    /// operand may not be zero, so the operation clears it only if the result is in a register.
    Binary {
        op: Alu,
        size: Size,
        widens: bool,
        dest: Reg,
        lhs: Reg,
        rhs: Source,
    },
    /// `place op= value`. A shift count is an immediate or `%rcx`.
    Update {
        op: Alu,
        size: Size,
        widens: bool,
        place: Source,
        value: Source,
    },
    Bits {
        op: BitOp,
        size: Size,
        dest: Reg,
        source: Reg,
    },
    /// `lhs op rhs` by one instruction of BMI, where `And` takes the complement of `lhs`.
    Bmi {
        op: Alu,
        size: Size,
        dest: Reg,
        lhs: Reg,
        rhs: Reg,
    },
    /// `±(lhs * rhs) ± addend`, with whether the product and the addend are negated.
    Fused {
        negates: [bool; 2],
        size: Size,
        dest: Reg,
        lhs: Reg,
        rhs: Source,
        addend: Reg,
    },
    /// `%rdx:%rax = %rax * factor`.
    MultiplyWide {
        signed: bool,
        factor: Source,
    },
    /// Divides `%rax`, and leaves the quotient there and the remainder in `%rdx`.
    Divide {
        signed: bool,
        size: Size,
        divisor: Source,
    },
    /// `size` is that of the operands.
    Float {
        op: FloatOp,
        size: Size,
        dest: Reg,
        lhs: Reg,
        rhs: Source,
    },
    Convert {
        op: Conversion,
        from: Size,
        to: Size,
        dest: Reg,
        source: Source,
    },
    /// One if the test holds, else zero.
    Set {
        test: Test,
        dest: Reg,
    },
    /// Of either class. The test does not need the parity flag.
    Select {
        test: Test,
        size: Size,
        dest: Reg,
        if_true: Reg,
        if_false: Reg,
    },
    /// What a branch asks.
    Test(Test),
    /// Reads 16 bytes into the scratch register.
    LoadScratch(Address),
    ClearScratch,
    StoreScratch(Address),
    /// Copies `%rcx` quadwords from `%rsi` to `%rdi`.
    RepeatCopy,
    /// Stores `%rax` into `%rcx` quadwords at `%rdi`.
    RepeatFill,
    /// A swap or an addition leaves the old value in `value`, and a compare-and-swap in `%rax`.
    Locked {
        op: AtomicOp,
        size: Size,
        to: Address,
        value: Reg,
    },
    Fence,
    Prefetch(Address),
    X87(X87),
    ThreadAddress {
        dest: Reg,
        place: ThreadPlace,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alu {
    Add,
    Sub,
    And,
    Or,
    Xor,
    Mul,
    Shl,
    Shr,
    Sar,
    Rol,
    Ror,
}

impl Alu {
    pub fn is_shift(self) -> bool {
        matches!(self, Alu::Shl | Alu::Shr | Alu::Sar | Alu::Rol | Alu::Ror)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BitOp {
    SwapBytes,
    /// The position of the lowest set bit.
    Lowest,
    /// The position of the highest set bit.
    Highest,
    LeadingZeros,
    CountOnes,
    ClearLowest,
    KeepLowest,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FloatOp {
    Add,
    Sub,
    Mul,
    Div,
    /// `lhs < rhs ? lhs : rhs`.
    Min,
    /// `lhs > rhs ? lhs : rhs`.
    Max,
    And,
    Xor,
}

impl From<BinaryOp> for FloatOp {
    fn from(op: BinaryOp) -> Self {
        match op {
            BinaryOp::FAdd => FloatOp::Add,
            BinaryOp::FSub => FloatOp::Sub,
            BinaryOp::FMul => FloatOp::Mul,
            _ => FloatOp::Div,
        }
    }
}

impl FloatOp {
    pub fn is_commutative(self) -> bool {
        matches!(self, FloatOp::Add | FloatOp::Mul | FloatOp::And | FloatOp::Xor)
    }

    /// The bitwise operations read 16 aligned bytes, more than a slot or a literal has.
    pub fn takes_memory(self) -> bool {
        !matches!(self, FloatOp::And | FloatOp::Xor)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conversion {
    IntToFloat,
    FloatToInt,
    FloatToFloat,
    SquareRoot,
    /// From a register to one of the other class.
    Transfer,
}

impl X86 {
    pub fn load(ty: impl Into<MemType>, dest: Reg, source: impl Into<Source>) -> X86 {
        X86::Load { ty: ty.into(), wide: false, volatile: false, dest, source: source.into() }
    }

    pub fn binary(op: Alu, size: Size, dest: Reg, lhs: Reg, rhs: impl Into<Source>) -> X86 {
        X86::Binary { op, size, widens: true, dest, lhs, rhs: rhs.into() }
    }

    pub fn update(op: Alu, size: Size, place: impl Into<Source>, value: impl Into<Source>) -> X86 {
        X86::Update { op, size, widens: true, place: place.into(), value: value.into() }
    }

    /// The address that it reads, writes or computes.
    pub fn address_mut(&mut self) -> Option<&mut Address> {
        fn of(source: &mut Source) -> Option<&mut Address> {
            if let Source::Mem(address) = source { Some(address) } else { None }
        }
        match self {
            X86::Store { to: address, .. }
            | X86::Locked { to: address, .. }
            | X86::Lea { address, .. }
            | X86::Prefetch(address)
            | X86::LoadScratch(address)
            | X86::StoreScratch(address) => Some(address),
            X86::Load { source, .. }
            | X86::Binary { rhs: source, .. }
            | X86::MultiplyWide { factor: source, .. }
            | X86::Divide { divisor: source, .. }
            | X86::Float { rhs: source, .. }
            | X86::Fused { rhs: source, .. }
            | X86::Convert { source, .. } => of(source),
            X86::Update { place: lhs, value: rhs, .. }
            | X86::Set { test: Test { lhs, rhs, .. }, .. }
            | X86::Select { test: Test { lhs, rhs, .. }, .. }
            | X86::Test(Test { lhs, rhs, .. }) => of(lhs).or(of(rhs)),
            X86::X87(inst) => inst.address_mut(),
            X86::Bits { .. }
            | X86::Bmi { .. }
            | X86::Fence
            | X86::ThreadAddress { .. }
            | X86::ClearScratch
            | X86::RepeatCopy
            | X86::RepeatFill => None,
        }
    }
}

impl Instruction for X86 {
    const REGISTERS: &'static RegisterFile = &REGISTERS;

    #[inline]
    fn visit_operands(&mut self, mut visit: impl FnMut(&mut Reg, Role)) {
        let visit = &mut visit;
        match self {
            X86::Load { dest, source, .. } | X86::Convert { dest, source, .. } => {
                source.visit(Role::Use, visit);
                visit(dest, Role::Def);
            }
            X86::Store { to, value, .. } => {
                to.visit(visit);
                value.visit(Role::Use, visit);
            }
            X86::Lea { dest, address, .. } => {
                address.visit(visit);
                visit(dest, Role::Def);
            }
            X86::Binary { dest, lhs, rhs, .. } | X86::Float { dest, lhs, rhs, .. } => {
                visit(lhs, Role::Use);
                rhs.visit(Role::Use, visit);
                visit(dest, Role::Def);
            }
            X86::Update { op, place, value, .. } => {
                if op.is_shift() {
                    { *value }.visit(Role::Use, visit);
                } else {
                    value.visit(Role::Use, visit);
                }
                place.visit(Role::UseDef, visit);
            }
            X86::Bits { dest, source, .. } => {
                visit(source, Role::Use);
                visit(dest, Role::Def);
            }
            X86::Bmi { dest, lhs, rhs, .. } => {
                visit(lhs, Role::Use);
                visit(rhs, Role::Use);
                visit(dest, Role::Def);
            }
            X86::Fused { dest, lhs, rhs, addend, .. } => {
                visit(lhs, Role::Use);
                rhs.visit(Role::Use, visit);
                visit(addend, Role::Use);
                visit(dest, Role::Def);
            }
            X86::MultiplyWide { factor, .. } => {
                factor.visit(Role::Use, visit);
                visit(&mut { RAX }, Role::UseDef);
                visit(&mut { RDX }, Role::Def);
            }
            X86::Divide { divisor, .. } => {
                divisor.visit(Role::Use, visit);
                visit(&mut { RAX }, Role::UseDef);
                visit(&mut { RDX }, Role::EarlyDef);
            }
            X86::Set { test, dest } => {
                test.visit(visit);
                visit(dest, Role::Def);
            }
            X86::Select { test, dest, if_true, if_false, .. } => {
                test.visit(visit);
                visit(if_true, Role::Use);
                visit(if_false, Role::Use);
                visit(dest, Role::Def);
            }
            X86::Test(test) => test.visit(visit),
            X86::Prefetch(address) | X86::LoadScratch(address) | X86::StoreScratch(address) => {
                address.visit(visit)
            }
            X86::ClearScratch | X86::Fence => {}
            X86::Locked { op, to, value, .. } => {
                to.visit(visit);
                let gives_old = matches!(op, AtomicOp::Swap | AtomicOp::Add);
                visit(value, if gives_old { Role::UseDef } else { Role::Use });
                if *op == AtomicOp::CompareSwap {
                    visit(&mut { RAX }, Role::UseDef);
                }
            }
            X86::ThreadAddress { dest, .. } | X86::X87(X87::Compare { dest, .. }) => {
                visit(dest, Role::Def)
            }
            X86::X87(inst) => inst.address_mut().into_iter().for_each(|it| it.visit(visit)),
            X86::RepeatCopy | X86::RepeatFill => {
                if *self == X86::RepeatCopy {
                    visit(&mut { RSI }, Role::UseDef);
                } else {
                    visit(&mut { RAX }, Role::Use);
                }
                visit(&mut { RDI }, Role::UseDef);
                visit(&mut { RCX }, Role::UseDef);
            }
        }
    }

    #[inline]
    fn for_each_tie(&self, mut visit: impl FnMut(Reg, Reg)) {
        match *self {
            X86::Binary { dest, lhs, rhs, .. } => {
                visit(dest, lhs);
                if let Source::Reg(rhs) = rhs {
                    visit(dest, rhs);
                }
            }
            X86::Float { op, dest, lhs, rhs, .. } => {
                visit(dest, lhs);
                if let (Source::Reg(rhs), true) = (rhs, op.is_commutative()) {
                    visit(dest, rhs);
                }
            }
            X86::Select { dest, if_true, if_false, .. } => {
                visit(dest, if_false);
                visit(dest, if_true);
            }
            X86::Fused { dest, lhs, addend, .. } => {
                visit(dest, addend);
                visit(dest, lhs);
            }
            X86::Bits { dest, source, .. } => visit(dest, source),
            X86::Convert { dest, source: Source::Reg(source), .. }
                if dest.class() == source.class() =>
            {
                visit(dest, source)
            }
            _ => {}
        }
    }

    #[inline]
    fn slot(&self) -> Option<SlotId> {
        if let Base::Slot(slot) = { *self }.address_mut()?.base { Some(slot) } else { None }
    }

    #[inline]
    fn memory(&self) -> MemoryEffects {
        match *self {
            X86::Load { volatile: true, .. } | X86::Prefetch(_) => {
                MemoryEffects { volatile: true, ..MemoryEffects::READS }
            }
            X86::Store { .. }
            | X86::StoreScratch(_)
            | X86::RepeatFill
            | X86::X87(X87::Pop(..) | X87::StoreControl(_)) => MemoryEffects::WRITES,
            X86::Update { place: Source::Mem(_), .. }
            | X86::RepeatCopy
            | X86::Locked { .. }
            | X86::Fence => MemoryEffects::UPDATES,
            X86::Lea { .. } => MemoryEffects::NONE,
            mut other => {
                MemoryEffects { reads: other.address_mut().is_some(), ..MemoryEffects::NONE }
            }
        }
    }

    #[inline]
    fn has_hidden_result(&self) -> bool {
        matches!(self, X86::LoadScratch(_) | X86::ClearScratch | X86::X87(_))
    }

    fn fold_slot(&self, reg: Reg, slot: SlotId) -> Option<Self> {
        super::fold::slot(*self, reg, slot)
    }

    fn fold_constant(&self, reg: Reg, value: Constant) -> Option<Self> {
        super::fold::constant(*self, reg, value)
    }

    fn constant_cost(_: Constant) -> u32 {
        1
    }
}
