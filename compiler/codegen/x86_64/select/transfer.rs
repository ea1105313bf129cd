//! Copies and fills: 16 bytes at a time in a row if they are short, else by a string instruction.

use super::Selector;
use crate::codegen::x86_64::inst::X86;
use crate::codegen::x86_64::operand::{Address, Size};
use crate::codegen::x86_64::registers::{RAX, RCX, RDI, RSI};
use crate::ir::{Op, Operand, Type};

const UNIT: u32 = 16;
/// A string instruction takes about as long to start as it takes to move this many bytes.
const MAX_IN_A_ROW: u32 = UNIT * crate::legalize::MAX_IN_A_ROW;
/// A local this small has likely just been written field by field, and a load that spans two
/// stores waits for both to reach the cache. It is copied eight bytes at a time.
const MAX_FRESH: u32 = 32;

impl Selector<'_> {
    pub(in crate::codegen::x86_64) fn transfer(&mut self, op: &Op) {
        match *op {
            Op::MemCopy {
                to, from: from @ Operand::Slot(..), size: size @ ..=MAX_FRESH, ..
            } => {
                let (to, from) = (self.range(to, size), self.range(from, size));
                for offset in (0..size as i32).step_by(8) {
                    let word = self.int_temp();
                    self.emit(X86::load(Type::I64, word, from.plus(offset)));
                    let (to, value) = (to.plus(offset), word.into());
                    self.emit(X86::Store { size: Size::Qword, to, value });
                }
            }
            Op::MemCopy { to, from, size: size @ ..=MAX_IN_A_ROW, .. } => {
                let (to, from) = (self.range(to, size), self.range(from, size));
                for offset in (0..size as i32).step_by(UNIT as usize) {
                    self.emit(X86::LoadScratch(from.plus(offset)));
                    self.emit(X86::StoreScratch(to.plus(offset)));
                }
            }
            Op::MemFill { to, size: size @ ..=MAX_IN_A_ROW, .. } => {
                let to = self.range(to, size);
                self.emit(X86::ClearScratch);
                for offset in (0..size as i32).step_by(UNIT as usize) {
                    self.emit(X86::StoreScratch(to.plus(offset)));
                }
            }
            Op::MemCopy { to, from, size, .. } => {
                self.assign(RSI, from, self.function.address_type);
                self.repeat(X86::RepeatCopy, to, size);
            }
            Op::MemFill { to, byte, size, .. } => {
                self.assign(RAX, Operand::Const(i64::from_ne_bytes([byte; 8])), Type::I64);
                self.repeat(X86::RepeatFill, to, size);
            }
            _ => unreachable!("{op:?} is no copy or fill"),
        }
    }

    /// An address that leaves room for `size` more in its offset.
    fn range(&mut self, start: Operand, size: u32) -> Address {
        let address = self.address(start, 0);
        match address.offset.checked_add_unsigned(size) {
            Some(_) => address,
            None => Address::at(self.reg(start, self.function.address_type), 0),
        }
    }

    fn repeat(&mut self, inst: X86, to: Operand, size: u32) {
        self.assign(RDI, to, self.function.address_type);
        self.assign(RCX, Operand::Const((size / 8).into()), Type::I64);
        self.emit(inst);
    }
}
