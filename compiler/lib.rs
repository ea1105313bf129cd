//! An optimizing compiler from Mini-C and SysY to ELF for RISC-V and x86-64.

mod analysis;
mod driver;
mod elf;
mod front;
mod index;
mod ir;
mod machine;
mod opt;
#[cfg(test)]
mod properties;
mod regalloc;
mod source;
mod target;
