//! Which extensions are enabled: ISA strings, `.option` and `.attribute`.

use std::collections::BTreeMap;

use object::elf;

use crate::asm::assembler::Assembler;
use crate::asm::cursor::Cursor;
use crate::asm::data::leb128;
use crate::asm::fixups::Field;
use crate::asm::{Options, Parsed};
use crate::codegen::riscv64::opcode::Extension::{self, *};

const TAG_ARCH: i64 = 5;
/// The order of the single letters, which also orders the extensions that start with `z`.
const CANONICAL: &str = "eimafdqlcbkjtpvnh";

#[derive(Clone, Default)]
pub struct Isa {
    /// The width of a register.
    pub bits: u32,
    /// Each name with its version.
    names: BTreeMap<String, String>,
    /// Those of them that the table knows, as a set of bits.
    known: u32,
}

impl Isa {
    #[inline]
    pub fn has(&self, extension: Extension) -> bool {
        self.known >> extension as u32 & 1 != 0
    }

    #[inline]
    pub fn registers(&self) -> u8 {
        if self.known >> 31 != 0 { 16 } else { 32 }
    }

    fn parse(text: &str) -> Parsed<Isa> {
        let (bits, rest) = match text.split_at_checked(4) {
            Some(("rv32", rest)) if rest.starts_with(['i', 'e', 'g']) => (32, rest),
            Some(("rv64", rest)) if rest.starts_with(['i', 'e', 'g']) => (64, rest),
            _ => return Err(format!("`{text}` does not start with `rv32` or `rv64` and a base")),
        };
        let mut isa = Isa { bits, ..Isa::default() };
        rest.split('_').try_for_each(|part| isa.enable(part)).map(|()| isa)
    }

    /// Takes single letters and then perhaps a longer name, each with or without a version.
    fn enable(&mut self, mut text: &str) -> Parsed {
        while let Some(first) = text.chars().next() {
            let is_long = "zsx".contains(first);
            if !is_long && first != 'g' && !CANONICAL.contains(first)
                || !text.bytes().all(|byte| byte.is_ascii_alphanumeric())
            {
                return Err(format!("`{text}` is not an extension"));
            }
            let ends_name = |&at: &usize| at + version_length(&text[at..]) == text.len();
            let length =
                if is_long { (1..text.len()).find(ends_name).unwrap_or(text.len()) } else { 1 };
            let (name, rest) = text.split_at(length);
            let (version, rest) = rest.split_at(version_length(rest));
            self.insert(name, version);
            text = rest;
        }
        Ok(())
    }

    fn insert(&mut self, name: &str, version: &str) {
        let (usual, implied): (_, &[&str]) = match name {
            "g" => ("", &["i", "m", "a", "d", "zifencei"]),
            "b" => ("", &["zba", "zbb", "zbs"]),
            "i" | "a" => ("2p1", &[]),
            "f" => ("2p2", &["zicsr"]),
            "d" => ("2p2", &["f"]),
            "e" | "m" | "c" | "zicsr" | "zifencei" | "zihintpause" => ("2p0", &[]),
            _ => ("1p0", &[]),
        };
        implied.iter().for_each(|name| self.insert(name, ""));
        if !usual.is_empty() {
            let known = self.names.entry(name.into()).or_insert_with(|| usual.into());
            match version {
                "" => {}
                _ if version.contains('p') => *known = version.into(),
                major => *known = format!("{major}p0"),
            }
        }
        self.update();
    }

    fn update(&mut self) {
        #[rustfmt::skip]
        let table = [
            ("m", M), ("m", Zmmul), ("zmmul", Zmmul), ("a", A), ("f", F), ("d", D), ("c", C),
            ("zba", Zba), ("zbb", Zbb), ("zbs", Zbs),
        ];
        let base = 1 << I as u32 | u32::from(self.names.contains_key("e")) << 31;
        let enabled = table.into_iter().filter(|(name, _)| self.names.contains_key(*name));
        self.known = enabled.fold(base, |known, (_, extension)| known | 1 << extension as u32);
    }

    fn disable(&mut self, name: &str) {
        self.names.remove(name);
        self.update();
    }

    fn text(&self) -> String {
        let mut names: Vec<_> = self.names.iter().collect();
        names.sort_by_key(|(name, _)| match *name.as_bytes() {
            [letter] => (0, CANONICAL.find(letter as char)),
            [b'z', letter, ..] => (1, CANONICAL.find(letter as char)),
            _ => (2, None),
        });
        let parts: Vec<_> =
            names.iter().map(|(name, version)| format!("{name}{version}")).collect();
        format!("rv{}{}", self.bits, parts.join("_"))
    }
}

/// The length of the `2` or `2p1` that `text` starts with.
fn version_length(text: &str) -> usize {
    let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
    let major = digits(text);
    match text[major..].strip_prefix('p').map(digits) {
        Some(minor @ 1..) if major > 0 => major + 1 + minor,
        _ => major,
    }
}

#[derive(Default)]
pub struct State {
    pub isa: Isa,
    pub is_pic: bool,
    stack: Vec<(Isa, bool)>,
    /// The encoded value of each attribute.
    attributes: BTreeMap<i64, Vec<u8>>,
    /// The ISA that the object states.
    stated: Isa,
    /// An `.option` enabled compression, if only for a while.
    has_compressed: bool,
}

impl State {
    pub fn new(options: &Options) -> Self {
        let mut isa = Isa { bits: options.machine.register_bits, ..Isa::default() };
        ["g", "c"].into_iter().for_each(|name| isa.insert(name, ""));
        State { stated: isa.clone(), isa, is_pic: options.pic, ..State::default() }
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
            "push" => state.stack.push((state.isa.clone(), state.is_pic)),
            "pop" => {
                (state.isa, state.is_pic) = state.stack.pop().ok_or("this has no `.option push`")?
            }
            // The first allows what is never done, and the others forbid it.
            "relax" | "norelax" | "no-csr-check" => {}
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
        state.attributes.insert(TAG_ARCH, [state.stated.text().as_bytes(), &[0]].concat());
        let pairs =
            state.attributes.iter().map(|(&tag, value)| [&leb128(tag, false), &value[..]].concat());
        let pairs = pairs.collect::<Vec<_>>().concat();
        let length = |header: usize| ((header + pairs.len()) as u32).to_le_bytes();
        let id = self.sections.named(".riscv.attributes", 0);
        let section = &mut self.sections.all[id];
        section.attributes.kind = elf::SHT_RISCV_ATTRIBUTES;
        section.bytes = [&b"A"[..], &length(15), b"riscv\0\x01", &length(5), &pairs].concat();
        let is_compressed = state.has_compressed || state.stated.has(C);
        let compressed = if is_compressed { elf::EF_RISCV_RVC.0 } else { 0 };
        elf::FileFlags(elf::EF_RISCV_FLOAT_ABI_DOUBLE.0 | compressed)
    }
}
