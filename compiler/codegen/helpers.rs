//! The symbols that the back end refers to of its own accord.

use crate::ir::{Linkage, Module, Routine, Symbol, SymbolId, SymbolKind, Traits};
use crate::legalize;
use crate::source::Span;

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

/// The name and kind of each that the module may need, in the order of [`Helpers`].
fn needed(module: &Module) -> [Option<(&'static str, SymbolKind)>; 3] {
    let has_threads = module.symbols.iter().any(|symbol| symbol.traits.thread_local.is_some());
    let has_guards = module.functions.iter().any(|function| function.guards_stack);
    let has_global_guard = has_guards && module.machine.abi.thread_guard.is_none();
    [
        has_threads.then_some(("__tls_get_addr", SymbolKind::Function)),
        has_global_guard.then_some(("__stack_chk_guard", SymbolKind::Data)),
        has_guards.then_some((GUARD_FAILED, SymbolKind::Function)),
    ]
}

/// Adds what the module may need and lacks. What it defines itself is kept through optimization.
pub fn declare_helpers(module: &mut Module) {
    if !legalize::is_complete(&module.machine) {
        let own =
            module.symbols.iter_mut().filter(|it| it.defined && Routine::may_be_named(&it.name));
        own.for_each(|routine| routine.traits.used = true);
    }
    for (name, kind) in needed(module).into_iter().flatten() {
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
        let [tls_resolver, guard_value, guard_failed] =
            needed(module).map(|it| find(module, it?.0));
        Helpers { tls_resolver, guard_value, guard_failed }
    }
}
