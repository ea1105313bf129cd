//! Stage 6: an independent check. It shares only the control-flow graph with the allocator.
//!
//! It runs both functions on symbols, and knows at each point which of the original's names each
//! register and spill slot holds. A copy in the original gives a held value another name; a copy
//! in the allocated code puts it in another place. The two commute, so only the other
//! instructions have to be paired, and each of those must find its operands where it reads them.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use self::state::{BorderState, Holdings, RegOrSlot, ValueName};
use crate::index::{Id, IndexVec};
use crate::ir::{BlockId, SlotId};
use crate::machine::{Block, Constant, Function, Instruction, Op, Reg, RegSet, Role, SlotKind};

mod names;
mod state;

/// The allocator's claim about an instruction that did not simply get its registers.
#[derive(Clone, Debug)]
pub enum Claim {
    Dropped,
    /// These operands are taken from one slot, or are a constant that is built in.
    Folded(SmallVec<[Reg; 2]>),
}

/// By block and place in the original function. The checker takes none of it on trust.
pub type Claims = FxHashMap<(BlockId, usize), Claim>;

/// A place, or else a constant.
type CopySource = Result<RegOrSlot, Constant>;

type Operands = SmallVec<[(Reg, Role); 4]>;

struct AllocationChecker<'a, I> {
    original: &'a Function<I>,
    allocated: &'a Function<I>,
    claims: &'a Claims,
    /// The names whose only definition is a constant.
    constants: FxHashMap<Reg, Constant>,
    reserved: RegSet,
    state: Holdings,
}

pub fn check<I: Instruction>(
    original: &Function<I>,
    allocated: &Function<I>,
    claims: &Claims,
) -> Result<(), String> {
    check_edges(original, allocated)?;
    let cfg = allocated.cfg();
    let names::VirtualsSurvey { constants, crossing, unset } = names::survey(original);
    let reserved = RegSet::ALL - original.allocatable();
    let state = Holdings::default();
    let mut checker = AllocationChecker { original, allocated, claims, constants, reserved, state };

    // What is known only shrinks, so a read that fails in one round would fail in the last too.
    let mut entries = IndexVec::<BlockId, Option<BorderState>>::filled(None, cfg.block_count());
    entries[allocated.entry()] = Some(BorderState::on_entry(unset));
    let mut stale = std::collections::BTreeSet::from([0]);
    let mut next = 0;
    while let Some(position) = stale.range(next..).next().or(stale.first()).copied() {
        stale.remove(&position);
        next = position + 1;
        let block = cfg.order()[position];
        checker.state.load(entries[block].as_ref().expect("a stale block has been reached"));
        checker.run_block(block).map_err(|fault| format!("in {block:?}, {fault}"))?;
        let exit = checker.state.save(|name| outlives_block(name, &crossing));
        for &successor in cfg.successors(block) {
            let met = entries[successor].as_ref().map_or_else(|| exit.clone(), |it| it.meet(&exit));
            if entries[successor].as_ref() != Some(&met) {
                entries[successor] = Some(met);
                stale.insert(cfg.position(successor));
            }
        }
    }
    Ok(())
}

fn outlives_block(name: ValueName, crossing: &FxHashSet<Reg>) -> bool {
    match name {
        ValueName::Reg(reg) => crossing.contains(&reg),
        ValueName::Constant(_) => true,
    }
}

/// Each edge must lead where it did, at most through a new block that only jumps on.
fn check_edges<I: Instruction>(
    original: &Function<I>,
    allocated: &Function<I>,
) -> Result<(), String> {
    let target = |block: BlockId| match allocated.blocks[block].successors[..] {
        [next] if original.blocks.get(block).is_none() => next,
        _ => block,
    };
    for (id, block) in original.blocks.entries() {
        let targets = allocated.blocks[id].successors.iter().map(|&successor| target(successor));
        if !targets.eq(block.successors.iter().copied()) {
            return Err(format!("the successors of {id:?} changed"));
        }
    }
    Ok(())
}

