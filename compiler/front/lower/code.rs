//! Emits blocks in the order of the source, and drops the code that control cannot reach.
//!
//! A jump names a [`Target`], which gets its block when it is placed. A target that nothing jumps
//! to starts no block, so that straight-line source stays one block.

use crate::index::{Id, IndexVec, define_id};
use crate::ir::{Block, BlockId, Case, Function, Inst, Op, Operand, Terminator, Test, Var};
use crate::source::Span;

define_id!(Target, "target");

#[derive(Clone, Copy, Default)]
struct TargetState {
    block: Option<BlockId>,
    is_used: bool,
}

pub struct Code {
    pub function: Function,
    targets: IndexVec<Target, TargetState>,
    /// The last block, while it has no terminator.
    open: Option<BlockId>,
    insts: Vec<Inst>,
    /// A jump that ends the open block, unless its target comes next.
    jump: Option<(Target, Span)>,
    /// Later code may jump back to the open block.
    is_header: bool,
    /// The temporary that the last instruction made, and that nothing has used.
    fresh: Option<Var>,
}

impl Code {
    pub fn new(function: Function) -> Self {
        let open = Some(function.entry());
        Code {
            function,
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
            self.insts.push(Inst { dest, op, origin: span.into() });
        }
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
                (last.dest, last.origin) = (Some(dest), span.into());
                self.function.vars.pop();
            }
            _ => self.push(Some(dest), Op::Copy { ty: self.function.vars[dest].ty, value }, span),
        }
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
            self.jump = Some((target, span));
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
            let block = &mut self.function.blocks[self.open.take().expect("a block is open")];
            // A jump that the source does not spell belongs to the code before it.
            let last = self.insts.last().filter(|_| span == Span::NONE);
            let span = last.map_or(span, |last| last.origin.span);
            block.insts.append(&mut self.insts);
            (block.terminator, block.terminator_origin) = (terminator, span.into());
            self.fresh = None;
        }
    }

    fn flush_jump(&mut self) {
        if let Some((target, span)) = self.jump.take() {
            let edge = self.edge(target);
            self.terminate(Terminator::Jump(edge), span);
        }
    }

    /// Puts `target` here, after all jumps to it.
    pub fn place(&mut self, target: Target, span: Span) {
        let jump = self.jump.take_if(|(to, _)| *to == target);
        if self.targets[target].is_used {
            self.start_block(target, false, jump.map_or(span, |(_, span)| span));
        }
    }

    /// Puts `target` here, where later code may jump back to.
    pub fn place_header(&mut self, target: Target, span: Span) {
        self.start_block(target, true, span);
    }

    fn start_block(&mut self, target: Target, is_header: bool, span: Span) {
        // Two loops that shared a header would look like one.
        let may_share =
            self.is_reachable() && self.insts.is_empty() && !(is_header && self.is_header);
        if may_share && self.open != Some(self.function.entry()) {
            self.is_header |= is_header;
        } else {
            self.jump(target, span);
            self.flush_jump();
            self.open =
                Some(self.function.blocks.push(Block::new(Terminator::Unreachable, span.into())));
            self.is_header = is_header;
        }
        self.targets[target].block = self.open;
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
