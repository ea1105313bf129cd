//! What each processor supplement fixes about an ELF file.

use object::elf::{self, FileFlags, Machine, RelocationType};
use object::write::elf::AttributesWriter;
use object::{Architecture, Endianness};

use crate::arch::{self, Arch, riscv};

pub struct Platform {
    pub name: &'static str,
    pub machine: Machine,
    pub flags: FileFlags,
    /// Where an executable is loaded.
    pub base_address: u64,
    pub absolute64: RelocationType,
    pub absolute32: RelocationType,
    pub relative32: RelocationType,
    /// A thread-local variable's offset in its component's block, in four bytes and in eight, and what
    /// the psABI takes from it.
    pub thread_offset: ([RelocationType; 2], i64),
    /// A byte that traps when it is executed, for the gaps between functions.
    pub trap_byte: u8,
}

const RISCV: Platform = Platform {
    name: "RISC-V",
    machine: elf::EM_RISCV,
    flags: FileFlags(elf::EF_RISCV_RVC.0 | elf::EF_RISCV_FLOAT_ABI_DOUBLE.0),
    base_address: 0x1_0000,
    absolute64: elf::R_RISCV_64,
    absolute32: elf::R_RISCV_32,
    relative32: elf::R_RISCV_32_PCREL,
    thread_offset: ([elf::R_RISCV_TLS_DTPREL32, elf::R_RISCV_TLS_DTPREL64], 0x800),
    trap_byte: 0,
};

const X86_64: Platform = Platform {
    name: "x86-64",
    machine: elf::EM_X86_64,
    flags: FileFlags(0),
    base_address: 0x40_0000,
    absolute64: elf::R_X86_64_64,
    absolute32: elf::R_X86_64_32,
    relative32: elf::R_X86_64_PC32,
    thread_offset: ([elf::R_X86_64_DTPOFF32, elf::R_X86_64_DTPOFF64], 0),
    trap_byte: 0xcc,
};

impl Platform {
    pub fn of(arch: Arch) -> &'static Platform {
        match arch {
            Arch::Riscv => &RISCV,
            Arch::X86_64 => &X86_64,
        }
    }

    /// The relocation for an address of `size` bytes.
    pub fn absolute(&self, size: u32) -> RelocationType {
        if size == 4 { self.absolute32 } else { self.absolute64 }
    }
}

/// The kind of ELF file that holds a machine's code, and the flags in its header.
pub fn header(machine: &arch::Machine) -> (Architecture, FileFlags) {
    let flags = || riscv::header_flags(&machine.abi, machine.has(riscv::Extension::C));
    match (machine.arch, machine.register_bits) {
        (Arch::Riscv, 32) => (Architecture::Riscv32, flags()),
        (Arch::Riscv, _) => (Architecture::Riscv64, flags()),
        (Arch::X86_64, _) => (Architecture::X86_64, X86_64.flags),
    }
}

/// The contents of `.riscv.attributes`.
pub fn riscv_attributes(isa: &str) -> Vec<u8> {
    const TAG_STACK_ALIGN: u64 = 4;
    const TAG_ARCH: u64 = 5;
    let mut attributes = AttributesWriter::new(Endianness::Little);
    attributes.start_subsection(b"riscv");
    attributes.start_subsubsection(elf::Tag_File);
    attributes.write_attribute_tag(TAG_STACK_ALIGN);
    attributes.write_attribute_integer(if isa.starts_with("rv32e") { 4 } else { 16 });
    attributes.write_attribute_tag(TAG_ARCH);
    attributes.write_attribute_string(isa.as_bytes());
    attributes.end_subsubsection();
    attributes.end_subsection();
    attributes.data()
}
