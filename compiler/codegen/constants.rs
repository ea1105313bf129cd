//! Places the constants that selection made, each right before its one use.
//!
//! A constant moves out of a loop if its uses there run more often than the loop is entered. One
//! that is made again with no call in between reuses the earlier register. A constant that still
//! has one use is offered to its instruction. The allocator undoes what it has no registers for.

use rustc_hash::FxHashMap;

use super::profile::Profile;
use crate::analysis::LoopId;
use crate::index::{Id, IndexVec, define_id};
use crate::ir::BlockId;
use crate::machine::data::SmallData;
use crate::machine::{Constant, Function, Inst, Instruction, Op, Reg, Role};

/// How many constants of a class leave one loop, if it makes no call and if it does.
const MAX_HOISTED: [usize; 2] = [16, 8];
/// How far, in instructions, a register is kept to save one instruction.
const REUSE_DISTANCE: u32 = 48;

define_id!(
    /// A part of the function in which no path has a call.
    CallFreeRegion,
    "region"
);

/// A constant that is made in a loop, and may move to its entry.
#[derive(Clone, Copy)]
struct Candidate {
    value: Constant,
    reg: Reg,
    frequency: f32,
}

/// Where a constant was made.
#[derive(Clone, Copy)]
struct Site {
    reg: Reg,
    block: BlockId,
    region: CallFreeRegion,
    time: u32,
}

struct Placer<'a, I> {
    function: &'a mut Function<I>,
    small_data: &'a SmallData,
    /// By register index: the register that took its place, or itself.
    leaders: Vec<Reg>,
    /// By register index: whether it serves more than the instruction that it was made for.
    is_shared: Vec<bool>,
}

/// Without a `profile`, constants are only offered to their instructions.
pub fn place<I: Instruction>(
    function: &mut Function<I>,
    profile: Option<&Profile>,
    small_data: &SmallData,
) {
    let leaders = (0..function.reg_count()).map(|index| function.reg(index)).collect();
    let mut placer =
        Placer { is_shared: vec![false; function.reg_count()], leaders, function, small_data };
    if let Some(profile) = profile {
        if placer.function.is_for_size {
            placer.share_long_ones(profile);
        }
        let calls = placer.hoist(profile);
        placer.reuse(profile, &calls);
    }
    placer.rewrite();
}

