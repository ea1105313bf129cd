//! What the condition flags say, so that a test that they already answer is left out.

use crate::codegen::x86_64::inst::{Alu, X86};
use crate::codegen::x86_64::operand::{Condition, Size, Source, Test, TestKind};
use crate::machine::{Constant, Op, Reg};

#[derive(Clone, Copy, Default)]
pub enum Flags {
    #[default]
    Unknown,
    /// Those of a test of registers, which still have the same values.
    Tested(Test),
    /// The zero and sign flags describe a register. The others do not.
    Describe(Reg, Size),
}

impl Flags {
    pub fn of_test(test: Test) -> Flags {
        let reads_memory = test.lhs.is_memory() || test.rhs.is_memory();
        if reads_memory { Flags::Unknown } else { Flags::Tested(test) }
    }

    /// After `Asm::alu`.
    pub fn of_alu(op: Alu, size: Size, place: Source, value: Source) -> Flags {
        let Source::Reg(reg) = place else { return Flags::Unknown };
        match (op, value) {
            (Alu::Xor, Source::Imm(-1)) => Flags::Unknown,
            (Alu::And | Alu::Or | Alu::Xor, _) => {
                let (kind, condition) = (TestKind::Compare, Condition::Equal);
                Flags::Tested(Test { kind, size, condition, lhs: place, rhs: 0.into() })
            }
            (Alu::Add | Alu::Sub, _) | (Alu::Shl | Alu::Shr | Alu::Sar, Source::Imm(1..)) => {
                Flags::Describe(reg, size)
            }
            _ => Flags::Unknown,
        }
    }

    pub fn answer(&self, test: &Test) -> bool {
        use Condition::{Equal, NoSign, NotEqual, Sign};
        match *self {
            Flags::Unknown => false,
            Flags::Tested(done) => {
                *test == Test { condition: test.condition, ..done }
                    && (done.signals() || !test.signals())
            }
            Flags::Describe(reg, size) => {
                (test.kind, test.size, test.lhs, test.rhs)
                    == (TestKind::Compare, size, reg.into(), 0.into())
                    && matches!(test.condition, Equal | NotEqual | Sign | NoSign)
            }
        }
    }

    /// Takes account of `op`, which has just been encoded. One that sets the flags to something
    /// of use has said so itself.
    pub fn follow(&mut self, op: &Op<X86>) {
        match *op {
            Op::Constant { value: Constant::Bits(_, 0), .. } => *self = Flags::Unknown,
            Op::Move { dest, .. }
            | Op::Constant { dest, .. }
            | Op::Reload { dest, .. }
            | Op::Target(
                X86::Load { dest, .. }
                | X86::Lea { dest, .. }
                | X86::Set { dest, .. }
                | X86::Select { dest, .. },
            ) => self.forget(dest),
            Op::Spill { .. }
            | Op::Branch(_)
            | Op::Target(X86::Store { .. } | X86::Binary { .. } | X86::Update { .. }) => {}
            _ => *self = Flags::Unknown,
        }
    }

    /// `reg` has a new value.
    pub fn forget(&mut self, reg: Reg) {
        match *self {
            Flags::Tested(test) if !test.mentions(reg) => {}
            Flags::Describe(described, _) if described != reg => {}
            _ => *self = Flags::Unknown,
        }
    }
}
