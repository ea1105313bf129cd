//! Merges modules into one, resolving symbols as a static linker would.
//!
//! A strong definition beats a weak one, which beats a body that is only there for inlining; among
//! equals the first wins. Internal symbols whose names clash get a suffix. What no module defines
//! stays undefined.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    AbiType, CallResult, Callbacks, Content, Distance, Function, Hook, Layout, LayoutId, Linkage,
    Module, Op, Operand, Param, Symbol, SymbolId, SymbolKind, Terminator,
};
use crate::index::IndexVec;
use crate::source::Diagnostic;

pub fn link(modules: Vec<Module>) -> Result<Module, Vec<Diagnostic>> {
    let mut machine = modules.first().expect("there is something to link").machine;
    // A pragma of one source may have taken it away.
    machine.features.fused_multiply_add =
        modules.iter().all(|it| it.machine.features.fused_multiply_add);
    let linked = Module::new(machine);
    let (homes, shared, layouts, orphans, errors) = Default::default();
    let mut linker = Linker { linked, homes, shared, layouts, orphans, errors };
    let symbols: Vec<IndexVec<SymbolId, SymbolId>> = (modules.iter().enumerate())
        .map(|(index, module)| module.symbols.iter().map(|s| linker.resolve(s, index)).collect())
        .collect();
    linker.rename_internal_symbols();
    for (index, (module, symbols)) in modules.into_iter().zip(symbols).enumerate() {
        linker.absorb(module, index, symbols);
    }
    for function in &mut linker.linked.functions {
        function.labels.extend(linker.orphans.remove(&function.symbol).unwrap_or_default());
    }
    if linker.errors.is_empty() { Ok(linker.linked) } else { Err(linker.errors) }
}

struct Linker {
    linked: Module,
    /// The module whose definition of each symbol counts.
    homes: IndexVec<SymbolId, usize>,
    shared: FxHashMap<Box<str>, SymbolId>,
    layouts: FxHashMap<Layout, LayoutId>,
    /// The labels of each function's replaced bodies, which data may still name.
    orphans: FxHashMap<SymbolId, Vec<SymbolId>>,
    errors: Vec<Diagnostic>,
}

/// How good a module's claim to a name is.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Claim {
    WeakReference,
    Reference,
    InlineBody,
    WeakDefinition,
    Definition,
}

impl Claim {
    fn of(symbol: &Symbol) -> Claim {
        match (symbol.defined, symbol.linkage) {
            (false, Linkage::Weak) => Claim::WeakReference,
            (false, _) => Claim::Reference,
            (true, Linkage::InlineOnly) => Claim::InlineBody,
            (true, Linkage::Weak) => Claim::WeakDefinition,
            (true, Linkage::External | Linkage::Internal) => Claim::Definition,
        }
    }
}

impl Linker {
    fn resolve(&mut self, symbol: &Symbol, module: usize) -> SymbolId {
        if symbol.linkage != Linkage::Internal {
            match self.shared.entry(symbol.name.clone()) {
                Entry::Vacant(entry) => _ = entry.insert(self.linked.symbols.next_id()),
                Entry::Occupied(entry) => {
                    let id = *entry.get();
                    self.merge(id, symbol, module);
                    return id;
                }
            }
        }
        self.homes.push(module);
        self.linked.symbols.push(symbol.clone())
    }

    fn merge(&mut self, id: SymbolId, new: &Symbol, module: usize) {
        let merged = &mut self.linked.symbols[id];
        if Claim::of(merged).min(Claim::of(new)) == Claim::Definition {
            let error = Diagnostic::error(new.span, format!("`{}` is defined twice", new.name));
            self.errors.push(error.with_note(merged.span, "the first definition is here"));
        }
        let mut other = new.traits;
        if Claim::of(new) > Claim::of(merged) {
            other = std::mem::replace(merged, new.clone()).traits;
            self.homes[id] = module;
        }
        let traits = &mut merged.traits;
        traits.visibility = traits.visibility.max(other.visibility);
        traits.used |= other.used;
        traits.no_return |= other.no_return;
        traits.returns_twice |= other.returns_twice;
        traits.cold |= other.cold;
        traits.opaque |= other.opaque;
        // A leaf keeps out of one module, which says nothing of the others.
        traits.callbacks =
            if merged.defined { Callbacks::Any } else { traits.callbacks.min(other.callbacks) };
    }

