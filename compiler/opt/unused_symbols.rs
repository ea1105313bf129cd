//! Removes the functions and data that nothing exported reaches.

use crate::ir::{Linkage, Module, Reach, Symbol, SymbolId};

pub fn remove(module: &mut Module, whole_program: bool) {
    remove_unless(module, |_, symbol| {
        symbol.linkage != Linkage::Internal && (!whole_program || &*symbol.name == "main")
    });
}

/// Bodies that are there only for inlining go too.
pub fn remove_unless(module: &mut Module, is_root: impl Fn(SymbolId, &Symbol) -> bool) {
    let roots =
        module.symbols.entries().filter(|&(id, symbol)| is_root(id, symbol) || symbol.traits.used);
    let hooks = module.constructors.iter().chain(&module.destructors).map(|hook| hook.function);
    let roots = roots.map(|(id, _)| id).chain(hooks).collect();
    let mut reach = Reach::new(module);
    reach.mark(roots, |symbol| symbol.linkage != Linkage::InlineOnly);
    reach.prune(|_| {});
}
