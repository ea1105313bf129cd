//! Merges narrow accesses into wide ones, and finds byte swaps.
//!
//! Portable code reads and writes words a byte at a time. One walk over a block notes where each
//! byte of a value comes from. A value made of neighbouring bytes of memory becomes one load, one
//! made of another's bytes in reverse becomes a swap, and neighbouring stores of constants, or of
//! one value's bytes, become one store. Where alignment matters, only constants are merged, into
//! stores that are known to be aligned. Assumes SSA form and a little-endian target.

mod bytes;
mod place;
mod stores;

use std::ops::RangeInclusive;

use crate::index::IndexVec;
use crate::ir::{
    Access, BinaryOp, BlockId, Conversion, Function, Inst, MemType, Op, Operand, Origin, Type,
    UnaryOp,
};
use bytes::{Bytes, Order, Source, Tracker};
use place::Sums;
use stores::Store;

pub fn merge(function: &mut Function, is_any_address: bool) {
    let blocks: Vec<_> =
        function.blocks.ids().filter(|&id| may_gain(function, id, is_any_address)).collect();
    if blocks.is_empty() {
        return;
    }
    let sums = Sums::new(function);
    let mut merger = Merger {
        function,
        is_any_address,
        sums,
        added: Vec::new(),
        removed: Vec::new(),
        overtaking: Vec::new(),
    };
    let changed: Vec<_> = blocks.into_iter().filter(|&block| merger.block(block)).collect();
    if !changed.is_empty() {
        sweep(function, &changed);
    }
}

fn may_gain(function: &Function, block: BlockId, is_any_address: bool) -> bool {
    let mut constant_stores = 0;
    function.blocks[block].insts.iter().any(|inst| match inst.op {
        Op::Binary { op, rhs: Operand::Const(8 | 24 | 56), .. } => {
            is_any_address && matches!(op, BinaryOp::Shl | BinaryOp::UShr | BinaryOp::SShr)
        }
        Op::Store { access, value: Operand::Const(_), .. } if access.ty.size() < 8 => {
            constant_stores += 1;
            constant_stores > 1
        }
        _ => false,
    })
}

struct Merger<'f> {
    function: &'f mut Function,
    /// An access may be misaligned.
    is_any_address: bool,
    sums: Sums,
    /// New instructions of the current block, each with the index of the one that it precedes.
    added: Vec<(usize, Inst)>,
    removed: Vec<usize>,
    /// The instructions, by index, that now run before a store that used to precede them.
    overtaking: Vec<RangeInclusive<usize>>,
}

/// Where new instructions go.
#[derive(Clone, Copy)]
struct Cursor {
    before: usize,
    origin: Origin,
}

