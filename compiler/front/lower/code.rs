//! Emits blocks in the order of the source, and drops the code that control cannot reach.
//!
//! A jump names a [`Target`], which gets its block when it is placed. A target that nothing jumps
//! to starts no block, so that straight-line source stays one block.

use super::debug::Tracker;
use crate::index::{Id, IndexVec, define_id};
use crate::ir::{Block, BlockId, Case, Function, Inst, Op, Operand, Origin, Terminator, Test, Var};
use crate::source::Span;

define_id!(Target, "target");

#[derive(Clone, Copy, Default)]
struct TargetState {
    block: Option<BlockId>,
    is_used: bool,
}

pub struct Code {
    pub function: Function,
    /// Only with debug information.
    pub tracker: Option<Tracker>,
    targets: IndexVec<Target, TargetState>,
    /// The last block, while it has no terminator.
    open: Option<BlockId>,
    insts: Vec<Inst>,
    /// A jump that ends the open block, unless its target comes next.
    jump: Option<(Target, Origin)>,
    /// Later code may jump back to the open block.
    is_header: bool,
    /// The temporary that the last instruction made, and that nothing has used.
    fresh: Option<Var>,
}

impl Code {
    pub fn new(function: Function, tracker: Option<Tracker>) -> Self {
        let open = Some(function.entry());
        Code {
            function,
            tracker,
            targets: IndexVec::new(),
            open,
            insts: Vec::new(),
            jump: None,
            is_header: false,
            fresh: None,
        }
    }

    #[inline]
    pub fn is_reachable(&self) -> bool {
        self.open.is_some() && self.jump.is_none()
    }

    #[inline]
    fn push(&mut self, dest: Option<Var>, op: Op, span: Span) {
        self.fresh = None;
        if self.is_reachable() {
            let origin = self.origin(span, matches!(op, Op::Call(_)));
            if let Op::Store { address: to, .. } | Op::MemCopy { to, .. } | Op::MemFill { to, .. } =
                op
                && let Operand::Slot(..) = to
            {
                self.track(|tracker| tracker.note_write(to));
            }
            self.insts.push(Inst { dest, op, origin });
        }
    }

    #[inline]
    fn origin(&mut self, span: Span, is_call: bool) -> Origin {
        let state = self.tracker.as_mut().and_then(|tracker| tracker.state(is_call));
        Origin { state, ..span.into() }
    }

    #[inline]
    pub fn track(&mut self, event: impl FnOnce(&mut Tracker)) {
        self.tracker.as_mut().map(event);
    }

    /// Appends `op`, and gives its result a new temporary.
    #[inline]
    pub fn value(&mut self, op: Op, span: Span) -> Operand {
        let dest = self.function.new_temp(op.result_type().expect("the operation has a result"));
        self.push(Some(dest), op, span);
        self.fresh = Some(dest);
        dest.into()
    }

    #[inline]
    pub fn effect(&mut self, op: Op, span: Span) {
        self.push(None, op, span);
    }

    /// Sets `dest`. If `value` was only just computed, it is computed into `dest` instead, so the
    /// caller must not use it again.
    pub fn assign(&mut self, dest: Var, value: Operand, span: Span) {
        let is_fresh = self.fresh.take().is_some_and(|fresh| {
            value == fresh.into()
                && fresh.index() + 1 == self.function.vars.len()
                && self.is_reachable()
        });
        match self.insts.last_mut() {
            Some(last) if is_fresh => {
                (last.dest, last.origin.span) = (Some(dest), span);
                self.function.vars.pop();
            }
            _ => self.push(Some(dest), Op::Copy { ty: self.function.vars[dest].ty, value }, span),
        }
        self.track(|tracker| tracker.note_write(dest.into()));
    }

    pub fn new_target(&mut self) -> Target {
        self.targets.push(TargetState::default())
    }

    /// What a terminator writes for `target`, until `finish` knows its block.
    pub fn edge(&mut self, target: Target) -> BlockId {
        self.targets[target].is_used |= self.is_reachable();
        BlockId::new(target.index())
    }

    pub fn jump(&mut self, target: Target, span: Span) {
        if self.is_reachable() {
            self.track(Tracker::sequence_point);
            self.jump = Some((target, self.origin(span, false)));
        }
    }

    pub fn branch(
        &mut self,
        test: Test,
        [if_true, if_false]: [Target; 2],
        expect: Option<bool>,
        span: Span,
    ) {
        let (if_true, if_false) = (self.edge(if_true), self.edge(if_false));
        self.terminate(Terminator::Branch { test, if_true, if_false, expect }, span);
    }

    pub fn terminate(&mut self, terminator: Terminator, span: Span) {
        if self.is_reachable() {
            let origin = self.origin(span, false);
            self.end_block(terminator, origin);
        }
    }

    fn end_block(&mut self, terminator: Terminator, mut origin: Origin) {
        let block = &mut self.function.blocks[self.open.take().expect("a block is open")];
        // A jump that the source does not spell belongs to the code before it.
        if let Some(last) = self.insts.last().filter(|_| origin.span == Span::NONE) {
            origin = last.origin.moved();
        }
        block.insts.append(&mut self.insts);
        (block.terminator, block.terminator_origin) = (terminator, origin);
        self.fresh = None;
        self.track(Tracker::sequence_point);
    }

    fn flush_jump(&mut self) {
        if let Some((target, origin)) = self.jump.take() {
            let edge = self.edge(target);
            self.end_block(Terminator::Jump(edge), origin);
        }
    }

    /// Puts `target` here, after all jumps to it.
    pub fn place(&mut self, target: Target, span: Span) {
        let jump = self.jump.take_if(|(to, _)| *to == target);
        if self.targets[target].is_used {
            self.start_block(target, false, jump.map_or(span.into(), |(_, origin)| origin));
        }
    }

    /// Puts `target` here, where later code may jump back to.
    pub fn place_header(&mut self, target: Target, span: Span) {
        self.track(Tracker::sequence_point);
        let origin = self.origin(span, false);
        self.start_block(target, true, origin);
    }

    fn start_block(&mut self, target: Target, is_header: bool, origin: Origin) {
        // Two loops that shared a header would look like one.
        let may_share =
            self.is_reachable() && self.insts.is_empty() && !(is_header && self.is_header);
        if may_share && self.open != Some(self.function.entry()) {
            self.is_header |= is_header;
        } else {
            if self.is_reachable() {
                self.jump = Some((target, origin));
            }
            self.flush_jump();
            let block = Block::new(Terminator::Unreachable, origin.moved());
            self.open = Some(self.function.blocks.push(block));
            self.is_header = is_header;
        }
        self.targets[target].block = self.open;
        self.track(Tracker::sequence_point);
        self.fresh = None;
    }

    pub fn finish(mut self) -> Function {
        self.flush_jump();
        // A label in an operand that is never evaluated has no block.
        if self.targets.iter().any(|target| target.is_used && target.block.is_none()) {
            let nowhere = self.function.new_block();
            self.targets
                .iter_mut()
                .for_each(|target| target.block = target.block.or(Some(nowhere)));
        }
        for block in self.function.blocks.iter_mut() {
            block.terminator.for_each_successor_mut(|edge| {
                *edge =
                    self.targets[Target::new(edge.index())].block.expect("the target was placed");
            });
            if let Terminator::Switch(switch) = &mut block.terminator {
                switch.cases.dedup_by(|next: &mut Case, kept| {
                    let continues = kept.target == next.target && kept.high + 1 == next.low;
                    kept.high = if continues { next.high } else { kept.high };
                    continues
                });
            }
        }
        self.function
    }
}
