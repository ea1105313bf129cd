//! What the calls on a line may change, and why a low level leaves them as calls.

use super::{Writer, say};
use crate::analysis::Callee;
use crate::explain::text::{list, quoted};
use crate::ir::{Level, Op};

impl Writer<'_> {
    pub fn calls(&mut self) {
        let (study, effects) = (self.study, self.index.chains.effects);
        for inst in study.function.insts() {
            let (Op::Call(call), Some(line)) = (&inst.op, self.wanted_line(inst.origin)) else {
                continue;
            };
            let name = |symbol| quoted(&study.case.symbols[symbol]);
            let (callee, what) = match call.direct_callee() {
                Some(symbol) => (Callee::Symbol(symbol), format!("the call of {}", name(symbol))),
                None => (Callee::Pointer, "the call through a pointer".to_owned()),
            };
            let writes = &effects.summary(callee).writes;
            let mut changed = Vec::new();
            match list(writes.globals.iter().map(name)) {
                _ if writes.all_globals => changed.push("any global".to_owned()),
                none if none.is_empty() => {}
                globals => changed.push(globals),
            }
            if !writes.through_pointer.is_empty() {
                changed.push("memory that a pointer can reach".to_owned());
            }
            let message = match changed.join(", and ") {
                none if none.is_empty() => format!("{what} changes no memory of its caller"),
                some => format!("{what} may change {some}, but no other memory"),
            };
            self.add(line, None, say("effects", message));

            let has_body = |symbol| study.case.written(&study.case.symbols[symbol]).is_some();
            if study.case.evidence.level < Level::O2 && call.direct_callee().is_some_and(has_body) {
                let message = format!("{what} was not inlined because only -O2 inlines");
                self.add(line, None, say("not-inlined", message));
            }
        }
    }
}
