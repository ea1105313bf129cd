//! Turns each machine instruction into hardware instructions, now that its registers are known.

// One of the opcodes has the same name.
use std::convert::Into;

use iced_x86::Code::{self, *};

use super::Emitter;
use super::asm::{Asm, Reference};
use super::flags::Flags;
use super::opcodes::FUSED;
use crate::codegen::RelocationModel;
use crate::codegen::x86_64::fold::is_near;
use crate::codegen::x86_64::inst::{Alu, BitOp, Conversion, FloatOp, X86};
use crate::codegen::x86_64::operand::Size::{self, Qword};
use crate::codegen::x86_64::operand::{Address, Base, Condition, Scale, Source, Test, TestKind};
use crate::codegen::x86_64::registers::{RDX, SCRATCH};
use crate::ir::{MemType, SlotId};
use crate::machine::{Callee, Class, Constant, Op, Reg};

impl Emitter<'_, '_> {
    pub fn op(&mut self, op: &Op<X86>) {
        match *op {
            Op::Target(inst) | Op::Branch(inst) => self.instruction(inst),
            Op::Move { dest, source } => self.copy(dest, source),
            Op::Constant { dest, value } => self.constant(dest, value),
            Op::Spill { source, slot } => {
                let size = self.spilled_type(source).into();
                self.put(Asm::store(size, self.slot(slot, 0), source.into()));
            }
            Op::Reload { dest, slot } => {
                self.put(Asm::load(
                    self.spilled_type(dest),
                    false,
                    dest,
                    self.slot(slot, 0).into(),
                ));
            }
            Op::Call(ref call) => self.call(call.callee),
            Op::TailCall(ref call) => self.leave_for(call.callee),
            Op::JumpTable { address, .. } | Op::Goto { address } => {
                self.leave_for(Callee::Reg(address))
            }
            Op::Prologue => self.prologue(),
            Op::Epilogue => self.epilogue(),
            Op::Return { .. } => self.put(Asm::new(Retnq)),
            Op::Trap => self.put(Asm::new(Ud2)),
            Op::Entry { .. } | Op::Asm(_) | Op::Jump | Op::Unreachable => {}
        }
        self.flags.follow(op);
    }

    fn spilled_type(&self, reg: Reg) -> MemType {
        match reg.class() {
            Class::Int => MemType::I64,
            Class::Float if self.out.frame.spills_vectors => MemType::V128,
            Class::Float => MemType::F64,
        }
    }

    fn slot(&self, slot: SlotId, offset: i32) -> Address {
        let (base, start) = self.out.frame.address(slot);
        Address::at(base, (start + i64::from(offset)).try_into().expect("the offset is near"))
    }

    fn copy(&mut self, dest: Reg, source: Reg) {
        if dest != source {
            self.put(Asm::copy(dest, source));
        }
    }

    fn constant(&mut self, dest: Reg, value: Constant) {
        if let Constant::Slot(slot, offset) = value
            && !is_near(offset)
        {
            self.constant(dest, Constant::Slot(slot, 0));
            return self.put(Asm::lea(Qword, dest, Address::at(dest, offset)));
        }
        let address_of = |reference| Asm::new(Lea_r64_m).reg(Qword, dest).relative(reference);
        self.put(match value {
            Constant::Bits(_, 0) => Asm::clear(dest),
            Constant::Bits(ty, bits) if ty.is_float() => {
                Asm::load(ty.into(), false, dest, Source::literal(bits))
            }
            Constant::Bits(ty, bits) => Asm::mov_constant(dest, ty.unsigned(bits) as i64),
            // Only an absolute reference makes the linker give a library's function one address.
            Constant::Symbol(symbol, offset)
                if self.out.options.relocation_model == RelocationModel::Static
                    && !self.out.module.symbols[symbol].defined =>
            {
                let mut asm = Asm::new(Mov_rm64_imm32).reg(Qword, dest).immediate(Qword, 0);
                asm.reference = Some(Reference::Absolute(symbol, offset));
                asm
            }
            Constant::Symbol(symbol, offset) => address_of(Reference::Symbol(symbol, offset)),
            Constant::Table(table) => address_of(Reference::Table(table)),
            Constant::Got(symbol) => {
                Asm::new(Mov_r64_rm64).reg(Qword, dest).relative(Reference::Got(symbol))
            }
            Constant::Slot(slot, offset) => Asm::lea(Qword, dest, self.slot(slot, offset)),
        });
    }

