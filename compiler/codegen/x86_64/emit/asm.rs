//! Single hardware instructions, as iced-x86 describes them.
//!
//! Where an operation has several encodings, the one here is the shortest, and among those the
//! one that GNU as picks, so that a listing assembles to the very bytes that we emit.

// One of the opcodes has the same name.
use std::convert::Into;

use iced_x86::Code::{self, *};
use iced_x86::{Instruction, OpKind, Register};

use super::opcodes::{self, Forms};
use crate::codegen::x86_64::inst::{Alu, FloatOp};
use crate::codegen::x86_64::operand::{Address, Base, Condition, Scale, Size, Source};
use crate::codegen::x86_64::registers::{RAX, RCX};
use crate::ir::{MemType, SymbolId};
use crate::machine::{Class, Reg, TableId};

#[derive(Clone, Copy, Debug)]
pub struct Asm {
    pub instruction: Instruction,
    /// What the linker adds to the displacement.
    pub reference: Option<Reference>,
    operands: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reference {
    Symbol(SymbolId, i32),
    /// The symbol itself, for code at a fixed address.
    Absolute(SymbolId, i32),
    Got(SymbolId),
    /// The target of a call or a jump.
    Plt(SymbolId),
    Literal(Size, i64),
    Table(TableId),
    /// A thread-local variable's distance from the thread pointer.
    ThreadOffset(SymbolId),
    /// The entry of the global offset table that holds that distance.
    ThreadGot(SymbolId),
    /// The entries that `__tls_get_addr` takes.
    ThreadDescriptor(SymbolId),
}

#[inline]
fn register(size: Size, reg: Reg) -> Register {
    let number = usize::from(reg.number()) % 16;
    match reg.class() {
        Class::Int => opcodes::INT_REGISTERS[size as usize][number],
        Class::Float => opcodes::FLOAT_REGISTERS[number],
    }
}

impl Size {
    /// The first for a `Dword`, the second for a `Qword`.
    pub fn pick<T>(self, dword: T, qword: T) -> T {
        debug_assert!(self >= Size::Dword);
        if self == Size::Qword { qword } else { dword }
    }
}

/// Adding operands, destination first.
impl Asm {
    #[inline]
    pub fn new(code: Code) -> Asm {
        let mut instruction = Instruction::default();
        instruction.set_code(code);
        Asm { instruction, reference: None, operands: 0 }
    }

    #[inline]
    fn operand(mut self, kind: OpKind) -> Asm {
        self.instruction.set_op_kind(self.operands, kind);
        self.operands += 1;
        self
    }

    #[inline]
    pub fn reg(mut self, size: Size, reg: Reg) -> Asm {
        self.instruction.set_op_register(self.operands, register(size, reg));
        self.operand(OpKind::Register)
    }

    /// The x87's register that lies this far below the top of its stack.
    pub fn stacked(mut self, depth: u32) -> Asm {
        self.instruction.set_op_register(self.operands, Register::ST0 + depth);
        self.operand(OpKind::Register)
    }

    /// A register or memory.
    #[inline]
    pub fn source(self, size: Size, source: impl Into<Source>) -> Asm {
        match source.into() {
            Source::Reg(reg) => self.reg(size, reg),
            Source::Mem(address) => self.memory(address),
            Source::Literal(bytes) => {
                self.relative(Reference::Literal(size, i64::from_le_bytes(bytes)))
            }
            Source::Imm(_) => unreachable!("this operand cannot be an immediate"),
        }
    }

