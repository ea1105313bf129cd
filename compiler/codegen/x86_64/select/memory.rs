//! Loads, stores, updates in memory, and changes of width, which are loads too.

use super::integer::alu;
use super::{Selector, immediate};
use crate::codegen::isa::TableFormat;
use crate::codegen::select::Load;
use crate::codegen::x86_64::inst::{Alu, X86};
use crate::codegen::x86_64::operand::{Address, Scale, Size, Source};
use crate::ir::{Access, BinaryOp, Conversion, MemType, Op, Operand, Type, UnaryOp};
use crate::machine::Reg;

impl Selector<'_> {
    pub(super) fn load(&mut self, dest: Reg, access: Access, address: Operand, offset: i32) {
        let source = self.address(address, offset).into();
        self.emit(X86::Load {
            ty: access.ty,
            wide: false,
            volatile: access.volatile,
            dest,
            source,
        });
    }

    pub(in crate::codegen::x86_64) fn prefetch(&mut self, address: Operand) {
        let address = self.address(address, 0);
        self.emit(X86::Prefetch(address));
    }

    /// The load of all of `operand`, if it can be made here.
    pub(super) fn whole_load(&self, operand: Operand, ty: Type) -> Option<Load> {
        self.sole_load(operand).filter(|load| load.access.ty == ty.into())
    }

    /// Where the low `size` bytes of `operand` lie.
    pub(super) fn low_part(&mut self, operand: Operand, ty: Type, size: Size) -> Source {
        let (operand, ty) = self.without_extension(operand, ty, size);
        match self.sole_load(operand).filter(|load| Size::from(load.access.ty) >= size) {
            Some(load) => self.address(load.address, load.offset).into(),
            None => self.reg(operand, ty).into(),
        }
    }

    /// Skips the operations that leave the low `size` bytes as they are.
    fn without_extension(&self, mut operand: Operand, mut ty: Type, size: Size) -> (Operand, Type) {
        use Conversion::{SignExtend, Truncate, ZeroExtend};
        for _ in 0..3 {
            (operand, ty) = match self.sole_def(operand) {
                Some(&Op::Binary { op: BinaryOp::And, lhs, rhs: Operand::Const(mask), .. })
                    if size.wrap(mask) == -1 =>
                {
                    (lhs, ty)
                }
                Some(&Op::Unary { op: UnaryOp::Extend8, value, .. }) if size == Size::Byte => {
                    (value, ty)
                }
                Some(&Op::Unary { op: UnaryOp::Extend16, value, .. }) if size <= Size::Word => {
                    (value, ty)
                }
                Some(&Op::Convert {
                    op: SignExtend | ZeroExtend | Truncate, from, value, ..
                }) if size <= Size::Dword => (value, from),
                _ => break,
            };
        }
        (operand, ty)
    }

    /// Reads the low bytes of `value`, of type `from`, as `X86::Load` would.
    pub(super) fn extend(
        &mut self,
        ty: MemType,
        wide: bool,
        dest: Reg,
        value: Operand,
        from: Type,
    ) {
        let source = self.low_part(value, from, ty.into());
        self.emit(X86::Load { ty, wide, volatile: false, dest, source });
    }

    pub(super) fn sign_extend(&mut self, dest: Reg, value: Operand) {
        let (ty, value) = match (self.sole_load(value), self.sole_def(value)) {
            (Some(load), _) => (load.access.ty, value),
            (_, Some(&Op::Unary { op: UnaryOp::Extend8, value, .. })) => (MemType::I8, value),
            (_, Some(&Op::Unary { op: UnaryOp::Extend16, value, .. })) => (MemType::I16, value),
            _ if self.analysis.width(value) < 32 => return self.assign(dest, value, Type::I32),
            _ => (MemType::I32, value),
        };
        self.extend(ty, true, dest, value, Type::I32);
    }

    pub(super) fn zero_extend(&mut self, dest: Reg, value: Operand) {
        match self.sole_load(value) {
            Some(load) => self.load(dest, load.access, load.address, load.offset),
            None if self.analysis.width(value) <= 32 => self.assign(dest, value, Type::I32),
            None => self.extend(MemType::I32, false, dest, value, Type::I32),
        }
    }

    pub(super) fn truncate(&mut self, dest: Reg, value: Operand) {
        match self.sole_load(value) {
            Some(load) => self.load(dest, Access::plain(Type::I32), load.address, load.offset),
            None => self.assign(dest, value, Type::I64),
        }
    }

    pub(in crate::codegen::x86_64) fn store(
        &mut self,
        access: Access,
        address: Operand,
        offset: i32,
        value: Operand,
    ) {
        let size = Size::from(access.ty);
        let (value, ty) = match self.sole_def(value) {
            Some(&Op::Convert { op: Conversion::Bitcast, from, value, .. })
                if size == from.into() =>
            {
                (value, from)
            }
            _ => self.without_extension(value, access.ty.value_type(), size),
        };
        if !access.volatile
            && let Some((op, by)) = self.update_of(value, size, address, offset)
        {
            let by = match (op.is_shift(), by) {
                (true, Operand::Const(count)) => Source::Imm(count as i32 & (ty.bits() as i32 - 1)),
                _ => {
                    let (by, ty) = self.without_extension(by, ty, size);
                    self.simple(by, ty, size)
                }
            };
            let place = self.address(address, offset);
            return self.emit(X86::update(op, size, place, by));
        }
        let value = match (immediate(value, size), value) {
            (Some(value), _) => value.into(),
            // An integer register takes the bits of a double without a trip to the pool.
            (None, Operand::Const(_)) => self.reg(value, Type::I64).into(),
            (None, _) => self.reg(value, ty).into(),
        };
        let to = self.address(address, offset);
        self.emit(X86::Store { size, to, value });
    }

    /// Sees `value` as the `size` bytes at the address, changed by an operator and an operand.
    fn update_of(
        &self,
        value: Operand,
        size: Size,
        address: Operand,
        offset: i32,
    ) -> Option<(Alu, Operand)> {
        let &Op::Binary { op, ty, lhs, rhs, .. } = self.sole_def(value)? else { return None };
        let is_old = |operand| {
            self.sole_load(self.without_extension(operand, ty, size).0).is_some_and(|load| {
                (load.address, load.offset, load.access.ty.into()) == (address, offset, size)
            })
        };
        match alu(op)? {
            Alu::Mul => None,
            op if op.is_shift() && (size != ty.into() || rhs.constant().is_none()) => None,
            op if is_old(lhs) => Some((op, rhs)),
            op @ (Alu::Add | Alu::And | Alu::Or | Alu::Xor) if is_old(rhs) => Some((op, lhs)),
            _ => None,
        }
    }

    pub(in crate::codegen::x86_64) fn table_entry(
        &mut self,
        table: Reg,
        index: Operand,
        format: TableFormat,
    ) -> Reg {
        let (index, entry) = (self.reg(index, Type::I64), self.int_temp());
        let at = |scale| Address::at(table, 0).indexed(index, scale).into();
        if !format.is_relative {
            self.emit(X86::load(Type::I64, entry, at(Scale::Eight)));
            return entry;
        }
        let (ty, source): (_, Source) = (MemType::I32, at(Scale::Four));
        self.emit(X86::Load { ty, wide: true, volatile: false, dest: entry, source });
        let target = self.int_temp();
        self.emit(X86::binary(Alu::Add, Size::Qword, target, entry, table));
        target
    }
}