    fn instruction(&mut self, mut inst: X86) {
        if let Some(address) = inst.address_mut()
            && let Base::Slot(slot) = address.base
        {
            *address = Address { index: address.index, ..self.slot(slot, address.offset) };
        }
        match inst {
            X86::Load { ty, wide, dest, source, .. } => self.put(Asm::load(ty, wide, dest, source)),
            X86::Store { size, to, value } => self.put(Asm::store(size, to, value)),
            X86::Lea { size, dest, address } => self.put(Asm::lea(size, dest, address)),
            X86::Binary { op, size, dest, lhs, rhs, .. } => self.binary(op, size, dest, lhs, rhs),
            X86::Update { op, size, place, value, .. } => self.alu(op, size, place, value),
            X86::Bits { op, size, dest, source } => self.bits(op, size, dest, source),
            X86::Bmi { op, size, dest, lhs, rhs } => {
                let code = match op {
                    Alu::Shl => size.pick(VEX_Shlx_r32_rm32_r32, VEX_Shlx_r64_rm64_r64),
                    Alu::Shr => size.pick(VEX_Shrx_r32_rm32_r32, VEX_Shrx_r64_rm64_r64),
                    Alu::Sar => size.pick(VEX_Sarx_r32_rm32_r32, VEX_Sarx_r64_rm64_r64),
                    _ => size.pick(VEX_Andn_r32_r32_rm32, VEX_Andn_r64_r64_rm64),
                };
                self.put(Asm::new(code).reg(size, dest).reg(size, lhs).reg(size, rhs));
            }
            X86::Fused { negates, size, dest, lhs, rhs, addend } => {
                self.fused(negates, size, dest, (lhs, rhs), addend)
            }
            X86::MultiplyWide { signed, factor } => {
                self.put(Asm::new(if signed { Imul_rm64 } else { Mul_rm64 }).source(Qword, factor));
            }
            X86::Divide { signed: true, size, divisor } => {
                self.put(Asm::new(size.pick(Cdq, Cqo)));
                self.put(Asm::new(size.pick(Idiv_rm32, Idiv_rm64)).source(size, divisor));
            }
            X86::Divide { signed: false, size, divisor } => {
                self.put(Asm::clear(RDX));
                self.put(Asm::new(size.pick(Div_rm32, Div_rm64)).source(size, divisor));
            }
            X86::Float { op, size, dest, lhs, rhs } => self.float(op, size, dest, lhs, rhs),
            X86::Convert { op, from, to, dest, source } => self.convert(op, from, to, dest, source),
            X86::Set { test, dest } => self.set(test, dest),
            X86::Select { test, size, dest, if_true, if_false } => {
                self.select(test, size, dest, if_true, if_false);
            }
            X86::Test(test) => self.test(test),
            X86::LoadScratch(from) => {
                self.put(Asm::load(MemType::V128, false, SCRATCH, from.into()))
            }
            X86::ClearScratch => self.put(Asm::clear(SCRATCH)),
            X86::StoreScratch(to) => self.put(Asm::store(Size::Oword, to, SCRATCH.into())),
            X86::Locked { op, size, to, value } => self.locked(op, size, to, value),
            X86::X87(inst) => self.x87(inst),
            X86::Fence => self.put(Asm::new(Mfence)),
            X86::Prefetch(address) => self.put(Asm::new(Prefetcht0_m8).source(Size::Byte, address)),
            X86::ThreadAddress { dest, place } => self.thread_address(dest, place),
            X86::RepeatCopy => self.put(Asm::repeat_copy()),
            X86::RepeatFill => self.put(Asm::repeat_fill()),
        }
    }

    fn alu(&mut self, op: Alu, size: Size, place: impl Into<Source>, value: impl Into<Source>) {
        let (place, value) = (place.into(), value.into());
        self.put(Asm::alu(op, size, place, value));
        *self.flags = Flags::of_alu(op, size, place, value);
    }

