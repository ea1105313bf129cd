//! Reads operands into the fields of an instruction, by the letters of the table.

use std::sync::LazyLock;

use object::elf::{self, RelocationType};
use rustc_hash::FxHashMap;

use super::{Open, Parts, csr};
use crate::arch::riscv::{S_TYPE, scatter};
use crate::asm::Parsed;
use crate::asm::assembler::Assembler;
use crate::asm::cursor::Cursor;
use crate::asm::expression::{Value, within};
use crate::codegen::riscv::opcode::DYNAMIC;
use crate::codegen::riscv::registers::{FP, name};
use crate::machine::{Class, Reg};

pub const RD: u32 = 7;
pub const RS1: u32 = 15;
pub const RS2: u32 = 20;

fn register_named(word: &str) -> Option<Reg> {
    static NAMES: LazyLock<FxHashMap<String, Reg>> = LazyLock::new(|| {
        let spellings = (0..32).flat_map(|number| {
            let (int, float) = (Reg::int(number), Reg::float(number));
            let numbered = [(format!("x{number}"), int), (format!("f{number}"), float)];
            numbered.into_iter().chain([int, float].map(|reg| (name(reg).to_owned(), reg)))
        });
        spellings.chain([("fp".to_owned(), FP)]).collect()
    });
    NAMES.get(word).copied()
}

pub fn dwarf_register(word: &str) -> Option<u16> {
    register_named(word).map(|reg| reg.index() as u16)
}

/// The next word, if `meaning` knows it.
fn keyword<T>(cursor: &mut Cursor, what: &str, meaning: impl Fn(&str) -> Option<T>) -> Parsed<T> {
    let mut after = *cursor;
    let found = meaning(after.word()).ok_or_else(|| cursor.expected(what))?;
    *cursor = after;
    Ok(found)
}

/// The relocation that an operator such as `%lo` means in an operand of this letter.
fn relocation(operator: &str, letter: u8) -> Option<RelocationType> {
    Some(match (operator, letter) {
        ("lo", b'j') => elf::R_RISCV_LO12_I,
        ("lo", b'q') => elf::R_RISCV_LO12_S,
        ("pcrel_lo", b'j') => elf::R_RISCV_PCREL_LO12_I,
        ("pcrel_lo", b'q') => elf::R_RISCV_PCREL_LO12_S,
        ("tprel_lo", b'j') => elf::R_RISCV_TPREL_LO12_I,
        ("tprel_lo", b'q') => elf::R_RISCV_TPREL_LO12_S,
        ("hi", b'u') => elf::R_RISCV_HI20,
        ("pcrel_hi", b'u') => elf::R_RISCV_PCREL_HI20,
        ("got_pcrel_hi", b'u') => elf::R_RISCV_GOT_HI20,
        ("tprel_hi", b'u') => elf::R_RISCV_TPREL_HI20,
        ("tls_ie_pcrel_hi", b'u') => elf::R_RISCV_TLS_GOT_HI20,
        ("tls_gd_pcrel_hi", b'u') => elf::R_RISCV_TLS_GD_HI20,
        ("tprel_add", b'1') => elf::R_RISCV_TPREL_ADD,
        _ => return None,
    })
}

/// The set of `iorw` that a fence orders.
fn fence_set(word: &str) -> Option<u32> {
    let (rest, set) = "iorw".chars().fold((word, 0), |(rest, set), letter| {
        rest.strip_prefix(letter).map_or((rest, set << 1), |rest| (rest, set << 1 | 1))
    });
    (rest.is_empty() && set != 0).then_some(set)
}

fn rounding_mode(word: &str) -> Option<u32> {
    let position = ["rne", "rtz", "rdn", "rup", "rmm"].iter().position(|&mode| mode == word);
    position.map(|it| it as u32).or((word == "dyn").then_some(DYNAMIC))
}

