//! Encodes each operation of machine code, as one instruction or a short sequence.

use object::elf::{R_RISCV_CALL_PLT, R_RISCV_GOT_HI20, R_RISCV_JAL, R_RISCV_PCREL_LO12_I};

use super::encode::{AUIPC, Encoder, JAL, JALR, i_type, list, u_type};
use super::immediate::{Seed, recipe, small, split};
use super::inst::{Address, Inst};
use super::opcode::Opcode::{self, *};
use super::places::Place;
use super::registers::{RA, ZERO, name};
use crate::ir::{SlotId, SymbolId, Type};
use crate::machine::code::RelocationTarget;
use crate::machine::{Callee, Class, Constant, Op, Reg};

impl Encoder<'_, '_> {
    pub fn operation(&mut self, op: &Op<Inst>) {
        match *op {
            Op::Target(inst) => self.instruction(inst),
            Op::Move { dest, source } => self.copy(dest, source),
            Op::Constant { dest, value } => self.constant(dest, value),
            Op::Spill { source, slot } => {
                self.store_to(self.whole_access(source.class()).1, source, Address::Slot(slot, 0))
            }
            Op::Reload { dest, slot } => {
                self.load_from(self.whole_access(dest.class()).0, dest, Address::Slot(slot, 0))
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
            Op::Return { .. } => match self.0.frame.interrupt {
                Some(mode) => self.return_from_trap(mode),
                None => self.jump_to_register(RA),
            },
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
            Inst::LowBits { dest, source, width } => {
                let zeros = self.xlen() as i16 - i16::from(width);
                self.immediate(Slli, dest, source, zeros);
                self.immediate(Srli, dest, dest, zeros);
            }
            Inst::ShiftAdd { op, dest, source, shift } => {
                let shifted = if dest == source { self.scratch() } else { dest };
                self.immediate(Slli, shifted, source, shift.into());
                self.binary(op, dest, shifted, source);
            }
            Inst::Field { dest, source, mask, shift, .. } => {
                let shifted = if dest == mask { self.scratch() } else { dest };
                self.immediate(Srli, shifted, source, shift.into());
                self.binary(And, dest, shifted, mask);
            }
            Inst::Extract { dest, source, shift, mask, scale } => {
                self.immediate(Srli, dest, source, shift.into());
                self.immediate(Andi, dest, dest, mask);
                self.immediate(Slli, dest, dest, scale.into());
            }
            Inst::Fused { op, dest, sources } => self.fused(op, dest, sources),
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
            Class::Float if self.machine().features.float_bits == 32 => {
                self.binary(FsgnjS, dest, source, source)
            }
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
                let op = self.whole_access(Class::Int).0;
                list!(self, "{} {1}, %pcrel_lo(1b)({1})", op.mnemonic(), name(dest));
                let load = i_type(op.bits(), dest, dest, 0);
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
            let op = if op == Addiw && self.xlen() == 32 { Addi } else { op };
            self.immediate(op, dest, dest, value);
        }
    }

    fn float(&mut self, dest: Reg, ty: Type, bits: i64) {
        let from_integer = Opcode::sized(ty, FmvWX, FmvDX);
        let fits = ty.bits() <= self.xlen();
        if bits == 0 {
            self.unary(if fits { from_integer } else { FcvtDW }, dest, ZERO);
        } else if fits && let Some((_, None)) = recipe(bits) {
            let scratch = self.scratch();
            self.integer(scratch, bits);
            self.unary(from_integer, dest, scratch);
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
        let scratch = self.scratch();
        self.integer(scratch, value);
        self.binary(Add, dest, source, scratch);
    }

    /// A register and a small offset that reach into a slot.
    fn near_slot(&mut self, slot: SlotId, offset: i32) -> (Reg, i16) {
        let (base, start) = self.0.frame.address(slot);
        let (high, low) = split(start + i64::from(offset));
        if high == 0 {
            return (base, low);
        }
        let scratch = self.scratch();
        self.integer(scratch, high);
        self.binary(Add, scratch, scratch, base);
        (scratch, low)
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
                return self.store_place(op, source, place);
            }
        };
        self.store(op, source, base, offset);
    }

    /// Calls, or jumps if `link` is the zero register. One instruction reaches across a small module.
    pub fn call(&mut self, link: Reg, symbol: SymbolId) {
        let (target, start) = (RelocationTarget::Symbol(symbol), self.0.offset());
        if self.0.claim_short_call(symbol) {
            list!(self, "jal {}, {}", name(link), self.0.name(target));
            self.0.relocate(start, R_RISCV_JAL, target, 0);
            return self.word(u_type(JAL, link, 0));
        }
        let base = if link == RA { RA } else { self.scratch() };
        match link {
            RA => list!(self, "call {}", self.0.name(target)),
            _ => list!(self, "jump {}, {}", self.0.name(target), name(base)),
        }
        self.0.relocate(start, R_RISCV_CALL_PLT, target, 0);
        self.word(u_type(AUIPC, base, 0));
        self.word(i_type(JALR, link, base, 0));
    }
}