    fn binary(&mut self, op: Alu, size: Size, dest: Reg, lhs: Reg, rhs: Source) {
        let mut lea = |address| {
            self.put(Asm::lea(size, dest, address));
            self.flags.forget(dest);
        };
        match (op, rhs) {
            (Alu::Mul, Source::Imm(factor)) if factor != -1 => {
                self.put(Asm::multiply_by(size, dest, lhs, factor));
                *self.flags = Flags::Unknown;
            }
            (Alu::Shl, Source::Imm(1)) if dest == lhs => self.alu(Alu::Add, size, dest, dest),
            _ if dest == lhs => self.alu(op, size, dest, rhs),
            _ if rhs == dest.into() => self.alu(op, size, dest, lhs),
            (Alu::Add, Source::Imm(offset)) => lea(Address::at(lhs, offset)),
            (Alu::Add, Source::Reg(rhs)) => lea(Address::at(lhs, 0).indexed(rhs, Scale::One)),
            (Alu::Shl, Source::Imm(count)) if let Some(scale) = Scale::of(1 << count) => {
                lea(Address::new(Base::None, 0).indexed(lhs, scale));
            }
            // The address may need `dest`, so the load comes first.
            (_, Source::Mem(_)) => {
                self.put(Asm::mov(size, dest, rhs));
                self.alu(op, size, dest, lhs);
            }
            _ => {
                self.put(Asm::mov(size, dest, lhs));
                self.alu(op, size, dest, rhs);
            }
        }
    }

    fn bits(&mut self, op: BitOp, size: Size, dest: Reg, source: Reg) {
        // A processor without `tzcnt` runs it as `bsf`, which differs only for zero.
        let scan = match op {
            BitOp::Lowest => size.pick(Tzcnt_r32_rm32, Tzcnt_r64_rm64),
            BitOp::Highest => size.pick(Bsr_r32_rm32, Bsr_r64_rm64),
            BitOp::LeadingZeros => size.pick(Lzcnt_r32_rm32, Lzcnt_r64_rm64),
            BitOp::CountOnes => size.pick(Popcnt_r32_rm32, Popcnt_r64_rm64),
            BitOp::ClearLowest => size.pick(VEX_Blsr_r32_rm32, VEX_Blsr_r64_rm64),
            BitOp::KeepLowest => size.pick(VEX_Blsi_r32_rm32, VEX_Blsi_r64_rm64),
            BitOp::SwapBytes => {
                self.copy(dest, source);
                return self.put(Asm::new(size.pick(Bswap_r32, Bswap_r64)).reg(size, dest));
            }
        };
        // The others may wait for the old value of their destination.
        if dest != source && !matches!(op, BitOp::ClearLowest | BitOp::KeepLowest) {
            self.put(Asm::clear(dest));
        }
        self.put(Asm::new(scan).reg(size, dest).reg(size, source));
    }

    fn float(&mut self, op: FloatOp, size: Size, dest: Reg, mut lhs: Reg, mut rhs: Source) {
        if rhs == dest.into() && lhs != dest {
            if op.is_commutative() {
                (lhs, rhs) = (dest, lhs.into());
            } else {
                self.copy(SCRATCH, dest);
                rhs = SCRATCH.into();
            }
        }
        if lhs != dest && rhs.is_memory() && op.is_commutative() {
            self.put(Asm::load(size.pick(MemType::F32, MemType::F64), false, dest, rhs));
            rhs = lhs.into();
        } else {
            self.copy(dest, lhs);
        }
        self.put(Asm::float(op, size, dest, rhs));
    }

    /// The destination is one of the three operands, and the form's digits say which.
    fn fused(
        &mut self,
        negates: [bool; 2],
        size: Size,
        dest: Reg,
        (lhs, rhs): (Reg, Source),
        addend: Reg,
    ) {
        let [of_factor, of_addend] = FUSED[2 * usize::from(negates[0]) + usize::from(negates[1])];
        let (forms, second, third) = match dest {
            _ if dest == addend => (of_addend, lhs, rhs),
            _ if dest == lhs => (of_factor, addend, rhs),
            _ if rhs == dest.into() => (of_factor, addend, lhs.into()),
            _ => {
                self.copy(dest, addend);
                (of_addend, lhs, rhs)
            }
        };
        self.put(
            Asm::new(size.pick(forms[0], forms[1]))
                .reg(size, dest)
                .reg(size, second)
                .source(size, third),
        );
    }

