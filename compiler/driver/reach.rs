//! Finds the part of a module that some symbols need, and drops the rest.

use crate::index::IndexVec;
use crate::ir::{Linkage, Module, Operand, Symbol, SymbolId};

pub struct Reach {
    module: Module,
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

impl Reach {
    pub fn new(module: Module) -> Self {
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
        Reach { reached: IndexVec::filled(false, bodies.len()), bodies, module }
    }

    pub fn module(&self) -> &Module {
        &self.module
    }

    /// Marks `root` and what it refers to. `enter` sees each symbol once, and says whether its
    /// definition here is wanted.
    pub fn mark(&mut self, root: SymbolId, mut enter: impl FnMut(&Symbol) -> bool) {
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            if std::mem::replace(&mut self.reached[id], true) {
                continue;
            }
            if !enter(&self.module.symbols[id]) {
                self.bodies[id] = None;
            }
            match self.bodies[id] {
                Some(Body::Function(at)) => {
                    let function = &self.module.functions[at];
                    pending.extend(&function.labels);
                    function.for_each_operand(|operand| {
                        if let Operand::Global(symbol, _) = operand {
                            pending.push(symbol);
                        }
                    })
                }
                Some(Body::Data(at)) => pending.extend(self.module.data[at].symbols()),
                Some(Body::Label { function }) => pending.push(function),
                None => {}
            }
        }
    }

    /// The module with a mere declaration in place of each definition that is not wanted.
    pub fn prune(self) -> Module {
        let Reach { mut module, bodies, reached } = self;
        let is_kept = |id: SymbolId| reached[id] && bodies[id].is_some();
        module.functions.retain(|function| is_kept(function.symbol));
        module.data.retain(|data| is_kept(data.symbol));
        for (id, symbol) in module.symbols.entries_mut() {
            if symbol.defined && !is_kept(id) {
                if symbol.linkage == Linkage::Internal {
                    // As a declaration, a static's name could capture another module's symbol.
                    symbol.name = format!("{}.unused", symbol.name).into();
                }
                (symbol.defined, symbol.linkage) = (false, Linkage::External);
                symbol.traits.used = false;
            }
        }
        module
    }
}
