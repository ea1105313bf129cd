//! The functions of the C library that passes know, and may add calls to.

use crate::index::Id;
use crate::ir::{Callbacks, Function, Linkage, Module, Op, Symbol, SymbolId, SymbolKind, Traits};
use crate::source::Span;

/// A function is missing if the module has a use of its own for the name.
#[derive(Clone, Copy, Default)]
pub struct Library {
    pub memset: Option<SymbolId>,
    pub memcpy: Option<SymbolId>,
}

impl Library {
    /// Adds the symbols that the module lacks, at the end of its table.
    pub fn declare(module: &mut Module) -> Self {
        Library { memset: declare(module, "memset"), memcpy: declare(module, "memcpy") }
    }

    /// Takes back the symbols after the first `count`, as far as no pass has called them.
    pub fn retract(module: &mut Module, count: usize) {
        let mut symbols = std::mem::take(&mut module.symbols).into_vec();
        let callees = module.functions.iter().flat_map(Function::insts).filter_map(|inst| {
            let Op::Call(call) = &inst.op else { return None };
            call.direct_callee()
        });
        symbols.truncate(callees.map(|it| it.index() + 1).fold(count, usize::max));
        module.symbols = symbols.into();
    }
}

fn declare(module: &mut Module, name: &str) -> Option<SymbolId> {
    let library = Symbol {
        name: name.into(),
        kind: SymbolKind::Function,
        linkage: Linkage::External,
        defined: false,
        traits: Traits { callbacks: Callbacks::None, ..Traits::default() },
        span: Span::default(),
    };
    let own = module.symbols.entries().find(|(_, symbol)| symbol.name == library.name);
    match own {
        Some((id, own)) => (Symbol { span: own.span, ..library } == *own).then_some(id),
        None => Some(module.symbols.push(library)),
    }
}
