//! Operands: registers, immediates and addresses.

use std::sync::Arc;

use smallvec::SmallVec;

use crate::asm::Parsed;
use crate::asm::assembler::Assembler;
use crate::asm::cursor::{Cursor, lowercase};
use crate::asm::expression::Value;
use crate::asm::symbols::Definition;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Byte,
    Word,
    Dword,
    Qword,
    /// `%rip`.
    Pointer,
    Segment,
    Control,
    Debug,
    Stack,
    Mmx,
    Xmm,
    Ymm,
    Mask,
    Tile,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Register {
    pub class: Class,
    pub number: u8,
    /// `%ah` and its kin, whose numbers mean `%spl` and its kin after a REX prefix.
    pub is_high: bool,
}

impl Register {
    pub const fn new(class: Class, number: u8) -> Self {
        Register { class, number, is_high: false }
    }

    fn named(name: &str) -> Option<Register> {
        let legacy = |name: &[u8]| {
            let names = [b"ax", b"cx", b"dx", b"bx", b"sp", b"bp", b"si", b"di"];
            names.iter().position(|it| it[..] == *name).map(|number| number as u8)
        };
        let position =
            |letters: &[u8], letter| letters.iter().position(|&it| it == letter).map(|it| it as u8);
        let (class, number) = match *name.as_bytes() {
            [b'r', b'i', b'p'] => (Class::Pointer, 5),
            [b'r', a, b] if !a.is_ascii_digit() => (Class::Qword, legacy(&[a, b])?),
            [b'e', a, b] => (Class::Dword, legacy(&[a, b])?),
            [b's', b't'] => (Class::Stack, 0),
            [letter, b'l'] => (Class::Byte, position(b"acdb", letter)?),
            [letter, b'h'] => {
                let number = 4 + position(b"acdb", letter)?;
                return Some(Register { class: Class::Byte, number, is_high: true });
            }
            [letter, b's'] => (Class::Segment, position(b"ecsdfg", letter)?),
            [a, b, b'l'] if a != b'r' => (Class::Byte, legacy(&[a, b]).filter(|&it| it >= 4)?),
            [a, b] if !b.is_ascii_digit() => (Class::Word, legacy(&[a, b])?),
            _ => return Register::numbered(name),
        };
        Some(Register::new(class, number))
    }

    fn numbered(name: &str) -> Option<Register> {
        let (prefix, rest) = name.split_at(name.bytes().position(|it| it.is_ascii_digit())?);
        let (digits, suffix) = rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count());
        let (class, numbers) = match (prefix, suffix) {
            ("r", "") => (Class::Qword, 8..16),
            ("r", "d") => (Class::Dword, 8..16),
            ("r", "w") => (Class::Word, 8..16),
            ("r", "b") => (Class::Byte, 8..16),
            ("xmm", "") => (Class::Xmm, 0..16),
            ("ymm", "") => (Class::Ymm, 0..16),
            ("mm", "") => (Class::Mmx, 0..8),
            ("k", "") => (Class::Mask, 0..8),
            ("tmm", "") => (Class::Tile, 0..8),
            ("cr", "") => (Class::Control, 0..16),
            ("dr" | "db", "") => (Class::Debug, 0..16),
            _ => return None,
        };
        digits.parse().ok().filter(|it| numbers.contains(it)).map(|it| Register::new(class, it))
    }
}

pub fn dwarf_register(name: &str) -> Option<u16> {
    let Register { class, number, .. } = match name {
        "rflags" | "eflags" => return Some(49),
        _ => Register::named(&lowercase(name))?,
    };
    let number = match class {
        Class::Qword if number < 8 => [0, 2, 1, 3, 7, 6, 4, 5][usize::from(number)],
        Class::Qword => number,
        Class::Pointer => 16,
        Class::Xmm => 17 + number,
        Class::Mmx => 41 + number,
        Class::Segment => 50 + number,
        _ => return None,
    };
    Some(number.into())
}

/// An immediate or a displacement.
#[derive(Clone, Copy, Debug, Default)]
pub struct Number<'t> {
    pub value: Value,
    /// What follows an `@`.
    pub modifier: Option<&'t str>,
}

impl Number<'_> {
    pub fn constant(self) -> Option<i64> {
        self.value.constant().filter(|_| self.modifier.is_none())
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Address<'t> {
    pub segment: Option<u8>,
    pub displacement: Number<'t>,
    pub base: Option<Register>,
    pub index: Option<Register>,
    /// As a power of two.
    pub scale: u8,
}

