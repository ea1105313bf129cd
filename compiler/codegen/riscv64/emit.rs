//! Encodes each operation of machine code, as one instruction or a short sequence.

use std::fmt;

use object::elf::{
    R_RISCV_CALL_PLT, R_RISCV_GOT_HI20, R_RISCV_JAL, R_RISCV_PCREL_HI20, R_RISCV_PCREL_LO12_I,
    R_RISCV_PCREL_LO12_S, RelocationType,
};

use super::encode::{AUIPC, Encoder, JAL, JALR, i_type, list, s_type, u_type};
use super::immediate::{Seed, recipe, small, split};
use super::inst::{Address, Inst};
use super::opcode::Opcode::{self, *};
use super::registers::{RA, SCRATCH, ZERO, name};
use crate::ir::{SlotId, SymbolId, Type};
use crate::machine::code::RelocationTarget;
use crate::machine::{Callee, Class, Constant, Op, Reg};

/// An address that the linker fills in.
#[derive(Clone, Copy)]
pub struct Place(pub RelocationTarget, pub i32);

/// The instructions that load and store a whole register.
pub fn whole_register_access(reg: Reg) -> (Opcode, Opcode) {
    if reg.class() == Class::Int { (Ld, Sd) } else { (Fld, Fsd) }
}

impl<'a> Encoder<'_, 'a> {
    pub fn operation(&mut self, op: &Op<Inst>) {
        match *op {
            Op::Target(inst) => self.instruction(inst),
            Op::Move { dest, source } => self.copy(dest, source),
            Op::Constant { dest, value } => self.constant(dest, value),
            Op::Spill { source, slot } => {
                self.store_to(whole_register_access(source).1, source, Address::Slot(slot, 0))
            }
            Op::Reload { dest, slot } => {
                self.load_from(whole_register_access(dest).0, dest, Address::Slot(slot, 0))
            }
            Op::Call(ref call) => match call.callee {
                Callee::Symbol(symbol) => self.call(RA, symbol),
                Callee::Reg(address) => self.call_register(address),
                Callee::ThreadResolver { symbol, resolver } => {
                    self.call_thread_resolver(symbol, resolver)
                }
            },
            Op::TailCall(ref call) => match call.callee {
                Callee::Symbol(symbol) => self.call(ZERO, symbol),
                Callee::Reg(address) => self.jump_to_register(address),
                Callee::ThreadResolver { .. } => unreachable!("the address is wanted"),
            },
            Op::Prologue => self.prologue(),
            Op::Epilogue => self.epilogue(),
            Op::JumpTable { address, .. } | Op::Goto { address } => self.jump_to_register(address),
            Op::Return { .. } => self.jump_to_register(RA),
            Op::Trap => self.trap(),
            Op::Branch(_) | Op::Asm(_) | Op::Entry { .. } | Op::Jump | Op::Unreachable => {}
        }
    }

    fn instruction(&mut self, inst: Inst) {
        match inst {
            Inst::Binary { op, dest, lhs, rhs } => self.binary(op, dest, lhs, rhs),
            Inst::Immediate { op, dest, source, value } => self.immediate(op, dest, source, value),
            Inst::Chain { steps: [first, second], dest, source } => {
                self.immediate(first.0, dest, source, first.1);
                self.immediate(second.0, dest, dest, second.1);
            }
            Inst::ShiftAdd { op, dest, source, shift } => {
                let shifted = if dest == source { SCRATCH } else { dest };
                self.immediate(Slli, shifted, source, shift.into());
                self.binary(op, dest, shifted, source);
            }
            Inst::Field { dest, source, mask, shift, .. } => {
                let shifted = if dest == mask { SCRATCH } else { dest };
                self.immediate(Srli, shifted, source, shift.into());
                self.binary(And, dest, shifted, mask);
            }
            Inst::Extract { dest, source, shift, mask, scale } => {
                self.immediate(Srli, dest, source, shift.into());
                self.immediate(Andi, dest, dest, mask);
                self.immediate(Slli, dest, dest, scale.into());
            }
            Inst::Unary { op, dest, source } => self.unary(op, dest, source),
            Inst::Load { op, dest, address, .. } => self.load_from(op, dest, address),
            Inst::Store { op, source, address } => self.store_to(op, source, address),
            Inst::Fence(fence) => self.fence(fence),
            Inst::Exchange(exchange) => self.exchange(exchange),
            Inst::ThreadAddress { dest, place } => self.thread_address(dest, place),
            Inst::Branch { .. } => unreachable!("a branch ends a block"),
        }
    }

    pub fn copy(&mut self, dest: Reg, source: Reg) {
        match dest.class() {
            Class::Int => self.immediate(Addi, dest, source, 0),
            Class::Float => self.binary(FsgnjD, dest, source, source),
        }
    }

    fn constant(&mut self, dest: Reg, value: Constant) {
        match value {
            Constant::Bits(ty, bits) if ty.is_float() => self.float(dest, ty, bits),
            Constant::Bits(_, bits) => self.integer(dest, bits),
            Constant::Symbol(symbol, offset) => {
                self.address_of(dest, Place(RelocationTarget::Symbol(symbol), offset))
            }
            Constant::Table(table) => {
                self.address_of(dest, Place(RelocationTarget::Pool(self.0.table(table)), 0))
            }
            Constant::Slot(slot, offset) => {
                let (base, start) = self.0.frame.address(slot);
                self.add_integer(dest, base, start + i64::from(offset));
            }
            Constant::Got(symbol) => {
                let target = RelocationTarget::Symbol(symbol);
                self.0.label("1");
                list!(self, "auipc {}, %got_pcrel_hi({})", name(dest), self.0.name(target));
                list!(self, "ld {0}, %pcrel_lo(1b)({0})", name(dest));
                let load = i_type(Ld.bits(), dest, dest, 0);
                self.relative(
                    [R_RISCV_GOT_HI20, R_RISCV_PCREL_LO12_I],
                    dest,
                    Place(target, 0),
                    load,
                );
            }
        }
    }

    fn integer(&mut self, dest: Reg, value: i64) {
        let Some((seed, step)) = recipe(value) else {
            return self.load_literal(Ld, dest, &value.to_le_bytes());
        };
        match seed {
            Seed::Small(value) => self.immediate(Addi, dest, ZERO, value),
            Seed::Upper(value) => self.load_upper(dest, value),
        }
        if let Some((op, value)) = step {
            self.immediate(op, dest, dest, value);
        }
    }

    fn float(&mut self, dest: Reg, ty: Type, bits: i64) {
        let from_integer = Opcode::sized(ty, FmvWX, FmvDX);
        if bits == 0 {
            self.unary(from_integer, dest, ZERO);
        } else if let Some((_, None)) = recipe(bits) {
            self.integer(SCRATCH, bits);
            self.unary(from_integer, dest, SCRATCH);
        } else {
            let bytes = &bits.to_le_bytes()[..ty.bits() as usize / 8];
            self.load_literal(Opcode::sized(ty, Flw, Fld), dest, bytes);
        }
    }

    fn load_literal(&mut self, op: Opcode, dest: Reg, bytes: &[u8]) {
        let offset = self.0.literal(bytes);
        self.load_place(op, dest, Place(RelocationTarget::Pool(offset), 0));
    }

    /// `dest` changes only once, so it may be the stack pointer.
    pub fn add_integer(&mut self, dest: Reg, source: Reg, value: i64) {
        if let Some(value) = small(value) {
            return self.immediate(Addi, dest, source, value);
        }
        self.integer(SCRATCH, value);
        self.binary(Add, dest, source, SCRATCH);
    }

    /// A register and a small offset that reach into a slot.
    fn near_slot(&mut self, slot: SlotId, offset: i32) -> (Reg, i16) {
        let (base, start) = self.0.frame.address(slot);
        let (high, low) = split(start + i64::from(offset));
        if high == 0 {
            return (base, low);
        }
        self.integer(SCRATCH, high);
        self.binary(Add, SCRATCH, SCRATCH, base);
        (SCRATCH, low)
    }

    fn load_from(&mut self, op: Opcode, dest: Reg, address: Address) {
        let (base, offset) = match address {
            Address::Base(base, offset) => (base, offset),
            Address::Slot(slot, offset) => self.near_slot(slot, offset),
            Address::Symbol(symbol, offset) => {
                return self.load_place(op, dest, Place(RelocationTarget::Symbol(symbol), offset));
            }
        };
        self.load(op, dest, base, offset);
    }

    fn store_to(&mut self, op: Opcode, source: Reg, address: Address) {
        let (base, offset) = match address {
            Address::Base(base, offset) => (base, offset),
            Address::Slot(slot, offset) => self.near_slot(slot, offset),
            Address::Symbol(symbol, offset) => {
                let place = Place(RelocationTarget::Symbol(symbol), offset);
                list!(
                    self,
                    "{} {}, {}, {}",
                    op.mnemonic(),
                    name(source),
                    self.text_of(place),
                    name(SCRATCH)
                );
                let store = s_type(op.bits(), source, SCRATCH, 0);
                return self.relative(
                    [R_RISCV_PCREL_HI20, R_RISCV_PCREL_LO12_S],
                    SCRATCH,
                    place,
                    store,
                );
            }
        };
        self.store(op, source, base, offset);
    }

    fn load_place(&mut self, op: Opcode, dest: Reg, place: Place) {
        let base = if dest.class() == Class::Int { dest } else { SCRATCH };
        if base == dest {
            list!(self, "{} {}, {}", op.mnemonic(), name(dest), self.text_of(place));
        } else {
            list!(
                self,
                "{} {}, {}, {}",
                op.mnemonic(),
                name(dest),
                self.text_of(place),
                name(base)
            );
        }
        let load = i_type(op.bits(), dest, base, 0);
        self.relative([R_RISCV_PCREL_HI20, R_RISCV_PCREL_LO12_I], base, place, load);
    }

    fn address_of(&mut self, dest: Reg, place: Place) {
        list!(self, "lla {}, {}", name(dest), self.text_of(place));
        let add = i_type(Addi.bits(), dest, dest, 0);
        self.relative([R_RISCV_PCREL_HI20, R_RISCV_PCREL_LO12_I], dest, place, add);
    }

    /// An `auipc` into `base`, and then the instruction that supplies the low bits.
    pub fn relative(
        &mut self,
        [high, low]: [RelocationType; 2],
        base: Reg,
        place: Place,
        then: u32,
    ) {
        let start = self.0.offset();
        self.0.relocate(start, high, place.0, place.1.into());
        self.word(u_type(AUIPC, base, 0));
        self.0.relocate(start + 4, low, RelocationTarget::Text(start), 0);
        self.word(then);
    }

    fn text_of(&self, Place(target, offset): Place) -> impl fmt::Display + use<'a> {
        let name = self.0.name(target);
        fmt::from_fn(
            move |f| if offset == 0 { write!(f, "{name}") } else { write!(f, "{name}{offset:+}") },
        )
    }

    /// Calls, or jumps if `link` is the zero register. One instruction reaches across a small module.
    pub fn call(&mut self, link: Reg, symbol: SymbolId) {
        let (target, start) = (RelocationTarget::Symbol(symbol), self.0.offset());
        if self.0.claim_short_call(symbol) {
            list!(self, "jal {}, {}", name(link), self.0.name(target));
            self.0.relocate(start, R_RISCV_JAL, target, 0);
            return self.word(u_type(JAL, link, 0));
        }
        let base = if link == RA { RA } else { SCRATCH };
        match link {
            RA => list!(self, "call {}", self.0.name(target)),
            _ => list!(self, "jump {}, {}", self.0.name(target), name(base)),
        }
        self.0.relocate(start, R_RISCV_CALL_PLT, target, 0);
        self.word(u_type(AUIPC, base, 0));
        self.word(i_type(JALR, link, base, 0));
    }
}
