//! The symbols that the back end refers to of its own accord.

use crate::ir::{Linkage, Module, Symbol, SymbolId, SymbolKind, Traits};
use crate::source::Span;

const TLS_RESOLVER: &str = "__tls_get_addr";
const GUARD_VALUE: &str = "__stack_chk_guard";
const GUARD_FAILED: &str = "__stack_chk_fail";

/// Each is there if the module may need it.
pub struct Helpers {
    pub tls_resolver: Option<SymbolId>,
    pub guard_value: Option<SymbolId>,
    pub guard_failed: Option<SymbolId>,
}

fn find(module: &Module, name: &str) -> Option<SymbolId> {
    module.symbols.entries().find(|(_, symbol)| &*symbol.name == name).map(|(id, _)| id)
}

fn needs(module: &Module) -> (bool, bool) {
    let has_threads = module.symbols.iter().any(|symbol| symbol.traits.thread_local.is_some());
    (has_threads, module.functions.iter().any(|function| function.guards_stack))
}

/// Adds what the module may need and lacks. What it defines itself is kept through optimization.
pub fn declare_helpers(module: &mut Module) {
    let (has_threads, has_guards) = needs(module);
    let has_global_guard = has_guards && module.machine.abi.thread_guard.is_none();
    let helpers = [
        (has_threads, TLS_RESOLVER, SymbolKind::Function),
        (has_global_guard, GUARD_VALUE, SymbolKind::Data),
        (has_guards, GUARD_FAILED, SymbolKind::Function),
    ];
    for (_, name, kind) in helpers.into_iter().filter(|helper| helper.0) {
        let id = find(module, name).unwrap_or_else(|| {
            let traits = Traits { no_return: name == GUARD_FAILED, ..Traits::default() };
            let (name, linkage) = (name.into(), Linkage::External);
            module.symbols.push(Symbol {
                name,
                kind,
                linkage,
                defined: false,
                traits,
                span: Span::NONE,
            })
        });
        module.symbols[id].traits.used |= module.symbols[id].defined;
    }
}

impl Helpers {
    pub fn of(module: &Module) -> Self {
        let (has_threads, has_guards) = needs(module);
        let find = |is_needed: bool, name| is_needed.then(|| find(module, name)).flatten();
        Helpers {
            tls_resolver: find(has_threads, TLS_RESOLVER),
            guard_value: find(has_guards, GUARD_VALUE),
            guard_failed: find(has_guards, GUARD_FAILED),
        }
    }
}
