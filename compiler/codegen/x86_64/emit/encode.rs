//! Encodes one hardware instruction at a time, with its relocation.

use iced_x86::Encoder;
use object::elf::{self, RelocationType};

use super::asm::{Asm, Reference};
use super::flags::Flags;
use super::print;
use crate::codegen::emit::Assembler;
use crate::machine::code::RelocationTarget;

pub struct Emitter<'e, 'a> {
    pub(super) out: &'e mut Assembler<'a>,
    pub(super) flags: &'e mut Flags,
    encoder: &'e mut Encoder,
}

/// What lasts from one instruction of a function to the next.
pub struct State {
    encoder: Encoder,
    flags: Flags,
}

impl Default for State {
    fn default() -> Self {
        State { encoder: Encoder::new(64), flags: Flags::Unknown }
    }
}

impl State {
    #[inline]
    pub fn emitter<'e, 'a>(&'e mut self, out: &'e mut Assembler<'a>) -> Emitter<'e, 'a> {
        Emitter { out, flags: &mut self.flags, encoder: &mut self.encoder }
    }

    /// Control may also come here by a jump.
    pub fn join(&mut self) {
        self.flags = Flags::Unknown;
    }
}

/// A [`Reference`], now that the pool has a place for it.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub kind: RelocationType,
    pub target: RelocationTarget,
    pub offset: i32,
}

impl Emitter<'_, '_> {
    pub(super) fn put(&mut self, asm: Asm) {
        let size = self.encode(&asm);
        let link = asm.reference.map(|reference| self.link(reference));
        if let Some(link) = link {
            self.relocate(link, size);
        }
        if self.out.is_listing() {
            print::instruction(self.out, &asm.instruction, link);
        }
    }

    /// Appends the bytes as if the instruction stood at address zero, and says how many they are.
    pub(super) fn encode(&mut self, asm: &Asm) -> u32 {
        self.encoder.set_buffer(std::mem::take(self.out.text_mut()));
        let size = self.encoder.encode(&asm.instruction, 0);
        *self.out.text_mut() = self.encoder.take_buffer();
        size.unwrap_or_else(|error| panic!("cannot encode {:?}: {error}", asm.instruction)) as u32
    }

    fn link(&mut self, reference: Reference) -> Link {
        use RelocationTarget::{Pool, Symbol};
        let (kind, target, offset) = match reference {
            Reference::Symbol(symbol, offset) => (elf::R_X86_64_PC32, Symbol(symbol), offset),
            Reference::Absolute(symbol, offset) => (elf::R_X86_64_32S, Symbol(symbol), offset),
            Reference::Got(symbol) => (elf::R_X86_64_REX_GOTPCRELX, Symbol(symbol), 0),
            Reference::Plt(symbol) => (elf::R_X86_64_PLT32, Symbol(symbol), 0),
            Reference::ThreadOffset(symbol) => (elf::R_X86_64_TPOFF32, Symbol(symbol), 0),
            Reference::ThreadGot(symbol) => (elf::R_X86_64_GOTTPOFF, Symbol(symbol), 0),
            Reference::ThreadDescriptor(symbol) => (elf::R_X86_64_TLSGD, Symbol(symbol), 0),
            Reference::Table(table) => (elf::R_X86_64_PC32, Pool(self.out.table(table)), 0),
            Reference::Literal(size, bits) => {
                let bytes = &bits.to_le_bytes()[..size.bits() as usize / 8];
                (elf::R_X86_64_PC32, Pool(self.out.literal(bytes)), 0)
            }
        };
        Link { kind, target, offset }
    }

    /// Leaves the field of the last instruction, of `size` bytes, to the linker.
    fn relocate(&mut self, link: Link, size: u32) {
        let offsets = self.encoder.get_constant_offsets();
        let within = if offsets.has_displacement() {
            offsets.displacement_offset()
        } else {
            offsets.immediate_offset()
        };
        // The processor counts from the end of the instruction, the linker from the field.
        let to_end = size - within as u32;
        let is_absolute = matches!(link.kind, elf::R_X86_64_32S | elf::R_X86_64_TPOFF32);
        let bias = if is_absolute { 0 } else { i64::from(to_end) };
        let field = self.out.offset() - to_end;
        self.out.text_mut()[field as usize..][..4].fill(0);
        self.out.relocate(field, link.kind, link.target, i64::from(link.offset) - bias);
    }
}
