//! Encodes the sequences that find thread-local variables.

use object::elf::{
    R_RISCV_PCREL_LO12_I, R_RISCV_TLS_GD_HI20, R_RISCV_TLS_GOT_HI20, R_RISCV_TPREL_ADD,
    R_RISCV_TPREL_HI20, R_RISCV_TPREL_LO12_I,
};

use super::encode::{Encoder, LUI, i_type, list, r_type, u_type};
use super::opcode::Opcode::{Add, Addi};
use super::places::Place;
use super::registers::{A, RA, name};
use crate::codegen::isa::ThreadPlace;
use crate::ir::SymbolId;
use crate::machine::code::RelocationTarget;
use crate::machine::{Class, Reg};

const TP: Reg = Reg::int(4);

impl Encoder<'_, '_> {
    pub fn thread_address(&mut self, dest: Reg, place: ThreadPlace) {
        match place {
            ThreadPlace::Fixed(offset) => self.add_integer(dest, TP, offset.into()),
            ThreadPlace::Linked(symbol) => {
                let target = RelocationTarget::Symbol(symbol);
                let (reg, symbol) = (name(dest), self.0.name(target));
                list!(self, "lui {reg}, %tprel_hi({symbol})");
                list!(self, "add {reg}, {reg}, tp, %tprel_add({symbol})");
                list!(self, "addi {reg}, {reg}, %tprel_lo({symbol})");
                for (kind, word) in [
                    (R_RISCV_TPREL_HI20, u_type(LUI, dest, 0)),
                    (R_RISCV_TPREL_ADD, r_type(Add.bits(), dest, dest, TP)),
                    (R_RISCV_TPREL_LO12_I, i_type(Addi.bits(), dest, dest, 0)),
                ] {
                    self.0.relocate(self.0.offset(), kind, target, 0);
                    self.word(word);
                }
            }
            ThreadPlace::Loaded(symbol) => {
                let (target, load) = (
                    RelocationTarget::Symbol(symbol),
                    i_type(self.whole_access(Class::Int).0.bits(), dest, dest, 0),
                );
                list!(self, "la.tls.ie {}, {}", name(dest), self.0.name(target));
                self.relative(
                    [R_RISCV_TLS_GOT_HI20, R_RISCV_PCREL_LO12_I],
                    dest,
                    Place(target, 0),
                    load,
                );
                self.binary(Add, dest, dest, TP);
            }
        }
    }

    pub fn call_thread_resolver(&mut self, symbol: SymbolId, resolver: SymbolId) {
        let (target, add) = (RelocationTarget::Symbol(symbol), i_type(Addi.bits(), A[0], A[0], 0));
        list!(self, "la.tls.gd a0, {}", self.0.name(target));
        self.relative([R_RISCV_TLS_GD_HI20, R_RISCV_PCREL_LO12_I], A[0], Place(target, 0), add);
        self.call(RA, resolver);
    }
}