    pub fn memory(mut self, mut address: Address) -> Asm {
        let mut displacement_size = match address.offset {
            0 => 0,
            -128..=127 => 1,
            _ => 8,
        };
        // An index with no base costs four bytes of displacement, and %rbp or %r13 as a base one.
        match (address.base, &mut address.index) {
            (Base::None, Some(index)) if index.scale == Scale::One => {
                address = Address::at(index.reg, address.offset);
            }
            (Base::None, Some(index)) if index.scale == Scale::Two => {
                address.base = Base::Reg(index.reg);
                index.scale = Scale::One;
            }
            (Base::Reg(base), Some(index))
                if index.scale == Scale::One && base.number() % 8 == 5 && address.offset == 0 =>
            {
                address.base = Base::Reg(std::mem::replace(&mut index.reg, base));
            }
            _ => {}
        }
        match address.base {
            Base::Reg(base) => self.instruction.set_memory_base(register(Size::Qword, base)),
            Base::None => displacement_size = 8,
            Base::Symbol(symbol) if address.index.is_none() => {
                return self.relative(Reference::Symbol(symbol, address.offset));
            }
            Base::Symbol(symbol) => {
                if let Some(index) = address.index.take_if(|index| index.scale == Scale::One) {
                    self.instruction.set_memory_base(register(Size::Qword, index.reg));
                }
                self.reference = Some(Reference::Absolute(symbol, address.offset));
                (address.offset, displacement_size) = (0, 8);
            }
            Base::Slot(_) => unreachable!("slots have their places by now"),
        }
        if let Some(index) = address.index {
            self.instruction.set_memory_index(register(Size::Qword, index.reg));
            self.instruction.set_memory_index_scale(index.scale as u32);
        }
        self.instruction.set_memory_displacement64(i64::from(address.offset) as u64);
        self.instruction.set_memory_displ_size(displacement_size);
        self.operand(OpKind::Memory)
    }

    /// Memory, addressed from `%rip`.
    pub fn relative(mut self, reference: Reference) -> Asm {
        self.reference = Some(reference);
        self.instruction.set_memory_base(Register::RIP);
        self.instruction.set_memory_displ_size(8);
        self.operand(OpKind::Memory)
    }

    /// An immediate as wide as the operation, or 32 bits at most.
    pub fn immediate(mut self, size: Size, value: i32) -> Asm {
        use OpKind::*;
        self.instruction.set_immediate32(value as u32);
        self.operand([Immediate8, Immediate16, Immediate32, Immediate32to64][size as usize])
    }

    /// A byte that is extended to the size of the operation.
    fn byte(mut self, size: Size, value: i8) -> Asm {
        use OpKind::*;
        self.instruction.set_immediate8(value as u8);
        self.operand([Immediate8, Immediate8to16, Immediate8to32, Immediate8to64][size as usize])
    }

    /// A jump's target, as a distance from the start of the jump.
    fn distance(mut self, bytes: i32) -> Asm {
        self.instruction.set_near_branch64(i64::from(bytes) as u64);
        self.operand(OpKind::NearBranch64)
    }
}

/// Whole instructions.
impl Asm {
    fn general(forms: &Forms, size: Size, place: Source, value: Source) -> Asm {
        let at = size as usize;
        match value {
            Source::Reg(reg) => Asm::new(forms.from_reg[at]).source(size, place).reg(size, reg),
            Source::Imm(value) => match i8::try_from(value) {
                Ok(byte) if forms.from_byte[at] != INVALID => {
                    Asm::new(forms.from_byte[at]).source(size, place).byte(size, byte)
                }
                _ => {
                    let short = place == RAX.into() && forms.accumulator[at] != INVALID;
                    let code = if short { forms.accumulator[at] } else { forms.from_immediate[at] };
                    Asm::new(code).source(size, place).immediate(size, value)
                }
            },
            _ => Asm::new(forms.from_memory[at]).source(size, place).source(size, value),
        }
    }

    fn shift(forms: &opcodes::Shift, size: Size, place: Source, count: Source) -> Asm {
        let form = |form: usize| Asm::new(forms[form][size as usize]).source(size, place);
        match count {
            Source::Imm(1) => form(0).byte(Size::Byte, 1),
            Source::Imm(count) => form(1).byte(Size::Byte, count as i8),
            _ => form(2).reg(Size::Byte, RCX),
        }
    }

