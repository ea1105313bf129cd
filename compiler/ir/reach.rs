//! Finds the part of a module that some symbols need, and drops the rest.

use std::borrow::BorrowMut;

use super::{Linkage, Module, Symbol, SymbolId};
use crate::index::IndexVec;

/// It owns its module, or borrows it.
pub struct Reach<M = Module> {
    module: M,
    bodies: IndexVec<SymbolId, Option<Body>>,
    reached: IndexVec<SymbolId, bool>,
}

/// A position among the module's functions or data.
#[derive(Clone, Copy)]
enum Body {
    Function(usize),
    Data(usize),
    Label { function: SymbolId },
}

impl<M: BorrowMut<Module>> Reach<M> {
    pub fn new(holder: M) -> Self {
        let module = holder.borrow();
        let mut bodies = IndexVec::filled(None, module.symbols.len());
        for (position, function) in module.functions.iter().enumerate() {
            bodies[function.symbol] = Some(Body::Function(position));
            for &label in &function.labels {
                bodies[label] = Some(Body::Label { function: function.symbol });
            }
        }
        for (position, data) in module.data.iter().enumerate() {
            bodies[data.symbol] = Some(Body::Data(position));
        }
        Reach { reached: IndexVec::filled(false, bodies.len()), bodies, module: holder }
    }

    pub fn module(&self) -> &Module {
        self.module.borrow()
    }

    /// Marks `pending` and what those refer to. `enter` sees each symbol once, and says whether its
    /// definition here is wanted.
    pub fn mark(&mut self, mut pending: Vec<SymbolId>, mut enter: impl FnMut(&Symbol) -> bool) {
        let module = self.module.borrow();
        while let Some(id) = pending.pop() {
            if std::mem::replace(&mut self.reached[id], true) {
                continue;
            }
            if !enter(&module.symbols[id]) {
                self.bodies[id] = None;
            }
            match self.bodies[id] {
                Some(Body::Function(at)) => {
                    let function = &module.functions[at];
                    pending.extend(&function.labels);
                    function.for_each_symbol(|symbol| pending.push(symbol));
                }
                Some(Body::Data(at)) => pending.extend(module.data[at].symbols()),
                Some(Body::Label { function }) => pending.push(function),
                None => {}
            }
        }
    }

    /// Leaves a mere declaration in place of each definition that is not wanted. `on_drop` sees it first.
    pub fn prune(self, on_drop: impl Fn(&mut Symbol)) -> M {
        let Reach { module: mut holder, bodies, reached } = self;
        let (module, is_kept) = (holder.borrow_mut(), |id| reached[id] && bodies[id].is_some());
        module.functions.retain(|function| is_kept(function.symbol));
        module.data.retain(|data| is_kept(data.symbol));
        for (_, symbol) in
            module.symbols.entries_mut().filter(|(id, it)| it.defined && !is_kept(*id))
        {
            on_drop(symbol);
            (symbol.defined, symbol.linkage) = (false, Linkage::External);
        }
        holder
    }

    pub fn prune_for_linking(self) -> M {
        self.prune(|symbol| {
            if symbol.linkage == Linkage::Internal {
                // As a declaration, a static's name could capture another module's symbol.
                symbol.name = format!("{}.unused", symbol.name).into();
            }
            symbol.traits.used = false;
        })
    }
}
