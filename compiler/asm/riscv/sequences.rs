//! Pseudo-instructions that may take more than one instruction.

use object::elf::{self, RelocationType};

use super::Parts;
use super::operands::{RD, RS1, RS2};
use crate::asm::Parsed;
use crate::asm::assembler::Assembler;
use crate::asm::cursor::Cursor;
use crate::asm::expression::{Value, fits_signed};
use crate::asm::fixups::Field;
use crate::codegen::riscv::opcode::Opcode::{self, *};
use crate::codegen::riscv::opcode::{Extension, Widths};
use crate::machine::Class;

const RA: u32 = 1;
const T1: u32 = 6;

impl Assembler<'_> {
    /// Assembles `name` if it is one of them.
    pub(super) fn sequence(&mut self, name: &str, cursor: &mut Cursor) -> Parsed<bool> {
        let has = |extension| self.riscv.isa.has(extension);
        match name {
            "li" | "la" | "lla" | "lga" | "la.tls.ie" | "la.tls.gd" => {
                let dest = self.register(cursor, Class::Int)?;
                cursor.expect(b',')?;
                let value = self.expression(cursor)?;
                match value.constant().is_some() || name == "li" {
                    true => self.load_constant(dest, self.number(value)?),
                    false => self.load_address(name, dest, value),
                }
            }
            "call" => {
                let mut after = *cursor;
                let link = self.link_register(&mut after);
                *cursor = if link.is_some() { after } else { *cursor };
                let target = self.target(cursor)?;
                self.call(link.unwrap_or(RA), if link.is_some() { T1 } else { RA }, target)
            }
            "tail" => self.target(cursor).and_then(|target| self.call(0, T1, target)),
            "jump" => {
                let target = self.target(cursor)?;
                cursor.expect(b',')?;
                self.call(0, self.register(cursor, Class::Int)?, target)
            }
            "unimp" if has(Extension::C) => self.compressed_instruction(name, cursor),
            // A write to a register that can only be read.
            "unimp" => self.immediate_instruction(Csrrw, 0, 0, 0xc00),
            "sext.b" if !has(Extension::Zbb) => self.extend(Srai, 8, cursor),
            "sext.h" if !has(Extension::Zbb) => self.extend(Srai, 16, cursor),
            "zext.h" if !has(Extension::Zbb) => self.extend(Srli, 16, cursor),
            "zext.w" if !has(Extension::Zba) => {
                self.require(name, Extension::I, Widths::Rv64)?;
                self.extend(Srli, 32, cursor)
            }
            _ => return Ok(false),
        }?;
        Ok(true)
    }

    fn link_register(&self, cursor: &mut Cursor) -> Option<u32> {
        let link = cursor.rest().contains(&b',').then(|| self.register(cursor, Class::Int).ok())?;
        link.filter(|_| cursor.eat(b','))
    }

    fn immediate_instruction(&mut self, op: Opcode, dest: u32, source: u32, value: i64) -> Parsed {
        let word = op.bits() | dest << RD | source << RS1 | (value as u32) << RS2;
        self.emit_parts(Some(op), Parts { word, open: None })
    }

    /// Extends the low `bits` bits with two shifts.
    fn extend(&mut self, shift_right: Opcode, bits: u32, cursor: &mut Cursor) -> Parsed {
        let word = self.operands("d,s", 0, cursor)?.word;
        let (dest, count) = (word >> RD & 31, i64::from(self.riscv.isa.bits - bits));
        self.immediate_instruction(Slli, dest, word >> RS1, count)?;
        self.immediate_instruction(shift_right, dest, dest, count)
    }

    fn load_constant(&mut self, dest: u32, value: i64) -> Parsed {
        match self.narrowed(value) {
            small @ -2048..2048 => self.immediate_instruction(Addi, dest, 0, small),
            value if fits_signed(value, self.riscv.isa.bits) => self.build_constant(dest, value),
            _ => Err(format!("{value} does not fit in a register")),
        }
    }

    /// Makes the upper bits, shifts them into place, and adds the lowest twelve.
    fn build_constant(&mut self, dest: u32, value: i64) -> Parsed {
        let low = value << 52 >> 52;
        let high = value.wrapping_sub(low);
        let mut add = if self.riscv.isa.bits == 64 { Addiw } else { Addi };
        if !fits_signed(value, 32) {
            let shift = high.trailing_zeros();
            self.build_constant(dest, high >> shift)?;
            self.immediate_instruction(Slli, dest, dest, shift.into())?;
            add = Addi;
        } else if high != 0 {
            let word = Lui.bits() | dest << RD | high as u32;
            self.emit_parts(Some(Lui), Parts { word, open: None })?;
        } else {
            return self.immediate_instruction(add, dest, 0, low);
        }
        if low == 0 { Ok(()) } else { self.immediate_instruction(add, dest, dest, low) }
    }

    fn load_address(&mut self, name: &str, dest: u32, address: Value) -> Parsed {
        let load = if self.riscv.isa.bits == 64 { Ld } else { Lw };
        let (high, op) = match name {
            "la.tls.ie" => (elf::R_RISCV_TLS_GOT_HI20, load),
            "la.tls.gd" => (elf::R_RISCV_TLS_GD_HI20, Addi),
            _ if name == "lga" || name == "la" && self.riscv.is_pic => {
                (elf::R_RISCV_GOT_HI20, load)
            }
            _ => (elf::R_RISCV_PCREL_HI20, Addi),
        };
        self.relative(
            [high, elf::R_RISCV_PCREL_LO12_I],
            address,
            op.bits() | dest << RD | dest << RS1,
        )
    }

    /// An `auipc` into the base register of `then`, which supplies the low bits.
    pub(super) fn relative(
        &mut self,
        [high, low]: [RelocationType; 2],
        address: Value,
        then: u32,
    ) -> Parsed {
        let label = self.here();
        self.fix(0, Field::Linker(high), address)?;
        self.fix(4, Field::Linker(low), label.into())?;
        self.after_auipc(then)
    }

    fn call(&mut self, link: u32, base: u32, target: Value) -> Parsed {
        self.fix(0, Field::Linker(elf::R_RISCV_CALL_PLT), target)?;
        self.after_auipc(Jalr.bits() | link << RD | base << RS1)
    }

    fn after_auipc(&mut self, then: u32) -> Parsed {
        self.start_instruction();
        self.emit(&(Auipc.bits() | (then >> RS1 & 31) << RD).to_le_bytes())?;
        self.emit(&then.to_le_bytes())
    }
}