    /// `place op= value`.
    pub fn alu(op: Alu, size: Size, place: impl Into<Source>, value: impl Into<Source>) -> Asm {
        let (place, value) = (place.into(), value.into());
        match op {
            Alu::Add if value == 128.into() => {
                Asm::general(&opcodes::SUB, size, place, (-128).into())
            }
            Alu::Add => Asm::general(&opcodes::ADD, size, place, value),
            Alu::Sub => Asm::general(&opcodes::SUB, size, place, value),
            Alu::And => Asm::general(&opcodes::AND, size, place, value),
            Alu::Or => Asm::general(&opcodes::OR, size, place, value),
            Alu::Xor if value == (-1).into() => {
                Asm::new(opcodes::NOT[size as usize]).source(size, place)
            }
            Alu::Xor => Asm::general(&opcodes::XOR, size, place, value),
            Alu::Mul if value == (-1).into() => {
                Asm::new(size.pick(Neg_rm32, Neg_rm64)).source(size, place)
            }
            Alu::Mul => {
                let code = size.pick(Imul_r32_rm32, Imul_r64_rm64);
                Asm::new(code).source(size, place).source(size, value)
            }
            Alu::Shl => Asm::shift(&opcodes::SHL, size, place, value),
            Alu::Shr => Asm::shift(&opcodes::SHR, size, place, value),
            Alu::Sar => Asm::shift(&opcodes::SAR, size, place, value),
            Alu::Rol => Asm::shift(&opcodes::ROL, size, place, value),
            Alu::Ror => Asm::shift(&opcodes::ROR, size, place, value),
        }
    }

    pub fn multiply_by(size: Size, dest: Reg, source: Reg, factor: i32) -> Asm {
        let form = |code| Asm::new(code).reg(size, dest).reg(size, source);
        match i8::try_from(factor) {
            Ok(byte) => form(size.pick(Imul_r32_rm32_imm8, Imul_r64_rm64_imm8)).byte(size, byte),
            Err(_) => {
                form(size.pick(Imul_r32_rm32_imm32, Imul_r64_rm64_imm32)).immediate(size, factor)
            }
        }
    }

    pub fn compare(size: Size, lhs: Source, rhs: Source) -> Asm {
        Asm::general(&opcodes::CMP, size, lhs, rhs)
    }

    pub fn test(size: Size, lhs: Source, rhs: Source) -> Asm {
        Asm::general(&opcodes::TEST, size, lhs, rhs)
    }

    pub fn bit_test(size: Size, word: Source, position: Source) -> Asm {
        let form = |code| Asm::new(code).source(size, word);
        match position {
            Source::Imm(bit) => {
                form(size.pick(Bt_rm32_imm8, Bt_rm64_imm8)).byte(Size::Byte, bit as i8)
            }
            _ => form(size.pick(Bt_rm32_r32, Bt_rm64_r64)).source(size, position),
        }
    }

    /// Between integer registers and memory.
    pub fn mov(size: Size, place: impl Into<Source>, value: impl Into<Source>) -> Asm {
        Asm::general(&opcodes::MOV, size, place.into(), value.into())
    }

    /// Leaves the flags alone.
    pub fn mov_constant(dest: Reg, value: i64) -> Asm {
        if let Ok(low) = u32::try_from(value) {
            Asm::new(Mov_r32_imm32).reg(Size::Dword, dest).immediate(Size::Dword, low as i32)
        } else if let Ok(value) = i32::try_from(value) {
            Asm::mov(Size::Qword, dest, value)
        } else {
            let mut asm = Asm::new(Mov_r64_imm64).reg(Size::Qword, dest);
            asm.instruction.set_immediate64(value as u64);
            asm.operand(OpKind::Immediate64)
        }
    }

    /// Copies a whole register.
    pub fn copy(dest: Reg, source: Reg) -> Asm {
        match dest.class() {
            Class::Int => Asm::mov(Size::Qword, dest, source),
            Class::Float => Asm::sse(Movaps_xmm_xmmm128, Size::Qword, dest, source),
        }
    }

    /// Zeroes a register in the way that ends any dependence on its old value.
    pub fn clear(reg: Reg) -> Asm {
        match reg.class() {
            Class::Int => Asm::alu(Alu::Xor, Size::Dword, reg, reg),
            Class::Float => Asm::float(FloatOp::Xor, Size::Qword, reg, reg.into()),
        }
    }