impl<I: Instruction> Placer<'_, I> {
    /// The register and the value, if `op` makes a constant that has not been replaced.
    #[inline]
    fn made_by(&self, op: &Op<I>) -> Option<(Reg, Constant)> {
        let Op::Constant { dest, value } = *op else { return None };
        let is_own = dest.is_virtual()
            && self.function.info(dest).constant.is_some()
            && !self.is_small_data(value);
        (is_own && self.leaders[dest.index()] == dest).then_some((dest, value))
    }

    /// Makes each constant of several instructions once, in the block that dominates its uses.
    fn share_long_ones(&mut self, Profile { cfg, dominators, .. }: &Profile) {
        let mut makers: Vec<(BlockId, Vec<Reg>)> = Vec::new();
        let mut positions: FxHashMap<Constant, usize> = FxHashMap::default();
        for &id in cfg.order() {
            let made = self.function.blocks[id].insts.iter().filter_map(|it| self.made_by(&it.op));
            for (reg, value) in made.filter(|it| I::constant_cost(it.1) > 1) {
                let at = *positions.entry(value).or_insert(makers.len());
                makers.extend((at == makers.len()).then(|| (id, Vec::new())));
                makers[at].0 = dominators.common(makers[at].0, id);
                makers[at].1.push(reg);
            }
        }
        for (home, regs) in makers.into_iter().filter(|it| it.1.len() > 1) {
            let is_first =
                |inst: &Inst<I>| self.made_by(&inst.op).is_some_and(|it| it.0 == regs[0]);
            if !self.function.blocks[home].insts.iter().any(is_first) {
                let value = self.function.info(regs[0]).constant.expect("it was made as one");
                let dest = self.function.new_reg(*self.function.info(regs[0]));
                self.leaders.push(dest);
                self.is_shared.push(true);
                let block = &mut self.function.blocks[home];
                let origin = block.terminator().origin;
                block.append(Inst::new(Op::Constant { dest, value }, origin));
                self.leaders[regs[0].index()] = dest;
            }
            self.is_shared[regs[0].index()] = true;
            regs[1..].iter().for_each(|reg| self.leaders[reg.index()] = regs[0]);
        }
    }

    /// One instruction reaches it from the global pointer, once the linker has relaxed the code.
    fn is_small_data(&self, value: Constant) -> bool {
        matches!(value, Constant::Symbol(symbol, _) if self.small_data.get(symbol) == Some(&true))
    }

    /// Returns how often each loop makes a call, for one call of the function.
    fn hoist(&mut self, Profile { cfg, dominators, loops, .. }: &Profile) -> IndexVec<LoopId, f32> {
        let mut calls = IndexVec::filled(0.0, loops.ids().len());
        let mut candidates: IndexVec<LoopId, Vec<Candidate>> =
            loops.ids().map(|_| vec![]).collect();
        for &id in cfg.order() {
            let Some(around) = loops.around(id) else { continue };
            let block = &self.function.blocks[id];
            for inst in &block.insts {
                if let Some((reg, value)) = self.made_by(&inst.op) {
                    candidates[around].push(Candidate { value, reg, frequency: block.frequency });
                } else if matches!(inst.op, Op::Call(_)) && !block.successors.is_empty() {
                    calls[around] += block.frequency;
                }
            }
        }

        let mut totals: Vec<(Candidate, Option<Reg>)> = Vec::new();
        let mut positions: FxHashMap<Constant, usize> = FxHashMap::default();
        for id in loops.ids() {
            if let Some(parent) = loops.parent(id) {
                calls[parent] += calls[id];
            }
            let inside = std::mem::take(&mut candidates[id]);
            totals.clear();
            for candidate in &inside {
                let at = *positions.entry(candidate.value).or_insert_with(|| {
                    totals.push((Candidate { frequency: 0.0, ..*candidate }, None));
                    totals.len() - 1
                });
                totals[at].0.frequency += candidate.frequency;
            }

            let header = loops.header(id);
            let entry = dominators.parent(header).expect("the entry block is in no loop");
            let frequency = self.function.blocks[entry].frequency;
            let makes_calls = calls[id] > 0.05 * self.function.blocks[header].frequency;
            let gain = |total: &Candidate| {
                (total.frequency - frequency) * I::constant_cost(total.value).max(1) as f32
            };
            // Across calls it needs a register that the function must save and restore, and
            // such loops often run less than it seems.
            let least_gain = if makes_calls { 8.0 * frequency } else { 0.25 * frequency };
            let mut best: Vec<_> =
                totals.iter_mut().filter(|it| gain(&it.0) > least_gain).collect();
            best.sort_by(|a, b| gain(&b.0).total_cmp(&gain(&a.0)));
            let mut room = [MAX_HOISTED[usize::from(makes_calls)]; 2];
            for (Candidate { value, reg, .. }, hoisted) in best {
                let Some(rest) = room[reg.class() as usize].checked_sub(1) else { continue };
                room[reg.class() as usize] = rest;
                let dest = self.function.new_reg(*self.function.info(*reg));
                self.leaders.push(dest);
                self.is_shared.push(true);
                let block = &mut self.function.blocks[entry];
                let origin = block.terminator().origin;
                block.append(Inst::new(Op::Constant { dest, value: *value }, origin));
                *hoisted = Some(dest);
                if let Some(outer) = loops.around(entry).filter(|&outer| outer > id) {
                    candidates[outer].push(Candidate { value: *value, reg: dest, frequency });
                }
            }
            for candidate in &inside {
                if let Some(hoisted) = totals[positions[&candidate.value]].1 {
                    self.leaders[candidate.reg.index()] = hoisted;
                }
            }
            totals.iter().for_each(|(total, _)| _ = positions.remove(&total.value));
        }
        calls
    }

    fn reuse(
        &mut self,
        Profile { cfg, dominators, loops, .. }: &Profile,
        calls: &IndexVec<LoopId, f32>,
    ) {
        let mut sites: FxHashMap<Constant, [Option<Site>; 3]> = FxHashMap::default();
        let mut at_exit: IndexVec<BlockId, Option<CallFreeRegion>> =
            IndexVec::filled(None, cfg.block_count());
        let mut regions = (0..).map(CallFreeRegion::new);
        let mut time = 0;
        for &block in cfg.order() {
            let mut entering = cfg.predecessors(block).iter().filter_map(|&from| at_exit[from]);
            let is_quiet = !cfg.closes_cycle(block)
                || loops.is_header(block) && loops.around(block).is_some_and(|id| calls[id] == 0.0);
            let first = entering.next().filter(|&first| is_quiet && entering.all(|it| it == first));
            let mut region = first.or_else(|| regions.next());

            for inst in &self.function.blocks[block].insts {
                time += 1;
                if matches!(inst.op, Op::Call(_)) {
                    region = regions.next();
                }
                let (Some((reg, value)), Some(region)) = (self.made_by(&inst.op), region) else {
                    continue;
                };
                let cost = I::constant_cost(value);
                let recent = sites.entry(value).or_default();
                let is_at_hand = |site: &&mut Site| {
                    site.region == region
                        && time - site.time <= REUSE_DISTANCE * cost * cost
                        && dominators.dominates(site.block, block)
                };
                match recent.iter_mut().flatten().find(is_at_hand) {
                    Some(site) => {
                        self.leaders[reg.index()] = site.reg;
                        self.is_shared[site.reg.index()] = true;
                        site.time = time;
                    }
                    None => {
                        recent.rotate_right(1);
                        recent[0] = Some(Site { reg, block, region, time });
                    }
                }
            }
            at_exit[block] = region;
        }
    }

    /// Each block is taken backward, so that an instruction is seen before its own constants.
    fn rewrite(&mut self) {
        let Placer { function, leaders, is_shared, .. } = self;
        let Function { blocks, virtuals, .. } = &mut **function;
        let value_of = |reg: Reg| virtuals.get(reg.index().wrapping_sub(Reg::PHYSICAL))?.constant;
        let mut is_read = vec![false; leaders.len()];
        for block in blocks.iter_mut() {
            let mut has_dead = false;
            for inst in block.insts.iter_mut().rev() {
                if let Op::Constant { dest, .. } = inst.op {
                    let is_kept = is_shared[dest.index()] || is_read[dest.index()];
                    if value_of(dest).is_some() && (!is_kept || leaders[dest.index()] != dest) {
                        (inst.op, has_dead) = (Op::Unreachable, true);
                    }
                    continue;
                }
                let mut own = None;
                inst.op.for_each_operand_mut(|reg, role| {
                    if role == Role::Use && value_of(*reg).is_some() {
                        while leaders[reg.index()] != *reg {
                            *reg = leaders[reg.index()];
                        }
                        let is_own = !is_shared[reg.index()] && !is_read[reg.index()];
                        is_read[reg.index()] = true;
                        own = own.or(is_own.then_some(*reg));
                    }
                });
                if let Some((reg, value)) = own.and_then(|reg| Some((reg, value_of(reg)?)))
                    && let Some(folded) = inst.op.fold_constant(reg, value)
                {
                    inst.op = folded;
                    is_read[reg.index()] = false;
                }
            }
            if has_dead {
                let terminator = block.insts.pop();
                block.insts.retain(|inst| !matches!(inst.op, Op::Unreachable));
                block.insts.extend(terminator);
            }
        }
    }
}
