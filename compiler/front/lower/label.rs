//! The addresses of labels, and computed gotos. All of those in a function jump to one `Goto`, which
//! keeps the graph linear in size.

use super::UnitLowering;
use super::code::Target;
use super::function::FunctionLowering;
use crate::front::names::Name;
use crate::front::tree::{ExprId, LabelId};
use crate::ir::{Goto, Linkage, Operand, Symbol, SymbolId, SymbolKind, Terminator, Traits};
use crate::source::Span;

impl UnitLowering<'_> {
    /// It stays a declaration until its function is lowered.
    pub(super) fn describe_label(&mut self, name: Name, span: Span) -> Symbol {
        let name = self.numbered(&format!(".L{}", self.program.names.text(name)));
        let (kind, linkage, traits) = (SymbolKind::Label, Linkage::Internal, Traits::default());
        Symbol { name, kind, linkage, defined: false, traits, span }
    }
}

impl FunctionLowering<'_, '_> {
    fn label_symbol(&mut self, label: LabelId) -> SymbolId {
        self.unit.symbol(self.program.labels[label].global.expect("its address is taken"))
    }

    pub fn computed_goto(&mut self, address: ExprId, span: Span) {
        let (address, code) = (self.value(address), &mut self.code);
        let (target, var) = *self.dispatch.get_or_insert_with(|| {
            (code.new_target(), code.function.new_temp(code.function.address_type))
        });
        code.assign(var, address, span);
        code.jump(target, span);
    }

    /// Where no goto needs the address of a label, a program wants it as a place in its code. An
    /// edge of its own holds it there.
    pub fn pin_label(&mut self, label: LabelId, span: Span) {
        if self.program.labels[label].global.is_some() && !self.body.has_computed_goto {
            let (symbol, next) = (self.label_symbol(label), self.code.new_target());
            self.goto(Operand::Global(symbol, 0), &[(symbol, next)], span);
            self.code.place(next, span);
        }
    }

    pub fn finish_labels(&mut self) {
        let mut edges = Vec::new();
        for &label in &self.body.address_taken_labels {
            let symbol = self.label_symbol(label);
            self.unit.module.symbols[symbol].defined = true;
            self.code.function.labels.push(symbol);
            edges.push((symbol, self.label_target(label)));
        }
        if let Some((target, address)) = self.dispatch {
            self.code.place(target, Span::NONE);
            self.goto(address.into(), &edges, Span::NONE);
        }
    }

    fn goto(&mut self, address: Operand, edges: &[(SymbolId, Target)], span: Span) {
        let edges = edges.iter().map(|&(label, to)| (label, self.code.edge(to))).collect();
        self.code.terminate(Terminator::Goto(Box::new(Goto { address, edges })), span);
    }
}