    fn rename_internal_symbols(&mut self) {
        let mut taken: FxHashSet<Box<str>> = std::mem::take(&mut self.shared).into_keys().collect();
        let mut suffixes: FxHashMap<Box<str>, u32> = FxHashMap::default();
        let symbols = self.linked.symbols.iter_mut();
        for symbol in symbols.filter(|symbol| symbol.linkage == Linkage::Internal) {
            if taken.insert(symbol.name.clone()) {
                continue;
            }
            let stem = symbol.name.clone();
            let suffix = suffixes.entry(stem.clone()).or_default();
            while !taken.insert(symbol.name.clone()) {
                *suffix += 1;
                symbol.name = format!("{stem}.{suffix}").into();
            }
        }
    }

    fn absorb(&mut self, module: Module, index: usize, symbols: IndexVec<SymbolId, SymbolId>) {
        let layouts = module.layouts.into_vec().into_iter().map(|layout| {
            let entry = self.layouts.entry(layout);
            *entry.or_insert_with_key(|layout| self.linked.layouts.push(layout.clone()))
        });
        let renumbering = Renumbering { symbols, layouts: layouts.collect() };
        let symbols = &renumbering.symbols;
        for mut function in module.functions {
            renumbering.function(&mut function);
            if self.homes[function.symbol] == index {
                self.linked.functions.push(function);
            } else {
                self.orphans.entry(function.symbol).or_default().extend(function.labels);
            }
        }
        for mut data in module.data {
            data.symbol = symbols[data.symbol];
            if self.homes[data.symbol] == index {
                for chunk in &mut data.chunks {
                    match &mut chunk.content {
                        Content::Bytes(_) => {}
                        Content::Address(target, _) => *target = symbols[*target],
                        Content::Distance(Distance { to, from, .. }) => {
                            (*to, *from) = (symbols[*to], symbols[*from])
                        }
                    }
                }
                self.linked.data.push(data);
            }
        }
        for alias in module.aliases {
            let (symbol, target) = (symbols[alias.symbol], symbols[alias.target]);
            self.linked.aliases.push(super::Alias { symbol, target, ..alias });
        }
        self.linked.assembly.extend(module.assembly);
        for mut forbidden in module.forbidden_calls {
            forbidden.callee = symbols[forbidden.callee];
            self.linked.forbidden_calls.push(forbidden);
        }
        for mut unit in module.debug {
            unit.renumber(symbols, |symbol| self.homes[symbol] == index);
            self.linked.debug.push(unit);
        }
        for hook in module.constructors {
            let hook = self.hook(hook, symbols[hook.function]);
            self.linked.constructors.push(hook);
        }
        for hook in module.destructors {
            let hook = self.hook(hook, symbols[hook.function]);
            self.linked.destructors.push(hook);
        }
    }

    fn hook(&mut self, hook: Hook, function: SymbolId) -> Hook {
        let symbol = &self.linked.symbols[function];
        if symbol.kind != SymbolKind::Function {
            let message = format!("`{}` is data, so it cannot run at start or exit", symbol.name);
            self.errors.push(Diagnostic::error(symbol.span, message));
        }
        Hook { function, ..hook }
    }
}

/// From one module's ids to those of the linked module.
struct Renumbering {
    symbols: IndexVec<SymbolId, SymbolId>,
    layouts: IndexVec<LayoutId, LayoutId>,
}