impl Assembler<'_> {
    pub(super) fn register(&self, cursor: &mut Cursor, class: Class) -> Parsed<u32> {
        let (what, count) = match class {
            Class::Int => ("an integer register", self.riscv.isa.registers()),
            Class::Float => ("a float register", 32),
        };
        let is_fit = |reg: &Reg| reg.class() == class && reg.number() < count;
        keyword(cursor, what, |word| register_named(word).filter(is_fit))
            .map(|it| it.number().into())
    }

    pub(super) fn operands(
        &mut self,
        letters: &str,
        bits: u32,
        cursor: &mut Cursor,
    ) -> Parsed<Parts> {
        let mut parts = Parts { word: bits, open: None };
        for letter in letters.bytes() {
            parts.word |= self.operand(letter, &mut parts, cursor)?;
        }
        cursor.end().map(|()| parts)
    }

    /// The bits of one operand.
    pub(super) fn operand(
        &mut self,
        letter: u8,
        parts: &mut Parts,
        cursor: &mut Cursor,
    ) -> Parsed<u32> {
        let mut unsigned =
            |this: &mut Self, high| this.constant_in(cursor, 0, high).map(|it| it as u32);
        Ok(match letter {
            b'>' => unsigned(self, i64::from(self.riscv.isa.bits) - 1)? << RS2,
            b'<' => unsigned(self, 31)? << RS2,
            b'Z' => unsigned(self, 31)? << RS1,
            b',' => cursor.expect(b',').map(|()| 0)?,
            b'd' => self.register(cursor, Class::Int)? << RD,
            b's' => self.register(cursor, Class::Int)? << RS1,
            b't' => self.register(cursor, Class::Int)? << RS2,
            b'D' => self.register(cursor, Class::Float)? << RD,
            b'S' => self.register(cursor, Class::Float)? << RS1,
            b'T' => self.register(cursor, Class::Float)? << RS2,
            b'R' => self.register(cursor, Class::Float)? << 27,
            b'U' => self.register(cursor, Class::Float)? * (1 << RS1 | 1 << RS2),
            b'j' => (self.immediate(b'j', parts, cursor)? as u32) << RS2,
            b'u' => (self.immediate(b'u', parts, cursor)? as u32) << 12,
            b'1' if cursor.peek() == Some(b'%') => self.immediate(b'1', parts, cursor)? as u32,
            b'o' | b'q' | b'0' => self.address(letter, parts, cursor)?,
            b'p' | b'a' => {
                parts.open = Some(Open::Target(self.target(cursor)?));
                0
            }
            b'A' | b'B' => self.symbolic_address(letter, parts, cursor)?,
            b'E' => match keyword(cursor, "", csr::number) {
                Ok(number) => number << RS2,
                Err(_) => (self.constant_in(cursor, 0, 0xfff)? as u32) << RS2,
            },
            b'P' => keyword(cursor, "some of `iorw`", fence_set)? << 24,
            b'Q' => keyword(cursor, "some of `iorw`", fence_set)? << 20,
            b'm' => {
                parts.word &= !(7 << 12);
                let given =
                    cursor.eat(b',').then(|| keyword(cursor, "a rounding mode", rounding_mode));
                given.unwrap_or(Ok(DYNAMIC))? << 12
            }
            _ => return Err(cursor.expected("`%tprel_add`")),
        })
    }

    /// Where a jump or a call goes. A linker adds a PLT entry whether or not `@plt` asks for one.
    pub(super) fn target(&mut self, cursor: &mut Cursor) -> Parsed<Value> {
        match self.modified(cursor)? {
            (value, None | Some("plt" | "PLT")) => Ok(value),
            (_, Some(modifier)) => Err(format!("`@{modifier}` is not supported")),
        }
    }

    /// On RV32, a number from 2^31 to 2^32 is negative.
    pub(super) fn narrowed(&self, number: i64) -> i64 {
        if self.riscv.isa.bits == 32 && number >> 32 == 0 { (number as i32).into() } else { number }
    }

    fn immediate(&mut self, letter: u8, parts: &mut Parts, cursor: &mut Cursor) -> Parsed<i64> {
        let mut after = *cursor;
        let mut open = 0;
        while after.eat(b'(') {
            open += 1;
        }
        if !after.eat(b'%') {
            let number = self.constant(cursor)?;
            return match letter {
                b'u' => within(number, 0, 0xf_ffff),
                _ => within(self.narrowed(number), -2048, 2047),
            };
        }
        *cursor = after;
        let operator = cursor.word();
        let kind = relocation(operator, letter)
            .ok_or_else(|| format!("`%{operator}` cannot be used here"))?;
        let value = self.expression(cursor)?;
        (0..open).try_for_each(|_| cursor.expect(b')'))?;
        parts.open = Some(Open::Field(kind, value));
        Ok(0)
    }

    /// `offset(base)`, where the offset may be left out.
    fn address(&mut self, letter: u8, parts: &mut Parts, cursor: &mut Cursor) -> Parsed<u32> {
        let mut after = *cursor;
        let is_bare = after.eat(b'(') && register_named(after.word()).is_some();
        let offset = match letter {
            _ if is_bare => 0,
            b'0' => self.constant_in(cursor, 0, 0)? as u32,
            b'o' => (self.immediate(b'j', parts, cursor)? as u32) << RS2,
            _ => scatter(self.immediate(b'q', parts, cursor)?, S_TYPE),
        };
        cursor.expect(b'(')?;
        let base = self.register(cursor, Class::Int)?;
        cursor.expect(b')').map(|()| offset | base << RS1)
    }

    fn symbolic_address(
        &mut self,
        letter: u8,
        parts: &mut Parts,
        cursor: &mut Cursor,
    ) -> Parsed<u32> {
        let value = self.expression(cursor)?;
        if value.constant().is_some() {
            return Err(cursor.expected("`(`"));
        }
        let low =
            if letter == b'A' { elf::R_RISCV_PCREL_LO12_I } else { elf::R_RISCV_PCREL_LO12_S };
        parts.open = Some(Open::Address(low, value));
        // An integer load makes the address in its own destination.
        Ok(if letter == b'A' && cursor.is_empty() { (parts.word >> RD & 31) << RS1 } else { 0 })
    }
}
