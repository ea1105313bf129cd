//! An optimizing compiler from Mini-C and SysY to ELF for RISC-V and x86-64.
//!
//! [`compile`] translates one source, [`link`] builds an executable, [`interpret`] runs a program
//! without machine code, and [`explain()`] says what the compiler found and decided.
//! Each returns a [`Report`] that holds the output and the
//! diagnostics. None of them prints, exits or keeps state, and any number may run at once.
//!
//! ```
//! use kempe::{Emit, Input, Options, Target};
//!
//! let mut options = Options::default();
//! options.target = Target::Riscv64;
//!
//! let source = Input::memory("square.c", "int square(int x) { return x * x; }");
//! let report = kempe::compile(&source, Emit::Object, &options);
//! assert!(report.output.unwrap().starts_with(b"\x7fELF"));
//!
//! let source = Input::memory("typo.c", "int square(int x) { return y * x; }");
//! let report = kempe::compile(&source, Emit::Object, &options);
//! assert!(report.output.is_err());
//! assert_eq!(report.diagnostics[0].location().unwrap().column, 28);
//! ```

mod analysis;
mod arch;
mod asm;
mod codegen;
mod driver;
mod elf;
pub mod explain;
mod front;
mod host;
mod index;
mod ir;
mod legalize;
mod machine;
mod opt;
mod parallel;
#[cfg(test)]
mod properties;
mod regalloc;
mod source;
mod threads;

pub use driver::{
    Diagnostic, Dump, Emit, Failure, Header, HeaderDir, Input, InternalError, Language, Location,
    Options, Process, Report, Target, UnknownTarget, compile, explain, interpret, link, pass_names,
};
pub use front::{MacroOption as Macro, Pic, Standard};
pub use ir::{CodeOptions, Contraction, Level, StackProtector, TlsModel, Visibility};
pub use source::Severity;

/// Runs the examples of the manual as tests.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;