impl Address<'_> {
    pub fn is_absolute(&self) -> bool {
        self.base.is_none() && self.index.is_none()
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Kind<'t> {
    Register(Register),
    Immediate(Number<'t>),
    /// Also the target of a direct jump.
    Memory(Address<'t>),
}

#[derive(Clone, Copy, Debug)]
pub struct Operand<'t> {
    pub kind: Kind<'t>,
    /// It follows a `*`.
    pub is_indirect: bool,
}

impl Assembler<'_> {
    /// The operands, destination first.
    pub(super) fn x86_operands<'t>(
        &mut self,
        cursor: &mut Cursor<'t>,
    ) -> Parsed<SmallVec<[Operand<'t>; 4]>> {
        let (mut operands, mut has_more) = (SmallVec::new(), !cursor.is_empty());
        while has_more {
            let is_indirect = cursor.eat(b'*');
            operands.push(Operand { kind: self.x86_operand(cursor)?, is_indirect });
            has_more = cursor.eat(b',');
        }
        if cursor.peek() == Some(b'{') {
            return Err("AVX-512 is not supported".into());
        }
        cursor.end()?;
        operands.reverse();
        Ok(operands)
    }

    fn x86_operand<'t>(&mut self, cursor: &mut Cursor<'t>) -> Parsed<Kind<'t>> {
        if cursor.eat(b'$') {
            return self.x86_number(cursor).map(Kind::Immediate);
        }
        let mut address = Address::default();
        match self.x86_register(cursor)? {
            Some(register) if register.class == Class::Segment && cursor.eat(b':') => {
                address.segment = Some(register.number);
            }
            Some(register) => return Ok(Kind::Register(register)),
            None => {}
        }
        let mut after = *cursor;
        let is_bare = after.eat(b'(')
            && (after.eat(b',') || !matches!(self.x86_register(&mut after), Ok(None)));
        if !is_bare {
            address.displacement = self.x86_number(cursor)?;
        }
        // The port of `in` and `out` may be written as an address.
        if is_bare && cursor.rest().starts_with(b"(%dx)") {
            cursor.take("(%dx)".len());
            return Ok(Kind::Register(Register::new(Class::Word, 2)));
        }
        if cursor.eat(b'(') {
            self.x86_indexing(&mut address, cursor)?;
        }
        Ok(Kind::Memory(address))
    }

    /// `base, index, scale)`
    fn x86_indexing(&mut self, address: &mut Address, cursor: &mut Cursor) -> Parsed {
        address.base = self.x86_register(cursor)?;
        if cursor.eat(b',') {
            address.index = self.x86_register(cursor)?;
            if (cursor.eat(b',') || address.index.is_none()) && cursor.peek() != Some(b')') {
                address.scale = match self.constant(cursor)? {
                    scale @ (1 | 2 | 4 | 8) => scale.ilog2() as u8,
                    scale => return Err(format!("the scale {scale} is not 1, 2, 4 or 8")),
                };
            }
        }
        cursor.expect(b')')?;
        let class = |register: Option<Register>| register.map(|it| it.class);
        let is_valid = match (class(address.base), class(address.index)) {
            (None | Some(Class::Qword | Class::Dword), None | Some(Class::Xmm | Class::Ymm)) => {
                true
            }
            (Some(Class::Pointer), None) => true,
            (base, Some(index @ (Class::Qword | Class::Dword))) => {
                base.is_none_or(|base| base == index)
                    && address.index.is_some_and(|it| it.number != 4)
            }
            _ => false,
        };
        if is_valid { Ok(()) } else { Err("these registers cannot make an address".into()) }
    }

    fn x86_number<'t>(&mut self, cursor: &mut Cursor<'t>) -> Parsed<Number<'t>> {
        self.modified(cursor).map(|(value, modifier)| Number { value, modifier })
    }

    fn x86_register(&mut self, cursor: &mut Cursor) -> Parsed<Option<Register>> {
        if !cursor.eat(b'%') {
            let Some(text) = self.register_alias(cursor) else { return Ok(None) };
            return self.x86_register(&mut Cursor::new(&text));
        }
        let name = lowercase(cursor.word());
        let mut register = Register::named(&name).ok_or_else(|| match name.contains("mm") {
            true => format!("`%{name}` needs AVX-512, which is not supported"),
            false => format!("`%{name}` is not a register"),
        })?;
        if register.class == Class::Stack && cursor.eat(b'(') {
            register.number = self.constant_in(cursor, 0, 7)? as u8;
            cursor.expect(b')')?;
        }
        Ok(Some(register))
    }

    /// The register that the next word was equated to.
    fn register_alias(&self, cursor: &mut Cursor) -> Option<Arc<[u8]>> {
        let mut after = *cursor;
        cursor.peek().filter(|byte| !byte.is_ascii_digit())?;
        let Definition::Text(text) = &self.symbols[self.symbols.find(after.word())?].definition
        else {
            return None;
        };
        let is_register = text.starts_with(b"%") && !text.contains(&b'(');
        *cursor = if is_register { after } else { *cursor };
        is_register.then(|| Arc::clone(text))
    }

    /// The rest of an assignment, if that is a register.
    pub fn register_text(&mut self, cursor: &mut Cursor) -> Option<Arc<[u8]>> {
        match cursor.peek() {
            Some(b'%') if !self.is_riscv() => Some(cursor.take_rest().into()),
            _ => self.register_alias(cursor),
        }
    }
}
