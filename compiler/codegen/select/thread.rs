//! The addresses of thread-local variables, by the cheapest model that is sure to work.

use super::Selector;
use crate::codegen::RelocationModel;
use crate::codegen::isa::{Target, ThreadPlace};
use crate::ir::{Operand, SymbolId, TlsModel, Visibility};
use crate::machine::{Call, Callee, Class, Op, Reg, RegSet};

impl<T: Target> Selector<'_, T> {
    /// `resolver` finds a variable in any component.
    pub(super) fn thread_address(&mut self, dest: Reg, of: Operand, resolver: Option<SymbolId>) {
        let place = match of {
            Operand::Global(symbol, _) => match self.tls_model(symbol) {
                TlsModel::LocalExec => ThreadPlace::Linked(symbol),
                TlsModel::InitialExec => ThreadPlace::Loaded(symbol),
                _ => return self.resolve(dest, symbol, resolver.expect("helpers are declared")),
            },
            _ => ThreadPlace::Fixed(of.constant().expect("a symbol or an offset") as i32),
        };
        self.emit(T::thread_address(dest, place));
    }

    fn tls_model(&self, id: SymbolId) -> TlsModel {
        let symbol = &self.module.symbols[id];
        let cheapest = match self.options.relocation_model {
            RelocationModel::Pic => TlsModel::GlobalDynamic,
            _ if symbol.defined || symbol.traits.visibility != Visibility::Default => {
                TlsModel::LocalExec
            }
            _ => TlsModel::InitialExec,
        };
        cheapest.max(symbol.traits.thread_local.unwrap_or_default())
    }

    fn resolve(&mut self, dest: Reg, symbol: SymbolId, resolver: SymbolId) {
        let result = T::CONVENTION.results[Class::Int as usize][0];
        self.push(Op::Call(Box::new(Call {
            callee: Callee::ThreadResolver { symbol, resolver },
            uses: RegSet::EMPTY,
            defs: RegSet::of(&[result]),
            clobbers: self.volatile,
        })));
        self.copy(dest, result);
    }
}
