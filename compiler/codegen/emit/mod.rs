//! From allocated machine code to bytes.
//!
//! Everything but the jumps is encoded once, into a draft. Relaxation then settles the size of each
//! jump, and the draft is copied out with the jumps and the padding of loops in their places.

mod assembler;
mod relax;
mod splice;

pub use assembler::{Assembler, Label};

use super::RelocationModel;
use super::isa::Target;
use super::tune::Layout;
use crate::index::IndexVec;
use crate::ir::{BlockId, Level};
use crate::machine::code::{FunctionCode, Relocation, RelocationTarget};
use crate::machine::data::DataSection;
use crate::machine::{Function, Op};
use relax::{Gap, GapKind};
use splice::Splicer;

/// A jump within a function, once its size is settled.
#[derive(Clone, Copy, Debug)]
pub struct Jump {
    pub size: u32,
    /// From the start of the jump to its target.
    pub distance: i64,
    pub label: Label,
}

pub fn emit<T: Target>(
    function: &Function<T::Inst>,
    layout: &Layout,
    mut out: Assembler,
) -> FunctionCode {
    let format = T::table_format(&out.module.machine, out.options.relocation_model);
    for table in function.tables.iter() {
        let pool = &mut out.code.pool;
        out.tables.push(pool.bytes.len() as u32);
        pool.bytes.resize(pool.bytes.len() + table.len() * format.entry_size as usize, 0);
        pool.align = format.entry_size;
    }

    let (mut encoder, tuning) = (T::default(), out.module.machine.tuning);
    let mut gaps = draft(&mut encoder, function, layout, &mut out);
    let offsets = relax::settle::<T>(&mut gaps, function.blocks.len(), &out.module.machine);

    let drafted = out.offset();
    let mut splicer = Splicer::new(&mut out);
    let mut text_align = if out.options.level == Level::O0 {
        out.module.machine.code_align()
    } else {
        tuning.function_align
    };
    for (at, gap) in gaps.iter().enumerate() {
        splicer.copy_until(gap.mark, &mut out);
        match gap.kind {
            GapKind::Block { align: align @ 3.., .. } => {
                debug_assert!((out.offset() + gap.size).is_multiple_of(align));
                T::emit_padding(&mut out, gap.size);
                out.line(format_args!(".balign {align}"));
                text_align = text_align.max(align);
                if let Some((size, line)) = relax::short_loop(&gaps[at..], tuning.fetch_line) {
                    out.line(format_args!(".balign {line},,{}", size - 1));
                    text_align = text_align.max(line);
                }
            }
            GapKind::Block { .. } => {}
            GapKind::Jump { branch, to } => {
                let distance = i64::from(offsets[to]) - i64::from(out.offset());
                let jump = Jump { size: gap.size, distance, label: out.block_label(to) };
                let end = out.offset() + gap.size;
                encoder.emit_jump(&mut out, branch.as_ref(), jump);
                assert_eq!(out.offset(), end, "a jump has the size that was settled");
            }
        }
    }
    splicer.finish(&mut out);

    let growth = out.offset() - drafted;
    out.code.labels.iter_mut().for_each(|(_, offset)| *offset += growth);
    let placed = layout.labels.iter().filter_map(|&(block, label)| Some((label, offsets[block?])));
    out.code.labels.extend(placed);
    out.code.text.align = text_align;
    finish_pool::<T>(function, layout, &offsets, &mut out);
    out.finish()
}

