//! Removes the functions and data that nothing exported reaches.

use crate::analysis::Adjacency;
use crate::index::IndexVec;
use crate::ir::{Linkage, Module, Operand, Symbol, SymbolId};

pub fn remove(module: &mut Module, whole_program: bool) {
    remove_unless(module, |_, symbol| {
        symbol.linkage != Linkage::Internal && (!whole_program || &*symbol.name == "main")
    });
}

/// Bodies that are there only for inlining go too.
pub fn remove_unless(module: &mut Module, is_root: impl Fn(SymbolId, &Symbol) -> bool) {
    let is_borrowed =
        |module: &Module, symbol: SymbolId| module.symbols[symbol].linkage == Linkage::InlineOnly;
    let mut references = Vec::new();
    for function in module.functions.iter().filter(|it| !is_borrowed(module, it.symbol)) {
        function.for_each_operand(|operand| {
            if let Operand::Global(symbol, _) = operand {
                references.push((function.symbol, symbol));
            }
        });
        for &label in &function.labels {
            references.extend([(function.symbol, label), (label, function.symbol)]);
        }
    }
    for data in &module.data {
        references.extend(data.symbols().map(|symbol| (data.symbol, symbol)));
    }
    let references = Adjacency::new(module.symbols.len(), &references);

    let roots =
        module.symbols.entries().filter(|&(id, symbol)| is_root(id, symbol) || symbol.traits.used);
    let hooks = module.constructors.iter().chain(&module.destructors).map(|hook| hook.function);
    let mut work: Vec<SymbolId> = roots.map(|(id, _)| id).chain(hooks).collect();
    let mut kept: IndexVec<SymbolId, bool> = IndexVec::filled(false, module.symbols.len());
    while let Some(symbol) = work.pop() {
        if !is_borrowed(module, symbol) && !std::mem::replace(&mut kept[symbol], true) {
            work.extend(references.of(symbol));
        }
    }

    module.functions.retain(|function| kept[function.symbol]);
    module.data.retain(|data| kept[data.symbol]);
    for (_, symbol) in module.symbols.entries_mut().filter(|(id, it)| it.defined && !kept[*id]) {
        symbol.defined = false;
        symbol.linkage = Linkage::External;
    }
}