    /// As `X86::Load` describes it.
    pub fn load(ty: MemType, wide: bool, dest: Reg, source: Source) -> Asm {
        let (code, size) = match (ty, wide) {
            (MemType::I8, false) => (Movsx_r32_rm8, Size::Dword),
            (MemType::I8, true) => (Movsx_r64_rm8, Size::Qword),
            (MemType::U8, _) => (Movzx_r32_rm8, Size::Dword),
            (MemType::I16, false) => (Movsx_r32_rm16, Size::Dword),
            (MemType::I16, true) => (Movsx_r64_rm16, Size::Qword),
            (MemType::U16, _) => (Movzx_r32_rm16, Size::Dword),
            (MemType::I32, true) if dest == RAX && source == RAX.into() => return Asm::new(Cdqe),
            (MemType::I32, true) => (Movsxd_r64_rm32, Size::Qword),
            (MemType::I32 | MemType::I64, _) => return Asm::mov(ty.into(), dest, source),
            (MemType::F32, _) => (Movss_xmm_xmmm32, Size::Dword),
            (MemType::F64, _) => (Movsd_xmm_xmmm64, Size::Qword),
            (MemType::V128, _) => (Movups_xmm_xmmm128, Size::Oword),
            (MemType::I128, _) => unreachable!("wide integers were split"),
        };
        Asm::new(code).reg(size, dest).source(ty.into(), source)
    }

    pub fn store(size: Size, to: Address, value: Source) -> Asm {
        match value {
            Source::Reg(reg) if size == Size::Oword => {
                Asm::new(Movups_xmmm128_xmm).memory(to).reg(size, reg)
            }
            Source::Reg(reg) if reg.class() == Class::Float => {
                Asm::new(size.pick(Movss_xmmm32_xmm, Movsd_xmmm64_xmm)).memory(to).reg(size, reg)
            }
            _ => Asm::mov(size, to, value),
        }
    }

    pub fn lea(size: Size, dest: Reg, address: Address) -> Asm {
        Asm::new(size.pick(Lea_r32_m, Lea_r64_m)).reg(size, dest).memory(address)
    }

    pub fn sse(code: Code, size: Size, dest: Reg, source: impl Into<Source>) -> Asm {
        Asm::new(code).reg(size, dest).source(size, source)
    }

    pub fn float(op: FloatOp, size: Size, dest: Reg, source: Source) -> Asm {
        let code = match op {
            FloatOp::Add => size.pick(Addss_xmm_xmmm32, Addsd_xmm_xmmm64),
            FloatOp::Sub => size.pick(Subss_xmm_xmmm32, Subsd_xmm_xmmm64),
            FloatOp::Mul => size.pick(Mulss_xmm_xmmm32, Mulsd_xmm_xmmm64),
            FloatOp::Div => size.pick(Divss_xmm_xmmm32, Divsd_xmm_xmmm64),
            FloatOp::Min => size.pick(Minss_xmm_xmmm32, Minsd_xmm_xmmm64),
            FloatOp::Max => size.pick(Maxss_xmm_xmmm32, Maxsd_xmm_xmmm64),
            FloatOp::And => Andps_xmm_xmmm128,
            FloatOp::Xor => Xorps_xmm_xmmm128,
        };
        Asm::sse(code, size, dest, source)
    }

    pub fn repeat_copy() -> Asm {
        Asm::repeated(Movsq_m64_m64).operand(OpKind::MemorySegRSI)
    }

    pub fn repeat_fill() -> Asm {
        Asm::repeated(Stosq_m64_RAX).reg(Size::Qword, RAX)
    }

    fn repeated(code: Code) -> Asm {
        let mut asm = Asm::new(code);
        asm.instruction.set_has_rep_prefix(true);
        asm.operand(OpKind::MemoryESRDI)
    }

    pub fn set(condition: Condition, dest: Reg) -> Asm {
        Asm::new(opcodes::CONDITIONAL[condition as usize][2]).reg(Size::Byte, dest)
    }

    pub fn cmov(condition: Condition, size: Size, dest: Reg, source: Reg) -> Asm {
        let code = opcodes::CONDITIONAL[condition as usize][size.pick(3, 4)];
        Asm::new(code).reg(size, dest).reg(size, source)
    }

    /// `distance` counts from the start of the jump.
    pub fn jump(condition: Option<Condition>, near: bool, distance: i32) -> Asm {
        let codes = match condition {
            Some(condition) => &opcodes::CONDITIONAL[condition as usize][..],
            None => &[Jmp_rel8_64, Jmp_rel32_64],
        };
        Asm::new(codes[usize::from(near)]).distance(distance)
    }

    /// A direct call or jump.
    pub fn transfer(code: Code, symbol: SymbolId) -> Asm {
        Asm { reference: Some(Reference::Plt(symbol)), ..Asm::new(code) }.distance(0)
    }
}