impl Renumbering {
    fn function(&self, function: &mut Function) {
        function.symbol = self.symbols[function.symbol];
        function.inlined_calls.iter_mut().for_each(|call| call.callee = self.symbols[call.callee]);
        function.labels.iter_mut().for_each(|label| *label = self.symbols[*label]);
        for block in function.blocks.iter_mut() {
            if let Terminator::Goto(goto) = &mut block.terminator {
                goto.edges.iter_mut().for_each(|(label, _)| *label = self.symbols[*label]);
            }
        }
        function.for_each_operand_mut(|operand| {
            if let Operand::Global(symbol, _) = operand {
                *symbol = self.symbols[*symbol];
            }
        });
        if self.layouts.is_empty() {
            return;
        }
        function.result.iter_mut().for_each(|ty| self.abi_type(ty));
        for param in &mut function.params {
            if let Param::Aggregate(layout, _) = param {
                self.layout(layout);
            }
        }
        for inst in function.blocks.iter_mut().flat_map(|block| &mut block.insts) {
            match &mut inst.op {
                Op::VaArgAggregate { layout, .. } => self.layout(layout),
                Op::Call(call) => {
                    call.args.iter_mut().for_each(|arg| self.abi_type(&mut arg.ty));
                    if let CallResult::Aggregate { layout, .. } = &mut call.result {
                        self.layout(layout);
                    }
                }
                _ => {}
            }
        }
    }

    fn abi_type(&self, ty: &mut AbiType) {
        if let AbiType::Aggregate(layout) = ty {
            self.layout(layout);
        }
    }

    fn layout(&self, layout: &mut LayoutId) {
        *layout = self.layouts[*layout];
    }
}

#[cfg(test)]
mod tests {
    use super::link;
    use crate::ir::text::{parse_for_test, print_module};
    use crate::ir::verify::verify_module;

    fn check(texts: &[&str], expected: &str) {
        let linked = link(texts.iter().map(|text| parse_for_test(text)).collect()).unwrap();
        verify_module(&linked).unwrap();
        assert_eq!(print_module(&linked), print_module(&parse_for_test(expected)));
    }

    #[test]
    fn the_strongest_definition_wins() {
        let inline = "function @f() -> i32 inline_only { return 1 }";
        let weak = "function @f() -> i32 weak { return 2 }";
        let strong = "function @f() -> i32 { return 3 }";
        check(&[inline, "declare function @f", inline], inline);
        check(&[inline, weak, "function @f() -> i32 weak { return 4 }"], weak);
        check(&[weak, strong, inline], strong);
        check(&["declare data @d weak", "declare data @d"], "declare data @d");
    }

    #[test]
    fn internal_symbols_stay_apart() {
        let unit = "data @x internal { @x }";
        check(
            &[unit, unit, "data @x { @x.1 }\ndeclare data @x.1"],
            "declare data @x.1\ndata @x.2 internal { @x.2 }\ndata @x.3 internal { @x.3 }
             data @x { @x.1 }",
        );
    }

    #[test]
    fn equal_layouts_are_shared() {
        let (small, large) = ("layout #s size 1 align 1\n", "layout #l size 32 align 8\n");
        let f = "function @f($a: #s) -> #l {\ncall @f(#s $a) -> #l into 0\nreturn\n}";
        check(
            &[&format!("{small}{large}"), &format!("{large}{small}{f}")],
            &format!("{small}{large}{f}"),
        );
    }

    #[test]
    fn a_leaf_that_gains_a_body_is_no_leaf() {
        check(
            &["declare function @f leaf", "function @f() leaf { return }"],
            "function @f() { return }",
        );
    }

    #[test]
    fn each_duplicate_is_named() {
        let unit = || parse_for_test("data @d {}\nfunction @f() { return }");
        let errors = link(vec![unit(), unit()]).unwrap_err();
        let messages: Vec<_> = errors.iter().map(|error| error.message.as_str()).collect();
        assert_eq!(messages, ["`d` is defined twice", "`f` is defined twice"]);
    }
}
