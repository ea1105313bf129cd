//! Which extensions are enabled: `.option` and `.attribute`.

use std::collections::BTreeMap;

use object::elf;

use crate::arch::riscv::Extension::C;
use crate::arch::riscv::{Isa, header_flags};
use crate::asm::assembler::Assembler;
use crate::asm::cursor::Cursor;
use crate::asm::data::leb128;
use crate::asm::fixups::Field;
use crate::asm::{Options, Parsed};

const TAG_ARCH: i64 = 5;

#[derive(Default)]
pub struct State {
    pub isa: Isa,
    pub is_pic: bool,
    /// `.option norelax` is in force.
    pub is_rigid: bool,
    stack: Vec<(Isa, bool, bool)>,
    /// The encoded value of each attribute.
    attributes: BTreeMap<i64, Vec<u8>>,
    /// The ISA that the object states.
    stated: Isa,
    /// An `.option` enabled compression, if only for a while.
    has_compressed: bool,
}

impl State {
    pub fn new(options: &Options) -> Self {
        let isa = options.machine.isa();
        State { stated: isa.clone(), isa, is_pic: options.pic, ..State::default() }
    }

    /// Whether the object's header says that it has compressed instructions.
    pub fn is_compressed(&self) -> bool {
        self.has_compressed || self.stated.has(C)
    }
}

impl Assembler<'_> {
    fn isa_named(&self, text: &str) -> Parsed<Isa> {
        let (isa, bits) = (Isa::parse(text)?, self.riscv.isa.bits);
        if isa.bits == bits { Ok(isa) } else { Err(format!("`{text}` is not for RV{bits}")) }
    }

    pub fn set_isa(&mut self, text: &str) -> Parsed {
        self.riscv.isa = self.isa_named(text)?;
        self.riscv.stated = self.riscv.isa.clone();
        Ok(())
    }

    pub fn riscv_directive(&mut self, name: &str, cursor: &mut Cursor) -> Parsed<bool> {
        let mut offset = |this: &mut Self, kind, size| {
            this.list(cursor, |this, cursor| {
                let value = this.expression(cursor)?;
                this.field(Field::Linker(kind), value, size)
            })
        };
        match name {
            ".dtprelword" => offset(self, elf::R_RISCV_TLS_DTPREL32, 4),
            ".dtpreldword" => offset(self, elf::R_RISCV_TLS_DTPREL64, 8),
            ".option" => self.option(cursor),
            ".attribute" => self.attribute(cursor),
            ".insn" => self.spelled_instruction(cursor),
            _ => return Ok(false),
        }?;
        Ok(true)
    }

    fn option(&mut self, cursor: &mut Cursor) -> Parsed {
        let state = &mut self.riscv;
        match cursor.take_while(|byte| byte > b' ' && byte != b',') {
            "rvc" => state.isa.insert("c", ""),
            "norvc" => state.isa.disable("c"),
            choice @ ("pic" | "nopic") => state.is_pic = choice == "pic",
            "push" => state.stack.push((state.isa.clone(), state.is_pic, state.is_rigid)),
            "pop" => {
                (state.isa, state.is_pic, state.is_rigid) =
                    state.stack.pop().ok_or("this has no `.option push`")?
            }
            choice @ ("relax" | "norelax") => state.is_rigid = choice == "norelax",
            "no-csr-check" => {}
            "arch" => {
                cursor.expect(b',')?;
                self.list(cursor, Self::change_isa)?;
            }
            other => return Err(format!("the option `{other}` is not supported")),
        }
        self.riscv.has_compressed |= self.riscv.isa.has(C);
        Ok(())
    }

    fn change_isa(&mut self, cursor: &mut Cursor) -> Parsed {
        if cursor.eat(b'+') {
            return self.riscv.isa.enable(cursor.word());
        }
        if cursor.eat(b'-') {
            self.riscv.isa.disable(cursor.word());
        } else {
            self.riscv.isa = self.isa_named(cursor.word())?;
        }
        Ok(())
    }

    fn attribute(&mut self, cursor: &mut Cursor) -> Parsed {
        let tag = match cursor.peek() {
            Some(b'0'..=b'9') => self.constant_in(cursor, 4, u32::MAX.into())?,
            _ => match cursor.word().trim_start_matches("Tag_RISCV_") {
                "stack_align" => 4,
                "arch" => TAG_ARCH,
                "unaligned_access" => 6,
                "priv_spec" => 8,
                "priv_spec_minor" => 10,
                "priv_spec_revision" => 12,
                other => return Err(format!("the attribute `{other}` is not supported")),
            },
        };
        cursor.expect(b',')?;
        let value = match tag {
            TAG_ARCH => return self.set_isa(&cursor.text()?),
            _ if tag % 2 == 1 => [cursor.text()?.as_bytes(), &[0]].concat(),
            _ => leb128(self.constant_in(cursor, 0, i64::MAX)?, false).to_vec(),
        };
        self.riscv.attributes.insert(tag, value);
        Ok(())
    }

    /// Adds `.riscv.attributes`, and gives the flags of the ELF header.
    pub fn finish_riscv(&mut self) -> elf::FileFlags {
        let state = &mut self.riscv;
        state.attributes.insert(TAG_ARCH, [state.stated.to_string().as_bytes(), &[0]].concat());
        let pairs =
            state.attributes.iter().map(|(&tag, value)| [&leb128(tag, false), &value[..]].concat());
        let pairs = pairs.collect::<Vec<_>>().concat();
        let length = |header: usize| ((header + pairs.len()) as u32).to_le_bytes();
        let id = self.sections.named(".riscv.attributes", 0);
        let section = &mut self.sections.all[id];
        section.attributes.kind = elf::SHT_RISCV_ATTRIBUTES;
        section.bytes = [&b"A"[..], &length(15), b"riscv\0\x01", &length(5), &pairs].concat();
        header_flags(&self.options.machine.abi, state.is_compressed())
    }
}