    fn convert(&mut self, op: Conversion, from: Size, to: Size, dest: Reg, source: Source) {
        let code: Code = match op {
            Conversion::IntToFloat => to.pick(
                from.pick(Cvtsi2ss_xmm_rm32, Cvtsi2ss_xmm_rm64),
                from.pick(Cvtsi2sd_xmm_rm32, Cvtsi2sd_xmm_rm64),
            ),
            Conversion::FloatToInt => from.pick(
                to.pick(Cvttss2si_r32_xmmm32, Cvttss2si_r64_xmmm32),
                to.pick(Cvttsd2si_r32_xmmm64, Cvttsd2si_r64_xmmm64),
            ),
            Conversion::FloatToFloat => from.pick(Cvtss2sd_xmm_xmmm32, Cvtsd2ss_xmm_xmmm64),
            Conversion::SquareRoot => from.pick(Sqrtss_xmm_xmmm32, Sqrtsd_xmm_xmmm64),
            Conversion::Transfer => match dest.class() {
                Class::Int => from.pick(Movd_rm32_xmm, Movq_rm64_xmm),
                Class::Float => from.pick(Movd_xmm_rm32, Movq_xmm_rm64),
            },
        };
        // These keep the rest of their destination, and so would wait for its last writer.
        let merges = dest.class() == Class::Float && op != Conversion::Transfer;
        if merges && source != dest.into() {
            self.put(Asm::clear(dest));
        }
        self.put(Asm::new(code).reg(to, dest).source(from, source));
    }

    fn test(&mut self, test: Test) {
        if self.flags.answer(&test) {
            return;
        }
        *self.flags = Flags::of_test(test);
        let Test { kind, size, lhs, rhs, .. } = test;
        self.put(match kind {
            TestKind::Compare if rhs == 0.into() && !lhs.is_memory() => Asm::test(size, lhs, lhs),
            TestKind::Compare => Asm::compare(size, lhs, rhs),
            TestKind::And => Asm::test(size, lhs, rhs),
            TestKind::Bit => Asm::bit_test(size, lhs, rhs),
            TestKind::Float => {
                let code = match test.signals() {
                    true => size.pick(Comiss_xmm_xmmm32, Comisd_xmm_xmmm64),
                    false => size.pick(Ucomiss_xmm_xmmm32, Ucomisd_xmm_xmmm64),
                };
                Asm::new(code).source(size, lhs).source(size, rhs)
            }
        });
    }

    /// `set` writes only a byte. Clearing the register first is the quickest way to fill the
    /// rest, but that changes the flags.
    fn set(&mut self, test: Test, dest: Reg) {
        let set = Asm::set(test.condition, dest);
        if test.needs_parity() {
            self.test(test);
            self.put(Asm::mov_constant(dest, (test.condition == Condition::NotEqual).into()));
            self.unless(Condition::Parity, |this| this.put(set));
        } else if test.mentions(dest) || self.flags.answer(&test) {
            self.test(test);
            self.put(set);
            self.put(Asm::load(MemType::U8, false, dest, dest.into()));
        } else {
            self.put(Asm::clear(dest));
            self.test(test);
            self.put(set);
        }
    }

    fn select(&mut self, test: Test, size: Size, dest: Reg, if_true: Reg, if_false: Reg) {
        let (condition, kept, moved) = if dest == if_true {
            (test.condition.negated(), if_true, if_false)
        } else {
            (test.condition, if_false, if_true)
        };
        self.test(test);
        if dest.class() == Class::Float {
            self.copy(dest, kept);
            return self.unless(condition.negated(), |this| this.copy(dest, moved));
        }
        if dest != kept {
            self.put(Asm::mov(size, dest, kept));
        }
        self.put(Asm::cmov(condition, size, dest, moved));
    }
}
