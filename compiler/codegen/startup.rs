//! The routines of the embedded C library that each target writes in machine code.

use super::emit::Assembler;
use super::isa::{Routine, Target};
use super::{Options, RelocationModel};
use crate::arch::Machine;
use crate::ir::{Level, Linkage, Module, Symbol, SymbolKind, Traits};
use crate::machine::code::FunctionCode;
use crate::machine::{Frame, Instruction};
use crate::source::Span;

pub fn routines<T: Target>(machine: Machine, has_start: bool) -> (Module, Vec<FunctionCode>) {
    let mut module = Module::new(machine);
    let mut declare = |name: &str, linkage, defined| {
        let (kind, traits, span) = (SymbolKind::Function, Traits::default(), Span::default());
        module.symbols.push(Symbol { name: name.into(), kind, linkage, defined, traits, span })
    };
    let then = has_start.then(|| declare("__kempe_start", Linkage::External, false));
    let start = then.map(|then| ("_start", Routine::Start { then }));
    let others = [
        ("__kempe_syscall", Routine::SystemCall),
        ("setjmp", Routine::SetJump),
        ("longjmp", Routine::LongJump),
    ];
    // They are weak because all are linked together, and a program may use the names itself.
    let has_place =
        |it: &(_, Routine)| !machine.is_bare_metal || !matches!(it.1, Routine::SystemCall);
    let routines = start.into_iter().chain(others).filter(has_place);
    let routines: Vec<_> =
        routines.map(|(name, routine)| (declare(name, Linkage::Weak, true), routine)).collect();

    let options = Options {
        level: Level::O2,
        relocation_model: RelocationModel::Static,
        listing: false,
        debug: false,
        register_limit: None,
        code: crate::ir::CodeOptions::DEFAULT,
    };
    let frame = Frame::empty(T::Inst::REGISTERS, T::FRAME);
    let code = routines.into_iter().map(|(symbol, routine)| {
        let mut out = Assembler::new(&module, &options, &frame, symbol);
        T::default().emit_routine(&mut out, routine);
        let mut code = out.finish();
        code.text.align = module.machine.tuning.function_align;
        code
    });
    let code = code.collect();
    (module, code)
}