fn operands<I: Instruction>(op: &Op<I>) -> Operands {
    let mut operands = Operands::new();
    op.for_each_operand(|reg, role| operands.push((reg, role)));
    operands
}

impl<I: Instruction> AllocationChecker<'_, I> {
    fn run_block(&mut self, block: BlockId) -> Result<(), String> {
        let allocated = &self.allocated.blocks[block];
        let new_block = Block::jump(block, allocated.terminator().origin);
        let original = self.original.blocks.get(block).unwrap_or(&new_block);
        let mut rest = allocated.insts.iter().map(|inst| &inst.op).peekable();
        for (place, inst) in original.insts.iter().enumerate() {
            while let Some((dest, source)) = rest.peek().and_then(|op| self.allocated_copy(op)) {
                self.run_copy(dest, source)?;
                rest.next();
            }
            let (op, claim) = (&inst.op, self.claims.get(&(block, place)));
            let is_reserved =
                |&(reg, role): &(Reg, Role)| role.writes() && self.reserved.contains(reg);
            let must_stay = operands(op).iter().any(is_reserved);
            match *op {
                Op::Move { dest, source } if self.reserved.contains(source) && !must_stay => {
                    if matches!(claim, Some(Claim::Dropped)) {
                        self.state.forget(self.name(dest));
                        continue;
                    }
                }
                Op::Move { dest, source } if !must_stay => {
                    self.state.rename(self.name(dest), self.name(source));
                    continue;
                }
                Op::Constant { dest, value } if !must_stay => {
                    self.state.rename(self.name(dest), ValueName::Constant(value));
                    continue;
                }
                _ if matches!(claim, Some(Claim::Dropped)) => {
                    if must_stay || !op.is_removable() {
                        return Err(format!("`{op}` is gone, but has an effect"));
                    }
                    let written = operands(op).into_iter().filter(|(_, role)| role.writes());
                    written.for_each(|(reg, _)| self.state.forget(self.name(reg)));
                    continue;
                }
                _ => {}
            }
            let actual = rest.next().ok_or_else(|| format!("`{op}` is missing"))?;
            let folded = if let Some(Claim::Folded(names)) = claim { &names[..] } else { &[] };
            self.run_pair(op, actual, folded)
                .map_err(|fault| format!("`{op}` became `{actual}`, but {fault}"))?;
        }
        rest.next().map_or(Ok(()), |op| Err(format!("`{op}` follows the terminator")))
    }

    fn name(&self, reg: Reg) -> ValueName {
        self.constants.get(&reg).map_or(ValueName::Reg(reg), |&value| ValueName::Constant(value))
    }

    fn is_spill_slot(&self, slot: SlotId) -> bool {
        slot.index() >= self.original.slots.len()
            && self.allocated.slots.get(slot).is_some_and(|slot| slot.kind == SlotKind::Spill)
    }

    /// Where an instruction copies to, and from which place or constant. What touches a reserved
    /// register or the function's own memory is no mere copy.
    fn allocated_copy(&self, op: &Op<I>) -> Option<(RegOrSlot, CopySource)> {
        if operands(op).iter().any(|&(reg, _)| self.reserved.contains(reg)) {
            return None;
        }
        match *op {
            Op::Move { dest, source } => Some((RegOrSlot::Reg(dest), Ok(RegOrSlot::Reg(source)))),
            Op::Constant { dest, value } => Some((RegOrSlot::Reg(dest), Err(value))),
            Op::Spill { source, slot } if self.is_spill_slot(slot) => {
                Some((RegOrSlot::Slot(slot), Ok(RegOrSlot::Reg(source))))
            }
            Op::Reload { dest, slot } if self.is_spill_slot(slot) => {
                Some((RegOrSlot::Reg(dest), Ok(RegOrSlot::Slot(slot))))
            }
            _ => None,
        }
    }

    fn run_copy(&mut self, dest: RegOrSlot, source: CopySource) -> Result<(), String> {
        match (dest, source) {
            (RegOrSlot::Reg(reg), _) | (_, Ok(RegOrSlot::Reg(reg))) if reg.is_virtual() => {
                return Err(format!("{reg:?} has no register"));
            }
            (RegOrSlot::Reg(to), Ok(RegOrSlot::Reg(from))) if to.class() != from.class() => {
                return Err(format!("a move from {from:?} to {to:?} changes the class"));
            }
            (_, Ok(source)) => self.state.copy(dest, source),
            (_, Err(value)) => self.state.make(dest, value),
        }
        Ok(())
    }

    /// Runs an instruction of the original together with what it became.
    fn run_pair(&mut self, op: &Op<I>, actual: &Op<I>, folded: &[Reg]) -> Result<(), String> {
        let expected = self.fold(op, actual, folded)?;
        let (names, regs) = (operands(&expected), operands(actual));
        let mut replacements = regs.iter();
        let mut renamed = expected.clone();
        renamed.for_each_operand_mut(|reg, _| {
            let replacement = replacements.next().map_or(*reg, |&(reg, _)| reg);
            *reg = if reg.is_virtual() { replacement } else { *reg };
        });
        if renamed != *actual {
            return Err("that is another instruction".to_owned());
        }

        let mut accesses: SmallVec<[(Reg, RegOrSlot, Role); 4]> = SmallVec::new();
        for (&(name, role), &(reg, _)) in names.iter().zip(&regs) {
            if reg.is_virtual() || reg.class() != name.class() {
                return Err(format!("{name:?} cannot be in {reg:?}"));
            } else if !self.reserved.contains(reg) {
                accesses.push((name, RegOrSlot::Reg(reg), role));
            } else if name != reg {
                return Err(format!("{reg:?} is reserved"));
            }
        }
        if let Some(slot) = actual.slot().filter(|&slot| self.is_spill_slot(slot)) {
            let in_slot = operands(op).into_iter().filter(|(name, _)| folded.contains(name));
            accesses.extend(in_slot.map(|(name, role)| (name, RegOrSlot::Slot(slot), role)));
        }
        for (at, &(name, place, role)) in accesses.iter().enumerate() {
            if role.reads() && !self.state.holds(place, self.name(name)) {
                return Err(format!("{place:?} does not hold {name:?}"));
            }
            let collides = |&(other, same, other_role): &(Reg, RegOrSlot, Role)| {
                let overlaps = role.writes() && other_role.writes()
                    || role == Role::EarlyDef
                    || other_role == Role::EarlyDef;
                same == place && other != name && overlaps
            };
            if accesses[..at].iter().any(collides) {
                return Err(format!("two operands share {place:?}"));
            }
        }
        actual.clobbers().iter().for_each(|reg| self.state.clear(RegOrSlot::Reg(reg)));
        for &(name, place, _) in accesses.iter().filter(|(.., role)| role.writes()) {
            self.state.forget(self.name(name));
            self.state.put(place, self.name(name));
        }
        Ok(())
    }

    /// `op` without the operands in `folded`.
    fn fold(&self, op: &Op<I>, actual: &Op<I>, folded: &[Reg]) -> Result<Op<I>, String> {
        let mut op = op.clone();
        let Some(&first) = folded.first() else { return Ok(op) };
        op.for_each_operand_mut(|reg, _| *reg = if folded.contains(reg) { first } else { *reg });
        let are_alike = || folded.iter().all(|&it| self.name(it) == self.name(first));
        let result = match (self.name(first), actual.slot()) {
            (ValueName::Constant(value), _) if are_alike() => op.fold_constant(first, value),
            (_, Some(slot)) if self.is_spill_slot(slot) => op.fold_slot(first, slot),
            _ => None,
        };
        result.ok_or_else(|| format!("{first:?} does not fold that way"))
    }
}
