//! Encodes the pairs of instructions that reach an address which the linker fills in.

use std::fmt;

use object::elf::{
    R_RISCV_HI20, R_RISCV_LO12_I, R_RISCV_LO12_S, R_RISCV_PCREL_HI20, R_RISCV_PCREL_LO12_I,
    R_RISCV_PCREL_LO12_S, RelocationType,
};

use super::encode::{AUIPC, Encoder, LUI, i_type, list, s_type, u_type};
use super::opcode::Opcode::{self, Addi};
use super::registers::name;
use crate::codegen::RelocationModel;
use crate::machine::code::RelocationTarget;
use crate::machine::{Class, Reg};

#[derive(Clone, Copy)]
pub struct Place(pub RelocationTarget, pub i32);

impl<'a> Encoder<'_, 'a> {
    /// Whether the code model is `medlow`.
    fn is_absolute(&self) -> bool {
        self.machine().has_low_addresses
            && self.0.options.relocation_model == RelocationModel::Static
    }

    pub fn address_of(&mut self, dest: Reg, place: Place) {
        let (text, add) = (self.text_of(place), i_type(Addi.bits(), dest, dest, 0));
        if self.is_absolute() {
            self.absolute(R_RISCV_LO12_I, dest, place, add);
            return list!(self, "addi {0}, {0}, %lo({text})", name(dest));
        }
        list!(self, "lla {}, {text}", name(dest));
        self.relative([R_RISCV_PCREL_HI20, R_RISCV_PCREL_LO12_I], dest, place, add);
    }

    pub fn load_place(&mut self, op: Opcode, dest: Reg, place: Place) {
        let base = if dest.class() == Class::Int { dest } else { self.scratch() };
        let load = i_type(op.bits(), dest, base, 0);
        self.access(op, [dest, base], place, [R_RISCV_LO12_I, R_RISCV_PCREL_LO12_I], load);
    }

    pub fn store_place(&mut self, op: Opcode, source: Reg, place: Place) {
        let base = self.scratch();
        let store = s_type(op.bits(), source, base, 0);
        self.access(op, [source, base], place, [R_RISCV_LO12_S, R_RISCV_PCREL_LO12_S], store);
    }

    fn access(
        &mut self,
        op: Opcode,
        [reg, base]: [Reg; 2],
        place: Place,
        [absolute, relative]: [RelocationType; 2],
        word: u32,
    ) {
        let (text, op) = (self.text_of(place), op.mnemonic());
        if self.is_absolute() {
            self.absolute(absolute, base, place, word);
            return list!(self, "{op} {}, %lo({text})({})", name(reg), name(base));
        }
        if reg == base {
            list!(self, "{op} {}, {text}", name(reg));
        } else {
            list!(self, "{op} {}, {text}, {}", name(reg), name(base));
        }
        self.relative([R_RISCV_PCREL_HI20, relative], base, place, word);
    }

    /// A `lui` into `base`, and then the instruction that supplies the low bits.
    fn absolute(&mut self, low: RelocationType, base: Reg, place: Place, then: u32) {
        list!(self, "lui {}, %hi({})", name(base), self.text_of(place));
        for (kind, word) in [(R_RISCV_HI20, u_type(LUI, base, 0)), (low, then)] {
            self.0.relocate(self.0.offset(), kind, place.0, place.1.into());
            self.word(word);
        }
    }

    /// The same with an `auipc`, but without a listing.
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
}
