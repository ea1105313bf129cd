//! Whether an instruction may read or change a location: alias analysis and summaries together.

use super::{Base, Callee, Effects, Footprint, Location, Mode, Pointers, Summary};
use crate::ir::decision::{Culprit, CulpritKind, Place};
use crate::ir::{Call, Function, Inst, Module, Op};

#[derive(Debug)]
pub struct Memory<'m> {
    pub module: &'m Module,
    pub effects: &'m Effects,
    pub pointers: Pointers,
}

/// One of the ways in which an instruction reads, or writes.
#[derive(Clone, Copy, Debug)]
pub enum Touch<'m> {
    At(Location),
    Call(&'m Footprint),
}

impl<'m> Memory<'m> {
    pub fn new(module: &'m Module, effects: &'m Effects, function: &Function) -> Self {
        Memory { module, effects, pointers: Pointers::new(function) }
    }

    pub fn summary(&self, call: &Call) -> &'m Summary {
        self.effects.summary(Callee::of(call))
    }

    /// Whether a pointer without a base can lead to it.
    #[inline]
    pub fn is_exposed(&self, base: Base) -> bool {
        match base {
            Base::Slot(slot) => self.pointers.slot_escapes(slot),
            // Optimization may have lost sight of a base since the module was analysed.
            Base::Global(global) => {
                self.effects.exposure(global).is_exposed()
                    || self.pointers.escaped_globals().contains(global)
            }
            Base::Unknown => true,
        }
    }

    #[inline]
    pub fn is_constant(&self, base: Base) -> bool {
        matches!(base, Base::Global(global) if self.effects.exposure(global).constant)
    }

    #[inline]
    fn is_aliased(&self, base: Base) -> bool {
        matches!(base, Base::Global(global) if self.effects.exposure(global).is_aliased)
    }

    #[inline]
    pub fn may_alias(&self, a: &Location, b: &Location) -> bool {
        if a.has_anchor_of(b) {
            return a.offset < b.end() && b.offset < a.end();
        }
        self.may_share_object(a, b)
    }

    /// Whether they may overlap, whatever values their pointers have.
    #[inline]
    pub fn may_share_object(&self, a: &Location, b: &Location) -> bool {
        match (a.base, b.base) {
            (Base::Unknown, other) | (other, Base::Unknown) => {
                a.tag.may_overlap(b.tag) && self.is_exposed(other)
            }
            (first, second) => {
                (first == second || self.is_aliased(first) && self.is_aliased(second))
                    && a.tag.may_overlap(b.tag)
            }
        }
    }

    #[inline]
    pub fn reaches(&self, touch: &Touch, location: &Location) -> bool {
        let footprint = match touch {
            Touch::At(touched) => return self.may_alias(touched, location),
            Touch::Call(footprint) => footprint,
        };
        if footprint.through_pointer.may_overlap(location.tag) && self.is_exposed(location.base) {
            return true;
        }
        match location.base {
            Base::Slot(_) => false,
            Base::Global(global) => {
                footprint.names(global)
                    || self.is_aliased(location.base)
                        && footprint.to_exposed.may_overlap(location.tag)
            }
            Base::Unknown => {
                footprint.to_exposed.may_overlap(location.tag)
                    || self.pointers.escaped_globals().iter().any(|global| {
                        !self.effects.exposure(global).is_exposed() && footprint.names(global)
                    })
            }
        }
    }

    /// Whether `write` may change what `read` sees.
    #[inline]
    pub fn clobbers(&self, write: &Touch, read: &Touch) -> bool {
        match (write, read) {
            (_, Touch::At(location)) => {
                self.reaches(write, location) && !self.is_constant(location.base)
            }
            (Touch::At(location), _) => self.reaches(read, location),
            (Touch::Call(_), Touch::Call(footprint)) => !footprint.is_empty(),
        }
    }

    /// Visits the ways in which `op` reads, or those in which it writes.
    #[inline]
    pub fn for_each_touch(&self, op: &Op, wanted: Mode, mut visit: impl FnMut(Touch<'m>)) {
        self.pointers.for_each_access(self.module, op, |mode, location| {
            if mode == wanted {
                visit(Touch::At(location));
            }
        });
        let summary = match op {
            Op::Call(call) => self.summary(call),
            _ if op.is_barrier() => self.effects.summary(Callee::Unknown),
            _ => return,
        };
        let footprint = if wanted == Mode::Write { &summary.writes } else { &summary.reads };
        if !footprint.is_empty() {
            visit(Touch::Call(footprint));
        }
    }

    /// Whether the instruction may go if its result is unused.
    #[inline(always)]
    pub fn is_removable(op: &Op, effects: &Effects) -> bool {
        match op {
            Op::Load { .. } => !op.is_volatile(),
            Op::Call(call) => {
                !call.has_aggregate_result() && effects.summary(Callee::of(call)).is_removable()
            }
            Op::LongFloat(_) => !op.may_write(),
            Op::Asm(_) => !op.is_volatile() && !op.may_write(),
            Op::StackSave(_) | Op::FrameAddress(_) => true,
            _ => op.is_pure(),
        }
    }

    /// Whether control surely goes on to the next instruction, with nothing observable done.
    pub fn passes_quietly(&self, op: &Op) -> bool {
        match op {
            Op::Call(call) => self.summary(call).surely_returns(),
            _ => !op.is_volatile() && !op.is_call(),
        }
    }

    /// Names a writing instruction for a decision.
    pub fn culprit(&self, inst: &Inst) -> Culprit {
        let kind = match inst.op {
            Op::Call(ref call) => {
                call.direct_callee().map_or(CulpritKind::CallThroughPointer, CulpritKind::Call)
            }
            Op::Store { address: to, .. } | Op::MemCopy { to, .. } | Op::MemFill { to, .. }
                if self.pointers.base(to) != Base::Unknown =>
            {
                CulpritKind::Store
            }
            Op::LongFloat(ref long)
                if long.destination().is_some_and(|to| self.pointers.base(to) != Base::Unknown) =>
            {
                CulpritKind::Store
            }
            _ => CulpritKind::StoreThroughPointer,
        };
        Culprit { origin: inst.origin, kind }
    }
}

impl Base {
    /// Names it for a decision.
    pub fn place(self, function: &Function) -> Place {
        match self {
            Base::Slot(slot) => Place::Local(function.local_name(function.slots[slot].local)),
            Base::Global(global) => Place::Global(global),
            Base::Unknown => Place::ThroughPointer,
        }
    }
}