/// Encodes all but the jumps, and returns the places that are left open.
fn draft<T: Target>(
    encoder: &mut T,
    function: &Function<T::Inst>,
    layout: &Layout,
    out: &mut Assembler,
) -> Vec<Gap<T::Inst>> {
    let mut gaps = Vec::with_capacity(2 * layout.blocks.len());
    out.code.text.bytes.reserve(16 * layout.blocks.len());
    out.line(format_args!(".cfi_startproc"));
    let mut has_frame = false;
    for (position, placed) in layout.blocks.iter().enumerate() {
        let block = &function.blocks[placed.block];
        let align = if placed.is_hot_loop { out.module.machine.tuning.loop_align } else { 1 };
        gaps.push(Gap::new(out, GapKind::Block { block: placed.block, align }));
        if placed.is_jump_target {
            out.label(out.block_label(placed.block));
        }
        for label in layout.labels_of(Some(placed.block)) {
            out.label(out.name(RelocationTarget::Symbol(label)));
        }
        if std::mem::replace(&mut has_frame, placed.has_frame) != placed.has_frame {
            out.frame.unwind_steps(has_frame).for_each(|step| out.unwind(step));
        }
        encoder.begin_block(position > 0 && !placed.is_jump_target);

        let next = layout.blocks.get(position + 1).map(|next| next.block);
        for (index, inst) in block.insts.iter().enumerate() {
            let falls_through =
                inst.op == Op::Jump && Some(block.successors[0]) == next && !placed.keeps_jump;
            if out.options.debug {
                out.set_origin(inst.origin);
            }
            let mut jump = |out: &Assembler, branch, to| {
                gaps.push(Gap::new(out, GapKind::Jump { branch, to }));
            };
            match inst.op {
                Op::Entry { .. } => {}
                // A function is never empty, and a return address always lies within its caller.
                Op::Unreachable if next.is_none() => encoder.emit(out, &Op::Trap),
                Op::Unreachable => {}
                Op::Jump if falls_through => {}
                Op::Jump => jump(out, None, block.successors[0]),
                Op::Branch(mut test) => {
                    let (mut taken, mut other) = (block.successors[0], block.successors[1]);
                    if Some(taken) == next || Some(other) != next && block.taken < 0.5 {
                        (test, taken, other) = (T::invert(test), other, taken);
                    }
                    encoder.emit(out, &Op::Branch(test));
                    jump(out, Some(test), taken);
                    if Some(other) != next {
                        jump(out, None, other);
                    }
                }
                Op::Epilogue
                    if out.frame.is_shared
                        && index + 2 == block.insts.len()
                        && block.successors.is_empty() =>
                {
                    // A call and the shared return are shorter than restoring the registers here.
                    if let Op::TailCall(call) = &block.terminator().op {
                        encoder.emit(out, &Op::Call(call.clone()));
                    }
                    has_frame = false;
                    encoder.emit_shared_return(out);
                    break;
                }
                Op::Prologue | Op::Epilogue => {
                    has_frame = inst.op == Op::Prologue;
                    encoder.emit(out, &inst.op);
                }
                Op::Asm(ref asm) => super::asm::emit(encoder, out, asm, inst.origin.span),
                ref op => encoder.emit(out, op),
            }
        }
    }
    // A program may still tell these apart by their addresses.
    for label in layout.labels_of(None) {
        out.label(out.name(RelocationTarget::Symbol(label)));
        out.code.labels.push((label, out.offset()));
        encoder.emit(out, &Op::Trap);
    }
    out.line(format_args!(".cfi_endproc"));
    gaps
}

/// Fills in the jump tables, and lists them with the literals.
fn finish_pool<T: Target>(
    function: &Function<T::Inst>,
    layout: &Layout,
    offsets: &IndexVec<BlockId, u32>,
    out: &mut Assembler,
) {
    if out.code.pool.bytes.is_empty() {
        return;
    }
    let format = T::table_format(&out.module.machine, out.options.relocation_model);
    let is_fixed = out.options.relocation_model == RelocationModel::Static;
    if !function.tables.is_empty() && !format.is_relative && !is_fixed {
        out.code.pool_section = DataSection::Relocated;
    }
    out.code.pool_listing = out.code.listing.as_ref().map_or(0, String::len);
    let directive = if format.entry_size == 4 { ".long" } else { ".quad" };
    // Copies of a block share its table.
    let mut owners = IndexVec::filled(None, function.tables.len());
    for block in layout.blocks.iter().map(|placed| &function.blocks[placed.block]) {
        if let Op::JumpTable { table, .. } = block.terminator().op {
            owners[table] = Some(block);
        }
    }
    for (table, entries) in function.tables.entries() {
        let start = out.table(table);
        let name = out.name(RelocationTarget::Pool(start));
        out.line(format_args!(".balign {}", format.entry_size));
        out.label(&name);
        let Some(owner) = owners[table] else { continue };
        for (&entry, within) in entries.iter().zip((0..).step_by(format.entry_size as usize)) {
            let to = owner.successors[entry as usize];
            out.code.pool.relocations.push(Relocation {
                offset: start + within,
                kind: format.relocation,
                target: RelocationTarget::Text(offsets[to]),
                addend: if format.is_relative { within.into() } else { 0 },
            });
            let label = out.block_label(to);
            if format.is_relative {
                out.line(format_args!("{directive} {label} - {name}"));
            } else {
                out.line(format_args!("{directive} {label}"));
            }
        }
    }
    out.list_literals();
}
