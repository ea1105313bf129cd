//! Selects loads, stores and their addresses.

use super::immediate::{small, split};
use super::inst::{Address, Inst};
use super::opcode::Extension;
use super::opcode::Opcode::{self, *};
use super::{Riscv, Selector};
use crate::codegen::isa::Target;
use crate::codegen::select::Load;
use crate::ir::{Access, BinaryOp, Conversion, MemType, Op, Operand};
use crate::machine::{Class, Reg};

fn load_opcode(ty: MemType) -> Opcode {
    match ty {
        MemType::I8 => Lb,
        MemType::U8 => Lbu,
        MemType::I16 => Lh,
        MemType::U16 => Lhu,
        MemType::I32 => Lw,
        MemType::I64 => Ld,
        MemType::F32 => Flw,
        MemType::F64 => Fld,
        MemType::I128 | MemType::V128 => unreachable!("no register holds {ty:?}"),
    }
}

fn store_opcode(ty: MemType) -> Opcode {
    match ty {
        MemType::I8 | MemType::U8 => Sb,
        MemType::I16 | MemType::U16 => Sh,
        MemType::I32 => Sw,
        MemType::I64 => Sd,
        MemType::F32 => Fsw,
        MemType::F64 => Fsd,
        MemType::I128 | MemType::V128 => unreachable!("no register holds {ty:?}"),
    }
}

impl Selector<'_> {
    pub(super) fn load(&mut self, dest: Reg, access: Access, address: Operand, offset: i32) {
        let prefers_zeros = self.var_of(dest).is_some_and(|var| self.analysis.prefers_zeros(var));
        let op =
            if access.ty == MemType::I32 && prefers_zeros { Lwu } else { load_opcode(access.ty) };
        let address = self.address(address, offset);
        self.emit(Inst::Load { op, dest, address, volatile: access.volatile });
    }

    /// Loads only the low part of `value`, if that comes straight from memory.
    pub(super) fn narrowed_load(&mut self, dest: Reg, value: Operand, narrow: MemType) -> bool {
        let is_wide_enough = |load: &Load| load.access.ty.size() >= narrow.size();
        let Some(load) = self.sole_load(value).filter(is_wide_enough) else { return false };
        let address = self.address(load.address, load.offset);
        self.emit(Inst::Load { op: load_opcode(narrow), dest, address, volatile: false });
        true
    }

    pub(super) fn store(
        &mut self,
        access: Access,
        address: Operand,
        offset: i32,
        mut value: Operand,
    ) {
        let mut ty = access.ty;
        // A float that is only stored need never be in a float register.
        let fits = ty.size() <= self.word().size();
        if value.constant().is_some() && ty.value_type().is_float() && fits {
            ty = if ty == MemType::F32 { MemType::I32 } else { MemType::I64 };
        }
        if let Some(&Op::Convert { op: Conversion::Bitcast, from, value: bits, .. }) =
            self.def(value)
            && ty.size() >= 4
        {
            (ty, value) = (from.into(), bits);
        }
        if ty.size() <= 2 {
            value = self.without_extension(value, 8 * ty.size());
        }
        let source = self.reg(value, ty.value_type());
        let address = self.address(address, offset);
        self.emit(Inst::Store { op: store_opcode(ty), source, address });
    }

    /// Something with the same low `bits` as `value`.
    fn without_extension(&self, value: Operand, bits: u32) -> Operand {
        use crate::ir::UnaryOp::{Extend8, Extend16};
        match self.sole_def(value) {
            Some(&Op::Binary { op: BinaryOp::And, lhs, rhs: Operand::Const(mask), .. })
                if mask.trailing_ones() >= bits =>
            {
                lhs
            }
            Some(&Op::Unary { op: Extend16, value, .. }) => value,
            Some(&Op::Unary { op: Extend8, value, .. }) if bits == 8 => value,
            _ => value
                .constant()
                .map_or(value, |all| Operand::Const(all << (64 - bits) >> (64 - bits))),
        }
    }

    fn address(&mut self, mut base: Operand, offset: i32) -> Address {
        let mut offset = i64::from(offset);
        if let Some(&Op::Binary {
            op: BinaryOp::Add | BinaryOp::PtrAdd,
            lhs,
            rhs: Operand::Const(step),
            ..
        }) = self.def(base)
            && self.uses(base) <= self.analysis.accesses(base).max(1)
            && let Some(sum) = small(offset.wrapping_add(step))
        {
            (base, offset) = (lhs, sum.into());
        }
        let total = |at: i32| i32::try_from(offset + i64::from(at)).ok();
        match base {
            Operand::Slot(slot, at) if let Some(total) = total(at) => {
                return Address::Slot(slot, total);
            }
            // All accesses to one object share the register with its address.
            Operand::Global(symbol, at) if let Some(total) = total(at) => {
                let (high, low) = split(total.into());
                if let Ok(high) = i32::try_from(high) {
                    (base, offset) = (Operand::Global(symbol, high), low.into());
                }
            }
            _ => {}
        }
        let mut base = self.reg(base, self.function.address_type);
        let (high, low) = split(offset);
        if high != 0 {
            let high = self.reg(Operand::Const(self.word().normalize(high)), self.word());
            base = self.with_registers(Add, base, high);
        }
        Address::Base(base, low)
    }

    pub(super) fn table_entry(&mut self, table: Reg, index: Operand) -> Reg {
        let (place, entry) = (self.temp(Class::Int), self.temp(Class::Int));
        let format = Riscv::table_format(&self.module.machine, self.options.relocation_model);
        if self.has(Extension::Zba) {
            let (op, lhs) = (
                if format.entry_size == 4 { Sh2add } else { Sh3add },
                self.reg(index, self.word()),
            );
            self.emit(Inst::Binary { op, dest: place, lhs, rhs: table });
        } else {
            let offset = self.temp(Class::Int);
            self.binary(
                offset,
                BinaryOp::Mul,
                self.word(),
                index,
                Operand::Const(format.entry_size.into()),
            );
            self.emit(Inst::Binary { op: Add, dest: place, lhs: offset, rhs: table });
        }
        let address = Address::Base(place, 0);
        let op = if format.entry_size == 4 { Lw } else { Ld };
        self.emit(Inst::Load { op, dest: entry, address, volatile: false });
        if format.is_relative { self.with_registers(Add, entry, table) } else { entry }
    }
}
