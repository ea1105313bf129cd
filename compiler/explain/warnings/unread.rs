//! Assignments whose value nothing reads.
//!
//! Some are written on purpose, and pass in silence: zeros and null pointers, `x = x`, steps such as
//! `p++`, and assignments inside macros. A variable that is never read at all is the front end's concern,
//! because only it sees `(void)x` and the attribute `unused`.

use super::{Subject, UNUSED_ASSIGNMENT};
use crate::analysis::liveness::{Live, Storage};
use crate::ir::{Inst, Local, LocalId, Op, Operand};
use crate::source::{Diagnostic, Span};

impl Subject<'_> {
    pub fn unread_assignments(&self) -> Vec<Diagnostic> {
        let Subject { function, liveness, .. } = self;
        let mut ever_read = Live::new();
        for (id, block) in function.blocks.entries() {
            block.insts.iter().for_each(|inst| liveness.add_reads(inst, &mut ever_read));
            liveness.add_final_reads(id, &mut ever_read);
        }
        let mut warnings = Vec::new();
        for &block in self.cfg.order() {
            let mut live = self.live.exit[block].clone();
            liveness.add_final_reads(block, &mut live);
            for inst in function.blocks[block].insts.iter().rev() {
                let unread =
                    liveness.written(inst).find(|&it| !live.contains(it) && ever_read.contains(it));
                if let Some(local) = unread.and_then(|name| self.local(liveness.storage(name)))
                    && self.is_oversight(inst, &function.locals[local])
                {
                    let name = &function.locals[local].name;
                    let message = format!("the value assigned to `{name}` is never read");
                    warnings.push(Diagnostic::warning(
                        UNUSED_ASSIGNMENT,
                        inst.origin.span,
                        message,
                    ));
                }
                liveness.step_back(inst, &mut live);
            }
        }
        warnings
    }

    fn is_oversight(&self, inst: &Inst, local: &Local) -> bool {
        let is_zero = matches!(
            inst.op,
            Op::Copy { value: Operand::Const(0), .. }
                | Op::Store { value: Operand::Const(0), .. }
                | Op::MemFill { .. }
        );
        let spells_it = self.with_source(inst.origin.span, |source| {
            let from_name = source.strip_prefix(local.name.as_bytes()).unwrap_or_default();
            let operator = from_name.trim_ascii_start();
            let is_step = operator.starts_with(b"++") || operator.starts_with(b"--");
            !is_step && operator.iter().find(|byte| !b"+-*/%&|^<>".contains(byte)) == Some(&b'=')
        });
        let is_self = matches!(inst.op, Op::Copy { value, .. } if value.var() == inst.dest);
        !is_zero && !is_self && spells_it
    }

    pub fn local(&self, storage: Storage) -> Option<LocalId> {
        match storage {
            Storage::Var(var) => self.function.vars[var].local,
            Storage::Slot(slot) => self.function.slots[slot].local,
        }
    }

    /// Asks `test` about the text of the file from `span` on.
    pub fn with_source(&self, span: Span, test: impl FnOnce(&[u8]) -> bool) -> bool {
        self.sources
            .file(span)
            .is_some_and(|file| test(&file.text[(span.start - file.base) as usize..]))
    }
}
