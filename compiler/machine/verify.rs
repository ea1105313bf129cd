//! Checks what the passes over machine code promise each other. The allocator's own checker goes
//! further, and follows the values.

use super::{Block, Frame, Function, Instruction, Op, Reg, RegSet, SlotKind};
use crate::index::IndexVec;
use crate::ir::BlockId;

/// How far a function has come.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    Virtual,
    Allocated,
    /// It has its prologues and epilogues.
    Framed,
}

type Checked = Result<(), &'static str>;

fn ensure(holds: bool, fault: &'static str) -> Checked {
    if holds { Ok(()) } else { Err(fault) }
}

/// `frame` counts only once the function is framed.
pub fn verify<I: Instruction>(
    function: &Function<I>,
    stage: Stage,
    frame: &Frame,
) -> Result<(), String> {
    for (id, block) in function.blocks.entries() {
        check_edges(function, block).map_err(|fault| format!("{id:?} {fault}"))?;
        let mut defined = RegSet::EMPTY;
        for (index, inst) in block.insts.iter().enumerate() {
            let is_first = (id, index) == (function.entry(), 0);
            let checked = check_position(&inst.op, is_first, index + 1 == block.insts.len())
                .and_then(|()| check_registers(function, &inst.op, stage, &mut defined))
                .and_then(|()| check_memory(function, &inst.op, stage));
            checked.map_err(|fault| format!("{:?} in {id:?} {fault}", inst.op))?;
        }
    }
    if stage == Stage::Framed && !frame.is_empty() { check_frames(function) } else { Ok(()) }
}

fn check_edges<I: Instruction>(function: &Function<I>, block: &Block<I>) -> Checked {
    let count = block.successors.len();
    let is_target = |&to: &BlockId| to != function.entry() && function.blocks.get(to).is_some();
    ensure(block.successors.iter().all(is_target), "leads to the entry, or to no block")?;
    let fits = match block.insts.last().ok_or("is empty")?.op {
        Op::Jump => count == 1,
        Op::Branch(_) => count == 2,
        Op::JumpTable { table, .. } => {
            function.tables[table].iter().all(|&at| (at as usize) < count)
        }
        Op::Goto { .. } => true,
        _ => count == 0,
    };
    ensure(fits, "has successors that its terminator does not")
}

fn check_position<I: Instruction>(op: &Op<I>, is_first: bool, is_last: bool) -> Checked {
    ensure(matches!(op, Op::Entry { .. }) == is_first, "breaks the rule that `Entry` comes first")?;
    ensure(op.is_terminator() == is_last, "breaks the rule that a terminator comes last")
}

/// `defined` holds the physical registers that the block has given a value so far.
fn check_registers<I: Instruction>(
    function: &Function<I>,
    op: &Op<I>,
    stage: Stage,
    defined: &mut RegSet,
) -> Checked {
    if let Op::Move { dest, source } = op {
        ensure(dest.class() == source.class(), "moves between classes")?;
    }
    let (mut checked, mut written) = (Ok(()), RegSet::EMPTY);
    op.for_each_operand(|reg: Reg, role| {
        checked = checked.and_then(|()| {
            if !reg.is_virtual() {
                written |= if role.writes() { RegSet::of(&[reg]) } else { RegSet::EMPTY };
                let is_tracked = stage == Stage::Virtual && function.allocatable().contains(reg);
                return ensure(
                    !is_tracked || !role.reads() || defined.contains(reg),
                    "reads a physical register that its block has not set",
                );
            }
            ensure(stage == Stage::Virtual, "still has a virtual register")?;
            ensure(
                reg.index() < function.reg_count() && function.reg(reg.index()) == reg,
                "has an unknown register",
            )?;
            let keeps_constant =
                |wanted| matches!(*op, Op::Constant { value, .. } if value == wanted);
            ensure(
                !role.writes() || function.info(reg).constant.is_none_or(keeps_constant),
                "changes a constant",
            )
        });
    });
    *defined = (*defined - op.clobbers()) | written;
    checked
}

fn check_memory<I: Instruction>(function: &Function<I>, op: &Op<I>, stage: Stage) -> Checked {
    ensure(
        !op.is_terminator() || matches!(op, Op::TailCall(_)) || !op.memory().writes,
        "is a terminator that stores",
    )?;
    ensure(
        stage == Stage::Framed || !matches!(op, Op::Prologue | Op::Epilogue),
        "comes too early",
    )?;
    let Some(slot) = op.slot() else { return Ok(()) };
    let kind = function.slots.get(slot).ok_or("has an unknown slot")?.kind;
    let is_access = op.memory().reads || op.memory().writes;
    ensure(kind != SlotKind::Spill || is_access, "takes the address of a spill slot")
}

/// Every path must agree on whether the frame is set up.
fn check_frames<I: Instruction>(function: &Function<I>) -> Result<(), String> {
    let mut on_entry = IndexVec::filled(None, function.blocks.len());
    let mut work = vec![(function.entry(), false)];
    while let Some((id, mut is_set_up)) = work.pop() {
        match on_entry[id].replace(is_set_up) {
            Some(before) if before == is_set_up => continue,
            Some(_) => return Err(format!("{id:?} is reached with a frame and without one")),
            None => {}
        }
        for op in function.blocks[id].insts.iter().map(|inst| &inst.op) {
            let wanted = match op {
                Op::Prologue | Op::Return { .. } | Op::TailCall(_) => false,
                Op::Epilogue | Op::Call(_) => true,
                _ => is_set_up || op.slot().is_some(),
            };
            if wanted != is_set_up {
                return Err(format!("{op:?} in {id:?} finds the frame in the wrong state"));
            }
            is_set_up ^= matches!(op, Op::Prologue | Op::Epilogue);
        }
        work.extend(function.blocks[id].successors.iter().map(|&to| (to, is_set_up)));
    }
    Ok(())
}