impl Merger<'_> {
    /// Returns whether it changed.
    fn block(&mut self, id: BlockId) -> bool {
        let mut insts = std::mem::take(&mut self.function.blocks[id].insts);
        let mut tracker = Tracker::default();
        let mut run: Vec<Store> = Vec::new();
        for (index, inst) in insts.iter_mut().enumerate() {
            let cursor = Cursor { before: index, origin: inst.origin };
            if !inst.op.is_pure() {
                let store = Store::of(&inst.op, cursor, &self.sums, &tracker);
                if !store.is_some_and(|store| store.continues(&run)) {
                    self.merge_stores(&mut run);
                }
                run.extend(store);
            }
            if self.is_any_address
                && let Some(bytes) = tracker.follow(inst, index, &self.sums)
                && let Op::Binary { op: BinaryOp::Or | BinaryOp::Xor | BinaryOp::Add, ty, .. } =
                    inst.op
                && let Some(value) = self.make_at_once(&bytes, ty, cursor)
            {
                inst.op = Op::Copy { ty, value };
            }
        }
        self.merge_stores(&mut run);

        let has_changed = !self.added.is_empty();
        self.function.blocks[id].insts = if has_changed { self.edited(insts) } else { insts };
        has_changed
    }

    /// A `ty` with these bytes, if one load or swap gives them.
    fn make_at_once(&mut self, bytes: &Bytes, ty: Type, cursor: Cursor) -> Option<Operand> {
        let (first, size, order) = bytes.as_word()?;
        let access = word(size)?;
        let word_type = access.value_type();
        let value = match bytes.source {
            Source::Value(var, from) if (first, order) == (0, Order::Reversed) && size >= 4 => {
                self.resize(var.into(), from, word_type, cursor)
            }
            Source::Value(..) => return None,
            Source::Memory { place, latest, .. } => {
                let (address, offset) = place.at(first)?;
                let load =
                    Op::Load { access: Access::plain(access).aligned_to(1), address, offset };
                self.value(load, Cursor { before: latest, ..cursor })
            }
        };
        let value = self.field(value, word_type, 0, size, order, cursor);
        Some(self.resize(value, word_type, ty, cursor))
    }

    /// Brings `size` bytes of `value`, from byte `first` on, to its low end in this order.
    fn field(
        &mut self,
        mut value: Operand,
        ty: Type,
        mut first: i64,
        size: i64,
        order: Order,
        cursor: Cursor,
    ) -> Operand {
        if order == Order::Reversed {
            value = self.value(Op::Unary { op: UnaryOp::SwapBytes, ty, value }, cursor);
            first = i64::from(ty.bits() / 8) - first - size;
        }
        if first > 0 {
            let shift = Op::binary(BinaryOp::UShr, ty, value, Operand::Const(8 * first));
            value = self.value(shift, cursor);
        }
        value
    }

    fn resize(&mut self, value: Operand, from: Type, to: Type, cursor: Cursor) -> Operand {
        let op = if to == Type::I64 { Conversion::ZeroExtend } else { Conversion::Truncate };
        if from == to { value } else { self.value(Op::Convert { op, from, to, value }, cursor) }
    }

    fn value(&mut self, op: Op, Cursor { before, origin }: Cursor) -> Operand {
        let dest = self.function.new_temp(op.result_type().expect("the operation has a result"));
        self.added.push((before, Inst { dest: Some(dest), op, origin: origin.moved() }));
        dest.into()
    }

    fn edited(&mut self, mut insts: Vec<Inst>) -> Vec<Inst> {
        for index in self.overtaking.drain(..).flatten() {
            insts[index].origin = insts[index].origin.moved();
        }
        self.added.sort_by_key(|&(before, _)| before);
        self.removed.sort_unstable();
        let mut edited = Vec::with_capacity(insts.len() + self.added.len());
        let mut added = self.added.drain(..).peekable();
        let mut removed = self.removed.drain(..).peekable();
        for (index, inst) in insts.into_iter().enumerate() {
            while let Some((_, inst)) = added.next_if(|&(before, _)| before == index) {
                edited.push(inst);
            }
            if removed.next_if_eq(&index).is_none() {
                edited.push(inst);
            }
        }
        edited
    }
}

/// The access of `size` bytes, if that is more than one.
fn word(size: i64) -> Option<MemType> {
    [MemType::U16, MemType::I32, MemType::I64].into_iter().find(|ty| i64::from(ty.size()) == size)
}

/// Removes what merging left unused, which would keep selection from folding its operands.
fn sweep(function: &mut Function, blocks: &[BlockId]) {
    let mut uses = IndexVec::filled(0u32, function.vars.len());
    function.for_each_operand(|operand| operand.var().into_iter().for_each(|var| uses[var] += 1));
    for &block in blocks {
        let insts = &mut function.blocks[block].insts;
        insts.reverse();
        insts.retain(|inst| {
            let only_reads = matches!(inst.op, Op::Load { access, .. } if !access.volatile);
            let is_unused = inst.dest.is_some_and(|dest| uses[dest] == 0);
            let is_dead = is_unused && (only_reads || inst.op.is_pure());
            if is_dead {
                inst.op.for_each_use(|var| uses[var] -= 1);
            }
            !is_dead
        });
        insts.reverse();
    }
}
